//! Prices, as they stand in cells and headings: with a currency, in thousands, or per unit of something.

use std::collections::HashMap;

use super::amounts::{self, Given, Kind};

const CODES: &str = "EUR USD GBP CHF JPY CNY RMB INR CAD AUD NZD SEK NOK DKK PLN CZK HUF RON BRL MXN ZAR SGD HKD KRW \
    TRY AED SAR ILS THB IDR MYR RUB";
const SIGNS: [(&str, &str); 11] = [
    ("€", "EUR"),
    ("EURO", "EUR"),
    ("EUROS", "EUR"),
    ("$", "USD"),
    ("US$", "USD"),
    ("DOLLAR", "USD"),
    ("DOLLARS", "USD"),
    ("£", "GBP"),
    ("POUNDS", "GBP"),
    ("¥", "JPY"),
    ("₹", "INR"),
];
const SCALES: [(f64, &str); 6] = [
    (0.01, "CENT CENTS"),
    (1e3, "K THOUSAND THOUSANDS TSD 000 000S 1000 1000S X1000 ×1000"),
    (1e5, "LAKH LAKHS"),
    (1e6, "M MN MM MIO MILLION MILLIONS"),
    (1e7, "CRORE CRORES"),
    (1e9, "BN BILLION BILLIONS"),
];
/// Words that change no amount.
const FILLERS: [&str; 13] =
    ["IN", "OF", "X", "-", "EACH", "UNIT", "MODULE", "PORT", "LINK", "MONTH", "MO", "YEAR", "YR"];

/// What the words around a price say.
#[derive(Clone, Copy, Default)]
pub(super) struct Terms {
    pub currency: Option<&'static str>,
    /// 1000 for a price in thousands.
    pub scale: Option<f64>,
    /// The power of ten of the bit/s that it is per.
    pub per_rate: Option<i32>,
    pub is_per_length: bool,
    /// How many of those units, or kilometres, it is per.
    divisor: Option<f64>,
    has_other_words: bool,
}

fn currency(word: &str) -> Option<&'static str> {
    let by_sign = || SIGNS.iter().find(|sign| sign.0 == word).map(|sign| sign.1);
    CODES.split_whitespace().find(|code| *code == word).or_else(by_sign)
}

fn scale(word: &str) -> Option<f64> {
    SCALES.iter().find(|entry| entry.1.split(' ').any(|own| own == word)).map(|entry| entry.0)
}

/// As in `kEUR`, `M€`, `$000` and the German `TEUR`.
fn scaled_currency(word: &str) -> Option<(f64, &'static str)> {
    word.char_indices().find_map(|(at, _)| {
        let (start, end) = word.split_at(at);
        let leading = scale(start).or((start == "T").then_some(1e3));
        leading.zip(currency(end)).or(scale(end).zip(currency(start)))
    })
}

impl Terms {
    pub fn of(text: &str) -> Self {
        let mut text: String = text.chars().take(120).filter(|c| !"'’".contains(*c)).collect();
        for (written, plain) in [("/sec", "ps"), ("/s", "ps"), ("/", " per "), ("Per", " per "), ("PER", " per ")] {
            text = text.replace(written, plain);
        }
        let (mut terms, mut per) = (Self::default(), None);
        for word in
            text.split(|c: char| c.is_whitespace() || "()[]（）_,:.".contains(c)).filter(|word| !word.is_empty())
        {
            match (per.take(), word.parse::<u32>()) {
                _ if word == "per" => per = Some(1.0),
                (Some(_), Ok(count)) if count > 0 => per = Some(count.into()),
                (Some(count), _) if terms.take_divisor(word, count) => {}
                _ => terms.take_word(&word.to_uppercase()),
            }
        }
        terms
    }

    /// Whether a price with them is another than its bare number.
    pub fn changes_amounts(self) -> bool {
        !self.has_other_words && self.scale.or(self.divisor).is_some()
    }

    /// Takes in what follows "per", if it is a rate or a length, such as `km` or `100G`.
    fn take_divisor(&mut self, word: &str, count: f64) -> bool {
        let written = amounts::split(word);
        let count = count * written.number.parse().ok().filter(|&number: &f64| number > 0.0).unwrap_or(1.0);
        let size = if let Some(unit) = Kind::Length.unit(written.unit) {
            self.is_per_length = true;
            unit.factor * 10f64.powi(unit.power)
        } else if let Some(unit) = Kind::Rate.unit(written.unit) {
            self.per_rate = Some(unit.power);
            unit.factor
        } else {
            return false;
        };
        self.divisor = Some(self.divisor.unwrap_or(1.0) * count * size);
        true
    }

    fn take_word(&mut self, word: &str) {
        if let Some(code) = currency(word) {
            self.currency = Some(code);
        } else if let Some(factor) = scale(word) {
            // Each group of `1,000,000` is a word.
            self.scale = Some(factor * self.scale.filter(|_| word == "000").unwrap_or(1.0));
        } else if let Some((factor, code)) = scaled_currency(word) {
            self.scale = Some(factor);
            self.currency = Some(code);
        } else if word.ends_with("PERKM") {
            self.is_per_length = true;
        } else {
            self.has_other_words |= !FILLERS.contains(&word);
        }
    }
}

