"""Claims about one equilibrium of a model: its stability, and its bifurcations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import exact
from ..engine.algebra.typeset import math
from ..engine.equilibria.classify import ATTRACTING
from ..engine.model.model import UNDEFINED, Model
from ..engine.model.values import unknown_name
from ..engine.theorems.crossings import KINDS, Crossing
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
    """`point` is an equilibrium that is "asymptotically stable", "stable", "unstable" or a
    "center" in the full model. On an axis, only starts with both species positive count."""
    if kind not in _OUTCOMES:
        raise unknown_name(kind, _OUTCOMES, "stability")
    others = set().union(*_OUTCOMES.values()) - _OUTCOMES[kind]
    prove, disprove = (partial(stability, wanted=wanted) for wanted in (_OUTCOMES[kind], others))
    words = "a center" if kind == "center" else kind
    words += " for positive starts" if 0 in tuple(point) else ""
    [part] = about_point(model, point, prove, disprove, kind, f"{{}} is {words}").parts
    return Claim((with_linearization(part, model, point, kind),))


def bifurcates(model: Model, parameter: sp.Symbol | str, value: Any, kind: str) -> Claim:
    """As `parameter` passes `value`, a feasible equilibrium has a generic "fold", "transcritical"
    or "hopf" bifurcation. A decimal stands for any number that rounds to it."""
    symbols = {p.name: p for p in model.parameters}
    printed = sp.S(value) if isinstance(value, sp.Expr | Real) else sp.nan
    if kind not in KINDS:
        raise unknown_name(kind, KINDS, "bifurcation")
    if str(parameter) not in symbols:
        raise unknown_name(str(parameter), symbols)
    mu, point = symbols[str(parameter)], interior(model) * printed.has(*interior(model))
    if printed.free_symbols - {*symbols.values(), *point} or printed.has(mu, *UNDEFINED):
        raise ClaimError(
            f"The value of {mu} is a number, or a formula in the model's other `parameters` and "
            f"its `interior` point, not {value!r}."
        )

    def mend(given: Boolean) -> Part | None:
        q = Quadrant(model, given, point)
        found = [a if a == b else sp.Float(a, 7) for a, b, _ in crossing.true_values(q)]
        if all(v.is_number for v in (printed, *found)):
            found.sort(key=lambda v: abs(float(v - printed)))
        return bifurcates(model, mu, q.back(found[0]), kind).parts[0] if found else None

    crossing = Crossing(model, mu, printed, kind)
    theorem = Theorem(
        model, point, crossing.prove, crossing.disprove, sp.true, crossing.guesses, mend
    )
    if point:  # x* depends on the parameter, so the value is an equation
        theorem = replace(theorem, assumes=sp.Eq(mu, exact(printed)))
    else:  # so that a counterexample gives the parameter no other value
        rates = sp.Tuple(*model.rates).xreplace({mu: exact(printed)})
        rules = sp.And(*(rule for rule in model.restrictions_listed if not rule.has(mu)))
        theorem = replace(theorem, model=Model(model.species, rates, restrictions=rules))
    text = f"there is a {KINDS[kind]} at {math(sp.Eq(mu, printed, evaluate=False))}"
    if printed.is_number and not (printed.is_Float or printed.is_Integer):
        text += f" ≈ {float(printed):.7g}"
    return theorem_claim(
        theorem, text, subject=model, explain=lambda _: "no equilibrium has one there"
    )
