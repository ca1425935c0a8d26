"""Answers in symbols as a reader sees them: one printer, short conditions, and no flood."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp
from helpers import cli
from hypothesis import given
from hypothesis import strategies as st
from zoo.terms import cases

import popmodels as pm
from popmodels.engine.algebra.typeset import plain
from popmodels.engine.conditions import general
from popmodels.engine.conditions.comparisons import off_ties, shortened
from popmodels.engine.solver import prover, solver
from popmodels.notebook import summary

REFUGE = "x' = x*(r - b*x - a*(1 - m)*y/((1 - m)*x + k)); y' = y*(s - c*y/((1 - m)*x + h))"
ANSWERS = {
    f"{REFUGE}; 0 < m < 1": ["if a h s (1 - m) > c k r", "Parameters are positive, with m < 1."],
    REFUGE: ["if a h s (1 - m) > c k r"],
    "x' = x*(x - m)*(1 - x) - x*y; y' = b*y*(x - d)": ["(1, 0) always if d > 1 and m < 1"],
    "x' = x*(x - m)*(1 - x) - x*y; y' = b*y*(x - d); m < 1": ["(1, 0) always if d > 1 ("],
    "x' = x*(1 - x - a*y); y' = r*y*(1 - y - b*x)": [
        "if a > 1 and b > 1, or a < 1 and b < 1",
        "if a b < 1",
    ],
    "x' = r*x/(1 + k*y) - d*x - a*x^2 - p*x*y; y' = c*x*y - m*y": [
        "exists: if c (r - d) > a m",
        "((r - d)/a, 0)",
    ],
    "x' = x*(r - a*x - b*y) - q*E*x; y' = y*(s - c*x - d*y)": ["stable: if a d > b c"],
    "x' = A - d*x - b*x*y^2/(1 + a*y^2); y' = b*x*y^2/(1 + a*y^2) - g*y": [
        "d g + g y*^2 (b + a d) = b A y*",
        "the smaller root in y is a saddle",
    ],
    "x' = r*x - a*x*y; y' = b*x^3*y/(h + x^3) - d*y": ["if b > d - stable: always - a center"],
    "x' = r*x*exp(-k*y) - m*x - a*x*y; y' = b*x*y - d*y": ["stable: always - a center"],
    "x' = r*x*log(K/x) - a*x*y; y' = y*(b*x - d)": ["(d/b, r log(b K/d)/a) if d < b K always"],
}


@pytest.mark.parametrize("text", ANSWERS)
def test_an_answer_reads_like_a_textbooks(text):
    answer = cli("analyze", text).stdout
    assert len(answer) <= 1500
    for phrase in ANSWERS[text]:
        assert phrase in " ".join(answer.split())
    assert not re.search(r"[|&]|Abs|_star|(?<![xy])\*|\(-[a-z] \+|if y\* > 0|\b1 > ", answer)


@pytest.mark.parametrize("text", ANSWERS)
def test_the_formulas_in_the_json_can_be_parsed(text):
    names = {name: sp.Symbol(name) for name in "EK"}
    for e in json.loads(cli("analyze", text, "--json").stdout)["equilibria"]:
        conditions = [e["exists"].removeprefix("if "), e["condition"] or "always"]
        parts = [
            part for c in conditions if c not in ("always", "never") for part in c.split(" and ")
        ]
        for formula in [*e["point"], *parts]:
            symbols = sp.S(sp.parse_expr(formula.replace("^", "**"), names)).free_symbols
            assert all(len(symbol.name) == 1 for symbol in symbols), formula


def test_existence_keeps_its_boundary_in_python():
    model = pm.read_model("x' = x*(1 - x - a*y); y' = r*y*(1 - y - b*x)")
    exists = pm.general_equilibria(model).points[-1].exists
    a, b = sorted(exists.free_symbols, key=str)
    truths = [exists.subs({a: u, b: v}) for u, v in [(1, 2), (2, 2), (1, 1), (2, sp.S.Half)]]
    assert truths == [True, True, False, False]


def test_a_long_formula_gives_way_to_a_pointer(monkeypatch):
    monkeypatch.setattr(summary, "LONGEST_FORMULA", 40)
    answer = cli("analyze", REFUGE).stdout
    assert "exists: if [no short form: see the JSON]" in answer and len(answer) < 1000


def test_the_echo_keeps_the_typed_order():
    model = pm.read_model("x' = -y*x*b + x*(K - x)/2; y' = (x - 1/4)*y*c - 0.5*y^2/(y + h)")
    assert summary.echo(model) == [
        "x' = -y x b + x (K - x)/2",
        "y' = (x - 1/4) y c - 0.5 y^2/(y + h)",
    ]


@pytest.mark.parametrize("case", cases(40), ids=lambda case: case.name)
def test_the_echo_can_be_pasted_back(case):
    model = pm.read_model(case.text)
    for shown in (model, model.at(case.values), pm.Model(model.species, model.rates)):
        read = pm.read_model("\n".join(summary.echo(shown)))
        assert read.parameters == shown.parameters
        there = shown.place(np.linspace(0.3, 1.9, 2 + len(shown.parameters)))
        ours, theirs = (sp.Matrix(m.rates).xreplace(there).evalf() for m in (read, shown))
        assert (ours - theirs).norm() < 1e-12


a, b, c = sp.symbols("a b c", positive=True)
FACTORS = st.lists(st.sampled_from([a - 1, b - 1, a * b - 1, a - b, c - a - b, a + c]), max_size=3)
COMPARISONS = st.builds(
    lambda kind, above, below: kind(sp.Mul(*above) / sp.Mul(*below), 0),
    st.sampled_from([sp.Gt, sp.Ge, sp.Lt]),
    FACTORS,
    FACTORS.map(lambda found: found[:1]),
)


@given(COMPARISONS, COMPARISONS, st.sampled_from([sp.And, sp.Or]), st.randoms())
def test_a_shortened_condition_has_the_same_truth(one, other, join, chance):
    formula = join(one, other)
    loose, exact = off_ties(formula), shortened(formula)
    for _ in range(10):
        tied = {s: sp.Rational(chance.randint(1, 4), 2) for s in (a, b, c)}
        apart = {s: v + sp.Rational(1, n) for (s, v), n in zip(tied.items(), (101, -37, 53))}
        assert loose.subs(apart) == formula.subs(apart), plain(loose)
        if not any(r.lhs.xreplace(tied).has(sp.nan, sp.zoo) for r in formula.atoms(sp.Rel)):
            assert exact.subs(tied) == formula.subs(tied), plain(exact)


def test_threads_get_the_answers_of_one():
    models = [pm.read_model(text) for text in list(ANSWERS)[4:8]]
    solve = general._in_symbols.__wrapped__
    for cached in (shortened, prover.implies, solver._reply):
        cached.cache_clear()
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(solve, models))
    assert together == list(map(solve, models)) and all(found.complete for found in together)
