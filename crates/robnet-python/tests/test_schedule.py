"""A calendar of works from tables in memory."""

import networkx as nx
import pandas as pd
import pytest

import robnet


def ways():
    """From s to t: a direct link, a thin way by a, and a longer, wider one by b."""
    graph = nx.Graph()
    for ends, capacity, weight in [("st", 100, 1), ("sa", 10, 1), ("at", 10, 1), ("sb", 50, 2), ("bt", 50, 2)]:
        graph.add_edge(*ends, capacity=capacity, weight=weight)
    return graph


def test_works_and_todays_lists_may_be_frames(tmp_path):
    works = pd.DataFrame({"night": ["Mon", "Tue"], "link": [None, "s-t"]})
    today = pd.DataFrame({"from": ["s"], "to": ["t"], "waypoints": ["a"]})
    plan = robnet.schedule(ways(), demands={("s", "t"): 40}, works=works, today=today, budget=4, target="90%")
    assert (plan.verified, plan.objective) == (True, 0.8)
    assert plan.tables["changes"][["slot", "before", "waypoints"]].to_numpy().tolist() == [["Mon", "a", "b"]]
    plan.save_table(tmp_path / "changes.csv")
    assert (tmp_path / "changes.csv").read_text().endswith(",s,t,a,b\n")
    with pytest.raises(robnet.InputError, match="challenge"):
        plan.save_srpaths(tmp_path / "solution.json")


def test_a_negative_budget_is_named():
    with pytest.raises(robnet.InputError, match="`budget` is -1"):
        robnet.schedule(ways(), demands={("s", "t"): 40}, works=pd.DataFrame({"night": ["Mon"]}), budget=-1)
