"""The stability of one equilibrium for positive starts, at all parameters."""

from collections.abc import Collection, Iterator

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import determinant
from ..algebra.polynomials import cancel, factor, vanishes
from ..algebra.typeset import latex, math
from ..equilibria.classify import ATTRACTING, classify
from ..equilibria.common_zeros import shared_factors
from ..equilibria.nonlinear import center_manifold, center_reason, lyapunov_coefficient
from ..solver.prover import Undecided, nonzero
from .interior import factors, size
from .quadrant import MOST_TERMS_ON_A_CURVE, Quadrant

NEUTRAL = "stable, but not asymptotically"


def stability(q: Quadrant, wanted: Collection[str]) -> str:
    """Why the point is one of `wanted`: ATTRACTING, "center", NEUTRAL or "unstable"."""
    q.require_rest()
    reasons = []
    try:
        for outcome, reason in _cases(q):
            if outcome not in wanted:
                words = "a center" if outcome == "center" else outcome
                raise Undecided(f"for some of the values, {math(q.point)} may be {words}")
            reasons.append(reason)
    except ArithmeticError as error:
        raise Undecided(str(error)) from None
    return " ".join(reasons)


def _cases(q: Quadrant) -> Iterator[tuple[str, str]]:
    """Outcomes with their reasons, which together cover all the parameters."""
    matrix = q.matrix
    trace = factor(matrix.trace())
    det = factor(determinant(matrix))
    if vanishes(matrix[0, 1] * matrix[1, 0]):  # a triangular matrix shows its eigenvalues
        one, other = matrix.diagonal()
        linear = f"At {math(q.point)} the eigenvalues are {math(one)} and {math(other)}"
        attracts = (one < 0) & (other < 0)
        repels = (one > 0) | (other > 0)
    else:
        linear = f"At {math(q.point)} the trace is {math(trace)} and the determinant {math(det)}"
        attracts = (det > 0) & (trace < 0)
        repels = (det < 0) | (trace > 0)
    decides = q.always(attracts | repels)
    for outcome, test, words in (
        (ATTRACTING, attracts, "both eigenvalues have negative real parts"),
        ("unstable", repels, "an eigenvalue has a positive real part"),
    ):
        if q.always(test):
            yield outcome, f"{linear}, so {words}."
            return
        if not q.always(~test):
            yield outcome, f"{linear}. Where {math(test)}, {words}."
    if decides:
        return
    if vanishes(det) or vanishes(trace):
        outcome, reason = _critical(q.where(~repels))
        yield outcome, f"{linear}. {reason}"
        return
    for term in dict.fromkeys([*factors(det), *factors(trace)]):
        yield from _cases_on_tie(q, term, ~repels)


def _cases_on_tie(q: Quadrant, term: sp.Expr, unsettled: Boolean) -> Iterator[tuple[str, str]]:
    """The cases where `term`, a factor of the trace or the determinant, is zero."""
    tie = sp.Eq(term, 0) & unsettled
    if q.always(~tie):
        return
    on_tie = q.where(tie)
    if on_tie.model == q.model and on_tie.point == q.point:
        raise Undecided(f"the linearization is silent where {math(term)} is zero")
    for outcome, reason in _cases(on_tie):
        yield outcome, f"Now let {math(term)} be zero. {reason}"


def _critical(q: Quadrant) -> tuple[str, str]:
    """The outcome where the trace or the determinant is identically zero."""
    if q.always(q.matrix.trace() < 0):
        return _center_manifold(q)
    found = _imaginary(q) if q.always(determinant(q.matrix) > 0) else _doubly_zero(q)
    if found is None:
        raise Undecided("neither the linearization nor the terms after it were found to decide")
    return found


def _imaginary(q: Quadrant) -> tuple[str, str] | None:
    """With imaginary eigenvalues, the point is a center or a weak focus."""
    if reason := center_reason(q.model, q.point):
        return "center", f"It is a center: {reason}."
    coefficient = factor(lyapunov_coefficient(q.model, q.point))
    for outcome, test in ((ATTRACTING, coefficient < 0), ("unstable", coefficient > 0)):
        if q.is_smooth(coefficient) and q.always(test):
            sign = f"The first Lyapunov coefficient has the sign of {math(coefficient)}"
            return outcome, f"{sign}, so it is an {outcome} focus."
    return None


def _doubly_zero(q: Quadrant) -> tuple[str, str] | None:
    """Where both eigenvalues may be zero: a Lyapunov function, or else the numerical analysis."""
    if found := lyapunov(q):
        return ATTRACTING, found
    if sp.Tuple(*q.model.rates, *q.point).free_symbols - set(q.model.species):
        return None
    known = classify(q.model, q.point)
    # `classify` judges the whole plane, and on an axis the starts that leave might not be positive.
    if known.stability == "undecided" or (known.stability == "unstable" and 0 in q.point):
        return None
    outcome = "center" if known.kind == "center" else known.stability
    return outcome, f"It is {known.stability}: {known.note}."


