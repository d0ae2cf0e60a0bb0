"""The clock is a stand-in, so nothing here depends on the machine's speed."""

import contextlib
from types import SimpleNamespace

import pytest

from release.runs import copy_inputs
from swinglab.cli import console
from swinglab.cli.main import run
from swinglab.support.progress import poll, task

WARNING = "over an hour"


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(console, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


@pytest.fixture
def slow_machine(clock, monkeypatch):
    """Each stretch of work takes three seconds, and Ctrl-C comes after three minutes."""
    original = console._Terminal.poll

    def poll(self):
        clock.now += 3
        if clock.now > 180:
            raise KeyboardInterrupt
        original(self)

    monkeypatch.setattr(console._Terminal, "poll", poll)


@pytest.mark.parametrize(
    "line",
    [
        "simulate --duration 1e9",
        "lyapunov --transient 1e9",
        "lyapunov --duration 1e8",
        "sweep --transient 1e9",
        "control --coupling 300 --initial kicked.csv --settle 1e8",
        "disturb --kick a --kick-phase 1 --settle 1e9",
        "basin --nodes a --samples 100000 --settle 1e7 --max-frequency 50 --workers 1",
    ],
)
def test_a_long_study_says_so_once_even_into_a_file(line, slow_machine, capsys, tmp_path):
    copy_inputs(tmp_path)
    with contextlib.chdir(tmp_path):
        assert run([*line.split(), "town", "--engine", "batch"]) == 130
    assert capsys.readouterr().err.count(WARNING) == 1


def work(clock, total, ends, side_by_side=0):
    """A task whose pieces end at these times."""
    with console.showing_progress(), task("Seeds", total) as progress:
        progress.side_by_side = side_by_side
        for clock.now in range(max(ends) + 1):
            poll()
            if clock.now in ends:
                progress.update(sum(end <= clock.now for end in ends))


def test_the_estimate_follows_the_rate(clock, capsys):
    work(clock, 18_000, range(1, 20))
    assert '"Seeds" needs 5 h or more' in capsys.readouterr().err


def test_a_resumed_run_is_judged_by_its_new_work(clock, capsys):
    work(clock, 6000, [0] * 500 + [1] * 500 + [*range(2, 20)])
    assert WARNING in capsys.readouterr().err


def test_slow_jobs_are_noticed_before_the_first_one_ends(clock, capsys):
    work(clock, 200, [70], side_by_side=2)
    assert WARNING in capsys.readouterr().err


@pytest.mark.parametrize(
    ("total", "ends", "side_by_side"),
    [(3000, range(1, 99), 0), (3000, range(40, 99), 2), (640, [200, 260, 290], 64)],
    ids=["steady", "compiling first", "many workers"],
)
def test_a_shorter_run_says_nothing(clock, capsys, total, ends, side_by_side):
    work(clock, total, ends, side_by_side)
    assert WARNING not in capsys.readouterr().err


def test_the_time_left_leaves_out_the_time_for_compiling(clock, monkeypatch, capsys):
    monkeypatch.setattr(console, "LOG_INTERVAL", 0)
    with console.showing_progress(), task("Simulating", 100) as work:
        for now, done in ((30, 1), (32, 21)):
            clock.now = now
            work.update(done)
    assert capsys.readouterr().err == "Simulating: 1%\nSimulating: 21%, about 8 s left\n"
