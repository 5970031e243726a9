//! The rows `Σ (v in I) a_v x_v <= limit`, one for each independent set `I` of a conflict graph.
//!
//! The most violated one is the heaviest independent set under the weights `a_v x_v`: problem (7) of "The Wireless
//! Network Jamming Problem Subject to Protocol Interference".

use super::tolerance::LAZY_VIOLATION;
use crate::graph::{Graph, HeavySets};
use crate::plugin::{Cuts, LazyConstraint, Locks, Schedule, Separator, Space, Verdict, View};
use crate::sort::SharedSort;
use crate::{Constraint, Expr, Var};

const SETS_PER_ROUND: usize = 8;

/// The constraint that no independent set of a graph outweighs a limit.
///
/// Give it to the solver as a lazy constraint, which is exact. A clone given as a separator also cuts off fractional
/// points, by local search where an exact search is costly.
///
/// ```
/// use wavecut::graph::Graph;
/// use wavecut::separators::IndependentSet;
/// use wavecut::{Model, Solver};
///
/// let mut ring = Graph::new(5);
/// (0..5).for_each(|vertex| ring.add_edge(vertex, (vertex + 1) % 5));
/// let mut model = Model::new("ring");
/// let terms: Vec<_> = (0..5).map(|_| (model.integer("", 0.0..=9.0), 1.0)).collect();
/// model.maximize(terms.iter().map(|term| 1.0 * term.0).sum::<wavecut::Expr>());
///
/// let rows = IndependentSet::new(ring, terms, 3.0);
/// let outcome = Solver::new(&model).separator(rows.clone()).lazy(rows).solve()?;
/// assert_eq!(outcome.objective, Some(7.0));
/// # Ok::<(), wavecut::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct IndependentSet {
    sets: HeavySets,
    terms: Vec<(Var, f64)>,
    /// The row of the empty set.
    empty: Constraint,
    /// The sets of the last round, from which the local search starts.
    recent: Vec<Vec<usize>>,
    /// How many rows each vertex has been in.
    uses: Vec<u64>,
}

impl IndependentSet {
    /// `terms` has a variable and its coefficient for each vertex. The search is fastest if neighbours have near
    /// numbers.
    ///
    /// # Panics
    /// Unless there is one term per vertex.
    pub fn new(graph: Graph, terms: Vec<(Var, f64)>, limit: impl Into<Expr>) -> Self {
        assert_eq!(terms.len(), graph.vertex_count(), "one term per vertex");
        let (empty, uses) = (Expr::default().leq(limit), vec![0; terms.len()]);
        Self { sets: HeavySets::new(graph, 0), terms, empty, recent: Vec::new(), uses }
    }

    /// Violated rows of maximal sets, and whether it is proved that there is none.
    fn violated(&mut self, view: &View, point: &[f64], exact: bool) -> (Vec<Constraint>, bool) {
        let weights: Vec<f64> = self.terms.iter().map(|&(var, coefficient)| coefficient * point[var]).collect();
        let threshold = self.empty.upper - self.empty.activity(point) + LAZY_VIOLATION;
        let starts: Vec<&[usize]> = self.recent.iter().map(Vec::as_slice).collect();
        let search = if exact { HeavySets::above } else { HeavySets::quickly_above };
        let found = search(&mut self.sets, &weights, threshold, SETS_PER_ROUND, &starts, view.stop());
        if found.weight <= threshold {
            return (Vec::new(), found.bound <= threshold || exact && !view.stop().reached());
        }
        self.recent = found.sets;
        // A term that cannot be negative only strengthens a row. Those that have been in the fewest go first.
        let never_negative = |&vertex: &usize| {
            let (var, coefficient) = self.terms[vertex];
            coefficient * if coefficient > 0.0 { view.global_lower()[var] } else { view.global_upper()[var] } >= 0.0
        };
        let mut fillers: Vec<usize> = (0..weights.len()).filter(never_negative).collect();
        let row = |set: &mut Vec<usize>| {
            fillers.order_by_key(|&vertex| self.uses[vertex]);
            self.sets.graph().extend_independent(set, fillers.iter().copied());
            set.iter().for_each(|&vertex| self.uses[vertex] += 1);
            let terms = set.iter().map(|&vertex| self.terms[vertex]);
            Constraint::at_most(terms.chain(self.empty.terms.iter().copied()), self.empty.upper)
        };
        (self.recent.iter_mut().map(row).collect(), false)
    }
}

impl Separator for IndependentSet {
    fn name(&self) -> &str {
        "independent-set"
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        if let Some(lp) = view.lp() {
            self.violated(view, lp.point(), false).0.into_iter().for_each(|row| cuts.add(row));
        }
    }

    fn space(&self) -> Space {
        Space::Original
    }

    /// Its rows define the problem, so it does not back off.
    fn schedule(&self) -> Schedule {
        Schedule::default()
    }
}

impl LazyConstraint for IndependentSet {
    fn name(&self) -> &str {
        "independent-set"
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        let (rows, holds) = self.violated(view, point, true);
        if !holds {
            verdict.reject();
        }
        rows.into_iter().for_each(|row| verdict.reject_with(row));
    }

    fn locks(&self) -> Locks {
        Locks::Only(self.terms.iter().chain(&self.empty.terms).map(|term| term.0).collect())
    }

    fn space(&self) -> Space {
        Space::Original
    }
}
