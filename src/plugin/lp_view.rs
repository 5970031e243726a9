//! What a plugin may read of a solved LP.

use super::View;
use crate::lp::{BasisStatus, Simplex, TableauRow};
use crate::model::{Constraint, Row, Var};
use crate::node::without_margin;
use crate::tolerance::INTEGRALITY;

/// A solved LP. Its rows are the model's, followed by the cuts in use.
///
/// In the [original](super::Space::Original) space it is the postsolved point with the model's rows alone. There is no
/// basis there: duals and reduced costs are 0, every status is `Basic`, and no variable has a tableau row.
#[derive(Clone, Copy)]
pub struct LpView<'a>(pub(super) View<'a>);

impl<'a> LpView<'a> {
    /// The simplex, if its variables are those of the view.
    #[inline]
    fn simplex(&self) -> Option<&'a Simplex> {
        self.0.lifting.is_none().then_some(&self.0.state.relaxation.simplex)
    }

    /// The optimal point, or a feasible one if there is a [`ray`](Self::ray).
    #[inline]
    pub fn point(&self) -> &'a [f64] {
        self.0.lifting.map_or(&self.0.state.relaxation.point, |lifting| lifting.point(self.0.state))
    }

    /// The optimum; infinite if there is a [`ray`](Self::ray).
    pub fn objective(&self) -> f64 {
        self.0.state.sign * without_margin(self.0.state.relaxation.objective())
    }

    /// If the LP is unbounded, a direction in which it is.
    pub fn ray(&self) -> Option<&'a [f64]> {
        let ray = self.0.state.relaxation.ray.as_deref()?;
        Some(self.0.lifting.map_or(ray, |lifting| lifting.ray(self.0.state, ray)))
    }

    /// The integer variables whose values are not whole, with those values.
    pub fn fractional(&self) -> impl Iterator<Item = (Var, f64)> + use<'a> {
        let (point, lower, upper) = (self.point(), self.0.lower(), self.0.upper());
        let inside = move |&(var, value): &(Var, f64)| lower[var] < value && value < upper[var];
        let values = self.0.integers().iter().map(|&var| (var, point[var]));
        values.filter(inside).filter(|(_, value)| (value - value.round()).abs() > INTEGRALITY)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.simplex().map_or(self.0.model().rows().len(), Simplex::row_count)
    }

    /// One row.
    #[inline]
    pub fn row(&self, row: Row) -> &'a Constraint {
        match self.simplex() {
            Some(_) => self.0.state.relaxation.row(self.0.model(), row),
            None => &self.0.model().rows()[row],
        }
    }

    /// A row's activity.
    #[inline]
    pub fn activity(&self, row: Row) -> f64 {
        self.simplex().map_or_else(|| self.row(row).activity(self.point()), |simplex| simplex.activity(row))
    }

    /// A row's dual.
    pub fn dual(&self, row: Row) -> f64 {
        self.simplex().map_or(0.0, |simplex| self.0.state.sign * simplex.dual(row))
    }

    /// A variable's reduced cost.
    pub fn reduced_cost(&self, var: Var) -> f64 {
        self.simplex().map_or(0.0, |simplex| self.0.state.sign * simplex.reduced_cost(var))
    }

    /// Where a variable stands in the basis.
    pub fn column_status(&self, var: Var) -> BasisStatus {
        self.simplex().map_or(BasisStatus::Basic, |simplex| simplex.column_status(var))
    }

    /// Where a row stands in the basis.
    pub fn row_status(&self, row: Row) -> BasisStatus {
        self.simplex().map_or(BasisStatus::Basic, |simplex| simplex.row_status(row))
    }

    /// The multipliers that combine the rows into a basic variable's tableau row.
    pub fn tableau_multipliers(&self, var: Var) -> Option<Vec<(Row, f64)>> {
        self.simplex()?.tableau_multipliers(var)
    }

    /// A basic variable's tableau row.
    pub fn tableau_row(&self, var: Var) -> Option<TableauRow> {
        self.simplex()?.tableau_row(var)
    }
}
