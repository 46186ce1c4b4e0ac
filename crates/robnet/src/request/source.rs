//! A network on disk or in memory.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use robnet_formats::{FormatError, Instance, Noted, ReadOptions};
use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

/// Where a network comes from. For serde it is a file's name, or an instance in robnet's JSON.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// A file in any format that robnet reads.
    File(PathBuf),
    /// An instance that has been read or built.
    Instance(Arc<Instance>),
}

impl Source {
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Instance(_) => None,
        }
    }

    /// Reads it. An instance goes through the reader only if `options` would `change` it.
    pub(crate) fn read(&self, options: &ReadOptions, change: bool) -> Result<(Instance, Vec<String>), FormatError> {
        let Noted { value, notes, .. } = match self {
            Self::File(path) => Instance::read(path, options)?,
            Self::Instance(instance) if change => {
                let mut read = Instance::parse(instance.to_json().as_bytes(), options)?;
                read.value.account.doubts.extend_from_slice(&instance.account.doubts);
                read
            }
            Self::Instance(instance) => return Ok((Instance::clone(instance), Vec::new())),
        };
        Ok((value, notes))
    }
}

/// No file, which no request accepts.
impl Default for Source {
    fn default() -> Self {
        Self::File(PathBuf::new())
    }
}

/// The name by which an error calls it.
impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Instance(instance) if instance.name.is_empty() => f.write_str("the network"),
            Self::Instance(instance) => f.write_str(&instance.name),
        }
    }
}

macro_rules! from_name {
    ($($name:ty),*) => {$(
        impl From<$name> for Source {
            fn from(name: $name) -> Self {
                Self::File(name.into())
            }
        }
    )*};
}

from_name!(&str, String, &String, &Path, PathBuf, &PathBuf);

impl From<Instance> for Source {
    fn from(instance: Instance) -> Self {
        Self::Instance(Arc::new(instance))
    }
}

impl Serialize for Source {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::File(path) => path.serialize(serializer),
            Self::Instance(instance) => {
                serde_json::from_str::<Value>(&instance.to_json()).map_err(S::Error::custom)?.serialize(serializer)
            }
        }
    }
}

impl<'de> Deserialize<'de> for Source {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(name) => Ok(name.into()),
            object @ Value::Object(_) => Instance::parse(object.to_string().as_bytes(), &ReadOptions::new())
                .map(|read| read.value.into())
                .map_err(D::Error::custom),
            _ => Err(D::Error::custom("a network is a file's name or an instance")),
        }
    }
}
