//! Cheapest paths of at most so many arcs, by the rounds of Bellman and Ford: round `k` extends only the paths that
//! round `k - 1` improved. Of equally cheap paths, one with the fewest arcs is kept.

/// A path, as its last arc and the label of what comes before.
#[derive(Clone, Copy)]
struct Label {
    node: usize,
    cost: f64,
    last: Option<(usize, usize)>,
}

/// The cheapest paths from the nearest of some sources.
pub(crate) struct CheapestPaths {
    labels: Vec<Label>,
    costs: Vec<f64>,
    best: Vec<usize>,
}

impl CheapestPaths {
    /// `leaving[node]` lists each arc as its head and its number. Costs are 0 or more; an infinite one bars the arc.
    pub fn new(leaving: &[Vec<(usize, usize)>], costs: &[f64], sources: &[usize], most_arcs: usize) -> Self {
        let labels = sources.iter().map(|&node| Label { node, cost: 0.0, last: None }).collect();
        let mut paths = Self { labels, costs: vec![f64::INFINITY; leaving.len()], best: vec![0; leaving.len()] };
        for (label, &source) in sources.iter().enumerate() {
            (paths.costs[source], paths.best[source]) = (0.0, label);
        }
        let mut round = 0..sources.len();
        for _ in 0..most_arcs {
            if round.is_empty() {
                break;
            }
            for from in round.clone() {
                let Label { node, cost, .. } = paths.labels[from];
                for &(head, arc) in &leaving[node] {
                    let label = Label { node: head, cost: cost + costs[arc], last: Some((arc, from)) };
                    if label.cost < paths.costs[head] {
                        paths.costs[head] = label.cost;
                        if paths.best[head] >= round.end {
                            paths.labels[paths.best[head]] = label;
                        } else {
                            paths.best[head] = paths.labels.len();
                            paths.labels.push(label);
                        }
                    }
                }
            }
            round = round.end..paths.labels.len();
        }
        paths
    }

    /// Infinite if the node cannot be reached.
    pub fn cost(&self, node: usize) -> f64 {
        self.costs[node]
    }

    /// The arcs of the path to a node, from the last to the first; none if it cannot be reached.
    pub fn arcs_backwards(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.labels[self.best[node]].last, |step| self.labels[step.1].last).map(|step| step.0)
    }
}
