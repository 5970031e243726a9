//! Clique merging, among the rows that allow at most one of a set of literals: binaries or their complements.
//!
//! A literal that conflicts with all of a clique extends it, and the larger clique replaces every row that it
//! contains. If one literal of the clique must be true, such a literal is false.

use super::activity::Interval;
use super::matrix::pairs;
use super::problem::Problem;
use crate::{Row, Var};

/// Merging may visit this many entries for each in the table, and more for every row that it removes.
const VISITS_PER_ENTRY: usize = 10;
const VISITS_PER_FIND: usize = 5000;
/// A clique is passed over if one look at the rivals of its members would take more than this.
const MOST_VISITS_EACH: usize = 100_000;

/// Twice a variable's index, plus 1 for its complement.
type Literal = usize;

struct Clique {
    row: Row,
    /// Empty once it has been replaced.
    literals: Vec<Literal>,
    is_equation: bool,
}

struct Table {
    cliques: Vec<Clique>,
    cliques_of: Vec<Vec<usize>>,
    /// By literal, the number of the last look that reached it; by clique, a count that is zero between uses.
    reached: Vec<usize>,
    looks: usize,
    hits: Vec<usize>,
    visits: usize,
}

fn clique_of(problem: &Problem, row: Row) -> Option<Clique> {
    let (entries, sides) = (problem.matrix.row(row), &problem.sides[row]);
    let size = entries.get(1)?.value.abs();
    let fits = |(var, value): (Var, f64)| {
        let column = &problem.columns[var];
        column.integer && column.bounds == (Interval { lower: 0.0, upper: 1.0 }) && value.abs() == size
    };
    if !pairs(entries).all(fits) {
        return None;
    }
    [1.0, -1.0].into_iter().find_map(|sign| {
        let complements = pairs(entries).filter(|term| sign * term.1 < 0.0).count() as f64;
        let range = sides.range.over(sign * size);
        let literals = pairs(entries).map(|(var, value)| 2 * var.index() + usize::from(sign * value < 0.0));
        (range.upper + complements == 1.0 && (sides.is_equation() || range.lower + complements <= 0.0))
            .then(|| Clique { row, literals: literals.collect(), is_equation: sides.is_equation() })
    })
}

impl Table {
    /// Keeps the candidates that conflict with a literal.
    fn keep_rivals(&mut self, literal: Literal, candidates: &mut Vec<Literal>) {
        self.looks += 1;
        for &clique in &self.cliques_of[literal] {
            self.cliques[clique].literals.iter().for_each(|&other| self.reached[other] = self.looks);
            self.visits += 1 + self.cliques[clique].literals.len();
        }
        candidates.retain(|&other| self.reached[other] == self.looks && other / 2 != literal / 2);
    }

    /// The literals that conflict with every one of a clique.
    fn rivals(&mut self, clique: usize) -> Vec<Literal> {
        let mut members = self.cliques[clique].literals.clone();
        members.sort_by_key(|&literal| self.cliques_of[literal].len());
        let beside =
            members.first().into_iter().flat_map(|&first| &self.cliques_of[first]).filter(|&&other| other != clique);
        let mut candidates: Vec<Literal> = beside.flat_map(|&other| &self.cliques[other].literals).copied().collect();
        self.visits += 4 * (candidates.len() + members.len());
        candidates.sort_unstable();
        candidates.dedup();
        for literal in members {
            if !candidates.is_empty() {
                self.keep_rivals(literal, &mut candidates);
            }
        }
        candidates
    }

    /// The other inequalities whose literals are all among these.
    fn contained(&mut self, own: usize, literals: &[Literal]) -> Vec<usize> {
        let met = || literals.iter().flat_map(|&literal| &self.cliques_of[literal]).copied();
        met().for_each(|clique| self.hits[clique] += 1);
        self.visits += 2 * met().count();
        let is_contained = |&clique: &usize| {
            let (hits, other) = (std::mem::take(&mut self.hits[clique]), &self.cliques[clique]);
            hits > 0 && hits == other.literals.len() && clique != own && !other.is_equation
        };
        met().filter(is_contained).collect()
    }
}

pub fn merge(problem: &mut Problem) {
    let mut cliques: Vec<Clique> = problem.rows().filter_map(|row| clique_of(problem, row)).collect();
    cliques.sort_by_key(|clique| std::cmp::Reverse(clique.literals.len()));
    let mut cliques_of = vec![Vec::new(); 2 * problem.columns.len()];
    cliques
        .iter()
        .enumerate()
        .for_each(|(at, clique)| clique.literals.iter().for_each(|&own| cliques_of[own].push(at)));
    let mut allowed = VISITS_PER_ENTRY * cliques.iter().map(|clique| clique.literals.len()).sum::<usize>();
    let (reached, hits) = (vec![0; cliques_of.len()], vec![0; cliques.len()]);
    let mut table = Table { cliques, cliques_of, reached, looks: 0, hits, visits: 0 };
    for at in 0..table.cliques.len() {
        if table.visits > allowed || problem.exhausted() {
            break;
        }
        let (before, mut own_visits) = (table.visits, 0);
        let around = table.cliques[at].literals.iter().flat_map(|&literal| &table.cliques_of[literal]);
        let mut sizes = around.filter(|&&other| other != at).map(|&other| table.cliques[other].literals.len());
        if sizes.any(|size| {
            own_visits += size;
            own_visits > MOST_VISITS_EACH
        }) {
            continue;
        }
        let (mut rivals, mut literals) = (table.rivals(at), table.cliques[at].literals.clone());
        if table.cliques[at].is_equation {
            allowed += VISITS_PER_FIND * rivals.len();
            for literal in rivals.drain(..) {
                let (var, value) = (Var::new(literal / 2), (literal % 2) as f64);
                if problem.columns[var].bounds.width() > 0.0 {
                    problem.set_bounds(var, Interval::point(value));
                }
            }
        }
        rivals.sort_by_key(|&literal| table.cliques_of[literal].len());
        while let Some(literal) = rivals.pop().filter(|_| table.visits <= allowed) {
            literals.push(literal);
            table.keep_rivals(literal, &mut rivals);
        }
        let contained = table.contained(at, &literals);
        allowed += VISITS_PER_FIND * contained.len();
        if !contained.is_empty() {
            replace(problem, &mut table, at, literals, &contained);
        }
        problem.work += (table.visits - before) / 4;
    }
}

fn replace(problem: &mut Problem, table: &mut Table, own: usize, literals: Vec<Literal>, contained: &[usize]) {
    for &other in contained {
        problem.remove_row(table.cliques[other].row);
        table.cliques[other].literals.clear();
    }
    let Clique { row, literals: ref old, is_equation } = table.cliques[own];
    literals[old.len()..].iter().for_each(|&literal| table.cliques_of[literal].push(own));
    problem.matrix.clear_row(row);
    for &literal in &literals {
        problem.matrix.add(row, Var::new(literal / 2), if literal % 2 == 0 { 1.0 } else { -1.0 });
    }
    let upper = 1.0 - literals.iter().filter(|&literal| literal % 2 == 1).count() as f64;
    problem.set_sides(row, Interval { lower: if is_equation { upper } else { f64::NEG_INFINITY }, upper });
    table.cliques[own].literals = literals;
}
