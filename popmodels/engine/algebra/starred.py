"""The names x_star and y_star of an equilibrium's coordinates, which a reader sees as x* and y*."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp

SUFFIX = "_star"
STAR = r"^\ast"  # ends the name of x*: as LaTeX has it, and apart from the star of a product
_ENDING = re.compile(rf"{SUFFIX}_*$")


def star_symbols(species: Sequence[sp.Symbol], taken: Iterable[sp.Symbol]) -> tuple[sp.Symbol, ...]:
    """Positive symbols x_star and y_star, lengthened until no species or `taken` has their name."""
    in_use = {symbol.name for symbol in (*species, *taken)}
    names = [f"{symbol}{SUFFIX}" for symbol in species]
    while in_use.intersection(names):
        names = [f"{name}_" for name in names]
    return tuple(sp.Symbol(name, positive=True) for name in names)


def stem(symbol: sp.Symbol) -> str | None:
    """The x of x_star, or None if the name does not end so."""
    ending = _ENDING.search(symbol.name)
    return symbol.name[: ending.start()] if ending else None


def with_stars(formula: Any, ordinary: Iterable[sp.Symbol]) -> Any:
    """`formula` for display, with x* for x_star.

    The names of `ordinary`, a model's own species and parameters, stay: one may be a sea_star.
    """
    own = {symbol.name for symbol in ordinary}
    starred = (s for s in formula.free_symbols if stem(s) and s.name not in own)
    return formula.xreplace({symbol: sp.Symbol(f"{stem(symbol)}{STAR}") for symbol in starred})
