//! SNDlib's XML format, for networks and for measured matrices.

use super::sndlib::{self, SndLink, SndNode, Sndlib};
use super::xml::{Document, Element};
use crate::draft::{DemandRecord, LinkRecord};
use crate::error::Result;
use crate::text::number;

/// Other tools' files start with `<network>` too.
pub(super) fn recognises(document: &Document) -> bool {
    let root = document.root();
    root.name() == "network" && ["networkStructure", "demands"].iter().any(|name| root.children(name).next().is_some())
}

pub(super) fn read(document: &Document) -> Result<Sndlib> {
    let root = document.root();
    let [time, unit] = ["time", "unit"].map(|name| root.items("meta", name).next().map(Element::text));
    let mut file = Sndlib { time, unit, ..Sndlib::default() };
    if let Some(structure) = root.child("networkStructure")? {
        let kind = structure.child("nodes")?.and_then(|nodes| nodes.attribute("coordinatesType"));
        file.geographic = kind.map(|kind| kind == "geographical");
        file.nodes = structure.items("nodes", "node").map(node).collect::<Result<_>>()?;
        file.links = structure.items("links", "link").map(link).collect::<Result<_>>()?;
    }
    file.demands = root.items("demands", "demand").map(demand).collect::<Result<_>>()?;
    Ok(file)
}

fn amount(element: Element) -> Result<f64> {
    sndlib::amount(&element.text(), element.name(), element.line())
}

fn node(element: Element) -> Result<SndNode> {
    let coordinate = |element: Element| number(&element.text(), "a coordinate", element.line());
    let pair = |at: Element| Ok((coordinate(at.required("x")?)?, coordinate(at.required("y")?)?));
    let coordinates = element.child("coordinates")?.map(pair).transpose()?;
    Ok(SndNode { line: element.line(), id: element.required_attribute("id")?, coordinates })
}

fn link(element: Element) -> Result<SndLink> {
    let module = |module: Element| Ok((amount(module.required("capacity")?)?, amount(module.required("cost")?)?));
    let optional = |name| element.child(name)?.map_or(Ok(0.0), amount);
    let (installed, its_cost) = element.child("preInstalledModule")?.map_or(Ok((0.0, 0.0)), module)?;
    Ok(SndLink {
        record: LinkRecord {
            line: Some(element.line()),
            id: element.required_attribute("id")?,
            from: element.required("source")?.text(),
            to: element.required("target")?.text(),
            ..LinkRecord::default()
        },
        installed,
        setup_cost: optional("setupCost")?,
        other_costs: its_cost + optional("routingCost")? > 0.0,
        modules: element.items("additionalModules", "addModule").map(module).collect::<Result<_>>()?,
    })
}

fn demand(element: Element) -> Result<DemandRecord> {
    let path = |path: Element| path.children("linkId").map(Element::text).collect();
    let paths: Vec<Vec<String>> = element.items("admissiblePaths", "admissiblePath").map(path).collect();
    let hop_limit = |limit: Element| sndlib::hop_limit(&limit.text(), limit.line());
    Ok(DemandRecord {
        line: Some(element.line()),
        id: element.required_attribute("id")?,
        from: element.required("source")?.text(),
        to: element.required("target")?.text(),
        value: amount(element.required("demandValue")?)?,
        max_hops: element.child("maxPathLength")?.map_or(Ok(None), hop_limit)?,
        paths: (!paths.is_empty()).then_some(paths),
        ..DemandRecord::default()
    })
}
