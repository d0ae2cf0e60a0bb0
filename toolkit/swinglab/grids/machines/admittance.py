"""The bus admittance matrix."""

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array

from swinglab.support.arrays import Complexes, Indices


def bus_admittance(shunts: Complexes, ends: Indices, branches: Complexes) -> csr_array:
    """From each bus's shunt, and each branch's two buses and 2 by 2 matrix."""
    rows, columns = np.repeat(ends, 2, axis=1).ravel(), np.tile(ends, 2).ravel()
    series = coo_array((branches.ravel(), (rows, columns)), shape=(len(shunts),) * 2)
    return csr_array(series + diags_array(shunts))
