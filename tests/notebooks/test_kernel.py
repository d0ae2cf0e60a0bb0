"""swinglab in a real Jupyter kernel, which all these tests share."""

import ast
import base64
import os
import sys
from dataclasses import dataclass, field

import pytest

KernelManager = pytest.importorskip("jupyter_client").KernelManager
pytest.importorskip("ipykernel")

PATIENCE = 300  # in s; the first run may have to compile the batch engine
SET_UP = """
import logging, multiprocessing, sys, threading, time
import swinglab
from swinglab.support import notebook
from swinglab.support.progress import notice, task

notebook.INTERVAL = 0.05
star = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
system = swinglab.build_system(star, power=[-50, -50, 100], damping=1)
result = swinglab.simulate(system, coupling=200, duration=5, solver="batch")
start = {"phase": 0, "frequency": [-4, -4, 8]}
point = swinglab.operating_point(system, coupling=200, initial=start)
"""


@dataclass
class Cell:
    """A cell's outputs as a notebook would save them, and each display as it first was."""

    outputs: list = field(default_factory=list)
    frames: list = field(default_factory=list)

    def take(self, kind, content):
        if kind in ("display_data", "update_display_data"):
            self.frames.append(content["data"])
        if kind == "update_display_data":
            (old,) = (o for o in self.outputs if o.get("transient") == content["transient"])
            old["data"] = content["data"]
        elif kind in ("stream", "display_data", "execute_result", "error"):
            self.outputs.append(content)

    @property
    def visible(self):
        return [each for each in self.outputs if "data" not in each or any(each["data"].values())]

    @property
    def pictures(self):
        bundles = (each.get("data", {}) for each in self.outputs)
        return [base64.b64decode(data["image/png"]) for data in bundles if "image/png" in data]

    @property
    def printed(self):
        return "".join(each.get("text", "") for each in self.outputs)

    @property
    def errors(self):
        return [each["ename"] for each in self.outputs if "ename" in each]

    @property
    def value(self):
        (last,) = (each for each in self.outputs if "execution_count" in each)
        return ast.literal_eval(last["data"]["text/plain"])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a cell, and interrupts it once its progress shows the words `until`."""
    folder = tmp_path_factory.mktemp("kernel")
    manager = KernelManager(ip="127.0.0.1", connection_file=str(folder / "connection.json"))
    manager.kernel_spec.argv[0] = sys.executable
    # Under pytest's name the kernel would leave the output of its subprocesses alone.
    inherited = {name: value for name, value in os.environ.items() if "PYTEST" not in name}
    manager.start_kernel(cwd=folder, env=inherited | {"IPYTHONDIR": str(folder)})
    client = manager.client()

    def run(code, until=None):
        cell, is_interrupted = Cell(), False

        def take(message):
            nonlocal is_interrupted
            cell.take(message["msg_type"], message["content"])
            if until and not is_interrupted and until in str(cell.frames):
                is_interrupted = True
                manager.interrupt_kernel()

        client.execute_interactive(code, output_hook=take, timeout=PATIENCE, stop_on_error=False)
        assert cell.errors == (["KeyboardInterrupt"] if until else []), cell.outputs
        return cell

    try:
        client.start_channels()
        client.wait_for_ready(PATIENCE)
        run(SET_UP)
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_progress_shows_and_an_interrupt_leaves_only_its_traceback(run):
    endless = 'swinglab.simulate(system, coupling=200, duration=1e8, solver="batch", output="a.nc")'
    cell = run(endless, until="Simulating")
    assert "<progress" in cell.frames[0]["text/html"]
    assert [each.get("ename") for each in cell.visible] == ["KeyboardInterrupt"]
    again = run(endless.replace("1e8", "5") + ".attrs['kind']")
    assert again.value == "simulate"
    assert len(again.visible) == 1


def test_a_loop_of_long_tasks_shares_one_output_and_leaves_it_blank(run):
    cell = run("""
start = time.monotonic()
for _ in range(2):
    with task("<b>Waiting", 2000) as work:
        for done in range(2000):
            work.update(done)
        time.sleep(0.3)
