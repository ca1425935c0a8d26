"""One solution, stepped by LSODA, in the shape that the rules for arrays expect."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq

from ..equilibria.branches import Branches
from ..model.model import Model
from .cases import Cases
from .chart import Chart
from .integrate import steps

MAX_STEPS = 100_000  # a few seconds
ENDLESS = 1e200  # rescaled time; the approach to a degenerate point can take any power of ten
CHATTER, MOST_IDLE = 1e-12, 1000  # so many steps, each this part of the time so far, get nowhere
LONG_WAIT = 1e9  # rescaled time; after so long, ordinary steps would be taken for that chatter
STRIDE = 8  # LSODA steps between looks at the rules: about as far as one step of DOP853 goes


class StiffCase(Cases):
    """One case whose steps LSODA takes, on plain floats."""

    def __init__(
        self, model: Model, chart: Chart, known: Branches, nudge: float, tol: float
    ) -> None:
        super().__init__(model, np.array(chart.start)[:, None], np.empty((0, 1)), known, tol)
        self.plain, sizes = chart, np.where(self.logged, 1, abs(self.point).max())
        along = self.slope[:2] / sizes
        across = np.array([-along[1], along[0]]) / np.hypot(*along) * sizes * self.moving
        self.restart(self.open, self.state + np.vstack([np.nan_to_num(nudge * across), [0]]))

    def restart(self, chosen: np.ndarray, state: np.ndarray) -> None:
        if chosen[0]:
            super().restart(chosen, state)
            self.run = self.strides()

    def advance(self) -> None:
        if stride := next(self.run, None):
            self.move(*(np.array(part)[..., None] for part in stride))
        else:
            self.move(self.state, self.slope, np.zeros(1))
        self.stalled[0] = not stride or self.steps >= MAX_STEPS

    def strides(self) -> Iterator[tuple[list[float], list[float], float]]:
        """The state, its slope and the time taken, after a few steps or at a turn or a landing."""
        unit = self.unit.item()
        (a, b), (c, d) = self.per_length[:, 0].tolist(), self.per_range[:, 0].tolist()

        def field(_: float, z: Sequence[float]) -> list[float]:  # `Cases.field`, on floats
            u, v = (rate / unit for rate in self.plain.velocity(z))
            size = math.hypot(1, c * z[0], d * z[1])
            pace = size / math.hypot(size, a * u, b * v)
            return [u * pace, v * pace, pace]

        state, slope = self.state[:, 0].tolist(), self.slope[:, 0].tolist()
        time, idle, self.landed[0] = 0.0, 0, False
        for solver in steps(self.plain, field, state, ENDLESS, self.tolerance.item()):
            self.steps += 1
            now, before, state = solver.t, state, solver.y.tolist()
            z, level = state, self.level.item()
            if landed := before[0] < level <= state[0]:
                now, z = _crossing(solver, level)
            new = field(now, z)
            turned = new[0] * slope[0] < 0 or new[1] * slope[1] < 0
            if landed or turned or self.steps % STRIDE == 0 or self.moved_far(z):
                self.landed[0] = landed
                yield z, new, now - time
                time, slope, self.landed[0] = now, new, False
            idle = idle + 1 if solver.step_size < CHATTER * now else 0
            if now > LONG_WAIT and solver.step_size < now / LONG_WAIT:
                self.run = self.strides()  # from a time of zero, where short steps are not lost
                break
            if idle > MOST_IDLE:
                break
        yield state, field(time, state), 0.0

    def moved_far(self, z: list[float]) -> bool:
        """Whether a coordinate has changed by half since the rules last looked.

        A logarithm, which may be near zero, must also have changed by one e-fold.
        """
        rows = zip(z, self.state[:, 0].tolist(), self.plain.logged)
        return any(abs(new - old) > max(abs(old) / 2, 1 if log else 0) for new, old, log in rows)


def _crossing(solver: LSODA, level: float) -> tuple[float, list[float]]:
    """The time and the state at which the last step took the first coordinate up to `level`."""
    path, time = solver.dense_output(), solver.t
    if path(solver.t_old)[0] < level < path(time)[0]:
        time = brentq(lambda s: path(s)[0] - level, solver.t_old, time, xtol=np.spacing(time))
    elif path(time)[0] > level:
        time = solver.t_old
    return time, [level, *path(time)[1:]]
