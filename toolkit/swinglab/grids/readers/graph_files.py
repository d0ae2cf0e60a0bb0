"""GraphML and GML, parsed by networkx."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree import ElementTree

import networkx as nx

from swinglab.grids.draft import Draft
from swinglab.grids.readers.graphs import read_graph
from swinglab.grids.wording import examples
from swinglab.support.errors import InputError

_GRAPHML_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_GML_START = re.compile(r"^[^#\"\n]*?\bgraph\s*\[", re.MULTILINE)


@contextmanager
def _parsing(source: str, kind: str) -> Iterator[None]:
    # networkx lets a malformed file raise whatever it trips over.
    faults = (ValueError, LookupError, TypeError, AttributeError, RecursionError, SyntaxError)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (nx.NetworkXError, *faults) as error:
        reason = " ".join(str(error).split())[:200]
        raise InputError(
            f"Cannot read {source} as {kind}: {reason}. Correct that, or export the file again."
        ) from error


def read_graphml(text: str, source: str) -> Draft:
    text = text.lstrip().replace("<graphml>", f'<graphml xmlns="{_GRAPHML_NAMESPACE}">', 1)
    with _parsing(source, "GraphML"):
        elements = ElementTree.fromstring(text).iterfind(".//{*}node")
        declared = Counter(node.get("id", "") for node in elements)
        graph = nx.parse_graphml(text, force_multigraph=True)
    # networkx would merge the first kind and invent the second.
    if repeated := [node for node, count in declared.items() if count > 1]:
        raise InputError(f"{source} repeats the node {examples(repeated)}. Give each its own id.")
    if unknown := [node for node in graph if node not in declared]:
        raise InputError(
            f"{source} has an edge to {examples(unknown)}, but no such node. Add it, or correct "
            "the edge."
        )
    for kind, records in (("node", graph.nodes.values()), ("edge", graph.edges.values())):
        for record in records:
            for key, value in graph.graph.get(f"{kind}_default", {}).items():
                record.setdefault(key, value)
    return read_graph(graph, source)


def read_gml(text: str, source: str) -> Draft:
    # networkx takes only ASCII, and repeated edges only if the graph announces them.
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    text = _GML_START.sub(r"\g<0> multigraph 1 ", text, count=1)
    with _parsing(source, "GML"):
        graph = nx.parse_gml(text, label=None)
    labels = {node: str(label).strip() for node, label in graph.nodes(data="label", default="")}
    if len(set(labels.values()) - {""}) == len(graph):
        for record in graph.nodes.values():
            del record["label"]
        graph = nx.relabel_nodes(graph, labels)
    return read_graph(graph, source)
