//! Variable bounds that the rows imply and the LP point breaks: if `y = 0` forces `x <= a` and `y = 1` forces `x <= b`,
//! then `x <= a + (b - a) y`.

use super::cut;
use super::relaxation::Relaxation;
use super::variable_bounds::VariableBounds;
use crate::Constraint;
use crate::plugin::{Cuts, Separator, View};

/// `implied-bound`: bounds on a variable that depend on one binary.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImpliedBound;

impl Separator for ImpliedBound {
    fn name(&self) -> &str {
        "implied-bound"
    }

    fn separate(&mut self, view: &View, sink: &mut Cuts) {
        if let Some(relaxation) = Relaxation::when_due(view) {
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
