"""Claims about a model's solutions from positive starts. Each finds its own certificate."""

from collections.abc import Sequence
from functools import partial
from numbers import Integral, Real
from typing import Any

import sympy as sp

from ..engine.algebra.expressions import denominators
from ..engine.algebra.typeset import math
from ..engine.equilibria.classify import ATTRACTING
from ..engine.model.model import UNDEFINED, Model
from ..engine.solver.domain import is_real
from ..engine.solver.prover import Values
from ..engine.theorems import guesses, limit_sets, rivals, searches
from ..engine.theorems.ceilings import Ceiling
from ..engine.theorems.census import Census
from ..engine.theorems.explosion import blow_up
from ..engine.theorems.interior import Star, interior
from ..engine.theorems.searches import STATEMENTS
from .by_certificate import linearized_claim, read_point, require_own_interior, theorem_claim
from .by_sampling import GlobalTheorem
from .parts import Claim, ClaimError, Theorem


def is_bounded(model: Model) -> Claim:
    """Claim that every solution from a positive start stays positive and bounded.

    Parameters
    ----------
    model : Model
        The equations. Parameters without a sign need one in the `given` of `decide`.

    Returns
    -------
    Claim

    See Also
    --------
    ends_below : The same with a bound that is stated.

    Examples
    --------
    >>> import popmodels as pm
    >>> pm.decide(pm.is_bounded(pm.read_model("competition"))).verdict
    'confirmed'
    """
    theorem = Theorem(model, (), searches.prove_bounded, blow_up)
    return theorem_claim(theorem, STATEMENTS["bounded"])


def ends_below(model: Model, quantity: Any, bound: Any) -> Claim:
    """Claim that lim sup `quantity` ≤ `bound`, from every positive start.

    The solution must stay positive and exist for all time. It may start above the bound, and it
    may tend to the bound from above.

    Parameters
    ----------
    model : Model
        The equations.
    quantity : Expr or str
        A formula in the model's `species`, such as ``x + y/c``, or the name of one species.
    bound : Expr or number
        A number, or a formula in the parameters.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(6 - x - 3*y/(1 + x)); y' = y*(x - 2)")
    >>> x, y = model.species
    >>> pm.decide(pm.ends_below(model, x, 6)).verdict
    'confirmed'
    >>> pm.decide(pm.ends_below(model, x + y, 5)).verdict
    'refuted'
    """
    ceiling = Ceiling(model.species, _read_quantity(model, quantity), _read_bound(model, bound))
    both = sp.Tuple(ceiling.quantity, ceiling.bound)
    require_own_interior(model, both)
    divisors = [d for d in denominators(both) if not d.has(*model.species)]
    theorem = GlobalTheorem(
        model,
        interior(model) if both.atoms(Star) else (),
        ceiling.prove,
        ceiling.disprove,
        likely=is_real(ceiling.bound),
        guess=ceiling.guesses,
        assumes=sp.And(*(sp.Ne(divisor, 0) for divisor in divisors)),
        objection=partial(rivals.limit_above, model.species, *both),
        mentions=tuple(both),
    )
    text = f"from every positive start, {math(both[0])} ends at or below {math(both[1])}"
    return theorem_claim(
        theorem, text, formula=is_real(ceiling.bound), shown={"the bound": ceiling.bound}
    )


def _read_quantity(model: Model, quantity: Any) -> sp.Expr:
    species = {s.name: s for s in model.species}
    if isinstance(quantity, str) and quantity in species:
        return species[quantity]
    if isinstance(quantity, sp.Expr) and not quantity.is_Matrix and not quantity.has(*UNDEFINED):
        own = quantity.xreplace({s: species.get(s.name, s) for s in quantity.free_symbols})
        if own.has(*model.species):
            _require_own_parameters(model, own)
            return own
    raise ClaimError(
        f"The quantity is a formula in the model's `species`, {' and '.join(species)}, or the name "
        f"of one, not {quantity!r}."
    )


def _read_bound(model: Model, bound: Any) -> sp.Expr:
    formula = sp.S(bound) if isinstance(bound, sp.Expr | Real) else sp.nan
    names = {s.name for s in formula.free_symbols}
    if formula.is_Matrix or formula.has(*UNDEFINED) or names & {s.name for s in model.species}:
        raise ClaimError(f"The bound is a number or a formula in the parameters, not {bound!r}.")
    _require_own_parameters(model, formula)
    return formula


def _require_own_parameters(model: Model, formula: sp.Expr) -> None:
    names = {p.name for p in model.parameters}
    for symbol in sp.ordered(formula.free_symbols - set(model.parameters)):
        if symbol.name == "t":
            raise ClaimError("Neither the quantity nor the bound can depend on the time t.")
        if symbol.name in names:
            raise ClaimError(
                f"Two symbols with different assumptions are named {symbol}. "
                "Take it from the model's `parameters`."
            )


