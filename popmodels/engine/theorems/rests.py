"""What is known of the equilibria, with a formula for them or without one."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.balls import sign, value
from ..algebra.expressions import numerator
from ..algebra.polynomials import factor
from ..algebra.typeset import latex, math
from ..equilibria.equilibria import equilibria
from ..solver.prover import Undecided, implies
from .counting import at_most
from .interior import Formulas, at_the_equilibrium, formulas, has_no_root, size, solved, stars, tie
from .quadrant import Quadrant, follows_sign, lemma

MOST_TERMS_AT_REST = 14  # in two equations that Z3 must solve at once
DIGITS = 4  # of a value that is shown for its sign


def positive_rests(q: Quadrant) -> Iterator[Quadrant]:
    """The system about each equilibrium that has a formula, and is positive for all parameters."""
    for point in dict.fromkeys([q.point, *filter(has_no_root, formulas(q.model))]):
        if point and all(q.is_smooth(c) and q.always(c > 0) for c in point):
            with suppress(Undecided):
                about = q if point == q.point else q.where(sp.true, point)
                about.require_rest()
                yield about


def is_positive_rest(q: Quadrant) -> bool:
    """Whether the point is a positive equilibrium for all parameters."""
    return bool(q.point) and next(positive_rests(q), None) is q


def about_any_rest(q: Quadrant) -> Quadrant:
    """The system about a positive equilibrium, at the parameters that have one."""
    if is_positive_rest(q):
        return q
    point = stars(q.model, q.given)
    return q.where(tie(q.model, point), point)


def axis_limits(q: Quadrant) -> Iterator[tuple[Quadrant, str]]:
    """The system about each equilibrium on an axis whose stable manifold holds a positive start,
    and the reason."""
    for point in dict.fromkeys(formulas(q.model)):
        with suppress(Undecided):
            about = q.where(sp.true, point)
            about.require_rest()
            if about.always(_draws_in(about)):
                reason = (
                    f"At {math(point)} the Jacobian is ${latex(about.matrix)}$, so an absent "
                    "species has a negative growth rate, and some positive start tends there."
                )
                yield about, reason


def _draws_in(q: Quadrant) -> Boolean:
    """Some species is absent at the point, and each absent one declines beside it."""
    (f_x, f_y), (g_x, g_y) = q.matrix.tolist()
    x, y = q.point
    x_declines = sp.Eq(x, 0) & sp.Eq(f_y, 0) & (f_x < 0)
    y_declines = sp.Eq(y, 0) & sp.Eq(g_x, 0) & (g_y < 0)
    return (x_declines & (y > 0)) | (y_declines & (x > 0)) | (x_declines & y_declines)


def listed(q: Quadrant) -> list[Formulas] | None:
    """Every positive equilibrium, if the model is in numbers and is solved exactly."""
    if q.model.parameters or not q.model.is_rational:
        return None
    found = equilibria(q.model)
    if not found.complete or found.curves:
        return None
    return [q.model.place(e.point) for e in found.points if min(map(sign, e.point)) > 0]


def _tied(q: Quadrant) -> tuple[Boolean, Formulas, Formulas]:
    """The hypotheses at a positive equilibrium, its symbols, and the formulas that it gives."""
    there = {s: sp.Symbol(s.name, positive=True) for s in q.model.species}
    point = list(there.values())
    given, values = solved(q.given & tie(q.model, point), point)
    return given, there, values


def _is_easy(formula: Boolean) -> bool:
    """Z3 can take minutes over the common zeros of two long polynomials."""
    sizes = [size(equation.lhs - equation.rhs) for equation in formula.atoms(sp.Eq)]
    return len(sizes) < 2 or sum(sizes) <= MOST_TERMS_AT_REST


def at_each_rest(q: Quadrant, expr: sp.Expr) -> str:
    """Words for `expr`, if it is positive at each positive equilibrium; or else ""."""
    places = listed(q)
    if places is not None and expr.free_symbols <= set(q.model.species):
        sizes = [sp.Float(float(value(expr, there)), DIGITS) for there in places]
        return f"{math(sizes)}, which is positive." if sizes and min(sizes) > 0 else ""
    tied, there, solutions = _tied(q)
    for given, values in [(q.given, {}), (tied, solutions)]:
        reduced = expr.xreplace(there).xreplace(values)
        if _is_easy(given) and follows_sign(given, reduced, sp.Gt):
            words = f"{math(factor(reduced))}, which is positive. {at_the_equilibrium(values)}"
            return words.rstrip()
    return ""


@lemma
def never_rests(q: Quadrant) -> str:
    """There is no positive equilibrium."""
    q.require_smooth()
    none = "No equilibrium has both species positive."
    places = listed(q)
    if places == []:
        return none
    if places is None:
        if counted := at_most(q, 0):
            return counted
        given = _tied(q)[0]
        if _is_easy(given) and implies(given, sp.false):
            return none
    raise Undecided("a positive equilibrium was not ruled out")


def at_rest(q: Quadrant) -> Boolean:
    """(x, y) is a non-negative equilibrium."""
    tops = sp.And(*(sp.Eq(numerator(factor(rate)), 0, evaluate=False) for rate in (q.f, q.g)))
    with suppress(Undecided):
        never_rests(q)
        return sp.Or(*(sp.Eq(s, 0) & tops.xreplace({s: sp.S.Zero}) for s in (q.x, q.y)))
    if not _is_easy(tops):
        raise Undecided("there may be another positive equilibrium")
    return tops
