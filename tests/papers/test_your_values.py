"""What a rerun says of each claim, against integration that shares no code with the package."""

import contextlib
import io
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from helpers import committed
from recheck import amensalism, competition, mutualism

from popmodels.notebook.scope import Yours
from popmodels.notebook.your_claims import claims_at, claims_json
from popmodels.plots import style

SAMPLES = 12  # for each notebook, shared among its regimes
MUTUALISM = {"a1": "a1", "a2": "a2", "alpha11": "a11", "alpha12": "a12", "alpha21": "a21"}


def origin(p):
    return 0, 0


def alone(p):
    return p.a1 / p.a11, 0


# For each notebook: the judge's checks, its name for each parameter, and for each regime the
# state at which the claims are made whose ids begin so.
PAPERS = {
    "acharyulu_amensalism": (
        amensalism.CHECKS,
        {"a1": "a1", "a2": "a2", "a12": "a12"},
        {
            "both-grow": {"s3.": origin, "table1.": origin},
            "enemy-dies": {"s4.": origin, "table2.": origin},
            "both-die": {"s5.": origin, "table3.": origin},
        },
    ),
    "kamrujjaman_competition": (
        competition.CHECKS,
        {name: name for name in ("r1", "r2", "K1", "K2", "beta")},
        {None: {"equilibria": origin, "partial.": origin, "K2.matrix": origin, "abs": origin}},
    ),
    "rahayu_mutualism": (
        mutualism.RAHAYU,
        MUTUALISM,
        {None: {"I.": origin, "II.": origin, "III.": origin}},
    ),
    "reddy2011_mutualism": (
        mutualism.REDDY_2011,
        MUTUALISM,
        {
            "both-grow": {"s2.I.": origin, "s2.II.": alone},
            "both-die": {"s3.I.": origin, "s3.II.": mutualism.die.inner},
        },
    ),
    "reddy2012_mutualism": (
        mutualism.REDDY_2012,
        MUTUALISM,
        {None: {"I.": origin, "II.": alone, "III.": mutualism.mixed.inner}},
    ),
}


def paper_of(name, monkeypatch):
    """The ledger that a notebook makes, with its figures left unrendered."""
    monkeypatch.setattr(style, "render", lambda *_: b"")
    monkeypatch.setattr(style, "tile", lambda *_: b"")
    namespace = {}
    with contextlib.redirect_stdout(io.StringIO()):
        for cell in committed(name).notebook.cells:
            if cell.cell_type == "markdown" and cell.source.startswith("## All verdicts"):
                break
            if cell.cell_type == "code" and ".scenario(" not in cell.source:
                exec(cell.source, namespace)
    return namespace["paper"]


def draw(rng, low, high):
    """A number of three decimals, so that it is the same in fractions and in floats."""
    return sp.Rational(round(1000 * np.exp(rng.uniform(low, high))), 1000)


@pytest.mark.parametrize("name", PAPERS)
def test_holds_agrees_with_integration(name, monkeypatch):
    checks, names, regimes = PAPERS[name]
    paper = paper_of(name, monkeypatch)
    rng = np.random.default_rng(7)
    seen = set()
    for regime in list(regimes) * (SAMPLES // len(regimes)):
        numbers = {parameter: draw(rng, -1, 1) for parameter in names}
        start = (draw(rng, -0.5, 2.5), draw(rng, -0.5, 2.5))
        said = claims_json(claims_at(paper, Yours(numbers, start, regime)))
        holds = {claim["id"]: claim["holds"] for claim in said}
        p = SimpleNamespace(
            a11=1.3, a22=0.7, x=0.9, y=0.6, u10=float(start[0]), u20=float(start[1])
        )
        vars(p).update({names[parameter]: float(value) for parameter, value in numbers.items()})
        for id, check in checks.items():
            state = next((at for ids, at in regimes[regime].items() if id.startswith(ids)), None)
            elsewhere = any(id.startswith(tuple(states)) for states in regimes.values())
            if elsewhere and not state:
                assert id not in holds, (id, regime)
                continue
            u10, u20 = np.array(start, float) - (state or origin)(p)
            there = SimpleNamespace(**vars(p) | {"u10": u10, "u20": u20})
            if state and min(u10, u20) > 0:
                assert (id in holds) == bool(check.given(there)), (id, numbers, start)
            if id in holds:
                with np.errstate(all="ignore"):  # some printed formulas are undefined
                    assert holds[id] == bool(check.test(there)), (id, numbers, start)
                seen.add(holds[id])
    # Rahayu's one slip is in a textbook theorem, of which a reader's values say nothing.
    assert seen == ({True} if name == "rahayu_mutualism" else {True, False})
