import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import swinglab
from release.runs import copy_inputs
from swinglab.cli.outputs import say_saved

SWINGLAB = [sys.executable, "-m", "swinglab"]
CONTROL = "control town --coupling 300 --initial kicked.csv --gain 3 --time-cap 40 --engine batch"
CP1252 = os.environ | {"PYTHONIOENCODING": "cp1252"}


@pytest.fixture
def control(tmp_path):
    copy_inputs(tmp_path)
    line = [*SWINGLAB, *CONTROL.split(), "-o", "x.nc"]
    return lambda *more, **streams: subprocess.run([*line, *more], cwd=tmp_path, **streams)


@pytest.fixture
def unread():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def is_cured(folder):
    return swinglab.load(folder / "x.nc")["synchronized_at"].item() == 3


def messages(done):
    """A run that has to wait for the compiler also logs its progress."""
    return [line for line in done.stderr.splitlines() if not line.startswith("Controlling")]


def test_a_run_whose_reader_has_left_still_saves_its_result(control, unread, tmp_path):
    done = control(stdout=unread, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, messages(done)) == (0, [])
    assert is_cured(tmp_path)


def test_an_unread_log_does_not_cost_the_answer(control, unread):
    done = control("--json", stdout=subprocess.PIPE, stderr=unread)
    assert json.loads(done.stdout)["synchronized_at"] == 3


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_is_one_message_after_the_result_is_saved(control, tmp_path):
    with Path("/dev/full").open("w") as full:
        done = control(stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    (message,) = messages(done)
    assert message.startswith("Error: The command finished, but could not print")
    assert is_cured(tmp_path)


def test_a_pipe_gets_utf_8_whatever_the_locale():
    text = subprocess.check_output([*SWINGLAB, "lyapunov", "--help"], env=CP1252).decode()
    assert "exponent λ₁" in " ".join(text.split())


def test_a_console_gets_plain_names_for_the_letters_that_it_lacks():
    pty = pytest.importorskip("pty", reason="needs a POSIX terminal")
    script = "from swinglab.cli import streams; streams.prepare_streams(); print({})"
    screen, console = pty.openpty()
    line = [sys.executable, "-c", script.format(ascii("λ₁ ± ξ, Δω ≥ −1 in Łódź"))]
    subprocess.run(line, stdout=console, env=CP1252, check=True)
    shown = os.read(screen, 1000).decode("cp1252").strip()
    os.close(screen), os.close(console)
    assert shown == "lambda1 ± xi, Delta omega >= -1 in ?ódz"


@pytest.mark.parametrize(
    ("platform", "name", "typed"),
    [
        ("linux", "my run.nc", "'my run.nc'"),
        ("win32", r"runs\a.nc", r"runs\a.nc"),
        ("win32", r"C:\my runs\a.nc", r'"C:\my runs\a.nc"'),
        ("win32", "R&D.nc", '"R&D.nc"'),
    ],
)
def test_a_suggested_command_is_quoted_for_its_shell(monkeypatch, capsys, platform, name, typed):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        say_saved(name)
    assert capsys.readouterr().out.endswith(f"swinglab plot {typed}\n")
