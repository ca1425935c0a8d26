"""The time limit on symbolic work. Work that is not stopped ends by itself, and fails its test."""

import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import pytest
import z3

from popmodels.engine.algebra.deadline import cached_unless_partial, deadline

pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")


def work(seconds):
    for _ in range(int(200 * seconds)):
        time.sleep(0.005)


def endless():
    work(20)
    pytest.fail("The limit did not hold.")


def test_it_holds_when_it_passes_inside_a_destructor():
    class Slow:
        def __del__(self):
            work(0.2)

    with pytest.raises(TimeoutError, match="limit of 0.05 s"), deadline(0.05):
        Slow()
        endless()


def test_it_holds_when_its_exception_is_swallowed():
    with pytest.raises(TimeoutError), deadline(0.01):
        with suppress(BaseException):
            work(20)
        endless()


@pytest.mark.parametrize("converted", [False, True])
def test_interrupted_work_never_passes_for_a_result_or_another_error(converted):
    with pytest.raises(TimeoutError), deadline(0.01):
        try:
            work(20)
        except BaseException:
            if converted:
                raise ValueError("as ctypes does with an error in an argument") from None


def test_it_holds_among_z3s_objects():
    for trial in range(60):
        with pytest.raises(TimeoutError), deadline(0.001 + trial / 20_000):
            for n in range(100_000):
                z3.Real("x") * n + 1  # noqa: B018
            pytest.fail("The limit did not hold.")


@pytest.mark.parametrize("inner", [0.01, 0.05, 60])
def test_an_inner_limit_does_not_absorb_the_outer(inner):
    with pytest.raises(TimeoutError, match="limit of 0.05 s"), deadline(0.05):
        for _ in range(500):
            with suppress(TimeoutError), deadline(inner):
                endless()
        pytest.fail("The limit did not hold.")


def test_the_outer_block_goes_on_after_an_inner_limit():
    with deadline(60):
        with pytest.raises(TimeoutError, match="limit of 0.01 s"), deadline(0.01):
            endless()
        work(0.1)


def test_nothing_is_raised_after_the_block(base=7):
    for _ in range(5):
        # One instruction outlasts the limit, so the first chance to interrupt is on the way out.
        with suppress(TimeoutError), deadline(0.002):
            base**300_000  # noqa: B018
    for trial in range(100):
        with suppress(TimeoutError), deadline(trial / 50_000):
            time.sleep(0.001)
    work(0.1)


def test_an_import_is_not_left_half_done(tmp_path, monkeypatch):
    (tmp_path / "slow_module.py").write_text("import time\ntime.sleep(0.3)\nwhole = True\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(TimeoutError), deadline(0.1):
        __import__("slow_module")
        endless()
    assert sys.modules.pop("slow_module").whole


def test_a_thread_is_not_left_half_started():
    class SlowToStart(threading.Thread):
        def __hash__(self):  # `start` enters the thread in a dictionary
            work(0.2)
            return id(self)

    ran = threading.Event()
    thread = SlowToStart(target=ran.set)
    with pytest.raises(TimeoutError), deadline(0.1):
        thread.start()
        endless()
    assert ran.wait(20)


def test_ctrl_c_is_not_taken_for_the_limit():
    with pytest.raises(KeyboardInterrupt), deadline(0.01):
        try:
            endless()
        finally:
            raise KeyboardInterrupt


def test_it_stops_only_its_own_thread():
    def limited():
        with deadline(0.01):
            endless()

    with ThreadPoolExecutor() as pool:
        assert isinstance(pool.submit(limited).exception(), TimeoutError)


def test_a_partial_result_is_sought_again_and_a_whole_one_is_kept():
    results = [SimpleNamespace(partial=False), SimpleNamespace(partial=True)]
    find = cached_unless_partial(1)(lambda _: results.pop())
    assert [find("model").partial for _ in range(3)] == [True, False, False]
