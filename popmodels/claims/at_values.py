"""What a claim says about one set of numbers: whether it applies there, and whether it holds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..engine.algebra.balls import is_real_number
from ..engine.algebra.deadline import deadline
from ..engine.algebra.expressions import fraction, numerator
from ..engine.algebra.typeset import latex, settings
from ..engine.model.model import UNDEFINED
from ..engine.solver import prover
from ..engine.solver.domain import ForAll, guarded
from ..engine.solver.prover import Undecided, Values
from ..engine.theorems.interior import ties
from .counterexample import by_name, what_goes_wrong
from .decide import decide
from .formulas import t
from .given import hypotheses
from .parts import Claim, Part


@dataclass(frozen=True)
class Outcome:
    """A claim at one set of numbers. The texts are Markdown."""

    applies: bool  # the numbers meet its hypotheses, and those of one part at least
    holds: bool | None = None  # None if it is undecided, or does not apply
    said: str = ""  # the parts that apply; if it fails, the parts that fail
    evidence: str = ""  # if it fails, what is true instead; if it is undecided, why
    depends: bool = True  # whether it speaks of any of the numbers, as a worked example does not


def at_values(
    claim: Claim, given: Any, values: Mapping[Any, Any], confirmed: bool = False
) -> Outcome:
    """Judge `claim`, under the hypotheses `given` as `decide` takes them, at `values`.

    `values` has numbers by name, and may name more than the claim speaks of. A symbol that an
    equation in `given` defines gets its value from there. Any other stays free, as time and the
    species do, and the claim must hold for all its values. A number without its symbol's declared
    sign meets no hypotheses. If the claim is known to be `confirmed`, only they are looked at.
    """
    formula = sp.S(hypotheses(given)[0])
    formula = guarded(formula) & ties(formula)
    named = {name: _exact(value) for name, value in by_name(values).items()}
    symbols = formula.free_symbols.union(*(part.symbols for part in claim.parts))
    known = {s: named[s.name] for s in symbols if s.name in named and not s.is_Dummy}
    cases = (case for part in claim.parts for case, _ in part.trials)
    depends = bool(known) or any(by_name(case).keys() & named.keys() for case in cases)
    try:
        with deadline():
            there = _Place(formula, known, named)
            parts = [part for part in claim.parts if there.applies(part)]
            if not parts:
                return Outcome(applies=False, depends=depends)
            failures = [] if confirmed else there.failures(parts)
    except (Undecided, TimeoutError) as reason:
        return Outcome(True, None, claim.text, f"{reason}.", depends)
    if not failures:
        return Outcome(True, True, claim.text_of(parts), depends=depends)
    said = claim.text_of([part for part, _ in failures])
    _, evidence = failures[0]
    return Outcome(True, False, said, evidence, depends)


def _exact(number: Any) -> sp.Expr:
    if isinstance(number, sp.Expr) and not number.is_Float:
        return number
    return fraction(number)


class _Place:
    """Some numbers, with those that the hypotheses define from them."""

    def __init__(self, given: Boolean, known: Values, named: Mapping[str, sp.Expr]) -> None:
        self.named = named
        self.values = _with_definitions(given, known)
        self.given = sp.false  # what the hypotheses still ask of the symbols that stay free
        if _are_admitted(self.values):
            self.given = self.put(given) & self.put(prover.defined(given))

    def put(self, formula: Boolean) -> Boolean:
        return _put(formula, self.values)

    def applies(self, part: Part) -> bool:
        if self.given is sp.false:
            return False
        if part.trials and not self.trials(part):
            return False
        return _is_possible(self.domain(part))

    def domain(self, part: Part) -> Boolean:
        """The values of the free symbols for which `part` is asserted."""
        own = [guarded(part.given), prover.defined(part.formula), ties(part.given)]
        if part.denies:
            own.append(sp.Or(*map(self.domain, part.denies)))
        for theorem in part.theorems:
            rules = guarded(theorem.model.restrictions & theorem.assumes)
            own += [rules, prover.defined(sp.Tuple(*theorem.point)), ties(*theorem.point)]
        return sp.And(self.given, *map(self.put, own))

    def trials(self, part: Part) -> list[tuple[Mapping[Any, Any], bool | None]]:
        """The numerical cases that were run at these numbers, with their outcomes."""
        return [(case, outcome) for case, outcome in part.trials if self.agrees_with(case)]

    def agrees_with(self, case: Mapping[Any, Any]) -> bool:
        shared = {name: value for name, value in by_name(case).items() if name in self.named}
        return all(_exact(value) == self.named[name] for name, value in shared.items())

    def failures(self, parts: Iterable[Part]) -> list[tuple[Part, str]]:
        """The parts that fail, each with what is true instead."""
        found = []
        for part in parts:
            evidence = self.failure(part.over_reals())
            if evidence is None:
                continue
            if part.sufficient:
                raise Undecided(f"a hypothesis of the theorem fails: {part.text}")
            found.append((part, evidence))
        return found

    def failure(self, part: Part) -> str | None:
        """What is true instead of `part`, or None if it holds."""
        for case, outcome in self.trials(part):
            if outcome is None:
                raise Undecided(f"a numerical case was not settled: {part.text}")
            if not outcome:
                return _sentence(what_goes_wrong(part, case))
        fails = self.domain(part) & self.put(part.given) & ~self.put(part.formula)
        if _is_possible(fails):
            return self.worked_out(part, fails)
        return self.theorem_failure(part) if part.theorems else None

    def worked_out(self, part: Part, fails: Boolean) -> str:
        """What goes wrong at these numbers, and at values of the free symbols that meet `fails`."""
        witness = {} if fails is sp.true else prover.witness(fails)
        values = part.completed(self.values | (witness or {}), but={t})
        text = what_goes_wrong(part, values, brief=True)
        chosen = by_name({s: value for s, value in values.items() if s not in self.values})
        if text and chosen:
            text += f", with {settings(chosen, latex)}"
        elif chosen:
            text = f"it is false with {settings(chosen, latex)}"
        return _sentence(text)

    def theorem_failure(self, part: Part) -> str | None:
        pins = {symbol: value for symbol, value in self.values.items() if symbol in part.symbols}
        given = pins if self.given is sp.true else [self.given, pins]
        decision = decide(Claim((part,)), given)
        if decision.verdict == "undecided":
            raise Undecided(decision.evidence.removesuffix("."))
        if decision.verdict == "confirmed":
            return None
        return decision.certificate or decision.evidence


def _sentence(text: str) -> str:
    return f"{text or 'it is false at these values'}."


def _are_admitted(values: Values) -> bool:
    return all(is_real_number(v) and prover.admits(s, v) for s, v in values.items())


def _is_possible(formula: Boolean) -> bool:
    if formula in (sp.true, sp.false):
        return bool(formula)
    return prover.satisfiable(formula)


def _put(formula: Boolean, values: Values) -> Boolean:
    """`formula` with the values put in. A comparison is false where a side is undefined."""
    if isinstance(formula, Relational):
        if formula.free_symbols <= values.keys():
            return sp.S(bool(prover.holds_at(formula, values)))
        gap = (formula.lhs - formula.rhs).xreplace(values)
        return sp.false if gap.has(*UNDEFINED) else formula.func(gap, 0, evaluate=False)
    if isinstance(formula, ForAll):
        variables, body = formula.args
        return ForAll(variables, _put(body, values))
    if not formula.args:
        return formula
    return formula.func(*(_put(part, values) for part in formula.args))


def _with_definitions(given: Boolean, known: Values) -> Values:
    """The known values, and those that the equations in `given` then leave no choice about."""
    values = dict(known)
    while _are_admitted(values):
        rest = _put(given, values)
        equations = [part for part in sp.And.make_args(rest) if isinstance(part, sp.Eq)]
        gaps = [numerator(equation.lhs - equation.rhs) for equation in sp.ordered(equations)]
        found = _only_solution(gaps, rest)
        if not found:
            break
        values |= found
    return values


def _only_solution(gaps: list[sp.Expr], rest: Boolean) -> Values:
    """Values for one or two symbols, if `rest` allows just one solution of their equations."""
    for gap in sorted(gaps, key=lambda gap: len(gap.free_symbols)):
        unknowns = gap.free_symbols
        system = tuple(other for other in gaps if other.free_symbols <= unknowns)
        if not 0 < len(unknowns) <= min(2, len(system)):
            continue
        solutions = [dict(solution) for solution in _solutions(system)]
        if len(solutions) > 1:
            solutions = [s for s in solutions if _are_admitted(s) and _put(rest, s) is not sp.false]
        if len(solutions) == 1:
            return solutions[0]
    return {}


@lru_cache(maxsize=64)  # the claims of one section share their definitions
def _solutions(system: tuple[sp.Expr, ...]) -> tuple[tuple[tuple[sp.Symbol, sp.Expr], ...], ...]:
    """All solutions, if the equations are at most quadratic and have finitely many; or none."""
    unknowns = list(sp.ordered(sp.Tuple(*system).free_symbols))
    if not all(gap.is_polynomial(*unknowns) for gap in system):
        return ()
    degrees = [sp.total_degree(gap, *unknowns) for gap in system]
    if max(degrees) > 2 or degrees.count(2) > 1:
        return ()
    plain = {
        symbol: sp.Dummy(symbol.name) for symbol in unknowns
    }  # `solve` would drop a value of wrong sign
    equations = [gap.xreplace(plain) for gap in system]
    found = sp.solve(equations, list(plain.values()), dict=True, simplify=False, check=False)
    if any(len(solution) < len(unknowns) for solution in found):
        return ()
    return tuple(tuple((s, solution[plain[s]]) for s in unknowns) for solution in found)
