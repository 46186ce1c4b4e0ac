"""One call of the library. What is in memory goes with the request, as tables that its readers take like files."""

from __future__ import annotations

import csv
import io
import json
import math
import numbers
import os
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from types import TracebackType
from typing import Any, TypeAlias

from . import _graphs, _robnet, _tables
from ._errors import Error, InputError, KeywordError
from ._names import Names
from ._watching import Listener, Watcher

FileName: TypeAlias = str | os.PathLike[str]
Subject: TypeAlias = _robnet.Instance | _robnet.Plan | FileName

#: The keywords that take one table, those that take several, those that name nodes or links, and those that say how
#: the network is read.
_TABLE = {"demands", "measured", "catalogue", "inventory", "changes", "limits", "works", "today"}
_TABLES = {"traffic", "poles", "counters", "join"}
_NAMING = {"from", "to", "fail", "drain", "installed", "link"}
_READING = {"sheet", "column", "ignore_column", "decimal", "links", "inventory", "join", "process"}
#: Their texts may be several names, joined by commas.
_JOINED = {"keep", "installed"}
#: The total of `gravity=True`.
_GRAVITY_TOTAL = 1000

#: The names of tables in memory.
_GIVEN_NAME = re.compile(rf"(network( \d+)?|failures|availability|{'|'.join(sorted(_TABLE | _TABLES))})(\[\d+\])*")
#: A text in quotes, which is the user's own, or else a flag of the command.
_FLAG = re.compile(r'"(?:\\.|[^"\\])*"|(?<![\w/.-])--([a-z]+(?:-[a-z]+)*)')


class Held:
    """A network or a plan that the library holds."""

    _native: _robnet.Instance | _robnet.Plan
    _names: Names


def keywords_of(arguments: Mapping[str, Any], *others: str) -> dict[str, Any]:
    """The keywords among a function's `arguments`, which are all but `others`. It refuses those in `unknown`."""
    keywords = {name.rstrip("_"): value for name, value in arguments.items() if name not in (*others, "unknown")}
    for name, value in arguments["unknown"].items():
        if (known := name.rstrip("_").replace("-", "_")) not in keywords:
            raise KeywordError(f'"{name}" is no keyword here; there are {", ".join(sorted(keywords))}')
        keywords[known] = value
    return keywords


def _file(path: FileName) -> str:
    """Its name, in a form that no table in memory has."""
    name = os.fspath(path)
    return os.path.join(os.curdir, name) if _GIVEN_NAME.fullmatch(name) else name


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | set | range) or getattr(value, "ndim", 0) > 0


def _plain(value: Any) -> Any:
    """A number or a text, as JSON can hold it."""
    if isinstance(value, numbers.Integral):
        return int(value)
    return value if isinstance(value, float) and math.isfinite(value) else str(value)


