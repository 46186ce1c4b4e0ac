//! The likely answer beside the guaranteed one.

use robnet_design::{Outlook, Problem};
use robnet_formats::RateUnit;
use robnet_report::text::{percent, rate};

use super::table::Table;

const IF_TRUE: &str = "if the estimate is the true matrix";

/// Adds how full the fullest link is under the estimate.
pub fn fullest(facts: &mut Table, problem: &Problem, outlook: &Outlook) {
    facts.fact("likely", format_args!("{} {IF_TRUE}", percent(problem.value_of(&outlook.likely))));
}

/// Adds the objective that the estimate alone would have, as `likely` shows it.
pub fn objective(facts: &mut Table, likely: &str) {
    facts.fact("likely", format_args!("{likely} {IF_TRUE}"));
}

/// The demands whose measurement would narrow the guarantee most.
pub fn advice(problem: &Problem, outlook: Option<&Outlook>, unit: Option<RateUnit>) -> String {
    let Some(outlook) = outlook.filter(|outlook| !outlook.worth_measuring.is_empty()) else { return String::new() };
    let mut table = Table::new("<>>");
    table.row(["worth measuring", "likely", "at worst"]);
    for &(id, at_worst) in &outlook.worth_measuring {
        let demand = &problem.demands()[id];
        table.row([demand.name.clone(), rate(demand.value, unit), rate(at_worst, unit)]);
    }
    format!("\n{table}")
}
