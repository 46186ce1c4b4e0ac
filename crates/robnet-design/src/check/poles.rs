//! The check that the poles of a multipolar routing reach the whole set.

use rayon::prelude::*;
use robnet_lp::{Model, sum};

use super::adversary::{mix, solve};
use super::{Adversary, Fault, corners};
use crate::{DesignError, MultipolarRouting, Problem, Traffic};

/// It is enough that the poles' hull holds an envelope of the set, or that every maximal corner of the
/// set lies below a mix of the poles that is in the set.
pub(super) fn fault(problem: &Problem, routing: &MultipolarRouting) -> Result<Option<Fault>, DesignError> {
    let is_matrix =
        |traffic: &Traffic| traffic.len() == problem.demands().len() && traffic.iter().all(|volume| volume.is_finite());
    if routing.poles.is_empty() || !routing.poles.iter().all(|pole| is_matrix(&pole.traffic)) {
        return Ok(Some(Fault::Shape { what: "finite volume per demand in each of at least one pole" }));
    }
    let adversary = Adversary::new(problem).mixing(&routing.poles);
    let mut missed = None;
    for whole in [true, false].into_iter().filter(|&whole| !whole || !routing.envelope.is_empty()) {
        let corners = match corners::of(problem, &routing.envelope, whole)? {
            Ok(corners) => corners,
            Err(fault) => return Ok(Some(fault)),
        };
        let is_reached = |corner: &Traffic| {
            let (mut model, played) = if whole {
                let mut model = Model::new();
                let played = corner.ids().map(|id| (id, model.variable("", ..))).collect();
                mix(&mut model, &routing.poles, &played);
                (model, played)
            } else {
                adversary.model()
            };
            let mut misses = Vec::new();
            for (id, &volume) in corner.entries() {
                let size = routing.poles.iter().fold(volume, |size, pole| size.max(pole.traffic[id].abs()));
                let [over, under] = [(); 2].map(|()| model.variable("", 0.0..));
                model.row("", (played[&id] + size * under).equals(volume + size * over));
                misses.extend([under].into_iter().chain(whole.then_some(over)));
            }
            model.minimize(sum(misses));
            Ok(solve(&model)?.is_some_and(|nearest| nearest.objective() <= 0.1 * super::TOLERANCE))
        };
        let reached = corners.par_iter().map(is_reached).collect::<Result<Vec<bool>, DesignError>>()?;
        let Some(position) = reached.iter().position(|reached| !reached) else { return Ok(None) };
        missed = Some(corners[position].clone());
    }
    Ok(missed.map(|corner| Fault::Cover { reason: format!("its poles do not reach the matrix {corner:?}") }))
}
