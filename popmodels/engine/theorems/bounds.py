"""Certificates that every positive solution is bounded."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, product

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.polynomials import factor, vanishes
from ..algebra.typeset import latex, math
from ..solver.prover import Undecided
from .certificate import Certificate
from .interior import factors, stand_ins
from .quadrant import Quadrant, lemma

ZERO = sp.S.Zero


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
    """`below` is < or ≤: how a rate must compare with zero beyond a bound."""
    q.require_invariant()
    for argument in (_one_then_the_other, _total, _boxes):
        if found := argument(q, below):
            return found
    raise Undecided("no trapping region was found")


def levels(q: Quadrant, x: sp.Symbol, *samples: sp.Expr) -> Iterator[sp.Expr]:
    """Guesses at a level above which a rate like `samples` has no zero in x: their linear factors'
    roots, then Cauchy's bound. Each is continuous in the other species, up to the axis."""
    cauchy = []
    for sample in dict.fromkeys(chain(*map(stand_ins, samples))):
        polynomials = [sp.Poly(p, x).all_coeffs() for p in factors(sample) if p.is_polynomial(x)]
        roots = [factor(-p[1] / p[0]) for p in polynomials if len(p) == 2]
        guesses = [root for root in roots if not root.is_nonpositive] or [ZERO]
        yield from filter(q.is_continuous, guesses)
        if len(guesses) > 1 or any(len(p) > 2 for p in polynomials):
            cauchy.append(sp.Tuple(*(c / p[0] for p in polynomials for c in p[1:])))
    for ratios in filter(q.is_continuous, cauchy):
        yield sp.Add(1, *map(abs, ratios))


def by_itself(q: Quadrant, f: sp.Expr, y: sp.Symbol) -> list[sp.Expr]:
    """Rates like `f` that lack the species y: its value without y, and an upper bound."""
    return [f.xreplace({y: ZERO}), sp.Add(*(bound_without(q, f, y) or []))]


def bound_without(q: Quadrant, f: sp.Expr, y: sp.Symbol) -> list[sp.Expr] | None:
    """The terms of an upper bound on `f` that lacks the species y, or None."""
    return q.bound(f, sp.Le, lambda term: not term.has(y))


def _ceiling(
    q: Quadrant, rate: sp.Expr, below: type, x: sp.Symbol, *samples: sp.Expr, on: Boolean = sp.true
) -> sp.Expr | None:
    """A level, guessed from `samples`, such that `rate` is `below` 0 once x is above it."""
    for level in levels(q, x, *samples):
        if q.has_sign(rate, below, on & (x > level)):
            return level
    return None


def _meetings(q: Quadrant, rate: sp.Expr) -> list[sp.Expr]:
    """The terms that hold both species."""
    return [term for term in q.terms(rate) if term.has(q.x) and term.has(q.y)]


def _weights(q: Quadrant, f: sp.Expr, g: sp.Expr) -> Iterator[sp.Expr]:
    """Positive numbers c for which the species' interaction, or the factors in front of two of
    its terms, may cancel in c f + g."""
    losses, gains = ([t.as_independent(q.x, q.y)[0] for t in _meetings(q, r)] for r in (f, g))
    pairs = [(f.diff(q.x, q.y), g.diff(q.x, q.y)), *product(losses, gains)]
    ratios = [factor(-gain / loss) for loss, gain in pairs if not vanishes(loss)]
    for ratio in dict.fromkeys([*ratios, sp.S.One]):
        if not ratio.has(q.x, q.y) and q.is_smooth(ratio) and q.always(ratio > 0):
            yield ratio


