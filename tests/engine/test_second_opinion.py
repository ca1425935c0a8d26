"""The checker objects to false answers, and to no true one."""

import random

import pytest
import sympy as sp
from flint import arb

from popmodels.engine.algebra.balls import precision
from popmodels.engine.second_opinion.checks import (
    check_bifurcation,
    check_conditions,
    check_counterexample,
    check_equilibrium,
    check_formula,
)
from popmodels.engine.second_opinion.evaluation import slope, truth, value
from popmodels.engine.second_opinion.trials import Trials

x, y = SPECIES = sp.symbols("x y", real=True)
a, b, c, d, q, K, u, v = sp.symbols("a b c d q K u v", positive=True)
HALF = sp.S.Half
COMPETITION = x * (1 - x - a * y), y * (1 - y - b * x)
COEXISTENCE = (1 - a) / (1 - a * b), (1 - b) / (1 - a * b)


@pytest.mark.parametrize(
    "formula",
    [
        x**3 * y / (1 + x**2) - sp.sqrt(x) + sp.pi * sp.E,
        x**y + 2**x + sp.exp(-x * y) + sp.log(x + y),
        sp.sin(x) * sp.cos(x * y) + sp.tan(x) + sp.atan(x * y),
        sp.sinh(x) / sp.cosh(x * y) + sp.tanh(x),
        sp.LambertW(x * y),
        abs(x - y) + x * sp.sign(x - y) + x * sp.Heaviside(x - y),
        sp.Max(x**2, y) + sp.Min(x, y, HALF) + sp.Piecewise((x**2, x < y), (3 * x, True)),
        x * sp.CRootOf(u**5 - 3 * u + 1, 1),
    ],
)
def test_values_and_slopes_agree_with_sympys_values_and_difference_quotients(formula):
    draw, step = random.Random(1), sp.Rational(1, 10**12)
    for _ in range(3):
        at = {s: sp.Rational(draw.randint(1, 996), 997) for s in SPECIES}
        balls = {s: value(number, {}) for s, number in at.items()}
        here, beside = (formula.xreplace(at | {x: at[x] + h}).evalf(30) for h in (0, step))
        assert float(value(formula, balls)) == pytest.approx(float(here))
        assert float(slope(formula, x, balls)) == pytest.approx(float((beside - here) / step))


@pytest.mark.parametrize("kink", [abs(x), sp.Max(x, 0), sp.sign(x), sp.sqrt(x)])
def test_a_kink_has_no_slope(kink):
    assert not slope(kink, x, {x: arb(0)}).is_finite()


def test_a_wide_ball_keeps_all_its_values():
    at = {x: arb(0, 2), y: arb(1)}
    for formula, reached in [(x**2, 4), (x**3, -8), (sp.Max(x, y), 2), (abs(x), 0)]:
        assert value(formula, at).contains(reached)


def test_what_cannot_be_told_is_neither_true_nor_false():
    at = {x: arb(1) / 3, y: arb(-1)}
    for unknown in (3 * x > 1, sp.sqrt(y) > 0, sp.erf(x) > 0, a > 1):
        assert truth(unknown, at) is truth(~unknown, at) is truth(unknown & (y < 0), at) is None
        assert truth(unknown | (y < 0), at) is truth(sp.Implies(y > 0, unknown), at) is True
        assert truth(unknown & (y > 0), at) is False


def test_trials_meet_their_hypotheses_and_repeat():
    n = sp.Symbol("n", integer=True, positive=True)
    given = sp.Eq(u**2 + a * u, b) & sp.Eq(c, 2 * a) & (u > 1) & (x < 0)
    with precision(256):
        first, again = (Trials([n], given).draw(2) for _ in range(2))
    assert len(first) == 2
    assert str(first) == str(again)
    for at in first:
        at = {s: float(number) for s, number in at.items()}
        assert at[u] ** 2 + at[a] * at[u] == pytest.approx(at[b])
        assert at[c] == pytest.approx(2 * at[a])
        assert at[u] > 1 and at[x] < 0 and at[n].is_integer()


def test_a_point_at_which_a_species_moves_is_no_equilibrium():
    rates = x * (1 - x) - x * y, x * y * sp.exp(y) - y / 2
    found = check_equilibrium(SPECIES, rates, {x: 0, y: 63.57}, 1e-7)
    assert str(found) == (
        "a numerical check failed at x = 0, y = 63.57: the rate of y is -31.8, and not zero"
    )
    level = sp.nsolve((1 - y) * sp.exp(y) - HALF, 0.7)
    assert not check_equilibrium(SPECIES, rates, {x: 1 - level, y: level}, 1e-12)


def test_a_small_rate_is_not_a_zero_one():
    assert check_equilibrium(SPECIES, (sp.exp(-x), -y), {x: 800, y: 0}, 1e-7)


