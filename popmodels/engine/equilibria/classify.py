"""The kind and stability of an equilibrium, never read from a linearization that cannot decide."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from flint import arb

from ..algebra.balls import is_real_number, precision, sign, value
from ..algebra.deadline import deadline
from ..algebra.expressions import Undecided, denominators, determinant
from ..algebra.polynomials import vanishes
from ..model.model import UNDEFINED, Model
from .nonlinear import (
    center_manifold,
    center_reason,
    lyapunov_coefficient,
    orbits_wind,
    slow_term,
)

ATTRACTING = "asymptotically stable"
STOPPED = "the clock stopped the tests of higher order"
NOT_SMOOTH = "the rates are not smooth here"
# A searched point is known only to rounding. These sizes, relative to the Jacobian's largest entry
# or its square, then count as zero. The first leaves room for cancellation, since stability rests
# on it; the second only tells a node from a focus.
ZERO_TRACE_OR_DETERMINANT = 1e-9
ZERO_DISCRIMINANT = 1e-14
ZERO_ENTRY = 1e-12  # absolute, for a Jacobian that is all rounding error
ON_KINK = 1e-12  # a searched point this near a kink, relative to its own size, may lie on it
EIGENVALUE_BITS = 128  # more than a float holds
_KINKS = (sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside, sp.Lt, sp.Le, sp.Gt, sp.Ge)


class _Verdict(NamedTuple):
    kind: str
    stability: str
    note: str = ""
    partial: bool = False


@dataclass(frozen=True)
class Equilibrium:
    """An isolated equilibrium. Its coordinates are exact unless a numerical search found them."""

    point: tuple[sp.Expr, sp.Expr]
    kind: str  # node, focus, saddle, center, saddle-node or degenerate
    stability: str  # asymptotically stable, stable, unstable or undecided
    eigenvalues: tuple[complex, ...]  # empty where the rates have no derivative
    note: str = ""  # how it was decided, if not by the linearization
    partial: bool = False  # the clock stopped the work, so a faster machine may decide more

    @cached_property
    def coordinates(self) -> tuple[float, float]:
        """The point in floats."""
        return float(value(self.point[0])), float(value(self.point[1]))

    @cached_property
    def feasible(self) -> bool:
        """Whether no population is negative."""
        return all(sign(coordinate) >= 0 for coordinate in self.point)


def classify(model: Model, point: Sequence[sp.Expr]) -> Equilibrium:
    """Classify an equilibrium of a model whose parameters all have values.

    The signs of the trace and determinant decide where they can, and higher terms elsewhere. Those
    need an exact point and smooth rates, without which only a center can be recognized.
    """
    model.require_values()
    x, y = map(sp.S, point)
    point = x, y
    pieces = smooth_pieces(model, point)
    if not pieces:
        return undecided(point, NOT_SMOOTH)
    there = model.place(point)
    matrix = pieces[0].jacobian
    if not model.is_rational:
        matrix = matrix.xreplace(there)
    is_smooth = len(pieces) == 1
    exact = is_smooth and not sp.Tuple(matrix, x, y).has(sp.Float)
    try:
        trace, det, discriminant = _invariants(matrix, there, exact)
    except Undecided as reason:
        return undecided(point, str(reason))
    if det < 0:
        verdict = _Verdict("saddle", "unstable")
    elif det > 0 and trace != 0:
        kind = "focus" if discriminant < 0 else "node"
        verdict = _Verdict(kind, ATTRACTING if trace < 0 else "unstable")
    else:
        verdict = _by_higher_terms(pieces[0] if is_smooth else model, point, trace, det, exact)
    eigenvalues = _eigenvalues(trace, det, discriminant)
    return Equilibrium(point, eigenvalues=eigenvalues, **verdict._asdict())


def undecided(point: tuple[sp.Expr, sp.Expr], reason: str) -> Equilibrium:
    """An equilibrium of which nothing more is known."""
    return Equilibrium(point, "degenerate", "undecided", (), reason)


def _by_higher_terms(
    model: Model, point: Sequence[sp.Expr], trace: arb, det: arb, exact: bool
) -> _Verdict:
    """The verdict where an eigenvalue has no real part."""
    found = None
    try:
        with suppress(ArithmeticError, Undecided), deadline():
            if det > 0:
                found = _imaginary(model, point, exact)
            elif exact and trace != 0:
                found = _one_zero(model, point, 1 if trace > 0 else -1)
            elif exact:
                found = _two_zeros(model, point)
    except TimeoutError:
        return _Verdict("degenerate", "unstable" if trace > 0 else "undecided", STOPPED, True)
    if found:
        return found
    if trace > 0:
        return _Verdict("degenerate", "unstable", "one eigenvalue is positive")
    return _Verdict("degenerate", "undecided", "no test that was tried decides")


def smooth_pieces(model: Model, point: Sequence[sp.Expr]) -> list[Model]:
    """The models without abs, max, min or steps that `model` may equal beside an equilibrium.

    There is one away from any kink. There are none if the rates may have no derivative: the pieces
    must all have the same value and the same finite, real Jacobian at the point.
    """
    there = model.place(point)
    has_all_values = len(point) == 2 + len(model.parameters)
    if model.is_rational and has_all_values and all(c.is_number for c in there.values()):
        is_defined = all(sign(divisor, there) for divisor in denominators(sp.Tuple(*model.rates)))
        return [model] if is_defined else []
    pieces = []
    jets: list[sp.Tuple] = []  # for each piece, the two rates and the four slopes at the point
    for rates in _pieces(sp.Tuple(*model.rates), there):
        piece = model if rates == model.rates else Model(model.species, rates)
        jet = sp.Tuple(*rates, *piece.jacobian).xreplace(there)
        if jet.has(*UNDEFINED) or not all(e.free_symbols or is_real_number(e) for e in jet[2:]):
            return []
        if jets and not all(vanishes(a - b) for a, b in zip(jet, jets[0])):
            return []
        pieces.append(piece)
        jets.append(jet)
    return pieces


def _pieces(rates: sp.Tuple, there: dict[sp.Symbol, sp.Expr]) -> Iterator[sp.Tuple]:
    kink = next(sp.ordered(rates.atoms(*_KINKS)), None)
    if kink is None:
        yield rates
        return
    for piece, margin in _sides(kink):
        if not _is_negative(margin.xreplace(there), there):
            yield from _pieces(rates.xreplace({kink: piece}), there)


def _sides(kink: sp.Basic) -> list[tuple[sp.Basic, sp.Expr]]:
    """Each formula that `kink` can equal, with a margin that is negative where it does not."""
    if isinstance(kink, sp.Max):
        return [(part, part - kink) for part in kink.args]
    if isinstance(kink, sp.Min):
        return [(part, kink - part) for part in kink.args]
    if isinstance(kink, sp.Rel):
        return [(sp.true, kink.gts - kink.lts), (sp.false, kink.lts - kink.gts)]
    u = kink.args[0]
    above, below = {sp.Abs: (u, -u), sp.sign: (1, -1), sp.Heaviside: (1, 0)}[kink.func]
    return [(sp.S(above), u), (sp.S(below), -u)]


def _is_negative(margin: sp.Expr, there: dict[sp.Symbol, sp.Expr]) -> bool:
    """Whether `margin` is negative beyond doubt."""
    if margin.free_symbols or not is_real_number(margin):
        return bool(margin.is_negative)
    if margin.has(sp.Float):
        size = max(1, *(abs(c) for c in there.values() if c.is_number))
        return bool(margin < -ON_KINK * size)
    return sign(margin) < 0


def _invariants(matrix: sp.Matrix, there: dict[sp.Symbol, sp.Expr], exact: bool) -> list[arb]:
    """The trace, the determinant and the discriminant. Each is zero, or has a sure sign."""
    trace = matrix.trace()
    det = determinant(matrix)
    numbers = [value(number, there) for number in (trace, det, trace**2 - 4 * det)]
    if exact:
        return numbers
    size = value(sp.S(_size(matrix.xreplace(there), [*there.values()])))
    noises = (
        ZERO_TRACE_OR_DETERMINANT * size + ZERO_ENTRY,
        ZERO_TRACE_OR_DETERMINANT * size**2 + ZERO_ENTRY**2,
        ZERO_DISCRIMINANT * size**2,
    )
    return [n if abs(n) > noise else arb(0) for n, noise in zip(numbers, noises)]


def _size(matrix: sp.Matrix, point: Sequence[sp.Expr]) -> sp.Expr:
    """The largest entry of a Jacobian, which must not grow with the ratio of the species' units.

    Those off the diagonal hold that ratio. They do not count in a triangular matrix, and may
    otherwise be taken in units of the point's own coordinates.
    """
    a, b, c, d = (abs(entry.evalf()) for entry in matrix)
    x, y = (abs(coordinate.evalf()) for coordinate in point)
    if not (b and c):
        return max(a, d)
    across = max(b, c)
    if x and y:
        across = min(across, max(b * y / x, c * x / y))
    return max(a, d, across)


def _eigenvalues(trace: arb, det: arb, discriminant: arb) -> tuple[complex, complex]:
    """The eigenvalues as floats, from balls, since a determinant may be past the largest float.

    Of two real ones, the smaller comes from their product, which avoids cancellation.
    """
    with precision(EIGENVALUE_BITS):
        half = trace / 2
        root = abs(discriminant).sqrt() / 2
        if half < 0:
            root = -root
        if discriminant < 0:
            return complex(float(half), float(root)), complex(float(half), -float(root))
        larger = half + root
        smaller = arb(0) if larger.is_zero() else det / larger
    return complex(float(larger)), complex(float(smaller))


def _imaginary(model: Model, point: Sequence[sp.Expr], exact: bool) -> _Verdict | None:
    if reason := center_reason(model, point):
        return _Verdict("center", "stable", reason)
    lyapunov = sign(lyapunov_coefficient(model, point)) if exact else 0
    if lyapunov < 0:
        return _Verdict("focus", ATTRACTING, "the first Lyapunov coefficient is negative")
    if lyapunov > 0:
        return _Verdict("focus", "unstable", "the first Lyapunov coefficient is positive")
    return None


def _one_zero(model: Model, point: Sequence[sp.Expr], trace_sign: int) -> _Verdict | None:
    flow = center_manifold(model, point)
    if flow is None:
        return None
    leading = sign(flow.coefficient)
    note = f"the flow on the center manifold has order {flow.order}"
    if flow.order % 2 and leading != trace_sign:
        return _Verdict("saddle", "unstable", note)
    if flow.order % 2:
        return _Verdict("node", ATTRACTING if leading < 0 else "unstable", note)
    if trace_sign < 0:
        level = point[flow.axis]
        relation = ">" if leading < 0 else "<"
        note += (
            f"; it attracts from the side {model.species[flow.axis]} {relation} {float(level):g}"
        )
        if leading < 0 and level == 0:
            note += ", which holds all feasible starts"
    return _Verdict("saddle-node", "unstable", note)


def _two_zeros(model: Model, point: Sequence[sp.Expr]) -> _Verdict | None:
    """The verdict where both eigenvalues are zero.

    A stable point has index 1. With a nonzero Jacobian, that needs a determinant that is positive
    on both sides along the nullcline: a `slow_term` of odd order that is positive.
    """
    term = slow_term(model, point)
    if term and (term.order % 2 == 0 or sign(term.coefficient) < 0):
        note = f"both eigenvalues are zero, and a term of order {term.order} drives orbits away"
        return _Verdict("saddle" if term.order % 2 else "degenerate", "unstable", note)
    reason = center_reason(model, point)
    if reason and orbits_wind(model, point):
        return _Verdict("center", "stable", reason)
    return None
