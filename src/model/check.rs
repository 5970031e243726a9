//! Checks a point against a model exactly as it was written.

use super::{Constraint, Model, Row, Sos, SosKind};
use crate::tolerance::{FEASIBILITY, INTEGRALITY, LAST_DIGITS};

/// The first thing found that a point breaks.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{what} is violated by {amount:.3e}")]
#[non_exhaustive]
pub struct Violation {
    /// The row, bound or set, by name.
    pub what: String,
    /// By how much.
    pub amount: f64,
}

impl Model {
    /// Checks one value per variable against bounds, integrality, rows, sets and indicators, within [`FEASIBILITY`].
    pub fn check(&self, point: &[f64]) -> Result<(), Violation> {
        let broken = |what: String, amount: f64| Err(Violation { what, amount });
        if point.len() != self.variables.len() {
            return broken("the number of values".into(), point.len().abs_diff(self.variables.len()) as f64);
        }
        for (var, variable) in self.vars().zip(&self.variables) {
            let value = point[var];
            let excess =
                if value.is_finite() { (variable.lower - value).max(value - variable.upper) } else { f64::MAX };
            let switched_off = variable.semi_continuous && value.abs() <= FEASIBILITY;
            if excess > FEASIBILITY && !switched_off {
                return broken(format!("a bound of {}", self.var_name(var)), excess);
            }
            if variable.integer && (value - value.round()).abs() > INTEGRALITY {
                return broken(format!("the integrality of {}", self.var_name(var)), (value - value.round()).abs());
            }
        }
        for (index, row) in self.rows.iter().enumerate() {
            if let Some(excess) = row.excess(point) {
                return broken(format!("row {}", self.row_name(Row::new(index))), excess);
            }
        }
        for (index, set) in self.sos.iter().enumerate() {
            if let Some(excess) = set.excess(point) {
                return broken(format!("set {}", super::name_or(&set.name, 's', index)), excess);
            }
        }
        for (index, indicator) in self.indicators.iter().enumerate() {
            let active = (point[indicator.switch] > 0.5) == indicator.active_when;
            if let Some(excess) = indicator.constraint.excess(point).filter(|_| active) {
                return broken(format!("indicator {}", super::name_or(&indicator.name, 'i', index)), excess);
            }
        }
        Ok(())
    }

    /// Whether digits beyond those of a float could decide if a point passes [`check`](Self::check), so that only a
    /// check against the [exact](crate::exact) numbers of its file can tell.
    ///
    /// # Panics
    /// If there are fewer values than variables.
    pub fn depends_on_last_digits(&self, point: &[f64]) -> bool {
        let is_close = |outside: f64, size: f64| outside + LAST_DIGITS * size > FEASIBILITY;
        let row_is_close = |row: &Constraint| {
            let (sum, size) = accurate_sum(row.terms.iter().map(|&(var, value)| (value, point[var])));
            is_close((row.lower - sum).max(sum - row.upper), size)
        };
        let mut values = self.variables.iter().zip(point).filter(|(own, value)| !own.semi_continuous || **value != 0.0);
        self.rows_at(point).any(row_is_close)
            || values.any(|(own, value)| is_close((own.lower - value).max(value - own.upper), value.abs()))
    }

    /// The rows that hold at a point: the linear ones, and then those of the indicators that are on.
    pub(crate) fn rows_at(&self, point: &[f64]) -> impl Iterator<Item = &Constraint> {
        let switched_on = self.indicators.iter().filter(|rule| (point[rule.switch] > 0.5) == rule.active_when);
        self.rows.iter().chain(switched_on.map(|rule| &rule.constraint))
    }
}

impl Constraint {
    /// The violation at a point, if it is more than tolerance and rounding explain.
    pub(crate) fn excess(&self, point: &[f64]) -> Option<f64> {
        let factors = || self.terms.iter().map(|&(var, coefficient)| (coefficient, point[var]));
        let (activity, size) = factors().fold((0.0, 0.0), |(sum, size), (a, x)| (sum + a * x, size + (a * x).abs()));
        let error = f64::EPSILON * self.terms.len() as f64 * size;
        if !size.is_finite() {
            return Some(f64::INFINITY);
        } else if (self.lower - activity).max(activity - self.upper) + error <= FEASIBILITY {
            return None;
        }
        self.accurate_excesses(point).find(|(excess, rounding)| *excess > FEASIBILITY + rounding).map(|found| found.0)
    }

    /// The violation at a point, less what the last digits of its fractions can explain.
    pub(crate) fn sure_violation(&self, point: &[f64]) -> f64 {
        self.accurate_excesses(point).map(|(excess, rounding)| excess - rounding).fold(0.0, f64::max)
    }

    /// For each side, how far the point is past it, and how much of that may be rounding.
    fn accurate_excesses(&self, point: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        let sides = [(-1.0, self.lower), (1.0, self.upper)].into_iter().filter(|side| side.1.is_finite());
        sides.map(move |(sign, side)| {
            let factors = || self.terms.iter().map(|&(var, value)| (value, point[var])).chain([(side, -1.0)]);
            let inexact: f64 = factors().filter(|&(a, x)| !is_exact_product(a, x)).map(|(a, x)| (a * x).abs()).sum();
            (sign * accurate_sum(factors()).0, LAST_DIGITS * inexact)
        })
    }

    /// Moves out each side that is so large that its last digit matters: the decimal that it stands for may lie there.
    pub(crate) fn allow_for_last_digits(&mut self) {
        for (sign, side) in [(-1.0, &mut self.lower), (1.0, &mut self.upper)] {
            let rounding = 0.25 * LAST_DIGITS * side.abs();
            if rounding > 0.1 * FEASIBILITY && side.is_finite() && !is_exact_product(*side, 1.0) {
                *side += sign * rounding;
            }
        }
    }
}

/// Whole numbers are held and multiplied without error up to 2⁵³. Halves, quarters and eighths are too, as long as
/// they are small enough not to be what another fraction was rounded to.
pub(crate) fn is_exact_product(a: f64, b: f64) -> bool {
    let is_multiple = |of: f64| (a / of).fract() == 0.0 && (b / of).fract() == 0.0;
    let size = (a * b).abs();
    is_multiple(1.0) && size < (1_u64 << f64::MANTISSA_DIGITS) as f64
        || is_multiple(0.125) && size < (1_u64 << 40) as f64
}

impl Sos {
    /// The smaller of the two outermost nonzeros, if they lie too far apart.
    pub(crate) fn excess(&self, point: &[f64]) -> Option<f64> {
        let nonzero = |member: &(super::Var, f64)| point[member.0].abs() > FEASIBILITY;
        let (first, last) = (self.members.iter().position(nonzero)?, self.members.iter().rposition(nonzero)?);
        let size = |position: usize| point[self.members[position].0].abs();
        (last - first > usize::from(self.kind == SosKind::Two)).then(|| size(first).min(size(last)))
    }
}

/// The sum of products by Neumaier's compensated summation, and the sum of their absolute values.
pub(crate) fn accurate_sum(factors: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    let (mut sum, mut lost, mut size) = (0.0_f64, 0.0, 0.0);
    for (a, b) in factors {
        let term = a * b;
        if term != 0.0 {
            let next = sum + term;
            lost += if sum.abs() >= term.abs() { (sum - next) + term } else { (term - next) + sum };
            sum = next;
            size += term.abs();
        }
    }
    (sum + lost, size)
}
