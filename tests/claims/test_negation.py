"""`~claim`: the claim is false for every admissible value."""

import random

import pytest
import sympy as sp
from helpers import positive

import popmodels as pm
from popmodels.claims.at_values import at_values

a, b, d, h, K, u1, u2 = sp.symbols("a b d h K u1 u2", positive=True)
PREDATION = positive("x' = x*(1 - x - y); y' = y*(x - b)")
HOLLING = positive("x' = r*x*(1 - x/K) - a*x*y/(h + x); y' = b*x*y/(h + x) - d*y")
UNKNOWN = positive("x' = x*(2 + sin(x*y) - x/(1 + y^2)); y' = y*(cos(x) + x - y/(1 + x^2))")


def verdict(claim, given=(), **remedy):
    return pm.decide(claim, given, **remedy).verdict


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (a**2 + 1 < a, "confirmed"),
        (a**2 + 1 > a, "refuted"),
        (a > 1, "conditional"),
        (sp.Eq(a, 1), "conditional"),  # refuted, and yet not false for every value
        (sp.sqrt(1 - a) < -1, "confirmed"),  # false also where the root is not real
    ],
)
def test_a_formula(formula, expected):
    assert verdict(~pm.holds(formula)) == expected


def test_a_conjunction_is_false_if_any_part_is():
    assert verdict(~(pm.holds(a > 1) & pm.holds(a < 1))) == "confirmed"
    assert verdict(~(pm.holds(a > 1) & pm.holds(a < 2))) == "conditional"


def test_the_hypothesis_of_a_part_stays_a_hypothesis():
    assert verdict(~pm.holds(a > 2).when(a < 1)) == "confirmed"
    assert verdict(~pm.holds(a > 2).when(a > 3)) == "refuted"


def test_a_negation_holds_just_where_its_claim_applies_and_fails():
    chance = random.Random(0)
    claim = pm.holds(b > 1).when(a > 2) & pm.holds(sp.sqrt(2 - b) < a).when(a < 1)
    claim &= pm.has_stability(PREDATION, (1, 0), "unstable").when(a > 2.5)
    seen = set()
    for _ in range(12):
        values = {name: sp.Rational(2 * chance.randint(0, 14) + 1, 10) for name in "ab"}
        one, other = (at_values(c, (), values) for c in (claim, ~claim))
        assert one.applies == other.applies
        assert not one.applies or {one.holds, other.holds} == {True, False}
        seen.add(one.holds)
    assert seen == {True, False, None}


def test_a_failed_hypothesis_of_a_theorem_confirms_no_negation():
    claim = pm.by_theorem("so it persists", pm.holds(a > 1))
    assert verdict(~claim, a < 1) == "undecided"
    decision = pm.decide(~claim, a > 2)
    assert (decision.verdict, decision.basis) == ("refuted", "argued")


def test_rates_that_are_no_eigenvalues_confirm_no_negation():
    linear = pm.Linear(sp.diag(2, 1), (u1, u2), (1, 1), rates=(-1, -2))
    assert verdict(~linear.signals[0].grows_without_bound()) == "undecided"


def test_a_predator_that_cannot_invade_is_not_permanent():
    decision = pm.decide(~pm.is_permanent(HOLLING), [b > d, K * (b - d) < d * h])
    assert (decision.verdict, decision.basis) == ("confirmed", "proved")
    assert decision.proof and not any(found.against for found in decision.proof)


def test_a_local_claim():
    stable = pm.has_stability(PREDATION, (1, 0), "asymptotically stable")
    decision = pm.decide(~stable, b < 1)
    assert decision.verdict == "confirmed" and "eigenvalues" in decision.certificate
    assert verdict(~stable, b > 1) == "refuted"
    decision = pm.decide(~stable, condition=b < 1)
    assert decision.verdict == "conditional" and sp.S(decision.counterexample["b"]) >= 1
    assert verdict(~~stable, b > 1) == "confirmed"
    assert verdict(~pm.has_stability(PREDATION, (2, 0), "unstable")) == "confirmed"


def test_undecided_stays_undecided_unless_another_part_is_false():
    unknown = pm.has_cycle(UNKNOWN)
    assert verdict(unknown) == verdict(~unknown) == "undecided"
    assert verdict(~(unknown & pm.holds(a > 1))) == "undecided"
    assert verdict(~(unknown & pm.holds(a > 1)), a < 1) == "confirmed"


def test_a_claim_that_is_unsettled_on_a_tie_has_no_confirmed_negation():
    """At b = 1 the point attracts, by terms of too high an order to be examined."""
    model = positive("x' = (b - 1)^2*(x - 1) - (x - 1)^9; y' = 1 - y")
    stable = pm.has_stability(model, (1, 1), "asymptotically stable")
    assert verdict(stable) == "refuted"
    assert verdict(~stable) == "undecided"


def test_a_numerical_claim_fails_in_each_case():
    def small(cases):
        return pm.observed("it is small", lambda case: case[a] < 1, [{a: n} for n in cases])

    decision = pm.decide(~small([2, 3]))
    assert (decision.verdict, decision.basis) == ("confirmed", "numerical")
    assert verdict(~small([0.5, 3])) == "conditional"
    with pytest.raises(pm.ClaimError, match="by itself"):
        ~(small([2]) & pm.holds(a > 1))


def test_a_negation_may_be_a_hypothesis():
    assert verdict(pm.holds(a <= 1), ~pm.holds(a > 1)) == "confirmed"
    with pytest.raises(pm.ClaimError, match="no formula"):
        pm.decide(pm.holds(a <= 1), ~pm.is_bounded(PREDATION))


def test_an_ambiguous_negation_is_refused():
    stable = pm.has_stability(PREDATION, pm.interior(PREDATION), "stable")
    assert verdict(~stable) == "refuted"
    with pytest.raises(pm.ClaimError, match="singly"):
        ~(stable & pm.holds(b < 2))


def test_the_negation_of_a_theorem_is_made_only_where_the_theorem_was():
    model = pm.read_model("x' = x*(1 - x - y); y' = y*(x - d); d > 0")
    [death] = model.parameters
    assert pm.decide(~pm.is_permanent(model).when(death > 1)).verdict == "confirmed"
    assert pm.decide(~pm.is_permanent(model).when(death < 1)).verdict == "refuted"
