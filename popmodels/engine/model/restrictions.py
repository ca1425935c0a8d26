"""What a model asks of its parameters: their signs, and relations such as m < 1."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..solver.prover import implies
from .substitution import as_text, substitute
from .values import InputError, read_number


def read_value(name: str, value: object, symbol: sp.Symbol) -> Fraction:
    """Read a value for `symbol`, within the sign that the symbol is declared to have."""
    kind = "positive" if symbol.is_positive else "non-negative" if symbol.is_nonnegative else "real"
    return read_number(name, value, kind)


def restricted(relations: Sequence[Boolean], values: Mapping[str, Any]) -> Boolean:
    """What `relations` still ask of the names without a value. Positive values must satisfy it."""
    named = sorted(sp.Tuple(*relations).free_symbols, key=str)
    exact = {s: sp.Rational(read_number(s.name, values[s.name])) for s in named if s.name in values}
    left = {}
    for relation in relations:
        try:
            left[relation] = relation.func(*(substitute(side, exact) for side in relation.args))
        except TypeError:  # a side is not a real number
            left[relation] = sp.false
    rest = sp.And(*left.values())
    if rest is sp.true or not implies(sp.And(*(s > 0 for s in rest.free_symbols)), ~rest):
        return rest
    broken = [r for r in left if left[r] is sp.false and r.free_symbols]
    blamed = sp.Tuple(*(broken[:1] or [r for r in left if left[r] is not sp.true]))
    asked = " and ".join(map(as_text, blamed))
    at = ", ".join(f"{s} = {float(exact[s]):.10g}" for s in exact if blamed.has(s))
    if broken:
        raise InputError(f"The restriction {asked} does not hold at {at}.")
    raise InputError(f"No positive values satisfy {asked}{' at ' * bool(at)}{at}.")
