"""How the equilibria change with one parameter."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from ..algebra.balls import real_roots
from ..equilibria import newton
from ..equilibria.branches import Branches, branches, generic_families
from ..equilibria.common_zeros import Family
from ..equilibria.equilibria import is_pole
from ..model.model import Model
from ..model.substitution import UNDEFINED
from ..model.values import by_name
from ..second_opinion.checks import check_bifurcation
from .meetings import AROUND, EXACT, SEARCHED, Bifurcation, Candidate, bifurcations_at, invariants
from .ranges import fixed_but, freed, middle, read_range

EXACT_SAMPLES = 401  # values of the parameter in the diagram
SEARCHED_SAMPLES = 121  # each costs a search
# Branches turn sharply at a bifurcation, so it is sampled at these shares of the range beside it.
CLOSE_SAMPLES = (1e-7, 1e-5, 1e-4, 4e-4, 1e-3)
# A range from 0 often spans powers of ten, so a search also begins at these shares of it.
EARLY_SAMPLES = 10.0 ** np.arange(-8, -2, 0.25)
# A search at every value affords fewer seeds than one at a single value.
SEEDS = np.r_[-100, -8, -5, -2, -0.1, 0, 10.0 ** np.arange(-3, 5.1, 0.5), 2, 5, 8]
THINNED = 3  # every third sample is near enough to a bifurcation to lead Newton's method there
CANDIDATE_TOLERANCE = 1e-9  # loose, since the equations are singular where branches cross


@dataclass(frozen=True)
class Diagram:
    """The equilibria over a range of one parameter.

    `complete` is false after a search, or if the second opinion withdrew a bifurcation.
    `withdrawn` has a line for each bifurcation or equilibrium that it took out.
    """

    model: Model
    values: np.ndarray
    branches: Branches
    bifurcations: tuple[Bifurcation, ...]
    complete: bool
    withdrawn: tuple[str, ...] = ()

    def added_to(self, contents: Mapping[str, Any]) -> dict[str, Any]:
        """The JSON of an analysis, `contents`, with these bifurcations."""
        return {
            **contents,
            "bifurcations": [asdict(bifurcation) for bifurcation in self.bifurcations],
            "bifurcations_complete": self.complete,
            "withdrawn": [*contents.get("withdrawn", ()), *self.withdrawn],
        }


def vary(model: Model, name: str, low: Any, high: Any) -> Diagram:
    """Follow the equilibria as one parameter runs over a range, and find their bifurcations.

    A bifurcation can happen only where the determinant or the trace is zero. Each such value is
    named by counting the equilibria that meet there, just below and just above it.

    Parameters
    ----------
    model : Model
        With values for all its parameters but one.
    name : str
        That parameter.
    low, high : number or str
        The ends of its range.

    Returns
    -------
    Diagram
        Each of its `bifurcations` has a `kind`, a `value` and a `point`. `complete` is false if
        they come from a search. `plots.bifurcation_diagram` draws it.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - 1/2)")
    >>> [(b.kind, b.value) for b in pm.vary(model, "K", 0.5, 4).bifurcations]
    [('transcritical', 1.0), ('hopf', 3.0)]
    """
    span = read_range(model, name, low, high)
    free = freed(model, [span])
    model.require_range(low, high)
    return _diagram(free, span.low, span.high)


def vary_from(
    model: Model, given: Mapping[str, Any], name: str, low: Any, high: Any
) -> tuple[Diagram, dict[str, Any]]:
    """`vary` with the other parameters as given. Also `given`, with `name` mid-range if absent."""
    given = by_name(given)
    model = model.for_names([*given, name])
    diagram = vary(fixed_but(model, given, [name]), name, low, high)
    return diagram, {name: middle(name, low, high), **model.defaults, **given}


def _diagram(model: Model, low: float, high: float) -> Diagram:
    families = generic_families(model)
    if families is None:
        values = np.linspace(low, high, SEARCHED_SAMPLES)
        tried = np.concatenate([values[::THINNED], low + (high - low) * EARLY_SAMPLES])
        candidates = _searched_candidates(model, tried)
    else:
        values = np.linspace(low, high, EXACT_SAMPLES)
        candidates = exact_candidates(model, families)
    found, withdrawn = bifurcations_among(model, candidates, low, high)
    close = (high - low) * np.outer([-1, 1], CLOSE_SAMPLES).ravel()
    values = np.concatenate([values, *(b.value + close for b in found)])
    values = np.unique(values.clip(low, high))
    folds = [b.point for b in found if b.kind == "fold"]
    seeds = np.append(SEEDS, np.outer(folds, 1 + np.array(AROUND)))
    complete = families is not None and not withdrawn
    sampled = branches(model, [values], seeds)
    return Diagram(model, values, sampled, found, complete, withdrawn + sampled.withdrawn)


def bifurcations_among(
    model: Model, candidates: Sequence[Candidate], low: float, high: float
) -> tuple[tuple[Bifurcation, ...], tuple[str, ...]]:
    """Those at the candidates from `low` to `high`, and a line for each that failed its check."""
    (parameter,) = model.parameters
    accuracy = SEARCHED if generic_families(model) is None else EXACT
    values = [candidate.value for candidate in candidates]
    unit = high - low
    if accuracy.exact:
        unit = min([unit, *(abs(value) for value in values if value)])
    found = []
    withdrawn = []
    for candidate in candidates:
        if not low <= candidate.value <= high:
            continue
        if sp.Tuple(*model.rates).subs(parameter, candidate.value).has(*UNDEFINED):
            continue
        for b in bifurcations_at(model, candidate, values, unit, accuracy):
            there = model.place((*b.point, b.value))
            objection = check_bifurcation(model.species, model.rates, there, accuracy.error, b.kind)
            if objection:
                withdrawn.append(str(objection))
            else:
                found.append(b)
    return tuple(found), tuple(withdrawn)


def exact_candidates(model: Model, families: list[Family]) -> list[Candidate]:
    """The values at which the determinant or trace is zero at an equilibrium, by resultants."""
    values: set[float] = set()
    for family, test in product(families, invariants(model)):
        values.update(map(float, real_roots(family.resultant(test, model.species))))
    return [Candidate(value) for value in sorted(values)]


def _searched_candidates(model: Model, values: np.ndarray) -> list[Candidate]:
    """Those values by Newton's method in both species and the parameter, from equilibria."""
    rows = (np.vstack([branch, values]) for branch in branches(model, [values], SEEDS).points)
    seeds = np.hstack([np.empty((3, 0)), *rows])
    unknowns = (*model.species, *model.parameters)
    roots = []
    for f, g, test in product(*model.factors, invariants(model)):
        roots += newton.roots((f, g, test), unknowns, seeds, CANDIDATE_TOLERANCE)
    # Steps also die out at a pole, such as the origin of y/x, and there at any value.
    roots = [root for root in roots if not is_pole(model, root.tolist(), CANDIDATE_TOLERANCE)]
    candidates = []
    for (value,) in newton.distinct([root[2:] for root in roots]):
        points = [root[:2] for root in roots if not newton.differs(root[2], value)]
        candidates.append(Candidate(float(value), points))
    return sorted(candidates, key=lambda candidate: candidate.value)
