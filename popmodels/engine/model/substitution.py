"""Building formulas within the limits of size, and writing them as text."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from .values import InputError

# SymPy works powers out exactly, so past these sizes a short text could keep it busy for hours.
MAX_EXPONENT = 100
MAX_DIGITS = 2000
DIGITS_PER_BIT = 0.3
MAX_PRINTED_DIGITS = 4300  # Python writes no longer integer
_UNPRINTABLE = 10**MAX_PRINTED_DIGITS
UNDEFINED = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """`base ** exponent`, refused at once if it is too large to work out."""
    constant, _ = exponent.as_coeff_Add()
    if constant.is_finite:
        inner = [abs(p.exp) for p in base.atoms(sp.Pow) if p.exp.is_Number]
        if abs(constant) * max([1, *inner]) > MAX_EXPONENT:
            raise InputError(f"An exponent is past the limit of {MAX_EXPONENT}.")
        sizes = [max(abs(number.p), number.q) for number in base.atoms(sp.Rational)]
        bits = max(sizes, default=1).bit_length()
        if DIGITS_PER_BIT * bits * abs(constant) > MAX_DIGITS:
            raise InputError(f"A power is past the limit of {MAX_DIGITS} digits.")
    if exponent.is_Rational and exponent.q > MAX_EXPONENT:
        exponent = sp.Float(exponent, 15)  # SymPy would look for exact roots of that order
    return base**exponent


def require_printable(expr: sp.Basic) -> None:
    """Refuse a product of powers that is too long, although each of them is within the limits."""
    for number in expr.atoms(sp.Rational):
        if max(abs(number.p), number.q) >= _UNPRINTABLE:
            raise InputError(
                f"A number in the rates is past the limit of {MAX_PRINTED_DIGITS} digits. "
                "Give values with fewer digits."
            )


def as_text(expr: Any) -> str:
    """An expression, point or condition as it would be typed in an equation."""
    if isinstance(expr, sp.And):
        return " and ".join(map(as_text, expr.args))
    if isinstance(expr, sp.Rel):
        return f"{as_text(expr.lhs)} {expr.rel_op.replace('==', '=')} {as_text(expr.rhs)}"
    # E would be read back as an ordinary name.
    typed = sp.sympify(expr, strict=True).xreplace({sp.E: sp.Symbol("exp(1)")})
    return sp.sstr(typed, full_prec=False).replace("**", "^")


def evaluated(function: Callable[..., Any], *args: sp.Expr) -> sp.Expr:
    """`function` of `args`, as SymPy simplifies it."""
    if function in (sp.Min, sp.Max) and any(arg.has(*UNDEFINED) for arg in args):
        return sp.nan  # SymPy would raise an error of its own
    if function is sp.Pow:
        return power(*args)
    return function(*args)


def as_typed(function: Any, *args: sp.Expr) -> sp.Expr:
    """`function` of `args`, in their order and with their brackets."""
    if function is sp.Mul:
        args = tuple(factor for arg in args for factor in sp.Mul.make_args(arg))
        if args[0] == -1 and args[1:] and args[1].is_Number:  # -2 x, and not -1 2 x
            args = (-args[1], *args[2:])
    if isinstance(function, type):
        return function(*args, evaluate=False)
    return function(*args)


def substitute(expr: sp.Expr, values: Mapping[Any, sp.Expr], build: Any = evaluated) -> sp.Expr:
    """`expr` with `values` for its symbols, put together again by `build`."""
    if not expr.args:
        return values.get(expr, expr)
    return build(expr.func, *(substitute(arg, values, build) for arg in expr.args))
