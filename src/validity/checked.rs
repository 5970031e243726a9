//! One search, in which a separator's cuts are checked as they come.

use super::solutions::{self, Solutions, removes};
use super::{CutFault, InvalidCut};
use crate::plugin::{Cuts, Schedule, Separator, Space, View};
use crate::{CancelToken, Constraint, Settings, Solver, Technique};

/// Enough to see cuts that are made from other cuts, and cuts below the root.
const ROOT_ROUNDS: usize = 5;
const NODES: u64 = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    AsWritten,
    /// With presolve, and a restart at every chance.
    Presolved,
}

/// The solutions that no cut may remove.
enum Witnesses {
    /// All of the model that the separator sees. They are listed when its first cut comes.
    All(Option<Box<Solutions>>),
    One(Vec<f64>),
}

/// Passes a separator's cuts on, after checking them.
pub(super) struct Checked<S> {
    inner: S,
    witnesses: Witnesses,
    cuts: usize,
    fault: Option<CutFault>,
    cancel: CancelToken,
}

impl<S: Separator> Checked<S> {
    pub fn against_all(inner: S) -> Self {
        Self { inner, witnesses: Witnesses::All(None), cuts: 0, fault: None, cancel: CancelToken::new() }
    }

    /// Only for the model as it is written.
    pub fn against_one(inner: S, solution: Vec<f64>) -> Self {
        Self { witnesses: Witnesses::One(solution), ..Self::against_all(inner) }
    }

    /// Returns the number of cuts that were checked.
    pub fn search(mut self, model: &crate::Model, pass: Pass) -> Result<usize, CutFault> {
        let settings = Settings {
            presolve: pass == Pass::Presolved,
            eager: pass == Pass::Presolved,
            heuristics: false,
            separators: Some(Vec::new()),
            without: vec![Technique::StrongBranching],
            root_cut_rounds: ROOT_ROUNDS,
            node_limit: Some(NODES),
            cancel: self.cancel.clone(),
            ..Settings::default()
        };
        Solver::new(model).settings(settings).separator(&mut self).solve()?;
        self.fault.map_or(Ok(self.cuts), Err)
    }

    fn check(&mut self, view: &View, cut: &Constraint, is_local: bool) -> Result<(), CutFault> {
        let model = view.model();
        let (lower, upper) =
            if is_local { (view.lower(), view.upper()) } else { (view.global_lower(), view.global_upper()) };
        let removed = match &mut self.witnesses {
            // Presolve may have made integers of real variables, too many to list.
            Witnesses::All(None) if solutions::ensure_listable(model).is_err() => return Ok(()),
            Witnesses::All(listed) => (listed.get_or_insert_with(|| Box::new(Solutions::of(model))))
                .removed_by(cut, lower, upper)
                .map_err(|status| CutFault::Unsuitable(format!("an LP over its real variables ended as {status:?}")))?,
            Witnesses::One(point) => {
                let is_inside = model.vars().all(|var| (lower[var]..=upper[var]).contains(&point[var]));
                (is_inside && removes(cut, point)).then(|| point.clone())
            }
        };
        self.cuts += 1;
        let invalid = |point| Box::new(InvalidCut { model: model.clone(), cut: cut.clone(), point, is_local });
        removed.map_or(Ok(()), |point| Err(CutFault::Invalid(invalid(point))))
    }
}

impl<S: Separator> Separator for Checked<S> {
    fn name(&self) -> &str {
        self.inner.name()
    }

    fn space(&self) -> Space {
        self.inner.space()
    }

    fn schedule(&self) -> Schedule {
        Schedule::default()
    }

    fn model_replaced(&mut self) {
        self.inner.model_replaced();
        if self.space() == Space::Presolved {
            self.witnesses = Witnesses::All(None);
        }
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.inner.separate(view, cuts);
        let offered = cuts.rows.iter().zip(&cuts.kinds);
        // The solver itself refuses rows without meaning.
        let mut meaningful = offered.filter(|own| own.0.fault(view.model().variables().len()).is_none());
        if let Err(fault) =
            meaningful.try_for_each(|(cut, kind)| self.check(view, cut, kind.is_local || view.shows_local_cuts()))
        {
            self.fault.get_or_insert(fault);
            self.cancel.cancel();
        }
    }
}
