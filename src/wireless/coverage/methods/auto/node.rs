//! The work at one node of the tree: its bounds, what they rule out, and how it is to be split.

use super::assignment::solve_leaf;
use super::budget::{BudgetRules, Covered, Finding};
use super::interval_bound::{IntervalBound, IntervalFindings};
use super::pairs::PairBound;
use super::region::{Region, Span, at_least, at_most};
use super::tree::Search;
use crate::Statistics;
use crate::plugin::{Deductions, View};
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::network::{Ladder, Network};

/// With continuous power, a region with at most this many undecided links is solved as a leaf.
const FEW_LINKS: usize = 6;
/// The work of a node besides its bounds.
const WORK_PER_NODE: u64 = 2000;

/// Whether this dominance rule holds: some optimal plan has a transmitter at its top level. Raising all active powers
/// by one factor harms no link, so the rule holds if the ladders allow that, as when all have the same step in dB.
fn has_optimum_with_top_level(network: &Network) -> bool {
    let listed = || network.ladders.iter().filter(|ladder| !ladder.continuous && ladder.top() > 0);
    let mut steps = listed().flat_map(|ladder| ladder.dbm[1..].windows(2).map(|pair| pair[1] - pair[0]));
    steps
        .next()
        .is_none_or(|first| !network.has_continuous_power() && steps.all(|step| (step - first).abs() <= ROUNDING))
}

/// How a region is to be split.
#[derive(Clone, Copy)]
pub enum Decision {
    /// Up to a level and above it, with a bound for each part.
    Levels {
        transmitter: usize,
        last_below: usize,
        bounds: [f64; 2],
    },
    Channel(usize),
}

pub struct State<'a> {
    pub search: &'a Search<'a>,
    pairs: Option<PairBound<'a>>,
    intervals: IntervalBound<'a>,
    budget_rules: Option<BudgetRules<'a>>,
    needs_top_level: bool,
    /// Whether the channels that no transmitter uses yet are treated as symmetric, so that only one of them is tried.
    pub merges_unused_channels: bool,
    /// The branching decision for the region that was last propagated.
    pub decision: Option<Decision>,
    /// The best claim that has been offered to the engine.
    offered: f64,
    pub unresolved: f64,
    work: u64,
}

