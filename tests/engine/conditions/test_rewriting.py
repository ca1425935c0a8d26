"""Every rewriting keeps its value, over seeded formulas with roots, powers and exponentials.

The judge is `number`, which only does arithmetic in mpmath.
"""

import operator
import random

import mpmath
import pytest
import sympy as sp
from flint import arb

from popmodels.engine.algebra.balls import enclose, precision
from popmodels.engine.algebra.intervals import bounds
from popmodels.engine.algebra.polynomials import cancel, factor, vanishes
from popmodels.engine.conditions.comparisons import off_ties, shortened
from popmodels.engine.conditions.inequalities import fixed_sign, readable, tidy
from popmodels.engine.conditions.reduction import Constraints

pytestmark = pytest.mark.usefixtures("many_digits")
a, b, q = sp.symbols("a b q", positive=True)
m, n = sp.Symbol("m", real=True), sp.Symbol("n", integer=True)
PLAIN = [a, b, m, sp.S(2), sp.S(-3), sp.S.Half]
POWERS = [sp.sqrt(2), sp.sqrt(a), sp.cbrt(b), sp.sqrt(a + b), sp.sqrt(a - b), sp.sqrt(1 / (a - b))]
POWERS += [a**q, a**-q, a ** (q + 1), b**q, (a + b) ** q, m**n, (a - b) ** n]
POWERS += [sp.exp(-a), sp.exp(-b * q), sp.exp(m), sp.E, sp.log(a), sp.log(a / b)]
KINKS = [sp.Max(a, b), sp.Min(a, m, 1), abs(m - 1), sp.sign(a - b), sp.Heaviside(a - 1)]
KINKS += [sp.tanh(m), sp.sin(3 * a), sp.cos(m), sp.cosh(m), sp.atan(m), sp.tan(a), sp.pi]
ARITHMETIC = {
    sp.Add: lambda *terms: mpmath.fsum(terms),
    sp.Mul: lambda *factors: mpmath.fprod(factors),
    sp.Pow: operator.pow,
    sp.Max: max,
    sp.Min: min,
    sp.Abs: abs,
    sp.Heaviside: lambda u, _: mpmath.mpf(u > 0),
}
TIE = mpmath.mpf(10) ** -30


@pytest.fixture
def many_digits():
    with mpmath.workdps(60):
        yield


def number(expr, at):
    """The value of a formula. Raises ArithmeticError if a part of it has no real one."""
    if not expr.args:
        return at[expr] if expr.is_Symbol else mpmath.mpf(expr.evalf(60))
    function = ARITHMETIC.get(expr.func) or getattr(mpmath, expr.func.__name__)
    found = function(*(number(part, at) for part in expr.args))
    if found.imag or not abs(found) < 1 / TIE:
        raise ArithmeticError
    return found


def truth(formula, at):
    if formula.is_Relational:
        gap = number(formula.lhs, at) - number(formula.rhs, at)
        return bool(formula.func(0 if abs(gap) < TIE else int(mpmath.sign(gap)), 0))
    return bool(formula.func(*(truth(part, at) for part in formula.args)))


def formula(chance, leaves, depth):
    if depth == 0:
        return chance.choice(leaves)
    left, right = (formula(chance, leaves, chance.randrange(depth)) for _ in range(2))
    join = chance.choice([operator.add, operator.sub, operator.mul, operator.mul, operator.truediv])
    return join(left, right)


def draw(chance):
    at = {symbol: mpmath.mpf(chance.uniform(0.2, 3)) for symbol in (a, b, q)}
    return at | {m: mpmath.mpf(chance.uniform(-2, 2)), n: mpmath.mpf(chance.randint(1, 3))}


def formulas(count, kinds=POWERS):
    """Formulas, each with values at which it is real and not zero. Few leaves make them collide."""
    chance = random.Random(0)
    while count:
        leaves = chance.sample(PLAIN, 3) + chance.sample(kinds, 3)
        expr = formula(chance, leaves, 3) * formula(chance, leaves, 2)
        if expr.has(sp.nan, sp.zoo):
            continue
        points = []
        for at in (draw(chance) for _ in range(6)):
            try:
                if abs(number(expr, at)) > TIE:
                    points.append(at)
            except ArithmeticError:
                continue
        if points:
            count -= 1
            yield expr, points


@pytest.mark.parametrize("rewrite", [factor, cancel, tidy])
def test_a_formula_keeps_its_value(rewrite):
    for expr, points in formulas(150):
        rewritten = rewrite(expr)
        for at in points:
            assert mpmath.almosteq(number(rewritten, at), number(expr, at), TIE), expr


def test_a_sign_or_a_zero_is_claimed_only_where_it_holds():
    signed = 0
    for expr, points in formulas(150):
        assert not vanishes(expr)
        if side := fixed_sign(expr):
            signed += 1
            assert all(side * number(expr, at) > 0 for at in points), expr
    assert signed > 20


@pytest.mark.parametrize(
    "shorten", [lambda r: readable(r.lhs), off_ties, shortened], ids=["readable", "loose", "exact"]
)
def test_a_comparison_keeps_its_truth(shorten):
    for expr, points in formulas(50):
        short = shorten(sp.Gt(expr, 0, evaluate=False))
        for at in points:
            assert truth(short, at) == (number(expr, at) > 0), expr


def test_an_equation_shortens_a_comparison_without_changing_it():
    chance = random.Random(0)
    for _ in range(40):
        level = formula(chance, [a, b, sp.S(2)], 2)
        quantity = formula(chance, [a, b, q, q, m, sp.S.One], 3) - q
        if sp.Tuple(level, quantity).has(sp.nan, sp.zoo):
            continue
        short = Constraints([q - level], [q, a, b, m]).positive_if(quantity)
        for at in (draw(chance) for _ in range(6)):
            at[q] = number(level, at)
            if at[q] > TIE and abs(number(quantity, at)) > TIE:
                assert truth(short, at) == (number(quantity, at) > 0), (level, quantity)


@pytest.mark.parametrize("radius", [0, 1e-9, 0.15, 2])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_an_enclosure_holds_every_value(radius):
    chance, finite = random.Random(1), 0
    for expr, points in formulas(100, POWERS + KINKS):
        inside = points[0]
        radii = dict.fromkeys((a, b, q, m), radius) | {n: 0}
        middles = {s: float(inside[s]) + chance.uniform(-r, r) / 2 for s, r in radii.items()}
        true = number(expr, inside)
        with precision(100):
            ball = enclose(expr, {s: arb(middles[s], r) for s, r in radii.items()})
            assert not ball.is_finite() or ball.overlaps(arb(str(true)) * arb(1, 1e-28)), expr
        finite += ball.is_finite()
        box = {s: (middles[s] - r, middles[s] + r) for s, r in radii.items()}
        low, high = bounds(expr, box)
        rounding = 1e-9 * (1 + abs(float(true)))
        assert not (low > float(true) + rounding or high < float(true) - rounding), expr
    assert finite > (90 if radius < 0.1 else 15)


def test_factors_that_turn_out_equal_are_both_kept():
    """At x = 1 + √2, this is an eigenvalue that was once taken for negative."""
    x = 1 + sp.sqrt(2)
    assert sp.expand(factor((x - 3) * (x**2 - x - 4)) - (sp.sqrt(2) - 2) ** 2) == 0


@pytest.mark.parametrize("product", [b * a * a**q, sp.exp(-a) * sp.exp(-b * q) * (b - a)])
def test_two_powers_of_one_base_are_both_kept(product):
    assert sp.expand(tidy(product) - product) == 0
