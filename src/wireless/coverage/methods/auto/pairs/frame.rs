//! What the pair bound knows at one node, and how a child derives it from its parent's.

use super::super::region::Region;
use super::super::vectors::{LANES, Lanes, Vector, lanes};
use super::MOST_TRANSMITTERS;
use super::cells::{Cells, MOST_SPLIT_CHANNELS};
use super::interference::{Claim, Extremes, Interference};
use crate::wireless::coverage::network::Network;

/// A link has a term in the tables of at most this many interferers.
pub const MOST_TERMS: usize = 3;
pub const NO_EDGE: u32 = u32::MAX;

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
    /// What it earns beyond its receiver's sure links.
    pub worth: f64,
    /// The most that one of its receiver's links earns so, and how far below that it is.
    pub revenue: f32,
    pub shortfall: f32,
    /// The sum of its terms' weights, plus the shortfall. It is the same for a receiver's links, and at most the revenue.
    pub total_weight: f32,
    /// By the server's cell: what it can send beyond its need with the others at their least.
    pub room: Lanes,
    /// The power that the server needs with the others at their most.
    pub most_need: f32,
    /// How much of that total the tables can take without raising the bound.
    pub absorbed: f32,
    pub terms: [Term; MOST_TERMS],
}

impl OpenLink {
    /// The sum of its terms' weights.
    #[inline(always)]
    pub fn weight(&self) -> f32 {
        (self.total_weight - self.shortfall).max(0.0)
    }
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
    /// What the sure links earn, and the most that the open ones can add.
    pub sure: f64,
    pub open_revenue: f64,
}

impl Frame {
    /// Every link open, and no cells yet.
    pub fn whole(interference: &Interference) -> Self {
        let open = |(index, link): (u32, &Claim)| OpenLink {
            index,
            receiver: link.key,
            server: link.server as u32,
            worth: link.worth,
            total_weight: f32::MAX,
            absorbed: link.worth as f32,
            ..OpenLink::default()
        };
        Self { links: (0..).zip(&interference.links).map(open).collect(), ..Self::default() }
    }

    /// The cells and the open links of a smaller region. The links still have this frame's terms.
    pub fn narrowed(
        &self,
        network: &Network,
        interference: &Interference,
        region: &Region,
        extremes: &Extremes,
    ) -> Self {
        let cells = region.0.iter().enumerate().map(|(index, &span)| {
            let old = self.cells.get(index).filter(|old| old.span == span);
            old.copied().unwrap_or_else(|| Cells::new(network, interference, index, span))
        });
        let links = Vec::with_capacity(self.links.len());
        let mut frame = Self { cells: cells.collect(), links, sure: self.sure, ..Self::default() };
        for own in self.links.chunk_by(|a, b| a.receiver == b.receiver) {
            let (start, mut sure) = (frame.links.len(), 0.0);
            for link in own {
                if link.worth <= sure {
                    continue;
                }
                let cells = &frame.cells[link.server as usize];
                let (least_needs, most_need) = needs(network, interference, link, cells, extremes);
                if extremes.least_sent[link.server as usize] >= most_need {
                    sure = link.worth;
                } else if cells.high.reaches(least_needs).bits() != 0 {
                    frame.links.push(OpenLink { room: cells.high - least_needs, most_need, ..*link });
                }
            }
            frame.sure += sure;
            frame.settle(start, sure);
        }
        frame
    }

    /// Sets the figures of the last receiver's links, which begin at `start`, given what it is sure to earn.
    #[inline]
    fn settle(&mut self, start: usize, sure: f64) {
        if sure > 0.0 {
            self.links.extract_if(start.., |link| link.worth <= sure).for_each(drop);
        }
        let own = &mut self.links[start..];
        let (most, is_alone) = (own.iter().map(|link| link.worth - sure).fold(0.0, f64::max), own.len() == 1);
        for link in own {
            link.worth -= sure;
            (link.revenue, link.shortfall) = (most as f32, (most - link.worth) as f32);
            link.total_weight = if is_alone { link.revenue } else { link.total_weight.min(link.revenue) };
        }
        self.open_revenue += most;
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
            (old.span != new.span).then(|| old.sources(new))
        };
        let sources: Vec<Option<[usize; LANES]>> = (0..count).map(sources).collect();
        let inherit = |transmitter: u32, old: &Lanes| match &sources[transmitter as usize] {
            Some(source) => lanes(|lane| old.as_array()[source[lane] % LANES]),
            None => *old,
        };
        let pair = |[low, high]: [u32; 2]| low as usize * count + high as usize;
        for link in &mut self.links {
            let (old, old_count, server) = (link.terms, link.term_count as usize, link.server as usize);
            let (rates, spread) = (interference.rates(link.index), &extremes.around(region.0[server].channel).spread);
            let room = -link.room.reaches(Lanes::ZERO).picks(-link.room, Lanes::splat(f32::MIN)).peak();
            let (chosen, found) = strongest(rates, spread, room);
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

/// What a link's server must send: in each cell with the others at their least, and in any with them at their most.
#[inline]
fn needs(
    network: &Network,
    interference: &Interference,
    link: &OpenLink,
    cells: &Cells,
    extremes: &Extremes,
) -> (Lanes, f32) {
    if cells.span.channel.is_some() || network.channels > MOST_SPLIT_CHANNELS {
        let (least, most) = interference.needs(link.index, extremes.around(cells.span.channel));
        return (Lanes::splat(least), most);
    }
    (0..network.channels).fold((Lanes::splat(f32::MAX), 0.0), |(all, highest), channel| {
        let (least, most) = interference.needs(link.index, extremes.around(Some(channel)));
        (cells.channel.equals(Lanes::splat(channel as f32)).picks(Lanes::splat(least), all), most.max(highest))
    })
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
            candidates |= u64::from(Lanes::splat(room).below(impacts[block]).bits()) << (block * LANES);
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
