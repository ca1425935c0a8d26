"""A place on every bifurcation curve of a rational model with two parameters.

Eliminating the species from "the determinant is zero at an equilibrium" leaves a polynomial in the
parameters, and so does the trace. A piece of its curve that counts can begin or end only where the
curve turns back, leaves the ranges, or meets a border: a species is zero or infinite there, or the
determinant changes sign. Resultants give the first parameter at all those places. A line between
each two of them then crosses every piece.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import flint
import numpy as np
import sympy as sp

from ..algebra.expressions import Undecided, denominators, numerator
from ..algebra.numeric import vectorize
from ..algebra.polynomials import Polynomial, Ring, coefficients, irreducibles
from ..equilibria.common_zeros import Family, z
from ..model.model import Model
from .meetings import invariants
from .ranges import Range

# Shares of the way across a strip, which are not round, so that a line meets no special value.
ACROSS = (0.0317, 0.4731, 0.9713)
MOST_CROSSINGS = 4000  # of two curves, by their degrees: no clock can stop FLINT
REAL = 1e-4  # a relative imaginary part: rounding splits a triple root by about so much
FINEST = 2.0**-50  # relative: roots are found to this, and those that are nearer count as one


@dataclass(frozen=True)
class Crossings:
    """Where lines cross the curve on which `polynomial`, in the parameters, is zero."""

    polynomial: sp.Expr
    of_trace: bool
    places: np.ndarray
    axis: int  # the parameter that is constant on each line
    cuts: np.ndarray  # its values at which a piece may end, with the ends of its range


def crossings(
    model: Model, families: Sequence[Family], ranges: Sequence[Range], limits: Sequence[sp.Expr]
) -> list[Crossings]:
    """Those of every curve. `limits` are further borders, in the parameters alone."""
    ring = Ring(first=[span.symbol for span in ranges])
    det, trace = invariants(model)
    found = []
    for family in families:
        singular = _factors(ring, [family.resultant(det, model.species)])
        borders = singular + _factors(ring, [*_borders(model, family), *limits])
        neutral = _factors(ring, [family.resultant(trace, model.species)])
        for of_trace, curves in ((False, singular), (True, neutral)):
            for curve in curves:
                axis = 0 if curve.degrees()[1] else 1
                cuts = _cuts(curve, borders, ranges, axis)
                values = _on_lines(curve, cuts, ranges, axis)
                places = _equilibria(family, ranges, values)
                found.append(Crossings(ring.expr(curve), of_trace, places, axis, cuts))
    return found


def _factors(ring: Ring, exprs: Sequence[sp.Expr]) -> list[Polynomial]:
    """The distinct irreducible factors of their numerators."""
    found = []
    for expr in exprs:
        for factor, _ in irreducibles(ring(expr))[1]:
            if factor not in found:
                found.append(factor)
    return found


def _borders(model: Model, family: Family) -> Iterator[sp.Expr]:
    """Polynomials that are zero where a species of the family is zero or infinite, or at a pole."""
    yield family.polynomial.LC()
    for expr in (*model.species, *denominators(sp.Tuple(*model.rates))):
        yield family.resultant(expr, model.species)
    for coordinate in family.point:
        yield family.resultant(numerator(1 / coordinate) if coordinate else sp.S.One, model.species)


def _cuts(
    curve: Polynomial, borders: Sequence[Polynomial], ranges: Sequence[Range], axis: int
) -> np.ndarray:
    """The values of one parameter at which a piece of the curve may end, in order."""
    other = 1 - axis
    meetings = [_at(curve, other, end) for end in (ranges[other].low, ranges[other].high)]
    for border in (curve.derivative(other), *borders):
        if curve.total_degree() * border.total_degree() > MOST_CROSSINGS:
            raise Undecided("the bifurcation curves are of too high a degree")
        meetings.append(curve.resultant(border, other))
    span = ranges[axis]
    roots = (root for meeting in meetings for root in _roots(meeting, axis, span))
    return np.unique([span.low, span.high, *roots])


def _on_lines(
    curve: Polynomial, cuts: np.ndarray, ranges: Sequence[Range], axis: int
) -> np.ndarray:
    """The pairs of values, in columns, at which lines between the cuts cross the curve."""
    span = ranges[axis]
    pairs = []
    for (left, right), across in product(pairwise(span.share(cuts)), ACROSS):
        line = float(span.at(left + across * (right - left)))
        for root in _roots(_at(curve, axis, line), 1 - axis, ranges[1 - axis]):
            pairs.append((line, root) if axis == 0 else (root, line))
    return np.reshape(pairs, (-1, 2)).T


def _at(polynomial: Polynomial, index: int, value: float) -> Polynomial:
    """A multiple of the polynomial with `value` for the symbol of that index."""
    top, bottom = value.as_integer_ratio()
    result = 0 * polynomial
    for n, coefficient in enumerate(coefficients(polynomial, index)):
        result = result * top + coefficient * bottom**n
    return result


def _roots(polynomial: Polynomial, index: int, span: Range) -> list[float]:
    """The roots inside a range, of a polynomial in the one symbol of that index."""
    terms = {powers[index]: c for powers, c in polynomial.terms()}
    if not any(terms):
        return []
    single = flint.fmpz_poly([terms.get(n, 0) for n in range(max(terms) + 1)])
    roots = []
    for factor, _ in single.factor_squarefree()[1]:
        roots += _isolated(flint.fmpq_poly(factor), span.low, span.high)
    return roots


def _isolated(polynomial: flint.fmpq_poly, low: float, high: float) -> list[float]:
    """The simple roots strictly between two values, by halving and Descartes' rule of signs.

    FLINT's own method finds every complex root too, which takes minutes at these degrees.
    """
    start, end = _exact(low), _exact(high)
    on_unit = polynomial(flint.fmpq_poly([start, end - start])).numer()
    on_half_line = flint.fmpz_poly(on_unit.coeffs()[::-1])(flint.fmpz_poly([1, 1]))
    signs = [c > 0 for c in on_half_line.coeffs() if c]
    changes = sum(a != b for a, b in pairwise(signs))
    if changes == 0:
        return []
    if changes == 1:
        return [_bisected(polynomial, low, high, signs[-1])]
    middle = (low + high) / 2
    if high - low < FINEST * abs(middle) or middle in (low, high):
        return [middle]
    on_it = [middle] if polynomial(_exact(middle)) == 0 else []
    return _isolated(polynomial, low, middle) + on_it + _isolated(polynomial, middle, high)


def _bisected(polynomial: flint.fmpq_poly, low: float, high: float, positive: bool) -> float:
    """The one root between two values. Just above `low`, the polynomial is `positive` or not."""
    while True:
        middle = (low + high) / 2
        value = polynomial(_exact(middle))
        if value == 0 or high - low < FINEST * abs(middle) or middle in (low, high):
            return middle
        if (value > 0) == positive:
            low = middle
        else:
            high = middle


def _exact(value: float) -> flint.fmpq:
    return flint.fmpq(*value.as_integer_ratio())


def _equilibria(family: Family, ranges: Sequence[Range], values: np.ndarray) -> np.ndarray:
    """The places of the family's real equilibria at each pair of values."""
    if not values.size:
        return np.empty((4, 0))
    symbols = [span.symbol for span in ranges]
    polynomials = vectorize(symbols, family.polynomial.all_coeffs())(*values)
    rows = []
    for polynomial, pair in zip(polynomials.T, values.T):
        roots = np.roots(polynomial)
        rows += [(root.real, *pair) for root in roots if abs(root.imag) <= REAL * abs(root)]
    roots, first, second = np.reshape(rows, (-1, 3)).T
    x, y = vectorize((z, *symbols), family.point)(roots, first, second)
    return np.array([x, y, first, second])
