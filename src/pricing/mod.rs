//! Branch-and-price: a master model whose columns are too many to list, and a [`Pricer`] that finds them.
//!
//! Presolve, propagation, conflict analysis and cuts all reason from the columns that they see, which is wrong while
//! some are missing. So this is a search of its own on the [simplex](crate::lp), entered by
//! [`Solver::pricer`](crate::Solver::pricer). The method is that of Barnhart, Johnson, Nemhauser, Savelsbergh and
//! Vance, "Branch-and-price: column generation for solving huge integer programs".
//!
//! ```
//! use wavecut::pricing::{Column, Columns, Pricer, Prices};
//! use wavecut::{Constraint, Model, Row, Solver};
//!
//! /// Coins of any value up to 7, each of which costs 1.
//! struct Coins(Row);
//!
//! impl Pricer for Coins {
//!     type Decision = ();
//!
//!     fn name(&self) -> &str {
//!         "coins"
//!     }
//!
//!     fn price(&mut self, prices: &Prices<()>, columns: &mut Columns) {
//!         let coins = (1..=7).map(|value| Column::integer(1.0, [(self.0, f64::from(value))]));
//!         coins.filter(|coin| prices.improves(coin)).for_each(|coin| columns.offer(coin));
//!         columns.mark_exact();
//!     }
//! }
//!
//! let mut master = Model::new("change");
//! let sum = master.add(Constraint::new([], 17.0, 17.0));
//! let priced = Solver::new(&master).pricer(Coins(sum)).solve()?;
//! assert_eq!(priced.outcome.objective, Some(3.0));
//! assert_eq!(priced.used().map(|(coin, count)| coin.entry(sum) * count).sum::<f64>(), 17.0);
//! # Ok::<(), wavecut::SolveError>(())
//! ```

mod branching;
mod column;
mod context;
mod generation;
mod heuristics;
mod master;
mod open_nodes;
mod search;
mod sink;
mod solver;
mod view;

pub use column::Column;
pub use sink::Columns;
pub use solver::{BranchAndPrice, PricedOutcome};
pub use view::{Fractional, Prices};

use crate::model::ModelError;
use crate::{SolveError, Status};

/// Finds the columns that a master model lacks, and may branch on what it knows of them.
pub trait Pricer {
    /// A branching decision of its own, such as "these two items share a bin"; `()` if it makes none.
    type Decision: Clone;

    /// Its name in the statistics.
    fn name(&self) -> &str;

    /// Offers columns that [improve](Prices::improves) the node's LP and that its [decisions](Prices::decisions) allow.
    /// It is called after every LP, also an infeasible one, until it offers none.
    ///
    /// Offering nothing proves nothing. The search prunes only by what is stated to `columns`, such as
    /// [`mark_exact`](Columns::mark_exact).
    fn price(&mut self, prices: &Prices<Self::Decision>, columns: &mut Columns);

    /// Splits a node whose LP solution is fractional, with one decision for each child; the first is visited first.
    /// Every solution must be allowed by one of them, and each must exclude a column that the LP uses.
    ///
    /// If there are none, the search branches on an integer variable of the master, or else on a column.
    fn branch(&mut self, _point: &Fractional<Self::Decision>) -> Vec<Self::Decision> {
        Vec::new()
    }

    /// Whether a column may be used under a decision. The master's own variables always may.
    fn allows(&self, _decision: &Self::Decision, _column: &Column) -> bool {
        true
    }

    /// A number of which each column's cost is a whole multiple, if all columns are integer. Where the master's own
    /// costs allow it, bounds then round up, and pricing stops as soon as it can no longer move the rounded bound.
    fn cost_step(&self) -> Option<f64> {
        None
    }
}

/// Lets a solver borrow a pricer, so that its owner can look at it afterwards.
impl<P: Pricer + ?Sized> Pricer for &mut P {
    type Decision = P::Decision;

    fn name(&self) -> &str {
        (**self).name()
    }

    fn price(&mut self, prices: &Prices<Self::Decision>, columns: &mut Columns) {
        (**self).price(prices, columns);
    }

    fn branch(&mut self, point: &Fractional<Self::Decision>) -> Vec<Self::Decision> {
        (**self).branch(point)
    }

    fn allows(&self, decision: &Self::Decision, column: &Column) -> bool {
        (**self).allows(decision, column)
    }

    fn cost_step(&self) -> Option<f64> {
        (**self).cost_step()
    }
}

/// Why the search is left before its tree is done.
enum Halt {
    Status(Status),
    Error(SolveError),
}

impl From<SolveError> for Halt {
    fn from(error: SolveError) -> Self {
        Self::Error(error)
    }
}

type Step<T = ()> = Result<T, Halt>;

/// The pricer has done something that has no meaning.
fn fault(pricer: &impl Pricer, cause: impl Into<String>) -> Halt {
    Halt::Error(ModelError::new(format!("pricer {}", pricer.name()), cause).into())
}
