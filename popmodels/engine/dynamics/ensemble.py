"""The fates of many starts, or of many parameter sets, at once.

A coarse pass settles the sinks and the growth, a fine pass from the same starts takes the cycles
and the close calls, and `fate` takes whatever is left, one case at a time.
"""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ..equilibria.branches import Branches, branches
from ..equilibria.common_zeros import shared_factors
from ..model.inputs import parameter_values, read_start
from ..model.model import Model
from ..model.substitution import UNDEFINED
from ..model.values import InputError, by_name, read_number
from .arrival import ORBIT_ERROR, Amplification, Curves, Poles, Saddles, Sinks, Walls
from .batch import Batch, Rule
from .chart import chart_rates
from .cycles import WHOLE_TURN, Laps
from .endings import Fates
from .explicit import ExplicitBatch
from .fate import single_run
from .flow import Flow, PlainFlow
from .growth import Cones, Growth, Strips

COARSE = 1e-6  # enough to tell basins apart, since close calls are done again
FINE = 1e-11  # gives periods to seven digits or more, and limits and times to nine
COARSE_STEPS = 1500  # a case that needs more steps than these is probably stiff
FINE_STEPS = 5000
BLOCK = 20_000  # cases in one set of arrays: more would gain no speed, and cost memory
CLOSE_START = 0.02  # relative offsets from an equilibrium, in search of cycles
FAR_START = 2.0
PATIENCE = 3  # `positions` drops a case that falls this many times behind its schedule,
GRACE = 200  # which begins after so many steps, since the first are often short


def fates(
    model: Model, starts: Any, values: Mapping[Any, Any] | None = None, tolerance: float = COARSE
) -> Fates:
    """Where the solutions from many starts end up. This is far quicker than `fate` in a loop.

    Parameters
    ----------
    model : Model
        The model. Any values in its text are used.
    starts : array_like, shape (n, 2)
        One pair of populations in each row.
    values : dict, optional
        For each parameter, by name or by symbol: one number, or one for each start. They override
        those of the text.
    tolerance : float, optional
        Roughly the relative error allowed in the time of a blow-up.

    Returns
    -------
    Fates
        The arrays `kind`, `point`, `period`, `time` and `reason`, with a row for each start and
        the meanings that `fate` gives them. For a cycle, `least` and `most` have each population's
        range. What does not apply is NaN or None. Indexing gives one start's `Fate`.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - a*y); y' = y*(1 - y - a*x)")
    >>> found = pm.fates(model, [(0.2, 0.1), (0.1, 0.2)], {"a": 2})
    >>> found.point.tolist()
    [[1.0, 0.0], [0.0, 1.0]]
    >>> print(found[0])
    tends to the equilibrium (1, 0)
    """
    starts = _rows_of_starts(starts)
    given = by_name(values)
    model = model.for_names(given)
    if not len(starts):
        return Fates.undecided(0)
    read_start(model, starts.min(axis=0))  # the least are those that a sign could rule out
    columns = _checked_columns(model, given, len(starts))
    result, _ = quick_fates(model, starts, columns, tolerance)
    for row in np.flatnonzero(result.kind == "undecided"):
        fixed = model.at({name: column[row] for name, column in columns.items()})
        result.put(np.array([row]), single_run(fixed, starts[row]))
    return result


def _rows_of_starts(starts: Any) -> np.ndarray:
    with suppress(ValueError, TypeError):
        rows = np.array(starts, float)
        if rows.ndim == 2 and rows.shape[1] == 2 and np.isfinite(rows).all():
            return rows
    raise InputError("The starts must be rows of two finite numbers.")


def _checked_columns(model: Model, given: dict[str, Any], n: int) -> dict[str, np.ndarray]:
    """n floats for each parameter. Signs and sizes are checked on the least and the greatest."""
    names = [p.name for p in model.parameters]
    in_text = {name: model.defaults[name] for name in names if name in model.defaults}
    columns = {name: _column(name, value, n) for name, value in (in_text | given).items()}
    extremes = {0}
    for column in columns.values():
        extremes |= {int(column.argmin()), int(column.argmax())}
    for row in sorted(extremes):
        parameter_values(model, {name: column[row] for name, column in columns.items()})
    if model.restrictions_listed:
        for case in dict.fromkeys(zip(*columns.values())):
            model.restrictions_at(dict(zip(columns, case)))
    return {name: columns[name] for name in names}


