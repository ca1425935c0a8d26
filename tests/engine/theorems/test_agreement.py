"""Whatever `analyze` proves, `decide` proves: under its condition, and under an equivalent one.

PROOFS=N draws a larger sample from the zoo: N cases in numbers, and a fifth as many in symbols.
"""

import os
import random

import pytest
import sympy as sp
from helpers import positive
from zoo.terms import MODELS, cases

import popmodels as pm
from popmodels.engine.theorems.survey import survey

ZOO, SEED = int(os.environ.get("PROOFS", "0")), int(os.environ.get("ZOO_SEED", "0"))
QUICK = ["logistic linear competitor", "sir bilinear recovery"]
SLOW = ["logistic holling-2 gause", *random.Random(SEED).sample(sorted(MODELS), ZOO // 5)]
NAMES = [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW)]
CLAIMS = {
    "bounded": pm.is_bounded,
    "no cycles": pm.has_no_cycles,
    "permanent": pm.is_permanent,
    "has cycle": pm.has_cycle,
    "blows up": pm.blows_up,
}


def with_interior(formula, model):
    """`analyze` writes x_star as a plain symbol."""
    stars = {star.name: star for star in pm.interior(model)}
    return formula.xreplace({s: stars.get(s.name, s) for s in formula.free_symbols})


def as_claim(model, result):
    if result.kind != "attracts all":
        return CLAIMS[result.kind](model)
    point = with_interior(sp.Tuple(*result.point), model)
    return pm.attracts_all(model, pm.interior(model) if point.has(sp.Float) else point)


def rewritten(condition):
    """The same condition as a paper might print it: each comparison as a ratio, where it can be."""
    ratios = {
        r: r.func(r.lhs / r.rhs, 1)
        for r in condition.atoms(sp.Gt, sp.Lt)
        if r.rhs.is_positive and not r.rhs.is_number
    }
    return condition.xreplace(ratios)


def hopf_verdict(model, condition):
    """The tie is solved for a parameter, unless it holds x*: it then stays an equation."""
    [tie] = condition.atoms(sp.Eq)
    others = condition.xreplace({tie: sp.true})
    verdicts = set()
    for parameter in model.parameters:
        gap = sp.numer(sp.together(tie.lhs - tie.rhs))
        if gap.is_polynomial(parameter) and sp.degree(gap, parameter) == 1:
            [value] = sp.solve(gap, parameter)
            given = others.xreplace({parameter: value}) & (value > 0)
            verdicts.add(pm.decide(pm.bifurcates(model, parameter, value, "hopf"), given).verdict)
            if "confirmed" in verdicts:
                return "confirmed"
    return verdicts


@pytest.mark.parametrize("name", NAMES)
def test_in_symbols(name):
    model = positive(MODELS[name])
    results = survey(pm.read_model(MODELS[name]))
    assert not results.withdrawn
    assert results or name not in QUICK
    for result in results:
        condition = with_interior(result.condition, model)
        if result.kind == "hopf":
            assert not result.generic or hopf_verdict(model, condition) == "confirmed"
            continue
        for given in dict.fromkeys([condition, rewritten(condition)]):
            decision = pm.decide(as_claim(model, result), () if given is sp.true else given)
            assert decision.verdict == "confirmed", (result.kind, given, decision.evidence)


def test_in_numbers():
    count = 0
    for drawn in cases(ZOO or 5, seed=SEED):
        model = pm.read_model(drawn.text).at(drawn.values)
        for result in survey(model):
            decision = pm.decide(as_claim(model, result))
            assert decision.verdict == "confirmed", (drawn, result.kind, decision.evidence)
            count += 1
    assert count > 4
