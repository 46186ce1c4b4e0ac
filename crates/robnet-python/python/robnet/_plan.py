"""What a solving job returns."""

from __future__ import annotations

import html
import json
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NoReturn, TypeAlias, cast

from . import _graphs, _robnet, _tables
from ._call import Call, FileName, Held, keywords_of
from ._errors import InputError
from ._names import Names
from ._network import Network
from ._watching import warn

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "stopped", "simulated"]


def shown(summary: str, page: str) -> str:
    """A summary above its report, for a notebook. The page's styles and scripts stay in their frame."""
    style = "width: 100%; height: 760px; border: 0"
    frame = f'<iframe sandbox="allow-scripts allow-downloads" style="{style}" srcdoc="{html.escape(page)}"></iframe>'
    return f"<pre>{html.escape(summary)}</pre>{frame}"


class Plan(Held):
    """An answer with its bound, its check and its instance."""

    _native: _robnet.Plan
    status: Status
    #: `None` without an answer. Of several years, it is the last one's.
    objective: float | None
    #: No answer is better than this.
    bound: float | None
    #: Whether the checker passed the answer, and whether it derived the bound from the certificate.
    verified: bool
    bound_verified: bool
    seconds: float
    #: Why there is no answer, or what the checker found.
    reasons: list[str]
    #: What was assumed.
    notes: list[str]

    def __init__(self, native: _robnet.Plan, names: Names) -> None:
        self._native, self._names = native, names
        (
            status,
            self.objective,
            self.bound,
            self.verified,
            self.bound_verified,
            self.seconds,
            self.reasons,
            self.notes,
        ) = native.fields()
        self.status = cast(Status, status)

    def __getstate__(self) -> dict[str, Any]:
        # A saved plan does not say which job made it, and the summary depends on that.
        return {name: value for name, value in vars(self).items() if name != "data"} | {"summary": self.summary}

    @property
    def traffic(self) -> str | None:
        """The traffic set that the answer is for, and whether that was only assumed."""
        return self._native.headline()[0]

    @property
    def total(self) -> float | None:
        """The spend of all years, for a design with `growth`."""
        return self._native.headline()[1]

    @property
    def warnings(self) -> list[str]:
        """What a verified answer still leaves wrong: overloads, traffic that is cut off, and broken delay limits."""
        return self._native.headline()[2]

    @cached_property
    def summary(self) -> str:
        """What the command prints."""
        return self._native.summary()

    @cached_property
    def data(self) -> dict[str, Any]:
        """All of the plan, as `--json` prints it."""
        return dict(json.loads(self._native.to_json()))

    @cached_property
    def _rows(self) -> dict[str, _tables.Rows]:
        return {title.lower(): rows for title, rows in self._native.tables()}

    @property
    def network(self) -> Network:
        """The instance as it was solved."""
        return Network(self._native.instance(), self._names)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table of the report, by its title in lower case."""
        return {title: _tables.frame(rows, self._names) for title, rows in self._rows.items()}

    def _table(self, *titles: str) -> pd.DataFrame:
        for title in titles:
            if title in self._rows:
                return _tables.frame(self._rows[title], self._names)
        raise InputError(f"this plan has no table of {titles[0]}; it has: {', '.join(self._rows) or 'none'}")

    @property
    def links(self) -> pd.DataFrame:
        """A row for each direction of each link: what it needs, or its weight and load."""
        return self._table("links", "weights")

    @property
    def demands(self) -> pd.DataFrame:
        return self._table("demands", "paths")

    @property
    def failures(self) -> pd.DataFrame:
        """The failures, the most harmful first."""
        return self._table("failures")

    @property
    def bill(self) -> pd.DataFrame:
        """What to buy, for a design with `expand` or `modules`."""
        return _tables.frame(self._native.bill()[1], self._names)

    def applied(self) -> Network:
        """The network once the plan's capacities are installed, or its weights are set."""
        return Network(self._native.applied(), Names(self._names.nodes))

    def to_networkx(self) -> nx.Graph:
        """The network, with its rows of `links` as each edge's attribute `plan`.

        An edge also gets `needs` or `load`, the greater of its directions', and from a plan of weights its `weight`
        and `reverse_weight`. In a migration it gets `periods`, those in which it is used.
        """
        graph, edges = _graphs.graph_of(self.network.data, self._names)
        headings, *rows = self._rows.get("links") or self._rows.get("weights") or [[]]
        # A heading may end in its unit.
        amounts = {key: name for key in headings if (name := key.split(" (")[0]) in ("needs", "load")}
        for row in (dict(zip(headings, row, strict=True)) for row in rows):
            row |= {end: self._names.node(row[end]) for end in ("from", "to")}
            for edge in edges.get(row["link"], []):
                is_forward = edge[0] == row["from"]
                if is_forward or not graph.is_directed():
                    own = graph.edges[edge]
                    own["plan"] = [*own.get("plan", []), row]
                    own |= {name: max(way[key] for way in own["plan"]) for key, name in amounts.items()}
                    if row.get("weight") is not None:
                        own["weight" if is_forward else "reverse_weight"] = row["weight"]
        for period in self.data.get("periods", []) if "periods" in self._rows else []:
            for edge in (edge for link in period["path"]["links"] for edge in edges.get(link, [])):
                graph.edges[edge]["periods"] = [*graph.edges[edge].get("periods", []), period["period"]]
        return graph

    def save(self, path: FileName) -> None:
        """Saves the plan as JSON, which `read_plan` and the command open."""
        self._native.save(path)

    def report(self, path: FileName) -> None:
        """Writes one HTML page that works offline."""
        self._native.save_report(path)

    def save_applied(self, path: FileName) -> None:
        """Saves the network as the plan leaves it. A workbook or a CSV file that the job read keeps all else."""
        warn(self._native.save_applied(path))

    def save_bill(self, path: FileName) -> None:
        """Saves the bill of materials as `.csv` or `.xlsx`."""
        self._native.save_bill(path)

    def save_table(self, path: FileName) -> None:
        """Saves the lists that a schedule changes before each slot, as `.csv` or `.xlsx`."""
        self._native.save_table(path)

    def save_srpaths(self, path: FileName) -> None:
        """Saves a schedule for the files of the ROADEF 2026 challenge as its solution file."""
        self._native.save_srpaths(path)

    def save_config(
        self,
        folder: FileName,
        *,
        dialect: Literal["frr", "frr-isis", "ios-xr", "junos"] | None = None,
        only_changes: bool = False,
        first_color: int | None = None,
        **unknown: NoReturn,
    ) -> None:
        """Writes each router's configuration and its rollback.

        Args:
            dialect: The routers' language, for weights
            only_changes: Leave out the weights that stay as they are
            first_color: The colour of the first policy, for segment routing
        """
        with Call(keywords_of(locals(), "self", "folder")) as call:
            warn(self._native.save_config(folder, call.keywords()))

    def __str__(self) -> str:
        return self.summary

    def __repr__(self) -> str:
        traffic, total, warnings = self._native.headline()
        status = ", ".join([self.status, *dict.fromkeys(warning.split(":")[0] for warning in warnings)])
        facts = [] if total is None else [f"total={total}"]
        facts.append(f"objective={self.objective}")
        if self.status != "simulated":
            facts.append(f"bound={self.bound}")
        facts.append(f"verified={self.verified}")
        if traffic is not None:
            facts.append(f"traffic={traffic!r}")
        return f"<robnet.Plan {status}: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        return shown(self.summary, self._native.html())


def read_plan(path: FileName) -> Plan:
    """Opens a saved plan and checks it again, so `verified` is never taken on trust."""
    return Plan(_robnet.Plan.read(path), Names())
