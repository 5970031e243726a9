//! A tool's options from a table of keys, with errors that name the key.

use std::fmt::Display;
use std::path::Path;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize};
use toml::{Table, Value};

use super::{Rule, Tool};
use crate::formats::FormatError;

/// TOML's tables carry the options since they, unlike JSON, can hold an infinite limit.
pub fn table_of(options: impl Serialize) -> Result<Table, FormatError> {
    Table::try_from(options).map_err(|error| FormatError::new(format!("the options are no table of values: {error}")))
}

/// Reads a table as a `T`, with errors that name the key.
pub fn fields_of<T: DeserializeOwned>(table: Table) -> Result<T, FormatError> {
    serde_path_to_error::deserialize(Value::Table(table)).map_err(|error| {
        let field = Some(error.path().to_string()).filter(|field| field != ".");
        FormatError { field, ..FormatError::new(error.inner().message()) }
    })
}

pub(super) fn read<T: Tool>(mut keys: Table, folder: &Path) -> Result<T, FormatError> {
    let rules = T::rules();
    for rule in &rules {
        if let Rule::Reads(key) = rule
            && let Some(Value::String(path)) = keys.get_mut(*key)
        {
            *path = folder.join(&*path).to_string_lossy().into_owned();
        }
    }
    let tool =
        fields_of::<T>(keys.clone()).map_err(|error| name_the_key(error, &keys, |one| fields_of::<T>(one).err()))?;
    refuse_unknown(&keys, &serde_json::to_value(&tool).map_err(|error| FormatError::new(error.to_string()))?)?;
    rules.iter().try_for_each(|rule| obey(rule, &keys))?;
    Ok(tool)
}

/// serde loses the place of an error inside a flattened struct. It is the key that gives the same error by itself.
fn name_the_key(error: FormatError, keys: &Table, fault_of: fn(Table) -> Option<FormatError>) -> FormatError {
    let is_at_fault = |&(key, value): &(&String, &Value)| {
        fault_of(Table::from_iter([(key.clone(), value.clone())])).as_ref() == Some(&error)
    };
    let is_placed = error.field.is_some() || error.cause.starts_with("missing field");
    match keys.iter().filter(|_| !is_placed).find(is_at_fault) {
        Some((key, _)) => error.at_field(key),
        None => error,
    }
}

/// Nor can serde deny unknown fields beside a flattened struct. They are the keys that do not come back when the
/// options are written out.
fn refuse_unknown(keys: &Table, written: &serde_json::Value) -> Result<(), FormatError> {
    let Some(key) = keys.keys().find(|key| written.get(key).is_none()) else { return Ok(()) };
    let known: Vec<_> = written.as_object().into_iter().flatten().map(|field| format!("`{}`", field.0)).collect();
    Err(FormatError::new(format!("unknown field `{key}`, expected one of {}", known.join(", "))).at_field(key))
}

fn obey(rule: &Rule, keys: &Table) -> Result<(), FormatError> {
    let has = |key: &str| keys.get(key).is_some_and(|value| value.as_bool() != Some(false));
    let (key, cause) = match *rule {
        Rule::Required(key) if !has(key) => (key, "it is missing".into()),
        Rule::Requires(key, other) if has(key) && !has(other) => (key, format!("it needs {other}")),
        Rule::Excludes(key, other) if has(key) && has(other) => (key, format!("it cannot be given with {other}")),
        _ => return Ok(()),
    };
    Err(FormatError::new(cause).at_field(key))
}

/// For `deserialize_with`: a key that holds the same text as its flag.
pub fn parsed<'de, D: Deserializer<'de>, T, E: Display>(
    input: D,
    parse: fn(&str) -> Result<T, E>,
) -> Result<T, D::Error> {
    parse(&String::deserialize(input)?).map_err(D::Error::custom)
}

/// The same for a flag that may be repeated, whose key holds a list.
pub fn each_parsed<'de, D: Deserializer<'de>, T, E: Display>(
    input: D,
    parse: fn(&str) -> Result<T, E>,
) -> Result<Vec<T>, D::Error> {
    Vec::<String>::deserialize(input)?.iter().map(|text| parse(text).map_err(D::Error::custom)).collect()
}
