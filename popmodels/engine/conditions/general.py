"""Equilibria and their stability for all positive values of the parameters."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.deadline import deadline
from ..algebra.expressions import Undecided, determinant
from ..algebra.polynomials import factor, vanishes
from ..equilibria.classify import smooth_pieces
from ..equilibria.common_zeros import Family, families, shared_factors, z
from ..equilibria.equilibria import Curve, Point
from ..equilibria.nonlinear import center_manifold, center_reason
from ..model.model import Model, as_text
from ..solver.prover import implies
from .brackets import named_brackets, put_in
from .comparisons import off_ties, signs
from .inequalities import fixed_sign, in_words, length, tidy
from .short_form import ShortForm, short_form
from .solved import branch, margins, solved_points

LONGEST_POINT = 30  # characters; an equilibrium with a longer formula gets a name
ZERO_EIGENVALUE = "an eigenvalue is zero"
NEVER_FEASIBLE = "it is never feasible"


@dataclass(frozen=True)
class SlowFlow:
    """The leading term of one species' rate on the center manifold, and its effect on one side."""

    species: sp.Symbol
    rate: sp.Expr
    side: Boolean  # the starts with more of that species than the equilibrium has
    attracts: Boolean  # when the equilibrium attracts the nearby starts on that side

    def to_json(self) -> dict[str, str]:
        """The formulas as text."""
        equation = f"{self.species}' = {as_text(self.rate)}"
        return {
            "equation": equation,
            "side": as_text(self.side),
            "attracts": in_words(self.attracts),
        }


@dataclass(frozen=True)
class GeneralEquilibrium:
    """An equilibrium as a formula in the parameters, judged where it is feasible.

    Values at which the test that decides it gives zero, as on a condition's boundary, can differ.
    """

    point: tuple[sp.Expr, sp.Expr]
    where: sp.Expr | None  # if not None, the point is in terms of z, any real root of this
    exists: Boolean  # when it is real with no negative coordinate
    stable: str  # always, never, conditional or undecided
    condition: Boolean | None = None  # for conditional: when it is asymptotically stable
    note: str = ""
    short: ShortForm | None = None  # for a long point: the same in x* and y*, shared by all roots
    slow_flow: SlowFlow | None = None  # where an eigenvalue is zero

    def existence(self, typeset: Callable[[Any], str]) -> str:
        """The words "always", "never", or "if" and the condition."""
        return in_words(self.exists, typeset)


@dataclass(frozen=True)
class GeneralEquilibria:
    """Holds for almost all values: special ones, such as K1 = K2, can bring further equilibria."""

    points: tuple[GeneralEquilibrium, ...]
    curves: tuple[Curve, ...]
    complete: bool
    partial: bool = False  # the clock stopped the work
    restrictions: tuple[Boolean, ...] = ()  # which every condition assumes

    def to_json(self) -> dict[str, Any]:
        """The keys of scenario.json, with formulas as text for its numbers."""
        points = [
            {
                "point": [as_text(coordinate) for coordinate in e.point],
                "where": None if e.where is None else f"{as_text(e.where)} = 0",
                "exists": e.existence(as_text),
                "stable": e.stable,
                "condition": None if e.condition is None else as_text(e.condition),
                "note": e.note,
                "short": e.short and e.short.to_json(),
                "slow_flow": e.slow_flow and e.slow_flow.to_json(),
            }
            for e in self.points
        ]
        curves = [{"equation": curve.equation} for curve in self.curves]
        return {
            "parameters": {},
            "equilibria": points,
            "curves": curves,
            "complete": self.complete,
            "fate": None,
            "restrictions": [as_text(restriction) for restriction in self.restrictions],
        }


def with_positive_parameters(model: Model) -> Model:
    """The same equations, with the parameters declared positive and the species real."""
    positive = {p: sp.Symbol(p.name, positive=True) for p in model.parameters}
    x, y = (sp.Symbol(s.name, real=True) for s in model.species)
    renamed = positive | dict(zip(model.species, (x, y)))
    rates = sp.Tuple(*model.rates).xreplace(renamed)
    return Model((x, y), rates, restrictions=model.restrictions.xreplace(renamed))