(time.monotonic() - start) / notebook.INTERVAL
""")
    drawn = [frame["text/html"] for frame in cell.frames if frame["text/html"]]
    assert 0 < len(drawn) <= cell.value
    assert all("&lt;b&gt;Waiting" in frame for frame in drawn)
    assert (len(cell.outputs), len(cell.visible)) == (2, 1)


def test_notices_show_in_each_cell_but_a_loop_does_not_flood_it(run):
    study = 'swinglab.simulate(system, duration=1, solver="batch");'
    lines = run(f"for _ in range(6): {study}").printed.splitlines()
    assert [line.startswith("No coupling given") for line in lines] == [True] * 3
    assert "Further repeats" in lines[-1]
    assert run(study).printed.splitlines() == lines[:1]


def test_the_loggers_level_silences_progress_and_notices(run):
    cell = run("""
logging.getLogger("swinglab").setLevel("ERROR")
with task("Waiting"):
    notice("Mind the gap.")
    time.sleep(0.2)
logging.getLogger("swinglab").setLevel("NOTSET")
""")
    assert cell.outputs == []


def test_short_tasks_show_nothing(run):
    cell = run("""
notebook.INTERVAL = 1.0
for _ in range(1000):
    with task("Brief"):
        pass
notebook.INTERVAL = 0.05
""")
    assert cell.outputs == []


@pytest.mark.parametrize(
    ("code", "count"),
    [
        ("swinglab.plot(result)", 1),
        ("figure = swinglab.plot(result)", 1),
        ("figure = swinglab.plot(result, 'saved.svg')", 0),
    ],
)
def test_a_figure_appears_once_without_pyplot(run, code, count):
    assert [picture[:4] for picture in run(code).pictures] == [b"\x89PNG"] * count
    after = run("'matplotlib.pyplot' in sys.modules")
    assert (after.value, after.pictures) == (False, [])


def test_a_session_shows_as_a_table(run):
    cell = run("""
session = swinglab.ControlSession(point, solver="batch")
session.run()
session
""")
    (shown,) = cell.visible
    assert "<td>cured</td>" in shown["data"]["text/html"]


@pytest.mark.parametrize(
    ("call", "is_whole"),
    [("swinglab.ControlSession(point, load, solver='batch').suggest()", True), ("load()", False)],
)
def test_an_interrupt_waits_for_an_import_only_within_swinglab(run, call, is_whole):
    cell = run(f"""
import importlib, pathlib
pathlib.Path("fragile.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
importlib.invalidate_caches()

went_on = []

def load(*_):
    import fragile
    went_on.append(True)
    return []

try:
    {call}
except KeyboardInterrupt:
    print("stopped")
sys.modules.pop("fragile", None) is not None, went_on, sys.getprofile()
""")
    assert (cell.printed, cell.value) == ("stopped\n", (is_whole, [], None))


def test_an_interrupt_that_falls_into_a_finaliser_still_stops_the_study(run):
    cell = run("""
import signal

class Garbage:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

def litter(*_):
    Garbage()
    for _ in range(1000):
        time.sleep(0.01)
    return []

try:
    swinglab.ControlSession(point, litter, solver="batch").suggest()
except KeyboardInterrupt:
    print("stopped")
""")
    assert cell.printed == "stopped\n"


def test_worker_processes_answer_and_end_with_an_interrupt(run):
    cell = run(
        """
import os
from swinglab.engines.jobs import job_pool

def process():
    time.sleep(0.01)
    return os.getpid()

with job_pool(swinglab.Solver(workers=2), processes=True) as pool:
    workers = set()
    while len(workers) < 2:  # until both have started
        workers.update(pool.run_all("Asking", process, [()] * 2))
    pool.run_all("Sleeping", time.sleep, [(1000,)] * 2)
""",
        until="Sleeping",
    )
    assert cell.printed == ""
    after = run("os.getpid() in workers, len(multiprocessing.active_children())")
    assert after.value == (False, 0)


def test_a_figure_appears_once_beside_pyplots_too(run):
    """This comes last, since pyplot stays in the kernel."""
    cell = run("import matplotlib.pyplot as plt\nplt.figure()\nplt.close()\nswinglab.plot(result)")
    assert len(cell.pictures) == 1
