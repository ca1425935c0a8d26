"""A bracket of parameters, such as 1 - m, kept whole by giving it a name for a while."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import sympy as sp

from ..model.model import Model
from ..solver.prover import implies


def named_brackets(model: Model) -> tuple[Model, dict[sp.Symbol, sp.Expr]]:
    """The model with a symbol for each bracket that holds every use of some parameter."""
    brackets: dict[sp.Symbol, sp.Expr] = {}
    for bracket in sp.ordered(sp.Tuple(*model.rates).atoms(sp.Add)):
        own = [p for p in model.parameters if bracket.diff(p) in (1, -1)]
        for p in own if bracket.free_symbols <= {*model.parameters} - {*brackets} else ():
            positive = implies(model.restrictions, bracket > 0)
            name = sp.Symbol(f"({bracket})", **{"positive" if positive else "real": True})
            solved = p + (name - bracket) * bracket.diff(p)
            rates = sp.Tuple(*model.rates).xreplace({p: solved})
            if rates.count(name) == sp.Tuple(*model.rates).count(bracket):
                restrictions = model.restrictions.xreplace({p: solved}) & (solved > 0)
                model, brackets[name] = (
                    Model(model.species, rates, restrictions=restrictions),
                    bracket,
                )
                break
    return model, brackets


def put_in(thing: Any, formulas: Mapping[Any, sp.Expr]) -> Any:
    """A result or a formula, with `formulas` for their symbols. No comparison is evaluated."""
    if is_dataclass(thing) and not isinstance(thing, type):
        return replace(
            thing, **{f.name: put_in(getattr(thing, f.name), formulas) for f in fields(thing)}
        )
    if isinstance(thing, tuple):
        return tuple(put_in(part, formulas) for part in thing)
    if isinstance(thing, sp.And | sp.Or):
        return thing.func(*put_in(thing.args, formulas))
    if isinstance(thing, sp.Rel):
        return thing.func(*put_in(thing.args, formulas), evaluate=False)
    return thing.xreplace(formulas) if isinstance(thing, sp.Expr) else thing
