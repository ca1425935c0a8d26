"""A notebook's parameters, as papermill hands them over."""

import json
from fractions import Fraction

import nbformat
import pytest
from helpers import ROOT, run
from papermill.translators import PythonTranslator

import popmodels as pm
from popmodels.notebook.parameters import read_ranges

DEFAULTS = {"K1": 3.0, "alpha12": 1.0, "u0": 2.0, "regime": "both-grow", "t_end": 30.0}
DEFAULTS |= {"output_dir": None, "figure_format": "png"}


def namespace(defaults, injected):
    return defaults | injected | {"_ih": ["", PythonTranslator.codify(injected)]}


def read(**injected):
    choices = {"regime": ["both-grow", "both-die"]}
    return pm.Run(namespace(DEFAULTS, injected), "K1 alpha12", "u0", choices).values


@pytest.mark.parametrize(
    ("given", "value"),
    [
        ("1/3", "1/3"),
        ("1e-3", "1/1000"),
        ("1e-05", "1/100000"),
        ("0,5", "1/2"),
        (" 0.5 ", "1/2"),
        (0.1, "1/10"),
    ],
)
def test_numbers_as_people_type_them(given, value):
    assert read(K1=given)["K1"] == Fraction(value)


@pytest.mark.parametrize(
    "given", [float("nan"), float("inf"), -2, 0, True, "abc", None, [1], "1/0"]
)
def test_a_bad_value_is_named_with_what_it_may_be(given):
    with pytest.raises(pm.InputError, match="K1 must be a finite positive number"):
        read(K1=given)


@pytest.mark.parametrize(
    ("injected", "message"),
    [
        ({"K1": "1,500"}, "comma is ambiguous"),
        ({"k1": 3}, "Did you mean K1"),
        ({"alhpa12": 2}, "Did you mean alpha12"),
        ({"regime": "both-dead"}, "Did you mean both-die"),
    ],
)
def test_other_refusals(injected, message):
    with pytest.raises(pm.InputError, match=message):
        read(**injected)


def test_a_start_of_zero_is_valid():
    assert read(u0=0)["u0"] == 0


def test_new_equations_leave_the_examples_values_behind():
    example, model = (
        DEFAULTS | {"values": {"r": 1}, "vary": "r 0 1"},
        pm.read_model("x' = pm - x; y' = -y", ["pm"]),
    )
    injected = {"equations": str(model), "pm": 2}
    assert pm.Run(namespace(example, injected) | {"pm": pm}, model=model).values == {
        "pm": 2,
        "t_end": 30,
    }


def papermill(name, folder, *words, status=0):
    notebook = ROOT / "notebooks" / f"{name}.ipynb"
    return run("papermill", notebook, "out.ipynb", *words, cwd=folder, status=status)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "words", "fate"),
    [
        ("kamrujjaman_competition", "K1 2 K2 3 beta 0,5", {"kind": "equilibrium", "point": [0, 3]}),
        ("acharyulu_amensalism", "regime both-die N20 0", {"kind": "equilibrium", "point": [0, 0]}),
        (
            "reddy2011_mutualism",
            "regime both-die N10 2 N20 4",
            {"kind": "blow-up", "time": pytest.approx(0.69314718056)},
        ),
        ("reddy2012_mutualism", "a1 1/3 N20 1e-3", {"kind": "equilibrium", "point": [1 / 6, 0]}),
        ("rahayu_mutualism", "N10 0", {"kind": "equilibrium", "point": [0, 0]}),
        (
            "your_model",
            "equations x'=N*x^2;y'=-y N 2 x0 1 y0 1",
            {"kind": "blow-up", "time": pytest.approx(0.5)},
        ),
    ],
)
def test_papermill_with_new_parameters(tmp_path, name, words, fate):
    pairs = iter([*words.split(), "output_dir", "run"])
    papermill(name, tmp_path, *(word for pair in zip(pairs, pairs) for word in ("-p", *pair)))
    assert json.loads((tmp_path / "run/scenario.json").read_text())["fate"] == fate
    assert (tmp_path / "run/figures/your_parameters.png").exists()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.ipynb", "run"]


def test_nothing_is_written_without_an_output_dir(tmp_path):
    papermill("your_model", tmp_path, "-p", "equations", "competition")
    assert [path.name for path in tmp_path.iterdir()] == ["out.ipynb"]


def test_a_wrong_name_stops_the_first_cell_after_the_injected_one(tmp_path):
    assert (
        "Did you mean K1"
        in papermill("kamrujjaman_competition", tmp_path, "-p", "k1", 3, status=1).stderr
    )
    code = [c for c in nbformat.read(tmp_path / "out.ipynb", 4).cells if c.cell_type == "code"]
    assert code[1].metadata.tags == ["injected-parameters"]
    [error] = code[2].outputs
    assert error.traceback == [f"InputError: {error.evalue}"]


