//! Where the incumbent and the LP's point differ, from Danna, Rothberg and Le Pape, "Exploring relaxation induced
//! neighborhoods to improve MIP solutions". Of the variables on which they agree, those of small reduced cost are
//! freed too.

use rand::RngExt;

use super::{Region, Searcher, open_integers, rng};
use crate::plugin::{Heuristic, Probe, Solutions};
use crate::tolerance::{EPSILON, INTEGRALITY};

const WORK_SHARE: f64 = 0.06;
/// At first this many integers are free for each on which the points differ.
const FREE_PER_DIFFERENCE: usize = 2;

pub(in crate::solver) struct Rins(Searcher);

impl Default for Rins {
    fn default() -> Self {
        Self(Searcher::new(WORK_SHARE))
    }
}

impl Heuristic for Rins {
    fn name(&self) -> &str {
        "rins"
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        let (true, Some(lp), Some(guide)) = (self.0.is_due(&view), view.lp(), view.incumbent()) else { return };
        let mut rng = rng(&view);
        // Those with the least rank stay free.
        let rank = |var: crate::Var| match (lp.point()[var] - guide[var]).abs() {
            distance if distance > INTEGRALITY => (-distance * (0.5 + rng.random::<f64>()), var),
            _ => ((lp.reduced_cost(var).abs() + EPSILON) * rng.random::<f64>(), var),
        };
        let mut ranked: Vec<_> = open_integers(&view).into_iter().map(rank).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let differing = ranked.partition_point(|entry| entry.0 < 0.0);
        let free = self.0.size(FREE_PER_DIFFERENCE * differing, ranked.len());
        self.0.search(&view, &Region::around(&view, guide, ranked.iter().skip(free).map(|entry| entry.1)), solutions);
    }
}
