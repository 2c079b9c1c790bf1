"""A real Dask scheduler and workers, all on loopback."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from batch_support import ENDLESS, ENVIRONMENT, TINY, batch, contents, picture, start, until
from systems import press_ctrl_c

from psolisa.errors import UsageError

distributed = pytest.importorskip(
    "distributed", reason="needs Dask, which waits for a clock tick that Wine lacks"
)

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
NO_PSOLISA = "sys.modules['psolisa'] = None"
IMPATIENT = "from psolisa.batch import cluster_monitor; cluster_monitor._NO_WORKERS_SECONDS = 0.1"
PATIENT = "from psolisa.batch import cluster_monitor; cluster_monitor._NO_WORKERS_SECONDS = 60"
NO_SECOND_CHANCE = "import dask; dask.config.set({'distributed.scheduler.allowed-failures': 0})"
OLD_DASK = """
from distributed import versions
packages = versions.get_versions()["packages"] | {"distributed": "2020.1.0"}
versions.get_package_info = lambda *_: packages
"""
OLD_PYTHON = """
from distributed import versions
facts = versions.get_system_info() | {"python": "3.2.1.final.0"}
versions.get_system_info = lambda: facts
"""
# Before each picture, a worker runs the line that a test gives it.
BEFORE_EACH = """
import os, pathlib, time, distributed
from psolisa.batch import task as module
def convert(task, convert=module.convert):
    {}
    return convert(task)
module.convert = convert
"""


class Cluster:
    """Its processes run in a folder of their own, where the batch's paths lead nowhere."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, prelude=""):
        options = ("--port", "0", "--scheduler-file", "address.json")
        self.scheduler = self._dask("scheduler", options, f"{NO_PSOLISA}\n{prelude}")
        file = self.folder / "address.json"
        until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, prelude="", *more):
        options = (self.address, "--no-nanny", "--nthreads", "1", "--local-directory", ".")
        return self._dask("worker", (*options, *more), prelude)

    def client(self):
        return distributed.Client(self.address, set_as_default=False)

    def _dask(self, command, options, prelude):
        program = f"import sys\n{prelude}\nfrom distributed.cli.dask_{command} import main; main()"
        arguments = [sys.executable, "-c", program, *LOOPBACK, *options]
        self.processes.append(subprocess.Popen(arguments, cwd=self.folder, env=ENVIRONMENT))
        return self.processes[-1]


@pytest.fixture
def cluster(tmp_path_factory, request):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start(getattr(request, "param", ""))
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def failure_of(process):
    try:
        _, messages = process.communicate(timeout=60)
    finally:
        process.kill()
    assert process.returncode == 1
    [line] = messages.splitlines()
    return line


def test_a_worker_killed_mid_run_costs_nothing(cluster):
    for number in range(16):
        picture(f"in/{number}.png", number, side=64)
    options = (*TINY, "-n", "60", "--format", "svg", "--format", "json", "--format", "png")
    victim, _ = cluster.add_worker(), cluster.add_worker()
    with cluster.client() as client:
        client.wait_for_workers(2, timeout=60)
        process = start("in", *options, "--scheduler", cluster.address)
        until(lambda: contents() and all(client.processing().values()))
        victim.kill()
        assert len(contents()) < 48
        messages = process.communicate(timeout=60)[1]
    assert process.returncode == 0, messages
    batch("in", *options, out="local")
    assert len(contents()) == 48
    assert contents() == contents("local")


def test_few_are_in_flight_and_a_run_can_be_cut_short(cluster):
    for number in range(5):
        picture(f"in/{number}.png", number, side=256)
    cluster.add_worker()
    with cluster.client() as client:

        def in_flight():
            return sum(map(len, client.processing().values()))

        process = start("in", *ENDLESS, "--scheduler", cluster.address)
        until(lambda: in_flight() >= 2)
        assert client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)) == 2
        press_ctrl_c(process)
        assert "Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode == 130
        until(lambda: not in_flight())

        process = start("in", *ENDLESS, "--scheduler", cluster.address)
        until(in_flight)
    cluster.scheduler.kill()
    assert f"lost the scheduler at {cluster.address}" in failure_of(process)


