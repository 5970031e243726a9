//! Writes free MPS, laid out so that it is fixed MPS too as long as names and numbers are short.

use std::fmt::{self, Display, Formatter};

use crate::formats::names::{FileRow, file_rows, set_names, title, variable_names};
use crate::formats::number::{Exact, parse_finite};
use crate::model::{SosKind, Variable};
use crate::tolerance::INFINITE_BOUND;
use crate::{Model, Sense};

/// CBC reads names of up to 159 bytes; this leaves room for a prefix and a suffix.
const LONGEST_NAME: usize = 150;

/// The names of our vectors and markers, and the keywords that HiGHS finds even in an indented line.
const RESERVED: [&str; 10] =
    ["RHS", "RANGE", "BOUND", "MARKER", "'MARKER'", "NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION"];

/// Shows a valid model as an MPS file.
pub(in crate::formats) struct MpsText<'a>(pub &'a Model);

impl Display for MpsText<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let model = self.0;
        let columns = variable_names(model, legalise);
        let (objective, rows) = file_rows(model, legalise, |lower, upper| exact_range(lower, upper).is_some());
        let forms: Vec<_> = rows.iter().map(RowForm::of).collect();
        writeln!(out, "NAME          {}", title(model))?;
        if model.sense() == Sense::Maximize {
            writeln!(out, "OBJSENSE\n    MAX")?;
        }
        writeln!(out, "ROWS\n N  {objective}")?;
        rows.iter().zip(&forms).try_for_each(|(row, form)| writeln!(out, " {}  {}", form.kind, row.name))?;
        write_columns(out, model, &columns, &objective, &rows)?;

        writeln!(out, "RHS")?;
        let sides = rows.iter().zip(&forms).map(|(row, form)| (&row.name, form.right_side));
        for (name, side) in [(&objective, -model.offset())].into_iter().chain(sides).filter(|entry| entry.1 != 0.0) {
            write_entry(out, "", "RHS", name, side)?;
        }
        let ranges = rows.iter().zip(&forms).filter_map(|(row, form)| Some((&row.name, form.range?)));
        write_section(out, "RANGES", ranges, |out, (name, range)| write_entry(out, "", "RANGE", name, range))?;
        let bounded = columns.iter().zip(model.variables()).filter(|(_, variable)| !is_default(variable));
        write_section(out, "BOUNDS", bounded, |out, (name, variable)| write_bounds(out, name, variable))?;
        write_section(out, "SOS", set_names(model, legalise_set).iter().zip(model.sos()), |out, (name, set)| {
            writeln!(out, " {} {name}", if set.kind == SosKind::One { "S1" } else { "S2" })?;
            set.members
                .iter()
                .try_for_each(|&(var, weight)| writeln!(out, "    {:<8}  {}", columns[var], Exact(weight)))
        })?;
        let switched = rows.iter().filter_map(|row| Some((&row.name, row.switch?)));
        write_section(out, "INDICATORS", switched, |out, (name, (switch, active_when))| {
            write_entry(out, "IF", name, &columns[switch], active_when.into())
        })?;
        writeln!(out, "ENDATA")
    }
}

pub(in crate::formats) fn legalise(name: &str) -> String {
    let mut name = name.replace(|character: char| character.is_whitespace() || character.is_control(), "_");
    let end = (0..=LONGEST_NAME).rfind(|&end| name.is_char_boundary(end)).unwrap_or(0);
    name.truncate(end);
    let is_reserved = RESERVED.iter().any(|word| word.eq_ignore_ascii_case(&name));
    if name.starts_with('$') || is_reserved { format!("_{name}") } else { name }
}

/// After `S1`, a number would read as the weight of a column called `S1`.
fn legalise_set(name: &str) -> String {
    if parse_finite(name).is_ok() { format!("_{name}") } else { legalise(name) }
}

/// A row's sides in the terms of MPS.
struct RowForm {
    kind: char,
    right_side: f64,
    range: Option<f64>,
}

