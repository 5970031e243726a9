//! Finds difference constraints among a model's rows: a (u - v) + m x <= c, for a binary x, is one for each value of x.
//! Node 0 stands for the number 0, which makes a bound a difference too.

use std::collections::BTreeMap;

use super::{NegativeCycle, Switch};
use crate::tolerance::FEASIBILITY;
use crate::{Model, Var};

const ZERO: usize = 0;
const MOST_TERMS: usize = 3;

pub fn read_rows(model: &Model, cycles: &mut NegativeCycle) {
    let mut nodes: BTreeMap<Var, usize> = BTreeMap::new();
    for row in model.rows().iter().filter(|row| row.terms.len() <= MOST_TERMS) {
        let (switches, values): (Vec<_>, Vec<_>) =
            row.terms.iter().partition(|term| model.variables()[term.0].is_binary());
        let mut node = |var: Var| {
            let next = nodes.len() + 1;
            *nodes.entry(var).or_insert(next)
        };
        let (plus, minus, scale) = match values[..] {
            [&(only, scale)] if switches.len() <= 1 => (node(only), ZERO, scale),
            [&(plus, scale), &(minus, opposite)] if scale == -opposite => (node(plus), node(minus), scale),
            _ => continue,
        };
        for (sign, side) in [(1.0, row.upper), (-1.0, row.lower)] {
            let (from, to) = if sign * scale > 0.0 { (minus, plus) } else { (plus, minus) };
            let weight = |shift: f64| (sign * (side - shift) + FEASIBILITY) / scale.abs();
            let shift = switches.first().map_or(0.0, |switch: &&(Var, f64)| switch.1);
            let (when_off, when_on) = (weight(0.0), weight(shift));
            if when_off.is_finite() && when_on.is_finite() {
                cycles.push(from, to, when_off.max(when_on), None);
                if let Some(switch) = switches.first() {
                    let switch = Switch { var: switch.0, active_when: when_on < when_off };
                    cycles.push(from, to, when_off.min(when_on), Some(switch));
                }
            }
        }
    }
    for (var, node) in nodes {
        let variable = &model.variables()[var];
        let bounds = [(ZERO, node, variable.upper), (node, ZERO, -variable.lower)];
        bounds
            .into_iter()
            .filter(|arc| arc.2.is_finite())
            .for_each(|(from, to, weight)| cycles.push(from, to, weight, None));
    }
}
