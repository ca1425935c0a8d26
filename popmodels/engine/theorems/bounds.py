"""Certificates that every positive solution is bounded, or that every one blows up."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, combinations, product
from operator import methodcaller

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.polynomials import cancel, factor, vanishes
from ..algebra.typeset import latex, math
from ..solver.prover import Undecided
from .certificate import Certificate
from .interior import factors, stand_ins
from .quadrant import Quadrant, lemma


@lemma
def trapped(q: Quadrant) -> str:
    """Bounds that are strict, so that solutions which keep off the axes end within them."""
    return _bounded(q, sp.Lt)


@lemma
def bounded(q: Quadrant) -> Certificate | str:
    """Bounds, which may depend on the start."""
    with suppress(Undecided):
        return trapped(q)
    return _bounded(q, sp.Le)


def _bounded(q: Quadrant, below: type) -> str:
    """One species bounded and then the other, a weighted total, or a family of trapping boxes."""
    q.require_invariant()
    if found := _one_then_the_other(q, below) or _total(q, below) or _boxes(q, below):
        return found
    raise Undecided("no trapping region was found")


def _levels(q: Quadrant, x: sp.Symbol, *samples: sp.Expr) -> Iterator[sp.Expr]:
    """Guesses at a level above which a rate like `samples` has no zero in x: their linear factors'
    roots, then Cauchy's bound. Each is continuous in the other species, up to the axis."""
    cauchy = []
    for sample in dict.fromkeys(chain(*map(stand_ins, samples))):
        polynomials = [sp.Poly(p, x).all_coeffs() for p in factors(sample) if p.is_polynomial(x)]
        roots = [factor(-p[1] / p[0]) for p in polynomials if len(p) == 2]
        guesses = [root for root in roots if not root.is_nonpositive] or [sp.S.Zero]
        yield from filter(q.is_continuous, guesses)
        if len(guesses) > 1 or any(len(p) > 2 for p in polynomials):
            cauchy.append(sp.Tuple(*(c / p[0] for p in polynomials for c in p[1:])))
    yield from (sp.Add(1, *map(abs, ratios)) for ratios in cauchy if q.is_continuous(ratios))


def _ceiling(
    q: Quadrant, rate: sp.Expr, below: type, x: sp.Symbol, *samples: sp.Expr, on: Boolean = sp.true
) -> sp.Expr | None:
    """A level, guessed from `samples`, such that `rate` is `below` 0 once x is above it."""
    return next((m for m in _levels(q, x, *samples) if q.has_sign(rate, below, on & (x > m))), None)


def _weights(q: Quadrant, f: sp.Expr, g: sp.Expr) -> Iterator[sp.Expr]:
    """Positive numbers c for which the species' interaction, or the factors in front of two of
    its terms, may cancel in c f + g."""
    mixed = ([t for t in q.terms(rate) if t.has(q.x) and t.has(q.y)] for rate in (f, g))
    fronts = ([term.as_independent(q.x, q.y)[0] for term in terms] for terms in mixed)
    pairs = [(f.diff(q.x, q.y), g.diff(q.x, q.y)), *product(*fronts), (-sp.S.One, sp.S.One)]
    for ratio in dict.fromkeys(factor(-gain / loss) for loss, gain in pairs if not vanishes(loss)):
        if not ratio.has(q.x, q.y) and q.is_smooth(ratio) and q.always(ratio > 0):
            yield ratio


def _lacks(symbol: sp.Symbol, term: sp.Expr) -> bool:
    return not term.has(symbol)


def _falls(name: str, below: type) -> str:
    return f"${name}' < 0$" if below is sp.Lt else f"${name}' \\le 0$"


