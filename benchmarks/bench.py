"""Measure the speed targets, each as a ratio within this one run. Needs Linux or macOS.

Name parts to run only those. docs/performance.md lists them.
"""

import compileall
import csv
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from checker_share import second_opinion
from exact import slowed, symbols, vary
from giving_up import giving_up
from measure import ROOT, Row, at_least, at_most, best, command, memory, ratio
from notebook_runs import reproduce, rerun
from parameter_plane import planes
from scipy.integrate import solve_ivp
from theorems import statements

import popmodels as pm

TABLE2 = {"a1": 0.6, "alpha11": 0.004, "alpha12": 0.002, "a2": 0.4, "alpha21": 0.002}
ENRICHMENT = {"r": 1, "a": 1, "h": 1, "e": 1, "d": 0.5}  # a Hopf point at K = 3
GOMPERTZ = "x' = r*x*log(K/x) - a*x*y; y' = b*x*y - d*y"
COMPETITION = ["r1", "r2", "K1", "K2", "beta", "u0", "w0"]
SAMPLE = 400


def start_up(_: Path) -> list[Row]:
    values = [word for name in "abcd" for word in ("-p", name, 1)]
    lines = (
        ["python", "-c", "import sympy, scipy.integrate"],
        ["popmodels", "--help"],
        ["popmodels", "analyze", "lotka-volterra-predation", *values],
        ["popmodels", "analyze", "lotka-volterra-predation", *values, "-p", "x0", 2, "-p", "y0", 1],
    )
    rounds = [[command(*line)[0] for line in lines] for _ in range(7)]
    base, usage, analysis, followed = np.min(rounds, axis=0)
    return [
        at_most("`--help` over importing SymPy and `scipy.integrate`", usage, base, 0.3),
        at_most("`analyze` of a small model over those imports", analysis, base, 1.2),
        at_most("The same, following a start to its cycle", followed, base, 1.2),
    ]


def grid(columns: int, rows: int, width: float = 500, height: float = 300) -> np.ndarray:
    x, y = ((np.arange(n) + 0.5) * size / n for n, size in ((columns, width), (rows, height)))
    return np.reshape(np.meshgrid(x, y), (2, -1)).T


def rates(x: Any, y: Any) -> list[Any]:
    a1, alpha11, alpha12, a2, alpha21 = TABLE2.values()
    return [x * (a1 - alpha11 * x + alpha12 * y), y * (alpha21 * x - a2)]


def blows_up(start: np.ndarray) -> bool:
    """One `solve_ivp` call, stopped within 0.05 of the stable state or past a million."""

    def settled(_: float, n: np.ndarray) -> float:
        return min(max(abs(n[0] - 150), abs(n[1])) - 0.05, 1e6 - max(n))

    settled.terminal = True
    found = solve_ivp(lambda _, n: rates(*n), (0, 1e5), start, events=settled, rtol=1e-6, atol=1e-9)
    return found.y[:, -1].max() > 1e5


def heyoka_map(starts: np.ndarray) -> Callable[[], np.ndarray] | None:
    """The same map by heyoka's batch integrator, compiled beforehand; None if it is absent."""
    try:
        import heyoka as hy
    except ImportError:
        return None
    x, y = hy.make_vars("x", "y")
    size = hy.recommended_simd_size()
    events = [hy.t_event_batch(e) for e in (1e-6 * y - 1, y - 0.05)]
    system = list(zip((x, y), rates(x, y)))
    batch = hy.taylor_adaptive_batch(system, np.ones((2, size)), tol=1e-6, t_events=events)

    def run() -> np.ndarray:
        blown = []
        for chunk in starts.reshape(-1, size, 2):
            batch.state[:], going = chunk.T, np.ones(size, bool)
            batch.set_time(0.0)
            batch.reset_cooldowns()
            while going.any():  # an event in one lane stops them all
                batch.propagate_until(np.where(going, 1e5, batch.time))
                going &= [int(r[0]) == int(hy.taylor_outcome.success) for r in batch.propagate_res]
            blown.append(batch.state[1] > 1e5)
        return np.concatenate(blown)

    return run


def fate_map(_: Path) -> list[Row]:
    model, starts = pm.read_model("mutualism-second-dies").at(TABLE2), grid(200, 200)
    ours, found = best(lambda: pm.fates(model, starts).kind == "blow-up")
    sample = np.random.default_rng(0).choice(len(starts), SAMPLE, replace=False)
    loop, expected = best(lambda: [blows_up(start) for start in starts[sample]])
    loop *= len(starts) / SAMPLE
    larger, _ = best(lambda: pm.fates(model, grid(800, 500)), 2)
    agree = int((found[sample] == expected).sum())
    rows: list[Row] = [
        at_least("`solve_ivp` loop over the 200 × 200 map", loop, ours, 100),
        ("Sampled starts with the same fate", f"{agree} of {SAMPLE}", "all", agree == SAMPLE),
        at_most("Ten times the starts over that map", larger, ours, 12),
    ]
    if not (peer := heyoka_map(starts)):
        return [*rows, ("heyoka over that map", "heyoka is not installed", "at least 1", None)]
    seconds, blown = best(peer)
    differ = int((blown != found).sum())
    rows.append(at_least("heyoka over that map", seconds, ours, 1))
    return [*rows, ("Fates that differ from heyoka's", str(differ), "none", not differ)]


