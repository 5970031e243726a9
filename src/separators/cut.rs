//! Makes a valid inequality fit for the LP: tightened, free of tiny coefficients, scaled, and violated.

use super::relaxation::Relaxation;
use super::tolerance::{AT_BOUND, MAX_DYNAMISM, MIN_EFFICACY, NOISE};
use crate::{Constraint, Var};

/// The cut `sum of terms <= limit` over structural columns and its efficacy, if it is of use.
pub fn finish(relaxation: &Relaxation, mut terms: Vec<(usize, f64)>, mut limit: f64) -> Option<(Constraint, f64)> {
    let columns = &relaxation.columns;
    tighten(relaxation, &mut terms, &mut limit);
    let free = terms.iter().filter(|term| columns[term.0].lower < columns[term.0].upper);
    let largest = free.fold(0.0, |largest: f64, term| largest.max(term.1.abs()));
    // A term goes by taking the least value that it can have, so the inequality only weakens.
    terms.retain(|&(column, coefficient)| {
        let stays = coefficient.abs() * MAX_DYNAMISM >= largest && columns[column].lower < columns[column].upper;
        if !stays {
            limit -= columns[column].least(coefficient);
        }
        stays
    });
    let activity: f64 = terms.iter().map(|&(column, coefficient)| coefficient * columns[column].value).sum();
    let norm = terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
    let efficacy = (activity - limit) / norm;
    (efficacy.is_finite() && efficacy > MIN_EFFICACY).then(|| {
        let scale = (-largest.log2().round()).exp2();
        let terms = terms.into_iter().map(|(column, coefficient)| (Var::new(column), scale * coefficient));
        (Constraint::at_most(terms, scale * limit), efficacy)
    })
}

/// Coefficient tightening: an integer's coefficient is cut down to the largest violation that the inequality can have.
fn tighten(relaxation: &Relaxation, terms: &mut [(usize, f64)], limit: &mut f64) {
    let greatest = |(column, coefficient): (usize, f64)| -relaxation.columns[column].least(-coefficient);
    let (sum, size) = terms
        .iter()
        .map(|&term| greatest(term))
        .fold((0.0, limit.abs()), |(sum, size), term| (sum + term, size + term.abs()));
    let excess = sum - *limit + NOISE * size;
    if !excess.is_finite() || excess < AT_BOUND * size.max(1.0) {
        return;
    }
    for term in terms {
        if relaxation.columns[term.0].integer && term.1.abs() > excess * (1.0 + AT_BOUND) {
            *limit -= greatest(*term);
            term.1 = excess.copysign(term.1);
            *limit += greatest(*term);
        }
    }
}
