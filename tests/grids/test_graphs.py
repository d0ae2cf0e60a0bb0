import networkx as nx
import pytest

from swinglab.grids.load import load_grid


@pytest.fixture
def graph():
    graph = nx.Graph()
    graph.add_node("Köln", P=1.234, x=7.0, y=51.0, inertia=5.0)
    graph.add_node("007", P=-1.234, x=8.0, y=52.0)
    graph.add_node("c", P=0.0, x=9.0, y=50.0)
    graph.add_edges_from([("Köln", "007", {"weight": 2.5}), ("007", "c", {})])
    return graph


@pytest.mark.parametrize("suffix", [None, "graphml", "gml"])
def test_attributes(graph, tmp_path, suffix):
    source = graph
    if suffix:
        source = tmp_path / f"grid.{suffix}"
        getattr(nx, f"write_{suffix}")(graph, source)
    grid = load_grid(source)
    assert (grid.ids, grid.weights.tolist()) == (("Köln", "007", "c"), [2.5, 1])
    assert (grid.power_mw.tolist(), grid.lat.tolist()) == ([1.234, -1.234, 0], [51, 52, 50])
    assert grid.inertia[0] == 5
    assert bool(grid.arguments) == bool(suffix)


def test_directed_graph_keeps_its_weights(graph):
    assert load_grid(graph.to_directed()).weights.tolist() == [2.5, 1]


def test_positions_from_networkx():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, nx.circular_layout(graph), "pos")
    assert load_grid(graph).lon == pytest.approx([1, -0.5, -0.5], abs=1e-6)


def test_bad_graphs(graph, refusal):
    assert "2 nodes with the id '1'" in refusal(nx.Graph([(1, "1")]))
    assert "at least 2 nodes" in refusal(nx.Graph())
    graph.nodes["c"]["P"] = float("nan")
    assert "node 'c', column 'P'" in refusal(graph)


@pytest.mark.parametrize(("label", "names"), [("", None), ('label "Süd"', ("Süd",) * 3)])
def test_gml_without_distinct_labels_and_with_repeated_edges(save, weights_of, label, names):
    nodes = "".join(f"node [ id {node} {label} ]\n" for node in (4, 5, 6))
    edges = "".join(f"edge [ source {a} target {b} ]\n" for a, b in ((4, 5), (4, 5), (5, 6)))
    grid = load_grid(save("a.gml", f'Creator "graph [x]"\ngraph\n[\n{nodes}{edges}]'))
    assert (weights_of(grid), grid.names) == ({"4-5": 1, "5-6": 1}, names)


def graphml(body):
    key = '<key id="w" for="edge" attr.name="weight" attr.type="double"><default>3</default></key>'
    return f'<graphml>{key}<graph edgedefault="undirected">{body}</graph></graphml>'


def test_graphml_defaults_and_declared_encoding(save):
    body = '<node id="Łódź"/><node id="b"/><edge source="Łódź" target="b"/>'
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>' + graphml(body)
    grid = load_grid(save("a.graphml", text.encode("iso-8859-2")))
    assert (grid.ids, grid.weights.tolist()) == (("Łódź", "b"), [3])


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.graphml", graphml('<node id="a"/><edge source="a" target="b"/>'), "edge to 'b'"),
        ("a.graphml", graphml('<node id="a"/><node id="a"/>'), "repeats the node 'a'"),
        ("a.graphml", graphml("")[:-9], "as GraphML"),
        ("a.gml", "graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "undefined target 2"),
        ("a.gml", "graph [ node [", "as GML"),
    ],
)
def test_bad_files(save, refusal, name, text, expected):
    assert expected in refusal(save(name, text))


def test_gml_exponents_without_a_point(save):
    nodes = 'node [ id 0 label "1e3" p 2e+03 ] node [ id 1 label "b" p -2E3 gain 1e-05 ]'
    grid = load_grid(save("a.gml", f'Creator "me"\ngraph [ {nodes} edge [ source 0 target 1 ] ]'))
    assert (grid.ids, grid.power_mw.tolist()) == (("1e3", "b"), [2000, -2000])
    assert grid.columns["gain"][1] == 1e-5
    assert "'Creator'" in " ".join(grid.notes)


