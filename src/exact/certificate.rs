//! The certificates of a linear program: duals, Farkas multipliers and a ray.
//!
//! For any multipliers y and costs c to be minimised, every feasible point has
//!
//!   c·x  >=  Σ y_i side_i  +  Σ (the least of d_j x_j over the bounds of x_j),     d = c - Aᵀy,
//!
//! where a positive y_i takes its row's lower side and a negative one its upper side. Duals prove an optimum if this
//! reaches the objective. With c = 0, multipliers prove that there is no feasible point if it is positive.
//!
//! Floats leave a d_j that should be 0 slightly off, and on an infinite bound that would void the sum. So a *residual*,
//! a d_j that is a tiny share of its absolute terms, is forgiven if need be: x_j is then held at one value.

use super::line::Sum;
use super::noise::{Objection, largest, passes, without_wrong_signs};
use super::tolerance::{RAY_MARGIN, RESIDUAL};
use super::{Decimal, ExactModel};
use crate::tolerance::FEASIBILITY;
use crate::{Row, Sense, Var};

/// A certificate that holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Proof {
    /// The largest sum that was taken for 0, as a share of its absolute terms: at most 1e-9. `None` if the proof is
    /// exact.
    pub residual: Option<f64>,
    /// From duals: no solution is better than this.
    pub bound: Option<f64>,
}

/// Why a certificate does not prove its claim.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Flaw {
    /// For a person.
    pub cause: String,
}

fn flaw(cause: String) -> Flaw {
    Flaw { cause }
}

fn object<T>(cause: impl Into<String>) -> Result<T, Objection> {
    Err(Objection::new(cause))
}

/// The sums that have been taken for 0.
struct Residuals {
    allowed: Decimal,
    largest_share: Option<f64>,
    total: Decimal,
}

impl Residuals {
    fn new() -> Self {
        Self { allowed: Decimal::as_typed(RESIDUAL), largest_share: None, total: Decimal::default() }
    }

    /// Counts a sum that is not 0, if it is small enough.
    fn forgive(&mut self, sum: &Sum) -> bool {
        let amount = sum.value.abs();
        let is_small = amount <= &self.allowed * &sum.size;
        if is_small {
            self.largest_share = Some(amount.share_of(&sum.size).max(self.largest_share.unwrap_or(0.0)));
            self.total += &amount;
        }
        is_small
    }

    /// The verdict on a ray that proves its claim by `margin`.
    fn outweighed_by(&self, margin: &Decimal) -> Result<Proof, Objection> {
        if *margin > &self.total * &Decimal::as_typed(RAY_MARGIN) {
            return Ok(Proof { residual: self.largest_share, bound: None });
        }
        object(format!("a margin of {:.3e} is lost in residuals of {:.3e}", margin.to_f64(), self.total.to_f64()))
    }
}

fn described(sum: &Sum) -> String {
    format!("{:.3e} ({:.1e} of its terms)", sum.value.to_f64(), sum.value.abs().share_of(&sum.size))
}

impl ExactModel {
    /// Verifies that no point of the linear relaxation is better than `point` by more than [`FEASIBILITY`] times one
    /// plus the size of its objective. The duals are as in [`Outcome::duals`](crate::Outcome::duals). Whether the
    /// point is feasible is for [`evaluate`](Self::evaluate) to say.
    ///
    /// # Panics
    /// Unless there is one value per variable and one dual per row.
    pub fn check_duals(&self, point: &[Decimal], duals: &[Decimal]) -> Result<Proof, Flaw> {
        let objective = self.minimised(&(&self.cost_of(point) + &self.offset));
        let target = &objective - &(&Decimal::as_typed(FEASIBILITY) * &(&Decimal::new(1, 0) + &objective.abs()));
        let (offset, sign) = (self.minimised(&self.offset), self.model.sense().sign());
        let costs: Vec<_> = self.costs.iter().map(|cost| self.minimised(cost)).collect();
        let duals: Vec<_> = duals.iter().map(|dual| self.minimised(dual)).collect();
        let scale = largest(duals.iter().chain(&costs));
        passes(self.with_sides(duals, &scale)?, |duals| {
            let is_enough = |bound: &Decimal| (bound + &offset) >= target;
            let (bound, residuals) = self.lagrangian(&costs, duals, point, is_enough)?;
            // Each variable that is held may still move by 1.
            let bound = &(&bound + &offset) - &residuals.total;
            let reported = sign * bound.to_f64_below() + 0.0;
            if bound < target {
                return object(format!("the bound that they give is only {reported:?}"));
            }
            Ok(Proof { residual: residuals.largest_share, bound: Some(reported) })
        })
        .map_err(flaw)
    }

