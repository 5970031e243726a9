//! Polishes a solution: values that are nearly whole become whole, every row holds within the tolerance in exact
//! arithmetic, and the objective gains nothing from violations within the tolerance.
//!
//! That matters with large numbers. A slack of -1e-9 under a penalty of 1e9 takes a whole unit off the objective, and
//! the last digit of a time stamp in milliseconds is a hundred times the tolerance.

mod defects;
mod nudge;
mod refinement;

pub(crate) use defects::Defects;
pub(crate) use refinement::{corrected, correction_lp};

use crate::deterministic_time::DeterministicClock;
use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::model::{Model, Var, Violation};
use crate::rational::{self, Verdict};
use crate::tolerance::{FEASIBILITY, ROUNDING, negligible_loss};
use crate::{Row, Stop};

/// A value may be wrong by this share of the largest value, plus this many times the largest violation.
const ROUNDING_ERROR: f64 = 64.0 * f64::EPSILON;
const ERROR_PER_VIOLATION: f64 = 10.0;
/// A value within rounding error of a number with four decimals becomes that number. The error allowed grows with the
/// value only up to `LARGEST_SHORT`, or large values would often qualify by chance.
const DECIMAL_UNIT: f64 = 1e4;
const LARGEST_SHORT: f64 = 1e3;
/// The share of the objective that may be owed to the tolerance.
const HARMLESS_GAIN: f64 = 0.1 * FEASIBILITY;
/// The share of the objective that mending the last digits may cost.
const REPAIR_LOSS: f64 = 0.5 * FEASIBILITY;
/// The work that exact arithmetic may take for one solution.
const EXACT_WORK: u64 = 100_000_000;

/// A solution, and what is still wrong with it.
pub(crate) struct Polished {
    pub point: Vec<f64>,
    pub defects: Defects,
}

impl Polished {
    fn of(model: &Model, point: Vec<f64>) -> Self {
        Self { defects: Defects::of(model, &point), point }
    }

    /// Whether it passes an exact check, and its largest violation times the largest cost of a real variable is
    /// negligible.
    fn is_sound(&self, model: &Model) -> bool {
        let real = model.variables().iter().filter(|own| !own.integer);
        let gain = self.defects.violation * real.fold(0.0, |most: f64, own| most.max(own.cost.abs()));
        !self.defects.misses_a_row && gain <= negligible_loss(HARMLESS_GAIN, model.objective_value(&self.point))
    }
}

/// The solution with its real values within their bounds, and whole if they nearly are. A tiny value may be genuine, so
/// it becomes 0 only if it is within the `error` of the values, or if that improves the objective.
fn snapped(model: &Model, point: &[f64], error: f64) -> Vec<f64> {
    let snap = |(own, &value): (&crate::model::Variable, &f64)| {
        let whole = value.round() + 0.0;
        let may_be_meant = whole == 0.0 && model.sense().sign() * own.cost * value <= 0.0;
        let reach = if may_be_meant { error } else { error + FEASIBILITY };
        let short = (value * DECIMAL_UNIT).round() / DECIMAL_UNIT;
        let is_short = (value - short).abs() <= ROUNDING * value.abs().min(LARGEST_SHORT);
        let value = if (value - whole).abs() <= reach {
            whole
        } else if is_short {
            short
        } else {
            value
        };
        if own.integer || own.semi_continuous && value == 0.0 { value } else { value.max(own.lower).min(own.upper) }
    };
    model.variables().iter().zip(point).map(snap).collect()
}

/// Snaps a solution if that leaves it as feasible, and no worse than its errors explain.
fn made_whole(model: &Model, old: Polished) -> Polished {
    let largest = old.point.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let error = ROUNDING_ERROR * largest + ERROR_PER_VIOLATION * old.defects.violation;
    let whole = snapped(model, &old.point, error);
    if whole == old.point {
        return old;
    }
    let (new, objective) = (Polished::of(model, whole), model.objective_value(&old.point));
    let real_costs: f64 = model.variables().iter().filter(|own| !own.integer).map(|own| own.cost.abs()).sum();
    let explained = (ROUNDING * objective.abs() + error * real_costs).min(negligible_loss(REPAIR_LOSS, objective));
    let is_better = !new.defects.misses_a_row
        && new.defects.violation <= old.defects.violation
        && (old.defects.misses_a_row || loss(model, &old.point, &new.point) <= explained);
    if is_better && model.check(&new.point).is_ok() { new } else { old }
}

