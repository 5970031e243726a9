//! Says so when `wavecut check` would reject the result of a solve.

use std::path::Path;

use crate::exact::{Decimal, ExactModel};
use crate::formats::read_exact_model;
use crate::problem::Observer;
use crate::{Model, Outcome};

/// Returns the field of the result that tells of it, and the cause.
pub fn warn_if_check_would_fail(
    model: &Model,
    file: Option<&Path>,
    relax: bool,
    outcome: &Outcome,
    observer: &dyn Observer,
) -> Option<(&'static str, String)> {
    let had_trouble = outcome.statistics.fallbacks + outcome.statistics.exact_lps > 0;
    let is_in_doubt = had_trouble && model.is_linear_program()
        || outcome.values.as_ref().is_some_and(|point| model.depends_on_last_digits(point));
    // A file may have more digits than the floats that the solver has checked. A pipe cannot be read again.
    let exact = file.filter(|file| is_in_doubt && file.is_file()).and_then(|file| read_exact_model(file).ok());
    let exact = exact.map(|exact| if relax { exact.relaxed() } else { exact });
    let size = |model: &Model| (model.variables().len(), model.rows().len());
    let exact = exact.filter(|exact| size(exact.model()) == size(model));
    let violation = match &exact {
        Some(exact) => violation(exact, outcome),
        None => outcome.violation.as_ref().map(ToString::to_string),
    };
    let (field, what, cause) = match violation {
        Some(cause) => ("violation", "solution", cause),
        None => ("certificate_flaw", "certificate", certificate_flaw(&exact?, outcome)?),
    };
    observer.note(&format!(
        "warning: `wavecut check` will reject this {what}: {cause}. Floating point has too few digits for numbers of \
         this size; units that bring them nearer to 1 would avoid that"
    ));
    Some((field, cause))
}

/// The decimals that are printed for a vector.
fn printed(values: &Option<Vec<f64>>) -> Option<Vec<Decimal>> {
    values.as_ref()?.iter().map(|value| format!("{value:e}").parse().ok()).collect()
}

fn violation(exact: &ExactModel, outcome: &Outcome) -> Option<String> {
    let evaluation = exact.evaluate(&printed(&outcome.values)?);
    Some(evaluation.largest.as_ref().filter(|_| !evaluation.is_feasible())?.to_string())
}

fn certificate_flaw(exact: &ExactModel, outcome: &Outcome) -> Option<String> {
    let proof = (printed(&outcome.duals).zip(printed(&outcome.values)))
        .map(|(duals, point)| exact.check_duals(&point, &duals))
        .or_else(|| Some(exact.check_farkas(&printed(&outcome.farkas)?)))
        .or_else(|| Some(exact.check_ray(&printed(&outcome.ray)?)))?;
    Some(proof.err()?.cause)
}
