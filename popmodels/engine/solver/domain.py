"""Where a formula is defined, what it says where a root is not real, and what a decimal means."""

from decimal import Decimal
from functools import lru_cache
from itertools import product

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean, BooleanFunction

from ..algebra.expressions import denominators, exact, numerator
from ..algebra.polynomials import vanishes

DOUBLE = 53  # bits in a Python float, whose trailing zeros were never printed
SMALL_DENOMINATORS = (10, 100, 1000)  # limits on a fraction that a decimal may stand for
_ALWAYS_REAL = (sp.re, sp.im, sp.arg)  # whatever is inside them


class ForAll(Boolean):
    """A formula that holds for all values of some variables, at fixed values of the others."""

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return self.args[1].free_symbols - set(self.args[0])


def defined(formula: Boolean) -> Boolean:
    """No denominator in the free symbols of `formula` is zero."""
    free = formula.free_symbols
    return sp.And(*(nonzero(d) for d in denominators(formula) if d.free_symbols <= free))


@lru_cache(maxsize=1024)
def declared(symbol: sp.Symbol) -> tuple[Boolean, ...]:
    """The sign that `symbol` is declared to have, as comparisons that SymPy leaves standing."""
    signs = {
        sp.Gt: symbol.is_positive,
        sp.Lt: symbol.is_negative,
        sp.Ge: symbol.is_nonnegative,
        sp.Le: symbol.is_nonpositive,
        sp.Ne: symbol.is_zero is False,
    }
    known = [compare(symbol, 0, evaluate=False) for compare, holds in signs.items() if holds]
    if symbol.is_zero:
        return tuple(known)
    return tuple(known[:1])  # the strongest


def nonzero(expr: sp.Expr) -> Boolean:
    """`expr` is not zero. Cheaper to build than SymPy's Ne."""
    return sp.S(expr != 0) if expr.is_Number else sp.Ne(expr, 0, evaluate=False)


def is_partial(term: sp.Basic) -> bool:
    """Whether `term` is a root or logarithm that some real values may leave without a real one."""
    if not (isinstance(term, sp.log) or (term.is_Pow and not term.exp.is_integer)):
        return False
    return not (isinstance(term.args[0], sp.Abs) or term.args[0].is_extended_nonnegative)


def _made_real(term: sp.Basic) -> sp.Expr:
    return term.func(sp.Abs(term.args[0], evaluate=False), *term.args[1:])


def is_real(expr: sp.Basic) -> Boolean:
    """Every root and logarithm in `expr` is real."""
    conditions = []
    for term in sp.ordered(expr.find(is_partial)):
        inside = term.args[0].replace(is_partial, _made_real)
        conditions.append(inside >= 0 if term.is_Pow else inside > 0)
    return sp.And(*conditions)


def guarded(formula: Boolean) -> Boolean:
    """`formula`, with each comparison made false where a side is not real, and split into cases.

    Roots are then taken of absolute values. That changes nothing where they were real, and keeps
    the prover from passing over the other values. Negate a formula only after this step.
    """
    if isinstance(formula, BooleanFunction):
        args = tuple(map(guarded, formula.args))
        return formula if args == formula.args else formula.func(*args)
    if not isinstance(formula, Relational):
        return formula
    if formula.has(sp.Float):  # or the two sides would be subtracted with rounding
        return guarded(exact(formula))
    if formula.has(*_ALWAYS_REAL):
        names = {t: sp.Dummy("part", real=True) for t in sp.ordered(formula.atoms(*_ALWAYS_REAL))}
        terms = {name: term for term, name in names.items()}
        return guarded(formula.xreplace(names)).xreplace(terms)
    gap = formula.lhs - formula.rhs
    steps = _steps(gap)
    if steps:
        return guarded(_by_cases(formula.func, gap, steps[0]))
    if not formula.find(is_partial):
        return formula
    return is_real(formula) & formula.func(gap.replace(is_partial, _made_real), 0)


def _steps(expr: sp.Expr) -> list[sp.Expr]:
    """The terms that are defined by cases, but for the absolute values that make roots real."""
    steps = expr.atoms(sp.Piecewise, sp.sign, sp.Heaviside, sp.Max, sp.Min, sp.Abs)
    roots = [power for power in expr.atoms(sp.Pow) if not power.exp.is_integer]
    insides = {term.args[0] for term in (*roots, *expr.atoms(sp.log))}
    return [step for step in sp.ordered(steps) if not (step.func is sp.Abs and step in insides)]


