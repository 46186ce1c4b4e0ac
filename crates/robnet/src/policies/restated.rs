//! A static routing as a routing of a more flexible policy, of which it is a special case.

use robnet_design::{
    AffineRouting, Commodity, Leg, MultiStaticRouting, MultipolarRouting, Problem, Region, Routing, Rule, Scenario,
    StaticRouting, Waypoint,
};
use robnet_graph::DemandId;

/// `fixed`, in the kind of `like` and with its commodities and poles, so that a bound for `like` holds for it too.
///
/// `None` if that kind cannot split demands as `fixed` does.
pub fn restated(problem: &Problem, fixed: &Routing, like: &Routing) -> Option<Routing> {
    let fixed = match fixed {
        Routing::Static(routing) => routing,
        Routing::Rerouted(routing) if routing.detours.is_empty() => &routing.intact,
        _ => return None,
    };
    match like {
        Routing::Static(like) if !like.single_path => Some(Routing::Static(fixed.clone())),
        Routing::MultiStatic(_) => {
            Some(Routing::MultiStatic(MultiStaticRouting::new(vec![(Region::default(), fixed.clone())], Vec::new())))
        }
        Routing::Affine(like) => {
            let rule = |demand, share| Rule::new(0.0, vec![(demand, share)]);
            Some(Routing::Affine(flows(problem, fixed, like, rule)))
        }
        Routing::Multipolar(like) => {
            let rule = |demand: DemandId, share: f64| {
                let mut rule = Rule::default();
                rule.poles = like.poles.iter().map(|pole: &Scenario| share * pole.traffic[demand]).collect();
                rule
            };
            let flows = flows(problem, fixed, &like.flows, rule);
            Some(Routing::Multipolar(MultipolarRouting::new(like.poles.clone(), like.envelope.clone(), flows)))
        }
        _ => None,
    }
}

/// One leg per path, which carries the `rule` for its demand and share.
fn flows(
    problem: &Problem,
    fixed: &StaticRouting,
    like: &AffineRouting,
    rule: impl Fn(DemandId, f64) -> Rule,
) -> AffineRouting {
    let commodity = |like: &Commodity| {
        let mut legs = Vec::new();
        for &id in &like.demands {
            let demand = &problem.demands()[id];
            let [from, to] = [demand.from, demand.to].map(|node| Waypoint::new(node, 0));
            for (path, share) in fixed.shares[id].iter().filter(|(path, _)| !path.arcs().is_empty()) {
                legs.push(Leg::new(from, to, path.arcs().to_vec(), rule(id, *share)));
            }
        }
        Commodity::new(like.demands.clone(), legs, true)
    };
    AffineRouting::new(like.variant, like.commodities.iter().map(commodity).collect())
}
