//! From named values to the records of nodes, links and demands, whether a table or a graph file holds them.

use super::amounts::{Given, Kind, Unit, foreign_rate};
use super::bundles::Bundles;
use super::context::Context;
use super::decimal::Decimal;
use super::fields::{Field, plain, whole};
use super::forwarding;
use super::gauge::Gauge;
use super::groups::Groups;
use super::headings::{split_at_bracket, without_brackets};
use super::money::{Price, Prices, are_terms};
use super::shares;
use super::values::Values;
use crate::account::Topic;
use crate::draft::{DemandRecord, Draft, LinkRecord, Mode, ModuleRecord, NodeRecord, place};
use crate::error::{FormatError, Result};
use crate::units::{RateUnit, TimeUnit, Units, shifted};

/// What a list can say about a demand beyond its volume.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Extras {
    pub deviation: Option<f64>,
    pub max_delay: Option<f64>,
    pub max_hops: Option<usize>,
    /// For its source and its sink.
    pub backups: [Option<String>; 2],
    pub tunnels: Vec<Vec<String>>,
    pub class: Option<String>,
    pub growth: Option<f64>,
}

impl Extras {
    /// The record that has nothing else.
    pub fn into_record(self) -> DemandRecord {
        let Self { deviation, max_delay, max_hops, backups: [backup_from, backup_to], tunnels, class, growth } = self;
        DemandRecord {
            deviation,
            max_delay,
            max_hops,
            backup_from,
            backup_to,
            tunnels,
            class,
            growth,
            ..DemandRecord::default()
        }
    }
}

/// Reads the records of one network, or of one list of demands, into common units.
pub(super) struct Records {
    pub rates: Gauge,
    pub delays: Gauge,
    lengths: Gauge,
    pub prices: Prices,
    groups: Groups,
    bundles: Bundles,
    /// The power of ten of the bit/s that costs are per, if they say.
    cost_power: Option<i32>,
    /// For each link, whether it states a cost itself.
    priced: Vec<bool>,
    has_weight_as_cost: bool,
    has_metric: bool,
    has_te_metric: bool,
    /// Whether a plain `cost` stands beside a TE metric, and so may be the IGP's.
    may_have_igp_cost: bool,
    /// The first bad value of each topic that most jobs do not need, until the reader tells its place.
    faults: Vec<(Topic, Option<String>)>,
}

impl Records {
    pub fn new() -> Self {
        let [rates, delays, lengths] = [Kind::Rate, Kind::Time, Kind::Length].map(Gauge::new);
        Self {
            rates,
            delays,
            lengths,
            prices: Prices::default(),
            groups: Groups::default(),
            bundles: Bundles::default(),
            cost_power: None,
            priced: Vec::new(),
            has_weight_as_cost: false,
            has_metric: false,
            has_te_metric: false,
            may_have_igp_cost: false,
            faults: Vec::new(),
        }
    }

    /// The value that was `read`. A bad one is an error only for a job that relies on `topic`.
    fn unless_bad(&mut self, topic: Topic, read: Result<Option<f64>, String>) -> Option<f64> {
        read.unwrap_or_else(|cause| {
            if self.faults.iter().all(|fault| fault.0 != topic) {
                self.faults.push((topic, Some(cause)));
            }
            None
        })
    }

    /// Raises a doubt about such a value of the last record, which `placed` makes an error of.
    pub fn raise_doubts(&mut self, context: &Context, placed: impl Fn(String) -> FormatError) {
        for (topic, cause) in &mut self.faults {
            if let Some(cause) = cause.take() {
                context.doubt(*topic, placed(cause));
            }
        }
    }

    pub fn units(&self) -> Units {
        let rate = self.rates.power.or(self.rates.usual.map(|unit| unit.power)).or(self.cost_power);
        let delay = self.delays.power.or(self.delays.usual.map(|unit| unit.power));
        Units { rate: rate.and_then(RateUnit::of_power), delay: delay.and_then(TimeUnit::of_power) }
    }

