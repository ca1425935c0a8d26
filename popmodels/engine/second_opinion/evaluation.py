"""The value, slope and truth of a formula as it stands, with numbers for its symbols.

Each number is a ball: a midpoint with a bound on its error. A ball that holds zero has no sign, so
a near tie is never judged. Whatever is not real, or not known here, is a ball that is not finite.
"""

from collections.abc import Callable, Mapping
from functools import reduce
from math import prod

import sympy as sp
from flint import arb, fmpq, fmpz_poly

At = Mapping[sp.Symbol, arb]
DECIMAL_ERROR = 1e-13  # relative: 0.333333333333333 may stand for a third
TIE = 1e-40  # a ball this narrow around zero, where only an exact tie is of interest

# Each function of one argument, with its derivative.
_FUNCTIONS: dict[type, tuple[Callable[[arb], arb], Callable[[arb], arb]]] = {
    sp.exp: (arb.exp, arb.exp),
    sp.log: (arb.log, lambda u: 1 / u),
    sp.sin: (arb.sin, arb.cos),
    sp.cos: (arb.cos, lambda u: -u.sin()),
    sp.tan: (arb.tan, lambda u: 1 / u.cos() ** 2),
    sp.sinh: (arb.sinh, arb.cosh),
    sp.cosh: (arb.cosh, arb.sinh),
    sp.tanh: (arb.tanh, lambda u: 1 / u.cosh() ** 2),
    sp.atan: (arb.atan, lambda u: 1 / (1 + u * u)),
    sp.LambertW: (arb.lambertw, lambda u: 1 / (u + u.lambertw().exp())),
    sp.Abs: (abs, lambda u: u / abs(u)),
    sp.sign: (lambda u: u / abs(u), lambda u: 0 / u),
    sp.Heaviside: (lambda u: (1 + u / abs(u)) / 2, lambda u: 0 / u),
}
# The signs of left - right for which each relation holds.
_SIGNS = {"==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


def value(expr: sp.Basic, at: At) -> arb:
    """A ball that holds `expr`, wherever in their balls the symbols lie."""
    if expr.is_Symbol:
        return at.get(expr, arb.nan())
    if expr.is_Rational:
        return arb(fmpq(expr.p, expr.q))
    if expr.is_Add:
        return sum((value(term, at) for term in expr.args), arb(0))
    if expr.is_Mul:
        return prod((value(factor, at) for factor in expr.args), start=arb(1))
    if expr.is_Pow:
        return _power(value(expr.base, at), value(expr.exp, at))
    if _is_known_function(expr):
        return _FUNCTIONS[expr.func][0](value(expr.args[0], at))
    if isinstance(expr, sp.Max | sp.Min):
        choose = arb.max if isinstance(expr, sp.Max) else arb.min
        return reduce(choose, (value(part, at) for part in expr.args))
    if isinstance(expr, sp.Piecewise):
        return value(_active_piece(expr, at), at)
    return _constant(expr)


def slope(expr: sp.Basic, symbol: sp.Symbol, at: At) -> arb:
    """A ball that holds the derivative of `expr` by `symbol`, by the chain rule."""
    if expr.is_Atom:
        return arb.nan() if expr is sp.nan else arb(int(expr == symbol))
    if symbol not in expr.free_symbols:
        return arb(0)
    if expr.is_Add:
        return sum((slope(term, symbol, at) for term in expr.args), arb(0))
    if expr.is_Mul:
        product, derivative = arb(1), arb(0)
        for factor in expr.args:
            size = value(factor, at)
            derivative = derivative * size + product * slope(factor, symbol, at)
            product *= size
        return derivative
    if expr.is_Pow:
        base, exponent = value(expr.base, at), value(expr.exp, at)
        derivative = exponent * _power(base, exponent - 1) * slope(expr.base, symbol, at)
        if symbol in expr.exp.free_symbols:
            derivative += _power(base, exponent) * base.log() * slope(expr.exp, symbol, at)
        return derivative
    if _is_known_function(expr):
        inner = expr.args[0]
        return _FUNCTIONS[expr.func][1](value(inner, at)) * slope(inner, symbol, at)
    if isinstance(expr, sp.Max | sp.Min | sp.Piecewise):
        return slope(_active_piece(expr, at), symbol, at)
    return arb.nan()


def truth(formula: sp.Basic, at: At, ties_are_equal: bool = False) -> bool | None:
    """Whether `formula` holds, or None where the numbers cannot tell.

    Balls seldom show that two sides are equal. With `ties_are_equal`, an equation holds if its
    sides agree to within TIE.
    """
    if formula is sp.true or formula is sp.false:
        return bool(formula)
    if isinstance(formula, sp.Rel):
        gap = value(formula.lhs, at) - value(formula.rhs, at)
        if ties_are_equal and isinstance(formula, sp.Eq | sp.Ne) and _is_tie(gap):
            gap = arb(0)
        if not gap.is_finite() or (gap.contains(0) and not gap.is_zero()):
            return None
        return (gap > 0) - (gap < 0) in _SIGNS[formula.rel_op]
    parts = (truth(part, at, ties_are_equal) for part in formula.args)
    if isinstance(formula, sp.And | sp.Or):
        decisive = isinstance(formula, sp.Or)
        unknown = False
        for part in parts:
            if part is decisive:
                return decisive
            unknown |= part is None
        return None if unknown else not decisive
    if isinstance(formula, sp.Not):
        (part,) = parts
        return None if part is None else not part
    if isinstance(formula, sp.Implies):
        premise, conclusion = parts
        if premise is False or conclusion is True:
            return True
        return None if None in (premise, conclusion) else False
    if isinstance(formula, sp.Equivalent):
        found = set(parts)
        return None if None in found else len(found) == 1
    return None


def _is_tie(gap: arb) -> bool:
    return gap.contains(0) and gap.rad() < TIE


def _is_known_function(expr: sp.Basic) -> bool:
    """A second argument picks another branch, but for Heaviside's, which is its value at 0."""
    return expr.func in _FUNCTIONS and (len(expr.args) == 1 or expr.func is sp.Heaviside)


def _power(base: arb, exponent: arb) -> arb:
    if base.is_zero() and exponent > 0:
        return base
    if base.contains(0) and exponent.is_integer() and exponent >= 0:
        return arb(0, base.abs_upper() ** exponent) if exponent > 0 else arb(1)
    return base**exponent


def _active_piece(expr: sp.Basic, at: At) -> sp.Basic:
    """The one formula that a max, a min or a list of cases equals here. NaN at a switch."""
    if isinstance(expr, sp.Piecewise):
        for piece, condition in expr.args:
            holds = truth(condition, at)
            if holds is not False:
                return piece if holds else sp.nan
        return sp.nan
    extreme = value(expr, at)
    rivals = [part for part in expr.args if value(part, at).overlaps(extreme)]
    return rivals[0] if len(rivals) == 1 else sp.nan


def _constant(expr: sp.Basic) -> arb:
    if expr.is_Float:
        return arb(str(expr)) * arb(1, DECIMAL_ERROR)
    if expr is sp.pi:
        return arb.pi()
    if expr is sp.E:
        return arb.const_e()
    if isinstance(expr, sp.CRootOf):
        polynomial = fmpz_poly([int(c) for c in reversed(expr.poly.all_coeffs())])
        real = [root.real for root, _ in polynomial.complex_roots() if root.imag == 0]
        if expr.index < len(real):
            return sorted(real, key=arb.mid)[expr.index]
    return arb.nan()