def _center_manifold(q: Quadrant) -> tuple[str, str]:
    """With one eigenvalue zero and one negative, reduce the flow to s' = c s^n."""
    there = dict(zip(q.model.species, q.point))
    for curve in shared_factors(q.model):
        if vanishes(curve.xreplace(there)):
            return NEUTRAL, (
                f"It lies on the curve of equilibria ${latex(curve)} = 0$, which attracts at the "
                "rate of the trace. So nearby starts stay near, and most stop at another point."
            )
    term = center_manifold(q.model, q.point, lambda entry: q.always(nonzero(entry)))
    if term is None:
        raise Undecided("no leading term on the center manifold was found for all the parameters")
    c = factor(term.coefficient)
    flow = (
        f"On the center manifold, the offset $s$ of {math(q.model.species[term.axis])} obeys "
        f"$s' = {latex(c * sp.Symbol('s') ** term.order)} + \\dots$"
    )
    is_even = term.order % 2 == 0
    leaves, returns = _one_sided(q, c, term.axis) if is_even else (c > 0, c < 0)
    if q.always(leaves):
        return "unstable", f"{flow}, which carries some positive starts away."
    if q.always(returns):
        if is_even:
            q.require_invariant()
        return ATTRACTING, f"{flow}, which brings every nearby positive start back."
    raise Undecided("the flow on the center manifold was not shown to have one direction")


def _one_sided(q: Quadrant, c: sp.Expr, axis: int) -> tuple[Boolean, Boolean]:
    """For an even n: when some positive start is on the side c s > 0, which leaves; when none is.

    `right` and `left` are the null vectors of the Jacobian, scaled so that s = left · offset, and
    offset = s right on the manifold, to first order: they factor the projection I − J/trace.
    """
    projection = sp.eye(2) - q.matrix / q.matrix.trace()
    left = projection.row(axis)
    right = projection * left.T / left.dot(left)
    feasible = sp.And(*(coordinate >= 0 for coordinate in q.point))
    reached = ((c * left[k] > 0) | nonzero(c * left[k] * q.point[k]) for k in (0, 1))
    barred = (sp.Eq(q.point[k], 0) & (c * right[k] < 0) for k in (0, 1))
    return sp.Or(*reached, ~feasible & nonzero(c)), sp.Or(*barred) & feasible


def lyapunov(q: Quadrant, strict: bool = True) -> str:
    """V = H(x) + c H(y) with V' ≤ 0, where H'(x) = (x − x*)/x^k and k is 1 or 2; or "".

    H grows without bound as x grows, and as x falls to 0 unless x* = 0, where H = x. So V's
    sublevel sets are compact in the quadrant together with the axes through the point.
    If `strict`, no solution but the point may keep V' = 0, as LaSalle's principle asks.
    """
    px, py = q.point
    on_axis = 0 in q.point
    if not all(p == 0 or q.always(p > 0) for p in q.point):
        return ""
    if not q.is_smooth(sp.Tuple(q.f, q.g), _around(q)) or (on_axis and not q.points_inward):
        return ""
    for k in (1,) if on_axis else (1, 2):
        c = _weight(q, k)
        terms = (q.x - px) * factor(q.f / q.x**k) + (q.y - py) * factor(c * q.g / q.y**k)
        if not q.has_sign(terms, sp.Le) or (strict and not _only_the_point_stays(q, terms)):
            continue
        function = _well(q.x, px, k) + c * _well(q.y, py, k)
        rate = min(latex(factor(terms)), latex(terms), key=len)
        found = (
            f"$V = {latex(function)}$ is least at {math(q.point)}, has compact sublevel sets, "
            f"and has $V' = {rate} \\le 0$."
        )
        if strict:
            found += " No other solution keeps $V' = 0$, so LaSalle's principle applies."
        return found
    return ""


def _around(q: Quadrant) -> Boolean:
    """The open quadrant, together with the axes through the point."""
    return sp.And(*(s > 0 for s, p in zip((q.x, q.y), q.point) if p != 0))


def _well(x: sp.Symbol, least: sp.Expr, k: int) -> sp.Expr:
    """The function H."""
    return x - least * sp.log(x) if k == 1 else sp.log(x) + least / x


def _weight(q: Quadrant, k: int) -> sp.Expr:
    """The c that cancels the mixed term of V' at the point, or else does it the least harm."""
    there = dict(zip((q.x, q.y), q.point))
    on_x = cancel(q.f / q.x**k).diff(q.y).xreplace(there)
    on_y = cancel(q.g / q.y**k).diff(q.x).xreplace(there)
    ratio = factor(factor(on_x) / factor(on_y))
    weights = (w for w in (-ratio, ratio) if q.is_smooth(w) and q.always(w > 0))
    return next(weights, sp.S.One)


def _only_the_point_stays(q: Quadrant, terms: sp.Expr) -> bool:
    """Whether every other solution leaves the set on which V', which is `terms`, is zero."""
    px, py = q.point
    rate = factor(terms)
    leaves = nonzero(rate) | (sp.Eq(q.x, px) & nonzero(q.f)) | (sp.Eq(q.y, py) & nonzero(q.g))
    leaves |= q.at_point
    places = [leaves.xreplace({s: p}) for s, p in zip((q.x, q.y), q.point) if p == 0]
    if not q.has_sign(terms, sp.Lt):  # then the inside must be examined, as well as the axes
        if size(rate) > MOST_TERMS_ON_A_CURVE:
            return False
        places.append(leaves | ~q.inside)
    return all(q.always(place, _around(q)) for place in places)
