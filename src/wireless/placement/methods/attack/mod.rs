//! The attacker's problem: the routes of jammers that leave a given layout the least utility.

mod dualised;
mod lagrangian;
mod local_search;
pub mod moves;
mod search;
#[cfg(test)]
mod tests;

pub use dualised::Dualised;
pub(super) use lagrangian::SubgradientParameters;
use rand::SeedableRng;

use super::Random;
use super::service::{Service, Valuer};
use crate::parameters::{MAX_COUNT, MAX_WORK, parameters};
use crate::wireless::limits::MOST_FLOWS;
use crate::wireless::placement::error::Halt;
use crate::wireless::placement::network::{Network, choices};
use crate::wireless::placement::tolerance::{BETTER, ENGINE_SCALE, RESCALE_BELOW};
use crate::{Settings, Solver, Statistics, Status, Stop};

parameters! {
    struct AttackParameters in "placement" {
        /// Before an attack is proved, local search goes on until this many kicks in a row have failed, or fewer if
        /// there are few jammer sites.
        kicks_before_proof: u32 = 60, 0..=MAX_COUNT;
        /// In the radius model, the search for the worst attack hands over to the MILP after this many nodes in one
        /// period.
        nodes_before_milp: u64 = 1_000_000, 0..=MAX_WORK;
    }
}

/// The model starts with rows for this many links of each user.
const FIRST_LINKS: usize = 2;

/// By period, the spot of each jammer.
pub type Routes = Vec<Vec<usize>>;

/// Routes, with the utility that they leave some layout.
#[derive(Clone, Debug)]
pub struct Attack {
    pub routes: Routes,
    pub value: f64,
}

/// How an attack is proved to be the worst.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    /// By the combinatorial search where that suits, else by the engine.
    Fastest,
    /// By the engine.
    Dualised,
}

/// Whether the attacker's MILP is of a size that can be built.
pub fn fits_in_model(network: &Network) -> bool {
    network.moves() <= MOST_FLOWS
}

pub struct Attacker<'a> {
    pub network: &'a Network,
    pub valuer: Valuer<'a>,
    pub random: Random,
    pub stop: Stop,
    /// Its node limit applies to the nodes of all proofs together.
    pub settings: Settings,
    parameters: AttackParameters,
    subgradient: SubgradientParameters,
    pub nodes: u64,
    pub statistics: Statistics,
}

impl<'a> Attacker<'a> {
    pub fn new(network: &'a Network, settings: Settings, stop: Stop) -> Self {
        let (valuer, random) = (Valuer::new(network), Random::seed_from_u64(settings.seed));
        let (parameters, subgradient) =
            (AttackParameters::new(&settings.tuning), SubgradientParameters::new(&settings.tuning));
        Self {
            network,
            valuer,
            random,
            stop,
            settings,
            parameters,
            subgradient,
            nodes: 0,
            statistics: Statistics::default(),
        }
    }

    /// Improves an attack by local search, with the effort that pays before a proof. It stops early at an attack that
    /// leaves no more than `cutoff`.
    pub fn prepare(&mut self, service: &Service, attack: Attack, cutoff: f64) -> Attack {
        let kicks =
            choices(self.network.spots, self.network.jammers).cbrt().min(self.parameters.kicks_before_proof.into());
        self.improve(service, attack, kicks as usize, cutoff)
    }

    /// Replaces `attack` by the worst one. After an error it is still a valid attack, and its value is an upper bound
    /// on what it leaves.
    pub fn prove(&mut self, service: &Service, attack: &mut Attack, proof: Proof) -> Result<(), Halt> {
        // The tolerances of a proof are relative to the value of the attack that it begins with. So it is repeated if
        // it finds a far lower value.
        let mut before = f64::INFINITY;
        while attack.value < RESCALE_BELOW * before {
            before = attack.value;
            self.find_worst(service, attack, proof)?;
        }
        if self.valuer.assignment.is_cut_short() { Err(Halt::stopped(&self.stop)) } else { Ok(()) }
    }

    fn find_worst(&mut self, service: &Service, attack: &mut Attack, proof: Proof) -> Result<(), Halt> {
        let network = self.network;
        if attack.value == 0.0 || network.jammers == 0 || network.jammers == network.spots {
            return Ok(());
        }
        if proof == Proof::Fastest {
            let most_work =
                if network.additive || !fits_in_model(network) { u64::MAX } else { self.parameters.nodes_before_milp };
            let allowed = self.nodes_left().map_or(u64::MAX, |left| left / network.periods() as u64);
            if self.search(service, attack, most_work.min(allowed)).is_some() {
                return Ok(());
            }
        }
        if self.stop.reached() {
            return Err(Halt::stopped(&self.stop));
        } else if self.nodes_left() == Some(0) {
            return Err(Halt::Ended(Status::NodeLimit));
        } else if !fits_in_model(network) {
            return Err(Halt::Ended(Status::MemoryLimit));
        }
        self.solve_dualised(service, attack)
    }

    fn nodes_left(&self) -> Option<u64> {
        self.settings.node_limit.map(|limit| limit.saturating_sub(self.nodes))
    }

    fn solve_dualised(&mut self, service: &Service, attack: &mut Attack) -> Result<(), Halt> {
        let scale = ENGINE_SCALE / attack.value;
        let (dualised, model) = Dualised::new(service, scale, attack.value, FIRST_LINKS)?;
        let mut settings = super::engine_settings(&self.settings, &self.stop);
        settings.cutoff = Some(scale * (attack.value - self.network.margin(attack.value)));
        (settings.gap, settings.node_limit) = (BETTER, self.nodes_left());
        let outcome = Solver::new(&model).settings(settings).separator(&dualised).lazy(&dualised).solve()?;
        self.nodes += outcome.nodes;
        self.statistics.absorb(&outcome.statistics);
        if let Some(point) = &outcome.values {
            let found = self.valued(service, dualised.routes(point).ok_or(Halt::Ended(Status::NumericalFailure))?);
            if found.value < attack.value {
                *attack = found;
            }
        }
        match outcome.status {
            Status::Optimal | Status::Infeasible => Ok(()),
            status => Err(Halt::Ended(status)),
        }
    }
}
