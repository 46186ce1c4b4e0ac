"""Prices a network's upgrade for each Γ, growth and set of failures, on a Dask cluster.

Usage: python sweep.py NETWORK [SCHEDULER]. Without a scheduler's address it starts a cluster on this machine.
"""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from itertools import product

import pandas as pd
from distributed import Client

import robnet

Case = tuple[float, float, str | None]


def upgrade(network: robnet.Network, case: Case) -> robnet.Plan:
    gamma, growth, failures = case
    # A plan keeps its notes, and a worker's warnings would only fill its log.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", robnet.Note)
        return robnet.design(
            network, routing="igp", expand=True, gamma=gamma, growth=growth, failures=failures, threads=1
        )


def sweep(
    client: Client,
    network: robnet.Network,
    gammas: Sequence[float],
    growths: Sequence[float],
    failures: Sequence[str | None],
) -> pd.DataFrame:
    """One row per case. The network travels to the workers, so they need no shared folder."""
    cases: list[Case] = list(product(gammas, growths, failures))
    plans: list[robnet.Plan] = client.gather(client.map(partial(upgrade, network), cases))
    rows = [(*case, plan.objective, plan.verified) for case, plan in zip(cases, plans, strict=True)]
    return pd.DataFrame(rows, columns=["gamma", "growth", "failures", "cost", "verified"])


if __name__ == "__main__":
    with Client(*sys.argv[2:3]) as client:
        print(sweep(client, robnet.read(sys.argv[1]), [0, 5, 10, 20], [1.0, 1.2, 1.44], [None, "links", "links,nodes"]))
