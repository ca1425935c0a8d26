"""The work of a sweep on one chunk of rows, on whichever core or machine it lands."""

import threading
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from ...engine.dynamics.endings import Fate
from ...engine.dynamics.ensemble import FINE, positions, quick_fates
from ...engine.dynamics.fate import fate
from ...engine.dynamics.integrate import trajectory
from ...engine.equilibria.classify import ATTRACTING
from ...engine.equilibria.equilibria import equilibria
from ...engine.model.inputs import read_values
from ...engine.model.model import Model
from ...engine.model.values import InputError

_Partial = tuple[Fate, int, np.ndarray]  # the fate, the stable count and the populations at t_end
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker may run threads, and Z3 is not safe in them


def result_names(model: Model, horizon: bool) -> list[str]:
    finals = (f"{species}_final" for species in model.species)
    later = [f"{species}_at_t_end" for species in model.species] if horizon else []
    return ["fate", *finals, "blowup_time", "period", "stable_equilibria", "error", *later]


def run_chunk(
    model: Model, rows: Sequence[Mapping[str, str]], faults: Sequence[str]
) -> list[list[str]]:
    """The result cells for rows that all give the same names. A row's failure stays in its row."""
    with _ONE_AT_A_TIME:
        errors, exact = dict(enumerate(faults)), {}
        for index, row in enumerate(rows):
            try:
                if not errors[index]:
                    exact[index] = read_values(model, row)
            except InputError as error:
                errors[index] = str(error)
        results = {}
        for index, partial in zip(exact, _quick(model, list(exact.values()))):
            try:
                results[index] = _finish(model, exact[index], partial)
            except MemoryError:  # no fault of the row, so it must not be kept as finished
                raise
            except Exception as error:  # whatever one row does to SymPy or SciPy, the rest run
                results[index] = {"error": str(error) or type(error).__name__}
    names = result_names(model, "t_end" in rows[0])
    return [[results.get(i, {"error": errors[i]}).get(n, "") for n in names] for i in errors]


def _quick(model: Model, cases: Sequence[Mapping[str, Fraction]]) -> list[_Partial]:
    """What arrays can settle for all the cases at once."""
    if not cases:
        return []
    columns = {name: np.array([case[name] for case in cases], object) for name in cases[0]}
    absent = np.full(len(cases), np.nan)
    starts = np.array([columns.get(name, absent) for name in model.start_names], float).T
    found, counts = quick_fates(model, starts, columns, FINE)
    later = np.full(starts.shape, np.nan)
    if "t_end" in columns:
        ends = columns["t_end"].astype(float)
        later = positions(model, starts, columns, np.where(found.time <= ends, 0, ends))
    return [(found[row], counts[row], later[row]) for row in range(len(cases))]


def _finish(model: Model, case: Mapping[str, Fraction], partial: _Partial) -> dict[str, str]:
    """Settle exactly whatever the arrays left open, and write the row's cells."""
    ending, count, later = partial
    start = [case[name] for name in model.start_names if name in case]
    values = {p.name: case[p.name] for p in model.parameters}
    if count < 0:
        points = equilibria(model.at(values)).points
        count = sum(e.feasible and e.stability in (ATTRACTING, "stable") for e in points)
    cells = {"stable_equilibria": str(count)}
    if not start:
        return cells
    if ending.kind == "undecided":
        ending = fate(model.at(values), start)
    numbers = dict(zip((f"{species}_final" for species in model.species), ending.point or ()))
    if "t_end" in case and not (ending.time and ending.time <= case["t_end"]):
        if np.isnan(later).any():
            path = trajectory(model, start, case["t_end"], 2, values)
            later = path.populations[:, -1] if path.complete else np.empty(0)
        numbers |= dict(zip((f"{species}_at_t_end" for species in model.species), later))
    cells |= {name: f"{value + 0:.10g}" for name, value in numbers.items()}
    cells |= {"blowup_time": f"{ending.time:.9g}"} if ending.time else {}
    cells |= {"period": f"{ending.period:.7g}"} if ending.period else {}
    return cells | {"fate": ending.kind, "error": ending.reason or ""}
