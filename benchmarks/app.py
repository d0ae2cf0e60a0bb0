"""How quickly the app answers, in a real window on `germany`.

    python benchmarks/app.py            on a desktop
    xvfb-run -s "-screen 0 1920x1080x24" python benchmarks/app.py

Run it twice: the first run fills the caches of compiled code. A stall is the gap between two
firings of a 1 ms timer, which is how long a click could have had to wait. Beside it stands the
most processor time that the interface took in one gap, which other programs do not inflate.
The limits are 3 s for the launch and 100 ms for a stall.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle
from typing import Any

from swinglab_gui.launch import open_window

LAUNCHES, STEPS, TOGGLES = 5, 4, 4
SIZE = (1920, 1080)
SWEEP_SECONDS = PLAYING_SECONDS = 5


def wait_for(condition: Callable[[], Any]) -> float:
    """Run the event loop until the condition holds and the screen is painted; the seconds taken."""
    from PySide6.QtCore import QEventLoop, QTimer

    start, loop, timer = time.perf_counter(), QEventLoop(), QTimer(interval=2)
    timer.timeout.connect(lambda: condition() and QTimer.singleShot(0, loop.quit))
    timer.start()
    loop.exec()
    timer.stop()
    loop.processEvents()
    return time.perf_counter() - start


def show_map() -> None:
    window = open_window(None)
    wait_for(lambda: window.page.map.canvas and not window.page.map.behind)
    print(time.thread_time(), flush=True)
    window.leave()


def time_launch() -> tuple[float, float]:
    """The seconds on the clock, and those that the interface computed."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, __file__, "--show-map"], stdout=subprocess.PIPE) as app:
        if not (app.stdout and (line := app.stdout.readline())):
            sys.exit("The app did not open.")
        return time.perf_counter() - start, float(line)


def clocks() -> tuple[float, float]:
    return time.perf_counter(), time.thread_time()


class Stalls:
    def __init__(self) -> None:
        from PySide6.QtCore import QTimer

        self._gaps, self._last, self._timer = [(0.0, 0.0)], clocks(), QTimer(interval=1)
        self._timer.timeout.connect(self._note)
        self._timer.start()

    def _note(self) -> None:
        now = clocks()
        self._gaps.append((now[0] - self._last[0], now[1] - self._last[1]))
        self._last = now

    def report(self, during: str) -> None:
        self._note()
        wall, own = (1000 * max(gaps) for gaps in zip(*self._gaps, strict=True))
        print(f"  longest stall {wall:4.0f} ms ({own:3.0f} ms computing) {during}", flush=True)
        self._gaps, self._last = [], clocks()


def spread(seconds: Sequence[float]) -> str:
    return f"median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s"


def time_steps(window: Any, engine: str) -> None:
    control, traces, whole = window.bench.control, [], []
    window.context.solver_form.set(engine=engine)
    control.reset()
    control.wish()
    wait_for(lambda: not control.busy and window.settled)
    for count in range(1, STEPS + 1):
        control.step()
        traces.append(wait_for(lambda count=count: control.position == count and window.settled))
        whole.append(traces[-1] + wait_for(lambda: not control.busy and window.settled))
    print(f"A step on {engine}: traces and profile {spread(traces)}; 13 exponents {spread(whole)}")


def time_views(window: Any, stalls: Stalls) -> None:
    """On the Control page, which has the most plots."""
    themes, pages = cycle(("dark", "light")), [*window.pages, "control"]
    changes = {
        "opening and closing the node table": [window.table_switch.click] * TOGGLES,
        "changing the theme": [lambda: window.commands.choose_theme(next(themes))] * TOGGLES,
        "maximising the map and back": [window.page.map.maximiser.click] * TOGGLES,
        "going through the pages": [partial(window.context.show, page) for page in pages],
    }
    for name, actions in changes.items():
        for action in actions:
            action()
            wait_for(lambda: window.settled)
        stalls.report(f"while {name}")


def time_work() -> None:
    window = open_window(None)
    window.resize(*SIZE)
    bench = window.bench
    wait_for(lambda: window.page.map.canvas and window.settled)
    stalls = Stalls()
    bench.control.run()
    print(f"An operating point: {wait_for(lambda: bench.control.case):.1f} s")
    stalls.report("while finding it")
    for engine in ("auto", "batch"):
        wait_for(lambda: not bench.control.busy)
        time_steps(window, engine)
        stalls.report("while stepping")
    time_views(window, stalls)
    bench.sweep.run()
    wait_for(lambda: bench.sweep.job.seconds > SWEEP_SECONDS)
    bench.cancel()
    stalls.report("during a sweep")
    bench.disturb.strike([bench.context.scene.critical.nodes[0]], kind="kick")
    wait_for(lambda: bench.disturb.film and bench.disturb.film.now > PLAYING_SECONDS)
    stalls.report("while a disturbance runs and plays")
    window.leave()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SWINGLAB_CONFIG"] = folder
        if "--show-map" in sys.argv:
            show_map()
        else:
            waited, computed = zip(*(time_launch() for _ in range(LAUNCHES)), strict=True)
            print(f"From launch to the map: {spread(waited)}; computing {spread(computed)}")
            time_work()
