"""Certificates that all positive solutions tend to one point, or that there is a cycle."""

from contextlib import suppress

import sympy as sp

from ..algebra.expressions import determinant
from ..algebra.polynomials import factor, vanishes
from ..algebra.typeset import latex, math
from ..equilibria.classify import ATTRACTING
from ..solver.prover import Undecided, nonzero
from .acyclic import no_cycles
from .bounds import bounded
from .certificate import Certificate, Step
from .counting import at_most
from .local import lyapunov, stability
from .permanence import permanence, persists
from .quadrant import Quadrant, lemma
from .rests import about_any_rest, at_each_rest, at_rest, listed, never_rests, positive_rests


@lemma
def coexistence(q: Quadrant) -> Certificate:
    """The system is permanent and has one positive equilibrium, whose determinant is positive."""
    return Certificate.of(permanence(q), Step("One equilibrium", _unique(q)))


def _unique(q: Quadrant) -> str:
    """In a permanent system the indices of the positive equilibria sum to 1."""
    if listed(q) is None and (counted := at_most(q, 2, distinct=False)):
        return (
            f"{counted} That counts a double root twice. Their indices sum to 1, so the count is "
            "odd: there is exactly one, and its determinant is positive."
        )
    x, y = q.model.species
    per_head = sp.Matrix([rate / s for rate, s in zip(q.model.rates, (x, y))])
    if words := at_each_rest(q, x * y * determinant(per_head.jacobian((x, y)))):
        return (
            f"At each positive equilibrium the determinant is {words} Their indices sum to 1, so "
            "there is exactly one."
        )
    raise Undecided("the determinant was not shown to be positive at each positive equilibrium")


def settles(q: Quadrant) -> Certificate | str:
    """A Lyapunov function; or else permanence, one positive equilibrium, and no cycle."""
    if found := descent(q):
        return found
    start = coexistence(q)
    try:
        acyclic = no_cycles(q).named("No cycles")
    except Undecided:
        about = about_any_rest(q)
        if found := lyapunov(about):
            return Certificate.of(start, Step("Conclusion", found), *about.notes_beyond(q))
        raise
    conclusion = Step("Conclusion", "By Poincaré–Bendixson, it is the limit.")
    return Certificate.of(start, acyclic, conclusion)


def descent(q: Quadrant, strict: bool = True) -> str:
    """A Lyapunov function about a positive equilibrium that has a formula, or ""."""
    for about in positive_rests(q):
        if found := lyapunov(about, strict):
            return found
    return ""


def cycle(q: Quadrant) -> Certificate | str:
    """A center, or permanence with nothing but a repeller to tend to."""
    for about in positive_rests(q):
        if about.is_zero(about.matrix.trace()):
            with suppress(Undecided):
                return stability(about, ["center"])
    start = coexistence(q)
    words = at_each_rest(q, q.model.jacobian.trace())
    if not words:
        raise Undecided("the positive equilibrium was not shown to repel")
    repels = f"The trace there is {words} So by Poincaré–Bendixson there is one."
    return Certificate.of(start, Step("A cycle", repels))


def attraction(q: Quadrant) -> Certificate | str:
    """A Lyapunov function, or else the theorem of Poincaré and Bendixson."""
    q.require_rest()
    if all(q.always(c > 0) for c in q.point):
        with suppress(Undecided):
            return settles(q)
    # Where one species wins, or a number is unwieldy, the second is easier to check by hand.
    lyapunov_first = q.point.count(0) != 1 and not q.numbers
    if lyapunov_first and (found := lyapunov(q)):
        return found
    try:
        return _only_limit(q)
    except Undecided as reason:
        if not lyapunov_first and (found := lyapunov(q)):
            return found
        raise Undecided(f"no Lyapunov function was found, and {reason}") from None


def _only_limit(q: Quadrant) -> Certificate:
    """Bounded solutions can end at no other equilibrium, and on no cycle or loop.

    A solution that keeps returning to a point inside closes off a region that holds an equilibrium.
    So if there is none inside, it tends to the axes. There the flow has one dimension, and a limit
    set consists of equilibria. The point itself may then be as degenerate as it likes.
    """
    others = Step("Other equilibria", _others_repel(q))  # the likeliest to fail
    bounds = bounded(q).named("Bounded")
    conclusion = Step("Conclusion", "By Poincaré–Bendixson, only the point is left as a limit.")
    with suppress(Undecided):
        empty = never_rests(q).named("Nothing inside")
        drift = "So a bounded solution tends to the axes, and to an equilibrium on them."
        return Certificate.of(bounds, empty, drift, others, conclusion)
    local = Certificate.of(stability(q, [ATTRACTING])).named("The point")
    return Certificate.of(bounds, no_cycles(q).named("No cycles"), others, local, conclusion)


def _others_repel(q: Quadrant) -> str:
    """Why no limit set of a bounded positive solution holds an equilibrium other than the point."""
    rates = sp.Tuple(q.f, q.g)
    rests = at_rest(q)
    if q.is_smooth(rates):
        if q.always(q.at_point, rests):
            return f"{math(q.point)} is the only non-negative equilibrium."
        if found := _others_are_invaded(q):
            return found
    for x, f, y, g in q.sides():
        alone = q.is_smooth(rates, x > 0) and q.always(q.at_point, rests & (x > 0))
        if alone and (found := persists(q, x, f, y, g)):
            return f"{found} So {math(x)} stays away from zero, where the others lie."
    raise Undecided("another equilibrium may be reached from a positive start")


def _others_are_invaded(q: Quadrant) -> str:
    """Each other equilibrium is hyperbolic, on an invariant axis, and open to invasion.

    It is then a repeller, or a saddle reached only along that axis. A limit set that held such a
    saddle would hold the orbit that leads to it (Butler and McGehee). Followed backward, round the
    origin if need be, these orbits end at a repeller or leave every bounded part of the quadrant.
    That excludes loops through the saddles too.
    """
    invaded = []
    growths = []
    for x, f, y, g in q.sides():
        absent = {x: sp.S.Zero}
        if vanishes(f.xreplace(absent)):
            across = factor(f.diff(x).xreplace(absent))
            along = factor(g.diff(y).xreplace(absent))
            invaded.append(sp.Eq(x, 0) & (across > 0) & nonzero(along))
            growths.append(f"${latex(x)}'/{latex(x)} = {latex(across)}$ on ${latex(x)} = 0$")
    if not q.always(sp.Or(q.at_point, *invaded), at_rest(q)):
        return ""
    return (
        f"Every equilibrium but {math(q.point)} is hyperbolic and lies on an axis, where the "
        f"absent species has a positive growth rate: {', and '.join(growths)}. So none is "
        "reached from inside, and no loop joins them."
    )
