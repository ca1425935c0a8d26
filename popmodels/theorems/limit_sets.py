"""Certificates that there is no cycle, and that every positive solution tends to one point."""

from itertools import product

import sympy as sp

from ..algebra.expressions import denominators, numerator
from ..algebra.polynomials import vanishes
from ..algebra.typeset import latex, math
from ..logic.prover import Undecided, nonzero
from ..stability.classify import ATTRACTING
from .bounds import bounded
from .local import lyapunov, stability
from .quadrant import ROUNDING, Quadrant


def no_cycles(q: Quadrant) -> str:
    """Monotone signs, no equilibrium to go round, or a Dulac function."""
    x, y, f, g = q.x, q.y, q.f, q.g
    # A cycle avoids the poles of rational rates, so poles on the axes do no harm.
    if not (q.model.is_rational and q.is_smooth(sp.Tuple(f, g), q.inside) and q.points_inward):
        q.require_invariant()
    one, other = sp.factor(f.diff(y)), sp.factor(g.diff(x))
    effects = (
        f"$\\partial {latex(x)}'/\\partial {latex(y)} = {latex(one)}$ and "
        f"$\\partial {latex(y)}'/\\partial {latex(x)} = {latex(other)}$"
    )
    if one == 0 or other == 0:
        return f"{effects}: one species follows an equation of its own, so there is no cycle."
    for side, never, word in ((-1, "positive", "competitive"), (1, "negative", "cooperative")):
        if q.always((side * one >= 0) & (side * other >= 0), q.inside):
            return f"{effects} are never {never}, and a {word} planar system has no cycle."
    if q.always(~q.at_rest, q.inside):
        return "A cycle would surround an equilibrium, and none has both species positive."
    divisors = [d for d in denominators(sp.Tuple(f, g)) if d.has(x, y) and d.is_Add]
    per_x, per_y = q.sampled(f / x), q.sampled(g / y)
    for d in [sp.S.One, *divisors]:
        plain = q.sampled(((d * f).diff(x) + (d * g).diff(y)) / d)
        for a, b in product((-1, 0, -2), repeat=2):
            seen = [0.0, *(p + a * u + b * v for p, u, v in zip(plain, per_x, per_y))]
            one_sign = min(seen) > -ROUNDING or max(seen) < ROUNDING  # of divergence / weight
            if one_sign and (found := _dulac(q, d * x**a * y**b)):
                return found
    raise Undecided("neither the signs of the interaction nor a Dulac function ruled out cycles")


def _dulac(q: Quadrant, weight: sp.Expr) -> str:
    """Dulac's test with a weight that is never zero."""
    divergence = sp.factor((weight * q.f).diff(q.x) + (weight * q.g).diff(q.y))
    top = numerator(divergence)  # a polynomial with a nonzero coefficient vanishes on no area
    terms = sp.Poly(top, q.x, q.y).coeffs() if top.is_polynomial(q.x, q.y) else [top]
    for side, never in ((-1, "positive"), (1, "negative")):
        if q.always((side * divergence >= 0) & sp.Or(*map(nonzero, terms)), q.inside):
            return (
                f"The rates times {math(weight)} have the divergence {math(divergence)}, which is "
                f"never {never} and is zero on no area. By Dulac's test there is no cycle."
            )
    return ""


def attraction(q: Quadrant) -> str:
    """A Lyapunov function, or else the theorem of Poincaré and Bendixson."""
    q.require_rest()
    # Where one species wins, or the point is an unwieldy root, the second is easier to check.
    second_first = q.point.count(0) == 1 or bool(q.legend)
    if not second_first and (found := lyapunov(q)):
        return found
    try:
        others, local = others_repel(q), stability(q, [ATTRACTING])  # the likeliest to fail
        steps = {"Bounded": bounded(q), "No cycles": no_cycles(q)}
    except Undecided as reason:
        if second_first and (found := lyapunov(q)):
            return found
        raise Undecided(f"no Lyapunov function was found, and {reason}") from None
    steps |= {"Other equilibria": others, "The point": local}
    steps |= {"Conclusion": "By Poincaré–Bendixson, only the point is left as a limit."}
    return " ".join(f"*{name}.* {step}" for name, step in steps.items())


def others_repel(q: Quadrant) -> str:
    """Why no limit set of a bounded positive solution holds an equilibrium other than the point.

    Each other one must be hyperbolic, on an invariant axis, and invaded by the absent species.
    It is then a repeller, or a saddle reached only along that axis. A limit set that held such a
    saddle would hold the orbit that leads to it (Butler and McGehee). Followed backward, round the
    origin if need be, these orbits end at a repeller or leave every bounded part of the quadrant.
    That excludes loops through the saddles too.
    """
    if not q.is_smooth(sp.Tuple(q.f, q.g)):
        raise Undecided("the rates were not shown to be smooth on the quadrant and its axes")
    invaded, rates = [], []
    for x, f, y, g in q.sides():
        if vanishes(f.xreplace({x: 0})):
            across, along = (sp.factor(d.xreplace({x: 0})) for d in (f.diff(x), g.diff(y)))
            invaded.append(sp.Eq(x, 0) & (across > 0) & nonzero(along))
            rates.append(f"${latex(x)}'/{latex(x)} = {latex(across)}$ on ${latex(x)} = 0$")
    if not q.always(sp.Or(q.at_point, *invaded), q.at_rest):
        raise Undecided("another equilibrium may be reached from a positive start")
    if q.always(q.at_point, q.at_rest):
        return f"{math(q.point)} is the only non-negative equilibrium."
    return (
        f"Every equilibrium but {math(q.point)} is hyperbolic and lies on an axis, where the "
        f"absent species has a positive growth rate: {', and '.join(rates)}. So none is reached "
        "from inside, and no loop joins them."
    )
