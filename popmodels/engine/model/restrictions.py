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
    if symbol.is_positive:
        return read_number(name, value, "positive")
    if symbol.is_nonnegative:
        return read_number(name, value, "non-negative")
    return read_number(name, value)


def restricted(relations: Sequence[Boolean], values: Mapping[str, Any]) -> Boolean:
    """What `relations` still ask of the names without a value. Positive values must satisfy it."""
    exact = {}
    for symbol in sorted(sp.Tuple(*relations).free_symbols, key=str):
        if symbol.name in values:
            exact[symbol] = sp.Rational(read_number(symbol.name, values[symbol.name]))
    left = {relation: _relation_at(relation, exact) for relation in relations}
    rest = sp.And(*left.values())
    if rest is sp.true:
        return rest
    all_positive = sp.And(*(symbol > 0 for symbol in rest.free_symbols))
    if implies(all_positive, ~rest):
        raise InputError(_why_unsatisfied(left, exact))
    return rest


def _relation_at(relation: Boolean, exact: Mapping[sp.Symbol, sp.Expr]) -> Boolean:
    try:
        return relation.func(*(substitute(side, exact) for side in relation.args))
    except TypeError:  # a side is not a real number
        return sp.false


def _why_unsatisfied(left: Mapping[Boolean, Boolean], exact: Mapping[sp.Symbol, sp.Expr]) -> str:
    """`left` has what remains of each relation at the values `exact`."""

    def at(*relations: Boolean) -> str:
        used = [symbol for symbol in exact if sp.Tuple(*relations).has(symbol)]
        values = ", ".join(f"{symbol} = {float(exact[symbol]):.10g}" for symbol in used)
        return f" at {values}" if values else ""

    for relation, rest in left.items():
        if rest is sp.false and relation.free_symbols:
            return f"The restriction {as_text(relation)} does not hold{at(relation)}."
    unmet = [relation for relation, rest in left.items() if rest is not sp.true]
    asked = " and ".join(map(as_text, unmet))
    return f"No positive values satisfy {asked}{at(*unmet)}."
