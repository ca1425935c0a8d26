"""Claims that set what a paper printed against what the model gives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..engine.algebra.expressions import denominators, exact
from ..engine.algebra.polynomials import vanishes
from ..engine.algebra.typeset import math
from ..engine.model.model import UNDEFINED, Model
from ..engine.solver.domain import is_real, nonzero, rounds_to, zero
from ..engine.solver.prover import defined, exists, for_all
from .parts import Claim, ClaimError, Part
from .printed import ROUNDED, frozen, same, where_defined

t = sp.Symbol("t", nonnegative=True)


def holds(
    formula: Boolean, text: str = "", show: Mapping[str, Any] | None = None, about: Any = None
) -> Claim:
    """Claim an equation, an inequality or any combination of them, about real numbers.

    Parameters
    ----------
    formula : sympy.Boolean
        The statement, such as ``a > b`` or ``sp.Eq(a, b)``. A comparison is false where a root or
        logarithm in it is not real.
    text : str, optional
        The statement in words, to be shown in place of the formula.
    show : dict, optional
        Quantities to evaluate at a counterexample, by their labels.
    about : matrix, Model or formula, optional
        The derived thing that it speaks of, which ties a correction to its claim.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> a, b = sp.symbols("a b", positive=True)
    >>> pm.decide(pm.holds(a + b >= 2 * sp.sqrt(a * b))).verdict
    'confirmed'
    >>> pm.decide(pm.holds(a * b > 2, show={"the product": a * b})).evidence
    'the product is $1$. Values: $a = 1$, $b = 1$.'
    """
    if not isinstance(formula, Boolean):
        raise TypeError(f"Expected a SymPy relation, got {formula!r}. Use Eq(a, b), not a == b.")
    shown = {label: sp.S(value) for label, value in (show or {}).items()}
    if not text and formula in (sp.true, sp.false):  # SymPy has compared the sides already
        text = "the comparison follows from the declared signs"
    part = Part(formula, text or math(formula), shown=shown, subject=frozen(about))
    return Claim((part.meaning(formula),))


def equal(printed: Any, derived: Any, name: str = "") -> Claim:
    """Claim that a printed formula equals the derived one, and is defined wherever that is.

    Parameters
    ----------
    printed : number, formula, vector or matrix
        As the paper has it. A decimal stands for any number that rounds to it.
    derived : number, formula, vector or matrix
        As the model gives it.
    name : str, optional
        What it is called, in Markdown, such as ``"$J$"``.

    Returns
    -------
    Claim
        If it fails, the derived formula is its correction.

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> r, x = sp.symbols("r x", positive=True)
    >>> slope = (r * x * (1 - x)).diff(x)
    >>> pm.decide(pm.equal(r - 2 * r * x, slope)).verdict
    'confirmed'
    >>> pm.decide(pm.equal(0.666, sp.Rational(2, 3))).verdict
    'refuted'
    """
    printed = sp.S(frozen(printed))
    derived = exact(sp.S(frozen(derived)))
    if _shape(printed) != _shape(derived):
        shapes = f"{_shape(printed)}, and the derived one is {_shape(derived)}"
        raise ClaimError(f"The printed value is {shapes}: they cannot be compared.")

    def agree(value: sp.Basic) -> Boolean:
        return sp.Implies(_is_finite(derived), rounds_to(derived, value) & _is_finite(value))

    label = f"{name} = " if name else ""
    part = Part(
        agree(printed),
        label + math(_as_shown(printed)),
        shown={"the printed value": _as_shown(printed), "the derived one": _as_shown(derived)},
        fix=Part(sp.true, label + math(_as_shown(derived)), subject=derived),
        subject=derived,
        verbatim=True,
    )
    if printed.has(sp.Float):  # rounding makes no formula conditional
        return Claim((replace(part, text=part.text + ROUNDED, sure=agree(exact(printed))),))
    return Claim((part.meaning(same(printed, derived)),))


def _shape(value: sp.Basic) -> str:
    return f"{value.rows} × {value.cols}" if value.is_Matrix else "a scalar"


def _as_shown(value: sp.Basic) -> sp.Basic:
    """A column is written in one line."""
    return sp.Tuple(*value) if value.is_Matrix and value.cols == 1 else value


def _is_finite(value: sp.Basic) -> Boolean:
    in_cases = denominators(sp.Tuple(*value.atoms(sp.Piecewise)))
    # A rounded decimal does not say exactly where its pole is.
    placed = (d for d in denominators(value) if not d.has(sp.Float))
    return sp.And(*(nonzero(d) for d in placed if d not in in_cases))


def are_all_equilibria(points: Sequence[Sequence[Any]], model: Model) -> Claim:
    """Claim that each point is an equilibrium, and that the model has no other that is feasible.

    Parameters
    ----------
    points : list of pairs
        The equilibria as the paper lists them. Each must be real, and may be negative. A decimal
        stands for any number that rounds to it.
    model : Model
        The model.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(2 - x - y); y' = y*(x - 1)")
    >>> pm.decide(pm.are_all_equilibria([(0, 0), (2, 0), (1, 1)], model)).verdict
    'confirmed'
    >>> pm.decide(pm.are_all_equilibria([(0, 0), (2, 0)], model)).counterexample
    {'x': '1', 'y': '1'}
    """
    here = frozen([_may_be_absent(species) for species in model.species])
    rates = exact(frozen(model.rates)).xreplace(dict(zip(model.species, here)))
    points = [frozen(point) for point in points]
    parts = [_rests_at(point, here, rates) for point in points]
    parts.append(_rests_only_at(points, here, rates))
    text = (
        f"the rates vanish at {math([tuple(point) for point in points])}, "
        "and at no other non-negative point"
    )
    if sp.Tuple(*points).has(sp.Float):
        text += ROUNDED
    return where_defined([replace(part, subject=model) for part in parts], *points).saying(text)


def _may_be_absent(species: sp.Symbol) -> sp.Symbol:
    return sp.Symbol(species.name, nonnegative=True) if species.is_positive else species


def _at_rest(rates: sp.MatrixBase) -> Boolean:
    return zero(rates) & is_real(rates) & defined(sp.Tuple(*rates))


def _rests_at(point: sp.MatrixBase, here: sp.MatrixBase, rates: sp.MatrixBase) -> Part:
    """`rates`, which are formulas in the symbols `here`, vanish at a real `point`."""
    there = dict(zip(here, point))
    speed = rates.xreplace(there)
    divisors = sp.Tuple(*denominators(rates)).xreplace(there)
    part = Part(
        sp.false,
        "",
        shown={"the listed point": sp.Tuple(*point), "the pair of rates there": sp.Tuple(*speed)},
        explain=lambda _: "a listed point is not at rest, or not real",
    )
    if speed.has(*UNDEFINED) or point.has(sp.I) or any(map(vanishes, divisors)):
        return part
    if point.has(sp.Float):
        plane = frozen([sp.Dummy(s.name, real=True) for s in here])  # it may be negative
        moved = rates.xreplace(dict(zip(here, plane)))
        return replace(part, formula=exists(plane, _at_rest(moved) & rounds_to(plane, point)))
    return replace(part, formula=zero(speed) & is_real(point), implies=same(speed, (0, 0)))


def _rests_only_at(points: list[sp.MatrixBase], here: sp.MatrixBase, rates: sp.MatrixBase) -> Part:
    x, y = here
    listed = sp.Or(*(rounds_to(here, point) for point in points))
    return Part(
        for_all(here, sp.Implies(_at_rest(rates) & (x >= 0) & (y >= 0), listed)),
        "",
        shown={"the point": sp.Tuple(x, y), "the pair of rates there": sp.Tuple(*rates)},
        explain=lambda _: "another point is at rest, and missing from the list",
    )


def by_theorem(conclusion: str, hypotheses: Claim) -> Claim:
    """Claim a conclusion that a known theorem draws from hypotheses, which are what is checked.

    Parameters
    ----------
    conclusion : str
        The conclusion in words. The step to it is prose, so the basis is "argued".
    hypotheses : Claim
        What the theorem needs. If that fails, the theorem is silent and the claim is undecided.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import sympy as sp
    >>> import popmodels as pm
    >>> x, K = sp.symbols("x K", positive=True)
    >>> falls = pm.holds(x * (1 - x / K) < 0).when(x > K)
    >>> decision = pm.decide(pm.by_theorem("so the population is bounded", falls))
    >>> decision.verdict, decision.basis
    ('confirmed', 'argued')
    """
    parts = (replace(part, sufficient=True, fix=None) for part in hypotheses.parts)
    return Claim((*parts, Part(sp.true, conclusion, argued=True)))


def observed(
    text: str,
    test: Callable[[Any], Any],
    cases: Iterable[Mapping[Any, Any]] = ({},),
    explain: Callable[[Any], str] | None = None,
    about: Any = None,
) -> Claim:
    """Claim what a numerical test shows in some cases. The basis is "numerical".

    Parameters
    ----------
    text : str
        The claim in words.
    test : callable
        ``test(case)`` is true or false, or None where it cannot tell. It is run at once.
    cases : list of dict, optional
        The values for each run of the test. By default there is one run, without values.
    explain : callable, optional
        ``explain(case)`` says in words what happens in a case that fails.
    about : matrix, Model or formula, optional
        As for `holds`.

    Returns
    -------
    Claim

    Examples
    --------
    >>> import popmodels as pm
    >>> model = pm.read_model("x' = x*(1 - x - y); y' = y*(x - d)")
    >>> def survives(case):
    ...     return pm.fate(model.at(case), (1, 1)).point[1] > 0
    >>> claim = pm.observed("the predator survives", survives, [{"d": 0.5}, {"d": 2}])
    >>> pm.decide(claim).counterexample
    {'d': '2'}
    """
    outcomes = ((case, test(case)) for case in cases)
    trials = tuple((case, None if result is None else bool(result)) for case, result in outcomes)
    if not trials:
        raise ValueError("A numerical claim needs at least one case.")
    return Claim((Part(sp.true, text, trials=trials, explain=explain, subject=frozen(about)),))
