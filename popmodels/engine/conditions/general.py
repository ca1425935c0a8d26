"""Equilibria and their stability for all admissible values of the parameters."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.deadline import cached_unless_partial, deadline
from ..algebra.expressions import Undecided
from ..equilibria.common_zeros import families, shared_factors
from ..equilibria.equilibria import Curve
from ..model.model import Model
from ..solver.prover import implies
from .answers import GeneralEquilibria, GeneralEquilibrium, unjudged
from .brackets import named_brackets, put_in
from .judging import judge, judge_family
from .solved import solved_points
from .withdrawal import checked

__all__ = [
    "GeneralEquilibria",
    "GeneralEquilibrium",
    "general_equilibria",
    "with_positive_parameters",
]


def general_equilibria(model: Model) -> GeneralEquilibria:
    """Find a model's equilibria as formulas, with the conditions for each to exist and be stable.

    Parameters are taken as positive, unless a restriction such as -1 < m < 1 lets one be negative.
    The answer holds for almost all values: on the boundary of a condition it can differ.

    Parameters
    ----------
    model : Model
        Its parameters need no values. Its restrictions are assumed, and shorten the conditions.

    Returns
    -------
    GeneralEquilibria
        Each of its `points` has the formulas `point`, and the condition `exists` under which it is
        real with no negative species. There it is `stable` "always", "never", "conditional" (on its
        `condition`) or "undecided". A point with a long formula also has a `short` form, in x* and
        y*. `curves` lists any curves of equilibria. `complete` says that there are no others, which
        is known only for ratios of polynomials of a modest degree. `withdrawn` has a sentence for
        each answer that a numerical check contradicted, and that is therefore not given.

    See Also
    --------
    equilibria : The same for a model whose parameters have values.

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - y); y' = y*(x - d)")
    >>> for e in pm.general_equilibria(model).points:
    ...     print(e.point, e.exists, e.stable, e.condition)
    (0, 0) True never None
    (1, 0) True conditional d > 1
    (d, 1 - d) d <= 1 always None
    """
    return _in_symbols(model)


@cached_unless_partial(maxsize=32)
def _in_symbols(model: Model) -> GeneralEquilibria:
    signed = with_positive_parameters(model)
    named, brackets = named_brackets(signed)
    found: list[GeneralEquilibrium] = []
    withdrawn: list[str] = []
    curves: tuple[Curve, ...] = ()
    complete = False
    partial = False
    try:
        with deadline(), suppress(Undecided):
            curves = tuple(Curve(shared) for shared in shared_factors(named))
            left_out = False
            for group in _judged(named, signed):  # one at a time, since the work may end at any
                kept, lines = checked(signed, put_in(group, brackets))
                found += kept
                withdrawn += lines
                left_out |= len(kept) < len(group)
            complete = named.is_rational and not left_out
    except TimeoutError:
        partial = True
    return GeneralEquilibria(
        points=tuple(sorted(found, key=_place)),
        curves=put_in(curves, brackets),
        complete=complete,
        partial=partial,
        restrictions=tuple(signed.restrictions_listed),
        signless=tuple(p for p in signed.parameters if not p.is_positive),
        withdrawn=tuple(withdrawn),
    )


def _judged(model: Model, shown: Model) -> Iterator[tuple[GeneralEquilibrium, ...]]:
    """The equilibria, in groups that share an equation. New symbols avoid the names of `shown`."""
    if not model.is_rational:
        for point in solved_points(model):
            yield (judge(model, unjudged(model, point)),)
        return
    every = families(model)
    for family in every:
        yield tuple(judge_family(model, family, every, shown.parameters))


def _place(e: GeneralEquilibrium) -> tuple[Any, ...]:
    """The origin comes first, then the points on the x axis, on the y axis, and inside."""
    present = 2 - e.point.count(0)
    return present, e.point[0] == 0, str((e.point, e.where))


def with_positive_parameters(model: Model) -> Model:
    """The same equations, with the species real and the parameters declared positive.

    A parameter that a restriction lets be negative, as -1 < m < 1 does, is declared real instead.
    """
    signless = _signless(model)
    renamed = {p: sp.Symbol(p.name, positive=True) for p in model.parameters}
    renamed |= {s: sp.Symbol(s.name, real=True) for s in (*model.species, *signless)}
    x, y = (renamed[species] for species in model.species)
    rates = sp.Tuple(*model.rates).xreplace(renamed)
    return Model((x, y), rates, restrictions=model.restrictions.xreplace(renamed))


def _signless(model: Model) -> list[sp.Symbol]:
    """The parameters that have a negative lower bound, and no restriction against using it."""
    return [
        p
        for p in model.parameters
        if any(_bounds_below_zero(relation, p) for relation in model.restrictions_listed)
        and not implies(model.restrictions, p >= 0)
    ]


def _bounds_below_zero(relation: Boolean, parameter: sp.Symbol) -> bool:
    """As -1 < m, -K < m and abs(m) < 1 do. m < 1 does not: it is silent on negative values."""
    if relation.free_symbols == {parameter}:
        negative = parameter < 0
        return not implies(negative, relation) and not implies(negative, ~relation)
    if not isinstance(relation, sp.Gt | sp.Ge | sp.Lt | sp.Le) or relation.gts != parameter:
        return False
    positive = {s: sp.Symbol(s.name, positive=True) for s in relation.lts.free_symbols}
    return bool(relation.lts.xreplace(positive).is_negative)
