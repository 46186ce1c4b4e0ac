"""The command's jobs. A network is a file, a `Network`, a networkx graph, or a DataFrame of links.

`progress` is a function that takes a `Progress`, or `True` for a bar. Every other keyword is a flag of the command.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from . import _robnet
from ._answers import Comparison, Fitted, Replay, Verification
from ._call import Call, FileName
from ._network import Network
from ._plan import Plan, read_plan
from ._watching import Listener


def _solve(job: str, networks: Sequence[Any], flags: Mapping[str, Any], progress: Listener) -> Plan:
    with Call(flags, progress) as call:
        subjects = [call.subject(network) for network in networks]
        return Plan(_robnet.solve(job, subjects, call.keywords(), call.watcher), call.names)


def design(network: Any, *, progress: Listener = None, **flags: Any) -> Plan:
    """Capacities, or modules to buy, that carry every matrix of a set in every failure state."""
    return _solve("design", [network], flags, progress)


def simulate(network: Any, *, progress: Listener = None, **flags: Any) -> Plan:
    """How full each link can get as it is. `network` may also be a `Plan`."""
    return _solve("simulate", [network], flags, progress)


def weights(network: Any, *, progress: Listener = None, **flags: Any) -> Plan:
    """OSPF weights of least congestion."""
    return _solve("weights", [network], flags, progress)


def disjoint(network: Any, k: int, *, progress: Listener = None, **flags: Any) -> Plan:
    """The cheapest links that give each demand `k` disjoint paths. `from_` and `to` name one pair."""
    return _solve("disjoint", [network], {"k": k, **flags}, progress)


def migrate(network: Any, *later: Any, progress: Listener = None, **flags: Any) -> Plan:
    """One path per period through a changing network, or through its snapshots. `from_` and `to` name the ends."""
    return _solve("migrate", [network, *later], flags, progress)


def compare(network: Any, *, progress: Listener = None, **flags: Any) -> Comparison:
    """The routing policies side by side, within one time limit."""
    with Call(flags, progress) as call:
        verified, summary, json, page, tables = _robnet.compare(call.subject(network), call.keywords(), call.watcher)
        return Comparison(summary, json, verified, page, tables[0][1])


def fit(network: Any, traffic: Any, **flags: Any) -> Fitted:
    """Fits a traffic set to measured matrices: files, a DataFrame, or a stack of arrays."""
    with Call({"traffic": traffic, **flags}) as call:
        native, matrices, covered, summary = _robnet.fit(call.subject(network), call.keywords(), call.watcher)
        return Fitted(Network(native, call.names), matrices, covered, summary)


def route(plan: Plan | FileName, traffic: Any, **flags: Any) -> Replay:
    """Sends matrices as a design says, and finds where links overflow."""
    plan = plan if isinstance(plan, Plan) else read_plan(plan)
    with Call({"traffic": traffic, **flags}) as call:
        call.subject(plan)
        fits, summary, json = _robnet.route(plan._native, call.keywords(), call.watcher)
        return Replay(summary, json, fits, call.names)


def verify(plan: Plan | FileName, **flags: Any) -> Verification:
    """Checks a plan from its own content, and names what it could not check."""
    with Call(flags) as call:
        verified, proven, faults, summary, json = _robnet.verify(call.subject(plan), call.keywords(), call.watcher)
        return Verification(summary, json, verified, proven, faults)
