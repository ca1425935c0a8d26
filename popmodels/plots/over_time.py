"""Plots against time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..claims.formulas import t
from ..claims.linear import Linear
from ..claims.signal import Signal
from ..engine.algebra.numeric import vectorize
from ..engine.dynamics.fate import fate
from ..engine.dynamics.integrate import Trajectory, trajectory
from ..engine.model.model import Model
from .style import FAINT, INK, SPECIES, axes, label

BEFORE_THE_END = 1e-4  # the part of its time that is left of a solution that cannot be continued
VAST = 1e3  # times the usual size: a linear axis would flatten everything but the peak
LOWEST = 1e-4  # times the start: a logarithmic axis does not follow a dying species below that
HIGHEST = 1e100  # of an axis: Matplotlib overflows beyond
LARGEST = 1e150  # likewise, of a drawn value
BELOW_ZERO = 0.02  # of the height, so that a species at zero is not hidden by the axis
SAMPLES = 201  # evenly spaced times: a smooth curve needs no more
# A linear solution is shown for so many e-foldings of its growth or its decay, and to so many times
# the time of a mark, when its curves are well apart again.
GROWTH = 1.5
DECAY = 3
PAST_A_MARK = 2.2


class _Mark(NamedTuple):
    time: float
    height: float
    words: str
    marker: str


def time_series(model: Model, start: Sequence[Any], t_end: Any, ax: Axes | None = None) -> None:
    """Both populations against time. A blow-up is marked; vast growth gets a logarithmic axis.

    Parameters
    ----------
    model : Model
        With values for all its parameters.
    start : pair of numbers
        The two populations at time 0.
    t_end : number
        The last time.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)")
    >>> pm.plots.time_series(model, (0.1, 0.2), 20)
    """
    ax = axes(ax)
    path = trajectory(model, start, t_end, None)
    if not path.complete:
        ending = fate(model, start)
        stop = ending.time or path.times[-1]
        words = "blow-up at" if ending.time else "not computed past"
        ax.axvline(stop, color=INK, linestyle=":", linewidth=1.2, label=f"{words} t = {stop:.4g}")
        if stop:
            path = trajectory(model, start, stop * (1 - BEFORE_THE_END), None)
    for species, values, style in zip(model.species, path.populations, SPECIES):
        ax.plot(path.times, values.clip(-LARGEST, LARGEST), label=label(species), **style)
    if path.populations.min() >= 0:
        _scale_from_zero(path, ax)
    ax.set(xlabel="time $t$", ylabel="population", xlim=(0, None))


def _scale_from_zero(path: Trajectory, ax: Axes) -> None:
    """Choose the vertical axis for populations that are never negative."""
    sizes = path.populations
    evenly = np.linspace(0, path.times[-1], SAMPLES)
    usual = np.median(np.interp(evenly, path.times, sizes.max(axis=0)))
    if sizes.max() > VAST * usual > 0:
        ax.set_yscale("log", nonpositive="mask")
        bottom = max(sizes[sizes > 0].min(), LOWEST * sizes[:, 0].max())
        ax.set_ylim(bottom / 2, min(2 * sizes.max(), HIGHEST))
    elif sizes.max() > 0:
        ax.set_ylim(bottom=-BELOW_ZERO * sizes.max())


def perturbations(numeric: Linear, ax: Axes | None = None) -> None:
    """The solution of a linear system. Times at which its curves cross or pass zero are marked.

    Parameters
    ----------
    numeric : Linear
        With numbers for all its symbols.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import popmodels as pm
    >>> import sympy as sp
    >>> linear = pm.Linear(sp.diag(2, 1), sp.symbols("u1 u2"), start=(1, 2))
    >>> pm.plots.perturbations(linear)
    """
    ax = axes(ax)
    marks = _marks(numeric)
    fastest = max(float(rate) for rate in numeric.eigenvalues)
    foldings = GROWTH if fastest > 0 else DECAY
    natural = foldings / (abs(fastest) or 1)
    end = max([natural, *(PAST_A_MARK * mark.time for mark in marks)])
    times = np.linspace(0, end, SAMPLES)
    curves = vectorize([t], list(numeric.solution))(times)
    for name, curve, style in zip(numeric.names, curves, SPECIES):
        ax.plot(times, curve, label=label(name), **style)
    ax.axhline(0, color=FAINT, linewidth=0.8, zorder=0)
    for time, height, words, marker in marks:
        ax.plot([time, time], [0, height], color=INK, linestyle=":", linewidth=1)
        ax.plot(time, height, marker, color=INK, markersize=5, label=f"{words} = {time:.3g}")
    ax.set(xlabel="time $t$", ylabel="linearized perturbation", xlim=(0, end))


def _marks(numeric: Linear) -> list[_Mark]:
    first, second = numeric.signals
    marks = []
    crossing = _future_zero(first - second)
    if crossing is not None:
        marks.append(
            _Mark(crossing, float(first.formula.subs(t, crossing)), "crossing, $t^*$", "o")
        )
    for signal, marker in ((first, "s"), (second, "D")):
        time = _future_zero(signal)
        if time is not None:
            marks.append(_Mark(time, 0.0, f"{label(signal.name)} = 0, $t$", marker))
    return marks


def _future_zero(signal: Signal) -> float | None:
    if signal.start == 0:
        return None
    time = signal.zero_time
    return float(time) if time.is_positive and time.is_finite else None
