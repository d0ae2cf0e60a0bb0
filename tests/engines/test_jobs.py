"""The executor where it cannot start processes."""

import multiprocessing
import os

import pytest

from swinglab.engines.jobs import Solver, job_pool


def refuse(*_, **__):
    raise NotImplementedError


@pytest.mark.parametrize("obstacle", ["daemon", "no semaphores"])
@pytest.mark.parametrize(("engine", "threads"), [("batch", 2), ("jitc", 1)])
def test_threads_stand_in_for_processes(obstacle, engine, threads, monkeypatch):
    if obstacle == "daemon":  # as in a worker of multiprocessing.Pool or of dask
        monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    else:
        monkeypatch.setattr("loky.ProcessPoolExecutor", refuse)
    with job_pool(Solver(engine, workers=2), processes=True) as pool:
        pool.submit("own", os.getpid)
        assert (dict(pool.finished()), pool.workers) == ({"own": os.getpid()}, threads)
