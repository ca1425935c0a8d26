"""Claims: what a paper printed, set against what the model gives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import denominators, determinant, exact
from ..engine.algebra.polynomials import vanishes
from ..engine.algebra.typeset import math
from ..engine.model.model import UNDEFINED, Model
from ..engine.model.values import unknown_name
from ..engine.solver.domain import is_real, nonzero, rounds_to, zero
from ..engine.solver.prover import defined, exists, for_all
from .parts import Claim, ClaimError, Part

t = sp.Symbol("t", nonnegative=True)
ROUNDED = ", to the digits printed"
_VECTORS = (list, tuple, sp.Tuple, sp.MatrixBase)


def _frozen(thing: Any) -> Any:
    """A number, formula, vector or matrix in one hashable form. Anything else is left as it is."""
    return sp.ImmutableMatrix(thing) if isinstance(thing, _VECTORS) else thing


def _planar(matrix: sp.MatrixBase) -> sp.ImmutableMatrix:
    """The trace and determinant fix the eigenvalues of a 2 × 2 matrix only."""
    if (matrix := _frozen(matrix)).shape != (2, 2):
        raise ClaimError(f"Expected a 2 × 2 matrix, got {matrix.rows} × {matrix.cols}.")
    return exact(matrix)


def _where_defined(parts: Sequence[Part], *formulas: Any) -> Claim:
    """The parts, for values that leave `formulas` defined: `zero` clears their denominators."""
    divisors = (d for d in denominators(exact(sp.Tuple(*formulas))) if d.is_zero is not False)
    given = sp.And(*map(nonzero, divisors))
    return Claim(tuple(replace(part, given=given) for part in parts))


def holds(
    formula: Boolean, text: str = "", show: Mapping[str, Any] | None = None, about: Any = None
) -> Claim:
    """A statement about real numbers: false where a root or logarithm in it is not real.

    `show` names quantities to evaluate at a counterexample. `about` is the derived matrix, model
    or expression that it speaks of, which ties a correction to its claim.
    """
    if not isinstance(formula, Boolean):
        raise TypeError(f"Expected a SymPy relation, got {formula!r}. Use Eq(a, b), not a == b.")
    shown = {label: sp.S(value) for label, value in (show or {}).items()}
    settled = formula in (sp.true, sp.false)  # SymPy has compared the sides already
    text = text or ("a comparison that the declared signs settle" if settled else math(formula))
    return Claim((Part(formula, text, shown=shown, subject=_frozen(about)),))


def equal(printed: Any, derived: Any, name: str = "") -> Claim:
    """Two expressions, vectors or matrices are equal, and the printed one is defined.

    A printed decimal stands for any number that rounds to it.
    """
    printed, derived = sp.S(_frozen(printed)), exact(sp.S(_frozen(derived)))
    one, other = (" × ".join(map(str, getattr(v, "shape", ()))) for v in (printed, derived))
    if one != other:
        shapes = f"{one or 'a scalar'}, and the derived one is {other or 'a scalar'}"
        raise ClaimError(f"The printed value is {shapes}: they cannot be compared.")

    def finite(value: sp.Basic) -> Boolean:
        in_cases = denominators(sp.Tuple(*value.atoms(sp.Piecewise)))
        # A rounded decimal does not say exactly where its pole is.
        placed = (d for d in denominators(value) if not d.has(sp.Float))
        return sp.And(*(nonzero(d) for d in placed if d not in in_cases))

    def agree(value: sp.Basic) -> Boolean:
        return sp.Implies(finite(derived), rounds_to(derived, value) & finite(value))

    first, second = (sp.Tuple(*v) if v.is_Matrix and v.cols == 1 else v for v in (printed, derived))
    label, rounded = f"{name} = " if name else "", printed.has(sp.Float)
    part = Part(
        agree(printed),
        label + math(first) + ROUNDED * rounded,
        shown={"printed": first, "derived": second},
        fix=Part(sp.true, label + math(second), subject=derived),
        subject=derived,
        sure=agree(exact(printed)) if rounded else None,  # rounding makes no formula conditional
        verbatim=True,
    )
    return Claim((part,))


def are_eigenvalues(values: Iterable[sp.Expr], matrix: sp.MatrixBase) -> Boolean:
    """The two values have the matrix's trace as their sum and its determinant as their product."""
    one, other = values
    return zero(one + other - matrix.trace()) & zero(one * other - determinant(matrix))


