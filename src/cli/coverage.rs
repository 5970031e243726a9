//! Coverage instances as input, and their generator.

use std::path::Path;

use clap::Args;
use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};
use wavecut::formats::{FormatError, JsonFile};
use wavecut::report::PlanView;
use wavecut::wireless::coverage::{DEFAULT_GAP, Error, Instance, Method, Plan, Planner, Recipe, Solution};
use wavecut::{Sense, Settings};

use super::args::{CheckArgs, ExportArgs, Flag, GenerateArgs, MethodArgs};
use super::check::{Verified, read_result, require_solution};
use super::input::{Input, Opened, typed, unviewable};
use super::output::{self, counted, number};
use super::report::Report;
use super::solve::Run;
use super::{Failure, generate};

const METHODS: [(&str, Method); 5] = [
    ("auto", Method::Auto),
    ("big-m", Method::BigM),
    ("power-indexed", Method::PowerIndexed),
    ("wplan", Method::Wplan),
    ("cycles", Method::Cycles),
];
const COMPACT_METHODS: [(&str, Method); 2] = [METHODS[1], METHODS[2]];

/// The summary lists no more transmitters than this.
const TRANSMITTERS_SHOWN: usize = 40;

struct CoverageFile(Instance);

pub fn open(file: &JsonFile) -> Opened {
    Ok(Box::new(CoverageFile(Instance::from_json(file)?)))
}

impl Input for CoverageFile {
    fn describe(&self) -> String {
        let (transmitters, receivers) = (self.0.transmitters.len(), self.0.receivers.len());
        format!("coverage: {}, {}", counted(transmitters, "transmitter"), counted(receivers, "receiver"))
    }

    fn accepts(&self, flag: Flag) -> bool {
        [Flag::METHOD, Flag::INDICATORS, Flag::COLD, Flag::START, Flag::KNOWN_OPTIMUM, Flag::GEOJSON].contains(&flag)
            || FOR_MODELS.contains(&flag)
    }

    fn solve(&self, run: &Run) -> Result<Report, Failure> {
        let args = run.args;
        let method = method(&args.method, &METHODS)?;
        if let Some(flag) = args.flags().find(|flag| method == Method::Auto && FOR_MODELS.contains(flag)) {
            return Err(Failure::BadInput(format!("{flag} does not apply to --method auto, which solves no model")));
        }
        let mut planner = Planner::new(&self.0).method(method).on_progress(|progress| run.show(progress));
        if let Some(path) = &args.start {
            planner = planner.start(self.valid_plan(path)?);
        }
        if let Some(path) = &args.known_optimum {
            planner = planner.known_optimum(self.valid_plan(path)?);
        }
        let solution =
            planner.settings(run.settings(DEFAULT_GAP)).solve().map_err(|error| failure(error, &args.file))?;
        let steps = (!solution.steps.is_empty()).then(|| ("steps".to_owned(), json!(solution.steps)));
        Ok(Report {
            status: solution.status,
            objective: Some(solution.evaluation.revenue),
            bound: Some(solution.bound),
            gap: solution.gap(),
            nodes: solution.nodes,
            solution: json!(solution.plan),
            extra: steps.into_iter().collect(),
            details: self.details(&solution),
            statistics: solution.statistics,
            sol_text: None,
        })
    }

    fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    fn view(&self, solution: &Value) -> Result<PlanView, Failure> {
        PlanView::coverage(&self.0, &typed(solution)?).map_err(unviewable)
    }

    fn check(&self, args: &CheckArgs) -> Result<Verified, Failure> {
        let (claims, plan) = read_result::<Plan>(&args.result)?;
        let evaluation =
            self.0.check(&require_solution(plan)?).map_err(|error| Failure::Rejected(error.to_string()))?;
        Ok(Verified { objective: evaluation.revenue, sense: Sense::Maximize, claims })
    }

