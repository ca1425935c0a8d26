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
    names, columns = [label(sp.Symbol(name)) for name in varied], np.array(list(varied.values()))
    kinds = np.array([_outcome(model, result) for result in results])
    styles = {
        f"{label(species)} alone": {"color": style["color"], "marker": marker}
        for species, style, marker in zip(model.species, SPECIES, "o^")
    }
    others = [kind for kind in np.unique(kinds) if kind not in styles]
    styles |= {kind: {"color": c, "marker": m} for kind, (c, m) in zip(others, cycle(_OTHERS))}
    settled = np.array([result["fate"] == "equilibrium" for result in results])
    if len(names) == 1 and settled.any():
        for species in model.species:
            finals = [float(result[f"{species}_final"] or "nan") for result in results]
            style = styles[f"{label(species)} alone"]
            ax.plot(columns[0], finals, ls="", ms=4, label=label(species), **style)
        edge: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        for kind in np.unique(kinds[~settled]):
            where = columns[0, kinds == kind]
            heights = np.full(len(where), ABOVE_AXES)
            ax.plot(where, heights, ls="", ms=4, label=kind, **edge, **styles[kind])
        low, high = np.nanmin(columns), np.nanmax(columns)
        ax.set(xlim=(low - MARGIN * (high - low), None), ylabel="final population")
    else:
        size = np.clip(GRID_WIDTH / len(results) ** 0.5, 1, 6)
        for kind in np.unique(kinds):
            where = columns[:, kinds == kind]
            levels = where[1] if names[1:] else [kind.replace(" ", "\n")] * len(where[0])
            ax.plot(where[0], levels, ls="", ms=size, label=kind, **styles[kind])
        ax.set_ylabel(names[1] if names[1:] else "")
    ax.set_xlabel(names[0])
    for values, set_scale in zip(columns, (ax.set_xscale, ax.set_yscale)):
        if _spans_decades(values):
            set_scale("log")
            ax.autoscale()


def _spans_decades(values: np.ndarray) -> bool:
    """Whether the values are spread by ratios. Evenly spaced, the largest is twice the median."""
    low, median, high = np.nanquantile(values, [0, 0.5, 1])
    return bool(low > 0 and median > 10 * low and high > 6 * median)
