"""What happens at one value of a parameter, told by the equilibria that meet there.

The equilibria are found just below the value and just above it. Two that meet on one side alone
make a fold, two on each side a transcritical point, and one against three a pitchfork. A single one
whose trace changes sign is a Hopf point.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import scipy  # which loads its modules when they are first used
import sympy as sp
from flint import arb

from ..algebra.balls import enclose, precision, real_roots
from ..algebra.expressions import Undecided, determinant
from ..equilibria import newton
from ..equilibria.branches import MOST_ROOTS, generic_families, polished
from ..equilibria.classify import smooth_pieces
from ..equilibria.common_zeros import own_factors, z
from ..equilibria.equilibria import is_pole
from ..equilibria.nonlinear import center_reason, lyapunov_coefficient
from ..model.model import Model

# How many equilibria meet at a bifurcation: on the side that has fewer, and on the other.
_NORMAL_FORMS = {(0, 2), (2, 2), (1, 3)}
BESIDE_BITS = 512  # a formula for a point may lose most of them where two points nearly meet
FAR = 30  # each equilibrium is also found this many gaps away
# One that outgrows all those by this factor is on its way to infinity. That catches a power of
# the gap as weak as -1/8, where a steep functional response gives about -1/4.
GROWTH = 1.5
REACH = 3  # two that meet differ in each species by less than this many times what they move
# A search also starts these shares away from a suspected point, to part the two that meet there.
AROUND = (-3e-2, -3e-3, 3e-3, 3e-2)
# Around a zero trace, the traces spread by the root of the gap, and their mean is of the order of
# the gap itself. This factor is the room left for that order.
CENTERED = 20
SOLVED_DIGITS = 6  # of a point that a search solved for, where its equations may be singular
HOPF_DIGITS = (25, 50)  # the two precisions at which a Lyapunov coefficient is computed
HOPF_AGREEMENT = 1e-6  # two rounding errors do not share six digits
LARGEST_DENOMINATOR = 10**22  # 50 digits tell any two such fractions apart


@dataclass(frozen=True)
class Accuracy:
    exact: bool
    gap: float  # equilibria are counted this share of a candidate's value to each side of it
    digits: int  # of a bifurcation's point, as averaged over the two sides
    noise: float  # relative, between two computations of a point that does not move
    error: float  # relative: what the second opinion allows for those digits


EXACT = Accuracy(exact=True, gap=1e-10, digits=8, noise=1e-13, error=1e-5)
SEARCHED = Accuracy(exact=False, gap=1e-5, digits=4, noise=newton.SAME_RELATIVE, error=1e-2)


@dataclass(frozen=True)
class Bifurcation:
    """A change in the equilibria at `value` of the parameter, with the species at `point`."""

    kind: str  # fold, transcritical, pitchfork or hopf
    value: float
    point: tuple[float, float]
    degenerate: bool = False  # unlike the normal form, as when more branches meet, or a whole curve
    direction: str | None = None  # of a Hopf point: supercritical, subcritical or degenerate
    feasible: bool = True  # no species is negative
    double_zero: bool = False  # both eigenvalues are zero
    center: bool = False  # a Hopf point that is proved to be a center: no limit cycle is born


@dataclass(frozen=True)
class Candidate:
    """A value at which a determinant or a trace is zero, and any points where a search saw that."""

    value: float
    points: Sequence[np.ndarray] = ()


def invariants(model: Model) -> tuple[sp.Expr, sp.Expr]:
    """The determinant and the trace of the Jacobian."""
    return determinant(model.jacobian), model.jacobian.trace()


def bifurcations_at(
    model: Model, candidate: Candidate, others: Sequence[float], unit: float, accuracy: Accuracy
) -> list[Bifurcation]:
    """The bifurcations at a candidate, if there are any.

    `others` are the values of all candidates. `unit` stands for the size of a value that is zero.
    """
    value = candidate.value
    size = abs(value) or unit
    gap = _gap(value, others, accuracy.gap * size)
    accuracy = replace(accuracy, gap=gap / size)
    groups = _meetings(model, candidate, gap, accuracy)
    named = (_name(model, candidate, group, accuracy) for group in groups)
    return [replace(b, feasible=min(b.point) >= 0) for b in named if b]


def _gap(value: float, others: Sequence[float], usual: float) -> float:
    """The `usual` gap, or less if the test of what meets would reach another candidate.

    One within the usual gap may be this same value, found twice. The square is for a fold, whose
    branches move by the square root of the gap.
    """
    distances = [abs(other - value) for other in others if abs(other - value) > usual]
    return min([usual, *(distance / (FAR * (REACH + 1) ** 2) for distance in distances)])


def _meetings(
    model: Model, candidate: Candidate, gap: float, accuracy: Accuracy
) -> list[np.ndarray]:
    """The equilibria on both sides of the candidate, grouped by the point that they tend to.

    Each group has rows (x, y, determinant, trace, side), where side is -1 or 1.
    """
    rows = []
    moved = []
    for side in (-1, 1):
        near = _beside(model, candidate, side * gap)
        far = _beside(model, candidate, side * FAR * gap)[:, :2]
        if not len(far):
            continue
        for row in near:
            if np.abs(row[:2]).max() <= GROWTH * np.abs(far).max():
                rows.append((*row, side))
                moved.append(min(np.abs(far - row[:2]), key=sum))
    if not rows:
        return []
    table = np.array(rows)
    moves = np.array(moved)
    points = table[:, :2]
    reach = REACH * np.maximum(moves[:, None], moves) + accuracy.noise * np.abs(points)
    together = (np.abs(points[:, None] - points) <= reach).all(axis=2)
    count, labels = scipy.sparse.csgraph.connected_components(together)
    return [table[labels == label] for label in range(count)]


def _beside(model: Model, candidate: Candidate, offset: float) -> np.ndarray:
    """Rows (x, y, determinant, trace), one for each equilibrium at `offset` from the candidate."""
    (parameter,) = model.parameters
    value = sp.Rational(candidate.value + offset)
    tests = invariants(model)
    rows = []
    with precision(BESIDE_BITS):
        for point in _points(model, value, candidate.points):
            at = {parameter: value, **dict(zip(model.species, point))}
            balls = (*point, *(enclose(test, at) for test in tests))
            rows.append([0.0 if b.is_finite() and b.contains(0) else float(b) for b in balls])
    return np.reshape(rows, (-1, 4))


def _points(
    model: Model, value: sp.Rational, suspects: Sequence[np.ndarray]
) -> Iterator[list[arb]]:
    families = generic_families(model)
    if families is None:
        found = polished(model, [float(value)]) + _around(model, float(value), suspects)
        for x, y in newton.distinct(found):
            yield [arb(x), arb(y)]
        return
    there = {model.parameters[0]: value}
    for family in families:
        for root in real_roots(family.polynomial.as_expr().xreplace(there), BESIDE_BITS):
            yield [enclose(coordinate, there | {z: root}) for coordinate in family.point]


def _around(model: Model, value: float, suspects: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The equilibria that Newton's method reaches from all around these points."""
    shares = 1 + np.array(list(product(AROUND, AROUND)))
    seeds = np.array([[*(point * share), value] for point in suspects for share in shares]).T
    if not seeds.size:
        return []
    symbols = (*model.species, *model.parameters)
    found = []
    for pair in product(*own_factors(model)):
        rough = [root[:2] for root in newton.roots(pair, symbols, seeds)]
        found += newton.polish(pair, symbols, rough, MOST_ROOTS, [value])
    return [root for root in found if not is_pole(model, [*root, value], newton.SAME_RELATIVE)]


