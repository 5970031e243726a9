//! The links that matter, laid out for vector instructions.
//!
//! The receivers are the leaves of a k-d tree, in blocks of eight neighbours. A transmitter is near a block if it is loud at
//! any of its receivers, and then its eight signals are stored. Otherwise it is far, and has one signal for the whole block,
//! or for the largest node above that is small beside their distance (Barnes and Hut, "A hierarchical O(N log N)
//! force-calculation algorithm"). Every signal is that of the top level, over the noise.

use super::super::vectors::{LANES, Lanes, Vector, lanes, total};
use crate::Stop;
use crate::sort::SharedSort;
use crate::wireless::coverage::methods::auto::LOUDEST;
use crate::wireless::coverage::network::Network;
use crate::wireless::import::geometry::distance;

/// A node has one signal from a transmitter that is this many times its radius away.
const SEPARATION: f64 = 3.0;
/// The number of near pairs is estimated from this many blocks.
const SAMPLED_BLOCKS: usize = 48;
/// With a guard interval, a transmitter may serve with the help of others if it has this share of the threshold.
const HELPED: f64 = 0.5;
/// The memory for a near pair of a transmitter and a block: without a guard interval, and with one.
const BYTES_PER_PAIR: [usize; 2] = [64, 112];

/// The blocks that are near one transmitter. Those in which it can serve come first.
#[derive(Clone, Default)]
pub struct Near {
    pub blocks: Vec<u32>,
    pub signals: Vec<Lanes>,
    /// In microseconds; only with a guard interval.
    pub delays: Vec<Lanes>,
    pub serving: usize,
}

pub struct Layout {
    /// By block. A spare lane has the revenue 0.
    pub revenue: Vec<Lanes>,
    pub demand: Vec<Lanes>,
    /// By block: the transmitters that can serve in it, or with a guard interval all that are near. Each comes with the
    /// block's position in its [`Near`].
    pub senders: Vec<Vec<(u32, u32)>>,
    /// These two are by transmitter. The far signals go by node.
    pub near: Vec<Near>,
    pub far: Vec<Vec<(u32, f32)>>,
    /// By node. The blocks come first, and then the others with every parent before its children. The root is its own.
    pub parents: Vec<u32>,
}

impl Layout {
    /// A signal is loud from `loud` on, or from a higher level if they would not fit in `bytes`. `None` if it is stopped.
    pub fn new(network: &Network, loud: f64, bytes: usize, stop: &Stop) -> Option<Self> {
        let earns = network.reachable().into_iter().zip(&network.revenue).map(|own| own.0 && *own.1 > 0.0);
        let mut order = Vec::from_iter(earns.zip(0..).filter(|own| own.0).map(|own| own.1));
        arrange(network, &mut order);
        let figures = |all: &[f64]| order.chunks(LANES).map(|own| spread(own, |receiver| all[receiver])).collect();
        let (blocks, count) = (order.len().div_ceil(LANES), network.transmitters);
        let layout = Self {
            revenue: figures(&network.revenue),
            demand: figures(&network.demand),
            senders: vec![Vec::new(); blocks],
            near: vec![Near::default(); count],
            far: vec![Vec::new(); count],
            parents: vec![0; blocks],
        };
        let mut builder = Builder { network, stop, most: network.max_powers(), ranges: Vec::new(), loud, layout };
        builder.limit_pairs(&order, bytes / BYTES_PER_PAIR[usize::from(network.guard_interval.is_some())]);
        let mut all = Vec::from_iter((0..count).filter(|&own| builder.most[own] > 0.0));
        match network.computed() {
            Some(computed) if computed.has_model() => {
                builder.ranges = (0..count).map(|own| computed.range(own, builder.loud / builder.most[own])).collect();
            }
            Some(_) => all.clear(),
            None => {}
        }
        if !order.is_empty() {
            builder.descend(&order, 0, None, &all)?;
        }
        Some(builder.finish())
    }

    pub fn blocks(&self) -> usize {
        self.revenue.len()
    }
}

fn spread(receivers: &[usize], figure: impl Fn(usize) -> f64) -> Lanes {
    lanes(|lane| receivers.get(lane).map_or(0.0, |&receiver| figure(receiver).min(LOUDEST) as f32))
}

/// Where a node's receivers are split between its children.
fn middle(receivers: usize) -> usize {
    receivers.div_ceil(LANES).div_ceil(2) * LANES
}

/// The least and the greatest coordinates.
fn corners(network: &Network, receivers: &[usize]) -> [[f64; 2]; 2] {
    let along = |axis: usize| receivers.iter().map(move |&receiver| network.places[receiver][axis]);
    [[0, 1].map(|axis| along(axis).fold(f64::MAX, f64::min)), [0, 1].map(|axis| along(axis).fold(f64::MIN, f64::max))]
}

/// Orders receivers as the leaves of a k-d tree, or without places by the two transmitters that they hear best.
fn arrange(network: &Network, receivers: &mut [usize]) {
    if network.places.is_empty() {
        receivers.sort_by_cached_key(|&receiver| {
            let mut heard: Vec<(usize, f64)> = match network.computed() {
                Some(computed) => computed.listed(receiver).collect(),
                None => network.gains(receiver).iter().copied().enumerate().collect(),
            };
            [(); 2].map(|()| {
                let best = heard.iter_mut().max_by(|a, b| a.1.total_cmp(&b.1))?;
                Some(std::mem::replace(best, (best.0, -1.0)).0)
            })
        });
    } else if receivers.len() > LANES {
        let ([low, high], cut) = (corners(network, receivers), middle(receivers.len()));
        let axis = usize::from(high[1] - low[1] > high[0] - low[0]);
        receivers.order_by(|&a, &b| network.places[a][axis].total_cmp(&network.places[b][axis]));
        let (first, second) = receivers.split_at_mut(cut);
        [first, second].into_iter().for_each(|part| arrange(network, part));
    }
}

