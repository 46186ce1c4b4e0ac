"""Bundles, LANs, groups and tunnels."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import robnet


@pytest.fixture
def graph():
    graph = nx.Graph()
    graph.add_node("lan", lan=True)
    graph.add_node("s")
    graph.add_node("a", groups=["exit"], overloaded=True)
    graph.add_node("b", groups=["exit"])
    graph.add_edge("s", "lan", capacity="4x100G", min_links=2, metric=1, level="L1L2")
    graph.add_edge("a", "lan", capacity="400G", metric=1, level="L2")
    graph.add_edge("b", "lan", capacity="400G", metric=1, level="L2")
    graph.add_edge("s", "b", capacity="400G", metric=9, level="L2")
    return graph


def test_an_array_has_a_row_for_each_router(graph):
    matrix = np.zeros((3, 3))
    matrix[0, 2] = 5
    for network in (graph, robnet.Network.from_networkx(graph)):
        plan = robnet.simulate(network, demands=matrix)
        assert plan.network.demands.query("value > 0")[["from", "to"]].values.tolist() == [["s", "b"]]
    assert "3 nodes, 1 LANs, 4 links" in repr(plan.network)


def test_a_matrix_may_name_a_group(graph):
    network = robnet.Network.from_networkx(graph, demands=pd.DataFrame([[6.0]], index=["s"], columns=["exit"]))
    assert network.demands[["from", "to", "value"]].values.tolist() == [["s", "exit", 6.0]]


def test_the_loss_of_a_member_shows_the_real_load(graph):
    plan = robnet.simulate(graph, demands={("s", "exit"): 330}, failures="members")
    worst = plan.links.iloc[0]
    assert [worst["load (Gbit/s)"], worst["left (Gbit/s)"]] == pytest.approx([330, 300])
    assert plan.to_networkx().edges["s", "lan"]["load"] == pytest.approx(330)


def test_graphs_and_frames_keep_what_routers_see(graph, tmp_path):
    demands = {("s", "b"): {"value": 1, "backup_to": "exit", "tunnels": [[("s", "b")], [("s", "lan"), ("b", "lan")]]}}
    robnet.Network.from_networkx(graph, demands=demands).save(tmp_path / "net.json")
    network = robnet.read(tmp_path / "net.json")
    assert network.data["demands"][0]["tunnels"] == [["s-b"], ["lan-s", "lan-b"]]
    assert set(network.to_networkx()) == set(graph)

    def parts(network, part, *fields):
        return {item["id"]: [item.get(field) for field in fields] for item in network.data[part]}

    again = robnet.Network.from_networkx(network.to_networkx(), demands=network.demands)
    assert again.data["nodes"] == network.data["nodes"]
    assert again.data["demands"] == network.data["demands"]
    for other in (again, robnet.Network.from_pandas(network.links)):
        assert parts(other, "links", "members", "min_links", "level") == parts(
            network, "links", "members", "min_links", "level"
        )


def test_the_way_out_of_a_lan_has_no_weight(graph):
    plan = robnet.weights(graph, demands={("s", "b"): 1}, ecmp=True, max_changes=0)
    assert plan.links[plan.links["from"] == "lan"]["weight"].isna().all()
    assert plan.to_networkx().edges["s", "lan"]["reverse_weight"] == 1