    /// A rate, whose unit may also stand in a column of its own.
    pub fn rate(&mut self, values: &impl Values, field: Field) -> Result<Option<f64>, String> {
        let Some(given) = values.get(field) else { return Ok(None) };
        let word = values.text(Field::Unit);
        if field != Field::Deviation {
            return self.rates.read(given, word, field).map(Some);
        }
        // A deviation that states no unit has that of its value.
        let of_value = values.get(Field::Value).and_then(|value| self.rates.unit_in(value.heading));
        let unit = self.rates.unit_in(given.heading).or(word.and_then(|word| Kind::Rate.unit(word))).or(of_value);
        self.rates.read_in(given, unit, field).map(Some)
    }

    fn delay(&mut self, values: &impl Values, field: Field) -> Result<Option<f64>, String> {
        values.get(field).map(|given| self.delays.read(given, values.text(Field::DelayUnit), field)).transpose()
    }

    pub fn price(&mut self, values: &impl Values, field: Field) -> Result<Option<Price>, String> {
        let Some(given) = values.get(field) else { return Ok(None) };
        self.prices.read(given, &values.all(Field::Currency), field).map(Some)
    }

    /// A price that is paid once, whatever the capacity and the length.
    fn lump_sum(&mut self, values: &impl Values, field: Field) -> Result<Option<f64>, String> {
        match self.price(values, field)? {
            Some(price) if price.per_rate.is_some() || price.is_per_length => {
                Err(format!("{field} is one amount, and cannot be per unit of capacity or length"))
            }
            price => Ok(price.map(|price| price.amount)),
        }
    }

    /// The cost of a unit of capacity, per the first unit that any cost states.
    fn cost(&mut self, values: &impl Values) -> Result<Option<f64>, String> {
        let Some(price) = self.price(values, Field::Cost)? else { return Ok(None) };
        if price.is_per_length {
            return Err("a cost is per unit of capacity; for a price per km, give --cost length".into());
        }
        let shift = price.per_rate.map_or(0, |power| *self.cost_power.get_or_insert(power) - power);
        Ok(Some(shifted(price.amount, shift)))
    }

    fn zoo_speed(&mut self, values: &impl Values) -> Result<Option<f64>, String> {
        let Some(speed) = raw_speed(values) else { return Ok(None) };
        // The Topology Zoo gives speeds in bit/s, which are unwieldy.
        self.rates.power.get_or_insert(RateUnit::Megabit.power());
        self.rates.read_in(speed, Some(Unit::of_power(0)), Field::Speed).map(Some)
    }

    pub fn node(&mut self, id: String, values: &impl Values) -> Result<NodeRecord, String> {
        let pair = |a, b| Ok::<_, String>(values.number(a)?.zip(values.number(b)?));
        let (lon, lat) = pair(Field::Lon, Field::Lat)?.unzip();
        let (x, y) = pair(Field::X, Field::Y)?.filter(|_| lon.is_none()).unzip();
        let (capacity, cost) = (self.rate(values, Field::Capacity)?, self.price(values, Field::Cost)?);
        let cost = cost.map(|price| price.amount);
        let mut node = NodeRecord { line: None, id, lon, lat, x, y, capacity, cost, ..NodeRecord::default() };
        forwarding::read_node(values, &mut node)?;
        node.availability = self.unless_bad(Topic::Availability, shares::availability(values));
        Ok(node)
    }

