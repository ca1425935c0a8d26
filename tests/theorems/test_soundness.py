"""Seeded random models and claims. Every proved verdict must survive sampling and integration."""

import random
from collections import Counter
from itertools import product

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import popmodels as pm
from popmodels.theorems.survey import survey

x, y = sp.symbols("x y", real=True)
a, b = sp.symbols("a b", positive=True)
HUGE = 1e7  # a population past this is taken to be on its way to infinity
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
    """The path by SciPy alone, in logarithms, until it escapes."""
    per_capita = sp.lambdify(
        (x, y), [sp.cancel(r / s) for r, s in zip(model.rates, (x, y))], "math"
    )

    def escape(_, logs):
        return max(logs) - np.log(far)

    def field(_, logs):
        return per_capita(*np.exp(np.clip(logs, -100, 40)))

    escape.terminal = True
    path = solve_ivp(field, (0, t_end), np.log(start), "LSODA", events=escape, rtol=1e-8, atol=1e-9)
    assert path.success and np.isfinite(path.y).all(), model
    return path.t, np.exp(path.y), path.status == 1


def confront(model, kind, point):
    for start in STARTS:
        times, path, escaped = integrate(model, start, 400)
        late = path[:, times > 100]
        if kind == "blows up":  # the last factor of ten takes almost no time
            assert escaped and np.ptp(times[path.max(axis=0) > HUGE / 10]) < 0.01, (model, start)
        elif kind == "no cycles":  # what still swings must be dying down
            rises = np.diff(late[0]) > 0
            peaks = late[0, 1:-1][rises[:-1] & ~rises[1:]]
            swings = peaks - np.median(late[0]) if len(peaks) > 3 else [0]
            assert swings[-1] < 1e-3 or swings[-1] < 0.9 * swings[0], (model, start)
        else:
            assert not escaped and path.max() < 100, (model, start)
        if kind == "attracts all":
            assert np.allclose(path[:, -1], np.array(point, float), atol=0.06), (model, start)


def test_what_is_proved_of_random_models_is_seen_in_their_solutions():
    chance, seen = random.Random(1), Counter()
    for _ in range(16):
        model = random_model(chance)
        for result in survey(model):
            confront(model, result.kind, result.point)
            seen[result.kind] += 1
    assert len(seen) == 4 and seen.total() > 25


def test_what_is_proved_for_all_parameters_holds_at_each_sampled_one():
    chance, seen = random.Random(2), Counter()
    for _ in range(6):
        first, second = chance.choice([-1, 1]), chance.choice([-2, -1, 1])
        f = x * (1 - x + first * y / chance.choice([1, 1, 1 + x]))
        g = y * (chance.choice([-1, 1]) + second * a * x - chance.choice([0, 1, 1]) * y)
        model = pm.Model((x, y), (f, g))
        for result in survey(model):
            for value in sp.S(["1/2", 1, 2, 4]):  # whole numbers meet the ties
                if result.condition.subs(a, value):
                    point = result.point and sp.Tuple(*result.point).subs(a, value)
                    confront(model.at(a=value), result.kind, point)
                    seen[result.condition is sp.true] += 1
    assert min(seen[True], seen[False]) >= 2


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
                ends = [integrate(model, start, 1e5, far=2)[1][:, -1] for start in starts]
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
        ((x, -y), "blows up"),
        ((x * (1 - x - 2 * y), y * (1 - y - 2 * x)), "attracts all"),
    ],
)
def test_integration_would_catch_a_false_result(rates, kind):
    with pytest.raises(AssertionError):
        confront(pm.Model((x, y), rates), kind, (1, 0))
