//! The adversary's problem: put every row in one band, at least cost, with each band's count within its limits.
//!
//! This is a transportation problem with many sources and few sinks, so shortest paths run over the bands alone: the
//! arc from one band to another is the row that is cheapest to move. Every row starts in its cheapest band, and
//! successive shortest paths with potentials then mend the counts (Ahuja, Magnanti and Orlin, "Network Flows").

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::Band;

/// A cheapest realisation, with its proof.
pub(crate) struct Realisation {
    /// Each row's band.
    pub bands: Vec<usize>,
    /// Its cost.
    pub cost: f64,
    /// The duals of the counts: each row is in a band where cost plus price is least. A price is above 0 only at the
    /// band's `max`, and below 0 only at its `min`.
    pub prices: Vec<f64>,
}

/// What it costs to move a row to another band. The cheapest is the greatest.
#[derive(PartialEq)]
struct Move {
    cost: f64,
    row: usize,
}

impl Eq for Move {}

impl Ord for Move {
    fn cmp(&self, other: &Self) -> Ordering {
        other.cost.total_cmp(&self.cost).then(other.row.cmp(&self.row))
    }
}

impl PartialOrd for Move {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The nodes are the bands and, last, a sink that takes from each band a flow within its limits.
struct Transport<'a> {
    limits: &'a [Band],
    costs: &'a [f64],
    bands: Vec<usize>,
    /// For each pair of bands, the rows of the first. Those that have left are dropped when they surface.
    moves: Vec<BinaryHeap<Move>>,
    flow: Vec<usize>,
    excess: Vec<isize>,
    potential: Vec<f64>,
}

/// `costs` has, row by row, one finite cost per band, and the limits must admit a realisation. Ties go to the earlier
/// band.
pub(crate) fn cheapest_realisation(limits: &[Band], costs: &[f64]) -> Realisation {
    let width = limits.len();
    let cheapest = |row: &[f64]| (1..width).fold(0, |best, band| if row[band] < row[best] { band } else { best });
    let bands: Vec<usize> = costs.chunks(width).map(cheapest).collect();
    let mut counts = vec![0; width];
    bands.iter().for_each(|&band| counts[band] += 1);
    let flow: Vec<usize> = counts.iter().zip(limits).map(|(&count, band)| band.min.max(band.max.min(count))).collect();
    let mut excess: Vec<isize> =
        counts.iter().zip(&flow).map(|(&count, &flow)| count as isize - flow as isize).collect();
    excess.push(-excess.iter().sum::<isize>());
    let (moves, potential) = ((0..width * width).map(|_| BinaryHeap::new()).collect(), vec![0.0; width + 1]);
    let mut transport = Transport { limits, costs, bands, moves, flow, excess, potential };
    (0..transport.bands.len()).for_each(|row| transport.list_moves(row));
    while transport.augment().is_some() {}
    let Transport { bands, potential, .. } = transport;
    Realisation {
        cost: costs.chunks(width).zip(&bands).fold(0.0, |sum, (row, &band)| sum + row[band]),
        prices: potential[..width].iter().map(|own| potential[width] - own).collect(),
        bands,
    }
}

impl Transport<'_> {
    fn list_moves(&mut self, row: usize) {
        let (width, from) = (self.limits.len(), self.bands[row]);
        let costs = &self.costs[row * width..][..width];
        for to in (0..width).filter(|&to| to != from) {
            self.moves[from * width + to].push(Move { cost: costs[to] - costs[from], row });
        }
    }

    /// The arc between two nodes of the residual network. One at the sink moves no row.
    fn arc(&mut self, from: usize, to: usize) -> Option<(f64, Option<usize>)> {
        let sink = self.limits.len();
        if to == sink {
            return (self.flow[from] < self.limits[from].max).then_some((0.0, None));
        } else if from == sink {
            return (self.flow[to] > self.limits[to].min).then_some((0.0, None));
        }
        let moves = &mut self.moves[from * sink + to];
        while self.bands[moves.peek()?.row] != from {
            moves.pop();
        }
        moves.peek().map(|best| (best.cost, Some(best.row)))
    }

    /// Sends one unit from the nodes with too much to the nearest with too little, if there are such.
    fn augment(&mut self) -> Option<()> {
        let (sink, nodes) = (self.limits.len(), self.excess.len());
        let mut distance: Vec<f64> = self.excess.iter().map(|&own| if own > 0 { 0.0 } else { f64::INFINITY }).collect();
        let (mut settled, mut reached_by) = (vec![false; nodes], vec![None; nodes]);
        let end = loop {
            let open = (0..nodes).filter(|&node| !settled[node] && distance[node].is_finite());
            let from = open.min_by(|&a, &b| distance[a].total_cmp(&distance[b]))?;
            if self.excess[from] < 0 {
                break from;
            }
            settled[from] = true;
            for to in (0..nodes).filter(|&to| !settled[to]) {
                let Some((cost, row)) = self.arc(from, to) else { continue };
                let through = distance[from] + (cost + self.potential[from] - self.potential[to]).max(0.0);
                if through < distance[to] {
                    (distance[to], reached_by[to]) = (through, Some((from, row)));
                }
            }
        };
        self.potential.iter_mut().zip(&distance).for_each(|(potential, own)| *potential += own.min(distance[end]));
        let mut to = end;
        while let Some((from, row)) = reached_by[to] {
            match row {
                Some(row) => {
                    self.bands[row] = to;
                    self.list_moves(row);
                }
                None if to == sink => self.flow[from] += 1,
                None => self.flow[to] -= 1,
            }
            to = from;
        }
        self.excess[to] -= 1;
        self.excess[end] += 1;
        Some(())
    }
}
