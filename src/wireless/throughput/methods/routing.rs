//! A routing with the schedule that carries it. The part of it that survives an attack is a lower bound on the
//! throughput under that attack.

use crate::sort::SharedSort;
use crate::wireless::throughput::network::Network;
use crate::wireless::throughput::tolerance::NEGLIGIBLE;

const WORD: usize = u64::BITS as usize;
/// A list of routings is kept to about this many bytes, but may have so many routings.
const STORED_BYTES: usize = 200_000_000;
const FEWEST_STORED: usize = 16;

#[derive(Clone, Debug)]
pub struct Flow {
    pub pair: usize,
    pub arcs: Vec<usize>,
    pub rate: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Routing {
    pub flows: Vec<Flow>,
    /// Conflict-free sets of links, each with its time.
    pub slots: Vec<(f64, Vec<usize>)>,
}

impl Routing {
    pub fn total(&self) -> f64 {
        self.flows.iter().fold(0.0, |sum, flow| sum + flow.rate)
    }

    /// The time that the traffic takes on each link.
    pub fn loads(&self, network: &Network) -> Vec<f64> {
        let mut loads = vec![0.0; network.links.len()];
        for flow in &self.flows {
            let arcs = flow.arcs.iter().map(|&arc| network.arcs[arc]);
            arcs.for_each(|arc| loads[arc.link] += flow.rate * arc.airtime);
        }
        loads
    }

    /// Scales slots and flows down until time, capacities and demands hold exactly.
    pub fn repaired(mut self, network: &Network) -> Self {
        let fitting = |used: f64, room: f64| if used > room { room / used } else { 1.0 };
        let in_time = fitting(self.slots.iter().map(|slot| slot.0).sum(), network.scale.time);
        let (mut room, load) = (vec![0.0; network.links.len()], self.loads(network));
        for (amount, links) in &mut self.slots {
            *amount *= in_time;
            links.iter().for_each(|&link| room[link] += *amount);
        }
        let mut sent = vec![0.0; network.pairs.len()];
        self.flows.iter().for_each(|flow| sent[flow.pair] += flow.rate);
        for flow in &mut self.flows {
            let by_link =
                flow.arcs.iter().map(|&arc| network.arcs[arc].link).map(|link| fitting(load[link], room[link]));
            flow.rate *= by_link.fold(fitting(sent[flow.pair], network.pairs[flow.pair].most), f64::min);
        }
        self.flows.retain(|flow| flow.rate > NEGLIGIBLE);
        self
    }
}

/// A routing as a lower bound for every attack: the rates of its paths, each with the sites that cut it. It is the data
/// of a Benders cut.
#[derive(Clone, Debug, PartialEq)]
pub struct RoutingBound {
    /// Each rate, with the position in `sites` at which its sites end. They begin where those of the previous rate end.
    rates: Vec<(f64, usize)>,
    sites: Vec<u32>,
    /// For each site in turn, a bit for each rate that it cuts.
    cuts: Vec<u64>,
}

impl RoutingBound {
    pub fn new(network: &Network, routing: &Routing) -> Self {
        let mut paths: Vec<_> = routing.flows.iter().map(|flow| (flow.rate, network.jammers_of(&flow.arcs))).collect();
        paths.order_by(|a, b| a.1.cmp(&b.1));
        paths.dedup_by(|later, kept| {
            let same = later.1 == kept.1;
            kept.0 += if same { later.0 } else { 0.0 };
            same
        });
        let words = paths.len().div_ceil(WORD);
        let mut bound = Self { rates: Vec::new(), sites: Vec::new(), cuts: vec![0; network.site_count() * words] };
        for (index, (rate, sites)) in paths.into_iter().enumerate() {
            sites.iter().for_each(|&site| bound.cuts[site * words + index / WORD] |= 1 << (index % WORD));
            bound.sites.extend(sites.into_iter().map(|site| site as u32));
            bound.rates.push((rate, bound.sites.len()));
        }
        bound
    }

    pub fn total(&self) -> f64 {
        self.rates.iter().map(|rate| rate.0).sum()
    }

    /// How many like it a list may hold.
    pub fn most_stored(&self) -> usize {
        let bytes = size_of_val(&self.rates[..]) + size_of_val(&self.sites[..]) + size_of_val(&self.cuts[..]);
        (STORED_BYTES / bytes.max(1)).max(FEWEST_STORED)
    }

    /// Adds it to a list, and drops the first there if the list takes too much memory.
    pub fn store_in(self, routings: &mut Vec<Self>) {
        routings.drain(..(routings.len() + 1).saturating_sub(self.most_stored()));
        routings.push(self);
    }

    /// The rate that survives the sites `taken`. `losses` becomes what each further site would take from that.
    pub fn surviving(&self, taken: &[usize], losses: &mut [f64]) -> f64 {
        losses.fill(0.0);
        let (mut surviving, mut start, words) = (0.0, 0, self.rates.len().div_ceil(WORD));
        for (word, rates) in self.rates.chunks(WORD).enumerate() {
            let cut = taken.iter().fold(0, |cut, site| cut | self.cuts[site * words + word]);
            for (bit, &(rate, end)) in rates.iter().enumerate() {
                if cut >> bit & 1 == 0 {
                    surviving += rate;
                    self.sites[start..end].iter().for_each(|&site| losses[site as usize] += rate);
                }
                start = end;
            }
        }
        surviving
    }
}
