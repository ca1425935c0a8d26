"""Claims about a model's solutions from positive starts. Each finds its own certificate."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from ..algebra.expressions import exact
from ..algebra.typeset import math
from ..logic.domain import is_real, zero
from ..models.model import UNDEFINED, Model
from ..models.values import unknown_name
from ..stability.classify import ATTRACTING
from ..theorems import bounds, limit_sets
from ..theorems.local import NEUTRAL, stability
from ..theorems.quadrant import smoothness
from ..theorems.searches import STATEMENTS, cycle, lasts, prove_bounded, stays_away
from .claims import eigenvalues_in_numbers, type_condition
from .parts import Claim, ClaimError, Part, Search, Theorem

_OUTCOMES = {
    ATTRACTING: {ATTRACTING},
    "stable": {ATTRACTING, NEUTRAL, "center"},
    "center": {"center"},
    "unstable": {"unstable"},
}


def has_stability(model: Model, point: Sequence[Any], kind: str) -> Claim:
    """`point` is an equilibrium that is "asymptotically stable", "stable", "unstable" or a
    "center" in the full model. On an axis, only starts with both species positive count."""
    if kind not in _OUTCOMES:
        raise unknown_name(kind, _OUTCOMES, "stability")
    others = set().union(*_OUTCOMES.values()) - _OUTCOMES[kind]
    prove, disprove = (partial(stability, wanted=wanted) for wanted in (_OUTCOMES[kind], others))
    words = "a center" if kind == "center" else kind
    words += " for positive starts" if 0 in tuple(point) else ""
    return _about_point(model, point, prove, disprove, kind, f"{{}} is {words}")


def is_bounded(model: Model) -> Claim:
    """Every solution from a positive start stays positive and bounded for all t > 0."""
    theorem = Theorem(model, (), prove_bounded, bounds.blow_up)
    return _claim(theorem, STATEMENTS["bounded"])


def has_no_cycles(model: Model) -> Claim:
    """No positive start lies on a periodic orbit, equilibria apart."""
    theorem = Theorem(model, (), limit_sets.no_cycles, cycle)
    return _claim(theorem, STATEMENTS["no cycles"])


def attracts_all(model: Model, point: Sequence[Any]) -> Claim:
    """Every solution from a positive start tends to the equilibrium `point`."""
    prove, words = limit_sets.attraction, STATEMENTS["attracts all"]
    return _about_point(model, point, prove, stays_away, ATTRACTING, words)


def blows_up(model: Model) -> Claim:
    """Every solution from a positive start becomes infinite in a finite time."""
    theorem = Theorem(model, (), bounds.blow_up, lasts)
    return _claim(theorem, STATEMENTS["blows up"])


def _claim(theorem: Theorem, text: str, **details: Any) -> Claim:
    if "t" in map(str, theorem.model.parameters):
        raise ClaimError("The rates cannot depend on the time t.")
    part = Part(sp.true, text, subject=theorem.model, theorem=theorem)
    return Claim((replace(part, **details),))


def _about_point(
    model: Model, point: Sequence[Any], prove: Search, disprove: Search, kind: str, words: str
) -> Claim:
    """A claim that fails if the point moves, or if its linearization contradicts `kind`."""
    typed = sp.Tuple(*point)
    if len(typed) != 2 or {s.name for s in typed.free_symbols} & {s.name for s in model.species}:
        raise ClaimError(f"A point is two numbers or formulas in the parameters, not {typed}.")
    theorem, text = Theorem(model, tuple(typed), prove, disprove), words.format(math(typed))
    there, rates = dict(zip(model.species, exact(typed))), exact(sp.Tuple(*model.rates))
    speed, matrix = rates.xreplace(there), exact(model.jacobian).xreplace(there)
    if typed.has(sp.Float) or speed.has(*UNDEFINED) or matrix.has(*UNDEFINED, sp.Derivative):
        return _claim(theorem, text)  # a rounded or singular point refutes nothing
    matrix = matrix.applyfunc(sp.factor)
    smooth = sp.And(*(condition.xreplace(there) for condition in smoothness(rates)))
    attracts, repels = (type_condition(matrix, k) for k in (ATTRACTING, "unstable"))
    against = {"unstable": attracts, "center": attracts | repels}.get(kind, repels)
    likely = {"unstable": repels, "center": ~against}.get(kind, attracts)
    rests = zero(sp.ImmutableMatrix(speed))

    def explain(values: Any) -> str:
        if typed.xreplace(values).has(sp.I):
            return "it is not real"
        if (moving := speed.xreplace(values).simplify()) != (0, 0):
            return f"it is no equilibrium, since the rates there are {math(moving)}"
        return eigenvalues_in_numbers(matrix, values)

    theorem = replace(theorem, likely=is_real(typed) & rests & likely)
    necessary = is_real(typed) & (~smooth | (rests & ~against))
    return _claim(theorem, text, formula=necessary, shown={"the point": typed}, explain=explain)
