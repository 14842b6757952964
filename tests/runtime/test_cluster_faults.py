"""A real Dask cluster on loopback that loses its workers or its scheduler, or lacks coldsky."""

import os
import runpy
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import MagicMock

import pytest
from dask.utils import parse_timedelta
from distributed import Client

import coldsky
from coldsky import ColdskyError
from coldsky.runtime.execution import running

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
DASK = "from dask.__main__ import main; main()"
WITHOUT_COLDSKY = "import sys; sys.modules['coldsky'] = None; "
OTHER_VERSION = "from coldsky.runtime import cache; cache._PACKAGE /= 'runtime'; "


class Processes:
    def __init__(self, folder):
        self.file, self.started = folder / "scheduler.json", []

    def _start(self, prelude, *arguments):
        command = [sys.executable, "-c", prelude + DASK, *arguments, *LOOPBACK]
        self.started.append(
            subprocess.Popen([*command, "--scheduler-file", self.file], stderr=subprocess.DEVNULL)
        )
        return self.started[-1]

    def scheduler(self, prelude=""):
        return self._start(prelude, "scheduler", "--port", "0")

    def worker(self, prelude=""):
        return self._start(prelude, "worker", "--nthreads", "1", "--no-nanny")

    def client(self):
        return Client(scheduler_file=str(self.file), set_as_default=False, timeout=120)


@pytest.fixture
def dask(tmp_path, monkeypatch):
    monkeypatch.setattr("coldsky.runtime.cluster._SECONDS_BETWEEN_LOOKS", 0.05)
    processes = Processes(tmp_path)
    yield processes
    for process in processes.started:
        process.kill()
        process.wait()


def kill_worker_or_answer(doomed):
    """Pickled by value, since the workers cannot import this file."""
    return lambda number: os.kill(doomed, 9) if os.getpid() == doomed else number


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_cluster_that_loses_every_worker(dask, caplog, monkeypatch):
    dask.scheduler()
    first = dask.worker()
    with dask.client() as client, running(None, client) as runner, ThreadPoolExecutor(1) as pool:
        # The run says so, and goes on when another worker comes.
        job = pool.submit(runner.map, kill_worker_or_answer(first.pid), [1, 2, 3], "tasks")
        wait_for(lambda: "lost all its workers, with 3 tasks" in caplog.text or job.done())
        second = dask.worker()
        assert job.result(120) == [1, 2, 3]

        # It gives up if none does.
        monkeypatch.setattr("coldsky.runtime.cluster._WAIT_FOR_WORKERS_SECONDS", 0.3)
        job = pool.submit(runner.map, kill_worker_or_answer(second.pid), [1, 2, 3], "tasks")
        with pytest.raises(ColdskyError, match=r"no workers for .* finished work is kept"):
            job.result(120)

        # A worker that comes later is held to the same version as the first.
        dask.worker(OTHER_VERSION)
        client.wait_for_workers(1, 120)
        with pytest.raises(ColdskyError, match=r"a worker that joined .* lacks this version"):
            runner.map(abs, [1], "tasks")


def test_a_scheduler_that_lacks_coldsky(dask, tmp_path):
    dask.scheduler(WITHOUT_COLDSKY)
    refusal = r"scheduler at tcp://127\.0\.0\.1:\d+ lacks this version"
    with dask.client() as client, pytest.raises(ColdskyError, match=refusal):
        coldsky.run("builtin:us-tmy2", tmp_path / "out", scheduler=client.scheduler.address)


def test_a_scheduler_that_dies(dask, monkeypatch):
    monkeypatch.setattr("coldsky.runtime.cluster._CONNECT_SECONDS", 3)
    scheduler = dask.scheduler()
    dask.worker()
    with dask.client() as client:
        address = client.scheduler.address
    pid = scheduler.pid
    with running(None, address) as runner:
        with pytest.raises(ColdskyError, match="the cluster failed"):
            runner.map(lambda _: os.kill(pid, 9), [1], "tasks")
        with pytest.raises(ColdskyError, match="the cluster failed"):
            runner.map(abs, [1], "next stage")


def test_the_slurm_example_replaces_jobs_that_reach_their_wall_time(monkeypatch):
    jobqueue = MagicMock()
    monkeypatch.setitem(sys.modules, "dask_jobqueue", jobqueue)
    for name in ("distributed.Client", "coldsky.run", "logging.basicConfig", "logging.getLogger"):
        monkeypatch.setattr(name, MagicMock())
    runpy.run_path(str(Path(__file__).parents[2] / "workflows/slurm.py"), run_name="__main__")
    monkeypatch.undo()

    adapt = jobqueue.SLURMCluster.return_value.__enter__.return_value.adapt
    assert adapt.call_args.kwargs["minimum_jobs"] >= 1
    job = jobqueue.SLURMCluster.call_args.kwargs
    assert job["cores"] == 1  # Dask does not replace a job of several workers
    hours, minutes, _ = map(int, job["walltime"].split(":"))
    _, lifetime, _, stagger = job["worker_extra_args"]
    assert parse_timedelta(lifetime) + parse_timedelta(stagger) < 3600 * hours + 60 * minutes


def test_the_systemd_example_runs_with_no_one_logged_in():
    service = Path(__file__).parents[2] / "workflows/coldsky.service"
    assert "loginctl enable-linger" in service.read_text()
