//! A routing with the schedule that carries it. Whatever of it survives an attack is a floor under that attack.

use super::network::Network;
use super::tolerance::NEGLIGIBLE;

#[derive(Clone, Debug)]
pub struct Flow {
    pub pair: usize,
    pub arcs: Vec<usize>,
    pub rate: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Routing {
    pub flows: Vec<Flow>,
    /// Conflict-free sets of links, each with what one of its links can carry in its share of the time.
    pub slots: Vec<(f64, Vec<usize>)>,
}

impl Routing {
    pub fn total(&self) -> f64 {
        self.flows.iter().fold(0.0, |sum, flow| sum + flow.rate)
    }

    /// The traffic on each link.
    pub fn loads(&self, network: &Network) -> Vec<f64> {
        let mut loads = vec![0.0; network.links.len()];
        self.flows.iter().for_each(|flow| flow.arcs.iter().for_each(|&arc| loads[network.arcs[arc].link] += flow.rate));
        loads
    }

    /// Scales slots and flows down until time, capacities and demands hold exactly.
    pub fn repaired(mut self, network: &Network) -> Self {
        let fitting = |used: f64, room: f64| if used > room { room / used } else { 1.0 };
        let in_time = fitting(self.slots.iter().map(|slot| slot.0).sum(), network.capacity);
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

/// A routing as an attacker sees it: rates, each with the sites that cut it.
#[derive(Clone, Debug)]
pub struct Floor {
    paths: Vec<(f64, Vec<usize>)>,
}

impl Floor {
    pub fn new(network: &Network, routing: &Routing) -> Self {
        let mut paths: Vec<_> = routing.flows.iter().map(|flow| (flow.rate, network.jammers_of(&flow.arcs))).collect();
        paths.sort_by(|a, b| a.1.cmp(&b.1));
        paths.dedup_by(|later, kept| {
            let same = later.1 == kept.1;
            kept.0 += if same { later.0 } else { 0.0 };
            same
        });
        Self { paths }
    }

    pub fn total(&self) -> f64 {
        self.paths.iter().map(|path| path.0).sum()
    }

    /// The rate that survives the sites `taken`. `kills` becomes what each further site would take from that.
    pub fn surviving(&self, taken: &[usize], kills: &mut [f64]) -> f64 {
        kills.fill(0.0);
        let mut surviving = 0.0;
        for (rate, sites) in &self.paths {
            if taken.iter().all(|site| sites.binary_search(site).is_err()) {
                surviving += rate;
                sites.iter().for_each(|&site| kills[site] += rate);
            }
        }
        surviving
    }
}
