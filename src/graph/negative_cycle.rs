//! Cycles of negative weight whose cost is within a budget.
//!
//! Every negative cycle has a node from which all its partial sums are negative (Lin and Kernighan, "An effective
//! heuristic algorithm for the traveling-salesman problem"). So from each node in turn, paths of negative weight are
//! extended, cheapest first, keeping at each node those that no other beats in both cost and weight. A path that meets
//! itself at a lower weight has closed a negative cycle. Without costs this is the Bellman-Ford method.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::sort::SharedSort;

/// The most paths of positive cost from one node. The problem is NP-hard, and this keeps its worst cases short.
const MOST_COSTLY_PATHS: usize = 2000;

#[derive(Clone, Copy, Debug)]
pub struct CostlyArc {
    pub from: usize,
    pub to: usize,
    pub weight: f64,
    /// Not negative.
    pub cost: f64,
}

struct Path {
    end: usize,
    weight: f64,
    cost: f64,
    /// The path that this one extends, and the arc by which it does.
    before: Option<(usize, usize)>,
}

/// Distinct negative cycles that cost less than the budget, each as the sorted positions of its arcs. If there is one
/// of cost 0, the answer is not empty unless `give_up` has said yes.
pub fn cheap_negative_cycles(
    nodes: usize,
    arcs: &[CostlyArc],
    budget: f64,
    give_up: impl Fn() -> bool,
) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..arcs.len()).filter(|&arc| arcs[arc].cost < budget).collect();
    order.order_by(|&a, &b| {
        let (a, b) = (&arcs[a], &arcs[b]);
        (a.from, a.to).cmp(&(b.from, b.to)).then(a.cost.total_cmp(&b.cost)).then(a.weight.total_cmp(&b.weight))
    });
    order.dedup_by(|later, kept| {
        let (later, kept) = (&arcs[*later], &arcs[*kept]);
        (later.from, later.to) == (kept.from, kept.to) && later.weight >= kept.weight
    });
    let mut leaving = vec![Vec::new(); nodes];
    order.into_iter().for_each(|arc| leaving[arcs[arc].from].push(arc));
    let starts = (0..nodes).filter(|&node| leaving[node].iter().any(|&arc| arcs[arc].weight < 0.0));
    let mut cycles: Vec<Vec<usize>> =
        starts.take_while(|_| !give_up()).filter_map(|start| search(start, &leaving, arcs, budget)).collect();
    cycles.iter_mut().for_each(|cycle| cycle.sort_unstable());
    cycles.sort_unstable();
    cycles.dedup();
    cycles
}

fn search(start: usize, leaving: &[Vec<usize>], arcs: &[CostlyArc], budget: f64) -> Option<Vec<usize>> {
    let mut paths = vec![Path { end: start, weight: 0.0, cost: 0.0, before: None }];
    // Paths are taken by rising cost, so one is beaten exactly if it is no lighter than all that were taken at its end.
    let mut lightest = vec![f64::INFINITY; leaving.len()];
    let (mut queue, mut costly) = (BinaryHeap::from([Reverse((0, 0))]), 0);
    while let Some(Reverse((_, index))) = queue.pop() {
        let Path { end, weight, cost, .. } = paths[index];
        if weight >= lightest[end] {
            continue;
        }
        lightest[end] = weight;
        costly += usize::from(cost > 0.0);
        if let Some(cycle) = closed_by(&paths, index) {
            return Some(cycle);
        } else if costly > MOST_COSTLY_PATHS {
            break;
        }
        for &arc in &leaving[end] {
            let (end, weight, cost) = (arcs[arc].to, weight + arcs[arc].weight, cost + arcs[arc].cost);
            if weight < lightest[end].min(0.0) && cost < budget {
                // The bits of numbers that are not negative sort as the numbers do.
                queue.push(Reverse((cost.to_bits(), paths.len())));
                paths.push(Path { end, weight, cost, before: Some((index, arc)) });
            }
        }
    }
    None
}

/// The arcs since a path was last at its own end, if it has been.
fn closed_by(paths: &[Path], last: usize) -> Option<Vec<usize>> {
    let (mut cycle, mut index) = (Vec::new(), last);
    loop {
        let (earlier, arc) = paths[index].before?;
        cycle.push(arc);
        if paths[earlier].end == paths[last].end {
            return Some(cycle);
        }
        index = earlier;
    }
}
