"""The values that a claim's hypotheses admit, and for which of them a formula or theorem holds."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, product
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import denominators, exact, numerator
from ..engine.algebra.numeric import on_the_reals
from ..engine.algebra.typeset import math
from ..engine.solver import prover
from ..engine.solver.domain import guarded, nonzero
from ..engine.solver.prover import Undecided
from ..engine.theorems.certificate import Certificate
from ..engine.theorems.interior import Star, interior, solved, ties
from ..engine.theorems.quadrant import Quadrant, Search
from ..engine.theorems.searches import opposite
from .parts import ClaimError, Part, Theorem

BOX = sp.Rational(1, 10**6)  # a box's relative radius: any will do, and a small one fits more often
BESIDE = 1000  # radii by which a box is moved off an edge: enough to clear a steep one


class Hypotheses:
    """Questions about formulas, all under one set of hypotheses. Each may raise Undecided."""

    def __init__(self, given: Boolean, effort: int) -> None:
        self.given, self.effort = guarded(sp.S(given)) & ties(sp.S(given)), effort
        self.require_possible()

    def possible(self, *formulas: Boolean) -> bool:
        both = sp.And(self.given, *formulas)
        if stars := both.atoms(Star):  # their equations are far easier solved than searched
            both = solved(both, tuple(stars))[0]
        return bool(both) if both.is_Atom else prover.satisfiable(both, self.effort)

    def require_possible(self, *hypotheses: Boolean) -> None:
        if not self.possible(*hypotheses):
            both = sp.And(self.given, *hypotheses)
            raise ClaimError(f"No values satisfy the hypotheses, so they prove anything: {both}")

    def untie(self, formula: Boolean) -> tuple[Boolean, list[sp.Expr]]:
        """As many conditions "not a tie" as `formula` allows, for its comparisons and the
        hypotheses'. Also returns the differences that had to stay zero."""
        both = sp.Tuple(self.given, formula)
        gaps = {numerator(r.lhs - r.rhs) for r in both.atoms(Relational)}
        symbols = both.free_symbols
        free = [gap for gap in sp.ordered(gaps) if gap.free_symbols <= symbols]
        kept = prover.kept_nonzero(self.given & formula, free, self.effort)
        return sp.And(*map(nonzero, kept)), [gap for gap in free if gap not in kept]

    def true_on_open_set(self, formula: Boolean) -> bool:
        """Whether `formula` holds at values whose only ties are forced by the hypotheses.

        Near such values every comparison keeps its truth, so they stand for an open set. That
        fails in two ways, and then a box must show it: a quantifier can hide a tie, and one with
        roots, such as √(a²) = a, can hold on an open set.
        """
        if not self.possible(formula):
            return False
        untied, tied = self.untie(formula)
        doubtful = formula.has(prover.ForAll)
        for gap in tied:
            if self.possible(untied, nonzero(gap)):  # the hypotheses do not force this tie
                if not self._may_be_flat(gap, formula & untied):
                    return False
                doubtful = True
        if doubtful:
            self._require_box(formula, untied)
        return True

    def _may_be_flat(self, gap: sp.Expr, region: Boolean) -> bool:
        """Whether `gap`, which is not zero everywhere, may be zero on an open part of `region`."""
        if gap.has(sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.arg):
            return True
        if not gap.find(lambda term: term.is_Pow and not term.exp.is_integer):
            return False
        if any(equation.free_symbols & gap.free_symbols for equation in self.given.atoms(sp.Eq)):
            return True  # its symbols cannot vary one at a time, so the slopes say nothing
        slopes = (on_the_reals(gap.diff(symbol)) for symbol in gap.free_symbols)
        return self.possible(region, *(guarded(sp.Eq(s, 0, evaluate=False)) for s in slopes))

    def _require_box(self, formula: Boolean, untied: Boolean) -> None:
        """Find a small box on which `formula` holds: around values at which it does, or beside
        them, since they may lie on the edge."""
        values = prover.witness(self.given & formula & untied, self.effort) or {}
        symbols = [s for s in values if s in (self.given & formula).free_symbols]
        for moved, side in [(None, 0), *product(symbols, (1, -1))]:
            box = sp.true
            for symbol in symbols:
                center = exact(values[symbol].evalf())
                radius = BOX * (abs(center) or 1)
                center += side * BESIDE * radius if symbol == moved else 0
                box &= (symbol > center - radius) & (symbol < center + radius)
            if self.possible(box) and not self.possible(box, sp.Not(formula)):
                return
        raise Undecided(
            "it is false for some values and true for others, which may be only a tie: "
            "give its `condition`"
        )


def settle(
    part: Part, theorem: Theorem, outer: Hypotheses, condition: Any
) -> tuple[Part, list[str]]:
    """`settle_theorem`, with each certificate as a paragraph."""
    settled, certificates = settle_theorem(part, theorem, outer, condition)
    return settled, [str(certificate) for certificate in certificates]


