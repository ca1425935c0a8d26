"""When an equilibrium that is given by a formula is feasible, and when it is stable."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import Undecided, determinant
from ..algebra.polynomials import factor, vanishes
from ..algebra.starred import star_symbols
from ..equilibria.classify import smooth_pieces
from ..equilibria.common_zeros import Family, z
from ..equilibria.equilibria import Point
from ..equilibria.nonlinear import center_manifold, center_reason
from ..model.model import Model
from ..solver.prover import implies
from .answers import GeneralEquilibrium, SlowFlow, assumed, stable_if, unjudged
from .brackets import put_in
from .comparisons import off_ties, signs
from .inequalities import fixed_sign, length, tidy
from .short_form import ShortForm, short_form
from .solved import branch, margins

LONGEST_POINT = 30  # characters; an equilibrium with a longer formula gets a name
ZERO_EIGENVALUE = "an eigenvalue is zero"
NEVER_FEASIBLE = "it is never feasible"
IsZero = Callable[[sp.Expr], bool]  # whether a formula in the species is zero at an equilibrium


@dataclass(frozen=True)
class _Tests:
    """What must be positive for stability: nothing, if the linearization cannot decide."""

    positive: tuple[sp.Expr, ...] = ()
    note: str = ""
    singular: bool = False  # the determinant is zero
    center: bool = False

    def verdict(self, e: GeneralEquilibrium, condition: Boolean) -> GeneralEquilibrium:
        """`e`, for which these tests come to `condition`."""
        return replace(stable_if(e, condition, self.note), center=self.center)


def _tests(model: Model, matrix: sp.Matrix, is_zero: IsZero, point: Point) -> _Tests:
    det = determinant(matrix)
    if is_zero(det):
        return _Tests(note=ZERO_EIGENVALUE, singular=True)
    if is_zero(matrix[0, 1] * matrix[1, 0]):  # a triangular matrix shows its eigenvalues
        return _Tests((-matrix[0, 0], -matrix[1, 1]))
    if not is_zero(matrix.trace()):
        return _Tests((det, -matrix.trace()))
    if reason := center_reason(model, point):
        return _Tests((det,), f"a center, stable but not asymptotically: {reason}", center=True)
    return _Tests(note="its eigenvalues are imaginary")


def judge_family(
    model: Model, family: Family, every: Sequence[Family], taken: Sequence[sp.Symbol]
) -> list[GeneralEquilibrium]:
    """Judge short points as they stand, and long ones by name, where signs are far easier.

    `every` has all the model's families. New symbols get names that `taken` does not have.
    """

    def is_zero(expr: sp.Expr) -> bool:
        return family.annuls(expr, model.species)

    roots = _roots(model, family, taken)
    tests = _tests(model, model.jacobian, is_zero, (sp.Dummy("x"), sp.Dummy("y")))
    is_long = any(e.where is not None or length(e.point) > LONGEST_POINT for e in roots)
    named = None
    if tests.positive and is_long:
        named = short_form(model, family, every, tests.positive, star_symbols(model.species, taken))
    if named is None:
        return [judge(model, e, is_zero) for e in roots]
    short, saddles = named
    if family.polynomial.degree() == 1:  # without radicals, the signs can be had in parameters too
        judged = judge(model, roots[0])
        if judged.stable != "undecided":
            return [replace(judged, short=short)]
    is_pair = len(roots) == 2
    all_exist = is_pair and short.exists is sp.true and len(saddles) == short.most
    found = []
    for e, side in zip(roots, (1, -1)):
        if not saddles or (is_pair and side not in saddles):
            found.append(_never_feasible(e))
            continue
        e = replace(e, short=short, exists=sp.true if all_exist else e.exists)
        if saddles.get(side):
            found.append(stable_if(e, sp.false, _saddle_note(model, family, side)))
        else:
            found.append(tests.verdict(e, _in_parameters(short, e.point)))
    return found


def _roots(model: Model, family: Family, taken: Sequence[sp.Symbol]) -> list[GeneralEquilibrium]:
    """The family's points: by formula up to a quadratic, whose +√ comes first, and else in z."""
    coefficients = family.polynomial.all_coeffs()
    where = None
    if len(coefficients) == 2:
        roots = [z]  # which the point does not hold
    elif len(coefficients) == 3:
        a, b, c = coefficients
        radical = sp.sqrt(tidy(b**2 - 4 * a * c))
        roots = [(-b + radical) / (2 * a), (-b - radical) / (2 * a)]
    else:
        name = "z"
        while name in map(str, taken):
            name += "_"
        root = sp.Symbol(name, real=True)
        where = family.polynomial.as_expr().xreplace({z: root})
        roots = [] if where.is_zero is False else [root]
    points = (family.at_root(root) for root in roots)
    return [unjudged(model, (tidy(x), tidy(y)), where) for x, y in points]


