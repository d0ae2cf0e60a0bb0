"""The units of results are the right ones: each variable scales as its unit says it must."""

import csv
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import swinglab
from grids.machines.machine_cases import TABLE, matpower
from result_labels import documented, label_faults, stored

BATCH = {"solver": swinglab.Solver("batch", workers=1)}
# Each unit's powers of time and of power. The nominal frequency stays, so I goes as P t².
DIMENSIONS = {"1": (0, 0), "pu": (0, 0), "rad": (0, 0), "s": (1, 0), "MW": (0, 1), "MWh": (1, 1)}
DIMENSIONS |= {"1/s": (-1, 0), "rad/s": (-1, 0), "Hz": (-1, 0), "kg m2": (2, 1)}
SLOWER, STRONGER = 4, 128


def star(t=1, p=1, **options):
    """A strong generator at a dead end, with all times multiplied by t and all powers by p."""
    graph = nx.complete_graph("abcd")
    graph.add_edge("a", "leaf")
    options = {"damping": 1 / t, "inertia": 40000 * p * t**2} | options
    return swinglab.build_system(graph, power=p * np.array([-20, -40, -60, -80, 200]), **options)


def studies(t, p):
    system, at = star(t, p), {"coupling": 450 * p, **BATCH}
    times = {"delay": 4 * t, "duration": 40 * t, "settle": 40 * t, "average": 20 * t}
    verdict = {"resolution": 0.05 / t, "time_cap": 100 * t}
    protocol = swinglab.Protocol(gain=2, cap_mw=300 * p, **times, **verdict)
    kick, wait = swinglab.Kick("leaf", 20 / t), {"settle": 20 * t, "average": 20 * t}
    broken = swinglab.disturb(system, kick, interval=0.05 * t, **wait, **at)
    trip, cascade = swinglab.LineTrip("a", "d"), {"overload": 0.47, **at}
    rest, kicks = swinglab.synchronous_state(system, 450 * p), {"max_frequency": 20 / t, **wait}
    return {
        "disturb": broken,
        "simulate": swinglab.simulate(broken, duration=2 * t, interval=0.05 * t, **BATCH),
        "lyapunov": swinglab.lyapunov(system, initial=rest, exponents=3, **at),
        "modes": swinglab.modes(system, coupling=450 * p, count=3),
        "sweep": swinglab.sweep(
            system, maximum=900 * p, step=450 * p, initial=rest, lyapunov=False, **BATCH
        ),
        "control": swinglab.control(broken, protocol=protocol, **BATCH),
        "tune": swinglab.tune(broken, gains=[2], delays=[4 * t], protocol=protocol, **BATCH),
        "cascade": swinglab.disturb(system, trip, duration=4 * t, interval=0.05 * t, **cascade),
        "screen": swinglab.screen(system, protocol=protocol, **cascade),
        "faults": swinglab.screen(system, faults=True, watch=5 * t, **at),
        "basin": swinglab.basin(system, samples=4, control=False, **kicks, **at),
        "basins": swinglab.basin_over_grids([system], samples=4, **kicks, **at),
        "seeds": swinglab.control_over_seeds(
            system, 1, strategies=["frequency"], protocol=protocol, **at
        ),
    }


@pytest.fixture(scope="module")
def twins():
    return studies(1, 1), studies(SLOWER, STRONGER)


def size(variable):
    values = np.abs(variable.values[np.isfinite(variable.values)])
    return values.max(initial=0)


# Sampling errors, and runs whose length is fixed in seconds, differ between the twins.
STATISTICAL = {"errors", "vector_errors", "lyapunov_duration", "first_exponent"}


def scaling_faults(plain, scaled):
    for name, variable in plain.variables.items():
        if "units" not in variable.attrs or name in STATISTICAL or size(variable) < 1e-3:
            continue
        time, power = DIMENSIONS[variable.attrs["units"]]
        ratio = size(scaled[name]) / size(variable) / (SLOWER**time * STRONGER**power)
        if not 0.5 < ratio < 2:
            yield name


def test_every_variable_scales_as_its_unit_says(twins):
    plain, scaled = twins
    assert {kind: list(scaling_faults(plain[kind], scaled[kind])) for kind in plain} == {
        kind: [] for kind in plain
    }


def test_the_checks_find_a_wrong_or_missing_label(twins):
    result = twins[0]["tune"].copy(deep=True)
    result["energy_mwh"].attrs["units"] = "MW"
    assert list(scaling_faults(result, twins[1]["tune"])) == ["energy_mwh"]
    result["gain"].attrs = {}
    assert {fault.split()[0] for fault in label_faults(result)} == {"energy_mwh", "gain"}


def test_hertz_and_radians_per_second_are_told_apart(twins):
    run, modes = twins[0]["simulate"], twins[0]["modes"]
    spread = run["frequency"].std("node").mean()
    assert float(run["deviation_hz"]) == pytest.approx(float(spread) / (2 * np.pi), rel=0.05)
    assert modes["mode_frequency_hz"].values == pytest.approx(modes["imag"].values / (2 * np.pi))
    # These units scale alike, so each label is held against the variable's name.
    for name, _, unit in (item for result in twins[0].values() for item in stored(result)):
        if unit in ("Hz", "rad/s", "1/s"):
            angular = "frequency" in name or name == "imag"
            assert unit == ("Hz" if name.endswith("_hz") else "rad/s" if angular else "1/s"), name