def eigenvalues(printed: Sequence[Any], matrix: sp.MatrixBase) -> Claim:
    """The two printed numbers are the eigenvalues of `matrix`, in either order."""
    matrix = _planar(matrix)

    def part(values: Sequence[Any]) -> Part:
        formula = are_eigenvalues(map(exact, sp.Tuple(*values)), matrix)
        text = f"the eigenvalues are {math(values[0])} and {math(values[1])}"
        if not sp.Tuple(*values).has(sp.Float):
            return Part(formula, text, subject=matrix)
        near = (rounds_to(_frozen(order), _frozen(values)) for order in (derived, derived[::-1]))
        return Part(sp.Or(*near), text + ROUNDED, subject=matrix, sure=formula)

    derived = spectrum(matrix)
    shown = {"printed": sp.Tuple(*printed), "derived": sp.Tuple(*derived)}
    return _where_defined(
        [replace(part(printed), shown=shown, fix=part(derived))], *printed, matrix
    )


def eigenvector(printed: Sequence[Any], matrix: sp.MatrixBase, eigenvalue: Any) -> Claim:
    """The printed vector v is nonzero and has M v = λ v."""
    matrix = _planar(matrix)
    rounded = sp.Tuple(*printed, eigenvalue).has(sp.Float)  # then a mismatch refutes nothing

    def part(entries: Sequence[Any]) -> Part:
        v = sp.ImmutableMatrix(entries)
        formula = zero(matrix * v - eigenvalue * v) & ~zero(v)
        shown = {"$Mv$": sp.Tuple(*matrix * v), r"$\lambda v$": sp.Tuple(*eigenvalue * v)}
        text = f"{math(tuple(v))} is an eigenvector for {math(eigenvalue)}"
        return Part(formula, text, shown=shown, subject=matrix, sufficient=rounded)

    derived = (matrix - eigenvalue * sp.eye(2)).nullspace()
    checked = replace(part(printed), fix=part(derived[0]) if derived else None)
    return _where_defined([checked], *printed, eigenvalue, matrix)


def spectrum(matrix: sp.MatrixBase) -> tuple[sp.Expr, sp.Expr]:
    """The eigenvalues of a 2 × 2 matrix: its diagonal if it is triangular."""
    if matrix[0, 1] == 0 or matrix[1, 0] == 0:
        return matrix[0, 0], matrix[1, 1]
    trace = matrix.trace()
    root = sp.sqrt(sp.factor(trace**2 - 4 * determinant(matrix)))
    return (trace + root) / 2, (trace - root) / 2


def eigenvalues_in_numbers(matrix: sp.MatrixBase, values: Mapping[sp.Symbol, sp.Expr]) -> str:
    """The eigenvalues at a counterexample, in words."""
    one, other = (
        math(value if value.is_Rational else value.evalf(3, chop=True))
        for value in spectrum(matrix.xreplace(values))
    )
    return f"the eigenvalues are {one} and {other}"


def type_condition(matrix: sp.MatrixBase, kind: str) -> Boolean:
    """The condition on trace and determinant under which a linearization shows `kind`."""
    matrix = _planar(matrix)
    trace, det = matrix.trace(), determinant(matrix)
    discriminant = (matrix[0, 0] - matrix[1, 1]) ** 2 + 4 * matrix[0, 1] * matrix[1, 0]
    conditions = {
        "asymptotically stable": lambda: (det > 0) & (trace < 0),
        "unstable": lambda: (det < 0) | (trace > 0),
        "saddle": lambda: det < 0,
        "repeller": lambda: (det > 0) & (trace > 0),
        "node": lambda: (det > 0) & (discriminant >= 0),
        "focus": lambda: (discriminant < 0) & nonzero(trace),
        "center": lambda: (det > 0) & zero(trace),
    }
    if kind not in conditions:
        raise unknown_name(kind, conditions, "type")
    return conditions[kind]()


