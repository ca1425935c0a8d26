"""Claims that a bifurcation occurs at a value, against closed forms."""

import os
from fractions import Fraction

import pytest
import sympy as sp
from helpers import positive
from zoo.judge import Judge
from zoo.terms import MODELS, Case, case, cases

import popmodels as pm
from popmodels.engine.theorems.bifurcation_kinds import KINDS

b, d, h, k, K = sp.symbols("b d h k K", positive=True)

HOLLING = "x' = r*x*(1 - x/K) - a*x*y/(h + x); y' = b*x*y/(h + x) - d*y"
ALLEE_PREY = "x' = x*(x*(1 - x) - y); y' = k*y*(x - 1/m)"
CROWDED = (
    "x' = x/2*(1 - x/2.5) - p*x*y/(1.75 + x/2 + x^2); "
    "y' = 0.285*p*(x + 1.5)*y/(1.75 + x/2 + x^2) - y/10 - 0.15*p*y^2"
)
HARVEST = "x' = r*x*(1 - x/K) - h; y' = -y"
DEFENCE = "x' = x*(1 - x/K) - x*y/(1 + x^2); y' = y*(x/(1 + x^2) - 1/3)"
IVLEV = "x' = x*(1 - x/K) - y*(1 - exp(-x)); y' = y*(1/2 - exp(-x))"
TWO_STOCKS = "x' = x*(1 - x) - h; y' = y*(1 - y)"
SWITCH = "x' = m/(1 + y^2) - x; y' = m/(1 + x^2) - y"
CUBIC = "x' = x*(m - k - x^2); y' = y*(1 - y)"
LEVEL, STAR = d * h / (b - d), pm.interior(positive(HOLLING))[0]


def decide(text, name, value, kind, given=()):
    return pm.decide(pm.bifurcates(positive(text), name, value, kind), given)


TRUE = [
    (HOLLING, "K", h + 2 * LEVEL, "hopf", b > d),
    (HOLLING, "K", h + 2 * STAR, "hopf", ()),
    (HOLLING, "K", LEVEL, "transcritical", b > d),
    (HOLLING, "d", b * K / (h + K), "transcritical", ()),
    (ALLEE_PREY, "m", 2, "hopf", ()),
    (ALLEE_PREY, "m", 2.0, "hopf", ()),
    (ALLEE_PREY, "m", 2, "hopf", sp.Eq(k, 1)),
    (CROWDED, "p", 1.401, "fold", ()),
    (CROWDED, "p", 0.896450, "fold", ()),
    (CROWDED, "p", 0.95, "transcritical", ()),
    (HARVEST, "h", sp.Symbol("r", positive=True) * K / 4, "fold", ()),
    (DEFENCE, "K", 1.882, "hopf", ()),
    (DEFENCE, "K", (6 - sp.sqrt(5)) / 2, "hopf", ()),
    (IVLEV, "K", 2.95, "hopf", ()),  # (2 ln 2 - ln² 2)/(1 - ln 2) = 2.952
    (TWO_STOCKS, "h", sp.Rational(1, 4), "saddle-node", ()),
    (HOLLING, "K", h * (b + d) / (b - d), "supercritical hopf", b > d),
    (HOLLING, "K", h + 2 * STAR, "supercritical hopf", ()),
    (IVLEV, "K", 2.95, "supercritical hopf", ()),
    (CUBIC, "m", k, "pitchfork", ()),
    ("x' = x*(m^2 - 2 - x^2); y' = 1 - y", "m", 1.414, "pitchfork", ()),
]


@pytest.mark.parametrize(("text", "name", "value", "kind", "given"), TRUE)
def test_a_bifurcation_is_proved(text, name, value, kind, given):
    decision = decide(text, name, value, kind, given)
    assert (decision.verdict, decision.basis) == ("confirmed", "proved"), decision.evidence


