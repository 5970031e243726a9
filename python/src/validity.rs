//! The test that a separator's cuts are valid.

use std::sync::Arc;

use pyo3::prelude::*;
use wavecut::plugin::{Cuts, Separator, View};
use wavecut::validity::{self, CutFault};

use crate::arrays::require_memory;
use crate::caller;
use crate::errors::bad;
use crate::model::Model;
use crate::plugins::Plugin;

/// About what one random model takes.
const MODEL_BYTES: usize = 8 << 10;

/// Stands in where Python has made no separator.
struct Idle;

impl Separator for Idle {
    fn name(&self) -> &str {
        "idle"
    }

    fn separate(&mut self, _: &View, _: &mut Cuts) {}
}

#[pyfunction]
pub fn random_models(count: usize, seed: u64) -> PyResult<Vec<Model>> {
    require_memory(count, MODEL_BYTES)?;
    Ok(validity::random_models(seed).take(count).map(Model::from).collect())
}

/// Tests the separator that `factory` makes on one model. Returns the number of cuts, or what is wrong with one.
#[pyfunction]
pub fn check_cuts(owner: &Bound<Model>, factory: Py<PyAny>, shrinks: bool) -> PyResult<(usize, Option<String>)> {
    let (model, factory) = (owner.try_borrow()?.model.clone(), Arc::new(factory));
    let checked = caller::run(owner.py(), None, |caller| {
        let make = |model: &wavecut::Model| -> Box<dyn Separator> {
            Plugin::made_by(&factory, model, caller).pop().map_or(Box::new(Idle), |own| own.into_separator(caller))
        };
        if shrinks { validity::check_cuts([(*model).clone()], make) } else { validity::check_model(&model, make) }
    });
    match checked?.whole()? {
        Ok(cuts) => Ok((cuts, None)),
        Err(CutFault::NoCuts) => Ok((0, None)),
        Err(CutFault::Invalid(found)) => Ok((0, Some(found.to_string()))),
        Err(fault) => Err(bad(fault)),
    }
}
