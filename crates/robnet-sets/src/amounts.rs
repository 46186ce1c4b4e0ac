//! Numbers that must be finite and not negative.

use robnet_graph::Demands;
use robnet_model::Traffic;

use crate::DesignError;

pub(crate) fn amount(value: f64, place: impl Fn() -> String) -> Result<f64, DesignError> {
    if value.is_finite() && value >= 0.0 { Ok(value) } else { Err(DesignError::Number { place: place(), value }) }
}

/// Refuses `traffic`, which is called `place`, unless it has one valid volume per demand.
pub fn check_traffic(demands: &Demands, place: &str, traffic: &Traffic) -> Result<(), DesignError> {
    if traffic.len() != demands.len() {
        return Err(DesignError::Mismatch { place: place.into(), reason: "it needs one volume per demand" });
    }
    for (demand, &volume) in demands.iter().zip(traffic) {
        amount(volume, || format!("demand {:?} of {place}", demand.name))?;
    }
    Ok(())
}