def _column(name: str, value: Any, n: int) -> np.ndarray:
    try:
        if isinstance(value, str):
            value = read_number(name, value)
        return np.broadcast_to(np.array(value, float), n)
    except (ValueError, TypeError):
        raise InputError(f"{name} must be a number, or one for each of the {n} starts.") from None


@np.errstate(all="ignore")
def quick_fates(
    model: Model, starts: np.ndarray, values: Mapping[str, np.ndarray], tolerance: float
) -> tuple[Fates, np.ndarray]:
    """The fates that arrays alone can settle, and each case's number of stable feasible equilibria.

    Where that cannot be sure, the fate is left undecided, or the number is -1. A start may be NaN,
    and the values may be exact fractions.
    """
    result, counts = _two_passes(model, starts, values, tolerance)
    groups = defaultdict(list)
    for row in np.flatnonzero(counts < 0):
        special = _with_curve(model, *(values[p.name][row] for p in model.parameters))
        if special:
            groups[special].append(row)
    for special, members in groups.items():
        rows = np.array(members)
        columns = {name: column[rows] for name, column in values.items()}
        found, counts[rows] = _two_passes(special, starts[rows], columns, tolerance)
        result.put(rows, found)
    return result, counts


@lru_cache(maxsize=256, typed=True)  # a float is read as its decimal, unlike an equal Fraction
def _with_curve(model: Model, *values: Any) -> Model | None:
    """A special case of the model that has a curve of equilibria, if these values give it one.

    Making equal parameters the same is tried first, since many cases then share the special model.
    """
    stand_ins = {0: sp.S.Zero, 1: sp.S.One}
    ties = {p: stand_ins.setdefault(value, p) for p, value in zip(model.parameters, values)}
    tied = Model(model.species, tuple(sp.Tuple(*model.rates).xreplace(ties)))
    with suppress(InputError):  # the single run reports it
        if not sp.Tuple(*tied.rates).has(*UNDEFINED) and _curves(tied) > _curves(model):
            return tied
        fixed = model.at(dict(zip(model.parameters, values)))
        if _curves(fixed) > _curves(model):
            return fixed
    return None


@lru_cache(maxsize=256)
def _curves(model: Model) -> int:
    return len(shared_factors(model))


def _table(model: Model, values: Mapping[str, np.ndarray], n: int) -> np.ndarray:
    """A row of n floats for each parameter."""
    rows = [values[p.name] for p in model.parameters]
    return np.array(rows, float).reshape(len(rows), n)


def _two_passes(
    model: Model, starts: np.ndarray, values: Mapping[str, np.ndarray], tolerance: float
) -> tuple[Fates, np.ndarray]:
    """The fine pass takes what the coarse one gave up with a reason, or timed too roughly."""
    n = len(starts)
    table = _table(model, values, n)
    result = Fates.undecided(n)
    counts = np.full(n, -1)

    def run_pass(todo: np.ndarray, fine: bool) -> None:
        pass_tolerance = min(tolerance, FINE) if fine else max(tolerance, COARSE)
        for begin in range(0, len(todo), BLOCK):
            rows = todo[begin : begin + BLOCK]
            known = branches(model, table[:, rows])
            counts[rows] = _stable_counts(known)
            points = starts[rows].T.copy()
            flow = Flow.around(model, points, table.take(rows, axis=1), known)
            result.put(rows, _settle(ExplicitBatch(flow, points, pass_tolerance), known, fine))

    if _curves(model):  # a limit on a curve is only as accurate as the steps
        run_pass(np.arange(n), fine=True)
        return result, counts
    run_pass(np.arange(n), fine=False)
    given_up = (result.kind == "undecided") & result.reason.astype(bool)
    untimed = (result.kind == "blow-up") & (tolerance < COARSE)
    run_pass(np.flatnonzero(given_up | untimed), fine=True)
    return result, counts


