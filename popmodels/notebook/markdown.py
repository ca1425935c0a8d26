"""Formulas and tables as Markdown, which JupyterLab and GitHub both typeset."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp
from IPython.display import display

from ..engine.algebra.typeset import math


def emit(text: str, **metadata: Any) -> None:
    """Display Markdown. `metadata` travels with the output, where `reproduce` finds it."""
    bundle = {"text/markdown": text, "text/plain": text.partition("\n")[0]}
    display(bundle, metadata={"popmodels": metadata} if metadata else None, raw=True)


def show(*rows: Any, **named: Any) -> None:
    """Typeset formulas, one to a line: `show(f_u=expr)`, or `show((left, right))`."""
    pairs = [*rows, *((sp.Symbol(name), value) for name, value in named.items())]
    lines = []
    for pair in pairs:
        sides = (
            s if isinstance(s, str) else math(s).strip("$")
            for s in (pair if isinstance(pair, tuple) else [pair])
        )
        lines.append("$\\displaystyle " + " = ".join(sides) + "$")
    emit("\n\n".join(lines))


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Display a table. A cell is Markdown if it is a string, and a formula otherwise."""
    emit(table_text(header, rows))


def table_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    cells = [[c if isinstance(c, str) else math(c) for c in row] for row in rows]
    lines = [header, [":--"] * len(header), *cells]
    return "\n".join(
        "| " + " | ".join(c.replace("|", r"\vert ") for c in line) + " |" for line in lines
    )
