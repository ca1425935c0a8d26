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
from ..model.inputs import read_values, require_complete
from ..model.model import UNDEFINED, Model
from ..model.values import InputError
from .arrival import ORBIT_ERROR, Amplification, Curves, Poles, Saddles, Sinks, Walls
from .cases import Cases, Rule
from .chart import chart_rates
from .cycles import WHOLE_TURN, Laps
from .endings import Fates
from .fate import single_run
from .growth import Cones, Growth, Strips

COARSE = 1e-6  # enough to tell basins apart, since close calls are done again
FINE = 1e-11  # gives periods to seven digits or more, and limits and times to nine
COARSE_STEPS, FINE_STEPS = 1500, 5000  # a case that needs more is probably stiff
BLOCK = 20_000  # cases in one set of arrays: more would gain no speed, and cost memory
CLOSE_START, FAR_START = 0.02, 2.0  # relative offsets from an equilibrium, in search of cycles
PATIENCE = 3  # `positions` drops a case that falls this many times behind its schedule,
GRACE = 200  # which begins after so many steps, since the first are often short


def fates(
    model: Model, starts: Any, values: Mapping[Any, Any] | None = None, tolerance: float = COARSE
) -> Fates:
    """The fate of each row (x0, y0) of `starts`. Blow-up times have about the given tolerance.

    `values` gives each parameter that the model still has one value, or one for each start.
    """
    starts = np.array(starts, float)
    if starts.ndim != 2 or starts.shape[1] != 2 or not np.isfinite(starts).all():
        raise InputError("The starts must be rows of two finite numbers.")
    named = {str(name): value for name, value in (values or {}).items()}
    model = model.for_names(named)
    in_text = model.defaults.keys() & map(str, model.parameters)
    named = {name: model.defaults[name] for name in in_text} | named
    given = {name: _column(name, value, len(starts)) for name, value in named.items()}
    if len(starts):  # the least values are the ones that a sign rule could refuse
        least = dict(zip(model.start_names, starts.min(axis=0)))
        least |= {name: column.min() for name, column in given.items()}
        require_complete(model, read_values(model, least))
    for case in set(zip(*given.values())) if model.restrictions_listed else ():
        model.restrictions_at(dict(zip(given, case)))
    result, _ = quick_fates(model, starts, given, tolerance)
    for row in np.flatnonzero(result.kind == "undecided"):
        fixed = model.at({name: column[row] for name, column in given.items()})
        result.put(np.array([row]), single_run(fixed, starts[row]))
    return result


def _column(name: str, value: Any, n: int) -> np.ndarray:
    try:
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
        groups[_with_curve(model, tuple(values[p.name][row] for p in model.parameters))].append(row)
    for special, members in groups.items():
        if special:
            rows = np.array(members)
            columns = {name: column[rows] for name, column in values.items()}
            found, counts[rows] = _two_passes(special, starts[rows], columns, tolerance)
            result.put(rows, found)
    return result, counts


@lru_cache(maxsize=256)
def _with_curve(model: Model, values: tuple[Any, ...]) -> Model | None:
    """A special case of the model that has a curve of equilibria, if these values give it one.

    Making equal parameters the same is tried first, since many cases then share the special model.
    """
    first = {0: sp.S.Zero, 1: sp.S.One}
    ties = {p: first.setdefault(value, p) for p, value in zip(model.parameters, values)}
    tied = Model(model.species, tuple(sp.Tuple(*model.rates).xreplace(ties)))
    with suppress(InputError):  # the single run reports it
        if not sp.Tuple(*tied.rates).has(*UNDEFINED) and _curves(tied) > _curves(model):
            return tied
        if _curves(fixed := model.at(dict(zip(model.parameters, values)))) > _curves(model):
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
    table, result, counts = _table(model, values, n), Fates.undecided(n), np.full(n, -1)
    todo = np.arange(n)
    for fine in (True,) if _curves(model) else (False, True):
        for rows in np.split(todo, range(BLOCK, len(todo), BLOCK)) if len(todo) else ():
            known = branches(model, table[:, rows])
            stable = (known.attracting | (known.exact == "stable")) & (known.points >= 0).all(1)
            counts[rows] = np.where(known.clear, stable.sum(axis=0), -1)
            tol = min(tolerance, FINE) if fine else max(tolerance, COARSE)
            cases = Cases(model, starts[rows].T.copy(), table.take(rows, axis=1), known, tol)
            result.put(rows, _settle(cases, known, fine))
        untimed = (result.kind == "blow-up") & (tolerance < COARSE)
        todo = np.flatnonzero(untimed | (result.kind == "undecided") & result.reason.astype(bool))
    return result, counts


