//! The instances of an experiment. Each is made when it is needed, so that only one is in memory at a time.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::Table;

use super::generate::generate;
use crate::Model;
use crate::formats::text::read_text;
use crate::formats::{DimacsGraph, FormatError, JsonFile, ModelFormat, Warning, extension, read_model_with_warnings};
use crate::wireless::{coverage, jamming, placement, throughput};

/// Those of the files that hold a problem.
pub const EXTENSIONS: [&str; 4] = ["mps", "lp", "clq", "json"];

pub enum Problem {
    Model(Arc<Model>),
    Clique(DimacsGraph),
    Coverage(coverage::Instance),
    Jamming(jamming::Instance),
    Throughput(throughput::Instance),
    Placement(placement::Instance),
}

#[derive(Clone, Debug)]
pub enum Source {
    File(PathBuf),
    Model(Arc<Model>),
    /// A generator's name, under `generate`, and its parameters.
    Generated(Table),
}

/// Fowler, Noll and Vo's hash, which unlike the standard library's is the same in every build.
pub fn fingerprint(text: &str) -> String {
    const START: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    format!("{:016x}", text.bytes().fold(START, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME)))
}

impl Source {
    /// The problem, with some of a generator's parameters replaced, and the fingerprint of its content. What its
    /// reader has to say is added to `warnings`.
    pub fn load(&self, changes: &Table, warnings: &mut Vec<Warning>) -> Result<(Problem, String), FormatError> {
        let (problem, text) = match self {
            Self::Generated(parameters) => generate(parameters.clone().into_iter().chain(changes.clone()).collect())?,
            _ if !changes.is_empty() => {
                return Err(FormatError::new("it applies only to generated instances").at_field("instance"));
            }
            Self::File(path) => (read(path, warnings)?, read_text(path)?),
            Self::Model(model) => {
                model.validate()?;
                (Problem::Model(model.clone()), ModelFormat::Mps.text_as_it_is(model))
            }
        };
        Ok((problem, fingerprint(&text)))
    }
}

fn read(path: &Path, warnings: &mut Vec<Warning>) -> Result<Problem, FormatError> {
    match extension(path).as_str() {
        "mps" | "lp" => {
            let (model, new) = read_model_with_warnings(path)?;
            warnings.extend(new);
            Ok(Problem::Model(Arc::new(model)))
        }
        "clq" => DimacsGraph::read(path).map(Problem::Clique),
        "json" => {
            let file = JsonFile::read(path)?;
            match file.problem() {
                Some("coverage") => coverage::Instance::from_json(&file).map(Problem::Coverage),
                Some("jamming") => jamming::Instance::from_json(&file).map(Problem::Jamming),
                Some("throughput") => throughput::Instance::from_json(&file).map(Problem::Throughput),
                Some("placement") => placement::Instance::from_json(&file).map(Problem::Placement),
                _ => Err(file.error("problem", "it must be coverage, jamming, throughput or placement")),
            }
        }
        _ => Err(FormatError::new("its name must end in .mps, .lp, .clq or .json, with or without .gz, .bz2 or .xz")
            .in_file(path)),
    }
}
