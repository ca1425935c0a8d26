"""Guesses at the conditions under which a theorem holds. Each must still be proved."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..conditions.comparisons import opened, signs
from ..model.model import UNDEFINED
from ..solver.prover import Undecided
from .interior import formulas, size
from .quadrant import Quadrant
from .rests import positive_rests

LONGEST_CONDITION = 100  # characters, with one for each name: a longer one is of no use to a reader
LONGEST_GUESS = 30  # terms in a guessed condition: a longer one is too slow to shorten and to use


def opposite(condition: Boolean) -> Boolean:
    """That `condition` fails, without the ties, where the theorems seldom hold."""
    return opened((~condition).to_nnf(False))


def may_coexist(q: Quadrant) -> Iterator[Boolean]:
    """When the system may be permanent: the absent species invades each equilibrium on an axis.

    Then also that the one inside is positive, or that a species always rises when it is rare.
    """
    points = [p for p in dict.fromkeys(formulas(q.model)) if not any(q.always(c < 0) for c in p)]
    invasions = _invasions(q, points)
    extras: list[list[sp.Expr]] = [[]]
    inside = [point for point in points if 0 not in point]
    if len(inside) == 1:
        extras.append(list(inside[0]))
    for x, f, y, _ in q.sides():
        if q.per_head(f, x) is None and (least := q.least_per_head(f, x)) is not None:
            extras.append([least.xreplace({y: sp.S.Zero})])
    for extra in extras:
        wanted = extra + invasions
        if not sp.Tuple(*wanted).has(*UNDEFINED) and sum(map(size, wanted)) <= LONGEST_GUESS:
            yield signs(wanted, sp.Gt, q.given)


def _invasions(q: Quadrant, points: list[tuple[sp.Expr, sp.Expr]]) -> list[sp.Expr]:
    """The level of each species alone, and the growth rate of the other there."""
    found = []
    for x, f, y, _ in q.sides():
        growth = q.per_head(f, x, y > 0)
        if growth is None:
            continue
        for point in points:
            there = dict(zip((q.x, q.y), point))
            if there[x] == 0 and there[y] != 0:
                found += [there[y], growth.xreplace(there)]
    return found


def may_settle(q: Quadrant) -> Iterator[Boolean]:
    """The same guesses, with a negative trace at the positive equilibrium."""
    return _with_trace(q, -1)


def may_cycle(q: Quadrant) -> Iterator[Boolean]:
    """The same guesses, with a positive trace there."""
    return _with_trace(q, 1)


def _with_trace(q: Quadrant, sign: int) -> Iterator[Boolean]:
    for guess in may_coexist(q):
        with suppress(Undecided):
            for about in positive_rests(q.where(guess)):
                trace = about.matrix.trace()
                if size(trace) <= LONGEST_GUESS:
                    yield guess & signs([sign * trace], sp.Gt, about.given)
        yield guess
