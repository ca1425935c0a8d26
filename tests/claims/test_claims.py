"""The claim checker, on claims whose truth is known."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import popmodels as pm
from popmodels import t

a, b, c = sp.symbols("a b c", positive=True)
x, y = sp.symbols("x y", real=True)


def values(decision):
    return {
        s: sp.Rational(decision.counterexample[s.name])
        for s in (a, b)
        if s.name in decision.counterexample
    }


def test_a_true_claim_is_proved():
    decision = pm.decide(pm.holds(a**2 + b**2 >= 2 * a * b))
    assert (decision.verdict, decision.basis) == ("confirmed", "proved")


def test_a_false_formula_gets_its_correction_and_a_true_counterexample():
    decision = pm.decide(pm.equal(a**2 + b**2, (a + b) ** 2))
    assert decision.verdict == "refuted"
    assert decision.correction == pm.math((a + b) ** 2)
    assert values(decision) == {a: 1, b: 1}


def test_truth_on_a_set_of_measure_zero_is_refuted():
    assert pm.decide(pm.equal(a * b, a * c)).verdict == "refuted"


def test_truth_on_an_open_set_is_conditional():
    decision = pm.decide(pm.holds(a**2 > a * b), condition=a > b)
    assert decision.verdict == "conditional"
    assert values(decision)[a] < values(decision)[b]


@pytest.mark.parametrize(
    ("condition", "lack"), [(a > 2 * b, "necessary"), (2 * a > b, "sufficient")]
)
def test_a_wrong_condition_is_an_error(condition, lack):
    with pytest.raises(pm.ClaimError, match=f"not {lack}"):
        pm.decide(pm.holds(a**2 > a * b), condition=condition)


def test_a_wrong_correction_or_example_is_an_error():
    with pytest.raises(pm.ClaimError, match="correction is not true"):
        pm.decide(pm.holds(a > b), correction=pm.holds(a < b))
    with pytest.raises(pm.ClaimError, match="not a counterexample"):
        pm.decide(pm.holds(a > b), example={a: 2, b: 1})


def test_vacuous_hypotheses_are_refused():
    with pytest.raises(pm.ClaimError, match="No values satisfy"):
        pm.decide(pm.holds(a > b), given=(a > b + 1) & (a < b))
    with pytest.raises(pm.ClaimError, match="No values satisfy"):
        pm.decide(pm.holds(a > b).when(a**2 + b**2 < a * b))


def test_a_claim_that_times_out_is_undecided():
    v = sp.symbols("v0:9", positive=True)
    mean_inequality = sum(s**9 for s in v) >= 9 * sp.prod(v)
    decision = pm.decide(pm.holds(mean_inequality), timeout=0.05)
    assert decision.verdict == "undecided"
    assert "limit" in decision.evidence


def test_division_by_zero_gives_no_false_counterexample():
    assert pm.decide(pm.holds((x**2 + 1) / (x - y) ** 2 > 0)).verdict == "confirmed"


def test_a_transcendental_claim_is_never_falsely_refuted():
    assert pm.decide(pm.holds(sp.exp(x) >= 1 + x)).verdict == "undecided"


def test_a_theorem_whose_hypothesis_fails_refutes_nothing():
    assert pm.decide(pm.by_theorem("so it is", pm.holds(a > b))).verdict == "undecided"


@pytest.mark.parametrize(
    ("outcomes", "verdict"),
    [
        ([True, True], "confirmed"),
        ([True, False], "conditional"),
        ([False], "refuted"),
        ([True, None], "undecided"),
    ],
)
def test_sampling_is_never_a_proof(outcomes, verdict):
    cases = [{a: index} for index in range(len(outcomes))]
    decision = pm.decide(pm.observed("it holds", lambda case: outcomes[case[a]], cases))
    assert (decision.verdict, decision.basis) == (verdict, "numerical")


def test_a_missing_or_spurious_equilibrium_is_caught():
    model = pm.Model((x, y), (x * (a - x), -y))
    lists = [[(0, 0), (a, 0)], [(0, 0)], [(0, 0), (a, 0), (a, 1)]]
    verdicts = [pm.decide(pm.are_all_equilibria(points, model)).verdict for points in lists]
    assert verdicts == ["confirmed", "refuted", "refuted"]


def test_a_solution_must_start_right_and_solve_the_system():
    linear = pm.Linear(sp.Matrix([[a, 1], [0, a]]), (x, y), (b, c))
    guesses = [(b + c * t, c), (b, c), (2 * b + c * t, c)]
    claims = [linear.is_solved_by(sp.Matrix(guess) * sp.exp(a * t)) for guess in guesses]
    assert [pm.decide(claim).verdict for claim in claims] == ["confirmed", "refuted", "refuted"]


def test_a_crossing_needs_the_right_order_and_a_future_time():
    linear, time = pm.Linear(sp.diag(a, b), (x, y), (2, 1)), sp.log(2) / (b - a)
    assert pm.decide(linear.is_overtaken(x, at=time), b > a).verdict == "confirmed"
    assert pm.decide(linear.is_overtaken(y, at=time), b > a).verdict == "refuted"
    assert pm.decide(linear.is_overtaken(x, at=time), b < a).verdict == "refuted"
    assert pm.decide(linear.is_overtaken(x, at=sp.log(3) / (b - a)), b > a).verdict == "refuted"


@given(
    st.lists(st.integers(-3, 3), min_size=3, max_size=3),
    st.lists(st.integers(1, 5), min_size=2, max_size=2, unique=True),
)
def test_who_leads_agrees_with_the_matrix_exponential(entries, start):
    matrix = np.array([entries[:2], [0, entries[2]]])
    step = expm(0.05 * matrix)
    path = np.array([np.linalg.matrix_power(step, n) @ start for n in range(101)])
    claim = pm.Linear(sp.Matrix(matrix), (x, y), start).stays_ahead(x)
    if abs(path[-1, 0] / path[-1, 1] - 1) > 1e-9:
        assert (pm.decide(claim).verdict == "confirmed") == (path[:, 0] > path[:, 1]).all()


@pytest.mark.parametrize("leader", [x, y])
def test_a_counterexample_lists_the_species_in_order_whoever_leads(leader):
    linear = pm.Linear(sp.diag(1, 2), (x, y), (3, 1))
    evidence = pm.decide(linear.stays_ahead(leader)).evidence
    assert r"\left( x, \  y\right)$ = (3, 1) at $t = 0$" in evidence


def test_a_false_finding_stops_the_notebook():
    with pytest.raises(pm.ClaimError, match="finding wrong is false"):
        pm.Paper("A", "B").finding("wrong", "It is.", pm.holds(a > b))


def test_a_figure_refuses_values_outside_its_case():
    with pytest.raises(pm.InputError, match="do not satisfy"):
        pm.Linear(sp.diag(a, b), (x, y), (1, 1)).at({a: 1, b: 2}, given=a > b)
