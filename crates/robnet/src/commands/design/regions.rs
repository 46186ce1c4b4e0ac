//! The flags of multi-static routing.

use clap::ValueEnum;
use robnet_multistatic::Options;

use crate::run::Run;

/// Under a time limit, only memory limits the routings.
const TIMED_ROUTINGS: usize = 2_000;

#[derive(clap::Args)]
#[command(next_help_heading = "Multi-static routing")]
pub struct RegionFlags {
    /// Which regions each refinement splits [default: promising]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// How a region is split [default: guided]
    #[arg(long)]
    partition: Option<Partition>,
    /// The most routings [default: 32, or 2000 with a time limit]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_routings: Option<u32>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Strategy {
    /// Every region: the thesis's non-selective strategy
    All,
    /// Every region that has a dual price: its first selective strategy
    Priced,
    /// The region with the highest price: its second
    Dearest,
    /// The third whose duals promise most
    Promising,
}

#[derive(Clone, Copy, ValueEnum)]
enum Partition {
    /// Where the duals disagree most
    Guided,
    /// Into faces that each idle one of several equal groups, as the thesis does
    Arbitrary,
    /// By a hyperplane
    Hyperplane,
}

impl RegionFlags {
    /// The first of these flags that is given.
    pub fn given(&self) -> Option<&'static str> {
        self.strategy
            .map(|_| "--strategy")
            .or(self.partition.map(|_| "--partition"))
            .or(self.max_routings.map(|_| "--max-routings"))
    }

    pub fn options(&self, run: &Run) -> Options {
        let mut options = Options::new(run.quiet_settings());
        options.strategy = match self.strategy {
            Some(Strategy::All) => robnet_multistatic::Strategy::All,
            Some(Strategy::Priced) => robnet_multistatic::Strategy::Priced,
            Some(Strategy::Dearest) => robnet_multistatic::Strategy::Dearest,
            Some(Strategy::Promising) | None => robnet_multistatic::Strategy::Promising,
        };
        options.partition = match self.partition {
            Some(Partition::Arbitrary) => robnet_multistatic::Partition::Arbitrary,
            Some(Partition::Hyperplane) => robnet_multistatic::Partition::Hyperplane,
            Some(Partition::Guided) | None => robnet_multistatic::Partition::Guided,
        };
        let timed = options.settings.stop.remaining().map(|_| TIMED_ROUTINGS);
        options.max_routings = self.max_routings.map(|count| count as usize).or(timed).unwrap_or(options.max_routings);
        options
    }
}
