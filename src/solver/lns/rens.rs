//! RENS: LNS over the roundings of the LP's point. From Berthold, "RENS: the optimal rounding".

use super::{Neighbourhood, SubMips, open_integers};
use crate::parameters::{Tuning, parameters};
use crate::plugin::{Heuristic, Probe, Solutions, Space};

parameters! {
    struct RensParameters in "rens" {
        /// RENS runs once at the root, and may then take this share of all other work.
        share: f64 = 0.02, 0.0..=1.0;
    }
}

pub(crate) struct Rens {
    sub_mips: SubMips,
}

impl Rens {
    pub fn new(tuning: &Tuning) -> Self {
        let parameters = RensParameters::new(tuning);
        Self { sub_mips: SubMips::new(parameters.share, tuning) }
    }
}

impl Heuristic for Rens {
    fn name(&self) -> &str {
        "rens"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let (view, lazy) = probe.view_and_lazy();
        let first = view.depth() == 0 && !view.is_cutting() && self.sub_mips.allowance.calls == 0;
        let Some(lp) = view.lp().filter(|_| self.sub_mips.is_due(&view) || first) else { return };
        let open = open_integers(&view);
        if open.is_empty()
            || lp.fractional().count() as f64 > self.sub_mips.parameters.max_free_share * open.len() as f64
        {
            let since = view.work();
            view.spend(10 * view.lower().len() as u64);
            return self.sub_mips.allowance.record_call(&view, since, false);
        }
        let mut neighbourhood = Neighbourhood::around(&view, lp.point(), open);
        for (var, value) in lp.fractional() {
            (neighbourhood.lower[var], neighbourhood.upper[var]) = (value.floor(), value.ceil());
        }
        self.sub_mips.solve(&view, &neighbourhood, lazy, solutions);
    }
}
