//! The paper's section 4.1: the operator's problem is dualised, and the attack and the duals are chosen together.
//!
//! ```text
//! min time γ + Σ demand_m ε_m
//!     γ >= Σ (k in I) β_k                                       for each conflict-free set I    (3d)
//!     α_j - α_i <= β_k + Σ (l jams k) x_l,  α_sink + ε_m >= 1   for each source and arc         (3b, 3c)
//! or  Σ (k in p) β_k + Σ (l jams p) x_l + ε_m >= 1              for each path p of pair m       (5b)
//! ```
//!
//! The rows of sets and paths are added as they are violated. Pairs with one source share its potentials `α`, or those
//! with the same sinks do if that takes fewer. A link's `β` counts times its airtime on an arc or a path.

use std::cell::RefCell;

use super::Ending;
use super::attacks::{Attacks, overspent, search_with, site_model, site_var, sites_of};
use crate::model::ModelError;
use crate::plugin::{Cuts, LazyConstraint, Plugins, Separator, Verdict, View};
use crate::separators::IndependentSet;
use crate::separators::tolerance::LAZY_VIOLATION;
use crate::wireless::limits::MOST_LINKS_IN_MATRIX;
use crate::wireless::throughput::network::{Arc, Network};
use crate::{Constraint, Expr, Model, SolveError, Status, Stop, Var};

/// A model by arcs with more nonzeros than this takes too long to set up, so the equivalent one by paths is solved.
const MOST_ARC_TERMS: usize = 1_000_000;

/// The dual variables of the links and pairs in a model, and the rows (5b) over them.
#[derive(Clone)]
struct PathRows<'a> {
    network: &'a Network,
    links: Vec<Var>,
    pairs: Vec<Var>,
}

pub fn solve(attacks: &RefCell<Attacks>, by_paths: bool) -> Result<Ending, SolveError> {
    let network = attacks.borrow().network;
    if network.links.len() > MOST_LINKS_IN_MATRIX {
        let cause = format!("it takes at most {MOST_LINKS_IN_MATRIX} links, and there are {}", network.links.len());
        return Err(ModelError::new("method", cause).into());
    }
    let (mut model, by_paths) = (site_model(&attacks.borrow()), by_paths || arc_terms(network) > MOST_ARC_TERMS);
    let links: Vec<Var> = network.links.iter().map(|_| model.continuous("", 0.0..=1.0)).collect();
    network.arcs.iter().for_each(|arc| model.variable_mut(links[arc.link]).upper = arc.airtime.recip());
    let paths =
        PathRows { network, links, pairs: network.pairs.iter().map(|_| model.continuous("", 0.0..=1.0)).collect() };
    let time = model.continuous("time", 0.0..);
    let unmet = paths.pairs.iter().zip(&network.pairs).map(|(&dual, pair)| pair.most * dual);
    model.minimize(unmet.sum::<Expr>() + network.scale.time * time);
    let stop = attacks.borrow().stop.clone();
    let conflicts = network.conflicts.among(&Vec::from_iter(0..network.links.len()), &stop);
    let Some(conflicts) = conflicts.filter(|_| by_paths || paths.add_arc_rows(&mut model, &stop).is_some()) else {
        return Ok(Ending::new(Status::stopped_by(&stop)));
    };
    let sets = IndependentSet::new(conflicts, paths.links.iter().map(|&var| (var, 1.0)).collect(), time);
    let solver = attacks.borrow().solver(&model, |settings| {
        settings.separators.get_or_insert_default();
        settings.heuristics = false;
    });
    let PathRows { links, pairs, .. } = &paths;
    let outcome = search_with(attacks, solver, |attacks| {
        let mut plugins = Plugins::default();
        if by_paths {
            let paths = PathRows { network: attacks.borrow().network, links: links.clone(), pairs: pairs.clone() };
            plugins.separator(paths.clone()).lazy(paths);
        }
        plugins.separator(sets.clone()).lazy(sets.clone()).lazy(Routed(attacks));
        plugins
    });
    Ok(outcome?.into())
}

/// Each source, or each set of sinks, has a potential for every node, and a row for every arc.
fn arc_terms(network: &Network) -> usize {
    let terms = |arc: &Arc| 3 + network.jammers_of_node[arc.tail].len() + network.jammers_of_node[arc.head].len();
    let flows = network.sources.len().min(network.sink_sets.len());
    (network.node_count() + network.arcs.iter().map(terms).sum::<usize>()).saturating_mul(flows)
}

