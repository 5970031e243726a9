//! The JSON instance, and its way from names to variables. Every error names its field.

use std::collections::HashMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Map, Value};

use super::{BandedRow, Difference, Families, IndependentSets, UncertainRows};
use crate::formats::memory::require_memory;
use crate::formats::{FormatError, optional_count, quoted};
use crate::limits::{BANDS, DIFFERENCE_NAMES, FAMILIES, FAMILY_NUMBER, INDEPENDENT_SET_TERMS};
use crate::phrases::counted;
use crate::separators::multiband::Band;
use crate::{Expr, Model, Var};

/// An instance as it is written.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    #[serde(rename = "problem")]
    _problem: IgnoredAny,
    pub name: Option<String>,
    pub model: String,
    independent_sets: Option<Vec<SetsEntry>>,
    multiband: Option<Vec<MultibandEntry>>,
    differences: Option<Vec<DifferenceEntry>>,
}

/// Variables with their coefficients, in the order of the file.
type Terms = Map<String, Value>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `terms`, `edges` and `limit`")]
struct SetsEntry {
    terms: Terms,
    edges: Vec<Vec<String>>,
    limit: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `bands` and `rows`")]
struct MultibandEntry {
    bands: Vec<BandEntry>,
    rows: Vec<RowEntry>,
    guarantee: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object that may have `min` and `max`")]
struct BandEntry {
    #[serde(default, deserialize_with = "optional_count")]
    min: Option<usize>,
    #[serde(default, deserialize_with = "optional_count")]
    max: Option<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `terms`, `at_least` or `at_most`, and `shifts`")]
struct RowEntry {
    terms: Terms,
    at_least: Option<f64>,
    at_most: Option<f64>,
    shifts: Vec<f64>,
    switch: Option<String>,
    worth: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `from`, `to` and `at_most`")]
struct DifferenceEntry {
    from: String,
    to: String,
    at_most: f64,
    switch: Option<String>,
}

type Read<T> = Result<T, FormatError>;

fn fault(field: impl Into<String>, cause: impl Into<String>) -> FormatError {
    FormatError::new(cause).at_field(field)
}

/// Puts the field of an error inside another.
fn inside(outer: &str, error: FormatError) -> FormatError {
    let field = error.field.as_ref().map_or(outer.to_owned(), |inner| format!("{outer}.{inner}"));
    error.at_field(field)
}

/// Reads each item of a list.
fn each<E, T>(list: &str, entries: &[E], mut read: impl FnMut(&E) -> Read<T>) -> Read<Vec<T>> {
    let item = |(index, entry)| read(entry).map_err(|error| inside(&format!("{list}[{index}]"), error));
    entries.iter().enumerate().map(item).collect()
}

fn at_most(count: usize, most: usize, field: &str, what: &str) -> Read<()> {
    (count <= most).then_some(()).ok_or_else(|| fault(field, format!("{count} {what} are over the limit of {most}")))
}

fn number(value: f64) -> Read<f64> {
    let too_large = || FormatError::new(format!("it must be within the limit of {FAMILY_NUMBER:e} from 0"));
    (value.abs() <= FAMILY_NUMBER).then_some(value).ok_or_else(too_large)
}

fn number_at(field: &str, value: f64) -> Read<f64> {
    number(value).map_err(|error| error.at_field(field))
}

impl Document {
    /// Its families over the variables of its model, and remarks on what may not be meant.
    pub fn families(&self, model: &Model) -> Read<(Families, Vec<FormatError>)> {
        let names = Names { model, vars: model.vars().map(|var| (model.var_name(var), var)).collect() };
        let sets = self.independent_sets.as_deref().unwrap_or_default();
        let multiband = self.multiband.as_deref().unwrap_or_default();
        at_most(sets.len(), FAMILIES, "independent_sets", "entries")?;
        at_most(multiband.len(), FAMILIES, "multiband", "entries")?;
        require_room_for_graphs(sets)?;

        let (mut nodes, mut numbers) = (Vec::new(), HashMap::new());
        let mut node = |name: &String| {
            *numbers.entry(name.clone()).or_insert_with(|| {
                nodes.push(name.clone());
                nodes.len() - 1
            })
        };
        let differences = each("differences", self.differences.as_deref().unwrap_or_default(), |entry| {
            let (at_most, switch) = (number_at("at_most", entry.at_most)?, names.switch(&entry.switch)?);
            Ok(Difference { from: node(&entry.from), to: node(&entry.to), at_most, switch })
        })?;
        at_most(nodes.len(), DIFFERENCE_NAMES, "differences", "names")?;

        let families = Families {
            independent_sets: each("independent_sets", sets, |entry| names.independent_sets(entry))?,
            multiband: each("multiband", multiband, |entry| names.uncertain_rows(entry))?,
            differences,
            nodes,
        };
        let has_idle_worth =
            |entry: &MultibandEntry| entry.guarantee.is_none() && entry.rows.iter().any(|row| row.worth.is_some());
        let idle_worth = multiband.iter().position(has_idle_worth).map(|index| {
            fault(format!("multiband[{index}]"), "`worth` has no effect without `guarantee`: every row must hold")
        });
        let namesake = families.nodes.iter().find(|name| names.vars.contains_key(*name)).map(|name| {
            fault(
                "differences",
                format!("{} is a value of its own, not the model's variable of that name", quoted(name)),
            )
        });
        Ok((families, idle_worth.into_iter().chain(namesake).collect()))
    }
}

/// A graph takes one bit for each pair of its vertices.
fn require_room_for_graphs(sets: &[SetsEntry]) -> Read<()> {
    let bits: f64 = sets.iter().map(|entry| (entry.terms.len() as f64).powi(2)).sum();
    at_most(bits.sqrt().ceil() as usize, INDEPENDENT_SET_TERMS, "independent_sets", "terms")?;
    require_memory(bits as usize / u8::BITS as usize, 1).map_err(|cause| fault("independent_sets", cause))
}

struct Names<'a> {
    model: &'a Model,
    vars: HashMap<String, Var>,
}

impl Names<'_> {
    fn var(&self, field: &str, name: &str) -> Read<Var> {
        self.vars.get(name).copied().ok_or_else(|| {
            let other_case = self.vars.keys().filter(|known| known.eq_ignore_ascii_case(name.trim())).min();
            let hint = other_case.map_or(String::new(), |known| format!(", but it has {}", quoted(known)));
            fault(field, format!("the model has no variable {}{hint}", quoted(name)))
        })
    }

