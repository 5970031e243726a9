//! Where the LP has a large face of optima, a branching mostly moves it to another of them. Losses then say little, and
//! strong branching is wasted. From Berthold, Gamrath and Salvagnin, "Exploiting dual degeneracy in branching".

use crate::lp::BasisStatus;
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{LpView, View};
use crate::tolerance::EPSILON;
use crate::{Row, Technique};

parameters! {
    struct DegeneracyParameters in "degeneracy" {
        /// The LP is degenerate if this share of the nonbasic variables that could move have no reduced cost.
        share: f64 = 0.8, 0.0..=1.0;
        /// The LP is also degenerate if its optimal face has this many variables for each row.
        variables_per_row: f64 = 2.0, 1.0..=1e6;
        /// In a degenerate LP the pseudocosts' weight in a variable's score is divided by this.
        divisor: f64 = 100.0, 1.0..=1e12;
        /// Degeneracy is measured at the root, and then at one branching in this many.
        frequency: u64 = 10, 1..=MAX_COUNT;
    }
}

/// The work counted for looking at one variable or row.
const WORK_PER_VARIABLE: u64 = 4;

pub(super) struct Degeneracy {
    parameters: DegeneracyParameters,
    branchings: u64,
    pub is_high: bool,
}

impl Degeneracy {
    pub fn new(tuning: &Tuning) -> Self {
        Self { parameters: DegeneracyParameters::new(tuning), branchings: 0, is_high: false }
    }

    /// The weight of the pseudocosts in a variable's score.
    pub fn loss_weight(&self) -> f64 {
        if self.is_high { 1.0 / self.parameters.divisor } else { 1.0 }
    }

    /// Before each branching.
    pub fn update(&mut self, view: &View, lp: &LpView) {
        self.branchings += 1;
        if !view.uses(Technique::DualDegeneracy)
            || view.depth() > 0 && !self.branchings.is_multiple_of(self.parameters.frequency)
        {
            return;
        }
        let (lower, upper) = (view.lower(), view.upper());
        let columns =
            view.model().vars().filter(|&var| lower[var] < upper[var] && lp.column_status(var) != BasisStatus::Basic);
        let rows = (0..lp.row_count()).map(Row::new);
        let rows =
            rows.filter(|&row| lp.row_status(row) != BasisStatus::Basic && lp.row(row).lower < lp.row(row).upper);
        let costs = columns.map(|var| lp.reduced_cost(var)).chain(rows.map(|row| lp.dual(row)));
        let (movable, free) =
            costs.fold((0.0, 0.0), |(all, free), cost| (all + 1.0, free + f64::from(cost.abs() <= EPSILON)));
        view.spend(WORK_PER_VARIABLE * (lower.len() + lp.row_count()) as u64);
        let DegeneracyParameters { share, variables_per_row, .. } = self.parameters;
        self.is_high = free > share * movable || free > (variables_per_row - 1.0) * lp.row_count() as f64;
    }
}
