"""Seeded random models and claims. Every proved verdict must survive sampling and integration.

PROOFS=N draws a larger sample from the zoo: N cases in numbers, and fewer for the slower tests.
"""

import os
import random
from collections import Counter
from contextlib import suppress
from itertools import product

import numpy as np
import pytest
import sympy as sp
from helpers import positive
from scipy.integrate import solve_ivp
from zoo.judge import Judge
from zoo.terms import MODELS, case, cases

import popmodels as pm
from popmodels.engine.solver.prover import Undecided, holds_at
from popmodels.engine.theorems.counting import counts
from popmodels.engine.theorems.quadrant import Quadrant
from popmodels.engine.theorems.searches import STATEMENTS
from popmodels.engine.theorems.survey import survey

x, y = sp.symbols("x y", real=True)
a, b = sp.symbols("a b", positive=True)
HUGE = 1e7  # a population past this is taken to be on its way to infinity
DEEPEST = -25  # a logarithm below which the rates per head have reached their limits
RARE = -4  # a logarithm below every stable state of a lone species in these models
LONG = 3000  # a time in which nearly all models of the zoo come near their fate
LONGEST = 100_000  # for the rest: a predator that barely invades has cycles of period 12,000
ZOO, SEED = int(os.environ.get("PROOFS", "0")), int(os.environ.get("ZOO_SEED", "0"))
QUICK = ["logistic holling-2 gause", "gompertz mass-action gause", "logistic linear mutualist"]
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
STARTS = [(0.05, 0.1), (4, 0.2), (0.3, 5), (9, 8)]


def random_model(chance):
    """Lotka-Volterra terms of either sign, at times with saturation, a cubic term or an inflow."""
    rates, effects = [], chance.choice([[-3, -1, 1, 2], [-3, -1, 1, 2], [1, 2, 3]])
    for own, other in ((x, y), (y, x)):
        saturation = chance.choice([1, 1, 1 + x])
        growth = chance.choice([-2, -1, 1, 2, 3]) + chance.choice([-2, -1, -1, 0, 1]) * own
        growth += chance.choice(effects) * other / saturation
        growth -= chance.choice([0] * 7 + [1]) * own**2
        rates.append(own * growth + chance.choice([0] * 9 + [1, 1, -1]))
    return pm.Model((x, y), rates)


def integrate(model, start, t_end, far=HUGE):
    """The path by SciPy alone, in logarithms, until it escapes.

    Prey with a weak Allee effect needs a time of 1/x to return from a size x, which may be e^-100.
    So a rare species that grows, with the other as good as absent, is hurried along its axis.
    """
    rates = sp.lambdify(model.species, list(model.rates), "math")

    def escape(_, logs):
        return max(logs) - np.log(far)

    def field(_, logs):
        logs = logs + max(0, DEEPEST - max(logs))  # where both are deep, their ratio still counts
        absent = DEEPEST + min(0, max(logs))
        sizes = np.exp(np.clip(logs, absent, 40))
        per_head, larger = np.array(rates(*sizes)) / sizes, np.argmax(logs)
        if per_head[larger] > 0:  # the push fades in, since LSODA stalls at a jump
            per_head[larger] += np.clip(min(absent - min(logs), RARE - max(logs)), 0, 1)
        return per_head

    escape.terminal = True
    # A rare species' logarithm is a straight line, along which a long step would leap its return.
    options = {"events": escape, "rtol": 1e-8, "atol": 1e-9, "max_step": t_end / 1000}
    path = solve_ivp(field, (0, t_end), np.log(start), "LSODA", **options)
    assert path.success and np.isfinite(path.y).all(), model
    return path.t, path.y, path.status == 1


