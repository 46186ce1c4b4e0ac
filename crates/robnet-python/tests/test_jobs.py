"""Each job gives what the command gives."""

import inspect
import pickle
import tempfile
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import robnet

SMALL, GERMANY = "fixtures/small", "fixtures/examples/germany.xlsx"
OSPF, TRAFFIC = "fixtures/examples/ospf.txt", "fixtures/examples/traffic.csv"


def timeless(value):
    if isinstance(value, dict):
        return {key: timeless(item) for key, item in value.items() if key != "seconds"}
    return [timeless(item) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    ("job", "file", "keywords", "flags"),
    [
        ("design", f"{SMALL}/abilene-6.json", {"routing": "affine", "gamma": 2}, "--routing affine --gamma 2"),
        (
            "design",
            GERMANY,
            {"routing": "igp", "modules": True, "failures": ["links", "risks"], "growth": [1, 1.5], "expand": False},
            "--routing igp --modules --failures links,risks --growth 1,1.5",
        ),
        ("simulate", GERMANY, {"fail": "Berlin-Leipzig", "gamma": 3}, "--fail Berlin-Leipzig --gamma 3"),
        ("weights", f"{SMALL}/polska-4-delays.json", {"seed": 3}, "--seed 3"),
        ("disjoint", GERMANY, {"k": 2, "from_": "Ulm", "to": "Berlin"}, "-k 2 --from Ulm --to Berlin"),
        ("migrate", f"{SMALL}/five-periods.json", {"install": 2}, "--install 2"),
        ("compare", f"{SMALL}/diamond.json", {"max_routings": 2}, "--max-routings 2"),
    ],
)
def test_a_solving_job(command, job, file, keywords, flags):
    answer = getattr(robnet, job)(file, threads=1, **keywords)
    assert answer.verified
    assert timeless(answer.data) == timeless(command(f"{job} {file} {flags} --threads 1"))
    copy = pickle.loads(pickle.dumps(answer))
    assert (copy.data, str(copy)) == (answer.data, answer.summary)
    assert "<iframe" in copy._repr_html_()


def test_fit_route_and_verify(command):
    fitted = robnet.fit(OSPF, TRAFFIC, coverage=0.9)
    assert fitted.network.data == command(f"fit {OSPF} --traffic {TRAFFIC} --coverage 0.9")
    assert (fitted.matrices, fitted.covered) == (12, 11)
    plan = robnet.design(fitted.network)
    plan.save("plan.json")
    replay = robnet.route(plan, TRAFFIC, paths=True)
    assert replay.data == command(f"route plan.json --traffic {TRAFFIC}")
    assert len(replay.loads) == 12 * 18
    assert robnet.verify(plan, all_links=True).data == command("verify plan.json --all-links")


def test_a_saved_plan_is_checked_again():
    plan = robnet.design(f"{SMALL}/diamond.json")
    Path("plan.json").write_text(robnet._robnet.Plan.to_json(plan._native).replace(f"{plan.objective}", "0.5", 1))
    assert robnet.verify("plan.json").faults
    assert not robnet.read_plan("plan.json").verified
    with pytest.raises(robnet.CheckError):
        robnet.read_plan("plan.json").applied()


def test_an_upgrade_is_carried_out():
    question = {"gamma": 10, "failures": "links,risks"}
    plan = robnet.design(GERMANY, routing="igp", modules=True, max_utilization=0.8, **question)
    assert plan.bill["price"].sum() == plan.objective
    assert robnet.simulate(GERMANY, **question).failures["failure"][0] == "risk Rhine crossing"
    assert robnet.simulate(plan.applied(), **question).objective == robnet.simulate(plan, **question).objective <= 0.8
    plan.report("plan.html")
    plan.save_bill("bill.xlsx")
    plan.applied().save("upgraded.xlsx")
    assert robnet.read("upgraded.xlsx").links["capacity"].sum() > robnet.read(GERMANY).links["capacity"].sum()
    robnet.weights(OSPF, traffic=TRAFFIC, default_capacity=100, ecmp=True).save_config("routers", dialect="junos")
    assert len(list(Path("routers").glob("*.set"))) == 6


