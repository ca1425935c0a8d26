"""A claim at a reader's numbers: whether it applies, and whether it holds."""

import random

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm

import popmodels as pm
from popmodels.claims.at_values import at_values

a, b, u10, u20, u1, u2 = sp.symbols("a b u10 u20 u1 u2", positive=True)
fast, slow = sp.symbols("fast slow", real=True)
x, y = sp.symbols("x y", nonnegative=True)
SADDLE = pm.Linear(sp.Matrix([[-a, b], [1, 0]]), (u1, u2), (u10, u20), rates=(fast, slow))
PREDATION = pm.Model((x, y), (x * (1 - x - y), y * (x - b)))


def judged(claim, given=(), **values):
    outcome = at_values(claim, given, values)
    return outcome.holds if outcome.applies else "does not apply"


def test_the_hypotheses_and_declared_signs_say_whether_it_applies():
    claim = pm.holds(a > 2 * b)
    assert judged(claim, a > b, a=3, b=1) is True
    assert judged(claim, a > b, a=1.5, b=1) is False
    assert judged(claim, a > b, a=1, b=1) == "does not apply"
    assert judged(claim, a > b, a=1, b=-1) == "does not apply"
    assert judged(pm.holds(1 / (a - b) > 0), a=1, b=1) == "does not apply"


def test_a_claim_is_judged_on_the_parts_that_apply():
    claim = pm.holds(b > 1, "large").when(a > 1) & pm.holds(b < 1, "small").when(a < 1)
    outcome = at_values(claim, (), {"a": 0.5, "b": 0.5})
    assert outcome.holds and "small" in outcome.said and "large" not in outcome.said
    assert judged(claim, a=2, b=0.5) is False
    assert judged(claim, a=1, b=0.5) == "does not apply"


def test_symbols_without_a_value_stay_free():
    claim = pm.holds(x**2 - a * x + 1 > 0, show={"the least": x**2 - a * x + 1})
    assert judged(claim, a=1) is True
    assert judged(claim, a=3) is False
    assert not at_values(claim, (), {"c": 1}).depends


def test_a_failure_is_told_with_the_numbers():
    values = {"a": 1, "b": 6, "u10": 3, "u20": 1}  # the growing eigenvector is (2, 1)
    outcome = at_values(SADDLE.is_overtaken(u1), SADDLE.rates_in_order, values)
    assert outcome.holds is False
    assert "(3, 1) at $t = 0$" in outcome.evidence and "$u_{1}$ stays ahead" in outcome.evidence


def test_who_leads_agrees_with_the_matrix_exponential():
    chance = random.Random(1)
    seen = set()
    for _ in range(8):
        values = {name: chance.randint(1, 30) / 10 for name in ("a", "b", "u10", "u20")}
        matrix = np.array([[-values["a"], values["b"]], [1, 0]])
        start = [values["u10"], values["u20"]]
        ahead = all(np.subtract(*expm(matrix * t) @ start) > 0 for t in (1e-6, 40))
        assert judged(SADDLE.stays_ahead(u1), SADDLE.rates_in_order, **values) == ahead
        seen.add(ahead)
    assert seen == {True, False}


@pytest.mark.parametrize(("death", "stable"), [(2, True), (0.5, False)])
def test_a_theorem_is_judged_at_the_values(death, stable):
    assert judged(pm.has_stability(PREDATION, (1, 0), "stable"), b=death) is stable
    assert judged(pm.attracts_all(PREDATION, (1, 0)), b=death) is stable


def test_a_claim_about_coexistence_applies_where_it_exists():
    claim = pm.has_stability(PREDATION, pm.interior(PREDATION), "asymptotically stable")
    assert judged(claim, b=0.5) is True
    assert judged(claim, b=2) == "does not apply"


def test_a_failed_hypothesis_of_a_theorem_decides_nothing():
    claim = pm.by_theorem("so it persists", pm.holds(a > 1))
    assert judged(claim, a=2) is True
    assert judged(claim, a=0.5) is None


def test_a_numerical_claim_applies_only_at_its_cases():
    claim = pm.observed("it is small", lambda case: case[a] < 1, [{a: 0.5}, {a: 2}])
    assert [judged(claim, a=value) for value in (0.5, 2, 3)] == [True, False, "does not apply"]
