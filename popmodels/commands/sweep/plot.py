"""The outcomes of a sweep against the one or two values that it varies."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from ...engine.model.model import Model
from ...plots.style import FAINT, GREEN, INK, PURPLE, SPECIES, label

GRID_WIDTH = 150  # points: what the marks across a square grid of rows may fill without touching
ABOVE_AXES = 1.02  # where rows with no final populations are marked, in heights of the axes
MARGIN = 0.03  # left of the first value, as a share of their range
MARK_SIZE = 4  # points, of the marks against one value
LEAST_MARK = 1  # and their range on a grid
LARGEST_MARK = 6
# Evenly spaced values are at most twice their median. Those spread by ratios are far from it:
BELOW_MEDIAN = 10  # the least by this factor,
ABOVE_MEDIAN = 6  # and the greatest by this
_Styles = dict[str, dict[str, Any]]
_OTHERS = [
    (GREEN, "s"),
    (PURPLE, "D"),
    (INK, "x"),
    ("#E69F00", "v"),
    (FAINT, "P"),
    ("#56B4E9", "*"),
]


def _outcome(model: Model, result: Mapping[str, str]) -> str:
    if not result["stable_equilibria"]:
        return "bad row"
    if result["fate"] != "equilibrium":
        return result["fate"] or f"stable equilibria: {result['stable_equilibria']}"
    present = [label(s) for s in model.species if float(result[f"{s}_final"])]
    if len(present) == 1:
        return f"{present[0]} alone"
    return "steady coexistence" if present else "both zero"


def outcomes(
    model: Model,
    varied: Mapping[str, Sequence[float]],
    results: Sequence[Mapping[str, str]],
    ax: Axes,
) -> None:
    """Against two values, a mark for each row's outcome. Against one, the final populations."""
    names = [label(sp.Symbol(name)) for name in varied]
    columns = np.array(list(varied.values()))
    kinds = np.array([_outcome(model, result) for result in results])
    styles = _styles(model, kinds)
    settled = np.array([result["fate"] == "equilibrium" for result in results])
    if len(names) == 2:
        _mark_outcomes(columns[0], columns[1], kinds, styles, ax)
        ax.set_ylabel(names[1])
    elif settled.any():
        _final_populations(model, columns[0], results, styles, ax)
        _mark_above(columns[0, ~settled], kinds[~settled], styles, ax)
        low = np.nanmin(columns)
        margin = MARGIN * (np.nanmax(columns) - low)
        ax.set(xlim=(low - margin, None), ylabel="final population")
    else:
        _mark_outcomes(columns[0], np.char.replace(kinds, " ", "\n"), kinds, styles, ax)
    ax.set_xlabel(names[0])
    for values, set_scale in zip(columns, (ax.set_xscale, ax.set_yscale)):
        if _spans_decades(values):
            set_scale("log")
            ax.autoscale()


def _styles(model: Model, kinds: np.ndarray) -> _Styles:
    """A color and a marker for each outcome. A species alone has that species' color."""
    styles = {}
    for species, style, marker in zip(model.species, SPECIES, "o^"):
        styles[f"{label(species)} alone"] = {"color": style["color"], "marker": marker}
    others = [kind for kind in np.unique(kinds) if kind not in styles]
    for kind, (color, marker) in zip(others, cycle(_OTHERS)):
        styles[kind] = {"color": color, "marker": marker}
    return styles


def _mark_outcomes(
    across: np.ndarray, up: np.ndarray, kinds: np.ndarray, styles: _Styles, ax: Axes
) -> None:
    size = np.clip(GRID_WIDTH / len(kinds) ** 0.5, LEAST_MARK, LARGEST_MARK)
    for kind in np.unique(kinds):
        rows = kinds == kind
        ax.plot(across[rows], up[rows], ls="", ms=size, label=kind, **styles[kind])


def _final_populations(
    model: Model,
    values: np.ndarray,
    results: Sequence[Mapping[str, str]],
    styles: _Styles,
    ax: Axes,
) -> None:
    for species in model.species:
        finals = [float(result[f"{species}_final"] or "nan") for result in results]
        style = styles[f"{label(species)} alone"]
        ax.plot(values, finals, ls="", ms=MARK_SIZE, label=label(species), **style)


def _mark_above(values: np.ndarray, kinds: np.ndarray, styles: _Styles, ax: Axes) -> None:
    edge: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "clip_on": False}
    for kind in np.unique(kinds):
        where = values[kinds == kind]
        heights = np.full(len(where), ABOVE_AXES)
        ax.plot(where, heights, ls="", ms=MARK_SIZE, label=kind, **edge, **styles[kind])


def _spans_decades(values: np.ndarray) -> bool:
    low, median, high = np.nanquantile(values, [0, 0.5, 1])
    return bool(low > 0 and median > BELOW_MEDIAN * low and high > ABOVE_MEDIAN * median)
