import socket

import pytest
import xarray as xr

import swinglab
from swinglab.engines import jobs
from swinglab.support.progress import Listener, listening

distributed = pytest.importorskip("distributed", reason="needs the extra `cluster`")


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
    place = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **place) as cluster,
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
