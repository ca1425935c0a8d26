"""Formulas as papers print them: with roots, decimals and cases, and with their remedies."""

import os
import signal
import subprocess

import pytest
import sympy as sp
import z3

import popmodels as pm
from popmodels.engine.solver import prover, solver

a, b, c = sp.symbols("a b c", positive=True)
x, y = sp.symbols("x y", real=True)
n = sp.Symbol("n", positive=True, integer=True)
third, quarter = sp.Rational(1, 3), sp.Rational(1, 4)
root = (1 + sp.sqrt(1 - 4 * a)) / 2
spiral = sp.Matrix([[0, 1], [-a, 1]])  # its eigenvalues are root and 1 - root
reciprocal = sp.Piecewise((1 / x**2, sp.Ne(x, 0)), (0, True))


def verdict(claim, given=(), **remedy):
    return pm.decide(claim, given, **remedy).verdict


@pytest.mark.parametrize(
    ("formula", "condition"),
    [
        (root > 0, a <= quarter),
        (sp.log(a - 1) < a, a > 1),
        (sp.log(a - 1) > 0, a > 2),
        (sp.cbrt(a - 1) + 1 > 0, a >= 1),
        (sp.sqrt(1 - sp.sqrt(a - 1)) < 2, (a >= 1) & (a <= 2)),
        (pm.exists([x], x > sp.sqrt(a - 1)), a >= 1),
    ],
)
def test_a_formulas_domain_is_part_of_its_claim(formula, condition):
    assert verdict(pm.holds(formula), condition=condition) == "conditional"
    assert verdict(pm.holds(formula), condition) == "confirmed"
    assert verdict(pm.holds(sp.Implies(condition, formula))) == "confirmed"


def test_a_value_that_is_not_real_is_said_to_be_so():
    time = sp.log(a - 2) / 3
    decision = pm.decide(pm.holds(time < a, show={"the time": time}), example={a: 1})
    assert "the time is not a real number" in decision.evidence
    assert "pi" not in decision.evidence
    assert "is not a real number" in pm.decide(pm.holds(root > 0)).evidence


def test_a_condition_must_be_real_too():
    with pytest.raises(pm.ClaimError, match="not necessary"):
        pm.decide(pm.holds(a < 2), condition=sp.sqrt(a - 1) < 1)


def test_eigenvalues_may_be_complex():
    for given in ((), a > 1):
        assert verdict(pm.eigenvalues([root, 1 - root], spiral), given) == "confirmed"
        assert verdict(pm.eigenvector([1, root], spiral, root), given) == "confirmed"
    renamed = [value.subs(a, b) for value in (root, 1 - root)]
    assert verdict(pm.eigenvalues(renamed, spiral), sp.Eq(a, b) & (a > 1)) == "confirmed"
    assert verdict(pm.equal(root, 1 / sp.S(2) + sp.I * sp.sqrt(a - quarter)), a > 1) == "confirmed"
    only_if_real = (1 + sp.sqrt(abs(1 - 4 * a))) / 2
    assert verdict(pm.equal(root, only_if_real), condition=a <= quarter) == "conditional"
    assert verdict(pm.eigenvalues([root, root], spiral), a > 1) == "refuted"


@pytest.mark.parametrize(
    ("printed", "derived", "expected"),
    [
        (0.3333, third, "confirmed"),
        (0.3334, third, "refuted"),
        (0.3343, third, "refuted"),
        (1.4142, sp.sqrt(2), "confirmed"),
        (-3.1416, -sp.pi, "confirmed"),
        (3.3e-7, third / 10**6, "confirmed"),
        (sp.Float("0.30", 2), third, "refuted"),
        ([0.667, 2], [2 * third, 2], "confirmed"),
        (0.3333 * a - 0.6667 * b, (a - 2 * b) / 3, "confirmed"),
        (0.3333 * a, b, "refuted"),
        (-0.5 + 0.866 * sp.I, (sp.sqrt(-3) - 1) / 2, "confirmed"),
    ],
)
def test_a_decimal_is_judged_to_the_digits_printed(printed, derived, expected):
    decision = pm.decide(pm.equal(printed, derived))
    assert decision.verdict == expected
    assert "to the digits printed" in decision.checked


