//! What a planner reads after `robnet schedule`.

use robnet_formats::{PlanFile, ScheduleAnswer};
use robnet_report::text::{bound, counted, number, percent};

use super::describe;
use super::table::Table;

/// So many of the highest utilisations are shown, and so many slots.
const HIGHEST: usize = 5;
const LISTED_SLOTS: usize = 50;

pub fn of(file: &PlanFile, answer: &ScheduleAnswer) -> String {
    let ScheduleAnswer { calendar, timetable, unchanged, .. } = answer;
    let mut facts = describe::question(file);
    describe::status(&mut facts, file);
    let without = unchanged.iter().copied().fold(0.0, f64::max);
    facts.fact("peak", format_args!("{}, and {} without changes", number(timetable.peak), number(without)));
    if let Some(bound) = bound(file) {
        facts.fact("bound", format_args!("{bound}; it and the status speak only of the peak"));
    }
    let mut highest: Vec<f64> = timetable.utilizations(&calendar.network).into_iter().flatten().collect();
    highest.sort_by(|a, b| b.total_cmp(a));
    facts.fact("highest", Vec::from_iter(highest.into_iter().take(HIGHEST).map(percent)).join(", "));
    let changes = counted(timetable.changes.iter().sum(), "segment");
    facts.fact("changes", format_args!("{changes} over {}", counted(calendar.slots.len(), "slot")));

    let slots = robnet_report::Table::slots_of(&file.instance, answer);
    format!("{facts}\n{}", Table::text_of(&slots, LISTED_SLOTS))
}
