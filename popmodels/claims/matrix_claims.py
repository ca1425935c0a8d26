"""Claims about a 2 × 2 matrix: its eigenvalues, its eigenvectors and its type."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import determinant, exact
from ..engine.algebra.typeset import math
from ..engine.model.values import unknown_name
from ..engine.solver.domain import nonzero, rounds_to, zero
from .counterexample import DIGITS
from .parts import Claim, ClaimError, Part
from .printed import ROUNDED, frozen, same, where_defined

_ADJECTIVES = ("asymptotically stable", "unstable")  # the other types are nouns


def _planar(matrix: sp.MatrixBase) -> sp.ImmutableMatrix:
    """The trace and determinant fix the eigenvalues of a 2 × 2 matrix only."""
    matrix = frozen(matrix)
    if matrix.shape != (2, 2):
        raise ClaimError(f"Expected a 2 × 2 matrix, got {matrix.rows} × {matrix.cols}.")
    return exact(matrix)


def spectrum(matrix: sp.MatrixBase) -> tuple[sp.Expr, sp.Expr]:
    """The eigenvalues of a 2 × 2 matrix: its diagonal if it is triangular."""
    if matrix[0, 1] == 0 or matrix[1, 0] == 0:
        return matrix[0, 0], matrix[1, 1]
    trace = matrix.trace()
    root = sp.sqrt(sp.factor(trace**2 - 4 * determinant(matrix)))
    return (trace + root) / 2, (trace - root) / 2


def are_eigenvalues(values: Iterable[sp.Expr], matrix: sp.MatrixBase) -> Boolean:
    """The two values have the matrix's trace as their sum and its determinant as their product."""
    one, other = values
    return zero(one + other - matrix.trace()) & zero(one * other - determinant(matrix))


def eigenvalues_in_numbers(matrix: sp.MatrixBase, values: Mapping[sp.Symbol, sp.Expr]) -> str:
    """The eigenvalues at a counterexample, in words."""
    one, other = (
        math(value if value.is_Rational else value.evalf(DIGITS, chop=True))
        for value in spectrum(matrix.xreplace(values))
    )
    return f"the eigenvalues are {one} and {other}"


def eigenvalues(printed: Sequence[Any], matrix: sp.MatrixBase) -> Claim:
    """Claim that two printed values are the eigenvalues of a matrix, in either order.

    Parameters
    ----------
    printed : pair of numbers or formulas
        The eigenvalues as the paper has them. A decimal stands for any number that rounds to it.
    matrix : sympy.Matrix
        The derived 2 × 2 matrix, such as ``model.jacobian_at(point)``.

    Returns
    -------
    Claim
        If it fails, the derived eigenvalues are its correction.

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> a, d = sp.symbols("a d", positive=True)
    >>> matrix = sp.Matrix([[a, 1], [0, -d]])
    >>> pm.decide(pm.eigenvalues([-d, a], matrix)).verdict
    'confirmed'
    >>> pm.decide(pm.eigenvalues([a, d], matrix)).correction
    'the eigenvalues are $a$ and $- d$'
    """
    matrix = _planar(matrix)
    if len(printed) != 2:
        raise ClaimError(f"A 2 × 2 matrix has two eigenvalues, and {len(printed)} were given.")
    derived = spectrum(matrix)

    def part(values: Sequence[Any]) -> Part:
        one, other = map(exact, sp.Tuple(*values))
        formula = are_eigenvalues((one, other), matrix)
        text = f"the eigenvalues are {math(values[0])} and {math(values[1])}"
        if sp.Tuple(*values).has(sp.Float):
            near = (rounds_to(frozen(order), frozen(values)) for order in (derived, derived[::-1]))
            return Part(sp.Or(*near), text + ROUNDED, subject=matrix, sure=formula)
        plainly = same([one + other, one * other], [matrix.trace(), determinant(matrix)])
        return Part(formula, text, subject=matrix).meaning(plainly)

    shown = {"the printed pair": sp.Tuple(*printed), "the derived pair": sp.Tuple(*derived)}
    checked = replace(part(printed), shown=shown, fix=part(derived))
    return where_defined([checked], *printed, matrix)


