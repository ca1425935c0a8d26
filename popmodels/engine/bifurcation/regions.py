"""Which equilibria are stable, in each part of the plane of two parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ..algebra.numeric import vectorize
from ..equilibria.branches import branches, generic_families
from ..equilibria.common_zeros import shared_factors
from ..model.model import Model
from .continuation import LONGEST_STEP
from .diagram import SEEDS
from .ranges import Range

# Cells along each side at first, and how often those on a border are halved. A search is slower.
EXACT_GRID = (64, 3)
SEARCHED_GRID = (16, 4)
# The grid stands off the edges, unequally, so that no node lies on a curve with a simple equation.
INSETS = (1.37e-5, 2.09e-5)
MARGIN = 3e-5  # of a range, at its two ends together
# A region's code is the sum of these, one for each stable equilibrium.
BASE = 16
EXTINCTION, FIRST_ALONE, SECOND_ALONE, COEXISTENCE, CENTER = (BASE**n for n in range(5))
NOTHING_STABLE = 0
EXCLUDED = -1  # the values break the model's restrictions
_COUNTS = {2: "two", 3: "three", 4: "four"}


@dataclass(frozen=True)
class Regions:
    """`labels[i, j]` is the index in `names` of what is stable at (`first[j]`, `second[i]`)."""

    first: np.ndarray
    second: np.ndarray
    labels: np.ndarray
    names: tuple[str, ...]
    codes: tuple[int, ...]  # the same as the names, in numbers


def grid(ranges: Sequence[Range], cells: int) -> list[np.ndarray]:
    """The values of each parameter at the nodes of a grid."""
    return [span.at(np.linspace(e, 1 - MARGIN + e, cells + 1)) for span, e in zip(ranges, INSETS)]


def in_model_order(
    model: Model, ranges: Sequence[Range], values: Sequence[np.ndarray]
) -> list[np.ndarray]:
    """The values for each range, in the order of the model's parameters."""
    by_symbol = {span.symbol: row for span, row in zip(ranges, values)}
    return [by_symbol[parameter] for parameter in model.parameters]


def find_regions(
    model: Model, ranges: Sequence[Range], restrictions: sp.Basic, curves: Sequence[np.ndarray]
) -> Regions:
    """The stable equilibria on a grid, which is refined where they change and along `curves`."""
    cells, halvings = SEARCHED_GRID if generic_families(model) is None else EXACT_GRID
    codes = np.zeros((cells + 1, cells + 1), int)
    wanted = np.ones(codes.shape, bool)
    allowed = vectorize([span.symbol for span in ranges], [restrictions])
    for level in range(halvings + 1):
        if level:
            codes, wanted = _halved(codes, _crossed(curves, ranges, len(codes) - 1))
        first, second = grid(ranges, len(codes) - 1)
        rows, columns = np.nonzero(wanted)
        values = (first[columns], second[rows])
        if len(rows):
            found = _codes(model, in_model_order(model, ranges, values))
            codes[wanted] = np.where(allowed(*values)[0], found, EXCLUDED)
    present, labels = np.unique(codes, return_inverse=True)
    names = tuple(_name(model, code) for code in present)
    return Regions(first, second, labels.reshape(codes.shape), names, tuple(present.tolist()))


def _codes(model: Model, values: Sequence[np.ndarray]) -> np.ndarray:
    found = branches(model, values, SEEDS)
    x, y = found.points.swapaxes(0, 1)
    feasible = (x >= 0) & (y >= 0)
    present = [(x > 0) & (y > 0), x > 0, y > 0]
    sorts = np.select(present, [COEXISTENCE, FIRST_ALONE, SECOND_ALONE], EXTINCTION)
    codes = np.select([found.attracting, found.exact == "stable"], [sorts, CENTER], 0)
    return codes.sum(axis=0, where=feasible)


def _name(model: Model, code: int) -> str:
    if code == EXCLUDED:
        return "outside the restrictions"
    x, y = model.species
    states = []
    for words in ("extinction", f"{x} alone", f"{y} alone", "coexistence", "a center"):
        code, count = divmod(code, BASE)
        if count == 1:
            states.append(words)
        elif count:
            states.append(f"{words} ({_COUNTS.get(count, count)} states)")
    if states:
        return " or ".join(states)
    return "no isolated stable equilibrium" if shared_factors(model) else "no stable equilibrium"


def _crossed(curves: Sequence[np.ndarray], ranges: Sequence[Range], cells: int) -> np.ndarray:
    """Which cells a curve passes through, so that a sliver between two curves is found."""
    crossed = np.zeros((cells, cells), bool)
    pieces = 2 + int(2 * LONGEST_STEP * cells)  # of a chord, so that it skips no cell
    for curve in curves:
        shares = np.array([span.share(row) for span, row in zip(ranges, curve.T)])
        between = np.linspace(shares[:, :-1], shares[:, 1:], pieces, axis=-1)
        columns, rows = (cells * between).astype(int).clip(0, cells - 1)
        crossed[rows, columns] = True
    return crossed


def _halved(codes: np.ndarray, crossed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The codes on a grid twice as fine, and which of the new ones cannot just be copied."""
    corners = np.lib.stride_tricks.sliding_window_view(codes, (2, 2))
    rows, columns = np.nonzero(crossed | (np.ptp(corners, axis=(2, 3)) > 0))
    finer = codes.repeat(2, axis=0).repeat(2, axis=1)[:-1, :-1]
    wanted = np.zeros(finer.shape, bool)
    for down, across in np.ndindex(3, 3):
        wanted[2 * rows + down, 2 * columns + across] = True
    wanted[::2, ::2] = False
    return finer, wanted
