//! The native half of the Python package. It passes arrays and text to the library; the classes that users see are in
//! `wavecut/`.

mod arrays;
mod caller;
#[path = "../../src/cli/mod.rs"]
mod cli;
mod errors;
mod explain;
mod lab;
mod listener;
mod model;
mod node;
mod plugins;
mod pricer;
mod problem;
mod separators;
mod settings;
mod solve;
mod validity;

use pyo3::prelude::*;

/// Runs the `wavecut` command as the whole work of this process, and returns its exit status.
#[pyfunction]
fn command(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| cli::run(&arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        command,
        errors::InputError,
        explain::{infeasible_subsystem, least_relaxation},
        lab::{results_file, run_experiment, run_part},
        model::Model,
        node::Node,
        problem::{Problem, curve, run_tool, write_text},
        separators::BuiltIn,
        settings::{check_settings, parameters},
        solve::{Statistics, basis, solve},
        validity::{check_cuts, random_models},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
