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
from ..engine.equilibria.equilibria import equilibria
from ..engine.model.model import Model
from .style import FAINT, GREEN, INK, PURPLE, REGIONS, SPECIES, axes, label
from .window import Window, choose_window, toward_cycles

# Each kind has an entry in the legend, so each needs a marker of its own.
MARKERS = {
    "node": "o",
    "focus": "*",
    "center": "P",
    "saddle": "D",
    "saddle-node": "p",
    "degenerate": "s",
}


def _frame(model: Model, window: Window, ax: Axes | None) -> tuple[Axes, np.ndarray]:
    """Label the axes, and widen the window a little so that what lies on its edge shows."""
    ax, edges = axes(ax), np.array(window, float)
    edges += 0.04 * np.ptp(edges, axis=1, keepdims=True) * [-1, 1]
    x, y = map(label, model.species)
    ax.set(xlim=edges[0], ylim=edges[1], xlabel=x, ylabel=y)
    return ax, edges


def _centers(window: Window, columns: int, rows: int) -> list[np.ndarray]:
    """The centers of a grid of cells over the window."""
    ticks = (
        np.linspace(ends[0], ends[1], 2 * n + 1)[1::2]
        for ends, n in zip(np.array(window, float), (columns, rows))
    )
    return list(np.meshgrid(*ticks))


def flow(model: Model, window: Window, ax: Axes | None = None) -> None:
    """Arrows of equal length in the direction of the flow."""
    ax, edges = _frame(model, window, ax)
    x, y = _centers(window, 16, 12)
    dx, dy = vectorize(model.species, model.rates)(x, y)
    width, height = np.ptp(edges, axis=1)
    with np.errstate(all="ignore"):
        length = 30 * np.hypot(dx / width, 0.75 * dy / height)
        arrows = np.ma.masked_invalid([dx / length, dy / length])
    style: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "mid"}
    ax.quiver(x, y, *arrows, color=FAINT, width=0.003, headwidth=4, zorder=1, **style)


def _zero_set(model: Model, factor: sp.Expr, edges: np.ndarray, ax: Axes, **style: Any) -> None:
    x, y = _centers(edges.tolist(), 240, 240)
    values = np.ma.masked_invalid(vectorize(model.species, [factor])(x, y)[0])
    for line in contourpy.contour_generator(x, y, values).lines(0):
        ax.plot(*np.array(line).T, **style)


def nullclines(model: Model, window: Window, ax: Axes | None = None) -> None:
    """Where each rate is zero. Each factor is traced alone, so no axis or double line is lost."""
    ax, edges = _frame(model, window, ax)
    for species, factors, style in zip(model.species, model.factors, SPECIES):
        for factor in factors:
            name = f"{label(species)} nullcline"
            _zero_set(model, factor, edges, ax, label=name, linewidth=1.3, zorder=2, **style)


def rest_points(model: Model, window: Window, ax: Axes | None = None) -> None:
    """The equilibria, filled if stable and open if not, and any curves of equilibria."""
    (ax, edges), found = _frame(model, window, ax), equilibria(model)
    for curve in found.curves:
        style: dict[str, Any] = {"color": INK, "linewidth": 4, "alpha": 0.55, "zorder": 3}
        _zero_set(model, curve.expression, edges, ax, label="curve of equilibria", **style)
    for e in found.points:
        if all(low <= c <= high for c, (low, high) in zip(e.coordinates, edges)):
            face = {"unstable": "white", "undecided": FAINT}.get(e.stability, INK)
            name = f"{e.stability.removeprefix('asymptotically ')} {e.kind}"
            name = name.replace("degenerate", "point") if e.kind != "saddle" else "saddle"
            size = 12 if e.kind == "focus" else 7  # a star has little ink
            style = {"color": INK, "markerfacecolor": face, "markersize": size, "zorder": 6}
            ax.plot(*e.coordinates, MARKERS[e.kind], label=name, **style)


def _path(path: np.ndarray, edges: np.ndarray, ax: Axes, **style: Any) -> None:
    """A path with an arrowhead part of the way along what is visible of it."""
    path = np.clip(path, -1e100, 1e100)
    ax.plot(*path, zorder=4, **style)
    inside = ((path >= edges[:, :1]) & (path <= edges[:, 1:])).all(axis=0)
    moves = np.diff(path) / np.ptp(edges, axis=1, keepdims=True)
    strides = np.hypot(*moves) * (inside[1:] & inside[:-1])
    if strides.sum() > 0.05:
        i = int(np.searchsorted(strides.cumsum(), min(0.4 * strides.sum(), 0.5)))
        head = {"arrowstyle": "-|>", "color": style["color"], "shrinkA": 0, "shrinkB": 0, "lw": 0}
        ax.annotate("", path[:, i + 1], path[:, i], arrowprops=head, size=12, zorder=5)


