"""One model at one set of values: its equilibria, the fate of a start, and that of all."""

import cmath
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from .conditions.general import general_equilibria
from .dynamics.endings import Fate
from .equilibria.classify import Equilibrium
from .equilibria.equilibria import Equilibria, equilibria
from .model.inputs import read_values, require_complete
from .model.model import Model
from .model.values import InputError
from .theorems.survey import GlobalResult, survey


@dataclass(frozen=True)
class Analysis:
    """`model` has the values substituted. Without a start, `start` and `fate` are None."""

    model: Model
    values: Mapping[str, Fraction]
    equilibria: Equilibria
    start: tuple[Fraction, Fraction] | None
    fate: Fate | None

    @property
    def proved(self) -> tuple[GlobalResult, ...]:
        """What holds for every positive start. It is searched for only when it is asked for."""
        return survey(self.model)

    @property
    def partial(self) -> bool:
        """Whether the clock stopped some of the work, so that a faster machine may find more."""
        return self.equilibria.partial or survey(self.model).partial

    @property
    def turns_negative(self) -> bool:
        """Whether a blow-up from real populations runs through negative ones, as harvests can."""
        if not (self.fate and self.fate.time and self.start and min(self.start) >= 0):
            return False
        from .dynamics.chart import chart_rates
        from .dynamics.integrate import trajectory

        if all(chart_rates(self.model)[0]):  # a factor of its own rate keeps its sign
            return False
        return bool(trajectory(self.model, self.start, self.fate.time, None).populations.min() < 0)

    def to_json(self) -> dict[str, Any]:
        """The contents of scenario.json."""
        ending = None
        if self.fate:
            ending = {name: value for name, value in asdict(self.fate).items() if value is not None}
        return {
            "parameters": {name: float(value) for name, value in self.values.items()},
            "equilibria": [_equilibrium_json(e) for e in self.equilibria.points],
            "curves": [{"equation": curve.equation} for curve in self.equilibria.curves],
            "complete": self.equilibria.complete,
            "fate": ending,
            "proved": [result.to_json(numbers=True) for result in self.proved],
            "partial": self.partial,
            "withdrawn": [*self.equilibria.withdrawn, *withdrawn_proofs(self.model)],
        }


def _equilibrium_json(e: Equilibrium) -> dict[str, Any]:
    return {
        "point": list(e.coordinates),
        "feasible": e.feasible,
        "kind": e.kind,
        "stability": e.stability,
        "eigenvalues": [[v.real + 0, v.imag + 0] for v in e.eigenvalues],  # -0.0 + 0 is 0.0
        "note": e.note,
    }


def general_json(model: Model) -> dict[str, Any]:
    """The contents of scenario.json for a model whose parameters have no values."""
    found = general_equilibria(model)
    proved = survey(model)
    results = [result.to_json(numbers=False) for result in proved]
    return found.to_json() | {
        "proved": results,
        "partial": found.partial or proved.partial,
        "withdrawn": [*found.withdrawn, *withdrawn_proofs(model)],
    }


def withdrawn_proofs(model: Model) -> list[str]:
    """The second opinion's objections to what the theorems proved."""
    return [str(objection) for _, objection in survey(model).withdrawn]


def analyze(model: Model, given: Mapping[Any, Any]) -> Analysis:
    """Analyze a model at given values: its equilibria, and the fate of a start if there is one.

    Parameters
    ----------
    model : Model
        The equations. Values that their text gives are used where `given` has none.
    given : mapping
        A number for each parameter, by name or by symbol. It may also have a start, under names
        such as x0 and y0.

    Returns
    -------
    Analysis
        `model` has the values put in, and `equilibria` is what the function of that name gives for
        it. `start` and `fate` are None without a start. `proved` lists what holds for every
        positive start, and `to_json()` gives all of it as `popmodels analyze --json` does.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x/K - y); y' = y*(x - 1)")
    >>> result = pm.analyze(model, {"K": 2, "x0": 3, "y0": 1})
    >>> [e.point for e in result.equilibria.points]
    [(0, 0), (1, 1/2), (2, 0)]
    >>> print(result.fate)
    tends to the equilibrium (1, 0.5)
    """
    model = model.for_names(given)
    values = read_values(model, given)
    require_complete(model, values)
    fixed = model.at({p.name: values[p.name] for p in model.parameters})
    found = equilibria(fixed)
    _require_floats(found)
    x0, y0 = model.start_names
    if x0 not in values:
        return Analysis(fixed, values, found, None, None)
    from .dynamics.fate import fate  # SciPy's integrators take a third of a second to import

    start = values[x0], values[y0]
    return Analysis(fixed, values, found, start, fate(fixed, start))


def _require_floats(found: Equilibria) -> None:
    numbers = (number for e in found.points for number in (*e.coordinates, *e.eigenvalues))
    if not all(map(cmath.isfinite, numbers)):
        raise InputError(
            "These values put an equilibrium or an eigenvalue past 1e308, the largest number that "
            "can be reported. Use larger units for the species, or a shorter one for time."
        )
