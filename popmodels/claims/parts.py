"""What a claim is made of, and how claims combine."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.typeset import math
from ..engine.model.model import Model
from ..engine.solver.domain import guarded, is_partial
from ..engine.solver.prover import admits
from ..engine.theorems.interior import ties
from ..engine.theorems.quadrant import Quadrant, Search


class ClaimError(ValueError):
    """The check itself is wrong: empty hypotheses, or a false condition or correction."""


@dataclass(frozen=True)
class Theorem:
    """A statement about a model's solutions."""

    model: Model
    point: tuple[sp.Expr, ...]  # empty if it speaks of none
    prove: Search
    disprove: Search
    likely: Boolean = sp.true  # a guess at the parameters for which it is true
    guess: Callable[[Quadrant], Iterable[Boolean]] | None = None  # more, made only if needed
    mend: "Callable[[Boolean], Part | None] | None" = None  # what is true instead, given this
    assumes: Boolean = sp.true


@dataclass(frozen=True)
class Part:
    """One assertion of a claim."""

    formula: Boolean
    text: str  # Markdown
    given: Boolean = sp.true  # hypotheses of this part alone
    shown: Mapping[str, sp.Basic] = field(default_factory=dict)  # evaluated at a counterexample
    fix: "Part | None" = None  # what is right, should the assertion fail
    sufficient: bool = False  # a theorem's hypothesis: its failure refutes nothing
    trials: tuple[tuple[Mapping[Any, Any], bool | None], ...] = ()  # numerical cases and outcomes
    explain: Callable[[Any], str] | None = None  # what happens at a counterexample
    subject: Hashable = None  # the derived thing that it speaks of: a matrix, a system, a model
    argued: bool = False  # a step that is taken in prose
    theorem: Theorem | None = None  # if given, `formula` is only a consequence of the assertion
    sure: Boolean | None = None  # what must hold on an open set for "conditional", if not `formula`
    roots: tuple[sp.Expr, ...] = ()  # those in `formula`, and its logarithms, that must be real
    verbatim: bool = False  # `text` is a formula as printed, and not our wording

    @property
    def symbols(self) -> set[sp.Symbol]:
        """All that it speaks of: in its formula, its hypotheses, its quantities and its model."""
        formulas = [self.formula, self.given, *self.shown.values()]
        if self.theorem:
            formulas += [*self.theorem.model.parameters, *self.theorem.point]
        return set(sp.Tuple(*formulas).free_symbols)

    def completed(
        self, values: Mapping[sp.Symbol, sp.Expr], but: Collection[sp.Symbol] = ()
    ) -> dict[sp.Symbol, sp.Expr]:
        """`values`, and 1 or −1 for each other symbol that is needed to work out an example."""
        parameters = self.theorem.model.parameters if self.theorem else ()
        needed = sp.Tuple(*self.shown.values(), *parameters).free_symbols - {*values, *but}
        bound = {symbol.name for symbol in self.formula.atoms(sp.Dummy)}  # meant to stay free
        idle = (symbol for symbol in sp.ordered(needed) if symbol.name not in bound)
        return dict(values) | {s: sp.S(1 if admits(s, sp.S.One) else -1) for s in idle}

    def over_reals(self) -> "Part":
        """The same assertion, with the demand that its roots and logarithms be real spelled out,
        and with the equations of any (x*, y*) in it. A theorem adds those when it is settled."""
        tied = sp.true if self.theorem else ties(self.formula, self.given)
        return replace(
            self,
            formula=guarded(self.formula),
            given=guarded(self.given) & tied,
            sure=None if self.sure is None else guarded(self.sure),
            roots=tuple(sp.ordered(self.formula.find(is_partial))),
        )


@dataclass(frozen=True)
class Claim:
    """Assertions that are meant to hold together. Join claims with `&`."""

    parts: tuple[Part, ...]

    def __and__(self, other: "Claim") -> "Claim":
        return Claim(self.parts + other.parts)

    def __bool__(self) -> bool:
        raise TypeError("A claim has no truth value until it is decided. Join claims with &.")

    @property
    def formula(self) -> Boolean:
        """The claim's algebraic content as one formula."""
        if any(part.theorem for part in self.parts):
            raise ClaimError(
                f"A theorem is no formula, so it cannot be a hypothesis: {self.text}. "
                "Give the condition on the parameters, such as `type_condition`."
            )
        return sp.And(*(sp.Implies(guarded(p.given), guarded(p.formula)) for p in self.parts))

    @property
    def text(self) -> str:
        """The claim in Markdown."""
        return "; ".join(part.text for part in self.parts if part.text).replace("$ = $", " = ")

    def text_of(self, chosen: Collection[Part]) -> str:
        """Some of the parts in Markdown. A part without words has those of the last one before."""
        wanted = {id(part) for part in chosen}  # two parts may be equal
        speakers = {}
        speaker = self.parts[0]
        for part in self.parts:
            if part.text:
                speaker = part
            if id(part) in wanted:
                speakers[id(speaker)] = speaker
        return Claim(tuple(speakers.values())).text

    def is_tied_to(self, other: "Claim") -> bool:
        """Whether each part speaks of a subject of `other`, as a correction of it should."""
        subjects = [part.subject for part in other.parts if part.subject is not None]
        return all(part.subject in subjects for part in self.parts if not part.argued)

    def when(self, hypothesis: Boolean) -> "Claim":
        """The same claim, made only where `hypothesis` holds."""
        parts = [replace(p, given=sp.And(p.given, hypothesis)) for p in self.parts]
        return Claim(tuple(parts)).saying(f"for {math(hypothesis)}, {self.text}")

    def saying(self, text: str) -> "Claim":
        """The same claim, described by one sentence in place of its parts' descriptions."""
        first, *rest = self.parts
        return Claim(
            (replace(first, text=text, verbatim=False), *(replace(p, text="") for p in rest))
        )


def all_of(claims: Iterable[Claim]) -> Claim:
    """Every one of the claims holds."""
    return Claim(tuple(part for claim in claims for part in claim.parts))
