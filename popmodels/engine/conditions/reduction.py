"""An inequality at an equilibrium, shortened by the equilibrium's own equations."""

from collections.abc import Iterator, Sequence
from itertools import permutations

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import denominators
from ..algebra.polynomials import Polynomial, Ring, coefficients, irreducibles
from .inequalities import fixed_sign, length, readable, shared_sign

FINALISTS = 4  # of the forms with the fewest terms, this many are rearranged, which is slow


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
            if known := shared_sign(self.ring, form):
                return sp.S(known > 0)
        ranked = sorted(forms, key=_size)
        found = [readable(self._unknown_part(form)) for form in ranked[:FINALISTS]]
        return min(found, key=lambda relation: (length(relation), len(relation.free_symbols)))

    def _reductions(
        self, form: Polynomial, equations: Sequence[Polynomial]
    ) -> Iterator[Polynomial]:
        """`form` after each way to eliminate one symbol by each of the first few equations."""
        if not equations:
            return
        for solution in self._solutions(equations[0]):
            reduced, *rest = (self._substitute(e, *solution) for e in (form, *equations[1:]))
            yield reduced
            yield from self._reductions(reduced, rest)

    def _solutions(self, equation: Polynomial) -> Iterator[tuple[int, Polynomial, Polynomial]]:
        """Each (index, top, bottom) such that that symbol is top/bottom, and bottom > 0."""
        for index, degree in enumerate(equation.degrees()):
            if degree == 1:
                slope, rest = coefficients(equation, index)
                if side := shared_sign(self.ring, self._strip(slope)):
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
        """`form` without its factors that are known to be positive."""
        if form == 0:
            return form
        for known in self.positive:
            while form % known == 0:
                form /= known
        return form / abs(form.content())

    def _learn(self, positive: Polynomial) -> None:
        """Record the factors of a positive polynomial whose signs follow."""
        for part, _ in irreducibles(self._strip(positive))[1]:
            if side := shared_sign(self.ring, part):
                self.positive.append(part * side)
        rest = self._strip(positive)
        if not rest.is_constant():
            self.positive.append(rest)

    def _unknown_part(self, form: Polynomial) -> sp.Expr:
        """A product with the sign of `form`, of those of its factors whose signs are not known."""
        constant, parts = irreducibles(form)
        odd = [part for part, exponent in parts if exponent % 2]
        unknown = (shared_sign(self.ring, part) or self.ring.expr(part) for part in odd)
        return sp.sign(constant) * sp.Mul(*unknown)


def _size(form: Polynomial) -> tuple[int, int]:
    """The number of terms, and the sum of their degrees."""
    return len(form), sum(sum(powers) for powers in form.monoms())
