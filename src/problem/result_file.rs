//! Reading a saved result, and a solution whose type has been erased.

use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::formats::{FormatError, JsonFile};

/// What a result says besides its solution.
#[derive(Default, Deserialize)]
pub struct Claims {
    pub status: Option<String>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
}

/// The claims and the `"solution"` of a result in JSON.
pub fn result_in<S: DeserializeOwned>(file: &JsonFile) -> Result<(Claims, Option<S>), FormatError> {
    #[derive(Deserialize)]
    #[serde(bound = "S: DeserializeOwned")]
    struct Saved<S> {
        // It may be null, but a document without it is not a result.
        #[serde(deserialize_with = "Option::deserialize")]
        solution: Option<S>,
    }
    Ok((file.parse()?, file.parse::<Saved<S>>()?.solution))
}

/// The solution of a result that serves as input.
pub fn solution_in<S: DeserializeOwned>(path: &Path) -> Result<S, FormatError> {
    result_in(&JsonFile::read(path)?)?.1.ok_or_else(|| no_solution(path))
}

pub fn no_solution(path: &Path) -> FormatError {
    FormatError::new("it holds no solution").in_file(path)
}

/// An answer's solution as its problem's type.
pub fn typed<S: DeserializeOwned>(solution: &Value) -> Result<S, FormatError> {
    S::deserialize(solution).map_err(unviewable)
}

pub fn unviewable(error: impl std::fmt::Display) -> FormatError {
    FormatError::new(format!("internal error: the solution cannot be shown: {error}"))
}
