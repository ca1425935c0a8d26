"""Exact facts about SymPy expressions that several modules need."""

import sympy as sp

# SymPy stores x/3.0 as 0.333333333333333*x. A decimal this near so simple a fraction is that one.
LAST_DIGIT, SIMPLE_DENOMINATOR = sp.Rational(1, 10**14), 10**5


class Undecided(Exception):
    """No proof was found either way. The message says why."""


def numerator(expr: sp.Expr) -> sp.Expr:
    """The numerator of `expr` over a common denominator."""
    return expr.as_numer_denom()[0]


def denominators(expr: sp.Basic) -> list[sp.Expr]:
    """Everything that `expr` divides by, each cleared of its own fractions."""
    powers = (power for power in expr.atoms(sp.Pow) if power.exp.is_negative)
    cosines = {sp.cos(*tangent.args) for tangent in expr.atoms(sp.tan)}
    return list(sp.ordered({numerator(power.base) for power in powers} | cosines))


def determinant(matrix: sp.MatrixBase) -> sp.Expr:
    """The determinant of a 2 × 2 matrix, without SymPy's slow simplification."""
    return matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0]


def exact(expr: sp.Basic) -> sp.Basic:
    """`expr` with each decimal read as the fraction that it spells."""
    return expr.xreplace({number: fraction(number) for number in expr.atoms(sp.Float)})


def fraction(number: object) -> sp.Rational:
    """A number of Python's or SymPy's as the fraction that it spells, or that it stands for."""
    spelled = sp.Rational(str(number))
    simple = spelled.limit_denominator(SIMPLE_DENOMINATOR)
    is_rounded = isinstance(number, float | sp.Float)
    return simple if is_rounded and abs(simple - spelled) <= LAST_DIGIT * abs(spelled) else spelled
