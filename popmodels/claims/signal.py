"""One combination of linearized perturbations over time, and claims about how it behaves.

Any fixed combination d(t) of the two perturbations is a sum of two exponentials:

    (λ1 − λ2) d(t) = (d'(0) − λ2 d(0)) exp(λ1 t) − (d'(0) − λ1 d(0)) exp(λ2 t).

It therefore has at most one zero, and ends with the sign of d'(0) − λ d(0), where λ is the smaller
eigenvalue. If the eigenvalues coincide, d(t) = (d(0) + (d'(0) − λ d(0)) t) exp(λ t) and the same
rule holds. That makes every claim about who leads a statement of algebra.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import denominators, determinant
from ..engine.algebra.polynomials import vanishes
from ..engine.algebra.typeset import math
from ..engine.solver.domain import nonzero, zero
from ..engine.solver.prover import holds_at
from .formulas import holds, t
from .matrix_claims import are_eigenvalues
from .parts import Claim, Part

NOISE = 1e-9  # relative to the start: what rounding leaves of a signal at the time of its zero


class _Course(sp.Function):
    """A signal's formula, put off until its symbols have values: the eigenvalues may coincide."""

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        start, slope, one, other = args
        known = all(arg.is_number for arg in args)
        return Signal(t, start, slope, (one, other)).formula if known else None


