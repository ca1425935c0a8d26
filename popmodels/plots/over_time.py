"""Plots against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..claims.formulas import t
from ..claims.linear import Linear
from ..engine.algebra.numeric import vectorize
from ..engine.dynamics.fate import fate
from ..engine.dynamics.integrate import trajectory
from ..engine.model.model import Model
from .style import FAINT, INK, SPECIES, axes, label

BEFORE_THE_END = 1e-4  # the part of its time that is left of a solution that cannot be continued
VAST = 1e3  # times the usual size: a linear axis would flatten everything but the peak
LOWEST = 1e-4  # times the start: a logarithmic axis does not follow a dying species below that
HIGHEST, LARGEST = 1e100, 1e150  # of an axis and of a drawn value: Matplotlib overflows beyond


def time_series(model: Model, start: Sequence[Any], t_end: Any, ax: Axes | None = None) -> None:
    """Both populations against time. A blow-up is marked; vast growth gets a logarithmic axis."""
    ax, path = axes(ax), trajectory(model, start, t_end, None)
    if not path.complete:
        ending = fate(model, start)
        stop = ending.time or path.times[-1]
        words = "blow-up at" if ending.time else "not computed past"
        ax.axvline(stop, color=INK, linestyle=":", linewidth=1.2, label=f"{words} t = {stop:.4g}")
        if stop:
            path = trajectory(model, start, stop * (1 - BEFORE_THE_END), None)
    for species, values, style in zip(model.species, path.populations, SPECIES):
        ax.plot(path.times, values.clip(-LARGEST, LARGEST), label=label(species), **style)
    sizes = path.populations
    usual = np.interp(np.linspace(0, path.times[-1], 101), path.times, sizes.max(axis=0))
    if sizes.min() >= 0 and sizes.max() > VAST * np.median(usual) > 0:
        ax.set_yscale("log", nonpositive="mask")
        bottom = max(sizes[sizes > 0].min(), LOWEST * sizes[:, 0].max())
        ax.set_ylim(bottom / 2, min(2 * sizes.max(), HIGHEST))
    elif sizes.min() >= 0:
        ax.set_ylim(bottom=-0.02 * sizes.max() or None)
    ax.set(xlabel="time $t$", ylabel="population", xlim=(0, None))


def perturbations(numeric: Linear, ax: Axes | None = None) -> None:
    """The solution of a linear system with numbers for all its symbols.

    The time at which the curves cross is marked, and so is a time at which one passes zero.
    """
    ax = axes(ax)
    first, second = numeric.signals
    marks = []
    for signal, words, marker in (
        (first - second, "crossing, $t^*$", "o"),
        (first, f"{label(first.name)} = 0, $t$", "s"),
        (second, f"{label(second.name)} = 0, $t$", "D"),
    ):
        if signal.start != 0 and (time := signal.zero_time).is_positive and time.is_finite:
            height = float(first.formula.subs(t, time)) if marker == "o" else 0.0
            marks.append((float(time), height, words, marker))
    rates = [float(rate) for rate in numeric.eigenvalues]
    # Long enough to show the growth or decay, and the curves well apart after each mark.
    natural = 1.5 / max(rates) if max(rates) > 0 else 3 / (-max(rates) or 1)
    times = np.linspace(0, max([natural, *(2.2 * mark[0] for mark in marks)]), 201)
    curves = vectorize([t], list(numeric.solution))(times)
    for name, curve, style in zip(numeric.names, curves, SPECIES):
        ax.plot(times, curve, label=label(name), **style)
    ax.axhline(0, color=FAINT, linewidth=0.8, zorder=0)
    for time, height, words, marker in marks:
        ax.plot([time, time], [0, height], color=INK, linestyle=":", linewidth=1)
        ax.plot(time, height, marker, color=INK, markersize=5, label=f"{words} = {time:.3g}")
    ax.set(xlabel="time $t$", ylabel="linearized perturbation", xlim=(0, times[-1]))
