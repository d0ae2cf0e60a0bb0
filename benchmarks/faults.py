"""A faulted run of the WECC case with classical machines, beside ANDES, on one core.

    pip install andes
    python benchmarks/faults.py

Each gets the loosest setting at which the final rotor angles are close enough to a tight run.
Reading the case and solving its power flow are timed apart from the run.
"""

from dataclasses import replace

import andes
import numpy as np
from problem import ALLOWED_ERROR, TOLERANCES, best_time, hardware, print_row, timed, use_one_core

import swinglab
from swinglab.analysis.transient.switching import start_disturbed
from swinglab.grids.machines.reduction import with_machines
from swinglab.support.arrays import Floats

CASE, MACHINES = andes.get_case("wecc/wecc.raw"), andes.get_case("wecc/wecc_gencls.dyr")
BUS, CLEARS, DURATION = 7, 0.08, 10.0
# ANDES fails on a solid fault, so both short the bus through this reactance, per unit.
REACTANCE = 1e-4
# ANDES needs a moment at rest before the fault, in s.
LEAD = 0.001
STEPS = [2 ** (-exponent / 2) / 30 for exponent in range(12)]


class ReactiveFault(swinglab.BusFault):
    def strike(
        self, system: swinglab.System, state: swinglab.State
    ) -> tuple[swinglab.System, swinglab.State]:
        machines = system.grid.machines
        shunt = machines.shunt.copy()
        shunt[machines.buses.index(self.bus)] += 1 / (1j * REACTANCE)
        grid = with_machines(system.grid, replace(machines, shunt=shunt))
        return replace(system, grid=grid, power_mw=grid.power_mw), state


FAULT = ReactiveFault(str(BUS), CLEARS)


def load_andes(step: float, numba: int) -> andes.System:
    options = {"no_output": True, "default_config": True}
    settings = [f"Runtime.numba={numba}"]
    system = andes.load(CASE, addfile=MACHINES, setup=False, config_option=settings, **options)
    system.add("Fault", {"bus": BUS, "tf": LEAD, "tc": LEAD + CLEARS, "xf": REACTANCE, "rf": 0})
    system.setup()
    system.PFlow.run()
    config = system.TDS.config
    config.tf, config.tstep, config.no_tqdm, config.criteria = LEAD + DURATION, step, 1, 0
    system.TDS.init()
    return system


def run_andes(system: andes.System) -> Floats:
    if not system.TDS.run():
        raise RuntimeError("ANDES did not finish.")
    angles = system.dae.ts.x[:, system.GENCLS.delta.a]
    return (angles[-1] - angles[0])[np.argsort(system.GENCLS.bus.v)]


def load() -> swinglab.System:
    return swinglab.build_system(swinglab.load_grid(CASE, dynamics=MACHINES))


def study(system: swinglab.System, tolerance: float) -> Floats:
    solver = swinglab.Solver("batch", tolerance, workers=1)
    return swinglab.disturb(system, FAULT, duration=DURATION, solver=solver)["phase_change"].values


def bare_run(system: swinglab.System, tolerance: float) -> Floats:
    """The state at rest, the reduction for the fault, and the states at ANDES's own spacing."""
    coupling, solver = system.grid.machines.base_mva, swinglab.Solver("batch", tolerance, workers=1)
    rest = swinglab.synchronous_state(system, coupling)
    run, _ = start_disturbed(system, coupling, rest, FAULT, solver)
    run.sample(DURATION, round(DURATION / STEPS[0]))
    return run.state.phase - rest.phase


use_one_core()
andes.config_logger(40)
print(hardware(), f"ANDES {andes.__version__}", sep="\n", end="\n\n")
wecc = load()
truth = study(wecc, 1e-11)
for step in STEPS:
    if (error := float(np.abs(run_andes(load_andes(step, 0)) - truth).max())) <= ALLOWED_ERROR:
        break
else:
    raise RuntimeError(f"ANDES stays {error:.2g} rad away.")

print_row(["Program", "Setting", "Error (rad)", "Set-up (s)", "Run (s)", "Faster by"])
print_row(["---"] * 6)
fastest = np.inf
for numba, name in enumerate(("ANDES", "ANDES with numba")):
    loads = [timed(load_andes, step, numba) for _ in range(3)]
    seconds = min(timed(run_andes, system)[0] for _, system in loads)
    fastest = min(fastest, seconds)
    print_row([name, f"step {step:.2g} s", error, min(time for time, _ in loads), seconds, ""])
for name, work in (("`disturb`", study), ("The run alone", bare_run)):
    errors = ((each, float(np.abs(work(wecc, each) - truth).max())) for each in TOLERANCES)
    tolerance, ours = next(pair for pair in errors if pair[1] <= error)
    # A new system each time, so that nothing is remembered from the run before.
    seconds = min(timed(work, load(), tolerance)[0] for _ in range(5))
    setting = f"tolerance {tolerance:.2g}"
    print_row([name, setting, ours, best_time(load), seconds, fastest / seconds])
