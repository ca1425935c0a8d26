"""Formulas as floating-point functions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp


def on_the_reals(derivative: sp.Basic) -> sp.Basic:
    """A derivative without the complex parts that SymPy gives to that of abs(y/x) and its like."""
    if not derivative.has(sp.re, sp.im, sp.arg, sp.atan2, sp.Derivative):
        return derivative
    # Where a rate is real, so is each of its parts, and what is under a root is positive.
    for part in (sp.im, sp.arg, sp.atan2):
        derivative = derivative.replace(part, lambda *_: sp.S.Zero)
    derivative = derivative.replace(sp.re, lambda u: u)
    return derivative.replace(sp.Derivative, _away_from_kinks)


def _away_from_kinks(expr: sp.Expr, *variables: Any) -> sp.Expr:
    return sp.S.Zero if isinstance(expr, sp.sign) else expr.diff(*variables)


def compile_expressions(
    symbols: Sequence[sp.Symbol], expressions: Sequence[sp.Expr], module: str = "numpy"
) -> Callable[..., Any]:
    """A floating-point function of `symbols`. No name that a user typed reaches its code."""
    safe = {symbol: sp.Symbol(f"v{index}") for index, symbol in enumerate(symbols)}
    renamed = [on_the_reals(sp.sympify(e, strict=True)).xreplace(safe) for e in expressions]
    # Differentiating abs, min or max twice gives a delta, which is zero wherever it has a value.
    renamed = [e.replace(sp.DiracDelta, lambda *_: 0) for e in renamed]
    return sp.lambdify(list(safe.values()), renamed, module, docstring_limit=0)


def vectorize(symbols: Sequence[sp.Symbol], exprs: Sequence[sp.Expr]) -> Callable[..., np.ndarray]:
    """A function of arrays that returns one row for each expression, and NaN for no value."""
    compiled = compile_expressions(symbols, exprs)

    def evaluate(*arrays: Any) -> np.ndarray:
        with np.errstate(all="ignore"):
            *rows, _ = np.broadcast_arrays(*compiled(*arrays), arrays[0])  # a constant too
            return np.array(rows) * 1.0  # whole numbers become floats

    return evaluate
