"""MODEL as users give it: a catalog name, equations, or a file that holds them."""

import os
import re
import warnings
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import sympy as sp

from ..engine.model.catalog import CATALOG
from ..engine.model.inputs import input_names
from ..engine.model.model import Model
from ..engine.model.substitution import as_typed, substitute
from ..engine.model.values import InputError, unknown_name
from ..engine.notation.parse import parse
from ..engine.notation.source import MAX_LENGTH_WITH_COMMENTS, NAME
from .encoding import unicode_encoding

MAX_BYTES = 4 * MAX_LENGTH_WITH_COMMENTS  # no encoding takes more for a character
_LIKE_A_NAME = r"[\w\s-]{1,60}"
_LIKE_A_PATH = r"[^=<'\n]{0,500}(?:\.[A-Za-z]{1,4}|/[\w-]*)"  # it has a suffix or a folder


def read_model(
    text: str | os.PathLike[str], names: Collection[str] | None = None, *, warn: bool = True
) -> Model:
    r"""Read a model from two equations, from a file that holds them, or from the catalog.

    The equations may be typed, or pasted from a paper, from LaTeX or from a program. They are
    parsed, and never executed. Put LaTeX in a raw string, r"...", to keep its backslashes.

    Parameters
    ----------
    text : str or path
        The equations, with any values and restrictions; a text file or an XPPAUT .ode file; or a
        name in the catalog, such as "rosenzweig-macarthur".
    names : collection of str, optional
        The names that you have values for. None of them is split into a product, as "ax" would
        be, or taken for Euler's number.
    warn : bool, optional
        Whether each choice made in reading the text is also given as a warning.

    Returns
    -------
    Model
        The values in the text are its `defaults`, and the choices made are its `notes`.

    Raises
    ------
    InputError
        If the text cannot be read, or can be read in two ways. The message shows where.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = r*x*(1 - x) - x*y; y' = x*y - d*y; r = 2; d < 1")
    >>> model.parameters
    (d, r)
    >>> print(pm.read_model(r"\dot x = x - xy \\ \dot y = \beta xy - y", warn=False))
    x' = -x*y + x; y' = beta*x*y - y
    """
    contents, notes = _contents(text)
    model = _from_text(contents, names)
    model = replace(model, notes=(*notes, *model.notes))
    if warn:
        for note in model.notes:
            warnings.warn(note, stacklevel=2)
    return model


def possible_names(text: str | os.PathLike[str]) -> list[str]:
    """The names that may take a value, to find a table's header before its columns are known."""
    contents, _ = _contents(text)
    try:
        return input_names(_from_text(contents))
    except InputError:  # values may yet settle what is ambiguous
        return input_names(_from_text(contents, re.findall(NAME, contents)))


def _catalog_name(text: str) -> str:
    """`text` as the catalog would spell it."""
    return re.sub(r"[\s_]+", "-", text.strip().lower())


def _from_text(text: str, names: Collection[str] | None = None) -> Model:
    """The model with this catalog name, or the one that these equations define."""
    if not re.fullmatch(_LIKE_A_NAME, text):
        return parse(text, names)
    if _catalog_name(text) not in CATALOG:
        raise unknown_name(text, CATALOG, "model")
    model = parse(CATALOG[_catalog_name(text)])
    x, y = (sp.Symbol(s.name, nonnegative=True) for s in model.species)
    signed = {p: sp.Symbol(p.name, positive=True) for p in model.parameters}
    signed.update(zip(model.species, (x, y)))
    f, g = (rate.xreplace(signed) for rate in model.rates)
    typed = tuple(substitute(rate, signed, as_typed) for rate in model.typed or ())
    return Model((x, y), (f, g), typed=typed)


def _contents(text: str | os.PathLike[str]) -> tuple[str, list[str]]:
    """The text of the file that `text` names, or else `text` itself; and notes on its encoding."""
    if not isinstance(text, str | os.PathLike):
        raise InputError(f"A model is a name, two equations or a file; got {text!r}.")
    if isinstance(text, str):
        is_file = re.fullmatch(_LIKE_A_PATH, text) or os.path.isfile(text)
        if _catalog_name(text) in CATALOG or not is_file:
            return text, []
    return _read_file(Path(os.path.expanduser(text)))


def _read_file(path: Path) -> tuple[str, list[str]]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot read the model file {path}: {reason}.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_BYTES} bytes for a model file.")
    # A wrong code page garbles only comments: anywhere else the parser refuses foreign letters.
    encoding = unicode_encoding(data)
    notes = [] if encoding else [f"{path.name} is not UTF-8, and was read as Windows-1252."]
    contents = data.decode(encoding or "cp1252", "replace").rstrip("\x1a\0")
    if "\0" in contents or not contents.strip():
        raise InputError(f"{path} is empty, or is not a text file.")
    if path.suffix.lower() == ".ode":  # which may hold nothing else that marks it as XPPAUT's
        contents += "\ndone"
    return contents, notes
