"""Plots in the phase plane: `phase_portrait`, the layers that it stacks, and `fate_map`."""

from collections.abc import Sequence
from typing import Any

import contourpy
import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from ..engine.algebra.numeric import vectorize
from ..engine.dynamics import integrate
from ..engine.dynamics.ensemble import fates
from ..engine.equilibria.classify import Equilibrium
from ..engine.equilibria.equilibria import equilibria
from ..engine.model.inputs import with_values
from ..engine.model.model import Model
from .style import FAINT, GREEN, INK, PURPLE, REGIONS, SPECIES, axes, label, note
from .window import Window, choose_window, toward_cycles

# Each kind has an entry in the legend, so each needs a marker of its own. A star needs more room.
MARKERS = {
    "node": ("o", 7),
    "focus": ("*", 12),
    "center": ("P", 7),
    "saddle": ("D", 7),
    "saddle-node": ("p", 7),
    "degenerate": ("s", 7),
}
FACES = {"unstable": "white", "undecided": FAINT}  # a stable point is filled
RIM = 0.04  # of the window, added all around so that what lies on its edge shows
ARROWS = (16, 12)  # columns and rows
ARROW_LENGTH = 1 / 30  # of the width: about half the way to the next arrow
ASPECT = 0.75  # a panel's usual height over its width, so that arrows look equally long
TRACED_CELLS = 240  # along each side, to trace a nullcline: a cell is then two pixels wide
LARGEST = 1e100  # of a drawn value: Matplotlib overflows not far beyond
# Lengths along the visible part of a path, in widths of the window.
SHORTEST_HEADED = 0.05  # an arrowhead would hide a shorter one
HEAD_SHARE = 0.4  # the head stands this share of the way along,
FARTHEST_HEAD = 0.5  # but no farther than this, where a spiral still has room for it


def _frame(model: Model, window: Window, ax: Axes | None) -> tuple[Axes, np.ndarray]:
    """The labelled axes, and the edges of their view."""
    ax = axes(ax)
    edges = np.array(window, float)
    edges += RIM * np.ptp(edges, axis=1, keepdims=True) * [-1, 1]
    x, y = map(label, model.species)
    ax.set(xlim=edges[0], ylim=edges[1], xlabel=x, ylabel=y)
    return ax, edges


def _centers(window: Window, columns: int, rows: int) -> list[np.ndarray]:
    """The centers of a grid of cells over the window."""
    (left, right), (bottom, top) = np.array(window, float)
    across = np.linspace(left, right, 2 * columns + 1)[1::2]
    upward = np.linspace(bottom, top, 2 * rows + 1)[1::2]
    return list(np.meshgrid(across, upward))


def _is_visible(equilibrium: Equilibrium, edges: np.ndarray) -> bool:
    return all(low <= c <= high for c, (low, high) in zip(equilibrium.coordinates, edges))


def flow(model: Model, window: Window, ax: Axes | None = None) -> None:
    """Arrows of equal length in the direction of the flow.

    Parameters
    ----------
    model : Model
        With values for all its parameters.
    window : pair of pairs
        The view, as ((left, right), (bottom, top)).
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)")
    >>> pm.plots.flow(model, [(0, 1.2), (0, 1.2)])
    """
    model = with_values(model)
    ax, edges = _frame(model, window, ax)
    x, y = _centers(window, *ARROWS)
    dx, dy = vectorize(model.species, model.rates)(x, y)
    width, height = np.ptp(edges, axis=1)
    with np.errstate(all="ignore"):
        speed = np.hypot(dx / width, ASPECT * dy / height)
        arrows = np.ma.masked_invalid([dx, dy] / speed * ARROW_LENGTH)
    style: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "mid"}
    ax.quiver(x, y, *arrows, color=FAINT, width=0.003, headwidth=4, zorder=1, **style)


def _zero_set(model: Model, factor: sp.Expr, edges: np.ndarray, ax: Axes, **style: Any) -> None:
    x, y = _centers(edges.tolist(), TRACED_CELLS, TRACED_CELLS)
    values = np.ma.masked_invalid(vectorize(model.species, [factor])(x, y)[0])
    for line in contourpy.contour_generator(x, y, values).lines(0):
        ax.plot(*np.array(line).T, **style)


def nullclines(model: Model, window: Window, ax: Axes | None = None) -> None:
    """Where each rate is zero. Each factor is traced alone, so no axis or double line is lost.

    Parameters
    ----------
    model : Model
        With values for all its parameters.
    window : pair of pairs
        The view, as ((left, right), (bottom, top)).
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)")
    >>> pm.plots.nullclines(model, [(0, 1.2), (0, 1.2)])
    """
    model = with_values(model)
    ax, edges = _frame(model, window, ax)
    for species, factors, style in zip(model.species, model.factors, SPECIES):
        name = f"{label(species)} nullcline"
        for factor in factors:
            _zero_set(model, factor, edges, ax, label=name, linewidth=1.3, zorder=2, **style)


