//! The lazy constraint that checks each candidate in the physical model. A candidate that fails is cut off, and a
//! repaired copy of it is offered.
//!
//! Where z gives the powers, a lost link yields a cover. Otherwise the powers are sought anew, and links that no powers
//! allow together yield an infeasible-subsystem row, (4) in "Negative cycle separation in wireless network design".

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::{Cover, Formulation};
use crate::Stop;
use crate::plugin::{LazyConstraint, Verdict, View};
use crate::wireless::coverage::methods::incumbent::Incumbent;
use crate::wireless::coverage::methods::power_control::{Answer, PowerControl};
use crate::wireless::coverage::network::Link;
use crate::wireless::coverage::plan::Design;
use crate::{Constraint, Sense, Var};

pub struct SirCheck<'a> {
    formulation: &'a Formulation<'a>,
    covers: &'a RefCell<BTreeSet<Cover>>,
    on_design: &'a dyn Fn(&Design),
    /// The least and the greatest powers, and the channels if the model does not choose them.
    low: Vec<f64>,
    high: Vec<f64>,
    channel: Option<Vec<usize>>,
    pub best: Incumbent,
    pub rejected: u64,
    /// The greatest worth of a candidate that was rejected without a proof of infeasibility: its revenue, or its cost with
    /// the sign turned if that is the objective. The solve's bound must not be lower.
    pub unresolved: Option<f64>,
}

impl<'a> SirCheck<'a> {
    /// It notes its covers in `covers`, and shows each better design to `on_design`.
    pub fn new(
        formulation: &'a Formulation<'a>,
        covers: &'a RefCell<BTreeSet<Cover>>,
        on_design: &'a dyn Fn(&Design),
    ) -> Self {
        let network = formulation.network;
        let lowest = |transmitter: usize| network.ladders[transmitter].low[network.lowest_level(transmitter)];
        let (low, high) = ((0..network.transmitters).map(lowest).collect(), network.max_powers());
        let best = Incumbent::new(network);
        Self { formulation, covers, on_design, low, high, channel: None, best, rejected: 0, unresolved: None }
    }

    /// Looks for powers only between these, on these channels.
    pub fn within(self, low: Vec<f64>, high: Vec<f64>, channel: Vec<usize>) -> Self {
        Self { low, high, channel: Some(channel), ..self }
    }

    fn index_of(&self, link: Link) -> usize {
        let links = &self.formulation.links;
        let first = links.partition_point(|other| other.receiver < link.receiver);
        first + links[first..].iter().take_while(|&&other| other != link).count()
    }

    /// The model's tolerance lets a load exceed the bandwidth by more than the rules do.
    fn forbid_overloads(&self, design: &Design, verdict: &mut Verdict) {
        let network = self.formulation.network;
        let mut loads = vec![0.0; network.transmitters];
        design.links.iter().for_each(|&link| loads[link.server] += network.load(link));
        for server in (0..loads.len()).filter(|&server| !network.carries(loads[server])) {
            let own = design.links.iter().filter(|&&link| link.server == server && network.load(link) > 0.0);
            let terms: Vec<_> = own.map(|&link| (Var::new(self.index_of(link)), 1.0)).collect();
            let count = terms.len() as f64;
            verdict.reject_with(Constraint::at_most(terms, count - 1.0));
        }
    }

    fn forbid_lost_links(&self, design: &Design, verdict: &mut Verdict) {
        for &link in design.links.iter().filter(|&&link| !design.supports(self.formulation.network, link)) {
            verdict.reject();
            if let Some(cover) = self.formulation.cover_against(self.index_of(link), design) {
                verdict.reject_with(self.formulation.cover_row(&cover));
                self.covers.borrow_mut().insert(cover);
            }
        }
    }

    /// Finds powers for the design's links. While there are none, it cuts off a conflict and drops the conflict's link
    /// of least revenue.
    fn find_powers(&mut self, view: &View, point: &[f64], design: &mut Design, verdict: &mut Verdict) {
        let formulation @ Formulation { network, tuned, paid, .. } = self.formulation;
        let Design { power, channel, links } = design;
        self.channel.iter().for_each(|given| channel.clone_from(given));
        // A conflict also rests on the channels of the transmitters that must interfere. In a single-frequency network it
        // rests on those of all, and on which are not paid for and so cannot help.
        let adds_up = network.guard_interval.is_some();
        let involved = (0..power.len()).filter(|&index| adds_up || self.low[index] > 0.0);
        let setting: Vec<_> = involved.filter_map(|index| Some((*tuned[index].get(channel[index])?, 1.0))).collect();
        let unpaid = || (0..paid.len()).filter(|&index| !formulation.is_paid(point, index));
        let mut high = self.high.clone();
        unpaid().for_each(|index| high[index] = 0.0);
        let control = PowerControl { network, low: &self.low, high: &high, channel, stop: view.stop() };
        loop {
            let conflict = match control.decide(links) {
                Answer::Powers(found) => return *power = found,
                Answer::Conflict(conflict) => conflict,
                Answer::Unknown => {
                    if verdict.rows().is_empty() {
                        let worth = match formulation.model.sense() {
                            Sense::Minimize => -network.costs.of(|index| formulation.is_paid(point, index)),
                            Sense::Maximize => network.revenue_of(links),
                        };
                        self.unresolved = Some(self.unresolved.map_or(worth, |earlier| earlier.max(worth)));
                    }
                    links.clear();
                    return verdict.reject();
                }
            };
            let terms = conflict.iter().flat_map(|&link| self.formulation.at_or_above(self.index_of(link)));
            let count = conflict.len() + setting.len();
            let helpers = unpaid().filter(|_| adds_up).map(|index| (paid[index], -1.0));
            let terms = terms.chain(setting.iter().copied()).chain(helpers);
            verdict.reject_with(Constraint::at_most(terms, count as f64 - 1.0));
            let poorest =
                conflict.iter().min_by(|a, b| network.revenue[a.receiver].total_cmp(&network.revenue[b.receiver]));
            links.retain(|link| Some(link) != poorest);
        }
    }
}

impl LazyConstraint for SirCheck<'_> {
    fn name(&self) -> &str {
        "physics"
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        let (formulation, network) = (self.formulation, self.formulation.network);
        let mut design = formulation.claim(point);
        let claimed = design.links.clone();
        self.forbid_overloads(&design, verdict);
        if formulation.chooses_levels() {
            self.forbid_lost_links(&design, verdict);
        } else {
            self.find_powers(view, point, &mut design, verdict);
        }
        design.repair(network);
        if design.links.len() < claimed.len() {
            self.rejected += 1;
            let mut repair = point.to_vec();
            claimed.iter().for_each(|&link| repair[self.index_of(link)] = 0.0);
            design.links.iter().for_each(|&link| repair[self.index_of(link)] = 1.0);
            verdict.reject();
            verdict.offer(repair);
        }
        // A leaf's design lacks the sure links, so one that is accepted may meet the target without being the best here.
        if self.best.offer(network, design.clone(), &Stop::default()) || (network.target.is_some() && !verdict.rejected)
        {
            (self.on_design)(&design);
        }
    }
}