/// Whether `text` says what a price is in or per, and nothing else.
pub(super) fn are_terms(text: &str) -> bool {
    let terms = Terms::of(text);
    let is_a_number = text.trim().parse::<f64>().is_ok();
    !is_a_number && (terms.changes_amounts() || (!terms.has_other_words && terms.currency.is_some()))
}

/// The same for a cell, in which a lone `M` or `MM` may be anything.
pub(super) fn are_plainly_terms(text: &str) -> bool {
    let terms = Terms::of(text);
    !terms.has_other_words && (terms.currency.is_some() || terms.divisor.is_some())
}

/// The scale that a title gives to the prices below it, as in `All prices in kEUR`.
pub(super) fn scale_in_title(title: &str) -> Option<f64> {
    let stated = title.rsplit_once(" in ").map(|parts| parts.1).or(title.split_once('(').map(|parts| parts.1))?;
    let terms = Terms::of(stated);
    let speaks_of_prices = ["price", "cost"].iter().any(|word| title.to_lowercase().contains(word));
    terms.scale.filter(|_| !terms.has_other_words && (terms.currency.is_some() || speaks_of_prices))
}

/// An amount in whole units of its currency.
#[derive(Clone, Copy)]
pub(super) struct Price {
    pub amount: f64,
    /// The power of ten of the bit/s that it is per, if it says so.
    pub per_rate: Option<i32>,
    /// Whether it is per kilometre.
    pub is_per_length: bool,
}

/// Reads the prices of one table or graph.
#[derive(Default)]
pub(super) struct Prices {
    /// The scale of prices that state no currency and no scale, if the table as a whole has one.
    pub usual: Option<f64>,
    headings: HashMap<String, Terms>,
    /// The first currency, and the first that differs from it.
    currencies: Vec<&'static str>,
    /// The first heading that scales its prices.
    scaled: Option<(String, f64)>,
}

impl Prices {
    /// The price that is `given`. Other `columns` may state its currency or its terms.
    pub fn read(&mut self, given: Given, columns: &[Given], what: impl std::fmt::Display) -> Result<Price, String> {
        let mut headed = match self.headings.get(given.heading) {
            Some(&terms) => terms,
            None => *self.headings.entry(given.heading.into()).or_insert(Terms::of(given.heading)),
        };
        let (number, mut own) = match given.decimal.parse(given.text) {
            Some(number) => (number, Terms::default()),
            None => {
                with_terms(given).ok_or_else(|| format!("{what} must be a finite number, but is {:?}", given.text))?
            }
        };
        for column in columns {
            let stated = Terms::of(column.text);
            if stated.has_other_words {
                return Err(format!("{:?} is no currency that robnet knows", column.text));
            }
            own.currency = own.currency.or(stated.currency);
            own.scale = own.scale.or(stated.scale);
            if own.divisor.is_none() {
                own = Terms { currency: own.currency, scale: own.scale, ..stated };
            }
        }
        headed.scale = headed.scale.or(self.usual.filter(|_| headed.currency.is_none()));
        if let Some(scale) = headed.scale.filter(|_| own.scale.is_none()) {
            self.scaled.get_or_insert_with(|| (given.heading.into(), scale));
        }
        // Many currencies are written with this sign.
        let code =
            if given.text.contains('$') { headed.currency.or(own.currency) } else { own.currency.or(headed.currency) };
        self.currencies.extend(code.filter(|code| !self.currencies.contains(code)));
        let per = if own.divisor.is_some() { own } else { headed };
        Ok(Price {
            amount: number * own.scale.or(headed.scale).unwrap_or(1.0) / per.divisor.unwrap_or(1.0),
            per_rate: per.per_rate,
            is_per_length: per.is_per_length,
        })
    }

    /// The code of the first currency that a price states.
    pub fn currency(&self) -> Option<&'static str> {
        self.currencies.first().copied()
    }

    /// Refuses prices in several currencies, and notes those that were scaled.
    pub fn finish(&self, notes: &mut Vec<String>) -> Result<(), String> {
        if let [first, second, ..] = self.currencies[..] {
            return Err(format!("some prices are in {first} and others in {second}; convert them to one currency"));
        }
        if let Some((heading, scale)) = &self.scaled {
            notes.push(format!("the prices under {heading:?} are multiplied by {scale}"));
        }
        Ok(())
    }
}

/// A cell such as `EUR 2,000` or `2.5 k€`.
fn with_terms(given: Given) -> Option<(f64, Terms)> {
    let start = given.text.find(|c: char| c.is_ascii_digit() || "-.".contains(c))?;
    let end = given.text.rfind(|c: char| c.is_ascii_digit())? + 1;
    let terms = Terms::of(&format!("{} {}", &given.text[..start], &given.text[end..]));
    // Accountants write a negative amount in brackets.
    if terms.has_other_words || given.text.starts_with('(') {
        return None;
    }
    Some((given.decimal.parse(given.text.get(start..end)?)?, terms))
}
