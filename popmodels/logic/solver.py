"""One question to Z3, asked so that Ctrl-C stops the run and never passes for an answer."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from traceback import clear_frames
from typing import Any

import z3

# While Z3 listens for Ctrl-C, it loses one that comes as it finishes. So it listens only on a
# second attempt, at the few questions that take longer than this many seconds.
QUICK = 0.5
_interrupts: list[int] = []


class Undecided(Exception):
    """The solver gave up. The message says why."""


@contextmanager
def holding_interrupts() -> Iterator[None]:
    """Put off Ctrl-C until the next `solve` or the block's end: Z3's destructors would drop it."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    try:
        signal.signal(signal.SIGINT, lambda number, _: _interrupts.append(number))
        yield
    except BaseException as error:
        clear_frames(error.__traceback__)  # or it would carry Z3's objects out of the block
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if _interrupts:
            _interrupts.clear()
            raise KeyboardInterrupt from None


def _tactic(quantified: bool) -> Any:
    """The steps of Z3's own qfnra-nlsat, less its factoring: stopped by a limit in the middle of
    that, Z3 5.5 can corrupt its memory and crash."""
    if quantified:
        return z3.Then("simplify", "propagate-values", "nlqsat")
    tidy, no_division = z3.With("simplify", elim_and=True), z3.With("purify-arith", complete=False)
    prepare = (tidy, no_division, "propagate-values", "solve-eqs", "elim-term-ite", no_division)
    return z3.Then(*prepare, tidy, "tseitin-cnf-core", tidy, z3.With("nlsat", factor=False))


def solve(facts: Sequence[Any], quantified: bool, timeout: float, effort: int) -> Any:
    """Z3's values that satisfy `facts`, or None if there are none."""
    for seconds in sorted({min(QUICK, timeout), timeout}):
        if _interrupts:
            raise KeyboardInterrupt
        solver = _tactic(quantified).solver()  # a used one keeps some of its state
        solver.set(timeout=max(1, int(1000 * seconds)), rlimit=effort, ctrl_c=seconds > QUICK)
        solver.add(*facts)
        if (answer := solver.check()) != z3.unknown:
            return solver.model() if answer == z3.sat else None
        reason = solver.reason_unknown()
        if "keyboard" in reason:
            raise KeyboardInterrupt
        if effort and reason != "timeout":
            break
    raise Undecided(f"Z3 gave up ({reason}) with a limit of {timeout:g} s")
