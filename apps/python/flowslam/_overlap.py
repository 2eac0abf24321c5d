"""Processing one item while the next is prepared and a third is read."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

ItemT = TypeVar("ItemT")
PreparedT = TypeVar("PreparedT")
ResultT = TypeVar("ResultT")


def overlap(
    items: Iterator[ItemT],
    prepare: Callable[[ItemT], PreparedT],
    process: Callable[[PreparedT, Callable[[], None]], ResultT],
) -> Iterator[ResultT]:
    """The result of each item in turn. An error waits for the results that come before it.

    `process` must call its second argument, which prepares the next item, when a core is free.
    The items are read on the caller's thread, since their source may belong to it. No work goes on
    while the caller holds a result.
    """
    # Both queues end with None.
    read: deque[Future[ItemT | None]] = deque()
    prepared: deque[Future[PreparedT | None]] = deque()

    def read_next() -> None:
        read.append(_attempt(lambda: next(items, None)))

    def prepare_next() -> None:
        prepared.append(_attempt(lambda: prepare_any(read.popleft().result())))

    def prepare_any(item: ItemT | None) -> PreparedT | None:
        return None if item is None else prepare(item)

    read_next()
    prepare_next()
    read_next()
    with ThreadPoolExecutor(1) as worker:
        while (current := prepared.popleft().result()) is not None:
            processing = worker.submit(process, current, prepare_next)
            read_next()
            yield processing.result()


def _attempt(work: Callable[[], ResultT]) -> Future[ResultT]:
    """Does the work now, and keeps its error for whoever asks for its result."""
    outcome: Future[ResultT] = Future()
    try:
        outcome.set_result(work())
    except Exception as error:
        outcome.set_exception(error)
    return outcome