impl RowForm {
    fn of(&FileRow { lower, upper, .. }: &FileRow) -> Self {
        let plain = |kind, right_side| Self { kind, right_side, range: None };
        if lower == upper {
            plain('E', lower)
        } else if upper == f64::INFINITY {
            plain('G', lower)
        } else {
            exact_range(lower, upper).unwrap_or(plain('L', upper))
        }
    }
}

/// A side and a range whose rounded sum is exactly the other side. Sides of opposite sign may have none.
fn exact_range(lower: f64, upper: f64) -> Option<RowForm> {
    let width = upper - lower;
    let widths = [width, width.next_down(), width.next_up()];
    widths.into_iter().filter(|width| (0.0..INFINITE_BOUND).contains(width)).find_map(|width| {
        let form = |kind, right_side| RowForm { kind, right_side, range: Some(width) };
        (lower + width == upper).then(|| form('G', lower)).or((upper - width == lower).then(|| form('L', upper)))
    })
}

fn write_entry(out: &mut Formatter, kind: &str, first: &str, second: &str, value: f64) -> fmt::Result {
    writeln!(out, " {kind:<2} {first:<8}  {second:<8}  {}", Exact(value))
}

/// Writes nothing if there are no items.
fn write_section<T>(
    out: &mut Formatter,
    header: &str,
    items: impl Iterator<Item = T>,
    write_item: impl Fn(&mut Formatter, T) -> fmt::Result,
) -> fmt::Result {
    let mut items = items.peekable();
    if items.peek().is_some() {
        writeln!(out, "{header}")?;
    }
    items.try_for_each(|item| write_item(out, item))
}

fn write_columns(
    out: &mut Formatter,
    model: &Model,
    names: &[String],
    objective: &str,
    rows: &[FileRow],
) -> fmt::Result {
    let mut entries = vec![Vec::new(); names.len()];
    for row in rows {
        row.terms.iter().for_each(|&(var, value)| entries[var].push((row.name.as_str(), value)));
    }
    let mut among_integers = false;
    let mut mark = |out: &mut Formatter, integer: bool| match std::mem::replace(&mut among_integers, integer) {
        before if before == integer => Ok(()),
        _ => writeln!(out, "    MARKER    'MARKER'                 '{}'", if integer { "INTORG" } else { "INTEND" }),
    };
    writeln!(out, "COLUMNS")?;
    for ((name, variable), entries) in names.iter().zip(model.variables()).zip(entries) {
        mark(out, variable.integer)?;
        if variable.cost != 0.0 || entries.is_empty() {
            write_entry(out, "", name, objective, variable.cost)?;
        }
        entries.into_iter().try_for_each(|(row, value)| write_entry(out, "", name, row, value))?;
    }
    mark(out, false)
}

/// Readers disagree on the default bounds of an integer, so those are always written.
fn is_default(variable: &Variable) -> bool {
    variable.lower == 0.0 && variable.upper == f64::INFINITY && !variable.integer && !variable.semi_continuous
}

fn write_bounds(out: &mut Formatter, name: &str, variable: &Variable) -> fmt::Result {
    let &Variable { lower, upper, integer, semi_continuous, .. } = variable;
    let flag = |out: &mut Formatter, kind: &str| writeln!(out, " {kind} BOUND     {name}");
    if !semi_continuous && lower == upper {
        return write_entry(out, "FX", "BOUND", name, lower);
    }
    if !semi_continuous && lower == f64::NEG_INFINITY && upper == f64::INFINITY {
        return flag(out, "FR");
    }
    if lower == f64::NEG_INFINITY {
        flag(out, "MI")?;
    } else if lower != 0.0 || upper < 0.0 {
        write_entry(out, "LO", "BOUND", name, lower)?;
    }
    if semi_continuous {
        write_entry(out, if integer { "SI" } else { "SC" }, "BOUND", name, upper)
    } else if upper < f64::INFINITY {
        write_entry(out, "UP", "BOUND", name, upper)
    } else if integer {
        flag(out, "PL")
    } else {
        Ok(())
    }
}
