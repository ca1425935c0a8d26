"""Certificates that there is a cycle or none, and that all positive solutions tend to one point."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.balls import sign, value
from ..algebra.expressions import denominators, determinant, numerator
from ..algebra.polynomials import factor, vanishes
from ..algebra.typeset import latex, math
from ..equilibria.classify import ATTRACTING
from ..equilibria.equilibria import equilibria
from ..model.model import UNDEFINED
from ..solver.prover import Undecided, implies, nonzero
from .bounds import bounded
from .certificate import Certificate, Step
from .interior import Formulas, at_the_equilibrium, formulas, has_no_root, size, solved, stars, tie
from .local import lyapunov, stability
from .permanence import permanence, persists
from .quadrant import Quadrant, follows_sign, lemma

MOST_TERMS_AT_REST = 14  # in two equations that Z3 must solve at once
LONGEST_EXPONENTS = 12  # terms in those of a Dulac function; Z3 gives up on longer ones


def positive_rests(q: Quadrant) -> Iterator[Quadrant]:
    """The system about each equilibrium that has a formula, and is positive for all parameters."""
    for point in dict.fromkeys([q.point, *filter(has_no_root, formulas(q.model))]):
        if point and all(q.is_smooth(c) and q.always(c > 0) for c in point):
            with suppress(Undecided):
                about = q if point == q.point else q.where(sp.true, point)
                about.require_rest()
                yield about


def _about_any_rest(q: Quadrant) -> Quadrant:
    """The system about a positive equilibrium, at the parameters that have one."""
    if q.point and (about := next(positive_rests(q), None)) is q:
        return about
    point = stars(q.model, q.given)
    return q.where(tie(q.model, point), point)


def _listed(q: Quadrant) -> list[Formulas] | None:
    """Every positive equilibrium, if the model is in numbers and is solved exactly."""
    if q.model.parameters or not q.model.is_rational:
        return None
    found = equilibria(q.model)
    inside = [q.model.place(e.point) for e in found.points if min(map(sign, e.point)) > 0]
    return inside if found.complete and not found.curves else None


def _tied(q: Quadrant) -> tuple[Boolean, Formulas, Formulas]:
    """The hypotheses at a positive equilibrium, its symbols, and the formulas that it gives."""
    there = {s: sp.Symbol(s.name, positive=True) for s in q.model.species}
    given, values = solved(q.given & tie(q.model, [*there.values()]), [*there.values()])
    return given, there, values


def _is_easy(formula: Boolean) -> bool:
    """Z3 can take minutes over the common zeros of two long polynomials."""
    sizes = [size(equation.lhs - equation.rhs) for equation in formula.atoms(sp.Eq)]
    return len(sizes) < 2 or sum(sizes) <= MOST_TERMS_AT_REST


def _at_each_rest(q: Quadrant, expr: sp.Expr) -> str:
    """Words for `expr`, if it is positive at each positive equilibrium; or else ""."""
    if (listed := _listed(q)) is not None:
        sizes = [sp.Float(float(value(expr, there)), 4) for there in listed]
        return f"{math(sizes)}, which is positive." if sizes and min(sizes) > 0 else ""
    tied, there, solutions = _tied(q)
    for given, values in [(q.given, {}), (tied, solutions)]:
        reduced = expr.xreplace(there).xreplace(values)
        if _is_easy(given) and follows_sign(given, reduced, sp.Gt):
            return f"{math(factor(reduced))}, which is positive.{at_the_equilibrium(values)}"
    return ""


@lemma
def never_rests(q: Quadrant) -> str:
    """There is no positive equilibrium."""
    q.require_smooth()
    if (listed := _listed(q)) is None:
        given = _tied(q)[0]
        if _is_easy(given) and implies(given, sp.false):
            listed = []
    if listed == []:
        return "No equilibrium has both species positive."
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


@lemma
def no_cycles(q: Quadrant) -> str:
    """Monotone signs, no equilibrium to go round, or a Dulac function."""
    x, y, f, g = q.x, q.y, q.f, q.g
    q.require_smooth()
    # A cycle avoids the poles of rational rates, so poles on the axes do no harm.
    if not (q.model.is_rational and q.points_inward):
        q.require_invariant()
    one, other = factor(f.diff(y)), factor(g.diff(x))
    effects = (
        f"$\\partial {latex(x)}'/\\partial {latex(y)} = {latex(one)}$ and "
        f"$\\partial {latex(y)}'/\\partial {latex(x)} = {latex(other)}$"
    )
    if one == 0 or other == 0:
        return f"{effects}: one species follows an equation of its own, so there is no cycle."
    for compare, never, word in (
        (sp.Le, "positive", "competitive"),
        (sp.Ge, "negative", "cooperative"),
    ):
        if q.has_sign(one, compare) and q.has_sign(other, compare):
            return f"{effects} are never {never}, and a {word} planar system has no cycle."
    with suppress(Undecided):
        return f"{never_rests(q)} A cycle would surround one."
    for d, (a, b) in product(_divisors(q), product((-1, 0, -2), repeat=2)):
        if found := _dulac(q, d, a, b):
            return found
    # A cycle surrounds an equilibrium. There the divergence is the weight times the trace, so near
    # a Hopf point only exponents that make it stationary there can keep its sign.
    with suppress(Undecided):
        about = _about_any_rest(q)
        for d in _divisors(about):
            if (exponents := _stationary(about, d)) and (found := _dulac(about, d, *exponents)):
                return found + about.legend.removeprefix(q.legend)
    raise Undecided("neither the signs of the interaction nor a Dulac function ruled out cycles")


def _divisors(q: Quadrant) -> list[sp.Expr]:
    below = denominators(sp.Tuple(q.f, q.g))
    return [sp.S.One, *(d for d in below if d.has(q.x, q.y) and d.is_Add)]


def _divergence(q: Quadrant, d: sp.Expr) -> sp.Matrix:
    """With the weight d x^a y^b, divergence/weight is this row times (1, a, b)."""
    plain = ((d * q.f).diff(q.x) + (d * q.g).diff(q.y)) / d
    return sp.Matrix([[plain, q.f / q.x, q.g / q.y]])


def _stationary(q: Quadrant, d: sp.Expr) -> list[sp.Expr]:
    """The exponents a and b that give divergence/weight no slope at the point, if there are any."""
    there = dict(zip((q.x, q.y), q.point))
    slopes = _divergence(q, d).jacobian((q.x, q.y)).xreplace(there)
    if slopes.has(*UNDEFINED) or vanishes(common := determinant(slopes[1:, :])):
        return []
    exponents = [determinant(slopes[rows, :]) / common for rows in ([2, 0], [0, 1])]
    if sum(map(size, exponents)) > LONGEST_EXPONENTS:
        return []
    exponents = [factor(exponent) for exponent in exponents]
    return exponents if q.is_smooth(sp.Tuple(*exponents)) else []


def _dulac(q: Quadrant, d: sp.Expr, a: sp.Expr, b: sp.Expr) -> str:
    """Dulac's test with the weight d x^a y^b, where d is never zero."""
    ratio = _divergence(q, d).dot([1, a, b])
    for compare, never in ((sp.Le, "positive"), (sp.Ge, "negative")):
        if q.has_sign(ratio, compare):
            top = numerator(factor(ratio))  # with a nonzero coefficient, it vanishes on no area
            terms = sp.Poly(top, q.x, q.y).coeffs() if top.is_polynomial(q.x, q.y) else [top]
            somewhere = sp.Or(*(sp.true if t.is_zero is False else nonzero(t) for t in terms))
            if q.always(somewhere, q.inside):
                return (
                    f"With $B = {latex(d * q.x**a * q.y**b)}$, the divergence of $B$ times the "
                    f"rates is $B$ times {math(factor(ratio))}, which is never {never} and is zero "
                    "on no area. By Dulac's test there is no cycle."
                )
    return ""


