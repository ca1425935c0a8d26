"""Certificates that an equilibrium bifurcates as a parameter passes a value, or that none does."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import sympy as sp
from flint import arb, arb_mat
from sympy.logic.boolalg import Boolean

from ..algebra.balls import enclose, precision
from ..algebra.expressions import determinant, exact
from ..algebra.polynomials import factor, vanishes
from ..algebra.typeset import math
from ..bifurcation.diagram import vary
from ..equilibria.newton import refine
from ..equilibria.nonlinear import lyapunov_coefficient
from ..model.model import UNDEFINED, Model
from ..solver.domain import declared, is_partial, rounds_to
from ..solver.prover import Undecided, implies
from .interior import Formulas, factors, formulas, roots, solved
from .quadrant import Quadrant

KINDS = {"fold": "fold", "transcritical": "transcritical bifurcation", "hopf": "Hopf bifurcation"}
DIGITS, BITS = 30, 256  # of the box about a bifurcation that has no formula, and to work with
REACH = 30  # times a printed value, within which the true one is looked for
MARGIN = sp.Rational(1, 10**12)  # the relative error of a value from `vary`, and ample room
_MU = sp.Symbol("varied_", real=True)
_POSITIVE, _SIGN = "the determinant", "a positive multiple of the first Lyapunov coefficient"
_vary = lru_cache(maxsize=4)(vary)
_WORDS = {
    "hopf": "the trace is zero",
    "fold": "the determinant is zero",
    "transcritical": "a rate splits into two factors that are both zero",
}


def _slopes(family: Model, *equations: sp.Expr) -> sp.Expr:
    """The Jacobian determinant of two equations by the species; of three, by the parameter too."""
    if len(equations) == 2:
        return determinant(sp.Matrix(equations).jacobian(family.species))
    f, g, h = equations
    cycle = [(f, g, h), (g, h, f), (h, f, g)]
    return sp.Add(*(one.diff(_MU) * _slopes(family, *others) for one, *others in cycle))


@lru_cache(maxsize=16)
def _systems(family: Model, kind: str) -> list[tuple[sp.Tuple, dict[str, sp.Expr]]]:
    """Each way to have the bifurcation: three equations, and by name what must not be zero."""
    (f, g), det, trace = family.rates, determinant(family.jacobian), family.jacobian.trace()
    if kind == "hopf":
        speed, size = (
            _slopes(family, f, g, trace) / det,
            lyapunov_coefficient(family, family.species),
        )
        return [(sp.Tuple(f, g, trace), {_POSITIVE: det, "the trace's slope": speed, _SIGN: size})]
    splits = [
        (other, one, factor(rate / one))
        for rate, other in ((f, g), (g, f))
        for one in factors(rate)
        if one.has(*family.species)
    ]
    systems = []
    for three in [(f, g, det)] if kind == "fold" else splits:
        tests = {"the three equations' Jacobian determinant": _slopes(family, *three)}
        if kind == "transcritical":
            tests["that of one branch"] = _slopes(family, three[0], three[1])
            tests["that of the other"] = _slopes(family, three[0], three[2])
        systems.append((sp.Tuple(*three), tests | {"the trace": trace}))
    return systems


@dataclass(frozen=True)
class Crossing:
    """The statement that `model` has a bifurcation of a `kind` where `parameter` is `printed`."""

    model: Model
    parameter: sp.Symbol
    printed: sp.Expr
    kind: str
    generic: bool = True  # if not, a Hopf point's Lyapunov coefficient may be zero

    def family(self, q: Quadrant, value: sp.Expr = _MU) -> Model:
        names = dict(zip(self.model.species, q.model.species)) | {self.parameter: _MU}
        rates = q.put(exact(sp.Tuple(*self.model.rates)).xreplace(names))
        return Model(q.model.species, rates.xreplace({_MU: value}))

    def admits(self, q: Quadrant, value: sp.Expr) -> Boolean:
        """The value has the parameter's sign, and satisfies the model's restrictions."""
        rules = sp.And(self.model.restrictions, *declared(self.parameter))
        signed = value > 0 if q.put(self.parameter).is_positive else sp.true
        return signed & q.put(exact(rules).xreplace({self.parameter: _MU})).xreplace({_MU: value})

    def places(self, q: Quadrant, value: sp.Expr) -> Iterator[Formulas]:
        """Guesses at the equilibria, each with the parameter's value."""
        for point in filter(None, dict.fromkeys([q.point, *formulas(self.family(q, value))])):
            yield dict(zip(q.model.species, point)) | {_MU: value}

    def prove(self, q: Quadrant) -> str:
        if found := self._at(q, q.put(exact(self.printed))):
            return found
        proved = self.true_values(q) if self.printed.has(sp.Float) else []
        for low, high, found in proved:
            if all(q.always(rounds_to(end, q.put(self.printed))) for end in (low, high)):
                return found
        reason = f"no equilibrium was shown to meet all conditions of a {KINDS[self.kind]}"
        others = dict.fromkeys(f"{float(low):.7g}" for low, _, _ in proved if low.is_number)
        elsewhere = f" there, but one does at {', '.join(others)}" if others else ""
        raise Undecided(reason + elsewhere)

    def _at(self, q: Quadrant, value: sp.Expr) -> str:
        """The certificate at an exact value, or ""."""
        family = self.family(q)
        for there, (equations, tests) in product(
            self.places(q, value), _systems(family, self.kind)
        ):
            if not q.is_smooth_at(equations + family.rates, there):
                continue
            feasible = sp.And(*(there[s] >= 0 for s in family.species), self.admits(q, value))
            if all(map(q.is_zero, equations.xreplace(there))) and q.always(feasible):
                sizes = {
                    n: t.xreplace(there) for n, t in tests.items() if self.generic or n != _SIGN
                }
                if all(q.has_sign(s, sp.Gt if n == _POSITIVE else sp.Ne) for n, s in sizes.items()):
                    return self._words(there, {name: factor(size) for name, size in sizes.items()})
        return ""

    def _words(self, there: Formulas, sizes: dict[str, sp.Expr]) -> str:
        *point, value = there.values()
        listed = "; ".join(f"{name} is {math(size)}" for name, size in sizes.items())
        where = f"With {math(self.parameter)} at {math(value)}, {math(tuple(point))} is at rest"
        return f"{where} and {_WORDS[self.kind]}. There, {listed}. None of these is zero."

    def true_values(self, q: Quadrant) -> list[tuple[sp.Expr, sp.Expr, str]]:
        """Proved bifurcations of this kind: bounds on the value, and the certificate."""
        family, zeros, found = self.family(q), [], []
        for there in self.places(q, _MU):  # at a fold, a root in the formula is zero
            radicands = [root.args[0] for root in sp.Tuple(*there.values()).find(is_partial)]
            zeros += [*sp.ordered(radicands), self._test(family).xreplace(there)]
        for value in dict.fromkeys(factor(root) for zero in zeros for root in roots(zero, _MU)):
            value = sp.expand(sp.radsimp(value)) if value.is_number else value
            if proof := self._at(q, value):
                found.append((value, value, proof))
        for rough, (equations, tests) in product(self._seen(q)[0], _systems(family, self.kind)):
            with suppress(ArithmeticError), precision(BITS):
                box = _enclosure(equations, dict(zip((*family.species, _MU), rough)))
                balls = {name: enclose(test, box) for name, test in tests.items()}
                if not all(b > 0 or (b < 0 and name != _POSITIVE) for name, b in balls.items()):
                    continue
                feasible = all(box[s] >= 0 for s in family.species)
                ends = [
                    sp.Rational(str(end.fmpq())) for end in (box[_MU].lower(), box[_MU].upper())
                ]
                shown = [{key: sp.Float(float(b), 7) for key, b in d.items()} for d in (box, balls)]
                if not (feasible and all(q.always(self.admits(q, end)) for end in ends)):
                    continue
                proof = f"{self._words(*shown)} Newton's method on intervals encloses the point."
                found.append((ends[0], ends[1], proof))
        return found

    def _seen(self, q: Quadrant) -> tuple[list[tuple[float, ...]], bool]:
        """The species and the value at each such bifurcation that `vary` sees, and whether it has
        seen all. It sees none if other parameters have no values."""
        printed = q.put(exact(self.printed))
        if self.family(q).parameters != (_MU,) or not printed.is_number:
            return [], False
        high = REACH * (abs(float(printed)) or 1)
        diagram = _vary(self.family(q), _MU.name, 0 if printed > 0 else -high, high)
        alike = (b for b in diagram.bifurcations if b.kind == self.kind and min(b.point) >= 0)
        return [(*b.point, b.value) for b in alike], diagram.complete

    def disprove(self, q: Quadrant) -> str:
        """No feasible equilibrium has one, at any value that the printed one may stand for."""
        meant, family = rounds_to(_MU, q.put(self.printed)), self.family(q)
        seen, complete = self._seen(q)
        values = [sp.Rational(value) for *_, value in seen]
        near = sp.Or(*((_MU - value) ** 2 <= (MARGIN * value) ** 2 for value in values))
        if seen and not complete:  # Z3 knows too little of such rates to tell two values apart
            raise Undecided("the bifurcations come from a numerical search, which may miss some")
        if not (complete and q.always(~meant, near)):
            # Branches cross only where the equations of a fold hold, and are singular.
            ((equations, tests),) = _systems(family, "hopf" if self.kind == "hopf" else "fold")
            test = factor(next(iter(tests.values())))
            needed = {"hopf": sp.Gt, "fold": sp.Ne, "transcritical": sp.Eq}[self.kind]
            met = [sp.Eq(factor(e), 0, evaluate=False) for e in equations]
            there = sp.And(*met, needed(test, 0, evaluate=False), self.admits(q, _MU), meant)
            there = there.xreplace(dict(zip(family.species, (q.x, q.y))))
            if not implies(solved(q.given & there, [_MU])[0], sp.false):
                raise Undecided(f"a {KINDS[self.kind]} at that value was not ruled out")
        return f"No feasible equilibrium has a generic {KINDS[self.kind]} at that value."

    def guesses(self, q: Quadrant) -> Iterator[Boolean]:
        """For each equilibrium with a formula, when it is feasible and its test is zero."""
        value, family = q.put(exact(self.printed)), self.family(q)
        for there in self.places(q, value):
            *point, _ = there.values()
            zero = sp.Eq(factor(self._test(family).xreplace(there)), 0)
            yield sp.And(zero, self.admits(q, value), *(c > 0 for c in point if c != 0))

    def _test(self, family: Model) -> sp.Expr:
        return family.jacobian.trace() if self.kind == "hopf" else determinant(family.jacobian)


def _enclosure(equations: sp.Tuple, rough: dict[sp.Symbol, float]) -> dict[sp.Symbol, arb]:
    """A box that holds one zero of `equations`. A species that is absent stays exactly so."""
    absent = {s: sp.S.Zero for s, value in rough.items() if value == 0 and s != _MU}
    left = [e for e in equations.xreplace(absent) if not vanishes(e)]
    unknowns = [s for s in rough if s not in absent]
    if len(left) != len(unknowns) or sp.Tuple(*left).has(*UNDEFINED):
        raise ArithmeticError("the equations do not fix a point")
    center = dict(zip(unknowns, refine(left, unknowns, [rough[s] for s in unknowns], 2 * DIGITS)))
    radius = arb(10) ** -DIGITS
    box = {s: enclose(value, {}) + arb(0, radius) for s, value in center.items()}
    slopes = arb_mat([[enclose(e.diff(s), box) for s in unknowns] for e in left])
    steps = slopes.solve(arb_mat([[enclose(e, center)] for e in left]))
    if not all(2 * abs(step) < radius for step in steps.entries()):
        raise ArithmeticError("Newton's step leaves the box")
    return {s: box.get(s, arb(0)) for s in rough}
