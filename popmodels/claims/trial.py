"""For which values a theorem holds: where it is proved, and where it is disproved."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import denominators, fraction
from ..engine.algebra.typeset import latex, math, settings
from ..engine.solver import prover
from ..engine.solver.domain import guarded
from ..engine.solver.prover import Undecided
from ..engine.theorems.certificate import Certificate
from ..engine.theorems.guesses import opposite
from ..engine.theorems.interior import Star, interior, ties
from ..engine.theorems.quadrant import Quadrant, Search
from .by_sampling import GlobalTheorem, Sample, pinned, samples
from .hypotheses import Hypotheses
from .parts import ClaimError, Part, Theorem

SAMPLES = 300  # in which to look for a counterexample; a bistable region may hold 1% of them
CHECKS = 8  # samples that could contradict a proof
TRIES = 3  # samples that are put to the slower, exact tests
FOLLOWED = 6  # samples at which solutions are followed, if no proof is found
BOX = sp.Rational(1, 100)  # the relative radius of a box of values about a sample
PARTLY_FALSE = "it is false for some values, and not settled for the others"
Settled = tuple[Part, list[Certificate]]


def settle_theorem(
    part: Part,
    theorem: Theorem,
    outer: Hypotheses,
    condition: Any,
    example: Mapping[sp.Symbol, Any] | None = None,
) -> Settled:
    """The part with a `formula` that says when its theorem is true, and the certificates.

    A candidate formula is accepted if the theorem is proved where it holds and disproved where it
    does not. Failing that, the `formula` is only necessary, and the part's `sure` is sufficient.
    `condition` is a candidate, and `example` has values at which the theorem may be false.
    """
    trial = _Trial(part, theorem, outer)
    proposed = [guarded(condition)] if isinstance(condition, Boolean) else []
    if sp.Tuple(*proposed).atoms(Star) - trial.given.atoms(Star):
        raise ClaimError("This claim does not assume x* and y*: give its condition in parameters.")
    reasons = []
    for truth in trial.candidates(proposed):
        try:
            return trial.exactly(truth)
        except Undecided as reason:
            reasons.append(str(reason))
    if not proposed:
        trial.seek_counterexample(example or {})
        if trial.possible(~trial.necessary):
            return trial.partly()
    raise Undecided(reasons[0] + trial.unsigned_remark())


class _Trial(Hypotheses):
    """The searches for one theorem, and what they have shown so far."""

    def __init__(self, part: Part, theorem: Theorem, outer: Hypotheses) -> None:
        model = theorem.model
        self.theorem = theorem
        self.spoken = sp.And(outer.given, part.given)
        if {s.name for s in self.spoken.free_symbols} & {s.name for s in model.species}:
            raise ClaimError("A theorem is about all positive starts: give it only parameters.")
        self.stated = part.given & guarded(model.restrictions)
        divisors = denominators(sp.Tuple(*model.rates, *theorem.point))
        domain = sp.And(*(sp.Ne(d, 0) for d in divisors if not d.has(*model.species)))
        tied = ties(part.given, *theorem.point)
        self.part = replace(part, given=self.stated & domain & theorem.assumes & tied)
        super().__init__(outer.given & self.part.given, outer.effort)

        self.point = theorem.point
        if not self.point and self.spoken.has(*interior(model)):
            self.point = interior(model)
        self.necessary = part.formula  # the theorem is false wherever this is
        self.likely = [guarded(theorem.likely)]
        self.against: list[Certificate] = []
        self.quadrants: dict[Boolean, Quadrant] = {}

    def quadrant(self, region: Boolean) -> Quadrant:
        if region not in self.quadrants:
            given = self.given & region
            self.quadrants[region] = Quadrant(self.theorem.model, given, self.point, self.effort)
        return self.quadrants[region]

    def search(self, method: Search, region: Boolean) -> list[Certificate]:
        """The certificate for a region. An empty one needs none."""
        return [self.quadrant(region).certify(method)] if self.possible(region) else []

    def prove(self, region: Boolean) -> list[Certificate]:
        found = self.search(self.theorem.prove, region)
        self.cross_check(region)
        where = self.stated & region
        words = "" if where is sp.true else math(where)
        return [replace(certificate, where=words) for certificate in found]

    def disprove(self, region: Boolean) -> None:
        for certificate in self.search(self.theorem.disprove, region & self.necessary):
            where = math(region) if self.theorem.guess and region.args else ""
            self.against.append(replace(certificate, where=where, against=True))
            self.necessary &= ~region

    def candidates(self, proposed: list[Boolean]) -> Iterator[Boolean]:
        """Formulas that may say when the theorem is true. A guess is attacked piece by piece."""
        yield from dict.fromkeys([sp.true, *proposed, *self.likely, sp.false])
        if not self.theorem.guess:
            return
        q = self.quadrant(sp.true)
        self.likely = [guarded(q.back(guess)) for guess in dict.fromkeys(self.theorem.guess(q))]
        pieces = (sp.ordered(sp.And.make_args(guess)) for guess in [*self.likely, *proposed])
        for piece in dict.fromkeys(chain(*pieces)):
            for region in dict.fromkeys([~piece, opposite(piece)]):
                with suppress(Undecided):
                    self.disprove(region)
        yield from [*proposed, *self.likely]

    def exactly(self, truth: Boolean) -> Settled:
        """The result, if the theorem is proved where `truth` holds and disproved elsewhere."""
        if self.possible(truth, ~self.necessary):
            raise Undecided(PARTLY_FALSE)
        if self.possible(~prover.defined(truth)) and not self.possible(~truth):
            raise Undecided("the condition would confirm it by passing over its own poles")
        proof = self.prove(truth)
        self.disprove(~truth)
        return self.result(proof, formula=truth)

    def partly(self) -> Settled:
        """The result for a theorem with a counterexample, whose exact condition is unknown."""
        if not self.true_on_open_set(self.necessary):
            return self.result([], formula=self.necessary, sure=sp.false)
        for likely in self.likely:
            with suppress(Undecided):
                return self.on_open_set(likely)
        tried = self.samples(self.necessary, SAMPLES)
        hopeful = [sample for sample in reversed(tried) if not sample.is_suspect]
        for sample in hopeful[:TRIES]:
            where = f"the values are within {100 * BOX}% of {_in_decimals(sample)}"
            with suppress(Undecided):
                return self.on_open_set(_box_about(sample), where)
        for sample in hopeful[:FOLLOWED]:
            if sample.theorem.about_limits and sample.is_borne_out():
                return self.as_sampled(sample)
        # Samples cannot show that it is false everywhere: it may hold where none of them fell.
        shown = f". {str(self.against[0]).removesuffix('.')}" if self.against else ""
        raise Undecided(PARTLY_FALSE + self.unsigned_remark() + shown)

    def as_sampled(self, sample: Sample) -> Settled:
        """The theorem is false as stated. That it is sometimes true rests on integration."""
        remark = Certificate.of(
            "The claim was proved on no open set of values.",
            f"At {_in_decimals(sample)}, solutions from a few starts end as it says.",
        )
        return self.result([remark], formula=self.necessary, sure=_box_about(sample), sampled=True)

    def on_open_set(self, region: Boolean, words: str = "") -> Settled:
        """The result, if the theorem is proved on `region`, which `words` may describe."""
        if self.possible(region, ~self.necessary) or not self.true_on_open_set(region):
            raise Undecided(PARTLY_FALSE)
        proof = [replace(found, where=words or found.where) for found in self.prove(region)]
        return self.result(proof, formula=self.necessary, sure=region)

    def samples(self, region: Boolean, count: int) -> list[Sample]:
        if not isinstance(self.theorem, GlobalTheorem):
            return []
        return samples(self.theorem, self.given & region, count)

    def refutations(self, region: Boolean, count: int) -> Iterator[tuple[Sample, str]]:
        """Samples that are proved to meet the hypotheses and to break the theorem, and why."""
        suspects = (sample for sample in self.samples(region, count) if sample.is_suspect)
        for sample in islice(suspects, TRIES):
            reason = sample.refutation()
            if reason and self.possible(region, pinned(sample.chosen)):
                yield sample, reason

    def cross_check(self, region: Boolean) -> None:
        """Withdraw a proof that the equilibria at some values contradict."""
        for sample, reason in self.refutations(region, CHECKS):
            where = f" at {settings(sample.values, latex)}" if sample.values else ""
            raise Undecided(f"a numerical check failed{where}: {reason}")

    def seek_counterexample(self, example: Mapping[sp.Symbol, Any]) -> None:
        """Look for one among samples, with the values of `example`, unless one is known."""
        pins = pinned({symbol: fraction(value) for symbol, value in example.items()})
        if self.possible(pins, ~self.necessary) or not self.possible(pins):
            return
        for sample, reason in self.refutations(pins, SAMPLES):
            found = Certificate.of(f"{reason[0].upper()}{reason[1:]}.")
            self.against.append(replace(found, where=settings(sample.values, latex), against=True))
            self.necessary &= ~(pins & pinned(sample.chosen))
            return
        if example:
            with suppress(Undecided):
                self.disprove(pins)

    def unsigned_remark(self) -> str:
        """A parameter without a sign is the commonest reason for no verdict."""
        spoken = self.given.free_symbols
        parameters = self.theorem.model.parameters
        unsigned = [p for p in parameters if not prover.declared(p) and p not in spoken]
        return f" (no sign is declared for {math(unsigned)})" if unsigned else ""

    def result(self, proof: list[Certificate], **settled: Any) -> Settled:
        if self.against and self.theorem.mend:
            fix = self.theorem.mend(self.spoken & ties(*self.point))
            settled["fix"] = fix and replace(fix, given=self.stated)
        return replace(self.part, **settled), proof + self.against


def _box_about(sample: Sample) -> Boolean:
    sides = []
    for symbol, value in sample.chosen.items():
        radius = BOX * abs(value)
        sides += [symbol > value - radius, symbol < value + radius]
    return sp.And(*sides)


def _in_decimals(sample: Sample) -> str:
    return ", ".join(f"${latex(s)} = {float(value):g}$" for s, value in sample.chosen.items())
