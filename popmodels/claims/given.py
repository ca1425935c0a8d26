"""The hypotheses of a claim, in each of the forms that they may be given in."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..engine.algebra.expressions import fraction
from ..engine.algebra.typeset import math
from .parts import Claim


def hypotheses(given: Any) -> tuple[Any, str]:
    """As one formula and as text: a condition, a claim, a dict of values, or a list of those."""
    if isinstance(given, list | tuple):
        parts = [hypotheses(part) for part in given]
        texts = (text for _, text in parts if text)
        return sp.And(*(formula for formula, _ in parts)), "; ".join(texts)
    if isinstance(given, Claim):
        return given.formula, given.text
    if isinstance(given, Mapping):
        exact = {s: v if isinstance(v, sp.Expr) else fraction(v) for s, v in given.items()}
        equations = [sp.Eq(symbol, value, evaluate=False) for symbol, value in exact.items()]
        return sp.And(*equations), math(equations)
    return given, "" if sp.S(given) is sp.true else math(given)


def has_collapsed(given: Any) -> bool:
    """Whether a hypothesis is SymPy's true, which is all that it leaves of x* > 0.

    Python's own True is typed on purpose, and means that there are no hypotheses.
    """
    if isinstance(given, list | tuple):
        return any(map(has_collapsed, given))
    if isinstance(given, Claim):
        return any(part.implied_by is sp.true for part in given.parts)
    return given is sp.true
