"""Short forms of inequalities in positive symbols."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, permutations
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean
from sympy.polys.rings import PolyElement

from ..algebra.expressions import denominators, numerator
from ..logic.prover import implies, nonzero
from ..models.model import as_text

FINALISTS = 4  # of the forms with the fewest terms, this many are factored, which is slow
SOLVED_BONUS = 4  # a form solved for one parameter wins unless it is this many characters longer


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


def signs(quantities: Sequence[sp.Expr], compare: type, given: Boolean = sp.true) -> Boolean:
    """A short form of "each quantity compares so with zero", for values that satisfy `given`.

    Z3 finds the factors, and pairs of factors, whose sign is fixed. They are divided out.
    """
    kept: list[Boolean] = []
    single: list[Boolean] = []  # the sign of one factor may say it all

    def always(formula: Boolean) -> bool:
        return implies(sp.And(given, *kept), formula)

    for quantity in quantities:
        if always(compare(quantity, 0)):
            continue
        orientation, factors = 1, []
        for factor in sp.Mul.make_args(sp.factor(quantity)):
            base, exponent = factor.as_base_exp()
            if exponent.is_odd and exponent < 0:  # a denominator has the sign of its inverse
                factor = base
                kept += [] if always(nonzero(base)) else [nonzero(base)]
            factors.append(factor)
        for group in [*combinations(factors, 1), *combinations(factors, 2)]:
            for side in (1, -1):
                if set(group) <= set(factors) and always(side * sp.Mul(*group) > 0):
                    orientation *= side
                    factors = [f for f in factors if f not in group]
        single += [balance(sp.expand(s * f), compare) for f in factors if f.is_Add for s in (1, -1)]
        if len(factors) == 1:
            kept.append(balance(sp.expand(orientation * factors[0]), compare))
        else:
            sides = (sp.Mul(*factors), 0)
            relation = compare(*sides[::orientation])
            kept.append(getattr(relation, "canonical", relation))
    for relation in single if len(kept) > 1 else ():
        if implies(given, sp.Equivalent(relation, sp.And(*kept))):
            return essential([relation], given)
    return essential(kept, given)


def fixed_sign(polynomial: sp.Expr) -> int | None:
    """The sign that all the terms of a polynomial share, if they do."""
    found = {sp.sign(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(sp.expand(polynomial))}
    return int(found.pop()) if len(found) == 1 else None


def readable(polynomial: sp.Expr, parameters: Sequence[sp.Symbol]) -> Boolean:
    """`polynomial` > 0, factored or solved for one parameter, whichever is shortest."""
    if (known := fixed_sign(polynomial)) is not None:
        return sp.S(known > 0)
    expanded = sp.expand(polynomial)
    plain = balance(expanded, sp.Gt)
    forms = [plain, sp.Gt(polynomial, 0), sp.Gt(sp.factor(plain.lhs), sp.factor(plain.rhs))]
    for parameter in parameters:
        if sp.degree(expanded, parameter) == 1:
            slope, rest = map(sp.factor, sp.Poly(expanded, parameter).all_coeffs())
            forms.append(balance(slope * parameter + rest, sp.Gt))
            if side := fixed_sign(slope):
                bounds = (tidy(-rest / slope), sp.expand(-rest / slope))
                forms += [(sp.Gt if side > 0 else sp.Lt)(parameter, bound) for bound in bounds]
    forms = [form for form in forms if not (form.rhs.is_Pow and form.rhs.exp < -1)]  # no x^(-2)
    return min(forms, key=lambda form: length(form) - SOLVED_BONUS * (form.lhs in parameters))


def tidy(expr: sp.Expr) -> sp.Expr:
    """A rational function factored, with as few leading minus signs as can be."""
    number, product = sp.factor(expr).as_coeff_Mul()
    powers = dict(factor.as_base_exp() for factor in sp.Mul.make_args(product))
    mixed = [base for base, n in powers.items() if n % 2 and fixed_sign(base) is None]
    for base in mixed:
        if (number < 0) if base == mixed[-1] else as_text(base).startswith("-"):
            number, powers[-base] = -number, powers.pop(base)
    return sp.Mul(number, *(base**n for base, n in powers.items()))


class Constraints:
    """Polynomial equations among positive symbols, used to shorten inequalities.

    Every step is exact and keeps the sign. An equation is solved for a symbol whose coefficient
    has a known sign, the solution is substituted, and factors of known sign are divided out. A sign
    is known if all terms share it, or if a positive symbol equals that factor times known ones.
    """

    def __init__(self, equations: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> None:
        self.ring = sp.ring(symbols, sp.ZZ)[0]
        self.equations = [self.ring(numerator(e)) for e in equations if e != 0]
        self.positive: list[PolyElement] = list(self.ring.gens)
        for equation in self.equations:
            for _, top, bottom in self._solutions(equation):
                self._learn(bottom)
                self._learn(top)

    def positive_if(self, quantity: sp.Expr, parameters: Sequence[sp.Symbol]) -> Boolean:
        """The shortest condition found that is equivalent to `quantity` > 0."""
        top, bottom = (self.ring(e) for e in sp.together(quantity).as_numer_denom())
        for divisor in denominators(quantity):
            if fixed_sign(divisor):
                self._learn(self.ring(divisor * fixed_sign(divisor)))
        start = self._strip(top) * self._strip(bottom)
        forms = {start}
        for equations in permutations(self.equations):
            forms.update(self._reductions(start, equations))
        for form in forms:
            if known := _shared_sign(form):
                return sp.S(known > 0)
        ranked = sorted(forms, key=lambda f: (len(f), sum(map(sum, f.monoms())), f.terms()))
        found = [readable(self._unknown_part(form), parameters) for form in ranked[:FINALISTS]]
        return min(found, key=lambda relation: (length(relation), len(relation.free_symbols)))

    def _reductions(
        self, form: PolyElement, equations: Sequence[PolyElement]
    ) -> Iterator[PolyElement]:
        """`form` after each way to eliminate one symbol by each of the first few equations."""
        for solution in self._solutions(equations[0]) if equations else ():
            reduced, *rest = (self._substitute(e, *solution) for e in (form, *equations[1:]))
            yield reduced
            yield from self._reductions(reduced, rest)

    def _solutions(self, equation: PolyElement) -> Iterator[tuple[PolyElement, ...]]:
        """Each (symbol, top, bottom) with symbol = top/bottom and bottom > 0."""
        for symbol in self.ring.gens:
            if equation.degree(symbol) == 1:
                slope = equation.diff(symbol)
                if side := _shared_sign(self._strip(slope)):
                    yield symbol, (slope * symbol - equation) * side, slope * side

    def _substitute(
        self, form: PolyElement, symbol: PolyElement, top: PolyElement, bottom: PolyElement
    ) -> PolyElement:
        """`form` at symbol = top/bottom, by Horner's rule with the denominator cleared."""
        if form.degree(symbol) < 1:
            return form
        degree, result = form.degree(symbol), self.ring.zero
        for k in range(degree + 1):
            result = result * top + form.coeff_wrt(symbol, degree - k) * bottom**k
        return self._strip(result)

    def _strip(self, form: PolyElement) -> PolyElement:
        for factor in self.positive:
            while form and not (division := divmod(form, factor))[1]:
                form = division[0]
        return form.primitive()[1] if form else form

    def _learn(self, positive: PolyElement) -> None:
        """Record the factors of a positive polynomial whose signs follow."""
        for factor, _ in self._strip(positive).factor_list()[1]:
            if side := _shared_sign(factor):
                self.positive.append(factor * side)
        if not (rest := self._strip(positive)).is_ground:
            self.positive.append(rest)

    def _unknown_part(self, form: PolyElement) -> sp.Expr:
        constant, factors = form.factor_list()
        unknown = (_shared_sign(f) ** n or f.as_expr() ** n for f, n in factors)
        return sp.sign(constant) * sp.Mul(*unknown)


def _shared_sign(form: PolyElement) -> int:
    """1 or -1 if all the coefficients have that sign, and otherwise 0."""
    found = {1 if coefficient > 0 else -1 for coefficient in form.values()}
    return found.pop() if len(found) == 1 else 0
