"""The checks. Each returns an `Objection` if numbers contradict the answer, and otherwise None."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from ..algebra.balls import precision
from ..algebra.numeric import vectorize
from .evaluation import At, slope, truth, value
from .trials import Trials

BITS = 256
TRIALS = 8  # sets of values at which a statement is tried
Symbols = Sequence[sp.Symbol]
Formulas = Sequence[Any]


@dataclass(frozen=True)
class Objection:
    """What failed, and at which values."""

    what: str
    values: tuple[tuple[str, float], ...] = ()

    def __str__(self) -> str:
        values = ", ".join(f"{name} = {number:.7g}" for name, number in self.values)
        where = f" at {values}" if values else ""
        return f"a numerical check failed{where}: {self.what}"


@precision(BITS)
def check_equilibrium(
    species: Symbols,
    rates: Formulas,
    values: Mapping[sp.Symbol, Any],
    error: float = 0,
    stable: bool | None = None,
) -> Objection | None:
    """The rates vanish at `values`, for the species and any parameters, to a relative `error`.

    A coordinate of zero is exact. If `stable` is given, the eigenvalues must not deny it.
    """
    at = _balls(values, error)
    return _objection(_motion(species, rates, at) or _wrong_side(species, rates, at, stable), at)


@np.errstate(all="ignore")
def check_equilibria(
    species: Symbols, rates: Formulas, values: Mapping[sp.Symbol, np.ndarray], error: float
) -> dict[int, Objection]:
    """`check_equilibrium` for each position in arrays of values. The objections, by position.

    Floats pick out the points worth the check: those whose rates are more than `error` explains.
    """
    speeds = vectorize(list(values), rates)
    here = speeds(*values.values())
    nudged = ({**values, one: values[one] * (1 + error)} for one in species)
    explained = np.sum([abs(speeds(*beside.values()) - here) for beside in nudged], axis=0)
    explained[~np.isfinite(explained)] = 0  # an overflow explains nothing
    objections = {}
    for index in np.flatnonzero((abs(here) > explained).any(axis=0)).tolist():
        case = {symbol: float(column[index]) for symbol, column in values.items()}
        if objection := check_equilibrium(species, rates, case, error):
            objections[index] = objection
    return objections


@precision(BITS)
def check_bifurcation(
    species: Symbols, rates: Formulas, values: Mapping[sp.Symbol, Any], error: float, kind: str
) -> Objection | None:
    """As `check_equilibrium`, with the eigenvalues that `kind` needs.

    They are imaginary for "hopf", and both zero for "bogdanov-takens". Otherwise one is zero.
    """
    at = _balls(values, error)
    trace, det = _invariants(species, rates, at)
    fault = _motion(species, rates, at)
    if kind in ("hopf", "bogdanov-takens") and _has_sign(trace):
        fault = fault or f"the trace is {float(trace):.3g}, and not zero"
    if det < 0 or (det > 0 and kind != "hopf"):
        fault = fault or f"the determinant is {float(det):.3g}"
    return _objection(fault, at)


@precision(BITS)
def check_conditions(
    species: Symbols,
    rates: Formulas,
    point: Formulas,
    given: sp.Basic = sp.true,
    exists: sp.Basic | None = None,
    stable: sp.Basic | None = None,
) -> Objection | None:
    """Wherever `given` holds, `point` is an equilibrium, which is stable just where `stable` holds.

    With `exists`, it is a feasible equilibrium just where that holds, and is judged only there.
    Equations in `given` define any further symbols of the point, such as x* and y*.
    """
    point = sp.Tuple(*point)
    conditions = [c for c in (exists, stable) if c is not None]
    parameters = sp.Tuple(*rates).free_symbols - set(species)
    trials = Trials(parameters | sp.Tuple(point, *conditions).free_symbols, given)

    def side(at: At) -> tuple[bool | None, bool | None]:
        is_there = True if exists is None else truth(exists, at)
        return is_there, truth(stable, at) if is_there and stable is not None else None

    for at in trials.across(TRIALS, side):
        is_there, is_stable = side(at)
        coordinates = [value(coordinate, at) for coordinate in point]
        there = {**at, **dict(zip(species, coordinates))}
        fault = ""
        if is_there and exists is not None and _is_infeasible(point, at):
            fault = "the point is negative or not real, although its condition holds"
        elif is_there:
            fault = _motion(species, rates, there) or _wrong_side(species, rates, there, is_stable)
        elif is_there is False and all(c >= 0 for c in coordinates) and _rests(rates, there):
            fault = "the point is a feasible equilibrium, although its condition fails"
        if fault:
            return _objection(fault, there)
    return None


@precision(BITS)
def check_formula(formula: sp.Basic, given: sp.Basic = sp.true) -> Objection | None:
    """An identity, an inequality or any combination of them holds wherever `given` does."""
    for at in Trials(formula.free_symbols, given).draw(TRIALS):
        if truth(formula, at) is False:
            return _objection("the statement is false", at)
    return None


@precision(BITS)
def check_counterexample(
    formula: sp.Basic, given: sp.Basic, values: Mapping[sp.Symbol, Any]
) -> Objection | None:
    """At `values`, `given` holds and `formula` does not."""
    at = _balls(values, 0)
    if truth(given, at) is False:
        return _objection("the counterexample does not meet the hypotheses", at)
    if truth(formula, at, ties_are_equal=True):
        return _objection("the statement holds at its counterexample", at)
    return None


def _balls(values: Mapping[sp.Symbol, Any], error: float) -> At:
    spread = arb(1, error)
    return {s: value(sp.sympify(v, strict=True), {}) * spread for s, v in values.items()}


def _objection(fault: str, at: At) -> Objection | None:
    if not fault:
        return None
    return Objection(fault, tuple(sorted((s.name, float(number)) for s, number in at.items())))


def _has_sign(number: arb) -> bool:
    return number > 0 or number < 0


def _motion(species: Symbols, rates: Formulas, at: At) -> str:
    """A rate that is surely not zero, in words."""
    for one, rate in zip(species, rates):
        speed = value(rate, at)
        if _has_sign(speed):
            return f"the rate of {one.name} is {float(speed):.3g}, and not zero"
    return ""


def _rests(rates: Formulas, at: At) -> bool:
    speeds = [value(rate, at) for rate in rates]
    return all(speed.is_finite() and speed.contains(0) for speed in speeds)


def _is_infeasible(point: sp.Tuple, at: At) -> bool:
    roots = (power.base for power in point.atoms(sp.Pow) if power.exp == sp.S.Half)
    logarithms = (logarithm.args[0] for logarithm in point.atoms(sp.log))
    return any(value(quantity, at) < 0 for quantity in (*point, *roots, *logarithms))


def _invariants(species: Symbols, rates: Formulas, at: At) -> tuple[arb, arb]:
    """The trace and the determinant of the Jacobian."""
    a, b, c, d = (slope(rate, one, at) for rate in rates for one in species)
    return a + d, a * d - b * c


def _wrong_side(species: Symbols, rates: Formulas, at: At, stable: bool | None) -> str:
    """What the eigenvalues say against `stable`, in words."""
    if stable is None:
        return ""
    trace, det = _invariants(species, rates, at)
    if stable and (det < 0 or trace > 0):
        return "an eigenvalue has a positive real part"
    if not stable and det > 0 and trace < 0:
        return "both eigenvalues have negative real parts"
    return ""
