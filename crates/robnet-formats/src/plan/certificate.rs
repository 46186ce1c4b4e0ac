//! The `certificate` member of a design plan.
//!
//! A list with one entry per resource is in the order of the resources, which is that of `capacities` as robnet writes it.

use robnet_design::cases::{self, CertificateCase, PaymentCase};
use robnet_design::{AffineCertificate, Case, Certificate, Freedom, Payment, Quote, Waypoint, Weighted};
use robnet_graph::{ArcId, NodeId};
use serde::{Deserialize, Serialize};

use super::regions::{members_of, terms_of};
use super::states::{down_of, resolve_down};
use crate::error::{FormatError, Result};
use crate::json::{Bulk, Members};
use crate::set::each;
use crate::{Instance, names};

/// The evidence for a plan's bound.
#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case", expecting = "a certificate")]
pub(super) enum CertificateRecord {
    Static(StaticRecord),
    Dynamic(DynamicRecord),
    Affine(AffineRecord),
    Lengths(LengthsRecord),
    Flows(CasesRecord),
    Paths(CasesRecord),
    Pairs(CasesRecord),
    Lists(CasesRecord),
    Priced(PricedRecord),
    Forced,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "prices in some states")]
pub(super) struct CasesRecord {
    cases: Vec<CaseRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a state's prices")]
struct CaseRecord {
    down: Vec<String>,
    /// Under limits, the classes whose rows these prices are for, unless those count all demands.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    classes: Vec<String>,
    /// Those with a price, each with its position.
    quotes: Vec<(usize, QuoteRecord)>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "prices, and a certificate at them")]
pub(super) struct PricedRecord {
    prices: Vec<f64>,
    certificate: Box<CertificateRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "the lengths of the links")]
pub(super) struct LengthsRecord {
    /// A link that is left out has the length 0.
    pub lengths: Vec<LengthRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub demand: Option<String>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a link's length")]
pub(super) struct LengthRecord {
    pub link: String,
    pub from: String,
    pub to: String,
    pub length: f64,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a price and a matrix per arc")]
pub(super) struct StaticRecord {
    quotes: Bulk<QuoteRecord>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a price with its matrix")]
struct QuoteRecord {
    price: f64,
    volumes: Members<f64>,
    /// For each source, the flow that carries its volumes, by the positions of its arcs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    flows: Vec<(String, Vec<(u32, f64)>)>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "sets of lengths")]
pub(super) struct DynamicRecord {
    lengths: Vec<Vec<f64>>,
}

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, expecting = "the duals of an affine model")]
pub(super) struct AffineRecord {
    centre: Weighted,
    prices: Vec<Weighted>,
    #[serde(skip_serializing_if = "Option::is_none")]
    largest: Option<Vec<String>>,
    payments: Bulk<PaymentRecord>,
}

/// A node, and the hops with which a flow passes it.
type WaypointRecord = (String, usize);

#[derive(Debug, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "lowercase")]
enum PaymentRecord {
    Potentials(Vec<(WaypointRecord, Weighted)>),
    Paths(Weighted),
    Cuts(Vec<(Vec<WaypointRecord>, Weighted)>),
}

pub(super) fn record(certificate: &Certificate, instance: &Instance) -> CertificateRecord {
    let Instance { network, demands, .. } = instance;
    let in_states =
        |cases: &[Case]| CasesRecord { cases: cases.iter().map(|case| CaseRecord::of(case, instance)).collect() };
    let waypoint = |at: &Waypoint| (network.nodes()[at.node].name.clone(), at.hops);
    let payment = |payment: &Payment| match cases::payment(payment) {
        PaymentCase::Potentials(all) => {
            PaymentRecord::Potentials(all.iter().map(|(at, potential)| (waypoint(at), potential.clone())).collect())
        }
        PaymentCase::Paths(least) => PaymentRecord::Paths(least.clone()),
        PaymentCase::Cuts(cuts) => PaymentRecord::Cuts(
            cuts.iter().map(|(side, held)| (side.iter().map(waypoint).collect(), held.clone())).collect(),
        ),
    };
    match cases::certificate(certificate) {
        CertificateCase::Static(quotes) => CertificateRecord::Static(StaticRecord {
            quotes: Bulk::of(quotes.as_slice(), |quote| QuoteRecord::of(quote, instance)),
        }),
        CertificateCase::Flows(cases) => CertificateRecord::Flows(in_states(cases)),
        CertificateCase::Paths(cases) => CertificateRecord::Paths(in_states(cases)),
        CertificateCase::Pairs(cases) => CertificateRecord::Pairs(in_states(cases)),
        CertificateCase::Lists(cases) => CertificateRecord::Lists(in_states(cases)),
        CertificateCase::Priced(prices, inner) => CertificateRecord::Priced(PricedRecord {
            prices: prices.as_slice().to_vec(),
            certificate: Box::new(record(inner, instance)),
        }),
        CertificateCase::Forced => CertificateRecord::Forced,
        CertificateCase::Dynamic(all) => CertificateRecord::Dynamic(DynamicRecord {
            lengths: all.iter().map(|lengths| lengths.as_slice().to_vec()).collect(),
        }),
        CertificateCase::Affine(duals) => CertificateRecord::Affine(AffineRecord {
            centre: duals.centre.clone(),
            prices: duals.prices.as_slice().to_vec(),
            largest: duals.largest.as_ref().map(|ids| ids.iter().map(|&id| demands[id].name.clone()).collect()),
            payments: Bulk::of(&duals.payments, payment),
        }),
    }
}

pub(super) fn resolve(record: &CertificateRecord, instance: &Instance) -> Result<Certificate> {
    let in_states = |freedom, CasesRecord { cases }: &CasesRecord| {
        each("cases", cases, |case| case.resolve(instance)).map(|cases| Certificate::Cases(freedom, cases))
    };
    Ok(match record {
        CertificateRecord::Static(StaticRecord { quotes }) => {
            Certificate::Static(each("quotes", &quotes.0, |quote| quote.resolve(instance))?.into())
        }
        CertificateRecord::Flows(cases) => in_states(Freedom::Flows, cases)?,
        CertificateRecord::Paths(cases) => in_states(Freedom::Paths, cases)?,
        CertificateRecord::Pairs(cases) => in_states(Freedom::Pairs, cases)?,
        CertificateRecord::Lists(cases) => in_states(Freedom::Lists, cases)?,
        CertificateRecord::Priced(PricedRecord { prices, certificate }) => {
            let inner = resolve(certificate, instance).map_err(|error| error.under("certificate"))?;
            Certificate::Priced(prices.clone().into(), Box::new(inner))
        }
        CertificateRecord::Forced => Certificate::Forced,
        CertificateRecord::Dynamic(DynamicRecord { lengths }) => {
            Certificate::Dynamic(lengths.iter().map(|lengths| lengths.clone().into()).collect())
        }
        CertificateRecord::Affine(AffineRecord { centre, prices, largest, payments }) => {
            let payments = each("payments", &payments.0, |payment| payment.resolve(instance))?;
            let mut duals = AffineCertificate::new(centre.clone(), prices.clone().into(), payments);
            let demand = |name: &String| names::demand(&instance.demands, name).map_err(FormatError::new);
            duals.largest = largest.as_ref().map(|names| each("largest", names, demand)).transpose()?;
            Certificate::Affine(duals)
        }
        CertificateRecord::Lengths(_) => return Err(FormatError::at("kind", "it belongs to a plan of weights")),
    })
}

impl QuoteRecord {
    fn of(quote: &Quote, Instance { network, demands, .. }: &Instance) -> Self {
        let flow = |(source, flow): &(NodeId, Vec<(ArcId, f64)>)| {
            let flow = flow.iter().map(|&(arc, amount)| (arc.index() as u32, amount)).collect();
            (network.nodes()[*source].name.clone(), flow)
        };
        let volumes = members_of(quote.volumes.iter().copied(), demands);
        Self { price: quote.price, volumes, flows: quote.flows.iter().map(flow).collect() }
    }

