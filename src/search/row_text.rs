//! A row as a person reads it, for messages.

use crate::model::{Constraint, Model, Var};

/// A longer row is shown with this many terms, and the number of the rest.
const MOST_TERMS: usize = 40;

/// Such as `2 x - y <= 3`, with the names of `model`.
pub(crate) fn row_text(row: &Constraint, model: &Model) -> String {
    let name = |var: Var| if var.index() < model.variables().len() { model.var_name(var) } else { "slack".into() };
    let mut sum = String::new();
    for &(var, value) in row.terms.iter().take(MOST_TERMS) {
        sum += match (sum.is_empty(), value < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        sum += &if value.abs() == 1.0 { name(var) } else { format!("{} {}", value.abs(), name(var)) };
    }
    match row.terms.len() {
        0 => sum += "0",
        count if count > MOST_TERMS => sum += &format!(" + ({} more)", count - MOST_TERMS),
        _ => {}
    }
    let (lower, upper) = (row.lower + 0.0, row.upper + 0.0);
    match (lower.is_finite(), upper.is_finite()) {
        (true, true) if lower == upper => format!("{sum} = {upper}"),
        (true, true) => format!("{lower} <= {sum} <= {upper}"),
        (true, false) => format!("{sum} >= {lower}"),
        (false, _) => format!("{sum} <= {upper}"),
    }
}
