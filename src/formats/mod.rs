//! Reading and writing files: MPS and LP models, MIPLIB solutions, JSON documents and CSV lists, plain or gzipped.
//!
//! ```
//! use wavecut::formats::ModelFormat;
//!
//! let model = ModelFormat::Lp.parse("Maximize\n 3 x + y\nSubject To\n c: x + y <= 4\nEnd")?;
//! assert_eq!(ModelFormat::Mps.parse(&ModelFormat::Mps.to_text(&model)?)?, model);
//! # Ok::<(), wavecut::formats::FormatError>(())
//! ```

pub(crate) mod bytes;
mod dimacs;
mod error;
mod json;
mod lp;
pub(crate) mod memory;
mod mps;
mod names;
mod number;
mod replace;
mod sheet;
mod solution;
pub(crate) mod text;

use std::path::Path;

pub use dimacs::DimacsGraph;
pub use error::FormatError;
pub use json::{JSON_FORMAT, JsonFile};
pub use sheet::{Record, Sheet};
pub use solution::{SolutionFile, read_exact_solution, read_solution, solution_to_text, write_solution};
pub use text::{check_writable, extension, read_text, write_text};

use crate::Model;
use crate::exact::{ExactModel, Written};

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
    /// The format that a file's name stands for: `.mps` or `.lp`, in any case, with or without `.gz`.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        match extension(&path).as_str() {
            "mps" => Ok(Self::Mps),
            "lp" => Ok(Self::Lp),
            _ => Err(FormatError::new("a model's file name must end in .mps, .lp, .mps.gz or .lp.gz").in_file(path)),
        }
    }

    /// Reads a model from text.
    pub fn parse(self, text: &str) -> Result<Model, FormatError> {
        Ok(self.read(text, false)?.0)
    }

    /// Reads a model from text with every digit of its numbers, for an exact check.
    pub fn parse_exact(self, text: &str) -> Result<ExactModel, FormatError> {
        let (model, written) = self.read(text, true)?;
        Ok(ExactModel::as_written(model, written))
    }

    /// Unless it `keeps_digits`, the second part is empty.
    fn read(self, text: &str, keeps_digits: bool) -> Result<(Model, Written), FormatError> {
        // The names are copied.
        memory::require_memory(text.len(), 1).map_err(FormatError::new)?;
        let read = match self {
            Self::Mps => mps::parse(text, keeps_digits),
            Self::Lp => lp::parse(text, keeps_digits),
        }?;
        read.0.validate()?;
        Ok(read)
    }

    /// Writes a model as text, every number exactly. It fails only if [`Model::validate`] does.
    ///
    /// Names that the format cannot hold are changed, and a two-sided row that it cannot hold becomes two rows.
    pub fn to_text(self, model: &Model) -> Result<String, FormatError> {
        model.validate()?;
        Ok(match self {
            Self::Mps => mps::MpsText(model).to_string(),
            Self::Lp => lp::LpText(model).to_string(),
        })
    }
}

/// Reads a model in the format that the file's name stands for.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model, FormatError> {
    ModelFormat::of_path(&path)?.parse(&text::read_text(&path)?).map_err(|error| error.in_file(path))
}

/// The same with every digit of its numbers, for an exact check.
pub fn read_exact_model(path: impl AsRef<Path>) -> Result<ExactModel, FormatError> {
    ModelFormat::of_path(&path)?.parse_exact(&text::read_text(&path)?).map_err(|error| error.in_file(path))
}

/// Writes a model in the format that the file's name stands for; see [`ModelFormat::to_text`].
pub fn write_model(model: &Model, path: impl AsRef<Path>) -> Result<(), FormatError> {
    write_text(&path, &ModelFormat::of_path(&path)?.to_text(model).map_err(|error| error.in_file(&path))?)
}
