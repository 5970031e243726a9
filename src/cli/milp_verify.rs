//! Says so when `wavecut check` would reject the solution that a solve reports.

use std::path::Path;

use wavecut::exact::Decimal;
use wavecut::formats::read_exact_model;
use wavecut::tolerance::{FEASIBILITY, LAST_DIGITS};
use wavecut::{Constraint, Model, Outcome};

use super::output;

/// Returns what is violated, if anything is.
pub fn warn_if_check_would_fail(model: &Model, path: &Path, relax: bool, outcome: &Outcome) -> Option<String> {
    let point = outcome.values.as_deref()?;
    // A file may have more digits than the floats that the solver has checked. A pipe cannot be read again.
    let exact = (is_in_doubt(model, point) && path.is_file()).then(|| read_exact_model(path).ok()).flatten();
    let exact = exact.map(|exact| if relax { exact.relaxed() } else { exact });
    let violation = match exact.filter(|exact| exact.model().variables().len() == point.len()) {
        Some(exact) => {
            let printed: Vec<Decimal> =
                point.iter().map(|value| format!("{value:e}").parse().ok()).collect::<Option<_>>()?;
            let evaluation = exact.evaluate(&printed);
            evaluation.largest.as_ref().filter(|_| !evaluation.is_feasible())?.to_string()
        }
        None => outcome.violation.as_ref()?.to_string(),
    };
    output::note(&format!(
        "warning: `wavecut check` will reject this solution, since in exact arithmetic {violation}. Floating point has \
         too few digits for terms of this size; larger units would avoid that"
    ));
    Some(violation)
}

/// Whether the last digits of a row or bound could decide if it holds.
fn is_in_doubt(model: &Model, point: &[f64]) -> bool {
    let is_close = |outside: f64, size: f64| outside + LAST_DIGITS * size > FEASIBILITY;
    let row_is_close = |row: &Constraint| {
        let terms = row.terms.iter().map(|&(var, value)| value * point[var]);
        let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
        is_close((row.lower - sum).max(sum - row.upper), size * row.terms.len() as f64)
    };
    let switched_on = model.indicators().iter().filter(|rule| (point[rule.switch] > 0.5) == rule.active_when);
    let mut values = model.variables().iter().zip(point).filter(|(own, value)| !own.semi_continuous || **value != 0.0);
    model.rows().iter().chain(switched_on.map(|rule| &rule.constraint)).any(row_is_close)
        || values.any(|(own, value)| is_close((own.lower - value).max(value - own.upper), value.abs()))
}
