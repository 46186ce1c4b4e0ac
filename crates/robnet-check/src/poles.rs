//! The check that the poles of a multipolar routing reach the whole set.

use rayon::prelude::*;
use robnet_lp::Model;

use crate::choices::{Played, mix};
use crate::error::CheckError;
use crate::lp::solve;
use crate::{Adversary, Fault, Load, corners};
use robnet_model::{MultipolarRouting, Statement, Traffic};

/// It is enough that the poles' hull holds an envelope of the set, or that every maximal corner of the
/// set lies below a mix of the poles that is in the set. Each demand may be missed by a tenth of the tolerance.
pub(crate) fn fault(problem: &Statement, routing: &MultipolarRouting) -> Result<Option<Fault>, CheckError> {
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
        let peaks = corners::peaks(&corners, problem.demands().len());
        let is_reached = |corner: &Traffic| {
            let (mut model, played) = if whole {
                let mut model = Model::new();
                let volumes: Vec<_> = corner.iter().map(|_| model.variable("", ..)).collect();
                for (&volume, &peak) in volumes.iter().zip(&peaks) {
                    model.set_unit(volume, peak);
                }
                let played: Played = corner.ids().zip(volumes.into_iter().map(Into::into)).collect();
                mix(&mut model, &routing.poles, &played);
                (model, played)
            } else {
                adversary.model()
            };
            let miss = model.variable("", 0.0..);
            model.set_unit(miss, 1.0);
            for (id, &volume) in corner.entries() {
                // A demand that is zero in every corner has no size of its own.
                let of_poles = || routing.poles.iter().fold(0.0, |size, pole| pole.traffic[id].abs().max(size));
                let size = if peaks[id] > 0.0 { peaks[id] } else { of_poles() };
                model.row("", (size * miss + &played[&id]).ge(volume));
                if whole {
                    model.row("", played[&id].clone().le(volume + size * miss));
                }
            }
            model.minimize(miss);
            Ok(solve(&model)?.is_some_and(|nearest| nearest.objective() <= 0.1 * crate::TOLERANCE))
        };
        let reached = corners.par_iter().map(is_reached).collect::<Result<Vec<bool>, CheckError>>()?;
        let Some(position) = reached.iter().position(|reached| !reached) else {
            return if whole { lost_traffic(&adversary) } else { Ok(None) };
        };
        missed = Some(corners[position].clone());
    }
    Ok(missed.map(|corner| Fault::Cover { reason: format!("its poles do not reach the matrix {corner:?}") }))
}

/// A hull that misses the envelope by a trace can miss most of a set that is flat, or tiny beside the envelope.
/// So the mixes within the set must also reach each demand's peak, and the greatest sum of shares of those peaks.
fn lost_traffic(mixes: &Adversary) -> Result<Option<Fault>, CheckError> {
    let set = Adversary::new(mixes.problem);
    let mut loads: Vec<Load> = mixes.problem.demands().ids().map(Load::volume).collect();
    let mut peaks = loads.par_iter().map(|load| set.greatest(load)).collect::<Result<Vec<f64>, _>>()?;
    let busy = loads.iter().zip(&peaks).filter(|(_, peak)| **peak > 0.0);
    let shares = Load::sum(busy.map(|(load, peak)| (peak.recip(), load)));
    peaks.push(set.greatest(&shares)?);
    loads.push(shares);
    let reached = loads.par_iter().map(|load| mixes.greatest(load)).collect::<Result<Vec<f64>, _>>()?;
    let is_lost = reached.iter().zip(peaks).any(|(reached, peak)| reached * (1.0 + crate::TOLERANCE) < peak);
    Ok(is_lost.then(|| Fault::Cover { reason: "the mixes of its poles miss a part of the set".into() }))
}
