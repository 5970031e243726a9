//! Tiny throughput instances, and their optimum over all defences and attacks, each valued by `check`.

use std::cell::RefCell;
use std::collections::BTreeSet;

use wavecut::wireless::throughput::{
    CandidateLink, CheckError, Instance, Link, Method, Node, Pair, Site, Solution, assess, check,
};
use wavecut::wireless::{Defence, Defences, Defend, Questions};
use wavecut::{Progress, Settings, Stop};

use super::laws::{Answer, Draw, Problem, reorder, tuples};

/// An instance, and perhaps the budget of a defence.
#[derive(Debug)]
pub struct Throughput(pub Instance, pub Option<f64>);

thread_local! {
    /// The plugins' counts that have been above 0 on this thread, such as `floors closed`.
    pub static FIRED: RefCell<BTreeSet<String>> = const { RefCell::new(BTreeSet::new()) };
}

/// Lists some links in place of the range, and perhaps some that may be built.
fn list_links(instance: &mut Instance, draw: &mut Draw) {
    let mut listed = Instance::of_links(Vec::new(), None);
    instance.nodes.iter_mut().for_each(|node| node.range = None);
    for (a, b) in (0..instance.nodes.len()).flat_map(|a| (0..a).map(move |b| (format!("n{a}"), format!("n{b}")))) {
        let (mut link, mut candidate) = (Link::new(&a, &b), CandidateLink::new(a, b));
        link.capacity = draw.one_in(3).then(|| instance.link_capacity * draw.pick(&[0.5, 3.0, 0.0, 30.0]));
        (candidate.capacity, candidate.cost) = (link.capacity, draw.mostly(&[1.0], &[0.0, 0.5]));
        match draw.count(0, 3) {
            0 | 1 => listed.links.get_or_insert_default().push(link),
            2 if instance.candidate_links.len() < 3 => instance.candidate_links.push(candidate),
            _ => {}
        }
    }
    (instance.range, instance.links) = (listed.range, listed.links);
}

impl Throughput {
    /// An attack that leaves only demands below the resolution may be past valuing, and `check` then says so.
    fn has_faint_demand(&self) -> bool {
        self.0.pairs.iter().filter_map(|pair| pair.demand).any(|most| most < self.resolution())
    }

    /// The defences within the budget.
    fn defences(&self) -> Vec<Defence> {
        let (Instance { sites, candidate_links, .. }, Some(budget)) = (&self.0, self.1) else {
            return vec![Defence::default()];
        };
        let defence = |taken: Vec<usize>| {
            let guards = sites.iter().zip(&taken).filter(|own| *own.1 == 1).map(|own| own.0);
            let links = candidate_links.iter().zip(&taken[sites.len()..]).filter(|own| *own.1 == 1).map(|own| own.0);
            let mut defence = Defence::of_guards(guards.map(|site| &site.id));
            defence.links = links.clone().map(|link| [link.a.clone(), link.b.clone()]).collect();
            (defence.guards.len() as f64 + links.map(|link| link.cost).sum::<f64>() <= budget).then_some(defence)
        };
        tuples(&vec![2; sites.len() + candidate_links.len()]).into_iter().filter_map(defence).collect()
    }
}

fn range(draw: &mut Draw) -> f64 {
    draw.mostly(&[1.0, std::f64::consts::SQRT_2, 2.0], &[0.0, 1.0 - 1e-10, 1.0 - 1e-7, 1e18])
}

fn place(draw: &mut Draw) -> (f64, f64) {
    (draw.mostly(&[0.0, 1.0, 2.0], &[3.0, 0.5, -1e18]), draw.pick(&[0.0, 1.0]))
}

impl Problem for Throughput {
    type Method = Method;

    fn maximises(&self) -> bool {
        self.1.is_some()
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
        if draw.one_in(2) {
            list_links(&mut instance, draw);
        }
        if draw.one_in(2) {
            let gateways = Vec::from_iter((1..draw.count(1, 2)).map(|node| format!("n{node}")));
            instance.pairs.retain(|pair| pair.source != "n0" && !gateways.contains(&pair.source));
            instance.pairs.iter_mut().for_each(|pair| (pair.sink, pair.other_sinks) = ("n0".into(), gateways.clone()));
        }
        let defence = draw.one_in(3).then(|| draw.pick(&[1.0, 2.0, 0.0]));
        instance.validate().is_ok().then_some(Self(instance, defence))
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
        let value = |defence: &Defence, taken: Vec<usize>| {
            let sites = self.0.sites.iter().zip(taken).filter(|site| site.1 == 1).map(|site| &site.0.id);
            let mut solution = Solution::of_sites(sites);
            solution.defence = Some(defence.clone());
            match check(&self.0, &solution, &Stop::default()) {
                Ok(throughput) => throughput,
                Err(CheckError::Rejected(cause)) if cause.contains("budget") || cause.contains("guarded") => {
                    f64::INFINITY
                }
                Err(CheckError::Undecided(_)) if self.has_faint_demand() => self.resolution(),
                Err(error) => panic!("{error} on {self:?}"),
            }
        };
        let attacks = || tuples(&vec![2; self.0.sites.len()]).into_iter();
        let worst = |defence: &Defence| attacks().map(|taken| value(defence, taken)).fold(f64::INFINITY, f64::min);
        [self.defences().iter().map(worst).fold(0.0, f64::max); 2]
    }

    fn solve(&self, method: Method, settings: &Settings, on_progress: &mut dyn FnMut(&Progress)) -> Answer {
        let mut questions = Questions::default();
        questions.defend = self.1.map_or(Defend::Not, |budget| Defend::Within(budget, Defences::Any));
        let outcome = assess(&self.0, method, &questions, settings, on_progress)
            .unwrap_or_else(|error| panic!("{method:?}: {error} on {self:?}"));
        for row in &outcome.statistics.plugins {
            let counts =
                [("called", row.calls), ("cut", row.cuts), ("closed", row.closed), ("tightened", row.tightenings)];
            let fired = counts.into_iter().filter(|count| count.1 > 0).map(|count| format!("{} {}", row.name, count.0));
            FIRED.with_borrow_mut(|all| all.extend(fired));
        }
        let is_defended = outcome.solution.as_ref().is_some_and(|solution| solution.defence.is_some());
        let [objective, bound] =
            [outcome.objective, Some(outcome.bound)].map(|own| own.filter(|_| is_defended == self.1.is_some()));
        let verified = outcome.solution.and_then(|solution| match check(&self.0, &solution, &Stop::default()) {
            Err(CheckError::Undecided(_)) if self.has_faint_demand() => Some(self.resolution()),
            verdict => verdict.ok(),
        });
        Answer { status: outcome.status, objective, bound, verified }
    }

    /// Rates are exact to a few millionths of a typical link's capacity, or of all demands together if that is less.
    fn resolution(&self) -> f64 {
        let demand: f64 = self.0.pairs.iter().map(|pair| pair.demand.unwrap_or(f64::INFINITY)).sum();
        let own = self
            .0
            .links
            .iter()
            .flatten()
            .map(|link| link.capacity)
            .chain(self.0.candidate_links.iter().map(|link| link.capacity));
        5e-6 * demand.min(own.flatten().fold(self.0.link_capacity, f64::max) * f64::from(self.0.channels))
    }
}
