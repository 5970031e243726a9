//! The roundings of the LP's point, from Berthold, "RENS: the optimal rounding".

use super::{MOST_FREE, Region, Searcher, open_integers};
use crate::plugin::{Heuristic, Probe, Solutions};

/// It runs once at the root, and then with this share of the work.
const WORK_SHARE: f64 = 0.02;

pub(in crate::solver) struct Rens(Searcher);

impl Default for Rens {
    fn default() -> Self {
        Self(Searcher::new(WORK_SHARE))
    }
}

impl Heuristic for Rens {
    fn name(&self) -> &str {
        "rens"
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        let first = view.depth() == 0 && !view.is_cutting() && self.0.allowance.calls == 0;
        let Some(lp) = view.lp().filter(|_| self.0.is_due(&view) || first) else { return };
        let open = open_integers(&view);
        if lp.fractional().count() as f64 > MOST_FREE * open.len() as f64 {
            let since = view.work();
            view.spend(10 * view.lower().len() as u64);
            return self.0.allowance.book(&view, since, false);
        }
        let mut region = Region::around(&view, lp.point(), open);
        for (var, value) in lp.fractional() {
            (region.lower[var], region.upper[var]) = (value.floor(), value.ceil());
        }
        self.0.search(&view, &region, solutions);
    }
}
