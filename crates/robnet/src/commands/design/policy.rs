//! From flags to a routing policy and its options.

use std::fmt;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;
use robnet_affine::{Multipolar, Poles};
use robnet_design::{Outcome, Problem, Settings};
use robnet_formats::{Instance, Matrices};
use robnet_lp::Model;

use super::affine::{AffineFlags, with_advice};
use super::regions::RegionFlags;
use crate::args::{Tables, amount};
use crate::output::counted;
use crate::run::Run;

#[derive(clap::Args)]
#[command(next_help_heading = "Routing")]
pub struct Policy {
    /// How routes may react to the traffic [default: static]
    #[arg(long, value_name = "POLICY")]
    routing: Option<Routing>,
    /// Static routing over one path per demand, which is NP-hard
    #[arg(long)]
    single_path: bool,
    /// Static routing ends once the bound is within this share of the objective, such as 0.01
    #[arg(long, value_name = "SHARE", value_parser = amount, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// How to solve static or affine routing; every method has the same optimum
    #[arg(long, default_value = "auto")]
    method: Method,
    #[command(flatten)]
    affine: AffineFlags,
    #[command(flatten)]
    regions: RegionFlags,
    /// The poles, as files or folders of matrices
    #[arg(long, value_name = "PATH", num_args = 1.., help_heading = "Multipolar routing")]
    poles: Vec<PathBuf>,
    /// Generate at most this many poles [default: twice as many as there are demands]
    #[arg(long, value_name = "N", conflicts_with = "poles", help_heading = "Multipolar routing")]
    max_poles: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Routing {
    /// Each demand is split over paths in fixed shares
    Static,
    /// Each flow is an affine function of the whole matrix
    Affine,
    /// A mix of a few static routings
    MultiStatic,
    /// Each flow is affine in the weights that mix some poles into the matrix
    Multipolar,
    /// Each matrix gets its own flow
    Dynamic,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// The fastest that is known
    Auto,
    /// The plain model, dualised
    Dual,
    /// The plain model, by cutting planes
    Cuts,
}

/// A policy with every choice made.
pub enum Chosen {
    Static(robnet_static::Options),
    Affine(robnet_affine::Options),
    MultiStatic(robnet_multistatic::Options),
    Multipolar(Multipolar),
    Dynamic,
}

impl Policy {
    /// The bytes that one model may take.
    pub fn memory(&self) -> f64 {
        self.affine.memory()
    }

    pub fn files(&self) -> impl Iterator<Item = &std::path::Path> {
        self.poles.iter().map(PathBuf::as_path)
    }

    /// The policy that is named, or that the other flags imply.
    fn routing(&self, run: &mut Run) -> Result<Routing> {
        let flags: [(Option<&str>, &[Routing]); 8] = [
            (self.gap.map(|_| "--gap"), &[Routing::Static]),
            (self.single_path.then_some("--single-path"), &[Routing::Static]),
            ((!self.poles.is_empty()).then_some("--poles"), &[Routing::Multipolar]),
            (self.max_poles.map(|_| "--max-poles"), &[Routing::Multipolar]),
            (self.regions.given(), &[Routing::MultiStatic]),
            (self.affine.given(), &[Routing::Affine]),
            (self.affine.aggregate.map(|_| "--aggregate"), &[Routing::Affine, Routing::Multipolar]),
            ((self.method != Method::Auto).then_some("--method"), &[Routing::Static, Routing::Affine]),
        ];
        let given = flags.iter().filter_map(|(flag, policies)| Some(((*flag)?, policies)));
        let routing = self.routing.or(given.clone().next().map(|(_, policies)| policies[0])).unwrap_or_else(|| {
            run.assume("routing is static (see --routing)");
            Routing::Static
        });
        if let Some((flag, policies)) = given.into_iter().find(|(_, policies)| !policies.contains(&routing)) {
            let names: Vec<String> =
                policies.iter().filter_map(Routing::to_possible_value).map(|value| value.get_name().into()).collect();
            bail!("{flag} belongs to --routing {}", names.join(" or "));
        }
        Ok(routing)
    }

