//! Coverage design as a [`Problem`].

use std::borrow::Cow;
use std::path::Path;

use serde_json::{Value, json};

use super::details::details;
use super::generate::options::GenerateOptions;
use super::import::ImportOptions;
use super::methods::{PARAMETERS, SINGLE_INTERFERER};
use super::outlook::Outlook;
use super::view::expected_time;
use super::{DEFAULT_GAP, Error, Instance, Method, Plan, Planner, SEPARATORS};
use crate::formats::FormatError;
use crate::phrases::{counted, number};
use crate::problem::tool::AnyTool;
use crate::problem::{Answer, CheckFailure, Kind, Observer, Problem, ProblemOption, Request, Source, Verdict};
use crate::problem::{solution_in, typed, unviewable};
use crate::report::PlanView;
use crate::{Model, Sense};

/// A model or a list of more gains than this is not made into a table when it is read.
const FEW_GAINS: usize = 100_000;

/// The methods that have a compact model.
const FORMULATIONS: &[(&str, Method)] = &[("big-m", Method::BigM), ("power-indexed", Method::PowerIndexed)];

impl Problem for Instance {
    fn kind() -> Kind {
        let for_models = [ProblemOption::SEPARATORS, ProblemOption::PRESOLVE, ProblemOption::FACTORIZATION];
        Kind::new("coverage")
            .with_methods(Method::NAMED)
            .with_formulations(FORMULATIONS)
            .with_options([
                ProblemOption::START,
                ProblemOption::KNOWN_OPTIMUM,
                ProblemOption::GEOJSON,
                ProblemOption::ENGINE_PARAMETERS,
            ])
            .with_options(for_models.map(|option| option.not_with("auto", "solves no model")))
            .with_options([
                ProblemOption::switch("indicators", "state the SIR rows as indicator constraints")
                    .only_with(&["big-m"]),
                ProblemOption::switch("cold", "let no step inherit cuts or a plan").only_with(&["wplan"]),
            ])
            .with_separators(SEPARATORS, &[SINGLE_INTERFERER])
            .with_gap(DEFAULT_GAP)
            .with_optional_numbers(&["budget", "target", "channels", "bandwidth_mhz", "guard_interval_us"])
            .with_parameters(PARAMETERS)
            .with_tools(AnyTool::with_flags::<GenerateOptions>(), AnyTool::with_flags::<ImportOptions>())
    }

    fn read(source: &Source, _: &dyn Observer) -> Result<Self, FormatError> {
        Self::tabulating(source.document()?, FEW_GAINS)
    }

    fn describe(&self) -> String {
        let (transmitters, receivers) = (self.transmitters.len(), self.receivers.len());
        let limits = [("budget", self.budget), ("target", self.target)].into_iter();
        let limits: String =
            limits.filter_map(|(name, value)| Some(format!(", {name} {}", number(Some(value?))))).collect();
        format!("coverage: {}, {}{limits}", counted(transmitters, "transmitter"), counted(receivers, "receiver"))
    }

    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn sense(&self) -> Sense {
        if self.target.is_some() { Sense::Minimize } else { Sense::Maximize }
    }

    fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError> {
        // Under a bandwidth this takes a search of its own, so it comes first and counts towards the time limit.
        let before = (self.has_standing_channels() && !request.is_timed).then(|| self.before(&Plan::default()));
        let (before, settings) = (before.transpose().map_err(FormatError::of)?.flatten(), request.settings());
        let mut outlook = (settings.time_limit.is_none() && settings.node_limit.is_none()).then(Outlook::default);
        let mut planner = Planner::new(self).method(method(request)?).on_progress(|progress| {
            observer.progress(progress);
            outlook.iter_mut().filter_map(|outlook| outlook.advice(progress)).for_each(|advice| observer.step(&advice));
        });
        if let Some(plan) = request.hint.as_ref().and_then(|hint| typed(hint).ok()) {
            planner = planner.hint(plan);
        }
        if let Some(path) = &request.start {
            planner = planner.start(feasible_plan(self, path)?);
        }
        if let Some(path) = &request.known_optimum {
            planner = planner.known_optimum(feasible_plan(self, path)?);
        }
        let mut settings = request.settings();
        if let Some(limit) = settings.time_limit.as_mut().filter(|_| request.is_viewed) {
            *limit -= expected_time(self).min(*limit / 2);
        }
        let solution = planner.settings(settings).solve().map_err(FormatError::of)?;
        let mut answer =
            Answer::new(solution.status, solution.objective, Some(solution.bound).filter(|bound| bound.is_finite()));
        if !solution.steps.is_empty() {
            let rejected: u64 = solution.steps.iter().map(|step| step.rejected_candidates).sum();
            answer.add_field("steps", &solution.steps);
            answer.add_figure("rejected_candidates", rejected as f64);
        }
        let (revenue, cost) = (solution.evaluation.revenue, solution.evaluation.cost);
        if solution.objective.is_some() {
            answer.solution = json!(solution.plan);
            if self.has_costs() {
                answer.add_field("cost", cost);
                answer.add_field("revenue", revenue);
                answer.trade_off = Some([("cost", cost), ("served_percent", self.percent_of(revenue))]);
            }
        } else if self.target.is_some() {
            let bound = solution.most_revenue;
            answer.add_field(
                "most_served",
                json!({"revenue": revenue, "share": self.percent_of(revenue) / 100.0, "bound": bound}),
            );
        }
        answer.details = details(self, &solution, before.as_ref());
        Ok(Answer { nodes: solution.nodes, statistics: solution.statistics, ..answer })
    }

    fn check(&self, result: &Path, _: &Request, observer: &dyn Observer) -> Result<Verdict, FormatError> {
        Verdict::of_result(result, self.sense(), |given: &Plan| {
            let rejected = |error: Error| CheckFailure::Rejected(error.to_string());
            let (plan, is_best) = self.assigned_with_proof(given).map_err(rejected)?;
            let evaluation = self.check(&plan).map_err(rejected)?;
            if given.is_unassigned() {
                let best =
                    if is_best { "the best assignment" } else { "the best assignment that a limited search finds" };
                let (served, all) = (plan.served.len(), counted(self.receivers.len(), "receiver"));
                observer.note(&format!("the plan does not say who is served; {best} serves {served} of {all}"));
            }
            Ok(self.objective(&evaluation))
        })
    }

    fn model(&self, request: &Request, observer: &dyn Observer) -> Result<Cow<'_, Model>, FormatError> {
        let (method, mut settings) = (method(request)?, request.settings());
        settings.separators.get_or_insert_default();
        let model = Planner::new(self).method(method).settings(settings).formulation().map_err(FormatError::of)?;
        if method == Method::PowerIndexed {
            observer
                .note("note: these are the starting rows, a relaxation; its plans may claim receivers that are lost");
        }
        Ok(Cow::Owned(model))
    }

    fn view(&self, solution: &Value) -> Result<PlanView, FormatError> {
        PlanView::coverage(self, &typed(solution)?).map_err(unviewable)
    }
}

fn method(request: &Request) -> Result<Method, FormatError> {
    Ok(match request.method_among(Method::NAMED)? {
        Method::BigM if request.is_on("indicators") => Method::Indicators,
        Method::Wplan if request.is_on("cold") => Method::WplanCold,
        method => method,
    })
}

fn feasible_plan(instance: &Instance, path: &Path) -> Result<Plan, FormatError> {
    let plan = solution_in(path)?;
    instance.check(&plan).map_err(|error| FormatError::new(format!("it is not feasible: {error}")).in_file(path))?;
    Ok(plan)
}
