"""Equilibria and their stability for all positive values of the parameters."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.random import rng
from sympy.logic.boolalg import Boolean

from ..algebra.deadline import deadline
from ..algebra.expressions import determinant
from ..algebra.polynomials import vanishes
from ..logic.prover import implies, nonzero
from ..models.model import Model, as_text
from ..stability.classify import smooth_pieces
from ..stability.common_zeros import Family, families, shared_factors, z
from ..stability.equilibria import Curve, Point
from ..stability.nonlinear import center_manifold, center_reason
from .inequalities import in_words, length, signs
from .short_form import ShortForm, lead_axis, lead_polynomial, root_signs, short_form
from .solved import branch, margins, solved_points

LONGEST_POINT = 30  # characters; an equilibrium with a longer formula gets a name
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
        }


def with_positive_parameters(model: Model) -> Model:
    """The same equations, with the parameters declared positive and the species real."""
    positive = {p: sp.Symbol(p.name, positive=True) for p in model.parameters}
    x, y = (sp.Symbol(s.name, real=True) for s in model.species)
    renamed = positive | dict(zip(model.species, (x, y)))
    rates = sp.Tuple(*model.rates).xreplace(renamed)
    return Model((x, y), rates, restrictions=model.restrictions.xreplace(renamed))


@contextmanager
def _repeatable() -> Iterator[None]:
    """SymPy factors from random points, and an unlucky one could run into the time limit."""
    state = rng.getstate()
    rng.seed(0)
    try:
        yield
    finally:
        rng.setstate(state)


@lru_cache(maxsize=32)
@_repeatable()
def general_equilibria(model: Model) -> GeneralEquilibria:
    """Solve a model in symbols. If that fails or passes the time limit, `complete` is false."""
    model = with_positive_parameters(model)
    roots: dict[Family, list[GeneralEquilibrium]] = {}
    solved: list[GeneralEquilibrium] = []
    curves, complete = [], False
    with suppress(TimeoutError, NotImplementedError), deadline():
        curves = [Curve(factor) for factor in shared_factors(model)]
        if model.is_rational:
            roots, complete = {family: _roots(model, family) for family in families(model)}, True
        else:
            for point in solved_points(model):  # one at a time, since it may give up at any
                solved.append(_unjudged(model, point))
    found = [_judge(model, e) for e in solved]
    found += [e for family in roots for e in _judge_family(model, family, roots)]
    found.sort(key=lambda e: (2 - e.point.count(0), e.point[0] == 0, str((e.point, e.where))))
    return GeneralEquilibria(tuple(found), tuple(curves), complete)


def _unjudged(model: Model, point: Point, where: sp.Expr | None = None) -> GeneralEquilibrium:
    quantities = (e for e in (*margins(model, point), *point) if not e.is_nonnegative)
    if sp.Tuple(*point).has(sp.I):
        return GeneralEquilibrium(point, where, sp.false, "never", note="it is never real")
    exists = sp.And(*(sp.Ge(e, 0, evaluate=False) for e in quantities))
    return GeneralEquilibrium(point, where, exists, "undecided")


def _roots(model: Model, family: Family) -> list[GeneralEquilibrium]:
    """The family's points: by formula up to a quadratic, whose +√ comes first, and else in z."""
    coefficients = family.polynomial.clear_denoms()[1].all_coeffs()
    where = None
    if len(coefficients) == 2:
        roots = [-coefficients[1] / coefficients[0]]
    elif len(coefficients) == 3:
        a, b, c = coefficients
        roots = [(-b + side * sp.sqrt(sp.factor(b**2 - 4 * a * c))) / (2 * a) for side in (1, -1)]
    else:
        taken = "z" in map(str, family.polynomial.free_symbols - {z})
        root = sp.Symbol("z_" if taken else "z", real=True)
        where = sp.Poly(coefficients, root).as_expr()
        roots = [] if where.is_zero is False else [root]
    points = (family.at_root(root) for root in roots)
    return [_unjudged(model, (sp.factor(x), sp.factor(y)), where) for x, y in points]


def _judge_family(
    model: Model, family: Family, every: dict[Family, list[GeneralEquilibrium]]
) -> list[GeneralEquilibrium]:
    """Judge short points as they stand, and long ones by name, where signs are far easier."""
    roots, short = every[family], None
    if any(e.where is not None or length(e.point) > LONGEST_POINT for e in roots):
        with suppress(TimeoutError), deadline():
            short = short_form(model, family, list(every))
    if short is None:
        return [_judge(model, e) for e in roots]
    if family.polynomial.degree() == 1:  # without radicals, the signs can be had in parameters too
        judged = _judge(model, roots[0])
        if judged.stable != "undecided":
            return [replace(judged, short=short)]
    return [_from_short(e, short, family, side) for e, side in zip(roots, (1, -1))]


