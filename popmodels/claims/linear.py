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
from ..engine.solver.domain import nonzero, zero
from ..engine.solver.prover import admits, holds_at, satisfiable
from .formulas import holds, t
from .matrix_claims import are_eigenvalues, spectrum
from .parts import Claim, ClaimError
from .printed import same
from .signal import Signal


@dataclass(frozen=True)
class Linear:
    """A linearized system u' = A u with real eigenvalues, and claims about its solution.

    Its `signals` are the two perturbations over time. Each makes claims of its own, such as
    `tends_to_zero` and `grows_without_bound`.

    Parameters
    ----------
    matrix : sympy.Matrix
        The 2 × 2 matrix A, such as ``model.jacobian_at(point)``.
    names : pair of symbols
        The perturbations, such as u1 and u2.
    start : pair of numbers or formulas
        Their values at t = 0.
    rates : pair of symbols or formulas, optional
        Names for the eigenvalues, since proofs are quicker without square roots. Put
        `rates_are_eigenvalues` or `rates_in_order` among the hypotheses of each claim.

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> a, b, u1, u2, u10, u20 = sp.symbols("a b u1 u2 u10 u20", positive=True)
    >>> linear = pm.Linear(sp.diag(a, b), (u1, u2), (u10, u20))
    >>> linear.solution[0]
    u10*exp(a*t)
    >>> crossing = sp.log(u10 / u20) / (b - a)
    >>> claim = linear.is_overtaken(u1, at=crossing)
    >>> pm.decide(claim, given=[u10 > u20, a < b]).verdict
    'confirmed'
    """

    matrix: sp.MatrixBase
    names: Sequence[sp.Symbol]
    start: Sequence[sp.Expr]
    rates: Sequence[sp.Expr] = ()

    def __post_init__(self) -> None:
        if "t" in map(str, self.matrix.free_symbols):
            raise InputError("The matrix cannot depend on the time t.")
        # Decimals become fractions, since rounding would break the equalities between these.
        if self.matrix.has(sp.Float):
            object.__setattr__(self, "matrix", exact(self.matrix))
        for name in ("start", "rates"):
            entries = sp.Tuple(*getattr(self, name))
            if entries.has(sp.Float):
                object.__setattr__(self, name, exact(entries))

    @property
    def eigenvalues(self) -> tuple[sp.Expr, sp.Expr]:
        """The `rates` if they were given, and otherwise the matrix's eigenvalues as formulas."""
        if self.rates:
            return sp.S(self.rates[0]), sp.S(self.rates[1])
        return spectrum(self.matrix)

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
        """The system with numbers for its symbols.

        Parameters
        ----------
        values : dict
            The numbers, by symbol.
        given : relation, optional
            A condition that they must satisfy, or it is an error.
        """
        numbers = {symbol: fraction(value) for symbol, value in values.items()}
        admitted = all(admits(symbol, number) for symbol, number in numbers.items())
        if not admitted or not holds_at(sp.S(given), numbers):
            raise InputError(f"The values {dict(values)} do not satisfy {given}.")
        start = [sp.S(entry).xreplace(numbers) for entry in self.start]
        return replace(self, matrix=self.matrix.xreplace(numbers), start=start, rates=())

    def is_solved_by(self, printed: Sequence[sp.Expr]) -> Claim:
        """Claim that two functions of time are defined, start right and satisfy the system.

        Parameters
        ----------
        printed : pair of formulas in `t`
            The solution as the paper has it: sums of exponentials, waves and powers of t.
        """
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
        [part] = holds(formula, f"{text} solve the linear system", shown, about=self._subject).parts
        plainly = same(residual, (0, 0)) & same(u.xreplace({t: sp.S.Zero}), self.start)
        return Claim((replace(part, implies=plainly),))

    def lead(self, leader: sp.Symbol) -> Signal:
        """How far the perturbation `leader`, which is one of `names`, is ahead of the other."""
        first, second = self.signals
        return first - second if self._rival(leader) == second.name else second - first

    def _rival(self, leader: sp.Symbol) -> sp.Symbol:
        first, second = self.names
        if leader not in (first, second):
            raise ClaimError(f"The perturbations are {first} and {second}, and not {leader}.")
        return second if leader == first else first

    def stays_ahead(self, leader: sp.Symbol) -> Claim:
        """Claim that `leader`, one of `names`, exceeds the other perturbation for all t > 0."""
        text = f"{math(leader)} stays ahead of {math(self._rival(leader))}"
        return self.lead(leader).stays_positive().saying(text)

    def is_overtaken(self, leader: sp.Symbol, at: sp.Expr | None = None) -> Claim:
        """Claim that one perturbation is ahead until a time t* > 0, and behind after it.

        Parameters
        ----------
        leader : symbol
            The one of `names` that is ahead at first.
        at : formula, optional
            The time t*, as one logarithm over the gap between the eigenvalues.
        """
        until = "at first" if at is None else f"until $t^*$ = {math(at)}"
        text = f"{math(leader)} leads {until}, and then {math(self._rival(leader))} overtakes it"
        return self.lead(leader).falls_through_zero(at).saying(text)

    def outcome(self, given: Boolean) -> Claim:
        """The claim on who leads that is true for all values that meet the condition `given`."""
        for name in self.names:
            for claim in (
                self.stays_ahead(name),
                self.is_overtaken(name, self.lead(name).zero_time),
            ):
                if not satisfiable(given & ~claim.formula):
                    return claim
        raise ValueError(f"Who leads is not settled by {given} alone.")

    def has_orbits(self, constant: sp.Expr, value: Any = None) -> Claim:
        """Claim that an orbit equation singles out the orbits.

        The gradient of its logarithm must be perpendicular to the flow, and not zero.

        Parameters
        ----------
        constant : formula
            The equation, solved for its constant: a product of powers of rational functions.
        value : number or formula, optional
            What it should equal on the orbit through the start.
        """
        product = exact(constant)
        powers = [_base_and_exponent(factor) for factor in sp.Mul.make_args(product)]
        gradient = [_slope_of_logarithm(powers, name) for name in self.names]
        if not all(slope.is_rational_function(*self.names) for slope in gradient):
            raise ClaimError(f"Write {constant} as a product of powers of rational functions.")
        drift = sp.Matrix(gradient).dot(self.matrix * sp.Matrix(self.names))
        flat = sp.And(*map(self._is_zero_everywhere, gradient))
        scale = (nonzero(numerator(base)) for base, _ in powers if not base.has(*self.names))
        formula = sp.And(self._is_zero_everywhere(drift), ~flat, *scale)
        text = f"{math(constant)} is constant on each orbit, and differs between orbits"
        if value is not None:
            first = product.xreplace(dict(zip(self.names, self.start)))
            formula &= sp.And(zero(first - exact(sp.S(value))), *map(nonzero, denominators(first)))
            text = f"the orbit through the start has the equation {math(constant)} = {math(value)}"
        shown = {"the start": sp.Tuple(*self.start), "the matrix": self._subject}
        [part] = holds(formula, text, shown, about=self._subject).parts
        explain = partial(self._along_orbit, powers)
        return Claim((replace(part, explain=explain, implies=formula & same(drift, 0)),))

    def _is_zero_everywhere(self, rational: sp.Expr) -> Boolean:
        """A rational function is zero for all values of the perturbations."""
        return zero(sp.Matrix(sp.Poly(numerator(rational), *self.names).coeffs()))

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


