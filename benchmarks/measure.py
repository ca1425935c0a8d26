"""Timing a command or a function, and the rows of the benchmark's table."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

BIN, ROOT = Path(sys.executable).parent, Path(__file__).resolve().parents[1]
GIGABYTE = 1e9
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


def at_most(what: str, top: float, bottom: float, target: float) -> Row:
    return what, ratio(top, bottom), f"at most {target:g}", bool(top <= target * bottom)


def at_least(what: str, top: float, bottom: float, target: float) -> Row:
    return what, ratio(top, bottom), f"at least {target:g}", bool(top >= target * bottom)


def memory(what: str, peak: float) -> Row:
    return f"{what}, largest process", f"{peak / 1e6:.0f} MB", "under 1 GB", peak < GIGABYTE
