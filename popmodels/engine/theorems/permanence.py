"""Certificates that no species comes near extinction. They are for bounded solutions."""

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.polynomials import factor
from ..algebra.typeset import latex, math
from ..solver.prover import Undecided
from .bounds import trapped
from .certificate import Certificate, Step
from .quadrant import Quadrant, lemma


@lemma
def permanence(q: Quadrant) -> Certificate:
    """Solutions enter one bounded set, and leave the axes: one after the other, or both at once."""
    bounds = trapped(q).named("Bounded")
    for x, f, y, g in q.sides():
        if first := persists(q, x, f, y, g):
            second = _rises(q, g, y, x > 0) or _invades(q, x, f, y, g)
            if second:
                then = f"So {math(x)} stays away from zero. {second} So does {math(y)}."
                return Certificate.of(bounds, Step("No extinction", first), then)
    invasions = [_invades(q, *side) for side in q.sides()]
    rates = [q.per_head(f, x) for x, f, _, _ in q.sides()]
    if all(invasions) and None not in rates:
        first, second = (rate.xreplace({q.x: sp.S.Zero, q.y: sp.S.Zero}) for rate in rates)
        if q.always((first > 0) | (second > 0)):
            origin = (
                f"At the origin the growth rates are {math([first, second])}, and one is positive. "
                f"So some ${latex(q.x)}^p {latex(q.y)}^q$ is an average Lyapunov function."
            )
            return Certificate.of(bounds, Step("No extinction", " ".join(invasions)), origin)
    raise Undecided("it was not shown that each species recovers when it is rare")


def persists(q: Quadrant, x: sp.Symbol, f: sp.Expr, y: sp.Symbol, g: sp.Expr) -> str:
    """Why x stays away from zero: it rises when it is rare, or else y falls until it does.

    In the second case ln x − Cy rises wherever x is small, if C is large enough.
    """
    if found := _rises(q, f, x):
        return found
    zero = sp.S.Zero
    top, bottom = factor(g).as_numer_denom()
    if (growth := q.per_head(f, x)) is None or not q.is_continuous(sp.Tuple(top, bottom)):
        return ""
    sign = 1 if q.has_sign(bottom, sp.Gt) else -1 if q.has_sign(bottom, sp.Lt) else 0
    falls = q.always(sign * top.xreplace({x: zero}) < 0, y > 0)
    if not falls or q.least_per_head(-g, y) is None:
        return ""
    if not q.always(growth.xreplace({y: zero}) > 0):
        # Near the origin, the fall of y must then outweigh its harm to x, which is at most Ly.
        decay = q.per_head(g, y)
        if decay is None or not q.is_smooth(f) or not q.always(decay.xreplace({x: zero}) < 0):
            return ""
    if not (alone := _rises(q, f.xreplace({y: zero}), x)):
        return ""
    return (
        f"Without {math(x)}, {math(y)} falls. Without {math(y)}: {alone} So "
        f"$\\ln {latex(x)} - C{latex(y)}$ rises wherever {math(x)} is small, for a large $C$."
    )


def _rises(q: Quadrant, f: sp.Expr, x: sp.Symbol, region: Boolean = sp.true) -> str:
    """Why x' > 0 for all small x > 0, whatever the other species does in `region`."""
    rare, whole = f"As ${latex(x)} \\to 0$,", factor(f)
    power = sp.Mul(*(term for term in sp.Mul.make_args(whole) if term.as_base_exp()[0] == x))
    if q.is_continuous(whole / power, region):
        limit = factor((whole / power).xreplace({x: sp.S.Zero}))
        if q.always(limit > 0, region):
            divided = "" if power == 1 else f"/{latex(power)}"
            return f"{rare} ${latex(x)}'{divided} \\to {latex(limit)} > 0$."
    if (least := q.least_per_head(f, x, region)) is None:
        return ""
    if q.always(least > 0, region):
        return f"{rare} ${latex(x)}'/{latex(x)}$ is in the end at least ${latex(least)} > 0$."
    for term in q.terms(f):  # such as Gompertz's, which is x (A − B ln x) with B > 0
        slope = factor(x * (term / x).diff(x))
        alone = not slope.has(x) and term.free_symbols & {q.x, q.y} == {x}
        if alone and q.always(slope < 0) and q.least_per_head(f - term, x, region) is not None:
            return f"{rare} the term {math(term / x)} takes ${latex(x)}'/{latex(x)}$ to infinity."
    return ""


def _invades(q: Quadrant, x: sp.Symbol, f: sp.Expr, y: sp.Symbol, g: sp.Expr) -> str:
    """Why y grows at each equilibrium of x alone, and so wherever that axis takes a solution."""
    growth = q.per_head(g, y, x > 0)
    if growth is None or not q.is_continuous(f, x > 0):
        return ""
    at_rest = sp.Eq(factor(f.xreplace({y: sp.S.Zero})), 0, evaluate=False)
    if not q.always(growth > 0, (x > 0) & at_rest):
        return ""
    return (
        f"At each equilibrium of {math(x)} alone, ${latex(y)}'/{latex(y)} = {latex(growth)} > 0$."
    )
