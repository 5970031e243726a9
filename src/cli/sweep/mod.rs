//! `wavecut sweep`: one solve for each value of a number in a JSON instance.

mod values;

use std::path::Path;
use std::time::Instant;

use clap::Parser;
use serde_json::{Value, json};
use values::Values;
use wavecut::formats::{FormatError, JSON_FORMAT, JsonFile, extension, write_text};
use wavecut::phrases::number;
use wavecut::problem::{Registry, Sweep};
use wavecut::report::Curve;

use super::failure::Failure;
use super::output::{self, Notes};
use super::signals::cancel_on_interrupt;
use super::solve::SolveArgs;

/// Solve an instance for each value of one parameter
#[derive(Parser)]
#[command(name = "sweep")]
#[command(after_help = "Examples:
  wavecut sweep attack.json --vary budget --values 0:100:20 --report curve.html
  wavecut sweep town.json --vary target --values 0.5:1:0.1 --time-limit 5 --report costs.html
  wavecut sweep town.json --vary channels --values 1,2,3 --time-limit 5 -o table.csv
  wavecut sweep mesh.json --vary hops --values 4:8")]
#[command(mut_arg("file", |arg| arg.help("The instance: .json, plain, .gz, .bz2 or .xz")))]
#[command(mut_arg("json", |arg| arg.help("Print one JSON object, with every result, instead of the table")))]
#[command(mut_arg("output", |arg| arg.help("Also write the table to .csv, or that object to .json")))]
#[command(mut_arg("report", |arg| arg.help("Also write a page with the curve: .html")))]
#[command(mut_arg("time_limit", |arg| arg.help("Stop each solve after this many seconds")))]
#[command(mut_arg("stats", |arg| arg.hide(true)), mut_arg("save_plan", |arg| arg.hide(true)))]
#[command(mut_arg("write_basis", |arg| arg.hide(true)), mut_arg("read_basis", |arg| arg.hide(true)))]
#[command(mut_arg("relax", |arg| arg.hide(true)), mut_arg("known_optimum", |arg| arg.hide(true)))]
pub struct SweepArgs {
    /// The number of the instance to vary: budget, target, channels, range, jam_range, hops, jammers, jamming.radius and so on, or
    /// any by its path, as in multiband[0].bands[1].max
    #[arg(long, value_name = "NAME")]
    vary: String,
    /// Its values, with commas between; FROM:TO and FROM:TO:STEP stand for several
    #[arg(long, value_name = "LIST", value_parser = values::values, allow_hyphen_values = true)]
    values: Values,
    #[command(flatten)]
    solve: SolveArgs,
}

impl SweepArgs {
    pub fn run(&self, registry: &Registry) -> Result<(), Failure> {
        let args = &self.solve;
        if args.stats || !args.save_plan.is_empty() || args.request.known_optimum.is_some() {
            return Err(Failure::BadInput(
                "--stats, --save-plan and --known-optimum apply only to a single solve".into(),
            ));
        } else if args.write_basis.is_some() {
            return Err(Failure::BadInput("--write-basis applies only to a single solve".into()));
        } else if extension(&args.file) != "json" {
            return Err(FormatError::new("only a .json instance has parameters to vary").in_file(&args.file).into());
        }
        let outputs =
            [("-o", args.output.as_slice(), &["csv", "json"][..]), ("--report", args.report.as_slice(), output::PAGE)];
        output::probe_all(&outputs, &args.file)?;
        let file = JsonFile::read(&args.file)?;
        let (original, mut request) = (registry.open_document(&file, &Notes)?, args.request.request()?);
        original.validate(&request).map_err(Failure::refused(&original))?;
        let mut sweep = Sweep::new(registry, original.kind(), &file, &self.vary)?;
        // A bad value is found before any time is spent.
        self.values.0.iter().try_for_each(|&value| sweep.instance(value).map(drop))?;

        let (mut curve, mut results, cancel) = (Curve::default(), Vec::new(), cancel_on_interrupt());
        (curve.parameter, request.cancel) = (sweep.name().into(), cancel.clone());
        let mut solve = |value: f64| -> Result<(), Failure> {
            let started = *request.started.insert(Instant::now());
            let answer = sweep.instance(value)?.solve(&request, &Notes)?;
            let summary = answer.summary(started.elapsed().as_secs_f64());
            if !args.quiet {
                output::note(&format!(
                    "{} = {value}: {}, {}",
                    curve.parameter,
                    answer.status,
                    number(answer.objective)
                ));
            }
            answer
                .details
                .iter()
                .filter(|_| !args.quiet && answer.solution.is_null())
                .for_each(|line| output::note(line));
            let result: Value = serde_json::from_str(&answer.to_json(summary.seconds)).expect("a result is JSON");
            results.push(json!({"value": value, "result": result}));
            curve.points.push((value, summary));
            if !answer.solution.is_null() {
                request.hint = Some(answer.solution);
            }
            Ok(())
        };
        // The first value is always solved, so that an interrupt however early leaves a table.
        let due = self.values.0.iter().enumerate().take_while(|&(index, _)| index == 0 || !cancel.is_cancelled());
        let solved = due.map(|(_, &value)| value).try_for_each(&mut solve);
        if results.is_empty() {
            return solved;
        }
        let object = json!({"format": JSON_FORMAT, "parameter": curve.parameter, "points": results}).to_string();
        let table = |path: &Path| {
            write_text(path, &if extension(path) == "csv" { curve.to_csv() } else { format!("{object}\n") })
        };
        let saved = args.output.as_deref().map_or(Ok(()), table);
        let title = format!("{}: a sweep of {}", original.title(), curve.parameter);
        let drawn = args.report.as_ref().map_or(Ok(()), |path| write_text(path, &curve.to_html(&title)));
        output::print(&if args.json || saved.is_err() { object } else { curve.to_text() })?;
        saved.and(drawn).map_err(Failure::from).and(solved)
    }
}
