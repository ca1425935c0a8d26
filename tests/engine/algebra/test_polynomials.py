"""FLINT's answers against SymPy's own."""

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from popmodels.engine.algebra.expressions import Undecided
from popmodels.engine.algebra.polynomials import Ring, cancel, coefficients, factor, vanishes

a, b, x = sp.symbols("a b x")
GENERIC = {a: sp.Rational(1009, 997), b: sp.Rational(-7919, 4243), x: sp.Rational(613, 2027)}
LEAVES = st.sampled_from([a, b, x, sp.S(2), sp.S(-3), sp.S.Half])
POLYNOMIALS = st.recursive(
    LEAVES, lambda e: st.builds(sp.Add, e, e) | st.builds(sp.Mul, e, e), max_leaves=8
)


def sizes(product):
    bases = (f.as_base_exp() for f in sp.Mul.make_args(product) if not f.is_Number)
    return sorted((len(sp.Add.make_args(base)), n) for base, n in bases)


@given(POLYNOMIALS, POLYNOMIALS, POLYNOMIALS.filter(lambda e: sp.expand(e) != 0))
def test_factors_and_lowest_terms(p, q, r):
    expr = sp.expand(p * q * r) / r**2 + a
    assert (
        factor(expr).xreplace(GENERIC) == cancel(expr).xreplace(GENERIC) == expr.xreplace(GENERIC)
    )
    assert sp.gcd(*cancel(expr).as_numer_denom()).is_Number
    assert len(sizes(factor(sp.expand(p * q * r)))) == len(sizes(sp.factor(p * q * r)))
    assert vanishes(p * q - sp.expand(p * q)) and not vanishes(r)


@given(POLYNOMIALS.filter(lambda e: sp.expand(e) != 0))
def test_coefficients(p):
    ring = Ring(p, first=[x])
    top = ring(p)
    assert list(map(ring.expr, coefficients(top, 0))) == sp.Poly(ring.expr(top), x).all_coeffs()


def test_other_terms_count_as_symbols():
    assert factor(a * sp.exp(x) + b * sp.exp(x)) == (a + b) * sp.exp(x)
    assert vanishes((sp.sqrt(a) + 1) * (sp.sqrt(a) - 1) + 1 - a)


def test_a_vast_product_is_refused_before_it_is_made():
    with pytest.raises(Undecided, match="terms"):
        factor((sp.Add(*sp.symbols("v:8")) + 1) ** 100 + 1)
