//! Checking a schedule: its lists, what it states of them, and its bound.

use anyhow::Result;
use robnet_design::{Timetable, check_timetable, proven_peak};
use robnet_formats::ScheduleAnswer;

use super::findings::Findings;
use crate::summary::describe;

/// Two loads agree if they differ by less than this share of the greater. A set's LP is solved no better.
const TOLERANCE: f64 = 1e-6;

/// All that a saved schedule claims.
pub fn findings(answer: &ScheduleAnswer) -> Result<Findings> {
    let ScheduleAnswer { calendar, unchanged, .. } = answer;
    let mut findings = of_timetable(answer)?;
    match check_timetable(calendar, &vec![calendar.today.clone(); calendar.slots.len()])? {
        Ok(today) => {
            for ((slot, &stated), found) in calendar.slots.iter().zip(unchanged).zip(today.peaks(&calendar.network)) {
                if !agree(stated, found) {
                    let name = &slot.name;
                    findings.faults.push(format!(
                        "slot {name:?}: the plan states the peak {stated} without changes, but it is {found}"
                    ));
                }
            }
        }
        Err(faults) if findings.faults.is_empty() => {
            findings.faults.extend(faults.iter().map(|fault| format!("today's lists: {fault}")))
        }
        Err(_) => {}
    }
    Ok(findings)
}

/// The timetable and the bound of a schedule.
pub fn of_timetable(answer: &ScheduleAnswer) -> Result<Findings> {
    let ScheduleAnswer { calendar, timetable, certificate, .. } = answer;
    let mut findings = Findings::default();
    match check_timetable(calendar, &timetable.waypoints)? {
        Ok(found) => {
            findings.objective = Some(found.peak);
            findings.faults = misstated(answer, &found);
        }
        Err(faults) => findings.faults.extend(faults.iter().map(ToString::to_string)),
    }
    match certificate.as_ref().map(|certificate| proven_peak(calendar, certificate)).transpose()? {
        Some(Ok(proven)) => findings.proven = Some(proven),
        Some(Err(fault)) => findings.faults.push(fault.to_string()),
        // No utilisation is negative, and nothing else bounds a schedule.
        None => findings.proven = Some(0.0),
    }
    Ok(findings)
}

fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= TOLERANCE * a.max(b)
}

/// Where the plan's timetable differs from the one that the checker has `found` for its lists.
fn misstated(ScheduleAnswer { calendar, timetable: stated, .. }: &ScheduleAnswer, found: &Timetable) -> Vec<String> {
    let mut faults = Vec::new();
    if !agree(stated.peak, found.peak) {
        faults.push(format!("the plan states the peak {}, but its lists give {}", stated.peak, found.peak));
    }
    for (position, slot) in calendar.slots.iter().enumerate() {
        let mut fault = |text: String| faults.push(format!("slot {:?}: {text}", slot.name));
        let [own, other] = [stated, found].map(|timetable| timetable.changes[position]);
        if own != other {
            fault(format!("the plan states {own} changes, but its lists make {other}"));
        }
        if stated.cut_off[position] != found.cut_off[position] {
            fault("the demands that are cut off are not those that the plan states".into());
        }
        let [own, other] = [stated, found].map(|timetable| &timetable.loads[position]);
        if let Some(id) = own.ids().find(|&id| !agree(own[id], other[id])) {
            let [link, direction] = describe::resource(&calendar.network, id);
            fault(format!(
                "the plan states the load {} on link {link:?}, {direction}, but it is {}",
                own[id], other[id]
            ));
        }
    }
    faults
}
