//! The file of `-mipStart`: lines of an index, a name and a value, or any other solution file.

use wavecut::Model;
use wavecut::formats::{FormatError, SolutionFile};

/// For each variable, its value if the text gives one.
pub fn parse(model: &Model, text: &str) -> Result<Vec<Option<f64>>, FormatError> {
    SolutionFile::parse_start(model, text)
}
