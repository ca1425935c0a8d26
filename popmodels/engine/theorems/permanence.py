"""Certificates that no species comes near extinction. They are for bounded solutions."""

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.polynomials import factor
from ..algebra.typeset import latex, math
from ..solver.prover import Undecided
from .bounds import trapped
from .certificate import Certificate, Step
from .quadrant import Quadrant, lemma

ZERO = sp.S.Zero


@lemma
def permanence(q: Quadrant) -> Certificate:
    """Solutions enter one bounded set, and leave the axes: one after the other, or both at once."""
    bounds = trapped(q).named("Bounded")
    survival = _one_after_the_other(q) or _both_at_once(q)
    if not survival:
        raise Undecided("it was not shown that each species recovers when it is rare")
    return Certificate.of(bounds, Step("No extinction", survival))


def _one_after_the_other(q: Quadrant) -> str:
    for x, f, y, g in q.sides():
        first = persists(q, x, f, y, g)
        if not first:
            continue
        if second := _rises(q, g, y, x > 0) or _invades(q, x, f, y, g):
            return f"{first} So {math(x)} stays away from zero. {second} So does {math(y)}."
    return ""


def _both_at_once(q: Quadrant) -> str:
    invasions = [_invades(q, *side) for side in q.sides()]
    rates = [q.per_head(f, x) for x, f, _, _ in q.sides()]
    if not all(invasions) or None in rates:
        return ""
    first, second = (rate.xreplace({q.x: ZERO, q.y: ZERO}) for rate in rates)
    if not q.always((first > 0) | (second > 0)):
        return ""
    origin = (
        f"At the origin the growth rates are {math([first, second])}, and one is positive. "
        f"So some ${latex(q.x)}^p {latex(q.y)}^q$ is an average Lyapunov function."
    )
    return " ".join([*invasions, origin])


def persists(q: Quadrant, x: sp.Symbol, f: sp.Expr, y: sp.Symbol, g: sp.Expr) -> str:
    """Why x stays away from zero: it rises when it is rare, or else y falls until it does.

    In the second case ln x − Cy rises wherever x is small, if C is large enough.
    """
    if found := _rises(q, f, x):
        return found
    growth = q.per_head(f, x)
    if growth is None or not _falls_alone(q, x, y, g):
        return ""
    if q.always(growth.xreplace({y: ZERO}) > 0):
        # Near the origin x grows anyway, so y must only not rise fast. An inflow does not.
        is_tame = q.is_continuous(g) or q.least_per_head(-g, y) is not None
    else:
        # There the fall of y must outweigh its harm to x, which is at most Ly.
        decay = q.per_head(g, y)
        is_tame = decay is not None and q.is_smooth(f) and q.always(decay.xreplace({x: ZERO}) < 0)
    if not is_tame:
        return ""
    alone = _rises(q, f.xreplace({y: ZERO}), x)
    if not alone:
        return ""
    return (
        f"Without {math(x)}, {math(y)} falls. Without {math(y)}: {alone} So "
        f"$\\ln {latex(x)} - C{latex(y)}$ rises wherever {math(x)} is small, for a large $C$."
    )


def _falls_alone(q: Quadrant, x: sp.Symbol, y: sp.Symbol, g: sp.Expr) -> bool:
    """Whether y falls as x tends to zero. Its rate may have a pole there, as in Leslie's model."""
    top, bottom = factor(g).as_numer_denom()
    if not q.is_continuous(sp.Tuple(top, bottom)):
        return False
    return q.always(q.sign(bottom) * top.xreplace({x: ZERO}) < 0, y > 0)


def _rises(q: Quadrant, f: sp.Expr, x: sp.Symbol, region: Boolean = sp.true) -> str:
    """Why x' > 0 for all small x > 0, whatever the other species does in `region`."""
    rare = f"As ${latex(x)} \\to 0$,"
    per_head = f"${latex(x)}'/{latex(x)}$"
    whole = factor(f)
    power = sp.Mul(*(term for term in sp.Mul.make_args(whole) if term.as_base_exp()[0] == x))
    if q.is_continuous(whole / power, region):
        limit = factor((whole / power).xreplace({x: ZERO}))
        if q.always(limit > 0, region):
            divided = "" if power == 1 else f"/{latex(power)}"
            return f"{rare} ${latex(x)}'{divided} \\to {latex(limit)} > 0$."
    least = q.least_per_head(f, x, region)
    if least is None:
        return ""
    if q.always(least > 0, region):
        return f"{rare} {per_head} is in the end at least ${latex(least)} > 0$."
    for term in q.terms(f):
        if _is_gompertz(q, term, x) and q.least_per_head(f - term, x, region) is not None:
            return f"{rare} the term {math(term / x)} takes {per_head} to infinity."
    return ""


def _is_gompertz(q: Quadrant, term: sp.Expr, x: sp.Symbol) -> bool:
    """Whether `term` is x (A − B ln x), with constants A and B > 0."""
    if term.free_symbols & {q.x, q.y} != {x}:
        return False
    slope = factor(x * (term / x).diff(x))
    return not slope.has(x) and q.always(slope < 0)


def _invades(q: Quadrant, x: sp.Symbol, f: sp.Expr, y: sp.Symbol, g: sp.Expr) -> str:
    """Why y grows at each equilibrium of x alone, and so wherever that axis takes a solution."""
    growth = q.per_head(g, y, x > 0)
    if growth is None or not q.is_continuous(f, x > 0):
        return ""
    at_rest = sp.Eq(factor(f.xreplace({y: ZERO})), 0, evaluate=False)
    if not q.always(growth > 0, (x > 0) & at_rest):
        return ""
    return (
        f"At each equilibrium of {math(x)} alone, ${latex(y)}'/{latex(y)} = {latex(growth)} > 0$."
    )