fn loss(model: &Model, old: &[f64], new: &[f64]) -> f64 {
    model.sense().sign() * (model.objective_value(new) - model.objective_value(old))
}

/// Changes only the last digits of a point that [`Model::check`] accepts.
pub(crate) fn tidied(model: &Model, point: Vec<f64>) -> Polished {
    let best = made_whole(model, Polished::of(model, point));
    if !best.defects.misses_a_row {
        return best;
    }
    let allowed = negligible_loss(REPAIR_LOSS, model.objective_value(&best.point));
    let is_mended = |other: &Polished| {
        !other.defects.misses_a_row
            && loss(model, &best.point, &other.point) <= allowed
            && model.check(&other.point).is_ok()
    };
    let mended = nudge::neighbours(model, &best.point).map(|other| Polished::of(model, other)).find(is_mended);
    mended.map_or(best, |mended| made_whole(model, mended))
}

/// The linear program that is left when the choices of a solution are made: its integers, and which members of sets
/// and semi-continuous variables are 0.
fn with_choices_fixed(model: &Model, point: &[f64]) -> Model {
    let mut may_vanish: Vec<bool> = model.variables().iter().map(|own| own.semi_continuous).collect();
    model.sos().iter().flat_map(|set| &set.members).for_each(|member| may_vanish[member.0] = true);
    model.within(|var: Var| match &model.variables()[var] {
        own if own.integer => (point[var], point[var]),
        _ if may_vanish[var] && point[var].abs() <= FEASIBILITY => (0.0, 0.0),
        own => (own.lower, own.upper),
    })
}

/// Tidies a point that [`Model::check`] accepts. If that is not enough, its real variables are solved for again, by
/// iterative refinement or in exact arithmetic; the objective may then be worse, or better.
pub(crate) fn polished(model: &Model, point: Vec<f64>, stop: &Stop, clock: &DeterministicClock) -> Vec<f64> {
    let mut best = tidied(model, point);
    if best.is_sound(model) || model.variables().iter().all(|own| own.integer) {
        return best.point;
    }
    let lp = with_choices_fixed(model, &best.point);
    let refine = |point: &[f64]| {
        let mut simplex = Simplex::new(&correction_lp(&lp, point));
        simplex.sharpen();
        let status = simplex.solve(&LpLimits { stop: stop.clone(), polish: true, ..LpLimits::default() });
        clock.add(simplex.work());
        (status == LpStatus::Optimal).then(|| corrected(point, &simplex.values()))
    };
    let solve_exactly = |point: &[f64]| match rational::solve(&lp, Some(point), EXACT_WORK, stop, clock)? {
        Verdict::Optimal(optimum) => Some(optimum.point),
        _ => None,
    };
    for solve in [&refine as &dyn Fn(&[f64]) -> Option<Vec<f64>>, &solve_exactly] {
        let Some(point) = solve(&best.point).filter(|point| model.check(point).is_ok()) else { continue };
        let other = tidied(model, point);
        if other.defects.misses_a_row <= best.defects.misses_a_row {
            best = other;
        }
        if best.is_sound(model) {
            break;
        }
    }
    best.point
}

/// The row that a solution misses most, if a check in exact arithmetic would reject it.
pub(crate) fn exact_violation(model: &Model, point: &[f64]) -> Option<Violation> {
    let misses = model.rows_at(point).map(|row| defects::miss(row, point).abs()).enumerate();
    let (index, amount) = misses.filter(|miss| miss.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let what = match index < model.rows().len() {
        true => format!("row {}", model.row_name(Row::new(index))),
        false => "an indicator".into(),
    };
    Some(Violation { what, amount })
}
