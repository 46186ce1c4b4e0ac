"""A network with its demands."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _graphs, _robnet, _tables
from ._call import Call, FileName, Held, keywords_of
from ._errors import InputError
from ._names import Names
from ._watching import warn

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

#: The keywords of `read`, besides `demands`.
_READING = (
    "gravity",
    "default_capacity",
    "max_paths",
    "links",
    "restrict",
    "decimal",
    "sheet",
    "column",
    "ignore_column",
)


def _reading(demands: Any, flags: Mapping[str, Any]) -> dict[str, Any]:
    return keywords_of({"demands": demands, **dict.fromkeys(_READING), "unknown": flags})


class Network(Held):
    """Nodes, links and demands, perhaps with a traffic set. `read` and the `from_` methods make one."""

    _native: _robnet.Instance

    def __init__(self, native: _robnet.Instance, names: Names) -> None:
        self._native, self._names = native, names

    @staticmethod
    def _read(file: Any, keywords: Mapping[str, Any]) -> Network:
        with Call(keywords) as call:
            native, notes = _robnet.read(call.subject(file), call.keywords(), call.watcher)
            warn(map(call.tidy, notes))
            return Network(native, call.names)

    @staticmethod
    def from_networkx(graph: nx.Graph, demands: Any = None, **flags: Any) -> Network:
        """A graph of any of the four kinds. Attributes are read as in a graph file; `column={"capacity": "bw"}` names others.

        `demands` is a dictionary by pairs of nodes, a DataFrame, a square array in the graph's order of nodes, or a file.
        """
        if not _graphs.is_graph(graph):
            raise InputError(f"a {type(graph).__name__} is no networkx graph")
        return Network._read(graph, _reading(demands, flags))

    @staticmethod
    def from_pandas(links: pd.DataFrame, demands: Any = None, **flags: Any) -> Network:
        """A table with a row per link, which is read like a sheet of a workbook."""
        return Network._read(links, _reading(demands, flags))

    @cached_property
    def data(self) -> dict[str, Any]:
        """The instance, as robnet's JSON has it."""
        return dict(json.loads(self._native.to_json()))

    @property
    def nodes(self) -> pd.DataFrame:
        table = _tables.frame_of_records(self.data["nodes"], self._names)
        return table.assign(id=table["id"].map(self._names.node)) if len(table) else table

    @property
    def links(self) -> pd.DataFrame:
        return _tables.frame_of_records(self.data["links"], self._names)

    @property
    def demands(self) -> pd.DataFrame:
        return _tables.frame_of_records(self.data.get("demands", []), self._names)

    @property
    def columns(self) -> pd.DataFrame:
        """Each column or attribute that was read, with its sheet's role and the field that it was taken for, if any."""
        records = []
        for table in json.loads(self._native.description())["tables"]:
            source = {
                "file": table["file"] and Path(table["file"]).name,
                "sheet": table["sheet"],
                "role": table["role"],
            }
            records += [source | column for column in table["columns"] or [{}]]
        return _tables.frame_of_records(records, self._names)

    def to_networkx(self) -> nx.Graph:
        """A copy of the graph that went in. A network from elsewhere becomes the simplest kind that holds it."""
        return _graphs.graph_of(self.data, self._names)[0]

    def save(self, path: FileName) -> None:
        """Saves it as `.json`, `.xlsx`, `.graphml`, SNDlib's `.txt`, or its links as `.csv`."""
        warn(self._native.save(path))

    def __str__(self) -> str:
        return self._native.summary()

    def __repr__(self) -> str:
        sizes = {part: len(self.data.get(part, [])) for part in ("nodes", "LANs", "links", "demands")}
        sizes["LANs"] = sum(node.get("lan", False) for node in self.data["nodes"])
        sizes["nodes"] -= sizes["LANs"]
        counts = ", ".join(f"{size} {part}" for part, size in sizes.items() if size or part != "LANs")
        return f"<robnet.Network {self.data.get('name', '')!r}: {counts}>"
