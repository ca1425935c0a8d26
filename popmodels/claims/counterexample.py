"""How a part of a claim fails at a counterexample, in words."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..engine.algebra.typeset import latex, math, settings
from .parts import Part

DIGITS = 3  # of a decimal beside an exact value: enough to check by hand
LONGEST_EXACT = 40  # characters of LaTeX: three such formulas fill a line


def work_out(part: Part, values: Mapping[Any, Any]) -> str:
    """What goes wrong at the values, and then the values."""
    sentences = [what_goes_wrong(part, values), settings(by_name(values), latex)]
    text = ". Values: ".join(filter(None, sentences))
    return f"{text or 'there are no values to choose'}."


def by_name(values: Mapping[Any, Any]) -> dict[str, Any]:
    """The values under the names of their symbols."""
    return {getattr(symbol, "name", symbol): value for symbol, value in values.items()}


def what_goes_wrong(part: Part, values: Mapping[Any, Any], brief: bool = False) -> str:
    """What happens at the values, then the part's quantities there. Empty if it has neither.

    If `brief`, a quantity whose exact form is long is given in decimals alone.
    """
    named = by_name(values)

    def there(quantity: sp.Basic) -> sp.Basic:
        return sp.S(quantity.xreplace({s: named.get(s.name, s) for s in quantity.free_symbols}))

    results = []
    for term in part.roots:
        inside = there(term.args[0])
        if inside.is_negative or (inside.is_zero and not term.is_Pow):
            what = "root" if term.is_Pow else "logarithm"
            results.append(f"{math(term)} is not a real number, being the {what} of {math(inside)}")
    decimals = sp.Tuple(*part.shown.values()).atoms(sp.Float)
    printed_digits = max(map(_significant_digits, decimals), default=0)
    for label, quantity in part.shown.items():
        value = there(quantity)
        words = _in_words(value, printed_digits)
        if brief and len(words) > LONGEST_EXACT and not value.has(sp.I):
            words = f"about {math(sp.nfloat(value, DIGITS, exponent=True))}"
        results.append(f"{label} is {words}")
    explained = part.explain(values) if part.explain else ""
    return ". Here ".join(filter(None, [explained, _listed(results)]))


def _listed(clauses: list[str]) -> str:
    return ", and ".join(clauses) if len(clauses) == 2 else "; ".join(clauses)


def _significant_digits(decimal: sp.Float) -> int:
    spelled = f"{abs(float(decimal)):.15g}"
    return len(spelled.replace(".", "").lstrip("0"))


def _in_words(value: sp.Basic, printed_digits: int) -> str:
    """An exact value. One that is irrational, or stands against a decimal, gets a decimal too."""
    if value.has(sp.nan, sp.zoo):
        return "undefined"
    if value.has(sp.I) and value.has(sp.pi, sp.log):  # the logarithm of a negative number
        return "not a real number"
    entries = list(value) if isinstance(value, sp.Tuple | sp.MatrixBase) else [value]
    if value.has(sp.Float) or not all(getattr(entry, "is_number", False) for entry in entries):
        return math(value)
    if all(entry.is_Integer if printed_digits else entry.is_Rational for entry in entries):
        return math(value)
    digits = max(DIGITS, printed_digits + 1)
    rounded = [entry.evalf(digits, chop=True) for entry in entries]
    if len(entries) == 1 and not rounded[0].is_real:
        return f"{math(value)}, which is not a real number"
    near = value.func(*rounded) if isinstance(value, sp.Tuple) else value.evalf(digits, chop=True)
    # Simplifying would turn the coefficient of a logarithm into a power, which can be vast.
    exact = value if value.has(sp.log) else sp.simplify(value)
    return f"{math(exact)} ≈ {math(near)}"
