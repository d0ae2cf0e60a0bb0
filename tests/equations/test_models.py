"""A user's model in the studies, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

import swinglab
from own_equations import SWING, TURBINE, model
from small_grids import kicked, pair, system_of, town, town_graph
from swinglab.analysis import stability
from swinglab.engines.batch import generating
from swinglab.equations.texts import built_in_text, dynamics
from swinglab.models.state import flat_state, state_of


def test_structure_is_found_in_the_expressions():
    rewritten = model("(power - coupling * i_p - frequency * damping / response) * response")
    assert dynamics(rewritten).is_swing
    assert dynamics(model(f"{SWING} + tanh(i_q)")).undamped is not None
    assert not dynamics(model(f"{SWING} + tanh(i_q)")).is_swing
    assert dynamics(model(f"{SWING} - frequency**3")).undamped is None


def test_a_copy_gives_the_numbers_of_the_built_in_model(model, engine):
    copy = swinglab.Model(built_in_text("model", model).replace("description", "# "), "copy.toml")
    start = {"coupling": 900, "duration": 3, "initial": kicked(town(model)), "solver": engine}
    ours, theirs = (swinglab.simulate(town(each), **start) for each in (copy, model))
    assert (ours["final_phase"] == theirs["final_phase"]).all()


def test_changing_a_parameter_compiles_nothing():
    def run(lag):
        swinglab.simulate(
            town(TURBINE, parameters={"lag": lag}), coupling=300, duration=1, solver="batch"
        )
        return len(generating.engines)

    assert run(0.8) == run(np.linspace(1, 2, 11))


def test_a_parameter_is_as_set_else_its_column_else_its_default():
    graph = town_graph()
    graph.nodes["a"].update(lag=3.0, slope=9.0)
    system = swinglab.build_system(graph, model=TURBINE, parameters={"slope": {"b": 7}})
    result = swinglab.simulate(system, coupling=300, duration=1, solver="batch")
    assert result["parameter_lag"].sel(node=["a", "b"]).values.tolist() == [3, 0.8]
    assert result["parameter_slope"].sel(node=["a", "b", "c"]).values.tolist() == [9, 7, 5]


def test_a_column_that_nearly_names_a_parameter_is_pointed_out(caplog):
    grid = replace(town().grid, columns={"Slope": np.ones(11), "latency [ms]": np.ones(11)})
    system = swinglab.build_system(grid, model=TURBINE)
    swinglab.simulate(system, coupling=300, duration=5, control=["a"], solver="batch")
    assert "'Slope' is not used" in caplog.text and "'latency [ms]' is not used" in caplog.text


def test_the_voltage_keywords_and_fields_set_the_parameters_of_their_names():
    graph = town_graph()
    graph.nodes["a"]["reactance"] = 3.0

    def reactances(system):
        result = swinglab.simulate(system, coupling=900, duration=0.1, solver="batch")
        return set(result["parameter_reactance"].values)

    plain = swinglab.build_system(graph, model="machine")
    assert reactances(plain) == {1, 3}
    assert reactances(swinglab.build_system(graph, model="machine", reactance=1)) == {1}
    assert reactances(replace(plain, reactance=0.5)) == {0.5}


def test_a_result_goes_on_without_the_file(tmp_path):
    file = tmp_path / "turbine.toml"
    file.write_text(TURBINE.text.replace("steam", "cluster"), encoding="utf-16")
    system, solver = (
        town(file, parameters={"lag": np.linspace(1, 2, 11)}),
        swinglab.Solver("batch", 1e-10),
    )
    swinglab.simulate(system, coupling=300, duration=2, solver=solver, output=tmp_path / "a.nc")
    whole = swinglab.simulate(system, coupling=300, duration=3, solver=solver)
    file.unlink()
    rest = swinglab.simulate(tmp_path / "a.nc", duration=1, solver=solver)
    assert rest["final_model_cluster"].values == pytest.approx(
        whole["final_model_cluster"], abs=1e-6
    )
    assert rest["cluster"].dims == ("node",)


def test_a_state_file_has_a_column_for_each_variable(tmp_path):
    own = swinglab.Model(TURBINE.text.replace("steam", "v"))
    (tmp_path / "s.csv").write_text("id,v,phase,frequency\nl,4,0,0\ng,3,0,0\n")
    result = swinglab.simulate(
        pair(model=own), coupling=300, duration=1, initial=tmp_path / "s.csv", solver="batch"
    )
    assert result["initial_v"].values.tolist() == [3, 4]


def test_per_unit_is_the_equation_that_papers_write():
    system = pair(0.6, per_unit=True, damping=0.1)
    assert swinglab.info(system)["critical_coupling_mw"] == pytest.approx(0.6)
    start = swinglab.State(np.zeros(2), np.zeros(2))
    free = swinglab.simulate(system, coupling=0, duration=10, initial=start, solver="batch")
    assert free["final_frequency"][0] == pytest.approx(6 * (1 - math.exp(-1)))
    assert free["power_mw"].attrs["units"] == "pu"


def test_the_droop_pair_has_its_critical_coupling_in_closed_form():
    """With both voltages E, k K E² (1 − cos δ) = 1 − E and K E² sin δ = P."""
    droop, angle = 2e-3, np.linspace(0.1, 1.6, 200_001)
    voltage = 1 - droop * 100 * np.tan(angle / 2)
    system = pair(model="droop", parameters={"voltage_droop": droop})
    expected = (100 / (voltage**2 * np.sin(angle))).min()
    assert swinglab.info(system)["critical_coupling_mw"] == pytest.approx(expected, rel=1e-6)


def test_a_lasting_step_is_shared_by_damping_and_turbines():
    system = town(TURBINE)
    result = swinglab.disturb(system, swinglab.PowerStep("3", -50), coupling=500, solver="batch")
    offset = -50 / (system.damping / system.response + 5).sum()
    assert result.attrs["frequency_offset"] == pytest.approx(offset)
    assert result["mean_frequency"].values == pytest.approx(offset, rel=1e-4)
    onward = swinglab.simulate(result, duration=20, solver="batch")
    assert onward["final_frequency"].values == pytest.approx(offset, rel=1e-4)


def test_a_synchronous_state_may_turn():
    system = town(model(f"{SWING} + 0.4"))
    assert swinglab.synchronous_state(system, 300).frequency == pytest.approx(0.5)
    loop = swinglab.sweep(system, maximum=1500, step=750, lyapunov=False)
    assert loop["mean_frequency"].sel(direction="up")[-1].values == pytest.approx(0.5)
    assert swinglab.basin(system, nodes=["3"], samples=4, max_frequency=1)["stability"].max() == 1


@pytest.mark.parametrize("dense", [("QUICKLY_DENSE",), ("QUICKLY_DENSE", "LARGEST_DENSE"), ()])
def test_the_critical_coupling_is_where_oscillations_set_in(dense, monkeypatch):
    """The friction falls with the load on the line, as 1 − 1.25 sin²δ: to 0 at K = √1.25."""
    for name in dense:
        monkeypatch.setattr(stability, name, 0)
    fading = model("power - p_out - (damping - 1.25 * i_p**2) * frequency")
    system = pair(1, model=fading, per_unit=True, damping=1)
    assert swinglab.info(system)["critical_coupling_mw"] == pytest.approx(1.25**0.5, rel=1e-3)
    with pytest.raises(swinglab.ImpossibleError, match="oscillations"):
        swinglab.synchronous_state(system, 1.05)


@pytest.mark.parametrize(
    ("equations", "words"),
    [
        (model(SWING, variables={"x": 0}, rates={"x": "1 + x**2"}), "no synchronous state"),
        (model("response * (power - p_out) + frequency"), "no stable synchronous state"),
    ],
)
def test_a_model_without_a_synchronous_state_says_so(equations, words):
    with pytest.raises(swinglab.ImpossibleError, match=words):
        swinglab.info(town(equations))


@pytest.mark.parametrize("rate", ["1 + x**2", "10 * x + 1", "sqrt(1 - x) + 1"])
def test_a_model_that_blows_up_says_so(rate, engine):
    system = town(model(SWING, variables={"x": 0}, rates={"x": rate}))
    with pytest.raises(swinglab.IntegrationError, match=r"equations of mine.toml blow up"):
        swinglab.simulate(system, coupling=300, duration=10, solver=engine)


DEADBAND = "max(-0.2, min(0.2, -3 * (frequency - max(-0.05, min(0.05, frequency))))) - s"
REGULATOR = {
    "voltage": "(field - voltage - 0.5 * i_q) / 2",
    "field": "(min(3, max(0, 100 * (1.05 - voltage))) - field) / 0.05",
}
LIMITED = {
    "quadratic damping": model("power + 0.1 - p_out - damping * frequency * abs(frequency)"),
    "deadband": model(f"{SWING} + 0.06 + s", variables={"s": 0}, rates={"s": DEADBAND}),
    "regulator": model(SWING, "voltage", variables={"voltage": 1, "field": 1}, rates=REGULATOR),
    "current limit": model(
        SWING,
        "voltage",
        variables={"voltage": 1},
        rates={"voltage": "1 - voltage - max(0, sqrt(i_p**2 + i_q**2) - 0.3)"},
    ),
}


@pytest.mark.parametrize("name", LIMITED)
def test_the_synchronous_state_behind_a_limiter_is_where_a_run_ends(name):
    edges, power = [("a", "b"), ("b", "c")], {"a": 0.7, "b": -0.2, "c": -0.5}
    system = system_of(edges, power, model=LIMITED[name], per_unit=True, damping=0.5)
    rest = swinglab.synchronous_state(system, 2).values
    run = swinglab.Solver("batch", 1e-8).start(system, 2, state_of(system, flat_state(system)))
    run.advance(200)
    reached = run.state.values
    reached[0] -= reached[0, 0]
    assert rest == pytest.approx(reached, abs=1e-5)
    assert 0.6 < swinglab.info(system)["critical_coupling_mw"] < 2


@pytest.mark.parametrize(
    "friction",
    [
        "0.5 * max(frequency, 0) + 0.5 * min(frequency, 0)",
        "0.5 * max(0, frequency) + 0.5 * min(0, frequency)",
        "0.5 * frequency + frequency * sqrt(abs(frequency))",
        "0.5 * frequency + 1 / (1 + exp(-4000 * (frequency - 2)))",
    ],
)
@pytest.mark.parametrize("duration", [None, 1000])
def test_awkward_slopes_at_rest(friction, duration):
    system = pair(0.0, model=model(f"power - p_out - ({friction})"), per_unit=True)
    start = {"coupling": 2, "initial": np.zeros((2, 2)), "duration": duration, "exponents": 4}
    found = swinglab.lyapunov(system, **start)["exponents"].values
    assert found == pytest.approx([0, -0.25, -0.25, -0.5], abs=2e-3)


def test_an_integrator_is_named_as_the_reason_for_no_single_state():
    system = town(model(f"{SWING} + s", variables={"s": 0}, rates={"s": "-0.2 * frequency"}))
    with pytest.raises(swinglab.ImpossibleError, match="s only integrates the frequency"):
        swinglab.info(system)


def test_the_spectrum_at_rest_is_that_of_each_mode():
    """Each Laplacian eigenvalue μ gives (s² + α s + μ) (lag s + 1) + slope s = 0."""
    edges, power = [("a", "b"), ("b", "c")], {"a": 0.0, "b": 0.0, "c": 0.0}
    system = system_of(edges, power, model=TURBINE, per_unit=True, damping=0.5)
    cubics = (np.polyadd(np.polymul([1, 0.5, mu], [0.8, 1]), [5, 0]) for mu in (0, 2, 6))
    roots = np.sort(np.concatenate([np.roots(cubic).real for cubic in cubics]))[::-1]
    start = {"coupling": 2, "initial": swinglab.synchronous_state(system, 2), "exponents": "all"}
    assert swinglab.lyapunov(system, **start)["exponents"].values == pytest.approx(roots, abs=1e-9)
    measured = swinglab.lyapunov(system, duration=1000, **start)
    assert measured["exponents"].values == pytest.approx(roots, abs=5e-3)
