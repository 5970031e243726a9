//! `wavecut layouts`: the paper's five layouts under their worst attacks, as a table.

use std::io::{IsTerminal, stderr};
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};
use wavecut::Settings;
use wavecut::formats::JSON_FORMAT;
use wavecut::wireless::placement::{Draw, Standing, compare_layouts};

use super::generate::SceneArgs;
use crate::cli::output::{self, percent};
use crate::cli::{Failure, solve};

/// On a terminal, progress is shown this many times.
const PROGRESS_LINES: usize = 10;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct LayoutsArgs {
    /// The numbers of access points, with commas between
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "10,25,50")]
    access_points: Vec<u32>,
    /// How often the users are drawn
    #[arg(long, value_name = "N", default_value_t = 10)]
    draws: usize,
    /// The seed of the first draw; the others follow it
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print one JSON object, with every draw, instead of the table
    #[arg(long)]
    json: bool,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    /// Stop after this many seconds, and report the draws that are done
    #[arg(long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Assess this many instances at once
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    threads: u16,
    #[command(flatten)]
    scene: SceneArgs,
}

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

impl LayoutsArgs {
    pub fn run(&self) -> Result<(), Failure> {
        let mut settings = Settings::default();
        (settings.time_limit, settings.threads) = (self.time_limit, self.threads.into());
        settings.cancel = solve::cancel_on_interrupt();
        let watched = !self.quiet && stderr().is_terminal();
        let on_done = |done: usize, all: usize| {
            if watched && done.is_multiple_of(all.div_ceil(PROGRESS_LINES)) {
                output::note(&format!("{done} of {all} instances assessed"));
            }
        };
        let generator = self.scene.generator(self.seed);
        let standings = compare_layouts(&generator, &self.access_points, self.draws, &settings, on_done)?;
        output::print(&if self.json {
            json!({"format": JSON_FORMAT, "layouts": standings.iter().map(to_json).collect::<Vec<_>>()}).to_string()
        } else {
            table(&standings)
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
