"""A model on the positive quadrant, under hypotheses: what every certificate is checked against."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, wraps
from itertools import combinations, product
from typing import Any

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import denominators, exact, numerator
from ..algebra.polynomials import Ring, factor, vanishes
from ..algebra.typeset import math
from ..model.model import UNDEFINED, Model, substitute
from ..solver import prover
from ..solver.domain import guarded
from ..solver.prover import Undecided, nonzero
from ..solver.samples import seen
from .certificate import Certificate
from .interior import Formulas, at_the_equilibrium, solved, stand_ins

# The terms of a polynomial whose sign Z3 is asked for. Its steps on a larger one can take minutes,
# and sooner so if the hypotheses hold an equation.
MOST_TERMS = 60
MOST_TERMS_ON_A_CURVE = 20
NEAR = sp.Rational(1, 10**10)  # the relative distance within which a symbol stands for a number
_ANALYTIC = (sp.exp, sp.sin, sp.cos, sp.tanh, sp.atan)  # on the whole real line
# Returns a certificate, which may be a plain text if it has one step. Or else raises Undecided.
Search = Callable[["Quadrant"], Certificate | str]


def smoothness(expr: sp.Basic, vanishing: Sequence[sp.Symbol] = ()) -> list[Boolean]:
    """Conditions under which `expr` is analytic near a point, but for any positive powers of the
    `vanishing` symbols, which are only continuous at zero."""
    if expr.has(*UNDEFINED):
        return [sp.false]
    conditions = [nonzero(divisor) for divisor in denominators(expr) if not divisor.is_positive]
    for term in sp.ordered(expr.atoms(sp.Pow, sp.Function, sp.Min, sp.Max)):
        inside = term.args[0]
        if isinstance(term, sp.log):
            conditions.append(inside > 0)
        elif term.is_Pow and not term.exp.is_Integer:  # SymPy's slope of x^n divides by x
            conditions.append((inside > 0) | _vanishing_power(term, vanishing))
        elif isinstance(term, sp.Abs):
            conditions.append(nonzero(inside))
        elif isinstance(term, sp.Min | sp.Max):
            conditions += [nonzero(one - other) for one, other in combinations(term.args, 2)]
        elif not isinstance(term, (sp.Pow, *_ANALYTIC)):
            conditions.append(sp.false)
    return conditions


def _vanishing_power(power: sp.Pow, vanishing: Sequence[sp.Symbol]) -> Boolean:
    """That `power` is a positive power of a positive multiple of one of the symbols."""
    scale, symbol = power.base.as_independent(*vanishing, as_Add=False)
    if symbol not in vanishing:
        return sp.false
    return (scale > 0) & (power.exp > 0)


def lemma(search: Search) -> Callable[["Quadrant"], Certificate]:
    """Make a search that does not speak of the point only once, and not again in `where`."""

    @wraps(search)
    def remembered(q: "Quadrant") -> Certificate:
        if search not in q.known:
            try:
                q.known[search] = Certificate.of(search(q))
            except Undecided as reason:
                q.known[search] = reason
        outcome = q.known[search]
        if isinstance(outcome, Undecided):
            raise outcome
        return outcome

    return remembered


def follows_sign(given: Boolean, expr: sp.Expr, compare: type) -> bool:
    """Whether `expr` is proved to compare so with zero.

    The signs of the coefficients may show it, however many there are. Or else Z3 does.
    """
    ring = Ring(expr)
    top, bottom = ring.quotient(expr)
    above, below = ({c > 0 for c in part.coeffs()} for part in (top, bottom))
    if len(above) == len(below) == 1 and all(s.is_positive for s in ring.symbols):
        return bool(compare(1 if above == below else -1, 0))
    most_terms = MOST_TERMS_ON_A_CURVE if given.has(sp.Eq) else MOST_TERMS
    if len(top) > most_terms:
        return False
    return prover.implies(given, compare(factor(expr), 0, evaluate=False))


def _with_named_exponents(model: Model) -> tuple[sp.Tuple, Formulas]:
    """The rates with a symbol for an exponent such as 3/5, whose roots would stall Z3. They are
    taken as typed, since SymPy splits (x/2)^(3/5) and so hides the level 2."""
    names: dict[sp.Expr, sp.Symbol] = {}

    def build(function: Any, *args: sp.Expr) -> sp.Expr:
        *first, last = map(exact, args)
        if function is sp.Pow and last.is_Rational and last > 0 and last.q > 2:
            name = f"theta_{len(names) + 1}" if names else "theta"
            last = names.setdefault(last, sp.Dummy(name, positive=True))
        return function(*first, last)

    rates = sp.Tuple(
        *(substitute(rate, {}, build) for rate in model.typed_with_roots or model.rates)
    )
    numbers = {symbol: number for number, symbol in names.items()}
    gaps = (new.xreplace(numbers) - exact(old) for new, old in zip(rates, model.rates))
    if numbers and all(map(vanishes, gaps)):
        return rates, numbers
    return sp.Tuple(*model.rates), {}


def _is_near(symbol: sp.Symbol, number: sp.Expr) -> Boolean:
    return (symbol - number) ** 2 < (NEAR * number) ** 2


def _found_positive(given: Boolean) -> Formulas:
    """A positive twin for each symbol that only the hypotheses make so. SymPy must be told."""
    twins = {}
    for symbol in given.free_symbols:
        unsigned = symbol.is_positive is None and not (symbol.is_integer or symbol.is_Dummy)
        if unsigned and prover.implies(given, symbol > 0):
            twins[symbol] = sp.Symbol(symbol.name, positive=True)
    return twins


class Quadrant:
    """The system x' = f, y' = g for x, y ≥ 0, at all parameters that satisfy `given` and the
    model's restrictions. There is none without values that do: anything would be proved of it.

    Equations among the hypotheses are solved and substituted, so that what they make zero is seen
    to be zero. The prover passes over values at which a formula is undefined, so whatever a
    certificate divides by must be put to `is_smooth`.
    """

    def __init__(
        self,
        model: Model,
        given: Boolean = sp.true,
        point: Sequence[sp.Expr] = (),
        effort: int = prover.BRIEF,
    ) -> None:
        self.effort = effort
        self.known: dict[Search, Certificate | Undecided] = {}  # the outcomes of lemmas
        self.notes: list[str] = []  # what a certificate must say of the symbols here
        self.numbers: Formulas = {}  # symbols that stand for unwieldy numbers

        x, y = (sp.Symbol(s.name, real=True) for s in model.species)
        terms, naming = self._name_numbers(model, point)
        terms = terms.xreplace(dict(zip(model.species, (x, y))))
        given = guarded(exact(sp.And(given, model.restrictions))) & naming
        self._signed = _found_positive(given)
        self.given, self._values = solved(given.xreplace(self._signed), point)
        if not prover.satisfiable(self.given, effort):
            raise Undecided("no values satisfy the hypotheses")
        if self._values and set(point) & given.free_symbols:
            self.notes.append(at_the_equilibrium(self._values))

        terms = self.put(terms)
        self.model = Model((x, y), terms[:2])
        self.point = tuple(terms[2:])
        self.x, self.y = (sp.Symbol(s.name, nonnegative=True) for s in model.species)
        self.f, self.g = terms[:2].xreplace({x: self.x, y: self.y})
        self.inside = (self.x > 0) & (self.y > 0)

    def _name_numbers(self, model: Model, point: Sequence[sp.Expr]) -> tuple[sp.Tuple, Boolean]:
        """The rates and the point with symbols for their unwieldy numbers, and what is known of
        those symbols. Z3 and SymPy are both far quicker so."""
        rates, exponents = _with_named_exponents(model)
        terms = exact(sp.Tuple(*rates, *point))
        facts = []
        for symbol, exponent in exponents.items():
            self.numbers[symbol] = exponent
            self.notes.append(f"Here {math(symbol)} is {math(exponent)}.")
            facts.append(_is_near(symbol, exponent))
        for root in sp.ordered(terms.atoms(sp.CRootOf)):
            symbol = sp.Dummy("zeta", real=True)
            near = root.evalf(15)
            equation = sp.Eq(root.poly.as_expr(symbol), 0)
            self.numbers[symbol] = root
            self.notes.append(f"Here {math(symbol)} ≈ {near:.6g} solves {math(equation)}.")
            facts += [equation, _is_near(symbol, exact(near))]
            terms = terms.xreplace({root: symbol})
        return terms, sp.And(*facts)

    def notes_beyond(self, wider: "Quadrant") -> list[str]:
        """The notes that were added by narrowing `wider` to this one."""
        return self.notes[len(wider.notes) :]

    def certify(self, search: Search) -> Certificate:
        """What `search` finds here, followed by the meaning of any symbols of our own."""
        return Certificate.of(search(self), *self.notes)

    def put(self, formula: Any) -> Any:
        """A formula of the caller's, in the symbols that are left here."""
        return formula.xreplace(self._signed).xreplace(self._values)

    @property
    def keeps_parameters(self) -> bool:
        """Whether no symbol was solved for, and none stands for a number."""
        return not (self._values or self.numbers)

    def back(self, formula: Any) -> Any:
        """A formula in these symbols, in the caller's."""
        return formula.xreplace({new: old for old, new in self._signed.items()})

    def where(self, hypothesis: Boolean, point: Sequence[sp.Expr] | None = None) -> "Quadrant":
        """The same system under one more hypothesis, and perhaps about another point."""
        point = self.point if point is None else point
        narrower = Quadrant(self.model, self.given & hypothesis, point, self.effort)
        narrower.notes = self.notes + narrower.notes
        narrower.numbers = self.numbers | narrower.numbers
        narrower.known = {s: c for s, c in self.known.items() if isinstance(c, Certificate)}
        return narrower

    def always(self, formula: Boolean, region: Boolean = sp.true) -> bool:
        """Whether `formula` is proved for all parameters, at all points of `region`.

        Its alternatives are taken singly, or a pole of one would rule out points of another.
        """
        choices = (sp.ordered(sp.Or.make_args(part)) for part in sp.And.make_args(region))
        cases = (sp.And(self.given, *case) for case in product(*choices))
        return formula is sp.true or all(prover.implies(case, formula) for case in cases)

    def holds(self, formula: Boolean, region: Boolean = sp.true) -> bool:
        """`always`, for a guess that is often wrong: samples are tried before Z3."""
        return not self.fails(formula, region) and self.always(formula, region)

    def has_sign(self, expr: sp.Expr, compare: type, region: Boolean = sp.true) -> bool:
        """Whether `expr` is proved to compare so with zero, where both species are positive."""
        if expr.is_number:
            return self.always(compare(expr, 0, evaluate=False), region)
        if self.fails(compare(expr, 0, evaluate=False), region):
            return False
        given = (self.given & region).xreplace(self.present)
        return follows_sign(given, expr.xreplace(self.present), compare)

    def sign(self, expr: sp.Expr) -> int:
        """1 or −1, if `expr` is proved to have that sign where both species are positive; or 0."""
        if self.has_sign(expr, sp.Gt):
            return 1
        return -1 if self.has_sign(expr, sp.Lt) else 0

    def fails(self, formula: Boolean, region: Boolean = sp.true) -> bool:
        """Whether a sample denies it. That dismisses most wrong candidates before any algebra."""
        denied = formula.negated if formula.is_Relational else sp.to_nnf(~formula, simplify=False)
        if any(s.is_positive is False for s in (self.given & denied).free_symbols):
            return False  # the samples are positive
        return bool(np.any(seen(self.given) & seen(region) & seen(denied)))

    def is_smooth(self, expr: sp.Basic, region: Boolean = sp.true) -> bool:
        """Whether `expr` is analytic at all points of `region`, for all parameters."""
        return all(self.always(condition, region) for condition in smoothness(expr))

    def is_continuous(self, expr: sp.Basic, region: Boolean = sp.true) -> bool:
        """The same, but that `expr` may hold positive powers of the species, such as √x."""
        return all(self.always(c, region) for c in smoothness(expr, (self.x, self.y)))

    def sides(self) -> list[tuple[sp.Symbol, sp.Expr, sp.Symbol, sp.Expr]]:
        """(x, f, y, g), and the same with the species exchanged."""
        return [(self.x, self.f, self.y, self.g), (self.y, self.g, self.x, self.f)]

    def terms(self, expr: sp.Expr) -> list[sp.Expr]:
        """`expr` multiplied out, with denominators and responses such as 1 − e⁻ˣ kept whole."""
        if expr.is_Mul:
            return [sp.Mul(*chosen) for chosen in product(*map(self.terms, expr.args))]
        response = all(term.is_number or term.has(sp.exp) for term in expr.args)
        if expr.is_Add and expr.has(self.x, self.y) and not response:
            return [term for part in expr.args for term in self.terms(part)]
        return [expr]

    def bound(self, expr: sp.Expr, compare: type, fits: Callable[[sp.Expr], bool]) -> Any:
        """The terms of a bound that `expr` compares so with, each of which `fits`; or None."""

        def simpler(term: sp.Expr) -> Iterator[sp.Expr]:
            yield sp.S.Zero
            yield from stand_ins(term)[1:]
            yield from (term * d / s for d in denominators(term) if d.is_Add for s in d.args)

        found = []
        for term in self.terms(expr):
            if fits(term):
                found.append(term)
            else:
                proved = (s for s in simpler(term) if fits(s) and self.has_sign(term - s, compare))
                found.append(next(proved, None))
        return None if None in found else found

    def per_head(self, rate: sp.Expr, x: sp.Symbol, region: Boolean = sp.true) -> Any:
        """The value of `rate`/x on the axis x = 0, if it is continuous on `region`; or None."""
        absent = {x: sp.S.Zero}
        if self.is_smooth(rate, region) and vanishes(rate.xreplace(absent)):
            return factor(rate.diff(x).xreplace(absent))
        terms = self.terms(rate)
        if len(terms) > 1:
            values = [self.per_head(term, x, region) for term in terms]
            return None if None in values else factor(sp.Add(*values))
        ratio = sp.powsimp(rate / x, combine="exp")
        if not self.is_continuous(ratio, region):
            return None
        powers = [power for power in ratio.atoms(sp.Pow) if power.base == x]  # all are positive
        return ratio.xreplace(dict.fromkeys([*powers, x], sp.S.Zero))

    def least_per_head(self, rate: sp.Expr, x: sp.Symbol, region: Boolean = sp.true) -> Any:
        """The same for a lower bound on `rate`."""
        if (value := self.per_head(rate, x, region)) is not None:
            return value
        floor = self.bound(rate, sp.Ge, lambda term: self.per_head(term, x, region) is not None)
        if floor is None:
            return None
        return factor(sp.Add(*(self.per_head(term, x, region) for term in floor)))

    @cached_property
    def present(self) -> Formulas:
        """A positive symbol for each species."""
        return {s: sp.Symbol(s.name, positive=True) for s in (self.x, self.y)}

    @cached_property
    def matrix(self) -> sp.ImmutableMatrix:
        """The Jacobian at the point, which must have passed `require_rest`."""
        return self.model.jacobian.xreplace(self.model.place(self.point)).applyfunc(factor)

    @cached_property
    def at_point(self) -> Boolean:
        """(x, y) is the point."""
        return sp.And(*(sp.Eq(s, p, evaluate=False) for s, p in zip((self.x, self.y), self.point)))

    @cached_property
    def points_inward(self) -> bool:
        """Whether the rate of an absent species is never negative, where it is defined."""
        on_axes = (rate.xreplace({x: sp.S.Zero}) for x, rate, _, _ in self.sides())
        return all(rate.has(*UNDEFINED) or self.always(rate >= 0) for rate in on_axes)

    def require_smooth(self) -> None:
        if not self.is_smooth(sp.Tuple(self.f, self.g), self.inside):
            raise Undecided("the rates were not shown to be smooth for positive populations")

    def _stays_positive(self, rate: sp.Expr, x: sp.Symbol, region: Boolean = sp.true) -> bool:
        if self.is_smooth(rate, region) and self.always(rate.xreplace({x: sp.S.Zero}) >= 0, region):
            return True
        return self.least_per_head(rate, x, region) is not None

    def require_invariant(self) -> None:
        """Require that a positive solution stays positive for as long as it stays bounded.

        If x' ≥ −Lx on each bounded set, then x stays positive. The same is then needed of y only
        where x is not small.
        """
        self.require_smooth()
        stays = self._stays_positive
        if not any(stays(f, x) and stays(g, y, x > 0) for x, f, y, g in self.sides()):
            raise Undecided("the populations were not shown to stay positive")

    def require_rest(self) -> None:
        """Require that the rates are smooth at the point, and zero."""
        there = dict(zip(self.model.species, self.point))
        if not self.is_smooth_at(sp.Tuple(*self.model.rates), there):
            raise Undecided(f"the rates were not shown to be smooth at {math(self.point)}")
        if not all(self.is_zero(rate.xreplace(there)) for rate in self.model.rates):
            raise Undecided(f"{math(self.point)} was not shown to be an equilibrium")

    def is_smooth_at(self, expr: sp.Basic, there: Formulas) -> bool:
        """Whether the formulas `there` are real, and `expr` is analytic at them."""
        if not self.is_smooth(sp.Tuple(*there.values())) or expr.xreplace(there).has(*UNDEFINED):
            return False
        return all(self.always(c.xreplace(there)) for c in smoothness(expr))

    def is_zero(self, expr: sp.Expr) -> bool:
        """Whether `expr` is proved to be zero throughout."""
        return vanishes(expr) or self.always(sp.Eq(numerator(expr), 0, evaluate=False))
