"""What a paper expects, marked beside what happens."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from ..engine.algebra.numeric import vectorize
from ..engine.model.values import InputError
from .style import axes

WINE = "#882255"  # from Paul Tol's colorblind-safe palette, and used for nothing else
# A broad pale stroke under the data, as of a highlighter, and a ring around a point hide nothing.
STROKE: dict[str, Any] = {"color": WINE, "linewidth": 6, "alpha": 0.3, "zorder": 1.5}
RING: dict[str, Any] = {"color": WINE, "markersize": 14, "markeredgewidth": 2, "fillstyle": "none"}
ROOM = 0.06  # of the view, between a mark and its edge
FARTHEST = 0.5  # of the height: the view follows a curve no farther, or the data would be flat
SAMPLES = 201  # of a formula, across the view


def paper_expects(
    words: str,
    ax: Axes | None = None,
    *,
    curve: Any = None,
    level: Any = None,
    time: Any = None,
    point: Sequence[Any] | None = None,
) -> None:
    """Mark what a paper expects on a plot of what happens, and name it in the legend.

    Call it after the data are drawn. The view widens if the mark lies outside it.

    Parameters
    ----------
    words : str
        The expectation. The legend puts "the paper: " before it.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    curve : sympy.Expr or pair of arrays, optional
        A formula in one symbol, which runs along the horizontal axis, or the x and y values.
    level : number, optional
        A height, such as a limit.
    time : number, optional
        A place on the horizontal axis, such as the time of a crossing.
    point : pair of numbers, optional
        A point, such as an equilibrium.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x); y' = y*(x - y)")
    >>> ax = plt.subplots()[1]
    >>> pm.plots.time_series(model, (0.1, 0.5), 10, ax)
    >>> pm.plots.paper_expects("$y$ dies out", ax, level=0)
    >>> ax.get_legend_handles_labels()[1]
    ['$x$', '$y$', 'the paper: $y$ dies out']
    """
    if sum(mark is not None for mark in (curve, level, time, point)) != 1:
        raise InputError("Give exactly one of curve, level, time and point.")
    ax = axes(ax)
    name = f"the paper: {words}"
    view = (ax.get_xlim(), ax.get_ylim())
    across: list[float] = []
    upward: list[float] = []
    if level is not None:
        upward = [float(level)]
        ax.axhline(upward[0], label=name, **STROKE)
    elif time is not None:
        across = [float(time)]
        ax.axvline(across[0], label=name, **STROKE)
    elif point is not None:
        across = [float(point[0])]
        upward = [float(point[1])]
        ax.plot(across, upward, "o", label=name, zorder=7, clip_on=False, **RING)
    else:
        x, y = _sampled(curve, view[0])
        ax.plot(x, y, label=name, **STROKE)
        bottom, top = view[1]
        reach = FARTHEST * (top - bottom)
        upward = list(y[np.isfinite(y)].clip(bottom - reach, top + reach))
    ax.set_xlim(_widened(view[0], across, ax.get_xscale()))
    ax.set_ylim(_widened(view[1], upward, ax.get_yscale()))


def _sampled(curve: Any, ends: tuple[float, float]) -> np.ndarray:
    """The x and y values of a curve, in two rows."""
    if not isinstance(curve, sp.Expr):
        return np.array(curve, float)
    if len(curve.free_symbols) > 1:
        raise InputError(f"A curve is a formula in one symbol; got {curve}.")
    x = np.linspace(*ends, SAMPLES)
    symbols = list(curve.free_symbols) or [sp.Dummy()]
    return np.vstack([x, vectorize(symbols, [curve])(x)])


def _widened(ends: tuple[float, float], marks: list[float], scale: str) -> tuple[float, float]:
    """The ends of an axis, with room for the marks."""
    if scale == "log":
        logarithms = [np.log(mark) for mark in marks if mark > 0]
        low, high = _widened(tuple(np.log(ends)), logarithms, "linear")
        return np.exp(low), np.exp(high)
    if not marks:
        return ends
    room = ROOM * np.ptp([*ends, *marks])
    return min(ends[0], min(marks) - room), max(ends[1], max(marks) + room)