def _base_and_exponent(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Without an absolute value round the base, which does not change the logarithm's gradient."""
    base, exponent = factor.as_base_exp()
    return base.args[0] if base.func is sp.Abs else base, exponent


def _slope_of_logarithm(powers: Sequence[tuple[sp.Expr, sp.Expr]], symbol: sp.Symbol) -> sp.Expr:
    """The derivative by `symbol` of the logarithm of a product of `powers`."""
    terms = (
        exponent * base.diff(symbol) / base + exponent.diff(symbol) * sp.log(base)
        for base, exponent in powers
    )
    return sp.Add(*terms)


def _exponentials(u: sp.MatrixBase) -> int:
    """A bound on the number of terms t^k exp(λt) in the entries of `u` and their derivatives."""
    waves = u.replace(lambda e: e.is_Function and e.has(t), lambda e: e.rewrite(sp.exp))
    sums = [sp.powsimp(sp.expand(entry, power_exp=False), combine="exp") for entry in waves]
    exponentials = sp.ordered(sp.Tuple(*sums).atoms(sp.exp))
    growths = {growth: sp.Dummy("growth") for growth in exponentials if growth.has(t)}
    sums = [entry.xreplace(growths) for entry in sums]
    linear = not any(growth.exp.diff(t).has(t) for growth in growths)
    if not linear or not all(entry.is_polynomial(t, *growths.values()) for entry in sums):
        raise ClaimError(f"Write {list(u)} as sums of exponentials, waves and powers of t.")
    degree = max((sp.degree(entry, t) for entry in sums if entry != 0), default=0)
    return (len(growths) + 1) * (degree + 1)
