"""The bifurcation diagram."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from scipy.optimize import linear_sum_assignment

from ..engine.algebra.numeric import vectorize
from ..engine.bifurcation.diagram import Diagram
from ..engine.bifurcation.meetings import Bifurcation
from ..engine.dynamics.chart import keeps_to_quadrant
from ..engine.dynamics.ensemble import stable_cycles
from ..engine.model.values import InputError
from .style import FAINT, GREEN, INK, PURPLE, SPECIES, axes, label, note

BULK = (2, 98)  # the percentiles that set the height, so that a branch's pole does not
BELOW = 0.15  # of that height, left free under it
ABOVE = 0.1  # and over it
JUMP = 0.3  # a branch that moves this part of the height between two values is broken there
VANISHING = 10  # times the longest move: what it costs to match an equilibrium with none
CYCLE_VALUES = 60  # of the parameter: the dots are then just apart
NEWBORN = np.array([-1e-2, -2e-3, 2e-3, 1e-2])  # more, in widths from a Hopf point: it is steep
MARKERS = {"fold": "s", "transcritical": "D", "pitchfork": "^", "Hopf": "o", "center": "P"}
LISTED = 3  # values in one entry of the legend
# For placing a branch's label, in shares of the drawing's width and height.
NAME_SPOTS = np.linspace(0.05, 0.95, 91)
NAME_RISE = 0.05  # a label then clears its branch
ENOUGH_ROOM = 0.8 * NAME_RISE  # just less than that, so that its own branch does not count
MARKS_ROOM = 3  # times as much room is wanted from a mark or another label as from a line
CENTERING = 0.01  # so weak a pull toward the middle only breaks ties


def bifurcation_diagram(
    diagram: Diagram,
    species: int = 0,
    ax: Axes | None = None,
    names: Mapping[str, Sequence[Any]] | None = None,
) -> None:
    """One species' equilibrium values against the parameter: solid if attracting, else dashed.

    Dots mark its smallest and largest value on each stable cycle. A bifurcation at which a species
    is negative has an open marker.

    Parameters
    ----------
    diagram : Diagram
        What `vary` returns.
    species : int, optional
        0 for the first, and 1 for the second.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    names : dict, optional
        Maps a label to the point of its branch, as two numbers or formulas in the parameter.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x) - h; y' = -y")
    >>> diagram = pm.vary(model, "h", 0.1, 0.4)
    >>> pm.plots.bifurcation_diagram(diagram)
    """
    ax = axes(ax)
    model = diagram.model
    points, stable = _untangle(diagram.branches.points, diagram.branches.attracting)
    feasible = np.asarray((points >= 0).all(axis=1))
    hidden = ~feasible if keeps_to_quadrant(model) else np.zeros_like(feasible)
    heights = points[:, species]
    at, extremes = _cycles(diagram, species)
    marked = [b.point[species] for b in diagram.bifurcations]
    shown = heights[~hidden] if feasible.any() else heights
    low, high = _levels(shown[np.isfinite(shown)], [*extremes, *marked])
    span = high - low or 1
    for name, chosen, style in (
        ("not feasible", hidden, {"color": FAINT, "linestyle": ":"}),
        ("not attracting", ~hidden & ~stable, {"color": INK, "linestyle": "--", "linewidth": 1.2}),
        ("attracting", ~hidden & stable, {"color": INK, "linewidth": 2.4}),
    ):
        for curve in np.where(chosen, heights, np.nan):
            curve[1:][np.abs(np.diff(curve)) > JUMP * span] = np.nan
            if np.isfinite(curve).sum() > 1:
                ax.plot(diagram.values, curve, label=name, **style)
    quantity = label(model.species[species])
    if len(at):
        ax.plot(at, extremes, "o", markersize=2.5, color=GREEN, label="stable cycle: least, most")
    else:
        quantity += " at equilibrium"
    _mark_bifurcations(diagram.bifurcations, species, ax)
    ax.set_ylabel(quantity, color=SPECIES[species]["color"])
    ax.set(xlabel=label(model.parameters[0]), ylim=(low - BELOW * span, high + ABOVE * span))
    if not np.isfinite(points).any():
        ax.set(xlim=diagram.values[[0, -1]], title="no isolated equilibrium")
    _write_names(diagram, species, names or {}, ax)
    note(ax, diagram.withdrawn)


def _levels(heights: np.ndarray, marked: Sequence[float]) -> tuple[float, float]:
    """The least and the most to show: zero, all that is marked, and the bulk of the branches."""
    bulk = np.percentile([0, *heights], BULK) if heights.size else [1]
    levels = [0, *marked, *bulk]
    return min(levels), max(levels)


def _mark_bifurcations(found: Sequence[Bifurcation], species: int, ax: Axes) -> None:
    """Those that look alike share one entry of the legend."""
    alike: dict[tuple[str, bool], list[Bifurcation]] = {}
    for b in found:
        kind = "center" if b.center else b.kind.replace("hopf", "Hopf")
        alike.setdefault((kind, b.feasible), []).append(b)
    for (kind, feasible), group in alike.items():
        values = list(dict.fromkeys(f"{b.value:.4g}" for b in group))
        if len(values) > LISTED:
            values[LISTED:] = ["…"]
        words = f"{kind} at {', '.join(values)}"
        if not feasible:
            words += " (not feasible)"
        places = np.transpose([(b.value, b.point[species]) for b in group])
        face = PURPLE if feasible else "white"
        ax.plot(*places, MARKERS[kind], color=face, markeredgecolor=INK, label=words)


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
    low, high = ax.get_ylim()
    corner = np.array([diagram.values[0], low])
    size = np.array([np.ptp(diagram.values), high - low])
    lines = [line.get_xydata() for line in ax.lines if line.get_marker() == "None"]
    marks = [line.get_xydata() for line in ax.lines if line.get_marker() != "None"]
    drawn = (np.vstack([corner, *lines]) - corner) / size
    taken = (np.vstack([corner, *marks]) - corner) / size
    for name, point in names.items():
        branch = _branch(name, point, diagram.model.parameters[0], corner[0] + NAME_SPOTS * size[0])
        heights = (branch[species] - low) / size[1] + NAME_RISE
        spots = np.column_stack([NAME_SPOTS, heights])
        room = np.minimum(_nearest(spots, drawn), _nearest(spots, taken) / MARKS_ROOM)
        # Best of all is feasible; then clear of lines, marks and labels; then near the middle.
        merit = np.where((branch >= 0).all(axis=0), 1, 0) + np.minimum(room, ENOUGH_ROOM)
        merit -= CENTERING * abs(NAME_SPOTS - 0.5)
        merit[~((heights > 0) & (heights < 1))] = np.nan
        if np.isfinite(merit).any():
            best = spots[np.nanargmax(merit)]
            taken = np.vstack([taken, best])
            x, y = corner + best * size
            ax.text(x, y, name, ha="center", va="center", color=INK)


def _branch(
    name: str, point: Sequence[Any], parameter: sp.Symbol, values: np.ndarray
) -> np.ndarray:
    """The two species along a branch that the user gave by its formulas."""
    formulas = sp.Tuple(*(sp.sympify(c, strict=True) for c in point if not isinstance(c, str)))
    if len(formulas) != 2 or {s.name for s in formulas.free_symbols} - {parameter.name}:
        raise InputError(f"{name} needs two numbers or formulas in {parameter}; got {point}.")
    formulas = formulas.xreplace(dict.fromkeys(formulas.free_symbols, parameter))
    return vectorize([parameter], formulas)(values)


def _nearest(spots: np.ndarray, others: np.ndarray) -> np.ndarray:
    """How far each spot is from the nearest of the others, some of which may be NaN."""
    return np.fmin.reduce(np.linalg.norm(spots[:, None] - others, axis=2), axis=1)


def _untangle(points: np.ndarray, stable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Reorder the equilibria at each value so that each row follows one branch."""
    points = points.copy()
    stable = stable.copy()
    for i in range(1, points.shape[2]):
        moves = np.abs(points[:, None, :, i - 1] - points[None, :, :, i]).sum(axis=2)
        costs = np.nan_to_num(moves, nan=VANISHING * np.nanmax([1, *moves.flat]))
        _, order = linear_sum_assignment(costs)
        points[..., i] = points[order, :, i]
        stable[:, i] = stable[order, i]
    return points, stable