def _one_then_the_other(q: Quadrant, below: type) -> str:
    """If x ≤ X, and W = y + cx cannot rise where y > N(x), then W ≤ max(W(0), max N + cX)."""
    for x, f, y, g in q.sides():
        most = sp.Add(*(q.bound(f, sp.Le, partial(_lacks, y)) or []))
        if (first := _ceiling(q, f, below, x, f.xreplace({y: sp.S.Zero}), most)) is None:
            continue
        for c in chain([sp.S.Zero], _weights(q, f, g)):
            rate = sp.Add(*q.terms(g), *q.terms(c * f))
            most = sp.Add(*(q.bound(rate, sp.Le, methodcaller("is_polynomial", y)) or []))
            if (second := _ceiling(q, factor(rate), below, y, rate, most)) is not None:
                total = f"the total $W = {latex(y + c * x)}$ has " if c else ""
                return (
                    f"{_falls(latex(x), below)} wherever ${latex(x)} > {latex(first)}$, so "
                    f"{math(x)} is bounded. Then {total}{_falls('W' if c else latex(y), below)} "
                    f"wherever ${latex(y)} > {latex(second)}$, so {math(y)} is bounded too."
                )
    return ""


def _total(q: Quadrant, below: type) -> str:
    """W = y + cx cannot rise where it is above a constant."""
    for c in _weights(q, q.f, q.g):
        total, rate = q.y + c * q.x, factor(q.g + c * q.f)
        levels = [c * m for m in _levels(q, q.x, rate.xreplace({q.y: sp.S.Zero}))]
        levels += _levels(q, q.y, rate.xreplace({q.x: sp.S.Zero}))
        for level in dict.fromkeys([*levels, sp.Add(*levels)]):
            if q.has_sign(rate, below, total > level):
                return (
                    f"The total $W = {latex(total)}$ has $W' = {latex(rate)}$. So "
                    f"{_falls('W', below)} wherever $W > {latex(level)}$, and $W$ is bounded."
                )
    return ""


def _boxes(q: Quadrant, below: type) -> str:
    """No solution leaves a large box whose corner is on the ray y = mx.

    For Lotka-Volterra mutualists, m is the mediant of the nullclines' slopes.
    """
    x, y, f, g = q.x, q.y, q.f, q.g
    m = factor((g.diff(x, y) - f.diff(x, x) / 2) / (f.diff(x, y) - g.diff(y, y) / 2))
    if m.has(x, y) or not q.is_smooth(m) or not q.always(m > 0):
        m = sp.S.One
    right = _ceiling(q, f, below, x, f.xreplace({y: m * x}), on=y <= m * x)
    if right is None:
        return ""
    if (top := _ceiling(q, g, below, y, g.xreplace({x: y / m}), on=y >= m * x)) is None:
        return ""
    return (
        f"Take any box with its corner on the ray ${latex(y)} = {latex(m * x)}$, wider than "
        f"{math(right)} and taller than {math(top)}. On its right side {_falls(latex(x), below)} "
        f"and on its top {_falls(latex(y), below)}, so no solution leaves it."
    )


@lemma
def blow_up(q: Quadrant) -> str:
    """V = x^p y^q, with p, q ≥ 0, for which V'/V is a polynomial with no negative coefficient.

    If (p, q) lies between the exponents of two of its positive terms, their weighted geometric
    mean is a multiple of V^ε with ε > 0. So V' ≥ k V^(1+ε), which no solution survives.
    """
    per_capita = [cancel(q.f / q.x), cancel(q.g / q.y)]
    if not all(rate.is_polynomial(q.x, q.y) for rate in per_capita):
        raise Undecided("the test for blow-up needs per-capita rates that are polynomials")
    q.require_invariant()
    first, second = (sp.Poly(rate, q.x, q.y).as_dict() for rate in per_capita)
    terms = {n: (first.get(n, 0), second.get(n, 0)) for n in sorted(first | second)}
    # Each term changes sign at one ratio q/p. Try those ratios, and others beside and between.
    turns = [factor(-a / b) for a, b in terms.values() if a != 0 and b != 0]
    turns = [ratio for ratio in turns if not ratio.is_nonpositive]
    ratios = [*turns, *(2 * r for r in turns), *(r / 2 for r in turns)]
    ratios += [factor((one + other) / 2) for one, other in combinations(turns, 2)]
    for m, n in [*(r.as_numer_denom()[::-1] for r in ratios), *sp.S([(1, 1), (1, 0), (0, 1)])]:
        growth = {power: factor(m * a + n * b) for power, (a, b) in terms.items()}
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
