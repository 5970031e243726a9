//! The moves of simulated annealing in one district.
//!
//! A move takes some transmitters off the air and puts others on, and Metropolis' rule judges it as a whole. Where a setting
//! can be valued without making it, the one that is put on is the best of many.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::super::vectors::LANES;
use super::setting::Setting;
use super::state::State;

/// The shares of the moves that start from a transmitter which is on, that are followed by the answers of its neighbours,
/// and that take a whole site.
const FROM_ACTIVE: f64 = 0.5;
const KICKS: f64 = 0.3;
const SITE_MOVES: f64 = 0.2;
/// The share of the kicks that a second neighbour answers.
const SECOND_ANSWERS: f64 = 0.3;
/// So many levels and so many channels of a transmitter are tried at once.
const LEVELS: usize = 3;
const CHANNELS: usize = 4;
/// A step on a longer ladder goes at most this share of it up or down.
const STEP: f64 = 0.12;
const WORK_PER_MOVE: u64 = 40;

/// What holds during one round.
#[derive(Clone, Copy)]
pub struct Terms {
    pub temperature: f64,
    /// What being on costs, so that idle transmitters do not fill the plan.
    pub clutter: f64,
    /// The Lagrangian multiplier of the cost.
    pub cost_price: f64,
    pub budget: f64,
}

pub struct Walk<'a, 'b> {
    pub state: &'a mut State<'b>,
    pub terms: Terms,
    pub random: Xoshiro256PlusPlus,
    alike: &'a [Vec<u32>],
    members: &'a [usize],
    is_member: Vec<bool>,
    /// The members from which moves start; and those of them that are on, with some that have been.
    focus: &'a [usize],
    active: Vec<usize>,
    is_listed: Vec<bool>,
    /// Settings that may be put on, each with a bound on what it adds.
    options: Vec<(f64, usize, Setting)>,
}

impl<'a, 'b> Walk<'a, 'b> {
    /// There must be some members.
    pub fn new(
        state: &'a mut State<'b>,
        alike: &'a [Vec<u32>],
        members: &'a [usize],
        terms: Terms,
        random: Xoshiro256PlusPlus,
    ) -> Self {
        let (mut is_member, is_listed) = (vec![false; alike.len()], vec![false; alike.len()]);
        members.iter().for_each(|&own| is_member[own] = true);
        Self {
            state,
            terms,
            random,
            alike,
            members,
            is_member,
            focus: members,
            active: Vec::new(),
            is_listed,
            options: Vec::new(),
        }
    }

    /// Lets the moves start from some of the members. Those of one neighbourhood stay in the processor's cache.
    pub fn focus_on(&mut self, members: &'a [usize]) {
        self.active.drain(..).for_each(|own| self.is_listed[own] = false);
        self.active.extend(members.iter().filter(|&&own| self.state.settings[own].is_on()));
        self.active.iter().for_each(|&own| self.is_listed[own] = true);
        self.focus = members;
    }

    /// What the moves maximise.
    pub fn score(&self) -> f64 {
        let (tally, terms) = (self.state.tally, self.terms);
        tally.revenue - tally.harm - terms.cost_price * tally.cost - terms.clutter * tally.active as f64
    }

    /// Makes one move, or takes it back.
    pub fn step(&mut self) {
        self.state.work += WORK_PER_MOVE;
        let transmitter = self.random.random_bool(FROM_ACTIVE).then(|| self.any_active()).flatten();
        let (transmitter, kind) = (
            transmitter.unwrap_or_else(|| self.focus[self.random.random_range(0..self.focus.len())]),
            self.random.random::<f64>(),
        );
        let (costs, least) =
            (&self.state.network.costs, self.score() + self.terms.temperature * self.random.random::<f64>().ln());
        let is_shared = self.terms.budget.is_finite() && costs.members[costs.site[transmitter]].len() > 1;
        if is_shared && kind < SITE_MOVES {
            self.move_site(transmitter);
        } else if kind >= 1.0 - KICKS && self.state.settings[transmitter].is_on() {
            self.kick(transmitter, least);
        } else {
            self.resettle(transmitter, Some(least));
        }
        self.close(least);
    }

    /// Keeps the changes if they reach a score within the budget, and otherwise takes them back.
    pub fn close(&mut self, least: f64) {
        if self.score() < least || self.state.tally.cost > self.terms.budget {
            return self.state.undo_to(0);
        }
        for own in self.state.changed().filter(|&own| self.state.settings[own].is_on()) {
            self.active.extend((!std::mem::replace(&mut self.is_listed[own], true)).then_some(own));
        }
        self.state.keep();
    }

    pub fn any_member(&mut self) -> usize {
        self.members[self.random.random_range(0..self.members.len())]
    }