def _saturated(rate: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """`rate` with each response such as tanh y or 1 − e⁻ʸ at its limit of 1."""
    limits = {rise: sp.S.One for rise in rate.atoms(sp.tanh) if rise.has(y)}
    limits |= {decay: ZERO for decay in rate.atoms(sp.exp) if decay.has(y)}
    return rate.xreplace(limits)


def _falls(name: str, below: type) -> str:
    return f"${name}' < 0$" if below is sp.Lt else f"${name}' \\le 0$"


def _one_then_the_other(q: Quadrant, below: type) -> str:
    """If x ≤ X, and W = y + cx cannot rise where y > N(x), then W ≤ max(W(0), max N + cX)."""
    firsts = []
    for x, f, y, g in q.sides():
        level = _ceiling(q, f, below, x, *by_itself(q, f, y))
        if level is None:
            continue
        first = f"{_falls(latex(x), below)} wherever ${latex(x)} > {latex(level)}$"
        first += f", so {math(x)} is bounded."
        if second := _by_fixed_weight(q, below, x, f, y, g):
            return f"{first} {second}"
        firsts.append((first, (x, f, y, g)))
    for first, side in firsts:
        if second := _by_growing_weight(q, below, *side):
            return f"{first} {second}"
    return ""


def _by_fixed_weight(
    q: Quadrant, below: type, x: sp.Symbol, f: sp.Expr, y: sp.Symbol, g: sp.Expr
) -> str:
    for c in chain([ZERO], _weights(q, f, g)):
        rate = sp.Add(*q.terms(g), *q.terms(c * f))
        most = sp.Add(*(q.bound(rate, sp.Le, lambda term: term.is_polynomial(y)) or []))
        level = _ceiling(q, factor(rate), below, y, rate, most, _saturated(rate, y))
        if level is not None:
            return f"Then {_held_down(y, c * x, below, level)}"
    return ""


def _by_growing_weight(
    q: Quadrant, below: type, x: sp.Symbol, f: sp.Expr, y: sp.Symbol, g: sp.Expr
) -> str:
    """Where y gains more from each loss of x as x grows, c is that ratio at the bound of x."""
    most = sp.Dummy(f"{x}_max", positive=True)
    for loss, gain in product(_meetings(q, f), _meetings(q, g)):
        ratio = factor(-gain / loss)
        if ratio.has(y) or not ratio.has(x):
            continue
        c = ratio.xreplace({x: most})
        if not (q.is_smooth(c) and q.always(c > 0)):
            continue
        others = g - gain + c * (f - loss)
        level = _ceiling(q, factor(g + c * f), below, y, others, on=x <= most)
        if level is not None:
            return f"While {math(x <= most)}, {_held_down(y, c * x, below, level)}"
    return ""


def _held_down(y: sp.Symbol, added: sp.Expr, below: type, level: sp.Expr) -> str:
    if added == 0:
        falls = _falls(latex(y), below)
    else:
        falls = f"the total $W = {latex(y + added)}$ has {_falls('W', below)}"
    return f"{falls} wherever ${latex(y)} > {latex(level)}$, so {math(y)} is bounded too."


def _total(q: Quadrant, below: type) -> str:
    """W = y + cx cannot rise where it is above a constant."""
    for c in _weights(q, q.f, q.g):
        total = q.y + c * q.x
        rate = factor(q.g + c * q.f)
        guesses = [c * level for level in levels(q, q.x, rate.xreplace({q.y: ZERO}))]
        guesses += levels(q, q.y, rate.xreplace({q.x: ZERO}))
        for level in dict.fromkeys([*guesses, sp.Add(*guesses)]):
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
    x, f, y, g = q.sides()[0]
    m = factor((g.diff(x, y) - f.diff(x, x) / 2) / (f.diff(x, y) - g.diff(y, y) / 2))
    if m.has(x, y) or not q.is_smooth(m) or not q.always(m > 0):
        m = sp.S.One
    right = _ceiling(q, f, below, x, f.xreplace({y: m * x}), on=y <= m * x)
    if right is None:
        return ""
    top = _ceiling(q, g, below, y, g.xreplace({x: y / m}), on=y >= m * x)
    if top is None:
        return ""
    return (
        f"Take any box with its corner on the ray ${latex(y)} = {latex(m * x)}$, wider than "
        f"{math(right)} and taller than {math(top)}. On its right side {_falls(latex(x), below)} "
        f"and on its top {_falls(latex(y), below)}, so no solution leaves it."
    )
