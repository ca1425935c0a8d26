"""Z3's answer to one SMT-LIB script. As a program, it answers within limits on Z3's memory too.

That program starts afresh for each hard question, so this file imports nothing of the package.
"""

import json
import math
import os
import sys
from typing import Any, NamedTuple

import z3

MEGABYTE = 2**20


class Question(NamedTuple):
    script: str
    quantified: bool
    steps: int
    wanted: str  # the name whose value is asked for, if any


class Reply(NamedTuple):
    """`verdict` is sat, unsat or unknown. The rest is the wanted value, as a polynomial's root."""

    verdict: str
    term: str = ""  # in SMT-LIB
    coefficients: tuple[str, ...] = ()  # the highest first
    place: int = 0  # among the distinct real roots


def solver_for(question: Question, context: Any, factoring: bool) -> Any:
    """A solver with the steps of Z3's own qfnra-nlsat, that holds the question.

    `factoring` decides more. But stopped in the middle of that, Z3 5.5 can crash its process.
    """
    if question.quantified:
        tactic = z3.Then("simplify", "propagate-values", "nlqsat", ctx=context)
    else:
        tidy = z3.With("simplify", elim_and=True, ctx=context)
        purify = z3.With("purify-arith", complete=False, ctx=context)
        search = z3.With("nlsat", factor=factoring, ctx=context)
        prepare = (tidy, purify, "propagate-values", "solve-eqs", "elim-term-ite", purify)
        tactic = z3.Then(*prepare, tidy, "tseitin-cnf-core", tidy, search, ctx=context)
    solver = tactic.solver()
    solver.set(rlimit=question.steps, ctrl_c=False)
    solver.from_string(question.script)
    return solver


def reply_of(solver: Any, wanted: str) -> Reply:
    verdict = str(solver.check())
    if verdict != "sat" or not wanted:
        return Reply(verdict)
    value = solver.model().eval(z3.Real(wanted, solver.ctx), model_completion=True)
    if z3.is_rational_value(value):
        return Reply(verdict, value.sexpr(), ("-1", value.as_string()))
    coefficients = tuple(c.as_string() for c in reversed(value.poly()))
    return Reply(verdict, value.sexpr(), coefficients, value.index() - 1)


def _reply_within(question: Question, megabytes: int, allocations: int) -> Reply:
    """The limits hold for the whole process. Past the one on allocations, Z3 ends it."""
    solver = solver_for(question, z3.Context(), factoring=True)
    most = math.ceil(z3.Z3_get_estimated_alloc_size() / MEGABYTE) + megabytes
    z3.set_param(memory_max_size=most, memory_max_alloc_count=allocations)
    try:
        reply = reply_of(solver, question.wanted)
        # Whatever Z3 went on to compute after it was refused memory is not to be trusted.
        refused = solver.statistics().get_key_value("max memory") >= most
    except z3.Z3Exception:
        refused = True
    return Reply("unknown") if refused else reply


if __name__ == "__main__":
    fields, *limits = json.load(sys.stdin)
    print(json.dumps(_reply_within(Question(*fields), *limits)), flush=True)
    os._exit(0)  # there is nothing to save, and a stopped Z3 can crash as it cleans up
