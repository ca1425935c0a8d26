"""The searches that prove or disprove each theorem by trying several certificates."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import determinant
from ..algebra.polynomials import factor
from ..algebra.typeset import latex, math
from ..conditions.comparisons import opened, signs
from ..model.model import UNDEFINED
from ..solver.prover import Undecided, exists
from . import bounds, limit_sets
from .certificate import Certificate
from .interior import formulas, size
from .local import stability
from .permanence import permanence
from .quadrant import Quadrant, Search, lemma

LONGEST_GUESS = 30  # terms in a guessed condition: a longer one is too slow to shorten and to use
STATEMENTS = {
    "bounded": "every positive start stays bounded",
    "no cycles": "no positive start lies on a cycle",
    "permanent": "the system is permanent",
    "attracts all": "every positive start tends to {}",
    "hopf": "{} has a Hopf bifurcation",
    "has cycle": "there is a cycle",
    "blows up": "every positive start blows up in finite time",
}


def either(*searches: Search) -> Search:
    """The first certificate that one of `searches` finds, or else the first one's reason."""

    def search(q: Quadrant) -> Certificate | str:
        reasons = []
        for method in searches:
            try:
                return method(q)
            except Undecided as reason:
                reasons.append(reason)
        raise reasons[0]

    return search


def _descends(q: Quadrant, strict: bool = True) -> str:
    if found := limit_sets.descent(q, strict):
        return found
    raise Undecided("no Lyapunov function was found")


def _rests_elsewhere(q: Quadrant) -> str:
    """A positive start that is at rest, and is not the point."""
    q.require_smooth()
    other = q.inside & limit_sets.at_rest(q) & ~(q.at_point if q.point else sp.false)
    if q.always(exists((q.x, q.y), other)):
        return "Some other positive start is an equilibrium, and stays where it is."
    raise Undecided("no other positive equilibrium was found")


def _dies_out(q: Quadrant) -> str:
    """An equilibrium on an axis, whose stable manifold holds a positive start."""
    for point in dict.fromkeys(formulas(q.model)):
        with suppress(Undecided):
            about = q.where(sp.true, point)
            about.require_rest()
            (f_x, f_y), (g_x, g_y) = about.matrix.tolist()
            px, py = about.point
            falls = [(px, py, f_x, f_y), (py, px, g_y, g_x)]
            on_axis = [sp.Eq(p, 0) & sp.Eq(cross, 0) & (own < 0) for p, _, own, cross in falls]
            beside = ((other > 0) & fall for (_, other, _, _), fall in zip(falls, on_axis))
            if about.always(sp.Or(*beside, sp.And(*on_axis))):
                return (
                    f"At {math(point)} the Jacobian is ${latex(about.matrix)}$, "
                    "so an absent species has a negative growth rate, and some positive start "
                    "tends there."
                )
    raise Undecided("no positive start was shown to lose a species")


def _no_single_limit(q: Quadrant) -> Certificate | str:
    """A positive equilibrium that does not attract every positive start."""
    for about in limit_sets.positive_rests(q):
        with suppress(Undecided):
            if about.always(determinant(about.matrix) < 0):
                return f"{math(about.point)} is a saddle."
            if about.always((trace := factor(about.matrix.trace())) > 0):
                return f"At {math(about.point)} the trace is {math(trace)} > 0."
            return stays_away(about)
    raise Undecided("no positive equilibrium was shown to miss a start")


def stays_away(q: Quadrant) -> Certificate | str:
    """A positive solution that does not tend to the point."""
    q.require_rest()  # a rounded point would differ from the equilibrium that it stands for
    return either(partial(stability, wanted=["center"]), bounds.blow_up, _rests_elsewhere)(q)


prove_bounded = lemma(either(bounds.bounded, partial(_descends, strict=False)))
prove_permanent = either(permanence, _descends)
prove_no_cycles = either(limit_sets.no_cycles, _descends)
lasts = either(bounds.bounded, _rests_elsewhere)
not_permanent = either(limit_sets.never_rests, _dies_out, bounds.blow_up)
never_settles = either(limit_sets.never_rests, _no_single_limit, _dies_out, limit_sets.cycle)


def opposite(condition: Boolean) -> Boolean:
    """That `condition` fails, without the ties, where the theorems seldom hold."""
    return opened((~condition).to_nnf(False))


def may_coexist(q: Quadrant) -> Iterator[Boolean]:
    """Guesses at when the system is permanent: the absent species invades each equilibrium on an
    axis. Then also that the one inside is positive, or that a species always rises when rare."""
    found = [p for p in dict.fromkeys(formulas(q.model)) if not any(q.always(c < 0) for c in p)]
    inside, quantities = [point for point in found if 0 not in point], []
    for i, (x, f, y, _) in enumerate(q.sides()):
        if (growth := q.per_head(f, x, y > 0)) is not None:
            for level in (p[1 - i] for p in found if p[i] == 0 and p[1 - i] != 0):
                quantities += [level, growth.xreplace({y: level})]
    extras = [[], inside[0]] if len(inside) == 1 else [[]]
    for x, f, y, _ in q.sides():
        if q.per_head(f, x) is None and (least := q.least_per_head(f, x)) is not None:
            extras.append([least.xreplace({y: sp.S.Zero})])
    for wanted in ([*extra, *quantities] for extra in extras):
        if not sp.Tuple(*wanted).has(*UNDEFINED) and sum(map(size, wanted)) <= LONGEST_GUESS:
            yield signs(wanted, sp.Gt, q.given)


def may_settle(q: Quadrant, side: int = -1) -> Iterator[Boolean]:
    """The same guesses, with a trace of this sign at the positive equilibrium."""
    for guess in may_coexist(q):
        with suppress(Undecided):
            for about in limit_sets.positive_rests(q.where(guess)):
                trace = about.matrix.trace()
                if size(trace) <= LONGEST_GUESS:
                    yield guess & signs([side * trace], sp.Gt, about.given)
        yield guess
