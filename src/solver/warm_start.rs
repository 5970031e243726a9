//! What one solve leaves for the next, after the model has been edited.

use super::linear::KeptLp;
use crate::lp::{Basis, LpLimits, LpStatus, Simplex};
use crate::model::Renumbering;
use crate::{Stop, Var};

/// Carries the work of one solve over to the next: a linear program's basis, and an integer program's solution.
///
/// Edit the model in any way between the solves. Each finds the changes by itself, so a warm start from any model at
/// all can cost time, but never makes an answer wrong.
///
/// ```
/// use wavecut::{Model, Solver, WarmStart};
///
/// let mut model = Model::new("workshop");
/// let (chairs, tables) = (model.continuous("chairs", 0.0..), model.continuous("tables", 0.0..));
/// let wood = model.add((6.0 * chairs + 4.0 * tables).leq(24.0));
/// model.add((1.0 * chairs + 2.0 * tables).leq(6.0));
/// model.maximize(5.0 * chairs + 4.0 * tables);
///
/// let mut warm = WarmStart::default();
/// assert_eq!(Solver::new(&model).warm_start(&mut warm).solve()?.objective, Some(21.0));
/// model.set_sides(wood, ..=28.0);
/// let again = Solver::new(&model).warm_start(&mut warm).solve()?;
/// assert_eq!((again.objective, again.statistics.lp_iterations), (Some(24.0), 0));
/// # Ok::<(), wavecut::SolveError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct WarmStart {
    /// The last solution; empty if there has been none.
    pub(super) point: Vec<f64>,
    pub(super) lp: Option<KeptLp>,
    /// The work of the last solve of a linear program that began without a basis.
    pub(super) cold_work: Option<u64>,
}

impl WarmStart {
    /// One that begins a linear program from this basis. A basis of the wrong size, or a singular one, is repaired.
    pub fn from_basis(basis: Basis) -> Self {
        Self { lp: Some(KeptLp::Basis(basis)), ..Self::default() }
    }

    /// The basis with which the last solve of a linear program ended, or else the one that was given. A solve with
    /// presolve leaves only its optimum, from which a basis is found now, unless `stop` is reached first.
    pub fn basis(&mut self, stop: &Stop) -> Option<Basis> {
        let kept = self.lp.as_mut()?;
        if let KeptLp::Basis(basis) = kept {
            return Some(basis.clone());
        }
        let needs_finishing = matches!(kept, KeptLp::Optimum { .. });
        let simplex = kept.simplex(stop)?;
        let limits = LpLimits { stop: stop.clone(), polish: true, ..LpLimits::default() };
        (!needs_finishing || simplex.solve(&limits) == LpStatus::Optimal).then(|| simplex.basis())
    }

    /// Follows a [removal](crate::Model::remove). Without this, the variables and rows that have moved up would begin
    /// from the values and statuses of others.
    pub fn renumber(&mut self, new: &Renumbering) {
        let mut vars = (0..).map(Var::new);
        self.point.retain(|_| vars.next().and_then(|var| new.var(var)).is_some());
        self.lp.iter_mut().for_each(|kept| kept.renumber(new));
    }

    /// A start for a model of so many variables, unless there is nothing to start from.
    pub(super) fn start(&self, variables: usize) -> Option<Vec<Option<f64>>> {
        (!self.point.is_empty()).then(|| (0..variables).map(|index| self.point.get(index).copied()).collect())
    }

    /// The simplex of the last solve, if that ended with one on the model as given.
    pub(super) fn simplex(&mut self) -> Option<&mut Simplex> {
        if let Some(KeptLp::Simplex { simplex, .. }) = &mut self.lp { Some(simplex) } else { None }
    }
}
