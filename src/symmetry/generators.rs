//! Finds permutations of the variables that map the model onto itself.
//!
//! Variables are singled out until all are told apart. Choosing another variable of the same cell at some level, and
//! going on in step with the first path, leads to a second order; if mapping one onto the other keeps every row, it is
//! a symmetry. From McKay, "Practical graph isomorphism", with limited backtracking, so that some may be missed.

use std::collections::{BTreeSet, HashMap};

use super::partition::{Partition, bits, mix};
use crate::model::{Constraint, Var};
use crate::plugin::View;

const WORK_PER_ENTRY: u64 = 5;
/// One attempt at a symmetry may take this many wrong turns.
const MOST_WRONG_TURNS: usize = 500;
/// Conjugates and products are added until a moved variable is moved by this many permutations on average.
const MOST_MOVES_EACH: usize = 32;
const MOST_MOVES: usize = 200_000;

/// The variables that it moves, in order, with their images.
pub type Permutation = Vec<(Var, Var)>;

/// One level of the first path.
struct Choice {
    mark: usize,
    cell: usize,
    vertex: u32,
    trace: u64,
}

struct Finder<'v> {
    view: View<'v>,
    partition: Partition<'v>,
    path: Vec<Choice>,
    first_order: Vec<u32>,
    /// The rows by a digest that does not depend on the order of their terms.
    rows: HashMap<u64, &'v Constraint>,
    /// A forest of the orbits so far.
    parents: Vec<u32>,
    end: u64,
}

fn digest(row: &Constraint, image: impl Fn(Var) -> Var) -> u64 {
    let terms = row.terms.iter().map(|&(var, value)| mix(mix(0, image(var).index() as u64), bits(value)));
    terms.fold(mix(bits(row.lower), bits(row.upper)), u64::wrapping_add)
}

/// The symmetries found within the work, and whether the search came to its end.
pub fn find(view: View, work: u64) -> (Vec<Permutation>, bool) {
    let (end, parents) = (view.work() + work, (0..view.lower().len() as u32).collect());
    let (path, first_order, rows) = Default::default();
    let mut finder = Finder { view, partition: Partition::new(view), path, first_order, rows, parents, end };
    let mut found = Vec::new();
    let finished = finder.search(&mut found).is_some();
    (found, finished)
}

