"""One call of the library. What is in memory reaches its readers through files in a scratch folder."""

from __future__ import annotations

import csv
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import Any, TypeAlias

from . import _graphs, _robnet, _tables
from ._errors import Error, InputError
from ._names import Names
from ._watching import Listener, Watcher

FileName: TypeAlias = str | os.PathLike[str]
Subject: TypeAlias = _robnet.Instance | _robnet.Plan | FileName
Keywords: TypeAlias = list[tuple[str, list[str] | None]]

#: The flags whose values are tables, those that name nodes or links, and those that say how the network is read.
_TABLES = {"demands", "traffic", "poles", "catalogue"}
_NAMING = {"from", "to", "fail", "installed", "link"}
_READING = {"sheet", "column", "ignore_column", "decimal", "links"}


class Held:
    """A network or a plan that the library holds."""

    _native: _robnet.Instance | _robnet.Plan
    _names: Names


class Call:
    def __init__(self, flags: Mapping[str, Any], progress: Listener = None) -> None:
        self._flags = {name.rstrip("_"): value for name, value in flags.items()}
        self._folder: tempfile.TemporaryDirectory[str] | None = None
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
        if self._folder is not None:
            self._folder.cleanup()

    def tidy(self, message: str) -> str:
        """A scratch file is called by its keyword, and a graph's nodes and links by their names."""
        if self._folder is None:
            return message

        def named(match: re.Match[str]) -> str:
            names = list(self.names.nodes if match[1] == "node" else self.names.edges)
            return f'network: {match[1]} "{names[int(match[2])]}"' if int(match[2]) < len(names) else match[0]

        return re.sub(r"^network: (node|link)s\[(\d+)\]", named, message.replace(self._folder.name + os.sep, ""))

    def _path(self, name: str) -> Path:
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="robnet-", ignore_cleanup_errors=True)
        return Path(self._folder.name, name)

    def _save(self, name: str, rows: _tables.Rows) -> str:
        with self._path(name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
        return str(self._path(name))

    def subject(self, network: Any) -> Subject:
        """Takes a network in any form. Call it before `keywords`, which names nodes as the network does."""
        name, names = f"network {len(self._subjects) + 1}" if self._subjects else "network", Names()
        subject: Subject
        if isinstance(network, Held):
            subject, names = network._native, network._names
        elif isinstance(network, str | os.PathLike):
            subject = network
        elif _graphs.is_graph(network):
            subject, names = self._path(name), Names.of_graph(network)
            self._path(name).write_text(_graphs.node_link(names), encoding="utf-8")
        elif _tables.is_frame(network):
            subject = self._save(name, _tables.of_frame(name, network, names))
        else:
            raise InputError(f"a {type(network).__name__} is no file, Network, networkx graph or DataFrame of links")
        self.names = Names(self.names.nodes | names.nodes) if self._subjects else names
        self._subjects.append(subject)
        return subject

    @cached_property
    def _nodes(self) -> Sequence[str]:
        """In the order of a matrix's rows."""
        subject = self._subjects[0]
        if self.names.nodes:
            return list(self.names.nodes)
        if isinstance(subject, _robnet.Plan):
            subject = subject.instance()
        if not isinstance(subject, _robnet.Instance):
            reading = {name: value for name, value in self._flags.items() if name in _READING}
            subject = _robnet.read(subject, Call(reading).keywords(), self.watcher)[0]
        return subject.node_names()

    def _files(self, name: str, value: Any) -> list[str]:
        if isinstance(value, str | os.PathLike):
            return [os.fspath(value)]
        if isinstance(value, list | tuple):
            return [file for index, item in enumerate(value) for file in self._files(f"{name}[{index}]", item)]
        tables = _tables.tables_of(name, value, self.names, lambda: self._nodes)
        if len(tables) == 1:
            return [self._save(name, tables[0])]
        if name in ("demands", "catalogue"):
            raise InputError(f"{name} takes one table, and no stack of {len(tables)}; give matrices as traffic")
        return [self._save(f"{name}[{index}]", rows) for index, rows in enumerate(tables)]

    def _words(self, name: str, value: Any) -> list[str] | None:
        if name in _TABLES:
            return self._files(name, value)
        if name in _NAMING and (known := self.names.find(value)) is not None:
            return [known]
        if value is True:
            return None
        if isinstance(value, Mapping):
            return [f"{key}={item}" for key, item in value.items()]
        is_list = isinstance(value, list | tuple | set | range) or getattr(value, "ndim", 0) > 0
        return [self.names.name(item) if name in _NAMING else str(item) for item in (value if is_list else [value])]

    def keywords(self) -> Keywords:
        flags = {
            name: value.item() if getattr(value, "shape", None) == () else value for name, value in self._flags.items()
        }
        return [
            (name, self._words(name, value))
            for name, value in flags.items()
            if value is not None and value is not False
        ]
