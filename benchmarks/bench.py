"""Measure the speed targets, each as a ratio within this one run. Needs Linux or macOS."""

import csv
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from scipy.integrate import solve_ivp

import popmodels as pm

BIN, ROOT = Path(sys.executable).parent, Path(__file__).resolve().parents[1]
TABLE2 = {"a1": 0.6, "alpha11": 0.004, "alpha12": 0.002, "a2": 0.4, "alpha21": 0.002}
SAMPLE, GIGABYTE = 400, 1e9
Row = tuple[str, str, str, bool | None]  # what, measured, target, and whether it is met


def command(*words: Any) -> tuple[float, float]:
    """A command's seconds, and the peak bytes of its largest process."""
    path = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    with tempfile.TemporaryFile() as log:
        began = time.perf_counter()
        line = [BIN / words[0], *map(str, words[1:])]
        process = subprocess.Popen(line, cwd=ROOT, env=os.environ | path, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(f"{words} failed:\n{log.read().decode()}")
    return time.perf_counter() - began, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def best(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least seconds of several runs, and the result."""
    times = []
    for _ in range(repeats):
        began, result = time.perf_counter(), work()
        times.append(time.perf_counter() - began)
    return min(times), result


def ratio(top: float, bottom: float) -> str:
    return f"{top:.2f} s / {bottom:.2f} s = {top / bottom:.3g}"


def memory(what: str, peak: float) -> Row:
    return f"{what}, largest process", f"{peak / 1e6:.0f} MB", "under 1 GB", peak < GIGABYTE


def reproduce(scratch: Path) -> list[Row]:
    cell = nbformat.v4.new_code_cell("import numpy, scipy, sympy\nimport matplotlib.pyplot")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), scratch / "imports.ipynb")
    bare = (
        "papermill",
        scratch / "imports.ipynb",
        scratch / "out.ipynb",
        "-k",
        "python3",
        "-l",
        "python",
    )
    command(*bare)  # fills the caches of the disk and the fonts
    base = sum(command(*bare)[0] for _ in range(5))
    seconds, peak = command("popmodels", "reproduce", "--out", scratch / "reproduction")
    what = "`reproduce` over five import-only notebooks"
    return [
        (what, ratio(seconds, base), "at most 3", seconds <= 3 * base),
        memory("`reproduce`", peak),
    ]


def grid(columns: int, rows: int) -> np.ndarray:
    x, y = ((np.arange(n) + 0.5) * size / n for n, size in ((columns, 500), (rows, 300)))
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
        (
            "`solve_ivp` loop over the 200 × 200 map",
            ratio(loop, ours),
            "at least 100",
            loop >= 100 * ours,
        ),
        ("Sampled starts with the same fate", f"{agree} of {SAMPLE}", "all", agree == SAMPLE),
        (
            "Ten times the starts over that map",
            ratio(larger, ours),
            "at most 12",
            larger <= 12 * ours,
        ),
    ]
    if peer := heyoka_map(starts):
        seconds, blown = best(peer)
        measured = f"{ratio(seconds, ours)}; {(blown != found).sum()} fates differ"
        return [*rows, ("heyoka over that map", measured, "none", None)]
    return [*rows, ("heyoka over that map", "heyoka is not installed", "none", None)]


def sweep(scratch: Path) -> list[Row]:
    notebook = ROOT / "notebooks/kamrujjaman_competition.ipynb"
    base = sum(
        command("papermill", notebook, scratch / "out.ipynb", "-p", "K1", k)[0] for k in (1, 3, 4)
    )
    runs = []
    for count in (10_000, 100_000):
        values = np.random.default_rng(0).uniform(0.5, 5, (count, 7)).round(3)
        with (scratch / "table.csv").open("w", newline="") as file:
            csv.writer(file).writerows([["r1", "r2", "K1", "K2", "beta", "u0", "w0"], *values])
        out = scratch / f"{count}.csv"
        runs.append(command("popmodels", "sweep", "competition", file.name, "--out", out))
    (small, _), (large, peak) = runs
    return [
        ("10,000-row sweep over three papermill runs", ratio(small, base), "under 1", small < base),
        ("100,000 rows over 10,000", ratio(large, small), "at most 12", large <= 12 * small),
        memory("100,000 rows", peak),
    ]


def main() -> None:
    parts = {part.__name__: part for part in (reproduce, fate_map, sweep)}
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Ratio | Measured | Target | Met |\n| :-- | :-- | :-- | :-- |")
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
