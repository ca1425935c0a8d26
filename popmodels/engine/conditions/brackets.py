"""A bracket of parameters, such as 1 - m, kept whole by giving it a name for a while."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import sympy as sp

from ..algebra.starred import stem
from ..model.model import Model
from ..solver.prover import implies


def named_brackets(model: Model) -> tuple[Model, dict[sp.Symbol, sp.Expr]]:
    """The model with a symbol for each bracket that holds every use of some parameter.

    A parameter such as K_star gets another name too, so that it does not pass for a coordinate.
    """
    brackets: dict[sp.Symbol, sp.Expr] = {}
    sums = sp.ordered(sp.Tuple(*model.rates).atoms(sp.Add))
    for bracket in [*sums, *filter(stem, model.parameters)]:
        if not bracket.free_symbols <= set(model.parameters):
            continue
        if named := _named(model, bracket):
            model, name = named
            brackets[name] = bracket
    return model, brackets


def _named(model: Model, bracket: sp.Expr) -> tuple[Model, sp.Symbol] | None:
    """The model with the bracket's name in place of a parameter, if one occurs only there."""
    terms = [p for p in model.parameters if bracket.diff(p) in (1, -1)]
    if not terms:
        return None
    if implies(model.restrictions, bracket > 0):
        name = sp.Symbol(f"({bracket})", positive=True)
    else:
        name = sp.Symbol(f"({bracket})", real=True)
    rates = sp.Tuple(*model.rates)
    for parameter in terms:
        solved = parameter + (name - bracket) * bracket.diff(parameter)
        renamed = rates.xreplace({parameter: solved})
        if renamed.count(name) == rates.count(bracket):
            restrictions = model.restrictions.xreplace({parameter: solved})
            if parameter.is_positive:
                restrictions &= solved > 0
            return Model(model.species, renamed, restrictions=restrictions), name
    return None


def put_in(thing: Any, formulas: Mapping[Any, sp.Expr]) -> Any:
    """A result or a formula, with `formulas` for their symbols. No comparison is evaluated."""
    if is_dataclass(thing) and not isinstance(thing, type):
        parts = {field.name: getattr(thing, field.name) for field in fields(thing)}
        return replace(thing, **{name: put_in(part, formulas) for name, part in parts.items()})
    if isinstance(thing, tuple):
        return tuple(put_in(part, formulas) for part in thing)
    if isinstance(thing, sp.And | sp.Or):
        return thing.func(*put_in(thing.args, formulas))
    if isinstance(thing, sp.Rel):
        return thing.func(*put_in(thing.args, formulas), evaluate=False)
    return thing.xreplace(formulas) if isinstance(thing, sp.Expr) else thing
