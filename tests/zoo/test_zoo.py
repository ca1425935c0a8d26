"""The package against the judge. ZOO=all runs every case, and ZOO=N a seeded sample of N."""

import os
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
import sympy as sp

import popmodels as pm
from zoo.judge import Judge
from zoo.terms import case as seeded_case
from zoo.terms import cases

# Without ZOO: quick models that have most kinds of terms among them.
USUAL = {
    "saturating-harvest holling-3-linear gause": "decimals",
    "fear holling-4 crowded": "decimals",
    "weak-allee crowley-martin leslie": "decimals",
    "gompertz one-sided mutualist": "fractions",
    "constant-harvest ivlev leslie": "decimals",
    "strong-allee holling-4 gause": "fractions",
    "logistic power-attack gause": "fractions",
    "logistic mass-action allee-exp": "decimals",
    "logistic mass-action allee-ratio": "fractions",
    "ricker mass-action survival": "decimals",
    "sir saturated saturated-treatment": "decimals",
    "infected and recovered": "fractions",
}
SIZE = os.environ.get("ZOO")
SEED = int(os.environ.get("ZOO_SEED", "0"))
if SIZE:
    CASES = cases(None if SIZE == "all" else int(SIZE), SEED)
else:
    CASES = [seeded_case(name, style, SEED) for name, style in USUAL.items()]
OBJECTION = "a numerical check failed"  # the second opinion must never need to step in
pytestmark = [
    pytest.mark.parametrize("case", CASES, ids=lambda case: case.name),
    pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::scipy.integrate.ODEintWarning"),
]


def near(a, b, error=1e-6):
    return np.allclose(a, b, rtol=error, atol=error)


def test_equilibria(case):
    judge, model = Judge(case), pm.read_model(case.text).at(case.values)
    found = pm.equilibria(model)
    assert OBJECTION not in repr(found)
    assert found.complete == model.is_rational
    for place in judge.equilibria():
        assert any(near(place[:2], e.coordinates) for e in found.points), f"missed {place}"
    for e in found.points:
        place = np.array([*e.coordinates, judge.value])
        assert judge.exists(place) or not np.isfinite(judge.field(*place)).all(), e
        if np.isfinite(matrix := judge.matrix(place)).all():
            assert near(np.poly(e.eigenvalues), np.poly(matrix), 1e-7 * max(1, abs(matrix).max()))
            assert judge.kind(place) in (None, (e.kind, e.stability)), e


def test_bifurcations(case):
    judge = Judge(case)
    diagram = pm.vary(pm.read_model(case.text).at(case.fixed()), *case.varied)
    assert OBJECTION not in repr(diagram)
    assert diagram.complete == diagram.model.is_rational
    ours = [(b, np.array([*b.point, b.value])) for b in diagram.bifurcations]
    for kind, place in judge.bifurcations():
        same = [b for b, at in ours if near(at, place, 1e-3) and near(b.value, place[2])]
        assert [b.kind for b in same] == [kind] or any(map(is_special, same)), (kind, place, same)
        if kind == "hopf":
            assert judge.direction(place) in (None, same[0].direction)
    for b, at in ours:
        assert judge.exists(at, 1e-3), b
        eigenvalues = np.linalg.eigvals(np.nan_to_num(matrix := judge.matrix(at)))
        assert abs(eigenvalues.real).min() < 2e-3 * max(1, abs(matrix).max()), b
        assert (b.kind == "hopf") <= bool(eigenvalues.imag.any()), b


def is_special(b):
    """Three branches meet, which the judge's first derivatives cannot tell from two."""
    return b.degenerate or b.kind == "pitchfork"


def tends_to(judge, start, point):
    """The solution reaches the point or, where the approach is very slow, still closes in on it."""
    for end in (1e3, 1e5, 1e7):  # the last can take a minute
        path = judge.follow(start, np.r_[0, np.geomspace(1, end, 60)])
        distances = np.abs(path - point).max(axis=1)
        if np.nanmin(distances) < 1e-4:
            return True
    return distances[-5:].max() < 0.9 * distances[30:45].max()


def test_fate(case):
    judge, start = Judge(case), (0.9, 0.6)
    fate = pm.fate(pm.read_model(case.text).at(case.values), start)
    if fate.kind == "equilibrium":
        assert tends_to(judge, start, fate.point)
    elif fate.kind == "cycle":
        # A long period comes of a deep dip, from which a long step would leap the return.
        laps = min(150, 2 + 30_000 // fate.period) + np.array([0, 0.5, 1])
        path = judge.follow(start, [0, *(laps * fate.period)], longest_step=5)
        path = path.clip(1e-300)  # a dip may underflow
        assert abs(np.log(path[3] / path[1])).max() < 0.02 * abs(np.log(path[2] / path[1])).max()
    elif fate.kind == "blow-up":
        assert abs(judge.follow(start, [0, fate.time * (1 - 1e-6)])[1]).max() > 100
    else:
        path = judge.follow(start, [0, 1000, 2000])
        place = [*path[2], judge.value]
        settled = path.min() > 1e-9 and near(path[1], path[2])
        assert not (settled and judge.kind(place) and judge.at_rest(place))


def test_in_symbols(case):
    """The general answer, at values moved off any tie."""
    nudges = (1 + Fraction(1, 1000 + 37 * n) for n in count())
    case = case._replace(values={name: v * next(nudges) for name, v in case.values.items()})
    judge, general = Judge(case), pm.general_equilibria(pm.read_model(case.text))
    assert not general.partial
    assert OBJECTION not in repr(general)
    found, named = [], set()
    for e in general.points:
        for values in with_each_root(e, case.values):
            point = np.array([complex(at(c, values).evalf(30)) for c in e.point])
            place = np.append(point.real, judge.value)
            is_feasible = not point.imag.any() and (point.real >= 0).all()
            assert holds(e.exists, values) == (is_feasible and judge.exists(place)), e
            if is_feasible:
                judge_stability(e, values, place, judge.kind(place))
                found.append(place)
                named.add(e.short)
    for short in {e.short for e in general.points if e.short} - named:
        stars = sp.Tuple(*short.point).free_symbols
        assert short.exists.has(*stars) or not holds(short.exists, case.values)
    for place in judge.equilibria() if general.complete else ():
        assert any(near(place, other) for other in found), f"missed {place}"


def with_each_root(e, values):
    if e.where is None:
        return [values]
    roots = sp.Poly(at(e.where, values)).nroots(30, 200)
    return [values | {"z": z} for z in roots if z.is_real]


def judge_stability(e, values, place, kind):
    """Both the long condition and the short one must agree with the eigenvalues."""
    if kind and e.stable != "undecided":
        stable = e.stable == "always" if e.condition is None else holds(e.condition, values)
        assert stable == (kind[1] != "unstable"), e
    if e.short:
        values = values | {str(c): sp.Float(v) for c, v in zip(e.short.point, place)}
        assert holds(e.short.exists, values), e
        assert not kind or holds(e.short.condition, values) == (kind[1] != "unstable"), e


def at(expr, values):
    known = (s for s in expr.free_symbols if s.name in values)
    return expr.xreplace({s: sp.N(values[s.name], 30) for s in known})


def holds(condition, values):
    """A comparison of numbers that are not real is false."""
    if not condition.is_Relational:
        return bool(
            condition.func(*(holds(c, values) for c in condition.args))
            if condition.args
            else condition
        )
    gap = at(condition.lhs - condition.rhs, values).evalf(30)
    return bool(gap.is_real and condition.func(gap, 0))
