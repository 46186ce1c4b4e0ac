//! Delays for links that state none.

use anyhow::{Context, Result, bail, ensure};
use robnet_formats::Instance;
use robnet_graph::Position;

use crate::run::Run;

/// Light covers this many kilometres of fibre in a millisecond.
const KM_PER_MS: f64 = 200.0;

/// Takes the delays from the coordinates if the file has none. A drawing's lengths serve only a stretch.
pub fn give(instance: &mut Instance, absolute: bool, run: &mut Run) -> Result<()> {
    let network = &instance.network;
    let Some(lacking) = network.links().iter().find(|link| link.delay.is_none()) else { return Ok(()) };
    ensure!(
        network.links().iter().all(|link| link.delay.is_none()),
        "link {:?} has no delay, which delay limits need",
        lacking.name
    );
    if let Some((_, link)) = network.links().entries().find(|(id, _)| network.length(*id).is_none()) {
        bail!("delay limits need delays, but link {:?} has neither a delay nor coordinates at both ends", link.name);
    }
    let is_drawn = |node| matches!(network.nodes()[node].position, Some(Position::Plane { .. }));
    let drawn = network.links().iter().any(|link| link.length.is_none() && is_drawn(link.from));
    ensure!(
        !(drawn && absolute),
        "delay limits need delays, and the coordinates are those of a drawing; only --stretch can use them"
    );
    run.assume(if drawn {
        "delays are the links' lengths in the drawing"
    } else if network.links().iter().any(|link| link.length.is_some()) {
        "delays are in milliseconds, from the links' lengths at 200 km/ms"
    } else {
        "delays are in milliseconds, from great-circle distances at 200 km/ms"
    });
    instance.network = network.map_links(|id, mut link| {
        link.delay = network.length(id).map(|length| if drawn { length } else { length / KM_PER_MS });
        link
    })?;
    instance.units.delay = (!drawn).then_some(robnet_formats::TimeUnit::Millisecond);
    Ok(())
}

/// Gives the links delays if some demand has a `max_delay`.
pub fn give_for_limits(instance: &mut Instance, run: &mut Run) -> Result<()> {
    let Some(demand) = instance.demands.iter().find(|demand| demand.max_delay.is_some() && demand.from != demand.to)
    else {
        return Ok(());
    };
    let needing = format!("the max_delay of demand {:?}", demand.name);
    give(instance, true, run).context(needing)
}
