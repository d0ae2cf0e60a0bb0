import json
import os
import socket
import subprocess
import sys
import time

import pytest
import xarray as xr

import swinglab
from swinglab.engines import jobs
from swinglab.support.progress import Listener, listening, poll

distributed = pytest.importorskip("distributed", reason="needs the extra `cluster`")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}


def studies(solver):
    grid, protocol = "synthetic:30", swinglab.Protocol(settle=30, average=20, time_cap=100)
    return [
        swinglab.control_over_seeds(grid, 4, protocol=protocol, solver=solver),
        swinglab.sweep(grid, maximum=200, step=40, lyapunov_duration=200, solver=solver),
        swinglab.screen(grid, solver=solver),
        swinglab.basin(grid, samples=3, solver=solver),
    ]


def test_an_ensemble_survives_a_killed_worker_and_all_studies_equal_the_plain_run():
    import psutil

    plain = studies(swinglab.Solver())
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False),
    ):
        killed = []

        class Killer(Listener):
            def poll(self):
                busy = [
                    worker
                    for worker in list(cluster.scheduler.workers.values())
                    if worker.processing
                ]
                if busy and not killed:
                    killed.append(psutil.Process(busy[0].pid))
                    killed[0].kill()

        with listening(Killer()):
            results = studies(swinglab.Solver(scheduler=cluster.scheduler_address))
    assert len(killed) == 1
    for result, expected in zip(results, plain, strict=True):
        xr.testing.assert_identical(result, expected)


def test_a_missing_scheduler_is_one_message(monkeypatch):
    monkeypatch.setattr(jobs, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        solver = swinglab.Solver(scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")
        with pytest.raises(swinglab.InputError, match="No dask scheduler answers"):
            jobs.run_jobs("Nothing", abs, [(1,)], solver)


@pytest.fixture
def cluster():
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster:
        yield cluster


def test_leaving_a_pool_stops_its_jobs(cluster, tmp_path):
    def endless(started, ended):
        started.touch()
        try:
            # Bounded, so that a job which is never stopped fails the test and does not hang it.
            for _ in range(3000):
                poll()
                time.sleep(0.01)
        except Exception:
            ended.touch()
            raise

    solver = swinglab.Solver(scheduler=cluster.scheduler_address)
    with jobs.job_pool(solver) as pool:
        pool.submit("endless", endless, tmp_path / "started", tmp_path / "stopped")
        while not (tmp_path / "started").exists():
            assert not list(pool.finished(leave=1))
    # The only thread is free for this once the first job has ended.
    assert jobs.run_jobs("Next", abs, [(-1,)], solver) == [1]
    assert (tmp_path / "stopped").exists()


@pytest.fixture
def scheduler(tmp_path):
    """A scheduler's process and its address."""
    line = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--no-dashboard"]
    line += ["--host", "127.0.0.1", "--port", "0", "--dashboard-address", "127.0.0.1:0"]
    file = tmp_path / "scheduler.json"
    with subprocess.Popen([*line, "--scheduler-file", file]) as process:
        while not (file.exists() and file.read_text().rstrip().endswith("}")):
            assert process.poll() is None
            time.sleep(0.05)
        yield process, json.loads(file.read_text())["address"]
        process.kill()


@pytest.mark.parametrize("waiting", [False, True], ids=["submitting", "waiting"])
def test_a_scheduler_that_dies_is_one_message(scheduler, monkeypatch, waiting):
    monkeypatch.setattr(jobs, "CONNECT_SECONDS", 2)
    process, address = scheduler
    with (
        pytest.raises(swinglab.SwinglabError, match="--resume"),
        jobs.job_pool(swinglab.Solver(scheduler=address)) as pool,
    ):
        pool.submit("first", abs, 1)
        process.kill()
        while not waiting:
            pool.submit("next", abs, 1)
            time.sleep(0.05)
        list(pool.finished())


def test_a_job_for_processes_that_have_died_is_one_message():
    with jobs.job_pool(swinglab.Solver("jitc", workers=2)) as pool:
        pool.submit("fatal", os._exit, 1)
        with pytest.raises(swinglab.SwinglabError, match="--resume"):
            list(pool.finished())
        with pytest.raises(swinglab.SwinglabError, match="--resume"):
            pool.submit("next", abs, 1)
