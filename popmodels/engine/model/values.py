"""Numbers and names as people type them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

LARGEST = 10**100  # a product of three such values is still a float
_DECIMAL = r"[+-]?(?:\d{1,120}(?:[.,]\d{0,120})?|[.,]\d{1,120})(?:[eE][+-]?\d{1,3})?"
NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?")
_TYPOGRAPHIC = str.maketrans("−－．／", "--./")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class InputError(ValueError):
    """Bad input, such as equations that cannot be read. The message names the cause.

    It is a `ValueError`.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x - m*x*y; y' = x*y - y; 0 < m < 1")
    >>> try:
    ...     model.at(m=2)
    ... except pm.InputError as error:
    ...     print(error)
    The restriction m < 1 does not hold at m = 2.
    """

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback through the package."""
        return [f"{type(self).__name__}: {self}"]


def by_name(values: Mapping[Any, Any] | None) -> dict[str, Any]:
    """Values whose keys are names or SymPy symbols, with names for all their keys."""
    if values is None:
        return {}
    if not hasattr(values, "items"):
        raise InputError(f"Values are a dict, such as {{'K': 2}}; got {values!r}.")
    return {str(key): value for key, value in values.items()}


def read_number(name: str, value: object, kind: str = "real") -> Fraction:
    """Read `value` exactly: 0.1 is one tenth, and so are "1/10", "0,1" and "1e-1".

    `kind` is "real", "positive" or "non-negative". "1,500" is refused as ambiguous.
    """
    text = str(value).strip().translate(_TYPOGRAPHIC)
    wanted = f"{name} must be a finite {kind} number, such as 2, 0.5 or 1/3"
    match = NUMBER.fullmatch(text)
    if text.startswith("="):
        raise InputError(
            f"{name} is a formula with no saved value ({text}). Save it in a spreadsheet first."
        )
    if not text:
        raise InputError(f"{name} has no value.")
    if not match:
        raise InputError(f"{wanted}; got {text[:40]!r}.")
    parts = [match[1], match[2] or "1"]
    for part in parts:
        if _GROUPED.fullmatch(part):
            raise InputError(
                f"{name} = {text}: the comma is ambiguous. "
                f"Write {part.replace(',', '')} or {part.replace(',', '.')}."
            )
    top, bottom = (Fraction(part.replace(",", ".")) for part in parts)
    if not bottom:
        raise InputError(f"{wanted}; {text} divides by zero.")
    number = top / bottom
    if (kind == "positive" and number <= 0) or (kind == "non-negative" and number < 0):
        raise InputError(f"{wanted}; got {text}.")
    if number and not Fraction(1, LARGEST) <= abs(number) <= LARGEST:
        raise InputError(f"{name} = {text} is past the limit: sizes run from 1e-100 to 1e100.")
    return number


def loosely(name: str) -> str:
    """A name without what people vary: case, spaces, markup as in $K_{1}$, and β for beta."""
    plain = unicodedata.normalize("NFKC", name)
    letters = re.sub(r"[\s_\u200b$\\{}]", "", plain).lower()
    spelled = re.sub("[α-ω]", lambda m: unicodedata.name(m[0]).split()[-1].lower(), letters)
    return spelled.replace("lamda", "lambda")


def unknown_name(name: str, known: Iterable[str], what: str = "parameter") -> InputError:
    """The error for a name that is not among `known`, with the likeliest intended one."""
    known = list(known)
    options = {loosely(option): option for option in known}
    close = difflib.get_close_matches(loosely(name), options, n=1)
    hint = f" Did you mean {options[close[0]]}?" if close else ""
    return InputError(f"Unknown {what} {name!r}.{hint} The choices are: {', '.join(known)}.")
