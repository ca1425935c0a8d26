"""Many solutions that advance together as arrays, each with its own step.

The state is the coordinates of `Chart`, and t. The independent variable is time rescaled by the
size of the field, so that a blow-up is an ordinary integration in which t converges.

Every operation is elementwise over the cases: no result depends on a case's neighbors.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import DOP853

from ..algebra.intervals import Interval
from ..algebra.numeric import compile_expressions
from ..equilibria.branches import Branches
from ..model.model import Model
from .chart import chart_rates
from .endings import Fates

LOG_RANGE = 700.0  # a logarithm beyond this is out of range, so only its relative speed counts
FIRST_STEP = 0.5  # the rescaled speed is about 1 at most, so this is half an e-fold
LEAST_STEP = 1e-9  # shorter steps mean a singularity
LEAST_SIZE = 1e-6  # errors are relative down to this part of a population's scale
NEW_SHARE = 0.1  # and to this part of a step's end, since the step may begin at zero
LANDED = 1e-6  # the part of a step that a straight line may cover: its error is the square
SAFETY, MOST_SHRINK, MOST_GROWTH = 0.9, 0.2, 5.0  # the usual control of the step size
CLOSED_SHARE = 0.1  # settled cases are carried along until copying the rest is cheaper


@lru_cache(maxsize=256)
def compiled(model: Model, exprs: tuple[sp.Expr, ...]) -> Callable[..., Any]:
    """Formulas as a function of the two populations and the parameters."""
    return compile_expressions((*model.species, *model.parameters), exprs)


class Rule:
    """A test for one kind of ending. In its arrays, the last axis runs over the cases."""

    def note(self, cases: "Cases") -> None:
        """Look at the cases after a step, and `finish` those that have ended."""
        raise NotImplementedError


class Cases:
    """Solutions from `starts` (2, n) with the parameters `values` (p, n).

    A case that crosses `level` upward in the coordinate `axis` ends a step there, and is `landed`.
    """

    axis = 0

    def __init__(
        self, model: Model, starts: np.ndarray, values: np.ndarray, known: Branches, tol: float
    ) -> None:
        n, (logs, rates) = starts.shape[1], chart_rates(model)
        self.model, self.rates, self.values = model, compiled(model, rates), values
        self.logged, self.all_logged = np.array(logs)[:, None], all(logs)
        self.signs, self.moving = np.sign(starts), ~(self.logged & (starts == 0))
        self.all_positive = bool((starts > 0).all())
        largest = np.fmax(abs(starts), np.fmax.reduce(abs(known.points), initial=0))
        self.scale = np.where(largest > 0, largest, np.where(largest.any(0), largest.max(0), 1))
        # Speeds are in e-folds, or in scales; and relative to the coordinates once those are large.
        self.per_length = np.where(self.logged, 1, 1 / self.scale)
        self.per_range = np.where(self.logged, 1 / LOG_RANGE, self.per_length)
        self.state = np.vstack([self.chart(starts), np.zeros(n)])
        self.point = self.populations(self.state)
        # Time is counted in units of the quickest motion at the start or beside an equilibrium.
        velocity = np.array(np.broadcast_arrays(*self.rates(*starts, *values), starts[0])[:2])
        speed = np.hypot(*(velocity * self.moving * self.per_length))
        trace, det = np.nan_to_num(known.invariants, posinf=0, neginf=0)
        unit = np.maximum(speed, np.maximum(abs(trace), np.sqrt(abs(det))).max(axis=0, initial=0))
        self.unit = np.where(unit > 0, unit, 1.0)
        self.gain = self.moving / self.unit
        self.slope = self.field(self.state)
        self.tol, self.tolerance, self.step = tol, np.full(n, tol), np.full(n, FIRST_STEP)
        self.level, self.turn, self.steps = np.full(n, np.nan), np.zeros(n), 0
        self.taken = self.step
        self.due, self.landed, self.stalled = np.zeros((3, n), bool)
        self.result, self.index, self.open = Fates.undecided(n), np.arange(n), np.ones(n, bool)

    def chart(self, point: np.ndarray) -> np.ndarray:
        """The coordinates of populations: NaN for those that the solution can never have."""
        logs = np.where(self.moving, np.log(point * self.signs), 0)
        return np.where(self.logged, np.where(np.isfinite(logs), logs, np.nan), point)

    def populations(self, state: np.ndarray) -> np.ndarray:
        grown = np.exp(state[:2])
        if not self.all_positive:
            grown *= self.signs
        return grown if self.all_logged else np.where(self.logged, grown, state[:2])

    def box(self, low: Any, high: Any, rows: Any = slice(None)) -> dict[sp.Symbol, Interval]:
        """Ranges of the two populations with the values of these cases, as `bounds` takes them."""
        fixed = {p: (v, v) for p, v in zip(self.model.parameters, self.values[:, rows])}
        return dict(zip(self.model.species, zip(low, high))) | fixed

    def field(self, state: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """The derivative of the state in rescaled time. Written in place, as it is the hot spot."""
        out = np.empty_like(state) if out is None else out
        velocity, point = out[:2], self.populations(state)
        out[0], out[1] = self.rates(point[0], point[1], *self.values)
        velocity *= self.gain
        speed = np.square(velocity if self.all_logged else velocity * self.per_length)
        size = np.square(state[:2] * self.per_range, out=point)
        size, speed = size[0] + size[1], speed[0] + speed[1]
        size += 1
        speed += size
        size /= speed
        np.sqrt(size, out=out[2])
        velocity *= out[2]
        return out

    def sizes(self, state: np.ndarray) -> np.ndarray:
        """What the errors of the two coordinates are relative to."""
        size = abs(state[:2])
        return np.where(self.logged, 1 + size / LOG_RANGE, LEAST_SIZE * self.scale + size)

    def advance(self) -> None:
        """Try one step for each case. One whose error is too large stays, to try a shorter one."""
        gap, rate = self.level - self.state[self.axis], self.slope[self.axis]
        self.due |= gap > 0
        aiming = self.due & (rate > 0) & (gap < rate * self.step)  # by Newton's method
        step = np.where(aiming, np.maximum(gap / rate, -self.step), self.step)
        new, slope, errors = dormand_prince(self.field, self.state, self.slope, step)
        sizes = self.sizes(np.maximum(abs(self.state), NEW_SHARE * abs(new)))
        errors[:, :2] /= self.tolerance * sizes
        errors[:, 2] /= self.tol * (1 + self.state[2])
        fifth, third = np.square(errors).max(axis=1)
        error = fifth / np.sqrt(fifth + 0.01 * third + 1e-300)  # the blend of Hairer's DOP853
        good = error <= 1
        most = np.where(self.taken == 0, 1, MOST_GROWTH)  # no growth just after a rejection
        change = np.minimum(np.fmax(SAFETY * error ** (-1 / 8), MOST_SHRINK), most)
        self.step = np.where(good & aiming, self.step, abs(step) * change)
        self.finish(~(self.step > LEAST_STEP))
        rest = (self.level - new[self.axis]) / slope[self.axis]
        self.landed = good & self.due & (abs(rest) < LANDED * self.step)
        if self.landed.any():
            new = np.where(self.landed, new + rest * slope, new)
            new[self.axis, self.landed] = self.level[self.landed]
            self.due &= ~self.landed
        self.move(np.where(good, new, self.state), np.where(good, slope, self.slope), step * good)
        self.steps += 1

    def move(self, state: np.ndarray, slope: np.ndarray, taken: np.ndarray) -> None:
        """Accept a new state, and add up the angle through which the velocity has turned."""
        old, new = (s[:2] * self.per_length for s in (self.slope, slope))
        self.turn += np.arctan2(old[0] * new[1] - old[1] * new[0], (old * new).sum(axis=0))
        self.before, self.slope_before, self.taken = self.state, self.slope, taken
        self.state, self.slope, self.point = state, slope, self.populations(state)

    def restart(self, chosen: np.ndarray, state: np.ndarray) -> None:
        """Carry on from another state."""
        self.state = np.where(chosen, state, self.state)
        self.slope = np.where(chosen, self.field(self.state), self.slope)
        self.due &= ~chosen

    def finish(self, chosen: np.ndarray, kind: str = "undecided", **fields: Any) -> None:
        """Give the chosen cases a fate, unless they have one. A field is a text or an array."""
        rows = np.flatnonzero(chosen & self.open)
        if len(rows):
            self.open[rows], self.result.kind[self.index[rows]] = False, kind
            for name, value in fields.items():
                if not isinstance(value, str):
                    value = np.broadcast_to(value, (*value.shape[:-1], len(chosen)))[..., rows].T
                getattr(self.result, name)[self.index[rows]] = value

    def follow(self, rules: Sequence[Rule], most_steps: int) -> Fates:
        """Advance until the rules have settled every case. The rest get no reason."""
        while self.open.any() and self.steps < most_steps:
            if self.open.mean() < 1 - CLOSED_SHARE:
                n, kept = len(self.open), np.flatnonzero(self.open)
                for holder in (self, *rules):
                    for name, array in vars(holder).items():
                        if isinstance(array, np.ndarray) and array.shape[-1] == n:
                            setattr(holder, name, array.take(kept, axis=-1))
            self.advance()
            for rule in rules:
                rule.note(self)
        return self.result


def dormand_prince(
    field: Callable[..., np.ndarray], state: np.ndarray, slope: np.ndarray, step: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One step of order 8: the new state, its slope, and the error estimates of orders 5 and 3.

    The coefficients are attributes that SciPy does not document; a test watches them.
    """
    stages = np.empty((len(DOP853.B) + 1, *state.shape))
    stages[0] = slope

    def mix(weights: np.ndarray, rows: int = 3) -> np.ndarray:
        # Not a matrix product, whose rounding would depend on a case's place in the array.
        total = np.einsum("i,ijk->jk", weights, stages[: len(weights), :rows])
        total *= step
        return total

    for i in range(1, len(DOP853.B)):  # the field does not depend on t, the third row
        between = mix(DOP853.A[i, :i], 2)
        between += state[:2]
        field(between, stages[i])
    new = state + mix(DOP853.B)
    return new, field(new, stages[-1]), np.array([mix(DOP853.E5), mix(DOP853.E3)])
