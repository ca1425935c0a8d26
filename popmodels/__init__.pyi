# The public interface. Editors and mypy read it here, and __init__.py loads each name from it.

from . import plots
from .claims.decide import decide
from .claims.formulas import are_all_equilibria, by_theorem, equal, holds, observed, t
from .claims.global_claims import (
    attracts_all,
    blows_up,
    ends_below,
    has_cycle,
    has_interior,
    has_no_cycles,
    is_bounded,
    is_permanent,
)
from .claims.linear import Linear
from .claims.local_claims import bifurcates, has_stability
from .claims.matrix_claims import eigenvalues, eigenvector, has_type, type_condition
from .claims.parts import Claim, ClaimError, all_of
from .claims.staying_positive import stays_positive
from .engine.algebra.typeset import math
from .engine.analysis import analyze
from .engine.bifurcation.diagram import vary
from .engine.bifurcation.plane import vary_two
from .engine.conditions.general import general_equilibria
from .engine.dynamics.ensemble import fates
from .engine.dynamics.fate import fate
from .engine.dynamics.integrate import separatrices, trajectory
from .engine.equilibria.equilibria import equilibria
from .engine.model.model import Model
from .engine.model.values import InputError
from .engine.solver.prover import exists, for_all
from .engine.theorems.interior import interior
from .files.model_file import read_model
from .notebook.markdown import show, table
from .notebook.paper import Paper
from .notebook.run import Run
from .notebook.sliders import sliders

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
    "attracts_all",
    "bifurcates",
    "blows_up",
    "by_theorem",
    "decide",
    "eigenvalues",
    "eigenvector",
    "ends_below",
    "equal",
    "equilibria",
    "exists",
    "fate",
    "fates",
    "for_all",
    "general_equilibria",
    "has_cycle",
    "has_interior",
    "has_no_cycles",
    "has_stability",
    "has_type",
    "holds",
    "interior",
    "is_bounded",
    "is_permanent",
    "math",
    "observed",
    "plots",
    "read_model",
    "separatrices",
    "show",
    "sliders",
    "stays_positive",
    "t",
    "table",
    "trajectory",
    "type_condition",
    "vary",
    "vary_two",
]