def test_the_eigenvalues_deny_the_wrong_stability():
    rates = x * (1 + 2 * x - x**2 - y), y * (x - 3) * (x**2 - x - 4)
    at = {x: 1 + sp.sqrt(2), y: 0}
    assert "positive real part" in check_equilibrium(SPECIES, rates, at, stable=True).what
    assert not check_equilibrium(SPECIES, rates, at, stable=False)
    assert check_equilibrium(SPECIES, (-x, -y), {x: 0, y: 0}, stable=False)


@pytest.mark.parametrize("stable", [True, False])
@pytest.mark.parametrize("rates", [(y, -x), (x**3, -y), (-abs(x), -y)])
def test_where_the_eigenvalues_do_not_decide_there_is_no_objection(rates, stable):
    assert not check_equilibrium(SPECIES, rates, {x: 0, y: 0}, stable=stable)


def test_a_bifurcation_needs_its_eigenvalues():
    rates = x * (1 - x / K) - x * y / (1 + x), y * (x / (1 + x) - HALF)
    hopf, invasion = {x: 1, y: 4 / 3, K: 3}, {x: 1, y: 0, K: 1}
    assert not check_bifurcation(SPECIES, rates, hopf, 1e-7, "hopf")
    assert not check_bifurcation(SPECIES, rates, invasion, 1e-7, "transcritical")
    assert check_bifurcation(SPECIES, rates, invasion, 1e-7, "hopf")
    assert check_bifurcation(SPECIES, rates, invasion, 1e-7, "bogdanov-takens")
    assert check_bifurcation(SPECIES, rates, hopf, 1e-7, "fold")
    assert check_bifurcation(SPECIES, (y, x), {x: 0, y: 0}, 1e-7, "hopf")


@pytest.mark.parametrize(
    ("condition", "is_true"),
    [
        (d > b * K ** (q + 1), True),
        (d > b * K**q, False),
        (d > 1.1 * b * K ** (q + 1), False),
        (d > 0.9 * b * K ** (q + 1), False),
        (sp.true, False),
        (sp.false, False),
    ],
)
def test_a_condition_of_stability_is_tried_on_both_sides(condition, is_true):
    rates = x * (1 - x / K) - a * x**q * x * y, b * x**q * x * y - d * y
    assert (check_conditions(SPECIES, rates, (K, 0), stable=condition) is None) == is_true


def test_a_condition_of_existence_is_tried_on_both_sides():
    weak, strong = (a < 1) & (b < 1), (a > 1) & (b > 1)
    assert not check_conditions(
        SPECIES, COMPETITION, COEXISTENCE, exists=weak | strong, stable=weak
    )
    assert "fails" in check_conditions(SPECIES, COMPETITION, COEXISTENCE, exists=weak).what
    assert "holds" in check_conditions(SPECIES, COMPETITION, COEXISTENCE, exists=sp.true).what
    assert (
        "not real"
        in check_conditions(SPECIES, (a - 1 - x**2, -y), (sp.sqrt(a - 1), 0), exists=sp.true).what
    )


def test_a_point_may_be_given_by_its_equations():
    given = sp.Eq(1 - u - a * v, 0) & sp.Eq(1 - v - b * u, 0)
    assert check_conditions(SPECIES, COMPETITION, (u, v), given, stable=sp.true)
    assert not check_conditions(SPECIES, COMPETITION, (u, v), given & (a < 1), stable=sp.true)
    assert not check_conditions(SPECIES, COMPETITION, (u, v), given, stable=a * b < 1)


def test_a_formula_is_tried_where_its_hypotheses_hold():
    assert not check_formula(sp.Eq((a + b) ** 2, a**2 + 2 * a * b + b**2))
    assert check_formula(sp.Eq((a + b) ** 2, a**2 + b**2))
    assert check_formula(a**2 > a)
    assert not check_formula(a**2 > a, a > 1)
    assert not check_formula(a >= 2 * b, sp.Eq(a, 2 * b))
    assert not check_formula(sp.Lt(1 - sp.exp(-1000 * a), 1, evaluate=False))


def test_a_counterexample_must_meet_the_hypotheses_and_break_the_claim():
    assert not check_counterexample(a**2 > a, a < 1, {a: HALF})
    assert not check_counterexample(a**2 > 2, sp.true, {a: sp.sqrt(2)})
    assert "hypotheses" in check_counterexample(a**2 > a, a > 1, {a: HALF}).what
    assert "holds" in check_counterexample(a**2 > a, sp.true, {a: 2}).what
    at_rest = sp.Eq(x * (1 - x), sp.Rational(1, 8))
    assert check_counterexample(at_rest, sp.true, {x: HALF + sp.sqrt(2) / 4})