    pub fn any_active(&mut self) -> Option<usize> {
        while !self.active.is_empty() {
            let position = self.random.random_range(0..self.active.len());
            if self.state.settings[self.active[position]].is_on() {
                return Some(self.active[position]);
            }
            self.is_listed[self.active.swap_remove(position)] = false;
        }
        None
    }

    /// A like member that is off. The square favours the closest.
    pub fn any_alike(&mut self, transmitter: usize) -> Option<usize> {
        let alike = &self.alike[transmitter];
        let other = *alike.get((self.random.random::<f64>().powi(2) * alike.len() as f64) as usize)? as usize;
        (self.is_member[other] && !self.state.settings[other].is_on()).then_some(other)
    }

    /// Another member that is on a channel, and is the strongest there at a receiver near this one.
    pub fn any_neighbour(&mut self, transmitter: usize, channel: usize) -> Option<usize> {
        const TRIES: usize = 6;
        let near = &self.state.layout.near[transmitter];
        (0..TRIES).find_map(|tried| {
            let blocks = if tried % 2 == 0 { &near.blocks[..near.serving] } else { &near.blocks };
            let block = *blocks.choose(&mut self.random)? as usize;
            let server = self.state.server(block, self.random.random_range(0..LANES), channel);
            server.filter(|&other| other != transmitter && self.is_member[other])
        })
    }

    pub fn any_channel(&mut self, transmitter: usize) -> usize {
        let network = self.state.network;
        network.fixed_channel[transmitter].unwrap_or_else(|| self.random.random_range(0..network.channels))
    }

    /// The level that is as far below the top for `to` as another is for `from`. For off it is the top.
    fn matching_level(&self, from: usize, level: usize, to: usize) -> usize {
        let ladders = &self.state.network.ladders;
        let below_top = if level == 0 { 0 } else { ladders[from].top() - level };
        ladders[to].top().saturating_sub(below_top).max(1)
    }

    /// All levels of a short ladder, with 0 for the spare places; or else this one, one near it, and any.
    pub fn levels_around(&mut self, transmitter: usize, level: usize) -> [usize; LEVELS] {
        let top = self.state.network.ladders[transmitter].top();
        if top <= LEVELS {
            return std::array::from_fn(|below| top.saturating_sub(below));
        }
        let step = self.random.random_range(1..=(STEP * top as f64).ceil() as usize);
        let near = if self.random.random() { top.min(level + step) } else { level.saturating_sub(step).max(1) };
        [level, near, self.random.random_range(1..=top)]
    }

    /// Takes a transmitter off the air, and puts on another setting of it, one of a like transmitter, or nothing. With the
    /// score that the move must reach, the old setting and any that would miss that score are not tried.
    fn resettle(&mut self, transmitter: usize, least: Option<f64>) {
        let (old, is_required) = (self.state.settings[transmitter], self.state.network.costs.required[transmitter]);
        let mut candidates = [Some(transmitter), None, None, None, None];
        if old.is_on() && !is_required {
            candidates[2..].fill_with(|| self.any_alike(transmitter));
            candidates[1] = self.terms.budget.is_finite().then(|| self.any_member());
        }
        if old.is_on() {
            self.state.set(transmitter, Setting::OFF);
        }
        // Switching off is an option like any other, unless it is what the move starts from.
        let by_silence =
            if old.is_on() && !is_required { self.terms.temperature * self.noise() } else { f64::NEG_INFINITY };
        let needed = least.map_or(by_silence, |least| by_silence.max(least - self.score()));
        let tried = (transmitter, old, least.is_some());
        let chosen = if self.state.is_plain() {
            self.best_option(&candidates, tried, needed)
        } else {
            self.any_option(&candidates, tried)
        };
        if let Some((own, setting)) = chosen.or(is_required.then_some((transmitter, old))) {
            self.state.set(own, setting);
        }
    }

    /// Noise that lets a setting win now and then which is about a temperature worse than the best.
    fn noise(&mut self) -> f64 {
        2.0 * self.random.random::<f64>() - 1.0
    }

    fn can_put_on(&self, transmitter: usize) -> bool {
        !self.state.settings[transmitter].is_on()
            && self.state.tally.cost + self.state.extra(transmitter) <= self.terms.budget
    }

