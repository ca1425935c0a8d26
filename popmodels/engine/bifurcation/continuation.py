"""Following a curve of three equations in two species and two parameters.

In those four coordinates a bifurcation curve is smooth, even where its shadow in the plane of the
parameters has a cusp. Each step goes along the tangent, and Newton's method takes the shortest way
back to the curve. A place is (x, y, first parameter, second), and an array has one in each column.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ..algebra.numeric import vectorize
from .ranges import Range

# A length of 1 is the whole range of a parameter, or so many factors of e in a species.
SPECIES_LENGTH = 20
LONGEST_STEP = 0.01
SHORTEST_STEP = 1e-8  # a curve is followed this near to its end
CLOSEST_KEPT = 1e-4  # the steps shrink toward an end, and would crowd it with places
BEND = 2e-4  # how far a step may land from the curve; a chord then strays a quarter of that
TURN = 0.15  # the same as a share of the step, so that a short one cannot leap to another curve
GROWTH = 1.4  # of a step that missed by under half as much: the miss grows with its square
CLOSING = 0.6  # a loop is closed if its start is this share of a step from that step's middle
MOST_STEPS = 3000  # ten times what Bazykin's fold takes, with its two cusps
MOST_ITERATIONS = 40  # where branches cross, each only halves the error
SETTLED = 1e-8  # a last step of Newton's method, which leaves the square of that at a simple root
LONGEST_CORRECTION = 0.04  # less than a species' own size
SINGULAR = 1e-11  # of the largest singular value; the slopes have no more digits
DIFFERENCE = 1e-5  # a relative step for central differences, which balances their two errors
ZERO = 1e-10  # a species below this share of its least size is rounding error
SAME = 1e-5  # places nearer than this lie on one curve
HALVINGS = 27  # of a step, to place a point to ten digits
_NUDGES = DIFFERENCE * np.hstack([np.zeros((4, 1)), np.eye(4), -np.eye(4)])

Test = Callable[[np.ndarray], np.ndarray]  # gives a number, or a truth, for each place


@dataclass(frozen=True)
class Space:
    """How places are measured. A coordinate's size is never taken to be below its `least`."""

    symbols: tuple[sp.Symbol, ...]
    ranges: tuple[Range, Range]
    least: np.ndarray

    def sizes(self, places: np.ndarray) -> np.ndarray:
        return abs(places) + self.least[:, None]

    def units(self, places: np.ndarray) -> np.ndarray:
        """What a length of 1 is, in each coordinate."""
        units = SPECIES_LENGTH * self.sizes(places)
        units[2] = self.ranges[0].width_at(places[2])
        units[3] = self.ranges[1].width_at(places[3])
        return units

    def distances(self, places: np.ndarray, others: np.ndarray) -> np.ndarray:
        return np.linalg.norm((places - others) / self.units(others), axis=0)

    def shares(self, places: np.ndarray) -> np.ndarray:
        """How far along its range each parameter lies."""
        return np.array([span.share(row) for span, row in zip(self.ranges, places[2:])])

    def function(self, expr: sp.Basic) -> Test:
        compiled = vectorize(self.symbols, [expr])
        return lambda places: compiled(*places)[0]


