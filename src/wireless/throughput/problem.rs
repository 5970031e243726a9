//! Throughput interdiction as a [`Problem`].

use std::borrow::Cow;
use std::path::Path;

use serde_json::{Value, json};

use super::generate::options::GenerateOptions;
use super::import::ImportOptions;
use super::methods::PARAMETERS;
use super::{CheckError, Instance, Method, Outcome, Solution};
use crate::formats::FormatError;
use crate::phrases::{counted, number};
use crate::problem::tool::AnyTool;
use crate::problem::typed;
use crate::problem::{Answer, CheckFailure, Kind, Observer, Problem, ProblemOption, Request, Source, Verdict};
use crate::report::PlanView;
use crate::wireless::only_against;
use crate::{Model, Sense, Stop};

/// The details list no more pairs than this.
const PAIRS_SHOWN: usize = 20;

impl Problem for Instance {
    fn kind() -> Kind {
        Kind::new("throughput")
            .with_methods(Method::NAMED)
            .with_options([ProblemOption::FACTORIZATION, ProblemOption::GEOJSON, ProblemOption::ENGINE_PARAMETERS])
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
        format!("throughput: {}, budget {budget}", counts.join(", "))
    }

    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError> {
        let (method, settings) = (request.method_among(Method::NAMED)?, request.settings());
        let outcome =
            super::solve(self, method, &settings, |progress| observer.progress(progress)).map_err(FormatError::of)?;
        let mut answer = Answer::new(outcome.status, outcome.objective, Some(outcome.bound));
        answer.add_field("unjammed_bounds", outcome.unjammed);
        if let Some(solution) = &outcome.solution {
            answer.add_figure("unjammed", solution.unjammed_throughput);
            answer.details = details(&outcome, solution);
            answer.details.push(only_against(self.sites.len()));
        }
        answer.solution = json!(outcome.solution);
        Ok(Answer { nodes: outcome.nodes, statistics: outcome.statistics, ..answer })
    }

    fn check(&self, result: &Path, _: &Request, _: &dyn Observer) -> Result<Verdict, FormatError> {
        Verdict::of_result(result, self.sense(), |solution| {
            super::check(self, solution, &Stop::default()).map_err(|error| match error {
                CheckError::Rejected(cause) => CheckFailure::Rejected(cause),
                other => FormatError::of(other).into(),
            })
        })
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

fn details(outcome: &Outcome, solution: &Solution) -> Vec<String> {
    let unjammed = match (solution.unjammed_throughput, outcome.unjammed) {
        (None, (lower, upper)) => format!("between {} and {}", number(Some(lower)), number(Some(upper))),
        (known, _) => number(known),
    };
    let mut lines = vec![
        format!("jammers    {}", if solution.sites.is_empty() { "none".into() } else { solution.sites.join(" ") }),
        format!("throughput {} with them, {unjammed} without", number(solution.throughput)),
    ];
    let served: Vec<_> = solution.pairs.iter().flatten().filter(|pair| pair.rate > 0.0).collect();
    for pair in served.iter().take(PAIRS_SHOWN) {
        lines.push(format!("  {} to {}: {}", pair.source, pair.sink, number(Some(pair.rate))));
    }
    if served.len() > PAIRS_SHOWN {
        lines.push(format!("  and {}", counted(served.len() - PAIRS_SHOWN, "more pair")));
    }
    let paths = counted(solution.paths.as_ref().map_or(0, Vec::len), "path");
    let slots = counted(solution.schedule.as_ref().map_or(0, Vec::len), "slot");
    lines.push(format!("carried on {paths} in {slots}; --json or -o lists them"));
    lines
}
