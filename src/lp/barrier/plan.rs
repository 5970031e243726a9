//! Chooses the form of Newton's equations and their ordering, and predicts the work of the whole method.
//!
//! Each trial costs work of its own, so the dearer ones are made only while the best plan so far is dearer still.

use super::form::Form;
use super::system::LongestEliminated;
use crate::lp::cholesky::{EliminationTree, Graph, Panels, dissect, order_by_fill};
use crate::lp::meter::{Halted, Meter};

/// A column is dense if it is longer than this, and than this many times the mean.
const LEAST_DENSE_LENGTH: usize = 30;
const DENSE_OVER_MEAN: usize = 8;
/// They are few if there is no more than one for this many rows.
const FEW_DENSE_ONE_IN: usize = 10;
/// What is expected of a solve, and of each of its iterations.
const USUAL_ITERATIONS: usize = 35;
const USUAL_DIRECTIONS: usize = 4;
/// The work that is expected of a greedy ordering, and of a dissection, for each arc and each vertex.
const GREEDY_WORK: [usize; 2] = [80, 800];
const DISSECTION_WORK: [usize; 2] = [250, 5000];
/// A trial is made if the factorizations of the best plan take this many times its work.
const TRIAL_PAYOFF: usize = 6;
/// An ordering is given up at this many times the products of the best.
const HOPELESS_RATIO: f64 = 2.0;
/// The memory that an arc takes while it is dissected, and an entry of the factor.
const BYTES_PER_ARC: usize = 32;
const BYTES_PER_ENTRY: usize = size_of::<f64>();

pub(super) struct Plan {
    pub longest: LongestEliminated,
    pub tree: EliminationTree,
    pub shape: Panels,
    /// Of forming the matrix.
    pub assembly_work: usize,
}

impl Plan {
    fn iteration_work(&self, form: &Form) -> usize {
        self.shape.factor_work
            + self.assembly_work
            + USUAL_DIRECTIONS * (self.shape.solve_work() + form.direction_work())
    }
}

#[derive(Clone, Copy)]
enum Trial {
    Greedy(LongestEliminated),
    /// On the graph that has been best.
    Dissection,
}

pub(in crate::lp) struct Planner {
    pub(super) form: Form,
    pub(super) best: Option<Plan>,
    /// The graph on which the greedy ordering did best, and that ordering's products.
    graph: Option<(LongestEliminated, Graph, f64)>,
    /// The last is next.
    trials: Vec<Trial>,
    memory: usize,
}

impl Planner {
    /// No plan will need more bytes than `memory` for its factor.
    pub fn new(lp: &crate::lp::Simplex, memory: usize) -> Self {
        let form = Form::new(lp);
        let dense = LEAST_DENSE_LENGTH.max(DENSE_OVER_MEAN * form.columns.nonzeros() / form.columns.len().max(1));
        let [normal, augmented, mixed] = [usize::MAX, 1, dense].map(LongestEliminated);
        // Keeping a few dense columns costs next to nothing, so the normal equations are no rival then.
        let has_many_dense = mixed.kept(&form).len() > form.rows.len() / FEW_DENSE_ONE_IN;
        let mut forms: Vec<_> = [augmented, mixed].into_iter().chain(has_many_dense.then_some(normal)).collect();
        forms.dedup_by_key(|longest| longest.kept(&form).len());
        forms.sort_by_cached_key(|&longest| std::cmp::Reverse(greedy_work(&form, longest)));
        let trials = std::iter::once(Trial::Dissection).chain(forms.into_iter().map(Trial::Greedy)).collect();
        Self { form, best: None, graph: None, trials, memory }
    }

    /// Of the whole method by the best plan so far.
    pub fn predicted_work(&self) -> Option<u64> {
        self.best.as_ref().map(|plan| (USUAL_ITERATIONS as u64).saturating_mul(plan.iteration_work(&self.form) as u64))
    }

    /// The work that the next trial is expected to take; `None` if no further one is worth it.
    pub fn next_trial_work(&mut self) -> Option<u64> {
        while let Some(&trial) = self.trials.last() {
            let work = match (trial, &self.graph) {
                (Trial::Greedy(longest), _) => Some(greedy_work(&self.form, longest)),
                (Trial::Dissection, graph) => graph
                    .as_ref()
                    .map(|(_, graph, _)| DISSECTION_WORK[0] * graph.arcs() + DISSECTION_WORK[1] * graph.len()),
            };
            let at_stake = self.best.as_ref().map_or(usize::MAX, |plan| USUAL_ITERATIONS * plan.shape.factor_work);
            if let Some(work) = work.filter(|&work| work <= at_stake / TRIAL_PAYOFF) {
                return Some(work as u64);
            }
            self.trials.pop();
        }
        None
    }

    pub fn make_trial(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        match self.trials.pop() {
            Some(Trial::Greedy(longest)) => {
                let Some(graph) = longest.graph(&self.form, self.memory / BYTES_PER_ARC, meter)? else { return Ok(()) };
                let products = self.order(longest, &graph, &vec![0; graph.len()], meter)?;
                if self.graph.as_ref().is_none_or(|best| products < best.2) {
                    self.graph = Some((longest, graph, products));
                }
            }
            Some(Trial::Dissection) => {
                let Some((longest, graph, greedy_products)) = self.graph.take() else { return Ok(()) };
                let stages = dissect(&graph, meter)?;
                // Ashcraft and Liu's multisection leaves the order of the separators to the greedy rule. Where it
                // does not gain, the strict order is worse still.
                let merged: Vec<u8> = stages.iter().map(|&stage| stage.min(1)).collect();
                if self.order(longest, &graph, &merged, meter)? < greedy_products {
                    self.order(longest, &graph, &stages, meter)?;
                }
            }
            None => {}
        }
        Ok(())
    }

    /// Keeps the plan if it is the best, and returns its products.
    fn order(
        &mut self,
        longest: LongestEliminated,
        graph: &Graph,
        stages: &[u8],
        meter: &mut Meter,
    ) -> Result<f64, Halted> {
        // A full triangle has the most products for its entries.
        let filling_memory = (2.0 * (self.memory / BYTES_PER_ENTRY) as f64).powf(1.5) / 6.0;
        let most = HOPELESS_RATIO * self.best.as_ref().map_or(filling_memory, |best| best.tree.products());
        let Some(order) = order_by_fill(graph, stages, most, meter)? else { return Ok(f64::INFINITY) };
        meter.spend(10 * graph.arcs() + 200 * graph.len())?;
        let tree = EliminationTree::new(graph, order);
        let products = tree.products();
        if tree.entries() <= self.memory / BYTES_PER_ENTRY {
            meter.spend(5 * graph.arcs() + 200 * graph.len())?;
            let (shape, assembly_work) =
                (Panels::new(graph, &tree), longest.terms(&self.form) + 2 * self.form.product_work());
            let plan = Plan { longest, tree, shape, assembly_work };
            let work = |plan: &Plan| plan.iteration_work(&self.form);
            let fits = plan.shape.entries() <= self.memory / BYTES_PER_ENTRY;
            if fits && self.best.as_ref().is_none_or(|best| work(&plan) < work(best)) {
                self.best = Some(plan);
            }
        }
        Ok(products)
    }
}

fn greedy_work(form: &Form, longest: LongestEliminated) -> usize {
    let (terms, size) = (longest.terms(form), form.rows.len() + longest.kept(form).len());
    let arcs = terms.min(size.saturating_mul(size));
    terms.saturating_add(GREEDY_WORK[0].saturating_mul(arcs)).saturating_add(GREEDY_WORK[1] * size)
}
