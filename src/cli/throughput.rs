//! Throughput instances as input.

use serde_json::{Value, json};
use wavecut::formats::{FormatError, JsonFile};
use wavecut::report::PlanView;
use wavecut::wireless::throughput::{self, CheckError, Instance, Method, Outcome, Solution};
use wavecut::{Sense, Stop};

use super::Failure;
use super::args::{CheckArgs, ExportArgs, Flag};
use super::check::{Verified, read_result, require_solution};
use super::input::{Input, Opened, typed};
use super::output::{counted, number};
use super::report::Report;
use super::solve::{DEFAULT_GAP, Run};

/// The summary lists no more pairs than this.
const PAIRS_SHOWN: usize = 20;

struct ThroughputFile(Instance);

pub fn open(file: &JsonFile) -> Opened {
    Ok(Box::new(ThroughputFile(Instance::from_json(file)?)))
}

impl Input for ThroughputFile {
    fn describe(&self) -> String {
        let Instance { nodes, pairs, sites, budget, .. } = &self.0;
        let counts = [counted(nodes.len(), "node"), counted(pairs.len(), "pair"), counted(sites.len(), "site")];
        format!("throughput: {}, budget {budget}", counts.join(", "))
    }

    fn accepts(&self, flag: Flag) -> bool {
        [Flag::METHOD, Flag::FACTORIZATION, Flag::GEOJSON].contains(&flag)
    }

    fn solve(&self, run: &Run) -> Result<Report, Failure> {
        let method = run.args.method.choose(Method::NAMED)?;
        let outcome = throughput::solve(&self.0, method, &run.settings(DEFAULT_GAP), |progress| run.show(progress))
            .map_err(|error| run.failure(error))?;
        Ok(Report {
            status: outcome.status,
            objective: outcome.objective,
            bound: Some(outcome.bound),
            gap: outcome.gap(),
            nodes: outcome.nodes,
            solution: json!(outcome.solution),
            extra: [("unjammed_bounds".to_owned(), json!(outcome.unjammed))].into_iter().collect(),
            details: outcome.solution.as_ref().map_or(Vec::new(), |solution| details(&outcome, solution)),
            statistics: outcome.statistics,
            sol_text: None,
        })
    }

    fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    fn view(&self, solution: &Value) -> Result<PlanView, Failure> {
        Ok(PlanView::throughput(&self.0, &typed(solution)?))
    }

    fn check(&self, args: &CheckArgs) -> Result<Verified, Failure> {
        let (claims, solution) = read_result::<Solution>(&args.result)?;
        match throughput::check(&self.0, &require_solution(solution)?, &Stop::default()) {
            Ok(objective) => Ok(Verified { objective, sense: Sense::Minimize, claims }),
            Err(CheckError::Rejected(cause)) => Err(Failure::Rejected(cause)),
            Err(error) => Err(FormatError::new(error.to_string()).in_file(&args.file).into()),
        }
    }

    fn export(&self, args: &ExportArgs) -> Result<(), Failure> {
        let cause = "a throughput instance has no compact model to export: it has a row for every conflict-free set";
        Err(FormatError::new(cause).in_file(&args.file).into())
    }
}

fn details(outcome: &Outcome, solution: &Solution) -> Vec<String> {
    let unjammed = match (solution.unjammed_throughput, outcome.unjammed) {
        (None, (floor, ceiling)) => format!("between {} and {}", number(Some(floor)), number(Some(ceiling))),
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
