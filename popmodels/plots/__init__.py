"""Plots in one style. Each takes `ax`, and makes its own axes without it."""

from .bifurcations import bifurcation_diagram
from .expectations import paper_expects
from .over_time import perturbations, time_series
from .phase_plane import (
    eigenlines,
    fate_map,
    flow,
    nullclines,
    orbits,
    phase_portrait,
    rest_points,
    separatrices,
)
from .style import INK, SPECIES
from .two_parameters import parameter_plane

__all__ = [
    "INK",
    "SPECIES",
    "bifurcation_diagram",
    "eigenlines",
    "fate_map",
    "flow",
    "nullclines",
    "orbits",
    "paper_expects",
    "parameter_plane",
    "perturbations",
    "phase_portrait",
    "rest_points",
    "separatrices",
    "time_series",
]
