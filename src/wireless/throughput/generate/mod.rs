//! Synthetic instances in the manner of the paper's section 5.1.

pub(super) mod options;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{Instance, Node, Pair, Site};
use crate::formats::FormatError;
use crate::formats::text::read_text;
use crate::wireless::fields::{amount, require};
use crate::wireless::limits::{MOST_CONNECTED_NODES, MOST_GENERATED, at_most};

/// The default range of a layout that is no grid, as a multiple of the least that connects it.
pub(super) const RANGE_MARGIN: f64 = 1.05;
/// The default jamming range, as a share of the layout's longer side.
const JAM_SHARE: f64 = 1.0 / 12.0;
/// A demand is one of this many evenly spaced values up to the largest.
const DEMAND_STEPS: u32 = 2000;

/// Where the nodes stand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Layout {
    /// A square grid across the unit square, with this many nodes to a side.
    Grid(usize),
    /// This many nodes, uniform in the unit square.
    Random(usize),
    /// These nodes.
    Given(Vec<Node>),
}

/// The choices for a synthetic instance. Channels, capacity and the hop limit are set on the instance afterwards.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Generator {
    /// Where the nodes stand.
    pub layout: Layout,
    /// Default: a grid's spacing, and otherwise 5% more than the least range that connects the nodes.
    pub range: Option<f64>,
    /// The interference range as a multiple of the range; `None` for a wired network. Default: 1.75.
    pub interference: Option<f64>,
    /// On a grid the first 16 join corners and midpoints of sides; all others are random. Default: 16.
    pub pairs: usize,
    /// Demands are uniform up to this; `None` for no limit. Default: 2.
    pub most_demand: Option<f64>,
    /// A square number of sites is a grid over the layout; any other number is placed at random. Default: 25.
    pub sites: usize,
    /// Default: a twelfth of the layout's longer side.
    pub jam_range: Option<f64>,
    /// Default: 2.
    pub budget: f64,
    /// Default: 0.
    pub seed: u64,
}

impl Generator {
    /// The default choices on a layout.
    pub fn new(layout: Layout) -> Self {
        let (interference, most_demand) = (Some(1.75), Some(2.0));
        Self {
            layout,
            range: None,
            interference,
            pairs: 16,
            most_demand,
            sites: 25,
            jam_range: None,
            budget: 2.0,
            seed: 0,
        }
    }

    /// The instance; the same choices give the same one.
    pub fn generate(&self) -> Result<Instance, FormatError> {
        let count = match &self.layout {
            Layout::Grid(side) => side.saturating_mul(*side),
            Layout::Random(count) => *count,
            Layout::Given(nodes) => nodes.len(),
        };
        require(count >= 2, || "nodes".into(), "there must be at least two")?;
        for (field, count) in [("nodes", count), ("pairs", self.pairs), ("sites", self.sites)] {
            require(count <= MOST_GENERATED, || field.into(), "there must be at most a million")?;
        }
        if self.range.is_none() && !matches!(self.layout, Layout::Grid(_)) {
            at_most(count, MOST_CONNECTED_NODES, "nodes", "nodes without a range")?;
        }
        amount(self.most_demand.unwrap_or(0.0), || "demand".into())?;
        let mut random = Random::seed_from_u64(self.seed);
        let named = |(index, [x, y]): (usize, [f64; 2])| Node::new(format!("n{}", index + 1), x, y);
        let (name, nodes): (&str, Vec<Node>) = match &self.layout {
            Layout::Grid(side) => ("grid", grid(*side).into_iter().enumerate().map(named).collect()),
            Layout::Random(_) => ("random", (0..count).map(|index| named((index, random.random()))).collect()),
            Layout::Given(nodes) => ("layout", nodes.clone()),
        };
        let range = self.range.unwrap_or_else(|| match self.layout {
            Layout::Grid(side) => 1.0 / (side - 1) as f64,
            _ => RANGE_MARGIN * spanning_tree(&nodes).iter().fold(0.0, |longest, edge| edge.length.max(longest)),
        });
        let span = |axis: fn(&Node) -> f64| {
            let low = nodes.iter().map(axis).fold(f64::MAX, f64::min);
            (low, nodes.iter().map(axis).fold(f64::MIN, f64::max) - low)
        };
        let ((left, width), (bottom, height), side) = (span(|node| node.x), span(|node| node.y), self.sites.isqrt());
        let mut instance = Instance::new(range, self.interference.map(|multiple| multiple * range));
        instance.name = Some(format!("{name}-{count}-seed{}", self.seed));
        (instance.jam_range, instance.budget) = (self.jam_range.unwrap_or(JAM_SHARE * width.max(height)), self.budget);
        for [source, sink] in self.ends(count, &mut random) {
            let demand = self.most_demand.map(|most| most * f64::from(random.random_range(1..=DEMAND_STEPS)));
            let demand = demand.map(|demand| demand / f64::from(DEMAND_STEPS));
            instance.pairs.push(Pair::new(&nodes[source].id, &nodes[sink].id, demand));
        }
        let places =
            if side * side == self.sites { grid(side) } else { (0..self.sites).map(|_| random.random()).collect() };
        for (index, [x, y]) in places.into_iter().enumerate() {
            instance.sites.push(Site::new(format!("j{}", index + 1), left + x * width, bottom + y * height));
        }
        instance.nodes = nodes;
        instance.validate()?;
        Ok(instance)
    }

