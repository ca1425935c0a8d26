"""One question to Z3, whose answer depends on nothing but the question.

Its work is limited by counts, never by time, so that a slow machine gives the same answer. But a
step of Z3's costs more as its numbers and polynomials grow, up to minutes. So only the first few
steps are taken in this process, and they answer most questions. The others go to a new process,
in which Z3's memory can be limited as well. That bounds the cost of a step.
"""

import json
import math
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import lru_cache
from typing import NamedTuple, TypeVar

import sympy as sp
import z3

from ..algebra.expressions import Undecided
from . import question as program
from .question import Question, Reply, reply_of, solver_for

FIRST_STEPS = 10_000  # within which a step is still cheap: stalls were seen from 15,000 on
LONG_NUMBER = re.compile(r"\d{100}")  # with one of these, not even the first steps are cheap
MOST_COUNTED = 2**32 - 1  # Z3's limits wrap around past this
# Time grows with about the square of memory. A brief question gets 1 MB, and nearly all that Z3
# can answer need under half of that.
STEPS_PER_SQUARE_MEGABYTE = 1_500_000
# Factoring can toil in little memory. These allow it about as long as the other limits allow.
LEAST_ALLOCATIONS = 5_000_000
ALLOCATIONS_PER_STEP = 20
GLANCE = 0.02  # seconds between the caller's chances to be interrupted
# Exit statuses that are not Z3's doing: an error in Python, or a signal from outside (9 is KILL).
FOREIGN_EXITS = (1, -signal.SIGINT, -signal.SIGTERM, -9)
# A context takes 16 MB. glibc returns that to the system after each question, and fetching it again
# makes an easy question four times as slow, unless it has once seen a larger block freed: this one.
bytes(24 << 20)

Result = TypeVar("Result")


class Value(NamedTuple):
    number: sp.Expr
    term: str  # the same in SMT-LIB


def solve(script: str, quantified: bool, effort: int, wanted: str = "") -> list[Value] | None:
    """None if nothing satisfies an SMT-LIB script. Otherwise the value of any `wanted` name."""
    question = Question(script, quantified, min(effort, MOST_COUNTED), wanted)
    reply = _reply(question)
    if reply.verdict == "unknown":
        raise Undecided(f"Z3 gave up, at its limits of {question.steps:,} steps and of memory")
    if reply.verdict == "unsat":
        return None
    return [Value(_number(reply), reply.term)] if wanted else []


@lru_cache(maxsize=1024)  # formulas that differ only in their names make the same script
def _reply(question: Question) -> Reply:
    if not LONG_NUMBER.search(question.script):
        first_steps = question._replace(steps=min(question.steps, FIRST_STEPS))
        reply = _waited_for(lambda: _in_this_process(first_steps))
        if reply.verdict != "unknown" or question.steps <= FIRST_STEPS:
            return reply
    return _in_a_new_process(question)


def _in_this_process(question: Question) -> Reply:
    """In a context of its own, since a used one keeps state, and a shared one crashes threads."""
    return reply_of(solver_for(question, z3.Context(), factoring=False), question.wanted)


def _in_a_new_process(question: Question) -> Reply:
    """The process is killed if the caller is interrupted."""
    megabytes = math.ceil(math.sqrt(question.steps / STEPS_PER_SQUARE_MEGABYTE))
    allocations = min(LEAST_ALLOCATIONS + ALLOCATIONS_PER_STEP * question.steps, MOST_COUNTED)
    request = json.dumps([question, megabytes, allocations])
    process = subprocess.Popen(
        [sys.executable, "-S", "-P", program.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        text=True,
    )
    try:
        output, errors = _waited_for(lambda: process.communicate(request))
    finally:
        process.kill()
        process.wait()
    if process.returncode in FOREIGN_EXITS:
        raise ChildProcessError(f"Z3's process ended with status {process.returncode}. {errors}")
    if process.returncode:
        return Reply("unknown")
    return Reply(*json.loads(output))


def _waited_for(work: Callable[[], Result]) -> Result:
    """Do the work in a thread, which is left to end by itself if the caller is interrupted.

    Ctrl-C and the clock would be lost in Z3's destructors, and the clock in one long wait.
    """
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(GLANCE)
    return outcome.result()


def _number(reply: Reply) -> sp.Expr:
    coefficients = [sp.Rational(text) for text in reply.coefficients]
    if len(coefficients) == 2:
        return -coefficients[1] / coefficients[0]
    polynomial = sp.Poly(coefficients, sp.Dummy("z"))
    return polynomial.sqf_part().real_roots()[reply.place]
