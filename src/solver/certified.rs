//! A solve, followed by the search that writes its certificate.

use std::path::Path;

use serde_json::{Value, json};

use super::{Outcome, Solver, WarmStart};
use crate::certify::{Certificate, Cutter, Task, certify};
use crate::exact::ExactModel;
use crate::formats::FormatError;
use crate::model::ModelError;
use crate::tolerance::FEASIBILITY;
use crate::vipr::Proved;
use crate::{Event, Model, SolveError, Status, Stop, polish, separators};

/// The first solve may take this share of a time limit.
const FIRST_SHARE: f64 = 0.4;
/// The built-in separators that give derivations.
const SEPARATORS: [&str; 4] = ["mir", "gomory", "zero-half", "mod-k"];

/// An outcome and its certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certified {
    /// If the certificate is complete, this has its bound.
    pub outcome: Outcome,
    /// Or why its file could not be written. An older file then stays as it was.
    pub certificate: Result<Certificate, FormatError>,
    /// Where exact arithmetic has contradicted floating point, how. The outcome is then the exact one.
    pub correction: Option<String>,
}

impl Certified {
    /// The field `certificate` of a result; null if none was written.
    pub fn to_json(&self) -> Value {
        let Ok(Certificate { proved, is_complete, nodes, seconds, counts }) = &self.certificate else {
            return Value::Null;
        };
        json!({
            "complete": is_complete,
            "infeasible": proved.is_infeasible,
            "objective": proved.objective,
            "bound": proved.bound,
            "exact": proved.is_exact,
            "correction": self.correction,
            "derivations": proved.derivations,
            "nodes": nodes,
            "seconds": seconds,
            "counts": counts,
        })
    }
}

impl Solver<'_> {
    /// Solves the model, and writes a proof of the answer in the format VIPR, packed if the name says so.
    ///
    /// Each float of the model stands for its shortest decimal. Sets, indicator constraints, semi-continuous variables
    /// and lazy constraints are refused. At a limit the file proves the range that was reached.
    pub fn solve_certified(self, path: impl AsRef<Path>) -> Result<Certified, SolveError> {
        let exact = ExactModel::as_typed(self.model)?;
        self.solve_certified_as_written(&exact, path)
    }

    /// The same for the decimals of a file. The solver must be that of [`exact.model()`](ExactModel::model).
    pub fn solve_certified_as_written(
        mut self,
        exact: &ExactModel,
        path: impl AsRef<Path>,
    ) -> Result<Certified, SolveError> {
        let (model, stop) = (self.model, self.settings.stop());
        let lazy = (!self.plugins.lazy.is_empty()).then_some("a lazy constraint");
        if let Some(part) = model.part_beyond_rows().or(lazy) {
            let cause = format!("the model has {part}, and the format can state only linear rows, bounds and integers");
            return Err(ModelError::new("the certificate", cause).into());
        } else if model != exact.model() {
            return Err(ModelError::new("the certificate", "the exact model is not the one that is solved").into());
        }
        let first = Stop::new(stop.remaining().map(|left| left.mul_f64(FIRST_SHARE)), stop.cancel_token().clone());
        let (given, mut own) = (self.warm.take(), WarmStart::default());
        let warm = given.unwrap_or(&mut own);
        let outcome = self.lent(model, &first).warm_start(warm).solve()?;
        self.on_event.iter_mut().for_each(|on_event| on_event(&Event::Certifying));

        let basis =
            (model.is_linear_program() && outcome.status == Status::Optimal).then(|| warm.basis(&stop)).flatten();
        let is_chosen =
            |name: &&str| self.settings.separators.as_ref().is_none_or(|names| names.iter().any(|own| own == name));
        let mut all = self.plugins.separators;
        all.extend(
            SEPARATORS
                .into_iter()
                .filter(is_chosen)
                .filter_map(|name| separators::by_name(name, &self.settings.tuning)),
        );
        let task = Task { exact, outcome: &outcome, basis, stop, path: path.as_ref() };
        Ok(match certify(task, &mut Cutter { model, settings: &self.settings, separators: &mut all })? {
            Ok((certificate, values)) => reconciled(model, outcome, certificate, values, self.settings.cutoff),
            Err(error) => Certified { outcome, certificate: Err(error), correction: None },
        })
    }
}

/// Where the two differ, the certificate holds.
fn reconciled(
    model: &Model,
    mut outcome: Outcome,
    certificate: Certificate,
    values: Option<Vec<f64>>,
    cutoff: Option<f64>,
) -> Certified {
    let Proved { is_infeasible, objective, bound, .. } = certificate.proved;
    let sign = model.sense().sign();
    let is_below =
        |a: Option<f64>, b: Option<f64>| a.zip(b).is_some_and(|(a, b)| sign * (b - a) > FEASIBILITY * (1.0 + a.abs()));
    let counts = objective.is_some_and(|own| cutoff.is_none_or(|cutoff| sign * own < sign * cutoff));
    let is_too_good = outcome.objective.is_some() && is_infeasible
        || is_below(outcome.objective, bound)
        || certificate.is_complete && is_below(outcome.objective, objective);
    let is_too_strict = counts && (outcome.status == Status::Infeasible || is_below(objective, outcome.bound));
    let correction = (is_too_good || is_too_strict).then(|| {
        let found = outcome.objective.map_or("no solution".into(), |own| format!("the objective {own}"));
        format!("floating point gave {found}, but in exact arithmetic {}", certificate.proved)
    });
    if correction.is_some() || counts && (outcome.objective.is_none() || is_below(objective, outcome.objective)) {
        let values = values.filter(|_| counts);
        outcome.violation = values.as_ref().and_then(|values| polish::exact_violation(model, values));
        (outcome.objective, outcome.values) = (values.as_ref().map(|values| model.objective_value(values)), values);
        (outcome.duals, outcome.reduced_costs, outcome.farkas, outcome.ray) = (None, None, None, None);
    }
    if certificate.is_complete {
        outcome.status = if outcome.values.is_some() { Status::Optimal } else { Status::Infeasible };
        // The solution in floats may use the tolerance.
        outcome.bound = bound
            .zip(outcome.objective)
            .map(|(bound, objective)| if sign * bound > sign * objective { objective } else { bound });
    } else if correction.is_some() {
        (outcome.status, outcome.bound) = (Status::NumericalFailure, bound);
    }
    outcome.seconds += certificate.seconds;
    Certified { outcome, certificate: Ok(certificate), correction }
}
