"""One solution over time, or one orbit across a window, by LSODA."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import LSODA

from ..model.model import Model
from ..model.values import InputError
from .chart import LARGEST_LOG, LEAST_LOG, LEAST_SHARE, Chart, clear_of_walls, lost_at_a_wall

MAX_STEPS = 200_000  # several seconds
LARGEST = 1e300  # a trajectory ends before its populations overflow
LONGEST_RISE, PIECES = 5, 8  # a step in which a logarithm rises more is redone in so many pieces
ROUNDING = 1e-14  # times, or parts of a vector, that differ by this part are the same
TRAJECTORY_TOLERANCE = 1e-11  # a sweep prints ten digits
# An orbit is for drawing. Its lengths are in widths of the window.
ORBIT_TOLERANCE = 1e-8
ORBIT_STEPS, ORBIT_LENGTH = 5000, 15  # a longer one only inks over itself
ORBIT_TIME = 1e30  # so long that one of the other limits ends it
ORBIT_REACH = 1.5  # from the window's center: an orbit that turns nearer than this may come back
SEGMENT = 0.01  # a straight piece this short looks curved with its neighbors
RESTING = 1e-13  # the part of its greatest speed at which an orbit has arrived
SADDLE_OFFSET = 1e-5  # unseen, yet far above the tolerance


def steps(
    chart: Chart, field: Callable[..., Any], state: Sequence[float], end: float, rtol: float
) -> Iterator[LSODA]:
    """The solver after each of its steps, until `end`, a failure, a NaN or MAX_STEPS.

    The state is the chart's two coordinates. If `field` rescales time, the true time is a third.
    A rare species' logarithm rises in a straight line, along which LSODA can stride past the point
    where that species matters. Any step that multiplies one by over e^5 is redone in shorter ones.
    """
    if not all(map(math.isfinite, field(0.0, state))):
        return
    # Absolute tolerances that make `rtol` relative for every population, and for the time.
    size = min([1.0, *(abs(value) for value in chart.start if value)])
    atol = [rtol if log else LEAST_SHARE * rtol * size for log in chart.logged]
    atol += [LEAST_SHARE * rtol for _ in state[2:]]
    time, spans, solver = 0.0, [(end, math.inf)], None  # each span: its end, and its longest step
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda")  # callers report a failure in their own words
        for _ in range(MAX_STEPS):
            until, longest = spans[-1]
            solver = solver or LSODA(
                field, time, state, until, max_step=longest, rtol=rtol, atol=atol
            )
            solver.step()
            new = solver.y.tolist()
            if solver.status == "failed" or not math.isfinite(sum(new)):
                return
            rises = (min(b, LARGEST_LOG) - max(a, LEAST_LOG) for a, b in zip(state, new))
            if any(log and rise > LONGEST_RISE for rise, log in zip(rises, chart.logged)):
                spans.append((solver.t, solver.step_size / PIECES))
                solver = None
                continue
            time, state = solver.t, new
            yield solver
            while spans and spans[-1][0] - time <= ROUNDING * time:
                spans, solver = spans[:-1], None
            if not spans:
                return


@dataclass(frozen=True)
class Trajectory:
    """Populations over time. `complete` is false if the solution could not be followed to t_end."""

    times: np.ndarray
    populations: np.ndarray  # one row for each species
    complete: bool


def trajectory(
    model: Model,
    start: Sequence[Any],
    t_end: Any,
    samples: int | None = 401,
    values: Mapping[str, Any] | None = None,
) -> Trajectory:
    """The solution at evenly spaced times from 0 to `t_end`, or for as long as it exists.

    With `samples=None` the solver's own steps are added, so that no brief spike is missed.
    """
    end = float(t_end)
    if not 0 < end < math.inf:
        raise InputError(f"t_end must be a finite positive number; got {t_end}.")
    model.restrictions_at(values or {})
    chart, grid = Chart(model, start, values), np.linspace(0, end, samples or 401)
    times, columns, done = [0.0], [np.array(chart.start)[:, None]], 1
    was_clear = clear_of_walls(model, np.array(chart.start), chart.numbers, TRAJECTORY_TOLERANCE)
    solvers = steps(chart, lambda _, z: chart.velocity(z), chart.origin, end, TRAJECTORY_TOLERANCE)
    for solver in solvers:
        here = np.array(chart.point(solver.y))
        if lost_at_a_wall(model, was_clear, here, chart.numbers, TRAJECTORY_TOLERANCE):
            break
        reached = int(np.searchsorted(grid, solver.t * (1 + 2 * ROUNDING), side="right"))
        if wanted := [*grid[done:reached], *([] if samples else [solver.t])]:
            columns.append(chart.points(solver.dense_output()(wanted)))
            times += wanted
            done = reached
        if solver.step_size < ROUNDING * solver.t and solver.status == "running":
            break
    populations = np.hstack(columns)
    kept = int(np.append(np.abs(populations).max(axis=0) < LARGEST, False).argmin())
    return Trajectory(np.array(times[:kept]), populations[:, :kept], end in times[:kept])


def orbit(
    model: Model, start: Sequence[Any], window: Sequence[Sequence[float]], backward: bool = False
) -> np.ndarray:
    """The path from `start` until it rests, leaves `window` or has crossed it many times."""
    chart, direction = Chart(model, start), -1.0 if backward else 1.0
    (left, right), (bottom, top) = window
    width, height = right - left, top - bottom
    path, length, fastest = [chart.start], 0.0, 0.0

    def field(_: float, z: Sequence[float]) -> list[float]:
        return [direction * rate for rate in chart.velocity(z)]

    for count, solver in enumerate(steps(chart, field, chart.origin, ORBIT_TIME, ORBIT_TOLERANCE)):
        x, y = chart.point(solver.y)
        stride = math.hypot((x - path[-1][0]) / width, (y - path[-1][1]) / height)
        if stride > 2 * SEGMENT:
            between = np.linspace(solver.t_old, solver.t, int(min(stride, 2) / SEGMENT) + 2)[1:-1]
            path += chart.points(solver.dense_output()(between)).T.tolist()
        path.append([x, y])
        speed = stride / solver.step_size if solver.step_size else math.inf
        length, fastest = length + stride, max(fastest, speed)
        away = max(abs(x - (left + right) / 2) / width, abs(y - (bottom + top) / 2) / height)
        resting = max(speed, *field(0, solver.y)) < RESTING * fastest
        if away > ORBIT_REACH or resting or length > ORBIT_LENGTH or count > ORBIT_STEPS:
            break
    return np.array(path).T


def separatrices(
    model: Model, saddle: Sequence[float], window: Sequence[Sequence[float]], stable: bool = True
) -> list[np.ndarray]:
    """The two branches of a saddle's stable or unstable manifold, each from the saddle outward."""
    matrix = model.jacobian.xreplace(dict(zip(model.species, map(sp.Float, saddle))))
    values, vectors = np.linalg.eig(np.array(matrix, float))
    vector = vectors[:, values.real.argmin() if stable else values.real.argmax()].real
    vector = np.where(np.abs(vector) < ROUNDING, 0.0, vector)
    offset = SADDLE_OFFSET * vector / np.abs(vector / np.ptp(np.array(window, float), axis=1)).max()
    return [orbit(model, np.add(saddle, side * offset), window, stable) for side in (1, -1)]
