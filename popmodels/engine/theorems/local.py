"""The stability of one equilibrium for positive starts, at all parameters."""

from collections.abc import Collection, Iterator

import sympy as sp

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
    trace, det = factor(matrix.trace()), factor(determinant(matrix))
    linear = f"At {math(q.point)} the trace is {math(trace)} and the determinant {math(det)}"
    attracts, repels = (det > 0) & (trace < 0), (det < 0) | (trace > 0)
    if vanishes(matrix[0, 1] * matrix[1, 0]):  # a triangular matrix shows its eigenvalues
        one, other = matrix.diagonal()
        linear = f"At {math(q.point)} the eigenvalues are {math(one)} and {math(other)}"
        attracts, repels = (one < 0) & (other < 0), (one > 0) | (other > 0)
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
        tie = sp.Eq(term, 0) & ~repels
        if not q.always(~tie):
            on_tie = q.where(tie)
            if on_tie.model == q.model and on_tie.point == q.point:
                raise Undecided(f"the linearization is silent where {math(term)} is zero")
            for outcome, reason in _cases(on_tie):
                yield outcome, f"Now let {math(term)} be zero. {reason}"


def _critical(q: Quadrant) -> tuple[str, str]:
    """The outcome where the trace or the determinant is identically zero."""
    trace, det = q.matrix.trace(), determinant(q.matrix)
    if q.always(trace < 0):
        return _center_manifold(q, q.matrix)
    if q.always(det > 0):
        if reason := center_reason(q.model, q.point):
            return "center", f"It is a center: {reason}."
        size = factor(lyapunov_coefficient(q.model, q.point))
        for outcome, test in ((ATTRACTING, size < 0), ("unstable", size > 0)):
            if q.is_smooth(size) and q.always(test):
                sign = f"The first Lyapunov coefficient has the sign of {math(size)}"
                return outcome, f"{sign}, so it is an {outcome} focus."
    elif found := lyapunov(q):
        return ATTRACTING, found
    elif not sp.Tuple(*q.model.rates, *q.point).free_symbols - set(q.model.species):
        known = classify(q.model, q.point)
        # `classify` judges the whole plane, and the starts that leave might not be positive.
        seen = all(coordinate != 0 for coordinate in q.point)
        if known.stability != "undecided" and (seen or known.stability != "unstable"):
            outcome = "center" if known.kind == "center" else known.stability
            return outcome, f"It is {known.stability}: {known.note}."
    raise Undecided("neither the linearization nor the terms after it were found to decide")


def _center_manifold(q: Quadrant, matrix: sp.MatrixBase) -> tuple[str, str]:
    """With one eigenvalue zero and one negative, reduce the flow to s' = c s^n.

    `right` and `left` are the null vectors of the Jacobian, scaled so that s = left · offset, and
    offset = s right on the manifold, to first order: they factor the projection I − J/trace.
    """
    species = q.model.species
    there = dict(zip(species, q.point))
    for curve in shared_factors(q.model):
        if vanishes(curve.xreplace(there)):
            return NEUTRAL, (
                f"It lies on the curve of equilibria ${latex(curve)} = 0$, which attracts at the "
                "rate of the trace. So nearby starts stay near, and most stop at another point."
            )
    term = center_manifold(q.model, q.point, lambda entry: q.always(nonzero(entry)))
    if term is None:
        raise Undecided("no leading term on the center manifold was found for all the parameters")
    i, n, c = term.axis, term.order, factor(term.coefficient)
    projection = sp.eye(2) - matrix / matrix.trace()
    left = projection.row(i)
    right = projection * left.T / left.dot(left)
    flow = (
        f"On the center manifold, the offset $s$ of {math(species[i])} obeys "
        f"$s' = {latex(c * sp.Symbol('s') ** n)} + \\dots$"
    )
    if n % 2:
        leaves, returns = c > 0, c < 0
    else:  # The side on which c s > 0 leaves. Positive starts may all be on the other.
        feasible = sp.And(*(coordinate >= 0 for coordinate in q.point))
        reached = ((c * left[k] > 0) | nonzero(c * left[k] * q.point[k]) for k in (0, 1))
        barred = (sp.Eq(q.point[k], 0) & (c * right[k] < 0) for k in (0, 1))
        leaves = sp.Or(*reached, ~feasible & nonzero(c))
        returns = sp.Or(*barred) & feasible
    if q.always(leaves):
        return "unstable", f"{flow}, which carries some positive starts away."
    if q.always(returns):
        if n % 2 == 0:
            q.require_invariant()
        return ATTRACTING, f"{flow}, which brings every nearby positive start back."
    raise Undecided("the flow on the center manifold was not shown to have one direction")


def lyapunov(q: Quadrant, strict: bool = True) -> str:
    """V = H(x) + c H(y) with V' ≤ 0, where H'(x) = (x − x*)/x^k and k is 1 or 2; or "".

    H grows without bound as x grows, and as x falls to 0 unless x* = 0, where H = x. So V's
    sublevel sets are compact in the quadrant together with the axes through the point.
    If `strict`, no solution but the point may keep V' = 0, as LaSalle's principle asks.
    """
    x, y, f, g = q.x, q.y, q.f, q.g
    (px, py), there = q.point, dict(zip((x, y), q.point))
    region = sp.And(*(s > 0 for s, p in there.items() if p != 0))
    if not all(p == 0 or q.always(p > 0) for p in q.point):
        return ""
    if not q.is_smooth(sp.Tuple(f, g), region) or (0 in q.point and not q.points_inward):
        return ""
    for k in (1,) if 0 in q.point else (1, 2):
        # This weight cancels the mixed term of V' at the point, or else does it the least harm.
        one, other = cancel(f / x**k).diff(y), cancel(g / y**k).diff(x)
        ratio = factor(factor(one.xreplace(there)) / factor(other.xreplace(there)))
        weights = (w for w in (-ratio, ratio) if q.is_smooth(w) and q.always(w > 0))
        c = next(weights, sp.S.One)
        terms = (x - px) * factor(f / x**k) + (y - py) * factor(c * g / y**k)
        if not q.has_sign(terms, sp.Le):
            continue
        rate = factor(terms)
        leaves = (sp.Eq(x, px) & nonzero(f)) | (sp.Eq(y, py) & nonzero(g)) | q.at_point
        leaves |= nonzero(rate)
        places = [leaves.xreplace({s: p}) for s, p in there.items() if p == 0]  # the axes first
        if strict and not q.has_sign(terms, sp.Lt):
            places.append(leaves | ~q.inside if size(rate) <= MOST_TERMS_ON_A_CURVE else sp.false)
        if strict and not all(q.always(place, region) for place in places):
            continue
        first, second = (
            s - p * sp.log(s) if k == 1 else sp.log(s) + p / s for s, p in there.items()
        )
        found = (
            f"$V = {latex(first + c * second)}$ is least at {math(q.point)}, has compact sublevel "
            f"sets, and has $V' = {min(latex(rate), latex(terms), key=len)} \\le 0$."
        )
        lasalle = " No other solution keeps $V' = 0$, so LaSalle's principle applies."
        return found + lasalle * strict
    return ""
