"""How the executor starts its processes, and what it does where it cannot."""

import multiprocessing
import os
import signal
import threading

import pytest
from loky.backend.process import LokyProcess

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


def before_second_worker(act, monkeypatch):
    """The list that the workers enter as they start."""
    started, start = [], LokyProcess.start

    def watched(process):
        if started:
            act()
        start(process)
        started.append(process)

    monkeypatch.setattr(LokyProcess, "start", watched)
    return started


def test_a_refused_process_leaves_no_other_behind(monkeypatch):
    def refuse_process():
        raise BlockingIOError

    started = before_second_worker(refuse_process, monkeypatch)
    with job_pool(Solver("batch", workers=2), processes=True) as pool:
        assert pool.run_all("Asking", os.getpid, [()]) == [os.getpid()]
        assert [process.is_alive() for process in started] == [False]


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_between_two_starts_leaves_no_process_behind(monkeypatch):
    def interrupt():
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    started = before_second_worker(interrupt, monkeypatch)
    with pytest.raises(KeyboardInterrupt), job_pool(Solver("jitc", workers=2)):
        pass
    assert [process.is_alive() for process in started] == [False, False]


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_spares_a_worker_that_is_still_starting(monkeypatch, capfd):
    started = before_second_worker(lambda: os.kill(started[0].pid, signal.SIGINT), monkeypatch)
    with job_pool(Solver("jitc", workers=2)) as pool:
        assert pool.run_all("Asking", os.getppid, [()]) == [os.getpid()]
        assert [process.is_alive() for process in started] == [True, True]
    assert not capfd.readouterr().err