def rest_points(model: Model, window: Window, ax: Axes | None = None) -> None:
    """The equilibria, filled if stable and open if not, and any curves of equilibria.

    Parameters
    ----------
    model : Model
        With values for all its parameters.
    window : pair of pairs
        The view, as ((left, right), (bottom, top)).
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)")
    >>> pm.plots.rest_points(model, [(0, 1.2), (0, 1.2)])
    """
    model = with_values(model)
    ax, edges = _frame(model, window, ax)
    found = equilibria(model)
    for curve in found.curves:
        style: dict[str, Any] = {"color": INK, "linewidth": 4, "alpha": 0.55, "zorder": 3}
        _zero_set(model, curve.expression, edges, ax, label="curve of equilibria", **style)
    for e in found.points:
        if _is_visible(e, edges):
            marker, size = MARKERS[e.kind]
            face = FACES.get(e.stability, INK)
            style = {"color": INK, "markerfacecolor": face, "markersize": size, "zorder": 6}
            ax.plot(*e.coordinates, marker, label=_name(e), **style)
    note(ax, found.withdrawn)


def _name(equilibrium: Equilibrium) -> str:
    if equilibrium.kind == "saddle":
        return "saddle"
    stability = equilibrium.stability.removeprefix("asymptotically ")
    kind = "point" if equilibrium.kind == "degenerate" else equilibrium.kind
    return f"{stability} {kind}"


def _path(path: np.ndarray, edges: np.ndarray, ax: Axes, **style: Any) -> None:
    """A path with an arrowhead part of the way along what is visible of it."""
    path = np.clip(path, -LARGEST, LARGEST)
    ax.plot(*path, zorder=4, **style)
    inside = ((path >= edges[:, :1]) & (path <= edges[:, 1:])).all(axis=0)
    moves = np.diff(path) / np.ptp(edges, axis=1, keepdims=True)
    strides = np.where(inside[1:] & inside[:-1], np.hypot(*moves), 0)
    if strides.sum() <= SHORTEST_HEADED:
        return
    i = int(np.searchsorted(strides.cumsum(), min(HEAD_SHARE * strides.sum(), FARTHEST_HEAD)))
    head = {"arrowstyle": "-|>", "color": style["color"], "shrinkA": 0, "shrinkB": 0, "lw": 0}
    ax.annotate("", path[:, i + 1], path[:, i], arrowprops=head, size=12, zorder=5)


def orbits(
    model: Model, window: Window, starts: Sequence[Sequence[Any]], ax: Axes | None = None
) -> None:
    """The orbit from each start, which is marked by a dot.

    Parameters
    ----------
    model : Model
        With values for all its parameters.
    window : pair of pairs
        The view, as ((left, right), (bottom, top)).
    starts : sequence of pairs
        The two populations at each start.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)")
    >>> pm.plots.orbits(model, [(0, 1.2), (0, 1.2)], [(0.1, 0.2), (1, 0.9)])
    """
    model = with_values(model)
    ax, edges = _frame(model, window, ax)
    for start in starts:
        path = integrate.orbit(model, start, window)
        _path(path, edges, ax, color=INK, linewidth=1, marker=".", markevery=[0], label="orbit")


def orbit_family(model: Model, ax: Axes | None = None) -> None:
    """Whole orbits, past and future, of a linear system where both perturbations are positive."""
    window = ((0, 3), (0, 3))
    ax, edges = _frame(model, window, ax)
    (a, b), (_, d) = np.array(model.jacobian, float)
    if a * d > 0:  # a node: every orbit crosses the top or the right edge
        through = np.minimum(np.linspace((0.2, 5.8), (5.8, 0.2), 10), 3)
    elif b == 0:  # a saddle whose eigenvectors are the axes: every orbit crosses the diagonal
        through = np.outer(np.linspace(0.4, 2.4, 6), [1, 1])
    else:  # orbits turn on the first nullcline, on one side of the growing eigenvector
        turns = np.outer([0.8, 1.4, 2, 2.6], [1, -a / b])
        through = np.vstack([turns, (0, 0.6), (0, 1.4), (0, 2.2)])
        eigenlines(model, window, (0, 0), ax)
    for point in through:
        past = integrate.orbit(model, point, window, backward=True)
        future = integrate.orbit(model, point, window)
        _path(np.hstack([past[:, ::-1], future]), edges, ax, color=INK, linewidth=1, label="orbit")
    rest_points(model, window, ax)
    ax.set(xlabel=f"linearized {ax.get_xlabel()}", ylabel=f"linearized {ax.get_ylabel()}")


