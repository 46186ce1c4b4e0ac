"""The names under which robnet knows the caller's nodes and edges, which may be any hashable values."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any


def unique(wishes: Iterable[str]) -> list[str]:
    """Each wish, with a number if an earlier one is the same to a reader that ignores padding and composition."""
    taken: dict[str, int] = {}
    names = []
    for wish in wishes:
        name = stem = " ".join(unicodedata.normalize("NFC", wish).split()) or "unnamed"
        while name in taken:
            taken[stem] += 1
            name = f"{stem}#{taken[stem]}"
        taken[name] = 1
        names.append(name)
    return names


@dataclass(frozen=True)
class Names:
    """What each name stands for. A name that is missing stands for itself."""

    nodes: dict[str, Hashable] = field(default_factory=dict)
    #: A link's `(u, v)`, or its `(u, v, key)` in a multigraph.
    edges: dict[str, tuple[Hashable, ...]] = field(default_factory=dict)
    #: A copy of the networkx graph that the names were made for.
    graph: Any = None

    @staticmethod
    def of_graph(graph: Any) -> Names:
        # Where 1 and "1" are both nodes, the text is renamed: a number in a table may also be a volume.
        order = sorted(graph, key=lambda node: isinstance(node, str))
        by_node = dict(zip(order, unique(map(str, order)), strict=True))
        edges = list(graph.edges(keys=True) if graph.is_multigraph() else graph.edges())

        def wish(edge: tuple[Hashable, ...]) -> str:
            usual = "-".join([by_node[edge[0]], by_node[edge[1]], *map(str, edge[2:])])
            return str(graph.edges[edge].get("id", usual))

        links = dict(zip(unique(map(wish, edges)), edges, strict=True))
        return Names({by_node[node]: node for node in graph}, links, graph.copy())

    @cached_property
    def _by_value(self) -> dict[Hashable, str]:
        names: dict[Hashable, str] = {}
        if self.graph is not None and not self.graph.is_directed():
            names.update({(edge[1], edge[0], *edge[2:]): name for name, edge in self.edges.items()})
        names.update({edge: name for name, edge in self.edges.items()})
        return names | {node: name for name, node in self.nodes.items()}

    def find(self, value: object) -> str | None:
        """The name of a node or an edge."""
        try:
            return self._by_value.get(value)
        except TypeError:
            return None

    def name(self, value: object) -> str:
        return self.find(value) or str(value)

    def node(self, name: Any) -> Hashable:
        return self.nodes.get(name, name)
