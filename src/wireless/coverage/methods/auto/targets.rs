//! Falling targets for depth-first searches.
//!
//! A depth-first search that is cut short proves no useful bound. So it is repeated, as in Korf, "Depth-first
//! iterative-deepening": each search proves that no plan is worth more than its target, and takes a few times the nodes of the
//! one before. The last target is the best worth that is known.

/// Each search is meant to take this many times the nodes of the last.
const GROWTH: f64 = 4.0;
/// The first target lies this share of the gap below the bound.
const FIRST_STRIDE: f64 = 0.25;

/// A bold search has at most this many nodes. Once one has needed more, the pace is steady.
const BOLD_NODES: f64 = 25_000.0;
/// A search that would not end in time is shortened, but to no less than this share of a stride.
const SHORTEST_STRIDE: f64 = 0.25;

/// How boldly the targets fall.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The best worth becomes the target once proving it is expected to take at most this many times the last search's nodes.
    final_growth: f64,
    /// A search that takes this many times its expected nodes is given up, and the next one has a higher target.
    first_overrun: f64,
    /// A search counts as having at least this many nodes, since smaller ones are no basis for a prediction.
    few_nodes: f64,
    /// A stride is this share of the one that is predicted.
    caution: f64,
    most_nodes: f64,
}

impl Pace {
    /// For a search that is after a proof.
    pub const BOLD: Self =
        Self { final_growth: 16.0, first_overrun: 5.0, few_nodes: 50.0, caution: 1.0, most_nodes: BOLD_NODES };
    /// For one that is after a bound, and whose nodes grow ever faster near the optimum.
    pub const STEADY: Self =
        Self { final_growth: GROWTH, first_overrun: 15.0, few_nodes: 5.0, caution: 0.7, most_nodes: f64::INFINITY };
}

/// Chooses targets, on the assumption that the logarithm of a search's nodes is linear in its target.
pub struct Targets {
    /// The last target that a search has proved to be a bound, and that search's nodes.
    pub proved: f64,
    nodes: f64,
    /// The fall in the target that multiplies the nodes by [`GROWTH`].
    stride: f64,
    /// A search may take this many times its expected nodes.
    overrun: f64,
    pace: Pace,
}

impl Targets {
    pub fn new(bound: f64, worth: f64, pace: Pace) -> Self {
        Self {
            proved: bound,
            nodes: pace.few_nodes,
            stride: FIRST_STRIDE * (bound - worth),
            overrun: pace.first_overrun,
            pace,
        }
    }

    /// The fall of the bound that is expected for each node of the next search.
    pub fn promise(&self, worth: f64) -> f64 {
        self.stride.min(self.proved - worth) / (self.nodes * GROWTH)
    }

    /// How many more searches are expected before this is the target.
    pub fn strides_to(&self, worth: f64) -> f64 {
        (self.proved - worth) / self.stride
    }

    /// The next target, and the node limit of its search. Every plan's worth is a multiple of `step`, if there is one. There is
    /// time for about `affordable` nodes.
    pub fn next(&self, worth: f64, step: Option<f64>, affordable: f64) -> (f64, u64) {
        let Pace { final_growth, most_nodes, .. } = self.pace;
        let (strides, in_time) = (self.strides_to(worth), (affordable / self.nodes).log(GROWTH).max(SHORTEST_STRIDE));
        let stride = self.stride * in_time.min(1.0);
        let (target, growth) = if self.proved - stride == self.proved {
            // The stride is lost in rounding.
            (worth, final_growth)
        } else if strides <= final_growth.log(GROWTH).min(in_time) {
            (worth, GROWTH.powf(strides.max(1.0)))
        } else if let Some(step) = step {
            ((((self.proved - stride) / step).round() * step).min(self.proved - step), GROWTH)
        } else {
            (self.proved - stride, GROWTH)
        };
        (target, (self.nodes * growth * self.overrun).min(most_nodes) as u64)
    }

    pub fn reached(&mut self, target: f64, nodes: u64) {
        let nodes = self.nodes.max(nodes as f64);
        let strides = (nodes / self.nodes).log(GROWTH).max(f64::EPSILON);
        self.stride =
            self.pace.caution * ((self.proved - target) / strides).clamp(self.stride / 2.0, self.stride * 1.5);
        (self.proved, self.nodes) = (target, nodes);
    }

    pub fn gave_up(&mut self, nodes: u64) {
        if nodes as f64 >= self.pace.most_nodes {
            (self.pace, self.overrun) = (Pace::STEADY, self.overrun.max(Pace::STEADY.first_overrun));
        }
        self.stride /= 2.0;
        self.overrun *= 2.0;
    }
}
