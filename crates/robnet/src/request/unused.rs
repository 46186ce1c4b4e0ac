//! The fields of an instance that a job leaves unused. Each one that the instance states is named in a note.

use robnet_design::{Buying, Failures, Limit, Objective, Supply, Uncertainty};
use robnet_formats::Instance;
use robnet_graph::{Demand, Link, NodeKind};

use super::failures::names_a_risk;
use super::years::YearFlags;
use crate::run::Run;

/// A field of an instance, or several that go together, on which an answer may depend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    NodeCapacity,
    NodeCost,
    Capacity,
    Cost,
    Modules,
    SetupCost,
    Delay,
    Risks,
    Weight,
    Periods,
    ChangePrices,
    Value,
    Deviation,
    MaxDelay,
    MaxHops,
    Paths,
    Links,
    Set,
    Overloaded,
    Exits,
    Tunnels,
    Areas,
    MaxPaths,
    Bundles,
    Counters,
    Limits,
    Class,
    Growth,
    Availability,
}

/// The fields that a job uses in which routers forward by weights.
pub const IN_FORWARDING: [Field; 5] = [Field::Weight, Field::Delay, Field::Tunnels, Field::Areas, Field::MaxPaths];

struct Entry {
    field: Field,
    /// As the instance format spells it.
    name: &'static str,
    is_stated: fn(&Instance) -> bool,
    /// What follows if it is left unused.
    so: &'static str,
}

fn any_link(instance: &Instance, test: fn(&Link) -> bool) -> bool {
    instance.network.links().iter().any(test)
}

fn any_demand(instance: &Instance, test: fn(&Demand) -> bool) -> bool {
    instance.demands.iter().any(test)
}

pub fn has_counters(instance: &Instance) -> bool {
    any_link(instance, |link| link.loads != [None; 2])
        || instance.network.nodes().iter().any(|node| node.sends.or(node.receives).is_some())
}

