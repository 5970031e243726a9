//! One node of `auto`'s tree: some sites are built, some are free, and the rest are excluded.
//!
//! The node inherits a few Benders cuts as rows. Their [LP](super::game) gives fractional shares of the free sites, and
//! an attack on those shares gives one more row. The LP's duals combine the rows into one, which bounds the node and
//! fixes sites to 0.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};

use super::benders_cut::BendersCut;
use super::fractional::{Point, cut_without_prices};
use super::game::Game;
use super::loss_table::LossTable;
use crate::Stop;
use crate::parameters::parameters;
use crate::tolerance::ROUNDING;
use crate::wireless::placement::methods::Random;
use crate::wireless::placement::methods::attack::{Attack, Routes};
use crate::wireless::placement::methods::service::Exposure;
use crate::wireless::placement::network::Network;
use crate::wireless::placement::tolerance::{NEGLIGIBLE, WHOLE_SHARE, WORTH_CUTTING};

parameters! {
    struct NodeParameters in "placement" {
        /// A node of the tree of layouts separates at most this many Benders cuts.
        cut_rounds: usize = 6, 1..=100;
        /// A node stops separating once a Benders cut has lowered its bound by less than this share.
        min_cut_gain: f64 = 0.003, 0.0..=1.0;
        /// A node passes this many Benders cuts on to its children.
        inherited_cuts: usize = 16, 1..=100;
    }
}

/// Both ways to separate, by the loss table and by duals, are tried at the root for this many rounds. Duals cost
/// `COST_OF_DUALS` times as much, and are chosen if they leave less than `WORTH_THE_COST` of the table's gap.
const ROOT_ROUNDS: usize = 24;
const WORTH_THE_COST: f64 = 0.85;
const COST_OF_DUALS: f64 = 8.0;
/// Branching prefers a valuable site whose share is near this.
const BEST_SHARE: f64 = 0.6;

/// A Benders cut and its attack, stored compactly. It holds only for the layouts below the node that made it.
pub struct Row {
    /// By site and then the constant: in the tree's unit, and rounded up.
    worths: Box<[f32]>,
    /// Period by period.
    spots: Box<[u16]>,
}

#[derive(Clone)]
pub struct Node {
    /// The sites built, and then the free ones.
    pub sites: Box<[u16]>,
    pub built: usize,
    pub bound: f64,
    pub rows: Arc<[Arc<Row>]>,
}

/// The result of bounding and splitting a node.
#[derive(Default)]
pub struct Branching {
    /// They hold all of the node's layouts that may beat the cutoff, unless the node has only one layout.
    pub children: Vec<Node>,
    /// A layout that the node's cuts do not cut off, and which therefore has to be evaluated.
    pub candidate: Option<Vec<usize>>,
    /// An upper bound on the layouts that were pruned: those in no child, except the candidate.
    pub pruned_bound: f64,
}

/// What all nodes share.
pub struct Splitter<'a> {
    network: &'a Network,
    stop: &'a Stop,
    parameters: NodeParameters,
    /// About the utility of a good layout.
    unit: f64,
    /// The loss table. Without it, cuts are separated by the duals of the fractional assignment.
    table: Option<LossTable>,
}

/// A node's game as it grows.
struct Relaxation {
    built: Vec<usize>,
    free: Vec<usize>,
    /// How many of the free sites are to be built.
    missing: usize,
    game: Game,
    rows: Vec<Arc<Row>>,
    /// For each row in the game: its value at the sites built, and the free sites' worths.
    restricted: Vec<(f64, Vec<f32>)>,
    /// The best mixture of those.
    mixed: BendersCut,
    bound: f64,
    /// Whether the last attack failed to cut off the game's shares.
    stuck: bool,
}

impl Relaxation {
    fn new(network: &Network, node: &Node) -> Self {
        let [built, free] = [&node.sites[..node.built], &node.sites[node.built..]]
            .map(|sites| sites.iter().map(|&site| usize::from(site)).collect::<Vec<_>>());
        let (missing, mixed) =
            (network.access_points - node.built, BendersCut { constant: 0.0, by_site: vec![0.0; free.len()] });
        let (game, rows, restricted) = (Game::default(), node.rows.to_vec(), Vec::new());
        Self { built, free, missing, game, rows, restricted, mixed, bound: node.bound, stuck: false }
    }

