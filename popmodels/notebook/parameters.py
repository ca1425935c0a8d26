"""A notebook's parameters, as its first cell and papermill leave them in its namespace."""

import ast
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import sympy as sp

from ..engine.model.inputs import read_values, require_complete
from ..engine.model.model import Model
from ..engine.model.values import InputError, read_number, unknown_name
from ..files.model_file import read_model

OWN_MODEL = ("equations", "values", "vary")  # the parameters of a notebook on the reader's model


def injected(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """What papermill's cell assigned. papermill itself only warns about a wrong name."""
    cells = [cell for cell in namespace.get("_ih", ()) if cell.startswith("# Parameters\n")]
    found = {}
    for line in ast.parse("".join(cells[-1:])).body:
        if isinstance(line, ast.Assign):
            name = ast.unparse(line.targets[0])
            try:  # an import may have taken the name since
                found[name] = ast.literal_eval(line.value)
            except ValueError:
                found[name] = namespace.get(name)
    return found


def read_parameters(
    namespace: Mapping[str, Any], kinds: Mapping[str, str], choices: Mapping[str, Sequence[str]]
) -> dict[str, Any]:
    """The numbers named in `kinds`, each of its kind, and the words named in `choices`."""
    for name in (*kinds, *choices, "output_dir"):
        if name not in namespace or isinstance(namespace[name], sp.Symbol):
            raise InputError(f"{name} has no value. Run the parameters cell, then this one.")
    values: dict[str, Any] = {n: read_number(n, namespace[n], kind) for n, kind in kinds.items()}
    for name, options in choices.items():
        values[name] = str(namespace[name]).strip().lower().replace("_", "-")
        if values[name] not in options:
            raise unknown_name(str(namespace[name]), options, name)
    return values


def read_own_model(
    model: Model | str, namespace: Mapping[str, Any], others: Collection[str]
) -> tuple[Model, dict[str, Any], list[str]]:
    """A reader's model, its values, and the name and range to vary, if any.

    A value that papermill passes by name outranks `values`, which outranks the model's text.
    `others` are the notebook's parameters that are not the model's.
    """
    passed = injected(namespace)
    # The example's values and range do not follow injected equations.
    source = passed if "equations" in passed else namespace
    given, span = source.get("values") or {}, source.get("vary") or ""
    if not isinstance(given, Mapping):
        raise InputError(f'values must map names to numbers, as {{"r": 1}} does; got {given!r}.')
    varied = [*map(str, span)] if isinstance(span, list) else str(span).split()
    if len(varied) not in (0, 3):
        raise InputError(f'vary must be a name and two numbers, such as "K 1 5"; got {span!r}.')
    given = {**given, **{n: v for n, v in passed.items() if n not in (*OWN_MODEL, *others)}}
    names = [*map(str, given), *varied[:1]]
    if not isinstance(model, Model):
        model = read_model(model, names, warn=False)
    model = model.for_names(names)
    values = read_values(model, given)
    model.restrictions_at(values)
    if set(given) - {"t_end"}:
        require_complete(model, [*values, *varied[:1]])
    return model, values, varied
