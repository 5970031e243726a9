//! Implied bound cuts, from a pair of implications that the LP point breaks: if `y = 0` implies `x <= a` and `y = 1`
//! implies `x <= b`, then `x <= a + (b - a) y`.

use super::cut;
use super::relaxation::Relaxation;
use super::variable_bounds::VariableBounds;
use crate::Constraint;
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{Cuts, Separator, Space, View};

parameters! {
    struct ImpliedBoundParameters in "implied_bound" {
        /// In the tree this separator runs at one node in this many; with 0 it runs at the root only.
        frequency: u64 = 100, 0..=MAX_COUNT;
    }
}

/// `implied-bound`: bounds on a variable that depend on one binary.
#[derive(Clone, Debug, Default)]
pub struct ImpliedBound {
    parameters: ImpliedBoundParameters,
}

impl ImpliedBound {
    pub(super) fn new(tuning: &Tuning) -> Self {
        Self { parameters: ImpliedBoundParameters::new(tuning) }
    }
}

impl Separator for ImpliedBound {
    fn name(&self) -> &str {
        "implied-bound"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn separate(&mut self, view: &View, sink: &mut Cuts) {
        if let Some(relaxation) = Relaxation::when_due(view, self.parameters.frequency) {
            cuts(&relaxation).into_iter().for_each(|cut| sink.add(cut));
        }
    }
}

fn cuts(relaxation: &Relaxation) -> Vec<Constraint> {
    let bounds = VariableBounds::new(relaxation);
    let mut cuts = Vec::new();
    for (sign, table) in [(1.0, &bounds.upper), (-1.0, &bounds.lower)] {
        for (var, bound) in table.iter().enumerate() {
            if let Some(bound) = bound.filter(|bound| bound.distance < 0.0) {
                let terms = vec![(var, sign), (bound.binary, -sign * bound.slope)];
                cuts.extend(cut::finish(relaxation, terms, sign * bound.constant).map(|cut| cut.0));
            }
        }
    }
    cuts
}
