//! The flags that make a request. The doc comments of their fields are their help text.

mod method;
mod values;

use std::fmt::Display;
use std::path::PathBuf;

use clap::Args;
pub use method::MethodArgs;
pub use values::not_negative;
use values::{SeparatorList, assignment, megabytes, objective, separator_choices, separator_list, technique};
use wavecut::parameters::{ParameterError, Value};
use wavecut::problem::Request;
use wavecut::{Sense, Technique};

#[derive(Args)]
pub struct RequestArgs {
    /// Stop after this many seconds, reading included
    #[arg(long, value_name = "S", value_parser = not_negative, help_heading = "Limits")]
    time_limit: Option<f64>,
    /// Stop after this many nodes
    #[arg(long, value_name = "N", help_heading = "Limits")]
    node_limit: Option<u64>,
    /// Go depth first near this much memory in open nodes, and stop past it: megabytes, or with a unit as in 2G
    #[arg(long, value_name = "SIZE", value_parser = megabytes, help_heading = "Limits")]
    memory_limit: Option<f64>,
    /// Stop as optimal at this relative gap [default: 1e-4 for MPS and LP files, else 1e-6]
    #[arg(long, value_name = "G", value_parser = not_negative, help_heading = "Limits")]
    gap: Option<f64>,
    /// Stop as optimal at this difference between the objective and the bound, for MPS and LP files [default: 0]
    #[arg(long, value_name = "G", value_parser = not_negative, help_heading = "Limits")]
    absolute_gap: Option<f64>,
    /// Stop after this many solutions, each better than the last, for MPS and LP files
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Limits")]
    solution_limit: Option<u64>,
    /// Search with this many threads; the same number gives the same result [default: the machine's cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..), help_heading = "Limits")]
    threads: Option<u16>,

    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Search")]
    seed: u64,
    #[command(flatten)]
    method: MethodArgs,
    /// Solve the linear relaxation
    #[arg(long, conflicts_with_all = ["separators", "known_optimum"], help_heading = "Search")]
    relax: bool,
    /// Start from this .sol file or .json result; for MPS and LP files it may be partial or infeasible
    #[arg(long, value_name = "FILE", help_heading = "Search")]
    start: Option<PathBuf>,
    /// Begin a linear program from this basis, in MPS form or as HiGHS writes it
    #[arg(long, value_name = "FILE", help_heading = "Search")]
    read_basis: Option<PathBuf>,
    /// Among the optima so far, take the least or the greatest of this row or variable: min:NAME or max:NAME; may be repeated
    #[arg(long, value_name = "OBJECTIVE", value_parser = objective, help_heading = "Search")]
    then: Vec<(Sense, String)>,
    #[arg(long, value_name = "LIST", value_parser = separator_list, help_heading = "Search")]
    #[arg(help = format!("The separators to run, with commas between: {}", separator_choices()))]
    separators: Option<SeparatorList>,
    /// Switch off these built-in techniques, with commas between
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = technique(), help_heading = "Search")]
    without: Vec<Technique>,
    /// Whether to simplify the model first [default: on]
    #[arg(long, value_name = "SWITCH", value_parser = ["on", "off"], help_heading = "Search")]
    presolve: Option<String>,
    /// How the simplex factors its basis [default: markowitz]
    #[arg(long, value_name = "NAME", value_parser = ["markowitz", "faer"], help_heading = "Search")]
    factorization: Option<String>,
    /// Set one of the parameters that `wavecut parameters` lists; may be repeated, and overrides the other flags
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment, help_heading = "Search")]
    set: Vec<(&'static str, Value)>,
    /// For debugging: name the first cut, fixing or pruning that excludes this optimal solution (.sol or .json)
    #[arg(long, value_name = "FILE", help_heading = "Search")]
    pub known_optimum: Option<PathBuf>,
}

impl RequestArgs {
    pub fn request(&self) -> Result<Request, ParameterError> {
        fn text(value: &Option<impl Display>) -> Option<String> {
            value.as_ref().map(ToString::to_string)
        }
        let mut request = self.method.request();
        request.relax = self.relax;
        request.start.clone_from(&self.start);
        request.read_basis.clone_from(&self.read_basis);
        request.then.clone_from(&self.then);
        request.known_optimum.clone_from(&self.known_optimum);
        request.separators = self.separators.clone().map(|list| list.0);
        request.without.clone_from(&self.without);

        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let flags = [
            ("time_limit", text(&self.time_limit)),
            ("node_limit", text(&self.node_limit)),
            ("memory_limit", text(&self.memory_limit)),
            ("gap", text(&self.gap)),
            ("presolve", text(&self.presolve)),
            ("factorization", text(&self.factorization)),
            ("absolute_gap", text(&self.absolute_gap)),
            ("solution_limit", text(&self.solution_limit)),
            ("threads", Some(self.threads.map_or(cores, usize::from).to_string())),
            ("seed", Some(self.seed.to_string())),
        ];
        for (name, value) in flags {
            value.map_or(Ok(()), |value| request.set(name, value))?;
        }
        self.set.iter().try_for_each(|(name, value)| request.set(name, value))?;
        Ok(request)
    }
}
