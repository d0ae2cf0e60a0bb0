import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import wait
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import swinglab
from small_grids import COUPLING, kicked, town
from swinglab.cure import lookahead
from swinglab.engines.jitc.modules import compiled_module, missing_tool
from swinglab.support.errors import IntegrationError

pytestmark = pytest.mark.skipif(bool(missing_tool()), reason="jitc cannot compile here")
QUICK = swinglab.Protocol(gain=3, duration=20, settle=30, average=20, time_cap=100)


@pytest.fixture
def windows(monkeypatch):
    """The nodes of each window that is run ahead or in turn, on a grid of any size."""
    seen, run_window = [], lookahead.run_window

    def noted(operating, nodes, *settings):
        seen.append(nodes)
        return run_window(operating, nodes, *settings)

    monkeypatch.setattr(lookahead, "FEWEST_NODES", 0)
    monkeypatch.setattr(lookahead, "run_window", noted)
    # The workers never seem busy, so guesses are made however the timing falls.
    monkeypatch.setattr(lookahead.Lookahead, "_collect", collect_late)
    return seen


def collect_late(self, leave):
    self._pool.workers = 100
    if leave < len(self._pool):
        self._spectra.update(self._pool.finished())


def cure(workers, **options):
    system, solver = town(), swinglab.Solver(workers=workers)
    start = {"coupling": COUPLING["kuramoto"], "initial": kicked(system)}
    return swinglab.control(system, protocol=QUICK, solver=solver, **start, **options)


def test_right_guesses_run_each_window_once_and_change_no_number(windows):
    reported = []

    def on_step(session):
        reported.append((session.current.controlled, len(windows)))

    assert cure(2, nodes=["3"], on_step=on_step).equals(cure(1, nodes=["3"]))
    assert [nodes for nodes, _ in reported] == windows
    assert reported[0][1] > 1
    assert not multiprocessing.active_children()


def test_wrong_and_failing_guesses_change_no_number(windows, monkeypatch):
    quick, noted, taken = lookahead._quick_spectrum, lookahead.run_window, []
    true = cure(1, on_step=lambda session: taken.append(session.current.controlled))

    def misleading(*job):
        spectrum = quick(*job)
        return replace(spectrum, vector=-spectrum.vector)

    def failing(operating, nodes, *settings):
        if len(nodes) == 2 and nodes not in taken:
            raise IntegrationError("Nobody asked for this step.")
        return noted(operating, nodes, *settings)

    monkeypatch.setattr(lookahead, "_quick_spectrum", misleading)
    monkeypatch.setattr(lookahead, "run_window", failing)
    assert cure(2).equals(true)
    assert set(windows) > set(taken)


def test_work_done_ahead_is_dropped_when_on_step_changes_the_protocol(windows):
    def on_step(session):
        session.protocol = replace(QUICK, gain=4 + len(session.steps))

    options = {"strategy": "frequency", "max_nodes": 2, "on_step": on_step}
    np.testing.assert_equal(*(cure(n, **options)["energy_mwh"].values for n in (1, 2)))
    assert len(windows) > len(set(windows))


def test_workers_that_die_while_idle_end_the_run_with_a_message(windows, monkeypatch):
    pools, start, noted = [], lookahead.Lookahead.__init__, lookahead.run_window

    def started(self, pool):
        pools.append(pool)
        start(self, pool)

    def killing(operating, nodes, *settings):
        if len(nodes) == 1:
            wait(pools[0]._pending)
            for worker in multiprocessing.active_children():
                os.kill(worker.pid, signal.SIGTERM)
            assert waited_for(lambda: not multiprocessing.active_children())
        return noted(operating, nodes, *settings)

    monkeypatch.setattr(lookahead.Lookahead, "__init__", started)
    monkeypatch.setattr(lookahead, "run_window", killing)
    with pytest.raises(swinglab.SwinglabError, match="lost with its worker"):
        cure(2, strategy="frequency")


def test_a_users_strategy_is_asked_about_real_steps_only(windows):
    cure(2, strategy=lambda system, steps: ["a", "b"], max_nodes=2)
    assert not windows


def test_a_machine_without_semaphores_takes_the_steps_in_turn(windows, monkeypatch):
    def refuse(*_, **__):
        raise NotImplementedError

    monkeypatch.setattr("loky.ProcessPoolExecutor", refuse)
    assert cure(2, max_nodes=1).equals(cure(1, max_nodes=1))
    assert not windows


def test_the_modules_are_compiled_before_the_steps_ask(monkeypatch):
    built, builder = [], lookahead.module_builder
    monkeypatch.setattr(
        lookahead, "module_builder", lambda *a, **k: lambda: built.append(builder(*a, **k)())
    )
    system = town()
    with lookahead.looking_ahead(system, "lyapunov", QUICK, swinglab.Solver(workers=2)):
        assert waited_for(lambda: len(built) == 3)
    law = swinglab.Solver().start(system, 1, kicked(system), QUICK.feedback(system, [0])).loop.law
    needed = [{}, {"tangents": 1}, {"law": law, "delayed": True}]
    assert built == [compiled_module(system, **shape) for shape in needed]


def waited_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def is_running(pid):
    try:
        return "Z (zombie)" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")
def test_a_busy_worker_ends_with_its_killed_parent():
    script = """
import os, time
from swinglab.engines.jobs import Solver, job_pool
with job_pool(Solver("jitc", workers=2)) as pool:
    pool.submit("0", lambda: (print(os.getpid(), flush=True), time.sleep(60)))
    time.sleep(60)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        worker = int(parent.stdout.readline())
        assert is_running(worker)
        parent.send_signal(signal.SIGKILL)
    assert waited_for(lambda: not is_running(worker), 30)
