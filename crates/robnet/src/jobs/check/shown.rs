//! Breaches in words, and as a table.

use robnet_formats::Units;
use robnet_report::text::{counted, heading, number, percent, plain, rate};
use robnet_report::{Cell, Table};

use super::breach::{Breach, Kind, Load};

/// A line names so many of the demands that are cut off.
const NAMED_DEMANDS: usize = 3;

/// The verdict. With a baseline, so many of its breaches are `mended`.
pub fn sentence(is_verified: bool, breaches: &[Breach], mended: Option<usize>) -> String {
    let known = breaches.iter().filter(|breach| breach.known).count();
    let count = |count: usize, kind: &str| format!("{count}{kind} {}", if count == 1 { "breach" } else { "breaches" });
    let verdict = match (breaches.len() - known, mended) {
        _ if !is_verified => return "FAILED: the network could not be checked.".into(),
        (0, _) if known == 0 => "Every limit holds".into(),
        (0, _) => "Nothing new is broken".into(),
        (new, None) => format!("BROKEN: {}", count(new, "")),
        (new, Some(_)) => format!("BROKEN: {}", count(new, " new")),
    };
    match mended {
        Some(mended) => {
            format!("{verdict}; the baseline accepts {}, and has {mended} that are gone.", count(known, ""))
        }
        None => verdict + ".",
    }
}

/// One line for each.
pub fn lines(breaches: &[Breach], units: Units) -> String {
    let line = |breach: &Breach| {
        format!("{}  {}\n", if breach.known { "known " } else { "BROKEN" }, plain(&in_words(breach, units)))
    };
    if breaches.is_empty() { String::new() } else { format!("\n{}", String::from_iter(breaches.iter().map(line))) }
}

/// The row of the limits that it breaks, or what stands in its place.
pub fn rule(breach: &Breach) -> &str {
    match &breach.kind {
        Kind::Load(load) => &load.limit,
        Kind::Delay { .. } => "max_delay",
        Kind::CutOff { .. } => "a route for each demand",
    }
}

/// What breaks it. That stays the same from day to day.
pub fn subject(breach: &Breach) -> String {
    match &breach.kind {
        Kind::Load(load) => format!("link {} ({} -> {})", load.link, load.from, load.to),
        Kind::Delay { demand, .. } => format!("demand {demand}"),
        Kind::CutOff { .. } => {
            breach.failure.as_ref().map_or("the drain".into(), |name| format!("the failure of {name}"))
        }
    }
}

pub fn in_words(breach: &Breach, units: Units) -> String {
    let when = match (&breach.failure, breach.normally) {
        (Some(failure), true) => format!("after the failure of {failure}, and too much even without one"),
        (Some(failure), false) => format!("after the failure of {failure}"),
        (None, _) => "while nothing has failed".into(),
    };
    let time = |delay: f64| units.delay.map_or_else(|| number(delay), |unit| format!("{} {unit}", number(delay)));
    let finding = match &breach.kind {
        Kind::Load(load) => {
            let [carried, capacity] = [load.load, load.capacity].map(|amount| rate(amount, units.rate));
            let full = load.utilization.map_or_else(String::new, |share| format!(", {},", percent(share)));
            format!("carries {carried} of {capacity}{full} {when}; {}", traffic(load, units))
        }
        Kind::Delay { delay: Some(delay), max_delay, .. } => {
            format!("takes {} of {} {when}", time(*delay), time(*max_delay))
        }
        Kind::Delay { max_delay, .. } => format!("takes more than {} {when}", time(*max_delay)),
        Kind::CutOff { demands, volume } => {
            format!(
                "cuts off {}, of {}: {}",
                counted(demands.len(), "demand"),
                rate(*volume, units.rate),
                first(demands)
            )
        }
    };
    let year = match breach.year {
        Some(0) => "today: ".into(),
        year => year.map_or_else(String::new, |year| format!("year {year}: ")),
    };
    format!("{year}{}: {} {finding}", rule(breach), subject(breach))
}

fn first(demands: &[String]) -> String {
    let more = (demands.len() > NAMED_DEMANDS).then_some("...");
    Vec::from_iter(demands.iter().take(NAMED_DEMANDS).map(String::as_str).chain(more)).join(", ")
}

fn traffic(load: &Load, units: Units) -> String {
    let named = load.traffic.iter().map(|share| format!("{} {}", share.demand, rate(share.on_link, units.rate)));
    let more = (load.demands > load.traffic.len()).then(|| format!("{} more", load.demands - load.traffic.len()));
    Vec::from_iter(named.chain(more)).join(", ")
}

pub fn table(breaches: &[Breach], units: Units) -> Table {
    let [load, capacity] = ["load", "capacity"].map(|name| heading(name, units.rate));
    let delay = heading("delay", units.delay);
    let headings =
        ["status", "year", "limit", "of", "full %", &load, &capacity, &delay, "failure", "states", "traffic"];
    let mut table = Table::new("Breaches", headings);
    for breach in breaches {
        let (amounts, traffic) = match &breach.kind {
            Kind::Load(load) => ([load.utilization, Some(load.load), Some(load.capacity), None], traffic(load, units)),
            Kind::Delay { demand, delay, .. } => ([None, None, None, *delay], demand.clone()),
            Kind::CutOff { demands, volume } => ([None, Some(*volume), None, None], first(demands)),
        };
        let status = if breach.known { "known" } else { "broken" };
        let named = [status.into(), breach.year.into(), rule(breach).into(), subject(breach).into()];
        let why = [breach.failure.as_deref().into(), breach.states.into(), traffic.into()];
        table.push(named.into_iter().chain(amounts.map(Cell::from)).chain(why));
    }
    table
}
