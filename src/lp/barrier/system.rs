//! The matrix of Newton's equations, `[-1/Θ Aᵀ; A δ]`, with the short columns of `A` eliminated.
//!
//! With all of them eliminated this is the normal equations `A Θ Aᵀ + δ`, and with none the augmented system. In between,
//! each dense column that is kept spares the factor a clique. Every choice is quasi-definite, so any ordering has a
//! factor (Vanderbei, "Symmetric quasidefinite matrices").

use super::form::Form;
use crate::lp::cholesky::{Graph, Symmetric};
use crate::lp::matrix::Lines;
use crate::lp::meter::{Halted, Meter};

/// Each row's diagonal entry grows by this share, which is about its rounding error.
const DIAGONAL_SHARE: f64 = 1e-15;

/// The columns that are longer than this are kept. Their unknowns follow those of the rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct LongestEliminated(pub usize);

impl LongestEliminated {
    fn keeps(self, form: &Form, column: usize) -> bool {
        form.columns.line_len(column) > self.0
    }

    pub fn kept(self, form: &Form) -> Vec<usize> {
        (0..form.columns.len()).filter(|&column| self.keeps(form, column)).collect()
    }

    /// The entries of the matrix, before those in one place are added up.
    pub fn terms(self, form: &Form) -> usize {
        let lengths = (0..form.columns.len()).map(|column| form.columns.line_len(column));
        lengths.map(|length| if length > self.0 { 2 * length } else { length * length }).fold(0, usize::saturating_add)
    }

    /// `None` if it has more than `most_arcs`.
    pub fn graph(self, form: &Form, most_arcs: usize, meter: &mut Meter) -> Result<Option<Graph>, Halted> {
        let (kept, rows) = (self.kept(form), form.rows.len());
        let mut unknowns = vec![0; form.columns.len()];
        kept.iter().zip(rows as u32..).for_each(|(&column, unknown)| unknowns[column] = unknown);
        let (mut graph, mut marks) = (Graph::default(), vec![u32::MAX; rows]);
        for row in 0..rows {
            let mut work = 0;
            marks[row] = row as u32;
            for (column, _) in form.rows.line(row) {
                if self.keeps(form, column) {
                    graph.link(unknowns[column]);
                    continue;
                }
                for (other, _) in form.columns.line(column) {
                    if std::mem::replace(&mut marks[other], row as u32) != row as u32 {
                        graph.link(other as u32);
                    }
                }
                work += 5 + 2 * form.columns.line_len(column);
            }
            graph.end_vertex();
            meter.spend(work)?;
            if graph.arcs() > most_arcs {
                return Ok(None);
            }
        }
        for column in kept {
            form.columns.line(column).for_each(|(row, _)| graph.link(row as u32));
            graph.end_vertex();
        }
        Ok(Some(graph))
    }
}

/// An eliminated column's entries from one of its rows down, in [`System::cliques`].
#[derive(Clone, Copy)]
struct Tail {
    column: u32,
    length: u32,
    start: usize,
}

/// The matrix by rank.
pub(super) struct System {
    /// `Θ`, for each column of `A`.
    pub scaling: Vec<f64>,
    /// `δ`.
    pub regularization: f64,
    /// The kept column of each rank, if it is not a row's.
    kept_at: Vec<Option<u32>>,
    /// The entries of the kept columns, in the triangle below the diagonal.
    constant: Lines,
    /// The eliminated columns, each sorted by rank, and for each rank the tails that begin at it.
    cliques: Vec<(u32, f64)>,
    tails: Vec<Tail>,
    tail_starts: Vec<usize>,
}

impl System {
    pub fn new(form: &Form, longest: LongestEliminated, ranks: &[u32]) -> Self {
        let (mut kept_at, mut kept_ranks) = (vec![None; ranks.len()], ranks[form.rows.len()..].iter());
        let (mut constant, mut cliques, mut tails) = (Vec::new(), Vec::new(), Vec::new());
        for column in 0..form.columns.len() {
            let entries = form.columns.line(column).map(|(row, entry)| (ranks[row], entry));
            if let Some(&own) = longest.keeps(form, column).then(|| kept_ranks.next()).flatten() {
                kept_at[own as usize] = Some(column as u32);
                constant.extend(entries.map(|(rank, entry)| (rank.min(own), (rank.max(own) as usize, entry))));
            } else {
                let first = cliques.len();
                cliques.extend(entries);
                cliques[first..].sort_unstable_by_key(|entry| entry.0);
                let tail = |start: usize| Tail { column: column as u32, length: (cliques.len() - start) as u32, start };
                tails.extend((first..cliques.len()).map(|start| (cliques[start].0, tail(start))));
            }
        }
        let ((tail_starts, tails), (starts, entries)) = (grouped(&tails, ranks.len()), grouped(&constant, ranks.len()));
        let mut constant = Lines::with_capacity(entries.len());
        starts.windows(2).for_each(|ends| constant.push(entries[ends[0]..ends[1]].iter().copied()));
        let scaling = vec![1.0; form.columns.len()];
        Self { scaling, regularization: 0.0, kept_at, constant, cliques, tails, tail_starts }
    }
}

/// A counting sort: where each key's items begin, and the items.
fn grouped<T: Copy>(keyed: &[(u32, T)], keys: usize) -> (Vec<usize>, Vec<T>) {
    let mut starts = vec![0; keys + 1];
    keyed.iter().for_each(|entry| starts[entry.0 as usize] += 1);
    (1..=keys).for_each(|key| starts[key] += starts[key - 1]);
    let mut items: Vec<T> = keyed.iter().map(|entry| entry.1).collect();
    for &(key, item) in keyed.iter().rev() {
        starts[key as usize] -= 1;
        items[starts[key as usize]] = item;
    }
    (starts, items)
}

impl Symmetric for System {
    #[inline]
    fn add_column(&self, rank: usize, places: &[u32], values: &mut [f64]) {
        self.constant.line(rank).for_each(|(row, entry)| values[places[row] as usize] += entry);
        for tail in &self.tails[self.tail_starts[rank]..self.tail_starts[rank + 1]] {
            let entries = &self.cliques[tail.start..][..tail.length as usize];
            let factor = self.scaling[tail.column as usize] * entries[0].1;
            entries.iter().for_each(|&(row, entry)| values[places[row as usize] as usize] += factor * entry);
        }
        let diagonal = &mut values[places[rank] as usize];
        *diagonal += match self.kept_at[rank] {
            Some(column) => -1.0 / self.scaling[column as usize],
            None => self.regularization + DIAGONAL_SHARE * *diagonal,
        };
    }
}
