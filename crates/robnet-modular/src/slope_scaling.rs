//! Early plans by slope scaling, for networks whose modules are large beside the traffic.
//!
//! There the relaxation buys a sliver of every link, and rounding it takes long. So each link gets a *slope*: the price
//! of the modules that its load needs, per unit of that load. Routing at the slopes moves traffic from the emptiest links
//! to the fullest, which makes those cheaper still. Every routing on the way is rounded up and offered as a plan.

use robnet_columns::{CapacityVariable, Designer, Effort, Loads, SupplyModel};
use robnet_design::DesignError;
use robnet_graph::{IdVec, LinkId};

use crate::catalogue::Catalogue;
use crate::record::Record;

/// It takes at most this share of the time, and so many slopes. It ends once so many in a row have not lowered the price.
const TIME_SHARE: f64 = 0.15;
const MOST_SLOPES: usize = 40;
const MOST_IDLE: usize = 3;

/// Each set of slopes gets so many rounds, of so many steps: the first finds the routes, and the others move onto them.
const ROUNDS: usize = 3;
const STEPS: usize = 40;

/// A link that carries next to nothing is priced as if it filled this share of its first module.
const LEAST_FILL: f64 = 0.02;

pub(crate) fn offer_plans(record: &Record, designer: &mut dyn Designer) -> Result<(), DesignError> {
    let (catalogue, settings) =
        (record.catalogue, record.settings.clone().with_stop(record.settings.stop.share(TIME_SHARE)));
    let mut supply = catalogue.supply();
    let mut needs = record.round(designer, &supply, Effort::Steps(0), &settings)?.needs;
    let mut slopes: IdVec<LinkId, Option<f64>> = catalogue.links.ids().map(|_| None).collect();
    let (mut least, mut idle) = (f64::INFINITY, 0);
    for _ in (0..MOST_SLOPES).take_while(|_| !settings.stop.is_due()) {
        for (link, known) in catalogue.links.ids().zip(slopes.iter_mut()) {
            *known = slope(catalogue, link, &needs, *known);
        }
        reprice(catalogue, &slopes, &mut supply);
        for _ in (0..ROUNDS).take_while(|_| !settings.stop.is_due()) {
            needs = record.round(designer, &supply, Effort::Steps(STEPS), &settings)?.needs;
        }
        needs = record.all_needs(designer, &supply, [&needs, &needs], &settings)?;
        let price =
            record.offer(needs.clone(), || designer.routing()).map_or(f64::INFINITY, |counts| catalogue.price(&counts));
        idle = if price < least { 0 } else { idle + 1 };
        least = least.min(price);
        if idle >= MOST_IDLE {
            break;
        }
    }
    Ok(())
}

/// The slope of `link`, if it has modules. One that needs none keeps the `known` one.
fn slope(catalogue: &Catalogue, link: LinkId, needs: &Loads, known: Option<f64>) -> Option<f64> {
    let link_supply = &catalogue.links[link];
    let smallest =
        link_supply.variables.clone().map(|variable| catalogue.variables[variable].gives).reduce(f64::min)?;
    let lack = link_supply.resources.iter().map(|&id| needs[id] - link_supply.free).fold(0.0, f64::max);
    if lack == 0.0 && known.is_some() {
        return known;
    }
    let lack = lack.max(LEAST_FILL * smallest);
    Some(catalogue.pack(link, link_supply.free + lack)?.cost / lack)
}

/// Makes `supply` sell any amount on each link at its slope.
fn reprice(catalogue: &Catalogue, slopes: &IdVec<LinkId, Option<f64>>, supply: &mut SupplyModel) {
    supply.offers.clear();
    for (link_supply, slope) in
        catalogue.links.iter().zip(slopes).filter_map(|(link_supply, slope)| Some((link_supply, (*slope)?)))
    {
        for &id in link_supply.resources.iter() {
            supply.prices[id] = slope / link_supply.resources.len() as f64;
        }
        supply.offers.push(CapacityVariable::new(slope, link_supply.resources.iter().map(|&id| (id, 1.0)).collect()));
    }
}
