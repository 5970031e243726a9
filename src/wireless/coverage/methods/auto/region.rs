//! A node of the search: an interval of levels for every transmitter, and a channel for some.

use crate::plugin::{BoundChange, View};
use crate::sort::SharedSort;
use crate::wireless::coverage::costs::Spending;
use crate::wireless::coverage::network::Network;
use crate::wireless::coverage::plan::Design;
use crate::{Model, Var};

/// Levels from `first` to `last`. With one channel, `channel` is always known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub first: usize,
    pub last: usize,
    pub channel: Option<usize>,
}

impl Span {
    pub fn at(level: usize, channel: usize) -> Self {
        Self { first: level, last: level, channel: Some(channel) }
    }

    pub fn switched_off(self) -> Self {
        Self { first: 0, last: 0, ..self }
    }

    /// Whether there is anything left to decide.
    pub fn is_open(self) -> bool {
        self.first < self.last || (self.channel.is_none() && self.last > 0)
    }

    /// Whether the transmitter may be on as well as off.
    pub fn is_optional(self) -> bool {
        self.first == 0 && self.last > 0
    }

    pub fn may_use(self, channel: usize) -> bool {
        self.channel.is_none_or(|own| own == channel)
    }
}

/// A span for each transmitter. The engine's model of it has a variable for each transmitter's level, then one for each
/// transmitter's channel, and then the revenue.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Region(pub Vec<Span>);

impl Region {
    pub fn whole(network: &Network) -> Self {
        let span = |index: usize| Span {
            first: network.lowest_level(index),
            last: network.ladders[index].top(),
            channel: network.fixed_channel[index].or((network.channels == 1).then_some(0)),
        };
        Self((0..network.transmitters).map(span).collect())
    }

    /// The cost of the transmitters that are on in all of its plans.
    pub fn spending<'a>(&self, network: &'a Network) -> Spending<'a> {
        network.costs.spending(|transmitter| self.0[transmitter].first > 0)
    }

    /// The transmitters that are on in all of its plans.
    pub fn active(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&transmitter| self.0[transmitter].first > 0).collect()
    }

    /// The region that holds only this design's levels and channels.
    pub fn of(network: &Network, design: &Design) -> Self {
        let span = |index: usize| {
            let channel = network.fixed_channel[index].unwrap_or(design.channel[index]);
            Span::at(network.ladders[index].level_of(design.power[index]), channel)
        };
        Self((0..network.transmitters).map(span).collect())
    }

    pub fn at_node(view: &View) -> Self {
        let (lower, upper, count) = (view.lower(), view.upper(), view.lower().len() / 2);
        let channel = |index: usize| (lower[index] == upper[index]).then_some(lower[index] as usize);
        let span = |b: usize| Span { first: lower[b] as usize, last: upper[b] as usize, channel: channel(count + b) };
        Self((0..count).map(span).collect())
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(outer, inner)| {
            outer.first <= inner.first
                && inner.last <= outer.last
                && (outer.channel.is_none() || outer.channel == inner.channel)
        })
    }

    /// The channels to try for a transmitter, the least used first. With `merges`, one stands for all that nobody uses yet.
    pub fn channels_to_try(&self, channels: usize, merges: bool) -> Vec<usize> {
        let users = |channel: &usize| self.0.iter().filter(|span| span.channel == Some(*channel)).count();
        let mut channels: Vec<usize> = (0..channels).collect();
        channels.order_by_key(users);
        channels.dedup_by(|later, kept| merges && users(later) + users(kept) == 0);
        channels
    }

    /// The design at the region's lowest levels, with a greedy assignment.
    pub fn corner(&self, network: &Network) -> Design {
        let power = self.0.iter().zip(&network.ladders).map(|(span, ladder)| ladder.high[span.first]).collect();
        Design::greedy(network, power, self.0.iter().map(|span| span.channel.unwrap_or(0)).collect())
    }

    /// The model that the engine searches. It has no rows, since the plugins enforce the physical model.
    pub fn model(&self, network: &Network, most_revenue: f64) -> Model {
        let mut model = Model::new("coverage");
        for span in &self.0 {
            model.integer("", span.first as f64..=span.last as f64);
        }
        for span in &self.0 {
            model.integer("", span.channel.unwrap_or(0) as f64..=span.channel.unwrap_or(network.channels - 1) as f64);
        }
        let revenue = model.continuous("revenue", 0.0..=most_revenue);
        model.variable_mut(revenue).integer = network.whole_revenues || network.target.is_some();
        model.maximize(revenue);
        model
    }

    /// The point of that model at its lowest levels.
    pub fn point(&self, revenue: f64) -> Vec<f64> {
        let levels = self.0.iter().map(|span| span.first as f64);
        levels.chain(self.0.iter().map(|span| span.channel.unwrap_or(0) as f64)).chain([revenue]).collect()
    }

    pub fn fix_channel(&self, transmitter: usize, channel: usize) -> [BoundChange; 2] {
        BoundChange::fix(Var::new(self.0.len() + transmitter), channel as f64)
    }
}

pub fn at_least(transmitter: usize, level: usize) -> BoundChange {
    BoundChange::AtLeast(Var::new(transmitter), level as f64)
}

pub fn at_most(transmitter: usize, level: usize) -> BoundChange {
    BoundChange::AtMost(Var::new(transmitter), level as f64)
}

/// The state that a bound has computed for each ancestor of the current node. A node's state is derived from its
/// parent's.
pub struct Ancestors<T> {
    /// Each region with the depth of its node and its state. The first is the whole region.
    known: Vec<(Region, usize, T)>,
    most: usize,
}

impl<T> Ancestors<T> {
    /// It stores at most `most` states besides the root's.
    pub fn new(whole: Region, root: T, most: usize) -> Self {
        Self { known: vec![(whole, usize::MAX, root)], most: most.max(1) }
    }

    /// The state of the smallest stored region that contains this one.
    pub fn parent(&mut self, region: &Region) -> &T {
        while self.known.len() > 1 && self.known.last().is_some_and(|last| !last.0.contains(region)) {
            self.known.pop();
        }
        &self.known[self.known.len() - 1].2
    }

    /// Stores a region's state. It replaces the last one if that is of the same node, or if there is no more room.
    pub fn push(&mut self, region: &Region, depth: usize, knowledge: T) {
        if self.known.len() > self.most || self.known.last().is_some_and(|last| last.1 == depth) {
            self.known.pop();
        }
        self.known.push((region.clone(), depth, knowledge));
    }
}
