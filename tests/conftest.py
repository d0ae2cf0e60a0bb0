import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The tests fill the cores themselves, and idle threads of linear algebra would spin against them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Compiled code is kept between runs, but apart from the user's own cache.
os.environ.setdefault("SWINGLAB_CACHE", str(Path(__file__).parents[1] / ".test_cache"))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(params=["batch", "jitc"])
def engine(request):
    from swinglab.engines.jitc.modules import missing_tool

    if request.param == "jitc" and missing_tool():
        pytest.skip(f"jitc needs {missing_tool()}")
    return request.param


@pytest.fixture(params=["kuramoto", "machine"])
def model(request):
    return request.param


@pytest.fixture(scope="session", autouse=True)
def _every_result_is_labelled():
    """Whichever test makes a result, its variables must have their units and be documented."""
    from result_labels import label_faults
    from swinglab.studies.destination import Destination

    described = Destination.described

    def checking(destination, result):
        assert list(label_faults(result)) == []
        return described(destination, result)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Destination, "described", checking)
        yield