def test_other_claims_take_decimals_too():
    matrix = sp.Matrix([[1, 1], [1, 0]])
    assert verdict(pm.equal(0.3333, a / b), sp.Eq(a, 1) & sp.Eq(b, 3)) == "confirmed"
    assert verdict(pm.eigenvalues([-0.618, 1.618], matrix)) == "confirmed"
    assert verdict(pm.eigenvalues([0.618, 1.618], matrix)) == "refuted"
    assert verdict(pm.eigenvector([1.618, 1], matrix, sp.GoldenRatio)) == "undecided"
    model = pm.Model((x, y), (1 - 3 * x, -y))
    assert verdict(pm.are_all_equilibria([(0.333, 0)], model)) == "confirmed"
    assert verdict(pm.are_all_equilibria([(0.334, 0)], model)) == "refuted"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (sp.Max(a, b) >= (a + b) / 2, "confirmed"),
        (sp.Eq(sp.Max(a, 1 / b) + sp.Min(a, 1 / b), a + 1 / b), "confirmed"),
        (sp.Min(a, b, c) >= b, "conditional"),
        (sp.Piecewise((x, x > 0), (-x, True)) >= 0, "confirmed"),
        (sp.Piecewise((sp.sqrt(x), x > 0), (1, True)) > 0, "confirmed"),
        (sp.Piecewise((1, x > 0), (-1, True)) > 0, "conditional"),
        (sp.Eq(abs(x), x), "conditional"),
        (abs(1 / (a - 1)) > 0, "confirmed"),
        (sp.Max(sp.sqrt(a - 1), 1) >= 1 - b, "conditional"),
        (reciprocal > 0, "conditional"),
        (x * sp.sign(x) >= 0, "confirmed"),
        (n**2 >= n, "confirmed"),
        (n**2 > n, "conditional"),
        (sp.Ne(2 * n, 3), "confirmed"),
        (sp.Ne(n**2, 2), "undecided"),
        (sp.asin(a) ** 2 + a > 0, "undecided"),
    ],
)
def test_cases_and_integers(formula, expected):
    assert verdict(pm.holds(formula)) == expected


def test_two_symbols_of_one_name_are_an_error():
    with pytest.raises(pm.ClaimError, match="are named a"):
        pm.decide(pm.equal(2 * a, 2 * sp.Symbol("a")))
    with pytest.raises(pm.ClaimError, match="are named a"):
        pm.decide(pm.is_bounded(pm.read_model("x' = x*(1 - a*x); y' = -y")), a > 1)


def test_different_shapes_are_an_error():
    with pytest.raises(pm.ClaimError, match="is 3 × 1, and the derived one is 2 × 2"):
        pm.equal([1, 2, 3], spiral)
    with pytest.raises(pm.ClaimError, match="is a scalar, and the derived one is 2 × 1"):
        pm.equal(1, (a, b))


def test_prose_and_unrelated_remedies_are_only_argued():
    argued = pm.by_theorem("any text", pm.holds(a > 0))
    assert pm.decide(argued).basis == "argued"
    assert pm.decide(argued & pm.observed("seen", lambda _: True)).basis == "numerical"
    wrong, unrelated = pm.has_type(spiral, "saddle"), pm.holds(a + b > a)
    right = pm.has_type(spiral, "repeller")
    named = pm.holds(spiral.det() > 0, about=spiral)
    for role in ("condition", "correction"):
        remedies = (right, named, unrelated, right & unrelated)
        bases = [pm.decide(wrong, **{role: remedy}).basis for remedy in remedies]
        assert bases == ["proved", "proved", "argued", "argued"]
    assert pm.decide(pm.equal(a, b)).basis == "proved"


def test_a_counterexample_says_what_is_wrong():
    model = pm.Model((x, y), (x * (a - x), -y))
    missing = pm.decide(pm.are_all_equilibria([(0, 0)], model))
    assert missing.counterexample == {"a": "1", "x": "1", "y": "0"}
    assert "at rest, and missing from the list" in missing.evidence
    spurious = pm.decide(pm.are_all_equilibria([(0, 0), (a, 0), (a, 1)], model))
    assert "not at rest" in spurious.evidence
    wrong = pm.decide(pm.has_type(sp.diag(-1, -2), "saddle"))
    assert "the eigenvalues are $-1$ and $-2$" in wrong.evidence
    assert "linearization" in wrong.checked


def test_a_listed_equilibrium_must_be_real():
    model = pm.Model((x, y), (x**2 - x + a, -y))
    claim = pm.are_all_equilibria([(root, 0), (1 - root, 0)], model)
    assert verdict(claim, condition=a <= quarter) == "conditional"