impl<'a> State<'a> {
    pub fn new(search: &'a Search<'a>) -> Self {
        let (job, network) = (search.job, search.job.network);
        // The dominance rules keep some optimal plan but not every one, so they are off when a known optimum is
        // checked.
        let breaks_ties = search.proves && job.known_optimum.is_none();
        Self {
            search,
            pairs: search.interference.map(|interference| PairBound::new(network, interference, &job.settings.tuning)),
            intervals: IntervalBound::new(network, &job.settings.tuning),
            budget_rules: network.is_cost_limited().then(|| BudgetRules::new(job)),
            needs_top_level: breaks_ties && has_optimum_with_top_level(network),
            merges_unused_channels: job.known_optimum.is_none(),
            decision: None,
            offered: search.claim(),
            unresolved: f64::NEG_INFINITY,
            work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        let (pairs, rules) = (self.pairs.as_ref(), self.budget_rules.as_ref());
        self.work + self.intervals.work + pairs.map_or(0, |pairs| pairs.work) + rules.map_or(0, BudgetRules::work)
    }

    pub fn statistics(&self) -> Statistics {
        self.budget_rules.as_ref().map(BudgetRules::statistics).unwrap_or_default()
    }

    /// A point with the incumbent's claim, if that has not been offered to the engine yet.
    pub fn new_incumbent(&mut self) -> Option<Vec<f64>> {
        let claim = self.search.claim();
        (claim > std::mem::replace(&mut self.offered, claim)).then(|| self.search.region.point(claim))
    }

    /// Tells the engine of a bound on the node's revenue. Returns whether that closes the node.
    fn prunes(&self, bound: f64, cutoff: f64, deductions: &mut Deductions) -> bool {
        if self.search.job.network.target.is_none() {
            deductions.bound_objective(bound);
        } else if bound <= cutoff {
            deductions.close();
        }
        bound <= cutoff
    }

    pub fn examine(&mut self, view: &View, deductions: &mut Deductions) {
        let (job, region, budget) = (self.search.job, Region::at_node(view), self.search.budget());
        let cutoff = job.shortfall().unwrap_or(view.cutoff());
        (self.decision, self.work) = (None, self.work + WORK_PER_NODE);
        let binds = self.budget_rules.as_mut().map(|rules| rules.propagate(&region, budget, deductions));
        let Finding::Stands(binds) = binds.unwrap_or(Finding::Stands(false)) else { return };
        if self.needs_top_level && require_top_level(job.network, &region, deductions) {
            return;
        }
        let Finding::Stands((mut bound, by_pairs)) = self.bound_by_pairs(&region, view.depth(), cutoff, deductions)
        else {
            return;
        };
        if by_pairs.is_some() && !binds {
            self.decision = by_pairs;
            return;
        }
        let Some(found) = self.intervals.examine(&region, view.depth(), cutoff, &job.stop) else { return };
        bound = bound.min(found.bound);
        if self.prunes(bound, cutoff, deductions) {
            return;
        }
        let mut by_cover = None;
        if let Some(rules) = self.budget_rules.as_mut().filter(|_| binds) {
            let Finding::Stands(Covered { bound: own, split }) =
                rules.bound(&region, &found, [budget, cutoff], deductions)
            else {
                return;
            };
            self.prunes(bound.min(own), cutoff, deductions);
            by_cover = split.filter(|_| own < bound).map(|(transmitter, bounds)| Decision::Levels {
                transmitter,
                last_below: 0,
                bounds,
            });
        }
        self.decision = by_cover.or(by_pairs).or_else(|| self.decide(&region, &found, binds));
        if self.decision.is_none() {
            let leaf = solve_leaf(job, &region, &found, cutoff, self.search.node_limit.filter(|_| !self.search.proves));
            self.unresolved = leaf.unresolved.map_or(self.unresolved, |bound| bound.max(self.unresolved));
            self.work += leaf.work;
            deductions.close();
        }
    }

    /// Applies the pair bound. If the node stands, returns the bound, and how to branch unless that takes the interval
    /// bound.
    fn bound_by_pairs(
        &mut self,
        region: &Region,
        depth: usize,
        cutoff: f64,
        deductions: &mut Deductions,
    ) -> Finding<(f64, Option<Decision>)> {
        let network = self.search.job.network;
        let found = self.pairs.as_mut().map(|pairs| pairs.examine(region, depth, cutoff));
        let Some((pairs, found)) = self.pairs.as_ref().zip(found) else {
            return Finding::Stands((f64::INFINITY, None));
        };
        if self.prunes(found.bound, cutoff, deductions) {
            return Finding::Changed;
        }
        let mut narrowed = false;
        for (transmitter, span) in region.0.iter().enumerate().filter(|(_, span)| span.first < span.last) {
            let Some((first, last)) = pairs.promising(transmitter, cutoff) else {
                deductions.close();
                return Finding::Changed;
            };
            if (first, last) != (span.first, span.last) {
                [at_least(transmitter, first), at_most(transmitter, last)]
                    .into_iter()
                    .for_each(|change| deductions.tighten(change));
                narrowed = true;
            }
        }
        if narrowed {
            return Finding::Changed;
        }
        let enough = if network.has_continuous_power() { FEW_LINKS } else { 0 };
        let decides = network.channels == 1 && network.bandwidth.is_none() && found.open_links > enough;
        let decision = decides.then(|| pairs.branching_transmitter(region)).flatten().map(|transmitter| {
            let last_below = middle(&network.ladders[transmitter], region.0[transmitter]);
            Decision::Levels { transmitter, last_below, bounds: pairs.child_bounds(transmitter, last_below) }
        });
        Finding::Stands((found.bound, decision))
    }

    /// How to branch by the interval bound's scores; `None` at a leaf. A leaf may leave continuous powers open, but not
    /// whether a transmitter is on, if that matters to the cost.
    fn decide(&self, region: &Region, found: &IntervalFindings, binds: bool) -> Option<Decision> {
        let network = self.search.job.network;
        let few = network.has_continuous_power() && found.undecided <= FEW_LINKS;
        let is_for_leaf = |own: usize| few && region.0[own].channel.is_some() && network.ladders[own].continuous;
        let decides_cost = |own: usize| (binds || network.target.is_some()) && region.0[own].is_optional();
        let is_branchable = |&own: &usize| region.0[own].is_open() && (!is_for_leaf(own) || decides_cost(own));
        let candidates = (0..network.transmitters).filter(is_branchable).filter(|_| found.undecided > 0);
        let transmitter = candidates.max_by(|&a, &b| found.scores[a].total_cmp(&found.scores[b]))?;
        Some(match is_for_leaf(transmitter) {
            true => Decision::Levels { transmitter, last_below: 0, bounds: [f64::INFINITY; 2] },
            false => halving(network, region, transmitter),
        })
    }
}

/// Closes a region in which no transmitter can be at its top level, and if only one can, puts it there. Returns whether it
/// has done either.
fn require_top_level(network: &Network, region: &Region, deductions: &mut Deductions) -> bool {
    let tops = region.0.iter().zip(&network.ladders).enumerate();
    let mut tops = tops.filter(|(_, (span, ladder))| span.last == ladder.top() && span.last > 0);
    match (tops.next(), tops.next()) {
        (None, _) => deductions.close(),
        (Some((only, (span, _))), None) if span.first < span.last => deductions.tighten(at_least(only, span.last)),
        _ => return false,
    }
    true
}

/// The last level of an interval's lower half. The interval is halved in amplitude, the root of the power. That is a
/// compromise between decibels, which suit a server, and milliwatts, which suit an interferer, and it gives far smaller
/// trees than either.
fn middle(ladder: &Ladder, span: Span) -> usize {
    let power = ladder.low[span.first].sqrt().midpoint(ladder.high[span.last].sqrt()).powi(2);
    ladder.level_of(power).clamp(span.first + 1, span.last) - 1
}

/// How to branch on a transmitter. It is sure to interfere only once it is on and has a channel, so its levels are
/// split until it is on, and then its channel is chosen.
pub fn halving(network: &Network, region: &Region, transmitter: usize) -> Decision {
    let span = region.0[transmitter];
    if span.channel.is_none() && span.first > 0 {
        Decision::Channel(transmitter)
    } else {
        Decision::Levels {
            transmitter,
            last_below: middle(&network.ladders[transmitter], span),
            bounds: [f64::INFINITY; 2],
        }
    }
}
