"""Each arc's worst load over a set of counters and all link failures, by one HiGHS that is kept warm.

Usage: python3 warm.py INSTANCE TOLERANCE. Every ordered pair of nodes is a demand.

An arc and a state are skipped if no more traffic crosses there than before, or if the arc's counter and the cut link's
are together no more than the worst load so far. Only the LPs are timed, on the processor's clock.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
PRIMAL_SIMPLEX = 4


class Arc(NamedTuple):
    tail: int
    head: int
    weight: float
    load: float
    #: The arcs that fail together have the same.
    cable: frozenset[int]


def arcs_of(instance: dict[str, Any]) -> list[Arc]:
    nodes = {node["id"]: position for position, node in enumerate(instance["nodes"])}
    arcs = []
    for link in instance["links"]:
        tail, head = nodes[link["from"]], nodes[link["to"]]
        arcs.append(Arc(tail, head, link["weight"], link["load"], frozenset((tail, head))))
        if link.get("mode") != "directed":
            arcs.append(
                Arc(head, tail, link.get("reverse_weight", link["weight"]), link["reverse_load"], arcs[-1].cable)
            )
    return arcs


def shares(arcs: list[Arc], count: int, down: frozenset[int]) -> Array:
    """The share of each demand on each arc, when routers split evenly."""
    tails, heads = np.array([arc.tail for arc in arcs]), np.array([arc.head for arc in arcs])
    weights = np.array([np.inf if arc.cable == down else arc.weight for arc in arcs])
    distances = np.full((count, count), np.inf)
    np.fill_diagonal(distances, 0)
    np.minimum.at(distances, (tails, heads), weights)
    for by in range(count):
        distances = np.minimum(distances, distances[:, [by]] + distances[[by], :])
    found = np.zeros((len(arcs), count, count))
    for sink in range(count):
        is_hop = np.isfinite(distances[tails, sink]) & (distances[tails, sink] == weights + distances[heads, sink])
        split = is_hop / np.maximum(np.bincount(tails, is_hop, count), 1)[tails]
        step = np.zeros((count, count))
        np.add.at(step, (tails, heads), split)
        passing = np.linalg.inv(np.eye(count) - step)
        found[:, :, sink] = split[:, None] * passing[:, tails].T
    found[found < 1e-12] = 0
    return found[:, ~np.eye(count, dtype=bool)]


def solver(instance: dict[str, Any], arcs: list[Arc], intact: Array, tolerance: float, unit: float) -> Any:
    count, columns = len(instance["nodes"]), intact.shape[1]
    sources, sinks = np.nonzero(~np.eye(count, dtype=bool))
    rows = [(row, arc.load) for row, arc in zip(intact, arcs, strict=True)]
    for position, node in enumerate(instance["nodes"]):
        rows += [(1.0 * (sources == position), node["sends"]), (1.0 * (sinks == position), node["receives"])]
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in {"output_flag": False, "threads": 1, "simplex_strategy": PRIMAL_SIMPLEX}.items():
        highs.setOptionValue(option, value)
    highs.addVars(columns, np.zeros(columns), np.full(columns, highspy.kHighsInf))
    for row, reading in rows:
        counted = reading / unit
        (used,) = np.nonzero(row)
        highs.addRow((1 - tolerance) * counted, (1 + tolerance) * counted, len(used), used.astype(np.int32), row[used])
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return highs


def main() -> None:
    # HiGHS prints a banner before any option can silence it.
    result = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    instance, tolerance = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")), float(sys.argv[2])
    arcs, count = arcs_of(instance), len(instance["nodes"])
    # HiGHS loses its way among numbers of many digits.
    intact, unit = shares(arcs, count, frozenset()), max(arc.load for arc in arcs) / 100
    highs, columns = solver(instance, arcs, intact, tolerance, unit), np.arange(intact.shape[1], dtype=np.int32)
    worst, seconds = [0.0] * len(arcs), 0.0
    for down in dict.fromkeys([frozenset[int](), *(arc.cable for arc in arcs)]):
        rerouted, cut = shares(arcs, count, down), sum(arc.load for arc in arcs if arc.cable == down)
        for position, arc in enumerate(arcs):
            gains = np.any(rerouted[position] > intact[position] + 1e-9)
            if down and (not gains or (1 + tolerance) * (arc.load + cut) <= worst[position]):
                continue
            started = time.process_time()
            highs.changeColsCost(len(columns), columns, rerouted[position])
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                highs.clearSolver()
                highs.run()
            seconds += time.process_time() - started
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                sys.exit(f"HiGHS ended with {highs.getModelStatus()}")
            worst[position] = max(worst[position], unit * highs.getObjectiveValue())
    print(json.dumps({"seconds": seconds, "loads": worst}), file=result, flush=True)


if __name__ == "__main__":
    main()