    fn export(&self, args: &ExportArgs) -> Result<(), Failure> {
        let (method, mut settings) = (method(&args.method, &COMPACT_METHODS)?, Settings::default());
        settings.separators = Some(args.separators.iter().cloned().collect());
        let model = Planner::new(&self.0).method(method).settings(settings).formulation();
        super::output::export(&model.map_err(|error| failure(error, &args.file))?, &args.output)?;
        if method == Method::PowerIndexed {
            output::note(
                "note: these are the starting rows, a relaxation; its plans may claim receivers that are lost",
            );
        }
        Ok(())
    }
}

/// The flags that only the papers' methods have a use for.
const FOR_MODELS: [Flag; 3] = [Flag::SEPARATORS, Flag::PRESOLVE, Flag::FACTORIZATION];

impl CoverageFile {
    fn valid_plan(&self, path: &Path) -> Result<Plan, Failure> {
        let refuse = |cause: String| FormatError::new(cause).in_file(path);
        let plan = read_result::<Plan>(path)?.1.ok_or_else(|| refuse("it holds no solution".into()))?;
        self.0.check(&plan).map_err(|error| refuse(format!("it is not feasible: {error}")))?;
        Ok(plan)
    }

    fn details(&self, solution: &Solution) -> Vec<String> {
        let (instance, Solution { plan, evaluation, .. }) = (&self.0, solution);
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
            order.sort_by_key(|&index| std::cmp::Reverse(evaluation.served[index]));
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
}

fn method(args: &MethodArgs, choices: &[(&str, Method)]) -> Result<Method, Failure> {
    let only = |flag: Flag, method: &str| Err(Failure::BadInput(format!("{flag} applies only to --method {method}")));
    match (args.choose(choices)?, args.indicators, args.cold) {
        (method, false, false) => Ok(method),
        (Method::BigM, true, false) => Ok(Method::Indicators),
        (Method::Wplan, false, true) => Ok(Method::WplanCold),
        (Method::BigM, _, true) | (_, false, true) => only(Flag::COLD, "wplan"),
        _ => only(Flag::INDICATORS, "big-m"),
    }
}

fn failure(error: Error, file: &Path) -> Failure {
    FormatError::new(error.to_string()).in_file(file).into()
}

#[derive(Args)]
pub struct CoverageGenerator {
    /// The technology and size: s1 to s7 are WiMAX, r1 to r4 add traffic and 3 channels, q1 to q4 traffic alone, and dvb1 to dvb9 are DVB-T
    #[arg(long, value_name = "NAME", default_value = "s1", hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(Recipe::presets()))]
    preset: String,
    /// How many receivers [default: the preset's]
    #[arg(long, value_name = "N")]
    receivers: Option<usize>,
    /// How many transmitters [default: the preset's]
    #[arg(long, value_name = "N")]
    transmitters: Option<usize>,
    /// How many power levels besides off [default: 21 for WiMAX, 5 for DVB-T]
    #[arg(long, value_name = "N")]
    levels: Option<usize>,
    /// Allow any power up to the maximum
    #[arg(long, conflicts_with = "levels")]
    continuous: bool,
    /// How many channels [default: the preset's]
    #[arg(long, value_name = "N")]
    channels: Option<u32>,
    #[command(flatten)]
    common: GenerateArgs,
}

impl CoverageGenerator {
    pub fn run(&self) -> Result<(), Failure> {
        let mut recipe = Recipe::preset(&self.preset).expect("the parser takes only the presets' names");
        recipe.receivers = self.receivers.unwrap_or(recipe.receivers);
        recipe.transmitters = self.transmitters.unwrap_or(recipe.transmitters);
        recipe.levels = self.levels.or(recipe.levels).filter(|_| !self.continuous);
        recipe.channels = self.channels.unwrap_or(recipe.channels);
        let instance = recipe.generate(self.common.seed).map_err(|error| Failure::BadInput(error.to_string()))?;
        generate::deliver(&self.common, &instance.to_json()?)
    }
}