def test_a_plan_goes_into_a_copy_of_its_table():
    Path("links.csv").write_text("from,to,capacity,metric,owner\na,b,1G,1,me\n")
    Path("demands.csv").write_text("from,to,Gbps\na,b,4\nb,a,4\n")
    plan = robnet.design("links.csv", demands="demands.csv", uncertainty="nominal", routing="igp", expand=True)
    Path("links.csv").unlink()
    plan.save_applied("upgraded.csv")
    assert Path("upgraded.csv").read_text() == "from,to,capacity,metric,owner\na,b,4G,1,me\n"


def test_policies_start_at_the_given_colour():
    plan = robnet.design(GERMANY, uncertainty="nominal", routing="segment", objective="congestion")
    plan.save_config("policies", first_color=700)
    pages = [page.read_text() for page in Path("policies").glob("*.conf")]
    assert pages
    assert all("policy color 700 " in page for page in pages)


def test_infeasibility_is_a_status():
    plan = robnet.weights(f"{SMALL}/too-slow.json")
    assert (plan.status, plan.objective, plan.verified) == ("infeasible", None, False)
    assert "delay limit 5" in plan.reasons[0]


@pytest.mark.parametrize(
    ("file", "keywords", "flags"),
    [
        ("missing.json", {}, ""),
        (f"{SMALL}/diamond.json", {"fail": "nowhere"}, "--fail nowhere"),
    ],
)
def test_an_error_has_the_commands_message(command, file, keywords, flags):
    with pytest.raises(robnet.InputError) as raised:
        robnet.design(file, **keywords)
    assert isinstance(raised.value, ValueError)
    assert str(raised.value) == command(f"design {file} {flags}").replace("--fail", "`fail`")


@pytest.mark.parametrize(
    "keywords",
    [
        {"gamma": -1},
        {"time_limit": float("nan")},
        {"routing": "quick"},
        {"max_utilization": 80},
        {"seed": True},
        {"gap": -7},
        {"threads": 0},
        {"max_routings": 0},
        {"expand": "yes"},
    ],
)
def test_an_error_names_its_keyword_and_no_flag(keywords):
    with pytest.raises(robnet.InputError, match=next(iter(keywords))) as raised:
        robnet.design(f"{SMALL}/diamond.json", **keywords)
    assert "--" not in str(raised.value)


def test_keywords_are_named_typed_and_documented():
    for job in (robnet.read, robnet.design, robnet.simulate, robnet.weights, robnet.migrate, robnet.verify):
        named = [p for p in inspect.signature(job).parameters.values() if p.kind is p.KEYWORD_ONLY]
        assert named and all(f"{p.name}: " in job.__doc__ and p.annotation is not p.empty for p in named)


def test_numbers_may_be_texts_and_lists_may_be_one_item():
    file = f"{SMALL}/diamond.json"
    usual = robnet.design(file, gamma=1, deviation=0.5, threads=1, failures=["links"])
    loose = robnet.design(file, gamma="1", deviation=["0.5"], threads="1", failures="links", time_limit_="60")
    assert loose.objective == pytest.approx(usual.objective)


def test_tables_in_memory_need_no_temporary_file(monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", "/no/such/folder")
    ring = nx.cycle_graph(4)
    plan = robnet.design(
        ring,
        traffic=[{(0, 2): 4.0}, {(0, 2): 12.0}],
        catalogue=pd.DataFrame({"capacity": [10], "price": [1]}),
        failures={"north": [(0, 1)], "south": [(2, 3), (3, 0)]},
    )
    assert [state["name"] for state in plan.data["states"]] == ["intact", "north", "south"]
    assert plan.objective == 8


def test_an_unknown_keyword_lists_the_known_ones():
    with pytest.raises(TypeError, match=r'"gama" is no keyword.*gamma'):
        robnet.design(f"{SMALL}/diamond.json", gama=1)


def test_a_plan_leads_with_its_total_and_with_what_it_leaves_wrong():
    simulation = robnet.simulate(GERMANY, drain="Berlin", failures="links")
    assert simulation.status == "simulated"
    assert repr(simulation).startswith("<robnet.Plan simulated, OVERLOADED, CUT OFF: ")
    assert "ASSUMED" in simulation.traffic
    assert any("the drain leaves no route" in warning for warning in simulation.warnings)
    years = robnet.design(GERMANY, routing="igp", modules=True, growth=[2, 2])
    assert (years.objective, years.total) == (0, years.data["earlier"][0]["objective"])
    assert f"total={years.total}" in repr(years)
    assert "bound of year 1" in robnet.verify(years).unchecked
