"""The figures that sum up an analysis."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..engine.analysis import Analysis
from ..engine.bifurcation.diagram import Diagram
from ..engine.bifurcation.plane import Plane
from .bifurcations import bifurcation_diagram
from .over_time import time_series
from .phase_plane import phase_portrait
from .two_parameters import parameter_plane

PLANE_SIZE = (7.0, 4.4)  # inches, before the margins: it has names written in it


def draw(analysis: Analysis, panels: Sequence[Any], diagram: Diagram | None = None) -> None:
    """The phase portrait in the last panel. Before it, the diagram or else the time series."""
    starts = [analysis.start] if analysis.start else []
    phase_portrait(analysis.model, starts=starts, ax=panels[-1])
    for index, ax in enumerate(panels[:-1]):
        if diagram:
            bifurcation_diagram(diagram, index, ax)
        else:
            time_series(analysis.model, starts[0], analysis.values["t_end"], ax)


def draw_plane(plane: Plane, ax: Axes, values: Mapping[str, Any]) -> None:
    """The plane as a figure of its own. Of `values`, those of its two parameters are marked."""
    figure = ax.get_figure()
    assert isinstance(figure, Figure)
    figure.set_size_inches(PLANE_SIZE)
    names = [span.name for span in plane.ranges]
    parameter_plane(plane, ax, {name: values[name] for name in names if name in values})
