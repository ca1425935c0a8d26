"""What a paper says about a reader's values, for a small paper on two declining species."""

import csv
import json
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from matplotlib.image import imread

import popmodels as pm
from popmodels.plots.linear_and_full import linear_and_full

x, y = sp.symbols("x y", nonnegative=True)
a, b, u, v, u0, v0 = sp.symbols("a b u v u0 v0", positive=True)
MODELS = {
    "settle": pm.Model((x, y), (a * x * (1 - x), -b * y)),
    "grow": pm.Model((x, y), (a * x, b * y)),
}
LINEAR = pm.Linear(sp.diag(-a, -b), (u, v), (u0, v0))  # of "settle", at (1, 0)


@pytest.fixture
def notebook(shown, tmp_path):
    """A paper that has the larger perturbation stay ahead, which is so only if it fades slower."""
    cell = {"regime": "settle", "a": 2, "b": 1, "x0": 1.2, "y0": 0.1, "t_end": 5}
    cell |= {"output_dir": tmp_path, "figure_format": "png"}
    run = pm.Run(cell, "a b", "x0 y0", {"regime": list(MODELS)})
    paper = pm.Paper("Authors", "Title")
    state = paper.section("section 1", "s1", regime="settle", state=(1, 0), linear=LINEAR)
    state.check("eigenvalues", pm.eigenvalues([-a, -b], LINEAR.matrix))
    state.check("example", pm.eigenvalues([-3, -1], LINEAR.matrix), given={a: 3, b: 1})
    with paper.slip("ahead", "substantive", "The mistake.", "Its effect."):
        state.check("ahead", LINEAR.stays_ahead(u), given=u0 > v0, condition=a <= b)
    paper.section("section 2", "s2", regime="grow").check(
        "rates", pm.eigenvalues([a, b], -LINEAR.matrix)
    )
    paper.section("appendix", applies=False).check("other", pm.holds(a > b))
    run.redraws("Figure 1", state, u0 > v0)

    def rerun(**changes):
        cell.update(changes)
        shown.clear()
        run.scenario(MODELS, paper)
        claims = json.loads((tmp_path / "scenario.json").read_bytes())["claims"]
        return {claim["id"]: claim["holds"] for claim in claims}, "\n".join(shown)

    return SimpleNamespace(rerun=rerun, run=run)


def test_a_slip_that_bites_comes_first_with_the_truth_in_numbers(notebook):
    holds, text = notebook.rerun()
    assert holds == {"s1.eigenvalues": True, "s1.ahead": False}
    assert "$a = 2$, $b = 1$" in text
    # 0.2 exp(-2t) = 0.1 exp(-t) at t = ln 2.
    assert text.index("$u$ stays ahead") < text.index("$t = 0.693$") < text.index("1 other claim")
    assert "Figure 1, redrawn at your values" in text


def test_the_same_claim_holds_at_other_values(notebook):
    holds, text = notebook.rerun(a="1/3")
    assert holds == {"s1.eigenvalues": True, "s1.ahead": True}
    assert "$a = 1/3$" in text
    assert "None of the paper's slips bites" in text
    assert "fails for other values, but not for yours" in text


def test_a_worked_example_applies_only_at_its_own_values(notebook):
    assert notebook.rerun(a=3)[0]["s1.example"]


def test_the_regime_selects_the_sections(notebook):
    assert notebook.rerun(regime="grow")[0] == {"s2.rates": True}


@pytest.mark.parametrize("start", [{"x0": 0.5}, {"x0": 1.1}, {"y0": 0}])
def test_values_that_no_case_covers_are_said_to_be_so(notebook, start):
    holds, text = notebook.rerun(**start)
    assert holds == {"s1.eigenvalues": True}
    assert "No case of the paper covers your values" in text
    assert "redrawn" not in text


def test_a_bad_edit_is_refused(notebook):
    with pytest.raises(pm.InputError, match="a must be a finite positive number"):
        notebook.rerun(a=-1)


def test_the_trajectory_is_written_as_a_table(notebook, tmp_path):
    notebook.rerun()
    with (tmp_path / "trajectory.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    t, first, second = np.array(rows, float).T
    assert header == ["t", "x", "y"]
    assert (t[0], t[-1]) == (0, 5)
    assert first == pytest.approx(1 / (1 - np.exp(-2 * t) / 6), rel=1e-7)
    assert second == pytest.approx(0.1 * np.exp(-t), rel=1e-7)


def test_a_grid_is_one_picture_of_figures_that_keep_their_files(notebook, tmp_path, monkeypatch):
    pictures = []
    monkeypatch.setattr(
        "popmodels.notebook.figures.display", lambda _, metadata, raw: pictures.append(metadata)
    )
    with notebook.run.grid():
        for number in (1, 2):
            values = {a: number, b: 3, u0: 2, v0: 1}
            notebook.run.solution_figure(f"fig0{number}", "It fades.", LINEAR, a < b, values)
    [picture] = pictures
    assert [about["title"] for about in picture["popmodels"]["figures"]] == ["Figure 1", "Figure 2"]
    one, two = (imread(tmp_path / f"figures/fig0{number}.png") for number in (1, 2))
    assert not np.array_equal(one, two)


def test_the_linear_solution_lies_over_the_full_one_until_they_part():
    ax = Figure().subplots()
    model = pm.read_model("x' = x*(1 - x); y' = -y")
    linear_and_full(model, (0, 0), (0.01, 0), 20, ax, (u, v))
    lines = {line.get_label(): line.get_data() for line in ax.lines}
    t, linear = lines["$u$, linear"]
    assert linear == pytest.approx(0.01 * np.exp(t))
    assert lines["$u$, full model"][1] == pytest.approx(1 / (1 + 99 * np.exp(-t)), rel=1e-6)
    # The linear solution is 1 + 0.01 (exp(t) - 1) times the full one.
    assert lines["linear and full 10% apart"][0][0] == pytest.approx(np.log(11), abs=0.03)


def test_the_crossing_of_the_linear_solution_is_in_view_and_marked():
    ax = Figure().subplots()
    model = pm.read_model("x' = x*(1 - x); y' = 2*y")
    linear_and_full(model, (0, 0), (0.5, 0.01), 20, ax, (u, v))
    [mark] = [line for line in ax.lines if "crossing" in line.get_label()]
    assert np.ravel(mark.get_data()) == pytest.approx([np.log(50), 25], rel=1e-4)
    assert ax.get_xlim()[1] > np.log(50)


def test_a_tie_that_no_case_covers_is_named(notebook):
    assert "they have the tie $u_{0} = v_{0}$" in notebook.rerun(x0=1.1)[1]


def test_a_long_exact_solution_is_given_in_decimals(notebook):
    _, text = notebook.rerun(a="1234567/1000003", x0="1000003/777773")
    assert "$u$ is about $0.286 e^{- 1.23 t}$" in text
