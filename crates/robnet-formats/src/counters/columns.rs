//! What each column of a table of counters holds.
//!
//! A number is named by its row's labels together with its column's heading. So one reader serves the long layouts,
//! in which the row says nearly all, and the wide ones, in which the heading does.

use super::labels::{Directory, Labels, Role};
use super::meaning::{self, Meaning, Statistic, Way};
use super::reduction::Reduction;
use super::{series_name, times};
use crate::error::Result;
use crate::read::context::Context;
use crate::read::sheet::{PREAMBLE, Row, Sheet, is_number, is_statistic, is_total};

/// A column of numbers.
pub(super) struct Values<'a> {
    pub column: usize,
    pub labels: Labels,
    pub meaning: Meaning,
    /// Its heading, if that is a time.
    pub time: Option<&'a str>,
    /// Whether `--column` names it.
    is_given: bool,
}

pub(super) struct Columns<'a> {
    pub header: Row<'a>,
    pub labels: Vec<(Role, usize)>,
    /// The date and the time of day, or one for both.
    pub times: Vec<usize>,
    pub values: Vec<Values<'a>>,
}

impl<'a> Columns<'a> {
    /// The table of counters in `sheet`, if it has one.
    pub fn find(sheet: &'a Sheet, directory: &Directory, reduction: Reduction) -> Result<Option<Self>> {
        for header in sheet.rows().take(PREAMBLE).filter(|row| row.filled().nth(1).is_some()) {
            let mut columns = Self::labelled(header, directory);
            if columns.labels.iter().any(|label| label.0 != Role::Unit) {
                columns.add_values(directory.known.context)?;
                columns.choose_among_rivals(reduction)?;
            } else {
                columns.add_series(directory)?;
            }
            if !columns.values.is_empty() {
                return Ok(Some(columns));
            }
        }
        Ok(None)
    }

    fn labelled(header: Row<'a>, directory: &Directory) -> Self {
        let context = directory.known.context;
        let first = |column: usize| header.sheet.below(header).next().map_or("", |row| row.text(column));
        let mut labels = Vec::new();
        for (column, heading) in header.filled().filter(|(_, heading)| meaning::given(heading, context).is_none()) {
            // `Ingress` heads a column of nodes as often as one of traffic.
            let is_traffic = Meaning::of(heading, true).is_some() && directory.node(first(column)).is_none();
            let is_series = directory.link(heading).is_some() && is_number(first(column));
            match Role::of(heading, context) {
                Some(Role::From | Role::To) if is_traffic || is_series => {}
                Some(role) => labels.push((role, column)),
                None => {}
            }
        }
        let of = |role: Role| labels.iter().filter(move |label| label.0 == role).map(|label| label.1);
        let clock = of(Role::Time).min_by_key(|&column| !times::is_time(first(column)));
        let date = of(Role::Date).next().filter(|_| clock.is_none_or(|column| !first(column).contains(['-', '/'])));
        let mut times: Vec<usize> = date.into_iter().chain(clock).collect();
        // pandas leaves its index without a heading.
        if times.is_empty() && times::is_time(first(0)) && labels.iter().all(|label| label.1 != 0) {
            times.extend((first(0).contains(':') || Meaning::of(header.text(0), true).is_none()).then_some(0));
        }
        labels.retain(|label| !matches!(label.0, Role::Date | Role::Time));
        Self { header, labels, times, values: Vec::new() }
    }

    /// The columns with a heading that have no use yet.
    pub fn unused(&self, context: &Context) -> Vec<(usize, &'a str)> {
        let mut is_used = vec![false; self.header.width];
        let labels = self.labels.iter().map(|label| label.1).chain(self.times.iter().copied());
        for column in labels.chain(self.values.iter().map(|values| values.column)) {
            is_used[column] = true;
        }
        self.header.filled().filter(|&(column, heading)| !is_used[column] && !context.ignores(heading)).collect()
    }

