"""Graphs, tables and arrays."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import robnet

NODES = [1, "1", (0, "a"), frozenset({2}), 'say "x",\ny', 2.5]


def cost(network, **keywords):
    return robnet.design(network, uncertainty="nominal", **keywords).objective


def test_the_ring_of_the_manual():
    ring = robnet.Network.from_networkx(nx.cycle_graph(5), demands={(0, 2): 4.0})
    assert cost(ring, failures="links") == pytest.approx(20)
    assert cost(ring, fail=(1, 0)) == pytest.approx(12)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_any_nodes_come_back_as_they_went_in(kind):
    graph = kind()
    nx.add_cycle(graph, NODES, cost=2, colour=object)
    if graph.is_multigraph():
        graph.add_edge(1, "1", key="spare", cost=np.float32(1))
    demands = {(node, NODES[(index + 1) % 6]): index + 1.0 for index, node in enumerate(NODES)}
    network = pickle.loads(pickle.dumps(robnet.Network.from_networkx(graph, demands)))
    assert nx.utils.graphs_equal(network.to_networkx(), graph)
    assert list(network.nodes["id"]) == NODES
    plan = robnet.design(network, uncertainty="nominal")
    assert plan.objective == pytest.approx(41 if graph.is_multigraph() else 42)
    assert set(plan.links["from"]) == set(NODES)
    designed = plan.to_networkx()
    assert (type(designed), list(designed)) == (kind, NODES)
    assert designed.edges[(1, "1", "spare") if graph.is_multigraph() else (1, "1")]["needs"] == pytest.approx(1)


def test_every_form_of_a_matrix_gives_the_same_design():
    graph, matrix = nx.path_graph([2, 0, 1]), np.array([[0, 1, 10], [0, 0, 100], [1000, 0, 0]])
    square = pd.DataFrame(matrix, index=[2, 0, 1], columns=[2, 0, 1])
    listed = pd.DataFrame({"from": [2, 2, 0, 1], "to": [0, 1, 1, 2], "value": [1, 10, 100, 1000.0]})
    series = listed.set_index(["from", "to"])["value"]
    forms = [matrix, square, square.sort_index().sort_index(axis=1), listed, series, series.to_dict()]
    assert [cost(graph, demands=demands) for demands in forms] == pytest.approx([2121] * len(forms))


def test_a_stack_and_a_time_series_are_measured_traffic():
    stack = np.zeros((2, 3, 3))
    stack[0, 0, 2], stack[1, 0, 1] = 3, 5
    series = pd.DataFrame({(0, 2): [3.0, 0], (0, 1): [0, 5.0]}, index=pd.date_range("2026-01-01", periods=2, freq="h"))
    for traffic in [stack, list(stack), series]:
        assert robnet.design(nx.path_graph(3), traffic=traffic).objective == pytest.approx(8)


def test_tables_carry_units_and_prices():
    links = pd.DataFrame({"from": ["a"], "to": ["b"], "capacity (Gbps)": [10], "length (km)": [100]})
    network = robnet.Network.from_pandas(links, pd.DataFrame({"from": ["a"], "to": ["b"], "value": ["24000 Mbit/s"]}))
    assert cost(network, catalogue=pd.DataFrame({"capacity": ["10G"], "price": [100], "price per km": [1]})) == 400
    assert cost(network, demands=np.array([[0, 7], [0, 0]])) == pytest.approx(7)


def test_a_file_becomes_a_graph_and_snapshots_a_migration():
    graph = robnet.read("fixtures/backbones/polska.json").to_networkx()
    assert (type(graph), len(graph), graph.edges["Gdansk", "Warsaw"]["capacity"]) == (nx.Graph, 12, 155)
    plan = robnet.migrate(nx.path_graph(4), nx.cycle_graph(4), from_=0, to=3)
    assert (plan.objective, plan.to_networkx().edges[0, 3]["periods"]) == (4, [2])


def with_capacities(*capacities):
    graph = nx.path_graph("abc")
    for edge, capacity in zip(graph.edges, capacities, strict=False):
        graph.edges[edge]["capacity"] = capacity
    return graph


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        (with_capacities(1, float("nan")), {"demands": {("a", "c"): 1}}, "b-c.*capacity|capacity.*b-c"),
        (with_capacities(1), {"demands": {("a", "c"): 1}, "objective": "congestion"}, "b-c"),
        (with_capacities(), {"demands": {("a", "c"): 1}, "column": {"capacity": "bw"}}, "bw"),
        (with_capacities(), {"demands": {("a", "z"): 1}}, '^demands.*"z"'),
        (with_capacities(), {"demands": {"a": 1}}, "'a' is no pair"),
        (with_capacities(), {"demands": np.ones((2, 3))}, r"shape is \(2, 3\), but 3 nodes"),
        (with_capacities(), {"demands": np.ones((2, 3, 3))}, "one table"),
        (with_capacities(), {"traffic": np.full((2, 3, 3), np.nan)}, r"traffic\[0\], from 'a' to 'a'"),
        (
            with_capacities(),
            {"demands": pd.DataFrame({"from": ["a"], "to": ["b"], "value": [np.nan]})},
            "row 0, column 'value'",
        ),
        (42, {}, "int is no file"),
    ],
)
def test_bad_input_names_its_place(graph, keywords, message):
    with pytest.raises(robnet.InputError, match=message):
        robnet.design(graph, **keywords)


def test_a_doubtful_column_stays_with_its_network() -> None:
    links = pd.DataFrame({"from": ["a", "a"], "to": ["b", "b"], "capacity": 10, "metric": 1, "corridor": "river"})
    links["remark"] = float("nan")
    network = robnet.Network.from_pandas(links, {("a", "b"): 5})
    assert network.columns.set_index("heading")["field"].isna()["corridor"]
    assert robnet.simulate(network).objective == 0.25
    with pytest.raises(robnet.InputError, match="looks like shared risks"):
        robnet.simulate(network, failures="risks")
    ignoring = robnet.Network.from_pandas(links, {("a", "b"): 5}, ignore_column="corridor")
    assert ignoring.columns.set_index("heading")["ignored"]["corridor"]


def test_opposite_edges_with_one_key_are_one_cable() -> None:
    graph = nx.MultiDiGraph([("a", "b", "x", {}), ("a", "b", "y", {}), ("b", "a", "y", {}), ("b", "a", "x", {})])
    assert list(robnet.Network.from_networkx(graph).links["cable"]) == ["x", "y", "y", "x"]
