//! Symmetry handling by orbital fixing, which skips the parts of the tree that mirror others.
//!
//! Take a symmetry that keeps the binaries branched to 1 as a set, and moves no other variable branched on. If it maps
//! `y` to a binary branched to 0, then any solution here with `y = 1` has a mirror image below the other child of that
//! branching or of an earlier one, so `y` may be fixed at 0. From Ostrowski, Linderoth, Rossi and Smriglio, "Orbital
//! branching". It needs every branching on a variable that a symmetry moves to be on that variable alone. So
//! symmetries leave the variables of sets, indicators and lazy constraints in place.

mod generators;
mod orbitopes;
mod partition;

use orbitopes::Orbitopes;

use crate::model::Var;
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{BoundChange, Deductions, Propagator, View};

parameters! {
    struct SymmetryParameters in "symmetry" {
        /// Symmetries are first sought at this node.
        first_node: u64 = 20, 0..=MAX_COUNT;
        /// The detection of symmetries may take this share of the work so far.
        share: f64 = 0.2, 0.0..=100.0;
        /// A detection that runs out of work is repeated once the work so far has grown by this factor.
        retry_growth: u64 = 5, 2..=1000;
    }
}

/// An eager search seeks them at the root, with this much work.
const EAGER_WORK: u64 = 10_000_000;

#[derive(Default)]
pub(crate) struct OrbitalFixing {
    parameters: SymmetryParameters,
    /// `None` if they are not in use.
    orbitopes: Option<Orbitopes>,
    /// The deterministic time at which symmetries are next sought.
    next_search: u64,
    /// By variable: the permutations that move it, with its image.
    moves: Vec<Vec<(u32, Var)>>,
    /// These hold the number of the call in which a permutation was last broken, or a variable last set or reached.
    broken: Vec<u64>,
    set: Vec<u64>,
    reached: Vec<u64>,
    calls: u64,
    last_node: u64,
    pending: Vec<Var>,
}

impl OrbitalFixing {
    pub fn new(tuning: &Tuning, uses_orbitopes: bool) -> Self {
        Self {
            parameters: SymmetryParameters::new(tuning),
            orbitopes: uses_orbitopes.then(Orbitopes::default),
            ..Self::default()
        }
    }

    fn detect(&mut self, view: &View) {
        let work = if view.is_eager() { EAGER_WORK } else { (self.parameters.share * view.work() as f64) as u64 };
        let (mut found, finished) = generators::find(*view, work);
        self.next_search = if finished { u64::MAX } else { self.parameters.retry_growth * view.work() };
        self.orbitopes.iter_mut().for_each(|orbitopes| *orbitopes = Orbitopes::find(&found, view));
        found.retain(|permutation| permutation.iter().any(|pair| view.model().variables()[pair.0].is_binary()));
        if found.is_empty() {
            return;
        }
        let (all, count) = (generators::enrich(found), view.lower().len());
        (self.moves, self.set, self.reached) = (vec![Vec::new(); count], vec![0; count], vec![0; count]);
        self.broken = vec![0; all.len()];
        for (index, permutation) in all.iter().enumerate() {
            permutation.iter().for_each(|&(var, image)| self.moves[var].push((index as u32, image)));
        }
    }
}

impl Propagator for OrbitalFixing {
    fn name(&self) -> &str {
        "symmetry"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        view.spend(1);
        if (view.nodes_of_all() >= self.parameters.first_node || view.is_eager()) && view.work() >= self.next_search {
            self.detect(view);
        }
        if std::mem::replace(&mut self.last_node, view.nodes()) == view.nodes() {
            return;
        }
        self.orbitopes.iter_mut().for_each(|orbitopes| orbitopes.propagate(view, deductions));
        if self.moves.is_empty() {
            return;
        }
        self.calls += 1;
        let (call, mut entries) = (self.calls, 0);
        let is_binary = |var: Var| view.model().variables()[var].is_binary();
        for &change in view.branchings().iter().filter(|change| is_binary(change.var())) {
            match change {
                BoundChange::AtLeast(var, _) => self.set[var] = call,
                BoundChange::AtMost(var, _) => {
                    self.reached[var] = call;
                    self.pending.push(var);
                }
            }
        }
        for var in view.branchings().iter().map(|change| change.var()).filter(|&var| self.reached[var] != call) {
            let breaking = self.moves[var].iter().filter(|entry| self.set[entry.1] != call);
            breaking.for_each(|entry| self.broken[entry.0 as usize] = call);
            entries += self.moves[var].len();
        }
        while let Some(var) = self.pending.pop() {
            for &(permutation, image) in &self.moves[var] {
                if self.broken[permutation as usize] != call
                    && std::mem::replace(&mut self.reached[image], call) != call
                {
                    self.pending.push(image);
                    deductions.tighten(BoundChange::AtMost(image, 0.0));
                }
            }
            entries += self.moves[var].len();
        }
        view.spend(2 * entries as u64);
    }
}
