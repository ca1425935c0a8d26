"""Formulas and tables as Markdown, which JupyterLab and GitHub both typeset."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp
from IPython.display import display

from ..engine.algebra.typeset import math
from .prose import table_text


def emit(text: str, **metadata: Any) -> None:
    """Display Markdown. `metadata` travels with the output, where `reproduce` finds it."""
    bundle = {"text/markdown": text, "text/plain": text.partition("\n")[0]}
    display(bundle, metadata={"popmodels": metadata} if metadata else None, raw=True)


def show(*rows: Any, **named: Any) -> None:
    """Typeset formulas in a notebook, one to a line.

    Parameters
    ----------
    *rows : formula or tuple
        A SymPy formula, or a tuple of the sides of an equation. A side that is a string is LaTeX.
    **named : formula
        Each is shown as an equation, with its name on the left.

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> x = sp.Symbol("x")
    >>> pm.show(("f'(x)", sp.diff(x**2, x)), f_0=0)
    {'text/markdown': "$\\\\displaystyle f'(x) = 2 x$...f_{0} = 0$"...
    """
    equations = [row if isinstance(row, tuple) else (row,) for row in rows]
    equations += [(sp.Symbol(name), value) for name, value in named.items()]
    lines = []
    for equation in equations:
        sides = [side if isinstance(side, str) else math(side).strip("$") for side in equation]
        lines.append("$\\displaystyle " + " = ".join(sides) + "$")
    emit("\n\n".join(lines))


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Display a table in a notebook.

    Parameters
    ----------
    header : sequence of str
        The heading of each column, in Markdown.
    rows : iterable of sequences
        The cells of each row. A string is Markdown, and anything else is typeset as a formula.

    Examples
    --------
    >>> import popmodels as pm
    >>> pm.table(["Species", "Capacity"], [("hare", 40), ("lynx", 3)])
    {'text/markdown': '| Species | Capacity |...| hare | $40$ |...| lynx | $3$ |'...
    """
    typeset = [[cell if isinstance(cell, str) else math(cell) for cell in row] for row in rows]
    emit(table_text(header, typeset))
