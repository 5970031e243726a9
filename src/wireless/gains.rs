//! The three ways in which a file gives its gains: as a whole table, by a model, or as a list of some pairs. Beside a
//! model the list overrules it, and alone it leaves the other pairs without a signal.

use std::fmt::{self, Write};
use std::sync::Arc;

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

/// The field `listed_gain_db`. Once its gains are in a table, it only remembers that the instance is to be written in the
/// same way.
#[derive(Clone, Debug, Default)]
pub struct ListedGains {
    pub is_given: bool,
    lists: Option<Arc<Lists>>,
}

#[derive(Debug, Default)]
struct Lists {
    /// Each id of a column, with its number in `rows`.
    columns: HashMap<String, u32>,
    rows: Vec<(String, Entries)>,
}

/// Gains with the numbers of their columns.
pub type Entries = Vec<(u32, Option<f64>)>;

/// Instances with the same gains are equal, however they were written.
impl PartialEq for ListedGains {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl ListedGains {
    /// These rows of entries, which go by the positions of the ids.
    pub fn new(entries: Vec<Entries>, [(_, rows), (_, columns)]: Ids) -> Self {
        let columns = columns.into_iter().map(String::from).zip(0..).collect();
        let rows = rows.into_iter().map(String::from).zip(entries).collect();
        Self { is_given: true, lists: Some(Arc::new(Lists { columns, rows })) }
    }

    /// Whether it still holds its gains.
    pub fn is_kept(&self) -> bool {
        self.lists.is_some()
    }

    /// The table that a file stands for. `written` is its `gain_db`, and `modelled` computes its model's, if it has one.
    pub fn complete(
        &mut self,
        written: Gains,
        modelled: Option<impl FnOnce() -> Result<Gains, FormatError>>,
        ids: Ids,
    ) -> Result<Gains, FormatError> {
        self.validate(&written, modelled.is_some(), &ids)?;
        let mut gains = match modelled {
            Some(modelled) => modelled()?,
            None if self.is_given => silence(ids[0].1.len(), ids[1].1.len(), LISTED)?,
            None => return Ok(written),
        };
        for (row, entries) in gains.iter_mut().zip(self.by_position(&ids)) {
            entries.into_iter().for_each(|(column, gain)| row[column as usize] = gain);
        }
        self.lists = None;
        Ok(gains)
    }

    /// Checks that a file gives its gains in one way, and that the list has only known ids and possible gains.
    pub fn validate(&self, written: &Gains, has_model: bool, [rows, columns]: &Ids) -> Result<(), FormatError> {
        for (is_there, other) in
            [(has_model, "a model in \"propagation\""), (self.is_given, "a list in \"listed_gain_db\"")]
        {
            let cause = format!("give either this table or {other}, and not both");
            require(!is_there || written.is_empty(), || "gain_db".into(), &cause)?;
        }
        let Some(lists) = &self.lists else { return Ok(()) };
        let (row_of, positions, mut names) =
            (positions_of(&rows.1), lists.positions(&columns.1), vec![""; lists.columns.len()]);
        lists.columns.iter().for_each(|(id, &number)| names[number as usize] = id);
        let unknown =
            |list: &str, field: String| FormatError::new(format!("none of the {list} has this id")).at_field(field);
        for (id, entries) in &lists.rows {
            row_of.get(id.as_str()).ok_or_else(|| unknown(rows.0, format!("{LISTED}.{id}")))?;
            for &(number, gain) in entries {
                let field = || format!("{LISTED}.{id}.{}", names[number as usize]);
                decibels(gain.unwrap_or(0.0), field)?;
                positions[number as usize].ok_or_else(|| unknown(columns.0, field()))?;
            }
        }
        Ok(())
    }

