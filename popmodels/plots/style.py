"""The one style of every figure, and how a figure is rendered."""

import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from PIL import Image

# From Okabe and Ito's colorblind-safe palette. The line style repeats what the color says.
SPECIES: tuple[dict[str, Any], ...] = (
    {"color": "#0072B2", "linestyle": "-"},
    {"color": "#D55E00", "linestyle": "--"},
)
INK = "#222222"
FAINT = "#B8B8B8"
GREEN = "#009E73"
PURPLE = "#CC79A7"
REGIONS = ("#BFE0F5", "#F8D9A8", "#BDE8D8", "#EBCDE0", "#F5F0B0", "#D9D9D9")
_SETTINGS: dict[Any, Any] = {
    "figure.dpi": 110,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titley": 1.0,  # to find the place itself, Matplotlib would lay out every tick again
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
_MARKUP = re.compile(r"[$_^{}]|\\[a-zA-Z]+(?=[a-zA-Z])")  # all of \alpha but one letter
MOST_INTERVALS = 6  # between ticks: enough to read a value, and ticks are slow to make
# Sizes in inches.
LONE_WIDTH = 6.0
PANEL_WIDTH = 4.4
PANEL_HEIGHT = 2.9
LEFT_MARGIN = 0.8
RIGHT_MARGIN = 0.25
TOP_MARGIN = 0.22
TITLE_LINE = 0.13
BOTTOM_MARGIN = 0.6  # for the ticks and the label, above the legend
LEGEND_ROW = 0.23
LEGEND_KEY = 0.65  # an entry's line or marker, with the space around it
LEGEND_LETTER = 0.07
PANEL_GAP = 0.27  # of a panel's width
# A parser remembers its formulas by their text, font and resolution. Matplotlib would begin a new
# one for each figure, and spend a quarter of its time on the labels that they all share.
_FORMULAS = MathTextParser("path")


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


def note(ax: Axes, withdrawn: Sequence[str]) -> None:
    """Say in a corner that the second opinion took something out, if it did."""
    if withdrawn:
        words = "left out: what failed a numerical check"
        ax.text(0.99, 0.01, words, ha="right", va="bottom", size=8, transform=ax.transAxes)


@contextmanager
def canvas(panels: int) -> Iterator[tuple[Figure, Any]]:
    """A figure with one row of panels, and its axes. The block runs in the project's style."""
    with matplotlib.style.context(["default", _SETTINGS]):
        width = LONE_WIDTH if panels == 1 else PANEL_WIDTH * panels
        figure = Figure(figsize=(width, PANEL_HEIGHT))
        row = figure.subplots(1, panels)
        for ax in figure.axes:
            ax.locator_params(nbins=MOST_INTERVALS)
        yield figure, row


def finish(figure: Figure) -> None:
    """Put one legend under all the panels, where it hides no data, and set the margins.

    Fixed margins spare the second drawing that an automatic layout costs. The panels keep the
    figure's height, which grows by the margins.
    """
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles))
    width = figure.get_figwidth()
    columns = _legend_columns(list(entries), width)
    below = BOTTOM_MARGIN + LEGEND_ROW * math.ceil(len(entries) / columns)
    title_lines = max(len(ax.get_title().splitlines()) for ax in figure.axes)
    above = TOP_MARGIN + TITLE_LINE * title_lines
    height = figure.get_figheight() + below + above
    figure.set_figheight(height)
    figure.subplots_adjust(
        left=LEFT_MARGIN / width,
        right=1 - RIGHT_MARGIN / width,
        bottom=below / height,
        top=1 - above / height,
        wspace=PANEL_GAP,
    )
    if entries:
        figure.legend(list(entries.values()), list(entries), loc="lower center", ncols=columns)


def _legend_columns(labels: Sequence[str], width: float) -> int:
    """As many columns as fit side by side in `width` inches."""
    letters = [len(_MARKUP.sub("", text)) for text in labels]
    for count in range(len(labels), 1, -1):
        longest = sum(column.max() for column in np.array_split(letters, count))
        if LEGEND_KEY * count + LEGEND_LETTER * longest <= width:
            return count
    return 1


def render(figure: Figure, form: str = "png") -> bytes:
    """The figure as a file's bytes, the same on every run."""
    if form == "png":
        FigureCanvasAgg(figure).get_renderer().mathtext_parser = _FORMULAS
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, metadata=_UNDATED[form])
    return buffer.getvalue()


def picture(panels: int, draw: Callable[[list[Axes]], None], form: str = "png") -> bytes:
    """The rendered figure on whose axes `draw` has drawn."""
    with canvas(panels) as (figure, _):
        draw(figure.axes)
        finish(figure)
        return render(figure, form)


def tile(pngs: Sequence[bytes], columns: int = 2) -> bytes:
    """One PNG of figures that are already rendered, row by row. Nothing is drawn again."""
    images = [Image.open(io.BytesIO(png)) for png in pngs]
    rows = [images[first : first + columns] for first in range(0, len(images), columns)]
    cell = max(image.width for image in images)
    heights = [max(image.height for image in row) for row in rows]
    grid = Image.new("RGB", (cell * len(rows[0]), sum(heights)), "white")
    for index, row in enumerate(rows):
        top = sum(heights[:index])
        for column, image in enumerate(row):
            left = column * cell + (cell - image.width) // 2
            grid.paste(image, (left, top))
    buffer = io.BytesIO()
    grid.save(buffer, "png")
    return buffer.getvalue()