impl PathRows<'_> {
    /// The terms of an arc's length: its link's dual, and each site that jams it.
    fn length(&self, arcs: &[usize]) -> impl Iterator<Item = (Var, f64)> {
        let duals = arcs.iter().map(|&arc| self.network.arcs[arc]).map(|arc| (self.links[arc.link], arc.airtime));
        duals.chain(self.network.jammers_of(arcs).into_iter().map(|site| (site_var(site), 1.0)))
    }

    /// `None` if it is stopped.
    fn add_arc_rows(&self, model: &mut Model, stop: &Stop) -> Option<()> {
        let network = self.network;
        if network.is_merged_at_sinks() {
            for group in &network.sink_sets {
                let potentials = self.add_potentials(model, &group.shared, |arc| [arc.head, arc.tail], stop)?;
                for &pair in &group.pairs {
                    model.add((potentials[network.pairs[pair].source] + self.pairs[pair]).geq(1.0));
                }
            }
            return Some(());
        }
        for group in &network.sources {
            let potentials = self.add_potentials(model, &[group.shared], |arc| [arc.tail, arc.head], stop)?;
            for &pair in &group.pairs {
                for &sink in network.sinks_of(pair) {
                    model.add((potentials[sink] + self.pairs[pair]).geq(1.0));
                }
            }
        }
        Some(())
    }

    /// Variables that are at most the distances from the roots, where `ends` gives an arc's nearer end first.
    fn add_potentials(
        &self,
        model: &mut Model,
        roots: &[usize],
        ends: fn(&Arc) -> [usize; 2],
        stop: &Stop,
    ) -> Option<Vec<Var>> {
        if stop.reached() {
            return None;
        }
        let potential = |node| model.continuous("", 0.0..=f64::from(roots.binary_search(&node).is_err()));
        let potentials: Vec<Var> = (0..self.network.node_count()).map(potential).collect();
        for (index, [near, far]) in self.network.arcs.iter().map(ends).enumerate() {
            let rise = [(potentials[near], 1.0), (potentials[far], -1.0)];
            model.add(Constraint::at_least(self.length(&[index]).chain(rise), 0.0));
        }
        Some(potentials)
    }

    /// The row of each pair's shortest path, where it is violated. The shortest-path search counts a site once for each
    /// arc that it jams, while the row counts it once in all. That makes no difference at integral points. `None` if it
    /// is stopped.
    fn violated(&self, point: &[f64], stop: &Stop) -> Option<Vec<Constraint>> {
        let jamming = |sites: &Vec<usize>| sites.iter().map(|&site| point[site].max(0.0)).sum();
        let jamming: Vec<f64> = self.network.jammers_of_node.iter().map(jamming).collect();
        let length = |arc: &Arc| arc.airtime * point[self.links[arc.link]].max(0.0) + jamming[arc.head];
        let paths =
            self.network.cheapest_paths(stop, length)?.into_iter().zip(&self.pairs).filter(|path| path.0.0.is_finite());
        let rows = paths.map(|((_, arcs), &unmet)| Constraint::at_least(self.length(&arcs).chain([(unmet, 1.0)]), 1.0));
        Some(rows.filter(|row| row.violation(point) > LAZY_VIOLATION).collect())
    }
}

impl Separator for PathRows<'_> {
    fn name(&self) -> &str {
        "paths"
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        view.lp()
            .and_then(|lp| self.violated(lp.point(), view.stop()))
            .into_iter()
            .flatten()
            .for_each(|row| cuts.add(row));
    }
}

impl LazyConstraint for PathRows<'_> {
    fn name(&self) -> &str {
        "paths"
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        match self.violated(point, view.stop()) {
            Some(rows) => rows.into_iter().for_each(|row| verdict.reject_with(row)),
            None => verdict.reject(),
        }
    }
}

/// A lazy constraint that finds the routing of each solution, so that a result is at hand whenever the search is
/// stopped.
struct Routed<'s, 'a>(&'s RefCell<Attacks<'a>>);

impl LazyConstraint for Routed<'_, '_> {
    fn name(&self) -> &str {
        "routing"
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        let attacks = &mut *self.0.borrow_mut();
        attacks.follow(view);
        let sites = sites_of(attacks.network, point);
        if let Some(cover) = overspent(attacks.network, &sites) {
            verdict.reject_with(cover);
        } else if !attacks.value(&sites, f64::INFINITY).exact {
            verdict.reject();
        }
    }
}
