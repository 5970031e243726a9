//! Coverage design as a [`Problem`].

use std::borrow::Cow;
use std::path::Path;

use serde_json::{Value, json};

use super::generate::options::GenerateOptions;
use super::import::ImportOptions;
use super::methods::{PARAMETERS, SINGLE_INTERFERER};
use super::{DEFAULT_GAP, Instance, Method, Plan, Planner, SEPARATORS, Solution};
use crate::formats::FormatError;
use crate::phrases::{counted, number};
use crate::problem::tool::AnyTool;
use crate::problem::{Answer, CheckFailure, Kind, Observer, Problem, ProblemOption, Request, Source, Verdict};
use crate::problem::{solution_in, typed, unviewable};
use crate::report::PlanView;
use crate::sort::SharedSort;
use crate::{Model, Sense};

/// The methods that have a compact model.
const FORMULATIONS: &[(&str, Method)] = &[("big-m", Method::BigM), ("power-indexed", Method::PowerIndexed)];

/// The details list no more transmitters than this.
const TRANSMITTERS_SHOWN: usize = 40;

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
            .with_optional_numbers(&["channels", "bandwidth_mhz", "guard_interval_us"])
            .with_parameters(PARAMETERS)
            .with_tools(AnyTool::with_flags::<GenerateOptions>(), AnyTool::with_flags::<ImportOptions>())
    }

    fn read(source: &Source, _: &dyn Observer) -> Result<Self, FormatError> {
        Self::from_json(source.document()?)
    }

    fn describe(&self) -> String {
        let (transmitters, receivers) = (self.transmitters.len(), self.receivers.len());
        format!("coverage: {}, {}", counted(transmitters, "transmitter"), counted(receivers, "receiver"))
    }

    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError> {
        let mut planner =
            Planner::new(self).method(method(request)?).on_progress(|progress| observer.progress(progress));
        if let Some(path) = &request.start {
            planner = planner.start(feasible_plan(self, path)?);
        }
        if let Some(path) = &request.known_optimum {
            planner = planner.known_optimum(feasible_plan(self, path)?);
        }
        let solution = planner.settings(request.settings()).solve().map_err(FormatError::of)?;
        let mut answer = Answer::new(solution.status, Some(solution.evaluation.revenue), Some(solution.bound));
        if !solution.steps.is_empty() {
            let rejected: u64 = solution.steps.iter().map(|step| step.rejected_candidates).sum();
            answer.add_field("steps", &solution.steps);
            answer.add_figure("rejected_candidates", rejected as f64);
        }
        (answer.solution, answer.details) = (json!(solution.plan), details(self, &solution));
        Ok(Answer { nodes: solution.nodes, statistics: solution.statistics, ..answer })
    }

    fn check(&self, result: &Path, _: &Request, _: &dyn Observer) -> Result<Verdict, FormatError> {
        Verdict::of_result(result, self.sense(), |plan| {
            Ok(self.check(plan).map_err(|error| CheckFailure::Rejected(error.to_string()))?.revenue)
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

fn details(instance: &Instance, solution: &Solution) -> Vec<String> {
    let Solution { plan, evaluation, .. } = solution;
    let total: f64 = instance.receivers.iter().map(|receiver| receiver.revenue).sum();
    let (served, on) = (plan.served.len(), plan.transmitters.len());
    let mut lines = vec![
        format!(
            "{served} of {} served ({:.1}%), with {:.1}% of the revenue; {on} of {} on",
            counted(instance.receivers.len(), "receiver"),
            100.0 * served as f64 / instance.receivers.len() as f64,
            if total > 0.0 { 100.0 * evaluation.revenue / total } else { 100.0 },
            counted(instance.transmitters.len(), "transmitter"),
        ),
        String::new(),
    ];
    let mut rows = vec![["transmitter", "power (dBm)", "channel", "receivers", "load (MHz)"].map(String::from)];
    let mut order: Vec<usize> = (0..instance.transmitters.len()).collect();
    if order.len() > TRANSMITTERS_SHOWN {
        order.order_by_key(|&index| std::cmp::Reverse(evaluation.served[index]));
    }
    for &index in order.iter().take(TRANSMITTERS_SHOWN) {
        let id = instance.transmitters[index].id.clone();
        let limit = instance.bandwidth_mhz.map_or(String::new(), |limit| format!(" of {}", number(Some(limit))));
        rows.push(match plan.transmitters.get(&id) {
            None => [id, "off".into(), String::new(), String::new(), String::new()],
            Some(emission) => [
                id,
                format!("{:.2}", emission.power_dbm),
                emission.channel.to_string(),
                evaluation.served[index].to_string(),
                format!("{:.2}{limit}", evaluation.load_mhz[index]),
            ],
        });
    }
    let width = rows.iter().map(|row| row[0].chars().count()).max().unwrap_or(0);
    let has_demand = instance.receivers.iter().any(|receiver| receiver.demand_mbps > 0.0);
    lines.extend(rows.iter().map(|[id, power, channel, receivers, load]| {
        let load = if has_demand { load.as_str() } else { "" };
        format!("{id:<width$}  {power:>11}  {channel:>7}  {receivers:>9}  {load:>11}").trim_end().to_owned()
    }));
    if let Some(hidden) = order.len().checked_sub(TRANSMITTERS_SHOWN).filter(|&hidden| hidden > 0) {
        lines.push(format!("and {}; --json or -o gives the whole plan", counted(hidden, "more transmitter")));
    }
    lines
}
