//! `wavecut layouts`: the paper's five layouts under their worst attacks, as a table.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::generate::options::SceneOptions;
use super::{Draw, Generator, Standing, compare_layouts};
use crate::formats::{FormatError, JSON_FORMAT};
use crate::phrases::percent;
use crate::problem::{Observer, Rule, Tool};
use crate::{CancelToken, Settings};

/// Progress is reported this many times.
const PROGRESS_LINES: usize = 10;
const ACCESS_POINTS: &str = "10,25,50";

#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut layouts --access-points 10 --draws 3
  wavecut layouts --access-points 10,25 --utility connections --time-limit 60 --json";

/// Compare the five standard layouts of access points under their worst attacks
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(allow_negative_numbers = true, after_help = EXAMPLES))]
pub struct LayoutsOptions {
    /// The numbers of access points, with commas between
    #[cfg_attr(feature = "cli", arg(long, value_name = "LIST", value_delimiter = ',', default_value = ACCESS_POINTS))]
    access_points: Vec<u32>,
    /// How often the users are drawn
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().draws))]
    draws: usize,
    /// The seed of the first draw; the others follow it
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0))]
    seed: u64,
    /// Print one JSON object, with every draw, instead of the table
    #[cfg_attr(feature = "cli", arg(long))]
    json: bool,
    /// Show no progress
    #[cfg_attr(feature = "cli", arg(short, long))]
    quiet: bool,
    /// Stop after this many seconds, and report the draws that are done
    #[cfg_attr(feature = "cli", arg(long, value_name = "S", value_parser = seconds))]
    time_limit: Option<Duration>,
    /// Assess this many instances at once
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().threads))]
    #[cfg_attr(feature = "cli", arg(value_parser = clap::value_parser!(u16).range(1..)))]
    threads: u16,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    scene: SceneOptions,
}

impl Default for LayoutsOptions {
    fn default() -> Self {
        Self {
            access_points: ACCESS_POINTS.split(',').flat_map(str::parse).collect(),
            draws: 10,
            seed: 0,
            json: false,
            quiet: false,
            time_limit: None,
            threads: 1,
            scene: SceneOptions::default(),
        }
    }
}

#[cfg(feature = "cli")]
fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("expected seconds, 0 or more")
}

/// The means over the draws whose worst attack is proved.
struct Means {
    draws: usize,
    jammed: Option<f64>,
    unjammed: Option<f64>,
    /// The standard error of `jammed`.
    error: Option<f64>,
}

impl Means {
    fn new(standing: &Standing) -> Self {
        let (jammed, unjammed): (Vec<f64>, Vec<f64>) = standing.draws.iter().filter_map(|draw| draw.utilities).unzip();
        let count = jammed.len() as f64;
        let mean = |values: &[f64]| (count > 0.0).then(|| values.iter().sum::<f64>() / count);
        let squares = |mean: f64| jammed.iter().map(|value| (value - mean).powi(2)).sum::<f64>();
        let error = mean(&jammed).filter(|_| count > 1.0).map(|mean| (squares(mean) / (count - 1.0) / count).sqrt());
        Self { draws: jammed.len(), jammed: mean(&jammed), unjammed: mean(&unjammed), error }
    }
}

impl Tool for LayoutsOptions {
    fn rules() -> Vec<Rule> {
        SceneOptions::rules()
    }

    fn run(&self, observer: &dyn Observer, cancel: &CancelToken) -> Result<String, FormatError> {
        let settings = Settings {
            time_limit: self.time_limit,
            threads: self.threads.into(),
            cancel: cancel.clone(),
            ..Settings::default()
        };
        let standings = self.compare(&self.scene.generator(self.seed)?, &settings, observer)?;
        Ok(if self.json {
            json!({"format": JSON_FORMAT, "layouts": standings.iter().map(to_json).collect::<Vec<_>>()}).to_string()
        } else {
            table(&standings)
        })
    }
}

impl LayoutsOptions {
    /// An observer stays on its own thread, so the comparison runs on another and sends it the counts.
    fn compare(
        &self,
        generator: &Generator,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Vec<Standing>, FormatError> {
        let (sender, counts) = mpsc::channel();
        let on_done = move |done: usize, all: usize| _ = sender.send((done, all));
        thread::scope(|scope| {
            let compare = || compare_layouts(generator, &self.access_points, self.draws, settings, on_done);
            let worker = thread::Builder::new().spawn_scoped(scope, compare).map_err(FormatError::of)?;
            for (done, all) in counts {
                if !self.quiet && done.is_multiple_of(all.div_ceil(PROGRESS_LINES)) {
                    observer.step(&format!("{done} of {all} instances assessed"));
                }
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

fn to_json(standing: &Standing) -> Value {
    let means = Means::new(standing);
    let draw = |draw: &Draw| {
        let (jammed, unjammed) = draw.utilities.unzip();
        json!({"seed": draw.seed, "status": draw.status.name(), "utility": jammed, "unjammed_utility": unjammed})
    };
    json!({
        "layout": standing.layout.name(),
        "access_points": standing.access_points,
        "utility": means.jammed,
        "standard_error": means.error,
        "unjammed_utility": means.unjammed,
        "draws": standing.draws.iter().map(draw).collect::<Vec<_>>(),
    })
}

fn table(standings: &[Standing]) -> String {
    let line = |[size, layout, unjammed, jammed, error, kept, draws]: [String; 7]| {
        format!("{size:>13}  {layout:<9} {unjammed:>10} {jammed:>10} {error:>10} {kept:>8} {draws:>9}")
    };
    let figure = |value: Option<f64>| match value {
        None => "-".into(),
        Some(value) if value == 0.0 || value >= 0.01 => format!("{value:.3}"),
        Some(value) => format!("{value:.2e}"),
    };
    let heads = ["access points", "layout", "unjammed", "attacked", "std. error", "kept", "proved"];
    let rows = standings.iter().map(|standing| {
        let means = Means::new(standing);
        line([
            standing.access_points.to_string(),
            standing.layout.name().into(),
            figure(means.unjammed),
            figure(means.jammed),
            figure(means.error),
            percent(means.jammed.zip(means.unjammed).map(|(jammed, unjammed)| jammed / unjammed)),
            format!("{} of {}", means.draws, standing.draws.len()),
        ])
    });
    std::iter::once(line(heads.map(String::from))).chain(rows).collect::<Vec<_>>().join("\n")
}
