//! Affine routing by a first-order method, which never builds the model's matrix.

mod block;
mod bound;
mod budget;
mod cone;
mod laplacian;
mod layout;
mod plan;
mod rows;
mod run;
mod saddle;
mod scales;
mod set;
mod translation;
mod transship;

pub(crate) use run::{has_choice, solve};

macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::OnceLock<f32> = std::sync::OnceLock::new();
        *VALUE.get_or_init(|| std::env::var(concat!("A_", $name)).ok().and_then(|v| v.parse().ok()).unwrap_or($default))
    }};
}
use knob;
