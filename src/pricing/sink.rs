//! What a pricer may write.

use super::Column;

/// The columns that a pricer offers in one call, and what it has proved about those that are still missing. Each
/// statement is about the columns that the node's decisions allow and that the master lacks.
#[derive(Debug, Default)]
pub struct Columns {
    pub(super) offered: Vec<Column>,
    pub(super) is_exact: bool,
    /// For each subproblem, its best reduced cost and the most that its columns add up to.
    pub(super) subproblems: Vec<(f64, f64)>,
    pub(super) ratio: Option<f64>,
}

impl Columns {
    /// Offers a column. One that does not improve the LP is ignored.
    pub fn offer(&mut self, column: Column) {
        self.offered.push(column);
    }

    /// States that this call was exact: it has offered a column of the best reduced cost, or one that
    /// [improves](super::Prices::improves) the LP, or else there is none that does.
    ///
    /// Once an exact call has nothing to add, the LP's optimum bounds the node, and an infeasible LP closes it.
    pub fn mark_exact(&mut self) {
        self.is_exact = true;
    }

    /// States that no column has a better [reduced cost](super::Prices::reduced_cost) than `best`, and that the columns'
    /// values add up to at most `count` in some optimal solution of the node. That gives the Lagrangian bound: the LP's
    /// optimum plus `count` times `best`. With several subproblems, call it once for each.
    ///
    /// It is ignored in Farkas pricing.
    pub fn bound_reduced_cost(&mut self, best: f64, count: f64) {
        self.subproblems.push((best, count));
    }

    /// States that no column's [worth](super::Prices::worth) is more than `ratio` times its cost, where the costs are
    /// positive and minimised, or negative and maximised. That gives Farley's bound, which needs no count: for a master
    /// without costs of its own, the LP's optimum divided by `ratio`.
    ///
    /// It is ignored in Farkas pricing.
    pub fn bound_ratio(&mut self, ratio: f64) {
        self.ratio = Some(ratio);
    }
}
