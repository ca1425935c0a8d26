"""Formulas in LaTeX and in plain text, in the order in which a person would write them."""

from collections.abc import Callable, Mapping
from itertools import groupby
from string import digits
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter, greek_letters_set
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from .expressions import is_vast
from .starred import STAR, stem


def _degree(term: sp.Expr) -> int:
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term) if not factor.is_number)
    return sum(abs(int(exponent)) if exponent.is_Integer else 1 for _, exponent in powers)


def _factors(expr: sp.Expr) -> list[sp.Expr]:
    """A product as numbers, then small letters, then capitals, then x*, then everything else."""

    def place(factor: sp.Expr) -> int:
        base, _ = factor.as_base_exp()
        if factor.is_Number:
            return 0
        if not base.is_Symbol:
            return 4
        if base.name.endswith(STAR):
            return 3
        return 2 if base.name[0].isupper() else 1

    return sorted(expr.as_ordered_factors(), key=place)


def _is_letter(name: str) -> bool:
    """Whether `name` is one letter, perhaps with an index: N1_star is N₁*, but sea_star a word."""
    letter = name.partition("_")[0].rstrip(digits)
    return len(letter) == 1 or letter.lower() in greek_letters_set


class _Printer(LatexPrinter):
    """Writes a₁N₁ − α₁₁N₁² and a₂ − a₁ where SymPy would write −N₁²α₁₁ + N₁a₁ and −a₁ + a₂."""

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        first, *rest = sorted(expr.as_ordered_terms(), key=_degree)
        if first.could_extract_minus_sign() and not any(r.could_extract_minus_sign() for r in rest):
            return [*rest, first]
        return [first, *rest]

    def _print_Rational(self, expr: sp.Rational) -> str:
        return str(self._print(expr.evalf()) if is_vast(expr) else super()._print_Rational(expr))

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        name = stem(expr)
        if name and _is_letter(name):
            expr = sp.Symbol(name + STAR)
        return str(super()._print_Symbol(expr, style))

    def _print_Mul(self, expr: sp.Expr) -> str:
        number, _ = expr.as_coeff_Mul()
        if not (expr.could_extract_minus_sign() and number < 0):
            return self._ordered(expr)
        positive = -expr
        factors = sp.Mul.make_args(positive)
        for factor in factors:  # a difference can take the sign itself
            if factor.is_Add and any(term.could_extract_minus_sign() for term in factor.args):
                rest = [other for other in factors if other != factor]
                return self._ordered(sp.Mul(*rest, -factor, evaluate=False))
        inner = self._print(positive)
        return rf"- \left({inner}\right)" if positive.is_Add else f"- {inner}"

    def _ordered(self, expr: sp.Expr) -> str:
        return super()._print_Mul(sp.Mul(*_factors(expr), evaluate=False))


class _Plain(StrPrinter):
    """Writes a x^2/(1 - m). With the order "none", terms and factors stay as they were typed."""

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        if self.order == "none":
            return list(expr.args)
        terms = sorted(expr.as_ordered_terms(), key=_degree)
        first = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        return [first, *(term for term in terms if term != first)]

    def _print_Rational(self, expr: sp.Rational) -> str:
        return str(self._print(expr.evalf()) if is_vast(expr) else expr)

    _print_Integer = _print_Rational

    def _print_Mul(self, expr: sp.Expr) -> str:
        negative = False
        top, bottom = [], []
        factors = expr.args if self.order == "none" else _factors(expr)
        for factor in factors:
            if factor.is_Number and factor < 0:
                negative = not negative
                factor = -factor
            above, below = _split(factor)
            if above is not sp.S.One:
                top.append(self.parenthesize(above, PRECEDENCE["Mul"]))
            if below is not sp.S.One:
                bottom.append(self.parenthesize(below, PRECEDENCE["Mul"]))
        text = _product(top)
        if len(bottom) == 1:
            text += f"/{bottom[0]}"
        elif bottom:
            text += f"/({_product(bottom)})"
        return f"-{text}" if negative else text

    def _print_Pow(self, expr: sp.Expr) -> str:
        if expr.exp.is_Number and expr.exp < 0:
            return self._print_Mul(sp.Mul(1, expr, evaluate=False))
        return str(super()._print_Pow(expr)).replace("**", "^")

    def _print_Relational(self, expr: sp.Rel) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op.replace('==', '=')} {self._print(expr.rhs)}"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"


