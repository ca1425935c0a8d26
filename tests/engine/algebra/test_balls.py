"""Signs of exact numbers: right however much cancels, and zero only with a proof."""

import pytest
import sympy as sp
from flint import arb

from popmodels.engine.algebra.balls import enclose, is_real_number, sign, value
from popmodels.engine.algebra.expressions import Undecided

x = sp.Symbol("x")
root = sp.CRootOf(x**5 - x - 1, 0)
NESTED = sp.sqrt(5 + 2 * sp.sqrt(6)) - sp.sqrt(2) - sp.sqrt(3)
ZEROS = [root**5 - root - 1, 1 / (root**4 - 1) - root, NESTED, sp.log(6) - sp.log(2) - sp.log(3)]
ZEROS += [sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1]


@pytest.mark.parametrize("zero", ZEROS, ids=str)
def test_a_zero_inside_a_number_does_not_make_it_zero(zero):
    tiny = sp.Rational(1, 10**400)
    assert [sign(zero + offset) for offset in (-tiny, 0, tiny)] == [-1, 0, 1]
    assert float(value(zero * sp.pi + 2)) == 2
    assert not is_real_number(1 / zero)


def test_a_number_too_small_for_any_precision_is_undecided():
    with pytest.raises(Undecided):
        sign(sp.exp(sp.Rational(1, 10**2000)) - 1)


def test_roots_come_in_sympys_order():
    polynomial = sp.Poly(x**5 - 4 * x + 2)
    for exact in polynomial.real_roots():
        assert float(value(x, {x: exact})) == pytest.approx(float(exact), rel=1e-14)


def test_a_wide_ball_is_never_taken_for_its_midpoint():
    y = sp.Symbol("y")
    larger = enclose(sp.Max(x, y), {x: arb(1, 2), y: arb(0, 1)})
    assert larger.contains(-1) and larger.contains(3)
    for partial in (1 / x, sp.sqrt(x), sp.log(x), sp.LambertW(x)):
        assert not enclose(partial, {x: arb(1, 2)}).is_finite()


def test_a_jump_at_an_exact_zero_has_its_exact_value():
    assert value(sp.Heaviside(x - sp.Rational(1, 3)), {x: sp.Rational(1, 3)}).contains(0.5)


def test_a_decimal_with_a_vast_exponent_is_not_made_a_fraction():
    assert sign(sp.exp(-(10**15)).evalf() - sp.exp(-(10**16))) == 1


def test_a_root_that_is_not_real_is_no_real_number():
    assert not is_real_number(sp.CRootOf(x**5 - x - 1, 1))