def _stable_counts(known: Branches) -> np.ndarray:
    """How many equilibria are stable and feasible in each case, or -1 where that is not sure."""
    stable = known.attracting | (known.exact == "stable")
    feasible = (known.points >= 0).all(axis=1)
    return np.where(known.clear, (stable & feasible).sum(axis=0), -1)


@lru_cache(maxsize=8)
@np.errstate(all="ignore")
def stable_cycles(model: Model, values: tuple[float, ...]) -> tuple[np.ndarray, Fates]:
    """Values of a model's one parameter, each with a fate that may be a stable cycle.

    A cycle surrounds an equilibrium that is no saddle. Runs begin close to each that repels, and
    far out from each, to find a cycle around one that attracts. Any others are missed.
    """
    known = branches(model, np.array([values]))
    trace, det = known.invariants
    logged, _ = chart_rates(model)
    on_axis = (np.array(logged)[:, None] & (known.points == 0)).any(axis=1)
    around = (det > 0) & ~on_axis & (known.exact != "stable")
    starts = []
    columns = []
    for chosen, offset in ((around & (trace > 0), CLOSE_START), (around, FAR_START)):
        branch, case = np.nonzero(chosen)
        points = known.points[branch, :, case]
        starts.append(points + offset * np.where(points == 0, 1, points))
        columns.append(np.take(values, case))
    column = np.concatenate(columns)
    found, _ = quick_fates(model, np.vstack(starts), {model.parameters[0].name: column}, COARSE)
    return column, found


class _Circling(Rule):
    """Leaves to the fine pass a solution that has turned full circle."""

    def note(self, batch: Batch) -> None:
        batch.finish(abs(batch.turn) > WHOLE_TURN, reason="it may end on a cycle")


def _settle(batch: Batch, known: Branches, fine: bool) -> Fates:
    batch.finish(~known.clear | ~np.isfinite(batch.slope).all(axis=0))
    sinks = Sinks(batch, known)
    circling = Laps(batch, known) if fine else _Circling()
    sinks.note(batch)
    speed = abs(batch.slope[:2] / batch.coordinates.sizes(batch.state)).max(axis=0)
    still = speed < ORBIT_ERROR * batch.usual_tolerance
    batch.finish(still, reason="it may start at an equilibrium")
    _, det = known.invariants
    rules = [
        Poles(batch),
        Amplification(batch, strict=True),
        sinks,
        Curves(batch),
        Saddles(batch, known, det < 0),
        Walls(batch),
        Cones(batch),
        Strips(),
        Growth(batch),
        circling,
    ]
    result = batch.follow(rules, FINE_STEPS if fine else COARSE_STEPS)
    if isinstance(circling, Laps):  # a leap keeps the orbit, but not the time
        untimed = [row for row in circling.leapt if result.kind[row] == "blow-up"]
        result.put(np.array(untimed, int), Fates.undecided(1))
    return result


class _Horizon(Rule):
    """Records the populations when t reaches its level, and drops a case that is far behind."""

    def note(self, batch: Batch) -> None:
        batch.finish(batch.landed & np.isfinite(batch.point).all(axis=0), point=batch.point)
        schedule = (batch.steps - GRACE) / FINE_STEPS * batch.level
        late = PATIENCE * batch.state[2] < schedule
        batch.finish(batch.landed | late)


@np.errstate(all="ignore")
def positions(
    model: Model, starts: np.ndarray, values: Mapping[str, np.ndarray], times: np.ndarray
) -> np.ndarray:
    """The populations (n, 2) at each case's own time; NaN where explicit steps do not get there."""
    no_equilibria = Branches(np.empty((0, 2, 1)), np.empty((0, 2, 2, 1)), np.ones(1, bool))
    points = starts.T.copy()
    flow = PlainFlow.around(model, points, _table(model, values, len(starts)), no_equilibria)
    batch = ExplicitBatch(flow, points, FINE, axis=2)
    batch.aim(batch.open, times * flow.unit)
    batch.finish(~(batch.level > 0))
    return batch.follow([Poles(batch), Walls(batch), _Horizon()], FINE_STEPS).point
