//! Runs whose proofs or solutions contradict another run, a reference, or a reference solution.

use std::collections::{HashMap, HashSet};

use super::{Results, slack};
use crate::Status;
use crate::lab::Run;
use crate::lab::references::Feasibility;
use crate::report::figure;

/// Evidence of a solution: its objective as minimised, and the words for it.
#[derive(Clone)]
struct Witness(f64, String);

impl Results {
    /// A sentence for each run that proved what another run's result on the same problem refutes, that contradicts a
    /// reference, or in whose search a reference solution is lost.
    pub fn disagreements(&self) -> Vec<String> {
        let mut witnesses: HashMap<&str, Witness> = HashMap::new();
        for run in &self.runs {
            for witness in run.witnesses() {
                if witnesses.get(run.problem()).is_none_or(|best| witness.0 < best.0) {
                    witnesses.insert(run.problem(), witness);
                }
            }
        }
        let of_run = |run: &Run| {
            let refuted = witnesses.get(run.problem()).and_then(|witness| {
                Some(format!("{} proved {}, but {}", run.label(), run.claim_against(witness.0)?, witness.1))
            });
            let too_good = run.beyond_reference().map(|words| format!("{} {words}", run.label()));
            let loss = run.audit.as_ref().and_then(|audit| audit.loss.as_ref());
            let sentences = [refuted, too_good, loss.map(|loss| format!("under {}, {loss}", run.label()))];
            sentences.map(|sentence| Some(format!("{}: {}", run.instance, sentence?)))
        };
        // The runs for the contributions come after their configuration's own, and do not repeat a kind of fault.
        let (mut shown, mut all) = (HashSet::new(), Vec::new());
        for run in &self.runs {
            let whole = run.setup.selection.as_ref().map_or(&run.configuration, |selection| &selection.of);
            for (kind, sentence) in of_run(run).into_iter().enumerate() {
                all.extend(sentence.filter(|_| shown.insert((&run.instance, run.seed, whole, kind))));
            }
        }
        all
    }
}

impl Run {
    pub(super) fn label(&self) -> String {
        format!("{:?} with seed {}", self.configuration, self.seed)
    }

    /// The solutions that it knows of. One of unknown objective refutes only a proof that there is none.
    fn witnesses(&self) -> impl Iterator<Item = Witness> {
        let found = |words: &str, value: f64| Witness(self.sign() * value, format!("{words} {}", figure(value)));
        let unbounded = |words: &str| Witness(f64::NEG_INFINITY, format!("{words} it unbounded"));
        let (reference, own) = (self.setup.reference.unwrap_or_default(), format!("{} found", self.label()));
        let by_reference = match (reference.objective, reference.feasibility) {
            (Some(objective), _) => Some(found("the reference has", objective)),
            (_, Some(Feasibility::Unbounded)) => Some(unbounded("the reference has")),
            (_, Some(Feasibility::Feasible)) => Some(Witness(f64::MAX, "the reference has a solution".into())),
            _ => None,
        };
        let by_run =
            self.ended(Status::Unbounded).then(|| unbounded(&own)).or(self.objective.map(|it| found(&own, it)));
        let surveyed = self.survey.and_then(|survey| survey.objective);
        [by_reference, by_run, surveyed.map(|it| found("a search with the default settings found", it))]
            .into_iter()
            .flatten()
    }

    /// What it proved that a solution with this objective, as minimised, refutes.
    fn claim_against(&self, reached: f64) -> Option<String> {
        let beyond = |limit: &f64| reached < self.sign() * limit - self.allowed_gap(*limit) - slack(*limit);
        // Nothing is claimed of the solutions that a cutoff hides.
        if self.setup.cutoff.is_some_and(|cutoff| !beyond(&cutoff)) {
            None
        } else if self.ended(Status::Infeasible) {
            let better = self.setup.cutoff.map(|cutoff| format!(" better than {cutoff}"));
            Some(format!("that there is no solution{}", better.unwrap_or_default()))
        } else if let Some(optimum) = self.objective.filter(|own| self.ended(Status::Optimal) && beyond(own)) {
            Some(format!("the optimum {optimum}"))
        } else {
            Some(format!("the bound {}", self.bound.filter(beyond)?))
        }
    }

    /// What it found that the reference rules out.
    fn beyond_reference(&self) -> Option<String> {
        let reference = self.setup.reference?;
        let (reached, found) = match self.objective {
            _ if self.ended(Status::Unbounded) => (f64::NEG_INFINITY, "it unbounded".into()),
            objective => (self.sign() * objective?, objective?.to_string()),
        };
        if reference.feasibility == Some(Feasibility::Infeasible) {
            return Some(format!("found {found}, but the reference has it infeasible"));
        }
        let bound = reference.bound.filter(|&bound| reached < self.sign() * bound - slack(bound))?;
        Some(format!("found {found}, but the reference allows nothing better than {bound}"))
    }
}
