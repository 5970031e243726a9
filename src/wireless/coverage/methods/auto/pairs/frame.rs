//! What the pair bound knows at one node, and how a child derives it from its parent's.

use super::super::region::{Region, Span};
use super::MOST_TRANSMITTERS;
use super::interference::{Extremes, Interference};
use super::lanes::{LANES, Lanes, Vector, bits, lanes};
use crate::wireless::coverage::network::{Ladder, Link, Network};

/// A link has a term in the tables of at most this many interferers.
pub const MOST_TERMS: usize = 3;
pub const NO_EDGE: u32 = u32::MAX;

/// An interval in cells. The spare lanes repeat the last cell.
#[derive(Clone, Copy, PartialEq)]
pub struct Cells {
    pub first: [usize; LANES],
    pub last: [usize; LANES],
    /// The greatest power of each cell, and how far its least power is above the interval's. Both are shares of the
    /// maximum.
    pub high: Lanes,
    pub rise: Lanes,
}

impl Cells {
    fn new(span: Span, ladder: &Ladder, interference: &Interference) -> Self {
        let count = span.last - span.first + 1;
        let start = |lane: usize| span.first + if count <= LANES { lane } else { lane * count / LANES };
        let first = std::array::from_fn(|lane| start(lane).min(span.last));
        let last = std::array::from_fn(|lane| (start(lane + 1) - 1).min(span.last));
        let high = lanes(|lane| interference.at_most(ladder, ladder.high[last[lane]]));
        let rise = lanes(|lane| Interference::at_least(ladder, ladder.low[first[lane]] - ladder.low[span.first]));
        Self { first, last, high, rise }
    }
}

/// A link's term in the table of its server and one interferer.
#[derive(Clone, Copy, Default)]
pub struct Term {
    /// By the server's cell.
    pub weight: Lanes,
    /// The power that the server needs for each unit of the interferer's.
    pub rate: f32,
    pub interferer: u32,
    pub edge: u32,
}

/// A link that is neither lost nor sure.
#[derive(Clone, Copy, Default)]
pub struct OpenLink {
    /// Its position in the [`Interference`].
    pub index: u32,
    pub receiver: u32,
    pub server: u32,
    pub term_count: u32,
    pub revenue: f32,
    /// The sum of its terms' weights. It is at most the revenue.
    pub total_weight: f32,
    /// The power that the server needs with the others at their least, and at their most.
    pub least_need: f32,
    pub most_need: f32,
    /// How much of that total the tables can take without raising the bound.
    pub absorbed: f32,
    pub terms: [Term; MOST_TERMS],
}

/// Two transmitters with a table.
#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: [u32; 2],
    /// The value moved from the table to each end, by that end's cell.
    pub shifts: [Lanes; 2],
}

/// What a node passes on to its children.
#[derive(Default)]
pub struct Frame {
    pub cells: Vec<Cells>,
    /// A receiver's are adjacent.
    pub links: Vec<OpenLink>,
    pub edges: Vec<Edge>,
    /// The revenue of the receivers that have a sure link, and of the others that have an open one.
    pub sure: f64,
    pub open_revenue: f64,
}

impl Frame {
    /// Every link open, and no cells yet.
    pub fn whole(network: &Network, interference: &Interference) -> Self {
        let open = |(index, link): (usize, &Link)| {
            let (index, receiver, server) = (index as u32, link.receiver as u32, link.server as u32);
            let revenue = network.revenue[link.receiver] as f32;
            OpenLink {
                index,
                receiver,
                server,
                revenue,
                total_weight: revenue,
                absorbed: revenue,
                ..OpenLink::default()
            }
        };
        Self { links: interference.links.iter().enumerate().map(open).collect(), ..Self::default() }
    }

    /// The cells and the open links of a smaller region. The links still have this frame's terms.
    pub fn narrowed(
        &self,
        network: &Network,
        interference: &Interference,
        region: &Region,
        extremes: &Extremes,
    ) -> Self {
        let cells = region.0.iter().zip(&network.ladders).enumerate().map(|(index, (&span, ladder))| {
            let same = |old: &&Cells| (old.first[0], old.last[LANES - 1]) == (span.first, span.last);
            self.cells.get(index).filter(same).copied().unwrap_or_else(|| Cells::new(span, ladder, interference))
        });
        let links = Vec::with_capacity(self.links.len());
        let mut frame = Self { cells: cells.collect(), links, sure: self.sure, ..Self::default() };
        for own in self.links.chunk_by(|a, b| a.receiver == b.receiver) {
            let (start, revenue) = (frame.links.len(), network.revenue[own[0].receiver as usize]);
            for link in own {
                let server = link.server as usize;
                let (least_need, most_need) = interference.needs(link.index, extremes.around(region.0[server]));
                if extremes.least_sent[server] >= most_need {
                    frame.links.truncate(start);
                    frame.sure += revenue;
                    break;
                } else if frame.cells[server].high.as_array()[LANES - 1] >= least_need {
                    frame.links.push(OpenLink { least_need, most_need, ..*link });
                }
            }
            if let [only] = &mut frame.links[start..] {
                only.total_weight = only.revenue;
            }
            frame.open_revenue += if frame.links.len() > start { revenue } else { 0.0 };
        }
        frame
    }

