"""Threads, signals, progress and output."""

import signal
import subprocess
import sys
import threading

import pytest

import robnet

# It would run for an hour, unless it is stopped.
ENDLESS = {"ecmp": True, "metric": "unit", "time_limit": 3600}
NETWORK = "fixtures/backbones/germany50.json"


def test_nothing_is_printed_and_notes_are_warnings_at_the_callers_line(capfd):
    with pytest.warns(robnet.Note, match="routing is static") as caught:
        robnet.design("fixtures/small/diamond.json")
    assert {warning.filename for warning in caught} == {__file__}
    assert capfd.readouterr() == ("", "")


def test_progress_is_a_callback_or_a_bar(capfd):
    heard = []
    plan = robnet.design("fixtures/backbones/polska.json", failures="links", gap=0.05, progress=heard.append)
    assert heard[-1].objective == pytest.approx(plan.objective)
    robnet.design("fixtures/backbones/polska.json", failures="links", gap=0.05, progress=True)
    assert "[####" in capfd.readouterr().err


def test_two_jobs_run_at_once_and_an_exception_in_the_callback_stops_each():
    both, outcomes = threading.Barrier(2, timeout=120), []

    def meet(_):
        both.wait()
        raise LookupError

    def run():
        with pytest.raises(LookupError):
            robnet.weights(NETWORK, progress=meet, threads=1, **ENDLESS)
        outcomes.append(True)

    threads = [threading.Thread(target=run) for _ in range(2)]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert outcomes == [True, True]


def test_ctrl_c_interrupts_a_job():
    script = f"import robnet; robnet.weights({NETWORK!r}, progress=lambda _: print(flush=True), **{ENDLESS})"
    handled = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler); {script}"
    with subprocess.Popen([sys.executable, "-c", handled], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]


def test_the_optional_packages_are_not_imported():
    script = (
        "import sys, robnet; robnet.design('fixtures/small/diamond.json').report('out.html');"
        "assert not {'networkx', 'numpy', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
