"""One model at one set of values, in JSON and in words."""

import json

import pytest
import sympy as sp

import popmodels as pm
from popmodels.engine.algebra.typeset import plain
from popmodels.engine.equilibria import equilibria as finding
from popmodels.notebook.summary import describe_general


def eigenvalues(text, **values):
    contents = pm.analyze(pm.read_model(text), values).to_json()
    json.dumps(contents, allow_nan=False)
    return [sorted(complex(*v).real for v in e["eigenvalues"]) for e in contents["equilibria"]]


@pytest.mark.parametrize("size", [1e100, 1e-100])
def test_eigenvalues_whose_squares_are_past_the_floats(size):
    found = eigenvalues("x' = a*b*x*(1 - x); y' = -y", a=size, b=size)
    for pair, own in zip(found, (size**2, -(size**2)), strict=True):
        assert pair == pytest.approx(sorted([own, -1]), rel=1e-12, abs=0)


def test_the_same_at_a_point_that_a_search_found():
    found = eigenvalues("x' = a*b*(2 - exp(x)); y' = -a*b*y", a=1e100, b=1e100)
    assert found == [pytest.approx([-2e200, -1e200])]


@pytest.mark.parametrize("rate", ["a^4*x*(1 - x)", "a^4 - x"])
def test_a_number_past_the_floats_is_refused(rate):
    with pytest.raises(pm.InputError, match="past 1e308"):
        eigenvalues(f"x' = {rate}; y' = -y", a=1e100)


def test_a_negative_population_below_the_floats_is_not_feasible():
    [e] = pm.equilibria(pm.read_model("x' = -a^4 - x; y' = -y").at(a=1e-100)).points
    assert not e.feasible


def test_a_symbol_is_a_key_like_its_name():
    model = pm.read_model("x' = x*(1 - x/K); y' = -y")
    for key in (model.parameters[0], sp.Symbol("K")):
        assert pm.analyze(model, {key: 2}) == pm.analyze(model, {"K": 2})


def test_names_that_hold_star_are_ordinary_names():
    text = "x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - d - y)"
    renamed = {"x": "sea_star", "y": "N_starved", "d": "d_starve"}
    model = pm.read_model(text.translate(str.maketrans(renamed)))
    _, rows, remarks = describe_general(model, plain)
    said = str([rows, remarks])
    assert "(sea_star*, N_starved*)" in said
    assert "d_starve" in said
    assert not any(cut in said for cut in ("sea*", "N*", " d*"))


def test_an_answer_that_the_clock_cut_short_is_not_remembered(monkeypatch):
    def too_slow(model):
        raise TimeoutError

    model = pm.read_model("x' = x*(1 - 17*x); y' = -y")
    with monkeypatch.context() as patch:
        patch.setattr(finding, "_solve", too_slow)
        assert pm.equilibria(model).partial
    assert pm.equilibria(model).complete


def test_a_parameter_that_may_be_negative_is_not_called_positive():
    model = pm.read_model("x' = x*(1 - x)*(x - m) - x*y; y' = y*(x - d); -1 < m < 1")
    _, rows, remarks = describe_general(model, plain)
    assert rows[0] == ["(0, 0)", "always", "if m > 0"]
    assert any(remark.startswith("Parameters other than m are positive") for remark in remarks)
