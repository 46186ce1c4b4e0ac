//! The weights that a plan changes, and the links that it builds.

use robnet_design::Saving;
use robnet_formats::{Answer, DesignAnswer, PlanFile};

use crate::text::number;
use crate::{Cell, Table};

impl Table {
    /// Each new weight and each new link of `plan` and its earlier years, with what its span saves. `None` if there is none.
    pub fn upgrade_of(plan: &PlanFile) -> Option<Self> {
        let mut table = Self::new("Changes", ["year", "change", "link", "weight", "new weight", "saves"]);
        for (year, file) in (1usize..).zip(plan.earlier.iter().chain([plan])) {
            let Answer::Design(answer @ DesignAnswer { upgrade: Some(upgrade), .. }) = &file.answer else { continue };
            let links = file.instance.network.links();
            // The rows follow the plan itself. Its savings, which are not checked, only order and explain them.
            let built =
                links.ids().filter(|&id| answer.supply.is_candidate(&links[id]) && !upgrade.unbuilt.contains(&id));
            let changes =
                built.map(|id| (id, None)).chain(upgrade.weights.iter().map(|&(id, weight)| (id, Some(weight))));
            let rank = |&(id, weight): &(_, Option<f64>)| {
                upgrade
                    .savings
                    .iter()
                    .position(|saving| saving.is_built == weight.is_none() && saving.links.contains(&id))
            };
            let mut changes = Vec::from_iter(changes);
            changes.sort_by_key(rank);
            for change @ (id, weight) in changes {
                let saves = match rank(&change).map(|position| &upgrade.savings[position]) {
                    Some(Saving { links, .. }) if links[0] != id => "with the above".into(),
                    Some(Saving { amount: None, .. }) => "it is needed".into(),
                    saving => Cell::from(saving.and_then(|saving| saving.amount)),
                };
                let today = match links[id].weights() {
                    [Some(there), Some(back)] if there != back => {
                        format!("{} and {}", number(there), number(back)).into()
                    }
                    [there, _] => Cell::from(there),
                };
                let named = [if weight.is_some() { "reweigh" } else { "build" }, &links[id].name].map(Cell::from);
                let year = Cell::from((!plan.earlier.is_empty()).then_some(year));
                table.push([year].into_iter().chain(named).chain([today, weight.into(), saves]));
            }
        }
        Some(table.trimmed()).filter(|table| table.shown().next().is_some())
    }
}