    fn solve(&mut self, unit: f64) {
        for row in &self.rows[self.restricted.len()..] {
            let at_built = self.built.iter().copied().chain([row.worths.len() - 1]);
            let constant: f64 = at_built.map(|at| f64::from(row.worths[at])).sum();
            let worths: Vec<f32> = self.free.iter().map(|&site| row.worths[site]).collect();
            if self.restricted.is_empty() {
                self.game.start(self.missing, constant as f32, &worths);
            } else {
                self.game.add(constant as f32, &worths);
            }
            self.restricted.push((constant, worths));
        }
        self.game.solve();
        self.mixed.constant = 0.0;
        self.mixed.by_site.fill(0.0);
        for (row, weight) in self.game.mixture() {
            let (weight, (constant, worths)) = (weight * unit, &self.restricted[row]);
            self.mixed.constant += weight * constant;
            self.mixed.by_site.iter_mut().zip(worths).for_each(|(sum, &worth)| *sum += weight * f64::from(worth));
        }
        self.bound = self.bound.min(self.peak().0);
    }

    /// The mixture's highest value, the least worth of a site taken there, and the greatest of one left out.
    fn peak(&self) -> (f64, f64, f64) {
        let mut worths = self.mixed.by_site.clone();
        let (taken, &mut next, _) = worths.select_nth_unstable_by(self.missing, |a, b| b.total_cmp(a));
        (self.mixed.constant + taken.iter().sum::<f64>(), taken.iter().copied().fold(f64::INFINITY, f64::min), next)
    }

    /// The layout that the shares stand for, if they are whole and no attack has cut them off.
    fn candidate(&self, shares: &[f64]) -> Option<Vec<usize>> {
        let whole = self.stuck && shares.iter().all(|&share| share.min(1.0 - share) < WHOLE_SHARE);
        let taken = || self.free.iter().zip(shares).filter(|entry| *entry.1 > 0.5).map(|entry| *entry.0);
        (whole && taken().count() == self.missing).then(|| self.built.iter().copied().chain(taken()).collect())
    }

    /// Rules out sites, and branches on one of the others.
    fn split(&self, cutoff: f64, inherited_cuts: usize) -> Branching {
        let (shares, (peak, last, next)) = (self.game.shares(), self.peak());
        // One site may be nearly all of the peak, whose rounding must not hide the others.
        let peak = peak * (1.0 + ROUNDING);
        // Under the mixture, the best layout with each free site, and without it.
        let with = |at: usize| self.bound.min(peak + (self.mixed.by_site[at] - last).min(0.0));
        let without = |at: usize| self.bound.min(peak - (self.mixed.by_site[at] - next).max(0.0));
        let (suitable, unsuitable): (Vec<usize>, Vec<usize>) = (0..self.free.len()).partition(|&at| with(at) > cutoff);
        let pruned_bound = unsuitable.into_iter().map(with).fold(0.0, f64::max);
        let mut branching = Branching { children: Vec::new(), candidate: self.candidate(&shares), pruned_bound };
        let merits = suitable.iter().map(|&at| {
            let worth = self.restricted.iter().map(|row| row.1[at]).fold(0.0, f32::max);
            (shares[at] * (2.0 * BEST_SHARE - shares[at]) * f64::from(worth), at)
        });
        let Some((_, chosen)) = merits.max_by(|a, b| a.0.total_cmp(&b.0)) else { return branching };

        let mixture = self.game.mixture();
        let idle = (0..self.rows.len()).rev().filter(|row| mixture.iter().all(|entry| entry.0 != *row));
        let kept = mixture.iter().map(|entry| entry.0).chain(idle).take(inherited_cuts);
        let rows: Arc<[_]> = kept.map(|row| self.rows[row].clone()).collect();
        for (added, bound) in [(None, without(chosen)), (Some(self.free[chosen]), with(chosen))] {
            let rest = suitable.iter().filter(|&&at| at != chosen).map(|&at| self.free[at]);
            let sites: Box<[u16]> =
                self.built.iter().copied().chain(added).chain(rest).map(|site| site as u16).collect();
            if bound <= cutoff {
                branching.pruned_bound = branching.pruned_bound.max(bound);
            } else if sites.len() >= self.built.len() + self.missing {
                let built = self.built.len() + usize::from(added.is_some());
                branching.children.push(Node { sites, built, bound, rows: rows.clone() });
            }
        }
        branching
    }
}

impl<'a> Splitter<'a> {
    /// Chooses how cuts are separated, and makes the root from an attack on a good layout, its cut, and a bound.
    pub fn new(
        network: &'a Network,
        stop: &'a Stop,
        parameters: NodeParameters,
        cut: &BendersCut,
        attack: &Attack,
        bound: f64,
    ) -> (Self, Node) {
        let unit = attack.value.max(bound / network.sites as f64);
        let (quick, thorough) = (
            Self { network, stop, parameters, unit, table: LossTable::new(network) },
            Self { network, stop, parameters, unit, table: None },
        );
        let sites = (0..network.sites as u16).collect();
        let mut root = Node { sites, built: 0, bound, rows: [quick.row(cut, &attack.routes)].into() };
        let relaxations =
            [&quick, &thorough].map(|way| way.relax(&root, attack.value, ROOT_ROUNDS, f64::NEG_INFINITY, 0));
        let is_thorough = relaxations[1].bound - attack.value < WORTH_THE_COST * (relaxations[0].bound - attack.value);
        let chosen = &relaxations[usize::from(is_thorough)];
        (root.bound, root.rows) = (chosen.bound, chosen.rows.as_slice().into());
        (if is_thorough { thorough } else { quick }, root)
    }

