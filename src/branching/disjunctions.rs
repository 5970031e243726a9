//! Semi-continuous variables, special ordered sets and indicators. Each is a choice between sets of bounds, so it is
//! enforced by branching and needs no big-M.
//!
//! An indicator's row `l <= aᵀx <= u` enters the LP as `l <= aᵀx - s <= u` with a new variable `s`, and the choice is
//! "the switch is off, or `s = 0`".

use std::sync::Arc;

use crate::model::{Constraint, Indicator, Model, Sos, SosKind, Var};
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{BoundChange, Brancher, Branches, Deductions, Probe, ProbeOutcome, Propagator, View};
use crate::sort::SharedSort;
use crate::tolerance::FEASIBILITY;

parameters! {
    struct DisjunctionParameters in "disjunctions" {
        /// Strong branching looks at this many of the most violated sets, indicators and semi-continuous variables.
        max_candidates: usize = 6, 0..=MAX_COUNT;
        /// Each LP of strong branching on a disjunction gets this many iterations.
        max_iterations: u64 = 30, 1..=MAX_COUNT;
    }
}

/// A slack is tied to its switch by a row too, if its bound is at most this many times the row's largest coefficient.
const LARGEST_BIG_M: f64 = 1e6;

type Split = [Vec<BoundChange>; 2];

struct Parts {
    parameters: DisjunctionParameters,
    semi_continuous: Vec<(Var, f64, f64)>,
    sets: Vec<Sos>,
    indicators: Vec<(Indicator, Var)>,
}

/// A brancher and a propagator; clones share the constraints.
#[derive(Clone)]
pub(crate) struct Disjunctions(Arc<Parts>);

fn zero(var: Var) -> [BoundChange; 2] {
    BoundChange::fix(var, 0.0)
}

fn switch_off(indicator: &Indicator) -> [BoundChange; 2] {
    BoundChange::fix(indicator.switch, if indicator.active_when { 0.0 } else { 1.0 })
}

impl Disjunctions {
    /// Takes the disjunctions of `model`, and appends the indicators' rows and slacks to its linear part.
    pub fn extract(model: &Model, linear: &mut Model, tuning: &Tuning) -> Self {
        let semi = model.vars().zip(model.variables()).filter(|(_, variable)| variable.semi_continuous);
        Self(Arc::new(Parts {
            parameters: DisjunctionParameters::new(tuning),
            semi_continuous: semi.map(|(var, variable)| (var, variable.lower, variable.upper)).collect(),
            sets: model.sos().to_vec(),
            indicators: model
                .indicators()
                .iter()
                .map(|indicator| (indicator.clone(), add_slack(indicator, linear)))
                .collect(),
        }))
    }

    /// The variables that presolve must leave alone.
    pub fn locked(&self) -> Vec<Var> {
        let of_sets = self.0.sets.iter().flat_map(|set| set.members.iter().map(|member| member.0));
        let of_indicators = self.0.indicators.iter().flat_map(|(indicator, slack)| [indicator.switch, *slack]);
        self.0.semi_continuous.iter().map(|semi| semi.0).chain(of_sets).chain(of_indicators).collect()
    }

    /// Appends the slacks' values to a point in the user's variables.
    pub fn complete(&self, point: &mut Vec<f64>) {
        for (indicator, slack) in &self.0.indicators {
            if point.len() == slack.index() {
                let (row, activity) = (&indicator.constraint, indicator.constraint.activity(point));
                point.push(activity - activity.max(row.lower).min(row.upper));
            }
        }
    }

    /// The disjunctions that the LP's point violates, or the half-line from it along the ray, each with its violation.
    fn violated(&self, point: &[f64], ray: Option<&[f64]>) -> Vec<(f64, Split)> {
        let rate = |var: Var| ray.map_or(0.0, |ray| ray[var]);
        let size = |var: Var| if rate(var) == 0.0 { point[var].abs() } else { 1.0 + point[var].abs() };
        let mut choices = Vec::new();
        for &(var, lower, upper) in &self.0.semi_continuous {
            let outside = (lower - point[var]).max(point[var] - upper).min(size(var));
            if outside > FEASIBILITY {
                let on = vec![BoundChange::AtLeast(var, lower), BoundChange::AtMost(var, upper)];
                choices.push((outside, [on, zero(var).into()]));
            }
        }
        choices.extend(self.0.sets.iter().filter_map(|set| split_set(set, size)));
        for (indicator, slack) in &self.0.indicators {
            let on = if indicator.active_when { point[indicator.switch] } else { 1.0 - point[indicator.switch] };
            if on > 0.5 && (rate(*slack) != 0.0 || indicator.constraint.excess(point).is_some()) {
                let switch_on = BoundChange::fix(indicator.switch, f64::from(u8::from(indicator.active_when)));
                choices.push((size(*slack), [[switch_on, zero(*slack)].concat(), switch_off(indicator).into()]));
            }
        }
        choices
    }
}

