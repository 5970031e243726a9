//! Rows whose right-hand sides are uncertain, with bands of deviation whose counts the rows share.
//!
//! The uncertainty set is the RHS-multiband set of D'Andreagiovanni, "Revisiting wireless network jamming by SIR-based
//! considerations and multiband robust optimization". A realisation puts every row in one band, with each band's count
//! within its limits. At a point, whole or fractional, the adversary finds the worst one as a transportation problem,
//! and the cuts are the rows of that realisation, lifted. Unlike the paper's, they name the rows' variables as well as
//! their switches, so they remove no robust solution.
//!
//! ```
//! use wavecut::separators::multiband::{Band, Multiband, UncertainRow};
//! use wavecut::{Model, Solver};
//!
//! // An order pays 10 if the stock meets it. It is for 4 units, and may turn out to be for 6.
//! let mut model = Model::new("order");
//! let (stock, accepted) = (model.integer("stock", 0.0..=9.0), model.binary("accepted"));
//! model.maximize(10.0 * accepted - stock);
//!
//! let order = UncertainRow::new((1.0 * stock).geq(4.0), [0.0, 2.0]).switched_by(accepted);
//! let rows = Multiband::new(&model, &[Band::ANY, Band::new(0, 1)], [order])?;
//! let outcome = Solver::new(&model).separator(rows.clone()).lazy(rows).solve()?;
//! assert_eq!(outcome.objective, Some(4.0));
//! # Ok::<(), wavecut::SolveError>(())
//! ```

mod cuts;
mod row;
mod transport;

use std::sync::Arc;

use row::Row;
pub(crate) use transport::{Realisation, cheapest_realisation};

use super::tolerance::{LAZY_VIOLATION, MIN_EFFICACY};
use crate::model::{Constraint, Model, ModelError, Var};
use crate::plugin::{Cuts, LazyConstraint, Locks, Schedule, Separator, Space, Verdict, View};

/// Its name in the statistics.
pub(crate) const NAME: &str = "multiband";

/// How many rows a realisation puts in one band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Band {
    /// At least this many.
    pub min: usize,
    /// At most this many.
    pub max: usize,
}

impl Band {
    /// Any number, as is usual for the band of no deviation.
    pub const ANY: Self = Self::new(0, usize::MAX);

    /// From `min` to `max`.
    pub const fn new(min: usize, max: usize) -> Self {
        Self { min, max }
    }
}

/// The bands in which some realisation puts a given one of so many rows. The limits must admit a realisation.
pub(crate) fn reachable(bands: &[Band], rows: usize) -> Vec<usize> {
    let has_room = bands.iter().map(|band| band.min).sum::<usize>() < rows;
    (0..bands.len()).filter(|&band| bands[band].max > 0 && (has_room || bands[band].min > 0)).collect()
}

/// A row with one side, which each band moves by its own amount.
#[derive(Clone, Debug, PartialEq)]
pub struct UncertainRow {
    constraint: Constraint,
    deviations: Vec<f64>,
    switch: Option<Var>,
    weight: f64,
    counts_only_while_on: bool,
}

impl UncertainRow {
    /// `deviations` has, for each band, what is added to the side.
    pub fn new(constraint: Constraint, deviations: impl Into<Vec<f64>>) -> Self {
        Self { constraint, deviations: deviations.into(), switch: None, weight: 1.0, counts_only_while_on: false }
    }

    /// The row applies only while this binary is 1. Each of its variables then needs a bound on its unhelpful side.
    #[must_use]
    pub fn switched_by(self, switch: Var) -> Self {
        Self { switch: Some(switch), ..self }
    }

    /// What the row is worth while it holds, for [`Multiband::guaranteeing`] and [`Multiband::worst_realisation`].
    /// Default: 1.
    #[must_use]
    pub fn worth(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// Under a guarantee, it never counts while its switch is off, not even in a band that eases it.
    pub(crate) fn only_while_on(self) -> Self {
        Self { counts_only_while_on: true, ..self }
    }

    fn fault(&self, model: &Model, bands: usize) -> Option<&'static str> {
        let Constraint { terms, lower, upper } = &self.constraint;
        let mut numbers = terms.iter().map(|term| &term.1).chain(&self.deviations);
        if terms.iter().map(|term| term.0).chain(self.switch).any(|var| var.index() >= model.variables().len()) {
            Some("it has a variable of another model")
        } else if !(lower.is_finite() && *upper == f64::INFINITY || upper.is_finite() && *lower == f64::NEG_INFINITY) {
            Some("it must have exactly one finite side")
        } else if self.deviations.len() != bands {
            Some("it must have one deviation per band")
        } else if !numbers.all(|number| number.is_finite()) {
            Some("its coefficients and deviations must be finite")
        } else if !(0.0..f64::INFINITY).contains(&self.weight) {
            Some("its worth must be a number, 0 or more")
        } else {
            self.switch.filter(|&var| !model.variables()[var].is_binary()).map(|_| "its switch must be binary")
        }
    }
}

