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
        if not (base := factor.as_base_exp()[0]).is_Symbol:
            return 0 if factor.is_Number else 4
        return 3 if base.name.endswith(STAR) else 1 + base.name[0].isupper()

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
        if expr.could_extract_minus_sign() and expr.as_coeff_Mul()[0] < 0:
            positive = -expr
            for factor in sp.Mul.make_args(positive):  # a difference can take the sign itself
                if factor.is_Add and any(term.could_extract_minus_sign() for term in factor.args):
                    rest = [other for other in sp.Mul.make_args(positive) if other != factor]
                    return self._ordered(sp.Mul(*rest, -factor, evaluate=False))
            inner = self._print(positive)
            return rf"- \left({inner}\right)" if positive.is_Add else f"- {inner}"
        return self._ordered(expr)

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
        sign, top, bottom = 1, [], []
        for factor in expr.args if self.order == "none" else _factors(expr):
            if factor.is_Number and factor < 0:
                sign, factor = -sign, -factor
            if factor.is_Rational and not is_vast(factor):
                top += [str(factor.p)] if factor.p != 1 else []
                bottom += [str(factor.q)] if factor.q != 1 else []
            elif factor.is_Pow and factor.exp.is_Number and factor.exp < 0:
                divisor = factor.base if factor.exp == -1 else factor.base**-factor.exp
                bottom.append(self.parenthesize(divisor, PRECEDENCE["Mul"]))
            else:
                top.append(self.parenthesize(factor, PRECEDENCE["Mul"]))
        text = ("-" if sign < 0 else "") + _product(top)
        return f"{text}/({_product(bottom)})" if len(bottom) > 1 else "/".join([text, *bottom])

    def _print_Pow(self, expr: sp.Expr) -> str:
        if expr.exp.is_Number and expr.exp < 0:
            return self._print_Mul(sp.Mul(1, expr, evaluate=False))
        return str(super()._print_Pow(expr)).replace("**", "^")

    def _print_Relational(self, expr: sp.Rel) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op.replace('==', '=')} {self._print(expr.rhs)}"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"


def _product(factors: list[str]) -> str:
    """A space stands for each product, unless a number follows."""
    return "".join((" * " if f[0].isdigit() else " ") + f for f in factors).lstrip(" *") or "1"


def plain(thing: Any, typed: bool = False) -> str:
    """A formula for a terminal, as in a textbook."""
    if isinstance(thing, sp.And | sp.Or):
        return _joined(thing, plain)
    settings = {"order": "none" if typed else None, "full_prec": False}
    return str(_Plain(settings).doprint(thing)).replace(STAR, "*")


def _joined(formula: sp.Basic, write: Callable[[Any], str]) -> str:
    """As in "a < 1 and b < 1, or a > 1 and b > 1"."""
    ordered = sorted(formula.args, key=lambda a: sorted(map(str, a.free_symbols)))
    parts = (write(a) if a.is_Relational or a.func is sp.And else f"({write(a)})" for a in ordered)
    return (" and " if formula.func is sp.And else ", or " if formula.has(sp.And) else " or ").join(
        parts
    )


def latex(thing: Any) -> str:
    return str(_Printer({"order": "none", "ln_notation": True}).doprint(thing)).strip()


def math(thing: Any) -> str:
    """Inline Markdown for a formula. A tuple is a point or a vector, a list an enumeration."""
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
    if isinstance(thing, sp.Not) and _is_for_all(denied := thing.args[0]):
        verb = "is" if len(denied.args[0]) == 1 else "are"
        return f"there {verb} {_variables(denied)} such that {math(sp.Not(denied.args[1]))}"
    return f"${latex(thing)}$"


def _is_for_all(thing: Any) -> bool:
    """Known by name, as SymPy's printers know a class: the prover defines it, a layer above."""
    return type(thing).__name__ == "ForAll"


def _clause(formula: sp.Basic) -> str:
    return math(formula) if formula.is_Relational or formula.is_Atom else f"({math(formula)})"


def _variables(for_all: sp.Basic) -> str:
    """The bound variables, each with its declared sign."""
    signs = {"positive": " > 0", "negative": " < 0", "nonnegative": r" \ge 0"}
    declared = ((v, [signs[s] for s in signs if v.assumptions0.get(s)]) for v in for_all.args[0])
    return ", ".join(f"${latex(v)}{''.join(sign[:1])}$" for v, sign in declared)


def settings(values: Mapping[Any, Any], write: Callable[[Any], str] = str) -> str:
    """Values by name. Equal ones of one letter share a chain: a₁ = a₂ = 1, b = 1."""
    chains = groupby(sorted(values, key=str), lambda s: (str(s).rstrip(digits), write(values[s])))
    sides = ([*(latex(sp.Symbol(str(s))) for s in names), value] for (_, value), names in chains)
    return ", ".join(f"${' = '.join(chain)}$" for chain in sides)
