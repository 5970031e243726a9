//! The record of one solve, which is also one line of a saved file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::references::Reference;
use crate::{Progress, Status};

/// A move of the bound alone is sampled once the time has grown by this factor, which keeps a trace short.
const SAMPLE_GROWTH: f64 = 1.1;

/// One configuration on one instance with one seed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    pub(super) format: u32,
    pub(super) experiment: String,
    /// The instance's name.
    pub instance: String,
    /// The configuration's name.
    pub configuration: String,
    /// The solver's seed.
    pub seed: u64,
    /// The [name](Status::name) of its status.
    pub status: String,
    /// Of the best solution.
    pub objective: Option<f64>,
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// The time of the solve, without reading or generating the instance.
    pub seconds: f64,
    /// The processor time of all its threads, where the system tells it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cpu_seconds: Option<f64>,
    /// The nodes started.
    pub nodes: u64,
    /// Simplex iterations.
    pub lp_iterations: u64,
    /// See [`Statistics::work`](crate::Statistics::work).
    pub work: u64,
    /// The optimum of the first fractional LP, before any cut.
    pub uncut_bound: Option<f64>,
    /// The bound when the root was first split or closed.
    pub root_bound: Option<f64>,
    /// Figures that only one kind of problem has, such as `robustness_cuts`.
    pub details: BTreeMap<String, f64>,
    /// The separators and lazy constraints that were called.
    pub separators: Vec<SeparatorWork>,
    pub(super) maximize: bool,
    /// The relative gap at which it counts as optimal.
    pub(super) gap_limit: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) absolute_gap_limit: Option<f64>,
    pub(super) baseline: Option<String>,
    /// Its place among the experiment's runs, and their number.
    pub(super) index: usize,
    pub(super) planned: usize,
    /// Runs that agree in this have the same optimum.
    pub(super) problem_hash: String,
    pub(super) configuration_hash: String,
    #[serde(default)]
    pub(super) setup: Setup,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) survey: Option<Survey>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) audit: Option<Audit>,
    /// How often those three have changed since it was first saved. Of two copies, the later revision counts.
    #[serde(default)]
    pub(super) revision: u32,
    /// The incumbent and the bound over time; the last sample is the result.
    pub trace: Vec<Sample>,
}

/// What the experiment says of a run, as far as a report needs it. Earlier versions saved none of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Setup {
    pub time_limit: Option<f64>,
    pub threads: usize,
    pub root_only: bool,
    pub cutoff: Option<f64>,
    /// If there is a cutoff, the fingerprint of the problem without it.
    pub problem: Option<String>,
    /// The fingerprint of the configuration without its name, unless it has plugins: one name may stand for different
    /// code in two configurations.
    pub settings: Option<String>,
    /// Whether the problem is a mixed-integer program that has a relaxation.
    pub has_relaxation: bool,
    /// The user's plugins that keep every variable in its place.
    pub kept: Option<Vec<String>>,
    pub reference: Option<Reference>,
    /// The fingerprint of the reference solution.
    pub solution: Option<String>,
    pub selection: Option<Selection>,
}

/// The separators that run, out of those of the configuration `of`, whose contributions are measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Selection {
    pub of: String,
    pub separators: Vec<String>,
}

/// The ends of a problem's root gap, from solves that are not measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Survey {
    /// The optimum of the LP relaxation of the model as written.
    pub relaxation: Option<f64>,
    /// Whether a short search has looked for a solution, and what it found.
    pub has_searched: bool,
    pub objective: Option<f64>,
}

/// What became of the reference solution in a second run, which is not measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Audit {
    /// The step that removed it, if any did.
    pub loss: Option<String>,
}

/// What one separator or lazy constraint did in a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SeparatorWork {
    /// The plugin's name; that of a lazy constraint ends in ` (lazy)`.
    pub name: String,
    /// How often it was called.
    pub calls: u64,
    /// The time that those calls took.
    pub seconds: f64,
    /// The rows that it offered.
    pub found: u64,
    /// How often one of them entered the LP.
    pub kept: u64,
    /// How far its cuts moved the root's bound.
    pub root_gain: f64,
    /// The terms of its cuts, summed each time that one entered the LP.
    #[serde(default)]
    pub nonzeros: u64,
    /// Likewise the sum of their [densities](crate::PluginStatistics::density_used).
    #[serde(default)]
    pub density: f64,
    /// Likewise the sum of their [efficacies](crate::PluginStatistics::efficacy_used).
    #[serde(default)]
    pub efficacy: f64,
    /// The cuts that presolve left no way to express.
    #[serde(default)]
    pub dropped: u64,
}

/// The state of a run at one time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// Since the run began.
    pub seconds: f64,
    /// Of the best solution.
    pub objective: Option<f64>,
    /// No solution is better than this.
    pub bound: Option<f64>,
}

impl Run {
    /// Whether it proved the problem optimal, infeasible or unbounded.
    pub fn is_solved(&self) -> bool {
        [Status::Optimal, Status::Infeasible, Status::Unbounded].into_iter().any(|status| self.ended(status))
    }

    /// |objective - bound| / |objective|, where that is defined.
    pub fn gap(&self) -> Option<f64> {
        crate::search::relative_gap(self.objective, self.bound)
    }

    pub(super) fn ended(&self, status: Status) -> bool {
        self.status == status.name()
    }

    /// Whether it was given up before its search, or the part that was asked for, had ended. Its counts then say how
    /// far the machine got, and not how large the search is.
    pub(super) fn was_stopped(&self) -> bool {
        [Status::TimeLimit, Status::MemoryLimit, Status::NumericalFailure].into_iter().any(|status| self.ended(status))
    }

    /// Runs that agree in this have the same optimum, though a cutoff may hide it.
    pub(super) fn problem(&self) -> &str {
        self.setup.problem.as_ref().unwrap_or(&self.problem_hash)
    }

    /// Whether the lab added it only to measure the separators' contributions.
    pub(super) fn is_auxiliary(&self) -> bool {
        self.setup.selection.as_ref().is_some_and(|selection| selection.of != self.configuration)
    }

    /// The better of two objectives, as far as there are any.
    pub(super) fn better(&self, one: Option<f64>, other: Option<f64>) -> Option<f64> {
        one.into_iter().chain(other).min_by(|a, b| (self.sign() * a).total_cmp(&(self.sign() * b)))
    }

    /// How much better than this objective a solution may be, without refuting the run.
    pub(super) fn allowed_gap(&self, objective: f64) -> f64 {
        let gap = (self.gap_limit * objective.abs()).max(self.absolute_gap_limit.unwrap_or(0.0));
        if self.ended(Status::Optimal) { gap } else { 0.0 }
    }

    /// What turns its objective into one that is minimised.
    pub(super) fn sign(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }

    pub(super) fn key(&self) -> (String, String, u64) {
        (self.instance.clone(), self.configuration.clone(), self.seed)
    }

    pub(super) fn sample(&mut self, seconds: f64, progress: &Progress) {
        let [objective, bound] = [progress.objective, progress.bound].map(|value| value.filter(|it| it.is_finite()));
        let is_news = |last: &Sample| {
            last.objective != objective || last.bound != bound && seconds >= SAMPLE_GROWTH * last.seconds
        };
        if self.trace.last().is_none_or(is_news) {
            self.trace.push(Sample { seconds, objective, bound });
        }
    }
}