@dataclass(frozen=True)
class Signal:
    """One combination of the perturbations. Subtract two to get the lead of one over the other."""

    name: sp.Expr
    start: sp.Expr
    slope: sp.Expr
    rates: tuple[sp.Expr, sp.Expr]
    matrix: sp.ImmutableMatrix | None = None  # of the system that it comes from
    terms: tuple["Signal", ...] = ()  # of a lead: the one ahead when it is positive, and the other

    def __sub__(self, other: "Signal") -> "Signal":
        name = sp.Add(self.name, -other.name, evaluate=False)
        start = self.start - other.start
        slope = self.slope - other.slope
        return replace(self, name=name, start=start, slope=slope, terms=(self, other))

    def __neg__(self) -> "Signal":
        terms = self.terms[::-1]
        return replace(self, name=-self.name, start=-self.start, slope=-self.slope, terms=terms)

    @property
    def derivative(self) -> "Signal":
        """The signal's rate of change."""
        one, other = self.rates
        name = sp.Symbol(f"{sp.latex(self.name)}'")
        curvature = (one + other) * self.slope - one * other * self.start
        return Signal(name, self.slope, curvature, self.rates, self.matrix)

    @cached_property
    def weights(self) -> tuple[sp.Expr, sp.Expr]:
        """d'(0) − λ2 d(0) and d'(0) − λ1 d(0), as in the module's formula."""
        one, other = (sp.factor(self.slope - rate * self.start) for rate in self.rates[::-1])
        return one, other

    @cached_property
    def formula(self) -> sp.Expr:
        """The signal as a function of t. With symbols, for eigenvalues that differ."""
        one, other = self.rates
        a, b = self.weights
        if vanishes(one - other):
            return (self.start + a * t) * sp.exp(one * t)
        first = sp.factor(a / (one - other)) * sp.exp(one * t)
        second = sp.factor(b / (other - one)) * sp.exp(other * t)
        return first + second

    @property
    def zero_time(self) -> sp.Expr:
        """The time of its zero, if it has one. With symbols, for eigenvalues that differ."""
        one, other = self.rates
        a, b = self.weights
        if vanishes(one - other):
            return -self.start / a
        ratio = sp.factor(b / a)
        gap = sp.factor(one - other)
        # The same time has two forms. Take the one with a positive gap, or else always the same.
        flip = not gap.is_positive and (gap.is_negative or str(1 / ratio) < str(ratio))
        return sp.log(1 / ratio) / sp.factor(-gap) if flip else sp.log(ratio) / gap

    @property
    def _course(self) -> sp.Expr:
        return _Course(self.start, self.slope, *self.rates)

    @property
    def _shown(self) -> list["Signal"]:
        """What a counterexample gives numbers for, in the same order whoever leads."""
        return sorted(self.terms, key=lambda term: str(term.name)) or [self]

    def _dominant(self, test: Any) -> Boolean:
        """`test(weight, rate)` for the term that decides the signal's late behavior."""
        one, other = self.rates
        a, b = self.weights
        cases = []
        orders = [(one >= other, a, one, other), (other > one, b, other, one)]
        for order, weight, fast, slow in orders:
            cases.append(order & nonzero(weight) & test(weight, fast))
            cases.append(order & zero(weight) & test(self.start, slow))
        return sp.Or(*cases)

    def _claim(self, formula: Boolean, words: str, time: sp.Expr | None = None) -> Claim:
        shown = {} if time is None else {"the paper's time": time}
        shown |= {math(signal.name): signal._course for signal in self._shown}
        [part] = holds(formula, f"{math(self.name)} {words}", shown).parts
        part = replace(part, explain=self._history, subject=self.matrix)
        return Claim((part, *self._premises))

    @cached_property
    def _premises(self) -> list[Part]:
        """The rule needs real rates that are the eigenvalues. Without them it decides nothing."""
        if self.matrix is None:
            return []
        matrix = self.matrix
        premise = are_eigenvalues(self.rates, matrix)
        if not (matrix.is_upper or matrix.is_lower or all(rate.is_real for rate in self.rates)):
            premise &= sp.Ge(matrix.trace() ** 2, 4 * determinant(matrix))
        return [] if premise is sp.true else [Part(premise, "", sufficient=True, subject=matrix)]

    def _history(self, values: Mapping[sp.Symbol, sp.Expr]) -> str:
        """What happens at these values: a few numbers along the way, and the outcome."""
        start, slope, one, other = sp.Tuple(self.start, self.slope, *self.rates).xreplace(values)
        zero_time = Signal(self.name, start, slope, (one, other)).zero_time
        changes = bool(start != 0 and zero_time.is_positive and zero_time.is_finite)
        times = [0, float(zero_time), 2 * float(zero_time)] if changes else [0, 1, 2]
        samples = ", ".join(self._sample(values, time) for time in times)
        if not self.terms:
            outcome = "it changes sign" if changes else "it never changes sign"
            return f"{math(self.name)} is {samples}; {outcome}{self._limit(dict(values))}"
        ahead, behind = (math(term.name) for term in self.terms)
        if (start or slope) < 0:
            ahead, behind = behind, ahead
        if start == 0 and slope == 0:
            outcome = "the two stay equal"
        elif changes:
            outcome = f"{behind} overtakes {ahead}"
        else:
            outcome = f"{ahead} stays ahead"
        names = tuple(signal.name for signal in self._shown)
        return f"{math(names)} = {samples}; {outcome}"

    def _sample(self, values: Mapping[sp.Symbol, sp.Expr], time: float) -> str:
        """The signal, or both terms of a lead, at one time."""
        sizes = [float(signal._course.xreplace(values).subs(t, time)) for signal in self._shown]
        largest = max(abs(float(signal.start.xreplace(values))) for signal in self._shown)
        numbers = ", ".join(
            "0" if abs(size) <= NOISE * largest else f"{size:.3g}" for size in sizes
        )
        if self.terms:
            numbers = f"({numbers})"
        return f"{numbers} at $t = {time:.3g}$"

    def _limit(self, values: dict[sp.Symbol, sp.Expr]) -> str:
        if holds_at(self._grows | (-self)._grows, values):
            return " and grows without bound"
        return " and tends to zero" if holds_at(self._vanishes, values) else ""

    def stays_positive(self) -> Claim:
        """Claim that the signal is positive for all t > 0."""
        formula = (self.start >= 0) & self._dominant(lambda weight, _: weight > 0)
        return self._claim(formula, "is positive for all $t > 0$")

    def falls_through_zero(self, at: sp.Expr | None = None) -> Claim:
        """Claim that the signal is positive until some t > 0, and negative after it.

        Parameters
        ----------
        at : formula, optional
            That time, as one logarithm over the gap between the eigenvalues.
        """
        formula = (self.start > 0) & self._dominant(lambda weight, _: weight < 0)
        if at is None:
            return self._claim(formula, "is positive at first and negative later")
        words = f"falls through zero at the positive time $t$ = {math(at)}"
        return self._claim(formula & self._zero_at(at), words, at)

    def is_zero_at(self, time: sp.Expr) -> Claim:
        """Claim that the signal is zero at some time, be that in the past or the future.

        Parameters
        ----------
        time : formula
            One logarithm over the gap between the eigenvalues.
        """
        return self._claim(self._zero_at(time), f"is zero at $t$ = {math(time)}", time)

    def _zero_at(self, time: sp.Expr) -> Boolean:
        """With `time` = log(R)/(λ1 − λ2), exp((λ1 − λ2) t) is R there: a matter of algebra."""
        one, other = self.rates
        a, b = self.weights
        time = sp.S(time)
        if vanishes(one - other):
            return zero(self.start + a * time)
        logarithms = time.atoms(sp.log)
        exponent = sp.cancel(time / next(iter(logarithms), 1) * (one - other))
        if len(logarithms) != 1 or not exponent.is_Integer:
            raise ValueError(f"Write {time} as one logarithm over the gap between the eigenvalues.")
        inside = logarithms.pop().args[0]
        top, bottom = (inside**exponent).as_numer_denom()
        defined = map(nonzero, [one - other, *denominators(time)])
        real = sp.Mul(*inside.as_numer_denom()) > 0
        return sp.And(zero(a * top - b * bottom), real, *defined)

    @property
    def _vanishes(self) -> Boolean:
        return self._dominant(lambda weight, rate: zero(weight) | (rate < 0))

    @property
    def _grows(self) -> Boolean:
        drifts = zero(self.rates[0]) & zero(self.rates[1]) & (self.slope > 0)
        return self._dominant(lambda weight, rate: (weight > 0) & (rate > 0)) | drifts

    def tends_to_zero(self) -> Claim:
        """Claim that the signal tends to zero as t grows."""
        return self._claim(self._vanishes, "tends to zero")

    def grows_without_bound(self) -> Claim:
        """Claim that the signal tends to plus infinity."""
        return self._claim(self._grows, "grows without bound")
