//! The two ends of each problem's root gap, found once for all configurations by solves that are not measured.

use std::collections::HashMap;

use super::job::Job;
use super::references::Feasibility;
use super::run::Survey;
use super::{Configuration, Run};
use crate::Status;
use crate::formats::FormatError;
use crate::problem::Request;

/// Where a root-only experiment has no reference objective, a search of this many nodes looks for a solution.
const SEARCH_NODES: u64 = 1000;

pub struct Surveyor {
    by_problem: HashMap<String, Survey>,
    is_root_only: bool,
    /// The longest of the configurations'.
    time_limit: Option<f64>,
}

impl Surveyor {
    /// It begins with what the saved runs know.
    pub fn new<'a>(configurations: &[Configuration], saved: impl Iterator<Item = &'a Run>) -> Self {
        let mut surveyor = Self {
            by_problem: HashMap::new(),
            is_root_only: configurations.iter().all(|own| own.root_only),
            time_limit: configurations.iter().try_fold(0.0, |longest, own| Some(own.time_limit?.max(longest))),
        };
        for run in saved {
            if let Some(survey) = run.survey.filter(|_| surveyor.is_due(run)) {
                surveyor.by_problem.insert(run.problem().into(), survey);
            }
        }
        surveyor
    }

    pub fn known(&self, run: &Run) -> Option<Survey> {
        self.by_problem.get(run.problem()).copied()
    }

    /// Whether something is still to be found out about a run's problem.
    pub fn is_due(&self, run: &Run) -> bool {
        self.known(run).is_none() && run.setup.has_relaxation || self.is_search_due(run)
    }

    fn is_search_due(&self, run: &Run) -> bool {
        let reference = run.setup.reference.unwrap_or_default();
        let may_have_optimum = reference.feasibility.is_none_or(|known| known == Feasibility::Feasible);
        let has_searched = self.known(run).is_some_and(|survey| survey.has_searched);
        self.is_root_only && may_have_optimum && reference.objective.is_none() && !has_searched
    }

    /// Makes the solves that are due. Nothing is kept of them if they are cancelled.
    pub fn survey(&mut self, job: &Job, run: &Run) -> Result<(), FormatError> {
        let (mut survey, mut request) = (self.known(run).unwrap_or_default(), Request::default());
        (request.cancel, request.is_timed) = (job.request.cancel.clone(), true);
        self.time_limit.map_or(Ok(()), |limit| request.set("time_limit", limit))?;
        if self.known(run).is_none() && run.setup.has_relaxation {
            let mut relaxed = request.clone();
            relaxed.relax = true;
            let answer = job.input.solve(&relaxed, &())?;
            survey.relaxation = answer.objective.filter(|_| answer.status == Status::Optimal);
        }
        if self.is_search_due(run) {
            // The method's options and the user's lazy constraints may decide what a solution is.
            request.method.clone_from(&job.request.method);
            request.options.clone_from(&job.request.options);
            request.plugins.clone_from(&job.request.plugins);
            request.set("node_limit", SEARCH_NODES)?;
            let objective = job.input.solve(&request, &())?.objective;
            (survey.has_searched, survey.objective) = (true, objective.filter(|objective| objective.is_finite()));
        }
        if !request.cancel.is_cancelled() {
            self.by_problem.insert(run.problem().into(), survey);
        }
        Ok(())
    }
}
