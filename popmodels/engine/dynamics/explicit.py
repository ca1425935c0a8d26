"""Steps of Dormand and Prince's method of order 8, with a step size for each case."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import DOP853

from .batch import Batch
from .flow import Flow, of_cases

FIRST_STEP = 0.5  # the rescaled speed is about 1 at most, so this is half an e-fold
LEAST_STEP = 1e-9  # shorter steps mean a singularity
NEW_SHARE = 0.1  # errors are also relative to this part of a step's end, as it may begin at zero
LANDED = 1e-6  # the part of a step that a straight line may cover: its error is the square
# The usual control of the step size, as in Hairer's DOP853.
ORDER = 8
SAFETY = 0.9
MOST_SHRINK = 0.2
MOST_GROWTH = 5.0
THIRD_ORDER_WEIGHT = 0.01
NOT_ZERO = 1e-300  # keeps an error of zero from becoming 0/0


class ExplicitBatch(Batch):
    """A batch that is not stiff. Its levels are in the row `axis` of the state."""

    def __init__(self, flow: Flow, starts: np.ndarray, tolerance: float, axis: int = 0) -> None:
        super().__init__(flow, starts, tolerance)
        self.axis = axis
        self.step = np.full(len(self), FIRST_STEP)
        self.due = np.zeros(len(self), bool)  # has been below its level, and has not landed since

    def keep(self, rows: np.ndarray) -> None:
        super().keep(rows)
        self.step = of_cases(self.step, rows)
        self.due = of_cases(self.due, rows)

    def aim(self, chosen: np.ndarray, level: np.ndarray) -> None:
        super().aim(chosen, level)
        self.due &= ~chosen

    def restart(self, chosen: np.ndarray, state: np.ndarray) -> None:
        super().restart(chosen, state)
        self.due &= ~chosen

    def advance(self) -> None:
        """Try one step for each case. One whose error is too large stays, to try a shorter one."""
        gap = self.level - self.state[self.axis]
        rate = self.slope[self.axis]
        self.due |= gap > 0
        aiming = self.due & (rate > 0) & (gap < rate * self.step)  # by Newton's method
        step = np.where(aiming, np.maximum(gap / rate, -self.step), self.step)

        state, slope, estimates = dormand_prince(self.flow.slope, self.state, self.slope, step)
        error = self._error(state, estimates)
        good = error <= 1
        self.step = np.where(good & aiming, self.step, abs(step) * self._change(error))
        self.finish(~(self.step > LEAST_STEP))

        state = self._land(good, state, slope)
        state = np.where(good, state, self.state)
        slope = np.where(good, slope, self.slope)
        self.move(state, slope, np.where(good, step, 0))
        self.steps += 1

    def _error(self, state: np.ndarray, estimates: np.ndarray) -> np.ndarray:
        """The error of a step to `state`, in tolerances. `estimates` is overwritten."""
        larger = np.maximum(abs(self.state), NEW_SHARE * abs(state))
        estimates[:, :2] /= self.tolerance * self.coordinates.sizes(larger)
        estimates[:, 2] /= self.usual_tolerance * (1 + self.state[2])
        fifth, third = np.square(estimates).max(axis=1)
        return fifth / np.sqrt(fifth + THIRD_ORDER_WEIGHT * third + NOT_ZERO)

    def _change(self, error: np.ndarray) -> np.ndarray:
        """The factor for the next step, which does not grow just after a rejection."""
        most = np.where(self.last.length == 0, 1, MOST_GROWTH)
        wanted = SAFETY * error ** (-1 / ORDER)
        return np.minimum(np.fmax(wanted, MOST_SHRINK), most)

    def _land(self, good: np.ndarray, state: np.ndarray, slope: np.ndarray) -> np.ndarray:
        """The state, with the cases that have all but reached their level put exactly on it."""
        rest = (self.level - state[self.axis]) / slope[self.axis]
        self.landed = good & self.due & (abs(rest) < LANDED * self.step)
        if self.landed.any():
            state = np.where(self.landed, state + rest * slope, state)
            state[self.axis, self.landed] = self.level[self.landed]
            self.due &= ~self.landed
        return state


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