    /// Gives each link a term for each of its strongest interferers, and inherits the parent's weights and shifts where
    /// the same terms and edges exist. `edge_of` has an entry for each pair of transmitters, which is [`NO_EDGE`]
    /// before and after.
    pub fn assign_terms(
        &mut self,
        parent: &Self,
        interference: &Interference,
        region: &Region,
        extremes: &Extremes,
        edge_of: &mut [u32],
    ) {
        let count = self.cells.len();
        // For each transmitter whose cells have changed, the old cell that holds the middle of each new one.
        let sources = |transmitter: usize| {
            let (old, new) = (parent.cells.get(transmitter)?, &self.cells[transmitter]);
            let source =
                |lane: usize| old.last.partition_point(|&last| last < new.first[lane].midpoint(new.last[lane]));
            (old != new).then(|| std::array::from_fn(source))
        };
        let sources: Vec<Option<[usize; LANES]>> = (0..count).map(sources).collect();
        let inherit = |transmitter: u32, old: &Lanes| match &sources[transmitter as usize] {
            Some(source) => lanes(|lane| old.as_array()[source[lane] % LANES]),
            None => *old,
        };
        let pair = |[low, high]: [u32; 2]| low as usize * count + high as usize;
        for link in &mut self.links {
            let (old, old_count, server) = (link.terms, link.term_count as usize, link.server as usize);
            let (high, rates) = (self.cells[server].high, interference.rates(link.index));
            let weakest = bits(high.reaches(Lanes::splat(link.least_need))).trailing_zeros() as usize;
            let room = high.as_array()[weakest % LANES] - link.least_need;
            let (chosen, found) = strongest(rates, &extremes.around(region.0[server]).spread, room);
            (link.term_count, link.terms[0].weight) = (found as u32, Lanes::ZERO);
            for (term, &interferer) in link.terms.iter_mut().zip(&chosen[..found]) {
                let ends = [link.server.min(interferer), link.server.max(interferer)];
                let edge = &mut edge_of[pair(ends)];
                if *edge == NO_EDGE {
                    *edge = self.edges.len() as u32;
                    self.edges.push(Edge { ends, shifts: [Lanes::ZERO; 2] });
                }
                let earlier = old[..old_count].iter().find(|old| old.interferer == interferer);
                let weight = earlier.map_or(Lanes::ZERO, |earlier| inherit(link.server, &earlier.weight));
                let rate = rates[interferer as usize / LANES].as_array()[interferer as usize % LANES];
                *term = Term { weight, rate, interferer, edge: *edge };
            }
        }
        for old in &parent.edges {
            if let Some(edge) = self.edges.get_mut(edge_of[pair(old.ends)] as usize) {
                edge.shifts = [inherit(old.ends[0], &old.shifts[0]), inherit(old.ends[1], &old.shifts[1])];
            }
        }
        self.edges.iter().for_each(|edge| edge_of[pair(edge.ends)] = NO_EDGE);
    }
}

/// The interferers that can raise a link's need the most, among those that can raise it by more than `room`, and their
/// number.
#[inline]
fn strongest(rates: &[Lanes], spread: &[Lanes], room: f32) -> ([u32; MOST_TERMS], usize) {
    // Positive floats sort as their bits do. So a key is the bits of an impact, with the interferer's number in the
    // lowest ones.
    const INDEX: u32 = MOST_TRANSMITTERS as u32 - 1;
    let (mut keys, mut count) = ([0_u32; MOST_TERMS], 0);
    for (first, (rates, spread)) in (0..).step_by(64).zip(rates.chunks(64 / LANES).zip(spread.chunks(64 / LANES))) {
        let (mut impacts, mut candidates) = ([Lanes::ZERO; 64 / LANES], 0);
        for (block, (&rates, &spread)) in rates.iter().zip(spread).enumerate() {
            impacts[block] = rates * spread;
            candidates |= u64::from(bits(Lanes::splat(room).below(impacts[block]))) << (block * LANES);
        }
        while candidates != 0 {
            let place = candidates.trailing_zeros() as usize;
            let mut key = impacts[place / LANES].as_array()[place % LANES].to_bits() & !INDEX | (first + place) as u32;
            (candidates, count) = (candidates & (candidates - 1), count + 1);
            keys.iter_mut().for_each(|kept| (*kept, key) = (key.max(*kept), key.min(*kept)));
        }
    }
    let chosen = keys.map(|key| key & INDEX);
    (chosen, count.min(MOST_TERMS))
}