    /// A link without its ends.
    pub fn link(&mut self, values: &impl Values) -> Result<LinkRecord, String> {
        let count = |field| values.number(field)?.map(|value| whole(value, field)).transpose();
        let mode = |text: &str| match text.to_lowercase().as_str() {
            "duplex" => Ok(Mode::Duplex),
            "directed" => Ok(Mode::Directed),
            "shared" => Ok(Mode::Shared),
            _ => Err(format!("the mode must be duplex, directed or shared, but is {text:?}")),
        };
        let (cost, weight) = (self.cost(values)?, values.number(Field::Weight)?);
        let mut metric = values.number(Field::Metric)?;
        if metric.or(weight).is_none() {
            metric = values.number(Field::TeMetric)?;
            self.has_te_metric |= metric.is_some();
            let is_bare = |cost: Given| plain(cost.heading) == "cost";
            self.may_have_igp_cost |= metric.is_some() && values.get(Field::Cost).is_some_and(is_bare);
        }
        self.priced.push(cost.is_some());
        self.has_weight_as_cost |= cost.is_none() && weight.is_some();
        self.has_metric |= cost.or(weight).is_none() && metric.is_some();
        let mut bundle = LinkRecord { capacity: self.zoo_speed(values)?, ..LinkRecord::default() };
        self.bundles.read(values, &mut self.rates, &mut bundle)?;
        let length_unit = values.text(Field::LengthUnit);
        let mut link = LinkRecord {
            id: values.text(Field::Id).unwrap_or_default().into(),
            circuit: values.text(Field::Circuit).map(String::from),
            mode: values.text(Field::Mode).map(mode).transpose()?,
            stand_in: values.is_true(Field::StandIn),
            cost: cost.or(weight),
            modules: self.modules(values)?,
            setup_cost: self.lump_sum(values, Field::SetupCost)?,
            from_interface: values.text(Field::FromInterface).map(String::from),
            to_interface: values.text(Field::ToInterface).map(String::from),
            cable: values.text(Field::Cable).map(String::from),
            delay: self.delay(values, Field::Delay)?,
            length: values
                .get(Field::Length)
                .map(|given| self.lengths.read(given, length_unit, Field::Length))
                .transpose()?,
            risks: self.groups.read(&values.all(Field::Risks)),
            weight: metric.or(weight.filter(|weight| (0.0..f64::INFINITY).contains(weight))),
            reverse_weight: values.number(Field::ReverseWeight)?,
            availability: self.unless_bad(Topic::Availability, shares::availability(values)),
            since: count(Field::Since)?,
            until: count(Field::Until)?,
            install: self.lump_sum(values, Field::Install)?,
            uninstall: self.lump_sum(values, Field::Uninstall)?,
            ..bundle
        };
        forwarding::read_link(values, &mut link)?;
        Ok(link)
    }

    /// Written as `10G @ 500; 100G @ 2000`, with `:` in place of `@`, or as JSON.
    fn modules(&mut self, values: &impl Values) -> Result<Vec<ModuleRecord>, String> {
        let Some(given) = values.get(Field::Modules) else { return Ok(Vec::new()) };
        let headings = [given.heading, values.get(Field::Capacity).map_or("", |capacity| capacity.heading)];
        let unit = headings.iter().find_map(|heading| self.rates.unit_in(heading));
        let unit = unit.or_else(|| Kind::Rate.unit(values.text(Field::Unit)?));
        let listed = serde_json::from_str::<Vec<ModuleRecord>>(given.text).ok();
        let listed = listed
            .map(|all| all.iter().map(|each| format!("{}@{}", each.capacity, each.cost)).collect::<Vec<_>>().join(";"));
        let module = |text: &str| {
            let refusal = || format!("a module is written as capacity @ price, but is {:?}", text.trim());
            let (capacity, cost) = text.split_once(['@', ':']).ok_or_else(refusal)?;
            let decimal = if text.contains(',') { given.decimal } else { Decimal::Point };
            let [capacity, cost] = [capacity, cost].map(|text| Given { text: text.trim(), decimal, ..given });
            Ok(ModuleRecord {
                capacity: self.rates.read_in(capacity, unit, "a module's capacity")?,
                cost: self.prices.read(cost, &values.all(Field::Currency), "a module's price")?.amount,
            })
        };
        listed.as_deref().unwrap_or(given.text).split(';').filter(|text| !text.trim().is_empty()).map(module).collect()
    }

    /// A demand's volume, and what else is said of it.
    pub fn demand(&mut self, values: &impl Values) -> Result<(f64, Extras), String> {
        let volume = self.rate(values, Field::Value)?.ok_or("the value is missing")?;
        let deviation = match values.get(Field::Deviation).and_then(Given::percentage) {
            Some(percentage) => Some(volume * percentage / 100.0),
            None => self.rate(values, Field::Deviation)?,
        };
        let max_hops = values.number(Field::MaxHops)?.map(|hops| whole(hops, Field::MaxHops)).transpose()?;
        let max_delay = self.delay(values, Field::MaxDelay)?;
        let (backups, tunnels) = (forwarding::backups(values), forwarding::tunnels(values));
        let growth = self.unless_bad(Topic::Growth, shares::growth(values));
        let (max_hops, class) = (max_hops.map(|hops| hops as usize), values.text(Field::Class).map(String::from));
        Ok((volume, Extras { deviation, max_delay, max_hops, backups, tunnels, class, growth }))
    }

