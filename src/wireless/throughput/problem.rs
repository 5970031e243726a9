//! Throughput interdiction as a [`Problem`].

use std::borrow::Cow;
use std::path::Path;

use serde_json::{Value, json};

use super::check::check_lower_bound;
use super::details::details;
use super::generate::options::GenerateOptions;
use super::import::ImportOptions;
use super::methods::PARAMETERS;
use super::{CheckError, Instance, Method, Solution};
use crate::formats::FormatError;
use crate::phrases::{counted, number};
use crate::problem::tool::AnyTool;
use crate::problem::{Answer, CheckFailure, Kind, Observer, Problem, ProblemOption, Request, Source, Verdict};
use crate::problem::{solution_in, typed};
use crate::report::PlanView;
use crate::wireless::weak_spots::{ATTACK_GAP, check_result};
use crate::wireless::{Defence, Defences, Defend, Questions, only_against};
use crate::{Model, Sense, Settings, Status, Stop};

impl Problem for Instance {
    fn kind() -> Kind {
        Kind::new("throughput")
            .with_methods(Method::NAMED)
            .with_options([ProblemOption::FACTORIZATION, ProblemOption::GEOJSON, ProblemOption::ENGINE_PARAMETERS])
            .with_options(Questions::options())
            .with_options([ProblemOption::one_of(
                "defences",
                "what --defend may choose [default: any]",
                Defences::NAMED,
            )])
            .with_optional_numbers(&["channels", "link_capacity", "max_hops", "interference_range"])
            .with_parameters(PARAMETERS)
            .with_tools(AnyTool::with_flags::<GenerateOptions>(), AnyTool::with_flags::<ImportOptions>())
    }

    fn read(source: &Source, _: &dyn Observer) -> Result<Self, FormatError> {
        Self::from_json(source.document()?)
    }

    fn describe(&self) -> String {
        let Self { nodes, pairs, sites, budget, .. } = self;
        let counts = [counted(nodes.len(), "node"), counted(pairs.len(), "pair"), counted(sites.len(), "site")];
        let links = self.links.as_ref().map(|links| counted(links.len(), "link"));
        let candidates = Some(self.candidate_links.len()).filter(|&count| count > 0);
        let counts = counts.into_iter().chain(links).chain(candidates.map(|count| counted(count, "candidate link")));
        format!("throughput: {}, budget {budget}", Vec::from_iter(counts).join(", "))
    }

    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn sense_under(&self, request: &Request) -> Sense {
        Questions::sense_of(request, self.sense())
    }

    fn objective_name(&self, request: &Request) -> String {
        Questions::objective_name(request)
    }

    fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError> {
        let (method, settings) = (request.method_among(Method::NAMED)?, request.settings());
        let questions = Questions::of(request)?;
        let outcome = super::assess(self, method, &questions, &settings, |progress| observer.progress(progress));
        let outcome = outcome.map_err(FormatError::of)?;
        let defence = outcome.solution.as_ref().and_then(|solution| solution.defence.as_ref());
        let is_unanswered = questions.defend != Defend::Not && defence.is_none();
        let mut answer = Answer::new(outcome.status, outcome.objective, (!is_unanswered).then_some(outcome.bound));
        answer.add_field("unjammed_bounds", outcome.unjammed);
        if let Some(solution) = &outcome.solution {
            answer.add_figure("unjammed", solution.unjammed_throughput);
            answer.details = details(self, &questions, &outcome, solution);
            answer.details.push(only_against(self.sites.len()));
        }
        answer.solution = json!(outcome.solution);
        Ok(Answer { nodes: outcome.nodes, statistics: outcome.statistics, ..answer })
    }

    fn check(&self, result: &Path, _: &Request, _: &dyn Observer) -> Result<Verdict, FormatError> {
        let failure = |error| match error {
            CheckError::Rejected(cause) => CheckFailure::Rejected(cause),
            other => FormatError::of(other).into(),
        };
        let is_unvalued = |solution: &Solution| solution.throughput.is_none() && solution.throughput_bounds.is_some();
        if let Some(solution) = solution_in(result).ok().filter(is_unvalued) {
            return Verdict::of_unvalued(|| {
                let delivered = number(Some(check_lower_bound(self, &solution).map_err(failure)?));
                Ok(format!("the attack is allowed and leaves at least {delivered} (its upper bound is not checked)"))
            });
        }
        let evaluate = |solution: &Solution| super::check(self, solution, &Stop::default()).map_err(failure);
        check_result(result, self.sense(), evaluate, |defence| worst_on(self, defence).map_err(failure))
    }

    fn model(&self, _: &Request, _: &dyn Observer) -> Result<Cow<'_, Model>, FormatError> {
        Err(FormatError::new(
            "a throughput instance has no compact model to export: it has a row for every conflict-free set",
        ))
    }

    fn view(&self, solution: &Value) -> Result<PlanView, FormatError> {
        Ok(PlanView::throughput(self, &typed(solution)?))
    }
}

/// The throughput under the worst attack on a defence.
fn worst_on(instance: &Instance, defence: &Defence) -> Result<f64, CheckError> {
    super::check::Defended::new(instance, defence).map_err(CheckError::Rejected)?;
    let questions = Questions { defend: Defend::With(defence.clone()), ..Questions::default() };
    let settings = Settings { gap: ATTACK_GAP, ..Settings::default() };
    match super::assess(instance, Method::Auto, &questions, &settings, |_| {}) {
        Ok(outcome) => {
            outcome.objective.filter(|_| outcome.status == Status::Optimal).ok_or(CheckError::Undecided(outcome.status))
        }
        Err(crate::SolveError::Invalid(error)) => Err(error.into()),
        Err(_) => Err(CheckError::Undecided(Status::NumericalFailure)),
    }
}
