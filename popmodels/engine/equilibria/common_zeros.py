"""The common zeros of two polynomials, exactly and completely."""

from dataclasses import dataclass
from functools import reduce
from itertools import chain, count, product

import sympy as sp

from ..algebra.expressions import Undecided, denominators
from ..algebra.polynomials import Polynomial, Ring, coefficients, irreducibles
from ..model.model import Model

z = sp.Dummy("z")  # the coordinate that is kept
w = sp.Dummy("w")  # the one that is eliminated
Species = tuple[sp.Symbol, sp.Symbol]
# No clock can stop FLINT, so the work is bounded beforehand by the most zeros that the degrees
# allow. Each parameter makes it far more. The zoo's models have at most 24, in symbols too.
MOST_ZEROS = {0: 400, 1: 100}
MOST_ZEROS_IN_SYMBOLS = 40


@dataclass(frozen=True)
class Family:
    """The points `point`(z), one for each root z of an irreducible polynomial, complex or real."""

    polynomial: sp.Poly
    point: tuple[sp.Expr, sp.Expr]

    def at_root(self, root: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The point for one root of the polynomial."""
        x, y = (coordinate.xreplace({z: root}) for coordinate in self.point)
        return x, y

    def annuls(self, expr: sp.Expr, species: Species) -> bool:
        """Whether `expr` is zero on the family for all values of the parameters."""
        _, top, own = self._along(expr, species)
        return bool(top % own == 0)

    def resultant(self, expr: sp.Expr, species: Species) -> sp.Expr:
        """A polynomial in the parameters that is zero wherever `expr` is, at one of the points."""
        ring, top, own = self._along(expr, species)
        return ring.expr(own.resultant(top, 0))

    def _along(self, expr: sp.Expr, species: Species) -> tuple[Ring, Polynomial, Polynomial]:
        """A ring, and in it the numerator of `expr` on the family and the family's polynomial."""
        own = self.polynomial.as_expr()
        ring = Ring(expr, own, *self.point, first=[z])
        top, _ = ring.quotient(expr, dict(zip(species, self.point)))
        return ring, top, ring(own)


def shared_factors(model: Model) -> list[sp.Expr]:
    """The factors on which both rates vanish: curves of equilibria, where they are real."""
    first, second = model.factors
    if 0 in first or 0 in second:
        return [factor for factor in first + second if factor != 0] or [sp.S.Zero]
    return [factor for factor in first if factor in second or -factor in second]


def own_factors(model: Model) -> list[list[sp.Expr]]:
    """For each rate, the factors that the other lacks. Isolated equilibria lie on one of each."""
    shared = shared_factors(model)
    excluded = {sp.S.Zero, *shared, *(-factor for factor in shared)}
    return [[f for f in factors if f not in excluded] for factors in model.factors]


def families(model: Model) -> list[Family]:
    """Every equilibrium of a rational model that lies on no shared factor.

    With parameters, the answer holds for all their values but a set of measure zero.
    """
    excluded = shared_factors(model) + denominators(sp.Tuple(*model.rates))
    first, second = own_factors(model)
    found = []
    for i, j in product(range(len(first)), range(len(second))):
        seen = first[:i] + second[:j]  # a point on an earlier factor has been found already
        for family in intersect(first[i], second[j], model.species):
            if not any(family.annuls(e, model.species) for e in excluded + seen):
                found.append(family)
    return found


def intersect(p: sp.Expr, q: sp.Expr, species: Species) -> list[Family]:
    """The common zeros of two polynomials without a common factor.

    z is the species that gives the shorter polynomials. If two zeros share their x, and two their
    y, it is x + k y: only finitely many k can fail.
    """
    x, y = species
    others = (p.free_symbols | q.free_symbols) - {x, y}
    zeros = sp.total_degree(p, x, y) * sp.total_degree(q, x, y)
    if zeros > MOST_ZEROS.get(len(others), MOST_ZEROS_IN_SYMBOLS):
        raise Undecided(f"the nullclines may meet in {zeros} points, too many to find exactly")
    plain = (_eliminate(p, q, {x: z, y: w}), _eliminate(p, q, {x: w, y: z}))
    found = sorted((f for f in plain if f is not None), key=_size)
    sheared = (_eliminate(p, q, {x: z - k * w, y: w}) for k in count(1))
    return next(f for f in chain(found, sheared) if f is not None)


def _size(found: list[Family]) -> int:
    return sum(len(sp.Add.make_args(c)) for family in found for c in family.polynomial.coeffs())


def _eliminate(p: sp.Expr, q: sp.Expr, at: dict[sp.Symbol, sp.Expr]) -> list[Family] | None:
    """The resultant gives z at every zero, and Euclid's algorithm then w. None if z does not."""
    ring = Ring(p, q, first=[z, w])
    one, _ = ring.quotient(p, at)
    other, _ = ring.quotient(q, at)
    _, factors = irreducibles(one.resultant(other, 1))
    found = []
    for own, _ in factors:
        if own.degrees()[0] <= 0:
            continue
        divisor = _gcd(one, other, own)
        n = divisor.degrees()[1]
        if n <= 0:
            continue
        # If z determines w, the divisor is a power of n lead w + second, up to a factor.
        lead, second, *_ = coefficients(divisor, 1)
        power = (n * lead * ring.gens[w] + second) ** n
        if (n**n * lead ** (n - 1) * divisor - power) % own:
            return None
        terms = [ring.expr(c) for c in coefficients(own, 0)]
        place = {w: -ring.expr(second) / ring.expr(n * lead)}
        if len(terms) == 2:
            place[z] = -terms[1] / terms[0]
        x, y = (ring.factored(*ring.quotient(c, place)) for c in at.values())
        found.append(Family(sp.Poly.from_list(terms, z), (x, y)))
    return found


def _gcd(a: Polynomial, b: Polynomial, own: Polynomial) -> Polynomial:
    """The gcd of two polynomials in w, where z is a root of `own`."""
    a = _trimmed(a, own)
    b = _trimmed(b, own)
    while b != 0:
        while (gap := a.degrees()[1] - b.degrees()[1]) >= 0:
            shifted = b * b.context().gen(1) ** gap
            a = _trimmed(a * coefficients(b, 1)[0] - shifted * coefficients(a, 1)[0], own)
        a, b = b, a
    return a


def _trimmed(a: Polynomial, own: Polynomial) -> Polynomial:
    """`a` without the coefficients that are zero at the roots of `own`, or a factor of the rest."""
    terms = reversed(coefficients(a, 1))
    kept = {n: c for n, c in enumerate(terms) if c % own != 0}
    zero = a.context().constant(0)
    common = reduce(lambda c, d: c.gcd(d), kept.values(), zero)
    return sum((c / common * a.context().gen(1) ** n for n, c in kept.items()), zero)
