//! Clique cuts: of literals that exclude each other in pairs, at most one is true.
//!
//! The conflicts are those of the [table](crate::implications). Violated cliques are sought among the fractional
//! literals, and then extended by the others.

use super::relaxation::is_due;
use super::tolerance::AT_BOUND;
use crate::graph::{Graph, SetLimits, independent_set_above};
use crate::implications::{Implications, Literal};
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{Cuts, Separator, Space, View};
use crate::{Constraint, Var};

parameters! {
    struct CliqueParameters in "clique" {
        /// In the tree this separator runs at one node in this many, or less if it finds nothing; with 0 never.
        frequency: u64 = 100, 0..=MAX_COUNT;
        /// Violated cliques are sought among at most this many fractional literals, the largest in value.
        max_literals: usize = 1500, 0..=10_000;
        /// A violated clique is extended by at most this many further literals.
        max_extensions: usize = 300, 0..=MAX_COUNT;
    }
}

/// A clique is a cut if its literals sum to more than this.
const LEAST_SUM: f64 = 1.02;
const NODES_PER_SEARCH: u64 = 100;
/// The work allowed to one call's searches, and again to its extensions, in entries visited.
const WORK_PER_CALL: usize = 2_000_000;

/// `clique`: at most one of a set of binaries, or their complements, that the rows exclude in pairs.
#[derive(Clone, Debug, Default)]
pub struct Clique {
    parameters: CliqueParameters,
    /// The model that the rest refers to.
    model_id: u64,
    fruitless_calls: u64,
}

/// The conflicts among some literals, as a graph on their positions.
fn conflict_graph(table: &Implications, literals: &[Literal]) -> Graph {
    let mut entries: Vec<(u32, u32, usize)> = Vec::new();
    for (vertex, &literal) in literals.iter().enumerate() {
        entries.extend(table.memberships(literal).iter().map(|member| (member.place, member.rivals.end, vertex)));
    }
    entries.sort_unstable();
    let (mut graph, mut work) = (Graph::new(literals.len()), 0);
    for (index, &(_, end, vertex)) in entries.iter().enumerate() {
        for &(_, _, rival) in entries[index + 1..].iter().take_while(|later| later.0 < end) {
            graph.add_edge(vertex, rival);
            work += 1;
        }
        if work > WORK_PER_CALL {
            break;
        }
    }
    let mut by_literal: Vec<usize> = (0..literals.len()).collect();
    by_literal.sort_by_key(|&vertex| literals[vertex]);
    for pair in by_literal.windows(2).filter(|pair| literals[pair[0]] == literals[pair[1]] ^ 1) {
        graph.add_edge(pair[0], pair[1]);
    }
    graph
}

/// Adds up to `most` literals that conflict with the whole clique, lowest `rank` first. `ends` has a 0 for each group.
fn extend(
    table: &Implications,
    clique: &mut Vec<Literal>,
    most: usize,
    rank: impl Fn(Literal) -> f64,
    ends: &mut [u32],
    work: &mut usize,
) {
    let Some(first) = clique.iter().copied().min_by_key(|&literal| table.degree(literal)) else { return };
    let rivals = table.memberships(first).iter().flat_map(|member| member.rivals.clone());
    let mut candidates: Vec<Literal> = rivals.map(|place| table.literals[place as usize] as usize).collect();
    *work += 4 * candidates.len();
    candidates.sort_unstable();
    candidates.dedup();
    let mean_memberships = table.memberships(first).len();
    let given = clique.len();
    for index in 0..given + most {
        if index == given {
            candidates.sort_by(|&a, &b| rank(b).total_cmp(&rank(a)));
        }
        if index >= given {
            let Some(next) = candidates.pop().filter(|_| *work <= WORK_PER_CALL) else { return };
            clique.push(next);
        }
        let (literal, memberships) = (clique[index], table.memberships(clique[index]));
        memberships.iter().for_each(|member| ends[member.group as usize] = member.rivals.end);
        *work += (2 + mean_memberships) * candidates.len() + memberships.len();
        candidates.retain(|&other| {
            other != literal && table.memberships(other).iter().any(|member| member.place < ends[member.group as usize])
        });
        memberships.iter().for_each(|member| ends[member.group as usize] = 0);
    }
}

