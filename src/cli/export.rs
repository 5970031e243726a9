//! `wavecut export`.

use std::path::PathBuf;

use clap::Parser;
use clap::builder::PossibleValuesParser;
use wavecut::formats::{FormatError, ModelFormat, export_model};
use wavecut::phrases::listed;
use wavecut::problem::{Kind, Registry};

use super::failure::Failure;
use super::flags::MethodArgs;
use super::output::{self, Notes};

/// Write a problem as an MPS or LP file
#[derive(Parser)]
#[command(name = "export")]
#[command(after_help = "Examples:
  wavecut export model.lp -o model.mps.gz
  wavecut export town.json --method big-m -o town.lp")]
pub struct ExportArgs {
    /// The problem
    file: PathBuf,
    /// The file to write: .mps or .lp, plain or .gz
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    method: MethodArgs,
    #[arg(long, value_name = "NAME", value_parser = exported_separators(), help_heading = "Method")]
    #[arg(help = format!("{}: add these rows to the formulation", kinds_with_exported_separators()))]
    separators: Option<String>,
}

fn exported_separators() -> PossibleValuesParser {
    PossibleValuesParser::new(Registry::built_in().kinds().flat_map(Kind::exported_separators).copied())
}

fn kinds_with_exported_separators() -> String {
    let registry = Registry::built_in();
    let kinds = registry.kinds().filter(|kind| !kind.exported_separators().is_empty());
    listed(&kinds.map(Kind::name).collect::<Vec<_>>(), "or")
}

impl ExportArgs {
    pub fn run(&self, registry: &Registry) -> Result<(), Failure> {
        ModelFormat::of_path(&self.output)?;
        output::probe(&self.output, &self.file)?;
        let input = registry.open(&self.file, &Notes)?;
        input.linked_files().into_iter().try_for_each(|linked| output::probe(&self.output, linked))?;
        if self.separators.as_ref().is_some_and(|name| !input.kind().exported_separators().contains(&name.as_str())) {
            let cause = format!("--separators applies only to a {} instance", kinds_with_exported_separators());
            return Err(FormatError::new(cause).in_file(&self.file).into());
        }
        let mut request = self.method.request();
        request.separators = self.separators.clone().map(|name| vec![name]);
        input.validate_export(&request).map_err(Failure::refused(&input))?;
        let model = input.model(&request, &Notes)?;
        output::warn(&export_model(&model, &self.output)?);
        Ok(())
    }
}