def test_a_slider_redraws_the_portrait(monkeypatch):
    from ipywidgets import VBox

    panels = []
    monkeypatch.setattr(VBox, "_repr_mimebundle_", lambda self: panels.append(self) or {})
    pm.sliders(pm.read_model("x' = a - x; y' = -y"), {"a": 1, "x0": 1, "y0": 1})
    slider, *_, message, picture = panels[0].children
    before, slider.value = bytes(picture.value), 2
    assert bytes(picture.value) != before
    assert "(2, 0)" in message.value


def test_a_slider_past_a_restriction_hides_the_old_portrait(monkeypatch):
    from ipywidgets import VBox

    panels = []
    monkeypatch.setattr(VBox, "_repr_mimebundle_", lambda self: panels.append(self) or {})
    pm.sliders(pm.read_model("x' = a - x; y' = -y; a < 2"), {"a": 1})
    slider, message, picture = panels[0].children
    slider.value = 2.5
    assert "a < 2" in message.value
    assert picture.layout.visibility == "hidden"
    slider.value = 1.5
    assert picture.layout.visibility == "visible"


def own(equations, **cell):
    return pm.Run(DEFAULTS | {"values": {}, "vary": None} | cell, model=equations)


def test_latex_on_several_lines_is_read_from_a_raw_string():
    text = r"""
    \frac{dx}{dt} &= \theta x - x y \\
    \frac{dy}{dt} &= x y - \beta y
    """
    assert [p.name for p in own(text).model.parameters] == ["beta", "theta"]


@pytest.mark.parametrize("eaten", ["\theta", "\frac{1}{2}", "\alpha", "\beta", "\rho"])
def test_a_backslash_that_python_took_is_named_as_the_cause(eaten):
    with pytest.raises(pm.InputError, match="Python has taken a backslash"):
        own(f"x' = {eaten} x; y' = -y")


def test_a_range_left_over_from_the_example_is_dropped_with_a_word(capsys, tmp_path):
    text = "x' = a - x; y' = -y"
    run = own(text, values={"a": 1}, vary="K 0.5 6", output_dir=tmp_path)
    assert "This model has no K" in capsys.readouterr().out
    run.scenario(run.model)
    assert "bifurcations" not in json.loads((tmp_path / "scenario.json").read_bytes())
    injected = {"equations": text, "a": 1, "vary": "K 0.5 6"}
    with pytest.raises(pm.InputError, match="K"):
        pm.Run(namespace(DEFAULTS, injected), model=text).scenario(run.model)


@pytest.mark.parametrize(
    "vary",
    [
        "K 0.5 6; d 0,1 0.9",
        "K 0.5 6, d 0,1 0.9",
        "K 0.5 6 d 0,1 0.9",
        ["K 0.5 6", "d 0,1 0.9"],
        [("K", 0.5, 6), ["d", "0,1", 0.9]],
    ],
)
def test_two_ranges_as_people_type_them(vary):
    assert read_ranges(vary) == [("K", "0.5", "6"), ("d", "0,1", "0.9")]


@pytest.mark.parametrize(
    ("vary", "message"),
    [("K 1", "a name and two numbers"), ("K 1 2; K 3 4", "twice"), ("a 1 2; b 1 2; c 1 2", "most")],
)
def test_bad_ranges(vary, message):
    with pytest.raises(pm.InputError, match=message):
        read_ranges(vary)


def test_two_ranges_give_the_plane(tmp_path):
    text = "x' = x*(1 - x/K) - x*y; y' = y*(x - d)"
    run = own(text, values={"K": 2, "d": 1}, vary="K 1 3; d 0.5 4", output_dir=tmp_path)
    run.scenario(run.model)
    [curve] = json.loads((tmp_path / "scenario.json").read_bytes())["plane"]["curves"]
    assert curve["kind"] == "transcritical"
    assert all(capacity == pytest.approx(death) for capacity, death in curve["values"])
    assert (tmp_path / "figures/parameter_plane.png").exists()


def test_a_models_text_is_read_with_the_names_that_have_values(capsys):
    example = DEFAULTS | {"values": {}, "vary": None}
    text = "dN/dt = N(r - aP); dP/dt = P(bN - m)"
    split = pm.Run(namespace(example, {"equations": text}), model=text).model
    assert [p.name for p in split.parameters] == ["a", "b", "m", "r"]
    assert "aP" in capsys.readouterr().out
    injected = {"equations": text, "r": 1, "aP": 2, "bN": 3, "m": 4}
    whole = pm.Run(namespace(example, injected), model=text).model
    assert [p.name for p in whole.parameters] == ["aP", "bN", "m", "r"]
