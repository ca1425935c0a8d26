"""The range of a parameter as a user gives it, and the model in which it is free to vary."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from ..model.inputs import read_values
from ..model.model import Model
from ..model.restrictions import read_value
from ..model.values import InputError, read_number, unknown_name

LOGARITHMIC = 100  # a range whose ends differ by a larger factor is divided in equal ratios


@dataclass(frozen=True)
class Range:
    """The parameter `name` runs from `low` to `high`."""

    name: str
    low: float
    high: float

    @property
    def symbol(self) -> sp.Symbol:
        """It has no sign, since a range may begin at zero even for a positive parameter."""
        return sp.Symbol(self.name, real=True)

    @property
    def logarithmic(self) -> bool:
        return self.high > LOGARITHMIC * self.low > 0

    def at(self, share: Any) -> Any:
        """The value that lies this share of the way along."""
        if self.logarithmic:
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share

    def share(self, value: Any) -> Any:
        """How far along a value lies, from 0 to 1."""
        if self.logarithmic:
            return np.log(value / self.low) / np.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def width_at(self, value: Any) -> Any:
        """The change in a value for each change in its share."""
        if self.logarithmic:
            return abs(value) * np.log(self.high / self.low)
        return np.full_like(value, self.high - self.low)


def read_range(model: Model, name: Any, low: Any, high: Any) -> Range:
    """A range of one of the model's parameters, checked."""
    name = str(name)
    symbols = {parameter.name: parameter for parameter in model.parameters}
    if name not in symbols:
        raise unknown_name(name, symbols)
    if symbols[name].is_positive:
        bound = sp.Symbol(name, nonnegative=True)
    else:
        bound = sp.Symbol(name, real=True)
    low, high = (float(read_value(name, end, bound)) for end in (low, high))
    if low >= high:
        raise InputError(f"The range of {name} must run upward; got {low:g} to {high:g}.")
    return Range(name, low, high)


def freed(model: Model, ranges: Sequence[Range]) -> Model:
    """The bare rates, in the symbols of the ranges. No other parameter may be left."""
    symbols = {span.name: span.symbol for span in ranges}
    others = [p.name for p in model.parameters if p.name not in symbols]
    if others:
        raise InputError(f"No value for {', '.join(others)}.")
    renamed = {p: symbols[p.name] for p in model.parameters}
    f, g = (rate.subs(renamed) for rate in model.rates)
    return Model(model.species, (f, g))


def fixed_but(model: Model, given: Mapping[str, Any], varied: Sequence[str]) -> Model:
    """The model with the values of its text and those given, but for the names that vary."""
    values = read_values(model, given)
    names = [p.name for p in model.parameters]
    for name in varied:
        if name not in names:
            raise unknown_name(name, names)
    fixed = model.at({n: values[n] for n in names if n in values and n not in varied})
    for name in varied:
        if name not in map(str, fixed.parameters):
            raise InputError(f"With these values, {name} drops out of the equations.")
    return fixed


def middle(name: str, low: Any, high: Any) -> Fraction:
    """The middle of a range, or its top if that would be zero, where terms drop out."""
    top = read_number(name, high)
    return (read_number(name, low) + top) / 2 or top
