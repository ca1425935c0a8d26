"""The speed of exact answers, and that they are the same on a slow machine."""

import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import BIN, ROOT, Row, at_most, best, command

import popmodels as pm

MODELS = (ROOT / "benchmarks/models.txt").read_text(encoding="utf-8").splitlines()
SIR = "S' = mu*N - beta*S*I/N - mu*S; I' = beta*S*I/N - gamma*I - mu*I"
SLOWER, SLICE = 10, 0.01  # a slowed process runs for one slice in ten, each of so many seconds
SLOWED_EVERY = 4  # of MODELS, since each slowed run takes about a minute


def imports() -> float:
    return min(command("python", "-c", "import sympy, scipy.integrate")[0] for _ in range(7))


def vary(_: Path) -> list[Row]:
    sys.path.append(str(ROOT / "tests"))
    from zoo.terms import cases

    base, times = imports(), {}
    for case in cases():
        model = pm.read_model(case.text).at(case.fixed())
        times[case.name], _ = best(lambda m=model, c=case: pm.vary(m, *c.varied), repeats=1)
    worst = max(times, key=times.__getitem__)
    what = f"`vary` on {len(times)} cases of the zoo, over those imports"
    return [
        at_most(f"{what}: the median", statistics.median(times.values()), base, 1),
        at_most(f"The slowest ({worst})", times[worst], base, 5),
    ]


def symbols(_: Path) -> list[Row]:
    base, times = imports(), {text: command("popmodels", "analyze", text)[0] for text in MODELS}
    worst = max(times, key=times.__getitem__)
    what = f"`analyze` in symbols of {len(times)} models, over those imports"
    return [
        at_most(f"{what}: the median", statistics.median(times.values()), base, 15),
        at_most(f"The slowest (model {MODELS.index(worst) + 1})", times[worst], base, 15),
    ]


def answer(text: str, slower: int) -> bytes:
    """The JSON of `analyze`, from a process that is stopped for all but one slice in `slower`."""
    with tempfile.TemporaryFile() as out:
        process = subprocess.Popen([BIN / "popmodels", "analyze", text, "--json"], stdout=out)
        while slower > 1 and process.poll() is None:
            process.send_signal(signal.SIGSTOP)
            time.sleep((slower - 1) * SLICE)
            process.send_signal(signal.SIGCONT)
            time.sleep(SLICE)
        if process.wait():
            sys.exit(f"analyze failed on {text}")
        out.seek(0)
        return out.read()


def slowed(_: Path) -> list[Row]:
    texts = [SIR, *MODELS[::SLOWED_EVERY]]
    same = sum(answer(text, 1) == answer(text, SLOWER) for text in texts)
    what = f"Answers with the same bytes when slowed {SLOWER} times"
    return [(what, f"{same} of {len(texts)}", "all", same == len(texts))]