def _by_cases(compare: type, gap: sp.Expr, step: sp.Expr) -> Boolean:
    """That `gap` compares so with zero, in one alternative for each case of `step`."""
    alternatives = []
    no_earlier_case = sp.true
    for value, condition in _cases(step):
        top = gap.xreplace({step: value})
        bottom = sp.S.One
        if denominators(value):  # they must not rule out values of the other cases
            top, bottom = top.as_numer_denom()
        holds = nonzero(bottom) & compare(top * bottom, 0)
        alternatives.append(sp.And(no_earlier_case, condition, holds))
        no_earlier_case &= ~condition
    return sp.Or(*alternatives)


def _cases(step: sp.Expr) -> list[tuple[sp.Expr, Boolean]]:
    """The values of a function that is defined by cases. The first whose condition holds counts."""
    first = step.args[0]
    if isinstance(step, sp.Abs):
        return [(first, first >= 0), (-first, sp.true)]
    if isinstance(step, sp.sign):
        return [(sp.S.One, first > 0), (-sp.S.One, first < 0), (sp.S.Zero, sp.true)]
    piecewise = step if step.is_Piecewise else step.rewrite(sp.Piecewise)
    return list(piecewise.args)


def zero(expr: sp.Basic) -> Boolean:
    """`expr`, a number or every entry of a matrix, is zero wherever it is defined.

    A square root may be imaginary here, as in a complex eigenvalue.
    """
    if isinstance(expr, sp.MatrixBase):
        return sp.And(*map(zero, expr))
    expr = sp.S(expr)
    if vanishes(expr):
        return sp.true
    top = numerator(expr)
    if top.has(sp.I) or top.find(is_partial):
        top = sp.expand(exact(top))
        if cases := _real_or_imaginary(top):
            return sp.Or(*(where & zero(top.xreplace(roots)) for where, roots in cases))
        rest, imaginary = top.as_independent(sp.I, as_Add=True)
        imaginary = sp.expand(imaginary / sp.I)
        if imaginary != 0 and not imaginary.has(sp.I):
            return zero(rest) & zero(imaginary)
    return sp.Eq(top, 0, evaluate=False)


def _real_or_imaginary(expr: sp.Basic) -> list[tuple[Boolean, dict[sp.Expr, sp.Expr]]]:
    """The two cases of one square root in `expr`, if any: where each holds, and the root there."""
    roots = [root for root in expr.find(is_partial) if root.is_Pow and (2 * root.exp).is_Integer]
    roots = [root for root in roots if not root.base.has(sp.Float)]
    if not roots:
        return []
    base = next(sp.ordered(roots)).base
    real = {root: _made_real(root) for root in roots if root.base == base}
    turned = {root: sp.I ** (2 * root.exp) * size for root, size in real.items()}
    return [(base >= 0, real), (base < 0, turned)]


def rounds_to(derived: sp.Basic, printed: sp.Basic) -> Boolean:
    """`derived` is `printed` with each decimal moved by at most half a unit of its last digit.

    It is enough that `derived` lies between two of the values at the ends of those ranges.
    """
    if isinstance(printed, sp.MatrixBase):
        return sp.And(*map(rounds_to, derived, printed))
    exponents = {power.exp for power in printed.atoms(sp.Pow)}
    decimals = list(sp.ordered(printed.atoms(sp.Float) - exponents))
    same = zero(exact(printed) - derived)
    if not decimals or same is sp.true:
        return same
    simplest = printed.xreplace({decimal: _simplest(decimal) for decimal in decimals})
    if zero(exact(simplest) - derived) is sp.true:  # the ends could straddle a pole or a turn
        return sp.true
    both = sp.Tuple(derived, printed)
    if cases := _real_or_imaginary(both):
        return sp.Or(*(where & rounds_to(*both.xreplace(roots)) for where, roots in cases))
    if both.has(sp.I):
        return sp.And(*map(rounds_to, derived.as_real_imag(), printed.as_real_imag()))
    ends = product(*((exact(d) - _half_unit(d), exact(d) + _half_unit(d)) for d in decimals))
    gaps = [exact(printed.xreplace(dict(zip(decimals, end)))) - derived for end in ends]
    return sp.Or(*(gap <= 0 for gap in gaps)) & sp.Or(*(gap >= 0 for gap in gaps))


def _simplest(decimal: sp.Float) -> sp.Rational:
    """A fraction with a small denominator that rounds to `decimal`, or else its own value."""
    value = exact(decimal)
    fractions = (value.limit_denominator(limit) for limit in SMALL_DENOMINATORS)
    return next((f for f in fractions if abs(f - value) <= _half_unit(decimal)), value)


def _half_unit(number: sp.Float) -> sp.Rational:
    digits = repr(float(str(number))) if number._prec == DOUBLE else str(number)
    return sp.S(10) ** Decimal(digits).as_tuple().exponent / 2
