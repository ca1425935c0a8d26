"""A verdict does not depend on how a true or a false formula is written."""

import pytest
import sympy as sp

import popmodels as pm
from popmodels import t
from popmodels.notebook.records import hypotheses

a, b = sp.symbols("a b", positive=True)
u, v = sp.symbols("u v", real=True)
x, y = sp.symbols("x y", nonnegative=True)
own_t = sp.Symbol("t")
THIRDS = pm.Model((u, v), (u * (1 - u / 3.0 - v), v * (u - 4)))


def linear(rows, start=(1, 1)):
    return pm.Linear(sp.Matrix(rows), (u, v), start)


DECAY, JORDAN = linear([[-a, 0], [0, -b]]), linear([[-1, 1], [0, -1]], (1, 2))
TRUE = {
    "a float divisor": lambda: pm.has_stability(THIRDS, (3, 0), "asymptotically stable"),
    "floats in a lead": lambda: linear([[-0.3, 0.2], [0.1, -0.2]], (1, 2)).stays_ahead(v),
    "floats in an orbit": lambda: linear([[-0.1, 0], [0, -0.3]]).has_orbits(u**3 / v),
    "floats at a double root": lambda: pm.has_type(sp.Matrix([[-0.1, 0.1], [-0.1, -0.3]]), "node"),
    "another t": lambda: DECAY.is_solved_by([sp.exp(-a * own_t), sp.exp(-b * own_t)]),
    "cosh": lambda: linear([[0, 1], [1, 0]], (1, 0)).is_solved_by([sp.cosh(t), sp.sinh(t)]),
    "cos": lambda: linear([[0, -a], [a, 0]], (1, 0)).is_solved_by([sp.cos(a * t), sp.sin(a * t)]),
    "an exponent that varies": lambda: JORDAN.has_orbits(v * sp.exp(u / v)),
    "absolute values": lambda: DECAY.has_orbits(abs(u) ** b / abs(v) ** a),
    "a double root's crossing": lambda: JORDAN.outcome(sp.true),
    "floats in an eigenvector's matrix": lambda: pm.eigenvector(
        [2, -3], sp.Matrix([[-0.3, -0.2], [0.3, 0.2]]), 0
    ),
    "floats in an orbit's value": lambda: linear([[-2, 0], [1, 0]]).has_orbits(
        0.1 * u + 0.2 * v, 0.3
    ),
    "a rounded negative point": lambda: pm.are_all_equilibria(
        [(0, 0), (1, 0), (1.5, -0.5)], pm.Model((x, y), (x * (1 - x - y), y * (2 * x - 3)))
    ),
    "a pole of the matrix": lambda: linear(sp.diag(1 / (b - a), -1)).is_solved_by(
        [sp.exp(t / (b - a)), sp.exp(-t)]
    ),
    "a lead that is always zero": lambda: linear(-sp.eye(2)).lead(u).is_zero_at(1),
    "a rounded pole": lambda: pm.equal(a / (0.333 - a), 3 * a / (1 - 3 * a)),
    "a rounded turning point": lambda: pm.equal((a - 0.333) ** 2, (3 * a - 1) ** 2 / 9),
    "a rounded root": lambda: pm.equal(1.41 * sp.sqrt(a - b), sp.sqrt(2 * (a - b))),
    "rounded imaginary parts": lambda: pm.eigenvalues(
        [1.41 * sp.I * a, -1.41 * sp.I * a], sp.Matrix([[0, a], [-2 * a, 0]])
    ),
}
FALSE = {
    "a cubed exponential": lambda: linear(-sp.eye(2)).is_solved_by(
        [sp.exp(-t) + (1 - sp.exp(-t)) ** 3, sp.exp(-t)]
    ),
    "cos for cosh": lambda: linear([[0, 1], [1, 0]], (1, 0)).is_solved_by([sp.cos(t), sp.sin(t)]),
    "a stray exponential": lambda: linear([[-1, 0], [0, -2]]).has_orbits(u**2 * sp.exp(u) / v),
    "the logarithm of a negative number": lambda: linear(
        sp.diag(-1, -3), (1, (1 + a) ** 2)
    ).is_overtaken(v, at=sp.log(-1 - a, evaluate=False)),
    "two types at once": lambda: (
        pm.has_type(sp.diag(-1, a - b), "saddle") & pm.has_type(sp.diag(-1, a - b), "node")
    ).when(a > 1),
    "a wrong crossing": lambda: JORDAN.is_overtaken(v, at=sp.Rational(1, 3)),
    "a badly rounded root": lambda: pm.equal(1.43 * sp.sqrt(a - b), sp.sqrt(2 * (a - b))),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim(name):
    assert pm.decide(TRUE[name]()).verdict == "confirmed"


@pytest.mark.parametrize("name", FALSE)
def test_a_false_claim(name):
    assert pm.decide(FALSE[name]()).verdict == "refuted"


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        (lambda: DECAY.is_solved_by([sp.exp(t**9 - a * t), sp.exp(-b * t)]), "exponentials"),
        (lambda: DECAY.is_solved_by([1 / (1 + t), 1]), "exponentials"),
        (lambda: linear([[-1, -1], [1, 1]]).has_orbits(abs(u) + abs(v), 2), "product of powers"),
        (lambda: pm.is_bounded(pm.Model((x, y), (x * (t - x), -y))), "the time t"),
        (lambda: linear(sp.diag(-sp.exp(-t), -1)), "the time t"),
        (lambda: DECAY.has_orbits(u**v), "product of powers"),
        (lambda: DECAY.is_overtaken(v, at=0.693), "one logarithm"),
    ],
)
def test_a_form_that_cannot_be_checked_is_refused(claim, message):
    with pytest.raises(ValueError, match=message):
        claim()


