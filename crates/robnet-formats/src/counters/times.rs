//! The times of samples. Raw counters need the true seconds between them, in whatever order the files list them.

/// Milliseconds since 1970.
pub(crate) type Time = i64;

pub(super) const HOUR: Time = 3_600_000;
pub(crate) const DAY: Time = 24 * HOUR;

const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// A time as it is written.
#[derive(Clone, Copy)]
struct Stamp {
    /// Its date if the day stands before the month, and if it stands after it. Most spellings leave no choice.
    dates: Option<[Option<Time>; 2]>,
    clock: Time,
}

pub(crate) fn is_time(text: &str) -> bool {
    stamp(text).is_some()
}

/// The time of each of `labels`, which are in the order of their table; `None` for one that is no time.
///
/// Where `03/04/2026` can be read both ways, the table's times are those that lie closer together.
pub(crate) fn of_labels(labels: &[String]) -> Vec<Option<Time>> {
    if let Some(times) = labels.iter().map(|label| serial_date(label).map(Some)).collect() {
        return times;
    }
    let stamps: Vec<Option<Stamp>> = labels.iter().map(|label| stamp(label)).collect();
    let readings = [0, 1].map(|order| in_order(&stamps, order));
    let misfit = |times: &Vec<Option<Time>>| {
        let known = times.iter().flatten();
        let span = known.clone().max().zip(known.clone().min()).map(|(last, first)| last - first);
        (times.len() - known.count(), span)
    };
    readings.into_iter().min_by_key(misfit).unwrap_or_default()
}

/// A spreadsheet's date that has lost its format: the days since 1899, in this century.
fn serial_date(text: &str) -> Option<Time> {
    let days = text.replace(',', ".").parse::<f64>().ok().filter(|days| (36_526.0..73_051.0).contains(days))?;
    Some(((days - 25_569.0) * 86_400.0).round() as Time * 1000)
}

fn in_order(stamps: &[Option<Stamp>], order: usize) -> Vec<Option<Time>> {
    let (mut times, mut day, mut last) = (Vec::new(), 0, None);
    for stamp in stamps {
        times.push(match *stamp {
            None => None,
            Some(Stamp { dates: Some(dates), clock }) => dates[order].map(|date| date + clock),
            Some(Stamp { dates: None, clock }) => {
                // Without dates, only a leap of the clock shows midnight.
                let leap: Time = clock - last.replace(clock).unwrap_or(clock);
                if leap.abs() > 20 * HOUR {
                    day -= leap.signum() * DAY;
                }
                Some(day + clock)
            }
        });
    }
    times
}

fn stamp(text: &str) -> Option<Stamp> {
    if !text.is_ascii() || text.len() > 60 {
        return None;
    }
    if matches!(text.len(), 12 | 14) && text.starts_with("20") && text.bytes().all(|byte| byte.is_ascii_digit()) {
        let [year, month, day, hour, minute] = [0..4, 4..6, 6..8, 8..10, 10..12].map(|part| &text[part]);
        return stamp(&format!("{year}-{month}-{day} {hour}:{minute}:0{}", &text[12..]));
    }
    if let Ok(number) = text.replace(',', ".").parse::<f64>() {
        // Seconds since 1970, or thousandths, millionths or billionths of them.
        let seconds = [1.0, 1e3, 1e6, 1e9].map(|parts| number / parts).into_iter().find(|s| (1e9..1e10).contains(s))?;
        return Some(Stamp { dates: Some([Some(0); 2]), clock: (seconds * 1e3).round() as Time });
    }
    let lower = text.to_ascii_lowercase();
    let Some(colon) = lower.find(':') else { return Some(Stamp { dates: Some(dates(&lower)?), clock: 0 }) };
    let before = lower[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let after = lower[colon..].trim_start_matches(|c: char| c.is_ascii_digit() || ":.,".contains(c));
    let (clock, after) = clock(&lower[before.len()..lower.len() - after.len()], after.trim())?;
    let (offset, after) = zone(after)?;
    let date = format!("{before} {after}");
    let dates = if date.trim().is_empty() { None } else { Some(dates(&date)?) };
    Some(Stamp { dates, clock: clock - offset })
}

/// The time of day, and what is left of the text `after` it.
fn clock<'a>(digits: &str, after: &'a str) -> Option<(Time, &'a str)> {
    let parts: Vec<f64> = digits.replace(',', ".").split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let (hour, minute, second) = (*parts.first()?, *parts.get(1)?, parts.get(2).copied().unwrap_or(0.0));
    let (hour, after) = match (after.strip_prefix("am"), after.strip_prefix("pm")) {
        (Some(rest), _) => (hour % 12.0, rest),
        (_, Some(rest)) => (hour % 12.0 + 12.0, rest),
        _ => (hour, after),
    };
    let seconds = (hour * 60.0 + minute) * 60.0 + second;
    (hour <= 24.0 && minute < 60.0 && second < 61.0).then_some(((seconds * 1e3).round() as Time, after.trim()))
}

/// The offset from UTC with which `text` starts, and the rest.
fn zone(text: &str) -> Option<(Time, &str)> {
    let text = ["utc", "gmt", "z"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(text);
    let Some(signless) = text.strip_prefix(['+', '-']) else { return Some((0, text)) };
    let rest = signless.trim_start_matches(|c: char| c.is_ascii_digit() || c == ':');
    let digits = signless[..signless.len() - rest.len()].replace(':', "");
    let number = Time::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() > 2 { number / 100 * 60 + number % 100 } else { number * 60 };
    Some((minutes * if text.starts_with('-') { -60_000 } else { 60_000 }, rest))
}

fn dates(text: &str) -> Option<[Option<Time>; 2]> {
    let digits = text.split(|c: char| !c.is_ascii_digit()).filter(|word| !word.is_empty());
    let numbers: Vec<Time> = digits.map(|word| word.parse::<u16>().ok().map(Time::from)).collect::<Option<_>>()?;
    let month = (1..).zip(MONTHS).find(|(_, name)| text.contains(name)).map(|month| month.0);
    let dates = match (month, &numbers[..]) {
        (Some(month), &[year @ 1900..=2999, day] | &[day, year]) => [midnight(year, month, day); 2],
        (None, &[year @ 1900..=2999, month, day]) => [midnight(year, month, day); 2],
        (None, &[first, second, year]) => [midnight(year, second, first), midnight(year, first, second)],
        _ => return None,
    };
    (dates != [None; 2]).then_some(dates)
}

fn midnight(year: Time, month: Time, day: Time) -> Option<Time> {
    let year = if year < 100 { year + 2000 } else { year };
    if !(1..=12).contains(&month) || !(1..=31).contains(&day) || !(1900..3000).contains(&year) {
        return None;
    }
    // Counted from March, the days of the months follow one formula.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    Some((365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day - 719_469) * DAY)
}

/// `time` as a date and a time of day.
pub(super) fn in_utc(time: Time) -> String {
    let is_past = |year, month| midnight(year, month, 1).is_some_and(|start| start <= time);
    let year = (1970..3000).take_while(|&year| is_past(year, 1)).last().unwrap_or(1970);
    let month = (1..=12).take_while(|&month| is_past(year, month)).last().unwrap_or(1);
    let day = 1 + (time - midnight(year, month, 1).unwrap_or(0)) / DAY;
    let minutes = time.rem_euclid(DAY) / 60_000;
    format!("{year}-{month:02}-{day:02} {:02}:{:02} UTC", minutes / 60, minutes % 60)
}