@lru_cache(maxsize=32)
def general_equilibria(model: Model) -> GeneralEquilibria:
    """Solve a model in symbols. `complete` is false unless it is rational, of a modest degree."""
    signed = with_positive_parameters(model)
    model, brackets = named_brackets(signed)
    found: list[GeneralEquilibrium] = []
    curves, complete, partial = [], False, False
    try:
        with deadline(), suppress(Undecided):
            curves = [Curve(shared) for shared in shared_factors(model)]
            for e in _judged(model):  # one at a time, since the work may end at any
                found.append(put_in(e, brackets))
            complete = model.is_rational
    except TimeoutError:
        partial = True
    found.sort(key=lambda e: (2 - e.point.count(0), e.point[0] == 0, str((e.point, e.where))))
    curves, assumed = put_in(tuple(curves), brackets), tuple(signed.restrictions_listed)
    return GeneralEquilibria(tuple(found), curves, complete, partial, assumed)


def _judged(model: Model) -> Iterator[GeneralEquilibrium]:
    if not model.is_rational:
        yield from (_judge(model, _unjudged(model, point)) for point in solved_points(model))
    for family in (every := families(model) if model.is_rational else []):
        yield from _judge_family(model, family, every)


def _unjudged(model: Model, point: Point, where: sp.Expr | None = None) -> GeneralEquilibrium:
    quantities = (e for e in (*margins(model, point), *point) if not e.is_nonnegative)
    if sp.Tuple(*point).has(sp.I):
        return GeneralEquilibrium(point, where, sp.false, "never", note="it is never real")
    exists = sp.And(*(sp.Ge(e, 0, evaluate=False) for e in quantities))
    return GeneralEquilibrium(point, where, exists, "undecided")


def _roots(model: Model, family: Family) -> list[GeneralEquilibrium]:
    """The family's points: by formula up to a quadratic, whose +√ comes first, and else in z."""
    coefficients, where = family.polynomial.all_coeffs(), None
    if len(coefficients) == 2:
        roots = [z]  # which the point does not hold
    elif len(coefficients) == 3:
        a, b, c = coefficients
        roots = [(-b + side * sp.sqrt(tidy(b**2 - 4 * a * c))) / (2 * a) for side in (1, -1)]
    else:
        taken = "z" in map(str, family.polynomial.free_symbols - {z})
        root = sp.Symbol("z_" if taken else "z", real=True)
        where = family.polynomial.as_expr().xreplace({z: root})
        roots = [] if where.is_zero is False else [root]
    points = (family.at_root(root) for root in roots)
    return [_unjudged(model, (tidy(x), tidy(y)), where) for x, y in points]


def _judge_family(model: Model, family: Family, every: list[Family]) -> list[GeneralEquilibrium]:
    """Judge short points as they stand, and long ones by name, where signs are far easier."""
    roots, named = _roots(model, family), None

    def is_zero(expr: sp.Expr) -> bool:
        return family.annuls(expr, model.species)

    tests, note = _tests(model, model.jacobian, is_zero, (sp.Dummy(), sp.Dummy()))
    if tests and any(e.where is not None or length(e.point) > LONGEST_POINT for e in roots):
        named = short_form(model, family, every, tests)
    if named is None:
        return [_judge(model, e, is_zero) for e in roots]
    short, saddles = named
    if family.polynomial.degree() == 1:  # without radicals, the signs can be had in parameters too
        judged = _judge(model, roots[0])
        if judged.stable != "undecided":
            return [replace(judged, short=short)]
    found = []
    for e, side in zip(roots, (1, -1)):
        if not saddles or (len(roots) == 2 and side not in saddles):
            found.append(replace(e, exists=sp.false, stable="never", note=NEVER_FEASIBLE))
            continue
        always = short.exists is sp.true and len(roots) == 2 and len(saddles) == short.most
        e = replace(e, short=short, exists=sp.true if always else e.exists)
        if saddles.get(side):
            which = {1: "the larger", -1: "the smaller", 0: "one"}[
                side * fixed_sign(family.polynomial.LC())
            ]
            lead = model.species[family.point.index(z)]
            found.append(_stable_if(e, sp.false, f"{which} root in {lead} is a saddle"))
        else:
            names = {name: c for name, c in zip(short.point, e.point) if name != 0}
            found.append(_stable_if(e, put_in(short.condition, names), note))
    return found


