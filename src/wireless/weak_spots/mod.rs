//! What jamming and throughput share beyond the worst attack: a ranked list of attacks, and the best defence.
//!
//! Both rest on one operation of the problem, which finds the worst attack that holds none of some barred sets of sites.
//! A guard bars a set of one.

mod defence;
mod hardening;
mod limit;
mod questions;
mod ranking;

pub use defence::Defence;
pub(super) use defence::{DEFENCE_COLOUR, check_result, guard_layer};
pub(super) use hardening::{Game, Hardened, harden};
pub(super) use limit::{Choice, Gain, Limit};
pub use questions::{Defences, Defend, Questions};
pub(super) use ranking::{rank, ranked_maps, ranking_details};

use crate::Status;

/// The greatest gap to which the attacks on a defence or in a ranking are solved.
pub(super) const ATTACK_GAP: f64 = 1e-6;

/// What an answer says if a defence was asked for, and a limit came first.
pub(super) const NO_DEFENCE_YET: &str =
    "no defence was sought, since the solve ended before the worst attack without one was proved";

/// An attack whose value is known.
pub(super) trait Attack: Clone {
    /// In rising order.
    fn sites(&self) -> Vec<usize>;

    /// What it leaves to the defender, who wants more.
    fn worth(&self) -> f64;
}

/// The worst attack, which needs all its sites; or why the search stopped before that was proved.
pub(super) type Proved<A> = Result<A, Status>;

/// The sets of sites that an attack may not hold, each in rising order.
#[derive(Clone, Debug, Default)]
pub(super) struct Barred {
    sets: Vec<Vec<usize>>,
    /// For each site the positions of its sets, as far as the last site that has any.
    sets_of: Vec<Vec<usize>>,
}

impl Barred {
    pub fn of_guards(guards: impl IntoIterator<Item = usize>) -> Self {
        let mut barred = Self::default();
        guards.into_iter().for_each(|site| barred.add(vec![site]));
        barred
    }

    pub fn add(&mut self, set: Vec<usize>) {
        for &site in &set {
            self.sets_of.resize_with(self.sets_of.len().max(site + 1), Vec::new);
            self.sets_of[site].push(self.sets.len());
        }
        self.sets.push(set);
    }

    pub fn sets(&self) -> &[Vec<usize>] {
        &self.sets
    }

    pub fn sets_with(&self, site: usize) -> impl Iterator<Item = &Vec<usize>> {
        self.sets_of.get(site).into_iter().flatten().map(|&set| &self.sets[set])
    }

    /// Whether a site completes no set with those that are taken.
    pub fn allows_more(&self, taken: &[usize], site: usize) -> bool {
        self.sets_with(site).all(|set| set.iter().any(|other| *other != site && !taken.contains(other)))
    }

    pub fn allows(&self, sites: &[usize]) -> bool {
        sites.iter().all(|&site| self.allows_more(sites, site))
    }
}