    fn resolve(&self, Instance { network, demands, .. }: &Instance) -> Result<Quote> {
        let flow = |(source, flow): &(String, Vec<(u32, f64)>)| {
            let flow = flow.iter().map(|&(arc, amount)| (ArcId::new(arc as usize), amount)).collect();
            Ok((names::node(network, source).map_err(FormatError::new)?, flow))
        };
        let mut quote = Quote::new(self.price, terms_of(&self.volumes, demands).map_err(FormatError::new)?);
        quote.flows = each("flows", &self.flows, flow)?;
        Ok(quote)
    }
}

impl CaseRecord {
    fn of(case: &Case, instance: &Instance) -> Self {
        let priced = case.quotes.iter().enumerate().filter(|(_, quote)| **quote != Quote::default());
        let quotes = priced.map(|(position, quote)| (position, QuoteRecord::of(quote, instance))).collect();
        Self { down: down_of(&instance.network, &case.down), classes: case.classes.clone(), quotes }
    }

    fn resolve(&self, instance: &Instance) -> Result<Case> {
        let mut quotes = vec![Quote::default(); instance.network.resources().len()];
        each("quotes", &self.quotes, |(position, quote)| {
            let missing = || FormatError::new(format_args!("there is no arc {position}"));
            *quotes.get_mut(*position).ok_or_else(missing)? = quote.resolve(instance)?;
            Ok(())
        })?;
        let mut case = Case::new(resolve_down(&instance.network, &self.down)?, quotes.into());
        case.classes.clone_from(&self.classes);
        Ok(case)
    }
}

impl PaymentRecord {
    fn resolve(&self, instance: &Instance) -> Result<Payment> {
        let waypoint = |(name, hops): &WaypointRecord| -> Result<Waypoint> {
            Ok(Waypoint::new(names::node(&instance.network, name).map_err(FormatError::new)?, *hops))
        };
        Ok(match self {
            Self::Potentials(all) => {
                Payment::Potentials(each("potentials", all, |(at, potential)| Ok((waypoint(at)?, potential.clone())))?)
            }
            Self::Paths(least) => Payment::Paths(least.clone()),
            Self::Cuts(cuts) => Payment::Cuts(each("cuts", cuts, |(side, held)| {
                Ok((side.iter().map(waypoint).collect::<Result<_>>()?, held.clone()))
            })?),
        })
    }
}