def _from_short(
    e: GeneralEquilibrium, short: ShortForm, family: Family, side: int
) -> GeneralEquilibrium:
    """One root's conditions, by putting its formulas for the names."""
    exists, condition = e.exists, short.condition
    if family.polynomial.degree() == 2 and (lead := lead_axis(family)) is not None:
        quadratic = lead_polynomial(family, lead, short.point[lead])
        this_root = sp.And(sp.Eq(quadratic.as_expr(), 0), side * quadratic.diff().as_expr() > 0)
        if True not in root_signs(quadratic, side):
            exists = sp.false
        elif short.exists is sp.true:
            exists = sp.true
        elif short.most == 2 and any(implies(this_root, ~c) for c in sp.And.make_args(condition)):
            condition = sp.false
    if exists is sp.false or not short.most:
        return replace(e, exists=sp.false, stable="never", note=NEVER_FEASIBLE)
    if condition not in (sp.true, sp.false):
        names = {name: c for name, c in zip(short.point, e.point) if name != 0}
        # Left unevaluated: SymPy would spend long on the signs of the radicals, in vain.
        relations = (
            (r.func, sp.Tuple(*r.args).xreplace(names)) for r in sp.And.make_args(condition)
        )
        condition = sp.And(*(compare(*sides, evaluate=False) for compare, sides in relations))
    return _stable_if(replace(e, exists=exists, short=short), condition)


def _stable_if(e: GeneralEquilibrium, condition: Boolean, note: str = "") -> GeneralEquilibrium:
    if condition in (sp.true, sp.false):
        return replace(e, stable="always" if condition else "never", note=note)
    return replace(e, stable="conditional", condition=condition, note=note)


def _judge(model: Model, e: GeneralEquilibrium) -> GeneralEquilibrium:
    """Decide existence and stability with the point's formulas substituted."""
    if e.exists is sp.false:
        return e
    given = sp.true if e.where is None else sp.Eq(e.where, 0)
    try:
        with deadline():
            # Z3 takes a square root to be real, so the radicands are judged first and alone.
            real = signs(margins(model, e.point), sp.Ge, given)
            e = replace(e, exists=real & signs(e.point, sp.Ge, given & real))
            if e.exists is sp.false:
                return replace(e, stable="never", note=NEVER_FEASIBLE)
            return _stability(model, e, given & e.exists)
    except (TimeoutError, ArithmeticError) as reason:
        return replace(e, note=str(reason))


def _stability(model: Model, e: GeneralEquilibrium, given: Boolean) -> GeneralEquilibrium:
    pieces = smooth_pieces(model, e.point)
    if not pieces:
        return replace(e, note="the rates may not be smooth here")
    resolved = branch(model, e.point)
    matrix = pieces[0].jacobian_at(e.point).xreplace(resolved)
    trace, det = sp.factor(matrix.trace()), sp.factor(determinant(matrix))
    if vanishes(det):
        e = replace(e, note="an eigenvalue is zero")
        if implies(given, trace > 0):
            return replace(e, stable="never")
        reducible = len(pieces) == 1 and e.where is None and not (resolved or vanishes(trace))
        return _on_center_manifold(pieces[0], e, trace, given) if reducible else e
    given &= nonzero(det)
    if not vanishes(trace):
        return _stable_if(e, signs([det, -trace], sp.Gt, given))
    condition = signs([det], sp.Gt, given)
    if condition is sp.false:
        return _stable_if(e, condition)
    if reason := center_reason(model, e.point):
        return _stable_if(e, condition, f"a center, stable but not asymptotically: {reason}")
    return replace(e, note="its eigenvalues are imaginary")


def _on_center_manifold(
    model: Model, e: GeneralEquilibrium, trace: sp.Expr, given: Boolean
) -> GeneralEquilibrium:
    """Judge a point with one zero eigenvalue. If the order is even, one side always escapes."""
    flow = center_manifold(model, e.point)
    if flow is None:
        return e
    species, level = model.species[flow.axis], e.point[flow.axis]
    coefficient = sp.factor(flow.coefficient)
    given &= nonzero(trace) & nonzero(coefficient)
    attracts = signs([-trace, -coefficient], sp.Gt, given)
    rate = coefficient * (species - level) ** flow.order
    e = replace(e, slow_flow=SlowFlow(species, rate, species > level, attracts))
    if flow.order % 2:
        return _stable_if(e, attracts, e.note)
    return _stable_if(e, sp.false, "a saddle-node, with a zero eigenvalue")
