//! `wavecut sweep`: one solve for each value of a number in a JSON instance.

mod parameter;

use std::path::Path;
use std::time::Instant;

use clap::Args;
use serde_json::{Value, json};
use wavecut::formats::{FormatError, JSON_FORMAT, JsonFile, extension, write_text};
use wavecut::report::Curve;

use super::args::SolveArgs;
use super::output::{self, number};
use super::solve::{Run, cancel_on_interrupt};
use super::{Failure, input};
use parameter::{Parameter, Values};

#[derive(Args)]
#[command(mut_arg("file", |arg| arg.help("The instance: .json, plain, .gz, .bz2 or .xz")))]
#[command(mut_arg("json", |arg| arg.help("Print one JSON object, with every result, instead of the table")))]
#[command(mut_arg("output", |arg| arg.help("Also write the table to .csv, or that object to .json")))]
#[command(mut_arg("report", |arg| arg.help("Also write a page with the curve: .html")))]
#[command(mut_arg("time_limit", |arg| arg.help("Stop each solve after this many seconds")))]
#[command(mut_arg("stats", |arg| arg.hide(true)), mut_arg("save_plan", |arg| arg.hide(true)))]
#[command(mut_arg("relax", |arg| arg.hide(true)), mut_arg("known_optimum", |arg| arg.hide(true)))]
pub struct SweepArgs {
    /// The number of the instance to vary: budget, channels, range, jam_range, hops, jammers, jamming.radius and so on
    #[arg(long, value_name = "NAME")]
    vary: String,
    /// Its values, with commas between; FROM:TO and FROM:TO:STEP stand for several
    #[arg(long, value_name = "LIST", value_parser = parameter::values, allow_hyphen_values = true)]
    values: Values,
    #[command(flatten)]
    solve: SolveArgs,
}

impl SweepArgs {
    pub fn run(&self) -> Result<(), Failure> {
        let args = &self.solve;
        if args.stats || !args.save_plan.is_empty() || args.known_optimum.is_some() {
            return Err(Failure::BadInput(
                "--stats, --save-plan and --known-optimum apply only to a single solve".into(),
            ));
        } else if extension(&args.file) != "json" {
            return Err(FormatError::new("only a .json instance has parameters to vary").in_file(&args.file).into());
        }
        let outputs =
            [("-o", args.output.as_slice(), &["csv", "json"][..]), ("--report", args.report.as_slice(), output::PAGE)];
        output::probe_all(&outputs, &args.file)?;
        let file = JsonFile::read(&args.file)?;
        let original = input::open_json(&file)?;
        input::refuse_idle_flags(&*original, &args.file, args.flags())?;
        let mut parameter = Parameter::find(&file, &self.vary)?;
        // A bad value is found before any time is spent.
        self.values.0.iter().try_for_each(|&value| parameter.instance(value, &args.file).map(drop))?;

        let (mut curve, mut results, cancel) = (Curve::default(), Vec::new(), cancel_on_interrupt());
        curve.parameter.clone_from(&parameter.name);
        let mut solve = |value: f64| -> Result<(), Failure> {
            let run = Run::unwatched(args, Instant::now(), cancel.clone());
            let report = parameter.instance(value, &args.file)?.solve(&run)?;
            let summary = run.summary(&report);
            if !args.quiet {
                output::note(&format!(
                    "{} = {value}: {}, {}",
                    curve.parameter,
                    report.status,
                    number(report.objective)
                ));
            }
            let result: Value = serde_json::from_str(&report.to_json(summary.seconds)).expect("a result is JSON");
            results.push(json!({"value": value, "result": result}));
            curve.points.push((value, summary));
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
        let title = format!("{}: a sweep of {}", input::title(&*original, &args.file), curve.parameter);
        let drawn = args.report.as_ref().map_or(Ok(()), |path| write_text(path, &curve.to_html(&title)));
        output::print(&if args.json || saved.is_err() { object } else { curve.to_text() })?;
        saved.and(drawn).map_err(Failure::from).and(solved)
    }
}
