import pytest

from grids.machines.machine_cases import TABLE, matpower
from swinglab import load_grid


@pytest.fixture
def reduced(save):
    """The grid of a case's text and its machine data's text."""

    def reduced(case=None, data=TABLE, *, names=("case.m", "machines.csv"), **options):
        files = save(names[0], case or matpower()), save(names[1], data)
        return load_grid(files[0], dynamics=files[1], **options)

    return reduced
