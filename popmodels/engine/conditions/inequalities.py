"""Short forms of inequalities in positive symbols."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.polynomials import Polynomial, Ring, cancel, factor, gathered, multiplied
from ..algebra.starred import stem
from ..model.model import as_text
from ..solver.prover import implies

_NAME = re.compile(r"[^\W\d]\w*")
MOST_REARRANGED = 30  # terms; no arrangement of more would be short


def length(formula: Any) -> int:
    """The number of characters in a formula, without spaces and with one for each name."""
    return len(_NAME.sub("a", as_text(formula)).replace(" ", ""))


def in_words(condition: Boolean, typeset: Callable[[Any], str] = as_text) -> str:
    """The word "always", the word "never", or "if" and the condition."""
    if condition is sp.true:
        return "always"
    if condition is sp.false:
        return "never"
    return f"if {typeset(condition)}"


def balance(quantity: sp.Expr, compare: Callable[..., Boolean]) -> Boolean:
    """The comparison of a sum with zero, with its negative terms moved across."""
    terms = sp.Add.make_args(quantity)
    negative = sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
    return compare(quantity - negative, -negative)


def essential(relations: Sequence[Boolean], given: Boolean) -> Boolean:
    """All the relations at once, less those that follow from `given` and the others."""
    kept = list(relations)
    for relation in relations:
        others = (other for other in kept if other != relation)
        if implies(sp.And(given, *others), relation):
            kept.remove(relation)
    if kept and implies(given, sp.Not(sp.And(*kept))):
        return sp.false
    return sp.And(*kept)


def fixed_sign(formula: sp.Expr) -> int:
    """1 or -1 if the signs of its terms show the sign of a formula, and otherwise 0."""
    ring = Ring(formula)
    top, bottom = ring.quotient(formula)
    return shared_sign(ring, top) * shared_sign(ring, bottom)


def shared_sign(ring: Ring, form: Polynomial) -> int:
    """1 or -1 if all the terms of a polynomial have that sign, and otherwise 0."""
    unsigned = [i for i, symbol in enumerate(ring.symbols) if not is_never_negative(symbol)]
    if any(powers[i] % 2 for powers in form.monoms() for i in unsigned):
        return 0
    signs = {1 if coefficient > 0 else -1 for coefficient in form.coeffs()}
    return signs.pop() if len(signs) == 1 else 0


def is_never_negative(term: sp.Expr) -> bool:
    """A root is not, where it is real. Nor is another power, unless its exponent is an integer."""
    return bool(term.is_nonnegative or (term.is_Pow and not term.exp.is_integer))


@lru_cache(maxsize=1024)
def readable(polynomial: sp.Expr) -> Boolean:
    """`polynomial` > 0 with the fewest symbols: factored, or gathered or solved for a parameter.

    As in the papers, only a condition in x* and y* is solved at the price of a fraction.
    """
    expanded = cancel(polynomial)
    plain = balance(expanded, greater)
    if len(sp.Add.make_args(expanded)) > MOST_REARRANGED:
        return plain
    forms = [plain, greater(polynomial, 0), greater(tidy(plain.gts), tidy(plain.lts))]
    parameters = [s for s in sp.ordered(expanded.free_symbols) if not stem(s)]
    has_stars = len(parameters) < len(expanded.free_symbols)
    for parameter in parameters:
        forms += _arranged_for(parameter, expanded, has_stars)

    def cost(form: Boolean) -> tuple[int, ...]:
        symbols = form.count(sp.Symbol)
        if form.lhs in parameters and not form.rhs.has(form.lhs):
            symbols -= 1  # it is solved for that parameter, which is worth one symbol
        minus_signs = sum(as_text(side).startswith("-") for side in form.args)
        return symbols, minus_signs, length(form)

    return min(forms, key=cost)


def _arranged_for(parameter: sp.Symbol, expr: sp.Expr, with_fraction: bool) -> Iterator[Boolean]:
    """Forms of `expr` > 0 that have `parameter` on one side only, if `expr` is linear in it."""
    slope = expr.diff(parameter)
    if slope.has(parameter):
        return
    rest = cancel(expr - slope * parameter)
    if rest.has(parameter):
        return
    yield greater(tidy(slope * parameter), tidy(-rest))
    yield greater(tidy(rest), tidy(-slope * parameter))
    side = fixed_sign(slope)
    if side and (with_fraction or slope.is_Number):
        compare = sp.Gt if side > 0 else sp.Lt
        yield compare(parameter, tidy(-rest / slope), evaluate=False)
        yield compare(parameter, sp.expand(-rest / slope), evaluate=False)


def greater(left: sp.Expr, right: sp.Expr) -> Boolean:
    """`left` > `right`, turned round if that puts a number last or a lone symbol first."""
    solved_for_right = sp.S(right).is_Symbol and not left.is_Symbol and not left.has(right)
    if left.is_number or solved_for_right:
        return sp.Lt(right, left, evaluate=False)
    return sp.Gt(left, right, evaluate=False)


def tidy(expr: sp.Expr) -> sp.Expr:
    """A formula factored, with as few leading minus signs as can be."""
    number, product = factor(expr).as_coeff_Mul()
    powers = gathered(part.as_base_exp() for part in sp.Mul.make_args(product))
    mixed = [base for base, n in powers.items() if n.is_odd and not fixed_sign(base)]
    turned = [base for base in mixed[:-1] if as_text(base).startswith("-")]
    if mixed and number * (-1) ** len(turned) < 0:  # the last one takes the sign that is left
        turned.append(mixed[-1])
    signed = gathered((-base if base in turned else base, n) for base, n in powers.items())
    return multiplied(number * (-1) ** len(turned), signed)