def _meeting_point(points: np.ndarray, candidate: Candidate, accuracy: Accuracy) -> list[float]:
    """Where a group meets: at the point that a search solved for, or else at its mean.

    The mean is rough where one branch moves fast, as when a predator's intake is near saturation.
    """
    middle = points.mean(axis=0)
    digits = accuracy.digits
    spread = np.ptp(points, axis=0)
    reach = spread + accuracy.noise * np.abs(middle)
    solved = [point for point in candidate.points if (np.abs(point - middle) <= reach).all()]
    if solved:
        middle = np.median(solved, axis=0)
        digits = SOLVED_DIGITS
    middle[np.abs(middle) <= spread] = 0  # zero, as far as the group can tell
    return [float(f"{coordinate:.{digits}g}") for coordinate in middle]


def _name(
    model: Model, candidate: Candidate, group: np.ndarray, accuracy: Accuracy
) -> Bifurcation | None:
    """The bifurcation that one group of `_meetings` makes, if it makes one."""
    value = candidate.value
    det, trace, sides = group[:, 2:].T
    x, y = _meeting_point(group[:, :2], candidate, accuracy)
    if is_pole(model, (x, y, value), 10.0 ** (1 - accuracy.digits)):
        return None
    fewer, more = sorted(int((sides == side).sum()) for side in (-1, 1))
    if (fewer, more) == (1, 1):
        if det.prod() < 0:  # as on crossing a curve of equilibria
            return Bifurcation("transcritical", value, (x, y), degenerate=True)
        if det.min() > 0 and trace.prod() < 0:
            return _hopf(model, value, (x, y))
        return None
    if (fewer, more) == (1, 2):
        # Past an axis x^p has no real value, so a search sees only half of an exchange there.
        if not accuracy.exact and 0 in (x, y) and det.min() < 0 < det.max():
            return Bifurcation("transcritical", value, (x, y))
        return None
    if more == 1:
        return None
    double_zero = bool(abs(trace.mean()) <= CENTERED * accuracy.gap**0.5 * np.ptp(trace))
    degenerate = double_zero or (fewer, more) not in _NORMAL_FORMS
    return Bifurcation(_kind(fewer, more), value, (x, y), degenerate, double_zero=double_zero)