    pub fn row(&self, cut: &BendersCut, routes: &Routes) -> Arc<Row> {
        let rounded_up = |&worth: &f64| if worth == 0.0 { 0.0 } else { ((worth / self.unit) as f32).next_up() };
        let worths = cut.by_site.iter().chain([&cut.constant]).map(rounded_up).collect();
        Arc::new(Row { worths, spots: routes.concat().iter().map(|&spot| spot as u16).collect() })
    }

    /// About how much work a node is, as a multiple of a node that separates by the loss table.
    pub fn node_work(&self) -> f64 {
        if self.table.is_some() { 1.0 } else { COST_OF_DUALS }
    }

    /// The bytes of an open node with its share of the rows.
    pub fn node_bytes(&self) -> usize {
        let row = 4 * self.network.sites + 2 * self.network.periods() * self.network.jammers + 100;
        250 + 2 * self.network.sites + 3 * row
    }

    /// Separates a row for these shares of all sites, starting from the attack of `start`. Also returns the row's value
    /// at the shares.
    fn separate_row(&self, start: &Row, shares: Vec<f64>, open: &[bool], random: &mut Random) -> (Arc<Row>, f64) {
        let (network, jammers) = (self.network, self.network.jammers);
        let spots =
            |period: usize| start.spots[period * jammers..][..jammers].iter().map(|&spot| spot.into()).collect();
        let mut routes: Routes = (0..network.periods()).map(spots).collect();
        let used: Vec<_> = shares.iter().copied().enumerate().filter(|entry| entry.1 > NEGLIGIBLE).collect();
        let cut = if let Some(table) = &self.table {
            let first = random.random_range(0..jammers.max(1));
            let turns = (first..first + jammers + jammers / 2).map(|turn| turn % jammers);
            table.reroute(network, &used, self.unit, &mut routes, turns.take_while(|_| !self.stop.reached()));
            cut_without_prices(&mut Exposure::new(network), &shares, &routes, open)
        } else {
            let mut point = Point::new(network, shares);
            (0..jammers).take_while(|_| !self.stop.reached()).for_each(|_| point.reroute(&mut routes));
            point.benders_cut(&routes, open)
        };
        (self.row(&cut, &routes), cut.at_shares(used.into_iter()))
    }

    /// Solves a node's game, and adds rows to it while they help.
    fn relax(&self, node: &Node, cutoff: f64, rounds: usize, least_gain: f64, seed: u64) -> Relaxation {
        let (mut state, mut random) = (Relaxation::new(self.network, node), Random::seed_from_u64(seed));
        let mut open = vec![false; self.network.sites];
        node.sites.iter().for_each(|&site| open[usize::from(site)] = true);
        state.solve(self.unit);
        for _ in 0..rounds {
            let before = state.bound;
            if before <= cutoff || self.stop.reached() {
                break;
            }
            let mut shares = vec![0.0; self.network.sites];
            state.built.iter().for_each(|&site| shares[site] = 1.0);
            state.free.iter().zip(state.game.shares()).for_each(|(&site, share)| shares[site] = share);
            let (row, value) = self.separate_row(&state.rows[state.game.mixture()[0].0], shares, &open, &mut random);
            state.stuck = value >= state.peak().0 * (1.0 - WORTH_CUTTING);
            if !state.stuck {
                state.rows.push(row);
                state.solve(self.unit);
            }
            if before - state.bound < least_gain * before {
                break;
            }
        }
        state
    }

    /// Bounds a node and splits it. Layouts worth no more than `cutoff` are of no interest.
    pub fn split(&self, node: &Node, cutoff: f64, seed: u64) -> Branching {
        let layout = &node.sites[..self.network.access_points];
        if node.bound <= cutoff {
            Branching { pruned_bound: node.bound, ..Branching::default() }
        } else if node.built == layout.len() || node.sites.len() == layout.len() {
            Branching { candidate: Some(layout.iter().map(|&site| site.into()).collect()), ..Branching::default() }
        } else {
            let NodeParameters { cut_rounds, min_cut_gain, inherited_cuts } = self.parameters;
            self.relax(node, cutoff, cut_rounds, min_cut_gain, seed).split(cutoff, inherited_cuts)
        }
    }
}
