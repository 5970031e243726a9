//! Generators, importers and a problem's own commands. The options of each are one struct, which is read from a table
//! of keys by serde, and from flags by clap.

#[cfg(feature = "cli")]
mod flags;
mod keys;

use std::path::Path;

#[cfg(feature = "cli")]
pub use flags::Flags;
#[cfg(feature = "cli")]
pub(crate) use flags::names_of;
pub(crate) use keys::{each_parsed, fields_of, parsed, table_of};
use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::Table;

use super::Observer;
use crate::CancelToken;
use crate::formats::FormatError;

/// The options of a generator or an importer. Its fields are its keys, and any other key is refused.
pub trait Tool: Serialize + DeserializeOwned {
    /// What holds among its keys.
    fn rules() -> Vec<Rule> {
        Vec::new()
    }

    /// Makes the text of an instance. A tool that may take long ends early when `cancel` fires.
    fn run(&self, observer: &dyn Observer, cancel: &CancelToken) -> Result<String, FormatError>;
}

/// A fact about the keys of a [`Tool`], which holds for its flags too. A switch that is off counts as not given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// The key names a file that is read. In an experiment file, its path starts from that file's directory.
    Reads(&'static str),
    /// The key must be given.
    Required(&'static str),
    /// The first cannot be given without the second.
    Requires(&'static str, &'static str),
    /// The two cannot both be given.
    Excludes(&'static str, &'static str),
}

/// A tool with its type erased.
#[derive(Clone, Debug)]
pub(crate) struct AnyTool {
    with_keys: fn(Table, &Path, &dyn Observer) -> Result<String, FormatError>,
    #[cfg(feature = "cli")]
    flags: Option<Flags>,
}

impl AnyTool {
    pub(super) fn of<T: Tool>() -> Self {
        Self {
            with_keys: |keys, folder, observer| keys::read::<T>(keys, folder)?.run(observer, &CancelToken::new()),
            #[cfg(feature = "cli")]
            flags: None,
        }
    }

    /// A built-in tool, which the command line offers too.
    #[cfg(feature = "cli")]
    pub fn with_flags<T: Tool + clap::Args>() -> Self {
        Self { flags: Some(Flags::of::<T>()), ..Self::of::<T>() }
    }

    #[cfg(not(feature = "cli"))]
    pub fn with_flags<T: Tool>() -> Self {
        Self::of::<T>()
    }

    /// The paths among the keys start from `folder`.
    pub fn run(&self, keys: Table, folder: &Path, observer: &dyn Observer) -> Result<String, FormatError> {
        (self.with_keys)(keys, folder, observer)
    }
}
