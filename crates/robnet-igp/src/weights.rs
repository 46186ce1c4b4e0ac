//! From the weights that a file states to whole numbers, whose sums tie exactly.

use robnet_graph::{ArcId, IdVec, Network};

/// Why routers cannot work with a network's weights.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum WeightError {
    #[error("link {link:?} has no weight")]
    Missing { link: String },
    #[error("link {link:?} has the weight {weight}, but a weight must be above 0")]
    NotPositive { link: String, weight: f64 },
    #[error("the weight of link {link:?} lies too far above the others to be summed with them exactly")]
    TooFarApart { link: String },
    #[error("link {link:?} has level_1_weights, so every weight must be a whole number")]
    NotWhole { link: String },
}

/// Whole numbers in the proportions of the links' weights.
///
/// A weight counts as a decimal of twelve digits, so 0.1 and 0.2 tie with 0.3. Whole weights stay as they are. An arc
/// that leaves a LAN needs no weight, and its entry means nothing.
pub fn whole_weights(network: &Network) -> Result<IdVec<ArcId, u64>, WeightError> {
    let name = |arc| network.link_of(arc).name.clone();
    let decimal = |arc: ArcId| match network.link_of(arc).weight_from(network.arcs()[arc].from) {
        _ if network.leaves_lan(arc) => Ok((1, 0)),
        None => Err(WeightError::Missing { link: name(arc) }),
        Some(weight) if weight <= 0.0 => Err(WeightError::NotPositive { link: name(arc), weight }),
        Some(weight) => Ok(digits_of(weight)),
    };
    let decimals = network.arcs().ids().map(decimal).collect::<Result<IdVec<ArcId, _>, _>>()?;
    let most = u64::MAX / 2 / (network.nodes().len() as u64 + 1);
    let scaled = |finest: i32| {
        let whole = |(arc, &(digits, power)): (ArcId, &(u64, i32))| {
            let weight = 10u64.checked_pow(power.abs_diff(finest)).and_then(|factor| factor.checked_mul(digits));
            weight.filter(|&weight| weight <= most).ok_or_else(|| WeightError::TooFarApart { link: name(arc) })
        };
        decimals.entries().map(whole).collect::<Result<_, _>>()
    };
    let finest = decimals.iter().map(|decimal| decimal.1).min().unwrap_or(0);
    match network.links().iter().find(|link| link.level_1_weights.is_some()) {
        Some(link) if finest < 0 => Err(WeightError::NotWhole { link: link.name.clone() }),
        Some(_) => scaled(0),
        None => scaled(finest.min(0)).or_else(|_| scaled(finest)),
    }
}

/// The digits of `weight` without the zeros at their end, and the power of ten by which they count.
fn digits_of(weight: f64) -> (u64, i32) {
    let text = format!("{weight:.11e}");
    let (mantissa, power) = text.split_once('e').expect("the format has an exponent");
    let mut digits =
        mantissa.bytes().filter(u8::is_ascii_digit).fold(0, |number, digit| 10 * number + u64::from(digit - b'0'));
    let mut power = power.parse::<i32>().expect("an exponent is a number") - 11;
    while digits.is_multiple_of(10) {
        (digits, power) = (digits / 10, power + 1);
    }
    (digits, power)
}