@lemma
def _unique(q: Quadrant) -> str:
    """In a permanent system the indices of the positive equilibria sum to 1."""
    x, y = q.model.species
    per_head = sp.Matrix([rate / s for rate, s in zip(q.model.rates, (x, y))])
    if words := _at_each_rest(q, x * y * determinant(per_head.jacobian((x, y)))):
        return (
            f"At each positive equilibrium the determinant is {words} Their indices sum to 1, so "
            "there is exactly one."
        )
    raise Undecided("the determinant was not shown to be positive at each positive equilibrium")


def settles(q: Quadrant) -> Certificate | str:
    """A Lyapunov function; or else permanence, one positive equilibrium, and no cycle."""
    if found := descent(q):
        return found
    start = Certificate.of(permanence(q), _unique(q).named("One equilibrium"))
    try:
        acyclic = no_cycles(q).named("No cycles")
    except Undecided:
        about = _about_any_rest(q)
        if not (found := lyapunov(about)):
            raise
        return Certificate.of(start, Step("Conclusion", found), about.legend.removeprefix(q.legend))
    conclusion = Step("Conclusion", "By Poincaré–Bendixson, it is the limit.")
    return Certificate.of(start, acyclic, conclusion)


def descent(q: Quadrant, strict: bool = True) -> str:
    """A Lyapunov function about a positive equilibrium that has a formula, or ""."""
    return next(filter(None, (lyapunov(about, strict) for about in positive_rests(q))), "")


