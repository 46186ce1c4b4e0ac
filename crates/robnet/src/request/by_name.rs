//! serde for optional choices that another crate defines, by the names that it gives them.

use robnet_design::{Aggregation, Formulation};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub trait Named: Copy {
    fn all() -> impl Iterator<Item = Self>;

    fn name(self) -> &'static str;
}

macro_rules! named {
    ($($choice:ty),*) => {$(
        impl Named for $choice {
            fn all() -> impl Iterator<Item = Self> {
                <$choice>::all()
            }

            fn name(self) -> &'static str {
                <$choice>::name(self)
            }
        }
    )*};
}

named!(Formulation, Aggregation);

pub fn serialize<T: Named, S: Serializer>(choice: &Option<T>, serializer: S) -> Result<S::Ok, S::Error> {
    choice.map(T::name).serialize(serializer)
}

pub fn deserialize<'de, T: Named, D: Deserializer<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    let Some(name) = Option::<String>::deserialize(deserializer)? else { return Ok(None) };
    T::all().find(|choice| choice.name() == name).map(Some).ok_or_else(|| {
        D::Error::custom(format!("{name:?} is none of {}", T::all().map(T::name).collect::<Vec<_>>().join(", ")))
    })
}
