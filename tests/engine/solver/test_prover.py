"""What the prover knows of terms that are not polynomials, and what it refuses."""

import pytest
import sympy as sp

import popmodels as pm
from popmodels.engine.algebra.expressions import Undecided, exact
from popmodels.engine.solver.prover import implies, satisfiable

x = sp.Symbol("x", real=True)
k, y = sp.symbols("k y", positive=True)


@pytest.mark.parametrize(
    ("given", "true", "false"),
    [
        (sp.true, sp.tanh(x / k) + y < 1 + 2 * y, sp.tanh(x / k) > 0),
        (x > 0, sp.tanh(x) > 0, sp.tanh(x) > sp.S.Half),
        (sp.true, y * sp.exp(-y / k) < y, 2 * sp.exp(-y / k) < 1),
        (y > 3 + sp.Rational(1, 7), y > sp.pi, y > sp.pi + sp.Rational(1, 700)),
        (y > sp.exp(100), y > 2 * 10**43, y > 3 * 10**43),
    ],
)
def test_the_facts_about_a_function_prove_what_is_true_and_no_more(given, true, false):
    assert implies(given, true)
    assert not implies(given, false)


def test_a_root_that_is_not_real_is_not_taken_for_a_real_unknown():
    root = sp.CRootOf(x**3 - x - 1, 1)
    assert not implies(sp.true, sp.Ne(root**2 + root * y + y**2, 0, evaluate=False))
    decision = pm.decide(pm.equal(root, y))
    assert decision.verdict == "undecided" and "real number" in decision.evidence


def test_a_number_with_too_many_digits_is_a_reason_to_give_up():
    with pytest.raises(Undecided, match="digits"):
        satisfiable(y > sp.Rational(10**5000 + 1, 10**5000))
    with pytest.raises(Undecided, match="digits"):
        exact(y * sp.exp(-(10**12)).evalf())
    assert implies(y > 1, y > sp.exp(-(10**12)))
