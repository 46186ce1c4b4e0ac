"""Plans from counters, with no traffic matrix."""

import pandas as pd
import pytest

import robnet

LINKS, COUNTERS = "fixtures/examples/links.csv", "fixtures/examples/counters.csv"


def test_frames_give_the_guarantee_of_the_command(command):
    plan = robnet.simulate(pd.read_csv(LINKS), counters=pd.read_csv(COUNTERS), tolerance="2%", failures="links")
    expected = command(f"simulate {LINKS} --counters {COUNTERS} --tolerance 2% --failures links")
    assert plan.verified
    assert plan.objective == pytest.approx(expected["objective"])


def test_the_estimate_meets_the_counters_and_stays_below_the_guarantee():
    estimated = robnet.estimate(LINKS, counters=COUNTERS)
    assert estimated.counters["estimate"].tolist() == pytest.approx(estimated.counters["measured"].tolist(), rel=0.02)
    likely = robnet.simulate(estimated.network, uncertainty="nominal", failures="links")
    assert likely.objective < robnet.simulate(LINKS, counters=COUNTERS, failures="links").objective


def test_measured_demands_narrow_the_guarantee():
    demands = robnet.estimate(LINKS, counters=COUNTERS).network.demands[["from", "to", "value"]]
    wide, narrow = (
        robnet.simulate(LINKS, counters=COUNTERS, failures="links", measured=measured) for measured in (None, demands)
    )
    assert narrow.objective < wide.objective


def test_a_frame_can_be_the_inventory_of_a_database():
    database, inventory = "fixtures/examples/isis.txt", "fixtures/examples/inventory.csv"
    from_frame, from_file = (robnet.read(database, inventory=table) for table in (pd.read_csv(inventory), inventory))
    assert from_frame.links["capacity"].tolist() == from_file.links["capacity"].tolist()
