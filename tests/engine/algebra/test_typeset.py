"""Typeset formulas keep their value, whatever order and signs the printer chooses."""

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import popmodels as pm
from popmodels.engine.algebra.typeset import latex, plain

x, y, a, K = symbols = sp.symbols("x y a K", real=True)
formulas = st.recursive(
    st.sampled_from([*symbols, sp.S(2), sp.Rational(-1, 3)]),
    lambda part: st.one_of(
        st.builds(lambda p, q: p - q, part, part),
        st.builds(lambda p, q: -sp.Mul(p, q, a - x), part, part),
        st.builds(lambda p, q: -p * (y - K) / (1 + q**2), part, part),
    ),
    max_leaves=5,
)


@given(formulas)
def test_a_typeset_formula_reads_back_with_its_value(formula):
    text = rf"\dot{{x}} = {pm.math(formula)[1:-1]} \\ \dot{{y}} = 0"
    again = pm.read_model(text, ["a", "K"]).rates[0]
    point = dict(zip(symbols, [0.3, 1.7, 0.9, 2.2]))
    assert float(again.subs(point)) == pytest.approx(float(formula.subs(point)))


def test_a_difference_takes_the_sign_of_its_product():
    assert pm.math(-y * (a - x) / K) == r"$\frac{y \left(x - a\right)}{K}$"


def test_quantifiers_are_put_in_words():
    p = sp.Symbol("p", positive=True)
    assert pm.math(pm.exists([x, p], x * p > a)) == "there are $x$, $p > 0$ such that $p x > a$"
    nested = pm.for_all([x], sp.Implies(x > a, pm.exists([y], y > x)))
    assert pm.math(nested) == "for all $x$: if $x > a$, then (there is $y$ such that $y > x$)"


def test_a_number_too_long_to_write_out_is_rounded():
    vast = sp.Rational(10**5000 + 1, 4 * 10**5000)
    assert (pm.math(vast), plain(vast), plain(x * vast)) == ("$0.25$", "0.25", "0.25 x")


def test_only_a_letter_takes_a_star():
    names = sp.symbols("N1_star alpha_star sea_star N_starved")
    expected = [r"N^{\ast}_{1}", r"\alpha^{\ast}", "sea_{star}", "N_{starved}"]
    assert list(map(latex, names)) == expected
