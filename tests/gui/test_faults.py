import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from swinglab.support.errors import InputError
from swinglab_gui import requirements
from swinglab_gui.jobs.workspace import read_workspace
from swinglab_gui.work.messages import packed
from swinglab_gui.work.pool import Job, Pool

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs an X desktop's ways")

STUBBORN = """
import subprocess, sys, time

def spawn_and_ignore_cancel(send):
    send(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"]).pid)
    time.sleep(60)

def divide(send, by):
    print("chatter on standard output")
    return 1 / by
"""


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return bool(state.stdout.strip()) and not state.stdout.strip().startswith("Z")


@pytest.fixture
def stubborn(tmp_path, monkeypatch):
    (tmp_path / "stubborn.py").write_text(STUBBORN)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    return __import__("stubborn")


@pytest.fixture
def pool():
    yield (pool := Pool())
    pool.close()


def pump_until(pool, condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        pool.pump()
        time.sleep(0.01)


def test_large_arrays_reach_a_worker_whole_and_uncopied(pool, stubborn):
    series, heard = np.arange(6e5).reshape(1000, -1), []
    for array in (series, series.T):
        assert len(packed(stubborn.divide, (array,))[0]) < 1000
        job = pool.submit(Job("", stubborn.divide, (array + 1,), heard.append))
        pump_until(pool, lambda job=job: not job.active)
        np.testing.assert_array_equal(heard[-1], 1 / (array + 1))


def test_a_fault_in_a_job_is_a_message_and_the_worker_goes_on(pool, stubborn):
    heard = []
    for by in (0, 4):
        job = pool.submit(Job("", stubborn.divide, (by,), heard.append, on_failure=heard.append))
        pump_until(pool, lambda job=job: not job.active)
    assert "ZeroDivisionError" in heard[0]
    assert heard[1] == 0.25
    assert len(pool.processes) == 1


@posix_only
@pytest.mark.parametrize("ending", ["cancel", "close"])
def test_a_deaf_worker_ends_with_its_children(pool, stubborn, ending):
    pids = []
    job = pool.submit(Job("", stubborn.spawn_and_ignore_cancel, on_part=pids.append))
    pump_until(pool, lambda: pids)
    pids.append(pool.processes[0].pid)
    assert all(map(is_running, pids))
    job.end() if ending == "cancel" else pool.close()
    pump_until(pool, lambda: not any(map(is_running, pids)))


@posix_only
def test_a_killed_worker_gives_a_message_and_the_app_goes_on(operator):
    operator.type(time_cap=1e7, resolution=1e-5)
    operator.press("Step", wait=False)
    operator.until(lambda: operator.bench.control.current.pending)  # and no longer the warm-up
    for process in operator.bench.context.engines.processes:
        os.kill(process.pid, signal.SIGKILL)
    operator.wait()
    assert "ended unexpectedly" in operator.message
    operator.type(time_cap=100, resolution=0.005)
    operator.press("Step")
    assert len(operator.bench.control.shown.controlled) == 1
    assert operator.message == ""


def test_closing_asks_about_unsaved_work(operator, tmp_path):
    window = operator.window
    operator.press("Step")
    assert not window.close()
    assert "Control" in operator.questions[0]

    window.context.engines, window.context.chores = Pool(), Pool()
    operator.will_answer("Save all work")
    operator.will_name(tmp_path / "all.swinglab")
    window.close()
    (process,) = window.context.chores.processes
    operator.until(window.isHidden)
    assert len(operator.questions) == 2
    (control,) = read_workspace(None, tmp_path / "all.swinglab").results
    assert len(control.opened.content[0][0].steps) == 2
    assert os.name != "posix" or not is_running(process.pid)


@linux_only
def test_without_a_display_it_says_what_to_run_instead():
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    bare = {name: value for name, value in os.environ.items() if name not in unset}
    done = subprocess.run(
        [sys.executable, "-m", "swinglab"], env=bare, capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "no display" in done.stderr and "swinglab control" in done.stderr
    assert "Traceback" not in done.stderr


@linux_only
def test_a_missing_library_is_named_with_its_package(monkeypatch):
    def missing(path):
        raise OSError("libxcb-cursor.so.0: cannot open shared object file")

    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setattr(requirements.ctypes, "CDLL", missing)
    with pytest.raises(
        InputError, match=r"libxcb-cursor\.so\.0 is missing.*install libxcb-cursor0"
    ):
        requirements.require_desktop()
