//! Names, made legal and distinct when writing.

use std::collections::{HashMap, HashSet};

use crate::model::name_or;
use crate::{Constraint, Model, Row, Var};

/// Maps a name to one that a format can hold, and a name that it can hold to itself.
pub(crate) type Legalise = fn(&str) -> String;

/// Legal, distinct names. The first use of a legal name keeps it; clashes get `_2`, `_3` and so on.
pub(super) fn distinct_names(wanted: impl IntoIterator<Item = String>, legalise: Legalise) -> Vec<String> {
    let mut taken = HashSet::new();
    let mut unsettled = Vec::new();
    let mut names = Vec::new();
    for name in wanted {
        let legal = legalise(&name);
        if legal != name || !taken.insert(name) {
            unsettled.push(names.len());
        }
        names.push(legal);
    }
    let mut last_suffix = HashMap::new();
    for index in unsettled {
        let stem = names[index].clone();
        let suffix = last_suffix.entry(stem.clone()).or_insert(1_usize);
        while !taken.insert(names[index].clone()) {
            *suffix += 1;
            names[index] = format!("{stem}_{suffix}");
        }
    }
    names
}

/// The name of every variable in a file.
pub(crate) fn variable_names(model: &Model, legalise: Legalise) -> Vec<String> {
    distinct_names(model.vars().map(|var| model.var_name(var)), legalise)
}

/// The name of every special ordered set in a file.
pub(super) fn set_names(model: &Model, legalise: Legalise) -> Vec<String> {
    distinct_names(model.sos().iter().enumerate().map(|(index, set)| name_or(&set.name, 's', index)), legalise)
}

/// The model's name, fit for one line.
pub(super) fn title(model: &Model) -> String {
    model.name().replace(char::is_control, " ").trim().to_owned()
}

/// A row or an indicator constraint, as a file states it.
pub(super) struct FileRow<'a> {
    pub name: String,
    pub terms: &'a [(Var, f64)],
    pub lower: f64,
    pub upper: f64,
    /// For an indicator constraint, its variable and the value at which it holds.
    pub switch: Option<(Var, bool)>,
}

/// The objective's name, and the rows followed by the indicator constraints.
///
/// One with two different finite sides is split in two, unless it is a plain row and `holds_range(lower, upper)`.
pub(super) fn file_rows(
    model: &Model,
    legalise: Legalise,
    holds_range: fn(f64, f64) -> bool,
) -> (String, Vec<FileRow<'_>>) {
    let plain = model.rows().iter().enumerate().map(|(index, row)| (model.row_name(Row::new(index)), row, None));
    let switched = model.indicators().iter().enumerate().map(|(index, indicator)| {
        (name_or(&indicator.name, 'i', index), &indicator.constraint, Some((indicator.switch, indicator.active_when)))
    });
    let mut rows = Vec::new();
    for (name, &Constraint { ref terms, lower, upper }, switch) in plain.chain(switched) {
        let is_range = lower.is_finite() && upper.is_finite() && lower != upper;
        if is_range && (switch.is_some() || !holds_range(lower, upper)) {
            rows.push(FileRow { name: format!("{name}_lo"), terms, lower, upper: f64::INFINITY, switch });
            rows.push(FileRow { name: format!("{name}_hi"), terms, lower: f64::NEG_INFINITY, upper, switch });
        } else {
            rows.push(FileRow { name, terms, lower, upper, switch });
        }
    }
    let mut names = distinct_names(rows.iter().map(|row| row.name.clone()).chain(["obj".to_owned()]), legalise);
    let objective = names.pop().unwrap_or_default();
    rows.iter_mut().zip(names).for_each(|(row, name)| row.name = name);
    (objective, rows)
}
