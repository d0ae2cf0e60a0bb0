"""Runs that need no past, by jitcode."""

import threading
import warnings

from jitcode import UnsuccessfulIntegration, jitcode

from swinglab.engines.jitc.modules import compiled_module
from swinglab.engines.jitc.table import TABLE_ADDRESS, Table
from swinglab.engines.run import Run
from swinglab.engines.tangents import gram_schmidt
from swinglab.equations.control_law import ControlLaw
from swinglab.support.arrays import Floats

# In units of 1 / fastest_rate. Error control alone lets small, fast tangent components go wrong.
LONGEST_STEP = 2.5
# Integrators from one module share their parameters, so each sets them and runs in turn.
_turn = threading.Lock()


class OrdinaryIntegrator:
    def __init__(self, run: Run, table: Table, law: ControlLaw | None, fields: Floats) -> None:
        self._run, self._table, self._count = run, table, len(fields)
        module = compiled_module(run.system, law, tangents=len(fields) - 1)
        self._ode = jitcode(
            n=fields.size, module_location=str(module), control_pars=[TABLE_ADDRESS], verbose=False
        )
        # The tolerance is absolute, because a rotating phase grows without bound. dop853 takes
        # the root mean square over the variables, where the error sits on a few of them.
        self._ode.set_integrator(
            "dop853",
            atol=run.tolerance / fields[0].size ** 0.5,
            rtol=1e-15,
            max_step=LONGEST_STEP / run.fastest_rate,
            first_step=1 / run.fastest_rate,
        )
        self._ode.set_initial_value(fields.ravel().copy(), run.time)

    def integrate(self, until: float) -> Floats:
        try:
            with _turn, warnings.catch_warnings(action="ignore"):
                self._ode.set_parameters([self._table.address])
                return self._ode.integrate(until).copy()
        except UnsuccessfulIntegration:
            raise self._run.too_fast() from None

    def orthonormalise(self) -> tuple[Floats, Floats]:
        """The lengths removed, and the new trajectory and vectors."""
        fields = self._ode.y.reshape(self._count, -1).copy()
        lengths = gram_schmidt(fields[1:])
        self._ode.set_initial_value(fields.ravel().copy(), self._ode.t)
        return lengths, fields