    /// The setting of a candidate that adds the most to the score, if that is above `needed`. What a setting wins is a bound
    /// on that and is quickly summed, so what it loses is summed for few.
    fn best_option(
        &mut self,
        candidates: &[Option<usize>],
        (from, old, is_tabu): (usize, Setting, bool),
        mut needed: f64,
    ) -> Option<(usize, Setting)> {
        let (network, terms) = (self.state.network, self.terms);
        self.options.clear();
        for own in candidates.iter().flatten().copied() {
            if !self.can_put_on(own) {
                continue;
            }
            let levels = self.levels_around(own, self.matching_level(from, old.level, own));
            let shares = levels.map(|level| self.state.share(own, Setting { level, channel: 0 }));
            let charge = terms.cost_price * self.state.extra(own) + terms.clutter;
            let (first, count) =
                (self.any_channel(own), network.fixed_channel[own].map_or(network.channels.min(CHANNELS), |_| 1));
            for channel in (first..network.channels).chain(0..first).take(count) {
                for (level, won) in levels.into_iter().zip(self.state.won(own, channel, shares)) {
                    let (setting, most) = (Setting { level, channel }, f64::from(won) - charge);
                    if level > 0 && most + terms.temperature > needed && !(is_tabu && (own, setting) == (from, old)) {
                        let most = most - self.state.price(own, setting) + terms.temperature * self.noise();
                        self.options.push((most, own, setting));
                    }
                }
            }
        }
        let mut best = None;
        self.options.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for &(most, own, setting) in &self.options {
            if most <= needed {
                break;
            }
            let added = most - f64::from(self.state.lost(own, setting, (most - needed) as f32));
            if added > needed {
                (needed, best) = (added, Some((own, setting)));
            }
        }
        best
    }

    /// A setting of a candidate at random, or none.
    fn any_option(
        &mut self,
        candidates: &[Option<usize>],
        (from, old, _): (usize, Setting, bool),
    ) -> Option<(usize, Setting)> {
        const SILENT: f64 = 0.1;
        const RETUNED: f64 = 0.3;
        let own = if self.random.random() {
            from
        } else {
            candidates[1..].choose(&mut self.random).copied().flatten().unwrap_or(from)
        };
        if !self.can_put_on(own) || (old.is_on() && self.random.random_bool(SILENT)) {
            return None;
        }
        let levels = self.levels_around(own, self.matching_level(from, old.level, own));
        let keeps = old.is_on() && self.state.network.may_use(own, old.channel) && !self.random.random_bool(RETUNED);
        let channel = if keeps { old.channel } else { self.any_channel(own) };
        let is_new = |&level: &usize| level > 0 && (own, Setting { level, channel }) != (from, old);
        let first = self.random.random_range(0..LEVELS);
        levels.into_iter().cycle().skip(first).take(LEVELS).find(is_new).map(|level| (own, Setting { level, channel }))
    }

    /// Forces a transmitter or a like one onto a channel, and lets one or two of its neighbours there answer. So channels
    /// are swapped, and chains of sites shift.
    fn kick(&mut self, transmitter: usize, least: f64) {
        let (network, old) = (self.state.network, self.state.settings[transmitter]);
        let moves = !network.costs.required[transmitter] && self.random.random();
        let own = moves.then(|| self.any_alike(transmitter)).flatten().unwrap_or(transmitter);
        let (channel, level) = (self.any_channel(own), self.matching_level(transmitter, old.level, own));
        let level = if (own, channel) == (transmitter, old.channel) {
            self.random.random_range(1..=network.ladders[own].top())
        } else {
            level
        };
        if (own, Setting { level, channel }) == (transmitter, old) {
            return;
        }
        let first = self.any_neighbour(own, channel).filter(|&other| other != transmitter);
        let other_channel = self.random.random_range(0..network.channels);
        let second =
            self.random.random_bool(SECOND_ANSWERS).then(|| self.any_neighbour(transmitter, other_channel)).flatten();
        let Some(last) = first else { return };
        self.state.set(transmitter, Setting::OFF);
        self.state.set(own, Setting { level, channel });
        if let Some(other) = second.filter(|&other| other != last && other != own) {
            self.resettle(last, None);
            self.resettle(other, Some(least));
        } else if !self.state.is_plain() && network.may_use(last, old.channel) && channel != old.channel {
            self.state.set(last, Setting { channel: old.channel, ..self.state.settings[last] });
        } else {
            self.resettle(last, Some(least));
        }
    }

    /// Closes a transmitter's site, opens one, or both. The cost of a site is only repaid by its sectors together.
    fn move_site(&mut self, transmitter: usize) {
        let (network, mut opened) = (self.state.network, Some(transmitter));
        let members = |own: usize| network.costs.members[network.costs.site[own]].iter().copied();
        if self.state.settings[transmitter].is_on() {
            opened = if self.random.random() { self.any_alike(transmitter) } else { Some(self.any_member()) };
            for own in members(transmitter).filter(|&own| self.is_member[own] && !network.costs.required[own]) {
                self.state.set(own, Setting::OFF);
            }
        }
        let Some(first) = opened.filter(|&own| self.can_put_on(own)) else { return };
        let channel = self.any_channel(first);
        self.state.set(first, Setting { level: network.ladders[first].top(), channel });
        for own in members(first) {
            if self.is_member[own] && !self.state.settings[own].is_on() {
                self.resettle(own, Some(self.score()));
            }
        }
    }
}
