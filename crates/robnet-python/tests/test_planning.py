import networkx as nx
import pandas as pd
import pytest

import robnet

POLICY = [
    {"classes": "all", "failures": "none", "max utilization": "50%"},
    {"classes": ["voice"], "failures": ["links", "nodes"], "max utilization": 0.1},
]
PRICES = pd.DataFrame({"capacity": [10, 100], "price": [3, 10]})


@pytest.fixture
def triangle():
    graph = nx.cycle_graph(3)
    nx.set_edge_attributes(graph, 100, "capacity")
    nx.set_edge_attributes(graph, 1, "metric")
    demands = pd.DataFrame({"from": [0, 0], "to": [1, 1], "value": [20, 60], "class": ["voice", "data"]})
    return robnet.Network.from_networkx(graph, demands=demands)


def test_limits_are_rows_or_a_frame(triangle):
    checked = robnet.check(triangle, limits=POLICY)
    assert not checked
    assert checked.verified
    assert len(checked.tables["breaches"]) == 4
    assert checked.junit.count("<failure ") == 4
    frame = pd.DataFrame({"failures": ["links"], "max utilization": [0.8]})
    assert robnet.check(triangle, limits=frame).passed


def test_a_baseline_accepts_what_a_check_saved(triangle, tmp_path):
    robnet.check(triangle, limits=POLICY).save(tmp_path / "known.json")
    assert robnet.check(triangle, limits=POLICY, baseline=tmp_path / "known.json")


def test_years_give_a_plan_that_passes_its_check(triangle):
    flags = {"uncertainty": "nominal", "routing": "igp", "catalogue": PRICES, "limits": POLICY}
    plan = robnet.design(triangle, years=2, growth_rate={"voice": 0.1, "data": "50%"}, discount="10%", **flags)
    assert plan.status == "optimal"
    assert plan.bill["price"].sum() == plan.total > plan.objective
    assert robnet.check(plan).passed
    assert robnet.diff(triangle, plan).data["price"] == [None, plan.total]


def test_availabilities_are_given_by_kind_or_edge(triangle, tmp_path):
    found = robnet.availability(triangle, availability=[0.9, {(0, 1): "50%"}], target="99%")
    assert found.data["objective"] == pytest.approx(0.5 * (1 - 0.81))
    assert list(found.tables["demands"]["target"]) == ["misses", "misses"]
    found.report(tmp_path / "page.html")
    assert "Causes" in (tmp_path / "page.html").read_text()


def test_a_class_that_nothing_has_is_named(triangle):
    with pytest.raises(robnet.InputError, match="video"):
        robnet.check(triangle, limits=[{"classes": "video", "failures": "none", "max utilization": 0.5}])


def test_each_option_of_an_upgrade_has_its_plan(triangle):
    found = robnet.upgrade(triangle, uncertainty="nominal", catalogue=PRICES, max_utilization=0.5, max_changes=1)
    assert list(found.tables["options"]["bill"]) == [10, 0, 0, 0]
    assert list(found.plans) == ["today", "weights", "steered", "free"]
    assert robnet.check(found.plans["weights"]).passed
    assert list(found.plans["weights"].tables["changes"]["new weight"]) == [2]
