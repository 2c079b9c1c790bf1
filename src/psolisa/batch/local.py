"""Worker processes on this machine.

They are fresh interpreters, never forks, so none inherits a thread or a GPU context. The standard
process pool will not do: one crash fails all its tasks, and it cannot stop a task that is running.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from psolisa.batch.task import Outcome, Task, failure
from psolisa.errors import PsolisaError
from psolisa.native import kernels
from psolisa.system.files import reason
from psolisa.system.processes import start_in_own_group

# Each holds a context, and they take turns on the device. A few keep it busy while the others
# read, decide and write; more would only use up its memory.
MAX_GPU_WORKERS = 4


class _Process:
    def __init__(self, may_use_gpu: bool) -> None:
        self.may_use_gpu = may_use_gpu
        try:
            self.child = start_in_own_group(
                [sys.executable, "-P", "-m", "psolisa.batch.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            )
        except OSError as error:
            raise PsolisaError(
                f"cannot start a worker process: {reason(error)}. Try fewer --threads."
            ) from error

    def convert(self, task: Task) -> Outcome:
        assert self.child.stdin and self.child.stdout
        if not self.may_use_gpu:
            settings = replace(task.options.settings, backend="cpu")
            task = replace(task, options=replace(task.options, settings=settings))
        try:
            pickle.dump(task, self.child.stdin)
            self.child.stdin.flush()
            answer: tuple[Outcome, bool] = pickle.load(self.child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            code = self.child.returncode
            how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            return failure(task, f"its worker died ({how}). If memory is short, lower --threads")
        outcome, gpu_lost = answer
        if gpu_lost:
            self.close()
        return outcome

    def close(self) -> None:
        with contextlib.suppress(OSError), self.child:  # closes the pipes, and waits
            self.child.kill()


class LocalWorkers:
    def __init__(self, cores: int) -> None:
        kernels()  # If they are missing, say so once and not for every picture.
        self._cores = cores
        self._pool = ThreadPoolExecutor(cores)  # each thread only waits for a process
        self._processes: set[_Process] = set()
        self._idle: list[_Process] = []

    def capacity(self) -> int:
        return self._cores

    def threads_for(self, index: int, count: int) -> int:
        """One each is the most efficient. Tasks too few to fill the cores share them all."""
        odd = count % self._cores
        return (self._cores + index) // odd if index < odd else 1

    def submit(self, task: Task) -> Future[Outcome]:
        return self._pool.submit(self._convert, self._idle_process(), task)

    def close(self) -> None:
        for process in self._processes:
            process.child.kill()
        self._pool.shutdown()
        for process in self._processes:
            process.close()

    def _idle_process(self) -> _Process:
        while self._idle:
            process = self._idle.pop()
            if process.child.poll() is None:
                return process
            process.close()
            self._processes.remove(process)
        sharing = sum(process.may_use_gpu for process in self._processes)
        process = _Process(may_use_gpu=sharing < MAX_GPU_WORKERS)
        self._processes.add(process)
        return process

    def _convert(self, process: _Process, task: Task) -> Outcome:
        outcome = process.convert(task)
        self._idle.append(process)
        return outcome