    /// Completes `draft`, whose nodes and links these records are. `sheet` is that of the links, if they have one.
    pub fn finish(self, draft: &mut Draft, sheet: &str, context: &Context, notes: &mut Vec<String>) -> Result<()> {
        let options = context.options;
        draft.units = self.units();
        if let Some((per, unit)) = self.cost_power.zip(draft.units.rate) {
            for cost in draft.links.iter_mut().filter_map(|link| link.cost.as_mut()) {
                *cost = shifted(*cost, unit.power() - per);
            }
        }
        if !options.ignore_costs || draft.links.iter().any(|link| !link.modules.is_empty()) {
            self.prices.finish(notes).map_err(FormatError::new)?;
        }
        self.groups.finish(&mut draft.links, context, notes);
        self.bundles.finish(context, notes);
        forwarding::finish(draft, context, notes);
        if self.may_have_igp_cost {
            let cause = "the links have a cost and a TE metric, and either may be what routers go by; choose as in \
                --column metric=cost";
            context.doubt(Topic::Metrics, FormatError::new(cause));
        } else if self.has_te_metric {
            notes.push("links without an IGP metric are routed by their TE metric (see --column)".into());
        }
        let unpriced = draft.links.iter().position(|link| link.cost.is_none());
        match unpriced.filter(|_| !options.ignore_costs && draft.links.iter().any(|link| link.cost.is_some())) {
            Some(position) if self.priced.contains(&true) => {
                let LinkRecord { line, from, to, .. } = &draft.links[position];
                let place =
                    line.map_or_else(|| place(None, "links", position), |line| crate::draft::row_place(sheet, line));
                let cause = format!(
                    "the link from {from:?} to {to:?} has no cost, but others have one; fill it in, or give --cost unit or --cost length"
                );
                return Err(FormatError::at(place, cause));
            }
            Some(_) => notes.push("links without a weight cost 1".into()),
            None => {}
        }
        if self.has_weight_as_cost {
            notes.push("links without a cost have their weight as the cost".into());
        }
        if self.has_metric && !options.ignore_costs {
            notes.push(
                "the metric is read as today's routing weight and not as a cost, so such links cost 1 (see --cost)"
                    .into(),
            );
        }
        let is_off_the_globe =
            |node: &NodeRecord| node.lon.zip(node.lat).is_some_and(|(lon, lat)| lon.abs() > 180.0 || lat.abs() > 90.0);
        if let Some(node) = draft.nodes.iter().find(|node| is_off_the_globe(node)) {
            notes.push(format!(
                "node {:?} has no place on the globe, so longitudes and latitudes are read as a drawing's x and y",
                node.id
            ));
            for node in draft.nodes.iter_mut().filter(|node| node.lon.is_some()) {
                (node.x, node.y) = (node.lon.take(), node.lat.take());
            }
        }
        Ok(())
    }
}

/// The Topology Zoo's speed in bit/s, unless a capacity is stated. Its `LinkSpeed` is the same number without its unit.
pub(super) fn raw_speed(values: &impl Values) -> Option<Given<'_>> {
    let has_other = values.get(Field::Capacity).is_some_and(|given| plain(given.heading) != "linkspeed");
    values.get(Field::Speed).filter(|_| !has_other)
}

/// The unit that `heading` states for `field`, as it is written. `context` keeps one that cannot be converted.
pub(super) fn stated_unit(field: Field, heading: &str, place: Option<String>, context: &Context) -> Option<String> {
    if field.is_price() {
        let terms = without_brackets(split_at_bracket(heading).1);
        return are_terms(terms).then(|| terms.into());
    } else if let Some(word) = field.kind()?.word_in(heading) {
        return Some(word.into());
    }
    let unit =
        foreign_rate(heading).filter(|_| matches!(field, Field::Capacity | Field::MemberCapacity | Field::Value))?;
    let cause = format!("{heading:?} is in {unit}, which robnet cannot convert");
    context.record_foreign_unit(unit, FormatError { place, ..FormatError::new(cause) });
    Some(unit.into())
}
