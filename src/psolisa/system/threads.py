"""Work on other threads: a stream of it in little memory, or one long call."""

import threading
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


def interruptibly(make: Callable[[], Made]) -> Made:
    """Wait for a long call to a library, in which Python would not notice Ctrl-C."""
    from concurrent.futures import Future

    made: Future[Made] = Future()

    def run() -> None:
        try:
            made.set_result(make())
        except BaseException as error:
            made.set_exception(error)

    # A pool's thread would hold up the exit.
    (thread := threading.Thread(target=run, daemon=True)).start()
    while thread.is_alive():
        thread.join(0.1)  # on Windows, Ctrl-C does not end a wait
    return made.result()
