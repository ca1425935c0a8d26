# The public interface. Editors and mypy read it here, and __init__.py loads each name from it.

from . import plots
from .algebra.typeset import math
from .analysis import analyze
from .bifurcation.diagram import vary
from .display.markdown import show, table
from .display.paper import Paper
from .display.run import Run
from .display.sliders import sliders
from .dynamics.ensemble import fates
from .dynamics.fate import fate
from .files.model_file import read_model
from .integration.integrate import separatrices, trajectory
from .logic.prover import exists, for_all
from .models.model import Model
from .models.values import InputError
from .proofs.claims import (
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
from .proofs.decide import decide
from .proofs.linear import Linear
from .proofs.model_claims import (
    attracts_all,
    bifurcates,
    blows_up,
    has_cycle,
    has_no_cycles,
    has_stability,
    is_bounded,
    is_permanent,
)
from .proofs.parts import Claim, ClaimError, all_of
from .stability.equilibria import equilibria
from .symbolic.general import general_equilibria
from .theorems.interior import interior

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
    "equal",
    "equilibria",
    "exists",
    "fate",
    "fates",
    "for_all",
    "general_equilibria",
    "has_cycle",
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
    "t",
    "table",
    "trajectory",
    "type_condition",
    "vary",
]