/// The constraint that a point withstands every realisation.
///
/// Give it to the solver as a lazy constraint, which is exact. A clone given as a separator also cuts off fractional
/// points. Clones share their data.
#[derive(Clone, Debug)]
pub struct Multiband {
    bands: Vec<Band>,
    rows: Arc<[Row]>,
    /// The variable that the worth of the rows that hold must reach, if not all have to.
    guarantee: Option<Var>,
    /// A row holds if it is violated by no more than this.
    tolerance: f64,
}

impl Multiband {
    /// Every row that is switched on must hold in every realisation. `bands` lists all bands, that of no deviation
    /// too. The bounds and at-most-one rows of `model` serve to lift the cuts, so it must be the model that is solved.
    pub fn new(
        model: &Model,
        bands: &[Band],
        rows: impl IntoIterator<Item = UncertainRow>,
    ) -> Result<Self, ModelError> {
        model.validate()?;
        let (sets, mut kept) = (row::gub_sets(model), Vec::new());
        for (index, row) in rows.into_iter().enumerate() {
            if let Some(cause) = row.fault(model, bands.len()) {
                return Err(row_error(index, cause));
            }
            let row = Row::new(model, &sets, row);
            if row.switch.is_some() && !row.least.is_finite() {
                return Err(row_error(index, "it has a switch, so its variables need bounds on their unhelpful sides"));
            }
            kept.push(row);
        }
        if let Some(index) = bands.iter().position(|band| band.min > band.max) {
            return Err(ModelError::new(format!("band {index}"), "its min is above its max"));
        }
        let total = |count: fn(&Band) -> usize| bands.iter().map(count).fold(0, usize::saturating_add);
        let (least, most, rows) = (total(|band| band.min), total(|band| band.max), kept.len());
        if bands.is_empty() || !(least..=most).contains(&rows) {
            return Err(ModelError::new("the bands", format!("they take from {least} to {most} rows, not {rows}")));
        }
        Ok(Self { bands: bands.into(), rows: kept.into(), guarantee: None, tolerance: LAZY_VIOLATION })
    }

    /// Lets rows break: in every realisation, those that hold must together be worth at least `total`. The rows must
    /// be over binaries. A switch now claims its row as written; without the claim the row counts only in bands that
    /// ease it.
    pub fn guaranteeing(self, total: Var) -> Result<Self, ModelError> {
        match self.rows.iter().position(|row| !row.binary) {
            Some(index) => Err(row_error(index, "under a guarantee all of its variables must be binary")),
            None => Ok(Self { guarantee: Some(total), ..self }),
        }
    }

    /// Lets no violation pass. The rows must be over binaries.
    pub(crate) fn exact(self) -> Self {
        Self { tolerance: 0.0, ..self }
    }

    /// Each row's band in a realisation that breaks the most worth among the rows that are switched on, and that worth.
    ///
    /// # Panics
    /// Unless `point` has a value for each variable of the rows.
    pub fn worst_realisation(&self, point: &[f64]) -> (Vec<usize>, f64) {
        let mut costs = Vec::with_capacity(self.rows.len() * self.bands.len());
        for row in self.rows.iter() {
            let (reach, loss) = (row.activity(point) + self.tolerance, row.weight * row.claim(point).round());
            costs.extend(row.sides.iter().map(|&side| if reach < side { 0.0 - loss } else { 0.0 }));
        }
        let worst = cheapest_realisation(&self.bands, &costs);
        (worst.bands, worst.cost.abs())
    }
}

fn row_error(index: usize, cause: &str) -> ModelError {
    ModelError::new(format!("uncertain row {index}"), cause)
}

impl Separator for Multiband {
    fn name(&self) -> &str {
        NAME
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        if let Some(lp) = view.lp() {
            self.cuts(lp.point(), MIN_EFFICACY, view.stop()).into_iter().for_each(|cut| cuts.add(cut));
        }
    }

    fn space(&self) -> Space {
        Space::Original
    }

    /// Its rows define the problem, so it does not back off.
    fn schedule(&self) -> Schedule {
        Schedule::default()
    }
}

impl LazyConstraint for Multiband {
    fn name(&self) -> &str {
        NAME
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        self.cuts(point, LAZY_VIOLATION, view.stop()).into_iter().for_each(|cut| verdict.reject_with(cut));
    }

    fn locks(&self) -> Locks {
        let of_rows = self.rows.iter().flat_map(|row| row.terms.iter().map(|term| term.0).chain(row.switch));
        let distinct: std::collections::BTreeSet<Var> = of_rows.chain(self.guarantee).collect();
        Locks::Only(distinct.into_iter().collect())
    }

    fn space(&self) -> Space {
        Space::Original
    }
}