@lru_cache(maxsize=8)
@np.errstate(all="ignore")
def stable_cycles(model: Model, values: tuple[float, ...]) -> tuple[np.ndarray, Fates]:
    """Values of a model's one parameter, each with a fate that may be a stable cycle.

    A cycle surrounds an equilibrium that is no saddle. Runs begin close to each that repels, and
    far out from each, to find a cycle around one that attracts. Any others are missed.
    """
    known = branches(model, np.array([values]))
    trace, det = known.invariants
    on_axis = (np.array(chart_rates(model)[0])[:, None] & (known.points == 0)).any(axis=1)
    around = (det > 0) & ~on_axis & (known.exact != "stable")
    starts, columns = [], []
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

    def note(self, cases: Cases) -> None:
        cases.finish(abs(cases.turn) > WHOLE_TURN, reason="it may end on a cycle")


def _settle(cases: Cases, known: Branches, fine: bool) -> Fates:
    cases.finish(~known.clear | ~np.isfinite(cases.slope).all(axis=0))
    sinks, laps = Sinks(cases, known), Laps(cases, known) if fine else _Circling()
    sinks.note(cases)
    still = abs(cases.slope[:2] / cases.sizes(cases.state)).max(axis=0) < ORBIT_ERROR * cases.tol
    cases.finish(still, reason="it may start at an equilibrium")
    saddles = Saddles(cases, known, known.invariants[1] < 0)
    rules = [Poles(cases), Amplification(cases, strict=True), sinks, Curves(cases), saddles]
    rules += [Walls(cases), Cones(cases), Strips(), Growth(cases), laps]
    result = cases.follow(rules, FINE_STEPS if fine else COARSE_STEPS)
    if isinstance(laps, Laps):  # a leap keeps the orbit, but not the time
        untimed = [row for row in laps.leapt if result.kind[row] == "blow-up"]
        result.put(np.array(untimed, int), Fates.undecided(1))
    return result


class _Timed(Cases, Rule):
    """Cases in plain time, each of which ends when t reaches its level."""

    axis = 2

    def field(self, state: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        out = np.empty_like(state) if out is None else out
        (out[0], out[1]), out[2] = self.rates(*self.populations(state), *self.values), 1
        out[:2] *= self.gain
        return out

    def note(self, cases: Cases) -> None:
        self.finish(self.landed & np.isfinite(self.point).all(axis=0), point=self.point)
        schedule = (self.steps - GRACE) / FINE_STEPS * self.level
        late = PATIENCE * self.state[2] < schedule
        self.finish(self.landed | late)


@np.errstate(all="ignore")
def positions(
    model: Model, starts: np.ndarray, values: Mapping[str, np.ndarray], times: np.ndarray
) -> np.ndarray:
    """The populations (n, 2) at each case's own time; NaN where explicit steps do not get there."""
    none = Branches(np.empty((0, 2, 1)), np.empty((0, 2, 2, 1)), np.ones(1, bool))
    cases = _Timed(model, starts.T.copy(), _table(model, values, len(starts)), none, FINE)
    cases.level = times * cases.unit
    cases.finish(~(cases.level > 0))
    return cases.follow([Poles(cases), Walls(cases), cases], FINE_STEPS).point
