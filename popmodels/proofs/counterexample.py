"""How a part of a claim fails at a counterexample, in words."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..algebra.typeset import latex, math
from .parts import Part


def work_out(part: Part, values: Mapping[Any, Any]) -> str:
    """The values, and what the part's quantities come to there, as one sentence."""
    by_name = {getattr(s, "name", s): v for s, v in values.items()}
    settings = [f"${latex(sp.Symbol(n))} = {latex(by_name[n])}$" for n in sorted(by_name)]

    def there(quantity: sp.Basic) -> sp.Basic:
        return sp.S(quantity.xreplace({s: by_name.get(s.name, s) for s in quantity.free_symbols}))

    results = []
    for term in part.roots:
        inside = there(term.args[0])
        if inside.is_negative or (inside.is_zero and not term.is_Pow):
            what = "root" if term.is_Pow else "logarithm"
            results.append(f"{math(term)} is not a real number, being the {what} of {math(inside)}")
    for label, quantity in part.shown.items():
        results.append(f"{label} is {_in_words(there(quantity))}")
    results += [part.explain(values)] if part.explain else []
    sentence = ": ".join(filter(None, [", ".join(settings), "; ".join(filter(None, results))]))
    return f"{sentence or 'there are no values to choose'}."


def _in_words(value: sp.Basic) -> str:
    if value.has(sp.nan, sp.zoo):
        return "undefined"
    if value.has(sp.I) and value.has(sp.pi, sp.log):  # the logarithm of a negative number
        return "not a real number"
    if not getattr(value, "is_number", False) or value.is_Rational or value.is_Float:
        return math(value)
    rounded = value.evalf(3, chop=True)
    if not rounded.is_real:
        return f"{math(value)}, which is not a real number"
    return f"{math(sp.simplify(value))} ≈ {float(value):.3g}"
