"""What the jobs return that give no plan. Each has the command's `summary`, and its JSON as `data`."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _robnet, _tables
from ._call import FileName
from ._names import Names
from ._network import Network
from ._plan import Plan, shown

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class _Printed:
    summary: str = field(repr=False)
    _json: str = field(repr=False)

    @property
    def data(self) -> dict[str, Any]:
        return dict(json.loads(self._json))

    def save(self, path: FileName) -> None:
        Path(path).write_text(self._json, encoding="utf-8")

    def __str__(self) -> str:
        return self.summary


@dataclass(frozen=True)
class Comparison(_Printed):
    """The routing policies side by side."""

    verified: bool
    _page: str = field(repr=False)
    _rows: _tables.Rows = field(repr=False)

    @property
    def table(self) -> pd.DataFrame:
        return _tables.frame(self._rows, Names())

    def report(self, path: FileName) -> None:
        Path(path).write_text(self._page, encoding="utf-8")

    def _repr_html_(self) -> str:
        return shown(self.summary, self._page)


@dataclass(frozen=True)
class Assessment(_Printed):
    """The findings of `check`, `diff`, `availability` or `upgrade`."""

    #: Whether it is verified and, for a check, nothing new is broken.
    passed: bool
    verified: bool
    _native: _robnet.Assessment = field(repr=False)
    _names: Names = field(repr=False)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Its tables by their titles in lower case, such as `breaches`, `loads` or `demands`."""
        return {title.lower(): _tables.frame(rows, self._names) for title, rows in self._native.tables()}

    @property
    def plans(self) -> dict[str, Plan]:
        """For `upgrade`, each row's plan: `today`, `weights`, `links`, `steered` and `free`."""
        return {name: Plan(native, self._names) for name, native in self._native.plans()}

    @property
    def junit(self) -> str | None:
        """For a check, its findings as JUnit XML."""
        return self._native.junit()

    def report(self, path: FileName) -> None:
        Path(path).write_text(self._native.html(), encoding="utf-8")

    def __bool__(self) -> bool:
        return self.passed

    def _repr_html_(self) -> str:
        return shown(self.summary, self._native.html())


@dataclass(frozen=True)
class Replay(_Printed):
    """What a plan does with some matrices."""

    #: Whether no matrix overflows a link or strands a demand.
    fits: bool
    _names: Names = field(repr=False)

    @property
    def loads(self) -> pd.DataFrame:
        """A row for each matrix and each direction of each link."""
        rows = [{"matrix": matrix["name"], **load} for matrix in self.data["matrices"] for load in matrix["loads"]]
        return _tables.frame_of_records(rows, self._names)


@dataclass(frozen=True)
class Verification(_Printed):
    """What the checker found."""

    verified: bool
    bound_verified: bool
    faults: list[str]

    @property
    def unchecked(self) -> dict[str, str]:
        """The members of the plan that were not checked, each with the reason."""
        return dict(self.data["unchecked"])


@dataclass(frozen=True)
class Estimated(_Printed):
    """A network whose demands are the most likely matrix behind its counters."""

    network: Network

    @property
    def counters(self) -> pd.DataFrame:
        """A row for each counter, with what it reads and what the estimate gives it."""
        return _tables.frame_of_records(self.data["counters"], Names())


@dataclass(frozen=True)
class Fitted:
    """A network whose traffic set covers so many of the measured matrices."""

    network: Network
    matrices: int
    covered: int
    summary: str = field(repr=False)

    def __str__(self) -> str:
        return self.summary
