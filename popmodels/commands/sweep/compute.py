"""The work of a sweep on one chunk of rows, on whichever core or machine it lands."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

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

_ONE_AT_A_TIME = threading.Lock()  # a Dask worker may run threads, and Z3 is not safe in them


class _Partial(NamedTuple):
    """What arrays have settled of one row."""

    ending: Fate
    stable_count: int  # -1 if it is not sure
    at_t_end: np.ndarray  # NaN if it was not reached


def result_names(model: Model, horizon: bool) -> list[str]:
    """The result columns. Stored sweeps depend on them."""
    finals = [f"{species}_final" for species in model.species]
    names = ["fate", *finals, "blowup_time", "period", "stable_equilibria", "error"]
    if horizon:
        names += [f"{species}_at_t_end" for species in model.species]
    return names


def run_chunk(
    model: Model, rows: Sequence[Mapping[str, str]], faults: Sequence[str]
) -> list[list[str]]:
    """The result cells for rows that all give the same names. A row's failure stays in its row."""
    results = [{"error": fault} for fault in faults]
    with _ONE_AT_A_TIME:
        cases = {}
        for index, row in enumerate(rows):
            if faults[index]:
                continue
            try:
                cases[index] = read_values(model, row)
            except InputError as error:
                results[index] = {"error": str(error)}
        for index, partial in zip(cases, _quick(model, list(cases.values()))):
            try:
                results[index] = _finish(model, cases[index], partial)
            except MemoryError:  # no fault of the row, so it must not be kept as finished
                raise
            except Exception as error:  # whatever one row does to SymPy or SciPy, the rest run
                results[index] = {"error": str(error) or type(error).__name__}
    names = result_names(model, "t_end" in rows[0])
    return [[cells.get(name, "") for name in names] for cells in results]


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
        ends[found.time <= ends] = 0  # after a blow-up there is nothing to follow
        later = positions(model, starts, columns, ends)
    return [_Partial(found[row], counts[row], later[row]) for row in range(len(cases))]


def _finish(model: Model, case: Mapping[str, Fraction], partial: _Partial) -> dict[str, str]:
    """Settle exactly whatever the arrays left open, and write the row's cells."""
    start = [case[name] for name in model.start_names if name in case]
    values = {p.name: case[p.name] for p in model.parameters}
    if partial.stable_count >= 0:
        cells = {"stable_equilibria": str(partial.stable_count)}
    else:
        cells = _exact_count(model.at(values))
    if not start:
        return cells

    ending = partial.ending
    if ending.kind == "undecided":
        ending = fate(model, start, values)
    cells["fate"] = ending.kind
    if ending.reason:
        cells["error"] = ending.reason
    if ending.point:
        cells |= _populations(model, "final", ending.point)
    if ending.period:
        cells["period"] = f"{ending.period:.7g}"
    if ending.time:
        cells["blowup_time"] = f"{ending.time:.9g}"

    if "t_end" not in case or (ending.time and ending.time <= case["t_end"]):
        return cells
    if not np.isnan(partial.at_t_end).any():
        return cells | _populations(model, "at_t_end", partial.at_t_end)
    path = trajectory(model, start, case["t_end"], samples=2, values=values)
    if path.complete:
        cells |= _populations(model, "at_t_end", path.populations[:, -1])
    return cells


def _exact_count(model: Model) -> dict[str, str]:
    """The number of stable equilibria, with a warning if a check withdrew any point."""
    found = equilibria(model)
    stable = [e for e in found.points if e.feasible and e.stability in (ATTRACTING, "stable")]
    cells = {"stable_equilibria": str(len(stable))}
    if found.withdrawn:
        cells["error"] = found.withdrawn[0]
    return cells


def _populations(model: Model, suffix: str, point: Iterable[float]) -> dict[str, str]:
    pairs = zip(model.species, point)
    return {f"{species}_{suffix}": f"{value + 0:.10g}" for species, value in pairs}  # never -0
