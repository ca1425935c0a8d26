"""Each kind of bifurcation as equations that hold at it, and quantities that must have a sign."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from ..algebra.expressions import determinant
from ..algebra.polynomials import factor
from ..equilibria.nonlinear import lyapunov_coefficient
from ..model.model import Model
from .interior import factors

MU = sp.Symbol("varied_", real=True)  # the parameter, in the rates of a `family`


class Kind(NamedTuple):
    """What a bifurcation is called, and how it differs from those that are like it."""

    words: str
    base: str  # fold, transcritical, pitchfork or hopf, as `vary` names them
    rival: str = ""  # a kind that meets the same equations, and excludes this one
    direction: str = ""  # of a Hopf bifurcation


KINDS = {
    "fold": Kind("fold", "fold"),
    "saddle-node": Kind("saddle-node bifurcation", "fold"),
    "transcritical": Kind("transcritical bifurcation", "transcritical", "pitchfork"),
    "pitchfork": Kind("pitchfork bifurcation", "pitchfork", "transcritical"),
    "hopf": Kind("Hopf bifurcation", "hopf"),
    "supercritical hopf": Kind(
        "supercritical Hopf bifurcation", "hopf", "subcritical hopf", "supercritical"
    ),
    "subcritical hopf": Kind(
        "subcritical Hopf bifurcation", "hopf", "supercritical hopf", "subcritical"
    ),
}


class Sign(NamedTuple):
    """A quantity that must compare so with zero."""

    name: str
    quantity: sp.Expr
    compare: type = sp.Ne


class System(NamedTuple):
    """One way to have a bifurcation. A certificate says `meaning` of the equations."""

    equations: sp.Tuple
    meaning: str
    signs: tuple[Sign, ...]
    conclusion: str = ""


@lru_cache(maxsize=16)
def systems(family: Model, kind: str, generic: bool = True) -> tuple[System, ...]:
    """The ways to have a bifurcation. If not `generic`, a Hopf point need not give a cycle."""
    base = KINDS[kind].base
    if base == "hopf":
        return (_hopf(family, KINDS[kind].direction) if generic else _crossing(family),)
    if base == "fold":
        return (_fold(family),)
    return tuple(_transcritical(family) if base == "transcritical" else _pitchfork(family))


def necessary(family: Model, kind: str) -> tuple[sp.Tuple, Sign]:
    """Equations and a sign that every bifurcation of this kind has, whatever its rates' factors."""
    base = KINDS[kind].base
    system = _crossing(family) if base == "hopf" else _fold(family)
    sign = system.signs[0]
    if base in ("transcritical", "pitchfork"):  # there the equations of a fold are singular
        sign = sign._replace(compare=sp.Eq)
    return system.equations, sign


def _slopes(family: Model, *equations: sp.Expr) -> sp.Expr:
    """The Jacobian determinant of two equations by the species; of three, by the parameter too."""
    if len(equations) == 2:
        return determinant(sp.Matrix(equations).jacobian(family.species))
    f, g, h = equations
    cycle = [(f, g, h), (g, h, f), (h, f, g)]
    return sp.Add(*(one.diff(MU) * _slopes(family, *others) for one, *others in cycle))


def _crossing(family: Model) -> System:
    """The eigenvalues cross the imaginary axis."""
    det = determinant(family.jacobian)
    equations = sp.Tuple(*family.rates, family.jacobian.trace())
    speed = Sign("the trace's slope", _slopes(family, *equations) / det)
    return System(equations, "the trace is zero", (Sign("the determinant", det, sp.Gt), speed))


def _hopf(family: Model, direction: str) -> System:
    compare, conclusion = {
        "": (sp.Ne, ""),
        "supercritical": (sp.Lt, "The last is negative, so the cycle that is born attracts."),
        "subcritical": (sp.Gt, "The last is positive, so the cycle that is born repels."),
    }[direction]
    size = lyapunov_coefficient(family, family.species)
    last = Sign("a positive multiple of the first Lyapunov coefficient", size, compare)
    crossing = _crossing(family)
    return crossing._replace(signs=(*crossing.signs, last), conclusion=conclusion)


def _regular(family: Model, *three: sp.Expr) -> Sign:
    return Sign("the three equations' Jacobian determinant", _slopes(family, *three))


def _trace(family: Model) -> Sign:
    return Sign("the trace", family.jacobian.trace())


def _fold(family: Model) -> System:
    equations = sp.Tuple(*family.rates, determinant(family.jacobian))
    signs = (_regular(family, *equations), _trace(family))
    return System(equations, "the determinant is zero", signs)


def _splits(family: Model, rate: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Each factor of `rate` that holds a species, with the rest of it."""
    return ((one, factor(rate / one)) for one in factors(rate) if one.has(*family.species))


def _transcritical(family: Model) -> Iterator[System]:
    """Each of two factors gives a branch of equilibria, and they cross."""
    f, g = family.rates
    for rate, other in ((f, g), (g, f)):
        for one, rest in _splits(family, rate):
            signs = (
                _regular(family, other, one, rest),
                Sign("that of one branch", _slopes(family, other, one)),
                Sign("that of the other", _slopes(family, other, rest)),
                _trace(family),
            )
            meaning = "a rate splits into two factors that are both zero"
            yield System(sp.Tuple(other, one, rest), meaning, signs)


def _pitchfork(family: Model) -> Iterator[System]:
    """The same, but one branch turns back just where it crosses the other.

    If the species are alike, it is the difference of their rates that has the factor x − y.
    """
    f, g = family.rates
    choices = [("a rate", f, g), ("a rate", g, f), ("the difference of the rates", f - g, f + g)]
    for name, rate, other in choices:
        for one, rest in _splits(family, rate):
            turn = _slopes(family, other, rest)
            signs = (
                _regular(family, other, one, rest),
                Sign("that of the straight branch", _slopes(family, other, one)),
                Sign("that of the other's fold", _slopes(family, other, rest, turn)),
                _trace(family),
            )
            meaning = f"{name} splits into two factors that are both zero, and one branch turns"
            yield System(sp.Tuple(other, one, rest, turn), meaning, signs)
