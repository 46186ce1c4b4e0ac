"""What each function of `_jobs` does with its arguments."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from . import _robnet
from ._answers import Assessment, Comparison, Estimated, Fitted, Replay, Verification
from ._call import Call, keywords_of
from ._network import Network
from ._plan import Plan, read_plan

Arguments: TypeAlias = Mapping[str, Any]


def solve(job: str, arguments: Arguments) -> Plan:
    with Call(keywords_of(arguments, "network", "later", "progress"), arguments["progress"]) as call:
        subjects = [call.subject(network) for network in (arguments["network"], *arguments.get("later", ()))]
        return Plan(_robnet.solve(job, subjects, call.keywords(), call.watcher), call.names)


def assess(job: str, arguments: Arguments) -> Assessment:
    with Call(keywords_of(arguments, "network", "after", "progress"), arguments["progress"]) as call:
        later = [] if arguments.get("after") is None else [arguments["after"]]
        subjects = [call.subject(network) for network in (arguments["network"], *later)]
        native = _robnet.assess(job, subjects, call.keywords(), call.watcher)
        return Assessment(*native.fields(), native, call.names)


def compare(arguments: Arguments) -> Comparison:
    with Call(keywords_of(arguments, "network", "progress"), arguments["progress"]) as call:
        subject = call.subject(arguments["network"])
        verified, summary, json, page, tables = _robnet.compare(subject, call.keywords(), call.watcher)
        return Comparison(summary, json, verified, page, tables[0][1])


def read(arguments: Arguments) -> Network:
    return Network._read(arguments["file"], keywords_of(arguments, "file"))


def fit(arguments: Arguments) -> Fitted:
    with Call(keywords_of(arguments, "network")) as call:
        subject = call.subject(arguments["network"])
        native, matrices, covered, summary = _robnet.fit(subject, call.keywords(), call.watcher)
        return Fitted(Network(native, call.names), matrices, covered, summary)


def estimate(arguments: Arguments) -> Estimated:
    with Call(keywords_of(arguments, "network")) as call:
        subject = call.subject(arguments["network"])
        native, summary, json = _robnet.estimate(subject, call.keywords(), call.watcher)
        return Estimated(summary, json, Network(native, call.names))


def route(arguments: Arguments) -> Replay:
    plan = arguments["plan"] if isinstance(arguments["plan"], Plan) else read_plan(arguments["plan"])
    with Call(keywords_of(arguments, "plan")) as call:
        call.subject(plan)
        fits, summary, json = _robnet.route(plan._native, call.keywords(), call.watcher)
        return Replay(summary, json, fits, call.names)


def verify(arguments: Arguments) -> Verification:
    with Call(keywords_of(arguments, "plan")) as call:
        subject = call.subject(arguments["plan"])
        verified, proven, faults, summary, json = _robnet.verify(subject, call.keywords(), call.watcher)
        return Verification(summary, json, verified, proven, faults)
