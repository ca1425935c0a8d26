"""The claim that most papers prove first: that neither species reaches zero."""

from collections.abc import Mapping
from functools import partial

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import Undecided
from ..engine.model.model import UNDEFINED, Model
from ..engine.theorems import positivity
from ..engine.theorems.quadrant import Quadrant
from .by_certificate import theorem_claim
from .parts import Claim, Theorem


def stays_positive(model: Model) -> Claim:
    """Claim that from every positive start both species stay positive, while the solution exists.

    A species may tend to zero. It may not get there in a finite time, as it can under a constant
    harvest, or under predation in proportion to the square root of its size.

    Parameters
    ----------
    model : Model
        The model.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x) - x*y; y' = y*(x - 1/2)")
    >>> pm.decide(pm.stays_positive(model)).verdict
    'confirmed'
    >>> harvested = pm.read_model("x' = x*(1 - x) - x*y - 1/8; y' = y*(x - 1/2)")
    >>> pm.decide(pm.stays_positive(harvested)).verdict
    'refuted'
    """
    prove = positivity.stays_positive
    disprove = positivity.reaches_zero
    return theorem_claim(
        Theorem(model, (), prove, disprove, guess=positivity.may_stay_positive),
        "both species stay positive, from every positive start",
        explain=partial(_how_one_vanishes, model),
        implies=_no_outflow(model),
    )


def _no_outflow(model: Model) -> Boolean:
    """For the second opinion: the rate of an absent species is not negative, if it is defined."""
    present = {species: sp.Dummy(species.name, positive=True) for species in model.species}
    speeds = (
        rate.xreplace(present | {species: sp.S.Zero})
        for species, rate in zip(model.species, model.rates)
    )
    return sp.And(*(sp.Ge(s, 0, evaluate=False) for s in speeds if not s.has(*UNDEFINED)))


def _how_one_vanishes(model: Model, values: Mapping[sp.Symbol, sp.Expr]) -> str:
    """The argument against the claim, in the numbers of a counterexample."""
    q = Quadrant(Model(model.species, sp.Tuple(*model.rates).xreplace(values)))
    try:
        text = str(q.certify(positivity.reaches_zero))
    except Undecided:  # the argument in symbols stands, and is in the certificate
        return "a species reaches zero in a finite time"
    return text[0].lower() + text[1:].removesuffix(".")
