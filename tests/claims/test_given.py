"""Hypotheses that assume nothing, and functions that have no formula."""

import warnings

import pytest
import sympy as sp
from helpers import positive

import popmodels as pm

b, x, y = sp.symbols("b x y", positive=True)
h = sp.Function("h")
PREDATION = positive("x' = x*(1 - x - y); y' = y*(x - b)")
X_STAR, _ = pm.interior(PREDATION)
UNSPECIFIED = pm.Model((x, y), (x * (1 - x) - x * h(y), y * (x - b)))


@pytest.mark.parametrize("given", [X_STAR > 0, [b < 2, X_STAR > 0], pm.holds(X_STAR > 0)])
@pytest.mark.parametrize("formula", [b < 1, b + 1 / b >= 2], ids=["conditional", "confirmed"])
def test_a_hypothesis_that_collapsed_is_not_passed_over(given, formula):
    with pytest.warns(UserWarning, match="has_interior"):
        decision = pm.decide(pm.holds(formula), given)
    assert "has_interior" in decision.evidence


def test_nor_is_that_of_a_part():
    with pytest.warns(UserWarning, match="has_interior"):
        pm.holds(b < 1).when(X_STAR > 0)


def test_what_was_meant_can_be_said_without_a_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        exists = pm.has_interior(PREDATION)
        assert pm.decide(pm.holds(b < 1), exists).verdict == "confirmed"
        assert pm.decide(pm.holds(b >= 1), ~exists).verdict == "confirmed"
        assert pm.decide(pm.holds(b + 1 / b >= 2), True).evidence == ""


@pytest.mark.parametrize(
    "make",
    [
        pm.stays_positive,
        pm.is_bounded,
        pm.has_interior,
        lambda model: ~pm.is_permanent(model),
        lambda model: pm.ends_below(model, x, 1),
        lambda model: pm.attracts_all(model, (1, 0)),
        lambda model: pm.has_stability(model, (1, 0), "stable"),
        lambda model: pm.has_stability(model, pm.interior(model), "stable"),
        lambda model: pm.bifurcates(model, b, 1, "transcritical"),
        lambda model: pm.are_all_equilibria([(0, 0)], model),
        lambda _: pm.holds(h(y) > 0),
    ],
)
def test_a_function_without_a_formula_is_named(make):
    decision = pm.decide(make(UNSPECIFIED))
    assert decision.verdict == "undecided"
    assert decision.evidence.startswith("no formula is given for $h")


def test_an_identity_needs_no_formula():
    slope = UNSPECIFIED.rates[0].diff(x)
    assert pm.decide(pm.equal(1 - 2 * x - h(y), slope)).verdict == "confirmed"


def test_a_condition_is_judged_where_the_model_admits_the_values():
    model = pm.read_model("x' = x*(1 - x - y); y' = y*(x - d); d > 0")
    [d] = model.parameters
    claim = pm.has_stability(model, (1, 0), "asymptotically stable")
    assert pm.decide(claim, condition=d >= 1).verdict == "conditional"
    assert pm.decide(claim, condition=d > 1).verdict == "undecided"  # it is stable at d = 1 too
