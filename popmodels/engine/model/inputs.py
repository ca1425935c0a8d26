"""The values that a user gives for a model: its parameters, a start and a horizon."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from .model import Model, read_value
from .values import InputError, read_number, unknown_name


def input_names(model: Model) -> list[str]:
    """The names that take a value: the parameters of either reading, the start values and t_end."""
    parameters = (*model.parameters, *(model.literal or model).parameters)
    return [*dict.fromkeys(map(str, parameters)), *model.start_names, "t_end"]


def read_values(model: Model, given: Mapping[str, Any]) -> dict[str, Fraction]:
    """The values of the model's text and, over them, those given: each checked and read exactly."""
    model = model.for_names(given)
    symbols = {p.name: p for p in model.parameters} | dict(zip(model.start_names, model.species))
    values = {}
    for name, value in {**model.defaults, **given}.items():
        if name == "t_end":
            values[name] = read_number(name, value, "positive")
        elif name in symbols:
            values[name] = read_value(name, value, symbols[name])
        else:
            raise unknown_name(str(name), [*symbols, "t_end"])
    return values


def require_complete(model: Model, names: Collection[str]) -> None:
    """Name each parameter that neither `names` nor the text gives, and half a start likewise."""
    model = model.for_names(names)
    given = {*names, *model.defaults}
    needed = [*map(str, model.parameters)]
    if given.intersection(model.start_names):
        needed += model.start_names
    if missing := [name for name in needed if name not in given]:
        raise InputError(f"No value for {', '.join(missing)}.")
