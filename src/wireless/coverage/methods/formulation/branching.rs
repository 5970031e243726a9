//! SOS1 branching on a transmitter's set of z (Beale and Tomlin, "Special facilities in a general mathematical
//! programming system for non-convex problems using ordered sets of variables"). Once all levels are integral, the
//! covers decide every x.

use super::Formulation;
use crate::plugin::{BoundChange, Brancher, Branches, Probe};

/// Each part of a split holds at least this much of the LP's value.
const MIN_SHARE: f64 = 1e-3;

pub struct LevelBranching<'a>(pub &'a Formulation<'a>);

impl Brancher for LevelBranching<'_> {
    fn name(&self) -> &str {
        "levels"
    }

    /// Splits a set into a head and a tail. It chooses the split whose fractionality, times the revenue that its
    /// transmitter serves in the LP, is greatest.
    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let (view, formulation) = (probe.view(), self.0);
        let Some(point) = view.lp().map(|lp| lp.point()) else { return };
        let mut revenue = vec![MIN_SHARE; formulation.choices.len()];
        for (x, link) in formulation.each_link() {
            revenue[link.server] += formulation.network.revenue[link.receiver] * point[x];
        }
        let mut best = (0.0, None);
        for (transmitter, revenue) in revenue.into_iter().enumerate() {
            let mut head = 0.0;
            for (position, z) in formulation.level_set(transmitter).into_iter().enumerate() {
                head += point[z];
                let fractionality = f64::min(head, 1.0 - head);
                if fractionality > MIN_SHARE && fractionality * revenue > best.0 {
                    best = (fractionality * revenue, Some((transmitter, position + 1)));
                }
            }
        }
        if let Some((transmitter, length)) = best.1 {
            let set = formulation.level_set(transmitter);
            for part in [&set[..length], &set[length..]] {
                branches.child(part.iter().map(|&z| BoundChange::AtMost(z, 0.0)));
            }
        }
    }
}
