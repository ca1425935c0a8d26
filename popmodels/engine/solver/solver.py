"""One question to Z3, whose answer depends on nothing but the question.

Each has a context of its own, since a used one keeps state, and a shared one crashes threads. It is
limited by Z3's count of steps, never by time. It runs in a thread of its own, so that Ctrl-C and
the last-resort clock reach the caller: Z3 would lose them, or its destructors would.
"""

import threading
from concurrent.futures import Future
from typing import Any, NamedTuple

import sympy as sp
import z3

from ..algebra.expressions import Undecided

GLANCE = 0.02  # seconds between the caller's chances to be interrupted
PATIENCE = 1.0  # seconds to wait for an interrupted Z3, which can be deaf for minutes
# A context takes 16 MB. glibc returns that to the system after each question, and fetching it again
# takes longer than most answers, unless it has once seen a larger block freed. This is that block.
bytes(24 << 20)


class Value(NamedTuple):
    number: sp.Expr
    term: str  # the same in SMT-LIB


def solve(script: str, quantified: bool, effort: int, wanted: str = "") -> list[Value] | None:
    """None if nothing satisfies an SMT-LIB script. Otherwise the value of any `wanted` name."""
    contexts: list[Any] = []
    asked: Future[list[Value] | str | None] = Future()

    def work() -> None:
        try:
            asked.set_result(_ask(contexts, script, quantified, effort, wanted))
        except Exception as error:
            asked.set_exception(error)
        contexts.clear()

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    try:
        while worker.is_alive():
            worker.join(GLANCE)
    finally:
        for context in contexts[:]:
            context.interrupt()
            worker.join(PATIENCE)
    if isinstance(answer := asked.result(), str):
        raise Undecided(f"Z3 gave up ({answer}) with a limit of {effort:,} steps")
    return answer


def _ask(
    contexts: list[Any], script: str, quantified: bool, effort: int, wanted: str
) -> list[Value] | str | None:
    """The answer, or Z3's reason for having none."""
    contexts.append(context := z3.Context())
    solver = _tactic(quantified, context).solver()
    solver.set(rlimit=effort, ctrl_c=False)
    solver.from_string(script)
    if (answer := solver.check()) != z3.sat:
        return None if answer == z3.unsat else str(solver.reason_unknown())
    if not wanted:
        return []
    value = solver.model().eval(z3.Real(wanted, context), model_completion=True)
    return [Value(_number(value), value.sexpr())]


def _tactic(quantified: bool, context: Any) -> Any:
    """The steps of Z3's own qfnra-nlsat, less its factoring: stopped by a limit in the middle of
    that, Z3 5.5 can corrupt its memory and crash."""
    if quantified:
        return z3.Then("simplify", "propagate-values", "nlqsat", ctx=context)
    tidy = z3.With("simplify", elim_and=True, ctx=context)
    no_division = z3.With("purify-arith", complete=False, ctx=context)
    prepare = (tidy, no_division, "propagate-values", "solve-eqs", "elim-term-ite", no_division)
    search = z3.With("nlsat", factor=False, ctx=context)
    return z3.Then(*prepare, tidy, "tseitin-cnf-core", tidy, search, ctx=context)


def _number(value: Any) -> sp.Expr:
    if z3.is_rational_value(value):
        return sp.Rational(value.as_fraction())
    polynomial = sp.Poly([_number(c) for c in reversed(value.poly())], sp.Dummy())
    return polynomial.sqf_part().real_roots()[value.index() - 1]
