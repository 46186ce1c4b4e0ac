//! A policy on made-up ISPs: five years beside one, and an availability beside the simulation of all pairs.

use std::path::Path;

use anyhow::Result;

use super::cases::{Aim, Case, Ours, Peer, arguments};
use super::simulation::isp;

/// The start of the cases' names.
pub(super) const NAME: &str = "policy/";

/// Each has four routers.
const SITES: [usize; 2] = [125, 17];

const LIMITS: &str = "classes,failures,max utilization\nall,none,50%\nall,\"links, risks\",90%\n";
const PRICES: &str = "capacity,price,price per km\n10,2000,4\n100,9000,15\n400,24000,40\n";

/// The cases, whose files [`write_files`] puts in `folder`.
pub(super) fn cases(folder: &Path) -> Vec<Case> {
    let [large, small] = SITES.map(|sites| folder.join(format!("policy-{sites}.json")));
    let bill = |years: &str| {
        let mut line = arguments("design", &large, &format!("--gamma 10 --deviation 0.5 --routing igp {years}"));
        for (flag, file) in [("--limits", "limits.csv"), ("--catalogue", "prices.csv")] {
            line.extend([flag.into(), folder.join(file).display().to_string()]);
        }
        line
    };
    let case = |name: &str, ours, peer, times: f64| Case {
        aim: Aim::Optimum,
        name: format!("{NAME}{name}"),
        ours: Ours::Command(ours),
        peer,
        ratio: times.recip(),
        megabytes: 4000.0,
    };
    let five_years = |rates| bill(&format!("--years 5 --discount 0.08 --growth-rate {rates}"));
    let one_year = || Peer::Command("robnet for one year", bill("--growth 1.25"));
    let pairs = Peer::Command("robnet on all pairs", arguments("simulate", &small, "--failures pairs"));
    vec![
        case("five-years/isp-500", five_years("0.25"), one_year(), 3.0),
        case("five-years-two-rates/isp-500", five_years("0.25,node:s0-a1=0.5"), one_year(), 3.0),
        case("availability/isp-68", arguments("availability", &small, "--availability 99.99%"), pairs, 2.0),
    ]
}

pub(super) fn write_files(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    for sites in SITES {
        std::fs::write(folder.join(format!("policy-{sites}.json")), isp(sites)?.to_json())?;
    }
    std::fs::write(folder.join("limits.csv"), LIMITS)?;
    Ok(std::fs::write(folder.join("prices.csv"), PRICES)?)
}