impl Finder<'_> {
    /// `None` if the work or the time is used up.
    fn go_on(&mut self) -> Option<()> {
        self.view.spend(WORK_PER_ENTRY * std::mem::take(&mut self.partition.entries));
        (self.view.work() < self.end && !self.view.stop().reached()).then_some(())
    }

    fn orbit(&mut self, mut vertex: u32) -> u32 {
        while self.parents[vertex as usize] != vertex {
            self.parents[vertex as usize] = self.parents[self.parents[vertex as usize] as usize];
            vertex = self.parents[vertex as usize];
        }
        vertex
    }

    fn search(&mut self, found: &mut Vec<Permutation>) -> Option<()> {
        while let Some(cell) = self.partition.first_open_cell(self.path.last().map_or(0, |choice| choice.cell)) {
            self.go_on()?;
            let (mark, vertex) = (self.partition.mark(), *self.partition.cell(cell).iter().min()?);
            let trace = self.partition.single_out(vertex);
            self.path.push(Choice { mark, cell, vertex, trace });
        }
        if !self.path.is_empty() {
            self.first_order = self.partition.order[..self.parents.len()].to_vec();
            self.rows = self.view.model().rows().iter().map(|row| (digest(row, |var| var), row)).collect();
        }
        for level in (0..self.path.len()).rev() {
            let Choice { mark, cell, vertex, .. } = self.path[level];
            self.partition.undo_to(mark);
            let (mut others, mut tried) = (self.partition.cell(cell).to_vec(), vec![vertex]);
            others.sort_unstable();
            for other in others {
                self.partition.entries += tried.len() as u64;
                if (0..tried.len()).any(|at| self.orbit(tried[at]) == self.orbit(other)) {
                    continue;
                }
                self.go_on()?;
                match self.mirror(level, other) {
                    Some(permutation) => {
                        for &(var, image) in &permutation {
                            let (own, theirs) = (self.orbit(var.index() as u32), self.orbit(image.index() as u32));
                            self.parents[own as usize] = theirs;
                        }
                        found.push(permutation);
                    }
                    None => tried.push(other),
                }
                self.partition.undo_to(mark);
            }
        }
        self.go_on()
    }

    /// Follows the first path from a level on, beginning with another vertex.
    fn mirror(&mut self, level: usize, first: u32) -> Option<Permutation> {
        // For each level entered: the state before it, the vertex tried last, and whether the favourite has had its
        // turn.
        let mut turns = vec![(self.partition.mark(), None, false)];
        let mut wrong_turns = 0;
        while let Some(&(mark, last, had_favourite)) = turns.last().filter(|_| wrong_turns <= MOST_WRONG_TURNS) {
            self.partition.undo_to(mark);
            let depth = turns.len() - 1;
            let Choice { cell, vertex: favourite, trace, .. } = self.path[level + depth];
            let is_open =
                self.partition.cell_of(self.partition.order[cell]) == cell && self.partition.cell(cell).len() > 1;
            // Keeping the first path's vertex where possible gives permutations that move little.
            let favourite = if depth == 0 { first } else { favourite };
            let vertex = if !had_favourite && self.partition.cell_of(favourite) == cell {
                Some(favourite)
            } else if is_open && depth > 0 {
                self.partition.entries += self.partition.cell(cell).len() as u64 / 4;
                self.partition.cell(cell).iter().copied().filter(|&next| Some(next) > last && next != favourite).min()
            } else {
                None
            };
            let Some(vertex) = vertex.filter(|_| is_open) else {
                turns.pop();
                continue;
            };
            turns[depth] = (mark, if vertex == favourite { last } else { Some(vertex) }, true);
            let in_step = self.partition.single_out(vertex) == trace;
            if in_step && level + depth + 1 < self.path.len() {
                turns.push((self.partition.mark(), None, false));
            } else if let Some(permutation) = in_step.then(|| self.symmetry_at_leaf()).flatten() {
                return Some(permutation);
            } else {
                wrong_turns += 1;
                self.go_on()?;
            }
        }
        None
    }

    fn symmetry_at_leaf(&mut self) -> Option<Permutation> {
        self.partition.entries += self.first_order.len() as u64 / 2;
        let pairs = self.first_order.iter().zip(&self.partition.order).filter(|pair| pair.0 != pair.1);
        let mut permutation: Permutation = pairs.map(|(&a, &b)| (Var::new(a as usize), Var::new(b as usize))).collect();
        permutation.sort_unstable();
        self.keeps_rows(&permutation).then_some(permutation)
    }

    /// Costs, bounds and integrality are kept by the partition.
    fn keeps_rows(&mut self, permutation: &Permutation) -> bool {
        let touched: BTreeSet<_> = permutation.iter().flat_map(|pair| self.view.column(pair.0)).map(|e| e.0).collect();
        touched.into_iter().map(|row| &self.view.model().rows()[row]).all(|row| {
            self.partition.entries += 20 + 10 * row.terms.len() as u64;
            let terms = row.terms.iter().map(|&(var, value)| (image(permutation, var), value));
            let mapped = Constraint::new(terms, row.lower, row.upper);
            self.rows.get(&digest(&mapped, |var| var)).is_some_and(|&other| *other == mapped)
        })
    }
}

pub fn image(permutation: &Permutation, var: Var) -> Var {
    permutation.binary_search_by_key(&var, |pair| pair.0).map_or(var, |at| permutation[at].1)
}

/// Adds conjugates, and then products. The more permutations are listed, the more of them survive a branching.
pub fn enrich(mut all: Vec<Permutation>) -> Vec<Permutation> {
    let (given, mut known) = (all.len(), all.iter().cloned().collect::<BTreeSet<_>>());
    let moved = all.iter().flatten().map(|pair| pair.0).collect::<BTreeSet<_>>().len();
    let most = MOST_MOVES.min(MOST_MOVES_EACH * moved);
    let (mut moves, mut tries) = (all.iter().map(Vec::len).sum::<usize>(), 0);
    for conjugate in [true, false] {
        for at in (0..).map_while(|at| Some(at).filter(|_| given > 0)) {
            if at >= all.len() * given || moves > most || tries > 20 * most {
                break;
            }
            let (inner, outer) = (&all[at / given], &all[at % given]);
            let mut new: Permutation = if conjugate {
                inner.iter().map(|&(var, to)| (image(outer, var), image(outer, to))).collect()
            } else {
                let mapped = inner.iter().chain(outer).map(|&(var, _)| (var, image(outer, image(inner, var))));
                mapped.filter(|pair| pair.0 != pair.1).collect()
            };
            tries += inner.len();
            new.sort_unstable();
            new.dedup();
            if !new.is_empty() && known.insert(new.clone()) {
                moves += new.len();
                all.push(new);
            }
        }
    }
    all
}
