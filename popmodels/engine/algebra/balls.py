"""The value and sign of an exact number, by FLINT's ball arithmetic. Zero must be proved."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache, reduce
from math import prod
from typing import Any

import flint
import mpmath
import sympy as sp
from flint import arb

from .expressions import Undecided
from .polynomials import Ring, coefficients, irreducibles, vanishes

PRECISIONS = (128, 512, 4096)  # bits; the last still has some left if 1,000 digits cancel
ACCURACY = 64  # bits that a value must have: more than a double holds
MAX_DEGREE = 1000  # of a minimal polynomial: it allows nine square roots, or four fifth roots
GUARD_DIGITS = 2  # asked of SymPy beyond those that its value is trusted to have
LARGEST_ARGUMENT = 2**1000  # of a function left to SymPy, whose work grows with its digits
_precision = threading.RLock()  # FLINT and mpmath each keep one for all threads
At = Mapping[sp.Symbol, sp.Expr | arb]


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with so many bits, in FLINT and mpmath."""
    with _precision, flint.ctx.workprec(bits), mpmath.workprec(bits):
        yield


def value(expr: sp.Expr, at: Mapping[sp.Symbol, sp.Expr] | None = None) -> arb:
    """The real number `expr`, with the exact values of `at` for its symbols, in a tight ball.

    Raises Undecided if no precision parts it from zero, and algebra does not show that it is zero.
    """
    at = at or {}
    for bits in PRECISIONS:
        with precision(bits):
            ball = enclose(expr, at)
        if ball.rel_accuracy_bits() >= ACCURACY:
            return ball
    if ball.contains(0) and _is_zero(expr.xreplace(at)):
        return arb(0)
    raise Undecided(f"{expr} was shown neither to be zero nor to differ from it")


def sign(expr: sp.Expr, at: Mapping[sp.Symbol, sp.Expr] | None = None) -> int:
    """The sign of `value`: -1, 0 or 1."""
    ball = value(expr, at)
    if ball > 0:
        return 1
    return -1 if ball < 0 else 0


def is_real_number(number: sp.Expr) -> bool:
    """Whether an expression without symbols is a finite real number."""
    with precision(PRECISIONS[0]):
        return bool(enclose(number, {}).is_finite())


def enclose(expr: sp.Expr, at: At) -> arb:
    """A ball that holds every value of `expr`, as its symbols range over their balls in `at`.

    It is not finite if `expr` may have no real value, or if nothing here can bound it.
    """
    if expr.is_Symbol:
        given = at[expr]
        return given if isinstance(given, arb) else enclose(given, {})
    if expr.is_Rational:
        return arb(flint.fmpq(expr.p, expr.q))
    if expr.is_Float and expr.is_finite:
        # As a fraction, a number such as exp(-10^12) would fill the memory.
        negative, mantissa, exponent, _ = expr._mpf_
        size = arb((int(mantissa), int(exponent)))
        return -size if negative else size
    if isinstance(expr, sp.CRootOf):
        roots = real_roots(expr.expr, flint.ctx.prec)  # SymPy numbers the real ones first
        return roots[expr.index] if expr.index < len(roots) else arb.nan()
    rule = _rule(expr)
    if rule is None:
        return _by_sympy(expr, at)
    parts = [enclose(part, at) for part in expr.args]
    if not all(part.is_finite() for part in parts):
        return _by_sympy(expr, at) if isinstance(expr, sp.Abs) else arb.nan()
    ball = rule(*parts)
    at_a_jump = isinstance(expr, sp.sign | sp.Heaviside) and not ball.is_exact()
    if ball.is_finite() and not at_a_jump:
        return ball
    if any(abs(part) > LARGEST_ARGUMENT for part in parts):
        return ball
    closer = _by_sympy(expr, at)  # which may know that an argument is exactly zero
    return closer if closer.is_finite() else ball


def _rule(expr: sp.Expr) -> Callable[..., arb] | None:
    """The function of balls that does what `expr` does with its arguments, if there is one."""
    if expr.func in _RULES:
        return _RULES[expr.func]
    if len(expr.args) == 1:
        return getattr(arb, expr.func.__name__, None)
    return None


def _power(base: arb, exponent: arb) -> arb:
    if base.contains(0) and exponent.is_integer() and exponent > 0:
        return arb(0, base.abs_upper() ** exponent)  # FLINT would take the base's logarithm
    return base**exponent


def _step(argument: arb, at_zero: arb) -> arb:
    if argument.is_zero():
        return at_zero
    if argument.contains(0):
        return at_zero.union(0).union(1)
    return arb(1 if argument > 0 else 0)


def _spike(argument: arb, *_order: arb) -> arb:
    return arb.nan() if argument.contains(0) else arb(0)


_RULES: dict[Any, Callable[..., arb]] = {
    sp.Add: lambda first, *rest: sum(rest, first),
    sp.Mul: lambda first, *rest: prod(rest, start=first),
    sp.Pow: _power,
    sp.Max: lambda *parts: reduce(arb.max, parts),
    sp.Min: lambda *parts: reduce(arb.min, parts),
    sp.Abs: abs,
    sp.sign: arb.sgn,
    sp.Heaviside: _step,
    sp.DiracDelta: _spike,
}


def _by_sympy(expr: sp.Expr, at: At) -> arb:
    """SymPy knows more, such as pi and abs(i). But it would take a ball for its midpoint."""
    given = {symbol: at[symbol] for symbol in expr.free_symbols}
    if any(isinstance(number, arb) for number in given.values()):
        return arb.nan()
    digits = flint.ctx.dps
    with suppress(ArithmeticError, TypeError, ValueError):
        near = expr.xreplace(given).evalf(digits + GUARD_DIGITS, strict=True)
        if near.is_Number and near.is_finite:
            return enclose(near, {}) * arb(1, arb(10) ** -digits)
    return arb.nan()


@lru_cache(maxsize=256)
def real_roots(polynomial: sp.Expr, bits: int = PRECISIONS[0]) -> tuple[arb, ...]:
    """The distinct real roots of a polynomial in one symbol, in order."""
    _, factors = irreducibles(Ring(polynomial)(polynomial))
    roots = []
    with precision(bits):
        for factor, _ in factors:
            terms = [sum(c.coeffs()) for c in coefficients(factor, 0)]
            roots += flint.fmpz_poly(terms[::-1]).complex_roots()
        real = [root.real for root, _ in roots if root.imag == 0]
        return tuple(sorted(real, key=arb.mid))


def _is_zero(number: sp.Expr) -> bool:
    """A function of one root is reduced by the root's polynomial. SymPy tries the others."""
    ring = Ring(number)
    top = ring(number)
    if len(ring.symbols) == 1 and isinstance(ring.symbols[0], sp.CRootOf):
        root = ring.symbols[0]
        own, _ = ring.quotient(root.expr, {root.poly.gen: root})
        return bool(top % own == 0)
    rest = sp.expand(sp.expand_log(ring.expr(top), factor=True))
    orders = {(p.base, p.exp.q) for p in rest.atoms(sp.Pow) if p.exp.is_Rational}
    if prod(order for _, order in orders) <= MAX_DEGREE:
        with suppress(sp.polys.polyerrors.NotAlgebraic, NotImplementedError):
            return bool(sp.minimal_polynomial(rest).is_Symbol)
    return vanishes(sp.expand(rest.rewrite(sp.exp)))
