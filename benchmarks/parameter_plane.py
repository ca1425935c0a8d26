"""The time and memory of the whole command that draws the plane of two parameters."""

from pathlib import Path

from exact import imports
from measure import Row, at_most, command, memory

PLANES = {
    "Holling II": (
        "x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - d)",
        "--vary K 0.5 6 --vary d 0.1 0.9",
    ),
    "Holling IV": (
        "x' = x*(1 - x/K) - x*y/(1 + x^2); y' = y*(x/(1 + x^2) - d)",
        "--vary K 0.5 6 --vary d 0.1 0.6",
    ),
    "Bazykin": (
        "x' = x - x*y/(1 + a*x) - x^2/100; y' = -y + x*y/(1 + a*x) - d*y^2",
        "--vary a 0.01 1 --vary d 0.001 3",
    ),
}
REPEATS = 3


def planes(folder: Path) -> list[Row]:
    base = imports()
    rows = []
    peaks = []
    for name, (text, ranges) in PLANES.items():
        words = ["popmodels", "analyze", text, *ranges.split(), "--plot", folder / "plane.png"]
        times, sizes = zip(*(command(*words) for _ in range(REPEATS)))
        what = f"Two `--vary` with `--plot` ({name}), over importing SymPy and SciPy's integrators"
        rows.append(at_most(what, min(times), base, 5))
        peaks += sizes
    return [*rows, memory("Those three", max(peaks))]