def has_type(matrix: sp.MatrixBase, *kinds: str) -> Claim:
    """The linearization with this matrix is of every given kind; see `type_condition`.

    That need not be so in the full model, of which `has_stability` speaks.
    """
    if not kinds:
        raise ClaimError('Name at least one type, such as "saddle".')
    trace, det = sp.factor(matrix.trace()), sp.factor(determinant(matrix))
    part = Part(
        sp.And(*(type_condition(matrix, kind) for kind in kinds)),
        f"the linearization, with trace {math(trace)} and determinant {math(det)}: "
        + " ".join(kinds),
        shown={"the trace": trace, "the determinant": det},
        explain=partial(eigenvalues_in_numbers, matrix),
        subject=_frozen(matrix),
    )
    return Claim((part,))


def _at_rest(rates: sp.MatrixBase) -> Boolean:
    return zero(rates) & is_real(rates) & defined(sp.Tuple(*rates))


def are_all_equilibria(points: Sequence[Sequence[Any]], model: Model) -> Claim:
    """Each point is a real equilibrium, and the model has no other that is non-negative."""
    x, y = (sp.Symbol(s.name, nonnegative=True) if s.is_positive else s for s in model.species)
    here = _frozen((x, y))
    rates = exact(_frozen(model.rates)).xreplace(dict(zip(model.species, here)))
    moves = "a listed point is not at rest, or not real"
    missing = "another point is at rest, and missing from the list"
    parts, points = [], [_frozen(point) for point in points]
    for point in points:
        there = dict(zip(here, point))
        speed, divisors = rates.xreplace(there), sp.Tuple(*denominators(rates)).xreplace(there)
        rests = zero(speed) & is_real(point)
        if speed.has(*UNDEFINED) or point.has(sp.I) or any(map(vanishes, divisors)):
            rests = sp.false
        elif point.has(sp.Float):
            plane = _frozen([sp.Dummy(s.name, real=True) for s in here])  # it may be negative
            moved = rates.xreplace(dict(zip(here, plane)))
            rests = exists(plane, _at_rest(moved) & rounds_to(plane, point))
        shown = {"the listed point": sp.Tuple(*point), "the pair of rates there": sp.Tuple(*speed)}
        parts.append(Part(rests, "", shown=shown, explain=lambda _: moves, subject=model))
    listed = sp.Or(*(rounds_to(here, point) for point in points))
    complete = for_all(here, sp.Implies(_at_rest(rates) & (x >= 0) & (y >= 0), listed))
    shown = {"the point": sp.Tuple(x, y), "the pair of rates there": sp.Tuple(*rates)}
    parts.append(Part(complete, "", shown=shown, explain=lambda _: missing, subject=model))
    return _where_defined(parts, *points).saying(
        f"the rates vanish at {math([tuple(p) for p in points])}, "
        "and at no other non-negative point" + ROUNDED * sp.Tuple(*points).has(sp.Float)
    )


def by_theorem(conclusion: str, hypotheses: Claim) -> Claim:
    """A conclusion that a named theorem draws from `hypotheses`, which are what gets checked.

    The step to the conclusion is prose, so the basis is "argued".
    If they fail, the claim is undecided: the theorem is silent, and nothing is refuted.
    """
    parts = (replace(part, sufficient=True, fix=None) for part in hypotheses.parts)
    return Claim((*parts, Part(sp.true, conclusion, argued=True)))


def observed(
    text: str,
    test: Callable[[Any], Any],
    cases: Iterable[Mapping[Any, Any]] = ({},),
    explain: Callable[[Any], str] | None = None,
    about: Any = None,
) -> Claim:
    """A numerical claim: `test(case)` is true for each case, or None where it cannot tell.

    `explain(case)` says what happens in a case that fails. `about` is as for `holds`.
    """
    outcomes = ((case, test(case)) for case in cases)
    trials = tuple((case, None if result is None else bool(result)) for case, result in outcomes)
    if not trials:
        raise ValueError("A numerical claim needs at least one case.")
    return Claim((Part(sp.true, text, trials=trials, explain=explain, subject=_frozen(about)),))