def test_missing_and_unfit_workers(cluster):
    arguments = (picture("a.png"), *TINY, "--scheduler", cluster.address)
    assert "has had no workers" in failure_of(start(*arguments, prelude=IMPATIENT))

    worker = cluster.add_worker(NO_PSOLISA)
    assert "cannot load PSOlisa" in failure_of(start(*arguments))
    worker.kill()

    cluster.add_worker("import psolisa; psolisa.__version__ = '0.0.1'")
    assert "has PSOlisa 0.0.1, but this machine has" in failure_of(start(*arguments))
    assert not contents()


@pytest.mark.parametrize("cluster", [OLD_DASK], indirect=True, ids=["old"])
def test_a_scheduler_with_another_dask(cluster):
    line = failure_of(start(picture("a.png"), "--scheduler", cluster.address))
    assert f"the scheduler at {cluster.address} runs Dask 2020.1.0, but this machine" in line


@pytest.mark.parametrize(
    ("prelude", "words"),
    [(OLD_DASK, "runs Dask 2020.1.0"), (OLD_PYTHON, "runs Python 3.2,")],
    ids=["Dask", "Python"],
)
def test_a_worker_that_joins_late_is_checked(cluster, prelude, words):
    cluster.add_worker(BEFORE_EACH.format("pathlib.Path('begun').touch(); time.sleep(600)"))
    process = start(picture("a.png"), "--scheduler", cluster.address)
    until((cluster.folder / "begun").exists)
    cluster.add_worker(prelude)
    assert words in failure_of(process)


@pytest.mark.parametrize("cluster", [NO_SECOND_CHANCE], indirect=True, ids=["strict"])
def test_a_picture_is_not_blamed_for_the_one_beside_it(cluster):
    picture("in/huge.png"), picture("in/tiny.png")
    fatal = BEFORE_EACH.format("while 'huge' in task.name: os._exit(1) if both() else None")
    both = """
def both():
    time.sleep(0.05)
    if len(distributed.get_worker().state.tasks) == 2:
        pathlib.Path("met").touch()
    return pathlib.Path("met").exists()
"""
    worker = cluster.add_worker(fatal + both)
    process = start("in", *TINY, "--scheduler", cluster.address, prelude=PATIENT)
    for _ in ("beside tiny.png", "alone"):
        worker.wait(timeout=60)
        worker = cluster.add_worker(fatal + both)
    summary = json.loads(process.communicate(timeout=60)[0])
    [error] = summary["errors"]
    assert "huge.png: every worker that tried it died" in error
    assert set(contents()) == {"tiny.png.svg", "tiny.png.json"}


def test_workers_that_are_all_paused_end_the_batch(cluster):
    cluster.add_worker("", "--memory-limit", "1MB")
    with cluster.client() as client:
        until(lambda: client.nthreads() and not client.sync(client.scheduler.ncores_running))
    process = start(picture("a.png"), "--scheduler", cluster.address, prelude=IMPATIENT)
    assert "higher --memory-limit" in failure_of(process)


def test_a_paused_worker_finishes_one_picture_and_gives_up_the_next(cluster):
    picture("in/a.png"), picture("in/b.png")
    pause = """
def pause():
    worker = distributed.get_worker()
    while len(worker.state.tasks) < 2:
        time.sleep(0.01)
    worker.memory_manager.memory_limit = 1
    while len(worker.state.tasks) == 2:
        time.sleep(0.01)
    pathlib.Path("withdrawn").touch()
    while not pathlib.Path("go").exists():
        time.sleep(0.01)
"""
    cluster.add_worker(BEFORE_EACH.format("pause()") + pause)
    with cluster.client() as client:
        client.wait_for_workers(1, timeout=60)
    process = start("in", *TINY, "--scheduler", cluster.address, prelude=IMPATIENT)
    until((cluster.folder / "withdrawn").exists)
    cluster.add_worker()
    until(contents)
    (cluster.folder / "go").touch()
    messages = process.communicate(timeout=60)[1]
    assert process.returncode == 0, messages
    assert len(contents()) == 4


def test_an_unreachable_scheduler():
    with socket.socket() as unserved:
        unserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unserved.getsockname()[1]}"
        line = failure_of(start(picture("a.png"), "--scheduler", address))
    assert f"cannot reach a Dask scheduler at {address}" in line


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port", "web://127.0.0.1:1"])
def test_a_malformed_address(address):
    with pytest.raises(UsageError, match="tcp://HOST:8786"):
        batch(picture("a.png"), "--scheduler", address)
    assert not Path("out").exists()
