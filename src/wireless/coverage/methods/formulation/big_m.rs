//! The SIR rows, (5) and (8) in the paper. Each is divided by the least M that makes it redundant when its x is 0.
//!
//! Their entries span as many orders as the gains do, and a simplex cannot be trusted to bound such a model. So the
//! rows that are solved here are relaxed to a safe range first. The SIR check cuts off the candidates that this lets
//! in.

use super::{Allowance, Formulation, label};
use crate::{Constraint, Status, Var};

/// The range of the entries of a relaxed row, in which x has the entry 1. The right-hand side is also relaxed by the
/// smallest entry.
const SMALLEST_ENTRY: f64 = 1e-5;
const LARGEST_ENTRY: f64 = 1e3;

impl Formulation<'_> {
    /// Adds every link's row, as an indicator constraint or with its M, and as it stands or `relaxed`.
    pub fn add_sir_rows(&mut self, indicators: bool, relaxed: bool, allowance: &mut Allowance) -> Result<(), Status> {
        let network = self.network;
        for (x, link) in self.model.vars().zip(self.links.clone()) {
            let (name, threshold) = (label(network, link), network.grades[link.grade].threshold);
            let (mut terms, mut big_m) = (Vec::new(), threshold);
            for (transmitter, &gain) in network.gains(link.receiver).iter().enumerate() {
                let (ladder, useful) =
                    (&network.ladders[transmitter], network.is_useful(link.receiver, link.server, transmitter));
                let rate = if useful { -gain } else { threshold * gain };
                big_m += rate.max(0.0) * ladder.max();
                terms.extend(self.shares[transmitter].get(link.channel).map(|&share| (share, rate * ladder.max())));
                terms.extend(self.levels(transmitter, link).iter().map(|z| (z.var, rate * ladder.high[z.level])));
            }
            allowance.spend(terms.len())?;
            terms.iter_mut().for_each(|term| term.1 /= big_m);
            let given_away = if relaxed { self.relax(&mut terms) } else { Some(0.0) };
            match given_away.map(|slack| slack - threshold / big_m) {
                Some(side) if indicators => {
                    self.model.add_indicator(format!("sir_{name}"), x, true, Constraint::at_most(terms, side))
                }
                Some(side) => {
                    terms.push((x, 1.0));
                    self.model.add_named(format!("sir_{name}"), Constraint::at_most(terms, 1.0 + side));
                }
                None => {}
            }
            // Other signals could meet the row while the server is silent.
            if network.guard_interval.is_some() && !network.ladders[link.server].continuous {
                let on = self.levels(link.server, link).iter().map(|z| (z.var, -1.0));
                self.model.add_named(format!("on_{name}"), Constraint::at_most(on.chain([(x, 1.0)]), 0.0));
            }
        }
        Ok(())
    }

    /// Brings a row's entries into range, and returns what to add to its side; `None` if the row has to go.
    fn relax(&self, terms: &mut Vec<(Var, f64)>) -> Option<f64> {
        let mut slack = SMALLEST_ENTRY;
        for (var, entry) in terms.iter_mut() {
            if *entry < -LARGEST_ENTRY {
                // A binary meets the row by itself with any entry below -1.
                *entry = self.model.variables()[*var].integer.then_some(-LARGEST_ENTRY)?;
            } else if entry.abs() < SMALLEST_ENTRY {
                slack -= std::mem::take(entry).min(0.0);
            }
        }
        terms.retain(|term| term.1 != 0.0);
        Some(slack)
    }
}
