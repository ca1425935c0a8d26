"""A linearized system, and claims about its solutions, its orbits and who leads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import denominators, exact, fraction, numerator
from ..engine.algebra.typeset import math
from ..engine.model.model import Model
from ..engine.model.values import InputError
from ..engine.solver.prover import admits, holds_at, nonzero, satisfiable
from .formulas import Claim, ClaimError, are_eigenvalues, holds, spectrum, t, zero
from .signal import Signal


@dataclass(frozen=True)
class Linear:
    """The system u' = `matrix` u from u(0) = `start`, whose eigenvalues must be real.

    `names` are the perturbations' symbols. Give `rates` to name the eigenvalues by symbols, and
    put `rates_are_eigenvalues` among a claim's hypotheses: Z3 is faster without square roots.
    """

    matrix: sp.MatrixBase
    names: Sequence[sp.Symbol]
    start: Sequence[sp.Expr]
    rates: Sequence[sp.Expr] = ()

    def __post_init__(self) -> None:
        if "t" in map(str, self.matrix.free_symbols):
            raise InputError("The matrix cannot depend on the time t.")
        for name in ("matrix", "start", "rates"):  # rounding would break their equalities
            if sp.Tuple(*(entries := getattr(self, name))).has(sp.Float):
                fractions = exact(entries if name == "matrix" else sp.Tuple(*entries))
                object.__setattr__(self, name, fractions)

    @property
    def eigenvalues(self) -> tuple[sp.Expr, sp.Expr]:
        return (sp.S(self.rates[0]), sp.S(self.rates[1])) if self.rates else spectrum(self.matrix)

    @property
    def rates_are_eigenvalues(self) -> Boolean:
        """The two `rates` have the matrix's trace as their sum and its determinant as product."""
        return are_eigenvalues(self.eigenvalues, self.matrix)

    @property
    def rates_in_order(self) -> Claim:
        """A hypothesis: the `rates` are the eigenvalues, and the first is the larger."""
        ordered = sp.Gt(*self.eigenvalues)
        return holds(self.rates_are_eigenvalues & ordered, f"{math(ordered)} are the eigenvalues")

    @property
    def _subject(self) -> sp.ImmutableMatrix:
        return sp.ImmutableMatrix(self.matrix)

    @cached_property
    def signals(self) -> tuple[Signal, Signal]:
        """The two perturbations."""
        slopes = self.matrix * sp.Matrix(self.start)
        if any(sp.S(value).is_real is False for value in self.eigenvalues):
            raise InputError(f"The eigenvalues {self.eigenvalues} are not real: the orbits turn.")
        one, other = (
            Signal(name, sp.S(start), slope, self.eigenvalues, self._subject)
            for name, start, slope in zip(self.names, self.start, slopes)
        )
        return one, other

    @property
    def solution(self) -> sp.ImmutableMatrix:
        """Both perturbations as functions of t."""
        return sp.ImmutableMatrix([signal.formula for signal in self.signals])

    @property
    def model(self) -> Model:
        """The system as a model of its own, for plots and integration."""
        f, g = self.matrix * sp.Matrix(self.names)
        return Model((self.names[0], self.names[1]), (f, g))

    def at(self, values: Mapping[sp.Symbol, Any], given: Boolean = sp.true) -> "Linear":
        """The system with numbers for its symbols. They must satisfy `given`."""
        exact = {symbol: fraction(value) for symbol, value in values.items()}
        if not all(admits(*pair) for pair in exact.items()) or not holds_at(sp.S(given), exact):
            raise InputError(f"The values {dict(values)} do not satisfy {given}.")
        start = [sp.S(entry).xreplace(exact) for entry in self.start]
        return replace(self, matrix=self.matrix.xreplace(exact), start=start, rates=())

    def is_solved_by(self, printed: Sequence[sp.Expr]) -> Claim:
        """The printed functions of t are defined, start right and satisfy the system."""
        u = exact(sp.ImmutableMatrix(printed))
        u = u.xreplace({symbol: t for symbol in u.free_symbols if symbol.name == t.name})
        residual = u.diff(t) - self.matrix * u
        # A sum of n exponentials is zero for all t exactly when it is zero to order n at t = 0.
        at_start = [u - sp.ImmutableMatrix(self.start)]
        at_start += [residual.diff(t, n) for n in range(_exponentials(u))]
        formula = sp.And(
            *(zero(difference.xreplace({t: sp.S.Zero})) for difference in at_start),
            *(nonzero(d) for d in denominators(u) if d not in denominators(self.matrix)),
        )
        text = " and ".join(f"{math(n)} = {math(p)}" for n, p in zip(self.names, printed))
        shown = {"the printed solution": sp.Tuple(*printed)}
        return holds(formula, f"{text} solve the system", shown, about=self._subject)

    def lead(self, leader: sp.Symbol) -> Signal:
        """How far the perturbation named `leader` is ahead of the other."""
        first, second = self.signals
        return {first.name: first - second, second.name: second - first}[leader]

    def stays_ahead(self, leader: sp.Symbol) -> Claim:
        """`leader` exceeds the other perturbation for all t > 0."""
        return self.lead(leader).stays_positive().saying(f"{math(leader)} stays ahead")

    def is_overtaken(self, leader: sp.Symbol, at: sp.Expr | None = None) -> Claim:
        """`leader` is ahead until a time t* > 0, which is `at` if given, and behind after it."""
        [other] = set(self.names) - {leader}
        until = "at first" if at is None else f"until $t^*$ = {math(at)}"
        text = f"{math(leader)} leads {until}, then {math(other)}"
        return self.lead(leader).falls_through_zero(at).saying(text)

    def outcome(self, given: Boolean) -> Claim:
        """Who leads when, if that is the same for all values that satisfy `given`."""
        for name in self.names:
            for claim in (
                self.stays_ahead(name),
                self.is_overtaken(name, self.lead(name).zero_time),
            ):
                if not satisfiable(given & ~claim.formula):
                    return claim
        raise ValueError(f"Who leads is not settled by {given} alone.")

    def has_orbits(self, constant: sp.Expr, value: Any = None) -> Claim:
        """An orbit equation, solved for its `constant`, singles out the orbits.

        `constant` is a product of powers, so its logarithm has a rational gradient. That must be
        perpendicular to the flow, and not zero. `value` is what it should equal at the start.
        """
        product = exact(constant)
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(product)]
        powers = [(b.args[0] if b.func is sp.Abs else b, e) for b, e in powers]  # the same gradient
        gradient = [
            sp.Add(*(e * b.diff(name) / b + e.diff(name) * sp.log(b) for b, e in powers))
            for name in self.names
        ]
        if not all(slope.is_rational_function(*self.names) for slope in gradient):
            raise ClaimError(f"Write {constant} as a product of powers of rational functions.")
        drift = sp.Matrix(gradient).dot(self.matrix * sp.Matrix(self.names))
        slopes, drifts = (
            sp.Matrix([c for e in group for c in sp.Poly(numerator(e), *self.names).coeffs()])
            for group in (gradient, [drift])
        )
        scale = (nonzero(numerator(b)) for b, _ in powers if not b.has(*self.names))
        formula = sp.And(zero(drifts), ~zero(slopes), *scale)
        text = f"{math(constant)} is constant on each orbit and differs between them"
        if value is not None:
            first = product.xreplace(dict(zip(self.names, self.start)))
            formula &= sp.And(zero(first - exact(sp.S(value))), *map(nonzero, denominators(first)))
            text = f"{math(constant)} = {math(value)} along the orbit"
        shown = {"the start": sp.Tuple(*self.start), "the matrix": self._subject}
        [part] = holds(formula, text, shown, about=self._subject).parts
        return Claim((replace(part, explain=partial(self._along_orbit, powers)),))

    def _along_orbit(self, powers: Sequence[Any], values: Mapping[sp.Symbol, sp.Expr]) -> str:
        """The size of a supposed constant, a product of `powers`, at two times on one orbit."""
        start = sp.Matrix(self.start).xreplace(values)
        sizes = []
        for time in (0, 1):
            point = ((self.matrix.xreplace(values) * time).exp() * start).evalf()
            there = {**values, **dict(zip(self.names, map(sp.re, point)))}
            size = sp.Mul(*(abs(base) ** exponent for base, exponent in powers)).xreplace(there)
            sizes.append(f"{abs(complex(size)):.3g} at $t = {time}$")
        end = ", ".join(f"{float(there[name]):.3g}" for name in self.names)
        return f"the supposed constant is {sizes[0]}, but {sizes[1]}, with the orbit at ({end})"


def _exponentials(u: sp.MatrixBase) -> int:
    """A bound on the number of terms t^k exp(λt) in the entries of `u` and their derivatives."""
    waves = u.replace(lambda e: e.is_Function and e.has(t), lambda e: e.rewrite(sp.exp))
    sums = [sp.powsimp(sp.expand(entry, power_exp=False), combine="exp") for entry in waves]
    growths = {g: sp.Dummy() for g in sp.Tuple(*sums).atoms(sp.exp) if g.has(t)}
    sums = [entry.xreplace(growths) for entry in sums]
    linear = not any(growth.exp.diff(t).has(t) for growth in growths)
    if not linear or not all(entry.is_polynomial(t, *growths.values()) for entry in sums):
        raise ClaimError(f"Write {list(u)} as sums of exponentials, waves and powers of t.")
    degree = max((sp.degree(entry, t) for entry in sums if entry != 0), default=0)
    return (len(growths) + 1) * (degree + 1)
