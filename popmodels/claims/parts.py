"""What a claim is made of, and how claims combine."""

import warnings
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.typeset import math
from ..engine.model.model import Model
from ..engine.solver.domain import guarded, is_partial
from ..engine.solver.prover import admits
from ..engine.theorems.interior import Star, ties
from ..engine.theorems.quadrant import Quadrant, Search

COLLAPSED = (
    "A hypothesis is plain True, and so assumes nothing. SymPy makes it so if the declared signs "
    "settle it, as in `x_star > 0`. To suppose that coexistence exists, give `has_interior(model)`."
)


class ClaimError(ValueError):
    """The check itself is wrong: empty hypotheses, or a false condition or correction.

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> a = sp.Symbol("a", positive=True)
    >>> try:
    ...     pm.decide(pm.holds(a > 2), condition=a > 1)
    ... except pm.ClaimError as error:
    ...     print(error)
    The condition a > 1 is not sufficient: see {a: 2}
    """

    def _render_traceback_(self) -> list[str]:
        """A notebook shows the message alone."""
        return [f"ClaimError: {self}"]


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
    # The statement and its negation, as formulas that may stand in `given`.
    hypothesis: Callable[[], Boolean] | None = None
    denial: Callable[[], Boolean] | None = None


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
    denies: tuple["Part", ...] = ()  # it says that one of these fails; `formula` is found later
    sampled: bool = False  # `sure` rests on sampled values, and is not proved
    # For the second opinion, and so without any rewriting: what follows from the assertion, and
    # what it follows from.
    implies: Boolean = sp.true
    implied_by: Boolean = sp.false

    def meaning(self, statement: Boolean) -> "Part":
        """The same part, which the second opinion is to check as `statement`."""
        return replace(self, implies=statement, implied_by=statement)

    @property
    def theorems(self) -> list[Theorem]:
        """Its own, or those that it denies."""
        if self.theorem:
            return [self.theorem]
        return [theorem for part in self.denies for theorem in part.theorems]

    @property
    def symbols(self) -> set[sp.Symbol]:
        """All that it speaks of: in its formula, its hypotheses, its quantities and its model."""
        formulas = [self.formula, self.given, *self.shown.values()]
        if self.theorem:
            formulas += [*self.theorem.model.parameters, *self.theorem.point]
        return set(sp.Tuple(*formulas).free_symbols).union(*(p.symbols for p in self.denies))

    @property
    def as_hypothesis(self) -> Boolean:
        """The assertion as a formula that may stand in `given`."""
        if not self.theorems:
            return sp.Implies(guarded(self.given), guarded(self.formula))
        if self.theorem and self.theorem.hypothesis:
            return sp.Implies(guarded(self.given), self.theorem.hypothesis())
        if len(self.denies) == 1:
            [denied] = self.denies
            if denied.theorem and denied.theorem.denial:
                return sp.Implies(guarded(self.given & denied.given), denied.theorem.denial())
        raise ClaimError(
            f"A theorem is no formula, so it cannot be a hypothesis: {self.text}. "
            "Give the condition on the parameters, such as `type_condition`."
        )

    def completed(
        self, values: Mapping[sp.Symbol, sp.Expr], but: Collection[sp.Symbol] = ()
    ) -> dict[sp.Symbol, sp.Expr]:
        """`values`, and 1 or −1 for each other symbol that is needed to work out an example."""
        parameters = (p for theorem in self.theorems for p in theorem.model.parameters)
        needed = sp.Tuple(*self.shown.values(), *parameters).free_symbols - {*values, *but}
        bound = {symbol.name for symbol in self.formula.atoms(sp.Dummy)}  # meant to stay free
        idle = (symbol for symbol in sp.ordered(needed) if symbol.name not in bound)
        return dict(values) | {s: sp.S(1 if admits(s, sp.S.One) else -1) for s in idle}

    def over_reals(self) -> "Part":
        """The same assertion, with the demand that its roots and logarithms be real spelled out,
        and with the equations of any (x*, y*) in it. A theorem adds those when it is settled."""
        tied = sp.true if self.theorems else ties(self.formula, self.given)
        return replace(
            self,
            formula=guarded(self.formula),
            given=guarded(self.given) & tied,
            sure=None if self.sure is None else guarded(self.sure),
            roots=tuple(sp.ordered(self.formula.find(is_partial))),
        )


