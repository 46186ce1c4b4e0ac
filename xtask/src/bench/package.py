"""Times the Python package beside the command, and its robust LPs beside RSOME. Prints a table.

Usage: python3 package.py ROBNET GERMANY50. Each time is the median of five runs, after one that warms up.
"""

import math
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from rsome import ro

import robnet
from robnet import robust

PERIODS, ASSETS, GAMMA = 24, 150, 5.0
SEASON = [1 + 0.5 * math.sin(math.pi * period / 12) for period in range(PERIODS)]
LOW, HIGH = ([1000 * factor * level for level in SEASON] for factor in (0.8, 1.2))
COSTS = [[unit * level for level in SEASON] for unit in (1.0, 1.5, 2.0)]
RETURNS = [1.15 + 0.05 * rank / ASSETS for rank in range(1, ASSETS + 1)]
DROPS = [0.05 / (3 * ASSETS) * math.sqrt(2 * rank * ASSETS * (ASSETS + 1)) for rank in range(1, ASSETS + 1)]


def inventory() -> float | None:
    """Ben-Tal, Goryashko, Guslitzer and Nemirovski's three factories, with affine rules."""
    demand, model = robust.box(LOW, HIGH), robust.Model()
    made = [[model.rule(demand[:period]) for period in range(PERIODS)] for _ in COSTS]
    for factory in made:
        model.require(robust.total(factory) <= 13_600)
        for amount in factory:
            model.require(amount >= 0)
            model.require(amount <= 567)
    stock = robust.total([500])
    for period in range(PERIODS):
        stock += robust.total(factory[period] for factory in made) - demand[period]
        model.require(stock >= 500)
        model.require(stock <= 2000)
    model.minimize(robust.total(map(robust.dot, COSTS, made)))
    return model.solve().objective


def inventory_by_rsome() -> float:
    model = ro.Model()
    demand, made = model.rvar(PERIODS), model.ldr((len(COSTS), PERIODS))
    for period in range(1, PERIODS):
        made[:, period].adapt(demand[:period])
    model.minmax((np.array(COSTS) * made).sum(), demand >= np.array(LOW), demand <= np.array(HIGH))
    stock = 500 + np.tri(PERIODS) @ (made.sum(axis=0) - demand)
    model.st(made >= 0, made <= 567, made.sum(axis=1) <= 13_600, stock >= 500, stock <= 2000)
    model.solve(display=False)
    return float(model.get())


def portfolio() -> float | None:
    """Bertsimas and Sim's 150 assets."""
    returns, model = robust.budget(RETURNS, [-drop for drop in DROPS], GAMMA), robust.Model()
    weights = model.variables(ASSETS, lower=0)
    model.require(robust.total(weights) == 1)
    model.maximize(robust.dot(returns, weights))
    return model.solve().objective


def portfolio_by_rsome() -> float:
    model = ro.Model()
    weights, fall = model.dvar(ASSETS), model.rvar(ASSETS)
    model.maxmin((np.array(RETURNS) - np.array(DROPS) * fall) @ weights, fall >= 0, fall <= 1, fall.sum() <= GAMMA)
    model.st(weights.sum() == 1, weights >= 0)
    model.solve(display=False)
    return float(model.get())


def timed(work: Callable[[], float | None]) -> tuple[float, float]:
    """The seconds, and the optimum."""
    optimum, times = work(), []
    for _ in range(5):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times), math.nan if optimum is None else optimum


def race(case: str, ours: Callable[[], float | None], peer: str, theirs: Callable[[], float | None]) -> None:
    (own, optimum), (other, expected) = timed(ours), timed(theirs)
    if not math.isclose(optimum, expected, rel_tol=1e-5):
        sys.exit(f"{case}: robnet found {optimum}, and {peer} {expected}")
    print(f"| python/{case} | {optimum:.7g} | {own:.4f} s | {peer} | {other:.4f} s | {own / other:.2f} |", flush=True)


def main(program: str, file: str) -> None:
    warnings.simplefilter("ignore", robnet.Note)
    network = robnet.read(file)
    graph, demands = network.to_networkx(), network.demands

    def design(threads: int | None = None) -> float | None:
        return robnet.design(graph, demands=demands, deviation=0.5, gamma=10, threads=threads).objective

    def command() -> float:
        words = [program, "design", file, "--deviation", "0.5", "--gamma", "10"]
        lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
        return next(float(line.split()[1].replace(",", "")) for line in lines if line.startswith("cost"))

    def two_designs(workers: int) -> float | None:
        with ThreadPoolExecutor(workers) as pool:
            return list(pool.map(design, [1, 1]))[-1]

    print("| case | objective | robnet | peer | its time | share of the peer's time |")
    print("| --- | ---: | ---: | --- | ---: | ---: |")
    race("germany50", design, "the command", command)
    race("two-threads", lambda: two_designs(2), "one after the other", lambda: two_designs(1))
    race("inventory", inventory, "RSOME", inventory_by_rsome)
    race("portfolio", portfolio, "RSOME", portfolio_by_rsome)


if __name__ == "__main__":
    main(*sys.argv[1:])
