//! The command line's grammar. The doc comments here are its help text.

use std::fmt;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use wavecut::wireless::coverage;
use wavecut::{Technique, separators};

use super::Failure;

/// A branch-and-cut solver for mixed-integer linear programs
#[derive(Parser)]
#[command(name = "wavecut", version)]
#[command(after_help = "Examples:
  wavecut solve model.mps
  wavecut import coverage --sites masts.csv --points homes.csv -o town.json
  wavecut solve town.json --time-limit 10 --report map.html

Exit status: 0 when a solve ends with any status, 1 when check rejects a result or the runs of a bench disagree,\n2 for bad input or usage.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve a problem
    #[command(after_help = "Examples:
  wavecut solve model.mps --time-limit 60 -o best.sol
  wavecut solve town.json --time-limit 10 -o plan.json --report map.html --save-plan plan.geojson
  wavecut solve attack.json --robust guaranteed --json")]
    Solve(Box<SolveArgs>),
    /// Verify the solution in a result, and a linear program's certificate
    #[command(after_help = "Examples:
  wavecut check model.mps best.sol
  wavecut check town.json plan.json")]
    Check(CheckArgs),
    /// Write a problem as an MPS or LP file
    #[command(after_help = "Examples:
  wavecut export model.lp -o model.mps.gz
  wavecut export town.json --method big-m -o town.lp")]
    Export(ExportArgs),
    /// Make a synthetic instance
    #[command(subcommand)]
    #[command(after_help = "Examples:
  wavecut generate coverage --preset s1 --levels 6 -o town.json
  wavecut generate throughput --grid 7 -o mesh.json")]
    Generate(Generator),
    /// Build an instance from CSV or GeoJSON lists of sites and demand points
    #[command(after_help = "Examples:
  wavecut import coverage --sites masts.csv --points homes.csv -o town.json
  wavecut import jamming --coverage town.json --plan plan.json -o attack.json
  wavecut import throughput --nodes masts.csv -o mesh.json
  wavecut import placement --sites masts.csv --points homes.csv -o layout.json")]
    Import(Box<super::import::ImportArgs>),
    /// Solve an instance for each value of one parameter
    #[command(after_help = "Examples:
  wavecut sweep attack.json --vary budget --values 0:100:20 --report curve.html
  wavecut sweep town.json --vary channels --values 1,2,3 --time-limit 5 -o table.csv
  wavecut sweep mesh.json --vary hops --values 4:8")]
    Sweep(Box<super::sweep::SweepArgs>),
    /// Measure configurations against each other over instances and seeds
    Bench(Box<super::bench::BenchArgs>),
    /// Print a script that completes commands in a shell
    Completions(super::completions::CompletionsArgs),
    /// Compare the five standard layouts of access points under their worst attacks
    #[command(after_help = "Examples:
  wavecut layouts --access-points 10 --draws 3
  wavecut layouts --access-points 10,25 --utility connections --time-limit 60 --json")]
    Layouts(Box<super::placement::LayoutsArgs>),
}

/// One subcommand per problem, each with its own flags and [`GenerateArgs`].
#[derive(Subcommand)]
pub enum Generator {
    /// Transmitters and receivers of a WiMAX or DVB-T network
    #[command(after_help = "Examples:
  wavecut generate coverage --preset s1 --levels 6 -o town.json
  wavecut generate coverage --preset dvb7 --seed 2 -o broadcast.json.gz")]
    Coverage(super::coverage::CoverageGenerator),
    /// Testpoints and jammer sites: synthetic, or from a coverage instance and its plan
    #[command(after_help = "Examples:
  wavecut generate jamming --testpoints 100 --sites 15 -o attack.json
  wavecut generate jamming --coverage town.json --plan plan.json -o attack.json")]
    Jamming(Box<super::jamming::JammingArgs>),
    /// Access point sites, moving users and jammer sites
    #[command(after_help = "Examples:
  wavecut generate placement --sites 12 --access-points 4 --jammers 2 -o layout.json
  wavecut generate placement --layout median --additive -o layout.json")]
    Placement(Box<super::placement::PlacementArgs>),
    /// A mesh network with pairs that send and sites for jammers
    #[command(after_help = "Examples:
  wavecut generate throughput --grid 7 --budget 2 -o mesh.json
  wavecut generate throughput --random 40 --pairs 8 --max-hops 6 -o mesh.json")]
    Throughput(Box<super::throughput_generate::ThroughputArgs>),
}

