//! The table of named parameters: every value that tunes a solve, with its default, its range and its meaning.
//!
//! The plain fields of [`Settings`] are rows of it under their own names. All other names have the form `group.name`.
//!
//! ```
//! use wavecut::{Settings, parameters};
//!
//! let mut settings = Settings::default();
//! settings.set("gomory.frequency", 10)?;
//! settings.set("node_limit", "1e3")?;
//! assert_eq!(settings.node_limit, Some(1000));
//! assert_eq!(settings.get("gomory.frequency")?.to_string(), "10");
//! assert_eq!(parameters::find("presolve")?.range(), "on or off");
//! # Ok::<(), parameters::ParameterError>(())
//! ```

mod fields;
mod group;
mod groups;
mod value;

use std::fmt::Display;
use std::sync::LazyLock;

pub(crate) use group::{MAX_COUNT, MAX_WORK, Tuning, parameters};
pub use value::Value;
pub(crate) use value::{Range, Scalar};

use crate::Settings;
use crate::problem::Registry;

/// One row of the table.
#[derive(Debug)]
pub struct Parameter {
    name: &'static str,
    meaning: &'static str,
    range: Range,
    storage: Storage,
}

/// Where the settings keep a parameter's value.
#[derive(Debug)]
enum Storage {
    /// In a public field. If it is `optional`, the field is an `Option`.
    Field { optional: bool, get: fn(&Settings) -> Value, set: fn(&mut Settings, &Value) },
    /// In their [`Tuning`], once it differs from the default.
    Tuning { default: Value },
}

/// A name that is not in the table, or a value that its parameter cannot take.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name}: {cause}")]
#[non_exhaustive]
pub struct ParameterError {
    /// The parameter's name.
    pub name: String,
    /// What is wrong, with the nearest known name or the range.
    pub cause: String,
}

/// Every parameter: the plain fields of [`Settings`], the engine's groups, and then each kind of problem's own.
pub fn all() -> impl Iterator<Item = &'static Parameter> {
    static OF_PROBLEMS: LazyLock<Vec<&Parameter>> = LazyLock::new(|| Registry::built_in().parameters().collect());
    fields::FIELDS.iter().chain(of_engine()).chain(OF_PROBLEMS.iter().copied())
}

/// Those that tune the branch-and-cut engine.
pub(crate) fn of_engine() -> impl Iterator<Item = &'static Parameter> {
    groups::GROUPS.iter().copied().flatten()
}

/// The parameter of this name, in which `-` may stand for `_`.
pub fn find(name: &str) -> Result<&'static Parameter, ParameterError> {
    let wanted = name.replace('-', "_");
    all().find(|parameter| parameter.name == wanted).ok_or_else(|| ParameterError {
        name: name.to_owned(),
        cause: format!("there is no such parameter; the nearest is {}", nearest_name(&wanted, &[])),
    })
}

/// Of the parameters' names and some `others`, the one that is most like `unknown`, which may lack its group.
pub(crate) fn nearest_name<'a>(unknown: &str, others: &'a [String]) -> &'a str {
    let likeness = |name: &str| {
        let without_group = name.split_once('.').map_or(name, |parts| parts.1);
        let [whole, short] = [name, without_group].map(|known| strsim::normalized_damerau_levenshtein(unknown, known));
        whole.max(short)
    };
    let rated = all()
        .map(|parameter| parameter.name)
        .chain(others.iter().map(String::as_str))
        .map(|name| (likeness(name), name));
    rated.fold((f64::NEG_INFINITY, ""), |best, next| if next.0 > best.0 { next } else { best }).1
}

impl Parameter {
    /// A member of a group. Only [`parameters!`] calls this.
    pub(crate) const fn in_group(name: &'static str, meaning: &'static str, range: Range, default: Value) -> Self {
        Self { name, meaning, range, storage: Storage::Tuning { default } }
    }

    /// Its name, such as `gap` or `gomory.frequency`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, in one sentence.
    pub fn meaning(&self) -> &'static str {
        self.meaning.trim()
    }

    /// Its value in [`Settings::default`].
    pub fn default(&self) -> Value {
        self.value_in(&Settings::default())
    }

    /// The values that it may take, in words: `0 to 1`, `1 or more`, `on or off`, `0 or more, or none`.
    pub fn range(&self) -> String {
        if self.is_optional() { format!("{}, or none", self.range) } else { self.range.to_string() }
    }

    /// Reads a value within its range. A switch is `on`, `off`, `true` or `false`, an absent limit is `none`, and a
    /// whole number may be written as `1e3`.
    pub fn parse(&self, text: &str) -> Result<Value, ParameterError> {
        let text = text.trim();
        if self.is_optional() && text.eq_ignore_ascii_case("none") {
            return Ok(Value::None);
        }
        self.range.parse(text).ok_or_else(|| ParameterError {
            name: self.name.to_owned(),
            cause: format!("it must be {}{}, not {text:?}", self.range.kind_of_number(), self.range()),
        })
    }

    fn is_optional(&self) -> bool {
        matches!(self.storage, Storage::Field { optional: true, .. })
    }

    fn value_in(&self, settings: &Settings) -> Value {
        match &self.storage {
            Storage::Field { get, .. } => get(settings),
            Storage::Tuning { default } => settings.tuning.get(self.name).unwrap_or(default).clone(),
        }
    }
}

impl Settings {
    /// Sets a [parameter](crate::parameters) by its name. The value is read as [`Parameter::parse`] does, and after an
    /// error the settings are as they were.
    pub fn set(&mut self, name: &str, value: impl Display) -> Result<(), ParameterError> {
        let parameter = find(name)?;
        let value = parameter.parse(&value.to_string())?;
        match &parameter.storage {
            Storage::Field { set, .. } => set(self, &value),
            Storage::Tuning { default } if value == *default => self.tuning.reset(parameter.name),
            Storage::Tuning { .. } => self.tuning.set(parameter.name, value),
        }
        Ok(())
    }

    /// The value of a [parameter](crate::parameters).
    pub fn get(&self, name: &str) -> Result<Value, ParameterError> {
        Ok(find(name)?.value_in(self))
    }
}
