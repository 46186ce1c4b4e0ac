"""networkx graphs, in and out."""

import json
import math
from collections.abc import Mapping
from typing import Any

from ._names import Names


def is_graph(value: object) -> bool:
    return hasattr(value, "is_multigraph") and hasattr(value, "edges")


def may_have_lans(graph: Any) -> bool:
    """Whether only the reader can tell which nodes of `graph` are routers."""
    if graph is None:
        return True
    words = (str(word).lower() for _, own in graph.nodes(data=True) for pair in own.items() for word in pair)
    return any(word in ("lan", "is_lan", "pseudonode") for word in words)


def _plain(value: Any) -> Any:
    """`value` as JSON can hold it. What is no finite number becomes text, which the reader refuses if it needs it."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return f"<{value}>"
    return value if value is None or isinstance(value, str | int | float) else str(value)


def node_link(names: Names) -> str:
    """The graph of `names` as node-link JSON, which robnet reads like any file."""
    graph = names.graph

    def attributes(own: Mapping[Any, Any], taken: set[str]) -> dict[str, Any]:
        return {str(key): _plain(value) for key, value in own.items() if str(key).lower() not in taken}

    def circuit(edge: tuple[Any, ...]) -> dict[str, str]:
        """Opposite edges whose keys are the same word are one cable."""
        is_named = graph.is_directed() and len(edge) == 3 and isinstance(edge[2], str)
        return {"circuit": edge[2]} if is_named and graph.has_edge(edge[1], edge[0], edge[2]) else {}

    nodes = [
        {"id": name, **attributes(graph.nodes[node], {"id", "name", "label"})} for name, node in names.nodes.items()
    ]
    links = [
        {"id": name, "source": names.name(edge[0]), "target": names.name(edge[1])}
        | circuit(edge)
        | attributes(graph.edges[edge], {"id", "key", "name", "label", "source", "target"})
        for name, edge in names.edges.items()
    ]
    about = {"name": str(graph.name or "graph")}
    return json.dumps({"directed": graph.is_directed(), "graph": about, "nodes": nodes, "edges": links})


def graph_of(instance: Mapping[str, Any], names: Names) -> tuple[Any, dict[str, list[tuple[Any, ...]]]]:
    """The graph that went in, or else one made of `instance`; and the edges of each link."""
    import networkx as nx

    links = instance["links"]
    if names.graph is not None and all(link["id"] in names.edges for link in links):
        return names.graph.copy(), {name: [edge] for name, edge in names.edges.items()}
    directed = any(link.get("mode") == "directed" for link in links)
    graph = (nx.MultiDiGraph if directed else nx.MultiGraph)(name=instance.get("name", ""))
    for node in instance["nodes"]:
        graph.add_node(names.node(node["id"]), **{key: value for key, value in node.items() if key != "id"})
    edges: dict[str, list[tuple[Any, ...]]] = {}
    for link in links:
        ends = (names.node(link["from"]), names.node(link["to"]))
        ways = [ends, ends[::-1]] if directed and link.get("mode") != "directed" else [ends]
        attributes = {key: value for key, value in link.items() if key not in ("from", "to")}
        if "level" in link:
            # A bare number could be a tier.
            attributes["level"] = "L" + link["level"].replace("-", "L")
        edges[link["id"]] = [(*way, graph.add_edge(*way, **attributes)) for way in ways]
    if all(edge[2] == 0 for own in edges.values() for edge in own):
        simple = (nx.DiGraph if directed else nx.Graph)(graph)
        return simple, {name: [edge[:2] for edge in own] for name, own in edges.items()}
    return graph, edges