/// What every generator takes.
#[derive(Args)]
pub struct GenerateArgs {
    /// The file to write: .json, plain or .gz [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct SolveArgs {
    /// The problem: .mps, .lp, .clq or .json, plain, .gz, .bz2 or .xz
    pub file: PathBuf,
    /// Print the result as one JSON object instead of a summary
    #[arg(long)]
    pub json: bool,
    /// Also write the result: .json for the object, .sol for a MIPLIB solution file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Also write a page with a map of the answer, its figures and the course of the solve: .html
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Also write the plan for a spreadsheet or a GIS: .csv or .geojson; may be repeated
    #[arg(long, value_name = "FILE")]
    pub save_plan: Vec<PathBuf>,
    /// Print a table with one row per plugin (the JSON result always has it)
    #[arg(long)]
    pub stats: bool,
    /// Show no progress, and write no log
    #[arg(short, long)]
    pub quiet: bool,

    /// Stop after this many seconds, reading included
    #[arg(long, value_name = "S", value_parser = not_negative, help_heading = "Limits")]
    pub time_limit: Option<f64>,
    /// Stop after this many nodes
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub node_limit: Option<u64>,
    /// Go depth first near this much memory in open nodes, and stop past it: megabytes, or with a unit as in 2G
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = "Limits")]
    pub memory_limit: Option<usize>,
    /// Stop as optimal at this relative gap [default: 1e-4 for MPS and LP files, else 1e-6]
    #[arg(long, value_name = "G", value_parser = not_negative, help_heading = "Limits")]
    pub gap: Option<f64>,
    /// Stop as optimal at this difference between the objective and the bound, for MPS and LP files [default: 0]
    #[arg(long, value_name = "G", value_parser = not_negative, help_heading = "Limits")]
    pub absolute_gap: Option<f64>,
    /// Stop after this many solutions, each better than the last, for MPS and LP files
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Limits")]
    pub solution_limit: Option<u64>,
    /// Search with this many threads; the same number gives the same result [default: the machine's cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..), help_heading = "Limits")]
    pub threads: Option<u16>,

    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Search")]
    pub seed: u64,
    #[command(flatten)]
    pub method: MethodArgs,
    /// Solve the linear relaxation
    #[arg(long, conflicts_with_all = ["separators", "known_optimum"], help_heading = "Search")]
    pub relax: bool,
    /// Start from this .sol file or .json result; for MPS and LP files it may be partial or infeasible
    #[arg(long, value_name = "FILE", help_heading = "Search")]
    pub start: Option<PathBuf>,
    #[arg(long, value_name = "LIST", value_parser = separator_list, help_heading = "Search")]
    #[arg(help = format!("The separators to run, with commas between: {}", separator_choices()))]
    pub separators: Option<SeparatorList>,
    /// Switch off these built-in techniques, with commas between
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = technique(), help_heading = "Search")]
    pub without: Vec<Technique>,
    /// Whether to simplify the model first [default: on]
    #[arg(long, value_name = "SWITCH", help_heading = "Search")]
    pub presolve: Option<Switch>,
    /// How the simplex factors its basis [default: markowitz]
    #[arg(long, value_name = "NAME", help_heading = "Search")]
    pub factorization: Option<FactorizationName>,
    /// For debugging: name the first cut, fixing or pruning that excludes this optimal solution (.sol or .json)
    #[arg(long, value_name = "FILE", help_heading = "Search")]
    pub known_optimum: Option<PathBuf>,
}

#[derive(Args)]
pub struct CheckArgs {
    /// The problem
    pub file: PathBuf,
    /// A .json result or a .sol file
    pub result: PathBuf,
    /// Check against the linear relaxation
    #[arg(long)]
    pub relax: bool,
    /// Print the verdict and its figures as one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct ExportArgs {
    /// The problem
    pub file: PathBuf,
    /// The file to write: .mps or .lp, plain or .gz
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub method: MethodArgs,
    /// coverage: add these rows to the formulation
    #[arg(long, value_name = "NAME", value_parser = ["single-interferer"], help_heading = "Method")]
    pub separators: Option<String>,
}

/// How a wireless problem is solved, or which of its formulations is exported.
#[derive(Args)]
pub struct MethodArgs {
    /// The method for a .json instance [default: auto; for export, the first compact formulation]
    ///
    /// coverage: auto, big-m, power-indexed, wplan, cycles
    /// jamming: auto, cuts, published
    /// placement: auto, branch-and-bound, enumeration
    /// throughput: auto, branch-and-cut, branch-and-cut-paths, benders, benders-tree
    #[arg(long = "method", value_name = "NAME", help_heading = "Method", verbatim_doc_comment)]
    pub name: Option<String>,
    /// jamming: what counts as denied when balances are uncertain [default: strict with bands, else nominal]
    #[arg(long, value_name = "MODE", value_parser = ["nominal", "strict", "guaranteed"], help_heading = "Method")]
    pub robust: Option<String>,
    /// coverage, big-m: state the SIR rows as indicator constraints
    #[arg(long, help_heading = "Method")]
    pub indicators: bool,
    /// coverage, wplan: let no step inherit cuts or a plan
    #[arg(long, help_heading = "Method")]
    pub cold: bool,
}