    /// Verifies that the linear relaxation has no feasible point. A positive multiplier takes its row's lower side and
    /// a negative one its upper side, whatever the objective. Bounds or sides that cross are a proof by themselves.
    ///
    /// # Panics
    /// Unless there is one multiplier per row.
    pub fn check_farkas(&self, multipliers: &[Decimal]) -> Result<Proof, Flaw> {
        let bounds: Vec<_> = self.model.vars().map(|var| self.relaxed_bounds(var)).collect();
        if bounds.iter().chain(self.rows.iter().map(|row| &row.sides)).any(|sides| sides.cross()) {
            return Ok(Proof { residual: None, bound: None });
        }
        let costs = vec![Decimal::default(); bounds.len()];
        let held: Vec<_> = bounds.iter().map(|bounds| bounds.nearest_to_zero()).collect();
        passes(self.with_sides(multipliers.to_vec(), &largest(multipliers))?, |multipliers| {
            let (margin, residuals) = self.lagrangian(&costs, multipliers, &held, Decimal::is_positive)?;
            if !margin.is_positive() {
                return object("the sum of the rows can be met within the bounds");
            }
            residuals.outweighed_by(&margin)
        })
        .map_err(flaw)
    }

    /// Verifies that along `ray` the objective improves, and no bound or side of the linear relaxation is ever met.
    /// With a feasible point, that makes a linear program unbounded.
    ///
    /// # Panics
    /// Unless there is one entry per variable.
    pub fn check_ray(&self, ray: &[Decimal]) -> Result<Proof, Flaw> {
        assert_eq!(ray.len(), self.costs.len(), "one entry per variable");
        let ray = without_wrong_signs(ray.to_vec(), &largest(ray), |index, rate| self.bounds[index].blocks(rate))
            .map_err(|index| flaw(format!("it meets a bound of {}", self.model.var_name(Var::new(index)))))?;
        passes(ray, |ray| {
            let (mut residuals, mut objection) = (Residuals::new(), None);
            for (index, row) in self.rows.iter().enumerate() {
                let rate = row.at(ray);
                if row.sides.blocks(&rate.value) && !residuals.forgive(&rate) {
                    let first = objection.get_or_insert_with(|| {
                        let name = self.model.row_name(Row::new(index));
                        Objection::new(format!("it meets a side of row {name} at the rate {}", described(&rate)))
                    });
                    first.suspects.extend(row.terms.iter().map(|term| term.0.index()));
                }
            }
            objection.map_or(Ok(()), Err)?;
            let gain = -&self.minimised(&self.cost_of(ray));
            if !gain.is_positive() {
                return object("the objective does not improve along it");
            }
            residuals.outweighed_by(&gain)
        })
        .map_err(flaw)
    }

    fn minimised(&self, value: &Decimal) -> Decimal {
        if self.model.sense() == Sense::Minimize { value.clone() } else { -value }
    }

    /// Multipliers of which each has the side that its sign takes.
    fn with_sides(&self, multipliers: Vec<Decimal>, scale: &Decimal) -> Result<Vec<Decimal>, Flaw> {
        assert_eq!(multipliers.len(), self.rows.len(), "one multiplier per row");
        without_wrong_signs(multipliers, scale, |index, own| self.rows[index].sides.least_for(own).is_none())
            .map_err(|index| flaw(format!("that of row {} has the wrong sign", self.model.row_name(Row::new(index)))))
    }

    /// The right side of the inequality above: exactly if that `is_enough`, and otherwise with each variable whose
    /// residual can be forgiven at its value in `held`.
    fn lagrangian(
        &self,
        costs: &[Decimal],
        multipliers: &[Decimal],
        held: &[Decimal],
        is_enough: impl Fn(&Decimal) -> bool,
    ) -> Result<(Decimal, Residuals), Objection> {
        let mut reduced: Vec<_> = costs.iter().map(|cost| Sum { value: cost.clone(), size: cost.abs() }).collect();
        let mut from_rows = Decimal::default();
        for (row, multiplier) in self.rows.iter().zip(multipliers).filter(|(_, multiplier)| !multiplier.is_zero()) {
            from_rows += &(multiplier * row.sides.least_for(multiplier).expect("the signs have been checked"));
            let factor = -multiplier;
            row.terms.iter().for_each(|(var, coefficient)| reduced[*var].add(&(&factor * coefficient)));
        }
        let (mut exact, mut forgiving, mut residuals) = (Some(from_rows.clone()), from_rows, Residuals::new());
        let mut unbounded = Vec::new();
        for (var, sum) in self.model.vars().zip(&reduced).filter(|(_, sum)| !sum.value.is_zero()) {
            let bounds = self.relaxed_bounds(var);
            let worst = bounds.least_for(&sum.value);
            exact = exact.zip(worst).map(|(total, worst)| &total + &(&sum.value * worst));
            let value = if worst != Some(&held[var]) && residuals.forgive(sum) { Some(&held[var]) } else { worst };
            match value {
                Some(value) => forgiving += &(&sum.value * value),
                None => unbounded.push(var),
            }
        }
        if let Some(&first) = unbounded.first() {
            let (name, sum) = (self.model.var_name(first), described(&reduced[first]));
            let is_suspect =
                |&row: &usize| self.rows[row].terms.iter().any(|term| unbounded.binary_search(&term.0).is_ok());
            return Err(Objection {
                cause: format!("they leave {sum} on {name}, which has no bound on that side"),
                suspects: (0..self.rows.len()).filter(is_suspect).collect(),
            });
        }
        Ok(exact.filter(is_enough).map_or((forgiving, residuals), |exact| (exact, Residuals::new())))
    }
}