def _split(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """What a factor puts above the line of a fraction, and what below. It stays as it was typed."""
    if factor.is_Rational and is_vast(factor):
        return factor.evalf(), sp.S.One
    if factor.is_Rational:
        return sp.Integer(factor.p), sp.Integer(factor.q)
    if factor.is_Pow and factor.exp == -1:
        return sp.S.One, factor.base
    if factor.is_Pow and factor.exp.is_Number and factor.exp < 0:
        return sp.S.One, factor.base**-factor.exp
    return factor, sp.S.One


def _product(factors: list[str]) -> str:
    """A space stands for each product, unless a number follows."""
    text, *rest = factors or ["1"]
    for factor in rest:
        text += f" * {factor}" if factor[0].isdigit() else f" {factor}"
    return text


def plain(thing: Any, typed: bool = False) -> str:
    """A formula for a terminal, as in a textbook."""
    if isinstance(thing, sp.And | sp.Or):
        return _joined(thing, plain)
    printer = _Plain({"order": "none" if typed else None, "full_prec": False})
    return str(printer.doprint(thing)).replace(STAR, "*")


def _joined(formula: sp.Basic, write: Callable[[Any], str]) -> str:
    """As in "a < 1 and b < 1, or a > 1 and b > 1"."""
    ordered = sorted(formula.args, key=lambda a: sorted(map(str, a.free_symbols)))
    parts = (write(a) if a.is_Relational or a.func is sp.And else f"({write(a)})" for a in ordered)
    if formula.func is sp.And:
        return " and ".join(parts)
    separator = ", or " if formula.has(sp.And) else " or "
    return separator.join(parts)


def latex(thing: Any) -> str:
    """A formula in LaTeX, without dollar signs."""
    return str(_Printer({"order": "none", "ln_notation": True}).doprint(thing)).strip()


def math(thing: Any) -> str:
    r"""Typeset a formula for a line of Markdown, in the order in which a person would write it.

    Parameters
    ----------
    thing : sympy expression, condition, tuple or list
        A tuple is set as a point or a vector, and a list as an enumeration. The "and", "or" and
        "for all" of a condition are put in words. A letter with ``_star`` is set with a star.

    Returns
    -------
    str
        Markdown, with LaTeX between dollar signs.

    Examples
    --------
    >>> import popmodels as pm
    >>> import sympy as sp
    >>> r, K, N = sp.symbols("r K N")
    >>> print(pm.math(r * N - r * N**2 / K))
    $r N - \frac{r N^{2}}{K}$
    >>> print(pm.math((N < K) & (r > 0)))
    $N < K$ and $r > 0$
    """
    if isinstance(thing, list):
        return ", ".join(map(math, thing))
    if isinstance(thing, sp.And | sp.Or):
        return _joined(thing, math)
    if isinstance(thing, sp.Implies):
        return f"if {_clause(thing.args[0])}, then {_clause(thing.args[1])}"
    if isinstance(thing, sp.Equivalent):
        return " exactly when ".join(map(_clause, thing.args))
    if _is_for_all(thing):
        return f"for all {_variables(thing)}: {math(thing.args[1])}"
    if isinstance(thing, sp.Not) and _is_for_all(thing.args[0]):
        denied = thing.args[0]
        verb = "is" if len(denied.args[0]) == 1 else "are"
        return f"there {verb} {_variables(denied)} such that {math(sp.Not(denied.args[1]))}"
    return f"${latex(thing)}$"


def _is_for_all(thing: Any) -> bool:
    """Known by name, as SymPy's printers know a class: the prover defines it, a layer above."""
    return type(thing).__name__ == "ForAll"


def _clause(formula: sp.Basic) -> str:
    return math(formula) if formula.is_Relational or formula.is_Atom else f"({math(formula)})"


def _variables(for_all: sp.Basic) -> str:
    return ", ".join(f"${_with_sign(variable)}$" for variable in for_all.args[0])


def _with_sign(variable: sp.Symbol) -> str:
    """A variable with the sign that it is declared to have."""
    if variable.is_positive:
        return f"{latex(variable)} > 0"
    if variable.is_negative:
        return f"{latex(variable)} < 0"
    if variable.is_nonnegative:
        return rf"{latex(variable)} \ge 0"
    return latex(variable)


def settings(values: Mapping[Any, Any], write: Callable[[Any], str] = str) -> str:
    """Values by name. Equal ones of one letter share a chain: a₁ = a₂ = 1, b = 1."""

    def letter_and_value(name: Any) -> tuple[str, str]:
        return str(name).rstrip(digits), write(values[name])

    chains = []
    for (_, value), names in groupby(sorted(values, key=str), letter_and_value):
        sides = [latex(sp.Symbol(str(name))) for name in names]
        chains.append(" = ".join([*sides, value]))
    return ", ".join(f"${chain}$" for chain in chains)
