"""A notebook's parameters, as its first cell and papermill leave them in its namespace."""

import ast
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..engine.bifurcation.plane import require_two
from ..engine.model.inputs import read_values, require_complete
from ..engine.model.model import Model
from ..engine.model.values import InputError, read_number, unknown_name
from ..files.model_file import read_model

OWN_MODEL = ("equations", "values", "vary")  # the parameters of a notebook on the reader's model
Range = tuple[str, str, str]  # a parameter's name, and its lowest and highest value
# What is left of \alpha, \beta, \frac, \varphi, \theta, \rho and their like in a string that is
# not raw. A tab or a return alone may be meant, so those count only before the rest of a command.
EATEN_BACKSLASH = re.compile(r"[\a\b\f\v]|\t(heta|au|imes|anh|ag|ext|frac)|\r(ho|ight)")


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
    values: dict[str, Any] = {}
    for name, kind in kinds.items():
        values[name] = read_number(name, namespace[name], kind)
    for name, options in choices.items():
        values[name] = str(namespace[name]).strip().lower().replace("_", "-")
        if values[name] not in options:
            raise unknown_name(str(namespace[name]), options, name)
    return values


@dataclass(frozen=True)
class OwnModel:
    """A reader's model with its values and ranges, and remarks on how they were read."""

    model: Model
    values: dict[str, Any]
    ranges: list[Range]
    notes: list[str]


def read_own_model(
    model: Model | str, namespace: Mapping[str, Any], others: Collection[str]
) -> OwnModel:
    """Read `model` with the notebook's `values` and `vary`.

    A value that papermill passes by name outranks `values`, which outranks the model's text.
    `others` are the notebook's parameters that are not the model's.
    """
    passed = injected(namespace)
    # The example's values and ranges do not follow injected equations.
    source = passed if "equations" in passed else namespace
    given = source.get("values") or {}
    if not isinstance(given, Mapping):
        raise InputError(f'values must map names to numbers, as {{"r": 1}} does; got {given!r}.')
    by_name = {name: value for name, value in passed.items() if name not in (*OWN_MODEL, *others)}
    given = {**given, **by_name}
    ranges = read_ranges(source.get("vary"))
    model = _read(model, [*map(str, given), *_names(ranges)])
    notes = list(model.notes)
    absent = [name for name in _names(ranges) if name not in map(str, model.parameters)]
    if absent and "vary" not in passed:  # it is left over from the example
        notes.append(f"This model has no {' and no '.join(absent)}, which `vary` names.")
        ranges = [span for span in ranges if span[0] not in absent]
    values = read_values(model, given)
    model.restrictions_at(values)
    if set(given) - {"t_end"}:
        require_complete(model, [*values, *_names(ranges)])
    return OwnModel(model, values, ranges, notes)


def _read(model: Model | str, names: Sequence[str]) -> Model:
    if isinstance(model, Model):
        return model.for_names(names)
    if not isinstance(model, str):
        raise InputError(f"equations must be text in quotes; got {model!r}.")
    if EATEN_BACKSLASH.search(model):
        raise InputError(
            "Python has taken a backslash in these equations for its own. "
            'Put LaTeX between r""" and """.'
        )
    return read_model(model, names, warn=False).for_names(names)


def _names(ranges: Sequence[Range]) -> list[str]:
    return [name for name, _, _ in ranges]


def read_ranges(vary: Any) -> list[Range]:
    """One or two ranges, from text such as "K 1 5; d 0.1 0.9", or from lists of the same."""
    words = _words(vary) if vary else []
    if len(words) % 3:
        raise InputError(
            'vary must be a name and two numbers, such as "K 1 5", or two of those, '
            f'such as "K 1 5; d 0.1 0.9"; got {vary!r}.'
        )
    ranges = list(zip(words[0::3], words[1::3], words[2::3]))
    require_two(ranges)
    return ranges


def _words(vary: Any) -> list[str]:
    if isinstance(vary, list | tuple):
        # A name and two numbers, which may hold spaces, as "1 / 2" does.
        if len(vary) == 3 and str(vary[0]).isidentifier():
            return [str(word) for word in vary]
        return [word for part in vary for word in _words(part)]
    # A comma separates only before a space or a name, since 0,5 is a number.
    return re.sub(r";|,(?=\s|[^\W\d])", " ", str(vary)).split()
