//! What the instances of all wireless problems share: validation that names the field at fault, and the layout of a
//! file.

use std::collections::HashSet;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::formats::{FormatError, JSON_FORMAT, JsonFile};
pub(crate) use crate::formats::{count, optional_count, optional_u32};

/// The largest amount or coordinate that an instance may have.
pub const LARGEST_AMOUNT: f64 = 1e18;

/// The largest magnitude of a figure in dB or dBm. It keeps products of the linear values finite.
pub const LARGEST_DECIBELS: f64 = 500.0;

/// The default of counts, costs and the like.
pub fn one<T: From<u8>>() -> T {
    1.into()
}

pub fn is_one(value: &f64) -> bool {
    *value == 1.0
}

pub fn require(holds: bool, field: impl FnOnce() -> String, cause: &str) -> Result<(), FormatError> {
    if holds { Ok(()) } else { Err(FormatError::new(cause).at_field(field())) }
}

pub fn amount(value: f64, field: impl FnOnce() -> String) -> Result<(), FormatError> {
    require((0.0..=LARGEST_AMOUNT).contains(&value), field, "it must be a number from 0 to 1e18")
}

pub fn coordinate(value: f64, field: impl FnOnce() -> String) -> Result<(), FormatError> {
    require(value.abs() <= LARGEST_AMOUNT, field, "it must be a number within 1e18 of 0")
}

pub fn decibels(value: f64, field: impl FnOnce() -> String) -> Result<(), FormatError> {
    require(value.abs() <= LARGEST_DECIBELS, field, "it must be a number from -500 to 500")
}

/// Requires that a list is not empty, and that no two of its items have the same `key`.
pub fn distinct<'a>(list: &str, key: &str, names: impl Iterator<Item = &'a String>) -> Result<(), FormatError> {
    let mut seen = HashSet::new();
    for (index, name) in names.enumerate() {
        if !seen.insert(name) {
            return Err(FormatError::new(format!("{name:?} is used twice")).at_field(format!("{list}[{index}].{key}")));
        }
    }
    require(!seen.is_empty(), || list.into(), "there must be at least one")
}

/// Reads the instance of a `problem` from a document, and adds the file's name to any error of `validate`.
pub fn from_json<T: DeserializeOwned>(
    file: &JsonFile,
    problem: &str,
    validate: impl Fn(&T) -> Result<(), FormatError>,
) -> Result<T, FormatError> {
    completed_from_json(file, problem, |instance| validate(instance))
}

/// The same, where `complete` also fills in what follows from the fields.
pub fn completed_from_json<T: DeserializeOwned>(
    file: &JsonFile,
    problem: &str,
    complete: impl Fn(&mut T) -> Result<(), FormatError>,
) -> Result<T, FormatError> {
    if file.problem() != Some(problem) {
        return Err(file.error("problem", format!("expected {problem:?}")));
    }
    let mut instance = file.parse()?;
    complete(&mut instance).map_err(|error| file.error(error.field.unwrap_or_default(), error.cause))?;
    Ok(instance)
}

/// Writes whole numbers without a fraction, as people do.
fn drop_zero_fractions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(drop_zero_fractions),
        Value::Object(fields) => fields.values_mut().for_each(drop_zero_fractions),
        _ => {
            if let Some(whole) = value.as_f64().filter(|&number| f64::from(number as i32) == number) {
                *value = (whole as i32).into();
            }
        }
    }
}

/// An instance as JSON, with a line for each item of a list of objects or rows.
pub fn to_json(instance: &impl Serialize) -> Result<String, FormatError> {
    to_json_without(instance, "")
}

/// The same without one of its fields.
pub fn to_json_without(instance: &impl Serialize, omitted: &str) -> Result<String, FormatError> {
    let mut object = serde_json::to_value(instance).map_err(|error| FormatError::new(error.to_string()))?;
    object.as_object_mut().and_then(|fields| fields.shift_remove(omitted));
    object["format"] = JSON_FORMAT.into();
    drop_zero_fractions(&mut object);
    let fields = object.as_object().into_iter().flatten().map(|(name, value)| match value.as_array() {
        Some(items) if items.iter().any(|item| !item.is_number()) => {
            let lines: Vec<_> = items.iter().map(|item| format!("  {item}")).collect();
            format!(" \"{name}\": [\n{}\n ]", lines.join(",\n"))
        }
        _ => format!(" \"{name}\": {value}"),
    });
    Ok(format!("{{\n{}\n}}\n", fields.collect::<Vec<_>>().join(",\n")))
}
