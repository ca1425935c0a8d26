"""Certificates that an equilibrium bifurcates as a parameter passes a value, or that none does."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import sympy as sp
from flint import arb
from sympy.logic.boolalg import Boolean

from ..algebra.balls import enclose, precision
from ..algebra.expressions import determinant, exact
from ..algebra.polynomials import factor, vanishes
from ..algebra.typeset import math
from ..bifurcation.diagram import vary
from ..bifurcation.meetings import Bifurcation
from ..equilibria.nonlinear import center_reason
from ..model.model import UNDEFINED, Model
from ..second_opinion.checks import check_formula
from ..solver.domain import declared, is_partial, rounds_to
from ..solver.prover import Undecided, implies
from .bifurcation_kinds import KINDS, MU, Kind, Sign, System, necessary, systems
from .enclosure import BITS, enclosed_root
from .interior import Formulas, formulas, roots, solved
from .quadrant import Quadrant

SHOWN_DIGITS = 7  # more than papers print
REACH = 30  # times a printed value, within which the true one is looked for
MARGIN = sp.Rational(1, 10**12)  # the relative error of a value from `vary`, and ample room
_vary = lru_cache(maxsize=4)(vary)  # a proof, a disproof and a correction share one diagram


class Proved(NamedTuple):
    """A bifurcation whose value lies between `low` and `high`."""

    low: sp.Expr
    high: sp.Expr
    certificate: str


@dataclass(frozen=True)
class Crossing:
    """The statement that `model` has a bifurcation of a `kind` where `parameter` is `printed`."""

    model: Model
    parameter: sp.Symbol
    printed: sp.Expr
    kind: str
    generic: bool = True  # if not, the eigenvalues cross at a Hopf point, and no cycle need be born

    @property
    def _kind(self) -> Kind:
        return KINDS[self.kind]

    def family(self, q: Quadrant, value: sp.Expr = MU) -> Model:
        """The model in the symbols of `q`, with `value` for the parameter."""
        names = dict(zip(self.model.species, q.model.species)) | {self.parameter: MU}
        rates = q.put(exact(sp.Tuple(*self.model.rates)).xreplace(names))
        return Model(q.model.species, rates.xreplace({MU: value}))

    def admits(self, q: Quadrant, value: sp.Expr) -> Boolean:
        """The value has the parameter's sign, and satisfies the model's restrictions."""
        rules = sp.And(self.model.restrictions, *declared(self.parameter))
        varied = q.put(self.parameter)  # a number, if the hypotheses give it a baseline value
        signed = value > 0 if varied.is_Symbol and varied.is_positive else sp.true
        return signed & q.put(exact(rules).xreplace({self.parameter: MU})).xreplace({MU: value})

    def places(self, q: Quadrant, value: sp.Expr) -> Iterator[Formulas]:
        """Guesses at the equilibria, each with the parameter's value."""
        for point in filter(None, dict.fromkeys([q.point, *formulas(self.family(q, value))])):
            if all(number.is_extended_real is not False for number in (*point, value)):
                yield dict(zip(q.model.species, point)) | {MU: value}

    def _value(self, q: Quadrant) -> sp.Expr:
        return q.put(exact(self.printed))

    def _systems(self, q: Quadrant) -> tuple[System, ...]:
        return systems(self.family(q), self.kind, self.generic)

    def prove(self, q: Quadrant) -> str:
        """Some feasible equilibrium has one, at a value that the printed one may stand for."""
        if found := self._at(q, self._value(q)):
            return found
        self._require_alone(q)
        proved = self.true_values(q) if self.printed.has(sp.Float) else []
        for low, high, found in proved:
            if all(q.always(rounds_to(end, q.put(self.printed))) for end in (low, high)):
                return found
        reason = f"no equilibrium was shown to meet all conditions of a {self._kind.words}"
        numbers = (float(other.low) for other in proved if other.low.is_number)
        if others := dict.fromkeys(f"{number:.{SHOWN_DIGITS}g}" for number in numbers):
            reason += f" there, but one does at {', '.join(others)}"
        raise Undecided(reason)

    def _at(self, q: Quadrant, value: sp.Expr) -> str:
        """The certificate at an exact value, or ""."""
        found = (self._at_place(q, there) for there in self.places(q, value))
        return next(filter(None, found), "")

    def _at_place(self, q: Quadrant, there: Formulas) -> str:
        """The certificate at one equilibrium, or ""."""
        family = self.family(q)
        feasible = sp.And(*(there[s] >= 0 for s in family.species), self.admits(q, there[MU]))
        for system in self._systems(q):
            equations = system.equations + family.rates
            if not q.is_smooth_at(equations, there):
                continue
            if not all(map(q.is_zero, system.equations.xreplace(there))) or not q.always(feasible):
                continue
            signs = [s._replace(quantity=s.quantity.xreplace(there)) for s in system.signs]
            if all(q.has_sign(sign.quantity, sign.compare) for sign in signs):
                _double_check(equations.xreplace(there), signs, q.given)
                return self._words(system, there, [factor(sign.quantity) for sign in signs])
        return ""

    def _words(self, system: System, there: Formulas, sizes: Sequence[sp.Expr]) -> str:
        *point, value = there.values()
        where = f"With {math(self.parameter)} at {math(value)}, {math(tuple(point))} is at rest"
        listed = "; ".join(f"{s.name} is {math(size)}" for s, size in zip(system.signs, sizes))
        text = f"{where} and {system.meaning}. There, {listed}. None of these is zero."
        return f"{text} {system.conclusion}".strip()

    def true_values(self, q: Quadrant) -> list[Proved]:
        """Proved bifurcations of this kind: first those with a formula, then the enclosed ones."""
        found = []
        for value in self._candidates(q):
            if certificate := self._at(q, value):
                found.append(Proved(value, value, certificate))
        seen, _ = self._seen(q)
        for bifurcation, system in product(seen, self._systems(q)):
            with suppress(ArithmeticError):
                found.append(self._enclosed(q, bifurcation, system))
        return found

    def _candidates(self, q: Quadrant) -> Iterator[sp.Expr]:
        """Formulas for the parameter at which the test is zero, or a root is, as at a fold."""
        test = self._test(self.family(q))
        zeros = []
        for there in self.places(q, MU):
            radicands = [root.args[0] for root in sp.Tuple(*there.values()).find(is_partial)]
            zeros += [*sp.ordered(radicands), test.xreplace(there)]
        for value in dict.fromkeys(factor(root) for zero in zeros for root in roots(zero, MU)):
            yield sp.expand(sp.radsimp(value)) if value.is_number else value

    @precision(BITS)
    def _enclosed(self, q: Quadrant, rough: Bifurcation, system: System) -> Proved:
        """A proof on intervals near what `vary` saw. Raises ArithmeticError if there is none."""
        species = q.model.species
        box = _enclosure(system.equations, dict(zip(species, rough.point)) | {MU: rough.value})
        sizes = [enclose(sign.quantity, box) for sign in system.signs]
        for sign, size in zip(system.signs, sizes):
            side = (size > 0) - (size < 0)
            if side == 0 or not sign.compare(side, 0):
                raise ArithmeticError(f"{sign.name} was not shown to have its sign")
        low, high = (sp.Rational(str(end.fmpq())) for end in (box[MU].lower(), box[MU].upper()))
        feasible = all(box[s] >= 0 for s in species)
        if not feasible or not q.always(self.admits(q, low) & self.admits(q, high)):
            raise ArithmeticError("the point is not feasible, or the value not admissible")
        there = {symbol: _rounded(ball) for symbol, ball in box.items()}
        words = self._words(system, there, [_rounded(size) for size in sizes])
        return Proved(low, high, f"{words} Newton's method on intervals encloses the point.")

    def _seen(self, q: Quadrant) -> tuple[list[Bifurcation], bool]:
        """The bifurcations that `vary` sees and that may be of this kind, and whether it has seen
        all. It sees none if other parameters have no values."""
        printed = self._value(q)
        if self.family(q).parameters != (MU,) or not printed.is_number:
            return [], False
        high = REACH * (abs(float(printed)) or 1)
        diagram = _vary(self.family(q), MU.name, 0 if printed > 0 else -high, high)
        return list(filter(self._may_be, diagram.bifurcations)), diagram.complete

    def _may_be(self, seen: Bifurcation) -> bool:
        kind = self._kind
        if kind.direction and seen.direction == KINDS[kind.rival].direction:
            return False
        if seen.center and self.generic:
            return False
        fits = seen.kind == kind.base or (seen.double_zero and kind.base == "fold")
        return fits and min(seen.point) >= 0

    def disprove(self, q: Quadrant) -> str:
        """No feasible equilibrium has one, at any value that the printed one may stand for."""
        self._require_alone(q)
        meant = rounds_to(MU, q.put(self.printed))
        if q.always(~meant, self.admits(q, MU)):
            return (
                f"The declared sign of {math(self.parameter)}, or a restriction of the model, "
                "rules that value out."
            )
        seen, complete = self._seen(q)
        if seen and not complete:  # Z3 knows too little of such rates to tell two values apart
            raise Undecided("the bifurcations come from a numerical search, which may miss some")
        values = [sp.Rational(bifurcation.value) for bifurcation in seen]
        near = sp.Or(*((MU - value) ** 2 <= (MARGIN * value) ** 2 for value in values))
        others = self._others(q)
        if not (complete and q.always(~meant, near)):
            self._require_none(q, meant, [there for there, _ in others])
        words = f"feasible equilibrium has a generic {self._kind.words} at that value."
        opening = "No other" if others else "No"
        return " ".join([*(reason for _, reason in others), opening, words])

    def _require_alone(self, q: Quadrant) -> None:
        """Give up if the hypotheses make another parameter change with the one that varies."""
        others = sp.Tuple(*(p for p in self.model.parameters if p != self.parameter))
        shared = q.put(others).free_symbols & q.put(self.parameter).free_symbols
        if shared and not q.point:
            raise Undecided(
                f"an equation ties {math(self.parameter)} to another parameter. "
                "Put it into the model, or give that parameter a value"
            )

    def _others(self, q: Quadrant) -> list[tuple[Formulas, str]]:
        """Equilibria that meet the equations at the printed value but are something else."""
        found = []
        for there in self.places(q, self._value(q)):
            if reason := self._rival_at(q, there) or self._center_at(q, there):
                found.append((there, reason))
        return found

    def _rival_at(self, q: Quadrant, there: Formulas) -> str:
        rival = self._kind.rival
        certificate = rival and replace(self, kind=rival)._at_place(q, there)
        return certificate and f"{certificate} So it has a {KINDS[rival].words}."

    def _center_at(self, q: Quadrant, there: Formulas) -> str:
        if self._kind.base != "hopf" or not self.generic:
            return ""
        *point, value = there.values()
        if not replace(self, generic=False)._at_place(q, there):
            return ""
        reason = center_reason(self.family(q, value), point)
        return reason and f"{math(tuple(point))} is a center, and no limit cycle is born: {reason}."

    def _require_none(self, q: Quadrant, meant: Boolean, but: Sequence[Formulas]) -> None:
        """Require that no feasible point meets the necessary conditions, `but` for these."""
        family = self.family(q)
        equations, sign = necessary(family, self.kind)
        conditions = [sp.Eq(factor(equation), 0, evaluate=False) for equation in equations]
        has_sign = sign.compare(factor(sign.quantity), 0, evaluate=False)
        if self._kind.base == "fold":  # authors use that name for one with two zero eigenvalues too
            has_sign |= sp.Eq(factor(family.jacobian.trace()), 0, evaluate=False)
        conditions.append(has_sign)
        for there in but:
            conditions.append(sp.Or(*(sp.Ne(s, v, evaluate=False) for s, v in there.items())))
        met = sp.And(*conditions, self.admits(q, MU), meant)
        met = met.xreplace(dict(zip(q.model.species, (q.x, q.y))))
        if not implies(solved(q.given & met, [MU])[0], sp.false):
            raise Undecided(f"a {self._kind.words} at that value was not ruled out")

    def guesses(self, q: Quadrant) -> Iterator[Boolean]:
        """For each equilibrium with a formula, when it is feasible and its test is zero."""
        value = self._value(q)
        test = self._test(self.family(q))
        for there in self.places(q, value):
            *point, _ = there.values()
            zero = sp.Eq(factor(test.xreplace(there)), 0)
            guess = sp.And(zero, self.admits(q, value), *(c > 0 for c in point if c != 0))
            if self._kind.direction and zero is sp.true:
                guess &= self._direction(q, there)
            yield guess

    def _direction(self, q: Quadrant, there: Formulas) -> Boolean:
        """When the Lyapunov coefficient has the sign that this kind needs."""
        [system] = self._systems(q)
        sign = system.signs[-1]
        size = sign.quantity.xreplace(there)
        if size.has(*UNDEFINED):
            return sp.false
        unsigned = (term for term in sp.Mul.make_args(factor(size)) if not term.is_positive)
        return sign.compare(sp.Mul(*unsigned), 0)

    def _test(self, family: Model) -> sp.Expr:
        """What is zero at every bifurcation of this kind."""
        if self._kind.base == "hopf":
            return family.jacobian.trace()
        return determinant(family.jacobian)


def _double_check(equations: sp.Tuple, signs: Sequence[Sign], given: Boolean) -> None:
    """Withdraw a proof whose equations or signs fail at seeded values."""
    met = [sp.Eq(equation, 0, evaluate=False) for equation in equations]
    met += [sign.compare(sign.quantity, 0, evaluate=False) for sign in signs]
    if objection := check_formula(sp.And(*met), given):
        raise Undecided(str(objection))


def _rounded(ball: arb) -> sp.Float:
    return sp.Float(float(ball), SHOWN_DIGITS)


def _enclosure(equations: sp.Tuple, rough: dict[sp.Symbol, float]) -> dict[sp.Symbol, arb]:
    """A box that holds one zero of `equations`. A species that is absent stays exactly so."""
    absent = {s: sp.S.Zero for s, value in rough.items() if value == 0 and s != MU}
    left = [e for e in equations.xreplace(absent) if not vanishes(e)]
    unknowns = [s for s in rough if s not in absent]
    if len(left) != len(unknowns) or sp.Tuple(*left).has(*UNDEFINED):
        raise ArithmeticError("the equations do not fix a point")
    box = enclosed_root(left, {s: rough[s] for s in unknowns})
    return {s: box.get(s, arb(0)) for s in rough}
