"""What papers state, and how a false statement is shown to be false."""

import doctest

import pytest
import sympy as sp
from engine.theorems.statements import CONVERSION, HOLLING, PREDATION, STATEMENTS, settles
from helpers import ROOT, positive
from zoo.terms import MODELS

import popmodels as pm
from popmodels.claims import global_claims
from popmodels.engine.theorems import limit_sets

a, b, c, d, g, r, s, K = sp.symbols("a b c d g r s K", positive=True)
x, y = sp.symbols("x y", real=True)


@pytest.mark.parametrize("name", STATEMENTS)
def test_a_statement_gets_its_verdict(name):
    statement = STATEMENTS[name]
    decision = statement.decide()
    assert (decision.verdict, decision.basis) == (statement.verdict, "proved"), decision.evidence
    assert decision.certificate == " ".join(map(str, decision.proof)) != ""
    if statement.verdict == "conditional":
        model = positive(statement.text)
        values = {p: sp.S(decision.counterexample[p.name]) for p in model.parameters}
        assert statement.given == () or statement.given.xreplace(values) is sp.true
        assert "equilibri" in decision.evidence


def test_the_evidence_names_the_other_stable_point():
    claim = pm.attracts_all(positive(CONVERSION), (1, 0))
    values = {r: 10, g: 1, a: 1, s: sp.S.Half}
    other = r"\left( 0, \  \frac{9}{10}\right)$ is an asymptotically stable equilibrium"
    at_values = pm.decide(claim, values)
    assert at_values.verdict == "refuted" and other in at_values.evidence
    as_example = pm.decide(claim, (r > g) & (s < a * g), example=values)
    assert as_example.verdict == "conditional" and other in as_example.evidence


def test_a_second_stable_point_without_a_formula_refutes():
    model = pm.read_model("x' = x*(1 - x - y); y' = y*(4*x*(1 - exp(-2*y)) - 1/2 - y)")
    [stable] = [
        e for e in pm.equilibria(model).points if e.stability.startswith("a") and e.point[1]
    ]
    decision = pm.decide(pm.attracts_all(model, (1, 0)))
    assert (decision.verdict, decision.basis) == ("refuted", "proved")
    assert f"{stable.coordinates[0]:.3f}"[:4] in decision.evidence


@pytest.mark.slow
def test_a_verdict_that_rests_on_samples_says_so():
    decision = pm.decide(settles(positive(MODELS["logistic cooperation gause"])))
    assert (decision.verdict, decision.basis) == ("conditional", "numerical")
    assert decision.counterexample


@pytest.mark.slow
def test_samples_alone_refute_nothing():
    """A rare prey is harvested away, so the claim is false at every sample."""
    decision = pm.decide(settles(positive(MODELS["constant-harvest mass-action gause"])))
    assert decision.verdict == "undecided"
    assert "false for some values" in decision.evidence
    assert "no equilibrium has both species positive" in decision.evidence


@pytest.mark.parametrize(
    ("text", "point", "verdict"),
    [
        ("x' = x*(r*(1 - x/100) - y); y' = y*(30 - y - x)", (100, 0), "conditional"),
        ("x' = x*((100 - x)*(x - 10)/50 - E - y); y' = y*(x - 60)", (0, 0), "conditional"),
        ("x' = x*((10^6 - x)*(x - 10) - E - y); y' = -y", (0, 0), "undecided"),  # E > 2.5e11
    ],
)
def test_a_claim_that_holds_for_large_values_is_not_refuted(text, point, verdict):
    decision = pm.decide(pm.attracts_all(positive(text), point))
    assert decision.verdict in (verdict, "conditional"), decision.evidence


def test_coexistence_cannot_be_assumed_for_some_values_only():
    model = positive(PREDATION)
    for claim in (pm.is_permanent(model), pm.holds(b < 1)):
        with pytest.raises(pm.ClaimError, match="two hypotheses"):
            pm.decide(claim, pm.has_interior(model).when(2 * b < 1))
    none = (~pm.has_interior(model)).when(2 * b > 1)  # so b ≤ 1/2, or else b ≥ 1
    assert pm.decide(pm.holds(b >= 1), none).verdict == "conditional"
    assert pm.decide(pm.holds((2 * b <= 1) | (b >= 1)), none).verdict == "confirmed"