def cycle(q: Quadrant) -> Certificate | str:
    """A center, or permanence with nothing but repellers to tend to."""
    trace = q.model.jacobian.trace()
    for about in positive_rests(q):
        if about.is_zero(about.matrix.trace()):
            with suppress(Undecided):
                return stability(about, ["center"])
    start = Certificate.of(permanence(q), _unique(q).named("One equilibrium"))
    if not (words := _at_each_rest(q, trace)):
        raise Undecided("the positive equilibrium was not shown to repel")
    repels = f"The trace there is {words} So by Poincaré–Bendixson there is one."
    return Certificate.of(start, Step("A cycle", repels))


def attraction(q: Quadrant) -> Certificate | str:
    """A Lyapunov function, or else the theorem of Poincaré and Bendixson."""
    q.require_rest()
    if all(q.always(c > 0) for c in q.point):
        with suppress(Undecided):
            return settles(q)
    # Where one species wins, or the point is an unwieldy root, the second is easier to check.
    second_first = q.point.count(0) == 1 or bool(q.legend)
    if not second_first and (found := lyapunov(q)):
        return found
    try:
        others, local = _others_repel(q), stability(q, [ATTRACTING])  # the likeliest to fail
        start = Certificate.of(bounded(q).named("Bounded"), no_cycles(q).named("No cycles"))
    except Undecided as reason:
        if second_first and (found := lyapunov(q)):
            return found
        raise Undecided(f"no Lyapunov function was found, and {reason}") from None
    return Certificate.of(
        start,
        Step("Other equilibria", others),
        Step("The point", str(local)),
        Step("Conclusion", "By Poincaré–Bendixson, only the point is left as a limit."),
    )


def _others_repel(q: Quadrant) -> str:
    """Why no limit set of a bounded positive solution holds an equilibrium other than the point.

    Each other one must be hyperbolic, on an invariant axis, and invaded by the absent species.
    It is then a repeller, or a saddle reached only along that axis. A limit set that held such a
    saddle would hold the orbit that leads to it (Butler and McGehee). Followed backward, round the
    origin if need be, these orbits end at a repeller or leave every bounded part of the quadrant.
    That excludes loops through the saddles too. An axis that solutions keep off needs none of this.
    """
    rates, rests, invaded, growths = sp.Tuple(q.f, q.g), at_rest(q), [], []
    if q.is_smooth(rates):
        for x, f, y, g in q.sides():
            if vanishes(f.xreplace({x: sp.S.Zero})):
                across, along = (factor(d.xreplace({x: sp.S.Zero})) for d in (f.diff(x), g.diff(y)))
                invaded.append(sp.Eq(x, 0) & (across > 0) & nonzero(along))
                growths.append(f"${latex(x)}'/{latex(x)} = {latex(across)}$ on ${latex(x)} = 0$")
        if q.always(q.at_point, rests):
            return f"{math(q.point)} is the only non-negative equilibrium."
        if q.always(sp.Or(q.at_point, *invaded), rests):
            return (
                f"Every equilibrium but {math(q.point)} is hyperbolic and lies on an axis, where "
                f"the absent species has a positive growth rate: {', and '.join(growths)}. So none "
                "is reached from inside, and no loop joins them."
            )
    for x, f, y, g in q.sides():
        alone = q.is_smooth(rates, x > 0) and q.always(q.at_point, rests & (x > 0))
        if alone and (found := persists(q, x, f, y, g)):
            return f"{found} So {math(x)} stays away from zero, where the others lie."
    raise Undecided("another equilibrium may be reached from a positive start")
