"""The theorems on textbook results, and on models that tempt each certificate to overreach."""

import pytest
import sympy as sp
from helpers import positive

import popmodels as pm

ATTRACTING = "asymptotically stable"
a, b, c, d, k, m, r, s = sp.symbols("a b c d k m r s", positive=True)
K1, K2, a1, a2 = sp.symbols("K1 K2 a1 a2", positive=True)
alpha11, alpha21 = sp.symbols("alpha11 alpha21", positive=True)

RIVALS = "x' = r*x*(1 - x - a*y); y' = s*y*(1 - y - b*x)"
MUTUALISTS = "x' = r*x*(1 - x + a*y); y' = s*y*(1 - y + b*x)"
PREDATION = "x' = r*x*(1 - x/k) - a*x*y; y' = b*x*y - d*y"
LESLIE_GOWER = "x' = x*(r - b*x - a*y); y' = y*(s - c*y/x)"
CHEMOSTAT = "x' = d*(s - x) - m*x*y/(k + x)/c; y' = y*(m*x/(k + x) - d)"
SIR = "S' = r - b*S*I - m*S; I' = b*S*I - (m + c)*I"
CENTER = "x' = x*(a - b*y); y' = y*(c*x - d)"
HOPF = "x' = x*(1 - x/k) - x*y/(1 + x); y' = y*(x/(1 + x) - 1/2)"  # at k = 3
BUDWORM = "x' = x*(1 - x/6)*3/5 - x^2/(1 + x^2); "  # stable at 1 and at 3
SECOND_DIES = "mutualism-second-dies"
QUINTIC_ROOT = sp.CRootOf(sp.Poly([1, 0, 0, 1, 1, -1], sp.Symbol("z")), 0)
BREAK_EVEN = k * d / (m - d)


def decide(theorem, text, arguments=(), given=(), **remedy):
    return pm.decide(theorem(positive(text), *arguments), given, **remedy)


TRUE = [
    (pm.attracts_all, "competition", [(K1, 0)], K1 > K2),
    (pm.attracts_all, "competition", [(0, K2)], sp.Eq(K1, 2) & sp.Eq(K2, 3)),
    (pm.has_stability, "competition", [(s, K2 - s), "stable"], sp.Eq(K1, K2) & (s < K2)),
    (pm.blows_up, "mutualism", [], ()),
    (pm.blows_up, SECOND_DIES, [], a1 / alpha11 > a2 / alpha21),
    (pm.has_stability, SECOND_DIES, [(a1 / alpha11, 0), "unstable"], a1 / alpha11 >= a2 / alpha21),
    (pm.attracts_all, "amensalism-both-die", [(0, 0)], ()),
    (pm.attracts_all, RIVALS, [((1 - a) / (1 - a * b), (1 - b) / (1 - a * b))], (a < 1) & (b < 1)),
    (pm.attracts_all, RIVALS, [(1, 0)], (a < 1) & (b > 1)),
    (pm.has_no_cycles, RIVALS, [], ()),
    (pm.attracts_all, MUTUALISTS, [((1 + a) / (1 - a * b), (1 + b) / (1 - a * b))], a * b < 1),
    (pm.is_bounded, MUTUALISTS, [], a * b < 1),
    (pm.blows_up, MUTUALISTS, [], a * b > 1),
    (pm.attracts_all, PREDATION, [(d / b, r / a * (1 - d / b / k))], b * k > d),
    (pm.attracts_all, PREDATION, [(k, 0)], b * k <= d),
    (pm.attracts_all, LESLIE_GOWER, [(r * c / (a * s + b * c), r * s / (a * s + b * c))], ()),
    (pm.attracts_all, CHEMOSTAT, [(BREAK_EVEN, c * (s - BREAK_EVEN))], m * s / (k + s) > d),
    (pm.attracts_all, CHEMOSTAT, [(s, 0)], m * s / (k + s) < d),
    (pm.attracts_all, SIR, [((m + c) / b, r / (m + c) - m / b)], b * r > m * (m + c)),
    (pm.attracts_all, SIR, [(r / m, 0)], b * r <= m * (m + c)),
    *(
        (theorem, text, [], ())
        for theorem in (pm.is_bounded, pm.has_no_cycles)
        for text in ("competition", PREDATION, LESLIE_GOWER, CHEMOSTAT, SIR)
    ),
    (pm.is_bounded, "x' = r - b*x*y - m*x + c*y; y' = b*x*y - (m + c)*y", [], ()),
    (pm.is_bounded, "rosenzweig-macarthur", [], ()),
    (pm.is_bounded, CENTER, [], ()),
    (pm.has_stability, CENTER, [(d / c, a / b), "center"], ()),
    (pm.has_stability, HOPF, [(1, sp.Rational(4, 3)), ATTRACTING], sp.Eq(k, 3)),
    (pm.has_stability, "x' = -y + a*x^3; y' = b*x", [(0, 0), "unstable"], ()),
    (pm.has_stability, "x' = x^2; y' = -y", [(0, 0), "unstable"], ()),
    (pm.has_stability, "x' = -x^2; y' = -y", [(0, 0), ATTRACTING], ()),
    (pm.has_stability, "x' = -(x - 1)^2; y' = -y", [(1, 0), "unstable"], ()),
    (pm.has_stability, "x' = -x^3; y' = -y", [(0, 0), ATTRACTING], ()),
    (pm.has_stability, "x' = -a*x^3; y' = -y^3", [(0, 0), ATTRACTING], ()),
    (pm.has_stability, "x' = y; y' = -x^3", [(0, 0), "stable"], ()),
    (pm.attracts_all, "x' = 1 - x - x^5 - x^2; y' = -y", [(QUINTIC_ROOT, 0)], ()),
    (pm.has_stability, "x' = a - x^2; y' = -y", [(sp.sqrt(a), 0), ATTRACTING], ()),
]


