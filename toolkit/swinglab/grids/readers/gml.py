"""GML, parsed by networkx."""

import re
import warnings

from swinglab.grids.draft import Draft
from swinglab.grids.readers.graphs import read_graph, unreadable
from swinglab.grids.unread import Unread

_START = re.compile(r"^[^#\"\n]*?\bgraph\s*\[", re.MULTILINE)
_STRING = r'"[^"]*"|^[ \t]*#.*'
# networkx reads `2e+03` as 2, followed by an attribute `e` of +03.
_BARE_EXPONENT = re.compile(rf"{_STRING}|(?<![\w.])(\d+)(?=[eE][+-]?\d)", re.MULTILINE)
_TOKEN = re.compile(rf"{_STRING}|[\[\]]|[^\s\[\]\"]+", re.MULTILINE)
# networkx lets a malformed file raise whatever it trips over.
_FAULTS = (ValueError, LookupError, TypeError, AttributeError, RecursionError, SyntaxError)


def read_gml(text: str, source: str) -> Draft:
    import networkx as nx

    # networkx takes only ASCII, and repeated edges only if the graph announces them.
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    text = _START.sub(r"\g<0> multigraph 1 ", text, count=1)
    text = _BARE_EXPONENT.sub(lambda match: f"{match[1]}.0" if match[1] else match[0], text)
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_gml(text, label=None)
    except (nx.NetworkXError, *_FAULTS) as error:
        raise unreadable(source, "GML", error) from error
    labels = {node: str(label).strip() for node, label in graph.nodes(data="label", default="")}
    if len(set(labels.values()) - {""}) == len(graph):
        for record in graph.nodes.values():
            del record["label"]
        graph = nx.relabel_nodes(graph, labels)
    draft = read_graph(graph, source)
    draft.left_out += [Unread("attribute", key) for key in _outer_keys(text) if key != "graph"]
    return draft


def _outer_keys(text: str) -> list[str]:
    """The keys beside the graph, which networkx passes over."""
    depth, outer = 0, []
    for token in _TOKEN.findall(text):
        if not depth and not token.lstrip().startswith("#"):
            outer.append(token)
        depth += (token == "[") - (token == "]")
    return outer[::2]
