"""The searches that prove or disprove each theorem by trying several certificates."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import sympy as sp

from ..algebra.expressions import determinant
from ..logic.prover import Undecided, exists
from ..stability.common_zeros import families
from . import bounds, limit_sets
from .local import lyapunov, stability
from .quadrant import Quadrant

STATEMENTS = {
    "bounded": "every positive start stays bounded",
    "no cycles": "no positive start lies on a cycle",
    "attracts all": "every positive start tends to {}",
    "blows up": "every positive start blows up in finite time",
}


def _interior(q: Quadrant) -> Iterator[Quadrant]:
    """The system about each equilibrium that is rational in the parameters and always positive."""
    for family in families(q.model) if q.model.is_rational else ():
        if family.polynomial.degree() == 1:
            point = [sp.factor(c) for c in family.at_root(-family.polynomial.monic().TC())]
            if all(q.is_smooth(c) and q.always(c > 0) for c in point):
                yield Quadrant(q.model, q.given, point, q.effort)


def prove_bounded(q: Quadrant) -> str:
    """A trapping region, or else a level curve of a Lyapunov function."""
    try:
        return bounds.bounded(q)
    except Undecided:
        for about in _interior(q):
            if found := lyapunov(about, strict=False):
                return found
        raise


def cycle(q: Quadrant) -> str:
    """A center, or a repeller that leaves bounded solutions nothing else to tend to."""
    for about in _interior(q):
        with suppress(Undecided):
            return stability(about, ["center"])
        with suppress(Undecided):
            about.require_rest()
            matrix = q.model.jacobian_at(about.point)
            if about.always((determinant(matrix) > 0) & (matrix.trace() > 0)):
                steps = f"{limit_sets.others_repel(about)} {bounds.bounded(q)}"
                return f"{steps} The point repels, so by Poincaré–Bendixson there is a cycle."
    raise Undecided("no cycle was found")


def _rests_elsewhere(q: Quadrant) -> str:
    """A positive start that is at rest, and is not the point."""
    other = q.inside & q.at_rest & ~(q.at_point if q.point else sp.false)
    if q.is_smooth(sp.Tuple(q.f, q.g), q.inside) and q.always(exists((q.x, q.y), other)):
        return "Some other positive start is an equilibrium, and stays where it is."
    raise Undecided("no other positive equilibrium was found")


def stays_away(q: Quadrant) -> str:
    """A positive solution that does not tend to the point."""
    q.require_rest()  # a rounded point would differ from the equilibrium that it stands for
    for search in (partial(stability, wanted=["center"]), bounds.blow_up):
        with suppress(Undecided):
            return search(q)
    return _rests_elsewhere(q)


def lasts(q: Quadrant) -> str:
    """A positive solution that lasts for ever."""
    with suppress(Undecided):
        return bounds.bounded(q)
    return _rests_elsewhere(q)