def orbits(
    model: Model, window: Window, starts: Sequence[Sequence[Any]], ax: Axes | None = None
) -> None:
    """The orbit from each start, which is marked by a dot."""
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
    elif b == 0:
        through = np.outer(np.linspace(0.4, 2.4, 6), [1, 1])
    else:  # orbits turn on the first nullcline, on one side of the growing eigenvector
        turns = np.outer([0.8, 1.4, 2, 2.6], [1, -a / b])
        through = np.vstack([turns, (0, 0.6), (0, 1.4), (0, 2.2)])
        eigenlines(model, window, (0, 0), ax)
    for point in through:
        past, future = (integrate.orbit(model, point, window, back) for back in (True, False))
        _path(np.hstack([past[:, ::-1], future]), edges, ax, color=INK, linewidth=1, label="orbit")
    rest_points(model, window, ax)
    ax.set(xlabel=f"linearized {ax.get_xlabel()}", ylabel=f"linearized {ax.get_ylabel()}")


def separatrices(model: Model, window: Window, ax: Axes | None = None) -> None:
    """The stable and unstable manifolds of the saddles in the window."""
    ax, edges = _frame(model, window, ax)
    lowest = -np.inf if min(window[0][0], window[1][0]) < 0 else 0
    for e in equilibria(model).points:
        visible = all(low <= c <= high for c, (low, high) in zip(e.coordinates, edges))
        if visible and e.kind == "saddle" and all(e.eigenvalues):
            for stable, color in ((True, GREEN), (False, PURPLE)):
                name = "stable manifold" if stable else "unstable manifold"
                for path in integrate.separatrices(model, e.coordinates, window, stable):
                    if path[:, 0].min() >= lowest and path.any(axis=1).all():  # not just an axis
                        _path(path[:, :: -1 if stable else 1], edges, ax, color=color, label=name)


def eigenlines(model: Model, window: Window, point: Sequence[Any], ax: Axes | None = None) -> None:
    """The lines through an equilibrium along the real eigenvectors of its linearization."""
    ax, edges = _frame(model, window, ax)
    values, vectors = np.linalg.eig(np.array(model.jacobian_at(point), float))
    for i, color, dashes in zip(values.argsort(), (GREEN, PURPLE), ("-", "-.")):
        if np.isreal(values[i]):
            line = np.array(point, float) + np.outer([-2, 2], vectors[:, i].real) * np.ptp(edges)
            name = f"eigenvector, {'smaller' if color == GREEN else 'larger'} eigenvalue"
            ax.plot(*line.T, color=color, linestyle=dashes, label=name, zorder=3)


def phase_portrait(
    model: Model,
    window: Window | None = None,
    starts: Sequence[Sequence[Any]] = (),
    ax: Axes | None = None,
) -> None:
    """Flow, nullclines, separatrices, equilibria and the orbits from `starts`.

    Without starts, an orbit is drawn to each cycle that surrounds a repeller.
    """
    starts = starts if len(starts) else toward_cycles(model)
    ax, window = axes(ax), window or choose_window(model, starts)
    for layer in (flow, nullclines, separatrices, rest_points):
        layer(model, window, ax)
    orbits(model, window, starts, ax)


def fate_map(model: Model, window: Window, cells: int = 200, ax: Axes | None = None) -> None:
    """The fate of each start on a grid. The separatrices on top are computed independently."""
    ax, _ = _frame(model, window, ax)
    found = fates(model, np.reshape(_centers(window, cells, cells), (2, -1)).T)
    names = found.kind.copy()
    names[names == "equilibrium"] = "to a curve of equilibria"
    for e in equilibria(model).points:
        arrived = (found.point == e.coordinates).all(axis=1)
        names[arrived] = "to ({:.4g}, {:.4g})".format(*e.coordinates)
    kinds, codes = np.unique(names.astype(str), return_inverse=True)
    colors = [REGIONS[(len(kinds) - 1 - i) % len(REGIONS)] for i in range(len(kinds))]
    extent = (window[0][0], window[0][1], window[1][0], window[1][1])
    image = ListedColormap(colors)(codes.reshape(cells, cells))
    ax.imshow(image, origin="lower", extent=extent, aspect="auto", interpolation="nearest")
    for kind, color in zip(kinds, colors):
        ax.fill([], [], color=color, label=kind)
    separatrices(model, window, ax)
    rest_points(model, window, ax)
