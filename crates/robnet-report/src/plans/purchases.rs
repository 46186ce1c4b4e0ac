//! The map of a bill: which links get more capacity, and how much.

use robnet_formats::PlanFile;
use robnet_graph::{IdVec, Network, ResourceId};

use crate::scene::View;
use crate::text::rate;

/// The view of what `file` and its earlier years add to reach `provided`. It says of each link what `worst`, the first
/// view, says.
pub(super) fn view(file: &PlanFile, network: &Network, provided: &IdVec<ResourceId, f64>, worst: &View) -> View {
    // A year may split a link in two, but arcs keep their ids. Split nodes add arcs that no file has.
    let first = file.earlier.first().map_or(network, |year| &year.instance.network);
    let mut view = View {
        name: "What to buy".into(),
        caption: "The links that get more capacity, with what is added in each direction.".into(),
        legend: vec![("new", "gets more capacity".into()), ("idle", "stays as it is".into())],
        like: Some(0),
        ..View::default()
    };
    for (id, arcs) in network.resources().entries() {
        let installed = first.arcs().get(arcs[0]).map_or(0.0, |_| first.link_of(arcs[0]).installed());
        let is_bought = provided[id] > installed * (1.0 + 1e-9);
        let [added, installed] = [provided[id] - installed, installed].map(|size| rate(size, file.instance.units.rate));
        view.classes.push(if is_bought { "new" } else { "idle" }.into());
        let lead = if is_bought { format!("It gets {added} beside its {installed}. ") } else { String::new() };
        view.notes.push(lead + &worst.notes[id.index()]);
        if is_bought {
            view.labels.push((id.index(), format!("+{added}")));
        }
    }
    view
}
