//! Reading and writing files: MPS and LP models, solutions, bases, JSON documents and CSV lists, plain or packed.
//!
//! ```
//! use wavecut::formats::ModelFormat;
//!
//! let model = ModelFormat::Lp.parse("Maximize\n 3 x + y\nSubject To\n c: x + y <= 4\nEnd")?;
//! assert_eq!(ModelFormat::Mps.parse(&ModelFormat::Mps.to_text(&model)?)?, model);
//! # Ok::<(), wavecut::formats::FormatError>(())
//! ```

mod basis;
pub(crate) mod bytes;
mod constant;
mod count;
mod dimacs;
mod error;
mod export;
mod json;
mod lp;
pub(crate) mod memory;
mod mps;
mod name_map;
pub(crate) mod names;
mod number;
mod origin;
mod packing;
mod replace;
mod sheet;
mod solution;
pub(crate) mod stream;
pub(crate) mod text;
mod warning;

use std::path::Path;

pub use basis::{basis_to_text, parse_basis, read_basis, write_basis};
pub(crate) use count::{count, optional_count, optional_u32};
pub use dimacs::DimacsGraph;
pub use error::FormatError;
pub(crate) use error::quoted;
pub use export::export_model;
pub use json::{JSON_FORMAT, JsonFile};
pub use sheet::{Angle, Hemisphere, Record, Sheet, WktPoint};
pub use solution::{
    SolutionFile, no_solution_text, read_exact_solution, read_solution, solution_to_text, write_solution,
};
pub use text::{check_writable, extension, read_text, write_text};
pub use warning::{Warning, WarningKind};

use crate::Model;
use crate::exact::{ExactModel, Written};

/// What a reader makes of a model file.
struct Reading {
    model: Model,
    /// Empty unless the digits are kept.
    written: Written,
    warnings: warning::Warnings,
}

impl Reading {
    fn in_floats(self) -> (Model, Vec<Warning>) {
        (self.model, self.warnings.into_list())
    }

    fn exactly(self) -> (ExactModel, Vec<Warning>) {
        (ExactModel::as_written(self.model, self.written), self.warnings.into_list())
    }
}

/// A file format for models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// MPS: fixed or free when read, free when written.
    Mps,
    /// The CPLEX LP format.
    Lp,
}

impl ModelFormat {
    /// The format that a file's name stands for: `.mps` or `.lp`, in any case, plain or packed.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        match extension(&path).as_str() {
            "mps" => Ok(Self::Mps),
            "lp" => Ok(Self::Lp),
            _ => Err(FormatError::new("a model's file name must end in .mps or .lp, with or without .gz, .bz2 or .xz")
                .in_file(path)),
        }
    }

    /// Reads a model from text.
    pub fn parse(self, text: &str) -> Result<Model, FormatError> {
        Ok(self.read(text, false)?.model)
    }

    /// The same, with a warning for each place that other solvers may read differently.
    pub fn parse_with_warnings(self, text: &str) -> Result<(Model, Vec<Warning>), FormatError> {
        Ok(self.read(text, false)?.in_floats())
    }

    /// Reads a model from text with every digit of its numbers, for an exact check.
    pub fn parse_exact(self, text: &str) -> Result<ExactModel, FormatError> {
        Ok(self.read(text, true)?.exactly().0)
    }

    fn read(self, text: &str, keeps_digits: bool) -> Result<Reading, FormatError> {
        // The names are copied.
        memory::require_memory(text.len(), 1).map_err(FormatError::new)?;
        let mut reading = match self {
            Self::Mps => mps::parse(text, keeps_digits),
            Self::Lp => lp::parse(text, keeps_digits),
        }?;
        constant::fold(&mut reading.model, &mut reading.written);
        reading.model.validate()?;
        Ok(reading)
    }

    /// Writes a model as text, every number exactly. It fails only if [`Model::validate`] does.
    ///
    /// Names that the format cannot hold are changed, and a two-sided row that it cannot hold becomes two rows. The
    /// objective's constant is written as a fixed column, and read back as the constant.
    pub fn to_text(self, model: &Model) -> Result<String, FormatError> {
        model.validate()?;
        Ok(self.text_as_it_is(&constant::as_column(model)))
    }

    /// The text of a valid model, with its constant as a constant.
    pub(crate) fn text_as_it_is(self, model: &Model) -> String {
        match self {
            Self::Mps => mps::MpsText(model).to_string(),
            Self::Lp => lp::LpText(model).to_string(),
        }
    }
}

/// Reads a model in the format that the file's name stands for.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model, FormatError> {
    Ok(read_model_with_warnings(path)?.0)
}

/// The same, with a warning for each place that other solvers may read differently.
pub fn read_model_with_warnings(path: impl AsRef<Path>) -> Result<(Model, Vec<Warning>), FormatError> {
    let (model, warnings) = read_file(path.as_ref(), false)?.in_floats();
    Ok((model, warning::in_file(warnings, path)))
}

/// Reads a model with every digit of its numbers, for an exact check.
pub fn read_exact_model(path: impl AsRef<Path>) -> Result<ExactModel, FormatError> {
    Ok(read_exact_model_with_warnings(path)?.0)
}

/// The same, with the warnings of [`read_model_with_warnings`].
pub fn read_exact_model_with_warnings(path: impl AsRef<Path>) -> Result<(ExactModel, Vec<Warning>), FormatError> {
    let (model, warnings) = read_file(path.as_ref(), true)?.exactly();
    Ok((model, warning::in_file(warnings, path)))
}

fn read_file(path: &Path, keeps_digits: bool) -> Result<Reading, FormatError> {
    ModelFormat::of_path(path)?.read(&read_text(path)?, keeps_digits).map_err(|error| error.in_file(path))
}

/// Writes a model in the format that the file's name stands for; see [`ModelFormat::to_text`].
pub fn write_model(model: &Model, path: impl AsRef<Path>) -> Result<(), FormatError> {
    write_text(&path, &ModelFormat::of_path(&path)?.to_text(model).map_err(|error| error.in_file(&path))?)
}
