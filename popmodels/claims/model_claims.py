"""Claims about a model's solutions from positive starts. Each finds its own certificate."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import exact
from ..engine.algebra.polynomials import factor
from ..engine.algebra.typeset import math
from ..engine.equilibria.classify import ATTRACTING
from ..engine.model.model import UNDEFINED, Model
from ..engine.model.values import unknown_name
from ..engine.solver.domain import is_real, zero
from ..engine.theorems import bounds, limit_sets, searches
from ..engine.theorems.crossings import KINDS, Crossing
from ..engine.theorems.interior import Star, interior
from ..engine.theorems.local import NEUTRAL, stability
from ..engine.theorems.quadrant import Quadrant, Search, smoothness
from ..engine.theorems.searches import STATEMENTS
from .formulas import eigenvalues_in_numbers, type_condition
from .parts import Claim, ClaimError, Part, Theorem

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
    theorem = Theorem(model, (), searches.prove_bounded, bounds.blow_up)
    return _claim(theorem, STATEMENTS["bounded"])


def has_no_cycles(model: Model) -> Claim:
    """No positive start lies on a periodic orbit, equilibria apart."""
    prove, guess = searches.prove_no_cycles, searches.may_settle
    theorem = Theorem(model, (), prove, limit_sets.cycle, guess=guess)
    return _claim(theorem, STATEMENTS["no cycles"])


def has_cycle(model: Model) -> Claim:
    """Some positive start lies on a periodic orbit that is no equilibrium."""
    disprove, guess = searches.prove_no_cycles, partial(searches.may_settle, side=1)
    theorem = Theorem(model, (), limit_sets.cycle, disprove, guess=guess)
    return _claim(theorem, "some positive start lies on a cycle")


def is_permanent(model: Model) -> Claim:
    """Some compact set inside the open quadrant is reached, and never left again, from every
    positive start."""
    prove, disprove = searches.prove_permanent, searches.not_permanent
    theorem = Theorem(model, (), prove, disprove, guess=searches.may_coexist)
    return _claim(theorem, STATEMENTS["permanent"])


def attracts_all(model: Model, point: Sequence[Any]) -> Claim:
    """Every solution from a positive start tends to the equilibrium `point`.

    For `interior(model)` this says that there is exactly one positive equilibrium, too.
    """
    if tuple(point) == interior(model):
        guess = searches.may_settle
        theorem = Theorem(model, (), limit_sets.settles, searches.never_settles, guess=guess)
        words = STATEMENTS["attracts all"].format(math(tuple(point)))
        return _claim(theorem, f"{words}, the only positive equilibrium")
    prove, words = limit_sets.attraction, STATEMENTS["attracts all"]
    return _about_point(model, point, prove, searches.stays_away, ATTRACTING, words)


def blows_up(model: Model) -> Claim:
    """Every solution from a positive start becomes infinite in a finite time."""
    theorem = Theorem(model, (), bounds.blow_up, searches.lasts)
    return _claim(theorem, STATEMENTS["blows up"])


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
    return _claim(theorem, text, subject=model, explain=lambda _: "no equilibrium has one there")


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
    if typed.atoms(Star) - set(interior(model)):
        raise ClaimError("That interior point belongs to another model. Take this model's own.")
    theorem, text = Theorem(model, tuple(typed), prove, disprove), words.format(math(typed))
    there, rates = dict(zip(model.species, exact(typed))), exact(sp.Tuple(*model.rates))
    speed, matrix = rates.xreplace(there), exact(model.jacobian).xreplace(there)
    if typed.has(sp.Float) or speed.has(*UNDEFINED) or matrix.has(*UNDEFINED, sp.Derivative):
        return _claim(theorem, text)  # a rounded or singular point refutes nothing
    matrix = matrix.applyfunc(factor)
    smooth = sp.And(*(condition.xreplace(there) for condition in smoothness(rates)))
    attracts, repels = (type_condition(matrix, k) for k in (ATTRACTING, "unstable"))
    against = {"unstable": attracts, "center": attracts | repels}.get(kind, repels)
    likely = {"unstable": repels, "center": ~against}.get(kind, attracts)
    rests = sp.true if tuple(typed) == interior(model) else zero(sp.ImmutableMatrix(speed))

    def explain(values: Any) -> str:
        if typed.xreplace(values).has(sp.I):
            return "it is not real"
        if (moving := speed.xreplace(values).simplify()) != (0, 0):
            return f"it is no equilibrium, since the rates there are {math(moving)}"
        return eigenvalues_in_numbers(matrix, values)

    theorem = replace(theorem, likely=is_real(typed) & rests & likely)
    necessary = is_real(typed) & (~smooth | (rests & ~against))
    return _claim(theorem, text, formula=necessary, shown={"the point": typed}, explain=explain)
