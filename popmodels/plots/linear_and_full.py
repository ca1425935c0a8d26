"""A linear solution over the full model's, to show where the linearization stops being true."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.interpolate import CubicSpline
from scipy.linalg import expm
from scipy.optimize import brentq

from ..engine.dynamics.integrate import trajectory
from ..engine.model.model import Model
from .over_time import time_series
from .style import FAINT, INK, SPECIES, label

SAMPLES = 201
APART = 0.1  # of the departure from the state: a gap between the two that the eye notices
AFTERWARD = 1.5  # e-foldings shown after the last event, for the curves to draw well apart
MOST_GROWTH = 30.0  # e-foldings; by then any start that is not the state itself has left it
HEADROOM = 1.0  # of the linear curves' range, left above and below them for the full ones
BEFORE_THE_SURGE = 0.9  # of the time to a blow-up, after which the curves are nearly vertical
FULL: dict[str, Any] = {"linewidth": 5, "alpha": 0.3, "linestyle": "-"}
LINEAR: dict[str, Any] = {"linewidth": 1.3}


def linear_and_full(
    model: Model,
    state: Sequence[Any],
    start: Sequence[Any],
    t_end: Any,
    ax: Axes,
    names: Sequence[Any] | None = None,
) -> None:
    """Both solutions from `start`, against time. Without a `state`, only the full one.

    With `names` the curves are the perturbations that have those names, and the time shown is
    what the linearization needs. Otherwise they are the populations, up to `t_end`.
    """
    if not state:
        time_series(model, start, t_end, ax)
        return
    rest = np.array(state, float)[:, None]
    matrix = np.array(model.jacobian_at(state), float)
    push = np.array(start, float) - rest[:, 0]
    horizon = float(t_end)
    if names:
        horizon = _time_to_see(model, start, rest, matrix, horizon)
    times, full, linear = _both(model, start, rest, matrix, horizon)
    level = 0 if names else rest
    for name, whole, part, style in zip(
        names or model.species, full + level, linear + level, SPECIES
    ):
        ax.plot(times[: whole.size], whole, label=f"{label(name)}, full model", **style | FULL)
        ax.plot(times, part, label=f"{label(name)}, linear", **style | LINEAR)
    parting = _parting(times, full, linear) if push.any() else None
    if parting is not None:
        words = f"linear and full {APART:.0%} apart"
        ax.axvline(parting, color=INK, linestyle=":", linewidth=1, label=words)
    crossing = _crossing(times, linear) if names else None
    if crossing:
        words = f"linear crossing, $t^*$ = {crossing[0]:.3g}"
        ax.plot(*crossing, "o", color=INK, markersize=5, label=words)
    ax.axhline(0, color=FAINT, linewidth=0.8, zorder=0)
    if names:
        _frame(linear, full, ax)
    else:
        _frame(_before_any_surge(full + rest), linear + rest, ax)
    ax.set(xlabel="time $t$", ylabel="perturbation" if names else "population", xlim=(0, horizon))


def _both(
    model: Model, start: Sequence[Any], rest: np.ndarray, matrix: np.ndarray, horizon: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times, and the departures from rest. The full ones end early if they blow up."""
    times = np.linspace(0, horizon, SAMPLES)
    path = trajectory(model, start, horizon, SAMPLES)
    full = path.populations[:, np.isin(path.times, times)] - rest
    fastest = np.linalg.eigvals(matrix).real.max()
    finite = fastest * times <= MOST_GROWTH
    linear = np.full((2, SAMPLES), np.nan)
    linear[:, finite] = (expm(times[finite, None, None] * matrix) @ full[:, 0]).T
    return times, full, linear


def _parting(times: np.ndarray, full: np.ndarray, linear: np.ndarray) -> float | None:
    """The first time at which the two differ visibly, on the scale of the departure so far."""
    known = full.shape[1]
    gap = np.hypot(*(full - linear[:, :known]))
    scale = np.maximum.accumulate(np.hypot(*full))
    apart = np.flatnonzero(gap > APART * scale)
    if apart.size:
        return float(times[apart[0]])
    return float(times[known]) if known < times.size else None


def _crossing(times: np.ndarray, curves: np.ndarray) -> tuple[float, float] | None:
    """The time and height at which the lead first passes from one curve to the other."""
    lead = curves[0] - curves[1]
    changes = np.flatnonzero(lead[:-1] * lead[1:] < 0)
    if not changes.size:
        return None
    known = np.isfinite(lead)
    spline = CubicSpline(times[known], curves[:, known], axis=1)
    before = changes[0]
    time = brentq(lambda t: np.subtract(*spline(t)), times[before], times[before + 1])
    return time, float(spline(time)[0])


def _time_to_see(
    model: Model, start: Sequence[Any], rest: np.ndarray, matrix: np.ndarray, t_end: float
) -> float:
    """Long enough to see where the two part, and any crossing, but at most `t_end`."""
    rate = abs(np.linalg.eigvals(matrix).real.max())
    if rate == 0:
        return t_end
    longest = min(t_end, MOST_GROWTH / rate)
    times, full, linear = _both(model, start, rest, matrix, longest)
    parting = _parting(times, full, linear)
    if parting is None:
        return longest
    crossing = _crossing(times, linear)
    last_event = max(parting, crossing[0]) if crossing else parting
    return min(longest, last_event + AFTERWARD / rate)


def _before_any_surge(populations: np.ndarray) -> np.ndarray:
    """The populations without the last surge of a blow-up, which would flatten all the rest."""
    if populations.shape[1] == SAMPLES:
        return populations
    return populations[:, : max(1, round(BEFORE_THE_SURGE * populations.shape[1]))]


def _frame(shown: np.ndarray, others: np.ndarray, ax: Axes) -> None:
    """Show all of some curves, and as much of the others as does not flatten them."""
    low = min(0.0, np.nanmin(shown))
    high = max(0.0, np.nanmax(shown))
    room = HEADROOM * (high - low) or 1.0
    bottom = np.clip(np.nanmin(others), low - room, low)
    top = np.clip(np.nanmax(others), high, high + room)
    margin = 0.04 * (top - bottom) or 1.0
    ax.set_ylim(bottom - margin, top + margin)
