"""Coordinates that keep populations from going negative."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from ..algebra.expressions import numerator
from ..algebra.numeric import compile_expressions, vectorize
from ..model.model import Model
from ..model.values import InputError, read_number

LARGEST_LOG = 709.0  # above this, exp overflows
LEAST_LOG = -750.0  # below this, it gives zero
LEAST_SHARE = 1e-3  # errors are relative down to this part of a population's start
TINY = 1e-300  # added to u, so that f(u)/u has its limit at 0
WALL = 1e5  # tolerances; a solution that comes nearer to a wall leaves it with under five digits
# Functions as f(0) + g(u), where g(u) is nearly u for small u and is computed without cancellation.
_NEAR_ZERO = {
    sp.exp: (1, lambda u: (1 + sp.exp(u)) * sp.tanh(u / 2)),
    sp.tanh: (0, sp.tanh),
    sp.atan: (0, sp.atan),
}


@lru_cache(maxsize=256)
def chart_rates(model: Model) -> tuple[tuple[bool, ...], tuple[sp.Expr, ...]]:
    """Which species are factors of their own rates, and the rates, per capita for those."""
    logged = []
    rates = []
    for species, rate in zip(model.species, model.rates):
        own = _per_capita(rate, species)
        if own is None:
            own = _per_capita_through_functions(rate, species)
        logged.append(own is not None)
        rates.append(rate if own is None else own)
    return tuple(logged), tuple(rates)


def _per_capita(rate: sp.Expr, species: sp.Symbol) -> sp.Expr | None:
    product = sp.factor_terms(rate)
    if sp.Mul.make_args(product)[0].is_Add:
        product = sp.factor_terms(sp.together(rate))
    exponent = numerator(product).as_powers_dict().get(species, sp.S.Zero)
    return product / species if exponent.is_number and exponent >= 1 else None


def _per_capita_through_functions(rate: sp.Expr, species: sp.Symbol) -> sp.Expr | None:
    """The same where the species is a factor only inside such a response as 1 - exp(-ax)."""
    shown = {}
    ratios = {}
    for term in sp.ordered(rate.atoms(*_NEAR_ZERO)):
        (u,) = term.args
        if _per_capita(u, species) is not None:
            constant, g = _NEAR_ZERO[term.func]
            ratio = sp.Dummy("ratio")
            shown[term] = constant + u * ratio
            ratios[ratio] = g(u + TINY) / (u + TINY)
    if not shown:
        return None
    found = _per_capita(sp.expand_mul(rate.xreplace(shown)), species)
    return None if found is None else found.xreplace(ratios)


def chart_divergence(model: Model) -> tuple[sp.Expr, ...]:
    """The two terms of the field's divergence in the chart's coordinates."""
    terms = []
    for i, (species, log, rate) in enumerate(zip(model.species, *chart_rates(model))):
        if rate.has(sp.Float(TINY)):  # the derivative of g(u)/u would divide by an underflow
            terms.append(model.jacobian[i, i] - rate)
        elif log:
            terms.append(rate.diff(species) * species)
        else:
            terms.append(rate.diff(species))
    return tuple(terms)


def clear_of_walls(model: Model, start: Any, values: Any, tolerance: float) -> np.ndarray:
    """For each wall, whether a solution starts beyond its own error from it.

    A wall is a line that no solution crosses and no logarithm resolves, as x = 1 is for x(1 - x).
    """
    measure = _walls(model)
    if measure is None:
        return np.zeros(0, bool)
    distances, _ = np.split(measure(*start, *values), 2)
    return abs(distances) >= WALL * tolerance


def lost_at_a_wall(
    model: Model, was_clear: np.ndarray, point: Any, values: Any, tolerance: float
) -> Any:
    """Whether a solution that was clear of a wall is now within its error of it, and repelled.

    Errors would decide when the solution leaves it, and on which side.
    """
    measure = _walls(model)
    if measure is None:
        return False
    distances, slopes = np.split(measure(*point, *values), 2)
    return (was_clear & (abs(distances) < WALL * tolerance) & (slopes > 0)).any(axis=0)


@lru_cache(maxsize=256)
def _walls(model: Model) -> Callable[..., np.ndarray] | None:
    """The relative distance to each wall, and then the rate at which each repels."""
    distances = []
    slopes = []
    for i, (species, factors) in enumerate(zip(model.species, model.factors)):
        for factor in factors:
            if factor.has(species) and factor != species and not factor.has(model.species[1 - i]):
                distances.append(factor / (species * factor.diff(species)))
                slopes.append(model.jacobian[i, i])
    if not slopes:
        return None
    return vectorize((*model.species, *model.parameters), distances + slopes)


def keeps_to_quadrant(model: Model) -> bool:
    """Whether the two species interact and each is a factor of its own rate, as populations are."""
    coupled = any(rate.has(other) for rate, other in zip(model.rates, model.species[::-1]))
    return all(chart_rates(model)[0]) and coupled


@lru_cache(maxsize=256)
def _compiled(model: Model) -> Callable[..., Any]:
    return compile_expressions((*model.parameters, *model.species), chart_rates(model)[1], "math")


def finite_pair(pair: Sequence[Any], what: str) -> list[float]:
    """Two numbers as floats. Text such as "1/3" is read as it is anywhere else."""
    if not isinstance(pair, str):
        with suppress(TypeError, ValueError):
            numbers = [float(read_number(what, v) if isinstance(v, str) else v) for v in pair]
            if len(numbers) == 2 and all(map(math.isfinite, numbers)):
                return numbers
    raise InputError(f"{what} is two finite numbers; got {pair!r}.")


class Chart:
    """Coordinates for one orbit: log|x| for a species that is a factor of its own rate.

    Such a species keeps its sign, and stays at zero if it starts there. `values` has a number for
    any parameter that the model still has, which is much quicker than `Model.at`.
    """

    def __init__(
        self, model: Model, start: Sequence[Any], values: Mapping[str, Any] | None = None
    ) -> None:
        if values is None:
            model.require_values()
            values = {}
        self.numbers = [float(values[p.name]) for p in model.parameters]
        self.start = finite_pair(start, "A start")
        self.logged, _ = chart_rates(model)
        self.rates = partial(_compiled(model), *self.numbers)
        self.signs = [float(np.sign(value)) for value in self.start]
        self.moving = [bool(v) or not log for v, log in zip(self.start, self.logged)]
        self.origin = [
            math.log(abs(v)) if log and v else v for v, log in zip(self.start, self.logged)
        ]

    def point(self, z: Sequence[float]) -> list[float]:
        """The populations at chart coordinates `z`."""
        return [
            sign * math.exp(min(value, LARGEST_LOG)) if log else float(value)
            for value, sign, log in zip(z, self.signs, self.logged)
        ]

    def points(self, z: np.ndarray) -> np.ndarray:
        """`point` for each column of `z`."""
        rows = zip(z, self.signs, self.logged)
        return np.array(
            [s * np.exp(np.minimum(v, LARGEST_LOG)) if log else v for v, s, log in rows]
        )

    def velocity(self, z: Any) -> list[float]:
        """dz/dt, or NaN where the model is undefined or overflows."""
        try:
            rates = self.rates(*self.point(z))
            return [float(rate) if moves else 0.0 for rate, moves in zip(rates, self.moving)]
        except (ArithmeticError, ValueError, TypeError):
            return [math.nan, math.nan]
