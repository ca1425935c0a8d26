"""The fates of many starts, or of many parameter sets, at once.

All cases advance together as arrays, each with its own step size, and drop out when settled.
Any case that is not plainly settled that way is left to `fate`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import DOP853

from .analysis import read_values, require_complete
from .branches import Branches, branches
from .equilibria import equilibria
from .fate import Fate, fate
from .flow import chart_rates
from .model import Model
from .newton import vectorize
from .values import InputError

MAX_STEPS = 1500
BLOCK = 4000  # cases in one set of arrays, which then stay in the processor's cache


@dataclass(frozen=True)
class Fates:
    """The fields of `Fate` as arrays, with NaN where a field does not apply."""

    kind: np.ndarray  # (n,)
    point: np.ndarray  # (n, 2)
    period: np.ndarray
    time: np.ndarray

    def __getitem__(self, index: int) -> Fate:
        x, y = map(float, self.point[index])
        period, time = (
            None if np.isnan(v[index]) else float(v[index]) for v in (self.period, self.time)
        )
        return Fate(self.kind[index], None if np.isnan(x) else (x, y), period, time)


def fates(
    model: Model, starts: Any, values: Mapping[Any, Any] | None = None, tolerance: float = 1e-6
) -> Fates:
    """The fate of each row (x0, y0) of `starts`. Blow-up times have about the given tolerance.

    `values` gives each parameter that the model still has one value, or one for each start.
    """
    starts = np.array(starts, float)
    if starts.ndim != 2 or starts.shape[1] != 2 or not np.isfinite(starts).all():
        raise InputError("The starts must be rows of two finite numbers.")
    given = {
        str(k): np.broadcast_to(np.array(v, float), len(starts)) for k, v in (values or {}).items()
    }
    if len(starts):  # the least values are the ones that a sign rule could refuse
        least = dict(zip(model.start_names, starts.min(axis=0))) | {
            k: v.min() for k, v in given.items()
        }
        require_complete(model, read_values(model, least))
    result, _ = quick_fates(model, starts, given, tolerance)
    for index in np.flatnonzero(result.kind == "undecided"):
        single = fate(model.at({name: v[index] for name, v in given.items()}), starts[index])
        result.kind[index], result.point[index] = single.kind, single.point or np.nan
        result.period[index], result.time[index] = single.period or np.nan, single.time or np.nan
    return result


def quick_fates(
    model: Model, starts: np.ndarray, values: Mapping[str, np.ndarray], tolerance: float
) -> tuple[Fates, np.ndarray]:
    """The fates that arrays alone can settle, and each case's number of stable feasible equilibria.

    Where that cannot be sure, the fate is left undecided, or the number is -1.
    """
    period, time = np.full((2, len(starts)), np.nan)
    result = Fates(
        np.full(len(starts), "undecided", object), np.full(starts.shape, np.nan), period, time
    )
    counts = np.full(len(starts), -1)
    for begin in range(0, len(starts), BLOCK):
        cases = np.arange(begin, min(begin + BLOCK, len(starts)))
        columns = [values[p.name][cases] for p in model.parameters]
        known = branches(model, columns) if columns else _fixed_equilibria(model)
        if known is not None:
            _settle(model, starts[cases].T, columns, known, tolerance, result, cases)
        if known is not None and columns:
            stable = (known.attracting & (known.points >= 0).all(axis=1)).sum(axis=0)
            counts[cases] = np.where(known.clear, stable, -1)
    return result, counts


def _fixed_equilibria(model: Model) -> Branches:
    found = equilibria(model).points
    slopes = vectorize(model.species, list(model.jacobian))
    points = np.array([e.coordinates for e in found]).reshape(-1, 2, 1)
    matrices = np.array([slopes(*point) for point in points]).reshape(-1, 2, 2, 1)
    # Rounding must not make a zero eigenvalue look negative.
    matrices[[not all(value.real for value in e.eigenvalues or [0j]) for e in found]] = np.nan
    return Branches(points, matrices, np.ones(1, bool))


def _targets(known: Branches, starts: np.ndarray, absent: np.ndarray) -> tuple[np.ndarray, ...]:
    """The equilibria that can end each orbit, how near counts as arrival, and each case's scale."""
    points = np.broadcast_to(known.points, (len(known.points), *starts.shape))
    attracts = known.attracting
    for axis in (0, 1):  # with one species absent, only the flow along the other's axis matters
        along = (known.jacobians[:, 1 - axis, 1 - axis] < 0) & (points[:, axis] == 0)
        attracts = np.where(absent[axis], along, attracts)
    landmarks = np.concatenate([points, starts[None]])
    gaps = np.abs(points[:, None] - landmarks)
    room = np.where(gaps > 0, gaps, np.inf).min(axis=1, initial=np.inf)
    scale = np.fmax.reduce(np.abs(landmarks))
    scale = np.where(scale > 0, scale, 1.0)
    useful = attracts.any(axis=1)
    targets = np.where(attracts[:, None], points, np.nan)
    return targets[useful], 1e-5 * np.minimum(room, scale)[useful], scale


