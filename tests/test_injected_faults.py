"""With faults put back into the engine, the second opinion alone keeps false answers from view."""

import csv
import json
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from click.testing import CliRunner

import popmodels as pm
from popmodels.cli import main
from popmodels.engine.algebra import polynomials
from popmodels.engine.equilibria import equilibria, newton
from popmodels.engine.theorems import survey
from popmodels.engine.theorems.quadrant import Quadrant

FAILED = "a numerical check failed at"
FALSE_POINTS = "x' = x*(1 - x) - x*y; y' = x*y*exp(y) - d*y"
LOST_FACTORS = [
    "x' = r*x*(1 - x/K) - a*x^q*x*y; y' = b*x^q*x*y - d*y",
    "x' = r*x*(1 - x/K) - a*x*y; y' = b*exp(-m*u)*x*y*exp(-c*x) - d*y",
]
SADDLE = "x' = x*(1 + 2*x - x^2 - y); y' = y*(x - 3)*(x^2 - x - 4)"


def modules():
    return [module for name, module in sys.modules.items() if name.startswith("popmodels.")]


def forget():
    for module in modules():
        for function in list(vars(module).values()):
            if hasattr(function, "cache_clear") and function.__module__ == module.__name__:
                function.cache_clear()


@pytest.fixture(autouse=True)
def _without_memory():
    """No true answer may be left from earlier tests, and no false one for later ones."""
    forget()
    yield
    forget()


@pytest.fixture
def _credulous_search(monkeypatch):
    """Wherever Newton's steps end is taken for a root."""
    monkeypatch.setattr(newton, "_misses", lambda _, points, *__: np.zeros(points.shape[1], bool))
    monkeypatch.setattr(newton, "_is_root", lambda *_: True)


@pytest.fixture
def _lost_factors(monkeypatch):
    """Of two factors with one base, factoring and tidying keep only the last."""
    true = polynomials.gathered
    assert pm.general_equilibria and pm.decide  # which imports the modules that use it
    for module in modules():
        if vars(module).get("gathered") is true:
            monkeypatch.setattr(module, "gathered", dict)


def run(*words):
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    return result.stdout


def said(*words):
    return " ".join(run(*words).split())


@pytest.mark.usefixtures("_credulous_search")
def test_analyze_lists_no_false_equilibrium():
    line = "analyze", FALSE_POINTS, "-p", "d", 0.5
    contents = json.loads(run(*line, "--json"))
    assert [e["point"][1] for e in contents["equilibria"] if e["point"][0] == 0] == [0]
    assert "the rate of y is -31.8, and not zero" in contents["withdrawn"][0]
    assert f"{FAILED} x = 0, y = 63.5" in said(*line)


def test_analyze_gives_no_false_stability(monkeypatch):
    true = equilibria.classify
    backward = pm.read_model("x' = -x; y' = -y")
    monkeypatch.setattr(equilibria, "classify", lambda _, point: true(backward, point))
    [origin] = json.loads(run("analyze", "x' = x; y' = -y", "--json"))["equilibria"]
    assert origin["stability"] == "undecided"
    assert origin["note"] == f"{FAILED} x = 0, y = 0: an eigenvalue has a positive real part"


@pytest.mark.usefixtures("_credulous_search")
def test_a_sweep_counts_no_false_equilibrium(tmp_path):
    table, out = tmp_path / "table.csv", tmp_path / "out.csv"
    table.write_text("d\n0.5\n")
    run("sweep", FALSE_POINTS, table, "--out", out, "--workers", 1)
    [row] = csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines())
    assert row["stable_equilibria"] == "0"  # the focus at (0.232, 0.768) has a trace of 0.15
    assert FAILED in row["error"]


@pytest.mark.usefixtures("_credulous_search")
def test_a_plot_marks_no_false_equilibrium():
    figure, ax = plt.subplots()
    pm.plots.rest_points(pm.read_model(FALSE_POINTS).at(d=0.5), ((0, 2), (0, 1000)), ax)
    marked = sorted(tuple(point) for line in ax.lines for point in line.get_xydata())
    notes = [text.get_text() for text in figure.findobj(plt.Text)]
    plt.close(figure)
    assert marked == pytest.approx(np.array([(0, 0), (0.231961, 0.768039), (1, 0)]))
    assert any("check" in note for note in notes)


@pytest.mark.usefixtures("_credulous_search")
def test_vary_follows_no_false_branch():
    found = pm.vary(pm.read_model(FALSE_POINTS), "d", 0.4, 0.6).branches
    x, y = found.points.swapaxes(0, 1)
    assert not ((x == 0) & (y > 0)).any()
    assert FAILED in found.withdrawn[0]


def test_vary_lists_no_false_bifurcation(monkeypatch):
    """An error in one slope of the Jacobian moves the Hopf point from K = 3."""
    true = pm.Model.jacobian.func

    def faulty(model):
        return sp.ImmutableMatrix(true(model) + sp.Matrix([[sp.Rational(1, 20), 0], [0, 0]]))

    monkeypatch.setattr(pm.Model, "jacobian", property(faulty))
    text = "x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - 1/2)"
    line = "analyze", text, "--vary", "K", 2, 4
    assert json.loads(run(*line, "--json"))["bifurcations"] == []
    assert "the trace is -0.05, and not zero" in said(*line)


@pytest.mark.usefixtures("_lost_factors")
@pytest.mark.parametrize("text", LOST_FACTORS)
def test_analyze_prints_no_condition_that_lost_a_factor(text):
    contents = json.loads(run("analyze", text, "--json"))
    [e] = [e for e in contents["equilibria"] if e["point"] == ["K", "0"]]
    assert (e["stable"], e["condition"]) == ("undecided", None)
    assert any("(K, 0)" in line and FAILED in line for line in contents["withdrawn"])
    assert FAILED in said("analyze", text)


@pytest.mark.parametrize("values", [(), ("-p", "a", 1)])
def test_analyze_reports_no_false_theorem(values, monkeypatch):
    """A search that proves anything says that competitors coexist, where either one wins."""
    rival = pm.read_model("x' = x*(1 - x - y/2); y' = y*(1 - y - x/2)")
    search = survey._SEARCHES["permanent"]
    proof = search(Quadrant(rival))
    monkeypatch.setitem(survey._SEARCHES, "permanent", lambda *_: proof)
    line = "analyze", "x' = a*x*(1 - x - 2*y); y' = y*(1 - y - 2*x)", *values
    contents = json.loads(run(*line, "--json"))
    assert "permanent" not in [result["kind"] for result in contents["proved"]]
    assert "both eigenvalues have negative real parts" in contents["withdrawn"][0]
    assert FAILED in said(*line)


@pytest.mark.usefixtures("_lost_factors")
def test_a_saddle_is_not_proved_stable():
    claim = pm.has_stability(pm.read_model(SADDLE), (1 + sp.sqrt(2), 0), "asymptotically stable")
    decision = pm.decide(claim)
    assert decision.verdict == "undecided"
    assert "a numerical check failed" in decision.evidence
