"""Polynomials and their quotients on FLINT, from SymPy's expressions and back to them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from math import prod
from typing import Any

import flint
import sympy as sp

from .expressions import Undecided, numerator

Polynomial = Any  # a flint.fmpz_mpoly
Quotient = tuple[Polynomial, Polynomial]
MOST_TERMS = 500_000  # in a product: no clock can stop FLINT, so its work is bounded beforehand


class Ring:
    """Polynomials with whole coefficients in the symbols of some expressions, `first` ones first.

    A term that is not rational, such as exp(x) or √2, counts as one more symbol.
    """

    def __init__(self, *exprs: sp.Expr, first: Sequence[sp.Expr] = ()) -> None:
        others = {term for expr in exprs for term in _generators(expr)} - set(first)
        self.symbols = (*first, *sp.ordered(others, sp.default_sort_key, default=False))
        self.context = flint.fmpz_mpoly_ctx.get(("v", len(self.symbols) or 1), "lex")
        self.gens = dict(zip(self.symbols, self.context.gens()))
        self.one = self.context.constant(1)

    def quotient(self, expr: sp.Expr, at: Mapping[sp.Symbol, sp.Expr] | None = None) -> Quotient:
        """`expr` in lowest terms, with the formulas of `at` in place of their symbols."""
        if at and expr in at:
            return self.quotient(at[expr], at)
        if expr.is_Rational:
            return self.one * expr.p, self.one * expr.q
        if expr in self.gens:
            return self.gens[expr], self.one
        if expr.is_Pow:
            return self._power(expr, at)
        combine = _add if expr.is_Add else _multiply
        return reduce(combine, (self.quotient(part, at) for part in expr.args))

    def _power(self, power: sp.Pow, at: Mapping[sp.Symbol, sp.Expr] | None) -> Quotient:
        top, bottom = self.quotient(power.base, at)
        if power.exp < 0:
            top, bottom = bottom, top
        if bottom == 0:
            raise ZeroDivisionError(f"{power} has no value")
        result = self.one, self.one
        for _ in range(abs(power.exp.p)):  # one at a time, to be stopped at MOST_TERMS
            result = _multiply(result, (top, bottom))
        return result

    def __call__(self, expr: sp.Expr) -> Polynomial:
        """The numerator of `expr`, over a denominator whose first term is positive."""
        return self.quotient(expr)[0]

    def expr(self, polynomial: Polynomial) -> sp.Expr:
        """A polynomial of this ring as SymPy's expression."""
        terms = []
        for exponents, coefficient in polynomial.terms():
            powers = (symbol ** int(n) for symbol, n in zip(self.symbols, exponents) if n)
            terms.append(sp.Mul(int(coefficient), *powers))
        return sp.Add(*terms)

    def factors(self, top: Polynomial, bottom: Polynomial) -> tuple[sp.Rational, dict[Any, int]]:
        """The number in front of top/bottom, and each irreducible factor with its exponent."""
        top_number, above = irreducibles(top)
        bottom_number, below = irreducibles(bottom)
        powers = [(self.expr(part), n) for part, n in above]
        powers += [(self.expr(part), -n) for part, n in below]
        return sp.Rational(top_number, bottom_number), gathered(powers)

    def factored(self, top: Polynomial, bottom: Polynomial) -> sp.Expr:
        """top/bottom as a product of powers of irreducible polynomials."""
        return multiplied(*self.factors(top, bottom))


def gathered(powers: Iterable[tuple[sp.Expr, Any]]) -> dict[sp.Expr, Any]:
    """The total exponent of each base in a product of powers.

    A base can come twice: SymPy keeps K^q K apart, and FLINT does not know that √2 √2 = 2.
    """
    exponents: dict[sp.Expr, Any] = {}
    for base, exponent in powers:
        exponents[base] = exponents.get(base, 0) + exponent
    return exponents


def multiplied(number: sp.Expr, powers: Mapping[sp.Expr, Any]) -> sp.Expr:
    """`number` times each base to its exponent. SymPy alone would multiply 2 (a + b) out."""
    product = sp.Mul(*(base**n for base, n in powers.items()))
    if product.is_Add and abs(number) != 1:
        return sp.Mul(number, product, evaluate=False)
    return sp.Mul(number, product)


def _generators(expr: sp.Expr) -> Iterator[sp.Expr]:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        for part in expr.args:
            yield from _generators(part)
    elif not expr.is_Rational:
        yield expr


def _times(a: Polynomial, b: Polynomial) -> Polynomial:
    pairs = len(a) * len(b)
    if pairs > MOST_TERMS and _monomials_of_product(a, b) > MOST_TERMS:
        raise Undecided(f"a polynomial would pass the limit of {MOST_TERMS:,} terms")
    return a * b


def _monomials_of_product(a: Polynomial, b: Polynomial) -> int:
    return prod(m + n + 1 for m, n in zip(a.degrees(), b.degrees()))


def _lowest(top: Polynomial, bottom: Polynomial) -> Quotient:
    common = top.gcd(bottom)
    if bottom.leading_coefficient() < 0:
        common = -common
    return top / common, bottom / common


def _multiply(u: Quotient, v: Quotient) -> Quotient:
    return _lowest(_times(u[0], v[0]), _times(u[1], v[1]))


def _add(u: Quotient, v: Quotient) -> Quotient:
    if u[1] == v[1]:
        return _lowest(u[0] + v[0], u[1])
    return _lowest(_times(u[0], v[1]) + _times(v[0], u[1]), _times(u[1], v[1]))


def irreducibles(polynomial: Polynomial) -> tuple[int, list[tuple[Polynomial, int]]]:
    """A whole number, and the factors with their exponents. Each begins with a positive term."""
    # Over the integers, python-flint 0.9 overflows as it sorts factors with large coefficients.
    number, factors = flint.fmpq_mpoly(polynomial).factor()
    whole = polynomial.context().from_dict
    return int(number), [(whole({m: c.p for m, c in f.terms()}), n) for f, n in factors]


def coefficients(polynomial: Polynomial, index: int) -> list[Polynomial]:
    """Those of the powers of the ring's symbol number `index`, the highest first."""
    symbol = polynomial.context().gen(index)
    found = []
    while polynomial != 0:
        polynomial, rest = divmod(polynomial, symbol)
        found.append(rest)
    return found[::-1]


@lru_cache(maxsize=4096)
def factor(expr: sp.Expr) -> sp.Expr:
    """`expr` as a product of powers of irreducible polynomials."""
    ring = Ring(expr)
    return ring.factored(*ring.quotient(expr))


def cancel(expr: sp.Expr) -> sp.Expr:
    """`expr` as one quotient of expanded polynomials, in lowest terms."""
    ring = Ring(expr)
    top, bottom = map(ring.expr, ring.quotient(expr))
    return top / bottom


def vanishes(expr: sp.Expr) -> bool:
    """Whether expansion shows `expr` to be identically zero."""
    top = numerator(expr)
    ring = Ring(top)
    polynomial = ring(top)
    if polynomial == 0:
        return True
    if all(symbol.is_Symbol for symbol in ring.symbols):
        return False
    return sp.expand(ring.expr(polynomial)) == 0  # SymPy knows that √2 √2 = 2