class System:
    """Three equations, whose zeros in `space` are curves."""

    def __init__(self, equations: Sequence[sp.Expr], space: Space) -> None:
        self.space = space
        self._values = vectorize(space.symbols, equations)

    def settle(self, starts: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """The place on a curve nearest each start, and its tangent. NaN if none is in `reach`."""
        found = np.full(starts.shape, np.nan)
        tangents = found.copy()
        places = starts
        index = np.arange(starts.shape[1])
        for _ in range(MOST_ITERATIONS):
            if not len(index):
                break
            units = self.space.units(places)
            steps, along = self._newton(places, units)
            lengths = np.linalg.norm(steps, axis=0)
            places = places - units * steps / np.maximum(1, lengths / LONGEST_CORRECTION)
            near = self.space.distances(places, starts[:, index]) <= reach
            done = near & (lengths <= SETTLED)
            found[:, index[done]] = places[:, done]
            tangents[:, index[done]] = along[:, done]
            places = places[:, near & ~done]
            index = index[near & ~done]
        species = found[:2]
        species[abs(species) < ZERO * self.space.least[:2, None]] = 0
        return found, tangents

    def _newton(self, places: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shortest steps that solve the linearized equations, and the way that is left free."""
        sizes = self.space.sizes(places)
        values = self._values(*(places[:, None] + _NUDGES[..., None] * sizes[:, None]))
        slopes = (values[:, 1:5] - values[:, 5:]) * units / (2 * DIFFERENCE * sizes)
        scales = np.linalg.norm(slopes, axis=1) + np.finfo(float).tiny
        matrices = (slopes / scales[:, None]).transpose(2, 0, 1)
        residuals = (values[:, 0] / scales).T
        undefined = ~np.isfinite(matrices).all(axis=(1, 2))
        undefined |= _jumps(values[2])
        matrices[undefined] = 0
        left, singular, right = np.linalg.svd(matrices)
        parts = np.einsum("nij,ni->nj", left, residuals) / np.maximum(singular, SINGULAR)
        steps = np.einsum("nj,njk->kn", parts, right[:, :3])
        steps[:, undefined] = np.nan
        return steps, right[:, 3].T

    def where_zero(self, test: Test, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """The place between two neighbors on a curve at which `test` changes sign."""
        low, high = one[:, None], other[:, None]
        positive = test(low) > 0
        for _ in range(HALVINGS):
            middle, _ = self.settle((low + high) / 2, LONGEST_STEP)
            if np.isnan(middle).any():
                break
            if (test(middle) > 0) == positive:
                low = middle
            else:
                high = middle
        return (low + high)[:, 0] / 2


def _jumps(values: np.ndarray) -> np.ndarray:
    """Where a function leaps between its nudges, as a determinant does at a kink of the rates.

    Its differences would pass for a steep slope there, and any value for one near zero.
    """
    middle, ahead, behind = values[0], values[1:5], values[5:]
    bends = np.linalg.norm(ahead + behind - 2 * middle, axis=0)
    return bends > np.linalg.norm(ahead - behind, axis=0) / 2


@dataclass(frozen=True)
class Track:
    """Places in order along one curve of a system."""

    system: System
    places: np.ndarray
    closed: bool

    def holds(self, places: np.ndarray) -> np.ndarray:
        """Which of these places lie on the track."""
        space = self.system.space
        gaps = [space.distances(self.places, place[:, None]).min() for place in places.T]
        near = np.array(gaps) < LONGEST_STEP
        near[near] = np.isfinite(self.system.settle(places[:, near], SAME)[0][0])
        return near

    def overshot(self) -> np.ndarray:
        """The places, with each end moved a little outward if the curve goes on there."""
        if self.closed or self.places.shape[1] < 2:
            return self.places
        ends, inner = self.places[:, [0, -1]], self.places[:, [1, -2]]
        lengths = self.system.space.distances(inner, ends)
        beyond, _ = self.system.settle(ends + (ends - inner) * CLOSEST_KEPT / lengths, CLOSEST_KEPT)
        places = self.places.copy()
        places[:, [0, -1]] = np.where(np.isnan(beyond), ends, beyond)
        return places


def follow(system: System, start: np.ndarray, tangent: np.ndarray, admits: Test) -> Track:
    """The curve through `start`, both ways, for as long as `admits` holds."""
    forward, closed = _walk(system, start[:, None], tangent[:, None], admits)
    backward = [] if closed else _walk(system, start[:, None], -tangent[:, None], admits)[0]
    places = [*backward[::-1], start[:, None], *forward]
    kept, rest = places[:1], places[1:]
    for place in rest[:-1]:
        if system.space.distances(np.hstack([kept[-1], rest[-1]]), place).min() > CLOSEST_KEPT:
            kept.append(place)
    return Track(system, np.hstack(kept + rest[-1:]), closed)


def _walk(
    system: System, start: np.ndarray, tangent: np.ndarray, admits: Test
) -> tuple[list[np.ndarray], bool]:
    """The places after `start` in one direction, and whether they come back to it."""
    space = system.space
    places: list[np.ndarray] = []
    here = start
    step = LONGEST_STEP / 4
    may_grow = True
    for _ in range(MOST_STEPS):
        if step < SHORTEST_STEP:
            break
        guess = here + step * tangent * space.units(here)
        if len(places) > 2 and space.distances(start, (here + guess) / 2)[0] < CLOSING * step:
            return [*places, start], True
        reach = max(min(BEND, TURN * step), SETTLED)
        there, along = system.settle(guess, reach)
        advances = space.distances(there, here)[0] > step / 2  # not so for NaN
        if not advances or not admits(there)[0]:
            step /= 2
            may_grow = False
            continue
        places.append(there)
        here = there
        tangent = along if np.vdot(along, tangent) > 0 else -along
        if may_grow and space.distances(there, guess)[0] < reach / 2:
            step = min(GROWTH * step, LONGEST_STEP)
        may_grow = True
    return places, False