def confront(model, kind, point=None, t_end=400):
    """Follow some starts. A solution that is slow passes if it is on its way."""
    kept = []  # for each start, the share of its swing that lasts
    for start in STARTS:
        times, logs, escaped = integrate(model, start, t_end)
        path, late = np.exp(logs), times > times[-1] / 4
        middle, last = late & (times < 0.6 * times[-1]), times >= 0.6 * times[-1]
        rises = np.diff(path[0, late]) > 0
        peaks = path[0, late][1:-1][rises[:-1] & ~rises[1:]]
        swings = peaks - np.median(path[0, late]) if len(peaks) > 3 else [0]
        kept.append(swings[-1] / swings[0] if swings[-1] > 1e-3 else 0)
        if kind == "blows up":  # the last factor of ten takes almost no time
            assert escaped and np.ptp(times[path.max(axis=0) > HUGE / 10]) < 0.01, (model, start)
        elif kind != "no cycles":
            assert not escaped and path.max() < 1000, (model, start)
        if kind == "permanent":  # the troughs stop sinking
            assert logs[:, last].min() > min(-10, 1.2 * logs[:, middle].min()), (model, start)
        if kind == "attracts all":
            assert np.allclose(path[:, -1], np.array(point, float), 0.02, 0.06), (model, start)
    assert kind != "no cycles" or max(kept) < 0.9, model
    assert kind != "has cycle" or max(kept) > 0.3, model


def confront_patiently(model, kind, point):
    try:
        confront(model, kind, point, LONG)
    except AssertionError:
        confront(model, kind, point, LONGEST)


@pytest.mark.slow
def test_what_is_proved_of_random_models_is_seen_in_their_solutions():
    chance, seen = random.Random(1), Counter()
    for _ in range(16):
        model = random_model(chance)
        for result in survey(model):
            confront(model, result.kind, result.point)
            seen[result.kind] += 1
    assert len(seen) >= 5 and seen.total() > 25


def test_what_is_proved_of_the_zoo_is_seen_in_its_solutions():
    seen = Counter()
    for drawn in cases(ZOO or 14, seed=SEED):
        model = pm.read_model(drawn.text).at(drawn.values)
        assert not survey(model).withdrawn, drawn
        for result in survey(model):
            confront_patiently(model, result.kind, result.point)
            seen[result.kind] += 1
    assert {"bounded", "no cycles", "permanent", "attracts all"} <= set(seen), seen
    print(seen)


