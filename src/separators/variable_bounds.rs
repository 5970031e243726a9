//! Bounds on a column that depend on a binary: `x <= constant + slope * y`, or the same with `>=`.
//!
//! A row gives one for each pair of a binary and another column: with the rest of the row at its most helpful bounds,
//! each value of `y` implies a bound on `x`, and the line through the two is valid. Each implication that probing has
//! left in the [table](crate::implications) gives one too.

use super::relaxation::{Column, Relaxation};
use super::tolerance::{MAX_DYNAMISM, NOISE};
use crate::Var;
use crate::implications::Implication;
use crate::tolerance::EPSILON;

/// A row with more pairs than this, for each of its entries, is passed over.
const MAX_PAIRS_PER_ENTRY: usize = 4;

#[derive(Clone, Copy)]
pub struct VariableBound {
    pub binary: usize,
    pub constant: f64,
    pub slope: f64,
    /// How far inside the bound the LP point is; negative if it is outside.
    pub distance: f64,
    /// The row that it comes from, unless probing has found it.
    pub row: Option<usize>,
}

/// For each structural column, the variable bounds that are tightest at the LP point.
pub struct VariableBounds {
    pub lower: Vec<Option<VariableBound>>,
    pub upper: Vec<Option<VariableBound>>,
}

impl VariableBounds {
    pub fn new(relaxation: &Relaxation) -> Self {
        let mut bounds = Self { lower: vec![None; relaxation.var_count], upper: vec![None; relaxation.var_count] };
        for row in 0..relaxation.rows.len() {
            if row < relaxation.model_row_count || relaxation.rows[row].len() == 2 {
                relaxation.limits(row).for_each(|(sign, limit)| bounds.add_row(relaxation, row, sign, limit));
            }
        }
        relaxation.view.implications().bounds.iter().for_each(|probed| bounds.add_implication(relaxation, probed));
        bounds
    }

    fn add_implication(&mut self, relaxation: &Relaxation, &Implication { literal, var, lower, upper }: &Implication) {
        let (binary, column) = (Var::new(literal / 2), &relaxation.columns[var]);
        if !relaxation.columns[binary].is_binary() || column.lower == column.upper {
            return;
        }
        for (direction, implied) in [(1.0, upper), (-1.0, -lower)] {
            let simple = -column.least(-direction);
            if implied < simple && simple.is_finite() {
                let at_values = if literal.is_multiple_of(2) { [simple, implied] } else { [implied, simple] };
                self.offer(relaxation, (var, direction), binary, at_values, None);
            }
        }
    }

    /// Takes the line through the upper bounds on `direction * var` at the two values of a binary, if it is the tightest.
    fn offer(
        &mut self,
        relaxation: &Relaxation,
        (var, direction): (Var, f64),
        binary: Var,
        at_values: [f64; 2],
        row: Option<usize>,
    ) {
        let (constant, slope, columns) = (at_values[0], at_values[1] - at_values[0], &relaxation.columns);
        if slope.abs() * MAX_DYNAMISM < 1.0 || slope.abs() > MAX_DYNAMISM {
            return;
        }
        let distance = constant + slope * columns[binary].value - direction * columns[var].value;
        let best = if direction > 0.0 { &mut self.upper[var] } else { &mut self.lower[var] };
        let better = |old: VariableBound| {
            distance < old.distance - EPSILON || distance < old.distance + EPSILON && slope.abs() > old.slope.abs()
        };
        if best.is_none_or(better) {
            let (constant, slope) = (direction * constant, direction * slope);
            *best = Some(VariableBound { binary: binary.index(), constant, slope, distance, row });
        }
    }

    /// For each real column, a binary and the value of it at which a row holds the column at its lower bound.
    pub fn switches(relaxation: &Relaxation) -> Vec<Option<(usize, f64)>> {
        let switch = |(bound, column): (&Option<VariableBound>, &Column)| {
            let bound = bound.filter(|_| !column.integer)?;
            let closed = if bound.slope > 0.0 { 0.0 } else { 1.0 };
            (bound.constant + bound.slope * closed <= column.lower).then_some((bound.binary, closed))
        };
        Self::new(relaxation).upper.iter().zip(&relaxation.columns).map(switch).collect()
    }

    /// Adds the implications of `sign * row <= limit`.
    fn add_row(&mut self, relaxation: &Relaxation, row: usize, sign: f64, limit: f64) {
        let (terms, columns) = (relaxation.rows[row], &relaxation.columns);
        let is_binary = |term: &&(Var, f64)| columns[term.0].is_binary();
        let binaries = terms.iter().filter(is_binary).count();
        let pairs = binaries * (terms.len() - binaries);
        if pairs == 0 || pairs > MAX_PAIRS_PER_ENTRY * terms.len() {
            return;
        }
        let least = |&(var, value): &(Var, f64)| columns[var].least(sign * value);
        let unbounded = terms.iter().filter(|term| least(term).is_infinite()).count();
        let finite = || terms.iter().map(least).filter(|term| term.is_finite());
        let error = NOISE * (limit.abs() + finite().map(f64::abs).sum::<f64>());
        let room = limit - finite().sum::<f64>();
        let switches: Vec<_> = terms.iter().filter(is_binary).collect();
        for term in terms.iter().filter(|term| !is_binary(term)) {
            let (column, own) = (&columns[term.0], least(term));
            if unbounded > usize::from(own.is_infinite()) || column.lower == column.upper {
                continue;
            }
            // Everything below bounds `direction * x` from above.
            let (direction, scale) = ((sign * term.1).signum(), term.1.abs());
            let simple = -column.least(-direction);
            for &switch in &switches {
                let room = room + least(switch) + if own.is_finite() { own } else { 0.0 };
                let room = room + if error > EPSILON * scale.min(1.0) { error } else { 0.0 };
                let at = |value: f64| {
                    let bound = (room - sign * switch.1 * value) / scale;
                    simple.min(if column.integer { (bound + super::tolerance::AT_BOUND).floor() } else { bound })
                };
                self.offer(relaxation, (term.0, direction), switch.0, [at(0.0), at(1.0)], Some(row));
            }
        }
    }
}
