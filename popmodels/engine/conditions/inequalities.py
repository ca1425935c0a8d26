"""Short forms of inequalities in positive symbols."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import permutations
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import denominators
from ..algebra.polynomials import (
    Polynomial,
    Ring,
    cancel,
    coefficients,
    factor,
    gathered,
    irreducibles,
    multiplied,
)
from ..model.model import as_text
from ..solver.prover import implies

STARRED = "_star"  # ends the name of an equilibrium's coordinate
FINALISTS = 4  # of the forms with the fewest terms, this many are rearranged, which is slow
MOST_REARRANGED = 30  # terms; no arrangement of more would be short


def length(formula: Any) -> int:
    """The number of characters in a formula, without spaces and with one for each name."""
    return len(re.sub(r"[^\W\d]\w*", "a", as_text(formula)).replace(" ", ""))


def in_words(condition: Boolean, typeset: Callable[[Any], str] = as_text) -> str:
    """The word "always", the word "never", or "if" and the condition."""
    return {sp.true: "always", sp.false: "never"}.get(condition) or f"if {typeset(condition)}"


def balance(quantity: sp.Expr, compare: Callable[..., Boolean]) -> Boolean:
    """The comparison of a sum with zero, with its negative terms moved across."""
    terms = sp.Add.make_args(quantity)
    negative = sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
    return compare(quantity - negative, -negative)


def essential(relations: Sequence[Boolean], given: Boolean) -> Boolean:
    """All the relations at once, less those that follow from `given` and the others."""
    kept = list(relations)
    for relation in relations:
        if implies(sp.And(given, *(other for other in kept if other != relation)), relation):
            kept.remove(relation)
    return sp.false if kept and implies(given, sp.Not(sp.And(*kept))) else sp.And(*kept)


def fixed_sign(formula: sp.Expr) -> int:
    """1 or -1 if the signs of its terms show the sign of a formula, and otherwise 0."""
    ring = Ring(formula)
    top, bottom = ring.quotient(formula)
    return _shared_sign(ring, top) * _shared_sign(ring, bottom)


def _shared_sign(ring: Ring, form: Polynomial) -> int:
    """1 or -1 if all the terms of a polynomial have that sign, and otherwise 0."""
    unsigned = [i for i, symbol in enumerate(ring.symbols) if not _is_never_negative(symbol)]
    if any(powers[i] % 2 for powers in form.monoms() for i in unsigned):
        return 0
    signs = {1 if coefficient > 0 else -1 for coefficient in form.coeffs()}
    return signs.pop() if len(signs) == 1 else 0


def _is_never_negative(term: sp.Expr) -> bool:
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
    parameters = [s for s in sp.ordered(expanded.free_symbols) if STARRED not in s.name]
    starred = len(parameters) < len(expanded.free_symbols)
    for parameter in parameters:
        slope = expanded.diff(parameter)
        if not (
            slope.has(parameter) or (rest := cancel(expanded - slope * parameter)).has(parameter)
        ):
            forms.append(greater(tidy(slope * parameter), tidy(-rest)))
            forms.append(greater(tidy(rest), tidy(-slope * parameter)))
            if (side := fixed_sign(slope)) and (starred or slope.is_Number):
                bounds = (tidy(-rest / slope), sp.expand(-rest / slope))
                forms += [
                    (sp.Gt if side > 0 else sp.Lt)(parameter, b, evaluate=False) for b in bounds
                ]

    def cost(form: Boolean) -> tuple[int, ...]:
        symbols = form.count(sp.Symbol) - (form.lhs in parameters and not form.rhs.has(form.lhs))
        return symbols, sum(as_text(side).startswith("-") for side in form.args), length(form)

    return min(forms, key=cost)


def greater(left: sp.Expr, right: sp.Expr) -> Boolean:
    """`left` > `right`, turned round if that puts a number last or a lone symbol first."""
    turned = left.is_number or (sp.S(right).is_Symbol and not (left.is_Symbol or left.has(right)))
    return sp.Lt(right, left, evaluate=False) if turned else sp.Gt(left, right, evaluate=False)


def tidy(expr: sp.Expr) -> sp.Expr:
    """A rational function factored, with as few leading minus signs as can be."""
    number, product = factor(expr).as_coeff_Mul()
    powers = gathered(part.as_base_exp() for part in sp.Mul.make_args(product))
    mixed = [base for base, n in powers.items() if n.is_odd and not fixed_sign(base)]
    turned = [base for base in mixed[:-1] if as_text(base).startswith("-")]
    if mixed and number * (-1) ** len(turned) < 0:  # the last one takes the sign that is left
        turned.append(mixed[-1])
    signed = gathered((-base if base in turned else base, n) for base, n in powers.items())
    return multiplied(number * (-1) ** len(turned), signed)


class Constraints:
    """Polynomial equations, used to shorten inequalities.

    Every step is exact and keeps the sign. An equation is solved for a symbol whose coefficient
    has a known sign, the solution is substituted, and factors of known sign are divided out. A sign
    is known if all terms share it, or if a positive symbol equals that factor times known ones.
    """

    def __init__(self, equations: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> None:
        self.ring = Ring(first=symbols)
        self.equations = [self.ring(e) for e in equations if e != 0]
        self.positive = [gen for symbol, gen in self.ring.gens.items() if symbol.is_positive]
        for equation in self.equations:
            for index, top, bottom in self._solutions(equation):
                self._learn(bottom)
                if symbols[index].is_positive:
                    self._learn(top)

    def positive_if(self, quantity: sp.Expr) -> Boolean:
        """The shortest condition found that is equivalent to `quantity` > 0."""
        for divisor in denominators(quantity):
            if side := fixed_sign(divisor):
                self._learn(self.ring(divisor * side))
        top, bottom = map(self._strip, self.ring.quotient(quantity))
        forms = [top * bottom]
        for equations in permutations(self.equations):
            forms += self._reductions(forms[0], equations)
        for form in forms:
            if known := _shared_sign(self.ring, form):
                return sp.S(known > 0)
        ranked = sorted(forms, key=lambda f: (len(f), sum(map(sum, f.monoms()))))
        found = [readable(self._unknown_part(form)) for form in ranked[:FINALISTS]]
        return min(found, key=lambda relation: (length(relation), len(relation.free_symbols)))

    def _reductions(
        self, form: Polynomial, equations: Sequence[Polynomial]
    ) -> Iterator[Polynomial]:
        """`form` after each way to eliminate one symbol by each of the first few equations."""
        for solution in self._solutions(equations[0]) if equations else ():
            reduced, *rest = (self._substitute(e, *solution) for e in (form, *equations[1:]))
            yield reduced
            yield from self._reductions(reduced, rest)

    def _solutions(self, equation: Polynomial) -> Iterator[tuple[int, Polynomial, Polynomial]]:
        """Each (index, top, bottom) such that that symbol is top/bottom, and bottom > 0."""
        for index, degree in enumerate(equation.degrees()):
            if degree == 1:
                slope, rest = coefficients(equation, index)
                if side := _shared_sign(self.ring, self._strip(slope)):
                    yield index, -rest * side, slope * side

    def _substitute(
        self, form: Polynomial, index: int, top: Polynomial, bottom: Polynomial
    ) -> Polynomial:
        """`form` with top/bottom for a symbol, by Horner's rule with the denominator cleared."""
        result = 0 * form
        for k, coefficient in enumerate(coefficients(form, index)):
            result = result * top + coefficient * bottom**k
        return self._strip(result)

    def _strip(self, form: Polynomial) -> Polynomial:
        for known in self.positive:
            while form and not form % known:
                form /= known
        return form / abs(form.content()) if form else form

    def _learn(self, positive: Polynomial) -> None:
        """Record the factors of a positive polynomial whose signs follow."""
        for part, _ in irreducibles(self._strip(positive))[1]:
            if side := _shared_sign(self.ring, part):
                self.positive.append(part * side)
        if not (rest := self._strip(positive)).is_constant():
            self.positive.append(rest)

    def _unknown_part(self, form: Polynomial) -> sp.Expr:
        constant, parts = irreducibles(form)
        unknown = (_shared_sign(self.ring, f) or self.ring.expr(f) for f, n in parts if n % 2)
        return sp.sign(constant) * sp.Mul(*unknown)
