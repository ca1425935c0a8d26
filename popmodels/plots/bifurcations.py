"""The bifurcation diagram."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from scipy.optimize import linear_sum_assignment

from ..engine.algebra.numeric import vectorize
from ..engine.bifurcation.diagram import Diagram
from ..engine.dynamics.chart import keeps_to_quadrant
from ..engine.dynamics.ensemble import stable_cycles
from ..engine.model.values import InputError
from .style import FAINT, GREEN, INK, PURPLE, SPECIES, axes, label

BULK = (2, 98)  # the percentiles that set the height, so that a branch's pole does not
JUMP = 0.3  # a branch that moves this part of the height between two values is broken there
CYCLE_VALUES = 60  # of the parameter: the dots are then just apart
NEWBORN = np.array([-1e-2, -2e-3, 2e-3, 1e-2])  # more, in widths from a Hopf point: it is steep
NAME_RISE = 0.05  # of the height: a label then clears its branch
MARKERS = {"fold": "s", "transcritical": "D", "pitchfork": "^", "hopf": "o"}


def bifurcation_diagram(
    diagram: Diagram,
    species: int = 0,
    ax: Axes | None = None,
    names: Mapping[str, Sequence[Any]] | None = None,
) -> None:
    """One species' equilibrium values against the parameter: solid if attracting, else dashed.

    Dots mark its smallest and largest value on each stable cycle. `names` maps a label to the point
    of its branch, as two numbers or formulas in the parameter.
    """
    ax, found, model = axes(ax), diagram.branches, diagram.model
    points, stable = _untangle(found.points, found.attracting)
    feasible = np.asarray((points >= 0).all(axis=1))
    hidden = ~feasible if keeps_to_quadrant(model) else np.zeros_like(feasible)
    at, extremes = _cycles(diagram, species)
    heights = points[:, species]
    shown = heights[np.isfinite(heights) & (~hidden if feasible.any() else True)]
    levels = [0, *extremes, *(b.point[species] for b in diagram.bifurcations)]
    levels += list(np.percentile([0, *shown], BULK)) if shown.size else [1]
    low, high = min(levels), max(levels)
    span = high - low or 1
    for name, chosen, style in (
        ("not feasible", hidden, {"color": FAINT, "linestyle": ":"}),
        ("not attracting", ~hidden & ~stable, {"color": INK, "linestyle": "--", "linewidth": 1.2}),
        ("attracting", ~hidden & stable, {"color": INK, "linewidth": 2.4}),
    ):
        for branch, mask in zip(heights, chosen):
            curve = np.where(mask, branch, np.nan)
            curve[1:][np.abs(np.diff(curve)) > JUMP * span] = np.nan
            if np.isfinite(curve).sum() > 1:
                ax.plot(diagram.values, curve, label=name, **style)
    if len(at):
        ax.plot(at, extremes, "o", markersize=2.5, color=GREEN, label="stable cycle: least, most")
    for b in diagram.bifurcations:
        words = f"{b.kind.replace('hopf', 'Hopf')} at {b.value:.4g}"
        place = b.value, b.point[species]
        ax.plot(*place, MARKERS[b.kind], color=PURPLE, markeredgecolor=INK, label=words)
    quantity = label(model.species[species]) + ("" if len(at) else " at equilibrium")
    ax.set_ylabel(quantity, color=SPECIES[species]["color"])
    ax.set(xlabel=label(model.parameters[0]), ylim=(low - 0.15 * span, high + 0.1 * span))
    if not np.isfinite(points).any():
        ax.set(xlim=diagram.values[[0, -1]], title="no isolated equilibrium")
    _write_names(diagram, species, names or {}, ax)


def _cycles(diagram: Diagram, species: int) -> tuple[np.ndarray, np.ndarray]:
    """Values of the parameter, and at each an extreme of the species on a stable cycle."""
    low, high = diagram.values[[0, -1]]
    hopf = (b.value + (high - low) * NEWBORN for b in diagram.bifurcations if b.kind == "hopf")
    values = np.concatenate([np.linspace(low, high, CYCLE_VALUES), *hopf]).clip(low, high)
    at, found = stable_cycles(diagram.model, tuple(values))
    drawn = found.kind == "cycle"
    if keeps_to_quadrant(diagram.model):
        drawn &= (found.least >= 0).all(axis=1)
    return np.tile(at[drawn], 2), np.append(found.least[drawn, species], found.most[drawn, species])


def _write_names(
    diagram: Diagram, species: int, names: Mapping[str, Sequence[Any]], ax: Axes
) -> None:
    """Write each label above its branch, where that is farthest from all else that is drawn."""
    (parameter,), (low, high) = diagram.model.parameters, ax.get_ylim()
    across = np.linspace(0.05, 0.95, 91)  # the drawing's coordinates run from 0 to 1
    corner, size = (diagram.values[0], low), (np.ptp(diagram.values), high - low)
    values = corner[0] + across * size[0]
    drawn = [(line.get_marker() == "None", line.get_xydata()) for line in ax.lines]
    lines, taken = (
        (np.vstack([corner, *(xy for plain, xy in drawn if plain == wanted)]) - corner) / size
        for wanted in (True, False)
    )
    for name, point in names.items():
        formulas = sp.Tuple(*(sp.sympify(c, strict=True) for c in point if not isinstance(c, str)))
        if len(formulas) != 2 or {s.name for s in formulas.free_symbols} - {parameter.name}:
            raise InputError(f"{name} needs two numbers or formulas in {parameter}; got {point}.")
        formulas = formulas.xreplace(dict.fromkeys(formulas.free_symbols, parameter))
        branch = vectorize([parameter], formulas)(values)
        spots = np.column_stack([across, (branch[species] - low) / size[1] + NAME_RISE])
        room = np.fmin.reduce(np.linalg.norm(spots[:, None] - lines, axis=2), axis=1)
        apart = np.linalg.norm(spots[:, None] - taken, axis=2).min(axis=1)
        # Best of all is feasible; then clear of lines, marks and labels; then near the middle.
        merit = (branch >= 0).all(axis=0) + np.minimum(np.minimum(room, apart / 3), 0.8 * NAME_RISE)
        merit = np.where(abs(spots[:, 1] - 0.5) < 0.5, merit - 0.01 * abs(across - 0.5), np.nan)
        if np.isfinite(merit).any():
            taken = np.vstack([taken, best := spots[np.nanargmax(merit)]])
            x, y = corner + best * size
            ax.text(x, y, name, ha="center", va="center", color=INK)


def _untangle(points: np.ndarray, stable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Reorder the equilibria at each value so that each row follows one branch."""
    points, stable = points.copy(), stable.copy()
    for i in range(1, points.shape[2]):
        moves = np.abs(points[:, None, :, i - 1] - points[None, :, :, i]).sum(axis=2)
        order = linear_sum_assignment(np.nan_to_num(moves, nan=10 * np.nanmax([1, *moves.flat])))[1]
        points[..., i], stable[:, i] = points[order, :, i], stable[order, i]
    return points, stable
