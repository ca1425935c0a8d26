"""What `analyze` proves unasked."""

import json

import pytest
import sympy as sp
from helpers import positive

import popmodels as pm
from popmodels.engine.analysis import general_json
from popmodels.engine.model.model import as_text
from popmodels.engine.solver.prover import Undecided, holds_at, implies
from popmodels.engine.theorems import survey
from popmodels.engine.theorems.quadrant import Quadrant

a, b, d, h, m, n, K, x_star = sp.symbols("a b d h m n K x_star", positive=True)
HOLLING = "x' = r*x*(1 - x/K) - a*x*y/(h + x); y' = b*x*y/(h + x) - d*y"


def conditions(text):
    found = survey.survey(pm.read_model(text))
    return {(r.kind, 0 in (r.point or ())): r.condition for r in found}


def test_analysis_reports_what_is_proved_and_its_condition():
    prey = pm.read_model("x' = x*(1 - x - y); y' = y*(a*x - d)")
    assert [(result.sentence(as_text), result.implied) for result in survey.survey(prey)] == [
        ("Every positive start stays bounded.", False),
        ("No positive start lies on a cycle.", False),
        ("The system is permanent if a > d.", True),
        ("Every positive start tends to (1, 0) if d > a.", False),
        ("Every positive start tends to (d/a, (a - d)/a) if a > d.", False),
    ]
    assert json.loads(json.dumps(general_json(prey)))["proved"][-1]["condition"] == "a > d"
    found = json.loads(json.dumps(pm.analyze(prey, {"a": 4, "d": 1}).to_json()))["proved"]
    assert (found[-1]["kind"], found[-1]["point"]) == ("attracts all", [0.25, 0.75])
    assert [result["implied"] for result in found] == [True, True, True, False]


def test_the_whole_story_of_rosenzweig_and_macarthur():
    found, level = conditions(HOLLING), d * h / (b - d)
    invades = (b > d) & (K > level)
    expected = {
        ("attracts all", True): b * K < d * (h + K),
        ("permanent", False): invades,
        ("attracts all", False): invades & (K < h + 2 * level),
        ("hopf", False): sp.Eq(K, h + 2 * level),
        ("has cycle", False): invades & (K > h + 2 * level),
    }
    for key, condition in expected.items():
        assert implies(b > d, sp.Equivalent(found[key].subs(x_star, level), condition)), key


@pytest.mark.parametrize(
    ("capacity", "last"), [("1/2", "attracts all"), (2, "attracts all"), (4, "has cycle")]
)
def test_that_story_in_numbers(capacity, last):
    values = {"r": 1, "a": 1, "h": 1, "b": 2, "d": 1, "K": capacity}
    assert pm.analyze(pm.read_model(HOLLING), values).proved[-1].kind == last


@pytest.mark.parametrize(
    "text",
    [
        "x' = x*(b - a*x)*x/(h + x) + c*x*y; y' = y*(s - d*y)",
        "x' = x*(-a - b*x + c*y/(x + y)); y' = y^2*(s - d*y)/(u + y)",
        "x' = x*(a - b*x + c*y^p/(1 + y^p)); y' = y*(s - d*y)",
        "x' = x*(r - b*x - a*x/(y + k)) - E*x; y' = y*(s - d*y - c*y/(x + h))",
        "x' = r*x/(1 + k*y) - d*x - a*x^2 - p*x*y; y' = c*x*y - m*y",
        "x' = r*x*log(K/x) - a*x*y; y' = y*(b*x - d)",
    ],
)
def test_a_survey_omits_nothing_that_is_proved_when_asked(text):
    found = conditions(text)
    assert found["bounded", False] is found["no cycles", False] is sp.true
    assert found["permanent", False] == found["attracts all", False]


def test_a_center_is_no_hopf_bifurcation():
    found = survey.survey(pm.read_model("x' = x*(1 + a*x - y); y' = y*(-d + b*x - c*y)"))
    assert not any("Hopf" in result.sentence(as_text) for result in found)
    [hopf] = [result for result in survey.survey(pm.read_model(HOLLING)) if result.kind == "hopf"]
    assert "has a Hopf bifurcation" in hopf.sentence(as_text)


def test_a_survey_does_not_depend_on_the_one_before():
    typed = pm.read_model("x' = x*(1 - (x/2)^(3/5)) - x*y; y' = y*(x - 1)")
    survey.survey(pm.Model(typed.species, typed.rates))
    assert len(survey.survey(typed)) == 4


def test_a_certificate_has_named_steps():
    values = {"r": 1, "a": 1, "h": 1, "b": 2, "d": 1, "K": 4}
    *_, last = pm.analyze(pm.read_model(HOLLING), values).proved
    names = [step.name for step in last.proof.steps]
    assert names == ["Bounded", "No extinction", "One equilibrium", "A cycle"]
    assert str(last.proof) == last.certificate


def test_restrictions_are_assumed():
    text = "x' = x*(1 - x + m*y); y' = y*(1 - y + x)"
    assert conditions(text)["permanent", False] is not sp.true
    assert conditions(f"{text}; m < 1")["permanent", False] is sp.true
    assert pm.decide(pm.is_permanent(positive(f"{text}; m < 1"))).verdict == "confirmed"


def test_nothing_is_proved_from_hypotheses_that_nothing_satisfies():
    text = "x' = r*x - a*x*y; y' = d*y - b*x^n*y/(1 + x^n)"
    assert ("bounded", False) not in conditions(text)
    for impossible in ((a > 2) & (a < 1), d * ((1 / (b - d)) ** (1 / n)) ** n + 1 < 0):
        with pytest.raises(Undecided):
            Quadrant(positive(text), impossible)


def test_a_survey_that_the_clock_ends_keeps_its_proofs_and_says_so(monkeypatch):
    def stopped(_):
        raise TimeoutError

    monkeypatch.setitem(survey._SEARCHES, "no cycles", stopped)
    results = survey.survey(pm.read_model("x' = -7*x; y' = -y"))
    assert results.partial and [result.kind for result in results] == ["bounded"]


@pytest.mark.parametrize(
    ("text", "safe", "unsafe"),
    [
        ("x' = x*(2 - a); y' = -y", sp.sqrt(a - 2) > 0, a < 1),
        ("x' = x*(1 - (a - 1)^2*x); y' = -y", 1 / (a - 1) > 0, sp.Eq(a, 1)),
    ],
)
def test_a_root_or_pole_hides_no_part_of_a_surveyed_condition(text, safe, unsafe):
    surveyor = survey._Surveyor(Quadrant(positive(text)), [])
    condition = surveyor.attempt("bounded", [safe | unsafe, safe]).condition
    assert [holds_at(condition, {a: sp.S(value)}) for value in ("1/2", 1, 3)].count(True) == 1


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("x' = r*x*(1 - x/K) - c*x*y/(m*y + x); y' = y*(f*x/(m*y + x) - d)", "attracts all"),
        ("x' = x*(r - x) - h*x - x*y/(x + y); y' = a*x*y/(x + y) - d*y", "attracts all"),
        ("x' = x*log(1/x) - x*sqrt(y); y' = x*sqrt(y)", "no cycles"),
    ],
)
def test_rates_that_are_undefined_on_an_axis_do_not_end_a_survey(text, kind):
    found = survey.survey(pm.read_model(text))
    assert kind in [result.kind for result in found] and not found.partial
