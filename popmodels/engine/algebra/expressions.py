"""Exact facts about SymPy expressions that several modules need."""

import sympy as sp

# SymPy stores x/3.0 as 0.333333333333333*x. A decimal this near so simple a fraction is that one.
LAST_DIGIT = sp.Rational(1, 10**14)
SIMPLE_DENOMINATOR = 10**5
MOST_BITS = 13_000  # of a whole number that is written out: Python refuses past 4,300 digits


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
    literal = spelled(number)
    if not isinstance(number, float | sp.Float):
        return literal
    simple = literal.limit_denominator(SIMPLE_DENOMINATOR)
    return simple if abs(simple - literal) <= LAST_DIGIT * abs(literal) else literal


def spelled(number: object) -> sp.Rational:
    """The fraction that a number's digits spell. Raises Undecided if they would be too many."""
    if isinstance(number, sp.Number) and is_vast(number):
        raise Undecided(f"a number near {number.evalf(3)} has too many digits to work with")
    return number if isinstance(number, sp.Rational) else sp.Rational(str(number))


def is_vast(number: sp.Number) -> bool:
    """Whether a number, as a fraction, has too many digits to be written out."""
    if number.is_Float:
        _, _, exponent, _ = number._mpf_
        return bool(abs(exponent) > MOST_BITS)
    return bool(number.is_Rational and max(abs(number.p), number.q).bit_length() > MOST_BITS)
