"""What the rates and the eigenvalues at a point say about a claim on its stability."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from ..engine.algebra.balls import is_real_number, sign
from ..engine.algebra.expressions import determinant, exact
from ..engine.algebra.typeset import math
from ..engine.equilibria.classify import ATTRACTING
from ..engine.model.model import UNDEFINED, Model
from ..engine.second_opinion.checks import check_counterexample, check_equilibrium
from .double_check import withdraw_if
from .matrix_claims import eigenvalues_in_numbers
from .parts import Part
from .printed import same

Values = Mapping[sp.Symbol, sp.Expr]


def with_linearization(part: Part, model: Model, point: Sequence[Any], kind: str) -> Part:
    """`part`, which says that `point` is of `kind`, with what its eigenvalues would have to be.

    The second opinion checks that, and a counterexample is explained by it.
    """
    if model.jacobian.has(sp.Derivative):  # of a function that has no formula
        return part
    there = dict(zip(model.species, exact(sp.Tuple(*point))))
    speed = exact(sp.Tuple(*model.rates)).xreplace(there)
    matrix = exact(model.jacobian).xreplace(there)
    if sp.Tuple(speed, matrix).has(*UNDEFINED):
        return part
    trace = matrix.trace()
    det = determinant(matrix)
    attracts = sp.Gt(det, 0, evaluate=False) & sp.Lt(trace, 0, evaluate=False)
    repels = sp.Lt(det, 0, evaluate=False) | sp.Gt(trace, 0, evaluate=False)
    needed, enough = {
        ATTRACTING: (~repels, attracts),
        "stable": (~repels, attracts),
        "unstable": (~attracts, repels),
        "center": (~attracts & ~repels, sp.false),
    }[kind]
    rests = same(speed, (0, 0))
    explain = partial(what_the_point_is, model, tuple(there.values()))
    return replace(part, implies=rests & needed, implied_by=rests & enough, explain=explain)


def what_the_point_is(model: Model, point: Sequence[sp.Expr], values: Values) -> str:
    """At a counterexample: no equilibrium, or a stable or an unstable one, with the reason."""
    place = sp.Tuple(*point).xreplace(values)
    if not all(map(is_real_number, place)):
        return "it is not real"
    there = {**values, **dict(zip(model.species, place))}
    speed = exact(sp.Tuple(*model.rates)).xreplace(there)
    if not all(map(is_real_number, speed)):
        return "the rates are not defined there"
    if any(map(sign, speed)):
        withdraw_if(check_counterexample(same(model.rates, (0, 0)), sp.true, there))
        return f"it is no equilibrium, since the rates there are {math(speed.simplify())}"
    matrix = exact(model.jacobian).xreplace(there)
    if not all(map(is_real_number, matrix)):
        return "the rates are not smooth there"
    stable = _is_stable(matrix)
    withdraw_if(check_equilibrium(model.species, model.rates, there, stable=stable))
    reason = eigenvalues_in_numbers(matrix.expand(), {})
    if stable is None:
        return reason
    return f"it is {ATTRACTING if stable else 'unstable'}, since {reason}"


def _is_stable(matrix: sp.MatrixBase) -> bool | None:
    """None if the linearization cannot tell."""
    trace = sign(matrix.trace())
    det = sign(determinant(matrix))
    if det < 0 or trace > 0:
        return False
    return True if det > 0 and trace < 0 else None
