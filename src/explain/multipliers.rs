//! The rows and bounds that a Farkas proof uses.
//!
//! The proofs of an LP form a polyhedron, and its vertices use exactly the irreducible subsystems: Gleeson and Ryan,
//! "Identifying minimally infeasible subsystems of inequalities".

use super::Member;
use crate::{Constraint, Model, Row, Var};

/// The LP that moves all sides by one amount, and as little as it can. Its duals are the proof that has the widest margin
/// for the sum of its multipliers, which tends to have few rows. Each of its rows is a side of the one given with it.
pub(super) fn least_largest_violation(lp: &Model) -> (Model, Vec<Row>) {
    let (mut elastic, mut origins) = (Model::default(), Vec::new());
    lp.variables().iter().for_each(|own| _ = elastic.continuous("", own.lower..=own.upper));
    let violation = elastic.continuous("", 0.0..);
    elastic.minimize(violation);
    for (row, own) in (0..).map(Row::new).zip(lp.rows()) {
        let terms = |sign: f64| own.terms.iter().copied().chain([(violation, sign)]);
        let lower = own.lower.is_finite().then(|| Constraint::at_least(terms(1.0), own.lower));
        for side in lower.into_iter().chain(own.upper.is_finite().then(|| Constraint::at_most(terms(-1.0), own.upper)))
        {
            elastic.add(side);
            origins.push(row);
        }
    }
    (elastic, origins)
}

/// The members of the proof with these multipliers, which are signed as in [`Outcome::farkas`](crate::Outcome::farkas).
/// What is below the share `noise` of the terms beside it is left out.
pub(super) fn support(model: &Model, multipliers: &[f64], noise: f64) -> Vec<Member> {
    let weight = |own: &Constraint, y: f64| y.abs() * own.terms.iter().fold(0.0, |most, term| term.1.abs().max(most));
    let heaviest = model.rows().iter().zip(multipliers).fold(0.0, |most, (own, &y)| weight(own, y).max(most));
    let (mut members, mut sums) = (Vec::new(), vec![(0.0, 0.0); model.variables().len()]);
    for ((row, own), &y) in (0..).map(Row::new).zip(model.rows()).zip(multipliers) {
        if y != 0.0 && (own.terms.is_empty() || weight(own, y) > noise * heaviest) {
            members.push(Member::Row(row));
            for &(var, value) in &own.terms {
                sums[var] = (sums[var].0 + y * value, sums[var].1 + (y * value).abs());
            }
        }
    }
    let needs = |var: Var, sign: f64, bound: f64| {
        let (sum, size): (f64, f64) = sums[var];
        bound.is_finite() && sign * sum > noise * size
    };
    members.extend(model.vars().filter(|&var| needs(var, -1.0, model.variables()[var].lower)).map(Member::Lower));
    members.extend(model.vars().filter(|&var| needs(var, 1.0, model.variables()[var].upper)).map(Member::Upper));
    members
}