def _tests(
    model: Model, matrix: sp.Matrix, is_zero: Callable[[sp.Expr], bool], point: Point
) -> tuple[list[sp.Expr], str]:
    """What must be positive for stability, and a note. None, if the linearization cannot decide."""
    if is_zero(det := determinant(matrix)):
        return [], ZERO_EIGENVALUE
    if is_zero(matrix[0, 1] * matrix[1, 0]):  # a triangular matrix shows its eigenvalues
        return [-matrix[0, 0], -matrix[1, 1]], ""
    if not is_zero(matrix.trace()):
        return [det, -matrix.trace()], ""
    if reason := center_reason(model, point):
        return [det], f"a center, stable but not asymptotically: {reason}"
    return [], "its eigenvalues are imaginary"


def _stable_if(e: GeneralEquilibrium, condition: Boolean, note: str = "") -> GeneralEquilibrium:
    if condition in (sp.true, sp.false):
        return replace(e, stable="always" if condition else "never", note=note)
    return replace(e, stable="conditional", condition=condition, note=note)


def _judge(
    model: Model, e: GeneralEquilibrium, on_family: Callable[[sp.Expr], bool] | None = None
) -> GeneralEquilibrium:
    """Decide existence and stability with the point's formulas substituted."""
    given = model.restrictions & (sp.true if e.where is None else sp.Eq(e.where, 0))
    if e.exists is sp.false:
        return e
    try:
        # Z3 takes a square root to be real, so the radicands are judged first and alone.
        real = signs(margins(model, e.point), sp.Ge, given)
        e = replace(e, exists=real & signs(e.point, sp.Ge, given & real))
        if e.exists is sp.false:
            return replace(e, stable="never", note=NEVER_FEASIBLE)
        return _stability(model, e, given & e.exists, on_family)
    except (Undecided, ArithmeticError) as reason:
        return replace(e, note=str(reason))


def _stability(
    model: Model, e: GeneralEquilibrium, given: Boolean, on_family: Callable[[sp.Expr], bool] | None
) -> GeneralEquilibrium:
    pieces = smooth_pieces(model, e.point)
    if not pieces:
        return replace(e, note="the rates may not be smooth here")
    resolved, matrix = branch(model, e.point), pieces[0].jacobian.as_mutable()
    for i in (i for i in (0, 1) if e.point[i] != 0):  # its rate per head is zero, and may cancel
        per_head = factor(matrix[i, i] - pieces[0].rates[i] / model.species[i])
        matrix[i, i] = min(matrix[i, i], per_head, key=length)

    def at_point(expr: sp.Expr) -> sp.Expr:
        return expr.xreplace(model.place(e.point)).xreplace(resolved)

    tests, note = _tests(model, matrix, on_family or (lambda q: vanishes(at_point(q))), e.point)
    trace, det = factor(at_point(matrix.trace())), at_point(determinant(matrix))
    if note == ZERO_EIGENVALUE:
        e = replace(e, note=note)
        if implies(given, trace > 0):
            return replace(e, stable="never")
        reducible = len(pieces) == 1 and e.where is None and not (resolved or vanishes(trace))
        return _on_center_manifold(pieces[0], e, trace, given) if reducible else e
    x, y = (coordinate or 1 for coordinate in e.point)  # they are positive, and may be factors
    forms = ([factor(at_point(t) / c) for c in (1, x * y)] for t in tests or [det])
    condition = _all_positive([min(f, key=lambda q: q.count(sp.Add)) for f in forms], given)
    if condition is sp.false:
        return _stable_if(e, condition)
    return _stable_if(e, condition, note) if tests else replace(e, note=note)


def _all_positive(quantities: list[sp.Expr], given: Boolean) -> Boolean:
    return off_ties(sp.And(*(sp.Gt(factor(q), 0, evaluate=False) for q in quantities)), given)


def _on_center_manifold(
    model: Model, e: GeneralEquilibrium, trace: sp.Expr, given: Boolean
) -> GeneralEquilibrium:
    """Judge a point with one zero eigenvalue. If the order is even, one side always escapes."""
    flow = center_manifold(model, e.point)
    if flow is None:
        return e
    species, level = model.species[flow.axis], e.point[flow.axis]
    coefficient = tidy(flow.coefficient)
    attracts = _all_positive([-trace, -coefficient], given)
    rate = coefficient * (species - level) ** flow.order
    e = replace(e, slow_flow=SlowFlow(species, rate, species > level, attracts))
    if flow.order % 2:
        return _stable_if(e, attracts, e.note)
    return _stable_if(e, sp.false, "a saddle-node, with a zero eigenvalue")