def test_a_false_proof_is_withdrawn(monkeypatch):
    monkeypatch.setattr(limit_sets, "settles", lambda q: "Trust me.")
    monkeypatch.setattr(global_claims.searches, "never_settles", limit_sets.cycle)
    rivals = pm.read_model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 2*x)")
    assert pm.decide(settles(rivals)).verdict == "refuted"


def test_a_stable_point_with_a_root_is_refuted_for_being_stable():
    model = pm.read_model("x' = x*(1 - x) - x*y - 1/8; y' = y*(x - 2)")
    decision = pm.decide(pm.has_stability(model, (sp.S.Half + sp.sqrt(2) / 4, 0), "unstable"))
    assert decision.verdict == "refuted" and "eigenvalues" in decision.evidence


def test_an_interior_point_keeps_its_restrictions():
    rivals = "x' = x*(1 - x - a*y); y' = y*(1 - y - b*x); a, b > 0"
    verdicts = []
    for model in map(pm.read_model, (f"{rivals}; a < 1; b < 1", rivals)):
        claim = pm.has_stability(model, pm.interior(model), "asymptotically stable")
        verdicts.append(pm.decide(claim).verdict)
    assert verdicts == ["confirmed", "conditional"]


@pytest.mark.parametrize("integer", [True, None])
def test_a_hill_exponent_may_be_an_integer(integer):
    n = sp.Symbol("n", positive=True, integer=integer)
    eaten = x**n * y / (1 + x**n)
    model = pm.Model((x, y), (x * (1 - x) - eaten, b * eaten - d * y))
    assert pm.decide(pm.is_permanent(model), (n >= 2) & (b > 2 * d)).verdict == "confirmed"
    assert pm.decide(pm.is_permanent(model), b < 2 * d).verdict != "confirmed"


LESLIE = "x' = r*x*(1 - x/K) - a*x*y; y' = s*y*(1 - c*y/x)"
CROWDED = "x' = x*(1 - x/K) - x*y; y' = y*(b*x - d - c*y)"
CEILINGS = [
    (LESLIE, y, K / c, (), "confirmed"),  # only once x is below K
    (CROWDED, y, (b * K - d) / c, b * K > d, "confirmed"),
    (CROWDED, y, 0, b * K <= d, "confirmed"),
    (HOLLING, x + a * y / b, K * (r + d) / d, (), "confirmed"),
    (HOLLING, x + a * y / b, K * (r + 1) / sp.Min(1, d), (), "confirmed"),
    ("x' = x*log(K/x) - x*y; y' = y*(x - d)", x + y, K + K / d, (), "confirmed"),
    ("x' = x*(1 - x) - a*x*y/(x + y); y' = y*(b*x/(x + y) - d)", "x", 1, (), "confirmed"),
    ("x' = x*(1 - x - y); y' = y", x, 1, (), "confirmed"),  # though y is unbounded
    (PREDATION, x, b, b < 1, "confirmed"),  # the limit itself
    (PREDATION, x, b / 2, b < 1, "refuted"),
    (PREDATION, x, 0.999, b > 1, "refuted"),
    (PREDATION, x, sp.sqrt(b - 2), b > 1, "conditional"),
    ("mutualism", sp.Symbol("N1") + sp.Symbol("N2"), K, (), "refuted"),
]


@pytest.mark.parametrize(("text", "quantity", "bound", "given", "verdict"), CEILINGS)
def test_a_ceiling_gets_its_verdict(text, quantity, bound, given, verdict):
    decision = pm.decide(pm.ends_below(positive(text), quantity, bound), given)
    assert (decision.verdict, decision.basis) == (verdict, "proved"), decision.evidence


@pytest.mark.parametrize(
    ("text", "quantity", "bound"),
    [
        ("x' = x*(1 - x - y); y' = y^2", x, 1),  # the solution ends
        ("x' = -x*y; y' = -y", x, 1),  # x falls everywhere, but ever more slowly
        ("x' = x*(1 - x)*(x - 2)^2; y' = -y", x, 1),  # it stalls at 2
        ("x' = x*(1 - y); y' = y*(x - 1)", x, 100),  # bounded, but not uniformly
        ("x' = x*(6 - x - 3*y/(1 + x)); y' = y*(x - 2)", x, 3),  # the cycle, not the point
        ("x' = x*(1 - x); y' = -y", 1 / y, 5),
        ("x' = -1 - x; y' = -y", x, 1),  # it leaves the quadrant
    ],
)
def test_a_false_ceiling_is_not_confirmed(text, quantity, bound):
    assert pm.decide(pm.ends_below(positive(text), quantity, bound)).verdict != "confirmed"


