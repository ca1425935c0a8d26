"""Claims that both species stay positive, against integration."""

import os

import numpy as np
import pytest
import sympy as sp
from helpers import positive
from scipy.integrate import solve_ivp
from zoo.terms import cases

import popmodels as pm

a, h, p = sp.symbols("a h p", positive=True)
SIZE = os.environ.get("ZOO", "10")
STARTS = [(small, size) for small in (1e-3, 1e-6) for size in (1e-2, 1, 30)]
STARTS += [start[::-1] for start in STARTS]

STAY = {
    "fear": "x' = b*x*(1 - x - c*y); y' = y*(1/(1 + k*x) - y - a*x - m*x*y)",
    "inflow": "I' = I*(1 + p*I)*(A - I - R) - A*I/n; R' = q*I - R",
    "leslie": "x' = x*(1 - x) - a*x*y; y' = d*y*(1 - m*y/x)",
    "ratio": "x' = x*(1 - x) - a*x*y/(x + y); y' = y*(b*x/(x + y) - d)",
    "gompertz": "x' = r*x*log(K/x) - x*y; y' = y*(x - d)",
    "blow-up": "x' = x*y; y' = x*y",
}
VANISH = {
    "harvest": "x' = x*(1 - x) - h; y' = y*(1 - y)",
    "harvested predator": "x' = x*(1 - x - y); y' = y*(x - d) - h",
    "herd": "x' = x*(1 - x) - a*y*sqrt(x); y' = y*(b*sqrt(x) - d)",
    "other root": "x' = x*(1 - x) - a*y*x^(2/3); y' = y*(x^(2/3) - d)",
    "inflow overcome": "x' = a - x - b*y; y' = y*(1 - y)",
    "between two levels": "x' = (y - 2)*(y - 3) - x; y' = y*(1 - y)",
    "harvested leslie": "x' = x*(1 - x) - x*y - h; y' = d*y*(1 - m*y/x)",
}


def reaches_an_axis(model):
    """Whether some start loses a species. In logarithms, that is a fall without end."""
    x, y = model.species
    per_head = sp.lambdify([(x, y)], [model.rates[0] / x, model.rates[1] / y])

    def gone(_, logs):
        return logs.min() + 40

    gone.terminal = True
    with np.errstate(all="ignore"):
        for start in [*STARTS, (1e-3, 2.5)]:
            path = solve_ivp(
                lambda _, logs: per_head(np.exp(logs)),
                (0, 0.05),
                np.log(start),
                "Radau",
                events=gone,
            )
            fall = np.min(per_head(np.exp(path.y[:, -1])))
            if path.status != 0 and fall < -1e4 and path.y[:, -1].max() < 10:
                return True
    return False


@pytest.mark.parametrize("name", STAY)
def test_both_stay_positive(name):
    decision = pm.decide(pm.stays_positive(positive(STAY[name])))
    assert (decision.verdict, decision.basis) == ("confirmed", "proved"), decision.evidence
    assert len(decision.proof[0].steps) == 3


@pytest.mark.parametrize("name", VANISH)
def test_a_species_vanishes(name):
    model = positive(VANISH[name])
    decision = pm.decide(pm.stays_positive(model))
    assert decision.verdict == "refuted", decision.evidence
    assert "reaches zero in a finite time" in decision.evidence
    assert reaches_an_axis(model.at(decision.counterexample))


def test_an_inflow_must_outweigh_a_harvest():
    claim = pm.stays_positive(positive("x' = a - h - x*y; y' = y*(x - 1)"))
    assert pm.decide(claim, condition=a >= h).verdict == "conditional"


def test_an_exponent_must_not_be_below_one():
    claim = pm.stays_positive(positive("x' = x*(1 - x) - y*x^p; y' = -y"))
    verdicts = [pm.decide(claim, given).verdict for given in (p > 1, p < 1, ())]
    assert verdicts == ["confirmed", "refuted", "conditional"]


def test_the_second_opinion_withdraws_a_false_proof(monkeypatch):
    monkeypatch.setattr("popmodels.engine.theorems.positivity._slow_decline", lambda *_: "Trust.")
    decision = pm.decide(pm.stays_positive(positive(VANISH["harvest"])))
    assert decision.verdict == "undecided" and "a numerical check failed" in decision.evidence


@pytest.mark.parametrize("case", cases(None if SIZE == "all" else int(SIZE)), ids=lambda c: c.name)
def test_the_zoo_agrees_with_integration(case):
    verdict = pm.decide(pm.stays_positive(positive(case.text))).verdict
    vanishes = reaches_an_axis(pm.read_model(case.text).at(case.values))
    assert verdict == ("refuted" if vanishes else "confirmed")
