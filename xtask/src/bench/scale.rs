//! The cases of size: ISP graphs, and long histories of traffic.

use std::fmt::Write;
use std::path::Path;

use robnet_formats::Matrices;

use super::cases::{Aim, Call, Case, Ours, Peer, arguments, timed};
use crate::fixtures;

pub(super) fn cases(repetita: Option<&Path>) -> Vec<Case> {
    let mut cases = Vec::new();
    for (folder, objective) in
        repetita.into_iter().flat_map(|folder| ["cost", "congestion"].map(|objective| (folder, objective)))
    {
        let flags = format!("--deviation 0.5 --gamma 10 --objective {objective}");
        let design = |graph: &str| {
            let mut line = arguments(
                "design",
                &folder.join(format!("{graph}_real_hard.graph")),
                &format!("{flags} --time-limit 600 --demands"),
            );
            line.push(folder.join(format!("{graph}_real_hard.demands")).display().to_string());
            Ours::Command(line)
        };
        let case = |graph, peer, megabytes| Case {
            aim: Aim::Within(0.01),
            name: format!("scale/{graph}/{objective}"),
            ours: design(graph),
            peer,
            ratio: 1.0 / 50.0,
            megabytes,
        };
        cases.push(case(
            "rf1755",
            Peer::Command("robnet on germany50", arguments("design", &fixtures::path("germany50"), &flags)),
            2000.0,
        ));
        cases.push(case("rf1239", Peer::None, 8000.0));
    }
    let (ours, peer) = (Ours::Call(history(2880)), Peer::Call("robnet on 288 matrices", history(288)));
    cases.push(Case {
        aim: Aim::Optimum,
        name: "scale/read-2880-matrices".into(),
        ours,
        peer,
        ratio: 1.0 / 13.0,
        megabytes: 2000.0,
    });
    cases
}

/// Reads GEANT's demands at `count` times from one long CSV list. The result is the number of matrices.
fn history(count: usize) -> Call {
    Box::new(move || {
        let instance = fixtures::instance("geant")?;
        let mut text = String::from("time,from,to,value\n");
        for (time, demand) in (0..count).flat_map(|time| instance.demands.iter().map(move |demand| (time, demand))) {
            let [from, to] = [demand.from, demand.to].map(|node| &instance.network.nodes()[node].name);
            writeln!(text, "{time},{from},{to},{:.2}", demand.value + (time % 100) as f64 / 7.0)?;
        }
        timed(|| {
            let matrices = Matrices::parse(text.as_bytes(), &instance, &Default::default())?.value;
            Ok(matrices.scenarios(&instance.network, &instance.demands)?.len() as f64)
        })
    })
}