impl MethodArgs {
    /// Those that were given.
    pub fn flags(&self) -> impl Iterator<Item = Flag> + use<> {
        let flags = [
            (Flag::METHOD, self.name.is_some()),
            (Flag::INDICATORS, self.indicators),
            (Flag::COLD, self.cold),
            (Flag::ROBUST, self.robust.is_some()),
        ];
        flags.into_iter().filter_map(|(flag, given)| given.then_some(flag))
    }

    /// The entry of a problem's methods that `--method` names; without the flag, the first.
    pub fn choose<T: Copy>(&self, methods: &[(&str, T)]) -> Result<T, Failure> {
        let name = self.name.as_deref().unwrap_or(methods[0].0);
        methods.iter().find(|method| method.0 == name).map(|method| method.1).ok_or_else(|| {
            let names: Vec<_> = methods.iter().map(|method| method.0).collect();
            Failure::BadInput(format!("--method {name:?} does not apply here; choose from {}", names.join(", ")))
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FactorizationName {
    Markowitz,
    Faer,
}

#[derive(Clone)]
pub struct SeparatorList(pub Vec<String>);

/// A flag that has an effect on some kinds of input only. The output flags and most limits apply to all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Flag(&'static str);

impl Flag {
    pub const RELAX: Self = Self("--relax");
    pub const START: Self = Self("--start");
    pub const SEPARATORS: Self = Self("--separators");
    pub const PRESOLVE: Self = Self("--presolve");
    pub const FACTORIZATION: Self = Self("--factorization");
    pub const KNOWN_OPTIMUM: Self = Self("--known-optimum");
    pub const ABSOLUTE_GAP: Self = Self("--absolute-gap");
    pub const SOLUTION_LIMIT: Self = Self("--solution-limit");
    pub const METHOD: Self = Self("--method");
    pub const INDICATORS: Self = Self("--indicators");
    pub const ROBUST: Self = Self("--robust");
    pub const COLD: Self = Self("--cold");
    pub const GEOJSON: Self = Self("--save-plan with a .geojson file");
    pub const SOL_OUTPUT: Self = Self("-o with a .sol file");
}

impl fmt::Display for Flag {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0)
    }
}

impl SolveArgs {
    /// Whether `-o` asks for a MIPLIB solution file.
    pub fn writes_sol(&self) -> bool {
        self.output.as_ref().is_some_and(|path| wavecut::formats::extension(path) == "sol")
    }

    /// Those that were given.
    pub fn flags(&self) -> impl Iterator<Item = Flag> {
        let flags = [
            (Flag::RELAX, self.relax),
            (Flag::START, self.start.is_some()),
            (Flag::SEPARATORS, self.separators.is_some()),
            (Flag::PRESOLVE, self.presolve.is_some()),
            (Flag::FACTORIZATION, self.factorization.is_some()),
            (Flag::KNOWN_OPTIMUM, self.known_optimum.is_some()),
            (Flag::ABSOLUTE_GAP, self.absolute_gap.is_some()),
            (Flag::SOLUTION_LIMIT, self.solution_limit.is_some()),
            (Flag::SOL_OUTPUT, self.writes_sol()),
            (Flag::GEOJSON, self.save_plan.iter().any(|path| wavecut::formats::extension(path) == "geojson")),
        ];
        flags.into_iter().filter_map(|(flag, given)| given.then_some(flag)).chain(self.method.flags())
    }
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| (0.0..f64::INFINITY).contains(value)).ok_or("expected a number, 0 or more")
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected megabytes, or a size such as 500K, 200M or 2G";
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match text[number.len()..].to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => 1,
        "" | "M" | "MB" | "MIB" => 2,
        "G" | "GB" | "GIB" => 3,
        _ => return Err(EXPECTED),
    };
    not_negative(number.trim()).map(|size| (size * 1024_f64.powi(power)) as usize).or(Err(EXPECTED))
}

fn technique() -> impl TypedValueParser<Value = Technique> {
    let names = PossibleValuesParser::new(Technique::ALL.iter().map(|technique| technique.name()));
    names.try_map(|name| Technique::from_name(&name).ok_or("there is no such technique"))
}

fn separator_names() -> impl Iterator<Item = &'static str> {
    separators::NAMES.iter().chain(coverage::SEPARATORS).copied()
}

fn separator_choices() -> String {
    separator_names().map(|name| format!("{name}, ")).chain(["or none alone".into()]).collect()
}

fn separator_list(text: &str) -> Result<SeparatorList, String> {
    let mut names: Vec<String> = Vec::new();
    for name in text.split(',').map(str::trim).filter(|_| text != "none") {
        if separator_names().all(|known| known != name) {
            return Err(format!("{name:?} is not a separator; choose from {}", separator_choices()));
        }
        if !names.iter().any(|earlier| earlier == name) {
            names.push(name.to_owned());
        }
    }
    Ok(SeparatorList(names))
}
