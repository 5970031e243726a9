//! Tiny throughput instances, and their optimum over all attacks, each valued by `check`.

use wavecut::wireless::throughput::{CheckError, Instance, Method, Node, Pair, Site, Solution, check, solve};
use wavecut::{Progress, Settings, Stop};

use super::laws::{Answer, Draw, Problem, reorder, tuples};

#[derive(Debug)]
pub struct Throughput(pub Instance);

fn range(draw: &mut Draw) -> f64 {
    draw.mostly(&[1.0, std::f64::consts::SQRT_2, 2.0], &[0.0, 1.0 - 1e-10, 1.0 - 1e-7, 1e18])
}

fn place(draw: &mut Draw) -> (f64, f64) {
    (draw.mostly(&[0.0, 1.0, 2.0], &[3.0, 0.5, -1e18]), draw.pick(&[0.0, 1.0]))
}

impl Problem for Throughput {
    type Method = Method;

    fn maximises(&self) -> bool {
        false
    }

    fn draw(draw: &mut Draw) -> Option<Self> {
        let mut instance = Instance::new(range(draw), (!draw.one_in(4)).then(|| range(draw) * draw.pick(&[1.0, 0.0])));
        (instance.link_capacity, instance.budget) = (draw.amount(), draw.amount());
        instance.channels = draw.mostly(&[1, 2], &[1_000_000_000]);
        instance.max_hops = draw.one_in(3).then(|| draw.mostly(&[2, 1, 3], &[1_000_000_000]));
        instance.jam_range = draw.mostly(&[0.0, 0.5], &[1.0, 1e18]);
        let count = draw.count(2, 6);
        for index in 0..count {
            let (x, y) = place(draw);
            let mut node = Node::new(format!("n{index}"), x, y);
            node.range = draw.one_in(5).then(|| range(draw));
            node.interference_range = draw.one_in(5).then(|| range(draw));
            instance.nodes.push(node);
        }
        for _ in 0..draw.mostly(&[2, 3, 4, 1], &[0]) {
            let source = draw.count(0, count - 1);
            let sink = (source + draw.count(1, count - 1)) % count;
            let demand = (!draw.one_in(3)).then(|| draw.amount() * draw.pick(&[0.25, 1.0]));
            instance.pairs.push(Pair::new(format!("n{source}"), format!("n{sink}"), demand));
        }
        for index in 0..draw.mostly(&[2, 3], &[0, 1, 4]) {
            let (x, y) = place(draw);
            let mut site = Site::new(format!("j{index}"), x, y);
            site.cost = draw.amount();
            instance.sites.push(site);
        }
        instance.validate().is_ok().then_some(Self(instance))
    }

    fn shuffle(&mut self, draw: &mut Draw) {
        let Instance { nodes, pairs, sites, .. } = &mut self.0;
        let orders = [nodes.len(), pairs.len(), sites.len()].map(|count| draw.order(count));
        reorder(nodes, &orders[0]);
        reorder(pairs, &orders[1]);
        reorder(sites, &orders[2]);
    }

    fn methods(&self) -> Vec<Method> {
        Method::NAMED.iter().map(|named| named.1).collect()
    }

    fn enumerate(&self) -> [f64; 2] {
        // An attack that leaves only demands below the resolution may be past valuing, and `check` then says so.
        let has_faint_demand = self.0.pairs.iter().filter_map(|pair| pair.demand).any(|most| most < self.resolution());
        let value = |taken: Vec<usize>| {
            let sites = self.0.sites.iter().zip(taken).filter(|site| site.1 == 1).map(|site| &site.0.id);
            match check(&self.0, &Solution::of_sites(sites), &Stop::default()) {
                Ok(throughput) => throughput,
                Err(CheckError::Rejected(cause)) if cause.contains("budget") => f64::INFINITY,
                Err(CheckError::Undecided(_)) if has_faint_demand => self.resolution(),
                Err(error) => panic!("{error} on {self:?}"),
            }
        };
        [tuples(&vec![2; self.0.sites.len()]).into_iter().map(value).fold(f64::INFINITY, f64::min); 2]
    }

    fn solve(&self, method: Method, settings: &Settings, on_progress: &mut dyn FnMut(&Progress)) -> Answer {
        let outcome = solve(&self.0, method, settings, on_progress)
            .unwrap_or_else(|error| panic!("{method:?}: {error} on {self:?}"));
        let verified = outcome.solution.and_then(|solution| check(&self.0, &solution, &Stop::default()).ok());
        Answer { status: outcome.status, objective: outcome.objective, bound: Some(outcome.bound), verified }
    }

    /// Rates are exact to a few millionths of a link's capacity, or of all demands together if that is less.
    fn resolution(&self) -> f64 {
        let demand: f64 = self.0.pairs.iter().map(|pair| pair.demand.unwrap_or(f64::INFINITY)).sum();
        5e-6 * demand.min(self.0.link_capacity * f64::from(self.0.channels))
    }
}
