//! The BOUNDS section of an MPS file.

use super::digits::Digits;
use super::draft::Draft;
use crate::Var;
use crate::formats::WarningKind;
use crate::formats::error::quoted;
use crate::formats::number::{check_sides, digits_of, parse_bound};
use crate::formats::origin::Origin;

/// Which defaults of a column the BOUNDS section has overridden.
#[derive(Clone, Copy, Default)]
pub(super) struct Stated {
    any: bool,
    lower: bool,
}

/// A lower bound that a line only implies, and that solvers disagree on. It holds unless the file states one.
pub(super) struct ImpliedBound {
    var: Var,
    line: usize,
    lower: f64,
    explanation: &'static str,
}

const NEGATIVE_UPPER: &str =
    "has a negative upper bound, so its lower bound is removed, as by CBC; HiGHS and SCIP keep 0";
const XPRESS_THRESHOLD: &str = "is 0 or at least 1, as Xpress means it; other solvers allow the values between";

impl<'a> Draft<'a> {
    pub fn add_bound(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let kind = match fields.first().map(|kind| kind.as_bytes()) {
            Some(&[first, second]) => [first.to_ascii_uppercase(), second.to_ascii_uppercase()],
            _ => [0; 2],
        };
        let needs_value = matches!(&kind, b"LO" | b"UP" | b"FX" | b"LI" | b"UI");
        let is_vector = |name| self.bounds.first == Some(name) && !self.column_by_name.contains_key(name);
        let (vector, column, text) = match *fields {
            [_, vector, column, value] => (Some(vector), column, Some(value)),
            [_, vector, column] if !needs_value && self.column_by_name.contains_key(column) => {
                (Some(vector), column, None)
            }
            [_, column, value] if parse_bound(value).is_ok() && !is_vector(column) => (None, column, Some(value)),
            [_, vector, column] if !needs_value && !self.column_by_name.contains_key(vector) => {
                (Some(vector), column, None)
            }
            [_, column] if !needs_value && !is_vector(column) => (None, column, None),
            _ => return Err("expected a bound's type, a vector's name, a column and a value".into()),
        };
        let var = self.mentioned_column(column);
        if !self.bounds.admit(vector, self.stated[var].any, self.line) {
            return Ok(());
        }
        let value = text.map_or(Ok(f64::INFINITY), parse_bound)?;
        let (variable, stated) = (self.model.variable_mut(var), &mut self.stated[var]);
        let (lower, upper) = match &kind {
            b"LO" | b"LI" => (Some(value), None),
            b"UP" | b"UI" | b"SC" | b"SI" => (None, Some(value)),
            b"FX" => (Some(value), Some(value)),
            b"FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            b"MI" => (Some(f64::NEG_INFINITY), None),
            b"PL" => (None, Some(f64::INFINITY)),
            b"BV" => (Some(0.0), Some(1.0)),
            _ => return Err(format!("{} is not a bound type", quoted(fields[0]))),
        };
        let implied = match &kind {
            b"UP" | b"UI" if value < 0.0 => Some((f64::NEG_INFINITY, NEGATIVE_UPPER)),
            b"SC" | b"SI" if self.origin == Origin::Xpress => Some((1.0, XPRESS_THRESHOLD)),
            _ => None,
        };
        if let Some((lower, explanation)) = implied.filter(|_| !stated.lower) {
            self.implied_bounds.push(ImpliedBound { var, line: self.line, lower, explanation });
        }
        if let Some(Digits { written, .. }) = &mut self.digits {
            let exact = || (var, text.filter(|_| &kind != b"BV").map(digits_of));
            written.lowers.extend(lower.map(|_| exact()));
            written.uppers.extend(upper.map(|_| exact()));
        }
        variable.lower = lower.unwrap_or(variable.lower);
        variable.upper = upper.unwrap_or(if stated.any { variable.upper } else { f64::INFINITY });
        variable.integer |= matches!(&kind, b"LI" | b"UI" | b"BV" | b"SI");
        variable.semi_continuous |= matches!(&kind, b"SC" | b"SI");
        *stated = Stated { any: true, lower: stated.lower || lower.is_some() };
        check_sides(variable.lower, variable.upper)
    }

    /// OR-Tools and CBC leave a column without entries out of COLUMNS, and still give its bounds or put it in a set.
    pub fn mentioned_column(&mut self, name: &'a str) -> Var {
        if let Ok(var) = self.column(name) {
            return var;
        }
        let cause = format!("column {} is not listed in COLUMNS, so it is added without entries", quoted(name));
        self.warnings.add(WarningKind::Name, self.line, cause);
        self.column_or_new(name)
    }

    pub fn settle_implied_bounds(&mut self) {
        for ImpliedBound { var, line, lower, explanation } in std::mem::take(&mut self.implied_bounds) {
            if !std::mem::replace(&mut self.stated[var].lower, true) {
                let variable = self.model.variable_mut(var);
                variable.lower = lower;
                self.warnings.add(WarningKind::Bound, line, format!("column {} {explanation}", quoted(&variable.name)));
            }
        }
    }
}
