"""Certificates that every positive solution is bounded, or that every one blows up."""

from collections.abc import Iterator
from itertools import chain, combinations

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import numerator
from ..algebra.typeset import latex, math
from ..logic.prover import Undecided
from .quadrant import Quadrant


def bounded(q: Quadrant) -> str:
    """One species bounded and then the other, a weighted total, or a family of trapping boxes."""
    q.require_invariant()
    if found := _one_then_the_other(q) or _total(q) or _boxes(q):
        return found
    raise Undecided("no trapping region was found")


def _levels(q: Quadrant, rate: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """Guesses at a level above which `rate` has no zero in x: its linear factors' roots, then
    Cauchy's bound. Each is continuous in the other species, up to the axis."""
    top = numerator(sp.factor(rate))
    factors = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(top)]
    polynomials = [sp.Poly(p, x).all_coeffs() for p in factors if p.is_polynomial(x)]
    roots = [sp.factor(-p[1] / p[0]) for p in polynomials if len(p) == 2]
    guesses = [root for root in roots if not root.is_nonpositive] or [sp.S.Zero]
    yield from filter(q.is_smooth, guesses)
    if len(guesses) > 1 or any(len(p) > 2 for p in polynomials):
        ratios = [c / p[0] for p in polynomials for c in p[1:]]
        if all(map(q.is_smooth, ratios)):
            yield sp.Add(1, *map(abs, ratios))


def _ceiling(
    q: Quadrant, rate: sp.Expr, x: sp.Symbol, sample: sp.Expr, region: Boolean = sp.true
) -> sp.Expr | None:
    """A level, guessed from `sample`, such that `rate` ≤ 0 in `region` once x is above it."""
    proved = (m for m in _levels(q, sample, x) if q.always(rate <= 0, q.inside & region & (x >= m)))
    return next(proved, None)


def _weights(q: Quadrant, f: sp.Expr, g: sp.Expr) -> Iterator[sp.Expr]:
    """A positive c for which the species' interaction may cancel in c f + g, found on demand."""
    ratio = sp.factor(-g.diff(q.x, q.y) / f.diff(q.x, q.y))
    cancels = not ratio.has(q.x, q.y) and q.is_smooth(ratio) and q.always(ratio > 0)
    yield ratio if cancels else sp.S.One


def _one_then_the_other(q: Quadrant) -> str:
    """If x ≤ X, and W = y + cx cannot rise where y ≥ N(x), then W ≤ max(W(0), max N + cX)."""
    for x, f, y, g in q.sides():
        if (first := _ceiling(q, f, x, f.xreplace({y: 0}))) is None:
            continue
        for c in chain([sp.S.Zero], _weights(q, f, g)):
            rate = sp.factor(g + c * f)
            if (second := _ceiling(q, rate, y, rate)) is not None:
                total = f"the total $W = {latex(y + c * x)}$ has $W'" if c else f"${latex(y)}'"
                return (
                    f"${latex(x)}' \\le 0$ wherever {math(sp.Ge(x, first, evaluate=False))}, so "
                    f"{math(x)} is bounded. Then {total} \\le 0$ wherever "
                    f"{math(sp.Ge(y, second, evaluate=False))}, so {math(y)} is bounded too."
                )
    return ""


def _total(q: Quadrant) -> str:
    """W = y + cx cannot rise where it is above a constant."""
    for c in _weights(q, q.f, q.g):
        total, rate = q.y + c * q.x, sp.factor(q.g + c * q.f)
        levels = [c * m for m in _levels(q, rate.xreplace({q.y: 0}), q.x)]
        levels += _levels(q, rate.xreplace({q.x: 0}), q.y)
        for level in [*levels, sum(levels)]:
            if q.always(rate <= 0, q.inside & (total >= level)):
                return (
                    f"The total $W = {latex(total)}$ has $W' = {latex(rate)}$, which is not "
                    f"positive wherever $W \\ge {latex(level)}$. So $W$ is bounded."
                )
    return ""


def _boxes(q: Quadrant) -> str:
    """No solution leaves a large box whose corner is on the ray y = mx.

    For Lotka-Volterra mutualists, m is the mediant of the nullclines' slopes.
    """
    x, y, f, g = q.x, q.y, q.f, q.g
    m = sp.factor((g.diff(x, y) - f.diff(x, x) / 2) / (f.diff(x, y) - g.diff(y, y) / 2))
    if m.has(x, y) or not q.is_smooth(m) or not q.always(m > 0):
        m = sp.S.One
    right = _ceiling(q, f, x, f.xreplace({y: m * x}), y <= m * x)
    top = _ceiling(q, g, y, g.xreplace({x: y / m}), y >= m * x)
    if right is None or top is None:
        return ""
    return (
        f"Take any box with its corner on the ray ${latex(y)} = {latex(m * x)}$, wider than "
        f"{math(right)} and taller than {math(top)}. On its right side ${latex(x)}' \\le 0$ and on "
        f"its top ${latex(y)}' \\le 0$, so no solution leaves it."
    )


def blow_up(q: Quadrant) -> str:
    """V = x^p y^q, with p, q ≥ 0, for which V'/V is a polynomial with no negative coefficient.

    If (p, q) lies between the exponents of two of its positive terms, their weighted geometric
    mean is a multiple of V^ε with ε > 0. So V' ≥ k V^(1+ε), which no solution survives.
    """
    per_capita = [sp.cancel(q.f / q.x), sp.cancel(q.g / q.y)]
    if not all(rate.is_polynomial(q.x, q.y) for rate in per_capita):
        raise Undecided("the test for blow-up needs per-capita rates that are polynomials")
    q.require_invariant()
    first, second = (sp.Poly(rate, q.x, q.y).as_dict() for rate in per_capita)
    terms = {n: (first.get(n, 0), second.get(n, 0)) for n in sorted(first | second)}
    # Each term changes sign at one ratio q/p. Try those ratios, and others beside and between.
    turns = [sp.factor(-a / b) for a, b in terms.values() if a != 0 and b != 0]
    turns = [ratio for ratio in turns if not ratio.is_nonpositive]
    ratios = [*turns, *(2 * r for r in turns), *(r / 2 for r in turns)]
    ratios += [sp.factor((one + other) / 2) for one, other in combinations(turns, 2)]
    for m, n in [*(r.as_numer_denom()[::-1] for r in ratios), *sp.S([(1, 1), (1, 0), (0, 1)])]:
        growth = {power: sp.factor(m * a + n * b) for power, (a, b) in terms.items()}
        rising = [(j * m - i * n, c > 0) for (i, j), c in growth.items() if i + j]
        below = sp.Or(*((side <= 0) & positive for side, positive in rising))
        above = sp.Or(*((side >= 0) & positive for side, positive in rising))
        signs = sp.And(m >= 0, n >= 0, m + n > 0, *(c >= 0 for c in growth.values()))
        if q.always(signs & below & above):
            rate = sp.Add(*(c * q.x**i * q.y**j for (i, j), c in growth.items()))
            return (
                f"$V = {latex(q.x**m * q.y**n)}$ has $V'/V = {latex(rate)}$, with no negative "
                "coefficient. By the inequality of the means, $V' \\ge kV^{1+\\varepsilon}$ "
                "for some $k, \\varepsilon > 0$, so no solution outlasts the time "
                "$1/(k\\varepsilon V(0)^\\varepsilon)$."
            )
    raise Undecided("no product of powers of the species was found to outgrow every exponential")
