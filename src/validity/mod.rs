//! Tests that a separator's cuts are valid, by trying each against every solution of many small models.
//!
//! ```
//! use wavecut::separators::Gomory;
//! use wavecut::validity::{check_cuts, random_models};
//!
//! let cuts = check_cuts(random_models(0).take(100), |_model| Gomory::default())?;
//! assert!(cuts > 10);
//! # Ok::<(), wavecut::validity::CutFault>(())
//! ```

mod checked;
mod models;
mod shrink;
mod smaller;
mod solutions;
#[cfg(feature = "proptest")]
pub mod strategy;

use checked::{Checked, Pass};
pub use models::random_models;

use crate::formats::ModelFormat;
use crate::plugin::{Separator, Space};
use crate::search::row_text;
use crate::{Constraint, Model, SolveError};

/// A cut, and a solution that it removes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InvalidCut {
    /// The model that was being solved, made as small as it could be.
    pub model: Model,
    /// What the separator offered.
    pub cut: Constraint,
    /// A solution of the model.
    pub point: Vec<f64>,
    /// Whether the cut only had to hold within the bounds of its node, as the solution is.
    pub is_local: bool,
}

impl std::fmt::Display for InvalidCut {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { model, cut, point, is_local } = self;
        let values: Vec<_> =
            model.vars().map(|var| format!("{} = {}", model.var_name(var), point[var] + 0.0)).collect();
        let kind = if *is_local { "local cut" } else { "cut" };
        writeln!(out, "the {kind} {} removes the solution {} of", row_text(cut, model), values.join(", "))?;
        match ModelFormat::Lp.to_text(model) {
            Ok(text) => out.write_str(&text),
            Err(_) => write!(out, "{model:?}"),
        }
    }
}

/// Why [`check_cuts`] does not pass a separator.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CutFault {
    /// A cut removes a solution.
    #[error("{0}")]
    Invalid(Box<InvalidCut>),
    /// The separator offered nothing, so nothing was tested.
    #[error("no cut was offered on any model, so nothing was tested")]
    NoCuts,
    /// A model's solutions cannot be listed; this says why.
    #[error("a model is unsuitable: {0}")]
    Unsuitable(String),
    /// A model or a cut has no meaning.
    #[error(transparent)]
    Solve(#[from] SolveError),
}

/// Searches each model, at the root and a little below, with a separator from `make` and no other plugin. Every cut
/// that it offers is tried against every solution within the global bounds, or for a local cut within the node's: the
/// integers take all their values, and an LP finds the worst values of the real variables. Returns the number of cuts,
/// all valid.
///
/// The first search is without presolve. A separator in the [presolved](Space::Presolved) or the
/// [original](Space::Original) space gets a second one, with presolve and restarts.
///
/// A failure is shrunk: rows, variables and costs go for as long as the same solution is still removed. So `make` is
/// also called on parts of the failing model; if it or the separator panics on one, that part is not used.
///
/// A model may have linear rows only, and its integers at most 2²⁴ combinations of values.
pub fn check_cuts<S: Separator>(
    models: impl IntoIterator<Item = Model>,
    mut make: impl FnMut(&Model) -> S,
) -> Result<usize, CutFault> {
    let mut cuts = 0;
    for model in models {
        cuts += check_model(&model, &mut make).map_err(|fault| match fault {
            CutFault::Invalid(found) => CutFault::Invalid(Box::new(shrink::shrunk(*found, &mut make))),
            other => other,
        })?;
    }
    if cuts == 0 { Err(CutFault::NoCuts) } else { Ok(cuts) }
}

/// The same test on one model, for a property test that makes and shrinks the models itself. It is no fault here if no
/// cut is offered, so see that the counts add up to some.
pub fn check_model<S: Separator>(model: &Model, mut make: impl FnMut(&Model) -> S) -> Result<usize, CutFault> {
    solutions::ensure_listable(model).map_err(CutFault::Unsuitable)?;
    let separator = make(model);
    let is_kept = separator.space() == Space::Kept;
    let cuts = Checked::against_all(separator).search(model, Pass::AsWritten)?;
    Ok(cuts + if is_kept { 0 } else { Checked::against_all(make(model)).search(model, Pass::Presolved)? })
}