@pytest.fixture(scope="module")
def machines(tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    (folder / "case.m").write_text(matpower())
    (folder / "machines.csv").write_text(TABLE)
    return swinglab.load_grid(folder / "case.m", dynamics=folder / "machines.csv")


def test_the_docstrings_list_no_variable_that_results_lack(twins, machines):
    results = list(twins[0].values())
    few = {"samples": 1, "control": True, "coupling": 450, **BATCH}
    results += [swinglab.basin(star(), **few), swinglab.basin_over_grids([star()], **few)]
    results.append(swinglab.screen(swinglab.build_system(machines, damping=1), **BATCH))
    for kind in {result.attrs["kind"] for result in results} - {"faults"}:
        kinds = (kind, "faults") if kind == "screen" else (kind,)
        found = {item for x in results if x.attrs["kind"] in kinds for item in stored(x)}
        assert len(documented(kind)) > 10
        assert documented(kind) - found == set(), kind


def units(source, *names, **options):
    run = swinglab.simulate(
        swinglab.build_system(source, **options), coupling=1, duration=1, **BATCH
    )
    return [run[name].attrs["units"] for name in names]


def test_units_that_depend_on_the_grid_and_the_model(machines):
    case = ("case_inertia_constant", "case_rotor_angle", "case_impedance", "case_terminal")
    assert units(machines, *case) == ["s", "rad", "pu", "1"]
    assert units("germany", "lon") == ["degree"]
    assert units("synthetic:5", "lon", "inertia", per_unit=True) == ["as in the grid", "pu"]
    names = ("final_voltage", "parameter_voltage_time")
    assert units("synthetic:5", *names, model="machine") == ["pu", "s"]
    own = replace(swinglab.Model.load("machine"), name="mine.toml")
    assert units("synthetic:5", *names, model=own) == ["as in the model"] * 2


def test_grids_in_different_units_cannot_share_a_result():
    with pytest.raises(swinglab.InputError, match="per unit and others in MW"):
        swinglab.basin_over_grids([star(), star(per_unit=True)])


def exported(result, table, folder):
    swinglab.export(result, folder / "table.csv", table=table, overwrite=True)
    return list(csv.DictReader((folder / "table.csv").read_text("utf-8").splitlines()))


def test_tables_write_counts_as_whole_numbers(twins, tmp_path):
    for kind, table, names in (
        ("seeds", "runs", ("seed", "unlocked_count", "stabilized_at", "synchronized_at")),
        ("seeds", "verdicts", ("holds",)),
        ("tune", "settings", ("unlocked_count", "linearly_stable")),
    ):
        rows = exported(twins[0][kind], table, tmp_path)
        for name in names:
            assert re.fullmatch(r"\d+", "".join(row[name] for row in rows)), name


def test_the_seeds_of_many_grids_keep_every_digit(tmp_path):
    seed = 2**53 + 1
    result = swinglab.basin_over_grids(
        ["synthetic:4", tmp_path / "absent.csv"], system_options={"seed": seed}, samples=1, **BATCH
    )
    assert [row["seed"] for row in exported(result, "grids", tmp_path)] == [str(seed), ""]


def test_sessions_from_different_operating_points_cannot_share_a_result(twins):
    first, again, other = (swinglab.control_sessions(twins[k]["control"])[0] for k in (0, 0, 1))
    assert swinglab.control_dataset(first, again).sizes["run"] == 2
    for sessions in ((first, other), (), ([first],)):
        with pytest.raises(swinglab.InputError, match="sessions"):
            swinglab.control_dataset(*sessions)


def test_sessions_that_differ_only_in_the_seed_share_a_result(twins):
    (first,) = swinglab.control_sessions(twins[0]["control"])
    point = replace(first.operating, system=replace(first.operating.system, seed=9))
    other = swinglab.ControlSession(point, "random", first.protocol, **BATCH, steps=first.steps[:1])
    result = swinglab.control_dataset(first, other)
    assert (result["strategy"].values.tolist(), result.attrs["seed"]) == (["lyapunov", "random"], 4)

    # Here the seed also draws the power.
    systems = (swinglab.build_system("synthetic:5", seed=seed) for seed in (1, 2))
    with pytest.raises(swinglab.InputError, match="different operating points"):
        swinglab.control_dataset(
            *(swinglab.ControlSession(replace(point, system=system)) for system in systems)
        )


def test_a_variable_with_the_name_of_a_count_keeps_its_fractions(tmp_path):
    text = swinglab.Model.load("machine").text
    model = swinglab.Model(re.sub(r"\bvoltage\b", "holds", text))
    run = swinglab.simulate(star(model=model), coupling=900, duration=1, **BATCH)
    written = np.array([row["holds"] for row in exported(run, "traces", tmp_path)], dtype=float)
    assert written == pytest.approx(run["holds"].values.ravel()) and (written % 1).any()


def test_the_label_says_when_a_power_is_not_the_nodes_own(machines):
    step, times = swinglab.PowerStep("a", -20), {"settle": 30, "average": 5}
    result = swinglab.disturb(star(), step, coupling=900, **times, **BATCH)
    final = result["final_frequency"] + result.attrs["frequency_offset"]
    assert final.values == pytest.approx(result["frequency"].values[-1], abs=1e-5)
    for name in ("final_frequency", "power_mw"):
        assert "frequency_offset" in result[name].attrs["long_name"]
    run = swinglab.simulate(machines, duration=1, **BATCH)
    assert "less its part of the loads" in run["power_mw"].attrs["long_name"]
