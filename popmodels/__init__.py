"""Two-species population models: equilibria, stability, fates, and verdicts on claims."""

from . import plots
from .maths.analysis import analyze
from .maths.bifurcation import vary
from .maths.catalog import read_model
from .maths.claims import (
    Claim,
    all_of,
    are_all_equilibria,
    by_theorem,
    eigenvalues,
    eigenvector,
    equal,
    has_type,
    holds,
    observed,
    t,
    type_condition,
)
from .maths.decide import ClaimError, decide
from .maths.ensemble import fates
from .maths.equilibria import equilibria
from .maths.fate import fate
from .maths.flow import separatrices, trajectory
from .maths.linear import Linear
from .maths.model import Model
from .maths.prover import exists, for_all
from .maths.symbolic import general_equilibria
from .maths.typeset import math
from .maths.values import InputError
from .showing.paper import Paper
from .showing.run import Run
from .showing.sliders import sliders
from .showing.text import show, table

__all__ = [
    "Claim",
    "ClaimError",
    "InputError",
    "Linear",
    "Model",
    "Paper",
    "Run",
    "all_of",
    "analyze",
    "are_all_equilibria",
    "by_theorem",
    "decide",
    "eigenvalues",
    "eigenvector",
    "equal",
    "equilibria",
    "exists",
    "fate",
    "fates",
    "for_all",
    "general_equilibria",
    "has_type",
    "holds",
    "math",
    "observed",
    "plots",
    "read_model",
    "separatrices",
    "show",
    "sliders",
    "t",
    "table",
    "trajectory",
    "type_condition",
    "vary",
]