struct Builder<'a> {
    network: &'a Network,
    stop: &'a Stop,
    /// By transmitter: its top power, and under a model without a table how far it is loud.
    most: Vec<f64>,
    ranges: Vec<f64>,
    loud: f64,
    layout: Layout,
}

impl Builder<'_> {
    fn signals(&self, receivers: &[usize], transmitter: usize) -> Lanes {
        spread(receivers, |receiver| self.network.gain(receiver, transmitter) * self.most[transmitter])
    }

    /// Raises `loud` until about so many pairs are near at most.
    fn limit_pairs(&mut self, order: &[usize], most_pairs: usize) {
        let (blocks, count) = (order.len().div_ceil(LANES), self.network.transmitters);
        if blocks * count <= most_pairs {
            return;
        }
        let (stride, this) = (blocks.div_ceil(SAMPLED_BLOCKS), &*self);
        let sampled = order.chunks(LANES).step_by(stride).take_while(|_| !self.stop.reached());
        let peaks = sampled.flat_map(|block| (0..count).map(move |own| this.signals(block, own).peak()));
        let mut peaks = Vec::from_iter(peaks.filter(|&peak| f64::from(peak) >= self.loud));
        if peaks.len() > most_pairs / stride {
            self.loud = peaks.select_nth_unstable_by(most_pairs / stride, |a, b| b.total_cmp(a)).1.next_up().into();
        }
    }

    /// Lays out the node of these receivers, for the transmitters that no node above has settled.
    fn descend(&mut self, receivers: &[usize], first_block: usize, parent: Option<u32>, open: &[usize]) -> Option<()> {
        if receivers.len() <= LANES {
            self.layout.parents[first_block] = parent.unwrap_or(first_block as u32);
            self.fill_block(receivers, first_block as u32, open);
            return (!self.stop.reached()).then_some(());
        }
        let (node, mut open) = (self.layout.parents.len() as u32, open.to_vec());
        self.layout.parents.push(parent.unwrap_or(node));
        if let Some(computed) = self.network.computed().filter(|_| !self.ranges.is_empty()) {
            let places = || receivers.iter().map(|&receiver| self.network.places[receiver]);
            let centre = [0, 1].map(|axis| places().map(|place| place[axis]).sum::<f64>() / receivers.len() as f64);
            let radius = places().map(|place| distance(place, centre)).fold(0.0, f64::max);
            let is_far = |&mut own: &mut usize| {
                distance(self.network.masts[own], centre) > (SEPARATION * radius).max(radius + self.ranges[own])
            };
            for own in open.extract_if(.., is_far) {
                self.layout.far[own].push((node, (computed.gain_to(centre, own) * self.most[own]).min(LOUDEST) as f32));
            }
        }
        let (first, second) = receivers.split_at(middle(receivers.len()));
        self.descend(first, first_block, Some(node), &open)?;
        self.descend(second, first_block + first.len() / LANES, Some(node), &open)
    }

    fn fill_block(&mut self, receivers: &[usize], block: u32, open: &[usize]) {
        let network = self.network;
        let listed = network.computed().into_iter().flat_map(|own| receivers.iter().flat_map(|&to| own.listed(to)));
        let mut senders = Vec::from_iter(open.iter().copied().chain(listed.map(|own| own.0)));
        senders.sort_unstable();
        senders.dedup();
        for own in senders {
            let (signals, near) = (self.signals(receivers, own), &mut self.layout.near[own]);
            if f64::from(signals.peak()) >= self.loud {
                near.blocks.push(block);
                near.signals.push(signals);
                near.delays.extend(network.guard_interval.map(|_| spread(receivers, |to| network.delay(to, own))));
            } else if signals.peak() > 0.0 {
                self.layout.far[own].push((block, total(signals) / receivers.len() as f32));
            }
        }
    }

    /// Puts the serving blocks first, and lists each block's senders.
    fn finish(self) -> Layout {
        let (mut layout, has_guard) = (self.layout, self.network.guard_interval.is_some());
        let least = (self.network.grades[0].threshold * if has_guard { HELPED } else { 1.0 }) as f32;
        for (near, own) in layout.near.iter_mut().zip(0..) {
            let (serving, others): (Vec<_>, Vec<_>) =
                (0..near.blocks.len()).partition(|&at| near.signals[at].peak() >= least);
            let order = [&serving[..], &others].concat();
            *near = Near {
                blocks: order.iter().map(|&at| near.blocks[at]).collect(),
                signals: order.iter().map(|&at| near.signals[at]).collect(),
                delays: order.iter().take(near.delays.len()).map(|&at| near.delays[at]).collect(),
                serving: serving.len(),
            };
            let listed = near.blocks.iter().zip(0..).take(if has_guard { order.len() } else { near.serving });
            listed.for_each(|(&block, at)| layout.senders[block as usize].push((own, at)));
        }
        layout
    }
}
