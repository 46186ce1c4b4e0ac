//! `robnet completions` and `robnet schema`.

use crate::formats::{Instance, PlanFile};
use anyhow::Result;
use clap::ValueEnum;

use super::output;
use super::verdict::Verdict;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet completions bash > ~/.local/share/bash-completion/completions/robnet")]
pub struct Completions {
    shell: clap_complete::Shell,
}

/// Print the JSON Schema of instances or of plans
#[derive(clap::Args)]
#[command(after_help = "Example:\n  robnet schema instance > instance.schema.json")]
pub struct Schema {
    #[arg(default_value = "instance")]
    of: Document,
}

#[derive(Clone, Copy, ValueEnum)]
enum Document {
    Instance,
    Plan,
}

pub fn completions(args: &Completions, mut command: clap::Command) -> Result<Verdict> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "robnet", &mut script);
    output::print(&String::from_utf8(script)?).map(|()| Verdict::Good)
}

pub fn schema(args: &Schema) -> Result<Verdict> {
    let schema = match args.of {
        Document::Instance => Instance::schema(),
        Document::Plan => PlanFile::schema(),
    };
    output::print(&schema).map(|()| Verdict::Good)
}
