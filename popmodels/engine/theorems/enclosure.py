"""Newton's method on intervals: a proof that some equations have a root in a tiny box."""

from collections.abc import Mapping, Sequence

import sympy as sp
from flint import arb, arb_mat

from ..algebra.balls import enclose, precision
from ..equilibria.newton import refine

DIGITS = 30  # the box has a radius of 10^-30
BITS = 256  # ample for twice as many digits


@precision(BITS)
def enclosed_root(
    equations: Sequence[sp.Expr], near: Mapping[sp.Symbol, float]
) -> dict[sp.Symbol, arb]:
    """A box that holds just one root of the equations, of which there are as many as symbols.

    Raises ArithmeticError if the root that is `near` is not shown to be a simple one.
    """
    unknowns = list(near)
    center = dict(zip(unknowns, refine(equations, unknowns, list(near.values()), 2 * DIGITS)))
    radius = arb(10) ** -DIGITS
    box = {s: enclose(level, {}) + arb(0, radius) for s, level in center.items()}
    slopes = arb_mat([[enclose(equation.diff(s), box) for s in unknowns] for equation in equations])
    steps = slopes.solve(arb_mat([[enclose(equation, center)] for equation in equations]))
    if not all(2 * abs(step) < radius for step in steps.entries()):
        raise ArithmeticError("Newton's step leaves the box")
    return box
