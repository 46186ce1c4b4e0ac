"""The command's jobs. A network is a file, a `Network`, a networkx graph, or a DataFrame of links.

`crates/robnet/tests/cli/python.rs` writes this file from the requests, under `INSTA_UPDATE=always`.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NoReturn, TypeAlias

from . import _run
from ._answers import Assessment, Comparison, Estimated, Fitted, Replay, Verification
from ._call import FileName
from ._network import Network
from ._plan import Plan
from ._watching import Listener

#: A file, a DataFrame, an array, or a dictionary by pairs of nodes. Where several are taken, also a list of those.
Table: TypeAlias = Any
#: A node or a link by its name or as the graph has it. Where several are taken, also a list of those.
Named: TypeAlias = Any
#: Kinds of failures, files, DataFrames, or dictionaries from a failure's name to what is down; or a list of those.
Failures: TypeAlias = Any
#: A file, a DataFrame, a list with a dictionary for each row, or "none".
Limits: TypeAlias = Any
#: A number, a percentage, a file, a DataFrame, or a dictionary from names and kinds to those; or a list of those.
Availabilities: TypeAlias = Any
Texts: TypeAlias = str | Iterable[str] | Mapping[str, Any]


def read(
    file: Any,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    **unknown: NoReturn,
) -> Network:
    """Reads any file that the command reads.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
    """
    return _run.read(locals())


def design(
    network: Any,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    objective: Literal["cost", "congestion"] | None = None,
    uncertainty: Literal["nominal", "box", "budget", "hose", "routable", "scenarios", "inequalities", "counters"] | None = None,
    deviation: float | None = None,
    gamma: float | Iterable[float] | str | None = None,
    traffic: Table | None = None,
    cost: Literal["file", "unit", "length"] | None = None,
    tolerance: float | str | None = None,
    peaks: bool = False,
    spread: float | None = None,
    measured: Table | None = None,
    failures: Failures | None = None,
    fail: Named | None = None,
    drain: Named | None = None,
    limits: Limits | None = None,
    years: int | None = None,
    growth_rate: float | Texts | None = None,
    expand: bool = False,
    modules: bool = False,
    catalogue: Table | None = None,
    setup_costs: bool = False,
    max_utilization: float | None = None,
    growth: float | Iterable[float] | str | None = None,
    discount: float | str | None = None,
    routing: Literal["static", "affine", "multi-static", "multipolar", "dynamic", "igp", "segment"] | None = None,
    single_path: bool = False,
    gap: float | None = None,
    method: Literal["auto", "dual", "cuts"] | None = None,
    recovery: Literal["reroute", "protect"] | None = None,
    metric: Literal["file", "unit", "inverse-capacity", "delay"] | None = None,
    waypoints: int | None = None,
    max_steered: int | None = None,
    max_changes: int | None = None,
    suggest: int | None = None,
    max_spend: float | None = None,
    formulation: Literal["node-arc", "cycle", "path", "plus", "minus", "extended", "cut"] | None = None,
    aggregate: Literal["none", "source", "sink", "cover"] | None = None,
    largest: int | None = None,
    memory_limit: float | None = None,
    strategy: Literal["all", "priced", "dearest", "promising"] | None = None,
    partition: Literal["guided", "arbitrary", "hyperplane"] | None = None,
    max_routings: int | None = None,
    poles: Table | None = None,
    max_poles: int | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Plan:
    """Capacities, or modules to buy, that carry every matrix of a set in every failure state.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        objective: What to minimise [default: cost]
        uncertainty: The set of traffic matrices to carry [default: the file's, else budget]
        deviation: Each demand can rise by F times its value [default: the file's deviations, else 0.5]
        gamma: How many demands can peak at once; compare also takes 1,2,5 or 0..10:2 [default: the file's, else the
            root of their number]
        traffic: Measured matrices, as files or folders
        cost: The price of one unit of capacity on each link [default: file]
        tolerance: How far each counter may be off, such as 0.02 or 2% [default: one that fits, with a margin]
        peaks: Counters are only upper limits, as percentiles and maxima from different times are
        spread: Besides, no demand is above K times its estimate
        measured: Demands that were measured with the counters, such as from flow samples; a pair that it gives no
            traffic stays unknown
        failures: What may fail: links, pairs (of links), nodes, risks (shared-risk groups), members (of bundles), or
            a file with one failure per row; joined by commas
        fail: One more state, in which this link, node or risk is down; repeat it for several that are down together
        drain: Take this link, node or risk out of every state, as for maintenance; failures come on top
        limits: A table of limits with the columns classes, failures and max utilization; any other column narrows a
            row to links; none for no table [default: the network's sheet Limits]
        years: Look N years ahead, in each of which a demand grows by its column growth, or else by growth_rate
        growth_rate: The yearly growth of demands that state none: 30% for all, voice=5% for a class, or
            Region:North=50% for nodes with a tag
        expand: What is installed is free, and only additions cost
        modules: As expand, but additions come in whole modules
        catalogue: A price list for all links, with the columns capacity, price, and perhaps price per km; implies
            modules
        setup_costs: A link with nothing installed also pays its setup cost if it gets a module; implies modules
        max_utilization: Keep each load within this share of the link's capacity, such as 0.8
        growth: Multiply the traffic by this. With several, as in 1.2,1.44, plan year after year, each on the last
            one's network
        discount: With years, money that is spent a year later counts less by this rate, such as 8% [default: 0]
        routing: How routes may react to the traffic [default: static]
        single_path: One path per demand under static routing, or one list under segment routing; both are NP-hard
        gap: End once the bound is within this share of the objective, such as 0.01 [default: 0 for a small model; a
            note says it for a large one]
        method: How to solve static or affine routing; every method has the same optimum [default: auto]
        recovery: What traffic does in a failure [default: reroute]
        metric: The weights of igp and segment routing [default: file]
        waypoints: The most waypoints in a list of segment routing [default: 1]
        max_steered: The most demands that segment routing may steer
        max_changes: Also change the weights of at most N links, each in both directions alike
        suggest: Add the N most promising new spans as candidates, from the nodes' coordinates; implies setup_costs
        max_spend: With objective congestion, buy modules for at most this sum; implies modules
        formulation: The model [default: the strongest that the size allows]
        aggregate: Which demands travel as one flow [default: none with formulation, else by size]
        largest: Each flow reacts only to its own demands and the N that vary most
        memory_limit: Refuse a model that needs more memory than this [default: what is available]
        strategy: Which regions each refinement splits [default: promising]
        partition: How a region is split [default: guided]
        max_routings: The most routings [default: 32, or 2000 with a time limit]
        poles: The poles, as files or folders of matrices
        max_poles: Generate at most this many poles [default: twice as many as there are demands]
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.solve("design", locals())


def simulate(
    network: Any,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    uncertainty: Literal["nominal", "box", "budget", "hose", "routable", "scenarios", "inequalities", "counters"] | None = None,
    deviation: float | None = None,
    gamma: float | None = None,
    traffic: Table | None = None,
    tolerance: float | str | None = None,
    peaks: bool = False,
    spread: float | None = None,
    measured: Table | None = None,
    failures: Failures | None = None,
    fail: Named | None = None,
    drain: Named | None = None,
    metric: Literal["file", "unit", "inverse-capacity", "delay"] | None = None,
    gap: float | None = None,
    growth: float | None = None,
    years: int | None = None,
    growth_rate: float | Texts | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Plan:
    """How full each link can get as it is. `network` may also be a `Plan`.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        uncertainty: The set of traffic matrices [default: the file's, else nominal]
        deviation: Each demand can rise by F times its value; implies a budget set
        gamma: How many demands can peak at once; implies a budget set
        traffic: Measured matrices, as files or folders
        tolerance: How far each counter may be off, such as 0.02 or 2% [default: one that fits, with a margin]
        peaks: Counters are only upper limits, as percentiles and maxima from different times are
        spread: Besides, no demand is above K times its estimate
        measured: Demands that were measured with the counters, such as from flow samples; a pair that it gives no
            traffic stays unknown
        failures: What may fail: links, pairs (of links), nodes, risks (shared-risk groups), members (of bundles), or
            a file with one failure per row; joined by commas
        fail: One more state, in which this link, node or risk is down; repeat it for several that are down together
        drain: Take this link, node or risk out of every state, as for maintenance; failures come on top
        metric: The weights by which routers forward [default: file]
        gap: Over a set of counters, end once each link's guaranteed load is within this share of one that a matrix
            reaches [default: exact if small, else 0.005]
        growth: Multiply the traffic by this
        years: Look N years ahead, in each of which a demand grows by its column growth, or else by growth_rate
        growth_rate: The yearly growth of demands that state none: 30% for all, voice=5% for a class, or
            Region:North=50% for nodes with a tag
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.solve("simulate", locals())


def check(
    network: Any,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    uncertainty: Literal["nominal", "box", "budget", "hose", "routable", "scenarios", "inequalities", "counters"] | None = None,
    deviation: float | None = None,
    gamma: float | None = None,
    traffic: Table | None = None,
    tolerance: float | str | None = None,
    peaks: bool = False,
    spread: float | None = None,
    measured: Table | None = None,
    failures: Failures | None = None,
    fail: Named | None = None,
    drain: Named | None = None,
    limits: Limits | None = None,
    max_utilization: float | None = None,
    baseline: FileName | None = None,
    metric: Literal["file", "unit", "inverse-capacity", "delay"] | None = None,
    gap: float | None = None,
    growth: float | None = None,
    years: int | None = None,
    growth_rate: float | Texts | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Assessment:
    """Each limit that a network or a `Plan` breaks.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        uncertainty: The set of traffic matrices [default: the file's, else nominal]
        deviation: Each demand can rise by F times its value; implies a budget set
        gamma: How many demands can peak at once; implies a budget set
        traffic: Measured matrices, as files or folders
        tolerance: How far each counter may be off, such as 0.02 or 2% [default: one that fits, with a margin]
        peaks: Counters are only upper limits, as percentiles and maxima from different times are
        spread: Besides, no demand is above K times its estimate
        measured: Demands that were measured with the counters, such as from flow samples; a pair that it gives no
            traffic stays unknown
        failures: What may fail: links, pairs (of links), nodes, risks (shared-risk groups), members (of bundles), or
            a file with one failure per row; joined by commas
        fail: One more state, in which this link, node or risk is down; repeat it for several that are down together
        drain: Take this link, node or risk out of every state, as for maintenance; failures come on top
        limits: A table of limits with the columns classes, failures and max utilization; any other column narrows a
            row to links; none for no table [default: the network's sheet Limits]
        max_utilization: Keep each load within this share of the link's capacity, such as 0.8, in the failures of
            failures
        baseline: The JSON of an earlier check, whose breaches are accepted
        metric: The weights by which routers forward [default: file]
        gap: Over a set of counters, end once each link's guaranteed load is within this share of one that a matrix
            reaches [default: exact if small, else 0.005]
        growth: Multiply the traffic by this
        years: Look N years ahead, in each of which a demand grows by its column growth, or else by growth_rate
        growth_rate: The yearly growth of demands that state none: 30% for all, voice=5% for a class, or
            Region:North=50% for nodes with a tag
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.assess("check", locals())


def diff(
    network: Any,
    after: Any = None,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    uncertainty: Literal["nominal", "box", "budget", "hose", "routable", "scenarios", "inequalities", "counters"] | None = None,
    deviation: float | None = None,
    gamma: float | None = None,
    traffic: Table | None = None,
    tolerance: float | str | None = None,
    peaks: bool = False,
    spread: float | None = None,
    measured: Table | None = None,
    failures: Failures | None = None,
    fail: Named | None = None,
    drain: Named | None = None,
    limits: Limits | None = None,
    modules: bool = False,
    catalogue: Table | None = None,
    max_utilization: float | None = None,
    metric: Literal["file", "unit", "inverse-capacity", "delay"] | None = None,
    gap: float | None = None,
    growth: float | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Assessment:
    """What was edited between two networks or plans, and what that does.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        uncertainty: The set of traffic matrices [default: the file's, else nominal]
        deviation: Each demand can rise by F times its value; implies a budget set
        gamma: How many demands can peak at once; implies a budget set
        traffic: Measured matrices, as files or folders
        tolerance: How far each counter may be off, such as 0.02 or 2% [default: one that fits, with a margin]
        peaks: Counters are only upper limits, as percentiles and maxima from different times are
        spread: Besides, no demand is above K times its estimate
        measured: Demands that were measured with the counters, such as from flow samples; a pair that it gives no
            traffic stays unknown
        failures: What may fail: links, pairs (of links), nodes, risks (shared-risk groups), members (of bundles), or
            a file with one failure per row; joined by commas
        fail: One more state, in which this link, node or risk is down; repeat it for several that are down together
        drain: Take this link, node or risk out of every state, as for maintenance; failures come on top
        limits: A table of limits with the columns classes, failures and max utilization; any other column narrows a
            row to links; none for no table [default: the network's sheet Limits]
        modules: Also compare the modules that each would have to buy under IGP routing
        catalogue: A price list for all links, with the columns capacity, price, and perhaps price per km; implies
            modules
        max_utilization: Keep each load within this share of the link's capacity, such as 0.8, in the failures of
            failures
        metric: The weights by which routers forward [default: file]
        gap: Over a set of counters, end once each link's guaranteed load is within this share of one that a matrix
            reaches [default: exact if small, else 0.005]
        growth: Multiply the traffic by this
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.assess("diff", locals())


def availability(
    network: Any,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    uncertainty: Literal["nominal", "box", "budget", "hose", "routable", "scenarios", "inequalities", "counters"] | None = None,
    deviation: float | None = None,
    gamma: float | None = None,
    traffic: Table | None = None,
    tolerance: float | str | None = None,
    peaks: bool = False,
    spread: float | None = None,
    measured: Table | None = None,
    availability: Availabilities | None = None,
    cuts_per_km: float | None = None,
    mttr: float | None = None,
    drain: Named | None = None,
    target: float | str | None = None,
    gap: float | None = None,
    resolution: float | None = None,
    metric: Literal["file", "unit", "inverse-capacity", "delay"] | None = None,
    growth: float | None = None,
    years: int | None = None,
    growth_rate: float | Texts | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Assessment:
    """Proven bounds on the traffic that is not served, while things fail by chance.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        uncertainty: The set of traffic matrices [default: the file's, else nominal]
        deviation: Each demand can rise by F times its value; implies a budget set
        gamma: How many demands can peak at once; implies a budget set
        traffic: Measured matrices, as files or folders
        tolerance: How far each counter may be off, such as 0.02 or 2% [default: one that fits, with a margin]
        peaks: Counters are only upper limits, as percentiles and maxima from different times are
        spread: Besides, no demand is above K times its estimate
        measured: Demands that were measured with the counters, such as from flow samples; a pair that it gives no
            traffic stays unknown
        availability: How likely things are to be up: 99.95% for links that state nothing, risks=P or nodes=P
            likewise, NAME=P for one, or a table of names
        cuts_per_km: How often a kilometre of a link that states no availability is cut in a year, such as 0.002
        mttr: How long such a cut takes to repair
        drain: Take this link, node or risk out of every state, as for maintenance; failures come on top
        target: Name the demands that miss this availability, such as 99.99%
        gap: End once the lower bound on the unserved traffic is within this share of the upper one
        resolution: End once the two bounds are within this share of all traffic [default: 1e-6, unless there is a
            gap]
        metric: The weights by which routers forward [default: file]
        growth: Multiply the traffic by this
        years: Look N years ahead, in each of which a demand grows by its column growth, or else by growth_rate
        growth_rate: The yearly growth of demands that state none: 30% for all, voice=5% for a class, or
            Region:North=50% for nodes with a tag
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.assess("availability", locals())


def upgrade(
    network: Any,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    uncertainty: Literal["nominal", "box", "budget", "hose", "routable", "scenarios", "inequalities", "counters"] | None = None,
    deviation: float | None = None,
    gamma: float | None = None,
    traffic: Table | None = None,
    tolerance: float | str | None = None,
    peaks: bool = False,
    spread: float | None = None,
    measured: Table | None = None,
    failures: Failures | None = None,
    fail: Named | None = None,
    drain: Named | None = None,
    limits: Limits | None = None,
    max_utilization: float | None = None,
    growth: float | None = None,
    catalogue: Table | None = None,
    suggest: int | None = None,
    metric: Literal["file", "unit", "inverse-capacity", "delay"] | None = None,
    max_changes: int | None = None,
    max_steered: int | None = None,
    waypoints: int | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Assessment:
    """The bill with today's weights, a few changed, new links, a few demands steered, and free routes.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        uncertainty: The set of traffic matrices [default: the file's, else nominal]
        deviation: Each demand can rise by F times its value; implies a budget set
        gamma: How many demands can peak at once; implies a budget set
        traffic: Measured matrices, as files or folders
        tolerance: How far each counter may be off, such as 0.02 or 2% [default: one that fits, with a margin]
        peaks: Counters are only upper limits, as percentiles and maxima from different times are
        spread: Besides, no demand is above K times its estimate
        measured: Demands that were measured with the counters, such as from flow samples; a pair that it gives no
            traffic stays unknown
        failures: What may fail: links, pairs (of links), nodes, risks (shared-risk groups), members (of bundles), or
            a file with one failure per row; joined by commas
        fail: One more state, in which this link, node or risk is down; repeat it for several that are down together
        drain: Take this link, node or risk out of every state, as for maintenance; failures come on top
        limits: A table of limits with the columns classes, failures and max utilization; any other column narrows a
            row to links; none for no table [default: the network's sheet Limits]
        max_utilization: Keep each load within this share of the link's capacity, such as 0.8
        growth: Multiply the traffic by this
        catalogue: A price list for all links, with the columns capacity, price, and perhaps price per km
        suggest: Add the N most promising new spans to the network's own candidates, from the nodes' coordinates
        metric: Today's weights [default: file]
        max_changes: The most links whose weights may change [default: 8]
        max_steered: The most demands that segment routing may steer [default: 20]
        waypoints: The most waypoints in a list of segment routing [default: 1]
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.assess("upgrade", locals())


def weights(
    network: Any,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    max_delay: float | None = None,
    stretch: float | None = None,
    keep: Texts | None = None,
    max_changes: int | None = None,
    symmetric: bool = False,
    uncertainty: Literal["nominal", "box", "budget", "hose", "routable", "scenarios", "inequalities", "counters"] | None = None,
    deviation: float | None = None,
    gamma: float | None = None,
    traffic: Table | None = None,
    tolerance: float | str | None = None,
    peaks: bool = False,
    spread: float | None = None,
    measured: Table | None = None,
    failures: Failures | None = None,
    fail: Named | None = None,
    drain: Named | None = None,
    limits: Limits | None = None,
    ecmp: bool = False,
    metric: Literal["file", "unit", "inverse-capacity", "delay"] | None = None,
    method: Literal["auto", "search", "exact", "milp", "iterative", "treewidth"] | None = None,
    no_subpath: bool = False,
    no_precedence: bool = False,
    reroute: float | None = None,
    max_table: int | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Plan:
    """OSPF weights of least congestion.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        max_delay: The most delay on any path, in the unit of the links' delays; milliseconds if those come from
            coordinates
        stretch: No path may take more than F times its least possible delay
        keep: Keep these demands on the paths that they have today
        max_changes: Change at most N of today's weights; each direction of a link counts
        symmetric: Give both directions of a link the same weight
        uncertainty: The set of traffic matrices [default: the file's, else nominal]
        deviation: Each demand can rise by F times its value; implies a budget set
        gamma: How many demands can peak at once; implies a budget set
        traffic: Measured matrices, as files or folders
        tolerance: How far each counter may be off, such as 0.02 or 2% [default: one that fits, with a margin]
        peaks: Counters are only upper limits, as percentiles and maxima from different times are
        spread: Besides, no demand is above K times its estimate
        measured: Demands that were measured with the counters, such as from flow samples; a pair that it gives no
            traffic stays unknown
        failures: What may fail: links, pairs (of links), nodes, risks (shared-risk groups), members (of bundles), or
            a file with one failure per row; joined by commas
        fail: One more state, in which this link, node or risk is down; repeat it for several that are down together
        drain: Take this link, node or risk out of every state, as for maintenance; failures come on top
        limits: A table of limits with the columns classes, failures and max utilization; any other column narrows a
            row to links; none for no table [default: the network's sheet Limits]
        ecmp: Let paths tie, so that routers split evenly over them
        metric: Today's weights, in place of the file's
        method: How to find the weights [default: auto]
        no_subpath: Leave the subpath consistency rows (19) and (20) out of the MILP
        no_precedence: Leave the node precedence rows (21) and (22) out of the MILP
        reroute: The share of the demands that the iterative method may move [default: 1]
        max_table: The most entries in a table of the dynamic program [default: 200000]
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.solve("weights", locals())


def disjoint(
    network: Any,
    k: int,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    max_hops: int | None = None,
    from_: Named | None = None,
    to: Named | None = None,
    node_disjoint: bool = False,
    cost: Literal["file", "unit", "length"] | None = None,
    method: Literal["auto", "lagrangean", "milp"] | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Plan:
    """The cheapest links that give each demand `k` disjoint paths.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        k: The number of paths per demand
        max_hops: The most links on a path
        from_: Where the route starts [default: as the file's demands say]
        to: Where it ends
        node_disjoint: A demand's paths share no node but their ends
        cost: The price of each link; each direction of a cable that is listed twice has its own [default: file]
        method: How to find the paths [default: auto]
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.solve("disjoint", locals())


def migrate(
    network: Any,
    *later: Any,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    from_: Named | None = None,
    to: Named | None = None,
    installed: Named | None = None,
    cost: Literal["file", "unit", "length"] | None = None,
    install: float | None = None,
    uninstall: float | None = None,
    method: Literal["auto", "shortest-path", "relaxation", "cuts"] | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Plan:
    """One path per period through a changing network, or through its snapshots.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        from_: Where the route starts [default: as the file's demands say]
        to: Where it ends
        installed: The path that is installed at the start, as its nodes or its links
        cost: The weight of each link in each period of use [default: file]
        install: The price of starting to use any link, in place of the file's
        uninstall: The price of ceasing to use any link, in place of the file's
        method: How to find the paths [default: auto]
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.solve("migrate", locals())


def schedule(
    network: Any,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    works: Table | None = None,
    budget: int | None = None,
    waypoints: int | None = None,
    today: Table | None = None,
    target: float | str | None = None,
    allow_cut_off: bool = False,
    metric: Literal["file", "unit", "inverse-capacity", "delay"] | None = None,
    scenario: FileName | None = None,
    traffic: Table | None = None,
    uncertainty: Literal["nominal", "box", "budget", "hose", "routable", "scenarios", "inequalities", "counters"] | None = None,
    deviation: float | None = None,
    gamma: float | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Plan:
    """Waypoints for each slot of a calendar of works, with few changes from one to the next.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        works: A table of works: the slot of each, and the links, routers or ducts that it takes down
        budget: The most segments to add or remove before each slot that has no budget among the works [default: no
            limit]
        waypoints: The most waypoints of a list [default: 2]
        today: The waypoints that demands have now: a table, or the saved schedule before this one
        target: Move no demand for the sake of a link that is at most this full, such as 0.7 or 70%
        allow_cut_off: Leave a demand out of a slot whose works cut it off, with a warning in place of an error
        metric: The weights by which routers forward [default: file]
        scenario: The scenario of an instance of the ROADEF 2026 challenge; FILE and traffic are then its other two
            files
        traffic: A time series of matrices, as files or folders; each slot takes those that are named after it
        uncertainty: The set of matrices in each slot; scenarios gives every slot all of traffic [default: the file's,
            else nominal]
        deviation: Each demand can rise by F times its volume in the slot; implies a budget set
        gamma: How many demands can peak at once; implies a budget set
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.solve("schedule", locals())


def compare(
    network: Any,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    objective: Literal["cost", "congestion"] | None = None,
    uncertainty: Literal["nominal", "box", "budget", "hose", "routable", "scenarios", "inequalities", "counters"] | None = None,
    deviation: float | None = None,
    gamma: float | Iterable[float] | str | None = None,
    traffic: Table | None = None,
    cost: Literal["file", "unit", "length"] | None = None,
    tolerance: float | str | None = None,
    peaks: bool = False,
    spread: float | None = None,
    measured: Table | None = None,
    failures: Failures | None = None,
    fail: Named | None = None,
    drain: Named | None = None,
    metric: Literal["file", "unit", "inverse-capacity", "delay"] | None = None,
    waypoints: int | None = None,
    formulation: Literal["node-arc", "cycle", "path", "plus", "minus", "extended", "cut"] | None = None,
    aggregate: Literal["none", "source", "sink", "cover"] | None = None,
    largest: int | None = None,
    memory_limit: float | None = None,
    strategy: Literal["all", "priced", "dearest", "promising"] | None = None,
    partition: Literal["guided", "arbitrary", "hyperplane"] | None = None,
    max_routings: int | None = None,
    time_limit: float | None = None,
    solver: Literal["auto", "microlp", "clarabel", "cbc", "highs"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Listener = None,
    **unknown: NoReturn,
) -> Comparison:
    """The routing policies side by side, within one time limit.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        objective: What to minimise [default: cost]
        uncertainty: The set of traffic matrices to carry [default: the file's, else budget]
        deviation: Each demand can rise by F times its value [default: the file's deviations, else 0.5]
        gamma: How many demands can peak at once; compare also takes 1,2,5 or 0..10:2 [default: the file's, else the
            root of their number]
        traffic: Measured matrices, as files or folders
        cost: The price of one unit of capacity on each link [default: file]
        tolerance: How far each counter may be off, such as 0.02 or 2% [default: one that fits, with a margin]
        peaks: Counters are only upper limits, as percentiles and maxima from different times are
        spread: Besides, no demand is above K times its estimate
        measured: Demands that were measured with the counters, such as from flow samples; a pair that it gives no
            traffic stays unknown
        failures: What may fail: links, pairs (of links), nodes, risks (shared-risk groups), members (of bundles), or
            a file with one failure per row; joined by commas
        fail: One more state, in which this link, node or risk is down; repeat it for several that are down together
        drain: Take this link, node or risk out of every state, as for maintenance; failures come on top
        metric: The weights of the rows for igp and segment routing [default: the file's, if it has any]
        waypoints: The most waypoints in a list of segment routing [default: 1]
        formulation: The model [default: the strongest that the size allows]
        aggregate: Which demands travel as one flow [default: none with formulation, else by size]
        largest: Each flow reacts only to its own demands and the N that vary most
        memory_limit: Refuse a model that needs more memory than this [default: what is available]
        strategy: Which regions each refinement splits [default: promising]
        partition: How a region is split [default: guided]
        max_routings: The most routings [default: 32, or 2000 with a time limit]
        time_limit: Return the best plan so far after this long
        solver: The LP back end; cbc and highs need a build with that feature [default: auto]
        threads: The most threads [default: one per core]
        seed: For methods that draw random numbers [default: 0]
        progress: A function that takes a `Progress`, or `True` for a bar
    """
    return _run.compare(locals())


def estimate(
    network: Any,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    tolerance: float | str | None = None,
    peaks: bool = False,
    spread: float | None = None,
    measured: Table | None = None,
    **unknown: NoReturn,
) -> Estimated:
    """The most likely matrix behind a network's counters.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        tolerance: How far each counter may be off, such as 0.02 or 2% [default: one that fits, with a margin]
        peaks: Counters are only upper limits, as percentiles and maxima from different times are
        spread: Besides, no demand is above K times its estimate
        measured: Demands that were measured with the counters, such as from flow samples; a pair that it gives no
            traffic stays unknown
    """
    return _run.estimate(locals())


def fit(
    network: Any,
    traffic: Table,
    *,
    demands: Table | None = None,
    inventory: Table | None = None,
    join: Table | None = None,
    process: Texts | None = None,
    gravity: float | None = None,
    counters: Table | None = None,
    reduce: str | None = None,
    default_capacity: float | None = None,
    max_paths: int | None = None,
    links: Literal["duplex", "directed", "shared"] | None = None,
    restrict: bool = False,
    changes: Table | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    uncertainty: Literal["budget", "hose", "box"] | None = None,
    coverage: float | str | None = None,
    by_loads: bool = False,
    growth: float | None = None,
    **unknown: NoReturn,
) -> Fitted:
    """Fits a traffic set to measured matrices.

    Args:
        demands: Demands that are kept apart from the network
        inventory: A list of links or a workbook that gives a router's database its capacities, risks, names and
            interfaces
        join: Another dump of a router's database, or a folder of them, to join to the network
        process: The process or VRF to read, where a router's database has several
        gravity: Make up demands between all nodes by the gravity model, with this total [default total: 1000]
        counters: Interface counters: tables by router and interface or by link, or the JSON of Prometheus queries;
            files or folders
        reduce: What to take of a time series of counters: busy-hour, max, or a percentile such as p95 [default:
            busy-hour]
        default_capacity: The capacity of each link that has none
        max_paths: The most equal-cost next hops of each router that states no limit of its own
        links: The mode of every link, in place of the file's; duplex and shared merge the two directions of a cable
        restrict: Apply SNDlib's hop limits and admissible paths
        changes: A table of changes to make first, as the workbench saves it: fail, drain, weight, capacity, add link,
            add demand, scale
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        traffic: The measured matrices, as files or folders
        uncertainty: The kind of set [default: budget]
        coverage: The share of the matrices that the set must cover, such as 0.95 or 95% [default: 0.95]
        by_loads: Choose Γ to cover the links' loads on the cheapest routes, not the matrices themselves; it saves
            capacity, and is no guarantee
        growth: Let the traffic grow by this factor first [default: 1]
    """
    return _run.fit(locals())


def route(
    plan: Plan | FileName,
    traffic: Table,
    *,
    unplanned: bool = False,
    fail: Named | None = None,
    drain: Named | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: Texts | None = None,
    column: Texts | None = None,
    ignore_column: Texts | None = None,
    each: bool = False,
    paths: bool = False,
    **unknown: NoReturn,
) -> Replay:
    """Sends matrices as a design says, and finds where links overflow.

    Args:
        traffic: The matrices, as files or folders
        unplanned: Send traffic between nodes that the plan has no demand for on its cheapest route, instead of
            refusing it
        fail: Send them after the failure of this link, node or risk; repeat it for several that are down together
        drain: Send them while this link, node or risk is drained, besides what the plan drains
        decimal: The decimal mark in CSV files, for one that leaves doubt
        sheet: The sheet of a workbook to read, or with its role as in links=NAME; the roles are nodes, links,
            demands, traffic, prices and limits
        column: The column or attribute that holds a field, as in from=A-end, or by its number
        ignore_column: A column or attribute to leave unused, even if it looks like a unit, a status, a risk or a
            metric
        each: List each matrix, even if there are many
        paths: List each demand's paths
    """
    return _run.route(locals())


def verify(
    plan: Plan | FileName,
    *,
    link: Named | None = None,
    all_links: bool = False,
    **unknown: NoReturn,
) -> Verification:
    """Checks a plan from its own content, and names what it could not check.

    Args:
        link: Show the traffic matrix that fills this link
        all_links: Show the traffic matrix that fills each link
    """
    return _run.verify(locals())
