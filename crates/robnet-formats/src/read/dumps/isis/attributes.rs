//! What an LSP says of its router, and of the link above, under each maker's name for it.

use super::lsp::{Lsp, Open, node_id};
use crate::read::dumps::advert::Half;
use crate::read::dumps::lines::{self, Line, first_word, word_after};

pub(super) fn read(lsp: &mut Lsp, name: &str, value: &str, line: &Line) {
    let word = first_word(value);
    match name {
        "hostname" if !word.is_empty() => lsp.hostname = Some(word.into()),
        "area address" => lsp.advert.areas.push(word.into()),
        "ip address" | "router id" | "ip router id" | "te router id" | "ipv4 interface address" | "ipv6 router id" => {
            lsp.advert.aliases.push(word.into());
        }
        _ if name.contains("srlg") && node_id(word).is_some() => {
            lsp.advert.details.push(Half::new(&line.place, word, 0));
            lsp.open = Open::Risks;
            lsp.indent = line.indent;
        }
        _ => {
            let is_of_risks = lsp.open == Open::Risks;
            if let Some(half) = lsp.opened() {
                read_link(half, name, value, &line.text, is_of_risks);
            }
        }
    }
}

fn read_link(half: &mut Half, name: &str, value: &str, text: &str, is_of_risks: bool) {
    let word = first_word(value);
    let index = |word: &str| word.parse().ok().filter(|&index: &u32| index != 0);
    match name {
        "interface ip address" | "local interface ip address(es)" => half.local = word.parse().ok(),
        "neighbor ip address" | "ip neighbor address" | "neighbor's ip address" | "remote interface ip address(es)" => {
            half.remote = word.parse().ok();
        }
        "interface ipv6 address" | "local interface ipv6 address(es)" => half.local = half.local.or(word.parse().ok()),
        "neighbor ipv6 address" | "remote interface ipv6 address(es)" => {
            half.remote = half.remote.or(word.parse().ok());
        }
        "local interface id" | "local interface index" | "link local id" => {
            half.local_index = index(word);
            let remote = word_after(value, "Remote interface index").or(word_after(value, "Remote Interface ID"));
            half.remote_index = remote.and_then(index);
        }
        "remote interface id" | "link remote id" => half.remote_index = index(word),
        "physical bw" | "physical link bw" | "maximum bandwidth" => half.bandwidth = lines::bandwidth(value),
        "link average delay" => half.delay = lines::delay(value),
        _ if name.ends_with("average link delay") => half.delay = lines::delay(value),
        _ if name.starts_with("uni link delay(avg") => half.delay = word_after(text, "Value").and_then(lines::delay),
        // IOS XR numbers the groups, as in `[0]: 100, [1]: 200`.
        _ if name.starts_with('[') && is_of_risks || ["srlg", "srlgs"].contains(&name) => {
            half.risks.extend(value.split([' ', ',']).filter_map(|word| word.parse::<u32>().ok()));
        }
        _ => {}
    }
}
