//! Counts in JSON documents.

use serde::de::Error;
use serde::{Deserialize, Deserializer};

fn whole<E: Error>(number: f64) -> Result<u32, E> {
    let count = number as u32;
    if f64::from(count) == number {
        Ok(count)
    } else {
        Err(E::custom(format!("expected a whole number, 0 or more, found {number}")))
    }
}

/// Reads a count, also as `2.0`, which is how data frames and spreadsheets write it.
pub fn count<'de, D: Deserializer<'de>>(input: D) -> Result<u32, D::Error> {
    whole(f64::deserialize(input)?)
}

pub fn optional_count<'de, D: Deserializer<'de>>(input: D) -> Result<Option<usize>, D::Error> {
    Ok(optional_u32(input)?.map(|count| count as usize))
}

pub fn optional_u32<'de, D: Deserializer<'de>>(input: D) -> Result<Option<u32>, D::Error> {
    Option::<f64>::deserialize(input)?.map(whole).transpose()
}
