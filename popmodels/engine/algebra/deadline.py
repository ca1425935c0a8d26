"""The last resort: a clock for symbolic work that no limit on effort has ended.

Whatever catches its TimeoutError must say that its result is partial.
"""

import ctypes
import inspect
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, wraps
from traceback import walk_stack
from types import FrameType
from typing import Any, TypeVar

LAST_RESORT = 120.0  # seconds for one stage of an answer; an ordinary model needs a few
REPEAT = 0.02  # seconds between interruptions: ample for one to reach the end of its block

Finder = TypeVar("Finder", bound=Callable[..., Any])


@contextmanager
def deadline(seconds: float | None = None) -> Iterator[None]:
    """Raise TimeoutError if the block runs longer than `seconds`, or LAST_RESORT. They may nest.

    Signals reach neither worker threads nor Windows, so a watcher raises an exception in the
    block's thread, again and again until the block ends. That works between Python instructions:
    one long call into C runs to its end. An overdue block fails even if it swallows the exception
    or turns it into another, since what it computed after that cannot be trusted.
    """

    seconds = LAST_RESORT if seconds is None else seconds
    watcher = _Watcher(seconds, callers=_stack(inspect.currentframe()))
    try:
        try:
            threading.Thread(target=watcher.watch, daemon=True).start()
            yield
        finally:
            # Not a method's work: the way into one would be a chance to be interrupted.
            with watcher.lock:
                watcher.running = False
            watcher.ended.set()
            watcher.callers.clear()  # with this frame, they are a cycle that keeps objects alive
    except (watcher.expired, Exception):
        if not watcher.overdue:
            raise
    if watcher.overdue:
        raise TimeoutError(f"symbolic work was stopped by the clock, at its limit of {seconds:g} s")


def cached_unless_partial(maxsize: int) -> Callable[[Finder], Finder]:
    """`lru_cache`, but for a `partial` result: a busy moment must not decide a later answer."""

    def decorate(find: Finder) -> Any:
        cached = lru_cache(maxsize)(find)

        @wraps(find)
        def remembered(*arguments: Any) -> Any:
            found = cached(*arguments)
            if found.partial:
                cached.cache_clear()
            return found

        remembered.cache_clear = cached.cache_clear  # type: ignore[attr-defined]
        return remembered

    return decorate


class _Watcher:
    """Interrupts the thread that made it, from `seconds` on and for as long as that is running."""

    def __init__(self, seconds: float, callers: set[FrameType]) -> None:
        class Expired(BaseException):
            """Not an Exception, so that the interrupted library does not handle it as its own."""

        self.expired = Expired  # a class of its own, which an inner deadline does not catch
        self.seconds = min(seconds, threading.TIMEOUT_MAX)
        self.callers = callers
        self.thread = threading.get_ident()
        self.lock = threading.Lock()
        self.ended = threading.Event()
        self.running = True
        self.overdue = False

    def watch(self) -> None:
        while not self.ended.wait(REPEAT if self.overdue else self.seconds):
            with self.lock:
                if not self.running:
                    return
                self.overdue = True
                self._interrupt()

    def _interrupt(self) -> None:
        request = ctypes.c_ulong(self.thread), ctypes.py_object(self.expired)
        inside = _stack(sys._current_frames()[self.thread]) - self.callers
        if not any(map(_fragile, inside)):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(*request)


def _stack(top: FrameType | None) -> set[FrameType]:
    return {frame for frame, _ in walk_stack(top)}


def _fragile(frame: FrameType) -> bool:
    """Whether an exception here would be lost, or would leave something half done.

    That is so in a destructor, on the way into or out of a `with` (a deadline's own included), in
    an import, and in Z3's constructors, whose objects would free memory that they never claimed.
    While a thread starts, Python 3.11 hands it the exception, and its parent waits for ever.
    """
    function = frame.f_code.co_name
    module = frame.f_globals.get("__name__")
    if function in ("__del__", "__enter__", "__exit__"):
        return True
    if module == "importlib._bootstrap":
        return True
    return (module, function) in (("z3.z3", "__init__"), ("threading", "start"))