@pytest.mark.slow
def test_what_is_proved_in_symbols_holds_at_sampled_values():
    seen, names = Counter(), random.Random(SEED).sample(sorted(MODELS), ZOO // 5)
    for name in dict.fromkeys([*QUICK, *names]):
        model = pm.read_model(MODELS[name])
        assert not survey(model).withdrawn, name
        for result, drawn in product(survey(model), [case(name, "decimals", n) for n in range(4)]):
            places = [place[:2] for place in Judge(drawn).equilibria() if min(place[:2]) > 0]
            for place in places or [(sp.nan, sp.nan)]:
                values = drawn.values | {"x_star": place[0], "y_star": place[1]}
                if result.kind != "hopf" and is_true(result.condition, values):
                    point = result.point and put(sp.Tuple(*result.point), values)
                    confront_patiently(model.at(drawn.values), result.kind, point)
                    seen[result.kind] += 1
        for result in (r for r in survey(model) if r.kind == "hopf"):
            seen["hopf"] += hopf_points_meet(result.condition, name)
    assert set(+seen) == set(STATEMENTS), seen
    print(seen)


def highest_ends(model, quantities):
    """For each quantity, the most that it reaches late on any of the paths."""
    paths = [integrate(model, start, LONG) for start in STARTS]
    late = np.exp(np.hstack([logs[:, times > 0.7 * times[-1]] for times, logs, _ in paths]))
    return [float(np.max(sp.lambdify(model.species, q)(*late))) for q in quantities]


@pytest.mark.slow
def test_a_ceiling_is_confirmed_only_above_the_solutions_and_refuted_only_below():
    seen = Counter()
    for drawn in cases(ZOO // 2 or 5, seed=SEED + 2):
        model = pm.read_model(drawn.text).at(drawn.values)
        if "bounded" not in [result.kind for result in survey(model)]:
            continue
        first, second = model.species
        quantities = [first, second, first + second]
        for quantity, highest in zip(quantities, highest_ends(model, quantities)):
            below = sp.Rational(f"{0.9 * highest - 0.02:.3f}")
            verdict = pm.decide(pm.ends_below(model, quantity, below)).verdict
            assert verdict != "confirmed", (drawn, quantity, below)
            seen["below", verdict] += 1
            # Some starts may end higher than ours, but none at an equilibrium that the judge lacks.
            rests = [quantity.subs(model.place(place[:2])) for place in Judge(drawn).equilibria()]
            above = sp.ceiling(2 * max([highest, *rests]) + 1)
            verdict = pm.decide(pm.ends_below(model, quantity, above)).verdict
            assert verdict != "refuted", (drawn, quantity, above)
            seen["above", verdict] += 1
    assert seen["below", "refuted"] and seen["above", "confirmed"], seen
    print(seen)


def test_a_count_in_symbols_holds_at_sampled_values():
    seen = Counter()
    names = random.Random(SEED).sample(sorted(MODELS), ZOO // 2)
    for name in ["logistic holling-4 gause", "sis saturated saturated-treatment", *names]:
        q, ways = Quadrant(positive(MODELS[name])), []
        with suppress(Undecided):
            ways = [(roots, roots.fills(q)) for roots in counts(q)]
        for drawn in (case(name, "decimals", n) for n in range(4 if ways else 0)):
            values = {p: sp.Rational(drawn.values[p.name]) for p in q.model.parameters}
            number = sum(min(place[:2]) > 0 for place in Judge(drawn).equilibria())
            for (roots, is_exact), limit in product(ways, (0, 1, 2)):
                if any(holds_at(reason.condition, values) for reason in roots.at_most(limit)):
                    assert number <= limit, (drawn, roots)
                    seen["at most", limit] += 1
                enough = (holds_at(r.condition, values) for r in roots.at_least(limit + 1))
                if is_exact and any(enough):
                    assert number > limit, (drawn, roots)
                    seen["more than", limit] += 1
    assert seen["at most", 1] and seen["more than", 0], seen
    print(seen)


def test_two_stable_points_refute_a_single_limit():
    seen = Counter()
    bistable = case("strong-allee mass-action crowded", "decimals")
    for drawn in [bistable, *cases(ZOO, seed=SEED + 3)]:
        judge = Judge(drawn)
        stable = [p for p in judge.equilibria() if judge.kind(p)[1] == "asymptotically stable"]
        if len(stable) > 1:
            model = pm.read_model(drawn.text).at(drawn.values)
            decision = pm.decide(pm.attracts_all(model, pm.interior(model)))
            assert (decision.verdict, decision.basis) == ("refuted", "proved"), drawn
            seen["stable" in decision.evidence] += 1
    assert set(seen) == {True}, seen
    print(seen)


def put(formula, values):
    return formula.xreplace({s: sp.S(values[s.name]) for s in formula.free_symbols})


def is_true(condition, values):
    """A comparison is false where a side has no real value, as with the root of a negative."""
    if any(values[s.name] is sp.nan for s in condition.free_symbols):
        return False
    comparisons = condition.atoms(sp.Rel)
    unreal = [c for c in comparisons if not put(c.lhs - c.rhs, values).is_extended_real]
    return put(condition.xreplace(dict.fromkeys(unreal, sp.false)), values)


def hopf_points_meet(condition, name):
    """How many Hopf points the judge finds. The stated equation must hold at each."""
    (equation,), count = condition.atoms(sp.Eq), 0
    for drawn in (case(name, "decimals", n) for n in range(6)):
        for kind, (first, second, value) in Judge(drawn).bifurcations():
            if kind == "hopf" and min(first, second) > 0:
                values = drawn.values | {"x_star": first, "y_star": second, drawn.varied[0]: value}
                assert abs(put(equation.lhs - equation.rhs, values)) < 1e-6, drawn
                count += 1
    return count


def test_a_bifurcation_is_confirmed_where_newtons_method_finds_it_and_not_beside_it():
    seen = Counter()
    for drawn in cases(ZOO // 2 or 6, seed=SEED + 1):
        model, name = pm.read_model(drawn.text).at(drawn.fixed()), drawn.varied[0]
        found = [(kind, place[2]) for kind, place in Judge(drawn).bifurcations()]
        for kind, value in found[:2]:
            decimals = (sp.Float(f"{value * k:#.5g}", 5) for k in (1, 1.001))
            right, wrong = (pm.bifurcates(model, name, decimal, kind) for decimal in decimals)
            seen[verdict := pm.decide(right).verdict] += 1
            assert verdict != "refuted", (drawn, kind, value)
            assert pm.decide(wrong).verdict != "confirmed", (drawn, kind, value)
    assert seen["confirmed"] >= 2, seen
    print(seen)


def test_a_verdict_on_a_zero_eigenvalue_agrees_with_nearby_positive_starts():
    chance, seen = random.Random(3), Counter()
    for _ in range(16):
        rest = chance.choice([0, 1])  # the point is (1, rest): on an axis, or inside
        u, v = x - 1, y - rest
        f = x * (-u + chance.choice([-1, 1]) * v)
        terms = [chance.choice([-2, 0, 1]) * term for term in (u, v, u**2, v**2)]
        model = pm.Model((x, y), (f, sp.expand(y * v**rest * sum(terms))))
        for kind in ("asymptotically stable", "unstable"):
            if pm.decide(pm.has_stability(model, (1, rest), kind)).verdict == "confirmed":
                starts = [(1, rest + side) for side in (0.03, -0.03) if rest + side > 0]
                ends = [np.exp(integrate(model, start, 1e5, far=2)[1][:, -1]) for start in starts]
                distance = max(np.hypot(p - 1, q - rest) for p, q in ends)
                assert distance > 0.1 if kind == "unstable" else distance < 0.01, model
                seen[kind] += 1
    assert len(seen) == 2


def test_verdicts_on_random_formulas_agree_with_floating_point():
    chance, seen = random.Random(4), Counter()
    grid = np.array(list(product(np.geomspace(0.0213, 47, 25), np.geomspace(0.0171, 53, 25)))).T

    def line():
        return chance.randint(-2, 3) + chance.randint(-1, 2) * a + chance.choice([-1, 1, 2]) * b

    for _ in range(40):
        shape = chance.choice([sp.sqrt, sp.log, abs, lambda e: sp.Max(e, a), lambda e: 1 / e])
        expr = chance.choice([1, 1, -1]) * shape(line()) + chance.choice([0, 1]) * line()
        if expr.is_extended_real is False:
            continue  # SymPy itself refuses the comparison
        decision, function = pm.decide(pm.holds(expr > 0)), sp.lambdify((a, b), expr)
        with np.errstate(all="ignore"):
            truths = function(*grid) > 0  # false where there is no real value
            if decision.counterexample:
                values = (float(sp.S(decision.counterexample.get(name, 1))) for name in "ab")
                assert not function(*map(np.float64, values)) > 1e-12, expr
        assert decision.verdict != "confirmed" or truths.all(), expr
        assert decision.verdict != "refuted" or not truths.any(), expr
        seen[decision.verdict] += 1
    assert min(seen[verdict] for verdict in ("confirmed", "conditional", "refuted")) >= 1


@pytest.mark.parametrize(
    ("rates", "kind"),
    [
        ((x * (1 - y) / 5, y * (x - 1) / 5), "no cycles"),
        ((x, -y), "bounded"),
        ((x * (1 - x), y * (x - sp.Rational(11, 10))), "permanent"),
        ((x * (1 - x - y), y * (2 * x - 1)), "has cycle"),
        ((x, -y), "blows up"),
        ((x * (1 - x - 2 * y), y * (1 - y - 2 * x)), "attracts all"),
    ],
)
def test_integration_would_catch_a_false_result(rates, kind):
    with pytest.raises(AssertionError):
        confront(pm.Model((x, y), rates), kind, (1, 0))
