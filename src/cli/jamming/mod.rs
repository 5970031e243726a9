//! Jamming instances as input.

mod generate;

use std::path::Path;

pub use generate::{JammingArgs, device};
use serde_json::{Value, json};
use wavecut::Sense;
use wavecut::formats::{FormatError, JsonFile};
use wavecut::report::PlanView;
use wavecut::wireless::jamming::{self, Error, Instance, Method, Outcome, Plan, Request, Robust};

use super::Failure;
use super::args::{CheckArgs, ExportArgs, Flag, MethodArgs};
use super::check::{Verified, read_result, require_solution};
use super::input::{Input, Opened, typed, unviewable};
use super::output::{counted, number};
use super::report::Report;
use super::solve::{DEFAULT_GAP, Run};

/// The summary lists no more jammers than this.
const JAMMERS_SHOWN: usize = 40;
/// The flags that only the methods with a linear model have a use for.
const FOR_MODELS: [Flag; 3] = [Flag::SEPARATORS, Flag::PRESOLVE, Flag::FACTORIZATION];

struct JammingFile(Instance);

pub fn open(file: &JsonFile) -> Opened {
    Ok(Box::new(JammingFile(Instance::from_json(file)?)))
}

impl Input for JammingFile {
    fn describe(&self) -> String {
        let Instance { testpoints, sites, bands, budget, .. } = &self.0;
        let counts =
            [counted(testpoints.len(), "testpoint"), counted(sites.len(), "site"), counted(bands.len(), "band")];
        format!("jamming: {}, budget {budget}", counts.join(", "))
    }

    fn accepts(&self, flag: Flag) -> bool {
        [Flag::METHOD, Flag::ROBUST, Flag::START, Flag::GEOJSON].contains(&flag) || FOR_MODELS.contains(&flag)
    }

    fn solve(&self, run: &Run) -> Result<Report, Failure> {
        let args = run.args;
        let (robust, method) = (self.robust(&args.method), args.method.choose(Method::NAMED)?);
        if let Some(flag) = args.flags().find(|flag| method == Method::Auto && FOR_MODELS.contains(flag)) {
            return Err(Failure::BadInput(format!("{flag} applies only to --method cuts and published")));
        }
        let mut request = Request::new(robust, method);
        request.start = args.start.as_deref().map(solution_in).transpose()?;
        let outcome = jamming::solve(&self.0, &request, &run.settings(DEFAULT_GAP), |progress| run.show(progress))
            .map_err(|error| failure(error, &args.file, args.start.as_deref()))?;
        let extra = [("nominal", json!(outcome.nominal)), ("cuts", json!(outcome.cuts))];
        Ok(Report {
            status: outcome.status,
            objective: Some(outcome.evaluation.objective),
            bound: outcome.bound,
            gap: outcome.gap(),
            nodes: outcome.nodes,
            solution: json!(outcome.plan),
            extra: extra.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
            details: [self.facts(&outcome, robust, method), self.jammers(&outcome)].concat(),
            statistics: outcome.statistics,
            sol_text: None,
        })
    }

    fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    fn view(&self, solution: &Value) -> Result<PlanView, Failure> {
        PlanView::jamming(&self.0, &typed(solution)?).map_err(unviewable)
    }

    fn check(&self, args: &CheckArgs) -> Result<Verified, Failure> {
        let (claims, plan) = read_result::<Plan>(&args.result)?;
        let checked = self.0.check(&require_solution(plan)?).map_err(|error| Failure::Rejected(error.to_string()));
        Ok(Verified { objective: checked?.objective, sense: Sense::Maximize, claims })
    }

    fn export(&self, args: &ExportArgs) -> Result<(), Failure> {
        // The other methods' rows are found while they run.
        args.method.choose(&Method::NAMED[..1])?;
        let model = jamming::formulate(&self.0, self.robust(&args.method));
        super::output::export(&model.map_err(|error| failure(error, &args.file, None))?, &args.output)
    }
}

impl JammingFile {
    fn robust(&self, args: &MethodArgs) -> Robust {
        let named = Robust::NAMED.iter().find(|entry| Some(entry.0) == args.robust.as_deref());
        named.map_or(Robust::default_for(&self.0), |entry| entry.1)
    }

    fn facts(&self, outcome: &Outcome, robust: Robust, method: Method) -> Vec<String> {
        let (instance, Outcome { plan, evaluation, .. }) = (&self.0, outcome);
        let figure = |value: f64| number(Some(value));
        let mut lines = vec![format!(
            "{robust}: {} of {} jammed, worth {} of {}",
            evaluation.testpoints.iter().filter(|testpoint| testpoint.jammed).count(),
            counted(instance.testpoints.len(), "testpoint"),
            figure(evaluation.objective),
            figure(instance.testpoints.iter().map(|testpoint| testpoint.profit).sum()),
        )];
        if !instance.bands.is_empty() {
            let [nominal, guaranteed, strict] =
                [evaluation.nominal, evaluation.guaranteed, evaluation.strict].map(figure);
            lines.push(format!(
                "this plan jams {nominal} with no shift, {guaranteed} in the worst realisation, {strict} in all"
            ));
        }
        if let Some(nominal) = outcome.nominal.as_ref().filter(|_| robust != Robust::Nominal) {
            let (best, jammed) = (figure(nominal.objective), counted(nominal.jammed, "testpoint"));
            lines.push(match plan.price_of_robustness {
                Some(price) => format!("nominal optimum {best} ({jammed}); price of robustness {price:.2}%"),
                None => format!("the nominal optimum is between {best} and {}", figure(nominal.bound)),
            });
        }
        if method != Method::Auto || outcome.cuts > 0 {
            lines.push(counted(outcome.cuts as usize, "robustness cut"));
        }
        lines.push(format!(
            "{} for {} of {}",
            counted(plan.devices.len(), "jammer"),
            figure(evaluation.cost),
            figure(instance.budget)
        ));
        lines
    }

    fn jammers(&self, outcome: &Outcome) -> Vec<String> {
        let (instance, Outcome { plan, evaluation, .. }) = (&self.0, outcome);
        let used = instance
            .sites
            .iter()
            .enumerate()
            .filter_map(|(index, site)| Some((index, site, plan.devices.get(&site.id)?)));
        let line = |(index, site, device): (usize, &jamming::Site, &String)| {
            let own = evaluation.testpoints.iter().filter(|own| own.jammed && own.loudest_site == Some(index));
            format!("  {}: {device}, the loudest at {}", site.id, counted(own.count(), "jammed testpoint"))
        };
        let mut lines: Vec<String> = used.take(JAMMERS_SHOWN).map(line).collect();
        if plan.devices.len() > JAMMERS_SHOWN {
            lines.push(format!(
                "  and {}; --json or -o lists them",
                counted(plan.devices.len() - JAMMERS_SHOWN, "more jammer")
            ));
        }
        lines
    }
}

/// The solution of a result that serves as input.
pub fn solution_in<S: serde::de::DeserializeOwned>(path: &Path) -> Result<S, Failure> {
    Ok(read_result::<S>(path)?.1.ok_or_else(|| FormatError::new("it holds no solution").in_file(path))?)
}

/// Names the file at fault: that of the plan, or else that of the instance.
pub fn failure(error: Error, instance: &Path, plan: Option<&Path>) -> Failure {
    let path = plan.filter(|_| matches!(error, Error::Plan(_))).unwrap_or(instance);
    FormatError::new(error.to_string()).in_file(path).into()
}
