//! The three ways in which a file gives its gains: as a whole table, by a model, or as a list of some pairs. Beside a
//! model the list overrules it, and alone it leaves the other pairs without a signal.

use std::fmt::{self, Write};

use foldhash::HashMap;
use serde::de::{DeserializeSeed, Deserializer, MapAccess, Visitor};
use serde::{Deserialize, Serialize};

use super::antenna::Antenna;
use super::fields::{decibels, require, to_json_without};
use super::limits::{MOST_GAINS, room_for_gains};
use super::propagation::{Propagation, Source};
use crate::formats::FormatError;

const LISTED: &str = "listed_gain_db";

/// One row per receiver and one column per transmitter; `None` is no signal.
pub type Gains = Vec<Vec<Option<f64>>>;

/// The ids of a table's rows and of its columns, each with the name of their list.
pub type Ids<'a> = [(&'static str, Vec<&'a str>); 2];

/// The field `listed_gain_db`, from when it is parsed until its gains are in the table. After that it only remembers
/// that the instance is to be written in the same way.
#[derive(Clone, Debug, Default)]
pub struct ListedGains {
    pub is_given: bool,
    /// Each id of a column, with its number in `rows`.
    columns: HashMap<String, u32>,
    rows: Vec<(String, Entries)>,
}

/// Gains with the numbers of their columns.
type Entries = Vec<(u32, Option<f64>)>;

/// Instances with the same gains are equal, however they were written.
impl PartialEq for ListedGains {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl ListedGains {
    /// The table that a file stands for. `written` is its `gain_db`, and `modelled` computes its model's, if it has one.
    pub fn complete(
        &mut self,
        written: Gains,
        modelled: Option<impl FnOnce() -> Result<Gains, FormatError>>,
        [rows, columns]: Ids,
    ) -> Result<Gains, FormatError> {
        let cause = |other: &str| format!("give either this table or {other}, and not both");
        let is_only = |has_other: bool, other| require(!has_other || written.is_empty(), || "gain_db".into(), other);
        let causes = [cause("a model in \"propagation\""), cause("a list in \"listed_gain_db\"")];
        is_only(modelled.is_some(), &causes[0])?;
        is_only(self.is_given, &causes[1])?;
        let mut gains = match modelled {
            Some(modelled) => modelled()?,
            None if self.is_given => silence(rows.1.len(), columns.1.len(), LISTED)?,
            None => return Ok(written),
        };
        let mut names = vec![String::new(); self.columns.len()];
        self.columns.drain().for_each(|(id, number)| names[number as usize] = id);
        let [row_of, column_of] =
            [&rows, &columns].map(|ids| ids.1.iter().copied().zip(0..).collect::<HashMap<_, usize>>());
        let positions: Vec<_> = names.iter().map(|id| column_of.get(id.as_str()).copied()).collect();
        let unknown =
            |list: &str, field: String| FormatError::new(format!("none of the {list} has this id")).at_field(field);
        for (id, entries) in std::mem::take(&mut self.rows) {
            let row = *row_of.get(id.as_str()).ok_or_else(|| unknown(rows.0, format!("{LISTED}.{id}")))?;
            for (number, gain) in entries {
                let field = || format!("{LISTED}.{id}.{}", names[number as usize]);
                decibels(gain.unwrap_or(0.0), field)?;
                gains[row][positions[number as usize].ok_or_else(|| unknown(columns.0, field()))?] = gain;
            }
        }
        Ok(gains)
    }
}

/// Written out so that each id of a column is stored once.
impl<'de> Deserialize<'de> for ListedGains {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        struct Row<'a>(&'a mut HashMap<String, u32>);

        impl<'de> DeserializeSeed<'de> for Row<'_> {
            type Value = Entries;

            fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<Self::Value, D::Error> {
                reader.deserialize_map(self)
            }
        }

        impl<'de> Visitor<'de> for Row<'_> {
            type Value = Entries;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("an object of ids and their gains")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
                let mut row = Vec::new();
                while let Some((id, gain)) = entries.next_entry::<String, _>()? {
                    let next = self.0.len() as u32;
                    row.push((*self.0.entry(id).or_insert(next), gain));
                }
                Ok(row)
            }
        }

        struct Rows;

        impl<'de> Visitor<'de> for Rows {
            type Value = ListedGains;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("an object such as {\"farm\": {\"hill\": -120}}")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<ListedGains, A::Error> {
                let mut listed = ListedGains { is_given: true, ..ListedGains::default() };
                while let Some(id) = entries.next_key()? {
                    listed.rows.push((id, entries.next_value_seed(Row(&mut listed.columns))?));
                }
                Ok(listed)
            }
        }
        reader.deserialize_map(Rows)
    }
}

/// Refuses a table that is too large. The error names `field`.
pub fn require_room(rows: usize, columns: usize, field: &str) -> Result<(), FormatError> {
    let cause = format!("{rows} by {columns} gains are more than the {MOST_GAINS} that are supported");
    require(rows.saturating_mul(columns) <= MOST_GAINS, || field.into(), &cause)?;
    room_for_gains(rows * columns, size_of::<Option<f64>>(), field)
}

/// A table without any signal.
pub fn silence(rows: usize, columns: usize, field: &str) -> Result<Gains, FormatError> {
    require_room(rows, columns, field).map(|()| vec![vec![None; columns]; rows])
}

/// The places of a list's items. A model needs every one of them.
pub fn places(list: &str, all: impl Iterator<Item = Option<(f64, f64)>>) -> Result<Vec<[f64; 2]>, FormatError> {
    let missing =
        |index| FormatError::new("a propagation model needs its x and y").at_field(format!("{list}[{index}]"));
    all.enumerate().map(|(index, place)| place.map(<[f64; 2]>::from).ok_or_else(|| missing(index))).collect()
}

/// The table that a model gives from antennas at the places of the `columns` to those of the `rows`.
pub fn modelled(
    model: Option<&Propagation>,
    rows: &[[f64; 2]],
    columns: &[[f64; 2]],
    antenna: impl Fn(usize) -> Antenna,
) -> Result<Gains, FormatError> {
    let model = model.ok_or_else(|| FormatError::new("it is missing").at_field("propagation"))?;
    model.validate()?;
    require_room(rows.len(), columns.len(), "propagation")?;
    let sources: Vec<_> =
        columns.iter().enumerate().map(|(index, &at)| Source::new(model, at, antenna(index))).collect();
    Ok(rows.iter().map(|&at| sources.iter().map(|source| source.gain_db(at)).collect()).collect())
}

/// An instance as JSON, with a line for each row in which its gains are not the `modelled` ones, or without a model not
/// silence.
pub fn to_json_with_list(
    instance: &impl Serialize,
    gains: &Gains,
    modelled: Option<&Gains>,
    [(_, rows), (_, columns)]: Ids,
) -> Result<String, FormatError> {
    let quoted = |id: &str| serde_json::Value::from(id).to_string();
    let columns: Vec<String> = columns.into_iter().map(quoted).collect();
    let mut text = to_json_without(instance, "gain_db")?;
    text.truncate(text.trim_end().len() - "\n}".len());
    text += &format!(",\n \"{LISTED}\": {{");
    let mut between_rows = "";
    for (row, (id, gains)) in rows.into_iter().zip(gains).enumerate() {
        let usual = |column: usize| modelled.and_then(|modelled| modelled[row][column]);
        let mut entries = String::new();
        for (column, gain) in gains.iter().enumerate().filter(|(column, gain)| **gain != usual(*column)) {
            let gain: &dyn fmt::Display = gain.as_ref().map_or(&"null", |gain| gain);
            write!(entries, ",{}:{gain}", columns[column]).expect("a string takes any text");
        }
        if let Some(entries) = entries.strip_prefix(',') {
            text += &format!("{}\n  {}: {{{entries}}}", std::mem::replace(&mut between_rows, ","), quoted(id));
        }
    }
    Ok(text + "\n }\n}\n")
}
