"""pandas tables, numpy matrices and dictionaries as rows for robnet's readers; and its tables as DataFrames."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from ._errors import InputError
from ._names import Names

Rows: TypeAlias = list[list[Any]]

_NODE_HEADINGS = ("from", "to")

#: The lists in these columns have an order.
_ORDERED = ("tunnels", "tunnel", "level_1_weights")

#: Most rows have no number in these columns.
_SPARSE = ("members", "min_links", "largest_member", "area", "ospf_area", "load", "reverse_load")


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "itertuples")


def is_array(value: object) -> bool:
    return hasattr(value, "ndim") and hasattr(value, "tolist") and not hasattr(value, "index")


def _checked(value: Any, place: str) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{place}: {value} is no finite number")
    return value


def _square(what: str, values: Rows, senders: Sequence[str], receivers: Sequence[str]) -> Rows:
    rows: Rows = [["from\\to", *receivers]]
    for sender, row in zip(senders, values, strict=True):
        cells = zip(receivers, row, strict=True)
        rows.append([sender, *(_checked(value, f"{what}, from {sender!r} to {to!r}") for to, value in cells)])
    return rows


def _of_array(what: str, array: Any, nodes: Sequence[str]) -> list[Rows]:
    if array.ndim not in (2, 3) or array.shape[-2:] != (len(nodes), len(nodes)) or not array.size:
        size = f"{len(nodes)}, {len(nodes)}"
        raise InputError(f"{what}: the shape is {array.shape}, but {len(nodes)} nodes need ({size}) or (times, {size})")
    if array.ndim == 2:
        return [_square(what, array.tolist(), nodes, nodes)]
    return [_square(f"{what}[{time}]", matrix, nodes, nodes) for time, matrix in enumerate(array.tolist())]


def _ordered(items: Sequence[Any], names: Names) -> str:
    """A list, or a list of lists, as JSON. A tuple in it is an edge."""

    def plain(item: Any) -> Any:
        if isinstance(item, list):
            return [plain(part) for part in item]
        return item if isinstance(item, int) else names.name(item)

    return json.dumps(plain(list(items)))


def of_frame(what: str, frame: Any, names: Names, nodes: Callable[[], Sequence[str]] = tuple) -> Rows:
    senders, receivers = ([names.name(label) for label in axis] for axis in (frame.index, frame.columns))
    if len(senders) == len(receivers) and set(senders) == set(receivers) and set(senders) <= set(nodes()):
        return _square(what, frame.to_numpy().tolist(), senders, receivers)
    # A group sends or receives, so a matrix that has one need not be square.
    is_labelled = frame.size and all(isinstance(label, str) for label in (*frame.index, *frame.columns))
    if is_labelled and all(kind.kind in "fiu" for kind in frame.dtypes) and {*senders, *receivers} & set(nodes()):
        return _square(what, frame.to_numpy().tolist(), senders, receivers)
    if any(frame.index.names) or frame.index.dtype.kind == "M":
        frame = frame.rename_axis(frame.index.names if any(frame.index.names) else "time").reset_index()

    def heading(label: Any) -> str:
        is_pair = isinstance(label, tuple) and len(label) == 2
        return "->".join(map(names.name, label)) if is_pair else str(label)

    def cell(value: Any, is_missing: bool, is_number: bool, row: Any, column: str) -> Any:
        field = column.lower().replace(" ", "_")
        # A counter may well miss a poll, and a change has only the cells of its kind.
        if is_number and not (is_missing and (field in _SPARSE or what.startswith(("counters", "changes")))):
            return _checked(math.nan if is_missing else value, f"{what}, row {row!r}, column {column!r}")
        if isinstance(value, list | tuple) and field in _ORDERED:
            return _ordered(value, names)
        if isinstance(value, list | set):
            return ";".join(sorted(map(str, value)))
        return "" if is_missing else names.name(value)

    # pandas keeps a column that is empty throughout as one of numbers.
    blank = frame.isna().all() & (len(frame) > 1)
    numeric = [kind.kind in "fiu" and not is_blank for kind, is_blank in zip(frame.dtypes, blank, strict=True)]
    rows: Rows = [[heading(label) for label in frame.columns]]
    for label, values, gaps in zip(frame.index, frame.itertuples(index=False), frame.isna().to_numpy(), strict=True):
        cells = zip(values, gaps, numeric, rows[0], strict=True)
        rows.append([cell(value, gap, kind, label, at) for value, gap, kind, at in cells])
    return rows


def _of_pairs(what: str, pairs: Mapping[Any, Any], names: Names) -> Rows:
    entries = {pair: own if isinstance(own, Mapping) else {"value": own} for pair, own in pairs.items()}
    fields = list(dict.fromkeys(field for own in entries.values() for field in own)) or ["value"]

    def cell(own: Mapping[Any, Any], field: Any, place: str) -> Any:
        value = own.get(field, "")
        if field in _ORDERED and isinstance(value, list | tuple):
            return _ordered(value, names)
        return names.name(value) if field in ("backup_from", "backup_to") else _checked(value, place)

    rows: Rows = [[*_NODE_HEADINGS, *fields]]
    for pair, own in entries.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"{what}: the key {pair!r} is no pair of nodes")
        rows.append([*map(names.name, pair), *(cell(own, field, f"{what}[{pair!r}]") for field in fields)])
    return rows


def tables_of(what: str, value: Any, names: Names, nodes: Callable[[], Sequence[str]]) -> list[Rows]:
    """One table, or one for each matrix of a stack."""
    if is_frame(value):
        return [of_frame(what, value, names, nodes)]
    if is_array(value):
        return _of_array(what, value, nodes())
    if isinstance(value, Mapping) or hasattr(value, "to_dict"):
        return [_of_pairs(what, dict(value), names)]
    raise InputError(f"{what}: a {type(value).__name__} is no file, DataFrame, array or dictionary")


def frame(rows: Sequence[Sequence[Any]], names: Names) -> Any:
    """`rows`, of which the first is the headings, with the caller's own nodes."""
    import pandas as pd

    headings, *body = rows
    table = pd.DataFrame(body, columns=list(headings))
    for heading in _NODE_HEADINGS:
        if heading in headings and names.nodes:
            position = list(headings).index(heading)
            table[heading] = pd.Series([names.node(row[position]) for row in body], dtype=object)
    return table


def frame_of_records(records: Sequence[Mapping[str, Any]], names: Names) -> Any:
    headings = list(dict.fromkeys(key for record in records for key in record))
    return frame([headings, *([record.get(key) for key in headings] for record in records)], names)
