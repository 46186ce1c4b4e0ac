//! The `certificate` member of a design plan.
//!
//! A list with one entry per resource is in the order of the resources, which is that of `capacities` as robnet writes it.

use robnet_design::cases::{self, CertificateCase, PaymentCase};
use robnet_design::{AffineCertificate, Certificate, Payment, Quote, Waypoint, Weighted};
use robnet_graph::{ArcId, NodeId};
use serde::{Deserialize, Serialize};

use super::regions::{members_of, terms_of};
use crate::error::{FormatError, Result};
use crate::json::Members;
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
    quotes: Vec<QuoteRecord>,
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
    payments: Vec<PaymentRecord>,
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

pub(super) fn record(certificate: &Certificate, Instance { network, demands, .. }: &Instance) -> CertificateRecord {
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
        CertificateCase::Static(quotes) => {
            let flow = |(source, flow): &(NodeId, Vec<(ArcId, f64)>)| {
                (
                    network.nodes()[*source].name.clone(),
                    flow.iter().map(|&(arc, amount)| (arc.index() as u32, amount)).collect(),
                )
            };
            let quote = |quote: &Quote| QuoteRecord {
                price: quote.price,
                volumes: members_of(quote.volumes.iter().copied(), demands),
                flows: quote.flows.iter().map(flow).collect(),
            };
            CertificateRecord::Static(StaticRecord { quotes: quotes.iter().map(quote).collect() })
        }
        CertificateCase::Dynamic(all) => CertificateRecord::Dynamic(DynamicRecord {
            lengths: all.iter().map(|lengths| lengths.as_slice().to_vec()).collect(),
        }),
        CertificateCase::Affine(duals) => CertificateRecord::Affine(AffineRecord {
            centre: duals.centre.clone(),
            prices: duals.prices.as_slice().to_vec(),
            largest: duals.largest.as_ref().map(|ids| ids.iter().map(|&id| demands[id].name.clone()).collect()),
            payments: duals.payments.iter().map(payment).collect(),
        }),
    }
}

pub(super) fn resolve(record: &CertificateRecord, instance: &Instance) -> Result<Certificate> {
    Ok(match record {
        CertificateRecord::Static(StaticRecord { quotes }) => {
            let flow = |(source, flow): &(String, Vec<(u32, f64)>)| {
                let flow = flow.iter().map(|&(arc, amount)| (ArcId::new(arc as usize), amount)).collect();
                Ok((names::node(&instance.network, source).map_err(FormatError::new)?, flow))
            };
            let quote = |QuoteRecord { price, volumes, flows }: &QuoteRecord| {
                let mut quote = Quote::new(*price, terms_of(volumes, &instance.demands).map_err(FormatError::new)?);
                quote.flows = each("flows", flows, flow)?;
                Ok(quote)
            };
            Certificate::Static(each("quotes", quotes, quote)?.into())
        }
        CertificateRecord::Dynamic(DynamicRecord { lengths }) => {
            Certificate::Dynamic(lengths.iter().map(|lengths| lengths.clone().into()).collect())
        }
        CertificateRecord::Affine(AffineRecord { centre, prices, largest, payments }) => {
            let payments = each("payments", payments, |payment| payment.resolve(instance))?;
            let mut duals = AffineCertificate::new(centre.clone(), prices.clone().into(), payments);
            let demand = |name: &String| names::demand(&instance.demands, name).map_err(FormatError::new);
            duals.largest = largest.as_ref().map(|names| each("largest", names, demand)).transpose()?;
            Certificate::Affine(duals)
        }
        CertificateRecord::Lengths(_) => return Err(FormatError::at("kind", "it belongs to a plan of weights")),
    })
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
