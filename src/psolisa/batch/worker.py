"""A worker process: pickled tasks come in on standard input, and outcomes go out.

With each outcome goes whether a GPU has failed in this process, which must then be replaced.
"""

import os
import pickle
import queue
import sys
import threading

from psolisa.backends import gpu_is_lost
from psolisa.batch.task import Task, convert


def _listen(tasks: queue.SimpleQueue[Task]) -> None:
    """The pipe closes when the batch ends, even by kill -9. Then leave, searching or not."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(1)


def serve() -> None:
    outcomes = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A library that prints must not garble the outcomes.
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    try:
        while True:
            outcome = convert(tasks.get())
            pickle.dump((outcome, gpu_is_lost()), outcomes)
            outcomes.flush()
    except OSError:  # Nobody is listening any more.
        os._exit(1)


if __name__ == "__main__":
    serve()
