"""Requests that cannot work are refused at once, for the right reason."""

from dataclasses import replace

import numpy as np
import pytest

import swinglab
from small_grids import pair, system_of, town
from swinglab.cli.main import run


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("control synthetic:20 --seeds 1000000000", "limit is 10,000"),
        ("basin synthetic:20 --samples 10000000", "limit is 1,000,000"),
        ("basin synthetic:200 --samples 1000000", "limit is 20,000,000"),
        ("lyapunov synthetic:20 --control 1 --delay 1e6", "from 0.001 to 1000"),
        ("lyapunov synthetic:4000 --coupling 900 --exponents all", "limit is 2,500"),
        ("simulate synthetic:20 --average 1e-300", "from 1e-06"),
        ("simulate synthetic:20 --duration 1e300", "from 1e-06"),
        ("simulate synthetic:20 --interval 1e-5", "Give an --interval above"),
        ("disturb synthetic:20 --kick 1 --kick-phase 1 --average 1e-300", "from 1e-06"),
        ("sweep synthetic:20 --average 1e-300", "from 1e-06"),
        ("control synthetic:20 --average 1e-300", "from 1e-06"),
        ("lyapunov synthetic:20 --duration 1e-300", "from 1e-06"),
    ],
)
def test_beyond_a_limit(command, words, capsys, tmp_path):
    assert run([*command.split(), "-o", str(tmp_path / "out.nc")]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("study", ["basin", "screen", "disturb", "simulate", "lyapunov", "control"])
def test_power_that_is_all_zero_is_named_as_the_cause(study):
    system = replace(pair(), power_mw=np.zeros(2))
    arguments = [swinglab.Kick("g", 1)] if study == "disturb" else []
    with pytest.raises(swinglab.InputError, match="Every node's power is zero"):
        getattr(swinglab, study)(system, *arguments)


def with_idle_leaf():
    """Nothing keeps the leaf turning, so every kick ends in step, however slowly."""
    power, edges = {"a": 50.0, "b": -50.0, "leaf": 0.0}, [("a", "b"), ("b", "leaf")]
    return system_of(edges, power, damping={"leaf": 0.01})


def test_the_wait_follows_the_least_damped_node():
    system = with_idle_leaf()
    result = swinglab.basin(system, coupling=300, nodes=["leaf"], samples=20, max_frequency=30)
    assert result["stability"].sel(node="leaf") == 1
    kicked = swinglab.disturb(system, swinglab.Kick("leaf", 30), coupling=300, solver="batch")
    assert kicked.attrs["outcome"] == "in_step"


def test_a_fixed_wait_that_is_too_short_is_pointed_out(caplog):
    swinglab.sweep(with_idle_leaf(), maximum=100, step=100, lyapunov=False)
    assert "Node 'leaf' has a damping of 0.01/s" in caplog.text


@pytest.mark.parametrize(("coupling", "said"), [(300, False), (30_000, True)])
def test_a_default_kick_that_grows_with_the_coupling_says_so(coupling, said, caplog):
    swinglab.basin(town(), coupling=coupling, nodes=["a"], samples=1)
    assert ("grows with √K" in caplog.text) == said
