"""Every function takes values alike, and equal models are those with the same answers."""

import numpy as np
import pytest
import sympy as sp

import popmodels as pm


def test_models_that_the_theorems_tell_apart_are_not_equal():
    typed = pm.read_model("x' = x*(1 - (x/2)^(3/5)) - x*y; y' = y*(x - 1)")
    assert typed != pm.Model(typed.species, typed.rates)
    assert len({typed, pm.read_model("x' = x*(1-(x/2)^(3/5))-x*y; y' = y*(x-1)")}) == 1
    general = pm.read_model("x' = x*(1 - (x/2)^q) - x*y; y' = y*(x - 1)").at(q=0.6)
    assert general != pm.Model(general.species, general.rates)


def test_restrictions_count_for_equality_and_the_order_of_terms_does_not():
    text = "x' = x - a*x*y; y' = y*x^0.5 - y"
    assert len({pm.read_model(text), pm.read_model("x' = -y*x*a + x; y' = x^0.5*y - y")}) == 1
    assert pm.read_model(text) != pm.read_model(f"{text}; a < 1")


def test_values_that_make_a_vast_number_are_refused():
    model = pm.read_model("x' = a^100*b^100*c^100*x*(1 - x); y' = -y")
    values = {"a": "1.2345678901234567", "b": "0.8765432109876543", "c": "0.9345678901234561"}
    with pytest.raises(pm.InputError, match="past the limit of 4300 digits"):
        pm.analyze(model, values)


@pytest.mark.parametrize(
    "use",
    [
        pm.equilibria,
        pm.general_equilibria,
        lambda model: pm.analyze(model, {}),
    ],
)
def test_a_function_without_a_formula_is_named(use):
    x, y = sp.symbols("x y", positive=True)
    h = sp.Function("h")
    model = pm.Model((x, y), (x * (1 - x) - x * h(y), y * (x - 1)))
    assert model.jacobian[0, 1] == -x * h(y).diff(y)
    with pytest.raises(pm.InputError, match=r"No formula for h\(y\)"):
        use(model)


LOGISTIC = "x' = x*(1 - x/K); y' = -y; K < 5"
CAPACITY_FOUND_BY = {
    "analyze": lambda m, values: pm.analyze(m, values | {"x0": 1, "y0": 1}).fate.point[0],
    "fate": lambda m, values: pm.fate(m, (1, 1), values).point[0],
    "fates": lambda m, values: pm.fates(m, [(1, 1)], values).point[0, 0],
    "trajectory": lambda m, values: pm.trajectory(m, (1, 1), 40, 2, values).populations[0, -1],
}


@pytest.mark.parametrize("function", CAPACITY_FOUND_BY)
def test_every_function_takes_values_alike(function):
    capacity = CAPACITY_FOUND_BY[function]
    model = pm.read_model(f"{LOGISTIC}; K = 3")
    assert capacity(model, {}) == pytest.approx(3)
    for key in ("K", *model.parameters, sp.Symbol("K")):
        for value in (2.5, "5/2", sp.Rational(5, 2)):
            assert capacity(model, {key: value}) == pytest.approx(2.5)


@pytest.mark.parametrize("function", CAPACITY_FOUND_BY)
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "No value for K"),
        ({"K": 2, "k": 2}, "Unknown parameter 'k'. Did you mean K"),
        ({sp.Symbol("K"): 6}, "K < 5 does not hold"),
        ({"K": np.inf}, "K must be a finite"),
    ],
)
def test_every_function_checks_values_alike(function, values, message):
    with pytest.raises(pm.InputError, match=message):
        CAPACITY_FOUND_BY[function](pm.read_model(LOGISTIC), values)


def test_ipython_shows_bad_input_without_a_traceback():
    assert pm.InputError("No value for K.")._render_traceback_() == ["InputError: No value for K."]
