"""A two-species model as SymPy expressions."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.balls import is_real_number
from ..algebra.expressions import denominators
from ..algebra.numeric import on_the_reals
from ..algebra.polynomials import factor
from ..algebra.typeset import latex
from ..solver.prover import satisfiable
from ..solver.solver import Undecided
from .restrictions import read_value, restricted
from .substitution import UNDEFINED, as_text, as_typed, substitute
from .values import InputError, read_number, unknown_name


@dataclass(frozen=True)
class Model:
    """The system x' = f(x, y), y' = g(x, y): `species` is (x, y) and `rates` is (f, g).

    Every other symbol is a parameter. A symbol declared positive or non-negative admits only
    such values, in claims and in input alike.

    A model that was read from text also has `defaults`, the parameter values, start and t_end that
    the text gave, and `notes`, one line for each choice made in reading it. If a name was split, or
    e taken as a constant, `literal` is the reading without that. `typed` has the rates unevaluated,
    in the order in which they were written. Equality ignores all four.

    `restrictions` is what the parameters must satisfy besides their signs, such as m < 1. `starts`
    keeps the `start_names` of the model that this one came from.
    """

    species: tuple[sp.Symbol, sp.Symbol]
    rates: tuple[sp.Expr, sp.Expr]
    defaults: Mapping[str, Fraction] = field(default_factory=dict, compare=False, repr=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    literal: "Model | None" = field(default=None, compare=False, repr=False)
    restrictions: Boolean = field(default=sp.true, repr=False)
    typed: tuple[sp.Expr, ...] | None = field(default=None, compare=False, repr=False)
    starts: tuple[str, str] | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if len(set(self.species)) != 2 or len(self.rates) != 2:
            raise InputError("A model has exactly two species, and one rate for each.")
        object.__setattr__(self, "species", tuple(self.species))
        object.__setattr__(self, "rates", tuple(sp.sympify(r, strict=True) for r in self.rates))

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols other than the species, in alphabetical order."""
        symbols = self.rates[0].free_symbols | self.rates[1].free_symbols
        return tuple(sorted(symbols - set(self.species), key=str))

    @property
    def start_names(self) -> tuple[str, str]:
        """The names of the start values, such as u0 and w0; or S(0), if the rates use S0."""
        taken = {*map(str, self.species + self.parameters)}
        x0, y0 = (f"{s}(0)" if f"{s}0" in taken else f"{s}0" for s in self.species)
        return self.starts or (x0, y0)

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The matrix of partial derivatives of the rates."""
        return on_the_reals(sp.ImmutableMatrix(self.rates).jacobian(self.species))

    @cached_property
    def is_rational(self) -> bool:
        """Whether the rates are ratios of polynomials with rational coefficients."""
        both = sp.Tuple(*self.rates)
        whole_powers = all(p.exp.is_Integer for p in both.atoms(sp.Pow))
        others = (sp.Function, sp.Min, sp.Max, sp.NumberSymbol, sp.Float)
        return whole_powers and not both.atoms(*others)

    def for_names(self, names: Iterable[object]) -> "Model":
        """The reading that fits values for `names`: a value for aP shows that aP is not a*P."""
        if self.literal is None:
            return self
        whole = set(self.literal.parameters) - set(self.parameters)
        return self.literal if set(map(str, whole)) & set(map(str, names)) else self

    def at(self, values: Mapping[Any, object] | None = None, /, **named: object) -> "Model":
        """The model with numbers for some or all of its parameters, given by name or symbol."""
        given = {str(key): value for key, value in {**(values or {}), **named}.items()}
        model = self.for_names(given)
        symbols = {symbol.name: symbol for symbol in model.parameters}
        exact = {}
        for name, value in given.items():
            if name not in symbols:
                raise unknown_name(name, symbols)
            exact[symbols[name]] = sp.Rational(read_value(name, value, symbols[name]))
        rest = model.restrictions_at(given)
        f, g = (substitute(rate, exact) for rate in model.rates)
        if f.has(*UNDEFINED) or g.has(*UNDEFINED):
            raise InputError("These values leave a rate undefined, as a division by zero does.")
        gone = symbols.keys() - set(map(str, f.free_symbols | g.free_symbols))
        defaults = {name: value for name, value in model.defaults.items() if name not in gone}
        literal = None
        if model.literal and exact.keys() <= set(model.literal.parameters):
            literal = model.literal.at(given)
        typed = model.typed and tuple(substitute(rate, exact, as_typed) for rate in model.typed)
        kept = (r for r in sp.And.make_args(rest) if gone.isdisjoint(map(str, r.free_symbols)))
        rest, starts = sp.And(*kept), model.start_names
        return Model(model.species, (f, g), defaults, model.notes, literal, rest, typed, starts)

    def restrictions_at(self, values: Mapping[str, Any]) -> Boolean:
        """What is left of the restrictions at these values. To break one is an error."""
        return restricted(relations, values) if (relations := self.restrictions_listed) else sp.true

    @cached_property
    def restrictions_listed(self) -> list[Boolean]:
        return sorted(set(sp.And.make_args(self.restrictions)) - {sp.true}, key=str)

    def require_range(self, low: Any, high: Any) -> None:
        """Refuse a range of the only parameter that leaves the restrictions between its ends."""
        (p,) = self.parameters
        ends = [sp.Rational(read_number(p.name, end)) for end in (low, high)]
        for relation in self.restrictions_listed:
            with suppress(Undecided):
                if satisfiable((p > ends[0]) & (p < ends[1]) & ~relation):
                    raise InputError(f"From {low} to {high}, {p} breaks {as_text(relation)}.")

    def at_defaults(self) -> "Model":
        """The model with the parameter values that its text gave."""
        return self.at(
            {p: self.defaults[p.name] for p in self.parameters if p.name in self.defaults}
        )

    def require_values(self) -> None:
        """Raise an error that names the parameters still without a value, if there are any."""
        if names := [p.name for p in self.parameters]:
            hint = (
                " at_defaults() puts in those of the text." if self.defaults.keys() & names else ""
            )
            raise InputError(f"No value for {', '.join(names)}.{hint}")

    def place(self, point: Sequence[Any]) -> dict[sp.Symbol, sp.Expr]:
        """The species with the coordinates of `point`, and the parameters with any further ones."""
        return dict(zip((*self.species, *self.parameters), map(sp.S, point)))

    def is_defined_at(self, point: Sequence[sp.Expr]) -> bool:
        """Whether both rates are real numbers at an exact point."""
        there = self.place(point)
        return all(d.xreplace(there) != 0 for d in denominators(sp.Tuple(*self.rates))) and all(
            is_real_number(rate.xreplace(there)) for rate in self.rates
        )

    def jacobian_at(self, point: Sequence[sp.Expr]) -> sp.ImmutableMatrix:
        """The matrix of the linearization at `point`."""
        return self.jacobian.xreplace(self.place(point)).applyfunc(sp.factor)

    def about(self, point: Sequence[sp.Expr], offsets: Sequence[sp.Symbol]) -> sp.ImmutableMatrix:
        """The rates at `point` + `offsets`, expanded in the offsets with nothing neglected."""
        shifted = {s: p + u for s, p, u in zip(self.species, point, offsets)}
        expanded = (sp.expand(rate.xreplace(shifted)) for rate in self.rates)
        return sp.ImmutableMatrix([sp.collect(e, offsets, sp.factor) for e in expanded])

    @cached_property
    def factors(self) -> tuple[list[sp.Expr], ...]:
        """For each rate, the factors of its numerator that hold a species: its nullclines."""
        return tuple(self._factors(rate) for rate in self.rates)

    def _factors(self, rate: sp.Expr) -> list[sp.Expr]:
        if rate == 0:
            return [rate]
        product = factor(rate) if self.is_rational else sp.factor_terms(rate)
        powers = (part.as_base_exp() for part in sp.Mul.make_args(product))
        return [base for base, n in powers if base.has(*self.species) and not n.is_negative]

    def __str__(self) -> str:
        lines = (f"{s}' = {as_text(rate)}" for s, rate in zip(self.species, self.rates))
        return "; ".join([*lines, *map(as_text, self.restrictions_listed)])

    def _repr_latex_(self) -> str:
        lines = (
            rf"\frac{{d{latex(s)}}}{{dt}} = {latex(rate)}"
            for s, rate in zip(self.species, self.rates)
        )
        return (
            "$\\displaystyle "
            + r", \qquad ".join([*lines, *map(latex, self.restrictions_listed)])
            + "$"
        )