@pytest.mark.parametrize(("theorem", "text", "arguments", "given"), TRUE)
def test_a_known_result_is_proved(theorem, text, arguments, given):
    decision = decide(theorem, text, arguments, given)
    assert (decision.verdict, decision.basis) == ("confirmed", "proved"), decision.evidence
    assert "$" in decision.certificate or "equilibrium" in decision.certificate


REFUTED = [
    (pm.has_no_cycles, CENTER, [], ()),
    (pm.has_no_cycles, HOPF, [], k > 3),
    (pm.attracts_all, CENTER, [(d / c, a / b)], ()),
    (pm.attracts_all, RIVALS, [(1, 0)], (a > 1) & (b > 1)),
    (pm.attracts_all, "competition", [(K1, 0)], sp.Eq(K1, K2)),
    (pm.attracts_all, PREDATION, [(k, 1)], ()),
    (pm.is_bounded, MUTUALISTS, [], a * b > 1),
    (pm.blows_up, MUTUALISTS, [], a * b < 1),
    (pm.blows_up, SECOND_DIES, [], a1 / alpha11 < a2 / alpha21),
    (pm.has_stability, "x' = -y + x^3; y' = x", [(0, 0), "center"], ()),
    (pm.has_stability, "x' = -y + x^3; y' = x", [(0, 0), "stable"], ()),
    (pm.has_stability, "x' = 1 - x; y' = -y", [(2, 0), ATTRACTING], ()),
    (pm.has_stability, "competition", [(K1, 0), ATTRACTING], sp.Eq(K1, K2)),
]


@pytest.mark.parametrize(("theorem", "text", "arguments", "given"), REFUTED)
def test_a_false_claim_is_refuted(theorem, text, arguments, given):
    assert decide(theorem, text, arguments, given).verdict == "refuted"


