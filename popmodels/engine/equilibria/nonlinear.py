"""What the higher terms of the rates say where the linearization cannot decide.

The rates must be smooth at the point; ArithmeticError says that they are not. With parameters,
"zero" means identically zero, so a result holds where its denominators and its value are not zero.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from math import comb, factorial

import sympy as sp

from ..algebra.balls import is_real_number, sign
from ..algebra.expressions import determinant, numerator
from ..algebra.polynomials import cancel, vanishes
from ..model.model import UNDEFINED, Model

MAX_ORDER = 7  # of the Taylor terms that are examined; their cost grows quickly
p, q = sp.Dummy("p"), sp.Dummy("q")  # offsets from the equilibrium, along the columns of a basis
_REFLECTIONS = [-1, 0, 0, 1], [1, 0, 0, -1], [0, 1, 1, 0], [0, -1, -1, 0]  # in axes and diagonals


@dataclass(frozen=True)
class SlowTerm:
    """A leading term, coefficient u^order, where u is the offset of species number `axis`."""

    order: int
    coefficient: sp.Expr
    axis: int


def center_reason(model: Model, point: Sequence[sp.Expr]) -> str:
    """Why an equilibrium that orbits wind around must be a center, or "" if nothing says so."""
    x, y = model.species
    f, g = model.rates
    divergence = f.diff(x) + g.diff(y)
    if vanishes(divergence):
        return "the system is Hamiltonian, so a quantity is conserved"
    if all(vanishes(rate * rate.diff(x, y) - rate.diff(x) * rate.diff(y)) for rate in (f, g)):
        return "the orbit equation is separable, so a quantity is conserved"
    if model.is_rational and all(coordinate != 0 for coordinate in point):
        a, b = sp.Dummy(), sp.Dummy()  # the powers of x and y
        weighted = sp.Poly(numerator(cancel(divergence + a * f / x + b * g / y)), x, y)
        if sp.linsolve(weighted.coeffs(), a, b):
            return "a product of powers is an integrating factor, so a quantity is conserved"
    if not sp.Tuple(*point).has(sp.Float) and _is_reversible(model, point):
        return "a reflection reverses time, so nearby orbits close"
    return ""


def _is_reversible(model: Model, point: Sequence[sp.Expr]) -> bool:
    """Whether a reflection through the point turns each orbit into one that runs backward."""
    field = sp.Matrix(model.rates)
    offset = sp.Matrix(model.species) - sp.Matrix(point)
    for entries in _REFLECTIONS:
        mirror = sp.Matrix(2, 2, entries)
        image = dict(zip(model.species, sp.Matrix(point) + mirror * offset))
        if all(map(vanishes, field.xreplace(image) + mirror * field)):
            return True
    return False


def lyapunov_coefficient(model: Model, point: Sequence[sp.Expr]) -> sp.Expr:
    """A positive multiple of the first Lyapunov coefficient, where the eigenvalues are ±iω.

    The point attracts if it is negative. This is the usual formula for p' = -ωq + f, q' = ωp + g,
    with q stretched by ω so that no square root appears. f[i, j] is a partial derivative.
    """
    matrix = _jacobian(model, point)
    a, b = matrix.row(0)
    det = determinant(matrix)
    f, g = {}, {}  # in the basis (b, -a), (0, -1), which gives p' = -q, q' = ω²p
    for i, j in ((i, n - i) for n in (2, 3) for i in range(n + 1)):
        rates = sp.zeros(2, 1)
        for k in range(i + 1):
            weight = comb(i, k) * b**k * (-a) ** (i - k) * (-1) ** j
            rates += weight * _partial_at(model, point, k, i + j - k)
        f[i, j] = rates[0] / b
        g[i, j] = -a * rates[0] / b - rates[1]
    cubic = f[3, 0] + g[2, 1] + det * (f[1, 2] + g[0, 3])
    mixed = f[1, 1] * (f[2, 0] + det * f[0, 2]) - g[1, 1] * (g[2, 0] / det + g[0, 2])
    return cubic + mixed + det * f[0, 2] * g[0, 2] - f[2, 0] * g[2, 0] / det


def center_manifold(
    model: Model, point: Sequence[sp.Expr], is_nonzero: Callable[[sp.Expr], bool] | None = None
) -> SlowTerm | None:
    """The slow flow where exactly one eigenvalue is zero, or None if `slow_term` finds none.

    The small eigenvalue, det/trace, is the derivative of that flow.
    """
    term = slow_term(model, point, is_nonzero)
    if term is None:
        return None
    return replace(term, coefficient=term.coefficient / _jacobian(model, point).trace())


def slow_term(
    model: Model, point: Sequence[sp.Expr], is_nonzero: Callable[[sp.Expr], bool] | None = None
) -> SlowTerm | None:
    """The term c u^n whose derivative leads the Jacobian's determinant, along a nullcline.

    The determinant must be zero at the point. The nullcline is a graph over u if its rate's
    derivative by the other species `is_nonzero`, by default not identically zero. It then agrees
    with a center manifold closely enough to give the same leading term (Lyapunov and Schmidt).
    None if no nullcline is such a graph, or the determinant is zero along it to MAX_ORDER.
    """
    matrix = _jacobian(model, point)
    is_nonzero = is_nonzero or _is_nonzero
    # Measure by a species that is absent here, if there is one: only u > 0 is then feasible.
    choices = product(sorted((0, 1), key=lambda i: point[i] != 0), (0, 1))
    graphs = ((axis, row) for axis, row in choices if is_nonzero(matrix[row, 1 - axis]))
    graph = next(graphs, None)
    if graph is None:
        return None
    axis, row = graph
    slope = matrix[row, 1 - axis]
    curve = sp.S.Zero  # the nullcline, as far as its series is known
    for order in range(1, MAX_ORDER + 1):
        rates = _taylor(model, point, (q, p) if axis else (p, q), order)
        curve -= _coefficient(rates[row], curve, order) / slope * p**order
        other = _coefficient(rates[1 - row], curve, order)
        if _is_nonzero(other):
            return SlowTerm(order, other * (-slope if row == axis else slope), axis)
    return None


def orbits_wind(model: Model, point: Sequence[sp.Expr]) -> bool:
    """Whether nearby orbits can be shown to wind around a point whose eigenvalues are both zero.

    Let q^n be the lowest power of q alone in p', and p^m that of p alone in q'. In polar
    coordinates that give p the weight n + 1 and q the weight m + 1, the angle turns at a rate with
    the sign of (n + 1) p q' - (m + 1) q p'. Orbits wind if no term is lighter than those two, and
    the terms of their weight sum to zero only at the point.
    """
    matrix = _jacobian(model, point)  # unless it is zero, this basis makes it p' = q, q' = 0
    moved = (i for i in (0, 1) if not all(map(_is_zero, matrix.col(i))))
    basis = next((matrix.col(i).row_join(sp.eye(2).col(i)) for i in moved), sp.eye(2))
    f, g = (_terms(rate) for rate in _in_basis(model, point, basis, MAX_ORDER))
    n = min((j for i, j in f if i == 0), default=0)
    m = min((i for i, j in g if j == 0), default=0)
    turning = [(i + 1, j, (n + 1) * c) for (i, j), c in g.items()]
    turning += [(i, j + 1, -(m + 1) * c) for (i, j), c in f.items()]
    excess = [(n + 1) * i + (m + 1) * j - (n + 1) * (m + 1) for i, j, _ in turning]
    if n % 2 == 0 or m % 2 == 0 or min(excess) < 0:
        return False
    lightest = sp.Add(*(c * p**i * q**j for (i, j, c), e in zip(turning, excess) if e == 0))
    if len(_terms(lightest)) == 2:  # the common case, which allows irrational coefficients
        return sign(f[0, n] * g[m, 0]) < 0
    lines = [sp.Poly(lightest.xreplace({q: side}), p) for side in (1, -1)]
    return all(line.domain.is_Numerical and line.count_roots() == 0 for line in lines)


def _is_zero(expr: sp.Expr) -> bool:
    return vanishes(expr) if expr.free_symbols else sign(expr) == 0


def _is_nonzero(expr: sp.Expr) -> bool:
    return not _is_zero(expr)


def _jacobian(model: Model, point: Sequence[sp.Expr]) -> sp.Matrix:
    return model.jacobian.xreplace(model.place(point))


def _coefficient(polynomial: sp.Expr, curve: sp.Expr, n: int) -> sp.Expr:
    """The coefficient of p^n where q = `curve`."""
    return sp.expand(polynomial.xreplace({q: curve})).coeff(p, n)


def _terms(polynomial: sp.Expr) -> dict[tuple[int, int], sp.Expr]:
    return {powers: c for powers, c in sp.Poly(polynomial, p, q).terms() if not _is_zero(c)}


def _in_basis(model: Model, point: Sequence[sp.Expr], basis: sp.Matrix, order: int) -> sp.Matrix:
    """The Taylor polynomials of p' and q'."""
    series = _taylor(model, point, basis * sp.Matrix([p, q]), order)
    return sp.expand(basis.adjugate() * series / determinant(basis))


def _taylor(
    model: Model, point: Sequence[sp.Expr], offsets: Sequence[sp.Expr], order: int
) -> sp.Matrix:
    """The Taylor polynomials of the rates at `point` + `offsets`."""
    dx, dy = offsets
    series = sp.zeros(2, 1)
    for i, j in product(range(order + 1), repeat=2):
        if 0 < i + j <= order:
            derivative = _partial_at(model, point, i, j)
            series += derivative * dx**i * dy**j / (factorial(i) * factorial(j))
    return series


def _partial_at(model: Model, point: Sequence[sp.Expr], i: int, j: int) -> sp.ImmutableMatrix:
    value = _partial(model, i, j).xreplace(model.place(point))
    if value.has(*UNDEFINED) or not all(v.free_symbols or is_real_number(v) for v in value):
        raise ArithmeticError("the rates are not smooth enough here")
    return value


@lru_cache(maxsize=256)
def _partial(model: Model, i: int, j: int) -> sp.ImmutableMatrix:
    """The rates, differentiated i times by the first species and j times by the second."""
    if i == j == 0:
        return sp.ImmutableMatrix(model.rates)
    x, y = model.species
    if j:
        return _partial(model, i, j - 1).applyfunc(lambda rate: rate.diff(y))
    return _partial(model, i - 1, 0).applyfunc(lambda rate: rate.diff(x))
