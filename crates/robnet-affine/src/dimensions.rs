//! The estimate of a model's size.

/// An estimate of a model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Size {
    /// The number of constants and slopes in all flows.
    pub coefficients: u64,
    /// The memory that solving takes.
    pub bytes: f64,
    /// The arithmetic of one of the few dozen iterations of an exact method.
    pub flops: f64,
}
