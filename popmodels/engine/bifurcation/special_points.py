"""The Bogdanov-Takens points and the cusps on a fold curve."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ..model.model import Model
from .continuation import SAME, System, Test, Track
from .tracing import Tracer

DIGITS = 9  # of a special point; central differences leave no more
ON_THE_EDGE = 1e-7  # of a range: a special point no farther outside it counts as inside
STANDSTILL = 1e-5  # the share of a fold's tangent that lies in the parameters, at a cusp
ROUNDED_AWAY = 1e-3  # a coordinate below this share of its least size is zero


@dataclass(frozen=True)
class SpecialPoint:
    """A point of a fold curve, at `values` of the parameters, with the species at `point`."""

    kind: str  # bogdanov-takens or cusp
    values: tuple[float, float]
    point: tuple[float, float]


def special_points(tracer: Tracer, fold: Track) -> Iterator[SpecialPoint]:
    """Where the second eigenvalue of a fold is zero too, and where its curve turns back."""
    model = tracer.model
    system = fold.system
    places = fold.overshot()
    trace = system.space.function(model.jacobian.trace())
    found = []
    for i in np.flatnonzero(np.diff(trace(places) > 0)):
        place = system.where_zero(trace, places[:, i], places[:, i + 1])
        if _is_bogdanov_takens(model, place):
            found.append(("bogdanov-takens", place))
    tangents = _tangents(system, places, np.gradient(places, axis=1) / system.space.units(places))
    reverses = (tangents[2:, :-1] * tangents[2:, 1:]).sum(axis=0) < 0
    for i in np.flatnonzero(reverses):
        place = system.where_zero(_onward(system, tangents[:, [i]]), places[:, i], places[:, i + 1])
        if np.linalg.norm(_tangents(system, place[:, None], tangents[:, [i]])[2:]) < STANDSTILL:
            found.append(("cusp", place))
    for kind, place in found:
        place[abs(place) < ROUNDED_AWAY * system.space.least] = 0
        if tracer.admits(place[:, None], ON_THE_EDGE)[0]:
            x, y, first, second = (float(f"{value:.{DIGITS}g}") for value in place)
            yield SpecialPoint(kind, (first, second), (x, y))


def _tangents(system: System, places: np.ndarray, forward: np.ndarray) -> np.ndarray:
    """The tangents at places on a curve, each pointing roughly as `forward` does."""
    _, tangents = system.settle(places, SAME)
    return tangents * np.sign((tangents * forward).sum(axis=0))


def _onward(system: System, tangent: np.ndarray) -> Test:
    """How fast the parameters move in the direction that they have at `tangent`."""
    return lambda places: (_tangents(system, places, tangent)[2:] * tangent[2:]).sum(axis=0)


def _is_bogdanov_takens(model: Model, place: np.ndarray) -> bool:
    """Whether two zero eigenvalues here can give rise to a cycle.

    They cannot on an axis that orbits keep to, or if one species ignores the other.
    """
    for species, other, rate, size in zip(model.species, model.species[::-1], model.rates, place):
        if not rate.has(other) or (size == 0 and rate.xreplace({species: sp.S.Zero}) == 0):
            return False
    return True
