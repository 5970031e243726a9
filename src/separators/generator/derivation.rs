//! What a certified search needs to prove a cut: the rows and variable bounds that went into it, and a rounding's split.

use super::{Generator, Knapsack};
use crate::plugin::Derivation;
use crate::tolerance::EPSILON;
use crate::{Row, Var};

/// More rows than this are given as two sums, which keeps the LPs of the proof small.
const MOST_SINGLE_ROWS: usize = 6;

impl Generator<'_> {
    /// For an inequality that was made from `sign * terms <= 0`.
    pub(super) fn derivation(&self, inequality: &Knapsack, terms: &[(usize, f64)], sign: f64) -> Derivation {
        let (variables, bounds) = (self.relaxation.var_count, &self.variable_bounds);
        let is_real = |&column: &usize| column < variables && !self.relaxation.columns[column].integer;
        let of_column =
            |column: usize| [bounds.lower[column], bounds.upper[column]].into_iter().filter_map(|own| own?.row);
        let mut rows = Vec::from_iter(terms.iter().map(|term| term.0).filter(is_real).flat_map(of_column));
        // A rounding has raised each integer's coefficient to a whole one or nearly so.
        let whole = |coefficient: f64| if inequality.divisor.is_some() { (coefficient - EPSILON).ceil() } else { 0.0 };
        let (mut sums, logicals) = ([Vec::new(), Vec::new()], || terms.iter().filter(|term| term.0 >= variables));
        if logicals().count() <= MOST_SINGLE_ROWS {
            rows.extend(logicals().map(|term| term.0 - variables));
        } else {
            // The slacks that stay in the cut make one sum, and those that the rounding drops the other.
            let kept = Vec::from_iter(inequality.terms().filter(|term| term.column >= variables));
            for &(column, coefficient) in logicals() {
                let own = kept.iter().find(|term| term.column == column);
                let rounded = own
                    .filter(|_| self.relaxation.columns[column].integer)
                    .map_or(0.0, |own| own.direction * whole(own.coefficient));
                let weight = sign * coefficient / inequality.divisor.unwrap_or(1.0) - rounded;
                let stays = own.is_some_and(|own| own.direction * weight < 0.0);
                sums[usize::from(stays)].push((Row::new(column - variables), if stays { -weight } else { weight }));
            }
        }
        rows.sort_unstable();
        rows.dedup();
        let derivation = Derivation {
            sums: sums.into_iter().filter(|sum| !sum.is_empty()).collect(),
            ..Derivation::from_rows(rows.into_iter().map(Row::new))
        };
        if inequality.divisor.is_none() {
            return derivation;
        }
        let (mut split, mut at_most) = (Vec::new(), inequality.limit);
        for term in &inequality.integers {
            let factor = term.direction * whole(term.coefficient);
            at_most += factor * term.origin;
            match term.column.checked_sub(variables) {
                None => split.push((Var::new(term.column), factor)),
                Some(row) => split.extend(self.relaxation.rows[row].iter().map(|&(var, value)| (var, factor * value))),
            }
        }
        derivation.with_split(split, at_most.round())
    }
}
