//! Each row's plan. A row has all the freedom of the one before, and starts from its plan.

use anyhow::Result;
use robnet_design::{Outcome, Problem, Routing, Settings, State, Upgrade};
use robnet_formats::PlanFile;
use robnet_graph::LinkId;
use robnet_modular::Shortage;
use robnet_report::text::counted;
use robnet_survive::{Options, Recovery};

use crate::jobs::audit::{self, Audited};
use crate::jobs::upgrading::{self, Found};
use crate::jobs::year::Year;
use crate::policies::start::Start;
use crate::policies::surviving::rerouted_in_modules;
use crate::run::Run;

/// Of the time that is left: the shares of the weights, of the new links, of the waypoints, and of the free routes.
const SHARES: [f64; 4] = [0.22, 0.45, 0.45, 0.9];

pub struct Rows {
    pub year: Year,
    pub steering: robnet_segment::Options,
}

pub struct Row {
    /// What its saved plan is called.
    pub key: &'static str,
    pub name: &'static str,
    pub file: PlanFile,
    /// What it takes to carry it out.
    pub detail: String,
}

/// A row under IGP or segment routing, before its bound is known.
struct Pending {
    names: [&'static str; 2],
    today: Problem,
    found: Result<Found, Shortage>,
}

fn unless_short(found: Result<Found>) -> Result<Result<Found, Shortage>> {
    match found {
        Ok(found) => Ok(Ok(found)),
        Err(error) => error.downcast().map(Err),
    }
}

impl Rows {
    pub fn all(&self, run: &mut Run) -> Result<Vec<Row>> {
        let pending = self.forwarded(run)?;
        let free = self.free(last_plan(&pending), run)?;
        let bound = free.as_ref().and_then(|row| row.file.bound).unwrap_or(0.0);
        let mut rows = Vec::new();
        for Pending { names: [key, name], today, found } in pending {
            let (instance, detail) =
                (self.year.instance.clone(), found.as_ref().map_or_else(|_| String::new(), detail));
            let file = match found {
                Ok(found) => upgrading::into_file(found, (instance, &today), bound, run)?,
                Err(shortage) => audit::short(instance, &today, &shortage),
            };
            rows.push(Row { key, name, file, detail });
        }
        rows.extend(free);
        for row in &mut rows {
            self.year.complete(&mut row.file)?;
        }
        Ok(rows)
    }

    fn settings(&self, row: usize, run: &Run) -> Settings {
        let mut settings = run.quiet_settings();
        settings.memory = Some(self.year.memory);
        settings.stop = settings.stop.share(SHARES[row]);
        settings
    }

    fn forwarded(&self, run: &mut Run) -> Result<Vec<Pending>> {
        let (whole, gap) = (&self.year.problem, self.year.gap);
        let links = whole.network().links();
        let candidates: Vec<LinkId> = links.ids().filter(|&id| whole.supply().is_candidate(&links[id])).collect();
        let mut unchanged = Upgrade::default();
        unchanged.unbuilt.clone_from(&candidates);
        let installed = without(whole, candidates.clone());
        let as_it_is = unless_short(Found::of(&installed, unchanged, gap, &self.settings(0, run)))?;
        let found = as_it_is.map(|found| Found { is_proven: true, ..found });
        let mut rows = vec![Pending { names: ["today", "today's weights"], today: installed.clone(), found }];

        let mut options = robnet_upgrade::Options::new(self.year.max_changes.unwrap_or(0));
        let stages = [(["weights", "changed weights"], &installed), (["links", "new links too"], whole)];
        for (row, (names, today)) in stages.into_iter().enumerate().take(if candidates.is_empty() { 1 } else { 2 }) {
            run.show(names[1]);
            options.settings = self.settings(row, run);
            options.start = last_plan(&rows).map(|found| found.upgrade.clone());
            let found = unless_short(upgrading::search(today, &options, gap, run))?;
            let [before, now] = [last_plan(&rows), found.as_ref().ok()].map(|found| found.and_then(Found::objective));
            if before.zip(now).is_some_and(|(before, now)| now > before * (1.0 + 1e-6)) {
                run.assume(
                    "the new links cost more, since they must keep traffic connected that a failure cuts off today",
                );
            }
            rows.push(Pending { names, today: today.clone(), found });
        }
        if candidates.is_empty() {
            run.assume("there is no row for new links: list candidates with nothing installed, or give --suggest 12");
        }

        run.show("steered demands");
        let Some(last) = last_plan(&rows).cloned() else { return Ok(rows) };
        match upgrading::steered(last, &self.steering, self.settings(2, run)) {
            Ok(found) => {
                rows.push(Pending { names: ["steered", "steered demands too"], today: whole.clone(), found: Ok(found) })
            }
            Err(error) => run.assume(format!("there is no row for steered demands: {error:#}")),
        }
        Ok(rows)
    }