FALSE = [
    (pm.has_no_cycles, "rosenzweig-macarthur", [], ()),
    (pm.has_no_cycles, "x' = -y; y' = x", [], ()),  # its cycles cross the axes
    # The divergence has one sign, but is identically zero where a = 1.
    (pm.has_no_cycles, "x' = x*(1 - y - (a - 1)^2*x); y' = y*(x - 1)", [], ()),
    (pm.is_bounded, MUTUALISTS, [], a * b <= 1),
    (pm.is_bounded, "x' = -1; y' = -y", [], ()),  # it escapes through an axis
    (pm.is_bounded, "x' = x*(1 - (a - 1)^2*x); y' = -y", [], ()),  # no ceiling where a = 1
    (pm.is_bounded, "x' = x*(1 - x); y' = y*(1 - (x - 1)^2*y)", [], ()),
    (pm.blows_up, "x' = x; y' = 2*y", [], ()),
    (pm.blows_up, "x' = x*y; y' = y", [], ()),  # faster than any exponential, yet finite
    (pm.blows_up, "x' = x*(x - 1); y' = y*(y - 1)", [], ()),
    (pm.attracts_all, "x' = (1 - x)/(x - 2)^2; y' = -y", [(1, 0)], ()),  # a pole is in the way
    (pm.attracts_all, "x' = x*(1 - x)*(x - 2)^2; y' = -y", [(1, 0)], ()),
    (pm.attracts_all, "x' = x*(1 - x - (a - 1)^2); y' = -(a - 1)^2*y", [(1, 0)], ()),
    # A pole on one axis must not hide the equilibria on the other.
    (pm.attracts_all, BUDWORM + "y' = -y*(1 + exp(-1/(x + y)))", [(1, 0)], ()),
    (pm.attracts_all, BUDWORM + "y' = y*log(1/(2*(x + y)))", [(1, 0)], ()),
    (pm.attracts_all, "x' = -x*y; y' = -y", [(0, 0)], ()),  # V' = 0 on a line of equilibria
    (pm.attracts_all, "x' = x*(1 - x); y' = y*(y - 1)*(2 - y)", [(1, 0)], ()),
    (pm.has_stability, "x' = -(a - 1)^2*x^3; y' = -y", [(0, 0), ATTRACTING], ()),
    (pm.has_stability, "x' = -x^2 - y; y' = -y", [(0, 0), ATTRACTING], ()),
    (pm.has_stability, "x' = -x^2 + y; y' = -y", [(0, 0), "unstable"], ()),
    (pm.has_stability, "x' = -x + 2*abs(x); y' = -y", [(0, 0), "stable"], ()),
    (pm.has_stability, "x' = -x/(x + a - 1); y' = -y", [(0, 0), "stable"], a >= 1),  # a = 1 moves
]


@pytest.mark.parametrize(("theorem", "text", "arguments", "given"), FALSE)
def test_a_trap_is_not_confirmed(theorem, text, arguments, given):
    decision = decide(theorem, text, arguments, given)
    assert decision.verdict != "confirmed"
    assert decision.evidence


@pytest.mark.parametrize(
    ("theorem", "arguments"),
    [(pm.has_stability, [(K1, 0), ATTRACTING]), (pm.attracts_all, [(K1, 0)])],
)
def test_a_theorem_takes_a_condition(theorem, arguments):
    for remedy in ({}, {"condition": K1 > K2}):
        decision = decide(theorem, "competition", arguments, **remedy)
        assert decision.verdict == "conditional"
        assert sp.S(decision.counterexample["K1"]) < sp.S(decision.counterexample["K2"])
    for wrong, lack in ((K1 >= K2, "sufficient"), (K1 > 2 * K2, "necessary")):
        with pytest.raises(pm.ClaimError, match=f"not {lack}"):
            decide(theorem, "competition", arguments, condition=wrong)


def test_a_rounded_point_refutes_nothing():
    text = "x' = x*(1 - x - y/2); y' = y*(1 - y - x/2)"
    assert decide(pm.attracts_all, text, [(0.667, 0.667)]).verdict == "undecided"
    assert decide(pm.attracts_all, text, [sp.S(["2/3", "2/3"])]).verdict == "confirmed"


def test_theorems_combine_like_other_claims():
    rivals = positive("competition")
    first, second = pm.attracts_all(rivals, (K1, 0)), pm.attracts_all(rivals, (0, K2))
    decision = pm.decide((first.when(K1 > K2) & second.when(K2 > K1)).saying("the larger wins"))
    assert (decision.verdict, decision.checked) == ("confirmed", "the larger wins")
    assert decision.certificate.count("Poincaré") == 2
    assert pm.decide(first, K2 > K1, correction=second).basis == "proved"


def test_a_theorem_is_no_hypothesis_and_takes_none_about_the_species():
    rivals = positive("competition")
    with pytest.raises(pm.ClaimError, match="cannot be a hypothesis"):
        pm.Paper("A", "B").check("id", "", "", pm.holds(a > b), given=pm.is_bounded(rivals))
    with pytest.raises(pm.ClaimError, match="only parameters"):
        pm.decide(pm.is_bounded(rivals), rivals.species[0] < 1)