@np.errstate(all="ignore")
def _settle(
    model: Model,
    starts: np.ndarray,
    values: list[np.ndarray],
    known: Branches,
    tolerance: float,
    result: Fates,
    cases: np.ndarray,
) -> None:
    """Step the cases with DOP853 in the coordinates of `flow` and the rescaled time of `fate`."""
    logs, expressions = chart_rates(model)
    rates = vectorize((*model.species, *model.parameters), expressions)
    logged = np.array(logs)[:, None]
    moving, signs = ~(logged & (starts == 0)), np.sign(starts)
    targets, reach, scale = _targets(known, starts, ~moving)
    size = np.fmax.reduce(np.abs(known.jacobians[:, (0, 1), (0, 1)]), axis=(0, 1), initial=0)
    state = np.vstack([np.where(logged & moving, np.log(np.abs(starts)), starts), 0 * starts[0]])

    def populations(state: np.ndarray) -> np.ndarray:
        grown = signs * np.exp(state[:2])
        return grown if all(logs) else np.where(logged, grown, state[:2])

    def field(state: np.ndarray) -> np.ndarray:
        velocity = rates(*populations(state), *values) * moving
        relative = velocity / np.where(
            logged, 1 - np.minimum(state[:2], 0) / 700, scale + abs(state[:2])
        )
        pace = 1 / np.sqrt(unit**2 + relative[0] ** 2 + relative[1] ** 2)
        return np.vstack([velocity * pace, pace])

    unit = size + np.abs(rates(*starts, *values) / np.where(logged, 1, scale)).max(axis=0)
    slope, step = field(state), np.full(len(cases), 0.1)
    keep = known.clear & np.isfinite(slope).all(axis=0)
    for _ in range(MAX_STEPS):
        if not keep.all():
            state, slope, step, unit, cases, moving, signs, targets, reach, scale, *values = (
                array[..., keep]
                for array in (
                    state,
                    slope,
                    step,
                    unit,
                    cases,
                    moving,
                    signs,
                    targets,
                    reach,
                    scale,
                    *values,
                )
            )
        if not len(cases):
            return
        weight = np.vstack(
            [np.where(logged, 1, 1e-6 * scale + abs(state[:2])), state[2] + 1 / unit]
        )
        state, slope, step = _advance(field, state, slope, step, tolerance * weight)
        point = populations(state)
        far = (np.abs(point) / scale).max(axis=0)
        blown = (far > 1e8) & (slope[2] < 0.01 * tolerance * state[2])
        result.kind[cases[blown]], result.time[cases[blown]] = "blow-up", state[2, blown]
        keep = ~blown & (far < 1e60) & (step > 1e-9)
        if model.is_rational and (far >= 1e60).any():  # no faster than an exponential
            fastest = (slope[:2] / slope[2] / np.where(logged, 1, state[:2])).max(axis=0)
            result.kind[cases[~blown & (far >= 1e60) & (fastest * state[2] < 2 * np.log(far))]] = (
                "unbounded"
            )
        for target, near in zip(targets, reach):
            arrived = (np.abs(point - target) < near).all(axis=0)
            result.kind[cases[arrived]] = "equilibrium"
            result.point[cases[arrived]] = target[:, arrived].T
            keep &= ~arrived


def _advance(
    field: Any, state: np.ndarray, slope: np.ndarray, step: np.ndarray, allowed: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One Runge-Kutta step for each case. A case whose error is too large stays and retries."""
    stages = np.empty((DOP853.n_stages + 1, *state.shape))
    stages[0] = slope

    def mix(weights: np.ndarray) -> np.ndarray:
        return step * np.einsum("i,ijk->jk", weights, stages[: len(weights)])

    for i in range(1, DOP853.n_stages):
        stages[i] = field(state + mix(DOP853.A[i, :i]))
    new = state + mix(DOP853.B)
    stages[-1] = field(new)
    fifth, third = (((mix(e) / allowed) ** 2).max(axis=0) for e in (DOP853.E5, DOP853.E3))
    error = np.nan_to_num(fifth / np.sqrt(fifth + 0.01 * third + 1e-300), nan=np.inf)
    good = error <= 1
    change = np.clip(0.9 * error**-0.125, 0.2, 5)
    return np.where(good, new, state), np.where(good, stages[-1], slope), step * change