    /// Adds the columns whose headings are a kind of traffic or a time.
    fn add_values(&mut self, context: &Context) -> Result<()> {
        let open = self.unused(context);
        let in_is_a_way = meaning::has_out(open.iter().map(|entry| entry.1));
        for &(column, heading) in &open {
            let given = meaning::given(heading, context);
            let time = Some(heading).filter(|heading| times::is_time(heading));
            if let Some(meaning) = given.or(Meaning::of(heading, in_is_a_way)).or(time.map(|_| Meaning::default())) {
                self.values.push(Values {
                    column,
                    labels: Labels::default(),
                    meaning,
                    time,
                    is_given: given.is_some(),
                });
            }
        }
        let has_out = self.values.iter().any(|values| values.meaning.way == Some(Way::Out));
        let has_times = self.values.iter().any(|values| values.time.is_some());
        // Beside those, a column such as `Total traffic` only sums up.
        self.values
            .retain(|values| if has_times { values.time.is_some() } else { !has_out || values.meaning.way.is_some() });
        match open.iter().find_map(|(_, heading)| Some((heading, meaning::foreign_unit(heading)?))) {
            Some((heading, unit)) if self.values.is_empty() => Err(self.header.error(format_args!(
                "{heading:?} is in {unit}, which robnet cannot convert; give rates, or raw counters of octets"
            ))),
            _ => Ok(()),
        }
    }

    /// Of columns such as `Avg in` and `Max in`, keeps the one that suits `reduction`.
    fn choose_among_rivals(&mut self, reduction: Reduction) -> Result<()> {
        if self.values.iter().any(|values| values.time.is_some()) {
            return Ok(());
        }
        let wanted = match reduction {
            Reduction::BusyHour => Statistic::Mean,
            Reduction::Max => Statistic::Peak,
            Reduction::Percentile(_) => Statistic::Percentile,
        };
        let rank =
            |values: &Values| (!values.is_given, values.meaning.statistic != wanted, values.meaning.may_lack_way);
        let side = |values: &Values| (values.meaning.way, values.meaning.is_far);
        self.values.sort_by_key(|values| (side(values), rank(values), values.meaning.form));
        for rivals in self.values.chunk_by(|a, b| side(a) == side(b)) {
            let [first, second, ..] = rivals else { continue };
            if (rank(first), first.meaning.form) == (rank(second), second.meaning.form) {
                let [one, other] = [first, second].map(|values| self.header.text(values.column));
                return Err(self.header.error(format_args!(
                    "both {one:?} and {other:?} could be the same counter; leave one out with --ignore-column"
                )));
            }
        }
        self.values.dedup_by_key(|values| side(values));
        Ok(())
    }

    /// Adds the columns whose headings each name a whole counter.
    fn add_series(&mut self, directory: &Directory) -> Result<()> {
        let (header, mut strange) = (self.header, None);
        for (column, heading) in self.unused(directory.known.context) {
            if let Some((labels, meaning)) = series_name::parse(heading, directory) {
                self.values.push(Values { column, labels, meaning, time: None, is_given: false });
            } else if column == 0 && self.times.is_empty() {
                self.times.push(column);
            } else if !is_total(heading) && !is_statistic(heading) && Meaning::among(heading).is_some() {
                let has_numbers = header.sheet.below(header).take(PREAMBLE).any(|row| is_number(row.text(column)));
                strange = strange.or(has_numbers.then_some(heading));
            }
        }
        // A row of a list with unknown headings may name a link too.
        if header.texts().any(|text| is_number(text) && directory.link(text).is_none()) {
            self.values.clear();
        }
        match strange.filter(|_| !self.values.is_empty()) {
            Some(heading) => Err(header.error(format_args!(
                "{heading:?} is neither a link, nor a pair of nodes such as A->B, nor a known router with an interface \
                 and a direction; correct it, or leave it out with --ignore-column"
            ))),
            None => Ok(()),
        }
    }
}
