//! The flags of each command: the library's request, and where the answer goes.

use std::path::PathBuf;

use crate::flags::{Input, Tables};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Delivery {
    /// Print the plan as one JSON object instead of a summary
    #[arg(long)]
    pub json: bool,
    /// Save the plan as JSON
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write a report, as one HTML page that works offline
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
}

/// Find link capacities that carry every traffic matrix of a set
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet design geant.txt --deviation 0.5 --gamma 10 -o plan.json")]
#[command(mut_arg("only_changes", |flag| flag.hide(true)))]
pub struct DesignArgs {
    #[command(flatten)]
    pub request: crate::Design,
    #[command(flatten)]
    pub delivery: Delivery,
    /// Also write the plain model, as FILE.lp or FILE.mps
    #[arg(long, value_name = "FILE")]
    pub export: Option<PathBuf>,
    /// Write the bill of materials, as FILE.csv or FILE.xlsx; may be repeated
    #[arg(long, value_name = "FILE")]
    pub bill: Vec<PathBuf>,
    #[command(flatten)]
    pub orders: Orders,
    #[command(flatten)]
    pub configure: crate::Configure,
}

#[derive(clap::Args, Default)]
pub struct Orders {
    /// Write the network as the plan leaves it, for simulate and the next design
    #[arg(long, value_name = "FILE")]
    pub apply: Option<PathBuf>,
    /// Write one file of configuration per router, and its rollback, into this new folder
    #[arg(long, value_name = "FOLDER")]
    pub config: Option<PathBuf>,
}

/// Find how full each link can get as it is: after which failure, and for which traffic
#[derive(clap::Args)]
#[command(
    after_help = "FILE may also be a saved plan. An overload is a finding, so the exit code is 0.\n\nExample:\n  robnet simulate network.xlsx --gamma 10 --failures links,risks --report cuts.html"
)]
pub struct SimulateArgs {
    #[command(flatten)]
    pub request: crate::Simulate,
    #[command(flatten)]
    pub delivery: Delivery,
}

/// Set the routing policies side by side, within one time limit
#[derive(clap::Args)]
#[command(
    after_help = "The time limit is 60 seconds by default.\n\nExample:\n  robnet compare abilene.txt --gamma 0..12:4 --time-limit 120"
)]
pub struct CompareArgs {
    #[command(flatten)]
    pub request: crate::Compare,
    #[command(flatten)]
    pub delivery: Delivery,
}

/// Find OSPF weights of least congestion: with one shortest path per demand, or with even splitting
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet weights polska.txt --stretch 1.5 --export weights.csv")]
#[command(mut_arg("first_color", |flag| flag.hide(true)))]
pub struct WeightsArgs {
    #[command(flatten)]
    pub request: crate::Weights,
    #[command(flatten)]
    pub delivery: Delivery,
    /// Also write the weights as FILE.csv, FILE.graph (REPETITA) or FILE.conf (FRR), or the MILP as FILE.lp or FILE.mps; may be repeated
    #[arg(long, value_name = "FILE")]
    pub export: Vec<PathBuf>,
    #[command(flatten)]
    pub orders: Orders,
    #[command(flatten)]
    pub configure: crate::Configure,
}

/// Find the cheapest links that give each demand K disjoint paths within a hop limit
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  robnet disjoint germany50.txt -k 2 --max-hops 7 --from Hamburg --to Muenchen --cost length"
)]
pub struct DisjointArgs {
    #[command(flatten)]
    pub request: crate::Disjoint,
    #[command(flatten)]
    pub delivery: Delivery,
    /// Also write the layered MILP, as FILE.lp or FILE.mps
    #[arg(long, value_name = "FILE")]
    pub export: Option<PathBuf>,
}

/// Find one path per period through a changing network, at least cost of paths and changes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet migrate 2025.gml 2026.gml 2027.gml --from Paris --to Wien --install 2")]
pub struct MigrateArgs {
    #[command(flatten)]
    pub request: crate::Migrate,
    #[command(flatten)]
    pub delivery: Delivery,
    /// Also write the whole MILP, as FILE.lp or FILE.mps
    #[arg(long, value_name = "FILE")]
    pub export: Option<PathBuf>,
}

/// Check a saved plan from its own content, and name what could not be checked
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet verify plan.json --link de1.de_fr1.fr")]
pub struct VerifyArgs {
    /// A plan that -o saved
    pub plan: PathBuf,
    #[command(flatten)]
    pub request: crate::Verify,
    /// Print the findings as one JSON object
    #[arg(long)]
    pub json: bool,
}

/// Send traffic matrices as a plan says, and show how often, where and by how much links overflow
#[derive(clap::Args)]
#[command(
    after_help = "The exit code is 1 if a matrix overflows the plan.\n\nExample:\n  robnet route plan.json --traffic monday/"
)]
pub struct RouteArgs {
    /// A plan that design saved
    pub plan: PathBuf,
    #[command(flatten)]
    pub request: crate::Route,
    /// Print every path and load as one JSON object
    #[arg(long)]
    pub json: bool,
}

/// Fit a traffic set to measured matrices, and write an instance with it
#[derive(clap::Args)]
#[command(
    after_help = "Without -o, the instance goes to stdout.\n\nExample:\n  robnet fit abilene.txt --traffic monday/ --coverage 0.95 -o fitted.json"
)]
pub struct FitArgs {
    #[command(flatten)]
    pub request: crate::Fit,
    /// Save the instance
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Print the fit's figures as one JSON object; without -o, print the instance
    #[arg(long)]
    pub json: bool,
}

/// Find the most likely traffic matrix behind the counters of links and nodes, and write an instance with it
#[derive(clap::Args)]
#[command(
    after_help = "Without -o, the instance goes to stdout.\n\nExample:\n  robnet estimate network.xlsx --counters snmp.csv -o estimated.json"
)]
pub struct EstimateArgs {
    #[command(flatten)]
    pub request: crate::Estimate,
    /// Save the instance, in the format that the name ends in
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Print each counter beside the estimate as one JSON object; without -o, print the instance
    #[arg(long)]
    pub json: bool,
}

/// Say what a file holds, as robnet reads it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet info geant.txt")]
pub struct InfoArgs {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub tables: Tables,
    /// Print the counts as one JSON object
    #[arg(long)]
    pub json: bool,
}