class Call:
    def __init__(self, flags: Mapping[str, Any], progress: Listener = None) -> None:
        self._flags = flags
        self._given: dict[str, str] = {}
        self._subjects: list[Subject] = []
        self.names = Names()
        self.watcher = Watcher(progress, self.tidy)

    def __enter__(self) -> Call:  # noqa: PYI034 - since Python 3.10 has no Self
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.watcher.close()
        if isinstance(error, Error):
            error.args = (self.tidy(str(error)),)

    def tidy(self, message: str) -> str:
        """A flag is called by its keyword, and a graph's nodes and links by their names."""

        def keyword(match: re.Match[str]) -> str:
            if match[1] is None:
                return match[0]
            return "`from_`" if match[1] == "from" else f"`{match[1].replace('-', '_')}`"

        def named(match: re.Match[str]) -> str:
            names = list(self.names.nodes if match[1] == "node" else self.names.edges)
            return f'network: {match[1]} "{names[int(match[2])]}"' if int(match[2]) < len(names) else match[0]

        return re.sub(r"^network: (node|link)s\[(\d+)\]", named, _FLAG.sub(keyword, message))

    def _give(self, name: str, rows: _tables.Rows) -> str:
        text = io.StringIO()
        csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
        self._given[name] = text.getvalue()
        return name

    def subject(self, network: Any) -> Subject:
        """Takes a network in any form. Call it before `keywords`, which names nodes as the network does."""
        name, names = f"network {len(self._subjects) + 1}" if self._subjects else "network", Names()
        subject: Subject
        if isinstance(network, Held):
            subject, names = network._native, network._names
        elif isinstance(network, str | os.PathLike):
            subject = _file(network)
        elif _graphs.is_graph(network):
            subject, names = name, Names.of_graph(network)
            self._given[name] = _graphs.node_link(names)
        elif _tables.is_frame(network):
            subject = self._give(name, _tables.of_frame(name, network, names))
        else:
            raise InputError(f"a {type(network).__name__} is no file, Network, networkx graph or DataFrame of links")
        self.names = Names(self.names.nodes | names.nodes) if self._subjects else names
        self._subjects.append(subject)
        return subject

    @cached_property
    def _nodes(self) -> Sequence[str]:
        """In the order of a matrix's rows."""
        subject = self._subjects[0]
        if isinstance(subject, _robnet.Plan):
            subject = subject.instance()
        if self.names.nodes and not _graphs.may_have_lans(self.names.graph):
            return list(self.names.nodes)
        if not isinstance(subject, _robnet.Instance):
            reading = Call({name: value for name, value in self._flags.items() if name in _READING})
            reading._given = self._given
            subject = _robnet.read(subject, reading.keywords(), self.watcher)[0]
        return subject.node_names()

    def _tables(self, name: str, value: Any) -> list[str]:
        if isinstance(value, str | os.PathLike):
            return [_file(value)]
        if isinstance(value, list | tuple):
            return [file for index, item in enumerate(value) for file in self._tables(f"{name}[{index}]", item)]
        tables = _tables.tables_of(name, value, self.names, lambda: self._nodes)
        if len(tables) == 1:
            return [self._give(name, tables[0])]
        return [self._give(f"{name}[{index}]", rows) for index, rows in enumerate(tables)]

    def _failures(self, name: str, value: Any) -> list[str]:
        if isinstance(value, Mapping):
            rows = [[str(key), item] for key, down in value.items() for item in self._named(down)]
            return [self._give(name, [["name", "down"], *rows])]
        if _tables.is_frame(value):
            return self._tables(name, value)
        if _is_list(value):
            return [word for index, item in enumerate(value) for word in self._failures(f"{name}[{index}]", item)]
        return [_file(value) if isinstance(value, os.PathLike) else _file(str(value))]

    def _named(self, value: Any) -> list[str]:
        """The names of one node or link, or of several."""
        if (known := self.names.find(value)) is not None:
            return [known]
        return [self.names.name(item) for item in (value if _is_list(value) else [value])]

    def _limits(self, rows: Sequence[Mapping[str, Any]]) -> str:
        """One row of the table for each dictionary, whose keys are the headings."""
        headings = list(dict.fromkeys(heading for row in rows for heading in row))

        def cell(value: Any) -> Any:
            return ", ".join(map(str, value)) if _is_list(value) else "" if value is None else _plain(value)

        return self._give("limits", [headings, *([cell(row.get(heading)) for heading in headings] for row in rows)])

    def _availabilities(self, name: str, value: Any) -> list[str]:
        if isinstance(value, Mapping):
            return [f"{self._named(key)[0]}={item}" for key, item in value.items()]
        if _tables.is_frame(value):
            return self._tables(name, value)
        if _is_list(value):
            return [text for index, item in enumerate(value) for text in self._availabilities(f"{name}[{index}]", item)]
        return [_file(value) if isinstance(value, os.PathLike) else _file(str(value))]

    def _value(self, name: str, value: Any) -> Any:
        if name == "limits" and isinstance(value, list | tuple) and all(isinstance(row, Mapping) for row in value):
            return self._limits(value) if value else "none"
        if name == "availability":
            return self._availabilities(name, value)
        if name in _TABLE | _TABLES:
            tables = self._tables(name, value)
            if name in _TABLE and len(tables) != 1:
                raise InputError(f"{name} takes one table, and no stack of {len(tables)}; give matrices as traffic")
            return tables[0] if name in _TABLE else tables
        if value is True and (name not in _NAMING or self.names.find(value) is None):
            return _GRAVITY_TOTAL if name == "gravity" else True
        if name == "failures":
            return self._failures(name, value)
        if name in _JOINED:
            return [part for text in self._named(value) for part in text.split(",")]
        if name in _NAMING:
            return self._named(value)
        if isinstance(value, Mapping):
            return [f"{key}={item}" for key, item in value.items()]
        return [_plain(item) for item in value] if _is_list(value) else _plain(value)

    def keywords(self) -> str:
        """The request's members, as JSON."""
        members = {}
        for name, value in self._flags.items():
            value = value.item() if getattr(value, "shape", None) == () else value
            if value is not None and value is not False:
                members[name] = self._value(name, value)
        return json.dumps(members | {"given": self._given} if self._given else members)