def heyoka_periods(starts: np.ndarray) -> Callable[[], np.ndarray] | None:
    """The periods by heyoka: times between upward crossings of x = 1, once two agree to 1e-7."""
    try:
        import heyoka as hy
    except ImportError:
        return None
    x, y = hy.make_vars("x", "y")
    size = hy.recommended_simd_size()
    crossings: list[list[float]] = []
    event = hy.nt_event_batch(
        x - 1,
        lambda _, t, __, lane: crossings[lane].append(t),
        direction=hy.event_direction.positive,
    )
    system = [(x, x * (1 - x / 4) - x * y / (1 + x)), (y, x * y / (1 + x) - y / 2)]
    batch = hy.taylor_adaptive_batch(system, np.ones((2, size)), tol=1e-11, nt_events=[event])

    def settled(t: list[float]) -> bool:
        return len(t) > 2 and abs(t[-1] - 2 * t[-2] + t[-3]) < 1e-7 * (t[-1] - t[-2])

    def run() -> np.ndarray:
        periods = []
        for chunk in starts.reshape(-1, size, 2):
            batch.state[:], crossings[:] = chunk.T, [[] for _ in chunk]
            batch.set_time(0.0)
            while not all(map(settled, crossings)):
                batch.propagate_for(20.0)
            periods += [t[-1] - t[-2] for t in crossings]
        return np.array(periods)

    return run


def cycle_map(_: Path) -> list[Row]:
    model, starts = pm.read_model("rosenzweig-macarthur").at(ENRICHMENT, K=4), grid(100, 100, 5, 4)
    ours, periods = best(lambda: pm.fates(model, starts).period)
    what = "heyoka over a 100 × 100 map with a limit cycle"
    if not (peer := heyoka_periods(starts)):
        return [(what, f"heyoka is not installed; the map takes {ours:.2f} s", "none", None)]
    seconds, expected = best(peer)
    worst = np.abs(periods / expected - 1).max()
    return [
        (what, ratio(seconds, ours), "none", None),
        ("Largest relative difference in period", f"{worst:.1g}", "under 5e-7", bool(worst < 5e-7)),
    ]


def run_sweep(
    scratch: Path, model: str, count: int, names: list[str], *fixed: Any
) -> tuple[float, float]:
    """`command` for a sweep in which each named column is drawn from 0.5 to 5."""
    values = np.random.default_rng(0).uniform(0.5, 5, (count, len(names))).round(3)
    with (scratch / "table.csv").open("w", newline="") as file:
        csv.writer(file).writerows([names, *values])
    out = Path(tempfile.mkdtemp(dir=scratch), "out.csv")
    seconds, peak = command("popmodels", "sweep", model, file.name, "--out", out, *fixed)
    with out.open(encoding="utf-8", newline="") as file:
        if errors := [row["error"] for row in csv.DictReader(file) if row["error"]]:
            sys.exit(f"{len(errors)} rows of {model} have no fate: {errors[0]}")
    return seconds, peak


def sweep(scratch: Path) -> list[Row]:
    notebook = ROOT / "notebooks/kamrujjaman_competition.ipynb"
    base = sum(
        command("papermill", notebook, scratch / "out.ipynb", "-p", "K1", k)[0] for k in (1, 3, 4)
    )
    (small, _), (large, peak) = (
        run_sweep(scratch, "competition", count, COMPETITION) for count in (10_000, 100_000)
    )
    return [
        ("10,000-row sweep over three papermill runs", ratio(small, base), "under 1", small < base),
        at_most("100,000 rows over 10,000", large, small, 12),
        memory("100,000 rows", peak),
    ]


def hard_sweeps(scratch: Path) -> list[Row]:
    plain, _ = run_sweep(scratch, "competition", 2000, COMPETITION)
    fixed = [word for pair in ENRICHMENT.items() for word in ("-p", *pair)]
    rows = []
    for what, model, names, words in (
        ("across a Hopf point", "rosenzweig-macarthur", ["K", "x0", "y0"], fixed),
        ("with Gompertz growth", GOMPERTZ, ["r", "K", "a", "b", "d", "x0", "y0"], []),
    ):
        (small, _), (large, peak) = (
            run_sweep(scratch, model, count, names, *words) for count in (2000, 20_000)
        )
        rows += [
            at_most(f"2,000 rows {what} over 2,000 of competition", small, plain, 3),
            at_most(f"20,000 rows {what} over 2,000", large, small, 12),
            memory(f"20,000 rows {what}", peak),
        ]
    return rows


def main() -> None:
    notebooks = (reproduce, rerun)
    exact = (vary, planes, symbols, statements, giving_up, second_opinion, slowed)
    numerical = (fate_map, cycle_map, sweep, hard_sweeps)
    parts = {part.__name__: part for part in (start_up, *notebooks, *exact, *numerical)}
    if unknown := [name for name in sys.argv[1:] if name not in parts]:
        sys.exit(f"No part is called {unknown[0]}. The parts are: {', '.join(parts)}.")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Ratio | Measured | Target | Met |\n| :-- | :-- | :-- | :-- |")
    # An installed package has its bytecode, even where Python is told not to write any.
    compileall.compile_dir(Path(pm.__file__).parent, quiet=1)
    missed = False
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            for *cells, met in parts[name](Path(scratch)):
                print(
                    "|",
                    " | ".join([*cells, {True: "yes", False: "NO", None: ""}[met]]),
                    "|",
                    flush=True,
                )
                missed |= met is False
    sys.exit(missed)


if __name__ == "__main__":
    main()
