"""The vector field of many cases at once, in the coordinates in which they are followed.

A state has three rows: the two coordinates of `Chart`, and t. The independent variable is time
rescaled by the size of the field, so that a blow-up is an ordinary integration in which t
converges. The last axis of every array runs over the cases.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np
import sympy as sp

from ..algebra.intervals import Interval
from ..algebra.numeric import compile_expressions
from ..equilibria.branches import Branches
from ..model.model import Model
from .chart import chart_rates

LOG_RANGE = 700.0  # a logarithm beyond this is out of range, so only its relative speed counts
LEAST_SIZE = 1e-6  # errors are relative down to this part of a population's scale


@lru_cache(maxsize=256)
def compiled(model: Model, exprs: tuple[sp.Expr, ...]) -> Callable[..., Any]:
    """Formulas as a function of the two populations and the parameters."""
    return compile_expressions((*model.species, *model.parameters), exprs)


def of_cases(array: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """An array's part for these cases. As in broadcasting, a single column is shared by all."""
    return array if array.shape[-1] == 1 else array.take(rows, axis=-1)


@dataclass(frozen=True)
class Coordinates:
    """`Chart` for arrays, with the scales by which lengths are measured."""

    logged: np.ndarray  # (2, 1); which species are followed by their logarithms
    signs: np.ndarray  # (2, n); of the starts
    moving: np.ndarray  # (2, n); false for a logged species that is absent
    scale: np.ndarray  # (2, n); the largest size among the start and the equilibria
    per_length: np.ndarray  # (2, n); turns a speed into e-folds, or into scales
    per_range: np.ndarray  # (2, n); turns a coordinate into a part of its usual range
    all_logged: bool  # these two spare work in the commonest case
    all_positive: bool

    @classmethod
    def around(cls, model: Model, starts: np.ndarray, known: Branches) -> Self:
        logs, _ = chart_rates(model)
        logged = np.array(logs)[:, None]
        farthest_equilibrium = np.fmax.reduce(abs(known.points), initial=0)
        largest = np.fmax(abs(starts), farthest_equilibrium)
        of_either = np.where(largest.any(axis=0), largest.max(axis=0), 1)
        scale = np.where(largest > 0, largest, of_either)
        per_length = np.where(logged, 1, 1 / scale)
        return cls(
            logged=logged,
            signs=np.sign(starts),
            moving=~(logged & (starts == 0)),
            scale=scale,
            per_length=per_length,
            per_range=np.where(logged, 1 / LOG_RANGE, per_length),
            all_logged=all(logs),
            all_positive=bool((starts > 0).all()),
        )

    def of_cases(self, rows: np.ndarray) -> Self:
        return replace(
            self,
            signs=of_cases(self.signs, rows),
            moving=of_cases(self.moving, rows),
            scale=of_cases(self.scale, rows),
            per_length=of_cases(self.per_length, rows),
            per_range=of_cases(self.per_range, rows),
        )

    def chart(self, point: np.ndarray) -> np.ndarray:
        """The coordinates of populations: NaN for those that the solution can never have."""
        logs = np.where(self.moving, np.log(point * self.signs), 0)
        logs = np.where(np.isfinite(logs), logs, np.nan)
        return np.where(self.logged, logs, point)

    def populations(self, state: np.ndarray) -> np.ndarray:
        grown = np.exp(state[:2])
        if not self.all_positive:
            grown *= self.signs
        return grown if self.all_logged else np.where(self.logged, grown, state[:2])

    def sizes(self, state: np.ndarray) -> np.ndarray:
        """What the errors of the two coordinates are relative to."""
        size = abs(state[:2])
        return np.where(self.logged, 1 + size / LOG_RANGE, LEAST_SIZE * self.scale + size)


@dataclass(frozen=True)
class Flow:
    """A model with the parameter values of each case, in rescaled time."""

    model: Model
    values: np.ndarray  # (p, n)
    coordinates: Coordinates
    rates: Callable[..., Any]  # per capita for a logged species
    unit: np.ndarray  # (n,); the state's t is the true time multiplied by this
    gain: np.ndarray  # (2, n); turns the rates into that unit, and into zero for an absent species

    @classmethod
    def around(cls, model: Model, starts: np.ndarray, values: np.ndarray, known: Branches) -> Self:
        """Time is counted in units of the quickest motion at the start or beside an equilibrium."""
        coordinates = Coordinates.around(model, starts, known)
        rates = compiled(model, chart_rates(model)[1])
        velocity = np.empty(starts.shape)
        velocity[0], velocity[1] = rates(*starts, *values)
        at_start = np.hypot(*(velocity * coordinates.moving * coordinates.per_length))
        trace, det = np.nan_to_num(known.invariants, posinf=0, neginf=0)
        at_equilibria = np.maximum(abs(trace), np.sqrt(abs(det))).max(axis=0, initial=0)
        quickest = np.maximum(at_start, at_equilibria)
        unit = np.where(quickest > 0, quickest, 1.0)
        return cls(model, values, coordinates, rates, unit, coordinates.moving / unit)

    def of_cases(self, rows: np.ndarray) -> Self:
        return replace(
            self,
            values=of_cases(self.values, rows),
            coordinates=self.coordinates.of_cases(rows),
            unit=of_cases(self.unit, rows),
            gain=of_cases(self.gain, rows),
        )

    def box(self, low: Any, high: Any, rows: Any = slice(None)) -> dict[sp.Symbol, Interval]:
        """Ranges of the two populations with the values of these cases, as `bounds` takes them."""
        ranges = dict(zip(self.model.species, zip(low, high)))
        for parameter, value in zip(self.model.parameters, self.values[:, rows]):
            ranges[parameter] = (value, value)
        return ranges

    def slope(self, state: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """The derivative of the state. It is written in place, as it is the hot spot.

        Time passes at the pace sqrt(size / (size + speed²)), where size = 1 + |coordinates|².
        """
        if out is None:
            out = np.empty_like(state)
        coordinates = self.coordinates
        point = coordinates.populations(state)
        out[0], out[1] = self.rates(point[0], point[1], *self.values)
        velocity = out[:2]
        velocity *= self.gain

        scaled = velocity if coordinates.all_logged else velocity * coordinates.per_length
        squares = np.square(scaled)
        total = squares[0] + squares[1]
        squares = np.square(state[:2] * coordinates.per_range, out=point)
        size = squares[0] + squares[1]
        size += 1
        total += size
        size /= total
        pace = np.sqrt(size, out=out[2])
        velocity *= pace
        return out


class PlainFlow(Flow):
    """The same in time that passes evenly, for a run to a given time."""

    def slope(self, state: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        if out is None:
            out = np.empty_like(state)
        out[0], out[1] = self.rates(*self.coordinates.populations(state), *self.values)
        out[:2] *= self.gain
        out[2] = 1
        return out
