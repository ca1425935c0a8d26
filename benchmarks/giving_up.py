"""Hard models and claims are answered, or given up, in a bounded time."""

from pathlib import Path

from exact import answer, imports
from measure import ROOT, Row, at_most, command

MODELS = (ROOT / "benchmarks/hard_models.txt").read_text(encoding="utf-8").splitlines()
TARGET = 15  # times the imports
SLOWER = 10

OPENING = """
import popmodels as pm, sympy as sp
from popmodels.engine.conditions.general import with_positive_parameters
v = sp.symbols("v:9", positive=True)
"""
CLAIMS = {
    "the inequality of nine means": "pm.decide(pm.holds(sum(s**9 for s in v) >= 9 * sp.prod(v)))",
    "the stability of coexistence in model 1": f"""
model = with_positive_parameters(pm.read_model({MODELS[0]!r}))
pm.decide(pm.has_stability(model, pm.interior(model), "asymptotically stable"))
""",
}


def giving_up(_: Path) -> list[Row]:
    base = imports()
    times = [command("popmodels", "analyze", text)[0] for text in MODELS]
    slowest = times.index(max(times)) + 1
    what = f"`analyze` of {len(MODELS)} hard models, over those imports"
    rows = [at_most(f"{what}: the slowest (model {slowest})", max(times), base, TARGET)]
    for name, program in CLAIMS.items():
        seconds = command("python", "-c", OPENING + program)[0]
        rows.append(at_most(f"Deciding or giving up {name}", seconds, base, TARGET))
    same = answer(MODELS[0], 1) == answer(MODELS[0], SLOWER)
    what = f"Model 1, on which Z3 gives up, has the same bytes when slowed {SLOWER} times"
    return [*rows, (what, "yes" if same else "no", "yes", same)]
