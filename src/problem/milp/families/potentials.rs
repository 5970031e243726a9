//! Values that meet difference constraints, or a cycle that shows that there are none, by Bellman and Ford's method.
//! It works in whole numbers, so that long paths gather no rounding error.

use serde_json::{Map, Value};

use super::{Difference, Families, is_on};
use crate::tolerance::{FEASIBILITY, ROUNDING};

/// The whole numbers count this many to a unit. With the limits on numbers and names, no path overflows.
const SCALE: f64 = 1e15;

/// How far each difference may be exceeded.
fn tolerance(at_most: f64) -> f64 {
    FEASIBILITY + 2.0 * ROUNDING * at_most.abs()
}

impl Families {
    /// A cycle of differences that are on and cannot all hold within the tolerance, by their positions.
    pub(super) fn negative_cycle(&self, point: &[f64]) -> Option<Vec<usize>> {
        self.least_values(point, tolerance).err()
    }

    /// The least values from 0 up that meet the differences that are on, by name, if there are differences.
    pub fn difference_values(&self, point: &[f64]) -> Option<Map<String, Value>> {
        let values = self.least_values(point, |_| 0.0).or_else(|_| self.least_values(point, tolerance)).ok()?;
        let named = self.nodes.iter().zip(values).map(|(name, value)| (name.clone(), in_units(value).into()));
        (!self.nodes.is_empty()).then(|| named.collect())
    }

    /// Raises `from` to `to - at_most` until nothing moves. A cycle among the last reasons for a rise is negative, and
    /// one arises within as many passes as there are names.
    fn least_values(&self, point: &[f64], slack: fn(f64) -> f64) -> Result<Vec<i128>, Vec<usize>> {
        let weight = |arc: &Difference| in_whole_numbers(arc.at_most) + in_whole_numbers(slack(arc.at_most));
        let on = self.differences.iter().enumerate().filter(|arc| is_on(arc.1.switch, point));
        let mut arcs: Vec<_> = on.map(|(index, arc)| (index, arc, weight(arc))).collect();
        let (mut values, mut reasons) = (vec![0; self.nodes.len()], vec![None; self.nodes.len()]);
        loop {
            let mut has_risen = false;
            for &(index, arc, weight) in &arcs {
                if values[arc.to] - weight > values[arc.from] {
                    (values[arc.from], reasons[arc.from], has_risen) = (values[arc.to] - weight, Some(index), true);
                }
            }
            if !has_risen {
                return Ok(values);
            } else if let Some(cycle) = self.cycle_among(&reasons) {
                return Err(cycle);
            }
            // A chain that is listed in either order then takes two passes.
            arcs.reverse();
        }
    }

    /// `reasons` has at most one difference from each name.
    fn cycle_among(&self, reasons: &[Option<usize>]) -> Option<Vec<usize>> {
        let mut is_visited = vec![false; reasons.len()];
        (0..reasons.len()).find_map(|start| {
            let (mut path, mut node) = (Vec::new(), start);
            while !std::mem::replace(&mut is_visited[node], true) {
                path.push(reasons[node]?);
                node = self.differences[reasons[node]?].to;
            }
            let first = path.iter().position(|&arc| self.differences[arc].from == node)?;
            Some(path.split_off(first))
        })
    }
}

fn in_whole_numbers(value: f64) -> i128 {
    value.trunc() as i128 * SCALE as i128 + (value.fract() * SCALE).round() as i128
}

fn in_units(value: i128) -> f64 {
    (value / SCALE as i128) as f64 + (value % SCALE as i128) as f64 / SCALE
}
