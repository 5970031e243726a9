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

mod models;
mod solutions;

pub use models::random_models;
use solutions::Solutions;

use crate::plugin::{Cuts, Separator, View};
use crate::{CancelToken, Constraint, Model, Settings, SolveError, Solver, Technique};

/// Enough to see cuts that are made from other cuts, and cuts below the root.
const ROOT_ROUNDS: usize = 5;
const NODES: u64 = 12;

/// A cut, and a solution that it removes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InvalidCut {
    /// The model that was being solved.
    pub model: Model,
    /// What the separator offered.
    pub cut: Constraint,
    /// A solution of the model.
    pub point: Vec<f64>,
}

/// Why [`check_cuts`] does not pass a separator.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CutFault {
    /// A cut removes a solution.
    #[error("{:?} removes the solution {:?} of {:?}", .0.cut, .0.point, .0.model)]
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
/// that it offers is tried against every solution within the global bounds: the integers take all their values, and an
/// LP finds the worst values of the real variables. Returns the number of cuts, all valid.
///
/// A model may have linear rows only, and its integers at most 2²⁴ combinations of values.
pub fn check_cuts<S: Separator>(
    models: impl IntoIterator<Item = Model>,
    mut make: impl FnMut(&Model) -> S,
) -> Result<usize, CutFault> {
    let mut cuts = 0;
    for model in models {
        solutions::ensure_listable(&model).map_err(CutFault::Unsuitable)?;
        let settings = Settings {
            presolve: false,
            heuristics: false,
            separators: Some(Vec::new()),
            without: vec![Technique::StrongBranching],
            root_cut_rounds: ROOT_ROUNDS,
            node_limit: Some(NODES),
            ..Settings::default()
        };
        let cancel = settings.cancel.clone();
        let mut checked = Checked { inner: make(&model), model: &model, solutions: None, cuts: 0, fault: None, cancel };
        Solver::new(&model).settings(settings).separator(&mut checked).solve()?;
        cuts += checked.fault.map_or(Ok(checked.cuts), Err)?;
    }
    if cuts == 0 { Err(CutFault::NoCuts) } else { Ok(cuts) }
}

/// Passes a separator's cuts on, after checking them.
struct Checked<'a, S> {
    inner: S,
    model: &'a Model,
    /// Listed when the first cut comes.
    solutions: Option<Solutions>,
    cuts: usize,
    fault: Option<CutFault>,
    cancel: CancelToken,
}

impl<S: Separator> Separator for Checked<'_, S> {
    fn name(&self) -> &str {
        self.inner.name()
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.inner.separate(view, cuts);
        // The solver itself refuses rows without meaning.
        for cut in cuts.offered().iter().filter(|cut| cut.fault(self.model.variables().len()).is_none()) {
            self.cuts += 1;
            let solutions = self.solutions.get_or_insert_with(|| Solutions::of(self.model));
            let fault = match solutions.removed_by(cut, view.global_lower(), view.global_upper()) {
                Ok(None) => continue,
                Ok(Some(point)) => {
                    CutFault::Invalid(Box::new(InvalidCut { model: self.model.clone(), cut: cut.clone(), point }))
                }
                Err(status) => CutFault::Unsuitable(format!("an LP over its real variables ended as {status:?}")),
            };
            self.fault.get_or_insert(fault);
            return self.cancel.cancel();
        }
    }
}
