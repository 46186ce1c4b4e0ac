//! Several years' purchases, planned together.
//!
//! Once each year's routing is fixed, so are its loads, and the cheapest purchases for them are found link by link.
//! Routers that forward by weights leave no choice, so that is the optimum. Free routes are chosen among a few.

mod forwarded;
mod free;
mod timeline;

use anyhow::Result;
use robnet_design::Problem;
use robnet_formats::{Answer, Instance, PlanFile};

pub use self::free::searches;
use self::timeline::Years;
use crate::policies::Policy;
use crate::policies::router::Router;
use crate::run::Run;

/// What is asked of all years.
pub struct Horizon<'a> {
    pub count: usize,
    pub discount: f64,
    pub policy: Policy,
    pub router: &'a dyn Router,
    pub gap: f64,
    pub memory: f64,
    pub currency: Option<String>,
}

/// The plan of all years from that of `instance` and `problem` on.
pub fn plan(instance: Instance, problem: Problem, horizon: Horizon, run: &mut Run) -> Result<PlanFile> {
    let years = Years::new(instance, problem, horizon.count, horizon.discount)?;
    let mut settings = run.design_settings();
    settings.memory = Some(horizon.memory);
    let planned = if horizon.policy == Policy::Igp {
        forwarded::plan(&years, horizon.gap, &settings, run)?
    } else {
        free::plan(&years, horizon.router, &settings, run)?
    };
    let mut file = match planned {
        Ok(planned) => {
            run.show("checking");
            years.into_file(planned)?
        }
        Err(unserved) => years.without_plan(unserved),
    };
    if let Answer::Design(answer) = &mut file.answer {
        answer.discount = Some(horizon.discount);
        answer.currency = horizon.currency;
    }
    Ok(file)
}