    /// The entries of each row, by rising position of their columns. Those of other ids are left out, and of a pair that
    /// is listed twice the later counts.
    pub fn by_position(&self, [rows, columns]: &Ids) -> Vec<Entries> {
        let mut all = vec![Entries::new(); rows.1.len()];
        let Some(lists) = &self.lists else { return all };
        let (row_of, positions) = (positions_of(&rows.1), lists.positions(&columns.1));
        for (id, entries) in lists.rows.iter().rev() {
            let known = entries.iter().rev().filter_map(|&(number, gain)| Some((positions[number as usize]?, gain)));
            row_of.get(id.as_str()).into_iter().zip([known]).for_each(|(&row, known)| all[row as usize].extend(known));
        }
        for entries in &mut all {
            entries.sort_by_key(|entry| entry.0);
            entries.dedup_by_key(|entry| entry.0);
        }
        all
    }
}

fn positions_of<'a>(ids: &[&'a str]) -> HashMap<&'a str, u32> {
    ids.iter().copied().zip(0..).collect()
}

impl Lists {
    /// For each number of a column, its position among these ids.
    fn positions(&self, ids: &[&str]) -> Vec<Option<u32>> {
        let mut positions = vec![None; self.columns.len()];
        for (id, position) in ids.iter().zip(0..) {
            self.columns.get(*id).into_iter().for_each(|&number| positions[number as usize] = Some(position));
        }
        positions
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
                let mut listed = Lists::default();
                while let Some(id) = entries.next_key()? {
                    listed.rows.push((id, entries.next_value_seed(Row(&mut listed.columns))?));
                }
                Ok(ListedGains { is_given: true, lists: Some(Arc::new(listed)) })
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

/// Antennas at these places, under a model.
pub(super) fn sources(
    model: Option<&Propagation>,
    places: &[[f64; 2]],
    antenna: impl Fn(usize) -> Antenna,
) -> Result<Vec<Source>, FormatError> {
    let model = model.ok_or_else(|| FormatError::new("it is missing").at_field("propagation"))?;
    model.validate()?;
    Ok(places.iter().enumerate().map(|(index, &at)| Source::new(model, at, antenna(index))).collect())
}

/// The table that a model gives from antennas at the places of the `columns` to those of the `rows`.
pub fn modelled(
    model: Option<&Propagation>,
    rows: &[[f64; 2]],
    columns: &[[f64; 2]],
    antenna: impl Fn(usize) -> Antenna,
) -> Result<Gains, FormatError> {
    let sources = sources(model, columns, antenna)?;
    require_room(rows.len(), columns.len(), "propagation")?;
    Ok(rows.iter().map(|&at| sources.iter().map(|source| source.gain_db(at)).collect()).collect())
}

/// An instance as JSON, with a line for each row in which its gains are not the `modelled` ones, or without a model not
/// silence.
pub fn to_json_with_list(
    instance: &impl Serialize,
    gains: &Gains,
    modelled: Option<&Gains>,
    ids: Ids,
) -> Result<String, FormatError> {
    let unusual = |(row, gains): (usize, &Vec<Option<f64>>)| {
        let usual = |column: u32| modelled.and_then(|modelled| modelled[row][column as usize]);
        (0..).zip(gains.iter().copied()).filter(|&(column, gain)| gain != usual(column)).collect()
    };
    to_json_with_entries(instance, gains.iter().enumerate().map(unusual), ids)
}

/// An instance as JSON, with a line for each row that has entries.
pub fn to_json_with_entries(
    instance: &impl Serialize,
    listed: impl IntoIterator<Item = Entries>,
    [(_, rows), (_, columns)]: Ids,
) -> Result<String, FormatError> {
    let quoted = |id: &str| serde_json::Value::from(id).to_string();
    let columns: Vec<String> = columns.into_iter().map(quoted).collect();
    let mut text = to_json_without(instance, "gain_db")?;
    text.truncate(text.trim_end().len() - "\n}".len());
    text += &format!(",\n \"{LISTED}\": {{");
    let mut between_rows = "";
    for (id, listed) in rows.into_iter().zip(listed) {
        let mut entries = String::new();
        for (column, gain) in listed {
            let gain: &dyn fmt::Display = gain.as_ref().map_or(&"null", |gain| gain);
            write!(entries, ",{}:{gain}", columns[column as usize]).expect("a string takes any text");
        }
        if let Some(entries) = entries.strip_prefix(',') {
            text += &format!("{}\n  {}: {{{entries}}}", std::mem::replace(&mut between_rows, ","), quoted(id));
        }
    }
    Ok(text + "\n }\n}\n")
}
