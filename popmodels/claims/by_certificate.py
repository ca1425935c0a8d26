"""A claim about a model, which a theorem proves or disproves with a certificate."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import exact
from ..engine.algebra.polynomials import factor
from ..engine.algebra.typeset import math
from ..engine.equilibria.classify import ATTRACTING
from ..engine.model.model import UNDEFINED, Model
from ..engine.solver.domain import is_real, zero
from ..engine.solver.prover import Values, holds_at
from ..engine.theorems.interior import Star, interior
from ..engine.theorems.quadrant import Search, smoothness
from .by_sampling import GlobalTheorem
from .matrix_claims import type_condition
from .parts import Claim, ClaimError, Part, Theorem
from .point_evidence import what_the_point_is


def theorem_claim(theorem: Theorem, text: str, **details: Any) -> Claim:
    """The claim that `theorem` holds. `details` are further fields of its part."""
    if "t" in map(str, theorem.model.parameters):
        raise ClaimError("The rates cannot depend on the time t.")
    part = Part(sp.true, text, subject=theorem.model, theorem=theorem)
    if isinstance(theorem, GlobalTheorem):
        part = replace(part, explain=theorem.explain)
    return Claim((replace(part, **details),))


def read_point(model: Model, point: Sequence[Any]) -> tuple[sp.Expr, ...]:
    """Two formulas that may be a point of this model."""
    typed = sp.Tuple(*point)
    if len(typed) != 2 or {s.name for s in typed.free_symbols} & {s.name for s in model.species}:
        raise ClaimError(f"A point is two numbers or formulas in the parameters, not {typed}.")
    require_own_interior(model, typed)
    return tuple(typed)


def require_own_interior(model: Model, formula: sp.Basic) -> None:
    if formula.atoms(Star) - set(interior(model)):
        raise ClaimError("That interior point belongs to another model. Take this model's own.")


def about_point(
    model: Model, point: Sequence[Any], prove: Search, disprove: Search, kind: str, words: str
) -> Claim:
    """`linearized_claim` for a theorem with these searches. `words` has a {} for the point."""
    return linearized_claim(Theorem(model, read_point(model, point), prove, disprove), kind, words)


def linearized_claim(theorem: Theorem, kind: str, words: str) -> Claim:
    """A claim that fails if its point moves, or if the linearization there contradicts `kind`."""
    model = theorem.model
    point = sp.Tuple(*theorem.point)
    text = words.format(math(point))
    if model.jacobian.has(sp.Derivative):  # of a function without a formula
        return theorem_claim(theorem, text)
    there = dict(zip(model.species, exact(point)))
    rates = exact(sp.Tuple(*model.rates))
    speed = rates.xreplace(there)
    matrix = exact(model.jacobian).xreplace(there)
    if point.has(sp.Float) or speed.has(*UNDEFINED) or matrix.has(*UNDEFINED):
        return theorem_claim(theorem, text)  # a rounded or singular point refutes nothing
    matrix = matrix.applyfunc(factor)
    smooth = sp.And(*(condition.xreplace(there) for condition in smoothness(rates)))
    likely, against = _linear_tests(matrix, kind)
    rests = sp.true if theorem.point == interior(model) else zero(sp.ImmutableMatrix(speed))
    necessary = is_real(point) & (~smooth | (rests & ~against))
    return theorem_claim(
        replace(theorem, likely=is_real(point) & rests & likely),
        text,
        formula=necessary,
        shown={"the point": point},
        explain=partial(_explain, theorem, necessary),
    )


def _linear_tests(matrix: sp.MatrixBase, kind: str) -> tuple[Boolean, Boolean]:
    """When the linearization speaks for that kind of stability, and when it rules it out."""
    attracts = type_condition(matrix, ATTRACTING)
    repels = type_condition(matrix, "unstable")
    if kind == "unstable":
        return repels, attracts
    if kind == "center":
        return ~(attracts | repels), attracts | repels
    return attracts, repels


def _explain(theorem: Theorem, necessary: Boolean, values: Values) -> str:
    """Why the claim fails at these values: by the point itself, or else by what lies elsewhere."""
    if not holds_at(necessary, values):
        return what_the_point_is(theorem.model, exact(sp.Tuple(*theorem.point)), values)
    rival = theorem.explain(values) if isinstance(theorem, GlobalTheorem) else ""
    return rival or "the certificate shows a positive start that does not tend there"
