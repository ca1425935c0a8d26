"""Formulas in LaTeX, in the order in which a person would write them."""

from collections.abc import Callable, Mapping
from itertools import groupby
from string import digits
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter


def _degree(term: sp.Expr) -> int:
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term) if not factor.is_number)
    return sum(abs(int(exponent)) if exponent.is_Integer else 1 for _, exponent in powers)


class _Printer(LatexPrinter):
    """Writes a₁N₁ − α₁₁N₁² and a₂ − a₁ where SymPy would write −N₁²α₁₁ + N₁a₁ and −a₁ + a₂."""

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        first, *rest = sorted(expr.as_ordered_terms(), key=_degree)
        if first.could_extract_minus_sign() and not any(r.could_extract_minus_sign() for r in rest):
            return [*rest, first]
        return [first, *rest]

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
        """A product as numbers, then small letters, then capitals, then everything else."""

        def place(factor: sp.Expr) -> int:
            base = factor.as_base_exp()[0]
            return 0 if factor.is_Number else 1 + base.name[0].isupper() if base.is_Symbol else 3

        ordered = sorted(expr.as_ordered_factors(), key=place)
        return super()._print_Mul(sp.Mul(*ordered, evaluate=False))


def latex(thing: Any) -> str:
    return str(_Printer({"order": "none", "ln_notation": True}).doprint(thing)).strip()


def math(thing: Any) -> str:
    """Inline Markdown for a formula. A tuple is a point or a vector, a list an enumeration."""
    if isinstance(thing, list):
        return ", ".join(map(math, thing))
    if isinstance(thing, sp.And | sp.Or):
        ordered = sorted(thing.args, key=lambda a: sorted(map(str, a.free_symbols)))
        return (" and " if isinstance(thing, sp.And) else " or ").join(map(_clause, ordered))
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
