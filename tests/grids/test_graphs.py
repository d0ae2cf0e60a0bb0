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