fn add_slack(indicator: &Indicator, linear: &mut Model) -> Var {
    let row = &indicator.constraint;
    let (mut least, mut most, mut largest) = (0.0, 0.0, 0.0_f64);
    for &(var, coefficient) in &row.terms {
        let ends = [linear.variables()[var].lower, linear.variables()[var].upper].map(|bound| coefficient * bound);
        least += ends[0].min(ends[1]);
        most += ends[0].max(ends[1]);
        largest = largest.max(coefficient.abs());
    }
    let below = if row.lower.is_finite() { (least - row.lower).min(0.0) } else { 0.0 };
    let above = if row.upper.is_finite() { (most - row.upper).max(0.0) } else { 0.0 };
    if row.lower > row.upper {
        linear.add(indicator.switch.equals(if indicator.active_when { 0.0 } else { 1.0 }));
        return linear.continuous("", ..);
    }
    let slack = linear.continuous("", below..=above);
    linear.add(Constraint::new(row.terms.iter().copied().chain([(slack, -1.0)]), row.lower, row.upper));
    let off = if indicator.active_when { 1.0 - indicator.switch } else { indicator.switch.into() };
    for (sign, reach) in [(1.0, above), (-1.0, -below)] {
        if reach > 0.0 && reach <= LARGEST_BIG_M * largest {
            linear.add((sign * slack).leq(reach * off.clone()));
        }
    }
    slack
}

/// Beale and Tomlin's split at the centre of mass: each child zeroes one end of the set. `None` if the set is met.
fn split_set(set: &Sos, size: impl Fn(Var) -> f64) -> Option<(f64, Split)> {
    let sizes: Vec<f64> = set.members.iter().map(|member| size(member.0)).collect();
    let first = sizes.iter().position(|&size| size > FEASIBILITY)?;
    let last = sizes.iter().rposition(|&size| size > FEASIBILITY)?;
    let overlap = usize::from(set.kind == SosKind::Two);
    if last - first <= overlap {
        return None;
    }
    let total: f64 = sizes.iter().sum();
    let centre = sizes.iter().enumerate().map(|(at, size)| at as f64 * size).sum::<f64>() / total;
    // The first child keeps the members up to `pivot`; the second those after it, and in an SOS2 the pivot too.
    let pivot = (centre as usize).clamp(first + overlap, last - 1);
    let (left, right) = (..pivot + 1 - overlap, pivot + 1..);
    let (left_mass, right_mass): (f64, f64) = (sizes[left].iter().sum(), sizes[right.clone()].iter().sum());
    let zeroed = |members: &[(Var, f64)]| members.iter().flat_map(|member| zero(member.0)).collect();
    let (keep_left, keep_right) = (zeroed(&set.members[right]), zeroed(&set.members[left]));
    Some((
        left_mass.min(right_mass),
        if left_mass >= right_mass { [keep_left, keep_right] } else { [keep_right, keep_left] },
    ))
}

impl Brancher for Disjunctions {
    fn name(&self) -> &str {
        "disjunctions"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let view = probe.view();
        let Some(lp) = view.lp() else { return };
        let tightens = |change: &BoundChange| match *change {
            BoundChange::AtLeast(var, bound) => bound > view.lower()[var],
            BoundChange::AtMost(var, bound) => bound < view.upper()[var],
        };
        let mut choices = self.violated(lp.point(), lp.ray());
        choices.retain(|choice| choice.1.iter().all(|child| child.iter().any(tightens)));
        choices.order_by(|a, b| b.0.total_cmp(&a.0));
        let (parent, mut best) = (lp.objective(), (0, f64::NEG_INFINITY));
        let DisjunctionParameters { max_candidates, max_iterations } = self.0.parameters;
        let candidates = if parent.is_finite() && choices.len() > 1 { max_candidates } else { 0 };
        for (at, (_, split)) in choices.iter().enumerate().take(candidates) {
            let mut score = 1.0;
            for (child, other) in [(&split[0], &split[1]), (&split[1], &split[0])] {
                let outcome = if probe.descend(child) { probe.solve_lp(max_iterations) } else { ProbeOutcome::Closed };
                probe.reset();
                score *= match outcome {
                    ProbeOutcome::Closed => return other.iter().for_each(|&change| branches.tighten(change)),
                    ProbeOutcome::Solved(value) | ProbeOutcome::Unfinished(value) => {
                        (value - parent).abs().max(FEASIBILITY)
                    }
                    _ => FEASIBILITY,
                };
            }
            if score > best.1 {
                best = (at, score);
            }
        }
        if best.0 < choices.len() {
            choices.swap_remove(best.0).1.into_iter().for_each(|child| branches.child(child));
        }
    }
}

impl Propagator for Disjunctions {
    fn name(&self) -> &str {
        "disjunctions"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let (lower, upper) = (view.lower(), view.upper());
        let nonzero = |var: Var| lower[var] > FEASIBILITY || upper[var] < -FEASIBILITY;
        let mut set = |changes: [BoundChange; 2]| changes.into_iter().for_each(|change| deductions.tighten(change));
        for &(var, least, most) in &self.0.semi_continuous {
            if nonzero(var) || (least <= lower[var] + FEASIBILITY && upper[var] <= most + FEASIBILITY) {
                set([BoundChange::AtLeast(var, least), BoundChange::AtMost(var, most)]);
            } else if upper[var] < least - FEASIBILITY || lower[var] > most + FEASIBILITY || least > most {
                set(zero(var));
            }
        }
        for sos in &self.0.sets {
            let reach = usize::from(sos.kind == SosKind::Two);
            let forced = |member: &(Var, f64)| nonzero(member.0);
            if let Some((first, last)) = sos.members.iter().position(forced).zip(sos.members.iter().rposition(forced)) {
                let outside = sos.members.iter().enumerate().filter(|(at, _)| at + reach < last || *at > first + reach);
                outside.for_each(|(_, member)| set(zero(member.0)));
            }
        }
        for (indicator, slack) in &self.0.indicators {
            if if indicator.active_when { lower[indicator.switch] > 0.5 } else { upper[indicator.switch] < 0.5 } {
                set(zero(*slack));
            } else if nonzero(*slack) {
                set(switch_off(indicator));
            }
        }
    }
}
