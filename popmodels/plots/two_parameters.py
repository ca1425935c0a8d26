"""The plane of two parameters, divided by its bifurcation curves."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..engine.bifurcation import regions as sorts
from ..engine.bifurcation.plane import BifurcationCurve, Plane
from ..engine.model.values import by_name, read_number, unknown_name
from .lettering import Lettering
from .style import INK, REGIONS, axes, label, note

CURVES: dict[str, dict[str, Any]] = {
    "fold": {"color": INK, "linewidth": 2},
    "transcritical": {"color": "#0072B2", "linewidth": 1.4},
    "pitchfork": {"color": "#007A59", "linewidth": 1.4, "linestyle": "-."},
    "supercritical Hopf": {"color": "#B84A00", "linewidth": 2},
    "subcritical Hopf": {"color": "#B84A00", "linewidth": 2, "linestyle": "--"},
    "degenerate Hopf": {"color": "#B84A00", "linewidth": 2, "linestyle": ":"},
    "center": {"color": "#882255", "linewidth": 2, "linestyle": ":"},
}
POINTS = {"bogdanov-takens": ("BT", "BT: Bogdanov-Takens", "o"), "cusp": ("CP", "CP: cusp", "s")}
# A species alone has a tint of its own color. Rarer regions take the other shades in turn.
SHADES = {
    sorts.NOTHING_STABLE: "#FFFFFF",
    sorts.FIRST_ALONE: REGIONS[0],
    sorts.SECOND_ALONE: REGIONS[1],
    sorts.COEXISTENCE: REGIONS[2],
    sorts.EXCLUDED: "#D9D9D9",
}
OTHER_SHADES = (REGIONS[4], REGIONS[3], "#D5D0F0", "#F5C4BC", "#E2D3BE", "#D8E8B0", "#A9C9CE")
# Sizes in points.
REGION_FONT = 10
CURVE_FONT = 9
MARKER = 7
MARK = 14


def parameter_plane(
    plane: Plane, ax: Axes | None = None, mark: Mapping[Any, Any] | None = None
) -> None:
    """The bifurcation curves over two parameters, with each region named by what is stable in it.

    Subcritical Hopf points are dashed. A range of over two powers of ten gets a logarithmic axis.
    A region that is too small to hold its name has an entry for the legend.

    Parameters
    ----------
    plane : Plane
        What `vary_two` returns.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    mark : dict, optional
        Values of the two parameters, to mark by a star, or of one, to mark by a line.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - a*y); y' = y*(1 - y - b*x)")
    >>> plane = pm.vary_two(model, ("a", 0, 2), ("b", 0, 2))
    >>> pm.plots.parameter_plane(plane, mark={"a": 0.5, "b": 0.25})
    """
    ax = axes(ax)
    first, second = plane.ranges
    if first.logarithmic:
        ax.set_xscale("log")
    if second.logarithmic:
        ax.set_yscale("log")
    ax.set(xlim=(first.low, first.high), xlabel=label(first.symbol))
    ax.set(ylim=(second.low, second.high), ylabel=label(second.symbol))
    ax.spines[["top", "right"]].set_visible(True)
    lettering = Lettering(ax)
    for curve in plane.curves:
        ax.plot(*curve.values.T, label=_name(curve), **CURVES[_name(curve)])
        lettering.reserve_line(_shares(plane, curve.values))
    _mark(plane, by_name(mark), ax, lettering)
    _special_points(plane, ax, lettering)
    for curve in plane.curves:
        name = _name(curve)
        path = _shares(plane, curve.values)
        for words in (name, name.split()[-1]):
            if lettering.along(words, path, CURVE_FONT, CURVES[name]["color"]):
                break
    _regions(plane, ax, lettering)
    remarks = ["Regions name their stable equilibria. Bifurcations of cycles are not shown."]
    if not plane.complete:
        remarks.insert(0, "Curves may be missing: this comes from a numerical search.")
    ax.set_title("\n".join(remarks), size=CURVE_FONT, loc="center")
    note(ax, plane.withdrawn)


def _name(curve: BifurcationCurve) -> str:
    if curve.center:
        return "center"
    return f"{curve.direction} Hopf" if curve.kind == "hopf" else curve.kind


def _shares(plane: Plane, values: Any) -> np.ndarray:
    """Pairs of values, as shares of the axes' width and height."""
    first, second = np.transpose(values)
    return np.stack([plane.ranges[0].share(first), plane.ranges[1].share(second)], axis=-1)


def _mark(plane: Plane, mark: Mapping[str, Any], ax: Axes, lettering: Lettering) -> None:
    """The reader's values. If they lie outside the ranges, only the legend tells them."""
    names = [span.name for span in plane.ranges]
    for name in mark.keys() - names:
        raise unknown_name(name, names)
    given = {s: float(read_number(s.name, mark[s.name])) for s in plane.ranges if s.name in mark}
    words = ", ".join(f"{label(span.symbol)} = {value:.6g}" for span, value in given.items())
    if any(not span.low <= value <= span.high for span, value in given.items()):
        ax.plot([], [], " ", label=f"{words}: outside the ranges")
    elif len(given) == 2:
        star: dict[str, Any] = {"markersize": MARK, "markerfacecolor": "#F0E442", "color": INK}
        ax.plot(*given.values(), "*", label=words, clip_on=False, zorder=6, **star)
        lettering.reserve_marker(_shares(plane, list(given.values())), MARK)
    elif given:
        ((span, value),) = given.items()
        is_upright = span == plane.ranges[0]
        line = ax.axvline if is_upright else ax.axhline
        line(value, color=INK, linestyle=":", linewidth=1, label=words)
        path = np.array([[span.share(value), 0], [span.share(value), 1]])
        lettering.reserve_line(path if is_upright else path[:, ::-1])


def _special_points(plane: Plane, ax: Axes, lettering: Lettering) -> None:
    style: dict[str, Any] = {"color": INK, "markerfacecolor": "white", "markersize": MARKER}
    for point in plane.points:
        _, words, marker = POINTS[point.kind]
        ax.plot(*point.values, marker, label=words, clip_on=False, zorder=5, **style)
        lettering.reserve_marker(_shares(plane, point.values), MARKER)
    for point in plane.points:
        lettering.beside(POINTS[point.kind][0], _shares(plane, point.values), CURVE_FONT)


def _regions(plane: Plane, ax: Axes, lettering: Lettering) -> None:
    regions = plane.regions
    others = cycle(OTHER_SHADES)
    for index, (name, code) in enumerate(zip(regions.names, regions.codes)):
        color = SHADES.get(code) or next(others)
        inside = regions.labels == index
        ax.contourf(regions.first, regions.second, inside, [0.5, 1.5], colors=color, zorder=0)
        on_lines = name.replace(" or ", " or\n").replace(" (", "\n(").replace(" equi", "\nequi")
        if not any(lettering.inside(words, inside, REGION_FONT) for words in (name, on_lines)):
            ax.fill([], [], facecolor=color, edgecolor=INK, linewidth=0.5, label=name)
