"""A real Dask scheduler and workers, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from batch_support import ENDLESS, ENVIRONMENT, TINY, batch, contents, picture, start, until

from psolisa.errors import UsageError

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
NO_PSOLISA = "sys.modules['psolisa'] = None"


class Cluster:
    """Its processes run in a folder of their own, where the batch's paths lead nowhere."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self):
        options = ("--port", "0", "--scheduler-file", "address.json")
        self.scheduler = self._dask("scheduler", options, NO_PSOLISA)
        file = self.folder / "address.json"
        until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, prelude=""):
        options = (self.address, "--no-nanny", "--nthreads", "1", "--local-directory", ".")
        return self._dask("worker", options, prelude)

    def client(self):
        return distributed.Client(self.address, set_as_default=False)

    def _dask(self, command, options, prelude):
        program = f"import sys\n{prelude}\nfrom distributed.cli.dask_{command} import main; main()"
        arguments = [sys.executable, "-c", program, *LOOPBACK, *options]
        self.processes.append(subprocess.Popen(arguments, cwd=self.folder, env=ENVIRONMENT))
        return self.processes[-1]


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start()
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


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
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
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode == 130
        until(lambda: not in_flight())

        process = start("in", *ENDLESS, "--scheduler", cluster.address)
        until(in_flight)
    cluster.scheduler.kill()
    assert f"lost the scheduler at {cluster.address}" in failure_of(process)


def test_missing_and_unfit_workers(cluster):
    arguments = (picture("a.png"), *TINY, "--scheduler", cluster.address)
    impatient = "from psolisa.batch import cluster; cluster._NO_WORKERS_SECONDS = 0.1"
    assert "has had no workers" in failure_of(start(*arguments, prelude=impatient))

    worker = cluster.add_worker(NO_PSOLISA)
    assert "cannot load PSOlisa" in failure_of(start(*arguments))
    worker.kill()

    release = cluster.folder / "old" / "psolisa-0.0.1.dist-info"
    release.mkdir(parents=True)
    (release / "METADATA").write_text("Name: psolisa\nVersion: 0.0.1\n")
    cluster.add_worker("sys.path.insert(0, 'old')")
    assert "has PSOlisa 0.0.1, but this machine has" in failure_of(start(*arguments))
    assert not contents()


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
