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
    with _worker(stop) as worker:
        return worker.submit(work).result()


def read_on_thread(
    read: Callable[[], ResultT | None], stop: _native.Stop, *, ahead: bool
) -> Iterator[ResultT]:
    """What `read` returns until that is None. Each call can be interrupted, as in `interruptibly`.

    With `ahead`, the next item is read while the caller works on this one.
    """
    with _worker(stop) as worker:
        item = worker.submit(read).result()
        while item is not None:
            upcoming = worker.submit(read) if ahead else None
            yield item
            item = (upcoming or worker.submit(read)).result()


@contextmanager
def _worker(stop: _native.Stop) -> Iterator[ThreadPoolExecutor]:
    with ThreadPoolExecutor(1) as worker:
        try:
            yield worker
        except BaseException:
            stop.request()
            raise
