//! Semi-continuous variables, special ordered sets and indicators. Each is a choice between sets of bounds, so it is
//! enforced by branching and needs no big-M.
//!
//! An indicator's row `l <= aᵀx <= u` enters the LP as `l <= aᵀx - s <= u` with a new variable `s`, and the choice is
//! "the switch is off, or `s = 0`".

use super::BoundChange;
use crate::model::{Constraint, Indicator, Model, Sos, SosKind, Var};
use crate::tolerance::FEASIBILITY;

/// A slack is tied to its switch by a row too, if its bound is at most this many times the row's largest coefficient.
const LARGEST_BIG_M: f64 = 1e6;
/// A slack up to this leaves its row within the tolerance, even with the LP's own error.
const NEGLIGIBLE_SLACK: f64 = 0.1 * FEASIBILITY;

/// The two children that settle a disjunction, the more promising first.
pub(crate) type Split = [Vec<BoundChange>; 2];

/// While `switch` has the value `on`, `slack` is 0.
#[derive(Clone, Copy)]
pub(crate) struct Switched {
    pub switch: Var,
    pub on: f64,
    pub slack: Var,
}

impl Switched {
    pub fn switch_off(&self) -> [BoundChange; 2] {
        BoundChange::fix(self.switch, 1.0 - self.on)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Disjunctions {
    /// Each with the range that it has if it is not 0.
    pub semi_continuous: Vec<(Var, f64, f64)>,
    pub sets: Vec<Sos>,
    pub indicators: Vec<Switched>,
}

fn zero(var: Var) -> [BoundChange; 2] {
    BoundChange::fix(var, 0.0)
}

impl Disjunctions {
    /// Takes the disjunctions of `model`, and appends the indicators' rows and slacks to its linear part.
    pub fn extract(model: &Model, linear: &mut Model) -> Self {
        let semi = model.vars().zip(model.variables()).filter(|(_, variable)| variable.semi_continuous);
        let switched = |indicator: &Indicator| Switched {
            switch: indicator.switch,
            on: f64::from(indicator.active_when),
            slack: add_slack(indicator, linear),
        };
        Self {
            semi_continuous: semi.map(|(var, variable)| (var, variable.lower, variable.upper)).collect(),
            sets: model.sos().to_vec(),
            indicators: model.indicators().iter().map(switched).collect(),
        }
    }

    /// The inverse, for a copy of the linear model that is to be solved by itself.
    pub fn attach_to(&self, linear: &mut Model) {
        for &(var, least, most) in &self.semi_continuous {
            let own = linear.variable_mut(var);
            own.semi_continuous = (own.lower..=own.upper).contains(&0.0);
            (own.lower, own.upper) = (own.lower.max(least), own.upper.min(most));
        }
        self.sets.iter().for_each(|set| linear.add_sos("", set.kind, set.members.iter().copied()));
        for own in &self.indicators {
            linear.add_indicator("", own.switch, own.on == 1.0, own.slack.equals(0.0));
        }
    }

    /// The same with each variable in another place.
    pub fn moved(&self, place: impl Fn(Var) -> Var) -> Self {
        let mut moved = self.clone();
        let of_sets = moved.sets.iter_mut().flat_map(|set| &mut set.members).map(|member| &mut member.0);
        let of_indicators = moved.indicators.iter_mut().flat_map(|own| [&mut own.switch, &mut own.slack]);
        let of_semi = moved.semi_continuous.iter_mut().map(|semi| &mut semi.0);
        of_semi.chain(of_sets).chain(of_indicators).for_each(|var| *var = place(*var));
        moved
    }

    pub fn is_empty(&self) -> bool {
        self.semi_continuous.is_empty() && self.sets.is_empty() && self.indicators.is_empty()
    }

    /// The variables that presolve must leave alone.
    pub fn variables(&self) -> Vec<Var> {
        let of_sets = self.sets.iter().flat_map(|set| set.members.iter().map(|member| member.0));
        let of_indicators = self.indicators.iter().flat_map(|own| [own.switch, own.slack]);
        self.semi_continuous.iter().map(|semi| semi.0).chain(of_sets).chain(of_indicators).collect()
    }

    /// Appends the slacks' values to a point in the variables of the `model` that they were extracted from.
    pub fn complete(&self, model: &Model, point: &mut Vec<f64>) {
        for (indicator, switched) in model.indicators().iter().zip(&self.indicators) {
            if point.len() == switched.slack.index() && point.len() >= model.variables().len() {
                let (row, activity) = (&indicator.constraint, indicator.constraint.activity(point));
                point.push(activity - activity.max(row.lower).min(row.upper));
            }
        }
    }

    /// The disjunctions that the LP's point violates, or the half-line from it along the ray, each with its violation.
    pub fn violated(&self, point: &[f64], ray: Option<&[f64]>) -> Vec<(f64, Split)> {
        let rate = |var: Var| ray.map_or(0.0, |ray| ray[var]);
        let size = |var: Var| if rate(var) == 0.0 { point[var].abs() } else { 1.0 + point[var].abs() };
        let mut choices = Vec::new();
        for &(var, lower, upper) in &self.semi_continuous {
            let outside = (lower - point[var]).max(point[var] - upper).min(size(var));
            if outside > FEASIBILITY {
                let on = vec![BoundChange::AtLeast(var, lower), BoundChange::AtMost(var, upper)];
                choices.push((outside, [on, zero(var).into()]));
            }
        }
        choices.extend(self.sets.iter().filter_map(|set| split_set(set, size)));
        for own in &self.indicators {
            if (point[own.switch] - own.on).abs() < 0.5 && size(own.slack) > NEGLIGIBLE_SLACK {
                let on = [BoundChange::fix(own.switch, own.on), zero(own.slack)].concat();
                choices.push((size(own.slack), [on, own.switch_off().into()]));
            }
        }
        choices
    }
}

/// A variable that the indicator sets to 0 is its own slack.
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
    let slack = match row.terms[..] {
        [(var, 1.0)] if (row.lower, row.upper) == (0.0, 0.0) && var != indicator.switch => var,
        _ => {
            let slack = linear.continuous("", below..=above);
            linear.add(Constraint::new(row.terms.iter().copied().chain([(slack, -1.0)]), row.lower, row.upper));
            slack
        }
    };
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
