//! Access point placement as a [`Problem`].

use std::borrow::Cow;
use std::path::Path;

use serde_json::{Value, json};

use super::generate::options::GenerateOptions;
use super::import::ImportOptions;
use super::layouts::LayoutsOptions;
use super::methods::PARAMETERS;
use super::{CheckError, Instance, Method, Solution};
use crate::formats::FormatError;
use crate::phrases::{counted, number};
use crate::problem::tool::AnyTool;
use crate::problem::typed;
use crate::problem::{Answer, CheckFailure, Kind, Observer, Problem, ProblemOption, Request, Source, Verdict};
use crate::report::PlanView;
use crate::wireless::only_against;
use crate::{Model, Sense, Stop};

/// The details list no more periods than this.
const PERIODS_SHOWN: usize = 20;

impl Problem for Instance {
    fn kind() -> Kind {
        Kind::new("placement")
            .with_methods(Method::NAMED)
            .with_options([ProblemOption::FACTORIZATION, ProblemOption::GEOJSON, ProblemOption::ENGINE_PARAMETERS])
            .with_optional_numbers(&["move_limit"])
            .with_parameters(PARAMETERS)
            .with_tools(AnyTool::with_flags::<GenerateOptions>(), AnyTool::with_flags::<ImportOptions>())
            .with_command("layouts", AnyTool::with_flags::<LayoutsOptions>())
    }

    fn read(source: &Source, _: &dyn Observer) -> Result<Self, FormatError> {
        Self::from_json(source.document()?)
    }

    fn describe(&self) -> String {
        let Self { access_points, sites, jammers, jammer_sites, periods, .. } = self;
        format!(
            "placement: {} on {}, {} on {}, {}",
            counted(*access_points as usize, "access point"),
            counted(sites.len(), "site"),
            counted(*jammers as usize, "jammer"),
            counted(jammer_sites.len(), "site"),
            counted(periods.len(), "period")
        )
    }

    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError> {
        let (method, settings) = (request.method_among(Method::NAMED)?, request.settings());
        let outcome =
            super::solve(self, method, &settings, |progress| observer.progress(progress)).map_err(FormatError::of)?;
        let mut answer = Answer::new(outcome.status, outcome.objective, Some(outcome.bound));
        answer.add_figure("unjammed", outcome.solution.as_ref().and_then(|solution| solution.unjammed_utility));
        answer.details = match &outcome.solution {
            Some(solution) => details(self, solution),
            None => vec!["no layout has had its worst attack proved yet".into()],
        };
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
        super::attack_model(self).map(Cow::Owned).map_err(FormatError::of)
    }

    fn view(&self, solution: &Value) -> Result<PlanView, FormatError> {
        Ok(PlanView::placement(self, &typed(solution)?))
    }
}

fn details(instance: &Instance, solution: &Solution) -> Vec<String> {
    let mut lines = vec![
        format!("layout     {}", solution.access_points.join(" ")),
        format!("utility    {} under attack, {} without", number(solution.utility), number(solution.unjammed_utility)),
    ];
    let periods = solution.periods.iter().flatten().zip(solution.attack.iter().flatten()).zip(&instance.periods);
    for (index, ((served, jammers), period)) in periods.enumerate().take(PERIODS_SHOWN) {
        lines.push(format!(
            "  period {}: jammers {}; {} of {} connected; utility {} of {}",
            index + 1,
            if jammers.is_empty() { "none".into() } else { jammers.join(" ") },
            served.assignment.len(),
            counted(period.users.len(), "user"),
            number(Some(served.utility)),
            number(Some(served.unjammed_utility))
        ));
    }
    if instance.periods.len() > PERIODS_SHOWN {
        lines.push(format!("  and {}", counted(instance.periods.len() - PERIODS_SHOWN, "more period")));
    }
    lines.push("--json or -o lists the assignments".into());
    lines.extend((instance.jammers > 0).then(|| only_against(instance.jammer_sites.len())));
    lines
}
