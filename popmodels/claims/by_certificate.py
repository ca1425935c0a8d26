"""A claim about a model, which a theorem proves or disproves with a certificate."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from ..engine.algebra.expressions import exact
from ..engine.algebra.polynomials import factor
from ..engine.algebra.typeset import math
from ..engine.equilibria.classify import ATTRACTING
from ..engine.model.model import UNDEFINED, Model
from ..engine.solver.domain import is_real, zero
from ..engine.theorems.interior import Star, interior
from ..engine.theorems.quadrant import Search, smoothness
from .formulas import eigenvalues_in_numbers, type_condition
from .parts import Claim, ClaimError, Part, Theorem


def theorem_claim(theorem: Theorem, text: str, **details: Any) -> Claim:
    if "t" in map(str, theorem.model.parameters):
        raise ClaimError("The rates cannot depend on the time t.")
    part = Part(sp.true, text, subject=theorem.model, theorem=theorem)
    return Claim((replace(part, **details),))


def about_point(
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
        return theorem_claim(theorem, text)  # a rounded or singular point refutes nothing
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
    return theorem_claim(
        theorem, text, formula=necessary, shown={"the point": typed}, explain=explain
    )
