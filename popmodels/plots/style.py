"""The one style of every figure, and how a figure is rendered."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# From Okabe and Ito's colorblind-safe palette. The line style repeats what the color says.
SPECIES: tuple[dict[str, Any], ...] = (
    {"color": "#0072B2", "linestyle": "-"},
    {"color": "#D55E00", "linestyle": "--"},
)
INK, FAINT, GREEN, PURPLE = "#222222", "#B8B8B8", "#009E73", "#CC79A7"
REGIONS = ("#BFE0F5", "#F8D9A8", "#BDE8D8", "#EBCDE0", "#F5F0B0", "#D9D9D9")
_SETTINGS: dict[Any, Any] = {
    "figure.dpi": 110,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.8,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.hashsalt": "popmodels",
}
_UNDATED: dict[str, Any] = {
    "png": {"Software": None},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


def label(symbol: sp.Basic) -> str:
    """A symbol typeset for Matplotlib, or plain if it has underscores that TeX might reject."""
    text = str(symbol)
    return f"${sp.latex(symbol)}$" if text.isascii() and text.isalnum() else text


def axes(ax: Axes | None) -> Axes:
    """`ax`, or new pyplot axes for a plot that is called on its own."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


@contextmanager
def canvas(panels: int) -> Iterator[tuple[Figure, Any]]:
    """A figure with one row of panels, and its axes. The block runs in the project's style."""
    with matplotlib.style.context(["default", _SETTINGS]):
        figure = Figure(figsize=(6.0 if panels == 1 else 4.4 * panels, 3.6))
        yield figure, figure.subplots(1, panels)


def finish(figure: Figure) -> None:
    """Put one legend under all the panels, where it hides no data, and set the margins.

    Fixed margins spare the second drawing that an automatic layout costs.
    """
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles))
    width = figure.get_figwidth()
    longest = max((len(text) - text.count("$") for text in entries), default=1)
    columns = max(1, min(len(entries), int(width / (0.65 + 0.06 * longest))))
    below = 0.6 + 0.23 * -(-len(entries) // columns)
    above = 0.35 if any(ax.get_title() for ax in figure.axes) else 0.22
    height = 2.9 + below + above
    figure.set_figheight(height)
    figure.subplots_adjust(0.8 / width, below / height, 1 - 0.25 / width, 1 - above / height, 0.27)
    if entries:
        figure.legend([*entries.values()], [*entries], loc="lower center", ncols=columns)


def render(figure: Figure, form: str = "png") -> bytes:
    """The figure as a file's bytes, the same on every run."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, metadata=_UNDATED[form])
    return buffer.getvalue()


def picture(panels: int, draw: Callable[[list[Axes]], None], form: str = "png") -> bytes:
    """The rendered figure on whose axes `draw` has drawn."""
    with canvas(panels) as (figure, _):
        draw(figure.axes)
        finish(figure)
        return render(figure, form)
