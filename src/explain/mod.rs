//! Why a model has no solution, and the least change that would give it one.
//!
//! ```
//! use wavecut::explain::{Side, infeasible_subsystem, least_relaxation};
//! use wavecut::{Model, Settings};
//!
//! let mut model = Model::new("workshop");
//! let (chairs, tables) = (model.integer("chairs", 4.0..), model.integer("tables", 0.0..=9.0));
//! let wood = model.add_named("wood", (2.0 * chairs + 7.0 * tables).leq(20.0));
//! let order = model.add_named("order", tables.geq(2.0));
//! model.add_named("staff", (chairs + tables).leq(30.0));
//!
//! let why = infeasible_subsystem(&model, &Settings::default())?;
//! assert!(why.is_irreducible);
//! assert_eq!((why.rows, why.lower_bounds), (vec![wood, order], vec![chairs]));
//!
//! let only_wood = |side| (side == Side::RowUpper(wood)).then_some(1.0);
//! assert_eq!(least_relaxation(&model, &Settings::default(), only_wood)?.moves[0].to, 22.0);
//! # Ok::<(), wavecut::SolveError>(())
//! ```

mod deletion;
mod member;
mod multipliers;
mod relaxation;
mod text;

use std::time::Instant;

use deletion::Filter;
use member::Member;
pub use relaxation::{Move, Relaxation, Side, least_relaxation};

use crate::{Model, Row, Settings, SolveError, Status, Var};

/// Rows and bounds that have no solution together. Integrality and semi-continuity always apply, and an indicator
/// constraint keeps its switch between 0 and 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// `Infeasible` if there is a subsystem, and `Optimal` if the model has a solution. Otherwise it is what kept the
    /// first solve from telling which.
    pub status: Status,
    /// Whether a solution has been found without each single member. If not, the subsystem may be reducible.
    pub is_irreducible: bool,
    /// Its rows, each with both sides.
    pub rows: Vec<Row>,
    /// The variables whose lower bounds are in it.
    pub lower_bounds: Vec<Var>,
    /// Those whose upper bounds are.
    pub upper_bounds: Vec<Var>,
    /// Its places in [`Model::sos`].
    pub sets: Vec<usize>,
    /// Its places in [`Model::indicators`].
    pub indicators: Vec<usize>,
    /// The models that were solved to find it.
    pub solves: u64,
    /// The time taken.
    pub seconds: f64,
}

/// Finds an irreducible infeasible subsystem (IIS), if the model has no solution.
///
/// The time limit is for all solves together, and the node limit for each. At a limit the answer is the smallest subsystem
/// that has been proved infeasible so far. The objective and the cutoff play no part.
pub fn infeasible_subsystem(model: &Model, settings: &Settings) -> Result<Explanation, SolveError> {
    model.validate()?;
    let (started, mut filter) = (Instant::now(), Filter::new(model, settings));
    let status = filter.prove()?;
    let is_irreducible = status == Status::Infeasible && filter.reduce()?;
    let (rows, lower_bounds, upper_bounds, sets, indicators) = Default::default();
    let (solves, seconds) = (filter.solves, started.elapsed().as_secs_f64());
    let mut found =
        Explanation { status, is_irreducible, rows, lower_bounds, upper_bounds, sets, indicators, solves, seconds };
    for &member in filter.members.iter().filter(|_| status == Status::Infeasible) {
        match member {
            Member::Row(row) => found.rows.push(row),
            Member::Set(set) => found.sets.push(set),
            Member::Indicator(indicator) => found.indicators.push(indicator),
            Member::Lower(var) => found.lower_bounds.push(var),
            Member::Upper(var) => found.upper_bounds.push(var),
        }
    }
    Ok(found)
}

impl Explanation {
    /// The subsystem as a model of its own, with the names of the model that was explained and without an objective.
    pub fn subsystem(&self, model: &Model) -> Model {
        let members = self.members();
        member::part(model, &members, &members)
    }

    fn members(&self) -> Vec<Member> {
        let mut members: Vec<_> = self.rows.iter().copied().map(Member::Row).collect();
        members.extend(self.sets.iter().copied().map(Member::Set));
        members.extend(self.indicators.iter().copied().map(Member::Indicator));
        members.extend(self.lower_bounds.iter().copied().map(Member::Lower));
        members.extend(self.upper_bounds.iter().copied().map(Member::Upper));
        members
    }
}
