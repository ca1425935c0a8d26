"""The certificate that every positive solution becomes infinite in a finite time."""

from itertools import combinations

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.polynomials import cancel, factor
from ..algebra.typeset import latex
from ..solver.prover import Undecided
from .quadrant import Quadrant, lemma

Powers = tuple[int, int]  # of x and y in a term


@lemma
def blow_up(q: Quadrant) -> str:
    """V = x^m y^n, with m, n ≥ 0, for which V'/V is a polynomial with no negative coefficient.

    If (m, n) lies between the exponents of two of its positive terms, their weighted geometric
    mean is a multiple of V^ε with ε > 0. So V' ≥ k V^(1+ε), which no solution survives.
    """
    per_head = [cancel(q.f / q.x), cancel(q.g / q.y)]
    if not all(rate.is_polynomial(q.x, q.y) for rate in per_head):
        raise Undecided("the test for blow-up needs per-capita rates that are polynomials")
    q.require_invariant()
    first, second = (sp.Poly(rate, q.x, q.y).as_dict() for rate in per_head)
    terms = {ij: (first.get(ij, 0), second.get(ij, 0)) for ij in sorted(first | second)}
    for m, n in _exponents(list(terms.values())):
        growth = {powers: factor(m * a + n * b) for powers, (a, b) in terms.items()}
        if q.always(_outgrows(m, n, growth)):
            rate = sp.Add(*(c * q.x**i * q.y**j for (i, j), c in growth.items()))
            return (
                f"$V = {latex(q.x**m * q.y**n)}$ has $V'/V = {latex(rate)}$, with no negative "
                "coefficient. By the inequality of the means, $V' \\ge kV^{1+\\varepsilon}$ "
                "for some $k, \\varepsilon > 0$, so no solution outlasts the time "
                "$1/(k\\varepsilon V(0)^\\varepsilon)$."
            )
    raise Undecided("no product of powers of the species was found to outgrow every exponential")


def _exponents(coefficients: list[tuple[sp.Expr, sp.Expr]]) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each term changes sign at one ratio n/m. Try those ratios, and others beside and between."""
    turns = [factor(-a / b) for a, b in coefficients if a != 0 and b != 0]
    turns = [ratio for ratio in turns if not ratio.is_nonpositive]
    ratios = [*turns, *(2 * turn for turn in turns), *(turn / 2 for turn in turns)]
    ratios += [factor((one + other) / 2) for one, other in combinations(turns, 2)]
    pairs = [(m, n) for n, m in (ratio.as_numer_denom() for ratio in ratios)]
    return [*pairs, *sp.S([(1, 1), (1, 0), (0, 1)])]


def _outgrows(m: sp.Expr, n: sp.Expr, growth: dict[Powers, sp.Expr]) -> Boolean:
    """No coefficient is negative, and there is a positive one on each side of (m, n)."""
    rising = [(j * m - i * n, c > 0) for (i, j), c in growth.items() if i + j]
    below = sp.Or(*((side <= 0) & positive for side, positive in rising))
    above = sp.Or(*((side >= 0) & positive for side, positive in rising))
    signs = sp.And(m >= 0, n >= 0, m + n > 0, *(c >= 0 for c in growth.values()))
    return signs & below & above