def has_interior(model: Model, least: int = 1, most: int | None = None) -> Claim:
    """Claim that the number of equilibria with both species positive lies in a range.

    It may also stand in the `given` of `decide`: "suppose that coexistence exists".

    Parameters
    ----------
    model : Model
        The equations.
    least : int, optional
        There are at least so many. For "at most two", say ``least=0, most=2``.
    most : int, optional
        There are at most so many. By default there is no limit.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - y); y' = y*(x - b); b > 0")
    >>> [b] = model.parameters
    >>> pm.decide(pm.has_interior(model, 1, 1), given=b < 1).verdict
    'confirmed'
    >>> settles = pm.attracts_all(model, pm.interior(model))
    >>> pm.decide(settles, given=pm.has_interior(model)).verdict
    'confirmed'
    """
    _require_range(least, most)
    census = Census(model, int(least), None if most is None else int(most))
    theorem = GlobalTheorem(
        model,
        (),
        census.prove,
        census.disprove,
        guess=census.guesses,
        hypothesis=census.hypothesis,
        denial=census.denial,
        objection=census.objection,
        about_limits=False,
    )

    def explain(values: Values) -> str:
        return theorem.explain(values) or census.explain(values)

    return theorem_claim(theorem, str(census), explain=explain)


def _require_range(least: Any, most: Any) -> None:
    for count in (least,) if most is None else (least, most):
        if not isinstance(count, Integral) or isinstance(count, bool) or count < 0:
            raise ClaimError(f"A number of equilibria is a whole number from 0 up, not {count!r}.")
    if most is None and least == 0:
        raise ClaimError("Any number of equilibria is at least 0. Give `most` too.")
    if most is not None and most < least:
        raise ClaimError(
            f"No number is at least {least} and at most {most}. For an upper limit alone, "
            "give least=0."
        )


def has_no_cycles(model: Model) -> Claim:
    """Claim that no positive start lies on a periodic orbit, equilibria apart.

    Parameters
    ----------
    model : Model
        The equations.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> pm.decide(pm.has_no_cycles(pm.read_model("competition"))).verdict
    'confirmed'
    """
    prove = searches.prove_no_cycles
    theorem = Theorem(model, (), prove, limit_sets.cycle, guess=guesses.may_settle)
    return theorem_claim(theorem, STATEMENTS["no cycles"])


def has_cycle(model: Model) -> Claim:
    """Claim that some positive start lies on a periodic orbit that is no equilibrium.

    Parameters
    ----------
    model : Model
        The equations.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x/4) - x*y/(1 + x); y' = y*(x/(1 + x) - 1/2)")
    >>> pm.decide(pm.has_cycle(model)).verdict
    'confirmed'
    """
    disprove = searches.prove_no_cycles
    theorem = Theorem(model, (), limit_sets.cycle, disprove, guess=guesses.may_cycle)
    return theorem_claim(theorem, "some positive start lies on a cycle")


def is_permanent(model: Model) -> Claim:
    """Claim that both species end between positive bounds that do not depend on the start.

    Some compact set inside the open quadrant is reached, and never left again, from every positive
    start.

    Parameters
    ----------
    model : Model
        The equations.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - y); y' = y*(x - b); b > 0")
    >>> [b] = model.parameters
    >>> pm.decide(pm.is_permanent(model), given=b < 1).verdict
    'confirmed'
    """
    theorem = GlobalTheorem(
        model,
        (),
        searches.prove_permanent,
        searches.not_permanent,
        guess=guesses.may_coexist,
        objection=rivals.lost_species,
    )
    return theorem_claim(theorem, STATEMENTS["permanent"])


def attracts_all(model: Model, point: Sequence[Any]) -> Claim:
    """Claim that every solution from a positive start tends to one equilibrium.

    Parameters
    ----------
    model : Model
        The equations.
    point : pair of Expr or numbers
        The equilibrium, exactly. With ``interior(model)``, the claim also says that there is just
        one positive equilibrium.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - y); y' = y*(x - b); b > 0")
    >>> [b] = model.parameters
    >>> pm.decide(pm.attracts_all(model, (1, 0)), given=b > 1).verdict
    'confirmed'
    >>> pm.decide(pm.attracts_all(model, pm.interior(model)), given=b < 1).verdict
    'confirmed'
    """
    words = STATEMENTS["attracts all"]
    point = read_point(model, point)
    if point == interior(model):
        theorem = GlobalTheorem(
            model,
            (),
            limit_sets.settles,
            searches.never_settles,
            guess=guesses.may_settle,
            objection=rivals.no_single_limit,
        )
        return theorem_claim(theorem, f"{words.format(math(point))}, the only positive equilibrium")
    searches_for = (limit_sets.attraction, searches.stays_away)
    if sp.Tuple(*point).has(sp.Float):  # a rounded point differs from the one that it stands for
        return linearized_claim(Theorem(model, point, *searches_for), ATTRACTING, words)
    objection = partial(rivals.another_limit, point)
    theorem = GlobalTheorem(model, point, *searches_for, objection=objection)
    return linearized_claim(theorem, ATTRACTING, words)


def blows_up(model: Model) -> Claim:
    """Claim that every solution from a positive start becomes infinite in a finite time.

    Parameters
    ----------
    model : Model
        The equations.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> pm.decide(pm.blows_up(pm.read_model("mutualism"))).verdict
    'confirmed'
    """
    theorem = Theorem(model, (), blow_up, searches.lasts)
    return theorem_claim(theorem, STATEMENTS["blows up"])
