//! The exception for bad input.

use std::fmt::Display;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    wavecut,
    InputError,
    PyValueError,
    "A file, a model, a setting or something that a plugin gave has no meaning. The message names the place and the cause."
);

pub fn bad(error: impl Display) -> PyErr {
    InputError::new_err(error.to_string())
}

pub fn require(holds: bool, cause: &str) -> PyResult<()> {
    holds.then_some(()).ok_or_else(|| bad(cause))
}