def _never_feasible(e: GeneralEquilibrium) -> GeneralEquilibrium:
    return replace(e, exists=sp.false, stable="never", note=NEVER_FEASIBLE)


def _saddle_note(model: Model, family: Family, side: int) -> str:
    """`side` is the sign before the square root, in the formula of the saddle."""
    roots = {1: "the larger", -1: "the smaller", 0: "one"}
    which = roots[side * fixed_sign(family.polynomial.LC())]
    lead = model.species[family.point.index(z)]
    return f"{which} root in {lead} is a saddle"


def _in_parameters(short: ShortForm, point: Point) -> Boolean:
    """The short condition of stability, with the formulas of `point` for x* and y*."""
    formulas = {name: formula for name, formula in zip(short.point, point) if name != 0}
    return put_in(short.condition, formulas)


def judge(model: Model, e: GeneralEquilibrium, is_zero: IsZero | None = None) -> GeneralEquilibrium:
    """Decide existence and stability with the point's formulas substituted."""
    if e.exists is sp.false:
        return e
    given = assumed(model, e)
    try:
        # Z3 takes a square root to be real, so the radicands are judged first and alone.
        real = signs(margins(model, e.point), sp.Ge, given)
        e = replace(e, exists=real & signs(e.point, sp.Ge, given & real))
        if e.exists is sp.false:
            return _never_feasible(e)
        return _stability(model, e, given & e.exists, is_zero)
    except (Undecided, ArithmeticError) as reason:
        return replace(e, note=str(reason))


def _stability(
    model: Model, e: GeneralEquilibrium, given: Boolean, is_zero: IsZero | None
) -> GeneralEquilibrium:
    pieces = smooth_pieces(model, e.point)
    if not pieces:
        return replace(e, note="the rates may not be smooth here")
    resolved = branch(model, e.point)
    matrix = _short_jacobian(pieces[0], e.point)

    def at_point(expr: sp.Expr) -> sp.Expr:
        return _spread_powers(expr.xreplace(model.place(e.point)).xreplace(resolved))

    tests = _tests(model, matrix, is_zero or (lambda q: vanishes(at_point(q))), e.point)
    if tests.singular:
        e = replace(e, note=tests.note)
        trace = factor(at_point(matrix.trace()))
        if implies(given, trace > 0):
            return replace(e, stable="never")
        if len(pieces) > 1 or e.where is not None or resolved or vanishes(trace):
            return e
        return _on_center_manifold(pieces[0], e, trace, given)
    quantities = tests.positive or (determinant(matrix),)  # which may still show a saddle
    condition = _all_positive([_simplest(at_point(q), e.point) for q in quantities], given)
    if condition is sp.false:
        return stable_if(e, condition)
    return tests.verdict(e, condition) if tests.positive else replace(e, note=tests.note)


def _spread_powers(expr: sp.Expr) -> sp.Expr:
    """(d/b)^q as d^q/b^q where the factors are positive, so that they can cancel others."""

    def is_power_of_product(term: sp.Expr) -> bool:
        return bool(term.is_Pow and term.base.is_Mul and not term.exp.is_Number)

    return expr.replace(is_power_of_product, sp.expand_power_base)


def _short_jacobian(model: Model, point: Point) -> sp.Matrix:
    """The Jacobian, less the rate per head of a present species if that cancels: it is zero."""
    matrix = model.jacobian.as_mutable()
    for i, coordinate in enumerate(point):
        if coordinate != 0:
            reduced = factor(matrix[i, i] - model.rates[i] / model.species[i])
            matrix[i, i] = min(matrix[i, i], reduced, key=length)
    return matrix


def _simplest(quantity: sp.Expr, point: Point) -> sp.Expr:
    """`quantity`, divided by the point's positive coordinates if it then has fewer sums."""
    present = sp.Mul(*(coordinate for coordinate in point if coordinate != 0))
    return min(factor(quantity), factor(quantity / present), key=lambda q: q.count(sp.Add))


def _all_positive(quantities: list[sp.Expr], given: Boolean) -> Boolean:
    return off_ties(sp.And(*(sp.Gt(factor(q), 0, evaluate=False) for q in quantities)), given)


def _on_center_manifold(
    model: Model, e: GeneralEquilibrium, trace: sp.Expr, given: Boolean
) -> GeneralEquilibrium:
    """Judge a point with one zero eigenvalue. If the order is even, one side always escapes."""
    flow = center_manifold(model, e.point)
    if flow is None:
        return e
    species = model.species[flow.axis]
    level = e.point[flow.axis]
    coefficient = tidy(flow.coefficient)
    attracts = _all_positive([-trace, -coefficient], given)
    rate = coefficient * (species - level) ** flow.order
    e = replace(e, slow_flow=SlowFlow(species, rate, species > level, attracts))
    if flow.order % 2:
        return stable_if(e, attracts, e.note)
    return stable_if(e, sp.false, "a saddle-node, with a zero eigenvalue")
