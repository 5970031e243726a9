//! LNS over the integers of small reduced cost, with the others at their values in the LP: the fixings that the reduced
//! costs would prove if a much better solution were known. It need not hold the incumbent, and so can leave its region.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Fixings, Neighbourhood};
use crate::Var;
use crate::parameters::{Tuning, parameters};
use crate::plugin::View;
use crate::tolerance::{EPSILON, INTEGRALITY};

parameters! {
    struct ReducedCostParameters in "reduced_cost_lns" {
        /// The neighbourhood of small reduced costs adds this share of all other work to the allowance of LNS.
        share: f64 = 0.01, 0.0..=1.0;
        /// At first the neighbourhood of small reduced costs frees one integer in this many.
        free_one_in: usize = 4, 1..=1000;
    }
}

pub(super) struct ReducedCost {
    parameters: ReducedCostParameters,
}

impl ReducedCost {
    pub fn new(tuning: &Tuning) -> Self {
        Self { parameters: ReducedCostParameters::new(tuning) }
    }
}

impl Neighbourhood for ReducedCost {
    fn name(&self) -> &'static str {
        "reduced-cost-lns"
    }

    fn share(&self) -> f64 {
        self.parameters.share
    }

    fn is_ready(&mut self, view: &View) -> bool {
        view.lp().is_some()
    }

    fn fixings(&self, view: &View, open: &[Var], rng: &mut Xoshiro256PlusPlus) -> Fixings {
        let lp = view.lp().expect("the reduced costs are ready");
        let rank = |var: Var| match lp.reduced_cost(var).abs() {
            _ if lp.point()[var] > view.global_lower()[var] + INTEGRALITY => -rng.random::<f64>(),
            cost => (cost + EPSILON) * (1.0 + rng.random::<f64>()),
        };
        Fixings::ranked(open, lp.point(), open.len().div_ceil(self.parameters.free_one_in), rank)
    }
}
