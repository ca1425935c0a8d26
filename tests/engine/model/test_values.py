"""Every function takes values alike, and equal models are those with the same answers."""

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


@pytest.mark.parametrize("use", [pm.equilibria, pm.general_equilibria, lambda m: pm.analyze(m, {})])
def test_a_function_without_a_formula_is_named(use):
    x, y = sp.symbols("x y", positive=True)
    h = sp.Function("h")
    model = pm.Model((x, y), (x * (1 - x) - x * h(y), y * (x - 1)))
    assert model.jacobian[0, 1] == -x * h(y).diff(y)
    with pytest.raises(pm.InputError, match=r"No formula for h\(y\)"):
        use(model)
