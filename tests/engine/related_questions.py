"""Prints the answers to questions that a cache could confuse, for test_same_answer.py.

First each is asked alone. Then all are asked in a shuffled order, and in the reverse of that, so
that each comes after every other once. Every series starts from a process that has only imported.
"""

import json
import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import sympy as sp

import popmodels as pm
from popmodels.engine.analysis import general_json
from popmodels.engine.conditions.general import with_positive_parameters

COMPETITION = "x' = x*(1 - x - a*y); y' = y*(1 - y - b*x)"
ALLEE = "x' = x*(1 - x)*(x - m); y' = -y"
THETA = "x' = x*(1 - (x/2)^(3/5)) - x*y; y' = y*(x - 1)"


def stability(text):
    model = with_positive_parameters(pm.read_model(text))
    return pm.decide(pm.has_stability(model, pm.interior(model), "asymptotically stable"))


def in_symbols(text):
    return general_json(pm.read_model(text))


def in_numbers(text, typed=True):
    model = pm.read_model(text)
    return pm.analyze(model if typed else pm.Model(model.species, model.rates), {}).to_json()


def rounding(digits):
    return pm.decide(pm.equal(sp.Float("0.5", digits), sp.Rational(52, 100)))


def above_zero(**assumptions):
    a = sp.Symbol("a", **assumptions)
    return pm.decide(pm.holds(sp.Gt(a**3 + a, 0, evaluate=False)))


def with_a_root(name):
    """Its counterexample is a root of the cubic whose root is an equilibrium below."""
    u = sp.Symbol(name, real=True)
    return pm.decide(pm.holds(sp.Ne(u**3, u + 1)))


def with_quantifiers():
    u, c = sp.symbols("u c", real=True)
    return pm.decide(pm.holds(pm.for_all([u], u**2 > c) | pm.for_all([u], (u - 1) ** 2 > c + 1)))


QUESTIONS = [
    partial(stability, f"{COMPETITION}; a < 1; b < 1"),
    partial(stability, COMPETITION),
    partial(in_symbols, f"{ALLEE}; m < 1"),
    partial(in_symbols, f"{ALLEE}; -1 < m < 1"),
    partial(in_numbers, THETA),
    partial(in_numbers, THETA, typed=False),
    partial(in_numbers, "x' = 1 + x - x^3; y' = -y"),
    partial(with_a_root, "u"),
    partial(with_a_root, "v"),
    partial(rounding, 1),
    partial(rounding, 3),
    partial(above_zero, positive=True),
    partial(above_zero, real=True),
    with_quantifiers,
]


def answers(order):
    return {number: repr(QUESTIONS[number]()) for number in order}


def afresh(order):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as process:
        return process.submit(answers, order).result()


if __name__ == "__main__":
    for name in pm.__all__:
        if name not in ("plots", "Paper", "Run", "show", "sliders", "table"):  # slow, and unused
            getattr(pm, name)
    numbers = list(range(len(QUESTIONS)))
    alone = {number: afresh([number])[number] for number in numbers}
    random.Random(0).shuffle(numbers)
    print(json.dumps([alone, afresh(numbers), afresh(numbers[::-1])]))
