"""Sharing a stream of work between the cores, in little memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
Made = TypeVar("Made")

_MOST_THREADS = 6  # each holds a frame or a band of pixels


def in_order(make: Callable[[Item], Made], items: Iterable[Item], cores: int) -> Iterator[Made]:
    """As `map`, but on threads that work a few items ahead."""
    from concurrent.futures import Future, ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads := min(cores, _MOST_THREADS))
    ahead: deque[Future[Made]] = deque()
    try:
        for item in items:
            ahead.append(pool.submit(make, item))
            if len(ahead) > threads:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
