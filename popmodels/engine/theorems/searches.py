"""The searches that prove or disprove each theorem by trying several certificates."""

from contextlib import suppress
from functools import partial

import sympy as sp

from ..algebra.expressions import determinant
from ..algebra.polynomials import factor
from ..algebra.typeset import math
from ..solver.prover import Undecided, exists
from .acyclic import no_cycles
from .bounds import bounded
from .certificate import Certificate
from .explosion import blow_up
from .limit_sets import cycle, descent
from .local import stability
from .permanence import permanence
from .quadrant import Quadrant, Search, lemma
from .rests import at_rest, axis_limits, never_rests, positive_rests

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


def descends(q: Quadrant, strict: bool = True) -> str:
    """A Lyapunov function about a positive equilibrium."""
    if found := descent(q, strict):
        return found
    raise Undecided("no Lyapunov function was found")


def rests_elsewhere(q: Quadrant) -> str:
    """A positive start that is at rest, and is not the point."""
    q.require_smooth()
    other = ~q.at_point if q.point else sp.true
    if q.always(exists((q.x, q.y), q.inside & at_rest(q) & other)):
        return "Some other positive start is an equilibrium, and stays where it is."
    raise Undecided("no other positive equilibrium was found")


def _dies_out(q: Quadrant) -> str:
    """An equilibrium on an axis that is the limit of a positive start."""
    for _, reason in axis_limits(q):
        return reason
    raise Undecided("no positive start was shown to lose a species")


def _ends_elsewhere(q: Quadrant) -> str:
    """The same, if that equilibrium is not the point."""
    for about, reason in axis_limits(q):
        pairs = zip(about.point, map(about.put, q.point))
        if about.always(sp.Or(*(sp.Ne(one, other) for one, other in pairs))):
            return reason
    raise Undecided("no positive start was shown to end at another equilibrium")


def _no_single_limit(q: Quadrant) -> Certificate | str:
    """A positive equilibrium that does not attract every positive start."""
    for about in positive_rests(q):
        if about.always(determinant(about.matrix) < 0):
            return f"{math(about.point)} is a saddle."
        trace = factor(about.matrix.trace())
        if about.always(trace > 0):
            return f"At {math(about.point)} the trace is {math(trace)} > 0."
        with suppress(Undecided):
            return _misses_a_start(about)
    raise Undecided("no positive equilibrium was shown to miss a start")


def stays_away(q: Quadrant) -> Certificate | str:
    """A positive solution that does not tend to the point."""
    q.require_rest()  # a rounded point would differ from the equilibrium that it stands for
    return either(_misses_a_start, _ends_elsewhere)(q)


_misses_a_start = either(partial(stability, wanted=["center"]), blow_up, rests_elsewhere)
prove_bounded = lemma(either(bounded, partial(descends, strict=False)))
prove_permanent = either(permanence, descends)
prove_no_cycles = either(no_cycles, descends)
lasts = either(bounded, rests_elsewhere)
not_permanent = either(never_rests, _dies_out, blow_up)
never_settles = either(never_rests, _no_single_limit, _dies_out, cycle)
