"""Getting the engines ready before anybody waits for them."""

from importlib import import_module

from swinglab.engines.jitc.modules import compiled_module
from swinglab.engines.solver import Solver
from swinglab.equations.texts import Controller, control_law
from swinglab.models.system import System
from swinglab_gui.work.messages import Send


def warm_up(send: Send) -> None:
    for engine in ("batch", "jitc"):
        import_module(f"swinglab.engines.{engine}.run")


def precompile(send: Send, system: System, controller: Controller, solver: Solver) -> None:
    """Put the modules of a control step into the cache that all workers share."""
    if solver.for_single_run(system).engine == "jitc":
        compiled_module(system, tangents=1)
        compiled_module(system, control_law(controller, system.equations), delayed=True)
