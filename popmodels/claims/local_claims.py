"""Claims about one equilibrium of a model: its stability, and its bifurcations."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import Undecided, exact
from ..engine.algebra.typeset import math
from ..engine.equilibria.classify import ATTRACTING
from ..engine.model.model import UNDEFINED, Model
from ..engine.model.values import unknown_name
from ..engine.theorems.bifurcation_kinds import KINDS
from ..engine.theorems.crossings import SHOWN_DIGITS, Crossing
from ..engine.theorems.interior import interior
from ..engine.theorems.local import NEUTRAL, stability
from ..engine.theorems.quadrant import Quadrant
from .by_certificate import about_point, theorem_claim
from .parts import Claim, ClaimError, Part, Theorem
from .point_evidence import with_linearization

_OUTCOMES = {
    ATTRACTING: {ATTRACTING},
    "stable": {ATTRACTING, NEUTRAL, "center"},
    "center": {"center"},
    "unstable": {"unstable"},
}


def has_stability(model: Model, point: Sequence[Any], kind: str) -> Claim:
    """Claim that a point is an equilibrium of the full model, with some kind of stability.

    Where an eigenvalue has no real part, the terms beyond the linearization are examined. For a
    point on an axis, only starts with both species positive count.

    Parameters
    ----------
    model : Model
        The model.
    point : pair of numbers or formulas
        The equilibrium. With ``interior(model)``, the claim is about each one at which both
        species are positive.
    kind : str
        "asymptotically stable", "stable", "unstable" or "center".

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - y); y' = y*(x - d); d > 0")
    >>> [d] = model.parameters
    >>> claim = pm.has_stability(model, (1, 0), "asymptotically stable")
    >>> pm.decide(claim, given=d > 1).verdict
    'confirmed'
    >>> pm.decide(claim, condition=d >= 1).verdict
    'conditional'
    """
    if kind not in _OUTCOMES:
        raise unknown_name(kind, _OUTCOMES, "stability")
    others = set().union(*_OUTCOMES.values()) - _OUTCOMES[kind]
    prove = partial(stability, wanted=_OUTCOMES[kind])
    disprove = partial(stability, wanted=others)
    words = "a center" if kind == "center" else kind
    if 0 in tuple(point):
        words += " for positive starts"
    [part] = about_point(model, point, prove, disprove, kind, f"{{}} is {words}").parts
    return Claim((with_linearization(part, model, point, kind),))


def bifurcates(model: Model, parameter: sp.Symbol | str, value: Any, kind: str) -> Claim:
    """Claim that a feasible equilibrium has a generic bifurcation as a parameter passes a value.

    Parameters
    ----------
    model : Model
        The model.
    parameter : symbol or str
        The parameter that varies.
    value : number or formula
        Where the bifurcation happens, in the other parameters and ``interior(model)``. A decimal
        stands for any number that rounds to it.
    kind : str
        "fold" or "saddle-node", "transcritical", "pitchfork", "hopf", "supercritical hopf" (the
        cycle that is born attracts) or "subcritical hopf" (it repels).

    Returns
    -------
    Claim
        If it fails, its correction is the true kind or the true value, if that is found.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - 1/2); K > 0")
    >>> pm.decide(pm.bifurcates(model, "K", 3, "supercritical hopf")).verdict
    'confirmed'
    >>> pm.decide(pm.bifurcates(model, "K", 2, "hopf")).correction
    'there is a Hopf bifurcation at $K = 3$'
    """
    symbols = {p.name: p for p in model.parameters}
    if kind not in KINDS:
        raise unknown_name(kind, KINDS, "bifurcation")
    if str(parameter) not in symbols:
        raise unknown_name(str(parameter), symbols)
    mu = symbols[str(parameter)]
    printed = sp.S(value) if isinstance(value, sp.Expr | Real) else sp.nan
    point = interior(model) if printed.has(*interior(model)) else ()
    if printed.free_symbols - {*model.parameters, *point} or printed.has(mu, *UNDEFINED):
        raise ClaimError(
            f"The value of {mu} is a number, or a formula in the model's other `parameters` and "
            f"its `interior` point, not {value!r}."
        )
    crossing = Crossing(model, mu, printed, kind)
    mend = partial(_true_bifurcation, crossing, point)
    theorem = Theorem(model, point, crossing.prove, crossing.disprove, guess=crossing.guesses)
    if point:  # x* depends on the parameter, so the value is an equation
        theorem = replace(theorem, mend=mend, assumes=sp.Eq(mu, exact(printed)))
    else:  # so that a counterexample gives the parameter no other value
        theorem = replace(theorem, mend=mend, model=_with_value(model, mu, exact(printed)))
    text = f"there is a {KINDS[kind].words} at {math(sp.Eq(mu, printed, evaluate=False))}"
    if printed.is_number and not (printed.is_Float or printed.is_Integer):
        text += f" ≈ {float(printed):.{SHOWN_DIGITS}g}"
    return theorem_claim(
        theorem, text, subject=model, explain=lambda _: "no feasible equilibrium has one there"
    )


def _with_value(model: Model, parameter: sp.Symbol, value: sp.Expr) -> Model:
    rates = sp.Tuple(*model.rates).xreplace({parameter: value})
    rules = sp.And(*(rule for rule in model.restrictions_listed if not rule.has(parameter)))
    return Model(model.species, rates, restrictions=rules)


def _true_bifurcation(false: Crossing, point: Sequence[sp.Expr], given: Boolean) -> Part | None:
    """One of the rival kind at the printed value, or else the nearest of the printed kind."""
    printed = false.printed
    if rival := KINDS[false.kind].rival:
        [part] = bifurcates(false.model, false.parameter, printed, rival).parts
        there = given & sp.Eq(false.parameter, exact(printed)) if point else given
        with suppress(Undecided):
            replace(false, kind=rival).prove(Quadrant(false.model, there, point))
            return part
    q = Quadrant(false.model, given, point)
    values = [
        low if low == high else sp.Float(low, SHOWN_DIGITS) for low, high, _ in false.true_values(q)
    ]
    if not values:
        return None
    if all(value.is_number for value in (printed, *values)):
        values.sort(key=lambda value: abs(float(value - printed)))
    return bifurcates(false.model, false.parameter, q.back(values[0]), false.kind).parts[0]
