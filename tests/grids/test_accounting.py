"""Whatever is added to a source is used, or named in the report."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import mmwrite, savemat

from grids import samples
from swinglab.grids.check import require_no_unread_power
from swinglab.grids.load import load_grid
from swinglab.grids.power import real_power
from swinglab.grids.unread import sounds_like_power
from swinglab.support.errors import InputError

TABLES = {
    "nodes": {"id": ["a", "b", "c"]},
    "lines": {"from": ["a"], "to": ["b"]},
    "transformers": {"from": ["b"], "to": ["c"]},
    "generators": {"bus": ["a"], "p": [5]},
    "loads": {"bus": ["c"], "p": [5]},
}
MATRIX = np.ones((3, 3)) - np.eye(3)


def with_extra(tables, place, name, value):
    """A further column in one of the tables, or a further table."""
    target = [*tables, name][place % (len(tables) + 1)]
    columns = tables.get(target, {"name": ["x"]})
    return tables | {target: columns | {name: [value] * len(next(iter(columns.values())))}}


def table_folder(folder, *extra):
    for name, columns in with_extra(TABLES, *extra).items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    return folder


def workbook(folder, *extra):
    with pd.ExcelWriter(folder / "a.xlsx") as writer:
        for name, columns in with_extra(TABLES, *extra).items():
            pd.DataFrame(columns).to_excel(writer, sheet_name=name, index=False)
    return folder / "a.xlsx"


def graph(folder, place, name, value):
    graph = nx.path_graph(3)
    (graph.graph, graph.nodes[1], graph.edges[0, 1])[place % 3][name] = value
    return graph


def graph_file(write, suffix):
    def make(folder, *extra):
        write(graph(folder, *extra), folder / f"a.{suffix}")
        return folder / f"a.{suffix}"

    return make


def edge_list(folder, place, name, value):
    return graph_file(nx.write_edgelist, "txt")(folder, 2, name, value)


def text_file(suffix, write):
    def make(folder, *extra):
        (folder / f"a.{suffix}").write_text(write(*extra))
        return folder / f"a.{suffix}"

    return make


def beside(write, suffix):
    def make(folder, place, name, value):
        write(folder / f"a.{suffix}", MATRIX)
        (folder / f"a_{name}.csv").write_text(f"x\n{value}\n")
        return folder / f"a.{suffix}"

    return make


def mat_file(folder, place, name, value):
    savemat(
        folder / "a.mat", ({"A": MATRIX, name: value}, {"s": {"A": MATRIX, name: value}})[place % 2]
    )
    return folder / "a.mat"


def pajek(place, name, value):
    tails = [""] * 3
    tails[place % 3] = (f" {name} {value}", f" 1 {name} {value}", f"\n*{name}\n{value}")[place % 3]
    return '*Vertices 2\n1 "a"{}\n2 "b"\n*Edges\n1 2{}{}\n'.format(*tails)


def matpower(place, name, value):
    return samples.MATPOWER + f"mpc.{name} = " + ("[1 2; 3 4];", "{'a'; 'b'};", "7;")[place % 3]


def pandapower(place, name, value):
    tables = samples.pandapower_tables()
    target = [*tables, name][place % (len(tables) + 1)]
    split = json.loads(tables.get(target, samples.frame("bus", [0]))["_object"])
    rows = [[*row, value] for row in split["data"]]
    tables[target] = samples.frame(" ".join([*split["columns"], name]), *rows)
    return samples.pandapower_json(tables)


def pypsa(form):
    def make(folder, place, name, value):
        tables = with_extra(samples.PYPSA, place // 2, name, value)
        series = {f"loads-{name}": {"d": [1.0]}}
        return samples.write_pypsa(folder, samples.PYPSA | series if place % 2 else tables, form)

    return make


FORMATS = {
    "folder": table_folder,
    "one table of a folder": lambda *given: table_folder(*given) / "lines.csv",
    "workbook": workbook,
    "frame": lambda _, place, name, value: pd.DataFrame(TABLES["lines"] | {name: [value]}),
    "edge list": edge_list,
    "networkx": graph,
    "GraphML": graph_file(nx.write_graphml, "graphml"),
    "GML": graph_file(nx.write_gml, "gml"),
    "Pajek": text_file("net", pajek),
    "npy": beside(np.save, "npy"),
    "text matrix": beside(np.savetxt, "txt"),
    "Matrix Market": beside(mmwrite, "mtx"),
    "mat": mat_file,
    "MATPOWER": text_file("m", matpower),
    "pandapower": text_file("json", pandapower),
    **{f"PyPSA {form}": pypsa(form) for form in ("folder", "nc", "xlsx")},
}
# No heading that swinglab knows starts with zz, so none of these can be used unnamed.
names = st.text("abcdefghijklmnopqrstuvwxyz", min_size=1, max_size=8).map("zz{}".format)
values = st.one_of(st.integers(1, 999), st.floats(0.5, 0.9), st.sampled_from(["red", "x1"]))


@pytest.mark.parametrize("form", FORMATS)
@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.integers(0, 59), names, values)
def test_a_random_addition_is_named(tmp_path_factory, form, place, name, value):
    if form in ("MATPOWER", "pandapower"):
        pytest.importorskip("powerio")
    grid = load_grid(FORMATS[form](tmp_path_factory.mktemp("grid"), place, name, value))
    assert name in " ".join(grid.notes)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.sampled_from([n for n in samples.RAW_SECTIONS if " dc" not in n][6:-1]), st.integers(1, 9)
)
def test_a_random_psse_section_is_named(tmp_path_factory, section, count):
    pytest.importorskip("powerio")
    file = tmp_path_factory.mktemp("grid") / "a.raw"
    rows = [f"{row + 1},1,1,1,1" for row in range(count)]
    file.write_text(samples.raw(samples.RAW_SECTIONS | {section: rows}))
    report = " ".join(load_grid(file).notes)
    # powerio applies the correction tables to the transformers that name them.
    assert section == "impedance correction" or f"'{section} data' ({count} row" in report


def test_a_further_ucte_block_is_named(save):
    pytest.importorskip("powerio")
    report = " ".join(load_grid(save("a.uct", samples.UCTE + "##E\nDE FR 100.0\n")).notes)
    assert "'##E' (1 row)" in report
    assert "100 MW" in report


def test_surplus_columns_of_a_matpower_table_are_named(save):
    pytest.importorskip("powerio")
    grid = load_grid(save("a.m", samples.MATPOWER.replace("0.9;", "0.9 5 6;")))
    assert "'mpc.bus' (from column 14 to 15)" in " ".join(grid.notes)


def test_every_name_is_listed(folder):
    headings = [f"c{number}" for number in range(12)]
    grid = load_grid(folder(lines=f"from,to,{','.join(headings)}\na,b{',x' * 12}\n"))
    assert all(f"'{heading}'" in " ".join(grid.notes) for heading in headings)


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({"nodes": "id,peak_load_kw\na,1500\nb,500\n"}, "'peak_load_kw' (2 MW)"),
        ({"nodes": "id,Pm\na,3\nb,-3\n"}, "'Pm' (3 MW and -3 MW)"),
        ({"generators": "bus,pmax\na,70\n"}, "'pmax' (70 MW)"),
        ({"loads": "hour,a,b\n1,5,5\n"}, "'loads.csv'"),
        ({"table7": "site,Output [MW]\na,4\nb,8\n"}, "(2 rows of 'Output [MW]', 12 MW)"),
        ({"lines": "id,power\na,1\nb,-1\n\nfrom,to\na,b\n"}, "3 rows above the line table"),
    ],
)
def test_unread_power_stands_in_the_way_of_random_power(folder, tables, named):
    grid = load_grid(folder(**{"lines": "from,to\na,b\n", **tables}))
    assert named in " ".join(grid.notes)
    with pytest.raises(InputError, match="--power gaussian") as refusal:
        require_no_unread_power(grid)
    assert named in str(refusal.value)


def test_loads_beside_any_file_do_too_but_not_those_of_another_grid(save):
    save("south_loads.csv", "bus,p\na,5\n")
    assert load_grid(save("north.txt", "a b\n")).unread_power == ()
    save("loads.csv", "bus,p\na,5\n")
    assert "'loads.csv'" in load_grid(save("north.txt", "a b\n")).unread_power[0]


@pytest.mark.parametrize(
    ("name", "text"), [("P.txt", "2\n-1\n-1\n"), ("uk_power.csv", "2,-1,-1\n")]
)
def test_so_does_a_vector_of_power_beside_a_matrix(save, name, text):
    save(name, text)
    grid = load_grid(save("uk_adjacency.txt", "0 1 1\n1 0 0\n1 0 0\n"))
    assert grid.unread_power == (f"the file '{name}'",)


def test_other_grids_and_exported_results_do_not(save):
    save("north_nodes.csv", "id,power\na,1\nb,-1\n")
    save("north_lines.csv", "from,to\na,b\n")
    save("run.csv", "id,power_mw,mean_frequency\na,1,0\nb,-1,0\n")
    assert load_grid(save("edges.txt", "a b\n")).unread_power == ()
    save("power.txt", "1 2\n2 3\n3 4\n4 5\n5 6\n")
    assert load_grid(save("ring.txt", "a b\nb c\n")).unread_power == ()


def test_other_data_does_not(folder, save):
    save("power_grid.png", b"\x89PNG")
    source = folder(nodes="id,power_factor,gain\na,1,2\nb,1,2\n", lines="from,to,flow_mw\na,b,9\n")
    assert load_grid(source).unread_power == ()
    save("power.csv", "a,b\n")
    assert load_grid(save("power.txt", "a b\n")).unread_power == ()


def test_unread_power_is_only_named_if_the_grid_has_power(folder):
    source = folder(nodes="id,p\na,1\nb,-1\n", lines="from,to\na,b\n", loads="bus,p\na,70\n")
    grid = load_grid(source)
    assert (real_power(grid).tolist(), grid.unread_power) == ([1, -1], ())
    assert "'loads.csv' (1 row of 'p', 70 MW)" in " ".join(grid.notes)


def test_names_that_speak_of_power():
    for name in (
        "P",
        "Pg",
        "bus_load",
        "maxLoad",
        "Wind (GW)",
        "injections",
        "P_mech",
        "load_per_node",
    ):
        assert sounds_like_power(name), name
    for name in ("load_bus", "power_grid", "gen_cost", "phase", "reactive power", "population"):
        assert not sounds_like_power(name), name
    for name in ("is_generator", "load_centrality", "machine_no", "generation_year"):
        assert not sounds_like_power(name), name