WRONG = [
    (ALLEE_PREY, "m", 3, "hopf", (), "m = 2"),
    (CROWDED, "p", 1.3985, "fold", (), "1.400976"),
    (CROWDED, "p", sp.Rational(7, 5), "fold", (), "1.400976"),
    (CROWDED, "p", 0.95, "fold", (), "0.89645"),
    (DEFENCE, "K", 2, "hopf", (), "1.881966"),
    (HOLLING, "K", h + LEVEL, "hopf", b > d, "b + d"),
    (HOLLING, "K", h + STAR, "hopf", (), "K ="),
    (HOLLING, "K", 2 * h + LEVEL, "hopf", b > d, "b + d"),  # right on the tie b = 2d
    (HOLLING, "K", -LEVEL, "transcritical", b > d, "d h"),
    (HARVEST, "h", K / 4, "fold", (), "r K"),
    (TWO_STOCKS, "h", 0.2222, "saddle-node", (), "0.25"),
    (HOLLING, "K", h * (b + d) / (b - d), "subcritical hopf", b > d, "supercritical"),
    (HOLLING, "K", h + 2 * STAR, "subcritical hopf", (), "supercritical"),
    (ALLEE_PREY, "m", 2.0, "subcritical hopf", sp.Eq(k, 1), "supercritical"),
    (CUBIC, "m", k, "transcritical", (), "pitchfork"),
    (HOLLING, "K", LEVEL, "pitchfork", b > d, "transcritical"),
]


@pytest.mark.parametrize(("text", "name", "value", "kind", "given", "right"), WRONG)
def test_a_wrong_value_is_refuted_with_the_right_one(text, name, value, kind, given, right):
    decision = decide(text, name, value, kind, given)
    assert (decision.verdict, decision.basis) == ("refuted", "proved"), decision.evidence
    assert right in decision.correction


def test_a_wrong_decimal_that_cannot_be_refuted_is_shown_the_right_one():
    level = sp.log(2)
    right = level * (2 - level) / (1 - level)
    decision = decide(IVLEV, "K", 2.91, "hopf")
    assert decision.verdict == "undecided"
    assert f"one does at {float(right):.7g}" in decision.evidence


def test_roots_of_numbers_do_not_stall_the_proof_of_a_fold():
    text = "x' = x*(1 - (x/5.5)^2.4) - x*y/(x^2 + x/2 + 1.8); y' = y*(x/(x^2 + x/2 + 1.8) - d)"
    peak = 1 / (2 * 1.8**0.5 + 0.5)  # of the response, at x^2 = 1.8
    assert decide(text, "d", round(peak, 5), "fold").verdict == "confirmed"


def test_a_value_that_may_be_negative_lacks_a_condition():
    assert decide(HOLLING, "K", h + 2 * LEVEL, "hopf").verdict == "conditional"


TRAPS = [
    ("x' = x*(1 - y) + (m - 1)*x*(x - 1); y' = y*(x - 1)", 1, "hopf"),  # a center
    ("x' = x*(m - 1 - x^2); y' = -y", 1, "transcritical"),  # a pitchfork
    ("x' = m - 1 - (x - 1)^4; y' = -y", 1, "fold"),  # too flat
    ("x' = m - 1 - (x - 1)^4; y' = -y", 1.0, "fold"),
    ("x' = (m - 1)^2 - (x - 1)^2; y' = -y", 1, "fold"),  # two branches cross
    ("x' = x*((m - 1)^2 - x); y' = -y", 1, "transcritical"),  # they only touch
    ("x' = m - 1 - (x + 1)^2; y' = -y", 1.0, "fold"),  # at a negative population
    ("x' = (m - 1)*(x - 1) + (y - 1) + (x - 1)^3; y' = x - 1", 1.0, "hopf"),  # a neutral saddle
    ("x' = (m - 1)^2*(x - 1) - (y - 1) - (x - 1)^3; y' = x - 1", 1, "hopf"),  # no crossing
    ("x' = (m - 1)*(x - 1) - (y - 1) - (k - 1)*(x - 1)^3; y' = x - 1", 1, "hopf"),  # flat at k = 1
    ("x' = x*(m - 2 - x); y' = -y; m < 1", 2, "transcritical"),  # m cannot get there
]


@pytest.mark.parametrize(("text", "value", "kind"), TRAPS)
def test_a_degenerate_or_infeasible_bifurcation_is_not_confirmed(text, value, kind):
    assert decide(text, "m", value, kind).verdict != "confirmed"


def test_a_pitchfork_at_zero_needs_a_parameter_that_may_be_negative():
    x, y, m = sp.symbols("x y m", real=True)
    model = pm.Model((x, y), (m * x - x**3, y * (1 - y)))
    assert pm.decide(pm.bifurcates(model, m, 0, "pitchfork")).verdict == "confirmed"
    decision = pm.decide(pm.bifurcates(model, m, 0, "transcritical"))
    assert decision.verdict == "refuted" and "pitchfork" in decision.correction
    decision = decide("x' = m*x - x^3; y' = y*(1 - y)", "m", 0, "pitchfork")
    assert decision.verdict == "refuted" and "declared sign" in decision.certificate


