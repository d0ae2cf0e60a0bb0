import errno
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import xarray as xr

import swinglab
from small_grids import kicked, town
from swinglab.analysis import lyapunov
from swinglab.support.progress import Listener, listening

SWEEP = {"maximum": 300, "step": 20, "time_cap": 400}
COMMAND = [
    sys.executable,
    "-m",
    "swinglab",
    "sweep",
    "synthetic:60",
    "--max",
    "300",
    "--step",
    "20",
]
COMMAND += ["--time-cap", "400", "-o", "out.nc"]


@pytest.fixture(scope="module")
def unbroken():
    return swinglab.sweep("synthetic:60", **SWEEP)


class Interrupt(Listener):
    def __init__(self, label, after):
        self.label, self.after, self.first = label, after, None

    def updated(self, task):
        if task.label == self.label:
            self.first = self.first or task.done
            if task.done >= self.after:
                raise KeyboardInterrupt


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_a_sweep_that_is_killed_resumes_to_the_same_numbers(unbroken, tmp_path, name):
    partial = tmp_path / "out.nc.partial"
    with subprocess.Popen(COMMAND, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        while not (partial / "up.8.npz").exists():
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.005)
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == {"SIGKILL": -9, "SIGINT": 130}[name]
    assert not (tmp_path / "out.nc").exists()
    (partial / "up.3.npz").write_bytes(b"PK damaged")
    subprocess.run([*COMMAND, "--resume"], cwd=tmp_path, check=True, capture_output=True)
    xr.testing.assert_identical(swinglab.load(tmp_path / "out.nc"), unbroken)
    assert not partial.exists()


def test_a_full_disk_loses_nothing_and_other_parameters_are_refused(
    unbroken, tmp_path, monkeypatch
):
    output, saved, savez = tmp_path / "out.nc", [], np.savez

    def with_little_room(file, **arrays):
        if len(saved) == 20:
            raise OSError(errno.ENOSPC, "No space left on device")
        saved.append(savez(file, **arrays))

    with (
        monkeypatch.context() as patch,
        pytest.raises(swinglab.InputError, match="Free some space"),
    ):
        patch.setattr(np, "savez", with_little_room)
        swinglab.sweep("synthetic:60", output=output, **SWEEP)
    with pytest.raises(swinglab.InputError, match="--resume"):
        swinglab.sweep("synthetic:60", output=output, **SWEEP)
    with pytest.raises(
        swinglab.InputError, match=r"seed was \d+ and is now 77.*step was 20 and is now 25"
    ):
        system = swinglab.build_system("synthetic:60", seed=77)
        swinglab.sweep(system, output=output, resume=True, **SWEEP | {"step": 25})
    first = (tmp_path / "out.nc.partial" / "up.0.npz").stat().st_mtime_ns
    with listening(Interrupt("Sweep", 22)), pytest.raises(KeyboardInterrupt):
        swinglab.sweep("synthetic:60", output=output, resume=True, **SWEEP)
    assert (tmp_path / "out.nc.partial" / "up.0.npz").stat().st_mtime_ns == first
    resumed = swinglab.sweep("synthetic:60", output=output, resume=True, **SWEEP)
    xr.testing.assert_identical(resumed, unbroken)


def test_a_long_lyapunov_run_resumes_in_the_middle(tmp_path, monkeypatch, engine):
    monkeypatch.setattr(lyapunov, "SECONDS_PER_CHECKPOINT", 0)
    options = {"coupling": 60, "exponents": 2, "transient": 10, "duration": 1200, "solver": engine}
    with listening(Interrupt("Lyapunov exponents", 1100)), pytest.raises(KeyboardInterrupt):
        swinglab.lyapunov(town(), output=tmp_path / "l.nc", **options)
    with listening(watch := Interrupt("Lyapunov exponents", np.inf)):
        resumed = swinglab.lyapunov(town(), output=tmp_path / "l.nc", resume=True, **options)
    assert watch.first > 1000
    xr.testing.assert_identical(resumed, swinglab.lyapunov(town(), **options))


def test_control_resumes_and_a_result_continues(tmp_path):
    system, protocol = town(), swinglab.Protocol(gain=3, time_cap=200)
    options = {"protocol": protocol, "solver": "batch"}
    start = {"coupling": 300, "initial": kicked(system)} | options
    with listening(Interrupt("Controlling", 2)), pytest.raises(KeyboardInterrupt):
        swinglab.control(system, output=tmp_path / "c.nc", **start)
    plain = swinglab.control(system, **start)
    resumed = swinglab.control(system, output=tmp_path / "c.nc", resume=True, **start)
    xr.testing.assert_identical(resumed, plain)
    begun = swinglab.control(system, max_nodes=1, **start)
    assert begun.sizes["step"] == 2 < plain.sizes["step"]
    xr.testing.assert_identical(swinglab.control(begun, **options), plain)
