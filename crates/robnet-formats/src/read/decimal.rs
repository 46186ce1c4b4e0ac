//! Numbers with a decimal point or a decimal comma.

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

const SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl Decimal {
    pub(crate) fn parse(self, text: &str) -> Option<f64> {
        let (decimal, grouping) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let is_grouping = |c: char| c == grouping || SPACES.contains(&c);
        let whole = text.split(decimal).next()?;
        let value = if self == Self::Point && !whole.contains(is_grouping) {
            text.parse()
        } else {
            let mut groups = whole.trim_start_matches(['+', '-']).split(is_grouping);
            let (first, is_digits) = (groups.next()?, |group: &str| group.bytes().all(|byte| byte.is_ascii_digit()));
            let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
            if !groups.all(|group| leads && group.len() == 3 && is_digits(group))
                || text[whole.len()..].contains(is_grouping)
            {
                return None;
            }
            text.replace(is_grouping, "").replace(decimal, ".").parse()
        };
        value.ok().filter(|value: &f64| value.is_finite())
    }
}