const ENTRIES: [Entry; 29] = [
    Entry {
        field: Field::Class,
        name: "class",
        is_stated: |instance| any_demand(instance, |demand| demand.class.is_some()),
        so: "all traffic counts alike; see --limits",
    },
    Entry {
        field: Field::Limits,
        name: "limits",
        is_stated: |instance| !instance.limits.is_empty(),
        so: "no link is held to them; see robnet check",
    },
    Entry {
        field: Field::Growth,
        name: "growth",
        is_stated: |instance| any_demand(instance, |demand| demand.growth.is_some_and(|rate| rate != 0.0)),
        so: "no demand grows by it; see --years",
    },
    Entry {
        field: Field::Availability,
        name: "availability",
        is_stated: |instance| {
            any_link(instance, |link| link.availability.is_some())
                || instance.network.nodes().iter().any(|node| node.availability.is_some())
        },
        so: "no failure is likelier than another; see robnet availability",
    },
    Entry {
        field: Field::Counters,
        name: "the counters load, reverse_load, sends and receives",
        is_stated: has_counters,
        so: "they bound no traffic; see --uncertainty counters",
    },
    Entry {
        field: Field::Overloaded,
        name: "overloaded",
        is_stated: |instance| instance.network.has_overloaded(),
        so: "such a router may carry transit",
    },
    Entry {
        field: Field::Exits,
        name: "groups and backups",
        is_stated: |instance| instance.demands.iter().any(|demand| demand.has_exits(&instance.network)),
        so: "a group has no route, and no backup is taken",
    },
    Entry {
        field: Field::Tunnels,
        name: "tunnels",
        is_stated: |instance| any_demand(instance, |demand| !demand.tunnels.is_empty()),
        so: "those demands are routed like the others",
    },
    Entry {
        field: Field::Areas,
        name: "areas and levels",
        is_stated: |instance| robnet_igp::has_areas(&instance.network),
        so: "a path may cross any of them",
    },
    Entry {
        field: Field::MaxPaths,
        name: "max_paths",
        is_stated: |instance| instance.network.nodes().iter().any(|node| node.max_paths.is_some()),
        so: "traffic may be split over any number of paths",
    },
    Entry {
        field: Field::Bundles,
        name: "members and min_links",
        is_stated: |instance| any_link(instance, |link| link.members > 1),
        so: "no member fails alone; see --failures members",
    },
    Entry {
        field: Field::MaxDelay,
        name: "max_delay",
        is_stated: |instance| any_demand(instance, |demand| demand.max_delay.is_some()),
        so: "a path may be slower",
    },
    Entry {
        field: Field::MaxHops,
        name: "max_hops",
        is_stated: |instance| any_demand(instance, |demand| demand.max_hops.is_some()),
        so: "a path may be longer",
    },
    Entry {
        field: Field::Paths,
        name: "the demands' paths",
        is_stated: |instance| any_demand(instance, |demand| demand.paths.is_some()),
        so: "any path may be taken",
    },
    Entry {
        field: Field::Links,
        name: "the demands' links",
        is_stated: |instance| any_demand(instance, |demand| demand.links.is_some()),
        so: "any link may be crossed",
    },
    Entry {
        field: Field::Periods,
        name: "since, until, cost_from and periods",
        is_stated: |instance| {
            instance.periods > Some(1)
                || any_link(instance, |link| link.since > 1 || link.until.is_some() || !link.cost_from.is_empty())
        },
        so: "every link counts as present",
    },
    Entry {
        field: Field::Set,
        name: "uncertainty",
        is_stated: |instance| instance.uncertainty.as_ref().is_some_and(|set| *set != Uncertainty::Nominal),
        so: "no traffic set counts",
    },
    Entry {
        field: Field::Deviation,
        name: "deviation",
        is_stated: |instance| any_demand(instance, |demand| demand.deviation > Some(0.0)),
        so: "only box and budget sets have peaks",
    },
    Entry {
        field: Field::Value,
        name: "the demands' value",
        is_stated: |instance| any_demand(instance, |demand| demand.value != 1.0 && demand.value != 0.0),
        so: "volumes do not come from it",
    },
    Entry {
        field: Field::Capacity,
        name: "capacity",
        is_stated: |instance| any_link(instance, |link| link.installed() > 0.0),
        so: "what is installed counts for nothing",
    },
    Entry {
        field: Field::NodeCapacity,
        name: "the nodes' capacity",
        is_stated: |instance| instance.network.nodes().iter().any(|node| node.capacity.is_some()),
        so: "it limits nothing",
    },
    Entry {
        field: Field::Risks,
        name: "risks",
        is_stated: |instance| any_link(instance, |link| !link.risks.is_empty()),
        so: "no links fail together",
    },
    Entry {
        field: Field::Weight,
        name: "weight",
        is_stated: |instance| any_link(instance, |link| link.weights()[0].is_some()),
        so: "routes are free",
    },
    Entry {
        field: Field::Delay,
        name: "delay",
        is_stated: |instance| any_link(instance, |link| link.delay.is_some()),
        so: "nothing limits it",
    },
    Entry {
        field: Field::Cost,
        name: "cost",
        // Readers give a link without a cost 1, or its weight.
        is_stated: |instance| any_link(instance, |link| link.cost != 1.0 && Some(link.cost) != link.weights()[0]),
        so: "nothing is paid per unit",
    },
    Entry {
        field: Field::NodeCost,
        name: "the nodes' cost",
        is_stated: |instance| instance.network.nodes().iter().any(|node| node.cost.is_some()),
        so: "nodes are free",
    },
    Entry {
        field: Field::Modules,
        name: "modules",
        is_stated: |instance| any_link(instance, |link| !link.modules.is_empty()),
        so: "none is bought",
    },
    Entry {
        field: Field::SetupCost,
        name: "setup_cost",
        is_stated: |instance| any_link(instance, |link| link.setup_cost > 0.0),
        so: "none is paid",
    },
    Entry {
        field: Field::ChangePrices,
        name: "install and uninstall",
        is_stated: |instance| any_link(instance, |link| link.install + link.uninstall > 0.0),
        so: "no change is paid for",
    },
];