TWO = "x' = x*(1 - x - y); y' = y*(x*y - d)"  # x (1 - x) = d
COUNTS = [
    (TWO, 2, 2, 4 * d < 1, "confirmed"),
    (TWO, 1, 1, sp.Eq(4 * d, 1), "confirmed"),
    (TWO, 0, 0, 4 * d > 1, "confirmed"),
    (TWO, 1, 1, (), "refuted"),
    (TWO, 3, None, (), "refuted"),
    (TWO, 2, None, sp.Eq(d, sp.Rational(1, 4)), "refuted"),
    ("x' = x*log(K/x) - x*y; y' = y*(x - d - y)", 1, 1, K > d, "confirmed"),
    ("x' = x*(1 - x - y); y' = y*(1 - x - y)", 0, 5, (), "undecided"),  # a line of them
    ("x' = x*(1 - x - y); y' = y*(1 - x - y)", 1, None, (), "confirmed"),
    ("x' = x*(1 - x - y); y' = (a - 1)*y*(x - 1/2)", 0, 1, (), "undecided"),  # a line at a = 1
    ("x' = x*(x - 1)*(y - 2); y' = y*(x - 1)*(y + 1)", 0, 0, (), "refuted"),
]


@pytest.mark.parametrize(("text", "least", "most", "given", "verdict"), COUNTS)
def test_a_count_gets_its_verdict(text, least, most, given, verdict):
    decision = pm.decide(pm.has_interior(positive(text), least, most), given)
    if verdict == "undecided":
        assert decision.verdict != "confirmed"
    else:
        assert (decision.verdict, decision.basis) == (verdict, "proved"), decision.evidence


def test_a_count_takes_a_condition():
    claim = pm.has_interior(positive(TWO))
    decision = pm.decide(claim, condition=4 * d <= 1)
    assert decision.verdict == "conditional"
    assert decision.evidence.startswith("no equilibrium has both species positive")
    with pytest.raises(pm.ClaimError, match="not necessary"):
        pm.decide(claim, condition=4 * d < 1)


def test_a_count_may_be_assumed():
    two = positive(TWO)
    for given, holds in [
        (pm.has_interior(two), 4 * d <= 1),
        (pm.has_interior(two, 2), 4 * d < 1),
        (pm.has_interior(two, 1, 1), sp.Eq(4 * d, 1)),
        (pm.has_interior(two, 0, 1), 4 * d >= 1),
        (~pm.has_interior(two), 4 * d > 1),
    ]:
        assert pm.decide(pm.holds(holds), given).verdict == "confirmed"
        assert pm.decide(pm.holds(~holds), given).verdict == "refuted"
    model = positive(PREDATION)
    assert pm.decide(pm.attracts_all(model, (1, 0)), ~pm.has_interior(model)).verdict == "confirmed"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda m: pm.has_interior(m, most=0), "least=0"),
        (lambda m: pm.has_interior(m, 0), "Give `most`"),
        (lambda m: pm.has_interior(m, 1.5), "whole number"),
        (lambda m: pm.has_interior(m, -1), "whole number"),
        (lambda m: pm.ends_below(m, "x + y", 1), "name of one"),
        (lambda m: pm.ends_below(m, b, 1), "species"),
        (lambda m: pm.ends_below(m, x, y), "in the parameters"),
        (lambda m: pm.ends_below(m, x, "1"), "in the parameters"),
        (lambda m: pm.ends_below(m, x, float("inf")), "in the parameters"),
        (lambda m: pm.ends_below(m, x, sp.Symbol("b")), "different assumptions"),
    ],
)
def test_a_claim_that_means_nothing_is_refused(make, words):
    with pytest.raises(pm.ClaimError, match=words):
        make(positive(PREDATION))


def test_the_examples_in_the_manual_print_what_it_shows():
    results = doctest.testfile(str(ROOT / "docs/theorems.md"), False, encoding="utf-8")
    assert results.attempted and not results.failed
