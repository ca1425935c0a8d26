"""Certificates that a quantity ends below a bound: lim sup Q ≤ M from every positive start."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import determinant, exact
from ..algebra.polynomials import factor
from ..algebra.typeset import latex, math
from ..conditions.comparisons import signs
from ..solver.domain import guarded
from ..solver.prover import Undecided
from .bounds import bound_without, by_itself, levels
from .certificate import Certificate, Step
from .explosion import blow_up
from .guesses import may_settle
from .interior import formulas, has_no_root, size
from .limit_sets import attraction, settles
from .quadrant import MOST_TERMS, Quadrant
from .rests import at_each_rest, axis_limits, positive_rests
from .searches import prove_bounded


@dataclass(frozen=True)
class Ceiling:
    """The statement that `quantity`, a formula in the `species`, ends at or below `bound`."""

    species: tuple[sp.Symbol, ...]
    quantity: sp.Expr
    bound: sp.Expr

    def within(self, q: Quadrant) -> "Ceiling":
        """The same statement in the symbols of `q`."""
        quantity = exact(self.quantity).xreplace(dict(zip(self.species, (q.x, q.y))))
        return Ceiling((q.x, q.y), q.put(quantity), q.put(exact(self.bound)))

    def at(self, point: tuple[sp.Expr, ...]) -> sp.Expr:
        """The quantity at a point."""
        return factor(self.quantity.xreplace(dict(zip(self.species, point))))

    @property
    def exceeded(self) -> Boolean:
        return guarded(self.quantity > self.bound)

    @property
    def met(self) -> Boolean:
        return guarded(self.quantity <= self.bound)

    def prove(self, q: Quadrant) -> Certificate:
        """The quantity falls wherever it is above the bound, or all solutions have one limit."""
        ceiling = self._continuous_within(q)
        for argument in (_falls_in_turn, _falls_by_itself, _limit_is_below):
            with suppress(Undecided):
                return argument(q, ceiling)
        prove_bounded(q)
        raise Undecided(f"{math(self.quantity)} was not shown to fall wherever it is above that")

    def disprove(self, q: Quadrant) -> Certificate:
        """A positive start that tends to an equilibrium above the bound, or that blows up."""
        ceiling = self._continuous_within(q)
        at_rest = ((about, f"{math(about.point)} is at rest.") for about in positive_rests(q))
        for limits in (at_rest, axis_limits(q)):
            for about, reason in limits:
                there = ceiling.within(about)
                height = there.at(about.point)
                if about.always(guarded(height > there.bound)):
                    above = f"There {math(there.quantity)} is {math(height)}, above the bound."
                    return Certificate.of(reason, above)
        slopes = [ceiling.quantity.diff(s) for s in ceiling.species]
        if all(not slope.has(q.x, q.y) and q.always(slope > 0) for slope in slopes):
            return blow_up(q)
        raise Undecided("no positive start was shown to end above the bound")

    def guesses(self, q: Quadrant) -> Iterator[Boolean]:
        """When all solutions may settle at a positive equilibrium that is below the bound."""
        ceiling = self.within(q)
        for guess in may_settle(q):
            with suppress(Undecided):
                for about in positive_rests(q.where(guess)):
                    there = ceiling.within(about)
                    yield guess & signs([there.bound - there.at(about.point)], sp.Gt, about.given)

    def _continuous_within(self, q: Quadrant) -> "Ceiling":
        ceiling = self.within(q)
        if not (q.is_continuous(ceiling.quantity) and q.is_smooth(ceiling.quantity, q.inside)):
            raise Undecided(f"{math(self.quantity)} was not shown to be continuous up to the axes")
        return ceiling


def _falls(q: Quadrant, ceiling: Ceiling, known: Boolean = sp.true) -> str:
    """Why the quantity falls where it is above the bound, and the ceilings in `known` are met.

    The rate is negative on the axes too, so on a bounded set it keeps away from zero. It may have a
    pole there, as in Leslie's model: then its numerator is what counts.
    """
    quantity = ceiling.quantity
    region = ceiling.exceeded & known
    rate = sp.Add(*(term for s, f, _, _ in q.sides() for term in q.terms(quantity.diff(s) * f)))
    for upper in _upper_bounds(q, rate):
        top, bottom = upper.as_numer_denom()
        if size(top) > MOST_TERMS or not q.is_continuous(sp.Tuple(top, bottom), region):
            continue
        if q.always(q.sign(bottom) * top < 0, region):
            verb = "is" if upper == factor(rate) else "is at most"
            also = "" if known is sp.true else f" and {math(known)}"
            above = sp.Gt(quantity, ceiling.bound, evaluate=False)
            return (
                f"The rate of {math(quantity)} {verb} {math(upper)}, which is negative wherever "
                f"{math(above)}{also}, even on the axes. So {math(quantity)} ends at or below "
                f"{math(ceiling.bound)}."
            )
    return ""


def _upper_bounds(q: Quadrant, rate: sp.Expr) -> Iterator[sp.Expr]:
    yield factor(rate)
    if not q.is_continuous(rate):
        terms = q.bound(rate, sp.Le, lambda term: q.is_continuous(factor(term)))
        if terms:
            yield factor(sp.Add(*terms))


def _falls_in_turn(q: Quadrant, ceiling: Ceiling) -> Certificate:
    """The quantity falls, perhaps only once one species or both are below ceilings of their own."""
    bounds = prove_bounded(q).named("Bounded")
    for known, steps in _known_ceilings(q):
        if found := _falls(q, ceiling, known):
            return Certificate.of(bounds, *steps, Step("The bound", found))
    raise Undecided("the quantity was not shown to fall")


def _known_ceilings(q: Quadrant) -> Iterator[tuple[Boolean, list[Step]]]:
    """Regions to which every bounded solution tends, each with the steps that show it."""
    yield sp.true, []
    for x, f, y, g in q.sides():
        first = _own_ceiling(q, x, by_itself(q, f, y), sp.true)
        if first is None:
            continue
        ceiling, step = first
        yield ceiling.met, [step]
        samples = [g.xreplace({x: ceiling.bound}), *by_itself(q, g, x)]
        if second := _own_ceiling(q, y, samples, ceiling.met):
            yield ceiling.met & second[0].met, [step, second[1]]


def _own_ceiling(
    q: Quadrant, x: sp.Symbol, samples: list[sp.Expr], known: Boolean
) -> tuple[Ceiling, Step] | None:
    for level in dict.fromkeys(levels(q, x, *samples)):
        for bound in dict.fromkeys([level, sp.Max(level, 0)]):
            ceiling = Ceiling((q.x, q.y), x, bound)
            if found := _falls(q, ceiling, known):
                return ceiling, Step("One species", found)
    return None


def _falls_by_itself(q: Quadrant, ceiling: Ceiling) -> Certificate:
    """A species falls above the bound whatever the other does, which need only stay finite."""
    q.require_invariant()
    for x, f, y, g in q.sides():
        if ceiling.quantity != x:
            continue
        own = bound_without(q, f, y)
        linear = q.bound(g, sp.Le, partial(_is_linear, q, y))
        if own is None or linear is None:
            continue
        most = sp.Add(*own)
        if q.is_continuous(most, ceiling.exceeded) and q.always(most < 0, ceiling.exceeded):
            falls = (
                f"${latex(x)}' \\le {latex(most)}$, which is negative wherever "
                f"${latex(x)} > {latex(ceiling.bound)}$."
            )
            lasts = (
                f"${latex(y)}' \\le {latex(sp.Add(*linear))}$, so {math(y)} grows at most "
                "exponentially, and the solution exists for all time."
            )
            return Certificate.of(Step("The bound", falls), Step("No blow-up", lasts))
    raise Undecided("the species was not shown to fall by itself")


def _is_linear(q: Quadrant, y: sp.Symbol, term: sp.Expr) -> bool:
    return not term.diff(y).has(y) and q.is_continuous(term)


def _limit_is_below(q: Quadrant, ceiling: Ceiling) -> Certificate:
    """All solutions tend to one equilibrium, at which the bound holds."""
    for point in filter(None, dict.fromkeys([q.point, *filter(has_no_root, formulas(q.model))])):
        with suppress(Undecided):
            about = q.where(sp.true, point)
            about.require_rest()
            if not all(about.always(coordinate >= 0) for coordinate in about.point):
                continue
            there = ceiling.within(about)
            height = there.at(about.point)
            may_attract = (determinant(about.matrix) >= 0) & (about.matrix.trace() <= 0)
            if about.always(replace(there, quantity=height).met) and about.always(may_attract):
                limit = f"At {math(about.point)}, {math(there.quantity)} is {math(height)}."
                return Certificate.of(attraction(about), Step("The bound", limit))
    room = ceiling.bound - ceiling.at(q.model.species)
    if words := at_each_rest(q, room):
        limit = f"There the bound exceeds {math(ceiling.quantity)} by {words}"
        return Certificate.of(settles(q), Step("The bound", limit))
    raise Undecided("no limit was found below the bound")