/// Tells `run` of each field that `instance` states, and that is not among those that are `used`.
pub fn note(instance: &Instance, used: &[Field], run: &mut Run) {
    let unused = ENTRIES.iter().filter(|entry| !used.contains(&entry.field) && (entry.is_stated)(instance));
    let unused: Vec<String> = unused.map(|entry| format!("{} ({})", entry.name, entry.so)).collect();
    if !unused.is_empty() {
        run.assume(format!("left unused: {}", unused.join("; ")));
    }
}

/// The name of something in `instance` because of which routers do not simply take the shortest paths.
pub fn beyond_shortest_paths(instance: &Instance) -> Option<&'static str> {
    let fields = [Field::Overloaded, Field::Exits, Field::Tunnels, Field::Areas, Field::MaxPaths];
    let stated = ENTRIES.iter().find(|entry| fields.contains(&entry.field) && (entry.is_stated)(instance));
    let has_lan = || instance.network.nodes().iter().any(|node| node.kind == NodeKind::Lan);
    stated.map(|entry| entry.name).or_else(|| has_lan().then_some("LANs"))
}

/// The fields that every job uses or refuses which sends the traffic of the set of `instance` through these `failures`.
pub fn in_carrying(instance: &Instance, failures: &Failures) -> Vec<Field> {
    let mut used =
        vec![Field::MaxDelay, Field::MaxHops, Field::Paths, Field::Links, Field::Set, Field::Overloaded, Field::Exits];
    if failures.members {
        used.push(Field::Bundles);
    }
    used.extend_from_slice(match instance.uncertainty.as_ref().unwrap_or(&Uncertainty::Nominal) {
        Uncertainty::Box | Uncertainty::Budget { .. } => &[Field::Value, Field::Deviation],
        Uncertainty::Counters(_) => &[Field::Value, Field::Counters, Field::Weight],
        Uncertainty::Routable => &[Field::Capacity, Field::NodeCapacity],
        Uncertainty::Nominal | Uncertainty::Hose { .. } => &[Field::Value],
        _ => &[],
    });
    if failures.risks || failures.listed.iter().chain(&failures.drained).any(names_a_risk) {
        used.push(Field::Risks);
    }
    if any_demand(instance, |demand| demand.max_delay.is_some()) {
        used.push(Field::Delay);
    }
    used
}

/// The fields that a job uses which takes a table of limits, and finds these `limits`.
pub fn in_limits(limits: &[Limit]) -> Vec<Field> {
    let names_classes = limits.iter().any(|limit| !limit.classes.is_empty());
    [Field::Limits].into_iter().chain(names_classes.then_some(Field::Class)).collect()
}

/// The fields that these `flags` use.
pub fn in_years(flags: &YearFlags) -> Vec<Field> {
    let may_name_classes = flags.growth_rate.iter().any(|rate| rate.contains('='));
    flags.years.map(|_| Field::Growth).into_iter().chain(may_name_classes.then_some(Field::Class)).collect()
}

/// The fields on which this `objective` depends, with capacity from `supply`.
pub fn in_objective(objective: Objective, supply: Supply) -> Vec<Field> {
    match (objective, supply.buying) {
        (Objective::Cost, Buying::Anew) => vec![Field::Cost, Field::NodeCost],
        (Objective::Cost, Buying::Additions) => {
            vec![Field::Cost, Field::NodeCost, Field::Capacity, Field::NodeCapacity]
        }
        (_, Buying::Modules) if supply.setup_costs => {
            vec![Field::Modules, Field::Capacity, Field::SetupCost]
        }
        (_, Buying::Modules) => vec![Field::Modules, Field::Capacity],
        _ => vec![Field::Capacity, Field::NodeCapacity],
    }
}
