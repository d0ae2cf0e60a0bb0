"""How quickly the app answers, in a real window on `germany`.

    python benchmarks/app.py            on a desktop
    xvfb-run -s "-screen 0 1920x1080x24" python benchmarks/app.py

Run it twice: the first run fills the caches of compiled code. A stall is the gap between two
firings of a 1 ms timer, which is how long a click could have had to wait.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

from swinglab_gui.launch import open_window

LAUNCHES, STEPS = 5, 4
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
    wait_for(lambda: window.page.map.canvas)
    print(flush=True)
    window.leave()


def time_launch() -> float:
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, __file__, "--show-map"], stdout=subprocess.PIPE) as app:
        if not (app.stdout and app.stdout.readline()):
            sys.exit("The app did not open.")
        return time.perf_counter() - start


class Stalls:
    def __init__(self) -> None:
        from PySide6.QtCore import QTimer

        self._gaps, self._last, self._timer = [0.0], time.perf_counter(), QTimer(interval=1)
        self._timer.timeout.connect(self._note)
        self._timer.start()

    def _note(self) -> None:
        now = time.perf_counter()
        self._gaps.append(now - self._last)
        self._last = now

    def report(self, during: str) -> None:
        print(f"  longest stall {1000 * max(self._gaps):4.0f} ms {during}", flush=True)
        self._gaps, self._last = [0.0], time.perf_counter()


def spread(seconds: list[float]) -> str:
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
            print(f"From launch to the map: {spread([time_launch() for _ in range(LAUNCHES)])}")
            time_work()
