"""One solution over time, or one orbit across a window, by LSODA."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import LSODA

from ..model.inputs import parameter_values, with_values
from ..model.model import Model
from ..model.values import InputError, by_name, read_number
from .chart import (
    LARGEST_LOG,
    LEAST_LOG,
    LEAST_SHARE,
    Chart,
    clear_of_walls,
    finite_pair,
    lost_at_a_wall,
)

MAX_STEPS = 200_000  # several seconds
LARGEST = 1e300  # a trajectory ends before its populations overflow
LONGEST_RISE = 5  # a step in which a logarithm rises more is redone
PIECES = 8  # in so many pieces
ROUNDING = 1e-14  # times, or parts of a vector, that differ by this part are the same
TRAJECTORY_TOLERANCE = 1e-11  # a sweep prints ten digits
# An orbit is for drawing. Its lengths are in widths of the window.
ORBIT_TOLERANCE = 1e-8
ORBIT_STEPS = 5000  # a longer one only inks over itself
ORBIT_LENGTH = 15
ORBIT_TIME = 1e30  # so long that one of the other limits ends it
ORBIT_REACH = 1.5  # from the window's center: an orbit that turns nearer than this may come back
SEGMENT = 0.01  # a straight piece this short looks curved with its neighbors
RESTING = 1e-13  # the part of its greatest speed at which an orbit has arrived
SADDLE_OFFSET = 1e-5  # unseen, yet far above the tolerance
EXACT_SADDLE = 1e-7  # a point that is farther from its saddle could put both branches on one side
ROUNDED_SADDLE = 1e-3  # from this far, one step of Newton's method is within that offset
SAMPLES = 401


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
    time = 0.0
    spans = [(end, math.inf)]  # a stack: each span's end, and its longest step
    solver = None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda")  # callers report a failure in their own words
        for _ in range(MAX_STEPS):
            until, longest = spans[-1]
            if solver is None:
                solver = LSODA(field, time, state, until, max_step=longest, rtol=rtol, atol=atol)
            solver.step()
            new = solver.y.tolist()
            if solver.status == "failed" or not math.isfinite(sum(new)):
                return
            rises = (min(b, LARGEST_LOG) - max(a, LEAST_LOG) for a, b in zip(state, new))
            if any(log and rise > LONGEST_RISE for rise, log in zip(rises, chart.logged)):
                spans.append((solver.t, solver.step_size / PIECES))
                solver = None
                continue
            time = solver.t
            state = new
            yield solver
            while spans and spans[-1][0] - time <= ROUNDING * time:
                spans.pop()
                solver = None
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
    samples: int | None = SAMPLES,
    values: Mapping[Any, Any] | None = None,
) -> Trajectory:
    """The populations at evenly spaced times from 0 to `t_end`, or for as long as they exist.

    Parameters
    ----------
    model : Model
        The model. Any values in its text are used.
    start : pair of numbers
        The two populations at time zero.
    t_end : number
        The last time.
    samples : int or None, optional
        How many times. With None the solver's own steps are added, so that no spike is missed.
    values : dict, optional
        Numbers for the parameters, by name or by symbol. They override those of the text.

    Returns
    -------
    Trajectory
        Its `times`, and its `populations` with a row for each species. `complete` is false if
        they stop before `t_end`, as they do at a blow-up.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = r*x*(1 - x); y' = -y")
    >>> path = pm.trajectory(model, (0.5, 1), t_end=2, samples=3, values={"r": 1})
    >>> path.times.tolist()
    [0.0, 1.0, 2.0]
    >>> path.populations.round(3).tolist()
    [[0.5, 0.731, 0.881], [1.0, 0.368, 0.135]]
    """
    end = float(read_number("t_end", t_end) if isinstance(t_end, str) else t_end)
    if not 0 < end < math.inf:
        raise InputError(f"t_end must be a finite positive number; got {t_end}.")
    model = model.for_names(by_name(values))
    chart = Chart(model, start, parameter_values(model, values))
    grid = np.linspace(0, end, samples or SAMPLES)
    times = [0.0]
    columns = [np.array(chart.start)[:, None]]
    done = 1  # times of the grid
    was_clear = clear_of_walls(model, np.array(chart.start), chart.numbers, TRAJECTORY_TOLERANCE)
    solvers = steps(chart, lambda _, z: chart.velocity(z), chart.origin, end, TRAJECTORY_TOLERANCE)
    for solver in solvers:
        here = np.array(chart.point(solver.y))
        if lost_at_a_wall(model, was_clear, here, chart.numbers, TRAJECTORY_TOLERANCE):
            break
        reached = int(np.searchsorted(grid, solver.t * (1 + 2 * ROUNDING), side="right"))
        wanted = list(grid[done:reached])
        if not samples:
            wanted.append(solver.t)
        if wanted:
            columns.append(chart.points(solver.dense_output()(wanted)))
            times += wanted
            done = reached
        if solver.step_size < ROUNDING * solver.t and solver.status == "running":
            break
    populations = np.hstack(columns)
    in_range = np.abs(populations).max(axis=0) < LARGEST
    kept = len(times) if in_range.all() else int(in_range.argmin())
    return Trajectory(np.array(times[:kept]), populations[:, :kept], end in times[:kept])


def orbit(
    model: Model, start: Any, window: Sequence[Sequence[float]], backward: bool = False
) -> np.ndarray:
    """The path from `start` until it rests, leaves `window` or has crossed it many times."""
    chart = Chart(model, start)
    direction = -1.0 if backward else 1.0
    (left, right), (bottom, top) = window
    width = right - left
    height = top - bottom
    path = [chart.start]
    length = 0.0
    fastest = 0.0

    def field(_: float, z: Sequence[float]) -> list[float]:
        return [direction * rate for rate in chart.velocity(z)]

    for count, solver in enumerate(steps(chart, field, chart.origin, ORBIT_TIME, ORBIT_TOLERANCE)):
        x, y = chart.point(solver.y)
        stride = math.hypot((x - path[-1][0]) / width, (y - path[-1][1]) / height)
        if stride > 2 * SEGMENT:
            extra = int(min(stride, 2) / SEGMENT)  # at most two widths of it can be seen
            between = np.linspace(solver.t_old, solver.t, extra + 2)[1:-1]
            path += chart.points(solver.dense_output()(between)).T.tolist()
        path.append([x, y])
        speed = stride / solver.step_size if solver.step_size else math.inf
        length += stride
        fastest = max(fastest, speed)
        away = max(abs(x - (left + right) / 2) / width, abs(y - (bottom + top) / 2) / height)
        resting = max(speed, *field(0, solver.y)) < RESTING * fastest
        if away > ORBIT_REACH or resting or length > ORBIT_LENGTH or count > ORBIT_STEPS:
            break
    return np.array(path).T


def separatrices(
    model: Model, saddle: Sequence[float], window: Sequence[Sequence[float]], stable: bool = True
) -> list[np.ndarray]:
    """The two orbits that run into a saddle, or the two that run out of it.

    Those that run into it divide the starts with one fate from those with another.

    Parameters
    ----------
    model : Model
        A model with numbers for its parameters, from `Model.at` or in its text.
    saddle : pair of numbers
        The saddle, such as the `coordinates` of a point that `equilibria` lists.
    window : ((left, right), (bottom, top))
        The ranges of the two species. A branch is followed until it is well outside them.
    stable : bool, optional
        True for the orbits that run into the saddle, its stable manifold. False for the others.

    Returns
    -------
    list of two arrays
        Each has a row for each species, and runs from the saddle outward.

    Raises
    ------
    InputError
        If the point is no equilibrium with one positive and one negative eigenvalue.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(3 - x - 2*y); y' = y*(3 - y - 2*x)")
    >>> first, second = pm.separatrices(model, (1, 1), ((0, 3), (0, 3)))
    >>> x, y = first
    >>> bool(abs(x - y).max() < 1e-6)  # whichever species is ahead wins
    True
    """
    model = with_values(model)
    widths = np.ptp(np.array(window, float), axis=1)
    point, matrix = _checked_saddle(model, saddle, widths)
    values, vectors = np.linalg.eig(matrix)
    vector = vectors[:, values.real.argmin() if stable else values.real.argmax()].real
    vector = np.where(np.abs(vector) < ROUNDING, 0.0, vector)
    offset = SADDLE_OFFSET * vector / np.abs(vector / widths).max()
    return [orbit(model, point + side * offset, window, stable) for side in (1, -1)]


def _checked_saddle(
    model: Model, given: Sequence[Any], widths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The saddle at a point whose coordinates may be rounded, and the Jacobian there."""
    x, y = finite_pair(given, "A saddle")
    refusal = f"({x:.6g}, {y:.6g}) is no saddle"
    there = model.place([sp.Float(x), sp.Float(y)])
    rates = [sp.S(rate.xreplace(there)).evalf() for rate in model.rates]
    jacobian = model.jacobian.xreplace(there).evalf()
    if not all(number.is_real for number in (*rates, *jacobian)):
        raise InputError(f"{refusal}: the rates or their derivatives are undefined there.")
    velocity = np.array(rates, float)
    matrix = np.array(jacobian, float)
    if np.any(abs(velocity) > ROUNDED_SADDLE * (abs(matrix) @ widths)):
        f, g = velocity
        raise InputError(
            f"{refusal}, nor any equilibrium: the rates there are {f:.3g} and {g:.3g}."
        )
    if not np.linalg.det(matrix) < 0:
        first, second = np.linalg.eigvals(matrix)
        raise InputError(
            f"{refusal} with eigenvalues of opposite signs: they are {first:.3g} and {second:.3g}."
        )
    point = np.array([x, y])
    correction = np.linalg.solve(matrix, velocity)
    distance = abs(correction / widths).max()
    if distance > ROUNDED_SADDLE:
        raise InputError(f"{refusal}, though one may be near. Take its place from equilibria().")
    if distance > EXACT_SADDLE:
        point -= correction
    return point, matrix
