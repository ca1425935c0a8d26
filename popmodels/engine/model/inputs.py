"""The values that a user gives for a model: its parameters, a start and a horizon."""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from .model import Model
from .restrictions import read_value
from .values import InputError, by_name, read_number, unknown_name


def input_names(model: Model) -> list[str]:
    """The names that take a value: the parameters of either reading, the start values and t_end."""
    literal = model.literal or model
    parameters = dict.fromkeys(p.name for p in (*model.parameters, *literal.parameters))
    return [*parameters, *model.start_names, "t_end"]


def read_values(model: Model, given: Mapping[Any, Any] | None) -> dict[str, Fraction]:
    """The values of the model's text and, over them, those given: each checked and read exactly.

    A key is a name or a symbol.
    """
    given = by_name(given)
    model = model.for_names(given)
    model.require_formulas()
    symbols = {p.name: p for p in model.parameters}
    symbols.update(zip(model.start_names, model.species))
    values = {}
    for name, value in {**model.defaults, **given}.items():
        if name == "t_end":
            values[name] = read_number(name, value, "positive")
        elif name in symbols:
            values[name] = read_value(name, value, symbols[name])
        else:
            raise unknown_name(name, [*symbols, "t_end"])
    return values


def require_complete(model: Model, names: Collection[str]) -> None:
    """Name each parameter that neither `names` nor the text gives, and half a start likewise."""
    model = model.for_names(names)
    given = {*names, *model.defaults}
    needed = [*map(str, model.parameters)]
    if given.intersection(model.start_names):
        needed += model.start_names
    missing = [name for name in needed if name not in given]
    if missing:
        raise InputError(f"No value for {', '.join(missing)}.")


def parameter_values(model: Model, given: Mapping[Any, Any] | None) -> dict[str, Fraction]:
    """`read_values` for a function that computes in floats, and needs every parameter.

    Such a function can also take a SymPy number that is no fraction, such as sqrt(2).
    """
    given = {name: _rounded(value) for name, value in by_name(given).items()}
    model = model.for_names(given)
    values = read_values(model, given)
    values = {p.name: values[p.name] for p in model.parameters if p.name in values}
    require_complete(model, {*values, *model.start_names})
    model.restrictions_at(values)
    return values


def with_values(model: Model, given: Mapping[Any, Any] | None = None) -> Model:
    """The model with its `parameter_values` put in."""
    values = parameter_values(model, given)
    return model.for_names(by_name(given)).at(values) if values else model


def read_start(model: Model, start: Any) -> list[sp.Rational]:
    """The two start values, checked and read exactly."""
    is_sequence = isinstance(start, Iterable) and not isinstance(start, str)
    if is_sequence:
        start = tuple(start)
    if not is_sequence or len(start) != 2:
        raise InputError(f"A start is two finite numbers; got {start!r}.")
    rows = zip(model.start_names, map(_rounded, start), model.species)
    return [sp.Rational(read_value(*row)) for row in rows]


def _rounded(value: Any) -> Any:
    is_real = isinstance(value, sp.Expr) and value.is_number and value.is_real
    return float(value) if is_real and not value.is_Number else value
