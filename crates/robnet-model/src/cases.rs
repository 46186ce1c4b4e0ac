//! Exhaustive views of the enums that may grow, for the crates that are released together with this one.
//!
//! Another crate must give a `#[non_exhaustive]` enum a `_` arm, which hides a new variant from the compiler. A new
//! variant fails to compile here, and then in each crate that writes or shows it. Nothing here is a stable interface.
#![allow(missing_docs, reason = "each variant is documented in the enum that it mirrors")]

use robnet_graph::{DemandId, IdVec, Path, ResourceId};

use crate::{
    AffineCertificate, AffineRouting, Auxiliary, Case, Certificate, Counters, DynamicRouting, Forwarded, Freedom,
    Halfspace, HoseBound, MultiStaticRouting, MultipolarRouting, Payment, Proof, Protected, Quote, Rerouted, Routing,
    Scenario, SetRow, Split, StaticRouting, Uncertainty, Waypoint, Weighted,
};

pub enum RoutingCase<'a> {
    Static(&'a StaticRouting),
    Affine(&'a AffineRouting),
    MultiStatic(&'a MultiStaticRouting),
    Multipolar(&'a MultipolarRouting),
    Dynamic(&'a DynamicRouting),
    Rerouted(&'a Rerouted),
    Protected(&'a Protected),
    Forwarded(&'a Forwarded),
}

pub fn routing(routing: &Routing) -> RoutingCase<'_> {
    match routing {
        Routing::Static(routing) => RoutingCase::Static(routing),
        Routing::Affine(routing) => RoutingCase::Affine(routing),
        Routing::MultiStatic(routing) => RoutingCase::MultiStatic(routing),
        Routing::Multipolar(routing) => RoutingCase::Multipolar(routing),
        Routing::Dynamic(routing) => RoutingCase::Dynamic(routing),
        Routing::Rerouted(routing) => RoutingCase::Rerouted(routing),
        Routing::Protected(routing) => RoutingCase::Protected(routing),
        Routing::Forwarded(routing) => RoutingCase::Forwarded(routing),
    }
}

pub enum ProofCase<'a> {
    Vertices { paths: &'a IdVec<DemandId, Vec<Path>>, envelope: &'a [Halfspace] },
    Routing(&'a Routing),
    Installed,
}

pub fn proof(proof: &Proof) -> ProofCase<'_> {
    match proof {
        Proof::Vertices { paths, envelope } => ProofCase::Vertices { paths, envelope },
        Proof::Routing(routing) => ProofCase::Routing(routing),
        Proof::Installed => ProofCase::Installed,
    }
}

pub enum SplitCase<'a> {
    Idle(&'a [Vec<DemandId>]),
    Levels(&'a DemandId, &'a Vec<f64>),
    Plane(&'a Halfspace),
}

pub fn split(split: &Split) -> SplitCase<'_> {
    match split {
        Split::Idle(groups) => SplitCase::Idle(groups),
        Split::Levels(demand, levels) => SplitCase::Levels(demand, levels),
        Split::Plane(halfspace) => SplitCase::Plane(halfspace),
    }
}

pub enum CertificateCase<'a> {
    Static(&'a IdVec<ResourceId, Quote>),
    Dynamic(&'a [IdVec<ResourceId, f64>]),
    Affine(&'a AffineCertificate),
    Flows(&'a [Case]),
    Paths(&'a [Case]),
    Pairs(&'a [Case]),
    Lists(&'a [Case]),
    Priced(&'a IdVec<ResourceId, f64>, &'a Certificate),
    Forced,
}

pub fn certificate(certificate: &Certificate) -> CertificateCase<'_> {
    match certificate {
        Certificate::Static(quotes) => CertificateCase::Static(quotes),
        Certificate::Dynamic(lengths) => CertificateCase::Dynamic(lengths),
        Certificate::Affine(duals) => CertificateCase::Affine(duals),
        Certificate::Cases(Freedom::Flows, cases) => CertificateCase::Flows(cases),
        Certificate::Cases(Freedom::Paths, cases) => CertificateCase::Paths(cases),
        Certificate::Cases(Freedom::Pairs, cases) => CertificateCase::Pairs(cases),
        Certificate::Cases(Freedom::Lists, cases) => CertificateCase::Lists(cases),
        Certificate::Priced(prices, inner) => CertificateCase::Priced(prices, inner),
        Certificate::Forced => CertificateCase::Forced,
    }
}

pub enum PaymentCase<'a> {
    Potentials(&'a [(Waypoint, Weighted)]),
    Paths(&'a Weighted),
    Cuts(&'a [(Vec<Waypoint>, Weighted)]),
}

pub fn payment(payment: &Payment) -> PaymentCase<'_> {
    match payment {
        Payment::Potentials(potentials) => PaymentCase::Potentials(potentials),
        Payment::Paths(least) => PaymentCase::Paths(least),
        Payment::Cuts(cuts) => PaymentCase::Cuts(cuts),
    }
}

pub enum SetCase<'a> {
    Nominal,
    Box,
    Budget(f64),
    Hose(&'a [HoseBound]),
    Routable,
    Scenarios(&'a [Scenario]),
    Inequalities(&'a [Auxiliary], &'a [SetRow]),
    Counters(&'a Counters),
}

pub fn set(set: &Uncertainty) -> SetCase<'_> {
    match set {
        Uncertainty::Nominal => SetCase::Nominal,
        Uncertainty::Box => SetCase::Box,
        Uncertainty::Budget { gamma } => SetCase::Budget(*gamma),
        Uncertainty::Hose { bounds } => SetCase::Hose(bounds),
        Uncertainty::Routable => SetCase::Routable,
        Uncertainty::Scenarios { matrices } => SetCase::Scenarios(matrices),
        Uncertainty::Inequalities { auxiliary, rows } => SetCase::Inequalities(auxiliary, rows),
        Uncertainty::Counters(counters) => SetCase::Counters(counters),
    }
}
