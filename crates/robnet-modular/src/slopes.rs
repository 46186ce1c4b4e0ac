//! Early plans by slope scaling, for networks whose modules are large beside the traffic.
//!
//! There the relaxation buys a sliver of every link, and rounding it takes long. So each link gets a *slope*: the price
//! of the modules that its load needs, per unit of that load. Routing at the slopes moves traffic from the emptiest links
//! to the fullest, which makes those cheaper still. Every routing on the way is rounded up and offered as a plan.

use robnet_columns::{Designer, Effort, Loads, Market, Offer};
use robnet_design::DesignError;
use robnet_graph::{IdVec, LinkId};

use crate::record::Record;
use crate::shop::Shop;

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
    let (shop, settings) = (record.shop, record.settings.clone().with_stop(record.settings.stop.share(TIME_SHARE)));
    let mut market = shop.market();
    let mut needs = designer.round(&market, Effort::Steps(0), &settings)?.needs;
    let mut slopes: IdVec<LinkId, Option<f64>> = shop.stalls.ids().map(|_| None).collect();
    let (mut least, mut idle) = (f64::INFINITY, 0);
    for _ in (0..MOST_SLOPES).take_while(|_| !settings.stop.is_due()) {
        for (link, known) in shop.stalls.ids().zip(slopes.iter_mut()) {
            *known = slope(shop, link, &needs, *known);
        }
        reprice(shop, &slopes, &mut market);
        for _ in (0..ROUNDS).take_while(|_| !settings.stop.is_due()) {
            needs = designer.round(&market, Effort::Steps(STEPS), &settings)?.needs;
        }
        let others = designer.sweep(&market, &needs, &settings)?;
        needs.iter_mut().zip(others).for_each(|(need, other)| *need = need.max(other));
        let price = record.offer(needs.clone(), designer).map_or(f64::INFINITY, |counts| shop.price(&counts));
        (least, idle) = if price < least { (price, 0) } else { (least, idle + 1) };
        if idle >= MOST_IDLE {
            break;
        }
    }
    Ok(())
}

/// The slope of `link`, if it has modules. One that needs none keeps the `known` one.
fn slope(shop: &Shop, link: LinkId, needs: &Loads, known: Option<f64>) -> Option<f64> {
    let stall = &shop.stalls[link];
    let smallest = stall.items.clone().map(|item| shop.items[item].gives).reduce(f64::min)?;
    let lack = stall.resources.iter().map(|&id| needs[id] - stall.free).fold(0.0, f64::max);
    if lack == 0.0 && known.is_some() {
        return known;
    }
    let lack = lack.max(LEAST_FILL * smallest);
    Some(shop.pack(link, stall.free + lack)?.cost / lack)
}

/// Makes `market` sell any amount on each link at its slope.
fn reprice(shop: &Shop, slopes: &IdVec<LinkId, Option<f64>>, market: &mut Market) {
    market.offers.clear();
    for (stall, slope) in shop.stalls.iter().zip(slopes).filter_map(|(stall, slope)| Some((stall, (*slope)?))) {
        stall.resources.iter().for_each(|&id| market.prices[id] = slope / stall.resources.len() as f64);
        market.offers.push(Offer::new(slope, stall.resources.iter().map(|&id| (id, 1.0)).collect()));
    }
}
