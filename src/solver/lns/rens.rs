//! RENS: LNS over the roundings of the LP's point. Of the integers that are integral there, some of small reduced cost
//! are freed too. From Berthold, "RENS: the optimal rounding".

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Fixings, Neighbourhood};
use crate::Var;
use crate::parameters::{Tuning, parameters};
use crate::plugin::View;
use crate::tolerance::{EPSILON, INTEGRALITY};

parameters! {
    struct RensParameters in "rens" {
        /// RENS adds this share of all other work to the allowance of LNS.
        share: f64 = 0.02, 0.0..=1.0;
    }
}

pub(super) struct Rens {
    parameters: RensParameters,
}

impl Rens {
    pub fn new(tuning: &Tuning) -> Self {
        Self { parameters: RensParameters::new(tuning) }
    }
}

impl Neighbourhood for Rens {
    fn name(&self) -> &'static str {
        "rens"
    }

    fn share(&self) -> f64 {
        self.parameters.share
    }

    fn is_ready(&mut self, view: &View) -> bool {
        view.lp().is_some()
    }

    fn starts_at_root(&self) -> bool {
        true
    }

    fn fixings(&self, view: &View, open: &[Var], rng: &mut Xoshiro256PlusPlus) -> Fixings {
        let lp = view.lp().expect("RENS is ready");
        let rank = |var: Var| match (lp.point()[var] - lp.point()[var].round()).abs() {
            distance if distance > INTEGRALITY => -distance * (0.5 + rng.random::<f64>()),
            _ => (lp.reduced_cost(var).abs() + EPSILON) * rng.random::<f64>(),
        };
        Fixings::ranked(open, lp.point(), lp.fractional().count(), rank)
    }
}
