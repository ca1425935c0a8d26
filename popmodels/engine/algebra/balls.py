"""The value and sign of an exact number, by FLINT's ball arithmetic. Zero must be proved."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from math import prod

import flint
import mpmath
import sympy as sp
from flint import arb

from .expressions import Undecided
from .polynomials import Ring, coefficients, irreducibles, vanishes

PRECISIONS = (128, 512, 4096)  # bits; the last still has some left if 1,000 digits cancel
ACCURACY = 64  # bits that a value must have: more than a double holds
MAX_DEGREE = 1000  # of a minimal polynomial: it allows nine square roots, or four fifth roots
_precision = threading.RLock()  # FLINT and mpmath each keep one for all threads
At = Mapping[sp.Symbol, sp.Expr | arb]


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with so many bits, in FLINT and mpmath."""
    with _precision, flint.ctx.workprec(bits), mpmath.workprec(bits):
        yield


def value(expr: sp.Expr, at: At | None = None) -> arb:
    """The real number `expr`, with the values of `at` for its symbols, in a tight ball.

    Raises Undecided if no precision parts it from zero, and algebra does not show that it is zero.
    """
    for bits in PRECISIONS:
        with precision(bits):
            ball = enclose(expr, at or {})
        if ball.rel_accuracy_bits() >= ACCURACY:
            return ball
    if ball.contains(0) and _is_zero(expr.xreplace(at or {})):
        return arb(0)
    raise Undecided(f"{expr} was shown neither to be zero nor to differ from it")


def sign(expr: sp.Expr, at: At | None = None) -> int:
    """The sign of `value`: -1, 0 or 1."""
    ball = value(expr, at)
    return (ball > 0) - (ball < 0)


def is_real_number(number: sp.Expr) -> bool:
    """Whether an expression without symbols is a finite real number."""
    with precision(PRECISIONS[0]):
        return bool(enclose(number, {}).is_finite())


def enclose(expr: sp.Expr, at: At) -> arb:
    """A ball that holds `expr`. It is not finite if `expr` may have no real value."""
    if expr.is_Symbol:
        return given if isinstance(given := at[expr], arb) else enclose(given, {})
    if expr.is_Number and expr.is_finite:
        return arb(flint.fmpq(*map(int, sp.Rational(expr).as_numer_denom())))
    if isinstance(expr, sp.CRootOf):
        return real_roots(expr.expr, flint.ctx.prec)[expr.index]
    name = expr.func.__name__
    if expr.is_Add or expr.is_Mul or expr.is_Pow or (len(expr.args) == 1 and hasattr(arb, name)):
        first, *rest = (enclose(part, at) for part in expr.args)
        if expr.is_Add or expr.is_Mul:
            return sum(rest, first) if expr.is_Add else prod(rest, start=first)
        if expr.is_Pow and expr.exp.is_Integer and first.contains(0) and expr.exp > 0:
            return prod([first] * int(expr.exp))  # FLINT's power would take its logarithm
        if (ball := first ** rest[0] if expr.is_Pow else getattr(first, name)()).is_finite():
            return ball
    with suppress(ArithmeticError, TypeError, ValueError):  # SymPy knows more, such as abs(i)
        if (near := expr.xreplace(at).evalf(flint.ctx.dps + 2, strict=True)).is_Number:
            return enclose(near, {}) * arb(1, arb(10) ** -flint.ctx.dps)
    return arb.nan()


@lru_cache(maxsize=256)
def real_roots(polynomial: sp.Expr, bits: int = PRECISIONS[0]) -> list[arb]:
    """The distinct real roots of a polynomial in one symbol, in order."""
    roots = []
    for factor, _ in irreducibles(Ring(polynomial)(polynomial))[1]:
        terms = [sum(c.coeffs()) for c in coefficients(factor, 0)]
        with precision(bits):
            roots += flint.fmpz_poly(terms[::-1]).complex_roots()
    return sorted((root.real for root, _ in roots if root.imag == 0), key=arb.mid)


def _is_zero(number: sp.Expr) -> bool:
    """A function of one root is reduced by the root's polynomial. SymPy tries the others."""
    ring = Ring(number)
    top = ring(number)
    if len(ring.symbols) == 1 and isinstance(root := ring.symbols[0], sp.CRootOf):
        return bool(top % ring.quotient(root.expr, {root.poly.gen: root})[0] == 0)
    rest = sp.expand(sp.expand_log(ring.expr(top), factor=True))
    orders = {(p.base, p.exp.q) for p in rest.atoms(sp.Pow) if p.exp.is_Rational}
    if prod(order for _, order in orders) <= MAX_DEGREE:
        with suppress(sp.polys.polyerrors.NotAlgebraic, NotImplementedError):
            return bool(sp.minimal_polynomial(rest).is_Symbol)
    return vanishes(sp.expand(rest.rewrite(sp.exp)))