def separatrices(model: Model, window: Window, ax: Axes | None = None) -> None:
    """The stable and unstable manifolds of the saddles in the window.

    Other equilibria have none. A branch that only runs along an axis is left out.

    Parameters
    ----------
    model : Model
        With values for all its parameters.
    window : pair of pairs
        The view, as ((left, right), (bottom, top)).
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)")
    >>> pm.plots.separatrices(model, [(0, 1.2), (0, 1.2)])
    """
    model = with_values(model)
    ax, edges = _frame(model, window, ax)
    shows_negatives = min(window[0][0], window[1][0]) < 0
    for e in equilibria(model).points:
        if e.kind != "saddle" or 0 in e.eigenvalues or not _is_visible(e, edges):
            continue
        for stable, color, name in ((True, GREEN, "stable"), (False, PURPLE, "unstable")):
            for path in integrate.separatrices(model, e.coordinates, window, stable):
                is_on_axis = not path.any(axis=1).all()
                is_negative = path[:, 0].min() < 0
                if is_on_axis or (is_negative and not shows_negatives):
                    continue
                forward = path[:, ::-1] if stable else path
                _path(forward, edges, ax, color=color, label=f"{name} manifold")


def eigenlines(model: Model, window: Window, point: Sequence[Any], ax: Axes | None = None) -> None:
    """The lines through an equilibrium along the real eigenvectors of its linearization.

    Parameters
    ----------
    model : Model
        With values for all its parameters.
    window : pair of pairs
        The view, as ((left, right), (bottom, top)).
    point : pair of numbers
        The equilibrium.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)")
    >>> pm.plots.eigenlines(model, [(0, 1.2), (0, 1.2)], (1/3, 1/3))
    """
    model = with_values(model)
    ax, edges = _frame(model, window, ax)
    values, vectors = np.linalg.eig(np.array(model.jacobian_at(point), float))
    looks = (("smaller", GREEN, "-"), ("larger", PURPLE, "-."))
    for i, (rank, color, dashes) in zip(values.argsort(), looks):
        if np.isreal(values[i]):
            across = 2 * np.ptp(edges) * vectors[:, i].real  # longer than the window's diagonal
            line = np.array(point, float) + np.array([-across, across])
            name = f"eigenvector, {rank} eigenvalue"
            ax.plot(*line.T, color=color, linestyle=dashes, label=name, zorder=3)


def phase_portrait(
    model: Model,
    window: Window | None = None,
    starts: Sequence[Sequence[Any]] = (),
    ax: Axes | None = None,
) -> None:
    """Flow, nullclines, separatrices, equilibria and the orbits from `starts`.

    Parameters
    ----------
    model : Model
        With values for all its parameters.
    window : pair of pairs, optional
        The view, as ((left, right), (bottom, top)). By default it holds all that matters.
    starts : sequence of pairs, optional
        Without any, an orbit is drawn to each cycle that surrounds a repeller.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)")
    >>> pm.plots.phase_portrait(model, starts=[(0.1, 0.2)])
    """
    model = with_values(model)
    if len(starts) == 0:
        starts = toward_cycles(model)
    if window is None:
        window = choose_window(model, starts)
    ax = axes(ax)
    for layer in (flow, nullclines, separatrices, rest_points):
        layer(model, window, ax)
    orbits(model, window, starts, ax)


def fate_map(model: Model, window: Window, cells: int = 200, ax: Axes | None = None) -> None:
    """The fate of each start on a grid. The separatrices on top are computed independently.

    Parameters
    ----------
    model : Model
        With values for all its parameters.
    window : pair of pairs
        The view, as ((left, right), (bottom, top)).
    cells : int, optional
        The number of starts along each side.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)")
    >>> pm.plots.fate_map(model, [(0, 1.2), (0, 1.2)], cells=20)
    """
    model = with_values(model)
    ax, _ = _frame(model, window, ax)
    found = fates(model, np.reshape(_centers(window, cells, cells), (2, -1)).T)
    names = found.kind.copy()
    names[names == "equilibrium"] = "to a curve of equilibria"
    for e in equilibria(model).points:
        arrived = (found.point == e.coordinates).all(axis=1)
        names[arrived] = "to ({:.4g}, {:.4g})".format(*e.coordinates)
    kinds, codes = np.unique(names.astype(str), return_inverse=True)
    colors = [REGIONS[i % len(REGIONS)] for i in reversed(range(len(kinds)))]
    (left, right), (bottom, top) = window
    image = ListedColormap(colors)(codes.reshape(cells, cells))
    extent = (left, right, bottom, top)
    ax.imshow(image, origin="lower", extent=extent, aspect="auto", interpolation="nearest")
    for kind, color in zip(kinds, colors):
        ax.fill([], [], color=color, label=kind)
    separatrices(model, window, ax)
    rest_points(model, window, ax)
