//! How often, where and by how much a history of matrices overflows a plan.

use robnet_graph::ResourceId;
use robnet_report::text::{counted, percent, rate};
use serde_json::{Value, json};

use super::sent::Sent;
use crate::summary::describe;
use crate::summary::table::Table;

const LISTED_LINKS: usize = 10;

pub struct Overflows<'a> {
    sent: &'a [Sent<'a>],
    /// The most frequent first.
    links: Vec<Overflow<'a>>,
}

/// One resource's overflows.
struct Overflow<'a> {
    resource: ResourceId,
    count: usize,
    worst: &'a Sent<'a>,
}

impl Overflow<'_> {
    fn load(&self) -> f64 {
        self.worst.routed.loads[self.resource]
    }

    fn limit(&self) -> f64 {
        self.worst.routed.limits[self.resource]
    }
}

impl<'a> Overflows<'a> {
    /// Of at least one matrix.
    pub fn of(sent: &'a [Sent<'a>]) -> Self {
        let mut links = std::collections::BTreeMap::<ResourceId, Overflow>::new();
        for (each, &resource) in sent.iter().flat_map(|each| each.routed.overflowing.iter().map(move |id| (each, id))) {
            let link = links.entry(resource).or_insert(Overflow { resource, count: 0, worst: each });
            link.count += 1;
            if each.routed.loads[resource] > link.load() {
                link.worst = each;
            }
        }
        let mut links: Vec<Overflow> = links.into_values().collect();
        links.sort_by_key(|link| std::cmp::Reverse(link.count));
        Self { sent, links }
    }

    fn count(&self, test: impl Fn(&Sent) -> bool) -> usize {
        self.sent.iter().filter(|sent| test(sent)).count()
    }

    /// The load above the plan, as a share of all load.
    fn excess(&self) -> f64 {
        let over = |sent: &Sent| {
            sent.routed.overflowing.iter().map(|&id| sent.routed.loads[id] - sent.routed.limits[id]).sum::<f64>()
        };
        let all: f64 = self.sent.iter().flat_map(|sent| &sent.routed.loads).sum();
        if all > 0.0 { self.sent.iter().map(over).fold(0.0, |total, part| total + part) / all } else { 0.0 }
    }

    pub fn text(&self) -> String {
        let share = |count: usize| format!("{count} ({})", percent(count as f64 / self.sent.len() as f64));
        let mut facts = Table::of_facts();
        facts.fact("replayed", counted(self.sent.len(), "matrix"));
        facts.fact("covered by the set", share(self.count(|sent| sent.routed.covered)));
        facts.fact("overflow the plan", share(self.count(|sent| !sent.fits())));
        if let cut @ 1.. = self.count(|sent| !sent.routed.cut_off.is_empty()) {
            facts.fact("have demands cut off", share(cut));
        }
        if self.links.is_empty() {
            return facts.to_string();
        }
        facts.fact(
            "load above the plan",
            format_args!("{} of all load, on {}", percent(self.excess()), counted(self.links.len(), "link")),
        );
        let mut table = Table::new("<<>>>><");
        table.row(["overflowing links", "", "matrices", "planned", "worst load", "over", "in"]);
        for link in self.links.iter().take(LISTED_LINKS) {
            let over = if link.limit() > 0.0 { percent(link.load() / link.limit() - 1.0) } else { String::new() };
            let [limit, load] = [link.limit(), link.load()].map(|amount| rate(amount, link.worst.unit));
            let cells = [share(link.count), limit, load, over, link.worst.matrix.name.clone()];
            table.row(describe::resource(link.worst.problem.network(), link.resource).into_iter().chain(cells));
        }
        let more = self.links.len().saturating_sub(LISTED_LINKS);
        format!(
            "{facts}\n{table}{}",
            if more > 0 { format!("and {more} more; --json has them all\n") } else { String::new() }
        )
    }

    pub fn object(&self) -> Value {
        let link = |link: &Overflow| {
            let mut object = describe::resource_object(link.worst.problem.network(), link.resource);
            object["matrices"] = link.count.into();
            object["capacity"] = link.limit().into();
            object["worst_load"] = link.load().into();
            object["worst_matrix"] = link.worst.matrix.name.clone().into();
            object
        };
        json!({
            "matrices": self.sent.len(),
            "covered": self.count(|sent| sent.routed.covered),
            "overflowing": self.count(|sent| !sent.fits()),
            "excess_share": self.excess(),
            "links": self.links.iter().map(link).collect::<Vec<_>>(),
        })
    }
}
