//! Placement instances as input.

mod generate;
mod layouts;

use serde_json::{Value, json};
use wavecut::formats::{FormatError, JsonFile};
use wavecut::report::PlanView;
use wavecut::wireless::placement::{self, CheckError, Instance, Method, Solution};
use wavecut::{Sense, Stop};

pub use generate::PlacementArgs;
pub use layouts::LayoutsArgs;

use super::Failure;
use super::args::{CheckArgs, ExportArgs, Flag};
use super::check::{Verified, read_result, require_solution};
use super::input::{Input, Opened, typed};
use super::output::{counted, number};
use super::report::Report;
use super::solve::{DEFAULT_GAP, Run};

/// The summary lists no more periods than this.
const PERIODS_SHOWN: usize = 20;

struct PlacementFile(Instance);

pub fn open(file: &JsonFile) -> Opened {
    Ok(Box::new(PlacementFile(Instance::from_json(file)?)))
}

impl Input for PlacementFile {
    fn describe(&self) -> String {
        let Instance { access_points, sites, jammers, jammer_sites, periods, .. } = &self.0;
        format!(
            "placement: {} on {}, {} on {}, {}",
            counted(*access_points as usize, "access point"),
            counted(sites.len(), "site"),
            counted(*jammers as usize, "jammer"),
            counted(jammer_sites.len(), "site"),
            counted(periods.len(), "period")
        )
    }

    fn accepts(&self, flag: Flag) -> bool {
        [Flag::METHOD, Flag::FACTORIZATION, Flag::GEOJSON].contains(&flag)
    }

    fn solve(&self, run: &Run) -> Result<Report, Failure> {
        let (method, settings) = (run.args.method.choose(Method::NAMED)?, run.settings(DEFAULT_GAP));
        let solved = placement::solve(&self.0, method, &settings, |progress| run.show(progress));
        let outcome = solved.map_err(|error| run.failure(error))?;
        let details = match &outcome.solution {
            Some(solution) => self.details(solution),
            None => vec!["no layout has had its worst attack proved yet".into()],
        };
        Ok(Report {
            details,
            solution: json!(outcome.solution),
            gap: outcome.gap(),
            bound: Some(outcome.bound),
            objective: outcome.objective,
            status: outcome.status,
            nodes: outcome.nodes,
            statistics: outcome.statistics,
            extra: serde_json::Map::new(),
            sol_text: None,
        })
    }

    fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    fn view(&self, solution: &Value) -> Result<PlanView, Failure> {
        Ok(PlanView::placement(&self.0, &typed(solution)?))
    }

    fn check(&self, args: &CheckArgs) -> Result<Verified, Failure> {
        let (claims, solution) = read_result::<Solution>(&args.result)?;
        let objective = placement::check(&self.0, &require_solution(solution)?, &Stop::default());
        let objective = objective.map_err(|error| match error {
            CheckError::Rejected(cause) => Failure::Rejected(cause),
            other => FormatError::new(other.to_string()).in_file(&args.file).into(),
        })?;
        Ok(Verified { objective, sense: Sense::Maximize, claims })
    }

    fn export(&self, args: &ExportArgs) -> Result<(), Failure> {
        args.method.choose(Method::NAMED)?;
        let model = placement::attack_model(&self.0)
            .map_err(|error| FormatError::new(error.to_string()).in_file(&args.file))?;
        super::output::export(&model, &args.output)
    }
}

impl PlacementFile {
    fn details(&self, solution: &Solution) -> Vec<String> {
        let mut lines = vec![
            format!("layout     {}", solution.access_points.join(" ")),
            format!(
                "utility    {} under attack, {} without",
                number(solution.utility),
                number(solution.unjammed_utility)
            ),
        ];
        let periods = solution.periods.iter().flatten().zip(solution.attack.iter().flatten()).zip(&self.0.periods);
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
        if self.0.periods.len() > PERIODS_SHOWN {
            lines.push(format!("  and {}", counted(self.0.periods.len() - PERIODS_SHOWN, "more period")));
        }
        lines.push("--json or -o lists the assignments".into());
        lines
    }
}