    pub fn choose(&self, instance: &Instance, tables: &Tables, problem: &Problem, run: &mut Run) -> Result<Chosen> {
        let routing = self.routing(run)?;
        let mut settings = run.quiet_settings();
        settings.memory = Some(self.affine.memory());
        let has_plain_model = matches!(routing, Routing::Static | Routing::Affine);
        if self.method == Method::Auto && has_plain_model && !settings.solver.gives_duals() {
            run.assume(format!(
                "{} gives no duals, so it solves the plain model, which is far slower",
                settings.solver
            ));
        }
        let (static_method, affine_method) = match self.method {
            Method::Auto => (robnet_static::Method::Auto, robnet_affine::Method::Auto),
            Method::Dual => (robnet_static::Method::Dual, robnet_affine::Method::Dual),
            Method::Cuts => (robnet_static::Method::Cuts, robnet_affine::Method::Cuts),
        };
        Ok(match routing {
            Routing::Static => {
                let mut options = robnet_static::Options::new(static_method, settings);
                (options.single_path, options.gap) = (self.single_path, self.gap.unwrap_or(0.0));
                Chosen::Static(options)
            }
            Routing::Affine => Chosen::Affine(self.affine.options(problem, affine_method, run)?),
            Routing::MultiStatic => Chosen::MultiStatic(self.regions.options(run)),
            Routing::Multipolar => {
                let mut options = Multipolar::new(self.poles(instance, tables, problem, run)?, settings);
                (options.aggregation, options.memory) =
                    (self.affine.aggregate.unwrap_or_default(), self.affine.memory());
                Chosen::Multipolar(options)
            }
            Routing::Dynamic => Chosen::Dynamic,
        })
    }

    fn poles(&self, instance: &Instance, tables: &Tables, problem: &Problem, run: &mut Run) -> Result<Poles> {
        if self.poles.is_empty() {
            let most = self.max_poles.unwrap_or(2 * problem.demands().len());
            // The poles get half the time, and their model the rest.
            let mut settings = run.quiet_settings();
            (settings.stop, settings.memory) = (settings.stop.share(0.5), Some(self.memory()));
            let poles = Poles::generate(problem, most, &settings).map_err(with_advice)?;
            let count = poles.matrices().len();
            ensure!(
                count <= most || self.max_poles.is_none(),
                "--max-poles is {most}, but even a simplex around this set has {count}"
            );
            run.assume(format!("{} generated (see --poles and --max-poles)", counted(count, "pole")));
            return Ok(poles);
        }
        let read = Matrices::read(&self.poles, instance, &tables.options())?;
        run.assume_all(read.notes);
        Poles::given(problem, read.value.scenarios(&instance.network, &instance.demands)?, &run.quiet_settings())
            .map_err(with_advice)
    }
}

impl Chosen {
    pub fn solve(&self, problem: &Problem, settings: Settings) -> Result<Outcome> {
        // Each policy's options hold the settings.
        macro_rules! with_settings {
            ($options:expr) => {{
                let mut options = $options.clone();
                options.settings = settings;
                options
            }};
        }
        match self {
            Self::Static(options) => Ok(robnet_static::solve(problem, &with_settings!(options))?),
            Self::Affine(options) => robnet_affine::solve(problem, &with_settings!(options)).map_err(with_advice),
            Self::MultiStatic(options) => Ok(robnet_multistatic::solve(problem, &with_settings!(options))?),
            Self::Multipolar(options) => with_settings!(options).solve(problem).map_err(with_advice),
            Self::Dynamic => Ok(robnet_dynamic::solve(problem, &robnet_dynamic::Options::new(settings))?),
        }
    }

    pub fn plain_model(&self, problem: &Problem) -> Result<Model> {
        match self {
            Self::Static(options) => Ok(robnet_static::plain_model(problem, options)?),
            Self::Affine(options) => robnet_affine::plain_model(problem, options).map_err(with_advice),
            Self::MultiStatic(_) => {
                bail!("--export: multi-static routing solves a sequence of models, and has no single one")
            }
            Self::Multipolar(options) => options.plain_model(problem).map_err(with_advice),
            Self::Dynamic => Ok(robnet_dynamic::plain_model(problem)?),
        }
    }
}

impl fmt::Display for Chosen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Static(_) => "static",
            Self::Affine(_) => "affine",
            Self::MultiStatic(_) => "multi-static",
            Self::Multipolar(_) => "multipolar",
            Self::Dynamic => "dynamic",
        })
    }
}
