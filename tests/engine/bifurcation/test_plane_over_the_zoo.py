"""A line across the plane meets the curves where `vary` finds its bifurcations.

ZOO=all runs every model, and ZOO=N a seeded sample of N.
"""

import os
import random
from fractions import Fraction

import numpy as np
import pytest
from zoo.terms import cases

import popmodels as pm
from popmodels.engine.bifurcation.plane import vary_two

SIZE = os.environ.get("ZOO", "4")
CASES = cases(None if SIZE == "all" else int(SIZE), int(os.environ.get("ZOO_SEED", "0")))
APART = 3e-4  # of the ranges: several times what a chord strays from its curve


def distance(place, path):
    """From a place to the nearest chord of a path."""
    starts, chords = path[:-1], np.diff(path, axis=0)
    along = ((place - starts) * chords).sum(axis=1) / ((chords**2).sum(axis=1) + 1e-300)
    return np.linalg.norm(starts + along.clip(0, 1)[:, None] * chords - place, axis=1).min()


def crossings(path, axis, level):
    """The places at which a path crosses a line."""
    side = path[:, axis] - level
    for i in np.flatnonzero(np.diff(side > 0)):
        yield path[i] + (path[i + 1] - path[i]) * side[i] / (side[i] - side[i + 1])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_lines_across_the_plane(case):
    chance = random.Random(case.name)
    other = chance.choice(sorted(case.fixed().keys() - {"n"}))
    spans = [case.varied, (other, case.values[other] / 4, case.values[other] * 3)]
    model = pm.read_model(case.text).at({n: v for n, v in case.fixed().items() if n != other})
    plane = vary_two(model, *spans)
    assert plane.complete == model.is_rational
    assert not plane.withdrawn
    lows, highs = np.array([span[1:] for span in spans], float).T
    paths = [((c.kind, c.direction), (c.values - lows) / (highs - lows)) for c in plane.curves]
    for axis in (0, 1):
        name, low, high = spans[axis]
        level = Fraction(chance.randrange(50, 950), 997)
        line = pm.vary(model.at({name: low + level * (high - low)}), *spans[1 - axis])
        expected = []
        for b in line.bifurcations:
            # A curve that runs along the frame divides no regions, and is not drawn.
            on_the_frame = np.isclose(b.value, [lows[1 - axis], highs[1 - axis]], 1e-12, 0).any()
            if b.feasible and not on_the_frame:
                place = (b.value - lows) / (highs - lows)
                place[axis] = level
                expected.append(((b.kind, b.direction), place))
        for kind, place in expected:
            near = [its for its, path in paths if distance(place, path) < APART]
            assert kind in near, f"missed {kind} at {lows + place * (highs - lows)}"
        for kind, path in paths:
            for place in crossings(path, axis, float(level)):
                gaps = [abs(place - at).max() for its, at in expected if its == kind]
                # A line may graze a curve, which magnifies the chord's error along it.
                assert min(gaps, default=1) < 30 * APART, (
                    f"{kind} at {lows + place * (highs - lows)}"
                )
