"""The one figure that sums up an analysis."""

from collections.abc import Sequence
from typing import Any

from ..engine.analysis import Analysis
from ..engine.bifurcation.diagram import Diagram
from .bifurcations import bifurcation_diagram
from .over_time import time_series
from .phase_plane import phase_portrait


def draw(analysis: Analysis, panels: Sequence[Any], diagram: Diagram | None = None) -> None:
    """The phase portrait in the last panel. Before it, the diagram or else the time series."""
    starts = [analysis.start] if analysis.start else []
    phase_portrait(analysis.model, starts=starts, ax=panels[-1])
    for index, ax in enumerate(panels[:-1]):
        if diagram:
            bifurcation_diagram(diagram, index, ax)
        else:
            time_series(analysis.model, starts[0], analysis.values["t_end"], ax)
