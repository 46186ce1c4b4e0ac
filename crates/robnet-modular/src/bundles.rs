//! Modules that join bundles, which must carry the intact network's loads without their largest member.
//!
//! For a fixed routing each link is a problem of its own. Suppose that no member is larger than some size. Then what is
//! lost is known, and the cheapest modules up to that size are a knapsack. The best over all sizes is the optimum.

use robnet_columns::Loads;
use robnet_design::{Bound, DesignError, Outcome, Plan, Problem, Purchase, Routing, Stop, Supply, Worst, simulate};
use robnet_graph::{Link, LinkId};

use crate::catalogue::ROUNDING;
use crate::error::{ModularError, Shortage};
use crate::knapsack;

/// The modules for one link, what they cost, and what no others can beat.
#[derive(Default)]
struct Upgrade {
    bought: Vec<Purchase>,
    cost: f64,
    bound: f64,
}

/// The cheapest modules with which `routing` serves `problem`, whose bundles may lose a member.
///
/// The bound holds for that routing. It must be the same for every matrix, and have an answer to every state.
pub fn round_up_bundles(problem: &Problem, routing: Routing) -> Result<Outcome, ModularError> {
    let loads = loads_to_buy_for(problem, &routing)?;
    round_up_loads(problem, loads.overall, &loads.intact, routing)
}

/// What `routing` needs while bundles keep their members, and what they must carry without one.
pub fn loads_to_buy_for(problem: &Problem, routing: &Routing) -> Result<Worst, DesignError> {
    let needs = |problem: Problem| simulate(&problem, routing, &Stop::never()).map(|simulation| simulation.needs);
    Ok(Worst::new(needs(problem.before_thinning())?, needs(problem.without_thinning())?))
}

/// The same where the loads of `routing` are known: the greatest `needs` in any state, and those of the `intact` network.
pub fn round_up_loads(
    problem: &Problem,
    mut needs: Loads,
    intact: &Loads,
    routing: Routing,
) -> Result<Outcome, ModularError> {
    let (network, supply) = (problem.network(), problem.supply());
    let thinned = problem.failures().thinned_bundles(network).concat();
    let mut all = Upgrade::default();
    for (id, link) in network.links().entries() {
        let resources = || network.arcs_of(id).iter().map(|&arc| network.arcs()[arc].resource);
        let most = |loads: &Loads| resources().map(|resource| loads[resource]).fold(0.0, f64::max);
        let (need, without_member) = (most(&needs), if thinned.contains(&id) { most(intact) } else { 0.0 });
        let own = cheapest(id, link, supply, need, without_member)?;
        if without_member > 0.0 {
            let largest = own.bought.iter().map(|bought| bought.capacity).fold(largest_installed(link), f64::max);
            let total =
                link.installed() + own.bought.iter().map(|bought| bought.capacity * bought.count as f64).sum::<f64>();
            for resource in resources() {
                needs[resource] = needs[resource].max(intact[resource] * total / (total - largest));
            }
        }
        all.bought.extend(own.bought);
        all.cost += own.cost;
        all.bound += own.bound;
    }
    let mut plan = Plan::new(needs, routing, all.cost);
    plan.modules = all.bought;
    Ok(Outcome::proven(plan, Bound::searched(all.bound)))
}

/// The price of the cheapest modules with which `link` carries `need`, and the most that it then carries.
///
/// `None` if it has too little, and offers none.
pub fn price_of_link(link: &Link, supply: Supply, need: f64) -> Option<[f64; 2]> {
    let Upgrade { bought, cost, .. } = cheapest(LinkId::new(0), link, supply, need, 0.0).ok()?;
    let capacity = bought.iter().fold(link.installed(), |sum, bought| sum + bought.capacity * bought.count as f64);
    Some([cost, (supply.max_utilization * capacity).max(need)])
}

pub(crate) fn largest_installed(link: &Link) -> f64 {
    link.member_share() * link.installed()
}

/// The upgrade with which `link` carries `need`, and `without_member` once it has lost its largest member.
fn cheapest(id: LinkId, link: &Link, supply: Supply, need: f64, without_member: f64) -> Result<Upgrade, Shortage> {
    let lack = |largest: f64| {
        let capacity = |load: f64| load / (1.0 + ROUNDING) / supply.max_utilization;
        let lost = if without_member > 0.0 { largest.max(largest_installed(link)) } else { 0.0 };
        capacity(need).max(capacity(without_member) + lost) - link.installed()
    };
    if lack(0.0) <= 0.0 {
        return Ok(Upgrade::default());
    }
    let mut modules: Vec<[f64; 2]> = link.modules.iter().map(|module| [module.capacity, module.cost]).collect();
    modules.sort_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])).then(b[0].total_cmp(&a[0])));
    let up_to = |&[largest, _]: &[f64; 2]| {
        let allowed: Vec<[f64; 2]> = modules.iter().copied().filter(|module| module[0] <= largest).collect();
        let (packed, opening) = (knapsack::cheapest(&allowed, lack(largest)), supply.setup_cost(link));
        let counts = allowed.iter().zip(&packed.counts).filter(|entry| *entry.1 > 0.0);
        let bought =
            counts.map(|(&[capacity, cost], &count)| Purchase::new(id, capacity, cost, count as u64)).collect();
        Upgrade { bought, cost: packed.cost + opening, bound: packed.bound + opening }
    };
    let upgrades: Vec<Upgrade> = modules.iter().map(up_to).collect();
    let bound = upgrades.iter().map(|upgrade| upgrade.bound).fold(f64::INFINITY, f64::min);
    match upgrades.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost)) {
        Some(best) => Ok(Upgrade { bound, ..best }),
        None => {
            let state = (without_member > 0.0).then(|| format!("a member of {}", link.name));
            Err(Shortage { links: vec![link.name.clone()], state, lack: lack(0.0) })
        }
    }
}