def eigenvector(printed: Sequence[Any], matrix: sp.MatrixBase, eigenvalue: Any) -> Claim:
    """Claim that a printed vector v is not zero, and has M v = λ v.

    Parameters
    ----------
    printed : pair of numbers or formulas
        The vector v as the paper has it. With decimals, a mismatch leaves the claim undecided.
    matrix : sympy.Matrix
        The derived 2 × 2 matrix M.
    eigenvalue : number or formula
        The eigenvalue λ that the vector is said to belong to.

    Returns
    -------
    Claim
        If it fails and λ is an eigenvalue, a derived eigenvector is its correction.

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> matrix = sp.Matrix([[-1, 2], [0, 3]])
    >>> pm.decide(pm.eigenvector([1, 2], matrix, 3)).verdict
    'confirmed'
    >>> pm.decide(pm.eigenvector([0, 1], matrix, 3)).verdict
    'refuted'
    """
    matrix = _planar(matrix)
    rounded = sp.Tuple(*printed, eigenvalue).has(sp.Float)  # then a mismatch refutes nothing

    def part(entries: Sequence[Any]) -> Part:
        v = sp.ImmutableMatrix(entries)
        image = matrix * v
        multiple = eigenvalue * v
        formula = zero(image - multiple) & ~zero(v)
        shown = {"$Mv$": sp.Tuple(*image), r"$\lambda v$": sp.Tuple(*multiple)}
        text = f"{math(tuple(v))} is an eigenvector for the eigenvalue {math(eigenvalue)}"
        stated = Part(formula, text, shown=shown, subject=matrix, sufficient=rounded)
        return stated if rounded else stated.meaning(same(image, multiple) & ~same(v, (0, 0)))

    derived = (matrix - eigenvalue * sp.eye(2)).nullspace()
    checked = replace(part(printed), fix=part(derived[0]) if derived else None)
    return where_defined([checked], *printed, eigenvalue, matrix)


def type_condition(matrix: sp.MatrixBase, kind: str) -> Boolean:
    """The condition on trace and determinant under which a linearization is of some type.

    Parameters
    ----------
    matrix : sympy.Matrix
        The 2 × 2 matrix of the linearization.
    kind : str
        "asymptotically stable", "unstable", "saddle", "repeller", "node", "focus" or "center".

    Returns
    -------
    sympy.Boolean
        The condition, which may stand in `holds`, or be given to `decide`.

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> a, b = sp.symbols("a b", positive=True)
    >>> pm.type_condition(sp.Matrix([[-1, -a], [-b, -1]]), "saddle")
    -a*b + 1 < 0
    """
    matrix = _planar(matrix)
    trace = matrix.trace()
    det = determinant(matrix)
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
    """Claim that a linearization is of some type, such as an unstable focus.

    That need not be so in the full model, of which `has_stability` speaks.

    Parameters
    ----------
    matrix : sympy.Matrix
        The 2 × 2 matrix of the linearization.
    *kinds : str
        One or more of the types that `type_condition` knows. All of them are claimed.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> a, b = sp.symbols("a b", positive=True)
    >>> claim = pm.has_type(sp.Matrix([[-1, -a], [-b, -1]]), "asymptotically stable", "node")
    >>> pm.decide(claim, given=a * b < 1).verdict
    'confirmed'
    """
    if not kinds:
        raise ClaimError('Name at least one type, such as "saddle".')
    matrix = frozen(matrix)
    formula = sp.And(*(type_condition(matrix, kind) for kind in kinds))
    trace = sp.factor(matrix.trace())
    det = sp.factor(determinant(matrix))
    linearization = f"the linearization, with trace {math(trace)} and determinant {math(det)},"
    part = Part(
        formula,
        f"{linearization} is {_type_in_words(kinds)}",
        shown={"the trace": trace, "the determinant": det},
        explain=partial(eigenvalues_in_numbers, matrix),
        subject=matrix,
    )
    return Claim((part.meaning(formula),))


def _type_in_words(kinds: Sequence[str]) -> str:
    """As in "an unstable focus"."""
    adjectives = " and ".join(kind for kind in kinds if kind in _ADJECTIVES)
    nouns = " and a ".join(kind for kind in kinds if kind not in _ADJECTIVES)
    if adjectives and nouns:
        return f"an {adjectives} {nouns}"
    return adjectives or f"a {nouns}"
