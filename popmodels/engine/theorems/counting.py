"""Counting the positive equilibria, as the roots of one polynomial.

Where a nullcline is linear in y, it gives y as a function of x. Put into the other nullcline, that
leaves a polynomial in x, whose roots are counted by Descartes' rule of signs. A root is simple
just where the Jacobian's determinant is not zero.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import numerator
from ..algebra.polynomials import factor
from ..algebra.typeset import latex, math
from ..solver.prover import nonzero
from .interior import roots, size
from .quadrant import MOST_TERMS, Quadrant

HIGHEST_DEGREE = 6  # the patterns of signs that Z3 must tell apart double with each degree
MOST_WAYS = 2  # to eliminate a species; the longer ones seldom tell more
_STRETCHED = sp.Dummy("z", positive=True)


class Reason(NamedTuple):
    """A condition on the parameters that bounds the number of roots, and why it does."""

    condition: Boolean
    words: str


@dataclass(frozen=True)
class Roots:
    """At each positive equilibrium `gone` is `curve`, and `kept` is a root of `polynomial` between
    `low` and `high`. Where `curve` is positive, each such root gives one."""

    kept: sp.Symbol
    gone: sp.Symbol
    curve: sp.Expr
    polynomial: sp.Expr
    low: sp.Expr = sp.S.Zero
    high: sp.Expr = sp.oo

    @property
    def between(self) -> Boolean:
        if self.high is sp.oo:
            return self.kept > self.low
        return (self.kept > self.low) & (self.kept < self.high)

    @property
    def stretch(self) -> sp.Expr:
        """`kept` in terms of z, so that the interval is z > 0."""
        if self.high is sp.oo:
            return self.low + _STRETCHED
        return (self.low + self.high * _STRETCHED) / (1 + _STRETCHED)

    @cached_property
    def coefficients(self) -> list[sp.Expr]:
        """Those of the polynomial in z, the highest first."""
        top = numerator(factor(self.polynomial.xreplace({self.kept: self.stretch})))
        _, in_z = sp.Poly(top, _STRETCHED).terms_gcd()
        return [factor(c) for c in in_z.all_coeffs()]

    @cached_property
    def discriminant(self) -> sp.Expr | None:
        """Of a quadratic or a cubic, if it is short. It is negative where a root is not real."""
        degree = len(self.coefficients) - 1
        if degree not in (2, 3):
            return None
        letters = sp.symbols(f"c:{degree + 1}")
        general = sp.Poly(letters, _STRETCHED).discriminant()
        found = general.xreplace(dict(zip(letters, self.coefficients)))
        return factor(found) if size(found) <= MOST_TERMS else None

    def at_most(self, count: int, distinct: bool = True) -> list[Reason]:
        """Reasons for at most so many roots. Unless `distinct`, a double one counts as two, and the
        discriminant, which is slow to judge, is left out."""
        degree = len(self.coefficients) - 1
        proper = sp.Or(*map(nonzero, self.coefficients))
        if degree <= count:
            form = f"its degree is at most {degree}" if degree else "it is a constant other than 0"
            return [Reason(proper, form)]
        changes = f"change sign at most {_times(count)}" if count else "never change sign"
        few = proper & ~_changes(self.coefficients, count + 1)
        reasons = [Reason(few, f"the coefficients {changes} (Descartes' rule)")]
        if distinct and self.discriminant is not None:
            words = f"the discriminant {math(self.discriminant)} is"
            if degree - 1 <= count:
                reasons.append(Reason(proper & (self.discriminant <= 0), f"{words} not positive"))
            elif degree - 2 <= count:
                reasons.append(Reason(self.discriminant < 0, f"{words} negative"))
        return reasons

    def at_least(self, count: int) -> list[Reason]:
        """Reasons for at least so many distinct roots, which must be one or more."""
        reasons = []
        if count == 1:
            ends = [self.coefficients[0], self.coefficients[-1]]
            words = "the first and last coefficients differ in sign"
            reasons.append(Reason(_changes(ends, 1), words))
        if self.discriminant is not None:  # where all roots are real, Descartes' rule is exact
            real = self.discriminant >= 0 if count == 1 else self.discriminant > 0
            words = (
                f"the discriminant {math(self.discriminant)} shows all roots to be real, and the "
                f"coefficients change sign at least {_times(count)} (Descartes' rule)"
            )
            reasons.append(Reason(real & _changes(self.coefficients, count), words))
        return reasons

    def fills(self, q: Quadrant) -> bool:
        """Whether each root in the interval is a positive equilibrium."""
        return q.is_smooth(self.curve, self.between) and q.holds(self.curve > 0, self.between)

    def __str__(self) -> str:
        curve = f"${latex(self.gone)} = {latex(self.curve)}$"
        powers = sp.Poly(self.polynomial, self.kept).as_dict().items()
        ordered = sp.Add(*(factor(c) * self.kept**n for (n,), c in powers))
        words = f"At a positive equilibrium {curve}, and {math(self.kept)} is a root of "
        if self.stretch == _STRETCHED:
            return f"{words}{math(ordered)}."
        end = "" if self.high is sp.oo else f" and below {math(self.high)}"
        return (
            f"{words}{math(ordered)} above {math(self.low)}{end}. With "
            f"${latex(self.kept)} = {latex(self.stretch)}$, that is a positive root of the "
            f"polynomial in {math(_STRETCHED)} with the coefficients {math(self.coefficients)}."
        )


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def _changes(coefficients: Sequence[sp.Expr], count: int) -> Boolean:
    """The coefficients change sign at least so many times."""
    patterns = []
    for chosen, first in product(combinations(coefficients, count + 1), (1, -1)):
        patterns.append(sp.And(*(first * (-1) ** i * c > 0 for i, c in enumerate(chosen))))
    return sp.Or(*patterns)


def _unsigned_part(q: Quadrant, expr: sp.Expr) -> sp.Expr:
    """The numerator of `expr`, less the factors that are plainly not zero at positive species."""
    parts = sp.Mul.make_args(numerator(factor(expr)))
    return sp.Mul(*(part for part in parts if part.xreplace(q.present).is_zero is not False))


def _eliminations(q: Quadrant) -> Iterator[Roots]:
    first, second = (_unsigned_part(q, rate) for rate in (q.f, q.g))
    if not (first.is_polynomial(q.x, q.y) and second.is_polynomial(q.x, q.y)):
        return
    for one, other in ((first, second), (second, first)):
        for kept, gone in ((q.x, q.y), (q.y, q.x)):
            slope = factor(one.diff(gone))
            if slope == 0 or slope.has(gone):
                continue
            rest = factor(one.xreplace({gone: sp.S.Zero}))
            if not q.holds(nonzero(slope) | nonzero(rest), kept > 0):
                continue  # the nullcline may hold a whole line
            curve = factor(-rest / slope)
            polynomial = _unsigned_part(q, other.xreplace({gone: curve}))
            if polynomial == 0 or size(polynomial) > MOST_TERMS:
                continue
            if sp.degree(polynomial, kept) <= HIGHEST_DEGREE:
                yield Roots(kept, gone, curve, polynomial)


def _narrowed(q: Quadrant, whole: Roots) -> Roots:
    """The same roots, between any zeros or poles of the curve beyond which it is not positive."""
    kept = whole.kept
    ends = []
    for part in whole.curve.as_numer_denom():
        for end in roots(part, kept):
            if end.is_rational_function() and q.is_smooth(end) and q.holds(end > 0):
                ends.append(end)
    positive = (kept > 0) & (whole.curve > 0)
    high = next((end for end in ends if q.holds(kept < end, positive)), sp.oo)
    lows = (end for end in ends if q.holds((kept > end) & (end < high), positive))
    low = next((end for end in lows if q.holds(end < high)), sp.S.Zero)
    return Roots(kept, whole.gone, whole.curve, whole.polynomial, low, high)


def counts(q: Quadrant) -> Iterator[Roots]:
    """The ways to count the positive equilibria, the simplest first."""
    q.require_smooth()
    found = sorted(_eliminations(q), key=lambda roots: size(roots.polynomial))
    for whole in found[:MOST_WAYS]:
        yield whole
        narrower = _narrowed(q, whole)
        if narrower != whole:
            yield narrower


def any_of(reasons: Sequence[Reason]) -> Boolean:
    """The condition under which one of the reasons applies."""
    return sp.Or(*(reason.condition for reason in reasons))


def explained(q: Quadrant, reasons: Sequence[Reason]) -> str:
    """Words for a reason that always applies, or for several that do between them; or ""."""
    for reason in reasons:
        if q.holds(reason.condition):
            return reason.words
    if len(reasons) > 1 and q.holds(any_of(reasons)):
        return ", or else ".join(reason.words for reason in reasons)
    return ""


def at_most(q: Quadrant, count: int, distinct: bool = True) -> str:
    """Why there are at most so many positive equilibria, or ""."""
    for found in counts(q):
        if words := explained(q, found.at_most(count, distinct)):
            if count == 0:
                return f"{found} Since {words}, no equilibrium has both species positive."
            return f"{found} Since {words}, the positive equilibria number at most {count}."
    return ""


def at_least(q: Quadrant, count: int) -> str:
    """Why there are at least so many positive equilibria, or ""."""
    for found in counts(q):
        words = explained(q, found.at_least(count))
        if words and found.fills(q):
            return (
                f"{found} Each such root has {math(found.gone > 0)}. Since {words}, the positive "
                f"equilibria number at least {count}."
            )
    return ""
