//! RINS: LNS over the integers on which the incumbent and the LP's point differ. Of those on which they agree, some
//! of small reduced cost are freed too. From Danna, Rothberg and Le Pape, "Exploring relaxation induced neighborhoods
//! to improve MIP solutions".

use rand::RngExt;

use super::{Neighbourhood, SubMips, open_integers, rng};
use crate::parameters::{Tuning, parameters};
use crate::plugin::{Heuristic, Probe, Solutions, Space};
use crate::sort::SharedSort;
use crate::tolerance::{EPSILON, INTEGRALITY};

parameters! {
    struct RinsParameters in "rins" {
        /// RINS may take this share of all other work.
        share: f64 = 0.06, 0.0..=1.0;
        /// At first RINS frees this many integers for each on which the incumbent and the LP's point differ.
        free_per_difference: usize = 2, 1..=1000;
    }
}

pub(crate) struct Rins {
    parameters: RinsParameters,
    sub_mips: SubMips,
}

impl Rins {
    pub fn new(tuning: &Tuning) -> Self {
        let parameters = RinsParameters::new(tuning);
        Self { parameters, sub_mips: SubMips::new(parameters.share, tuning) }
    }
}

impl Heuristic for Rins {
    fn name(&self) -> &str {
        "rins"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let (view, lazy) = probe.view_and_lazy();
        let (true, Some(lp), Some(guide)) = (self.sub_mips.is_due(&view), view.lp(), view.incumbent()) else { return };
        let mut rng = rng(&view);
        // Those with the least rank stay free.
        let rank = |var: crate::Var| match (lp.point()[var] - guide[var]).abs() {
            distance if distance > INTEGRALITY => (-distance * (0.5 + rng.random::<f64>()), var),
            _ => ((lp.reduced_cost(var).abs() + EPSILON) * rng.random::<f64>(), var),
        };
        let mut ranked: Vec<_> = open_integers(&view).into_iter().map(rank).collect();
        ranked.order_by(|a, b| a.0.total_cmp(&b.0));
        let differing = ranked.partition_point(|entry| entry.0 < 0.0);
        let free = self.sub_mips.size(self.parameters.free_per_difference * differing, ranked.len());
        self.sub_mips.solve(
            &view,
            &Neighbourhood::around(&view, guide, ranked.iter().skip(free).map(|entry| entry.1)),
            lazy,
            solutions,
        );
    }
}
