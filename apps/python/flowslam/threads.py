"""The threads that the C++ code uses, and Ctrl-C while it runs."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from . import _native
from .errors import InputError

ResultT = TypeVar("ResultT")


@contextmanager
def limit_threads(count: int) -> Iterator[None]:
    """Within a `with` block, flowslam uses at most `count` threads in this process, as `--threads`.

    The poses are the same for any count.
    """
    if count < 1:
        raise InputError(f"the limit is {count} threads; it must be at least 1")
    limit = _native.ThreadLimit(count)
    try:
        yield
    finally:
        del limit


def interruptibly(work: Callable[[], ResultT], stop: _native.Stop) -> ResultT:
    """Runs long C++ work on another thread, since Python notices Ctrl-C only while it is in charge.

    On KeyboardInterrupt the work is asked to stop, and is waited for.
    """
    with ThreadPoolExecutor(1) as worker:
        result = worker.submit(work)
        try:
            return result.result()
        except BaseException:
            stop.request()
            raise
