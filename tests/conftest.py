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
