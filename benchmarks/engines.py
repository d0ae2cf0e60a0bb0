"""swinglab beside its peers, on one core, at equal error.

    pip install heyoka
    python benchmarks/engines.py [JOB ...]

Each contestant gets the loosest tolerance at which its state after 20 s is within 1e-3 of a
reference, which is heyoka's Taylor method at 1e-14, or jitcdde at 1e-9 where there is a delay.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec

import numpy as np
import peers
from problem import (
    CHECK_TIME,
    TIMED_DURATION,
    Problem,
    best_time,
    hardware,
    loosest,
    print_row,
    timed,
    use_one_core,
)

import swinglab
from swinglab.analysis.lyapunov import LyapunovSettings, measure_spectrum
from swinglab.engines.jobs import run_jobs
from swinglab.models.feedback import Feedback
from swinglab.support.arrays import Floats

TRAJECTORIES = 16
EXPONENT_DURATION = 500.0
WINDOW_END = 44.0
HEYOKA_TOLERANCES = (1e-4, 1e-5, 3e-6, 1e-6, 1e-7, 1e-8)
# As for the peers, the clock starts once the libraries are imported.
FIRST_RESULT = """
import sys, time, jitcdde, jitcode
from swinglab import lyapunov
grid, engine, *control = sys.argv[1:]
begun = time.perf_counter()
lyapunov(grid, coupling=817, transient=0, duration=10, control=control, solver=engine)
print(time.perf_counter() - begun)
"""

parser = argparse.ArgumentParser(description="Time swinglab beside its peers.")
parser.add_argument("jobs", nargs="*", metavar="JOB", help="default: all")
parser.add_argument("--grid", default="germany")
arguments = parser.parse_args()
problem_for = cache(lambda model: Problem.on(arguments.grid, model))


@cache
def truth_for(model: str) -> Floats:
    return peers.heyoka_peer(problem_for(model))(1e-14)(CHECK_TIME)


def ours(problem: Problem, engine: str, feedback: Feedback | None = None) -> peers.Runner:
    def run(tolerance: float, duration: float) -> Floats:
        solver = swinglab.Solver(engine, tolerance, workers=1)
        started = solver.start(problem.system, problem.coupling, problem.state, feedback)
        started.advance(duration)
        return started.state.values.ravel()

    return run


def first_result(engine: str, control: list[str]) -> tuple[float, float]:
    """The time to λ₁ in a new process, with an empty cache and then with a warm one."""
    line = [sys.executable, "-c", FIRST_RESULT, arguments.grid, engine, *control]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"SWINGLAB_CACHE": folder}
        cold, warm = (float(subprocess.check_output(line, env=environment)) for _ in range(2))
    return cold, warm


def contest(
    job: str, name: str, prepare: Callable[[], peers.Runner], truth: Floats, span: float
) -> tuple[peers.Runner, float]:
    set_up, run = timed(prepare)
    tolerance, error = loosest(run, truth)
    seconds = best_time(run, tolerance, span, repeats=3)
    print_row([job, name, "" if name.startswith("swinglab") else set_up, seconds, error])
    return run, tolerance


def heyoka(job: str, model: str, lanes: int) -> None:
    prepare = peers.heyoka_peer(problem_for(model), lanes)
    for tolerance in HEYOKA_TOLERANCES:
        set_up, run = timed(prepare, tolerance)
        if (error := float(np.abs(run(CHECK_TIME) - truth_for(model)).max())) <= 1e-3:
            seconds = best_time(run, TIMED_DURATION, repeats=3) / max(lanes, 1)
            print_row(
                [job, f"heyoka, {lanes} lanes" if lanes else "heyoka", set_up, seconds, error]
            )
            return


def trajectory(model: str) -> None:
    job, problem, truth = f"one trajectory, {model}", problem_for(model), truth_for(model)
    contest(job, "jitcode dop853", lambda: peers.jitcode_peer(problem), truth, TIMED_DURATION)
    heyoka(job, model, 0)
    for engine in ("jitc", "batch"):
        contest(job, f"swinglab {engine}", lambda e=engine: ours(problem, e), truth, TIMED_DURATION)


def many() -> None:
    for lanes in (8, 16):
        heyoka("many trajectories, each", "kuramoto", lanes)
    run = ours(problem_for("kuramoto"), "batch")
    tolerance, error = loosest(run, truth_for("kuramoto"))
    jobs = [(tolerance, TIMED_DURATION)] * TRAJECTORIES
    seconds = best_time(run_jobs, "Ensemble", run, jobs, swinglab.Solver("batch", workers=1))
    print_row(["many trajectories, each", "swinglab batch", "", seconds / TRAJECTORIES, error])


def exponents(count: int) -> None:
    job, problem, truth = f"{count} exponents", problem_for("kuramoto"), truth_for("kuramoto")
    rivals = {"jitcode, sparse tangent": lambda: peers.jitcode_peer(problem, count)}
    if count == 1:
        rivals["jitcode_lyap"] = lambda: peers.jitcode_lyap_peer(problem)
    for name, prepare in rivals.items():
        run, tolerance = contest(job, name, prepare, truth, TIMED_DURATION)
        local = run(tolerance, EXPONENT_DURATION)[len(truth) :].reshape(-1, count)[10:]
        blocks = local.reshape(10, -1, count).mean(axis=1)
        describe_exponents(name, blocks.mean(axis=0), blocks.std(axis=0, ddof=1) / 10**0.5)
    for engine in ("jitc", "batch") if count == 1 else ("batch",):
        tolerance, error = loosest(ours(problem, engine), truth)
        settings = LyapunovSettings(count, transient=100.0, duration=EXPONENT_DURATION - 100)
        solver = swinglab.Solver(engine, tolerance, workers=1)
        task = (problem.system, problem.coupling, problem.state, settings, solver)
        spectrum = measure_spectrum(*task)
        seconds = best_time(measure_spectrum, *task, repeats=2) * TIMED_DURATION / EXPONENT_DURATION
        print_row([job, f"swinglab {engine}", "", seconds, error])
        describe_exponents(f"swinglab {engine}", spectrum.exponents, spectrum.errors)


def describe_exponents(name: str, values: Floats, errors: Floats) -> None:
    pairs = sorted(zip(values, errors, strict=True), reverse=True)
    print(f"{name}:", *(f"{value:+.3f}±{error:.3f}" for value, error in pairs), file=sys.stderr)


def window_feedback() -> Feedback:
    return Feedback(np.array(problem_for("kuramoto").fastest(8)), 1.0, 4.0, 4.0, WINDOW_END)


def control() -> None:
    job, problem, feedback = "control window", problem_for("kuramoto"), window_feedback()
    set_up, peer = timed(peers.jitcdde_peer, problem, feedback)
    truth = peer(1e-9, CHECK_TIME)
    tolerance, error = loosest(peer, truth)
    print_row([job, "jitcdde", set_up, best_time(peer, tolerance, WINDOW_END, repeats=2), error])
    for engine in ("jitc", "batch"):
        run = ours(problem, engine, feedback)
        contest(job, f"swinglab {engine}", lambda run=run: run, truth, WINDOW_END)


def first_exponent() -> None:
    """From nothing to λ₁ over 10 s."""
    problem, feedback = problem_for("kuramoto"), window_feedback()
    controlled = problem.system.grid.ids_at(feedback.nodes)
    for name, prepare, nodes in (
        ("jitcode_lyap", lambda: peers.jitcode_lyap_peer(problem), []),
        ("jitcdde_lyap", lambda: peers.jitcdde_peer(problem, feedback, lyapunov=True), controlled),
    ):
        job = f"first λ₁{', delayed' * bool(nodes)}"
        set_up, run = timed(prepare)
        print_row([job, name, set_up + timed(run, 1e-5, 10.0)[0], "", ""])
        cold, warm = first_result("jitc", nodes)
        print_row([job, "swinglab jitc, cold", cold, "", ""])
        print_row([job, "swinglab jitc, warm", warm, "", ""])
    cold, warm = first_result("batch", [])
    print_row(["first λ₁", "swinglab batch, cold", cold, "", ""])
    print_row(["first λ₁", "swinglab batch, warm", warm, "", ""])


def cores() -> None:
    """Two cores against one, in turns, beside two separate processes: the machine's own limit."""
    run = ours(problem_for("kuramoto"), "batch")
    tolerance, error = loosest(run, truth_for("kuramoto"))
    jobs = [(tolerance, EXPONENT_DURATION)] * TRAJECTORIES

    def in_pool(workers: int, count: int = TRAJECTORIES) -> None:
        run_jobs("Ensemble", run, jobs[:count], swinglab.Solver("batch", workers=workers))

    def in_processes() -> None:
        fork = multiprocessing.get_context("fork")
        halves = [fork.Process(target=in_pool, args=(1, TRAJECTORIES // 2)) for _ in range(2)]
        for act in ("start", "join"):
            for half in halves:
                getattr(half, act)()

    ways = {"one worker": lambda: in_pool(1), "two workers": lambda: in_pool(2)}
    ways["two separate processes"] = in_processes
    rounds = [[timed(way)[0] for way in ways.values()] for _ in range(7)]
    for name, seconds in zip(ways, np.median(rounds, axis=0), strict=True):
        each = seconds / TRAJECTORIES * TIMED_DURATION / EXPONENT_DURATION
        print_row(["cores", f"swinglab batch, {name}", "", each, error])


JOBS: dict[str, Callable[[], None]] = {
    "cores": cores,  # first, as the others confine the process to one core
    "kuramoto": lambda: trajectory("kuramoto"),
    "machine": lambda: trajectory("machine"),
    "many": many,
    "lyapunov": lambda: exponents(1),
    "spectrum": lambda: exponents(13),
    "control": control,
    "first": first_exponent,
}

if unknown := set(arguments.jobs) - set(JOBS):
    parser.error(f"unknown job {unknown.pop()}; choose from {', '.join(JOBS)}")
if not find_spec("heyoka"):
    parser.error("the reference solution needs heyoka: pip install heyoka")
print(hardware(), end="\n\n")
print_row(["Job", "Contestant", "Set-up (s)", "Run (s)", "Error at 20 s"])
print_row(["---"] * 5)
for job_name, run_job in JOBS.items():
    if job_name in (arguments.jobs or JOBS):
        if job_name != "cores":
            use_one_core()
        run_job()
