//! Adds a multiple of an equation to another row, if that cancels more of its entries than it brings. From Achterberg,
//! Bixby, Gu, Rothberg and Weninger, "Presolve reductions in mixed integer programming".

use super::matrix::pairs;
use super::postsolve::Undo;
use super::problem::Problem;
use super::tolerance::NOISE;
use crate::model::is_exact_product;
use crate::parameters::{MAX_COUNT, parameters};
use crate::sort::SharedSort;
use crate::{Row, Var};

parameters! {
    struct SparsifyParameters in "sparsification" {
        /// Sparsification may visit this many entries for each nonzero, and more for each entry that it cancels.
        visits_per_entry: usize = 20, 0..=MAX_COUNT;
        /// An equation may bring this many new entries into a row.
        max_fill: usize = 1, 0..=10;
    }
}

const VISITS_PER_CANCELLED: usize = 200;
/// A larger factor would magnify the equation's tolerance too much.
const LARGEST_FACTOR: f64 = 4.0;

pub fn reduce(problem: &mut Problem, parameters: &SparsifyParameters) {
    let nonzeros: usize = problem.rows().map(|row| problem.matrix.row(row).len()).sum();
    let mut end = problem.work + parameters.visits_per_entry * nonzeros;
    let (mut dense, mut others) = (vec![0.0; problem.columns.len()], Vec::new());
    for equation in problem.rows() {
        if !problem.sides[equation].is_equation() || problem.matrix.row(equation).len() < 2 {
            continue;
        }
        let mut terms: Vec<_> = pairs(problem.matrix.row(equation)).collect();
        // The test for whole solutions of equations needs those over unbounded integers as they are.
        if terms.iter().map(|term| &problem.columns[term.0]).any(|own| own.integer && own.bounds.width().is_infinite())
        {
            continue;
        }
        terms.order_by_key(|term| problem.matrix.column(term.0).len());
        // A row that lacks no more than `max_fill` of the columns has one of the rarest few.
        let rarest = terms.iter().take(parameters.max_fill + 1);
        others.extend(rarest.flat_map(|term| pairs(problem.matrix.column(term.0)).map(|entry| entry.0)));
        problem.work += terms.len() + others.len();
        others.sort_unstable();
        others.dedup();
        terms.iter().for_each(|&(var, value)| dense[var] = value);
        for row in others.drain(..).filter(|&row| row != equation) {
            if problem.work < end && problem.matrix.row(row).len() + parameters.max_fill >= terms.len() {
                problem.work += problem.matrix.row(row).len();
                if let Some((factor, gain)) = best_factor(problem, row, &terms, &dense, parameters.max_fill) {
                    subtract(problem, row, equation, &terms, factor);
                    end += VISITS_PER_CANCELLED * gain;
                }
            }
        }
        terms.iter().for_each(|&(var, _)| dense[var] = 0.0);
        if problem.work >= end || problem.exhausted() {
            return;
        }
    }
}

/// The multiple of the equation that saves the row most entries, and how many. `dense` holds the equation's terms.
fn best_factor(
    problem: &Problem,
    row: Row,
    terms: &[(Var, f64)],
    dense: &[f64],
    max_fill: usize,
) -> Option<(f64, usize)> {
    let entries = problem.matrix.row(row);
    let shared = pairs(entries).filter(|term| dense[term.0] != 0.0);
    let fill = Some(terms.len() - shared.count()).filter(|&fill| fill <= max_fill)?;
    let mut ratios: Vec<_> =
        pairs(entries).filter(|term| dense[term.0] != 0.0).map(|(var, value)| value / dense[var]).collect();
    ratios.order_by(f64::total_cmp);
    let equal = ratios.chunk_by(|a, b| a == b).filter(|equal| equal[0].abs() <= LARGEST_FACTOR);
    let (factor, cancelled) = equal.map(|equal| (equal[0], equal.len())).max_by_key(|best| best.1)?;
    // What does not cancel must come out without rounding error.
    let is_exact = |(var, own): (Var, f64)| {
        dense[var] == 0.0
            || own / dense[var] == factor
            || is_exact_product(factor, dense[var]) && is_exact_product(own, 1.0)
    };
    let is_sound =
        pairs(entries).all(is_exact) && (fill == 0 || terms.iter().all(|term| is_exact_product(factor, term.1)));
    // Cuts need rows of whole numbers to stay so, and propagation needs those of binaries to gain no other variable.
    let is_whole = |(var, value): (Var, f64)| problem.columns[var].integer && value == value.round();
    let stays_whole =
        || !pairs(entries).all(is_whole) || terms.iter().all(|&(var, value)| is_whole((var, factor * value)));
    let is_unit = || pairs(entries).all(|(var, value)| problem.columns[var].integer && value.abs() == 1.0);
    let is_bounded = || terms.iter().all(|term| problem.columns[term.0].bounds.width().is_finite());
    let keeps_structure = stays_whole() && (cancelled == ratios.len() || !is_unit()) && (fill == 0 || is_bounded());
    (cancelled > 2 * fill && is_sound && keeps_structure).then(|| (factor, cancelled - fill))
}

fn subtract(problem: &mut Problem, row: Row, equation: Row, terms: &[(Var, f64)], factor: f64) {
    problem.touch_columns_of(row);
    for &(var, value) in terms {
        let own = problem.matrix.find(row, var).map(|position| (position, problem.matrix.row(row)[position].value));
        match own {
            Some((position, own)) if (own - factor * value).abs() <= NOISE * own.abs() => {
                problem.matrix.set(row, position, 0.0)
            }
            _ => problem.matrix.add(row, var, -factor * value),
        }
    }
    problem.touch_columns_of(row);
    finish_subtraction(problem, row, equation, factor);
}

/// Subtracts the multiple of the equation's side, once that of its terms has been.
pub fn finish_subtraction(problem: &mut Problem, row: Row, equation: Row, factor: f64) {
    problem.move_to_sides(row, factor * problem.sides[equation].range.lower);
    problem.sides[row].moved += factor.abs() * problem.sides[equation].moved;
    problem.sides[row].error += factor.abs() * problem.sides[equation].error;
    problem.undo.extend((!problem.has_integers).then_some(Undo::Subtracted { row, equation, factor }));
    problem.touch_row(row);
}
