"""Statements of the kind that papers make, with their right verdicts. A benchmark times them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp
from helpers import positive

import popmodels as pm

a, b, c, d, g, h, k, n, p, q, r, s, A, K = sp.symbols("a b c d g h k n p q r s A K", positive=True)
x, y = sp.symbols("x y", real=True)

FEARFUL_RIVALS = "x' = b*x*(1 - x - c*y); y' = y*(1/(1 + k*x) - y - a*x - m*x*y)"
EPIDEMIC = "I' = I*(1 + p*I)*(A - I - R) - A*I/n; R' = q*I - R"
LINEAR_GAIN = "x' = x*(6 - x - 3*y/(1 + x)); y' = y*(x - 2)"
CONVERSION = "x' = x*(1 - x - y) - s*x*y/(a + y); y' = r*y*(1 - x - y) + s*x*y/(a + y) - g*y"
HOLLING = "x' = r*x*(1 - x/K) - a*x*y/(h + x); y' = b*x*y/(h + x) - d*y"
PREDATION = "x' = x*(1 - x - y); y' = y*(x - b)"
MATING = "x' = x*(1 - x) - x*y/(h + x); y' = a*x*y/(h + x)*({}) - m*y"
HARVEST = "x' = x*(1 - x) - h; y' = y*(1 - y)"
CUBIC = "x' = m*x - x^3; y' = y*(1 - y); -1 < m < 1"

HOPF = h * (b + d) / (b - d)
WEAK_RIVALS = (c < 1) & (a * (1 + k) < 1)
BOTH_INVADE = (r > g) & (a * g < s) & (s < g * (a / (r - g) + 1 / r))


class Statement(NamedTuple):
    text: str
    claim: Callable[[pm.Model], pm.Claim]
    given: Any = ()
    verdict: str = "confirmed"

    def decide(self, **options):
        model = positive(self.text)
        given = self.given(model) if self.given is pm.has_interior else self.given
        return pm.decide(self.claim(model), given, **options)


def settles(model):
    return pm.attracts_all(model, pm.interior(model))


def tends_to(*point):
    return lambda model: pm.attracts_all(model, point)


def counts(least, most):
    return lambda model: pm.has_interior(model, least, most)


def ends_below(quantity, bound):
    return lambda model: pm.ends_below(model, quantity, bound)


def bifurcates(parameter, value, kind):
    return lambda model: pm.bifurcates(model, parameter, value, kind)


STATEMENTS = {
    "rivals: stay positive": Statement(FEARFUL_RIVALS, pm.stays_positive),
    "rivals: at most two": Statement(FEARFUL_RIVALS, counts(0, 2)),
    "rivals: exactly one": Statement(FEARFUL_RIVALS, counts(1, 1), WEAK_RIVALS),
    "rivals: settle": Statement(FEARFUL_RIVALS, settles, WEAK_RIVALS),
    "rivals: at most one": Statement(FEARFUL_RIVALS, counts(0, 1), (), "conditional"),
    "epidemic: ends": Statement(EPIDEMIC, tends_to(0, 0), (n <= 1) & (p * A <= 1 + q)),
    "epidemic: settles": Statement(EPIDEMIC, settles, (n > 1) & (p * A <= 1)),
    "epidemic: always ends": Statement(EPIDEMIC, tends_to(0, 0), n < 1, "conditional"),
    "linear gain: bounded": Statement(LINEAR_GAIN, pm.is_bounded),
    "linear gain: cycle": Statement(LINEAR_GAIN, pm.has_cycle),
    "linear gain: below 6": Statement(LINEAR_GAIN, ends_below(x, 6)),
    "conversion: settles": Statement(CONVERSION, settles, BOTH_INVADE),
    "conversion: fails": Statement(
        CONVERSION, tends_to(1, 0), (r > g) & (s < a * g), "conditional"
    ),
    "holling: below K": Statement(HOLLING, ends_below(x, K), b > d),
    "holling: total": Statement(
        HOLLING, ends_below(x + a * y / b, K * (r + d) ** 2 / (4 * r * d)), b > d
    ),
    "holling: not permanent": Statement(
        HOLLING, lambda model: ~pm.is_permanent(model), (b > d) & (K * (b - d) < d * h)
    ),
    "holling: below K/2": Statement(HOLLING, ends_below(x, K / 2), b > d, "conditional"),
    "holling: supercritical": Statement(HOLLING, bifurcates(K, HOPF, "supercritical hopf"), b > d),
    "holling: subcritical": Statement(
        HOLLING, bifurcates(K, HOPF, "subcritical hopf"), b > d, "refuted"
    ),
    "harvest: saddle-node": Statement(HARVEST, bifurcates(h, sp.Rational(1, 4), "saddle-node")),
    "harvest: stays positive": Statement(HARVEST, pm.stays_positive, (), "refuted"),
    "cubic: pitchfork": Statement(CUBIC, bifurcates("m", 0, "pitchfork")),
    "cubic: transcritical": Statement(CUBIC, bifurcates("m", 0, "transcritical"), (), "refuted"),
    "predation: settles": Statement(PREDATION, settles, pm.has_interior),
    "mating by exp: bounded": Statement(MATING.format("1 - exp(-y/k)"), pm.is_bounded),
    "mating by tanh: bounded": Statement(MATING.format("tanh(y/k)"), pm.is_bounded),
}
