//! Flags that several commands share.

mod input;
mod problem;
mod solving;

pub use input::Input;
pub use problem::DesignProblem;
pub use solving::Solving;

pub fn amount(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("it must be a finite number that is not negative")
}
