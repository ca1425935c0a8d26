"""One solution, stepped by LSODA, in the shape that the rules for arrays expect."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq

from ..equilibria.branches import Branches
from ..model.model import Model
from .batch import Batch
from .chart import Chart
from .flow import Flow
from .integrate import steps

MAX_STEPS = 100_000  # a few seconds
ENDLESS = 1e200  # rescaled time; the approach to a degenerate point can take any power of ten
CHATTER = 1e-12  # a step that is this part of the time so far is idle
MOST_IDLE = 1000  # so many idle steps in a row get nowhere
LONG_WAIT = 1e9  # rescaled time; after so long, ordinary steps would be taken for that chatter
STRIDE = 8  # LSODA steps between looks at the rules: about as far as one step of DOP853 goes


class _Stride(NamedTuple):
    """Where a few steps have led."""

    state: list[float]
    slope: list[float]
    length: float
    landed: bool


class StiffCase(Batch):
    """One case whose steps LSODA takes, on plain floats. It starts `nudge` across its orbit."""

    def __init__(
        self, model: Model, chart: Chart, known: Branches, nudge: float, tolerance: float
    ) -> None:
        start = np.array(chart.start)[:, None]
        no_values = np.empty((0, 1))
        super().__init__(Flow.around(model, start, no_values, known), start, tolerance)
        self.chart = chart
        sizes = np.where(self.coordinates.logged, 1, abs(self.point).max())
        along = self.slope[:2] / sizes
        across = np.array([-along[1], along[0]]) / np.hypot(*along) * sizes
        offset = np.where(self.coordinates.moving, np.nan_to_num(nudge * across), 0)
        self.restart(self.open, self.state + np.vstack([offset, [0]]))

    def restart(self, chosen: np.ndarray, state: np.ndarray) -> None:
        if chosen[0]:
            super().restart(chosen, state)
            self.run = self.strides()

    def advance(self) -> None:
        stride = next(self.run, None)
        if stride is None:
            self.move(self.state, self.slope, np.zeros(1))
            self.stalled = True
            return
        state = np.array(stride.state)[:, None]
        slope = np.array(stride.slope)[:, None]
        self.move(state, slope, np.array([stride.length]))
        self.landed[0] = stride.landed
        self.stalled = self.steps >= MAX_STEPS

    def field(self) -> Callable[[float, Sequence[float]], list[float]]:
        """`Flow.slope` on floats, as LSODA takes it."""
        velocity = self.chart.velocity
        unit = self.flow.unit.item()
        per_length_x, per_length_y = self.coordinates.per_length[:, 0].tolist()
        per_range_x, per_range_y = self.coordinates.per_range[:, 0].tolist()

        def slope(_: float, z: Sequence[float]) -> list[float]:
            u, v = velocity(z)
            u /= unit
            v /= unit
            size = math.hypot(1, per_range_x * z[0], per_range_y * z[1])
            pace = size / math.hypot(size, per_length_x * u, per_length_y * v)
            return [u * pace, v * pace, pace]

        return slope

    def strides(self) -> Iterator[_Stride]:
        """A stride ends after a few steps, or sooner at a turn or a landing."""
        field = self.field()
        state = self.state[:, 0].tolist()
        last_slope = self.slope[:, 0].tolist()
        last_time = 0.0
        idle = 0
        for solver in steps(self.chart, field, state, ENDLESS, self.tolerance.item()):
            self.steps += 1
            before = state
            state = solver.y.tolist()
            level = self.level.item()
            landed = before[0] < level <= state[0]
            time, z = _crossing(solver, level) if landed else (solver.t, state)
            slope = field(time, z)
            turned = slope[0] * last_slope[0] < 0 or slope[1] * last_slope[1] < 0
            if landed or turned or self.steps % STRIDE == 0 or self.moved_far(z):
                yield _Stride(z, slope, time - last_time, landed)
                last_time = time
                last_slope = slope
            idle = idle + 1 if solver.step_size < CHATTER * time else 0
            if time > LONG_WAIT and solver.step_size < time / LONG_WAIT:
                self.run = self.strides()  # from a time of zero, where short steps are not lost
                break
            if idle > MOST_IDLE:
                break
        yield _Stride(state, field(last_time, state), 0.0, landed=False)

    def moved_far(self, z: list[float]) -> bool:
        """Whether a coordinate has changed by half since the rules last looked.

        A logarithm, which may be near zero, must also have changed by one e-fold.
        """
        rows = zip(z, self.state[:, 0].tolist(), self.chart.logged)
        return any(abs(new - old) > max(abs(old) / 2, 1 if log else 0) for new, old, log in rows)


def _crossing(solver: LSODA, level: float) -> tuple[float, list[float]]:
    """The time and the state at which the last step took the first coordinate up to `level`."""
    path = solver.dense_output()
    time = solver.t
    if path(solver.t_old)[0] < level < path(time)[0]:
        time = brentq(lambda s: path(s)[0] - level, solver.t_old, time, xtol=np.spacing(time))
    elif path(time)[0] > level:
        time = solver.t_old
    return time, [level, *path(time)[1:]]
