//! Which arcs of a planned network each row of a list of links stands for.

use robnet_graph::{ArcId, LinkId, LinkMode, Network};

/// The arcs of one row.
pub(super) struct Arcs {
    /// The one that leaves the row's `from`.
    pub there: ArcId,
    /// The other, unless there is none or it has a row of its own.
    pub back: Option<ArcId>,
}

impl Arcs {
    /// The way back, if the plan has made it a link of its own, which then needs a row.
    pub fn split_off(&self, planned: &Network) -> Option<ArcId> {
        self.back.filter(|&back| planned.arcs()[back].link != planned.arcs()[self.there].link)
    }

    pub fn mode(&self, planned: &Network) -> LinkMode {
        if self.back.is_some() { planned.link_of(self.there).mode } else { LinkMode::Directed }
    }
}

/// The arcs for each link of `listed`, which has one per row; `None` if `planned` was not made from it.
///
/// Since then `--links` may have merged two rows into the first, and the plan may have split a link in two.
pub(super) fn of_rows(listed: &Network, planned: &Network) -> Option<Vec<Arcs>> {
    let (twins, reverse) = (listed.twins(), planned.reverse_arcs());
    let own_arc = |row: LinkId| Some(planned.arcs_of(planned.link_named(&listed.links()[row].name)?)[0]);
    let arcs = |row: LinkId| {
        let Some(there) = own_arc(row) else {
            return Some(Arcs { there: reverse[own_arc(twins[row]?)?]?, back: None });
        };
        let has_merged_twin = twins[row].is_some_and(|twin| own_arc(twin).is_none());
        let has_no_other_row = |&back: &ArcId| {
            !has_merged_twin && listed.link_named(&planned.link_of(back).name).is_none_or(|other| other == row)
        };
        Some(Arcs { there, back: reverse[there].filter(has_no_other_row) })
    };
    listed.links().ids().map(arcs).collect()
}
