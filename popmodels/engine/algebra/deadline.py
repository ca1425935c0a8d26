"""The last resort: a clock for symbolic work that no limit on effort has ended.

Whatever catches its TimeoutError must say that its result is partial.
"""

import ctypes
import inspect
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_stack
from types import FrameType

LAST_RESORT = 120.0  # seconds for one stage of an answer; an ordinary model needs a few
REPEAT = 0.02  # seconds between interruptions: ample for one to reach the end of its block


@contextmanager
def deadline(seconds: float | None = None) -> Iterator[None]:
    """Raise TimeoutError if the block runs longer than `seconds`, or LAST_RESORT. They may nest.

    Signals reach neither worker threads nor Windows, so a watcher raises an exception in the
    block's thread, again and again until the block ends. That works between Python instructions:
    one long call into C runs to its end. An overdue block fails even if it swallows the exception
    or turns it into another, since what it computed after that cannot be trusted.
    """

    class Expired(BaseException):
        """Not an Exception, so that the interrupted library does not handle it as its own."""

    seconds = LAST_RESORT if seconds is None else seconds
    thread, callers = threading.get_ident(), _stack(inspect.currentframe())
    lock, ended = threading.Lock(), threading.Event()
    running, overdue = True, False

    def watch() -> None:
        nonlocal overdue
        while not ended.wait(REPEAT if overdue else min(seconds, threading.TIMEOUT_MAX)):
            with lock:
                if not running:
                    return
                overdue = True
                if not any(map(_fragile, _stack(sys._current_frames()[thread]) - callers)):
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(*request)

    request = ctypes.c_ulong(thread), ctypes.py_object(Expired)
    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            yield
        finally:
            with lock:
                running = False
            ended.set()
            callers.clear()  # they include this frame, and the cycle would keep their objects alive
    except (Expired, Exception):
        if not overdue:
            raise
    if overdue:
        raise TimeoutError(f"symbolic work was stopped by the clock, at its limit of {seconds:g} s")


def _stack(top: FrameType | None) -> set[FrameType]:
    return {frame for frame, _ in walk_stack(top)}


def _fragile(frame: FrameType) -> bool:
    """Whether an exception here would be lost, or would leave something half done.

    That is so in a destructor, on the way into or out of a `with` (a deadline's own included), in
    an import, and in Z3's constructors, whose objects would free memory that they never claimed.
    """
    function, module = frame.f_code.co_name, frame.f_globals.get("__name__")
    if function in ("__del__", "__enter__", "__exit__"):
        return True
    return module == "importlib._bootstrap" or (module, function) == ("z3.z3", "__init__")
