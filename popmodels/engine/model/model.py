"""A two-species model as SymPy expressions."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..algebra.balls import is_real_number
from ..algebra.expressions import denominators
from ..algebra.numeric import on_the_reals
from ..algebra.polynomials import factor
from ..algebra.typeset import latex
from ..solver.prover import satisfiable
from ..solver.solver import Undecided
from .restrictions import read_value, restricted
from .substitution import UNDEFINED, as_text, as_typed, require_printable, substitute
from .values import InputError, by_name, read_number, unknown_name


@dataclass(frozen=True, eq=False)
class Model:
    """The system x' = f(x, y), y' = g(x, y), in SymPy expressions.

    `read_model` makes one from text. To build one yourself, give `species` and `rates`. Every
    other symbol in the rates is a parameter. A symbol declared positive or non-negative admits
    only such values, in claims and in input alike.

    Parameters
    ----------
    species : pair of sympy.Symbol
        The two populations, (x, y).
    rates : pair of sympy.Expr
        Their rates of change, (f, g).
    defaults : dict, optional
        The parameter values, start and t_end that the model's text gave, by name.
    notes : tuple of str, optional
        One line for each choice made in reading the text.
    literal : Model, optional
        The other reading of a text in which a name was split or e was taken as a constant.
    restrictions : SymPy condition, optional
        What the parameters must satisfy besides their signs, such as m < 1.
    typed : pair of sympy.Expr, optional
        The rates unevaluated, in the order in which they were written.
    starts : pair of str, optional
        The `start_names` of the model that this one came from.

    Notes
    -----
    Equal models get the same answers. They have the same species, rates and restrictions. If a
    rate holds a power such as (x/2)^(3/5), they were also typed alike: SymPy takes that power
    apart, so the theorems read it from `typed`.

    Examples
    --------
    >>> import popmodels as pm
    >>> import sympy as sp
    >>> x, y, a = sp.symbols("x y a", positive=True)
    >>> model = pm.Model((x, y), (a*x - x*y, x*y - y))
    >>> model.parameters
    (a,)
    >>> print(model.at(a=2))
    x' = -x*y + 2*x; y' = x*y - y
    """

    species: tuple[sp.Symbol, sp.Symbol]
    rates: tuple[sp.Expr, sp.Expr]
    defaults: Mapping[str, Fraction] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    literal: "Model | None" = field(default=None, repr=False)
    restrictions: Boolean = field(default=sp.true, repr=False)
    typed: tuple[sp.Expr, ...] | None = field(default=None, repr=False)
    starts: tuple[str, str] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if len(set(self.species)) != 2 or len(self.rates) != 2:
            raise InputError("A model has exactly two species, and one rate for each.")
        rates = tuple(sp.sympify(rate, strict=True) for rate in self.rates)
        require_printable(sp.Tuple(*rates))
        object.__setattr__(self, "species", tuple(self.species))
        object.__setattr__(self, "rates", rates)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        """All that an answer may depend on, since models are the keys of caches."""
        return self.species, self.rates, self.restrictions, self.typed_with_roots

    @cached_property
    def typed_with_roots(self) -> tuple[sp.Expr, ...] | None:
        """`typed`, if it has a numerical exponent that is neither whole nor half of a whole."""
        if self.typed is None:
            return None
        for typed_power in sp.Tuple(*self.typed).atoms(sp.Pow):
            exponent = substitute(typed_power.exp, {})
            if exponent.is_Number and not (2 * exponent % 1).is_zero:
                return tuple(self.typed)
        return None

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols other than the species, in alphabetical order."""
        symbols = self.rates[0].free_symbols | self.rates[1].free_symbols
        return tuple(sorted(symbols - set(self.species), key=str))

    @cached_property
    def start_names(self) -> tuple[str, str]:
        """The names of the start values, such as u0 and w0; or S(0), if the rates use S0."""
        if self.starts:
            return self.starts
        taken = {symbol.name for symbol in self.species + self.parameters}
        x0, y0 = (f"{s}(0)" if f"{s}0" in taken else f"{s}0" for s in self.species)
        return x0, y0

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
        unsplit = {p.name for p in self.literal.parameters if p not in self.parameters}
        return self if unsplit.isdisjoint(map(str, names)) else self.literal

    def at(self, values: Mapping[Any, object] | None = None, /, **named: object) -> "Model":
        """The model with numbers for some or all of its parameters.

        Parameters
        ----------
        values : dict, optional
            Numbers by name or by symbol. Each is read exactly: 0.1 and "1/10" are one tenth.
        **named
            More numbers, which override those in `values`.

        Returns
        -------
        Model
        """
        given = by_name(values) | named
        model = self.for_names(given)
        symbols = {symbol.name: symbol for symbol in model.parameters}
        exact = {}
        for name, value in given.items():
            if name not in symbols:
                raise unknown_name(name, symbols)
            exact[symbols[name]] = sp.Rational(read_value(name, value, symbols[name]))
        relations = sp.And.make_args(model.restrictions_at(given))
        f, g = (substitute(rate, exact) for rate in model.rates)
        if f.has(*UNDEFINED) or g.has(*UNDEFINED):
            raise InputError("These values leave a rate undefined, as a division by zero does.")

        # A value of zero can take other parameters out of the rates with it.
        gone = symbols.keys() - set(map(str, f.free_symbols | g.free_symbols))
        defaults = {name: value for name, value in model.defaults.items() if name not in gone}
        kept = [r for r in relations if gone.isdisjoint(map(str, r.free_symbols))]
        literal = None
        if model.literal and exact.keys() <= set(model.literal.parameters):
            literal = model.literal.at(given)
        typed = None
        if model.typed:
            typed = tuple(substitute(rate, exact, as_typed) for rate in model.typed)
        return Model(
            model.species,
            (f, g),
            defaults=defaults,
            notes=model.notes,
            literal=literal,
            restrictions=sp.And(*kept),
            typed=typed,
            starts=model.start_names,
        )

    def restrictions_at(self, values: Mapping[Any, Any]) -> Boolean:
        """What is left of the restrictions at these values. To break one is an error."""
        if not self.restrictions_listed:
            return sp.true
        return restricted(self.restrictions_listed, by_name(values))

    @cached_property
    def restrictions_listed(self) -> list[Boolean]:
        """The restrictions one by one, in alphabetical order."""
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
        names = [p.name for p in self.parameters if p.name in self.defaults]
        return self.at({name: self.defaults[name] for name in names})

    def require_formulas(self) -> None:
        """Raise an error if a rate holds a function that has no formula, such as h(y)."""
        if self._unspecified:
            raise InputError(
                f"No formula for {', '.join(self._unspecified)}. A model with an unspecified "
                "function cannot be analyzed: put a formula in its place."
            )

    @cached_property
    def _unspecified(self) -> list[str]:
        return sorted(map(str, sp.Tuple(*self.rates).atoms(AppliedUndef)))

    def require_values(self) -> None:
        """Raise an error that names the parameters still without a value, if there are any."""
        self.require_formulas()
        names = [p.name for p in self.parameters]
        if not names:
            return
        message = f"No value for {', '.join(names)}."
        if self.defaults.keys() & names:
            message += " at_defaults() puts in those of the text."
        raise InputError(message)

    def place(self, point: Sequence[Any]) -> dict[sp.Symbol, sp.Expr]:
        """The species with the coordinates of `point`, and the parameters with any further ones."""
        return dict(zip((*self.species, *self.parameters), map(sp.S, point)))

    def is_defined_at(self, point: Sequence[sp.Expr]) -> bool:
        """Whether both rates are real numbers at an exact point."""
        self.require_formulas()
        there = self.place(point)
        if any(d.xreplace(there) == 0 for d in denominators(sp.Tuple(*self.rates))):
            return False
        return all(is_real_number(rate.xreplace(there)) for rate in self.rates)

    def jacobian_at(self, point: Sequence[sp.Expr]) -> sp.ImmutableMatrix:
        """The matrix of the linearization at `point`, a pair of numbers or formulas."""
        try:
            return self.jacobian.xreplace(self.place(point)).applyfunc(sp.factor)
        except ValueError:  # SymPy has no way to write h'(0)
            self.require_formulas()
            raise

    def about(self, point: Sequence[sp.Expr], offsets: Sequence[sp.Symbol]) -> sp.ImmutableMatrix:
        """The rates at `point` + `offsets`, a pair of symbols, expanded with nothing neglected."""
        shifted = {s: p + u for s, p, u in zip(self.species, point, offsets)}
        expanded = (sp.expand(rate.xreplace(shifted)) for rate in self.rates)
        return sp.ImmutableMatrix([sp.collect(e, offsets, sp.factor) for e in expanded])

    @cached_property
    def factors(self) -> tuple[list[sp.Expr], ...]:
        """For each rate, the factors of its numerator that hold a species: its nullclines."""
        self.require_formulas()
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
        formulas = r", \qquad ".join([*lines, *map(latex, self.restrictions_listed)])
        return rf"$\displaystyle {formulas}$"