    fn free(&self, last: Option<&Found>, run: &mut Run) -> Result<Option<Row>> {
        let problem = &self.year.problem;
        if !upgrading::has_free_routes(problem) {
            run.assume("there is no row for free routes, and so no bound: the network is too large for them");
            return Ok(None);
        }
        run.show("free routes");
        let start =
            |found: &Found| Some(Start { plan: found.outcome.solved()?.plan.clone(), problem: found.problem.clone() });
        let mut options = Options::new(Recovery::Reroute);
        options.settings = self.settings(3, run).without_notes();
        if !Start::fits(problem) {
            run.assume("free routes know no areas, LANs or tunnels, so their row does not start from the one before");
        }
        let outcome =
            match rerouted_in_modules(problem, &options, last.filter(|_| Start::fits(problem)).and_then(start)) {
                Ok(outcome @ (Outcome::Optimal(_) | Outcome::Feasible(_))) => outcome,
                Ok(_) => return Ok(None),
                Err(error) => {
                    run.assume(format!("there is no row for free routes, and so no bound: {error:#}"));
                    return Ok(None);
                }
            };
        let file = Audited::of(problem, outcome).into_file(self.year.instance.clone(), problem);
        Ok(Some(Row { key: "free", name: "free routes", file, detail: "explicit paths, anew in each failure".into() }))
    }
}

/// `problem` with its `candidates` out of service.
fn without(problem: &Problem, candidates: Vec<LinkId>) -> Problem {
    if candidates.is_empty() {
        return problem.clone();
    }
    let (name, links) = match &problem.failures().drained {
        Some(drained) => (format!("{} and the candidates", drained.name), [&drained.links[..], &candidates].concat()),
        None => ("the candidates".into(), candidates),
    };
    problem.with_drained(State::new(name, problem.network(), links))
}

fn last_plan(rows: &[Pending]) -> Option<&Found> {
    rows.iter().rev().filter_map(|row| row.found.as_ref().ok()).find(|found| found.objective().is_some())
}

fn detail(Found { upgrade, problem, outcome, .. }: &Found) -> String {
    let (network, twins) = (problem.network(), problem.network().twins());
    let is_first = |&link: &LinkId| twins[link].is_none_or(|twin| link < twin);
    let is_built =
        |&link: &LinkId| problem.supply().is_candidate(&network.links()[link]) && !problem.failures().drains(link);
    let steered = match outcome.solved().map(|solved| &solved.plan.routing) {
        Some(Routing::Forwarded(routing)) => routing.steered.len(),
        _ => 0,
    };
    let counts = [
        (upgrade.weights.iter().map(|entry| entry.0).filter(is_first).count(), "changed weight"),
        (network.links().ids().filter(is_first).filter(is_built).count(), "new link"),
        (steered, "steered demand"),
    ];
    Vec::from_iter(counts.into_iter().filter(|count| count.0 > 0).map(|(count, noun)| counted(count, noun))).join(", ")
}