def _kind(fewer: int, more: int) -> str:
    if fewer == 0:
        return "fold"
    return "transcritical" if fewer == more else "pitchfork"


def _hopf(model: Model, value: float, point: tuple[float, float]) -> Bifurcation:
    """The Hopf point near here, with its direction by the first Lyapunov coefficient.

    The point is seldom rational, so the coefficient is computed at two precisions. A true value
    is the same at both, whatever the units, while the rounding error of a zero shrinks. The point
    is also degenerate if it has no coefficient, as at a kink.
    """
    degenerate = Bifurcation("hopf", value, point, degenerate=True, direction="degenerate")
    equations = (*model.rates, model.jacobian.trace())
    unknowns = (*model.species, *model.parameters)
    coefficients = []
    try:
        for digits in HOPF_DIGITS:
            place = newton.refine(equations, unknowns, (*point, value), digits)
            pieces = smooth_pieces(model, place)
            if len(pieces) != 1:
                return degenerate
            coefficients.append(lyapunov_coefficient(pieces[0], place))
    except ArithmeticError:
        return degenerate
    coarse, fine = coefficients
    if abs(coarse - fine) >= HOPF_AGREEMENT * abs(fine):
        return replace(degenerate, center=_is_center(model, place))
    direction = "supercritical" if fine < 0 else "subcritical"
    return Bifurcation("hopf", value, point, direction=direction)


def _is_center(model: Model, place: Sequence[sp.Float]) -> bool:
    """Whether orbits provably close around (x, y), at the fraction that the value spells."""
    x, y, value = (sp.Rational(c).limit_denominator(LARGEST_DENOMINATOR) for c in place)
    fixed = model.at({model.parameters[0]: value})
    try:
        return bool(center_reason(fixed, (x, y)))
    except Undecided:
        return False
