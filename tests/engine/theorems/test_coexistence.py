"""The theorems that papers state about coexistence: permanence, a global limit, and cycles."""

import pytest
import sympy as sp
from helpers import positive

import popmodels as pm

a, b, c, d, h, m, p, r, s, E, K = sp.symbols("a b c d h m p r s E K", positive=True)

ALLEE_GUEST = "x' = x*(b - a*x)*x/(h + x) + c*x*y; y' = y*(s - d*y)"
OBLIGATE = "x' = x*(-a - b*x + c*y/(x + y)); y' = y^2*(s - d*y)/(u + y)"
SIGMOID = "x' = x*(a - b*x + c*y^p/(1 + y^p)); y' = y*(s - d*y)"
HARVESTED = "x' = x*(r - b*x - a*x/(y + k)) - E*x; y' = y*(s - d*y - c*y/(x + h))"
FEAR = "x' = r*x/(1 + k*y) - d*x - a*x^2 - p*x*y; y' = c*x*y - m*y"
GOMPERTZ = "x' = r*x*log(K/x) - a*x*y; y' = y*(b*x - d)"
ALLEE_PREDATOR = "x' = x*(1 - x) - x*y; y' = b*x*y^2/(A + y) - d*y"
RATIO = "x' = x*(1 - x) - a*x*y/(x + y); y' = y*(b*x/(x + y) - d)"
HOLLING = "x' = r*x*(1 - x/K) - a*x*y/(h + x); y' = b*x*y/(h + x) - d*y"
ALLEE_PREY = "x' = x*(x*(1 - x) - y); y' = k*y*(x - 1/m)"
MUTUALISTS = "x' = x*(1 - x + a*y); y' = r*y*(1 - y + b*x)"
LESLIE = "x' = r*x*(1 - x/K) - a*x*y/(h + x); y' = s*y*(1 - c*y/x)"
THETA = "x' = r*x*(1 - (x/K)^p) - a*x*y; y' = y*(b*x - d)"
LEVEL, STAR = d * h / (b - d), pm.interior(positive(HOLLING))[0]


def settles(system):
    return pm.attracts_all(system, pm.interior(system))


def dies_out(system):
    return pm.attracts_all(system, (0, 0))


def prey_alone(system):
    return pm.attracts_all(system, (K, 0))


def is_stable(system):
    return pm.has_stability(system, pm.interior(system), "asymptotically stable")


TRUE = [
    (ALLEE_GUEST, settles, ()),
    (OBLIGATE, settles, c > a),
    (SIGMOID.replace("^p", "^2"), pm.is_permanent, ()),
    (SIGMOID.replace("^p", "^2"), settles, ()),
    (SIGMOID, pm.is_permanent, p >= 1),
    (SIGMOID, settles, p >= 1),
    (HARVESTED, settles, r > E),
    (HARVESTED, is_stable, ()),
    (FEAR, pm.is_bounded, ()),
    (FEAR, dies_out, d > r),
    (FEAR, settles, c * (r - d) > a * m),
    (FEAR, is_stable, ()),
    (GOMPERTZ, pm.is_bounded, ()),
    (GOMPERTZ, settles, b * K > d),
    (GOMPERTZ, prey_alone, b * K < d),
    (GOMPERTZ, is_stable, ()),
    (ALLEE_PREDATOR, pm.is_bounded, ()),
    (RATIO, pm.is_bounded, ()),
    (RATIO, pm.is_permanent, (a < 1) & (b > d)),
    *(
        row
        for x in (LEVEL, STAR)
        for row in [
            (HOLLING, pm.is_permanent, (b > d) & (K > x)),
            (HOLLING, settles, (b > d) & (x < K) & (K < h + 2 * x)),
            (HOLLING, settles, (b > d) & (x < K) & (K <= h + 2 * x)),
            (HOLLING, is_stable, (b > d) & (K < h + 2 * x)),
            (HOLLING, pm.has_cycle, (b > d) & (K > h + 2 * x)),
        ]
    ),
    (ALLEE_PREY, pm.has_cycle, sp.Eq(m, sp.Rational(21, 10))),
    (MUTUALISTS, pm.is_permanent, a * b < 1),
    (LESLIE, pm.is_permanent, ()),
    (THETA, settles, b * K > d),
]


@pytest.mark.parametrize(("text", "theorem", "given"), TRUE)
def test_a_published_theorem_is_proved(text, theorem, given):
    decision = pm.decide(theorem(positive(text)), given)
    assert (decision.verdict, decision.basis) == ("confirmed", "proved"), decision.evidence


FALSE = [
    (OBLIGATE, settles, (), "conditional"),
    (HARVESTED, pm.has_cycle, (), "refuted"),
    (ALLEE_PREDATOR, pm.is_permanent, (), "refuted"),
    (RATIO, pm.is_permanent, (), "conditional"),
    (HOLLING, settles, (b > d) & (K > LEVEL), "conditional"),
    (HOLLING, settles, K > STAR, "conditional"),
    (HOLLING, settles, b < d, "refuted"),
    (HOLLING, is_stable, (), "conditional"),
    (HOLLING, pm.has_cycle, (), "conditional"),
    (MUTUALISTS, pm.is_permanent, (), "conditional"),
]


@pytest.mark.parametrize(("text", "theorem", "given", "verdict"), FALSE)
def test_an_overstated_theorem_gets_a_counterexample(text, theorem, given, verdict):
    decision = pm.decide(theorem(positive(text)), given)
    assert decision.verdict == verdict, decision.evidence