def settle_theorem(
    part: Part, theorem: Theorem, outer: Hypotheses, condition: Any
) -> tuple[Part, list[Certificate]]:
    """The part with a formula that says when its theorem is true, and the certificates.

    A candidate formula is accepted if the theorem is proved where it holds and disproved where it
    does not. No search is needed where `part.formula`, a consequence of the theorem, fails.
    """
    trial = _Trial(part, theorem, outer)
    proposed = [guarded(condition)] if isinstance(condition, Boolean) else []
    if sp.Tuple(*proposed).atoms(Star) - trial.given.atoms(Star):
        raise ClaimError("This claim does not assume x* and y*: give its condition in parameters.")
    reasons = []
    for truth in trial.candidates(proposed):
        try:
            if trial.possible(truth, ~trial.necessary):
                raise Undecided("it is false for some values, and not settled for the others")
            if trial.possible(~prover.defined(truth)) and not trial.possible(~truth):
                continue  # it would confirm the theorem by passing over its own poles
            proof = trial.prove(truth)
            trial.disprove(~truth)
            return trial.result(proof, formula=truth)
        except Undecided as reason:
            reasons.append(str(reason))
    # The exact condition is unknown. A counterexample may still settle the verdict.
    if not proposed and trial.possible(~trial.necessary):
        if not trial.true_on_open_set(trial.necessary):
            return trial.result([], formula=trial.necessary)
        for likely in trial.likely:
            with suppress(Undecided):
                if trial.true_on_open_set(likely):
                    return trial.result(trial.prove(likely), formula=trial.necessary, sure=likely)
        reasons[0] = "it is false for some values, and not settled for the others"
    parameters, spoken = theorem.model.parameters, trial.given.free_symbols
    if unsigned := [p for p in parameters if not prover.declared(p) and p not in spoken]:
        reasons[0] += f" (no sign is declared for {math(unsigned)})"
    raise Undecided(reasons[0])


class _Trial(Hypotheses):
    """The searches for one theorem, and what they have shown so far."""

    def __init__(self, part: Part, theorem: Theorem, outer: Hypotheses) -> None:
        model, spoken = theorem.model, sp.And(outer.given, part.given)
        if {s.name for s in spoken.free_symbols} & {s.name for s in model.species}:
            raise ClaimError("A theorem is about all positive starts: give it only parameters.")
        divisors = denominators(sp.Tuple(*model.rates, *theorem.point))
        domain = sp.And(*(sp.Ne(d, 0) for d in divisors if not d.has(*model.species)))
        self.theorem, self.stated = theorem, part.given & guarded(model.restrictions)
        self.spoken, domain = spoken, domain & theorem.assumes
        tied = ties(part.given, *theorem.point)
        self.part = replace(part, given=self.stated & domain & tied)
        super().__init__(outer.given & self.part.given, outer.effort)
        self.point = theorem.point or interior(model) * spoken.has(*interior(model))
        self.necessary, self.likely = part.formula, [guarded(theorem.likely)]
        self.against: list[Certificate] = []
        self.quadrants: dict[Boolean, Quadrant] = {}

    def quadrant(self, region: Boolean) -> Quadrant:
        if region not in self.quadrants:
            given = self.given & region
            self.quadrants[region] = Quadrant(self.theorem.model, given, self.point, self.effort)
        return self.quadrants[region]

    def search(self, method: Search, region: Boolean) -> list[Certificate]:
        if not self.possible(region):
            return []
        return [self.quadrant(region).certify(method)]

    def prove(self, region: Boolean) -> list[Certificate]:
        where = self.stated & region
        words = "" if where is sp.true else math(where)
        return [replace(found, where=words) for found in self.search(self.theorem.prove, region)]

    def disprove(self, region: Boolean) -> None:
        if found := self.search(self.theorem.disprove, region & self.necessary):
            where = math(region) if self.theorem.guess and region.args else ""
            self.against.append(replace(found[0], where=where, against=True))
            self.necessary &= ~region

    def candidates(self, proposed: list[Boolean]) -> Iterator[Boolean]:
        """Formulas that may say when the theorem is true. A guess is attacked piece by piece."""
        yield from dict.fromkeys([sp.true, *proposed, *self.likely, sp.false])
        if self.theorem.guess:
            q = self.quadrant(sp.true)
            self.likely = [guarded(q.back(g)) for g in dict.fromkeys(self.theorem.guess(q))]
            pieces = (sp.ordered(sp.And.make_args(g)) for g in [*self.likely, *proposed])
            for piece in dict.fromkeys(chain(*pieces)):
                for region in dict.fromkeys([~piece, opposite(piece)]):
                    with suppress(Undecided):
                        self.disprove(region)
            yield from [*proposed, *self.likely]

    def result(self, proof: list[Certificate], **settled: Any) -> tuple[Part, list[Certificate]]:
        if self.against and self.theorem.mend:
            fix = self.theorem.mend(self.spoken & ties(*self.point))
            settled["fix"] = fix and replace(fix, given=self.stated)
        return replace(self.part, **settled), proof + self.against