    fn ends(&self, count: usize, random: &mut Random) -> Vec<[usize; 2]> {
        let mut ends = Vec::new();
        if let Layout::Grid(side @ 3..) = self.layout {
            let (middle, last) = (side / 2, side - 1);
            let rim =
                [(0, 0), (middle, 0), (last, 0), (last, middle), (last, last), (middle, last), (0, last), (0, middle)];
            let rim = rim.map(|(column, row)| row * side + column);
            // Each of these eight nodes sends to the opposite one, and to the node just before the opposite one.
            ends.extend([4, 3].into_iter().flat_map(|step| (0..8).map(move |at| [rim[at], rim[(at + step) % 8]])));
        }
        let mut nodes: Vec<usize> = (0..count).collect();
        while ends.len() < self.pairs {
            nodes.shuffle(random);
            ends.extend(nodes.as_chunks::<2>().0);
        }
        ends.truncate(self.pairs);
        ends
    }
}

/// Reads nodes from text with a line `ID X Y` or `X Y` for each, split by spaces or commas. A `#` begins a comment, and
/// the first line may name the columns `x` and `y`.
pub fn read_positions(path: impl AsRef<std::path::Path>) -> Result<Vec<Node>, FormatError> {
    let mut nodes = Vec::new();
    for (index, line) in read_text(&path)?.lines().enumerate() {
        let words = line.split('#').next().unwrap_or_default().split(|c: char| c == ',' || c.is_whitespace());
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let fault = || FormatError::new("expected `ID X Y` or `X Y`").at_line(index + 1).in_file(&path);
        let number = |word: &str| word.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(fault);
        match words[..] {
            [] => {}
            [.., "x" | "X", "y" | "Y"] if nodes.is_empty() => {}
            [x, y] => nodes.push(Node::new(format!("n{}", nodes.len() + 1), number(x)?, number(y)?)),
            [id, x, y] => nodes.push(Node::new(id, number(x)?, number(y)?)),
            _ => return Err(fault()),
        }
    }
    Ok(nodes)
}

/// The points of a grid across the unit square, row by row; a single one is its centre.
fn grid(side: usize) -> Vec<[f64; 2]> {
    let at = |step: usize| if side == 1 { 0.5 } else { step as f64 / (side - 1) as f64 };
    (0..side * side).map(|index| [at(index % side), at(index / side)]).collect()
}

/// An edge of a tree, from the end that is nearer to the first node.
pub(super) struct Edge {
    pub near: usize,
    pub far: usize,
    pub length: f64,
}

/// A minimum spanning tree, in the order in which Prim's method grows it from the first node.
pub(super) fn spanning_tree(nodes: &[Node]) -> Vec<Edge> {
    let mut outside = Vec::from_iter((1..nodes.len()).map(|far| Edge { near: 0, far, length: f64::INFINITY }));
    let (mut tree, mut near) = (Vec::new(), 0);
    loop {
        for edge in &mut outside {
            let length = nodes[edge.far].distance(nodes[near].x, nodes[near].y);
            if length < edge.length {
                (edge.near, edge.length) = (near, length);
            }
        }
        let nearest = (0..outside.len()).min_by(|&a, &b| outside[a].length.total_cmp(&outside[b].length));
        let Some(edge) = nearest.map(|index| outside.swap_remove(index)) else { return tree };
        near = edge.far;
        tree.push(edge);
    }
}