def test_the_axes_are_searched_even_if_the_species_are_declared_positive():
    x, y = sp.symbols("x y", positive=True)
    model = pm.Model((x, y), (x * (3 - x - y), y * (x - 1)))
    assert pm.decide(pm.are_all_equilibria([(1, 2)], model)).verdict == "refuted"
    assert pm.decide(pm.are_all_equilibria([(0, 0), (3, 0), (1, 2)], model)).verdict == "confirmed"


def test_a_step_function_is_not_taken_to_be_zero_only_at_a_tie():
    assert pm.decide(pm.holds(sp.Eq(sp.floor(a), 0))).verdict in ("conditional", "undecided")


@pytest.mark.parametrize(
    ("claim", "given", "verdict"),
    [
        (pm.has_type(sp.diag(-1, 1 - 3 * a), "saddle"), {a: 1 / 3}, "refuted"),
        (pm.has_type(sp.diag(-1, b - 3 * a), "saddle"), sp.Eq(a, b / 3.0), "refuted"),
        (pm.holds(a + 1.1 > 1.2), {a: 0.1}, "refuted"),
        (pm.holds(sp.Eq(a + 2.2, 2.3)), {a: 0.1}, "confirmed"),
        (linear(sp.diag(-1, -2)).has_orbits((a - b) * u**2 / v), sp.Eq(a, b), "refuted"),
        (linear(sp.diag(-1, -2), (x, y)).has_orbits(u**2 / v, 7), {x: 0, y: 0}, "refuted"),
        (pm.equal(a - b, sp.sqrt(x)), {x: (a - b) ** 2}, "conditional"),
        (pm.holds(sp.Eq(u / abs(u), 1)), True, "conditional"),
    ],
)
def test_floats_ties_and_abbreviations_among_the_hypotheses(claim, given, verdict):
    assert pm.decide(claim, hypotheses(given)[0]).verdict == verdict


def test_hypotheses_that_make_a_printed_denominator_zero_confirm_nothing():
    rivals = pm.Model((x, y), (x * (1 - x - a * y), y * (1 - y - b * x)))
    points = [(0, 0), (1, 0), (0, 1), ((1 - a) / (1 - a * b), (1 - b) / (1 - a * b))]
    vector = pm.eigenvector([1 / (b - a), 1], sp.Matrix([[a, 1], [0, b]]), b)
    for claim in (pm.are_all_equilibria(points, rivals), vector):
        assert pm.decide(claim).verdict == "confirmed"
        with pytest.raises(pm.ClaimError, match="No values satisfy"):
            pm.decide(claim, sp.Eq(a, 1) & sp.Eq(b, 1))


def test_a_counterexample_is_not_at_a_pole():
    decision = pm.decide(pm.eigenvalues([1 / (a - b), -1], sp.diag(1 / (a - b), -2)))
    assert decision.counterexample["a"] != decision.counterexample["b"]
