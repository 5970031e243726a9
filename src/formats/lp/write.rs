//! Writes the part of the LP format that other solvers read too: no ranges, and no constants on the left.

use std::fmt::{self, Display, Formatter};

use super::TITLE_COMMENT;
use super::keywords::is_reserved;
use super::name::may_begin_name;
use crate::formats::names::{FileRow, file_rows, set_names, title, variable_names};
use crate::formats::number::Exact;
use crate::model::{SosKind, Variable};
use crate::{Model, Sense, Var};

const LINE_WIDTH: usize = 100;

/// The format allows 255 characters; this leaves room for a prefix and a suffix.
const LONGEST_NAME: usize = 240;

/// Shows a valid model as an LP file.
pub(in crate::formats) struct LpText<'a>(pub &'a Model);

impl Display for LpText<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let model = self.0;
        let names = variable_names(model, legalise);
        let (objective, rows) = file_rows(model, legalise, |_, _| false);
        writeln!(out, "{TITLE_COMMENT} {}", title(model))?;
        writeln!(out, "{}", if model.sense() == Sense::Maximize { "Maximize" } else { "Minimize" })?;
        // Zero costs are written too: the order of first mention is the order of the variables.
        let costs = model.variables().iter().zip(&names).map(|(variable, name)| term(variable.cost, name));
        let constant = (model.offset() != 0.0).then(|| signed(model.offset()));
        write_wrapped(out, [format!("{objective}:")].into_iter().chain(costs).chain(constant))?;

        writeln!(out, "Subject To")?;
        rows.iter().try_for_each(|row| write_row(out, row, &names))?;
        writeln!(out, "Bounds")?;
        model.variables().iter().zip(&names).try_for_each(|(variable, name)| write_bounds(out, name, variable))?;
        let mut write_list = |header: &str, belongs: fn(&Variable) -> bool| {
            let mut listed = model.vars().filter(|&var| belongs(&model.variables()[var])).peekable();
            if listed.peek().is_none() {
                return Ok(());
            }
            writeln!(out, "{header}")?;
            write_wrapped(out, listed.map(|var| names[var].clone()))
        };
        write_list("Binary", is_plain_binary)?;
        write_list("General", |variable| variable.integer && !is_plain_binary(variable))?;
        write_list("Semi-continuous", |variable| variable.semi_continuous)?;
        if !model.sos().is_empty() {
            writeln!(out, "SOS")?;
        }
        for (name, set) in set_names(model, legalise).iter().zip(model.sos()) {
            let head = format!("{name}: {}::", if set.kind == SosKind::One { "S1" } else { "S2" });
            let members = set.members.iter().map(|&(var, weight)| format!("{}:{}", names[var], Exact(weight)));
            write_wrapped(out, [head].into_iter().chain(members))?;
        }
        writeln!(out, "End")
    }
}

pub(in crate::formats) fn legalise(name: &str) -> String {
    let replace = |character: char| match character {
        '[' => '(',
        ']' => ')',
        _ if character.is_ascii_alphanumeric() || "!\"#$%&(),.;?@_`'{}~".contains(character) => character,
        _ => '_',
    };
    let name: String = name.chars().take(LONGEST_NAME).map(replace).collect();
    if name.starts_with(may_begin_name) && !is_reserved(&name) && !reads_as_exponent(&name) {
        name
    } else {
        format!("_{name}")
    }
}

/// After a coefficient, CPLEX takes `e`, `e1` or `ee` for the rest of the number.
fn reads_as_exponent(name: &str) -> bool {
    let rest = name.strip_prefix(['e', 'E']);
    rest.is_some_and(|rest| rest.chars().next().is_none_or(|next| matches!(next, '0'..='9' | '.' | 'e' | 'E')))
}

fn is_plain_binary(variable: &Variable) -> bool {
    variable.integer && variable.lower == 0.0 && variable.upper == 1.0 && !variable.semi_continuous
}

fn signed(value: f64) -> String {
    format!("{} {}", if value < 0.0 { '-' } else { '+' }, Exact(value.abs()))
}

fn term(coefficient: f64, name: &str) -> String {
    match coefficient {
        1.0 => format!("+ {name}"),
        -1.0 => format!("- {name}"),
        _ => format!("{} {name}", signed(coefficient)),
    }
}

fn write_row(out: &mut Formatter, row: &FileRow, names: &[String]) -> fmt::Result {
    let head = match row.switch {
        Some((switch, active_when)) => format!("{}: {} = {} ->", row.name, names[switch], u8::from(active_when)),
        None => format!("{}:", row.name),
    };
    let placeholder = (row.terms.is_empty() && !names.is_empty()).then_some((Var::new(0), 0.0));
    let terms = row.terms.iter().copied().chain(placeholder).map(|(var, coefficient)| term(coefficient, &names[var]));
    let side = match row.upper {
        f64::INFINITY => format!(">= {}", Exact(row.lower)),
        upper if upper == row.lower => format!("= {}", Exact(upper)),
        upper => format!("<= {}", Exact(upper)),
    };
    write_wrapped(out, [head].into_iter().chain(terms).chain([side]))
}

fn write_bounds(out: &mut Formatter, name: &str, variable: &Variable) -> fmt::Result {
    match (variable.lower, variable.upper) {
        _ if is_plain_binary(variable) => Ok(()),
        (0.0, f64::INFINITY) => Ok(()),
        (f64::NEG_INFINITY, f64::INFINITY) => writeln!(out, " {name} free"),
        (f64::NEG_INFINITY, upper) => writeln!(out, " -inf <= {name} <= {}", Exact(upper)),
        (lower, f64::INFINITY) => writeln!(out, " {name} >= {}", Exact(lower)),
        (lower, upper) if lower == upper => writeln!(out, " {name} = {}", Exact(lower)),
        (lower, upper) => writeln!(out, " {} <= {name} <= {}", Exact(lower), Exact(upper)),
    }
}

/// Writes one statement, breaking lines between its pieces.
fn write_wrapped(out: &mut Formatter, pieces: impl Iterator<Item = String>) -> fmt::Result {
    let mut width = 0;
    for piece in pieces {
        if width > 0 && width + piece.len() >= LINE_WIDTH {
            out.write_str("\n ")?;
            width = 1;
        }
        write!(out, " {piece}")?;
        width += piece.len() + 1;
    }
    writeln!(out)
}
