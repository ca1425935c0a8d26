"""The paper's own figure for the reader's case, redrawn at the reader's values."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..claims.at_values import at_values
from ..claims.formulas import holds
from ..engine.analysis import Analysis
from ..plots.linear_and_full import linear_and_full
from .figures import Caption, Gallery
from .prose import listed
from .scope import Scope, Yours

MOST_PANELS = 2  # side by side; a start is near one state, or between two
FARTHEST = 10  # times as far as the nearest state: a linearization beyond that says nothing


@dataclass(frozen=True)
class CaseFigure:
    """A figure of the paper, and the hypotheses of the case that it shows."""

    title: str
    scope: Scope
    given: Any
    draw: Callable[..., None] | None = None

    def shows(self, yours: Yours) -> bool:
        if not self.scope.covers(yours.regime):
            return False
        if any(coordinate < 0 for coordinate in self.scope.state_at(yours)):
            return False
        nothing = holds(sp.true)
        return at_values(nothing, self.given, self.scope.values(yours), confirmed=True).applies

    def distance(self, yours: Yours) -> float:
        """From the reader's start to the figure's state."""
        state = self.scope.state_at(yours) or yours.start
        return math.dist(map(float, state), map(float, yours.start))


def redraw(figures: Iterable[CaseFigure], yours: Yours, analysis: Analysis, to: Gallery) -> None:
    """Draw the figures whose cases hold. If there are many, those nearest to the start."""
    shown = [figure for figure in figures if figure.shows(yours)]
    shown.sort(key=lambda figure: figure.distance(yours))
    if not shown:
        return
    reach = FARTHEST * shown[0].distance(yours)
    shown = [figure for figure in shown[:MOST_PANELS] if figure.distance(yours) <= reach]
    text = f"The paper's {listed([figure.title for figure in shown])}, redrawn at your values."
    if any(figure.scope.state for figure in shown):
        text += " The linear solution is drawn over the full model's."
        text += " It holds only near its equilibrium, and farther off it can even turn negative."
    with to.figure(Caption("your_case", text), len(shown)) as axes:
        for figure, ax in zip(shown, axes if len(shown) > 1 else [axes]):
            _draw(figure, yours, analysis, ax)


def _draw(figure: CaseFigure, yours: Yours, analysis: Analysis, ax: Any) -> None:
    state = figure.scope.state_at(yours)
    if figure.draw:
        figure.draw(analysis.model, state, yours.start, ax)
    else:
        names = figure.scope.linear.names if figure.scope.linear else None
        t_end = analysis.values["t_end"]
        linear_and_full(analysis.model, state, yours.start, t_end, ax, names)
    if state:
        x, y = map(float, state)
        is_the_papers = figure.scope.linear or figure.draw  # or else it simulates the full model
        how = "linearized" if is_the_papers else "with our linearization"
        ax.set_title(f"{figure.title}, {how} at ({x:.4g}, {y:.4g})")
    else:
        ax.set_title(figure.title)
