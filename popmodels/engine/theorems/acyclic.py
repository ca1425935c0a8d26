"""Certificates that no positive start lies on a cycle."""

from contextlib import suppress
from itertools import product

import sympy as sp

from ..algebra.expressions import denominators, determinant, numerator
from ..algebra.polynomials import factor, vanishes
from ..algebra.typeset import latex, math
from ..model.model import UNDEFINED
from ..solver.prover import Undecided, nonzero
from .certificate import Certificate
from .interior import size
from .quadrant import Quadrant, lemma
from .rests import about_any_rest, never_rests

USUAL_EXPONENTS = (-1, 0, -2)  # of a species in a Dulac function, the likeliest first
LONGEST_EXPONENTS = 12  # terms in those of a Dulac function; Z3 gives up on longer ones
_NEVER = {sp.Le: "never positive", sp.Ge: "never negative"}


@lemma
def no_cycles(q: Quadrant) -> Certificate | str:
    """Monotone signs, no equilibrium to go round, or a Dulac function."""
    q.require_smooth()
    # A cycle avoids the poles of rational rates, so poles on the axes do no harm.
    if not (q.model.is_rational and q.points_inward):
        q.require_invariant()
    if found := _monotone(q):
        return found
    with suppress(Undecided):
        return Certificate.of(never_rests(q), "A cycle would surround one.")
    for d, a, b in product(_divisors(q), USUAL_EXPONENTS, USUAL_EXPONENTS):
        if found := _dulac(q, d, a, b):
            return found
    # A cycle surrounds an equilibrium. There the divergence is the weight times the trace, so near
    # a Hopf point only exponents that make it stationary there can keep its sign.
    with suppress(Undecided):
        about = about_any_rest(q)
        for d in _divisors(about):
            exponents = _stationary(about, d)
            if exponents and (found := _dulac(about, d, *exponents)):
                return Certificate.of(found, *about.notes_beyond(q))
    raise Undecided("neither the signs of the interaction nor a Dulac function ruled out cycles")


def _monotone(q: Quadrant) -> str:
    """Why the species only harm each other, or only help, or one ignores the other; or ""."""
    on_x = factor(q.f.diff(q.y))
    on_y = factor(q.g.diff(q.x))
    effects = (
        f"$\\partial {latex(q.x)}'/\\partial {latex(q.y)} = {latex(on_x)}$ and "
        f"$\\partial {latex(q.y)}'/\\partial {latex(q.x)} = {latex(on_y)}$"
    )
    if on_x == 0 or on_y == 0:
        return f"{effects}: one species follows an equation of its own, so there is no cycle."
    for compare, kind in ((sp.Le, "competitive"), (sp.Ge, "cooperative")):
        if q.has_sign(on_x, compare) and q.has_sign(on_y, compare):
            return f"{effects} are {_NEVER[compare]}, and a {kind} planar system has no cycle."
    return ""


def _divisors(q: Quadrant) -> list[sp.Expr]:
    below = denominators(sp.Tuple(q.f, q.g))
    return [sp.S.One, *(d for d in below if d.has(q.x, q.y) and d.is_Add)]


def _divergence(q: Quadrant, d: sp.Expr) -> sp.Matrix:
    """With the weight d x^a y^b, divergence/weight is this row times (1, a, b)."""
    plain = ((d * q.f).diff(q.x) + (d * q.g).diff(q.y)) / d
    return sp.Matrix([[plain, q.f / q.x, q.g / q.y]])


def _stationary(q: Quadrant, d: sp.Expr) -> list[sp.Expr]:
    """The exponents a and b that give divergence/weight no slope at the point, if there are any."""
    there = dict(zip((q.x, q.y), q.point))
    slopes = _divergence(q, d).jacobian((q.x, q.y)).xreplace(there)
    if slopes.has(*UNDEFINED):
        return []
    common = determinant(slopes[1:, :])
    if vanishes(common):
        return []
    exponents = [determinant(slopes[rows, :]) / common for rows in ([2, 0], [0, 1])]
    if sum(map(size, exponents)) > LONGEST_EXPONENTS:
        return []
    exponents = [factor(exponent) for exponent in exponents]
    return exponents if q.is_smooth(sp.Tuple(*exponents)) else []


def _dulac(q: Quadrant, d: sp.Expr, a: sp.Expr, b: sp.Expr) -> str:
    """Dulac's test with the weight d x^a y^b, where d is never zero."""
    ratio = _divergence(q, d).dot([1, a, b])
    for compare, never in _NEVER.items():
        if q.has_sign(ratio, compare) and _is_zero_on_no_area(q, ratio):
            return (
                f"With $B = {latex(d * q.x**a * q.y**b)}$, the divergence of $B$ times the "
                f"rates is $B$ times {math(factor(ratio))}, which is {never} and is zero "
                "on no area. By Dulac's test there is no cycle."
            )
    return ""


def _is_zero_on_no_area(q: Quadrant, expr: sp.Expr) -> bool:
    """A polynomial needs only one coefficient that is not zero."""
    top = numerator(factor(expr))
    terms = sp.Poly(top, q.x, q.y).coeffs() if top.is_polynomial(q.x, q.y) else [top]
    if any(term.is_zero is False for term in terms):
        return True
    return q.always(sp.Or(*map(nonzero, terms)), q.inside)
