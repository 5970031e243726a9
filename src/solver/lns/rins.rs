//! RINS: LNS over the integers on which the incumbent and the LP's point differ. Of those on which they agree, some
//! of small reduced cost are freed too. From Danna, Rothberg and Le Pape, "Exploring relaxation induced neighborhoods
//! to improve MIP solutions".

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Fixings, Neighbourhood};
use crate::Var;
use crate::parameters::{Tuning, parameters};
use crate::plugin::View;
use crate::tolerance::{EPSILON, INTEGRALITY};

parameters! {
    struct RinsParameters in "rins" {
        /// RINS adds this share of all other work to the allowance of LNS.
        share: f64 = 0.06, 0.0..=1.0;
        /// At first RINS frees this many integers for each on which the incumbent and the LP's point differ.
        free_per_difference: usize = 2, 1..=1000;
    }
}

pub(super) struct Rins {
    parameters: RinsParameters,
}

impl Rins {
    pub fn new(tuning: &Tuning) -> Self {
        Self { parameters: RinsParameters::new(tuning) }
    }
}

impl Neighbourhood for Rins {
    fn name(&self) -> &'static str {
        "rins"
    }

    fn share(&self) -> f64 {
        self.parameters.share
    }

    fn is_ready(&mut self, view: &View) -> bool {
        view.lp().is_some() && view.incumbent().is_some()
    }

    fn fixings(&self, view: &View, open: &[Var], rng: &mut Xoshiro256PlusPlus) -> Fixings {
        let (lp, guide) = view.lp().zip(view.incumbent()).expect("RINS is ready");
        let distance = |var: Var| (lp.point()[var] - guide[var]).abs();
        let rank = |var: Var| match distance(var) {
            distance if distance > INTEGRALITY => -distance * (0.5 + rng.random::<f64>()),
            _ => (lp.reduced_cost(var).abs() + EPSILON) * rng.random::<f64>(),
        };
        let differing = open.iter().filter(|&&var| distance(var) > INTEGRALITY).count();
        Fixings::ranked(open, guide, self.parameters.free_per_difference * differing, rank)
    }
}