@pytest.mark.skipif(os.name == "nt", reason="a process cannot send itself Ctrl-C on Windows")
@pytest.mark.parametrize(
    ("owner", "attempt"),
    [(solver, "_in_this_process"), (subprocess.Popen, "communicate")],
    ids=["first attempt", "second attempt"],
)
def test_ctrl_c_stops_a_proof(monkeypatch, owner, attempt):
    v = sp.symbols("v0:9", positive=True)
    claim = pm.holds(sum(s**9 for s in v) >= 9 * sp.prod(v))
    work = getattr(owner, attempt)

    def interrupted(*arguments):
        os.kill(os.getpid(), signal.SIGINT)
        return work(*arguments)

    solver._reply.cache_clear()  # or Z3 would not be asked
    monkeypatch.setattr(owner, attempt, interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            pm.decide(claim)
    finally:
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("effort", [prover.EFFORT, 1])  # Z3 answers with one, and not the other
@pytest.mark.parametrize("kind", [z3.Solver, z3.Context])
def test_ctrl_c_is_not_lost_in_a_destructor(monkeypatch, kind, effort):
    solver._reply.cache_clear()  # or Z3 would not be asked
    monkeypatch.setattr(kind, "__del__", lambda _: os.kill(os.getpid(), signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            prover.satisfiable(a > b, effort)
    finally:
        signal.signal(signal.SIGINT, previous)


def test_a_tie_with_a_root_can_hold_on_an_open_set():
    distance = sp.sqrt(a**2 - 2 * a * b + b**2)
    assert verdict(pm.equal(a - b, distance)) == "conditional"
    assert verdict(pm.equal(a + b, distance)) == "refuted"
    assert verdict(pm.equal(c, distance)) == "refuted"


def test_a_quantifier_hides_no_tie():
    only_where_equal = pm.Model((x, y), (x * (a - x) * (b - x), -y))
    claim = pm.are_all_equilibria([(0, 0), (a, 0)], only_where_equal)
    assert verdict(claim) == "undecided"
    assert verdict(claim, condition=sp.Eq(a, b)) == "refuted"
    where_infeasible = pm.Model((x, y), (x * (a - b - x), -y))
    assert verdict(pm.are_all_equilibria([(0, 0)], where_infeasible)) == "conditional"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: pm.has_type(sp.diag(-1, -1, 1), "asymptotically stable"), "got 3 × 3"),
        (lambda: pm.eigenvalues([1, 2], sp.diag(1, 2, 0)), "got 3 × 3"),
        (lambda: pm.has_type(spiral), "at least one type"),
        (lambda: pm.all_of([]), "empty"),
    ],
)
def test_a_check_that_would_confirm_anything_is_an_error(make, message):
    with pytest.raises(pm.ClaimError, match=message):
        pm.decide(make())


def test_a_pole_is_no_equilibrium_however_it_is_written():
    model = pm.Model((x, y), ((x - a * b - a) ** 2 / (x**2 - (a * b + a) ** 2), -y))
    assert verdict(pm.are_all_equilibria([(a * (b + 1), 0)], model)) == "refuted"


def test_a_real_part_excuses_no_root_outside_it():
    formula = sp.re(sp.Symbol("u")) ** 2 + sp.sqrt(1 - a) + 1 > 0
    assert verdict(pm.holds(formula), condition=a <= 1) == "conditional"


def test_a_complex_root_of_a_polynomial_gets_a_message():
    z = sp.Symbol("z")
    real, lower, upper = sp.Poly(z**3 - z - 1).all_roots()
    assert pm.decide(pm.equal(upper, upper)).verdict == "confirmed"
    for printed in (lower, real, 1):
        decision = pm.decide(pm.equal(printed, upper))
        assert decision.verdict == "undecided"
        assert "not known to be a real number" in decision.evidence


@pytest.mark.parametrize("timeout", [4295, 1e12, float("inf")])
def test_a_long_timeout_does_not_wrap(timeout):
    p = sp.Symbol("p", positive=True)
    assert pm.decide(pm.holds(p**4 + 1 > p), timeout=timeout).verdict == "confirmed"


@pytest.mark.parametrize("timeout", [float("nan"), -1, "30"])
def test_a_timeout_that_is_no_duration_is_refused(timeout):
    with pytest.raises(pm.ClaimError, match="number of seconds"):
        pm.decide(pm.holds(sp.true), timeout=timeout)
