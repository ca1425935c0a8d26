"""Combinations of the usual terms, in symbols and with seeded values."""

import random
import re
from fractions import Fraction
from itertools import product
from typing import NamedTuple

GROWTH = {
    "logistic": "r*x*(1 - x/K)",
    "theta-logistic": "r*x*(1 - (x/K)^n)",
    "gompertz": "r*x*log(K/x)",
    "strong-allee": "r*x*(1 - x/K)*(x - A)",
    "weak-allee": "r*x*(1 - x/K)*x/(x + A)",
    "constant-harvest": "r*x*(1 - x/K) - H",
    "saturating-harvest": "r*x*(1 - x/K) - H*x/(A + x)",
    "fear": "r*x/(1 + k*y) - H*x - x^2/K",
}
RESPONSE = {
    "mass-action": "a*x",
    "holling-2": "a*x/(h + x)",
    "holling-3": "a*x^2/(h + x^2)",
    "holling-3-linear": "a*x^2/(h + b*x + x^2)",
    "holling-4": "a*x/(h + x^2)",
    "holling-4-linear": "a*x/(h + b*x + x^2)",
    "beddington-deangelis": "a*x/(h + x + b*y)",
    "crowley-martin": "a*x/((h + x)*(1 + b*y))",
    "ratio-dependent": "a*x/(x + h*y)",
    "cooperation": "(a + b*y)*x",
    "ivlev": "a*(1 - exp(-h*x))",
}
PREDATOR = {
    "gause": "y*(c*{} - d)",
    "crowded": "y*(c*{} - d - m*y)",
    "leslie": "d*y*(1 - m*y/x)",
}
# What each of two competitors or mutualists does to the other: the first to y, the second to x.
EFFECT = {
    "linear": ("b*x", "a*y"),
    "saturating": ("b*x/(m + x)", "a*y/(h + y)"),
    "sigmoid": ("b*x^2/(m + x^2)", "a*y^2/(h + y^2)"),
    "one-sided": ("0", "a*y/(h + y)"),
}
PARTNER = {"competitor": ("-", "d - y/c"), "mutualist": ("+", "d - y/c")}
PARTNER |= {"obligate": ("+", "-d - y/c")}

# Terms that fewer papers use. They are combined with each other and with the commonest above.
RARER_GROWTH = {"ricker": "b*x*exp(-k*x) - H*x"}
RARER_RESPONSE = {
    "power-attack": "a*x^n*x",
    "power-attack-handling": "a*x^n*x/(1 + h*x^n*x)",
    "fading-attack": "a*x*exp(-x/K)",
}
RARER_PREDATOR = {
    "allee-ratio": "y*(c*{}*y/(m + y) - d)",
    "allee-exp": "y*(c*{}*(1 - exp(-y/m)) - d)",
    "allee-tanh": "y*(c*{}*tanh(y/m) - d)",
    "survival": "y*(c*exp(-m*u)*{} - d)",
}
COMMONEST = {"logistic", "strong-allee", "mass-action", "holling-2", "gause", "crowded"}

# Epidemics, in which x is susceptible and y infected.
INCIDENCE = {
    "bilinear": "b*x*y",
    "saturated": "b*x*y/(1 + a*y)",
    "nonmonotone": "b*x*y/(1 + a*y^2)",
    "sigmoid-incidence": "b*x*y^2/(1 + a*y^2)",
    "media": "b*x*y*exp(-a*y)",
}
TREATMENT = {"recovery": "r*y", "saturated-treatment": "r*y/(1 + h*y)"}
EPIDEMIC = {
    "sir": "x' = K - d*x - {0}; y' = {0} - (d + m)*y - {1}",
    "sis": "x' = K - d*x - {0} + {1}; y' = {0} - (d + m)*y - {1}",
}
CHEMOSTAT = "x' = d*(K - x) - y*{0}; y' = y*(c*{0} - d)"
INFLOW = {
    "chemostat monod": CHEMOSTAT.format("a*x/(h + x)"),
    "chemostat haldane": CHEMOSTAT.format("a*x/(h + x + b*x^2)"),
    "infected and recovered": "x' = x*(1 + a*x)*(K - x - y) - r*x; y' = b*x - y",
    "stocked predator": "x' = r*x*(1 - x/K) - a*x*y/(h + x); y' = H + y*(c*a*x/(h + x) - d)",
    "tumor and immune cells": "x' = r*x*(1 - x/K) - a*x*y; y' = H + c*x*y/(h + x) - m*x*y - d*y",
}


def predation(growths, responses, predators):
    return {
        f"{g} {r} {p}": f"x' = {growth} - y*{response}; y' = {predator.format(response)}"
        for g, growth in growths.items()
        for r, response in responses.items()
        for p, predator in predators.items()
    }


def partnerships():
    return {
        f"{g} {e} {p}": f"x' = {growth} {sign} x*{on_x}; y' = y*({own} {sign} {on_y})"
        for g, growth in GROWTH.items()
        for e, (on_y, on_x) in EFFECT.items()
        for p, (sign, own) in PARTNER.items()
    }


def epidemics():
    return {
        f"{e} {i} {t}": text.format(incidence, treatment)
        for e, text in EPIDEMIC.items()
        for i, incidence in INCIDENCE.items()
        for t, treatment in TREATMENT.items()
    }


def commonest(terms):
    return {name: term for name, term in terms.items() if name in COMMONEST}


MODELS = predation(
    commonest(GROWTH) | RARER_GROWTH,
    commonest(RESPONSE) | RARER_RESPONSE,
    commonest(PREDATOR) | RARER_PREDATOR,
)
MODELS |= epidemics() | INFLOW | predation(GROWTH, RESPONSE, PREDATOR) | partnerships()

# Ranges in which the species often coexist. Any other parameter lies in USUAL.
USUAL = (0.2, 2)
RANGES = {
    "K": (1, 6),
    "A": (0.1, 1),
    "H": (0.05, 0.5),
    "d": (0.1, 0.7),
    "m": (0.1, 1),
    "n": (0.5, 3),
}
FRACTIONS = sorted({Fraction(p, q) for p in (1, 2, 3, 4, 6) for q in (1, 2, 3, 4, 10)})
STYLES = ("decimals", "fractions")  # they fail differently: fractions meet ties


class Case(NamedTuple):
    name: str
    text: str  # in symbols
    values: dict[str, Fraction]
    varied: tuple[str, Fraction, Fraction]  # a parameter, and a range around its value

    def fixed(self):
        """The values of all the parameters but the varied one."""
        return {name: v for name, v in self.values.items() if name != self.varied[0]}


def case(name, style, seed=0):
    chance, text, values = random.Random(f"{name} {style} {seed}"), MODELS[name], {}
    for letter in sorted(set(re.findall(r"\b[A-Za-z]\b", text)) - {"x", "y"}):
        low, high = RANGES.get(letter, USUAL)
        simple = [f for f in FRACTIONS if low <= f <= high]
        decimal = Fraction(f"{chance.uniform(low, high):.2g}")
        values[letter] = decimal if style == "decimals" else chance.choice(simple)
    varied = chance.choice(sorted(values.keys() - {"n"}))
    ends = values[varied] * Fraction(23, 100), values[varied] * Fraction(37, 10)
    return Case(f"{name}, {style}", text, values, (varied, *ends))


def cases(sample=None, seed=0):
    """Each model with both styles of values, or a seeded sample of so many."""
    pairs = list(product(MODELS, STYLES))
    chosen = pairs if sample is None else random.Random(seed).sample(pairs, sample)
    return [case(name, style, seed) for name, style in chosen]
