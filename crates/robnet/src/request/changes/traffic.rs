//! Changes to the traffic. The demands and their set change together, or the change is refused.

use robnet_design::Uncertainty;
use robnet_formats::changes::{Change, Column, Flaw};
use robnet_formats::{Instance, demand_named};
use robnet_graph::{Demand, DemandId, Demands};
use robnet_report::text::percent;

use super::links::{ends, new_name, node};

fn refusal(set: &Uncertainty, what: &str) -> Flaw {
    let advice = match set {
        Uncertainty::Counters(_) => "scale all traffic, or make demands of the counters with robnet estimate",
        _ => "choose another traffic set",
    };
    Flaw::new(None, format_args!("in this {} set, {what}; {advice}", set.kind()))
}

/// Adds the demand to every matrix of the set. Unless it states a deviation, it rises as the others do on the whole.
pub fn add(instance: &mut Instance, change: &Change) -> Result<Option<String>, Flaw> {
    let [from, to] = ends(&instance.network, change)?;
    let name = new_name(change, ">", |name| instance.demands.named(name).is_some())?;
    let value = change.number(Column::Value).unwrap_or(0.0);
    let (mut demand, mut note) = (Demand::new(&name, from, to, value), None);
    demand.deviation = change.number(Column::Deviation);
    let deviates = matches!(instance.uncertainty, Some(Uncertainty::Box | Uncertainty::Budget { .. }));
    let total = |amount: fn(&Demand) -> f64| instance.demands.iter().map(amount).sum::<f64>();
    let rise = total(|demand| demand.deviation.unwrap_or(0.0)) / total(|demand| demand.value);
    if deviates && demand.deviation.is_none() && rise.is_normal() {
        demand.deviation = Some(rise * value);
        note = Some(format!("the new demand {name:?} can rise by {}, as the others can on the whole", percent(rise)));
    }
    match &mut instance.uncertainty {
        None | Some(Uncertainty::Nominal | Uncertainty::Box | Uncertainty::Budget { .. }) => {}
        Some(Uncertainty::Hose { bounds, .. }) => {
            for bound in bounds {
                bound.send = bound.send.map(|most| if bound.node == from { most + value } else { most });
                bound.receive = bound.receive.map(|most| if bound.node == to { most + value } else { most });
            }
        }
        Some(Uncertainty::Scenarios { matrices, .. }) => {
            for matrix in matrices {
                matrix.traffic.push(value);
            }
        }
        Some(set) => return Err(refusal(set, "a further demand has no place")),
    }
    instance.demands.add(&instance.network, demand).map_err(|error| Flaw::new(None, error))?;
    Ok(note)
}

/// Multiplies the demands that have the name, the source and the sink that `change` states.
pub fn scale(instance: &mut Instance, change: &Change) -> Result<(), Flaw> {
    let factor = change.number(Column::Factor).unwrap_or(1.0);
    let [from, to] = [Column::From, Column::To].map(|end| node(&instance.network, change, end));
    let (from, to) = (from?, to?);
    let named = change.text(Column::Name).map(|name| demand_named(&instance.demands, name));
    let named = named.transpose().map_err(|error| Flaw::new(Column::Name, error))?;
    let is_chosen = |&id: &DemandId| {
        let demand = &instance.demands[id];
        named.is_none_or(|named| named == id)
            && from.is_none_or(|from| from == demand.from)
            && to.is_none_or(|to| to == demand.to)
    };
    let chosen: Vec<DemandId> = instance.demands.ids().filter(is_chosen).collect();
    if chosen.is_empty() {
        let column = [Column::To, Column::From].into_iter().find(|&end| change.text(end).is_some());
        return Err(Flaw::new(column, "it has no such demands to scale"));
    }
    match &mut instance.uncertainty {
        Some(set) if chosen.len() == instance.demands.len() => {
            *set = set.grown(factor).ok_or_else(|| refusal(set, "traffic grows only with the capacities"))?;
        }
        None | Some(Uncertainty::Nominal | Uncertainty::Box | Uncertainty::Budget { .. }) => {}
        Some(Uncertainty::Hose { bounds, .. }) if bounds.is_empty() => {}
        Some(Uncertainty::Scenarios { matrices, .. }) => {
            for matrix in matrices {
                for &id in &chosen {
                    matrix.traffic[id] *= factor;
                }
            }
        }
        Some(set) => return Err(refusal(set, "a part of the traffic cannot be scaled")),
    }
    let mut demands = instance.demands.as_slice().to_vec();
    for id in chosen {
        let demand = &mut demands[id.index()];
        demand.value *= factor;
        demand.deviation = demand.deviation.map(|deviation| factor * deviation);
    }
    let demands = Demands::from_list(&instance.network, demands);
    instance.demands = demands.map_err(|error| Flaw::new(Column::Factor, error))?;
    Ok(())
}