    fn switch(&self, name: &Option<String>) -> Read<Option<Var>> {
        let Some(name) = name else { return Ok(None) };
        let var = self.var("switch", name)?;
        match self.model.variables()[var].is_binary() {
            true => Ok(Some(var)),
            false => Err(fault("switch", format!("{} is not a binary variable", quoted(name)))),
        }
    }

    fn terms(&self, terms: &Terms) -> Read<Vec<(Var, f64)>> {
        let term = |(name, value): (&String, &Value)| {
            let var = self.var("terms", name)?;
            let no_number = || FormatError::new(format!("expected a number, found {}", quoted(&value.to_string())));
            let coefficient = value.as_f64().ok_or_else(no_number).and_then(number);
            Ok((var, coefficient.map_err(|error| error.at_field(format!("terms.{name}")))?))
        };
        terms.iter().map(term).collect()
    }

    fn independent_sets(&self, entry: &SetsEntry) -> Read<IndependentSets> {
        let terms = self.terms(&entry.terms)?;
        let vertices: HashMap<&String, usize> = entry.terms.keys().zip(0..).collect();
        let vertex = |name: &String| {
            let outside = || FormatError::new(format!("{} is not one of this entry's terms", quoted(name)));
            vertices.get(name).copied().ok_or_else(outside)
        };
        let edges = each("edges", &entry.edges, |ends| match &ends[..] {
            // By the definition a loop bars its term from every set, while most graph libraries ignore it.
            [a, b] if a == b => {
                Err(FormatError::new(format!("it joins {} to itself; leave out the edge or the term", quoted(a))))
            }
            [a, b] => Ok((vertex(a)?, vertex(b)?)),
            _ => Err(FormatError::new(format!("expected a pair, found {}", counted(ends.len(), "name")))),
        })?;
        let limit: Expr = match (entry.limit.as_f64(), entry.limit.as_str()) {
            (Some(value), _) => number_at("limit", value)?.into(),
            (_, Some(name)) => self.var("limit", name)?.into(),
            _ => return Err(fault("limit", "expected a number or the name of a variable")),
        };
        Ok(IndependentSets { terms, edges, limit })
    }

    fn uncertain_rows(&self, entry: &MultibandEntry) -> Read<UncertainRows> {
        let bands = bands(&entry.bands, entry.rows.len())?;
        let rows = each("rows", &entry.rows, |row| self.banded_row(row, bands.len()))?;
        let guarantee = entry.guarantee.as_ref().map(|name| self.var("guarantee", name)).transpose()?;
        Ok(UncertainRows { bands, rows, guarantee })
    }

    fn banded_row(&self, entry: &RowEntry, bands: usize) -> Read<BandedRow> {
        let (sign, side) = match (entry.at_least, entry.at_most) {
            (Some(side), None) => (1.0, number_at("at_least", side)?),
            (None, Some(side)) => (-1.0, number_at("at_most", side)?),
            _ => return Err(FormatError::new("it must have `at_least` or `at_most`, and not both")),
        };
        if entry.shifts.len() != bands {
            let cause = format!("expected one for each of {}, found {}", counted(bands, "band"), entry.shifts.len());
            return Err(fault("shifts", cause));
        }
        let sides = each("shifts", &entry.shifts, |&shift| Ok(sign * (side + number(shift)?)))?;
        let worth = number_at("worth", entry.worth.unwrap_or(1.0))?;
        if worth < 0.0 {
            return Err(fault("worth", "it must be 0 or more"));
        }
        let terms = self.terms(&entry.terms)?.into_iter().filter(|term| term.1 != 0.0);
        let terms = terms.map(|(var, coefficient)| (var, sign * coefficient)).collect();
        Ok(BandedRow { terms, sides, switch: self.switch(&entry.switch)?, worth })
    }
}

/// The counts must admit a realisation of so many rows.
fn bands(entries: &[BandEntry], rows: usize) -> Read<Vec<Band>> {
    at_most(entries.len(), BANDS, "bands", "bands")?;
    let bands = each("bands", entries, |entry| match (entry.min.unwrap_or(0), entry.max) {
        (min, Some(max)) if min > max => Err(FormatError::new(format!("its min of {min} is above its max of {max}"))),
        (min, max) => Ok(Band::new(min, max.unwrap_or(usize::MAX).min(rows))),
    })?;
    let least = bands.iter().map(|band| band.min).fold(0, usize::saturating_add);
    let most: usize = bands.iter().map(|band| band.max).sum();
    let cause = if bands.is_empty() {
        "there must be at least one".into()
    } else if least > rows {
        format!("their `min` add up to {least}, but the entry has {}", counted(rows, "row"))
    } else if most < rows {
        format!("their `max` leave room for {most} of the {rows} rows; a band without `max` takes any number")
    } else {
        return Ok(bands);
    };
    Err(fault("bands", cause))
}