def test_like_species_part_in_a_pitchfork():
    """On x = y, m = x + x^3, and the eigenvalue across that line is zero at x = 1."""
    assert decide(SWITCH, "m", 2, "pitchfork").verdict == "confirmed"


def test_the_direction_may_depend_on_another_parameter():
    model = positive("x' = (m - 1)*(x - 1) - (y - 1) + (k - 1)*(x - 1)^3; y' = x - 1")
    claim = pm.bifurcates(model, "m", 1, "supercritical hopf")
    verdicts = [pm.decide(claim, given).verdict for given in (k < 1, k > 1, ())]
    assert verdicts == ["confirmed", "refuted", "conditional"]


def test_no_cycle_is_born_at_a_center():
    decision = decide("x' = x*(1 + a*x - y); y' = y*(x - 3 - y/2)", "a", sp.Rational(1, 4), "hopf")
    assert decision.verdict == "refuted" and "center" in decision.certificate


def test_equilibria_that_are_not_real_are_passed_over():
    text = "x' = (x - 1)*(x^2 + 1 + sqrt(2)*x) - y; y' = y*(x - m)"
    assert decide(text, "m", 1, "transcritical").verdict == "confirmed"
    text = "x' = x*(1 - x) - h; y' = y*(1 - y)"
    assert decide(text, "h", sp.sqrt(2), "fold").verdict == "refuted"


def test_bad_input_is_named():
    model = positive(HOLLING)
    with pytest.raises(pm.InputError, match="Hopff"):
        pm.bifurcates(model, K, 1, "Hopff")
    with pytest.raises(pm.InputError, match="q"):
        pm.bifurcates(model, "q", 1, "hopf")
    for value in (2 * K, model.species[0], sp.Symbol("h"), "h + 1"):
        with pytest.raises(pm.ClaimError, match="other `parameters`"):
            pm.bifurcates(model, K, value, "hopf")


SIZE = os.environ.get("ZOO")
ONES = dict.fromkeys("racKh", 1) | {"d": Fraction(1, 2)}
ENRICHED = Case("enriched", MODELS["logistic holling-2 gause"], ONES, ("K", Fraction(1, 2), 5))
ZOO = [ENRICHED, case("logistic holling-4 gause", "decimals")]
if SIZE:
    ZOO = cases(None if SIZE == "all" else int(SIZE))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("example", ZOO, ids=lambda example: example.name)
def test_the_zoo_agrees_with_newtons_method_and_with_small_orbits(example):
    judge = Judge(example)
    model = positive(example.text).at(example.fixed())
    found = judge.bifurcations()
    assert found or SIZE
    for kind, place in found:
        right, wrong = {"fold": ("saddle-node", "pitchfork")}.get(kind, (kind, "saddle-node"))
        if kind == "hopf" and (direction := judge.direction(place)):
            right = f"{direction} hopf"
            wrong = KINDS[right].rival
        value = sp.Float(f"{place[2]:.5g}", 5)
        one, other = (
            pm.decide(pm.bifurcates(model, example.varied[0], value, name)).verdict
            for name in (right, wrong)
        )
        assert other != "confirmed"
        assert one == "confirmed" or (one == "undecided" and SIZE)


def test_a_baseline_value_of_the_varied_parameter_does_not_fix_its_sign():
    model = pm.read_model("x' = x*((1 - x)*(x - A) - y); y' = y*(x - d); d > 0")
    threshold, death = model.parameters
    claim = pm.bifurcates(model, threshold, sp.Rational(-1, 2), "hopf")  # at A = 2d - 1
    assert pm.decide(claim, {death: 0.25, threshold: 0.2}).verdict == "confirmed"


def test_a_parameter_that_moves_with_the_varied_one_refutes_nothing():
    text = "x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - d)"
    decision = decide(text, "K", 3, "hopf", {d: K / 6})  # true: K = (1 + d)/(1 - d) at d = 1/2
    assert decision.verdict == "undecided"
    assert "another parameter" in decision.evidence


def test_a_fold_with_two_zero_eigenvalues_is_not_refuted():
    text = "x' = x*(1 - x) - x*y - h; y' = y*(x - 1/2)"
    assert decide(text, "h", sp.Rational(1, 4), "saddle-node").verdict == "undecided"