def test_graphml_shared_defaults_nested_nodes_and_further_graphs(save, weights_of):
    key = '<key id="i" for="all" attr.name="inertia" attr.type="int"><default>4</default></key>'
    inner = '<node id="b"><data key="i">9</data></node><node id="c"/><edge source="b" target="c"/>'
    body = (
        f'<node id="a"/><node id="box"><graph>{inner}</graph></node><edge source="a" target="b"/>'
    )
    text = f'<graphml>{key}<graph>{body}</graph><graph id="old"><node id="x"/></graph></graphml>'
    grid = load_grid(save("a.graphml", text))
    assert (set(weights_of(grid)), grid.inertia.tolist()) == ({"a-b", "b-c"}, [4, 9, 4])
    for words in ("'box'", "2 graphs", "'old' (1 node)"):
        assert words in " ".join(grid.notes)


def test_graph_tool_writes_vectors_and_hexadecimal_numbers(save):
    keys = '<key id="0" attr.name="pos" attr.type="vector_float"/>'
    keys += '<key id="1" attr.name="P" attr.type="float"/>'
    nodes = "".join(
        f'<node id="n{p}"><data key="0">{(7.5).hex()}, {(50.0 + p).hex()}</data>'
        f'<data key="1">{p.hex()}</data></node>'
        for p in (1.25, -1.25)
    )
    text = f'<graphml>{keys}<graph>{nodes}<edge source="n1.25" target="n-1.25"/></graph></graphml>'
    grid = load_grid(save("a.graphml", text))
    assert (grid.power_mw.tolist(), grid.lat.tolist()) == ([1.25, -1.25], [51.25, 48.75])


@pytest.mark.parametrize(
    ("lines", "weight"),
    [
        ("*Edges\n1 2 2.5 c Red w 9\n2 3\n", 2.5),
        ("*Arcs\n1 2 2.5\n*Edges\n3 2 1\n", 2.5),
        ("*Edgeslist\n2 1 3\n", 1),
        ("*Matrix\n0 2.5 0\n2.5 0 1\n0 1 0\n", 2.5),
        ("*Edges\n1 2\n2 3\n*Partition p\n*Vertices 3\n1\n3\n1\n", 1),
    ],
)
def test_pajek(save, weights_of, lines, weight):
    vertices = '% a remark\n*Network n\n*Vertices 3\n1 "a 1" 0.1 0.2\n2 b\n3 "c" 0.5 0.6 0 box\n'
    grid = load_grid(save("a.net", vertices + lines))
    assert (weights_of(grid), grid.lat[2]) == ({"a 1-b": weight, "b-c": 1}, 0.6)


def test_pajek_without_labels_and_as_networkx_writes_it(save, refusal, graph, tmp_path):
    assert load_grid(save("a.net", "*Vertices 3\n*Edges\n1 2\n2 3\n")).ids == ("1", "2", "3")
    assert "row 3: '4' is no vertex" in refusal(save("a.net", "*Vertices 3\n*Edges\n1 4\n"))
    with pytest.warns(UserWarning, match="not processed"):
        nx.write_pajek(graph, tmp_path / "b.net")
    grid = load_grid(tmp_path / "b.net")
    assert (grid.ids, grid.weights.tolist()) == (("Köln", "007", "c"), [2.5, 1])


def test_data_in_the_tags_of_graphml(save):
    nodes = '<node id="a" power="2" zone="x"/><node id="b" power="-2"/>'
    edge = '<edge id="e" source="a" target="b" weight="4"/>'
    grid = load_grid(save("a.graphml", f"<graphml><graph>{nodes}{edge}</graph></graphml>"))
    assert (grid.power_mw.tolist(), grid.weights.tolist()) == ([2, -2], [4])
    assert grid.notes == ("Did not use 1 node column: 'zone'.",)


def test_power_in_a_nested_attribute_is_noticed(save):
    nodes = "node [ id 0 data [ power 3 ] ] node [ id 1 data [ power -3 ] ]"
    grid = load_grid(save("a.gml", f"graph [ {nodes} edge [ source 0 target 1 ] ]"))
    assert "'data power' (3 MW and -3 MW)" in grid.unread_power[0]
