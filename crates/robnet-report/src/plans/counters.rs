//! The likely loads beside the guaranteed ones.

use robnet_design::{Outlook, Problem};

use crate::Table;
use crate::scene::demand_cells;
use crate::table::Subject;

/// The demands whose measurement would narrow the guarantee most, unless there are none.
pub(super) fn worth_measuring(problem: &Problem, outlook: &Outlook) -> Option<Table> {
    let mut table = Table::new("Worth measuring", ["demand", "from", "to", "likely", "at worst"]);
    for &(id, at_worst) in &outlook.worth_measuring {
        let demand = &problem.demands()[id];
        let cells = demand_cells(problem.network(), demand).into_iter().chain([demand.value.into(), at_worst.into()]);
        table.push_about(Subject::Demand, id.index(), cells);
    }
    (!outlook.worth_measuring.is_empty()).then_some(table)
}