impl Clique {
    pub(super) fn new(tuning: &Tuning) -> Self {
        Self { parameters: CliqueParameters::new(tuning), ..Self::default() }
    }
}

impl Separator for Clique {
    fn name(&self) -> &str {
        "clique"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        if view.is_new_model(&mut self.model_id) || view.depth() == 0 && view.cut_round() == 0 {
            self.fruitless_calls = 0;
        }
        let CliqueParameters { frequency, max_literals, max_extensions } = self.parameters;
        let Some(lp) = view.lp().filter(|_| is_due(view, frequency * (1 + self.fruitless_calls))) else { return };
        let table = view.implications();
        let value = |literal: Literal| (literal % 2) as f64 + sign(literal) * lp.point()[literal / 2];
        let in_conflict = |&literal: &Literal| !table.memberships(literal).is_empty();
        let literals = lp.fractional().flat_map(|(var, _)| [2 * var.index(), 2 * var.index() + 1]);
        let mut literals: Vec<Literal> = literals.filter(in_conflict).filter(|&one| value(one) > AT_BOUND).collect();
        literals.sort_by(|&a, &b| value(b).total_cmp(&value(a)));
        literals.truncate(max_literals);
        let graph = conflict_graph(table, &literals);
        let values: Vec<f64> = literals.iter().map(|&literal| value(literal)).collect();
        let (cliques, mut work) = (violated_cliques(&graph, &values, view), 0);
        self.fruitless_calls = if cliques.is_empty() { self.fruitless_calls + 1 } else { 0 };
        let mut ends = vec![0; table.group_count];
        for clique in cliques {
            let mut clique: Vec<Literal> = clique.into_iter().map(|vertex| literals[vertex]).collect();
            if work <= WORK_PER_CALL {
                let rank = |literal: Literal| lp.reduced_cost(Var::new(literal / 2)).abs();
                extend(table, &mut clique, max_extensions, rank, &mut ends, &mut work);
            }
            let complements = clique.iter().filter(|&literal| literal % 2 == 1).count();
            let terms = clique.iter().map(|&literal| (Var::new(literal / 2), sign(literal)));
            cuts.add(Constraint::at_most(terms, 1.0 - complements as f64));
        }
        view.spend((4 * work + 200 * literals.len()) as u64);
    }
}

fn sign(literal: Literal) -> f64 {
    if literal.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// The heaviest clique through each vertex that is in none so far, where it is violated.
fn violated_cliques(graph: &Graph, values: &[f64], view: &View) -> Vec<Vec<usize>> {
    let mut limits = SetLimits::until(view.stop());
    limits.nodes = NODES_PER_SEARCH;
    let (mut cliques, mut covered, mut work) = (Vec::new(), vec![false; values.len()], 0);
    for first in 0..values.len() {
        let around: Vec<usize> = graph.neighbours(first).collect();
        let weights: Vec<f64> = around.iter().map(|&vertex| values[vertex]).collect();
        let threshold = LEAST_SUM - values[first];
        if covered[first] || weights.iter().sum::<f64>() <= threshold {
            continue;
        }
        let found = independent_set_above(&graph.induced(&around).complement(), &weights, threshold, &limits);
        if found.weight > threshold {
            let clique: Vec<usize> = found.vertices.iter().map(|&place| around[place]).chain([first]).collect();
            clique.iter().for_each(|&vertex| covered[vertex] = true);
            cliques.push(clique);
        }
        work += around.len() * (around.len() + 4 * found.nodes as usize);
        if work > WORK_PER_CALL {
            break;
        }
    }
    cliques
}
