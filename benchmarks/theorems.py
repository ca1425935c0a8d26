"""The time to decide each statement that papers make, from a cold start."""

import sys
from pathlib import Path

from exact import imports
from measure import ROOT, Row, at_most, command

sys.path.append(str(ROOT / "tests"))


def statements(_: Path) -> list[Row]:
    from engine.theorems.statements import STATEMENTS

    base = imports()
    times = {name: command("python", __file__, name)[0] for name in STATEMENTS}
    worst = max(times, key=times.__getitem__)
    what = f"The slowest of {len(times)} theorems to decide ({worst}), over those imports"
    return [at_most(what, times[worst], base, 15)]


if __name__ == "__main__":
    from engine.theorems.statements import STATEMENTS

    statement = STATEMENTS[sys.argv[1]]
    verdict = statement.decide().verdict
    if verdict != statement.verdict:
        sys.exit(f"{verdict}, where {statement.verdict} is right")