@dataclass(frozen=True)
class Claim:
    """Assertions that are meant to hold together, for all admissible values of their symbols.

    Functions such as `holds`, `equal` and `has_stability` make claims, and `decide` judges them.
    `one & other` says that both hold. `~claim` says that it is false for every admissible value,
    so a conditional claim has no confirmed negation. What `when` asks stays a hypothesis.

    Parameters
    ----------
    parts : tuple
        The assertions, as those functions make them.

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> a = sp.Symbol("a", positive=True)
    >>> grows = pm.holds(a**2 > a)
    >>> pm.decide(grows).verdict
    'conditional'
    >>> pm.decide(grows.when(a > 1) & (~grows).when(a < 1)).verdict
    'confirmed'
    """

    parts: tuple[Part, ...]

    def __and__(self, other: "Claim") -> "Claim":
        return Claim(self.parts + other.parts)

    def __invert__(self) -> "Claim":
        """Wherever a part applies, one that applies is false.

        The failure of a theorem's hypothesis refutes nothing, so such a part is not denied. It
        must hold for the negation too, or that is undecided.
        """
        if not self.parts:
            raise ClaimError("The claim is empty, so there is nothing to deny.")
        premises = [replace(part, text="") for part in self.parts if part.sufficient]
        return Claim((_denial(self), *premises))

    def __bool__(self) -> bool:
        raise TypeError("A claim has no truth value until it is decided. Join claims with &.")

    @property
    def formula(self) -> Boolean:
        """The claim's algebraic content as one formula."""
        return sp.And(*(part.as_hypothesis for part in self.parts))

    @property
    def text(self) -> str:
        """The claim in Markdown."""
        return _joined(part.text for part in self.parts)

    @property
    def sentence(self) -> str:
        """What was found if the claim is confirmed, in Markdown, with a capital letter."""
        text = self.text
        if self.parts and self.parts[0].verbatim:
            text = f"the derivation gives {text}"
        return text[:1].upper() + text[1:]

    def text_of(self, chosen: Collection[Part]) -> str:
        """The `chosen` parts in Markdown. One without words has those of the last one before."""
        wanted = {id(part) for part in chosen}  # two parts may be equal
        texts = []
        text = ""
        for part in self.parts:
            text = part.text or text
            if id(part) in wanted:
                texts.append(text)
        return _joined(dict.fromkeys(texts))

    def is_tied_to(self, other: "Claim") -> bool:
        """Whether each part speaks of a subject of the claim `other`, as a correction should."""
        subjects = [part.subject for part in other.parts if part.subject is not None]
        return all(part.subject in subjects for part in self.parts if not part.argued)

    def when(self, hypothesis: Boolean) -> "Claim":
        """The same claim, made only where `hypothesis`, a condition on its symbols, holds."""
        if hypothesis is sp.true:
            warnings.warn(COLLAPSED, stacklevel=2)
        parts = [replace(p, given=sp.And(p.given, hypothesis)) for p in self.parts]
        return Claim(tuple(parts)).saying(f"for {math(hypothesis)}, {self.text}")

    def saying(self, text: str) -> "Claim":
        """The same claim, described by `text`, in Markdown, in place of its parts' own words."""
        first, *rest = self.parts
        silent = (replace(part, text="") for part in rest)
        return Claim((replace(first, text=text, verbatim=False), *silent))


def _joined(texts: Iterable[str]) -> str:
    return "; ".join(filter(None, texts)).replace("$ = $", " = ")


def one_fails(parts: Iterable[Part]) -> Boolean:
    """Some part applies and is false. Each must be `over_reals` already."""
    return sp.Or(*(part.given & ~part.formula for part in parts))


def _denial(claim: Claim) -> Part:
    denied = [part for part in claim.parts if not part.sufficient]
    if sum(bool(part.text) for part in claim.parts) > 1:
        text = f"these do not all hold: {claim.text}"
    else:
        text = f"it is false that {claim.text}"
    asserted = sp.Or(*(part.given for part in denied))
    denial = Part(
        sp.true,
        text,
        explain=lambda _: f"what it denies is true: {claim.text}",
        subject=claim.parts[0].subject,
        argued=any(part.argued for part in claim.parts),
        implies=sp.Implies(asserted, sp.Or(*(part.given & ~part.implied_by for part in denied))),
        implied_by=sp.Or(*(part.given & ~part.implies for part in denied)),
    )
    if any(part.trials for part in claim.parts):
        return _with_opposite_trials(denial, claim)
    if len({_speaks_of_interior(part) for part in denied}) > 1:
        raise ClaimError(
            "Only some parts of this claim speak of an interior point, so its negation could "
            f"mean two things. Negate the parts singly: {claim.text}"
        )
    if any(part.theorems for part in denied):
        return replace(denial, denies=tuple(denied))
    applies = sp.Or(*(part.over_reals().given for part in claim.parts))
    return replace(denial, formula=one_fails(p.over_reals() for p in denied), given=applies)


def _with_opposite_trials(denial: Part, claim: Claim) -> Part:
    if len(claim.parts) > 1:
        raise ClaimError(f"Negate a numerical claim by itself, and not with others: {claim.text}")
    [part] = claim.parts
    trials = tuple((case, None if held is None else not held) for case, held in part.trials)
    return replace(denial, trials=trials, given=part.given)


def _speaks_of_interior(part: Part) -> bool:
    return any(isinstance(symbol, Star) for symbol in part.symbols)


def all_of(claims: Iterable[Claim]) -> Claim:
    """Claim that every one of several claims holds, as `&` does for two.

    Parameters
    ----------
    claims : iterable of Claim
        The claims to join.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> a = sp.Symbol("a", positive=True)
    >>> claim = pm.all_of(pm.holds((1 + a) ** n >= 1 + n * a) for n in (2, 3, 4))
    >>> pm.decide(claim).verdict
    'confirmed'
    """
    return Claim(tuple(part for claim in claims for part in claim.parts))
