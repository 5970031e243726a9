//! The families of rows that a JSON instance attaches to a model, because they are too many to list.

mod check;
mod enforce;
mod export;
mod potentials;
mod read;
mod unbounded;

pub use enforce::{Enforced, Separation};
pub use read::Document;

use crate::graph::Graph;
use crate::phrases::counted;
use crate::separators::multiband::{Band, reachable};
use crate::{Constraint, Expr, Model, Var};

/// All that an instance adds to its model. An MPS or LP file has none.
#[derive(Default)]
pub struct Families {
    independent_sets: Vec<IndependentSets>,
    multiband: Vec<UncertainRows>,
    differences: Vec<Difference>,
    /// The names of the values that the differences are between.
    nodes: Vec<String>,
}

/// Over every set of terms with no edge inside, the empty one too, the sum is at most the limit.
struct IndependentSets {
    terms: Vec<(Var, f64)>,
    /// Between positions in `terms`.
    edges: Vec<(usize, usize)>,
    limit: Expr,
}

/// Rows that share the counts of their bands. The counts admit a realisation.
struct UncertainRows {
    bands: Vec<Band>,
    rows: Vec<BandedRow>,
    guarantee: Option<Var>,
}

/// A row turned to read `Σ terms >= side`, with a side for each band.
struct BandedRow {
    terms: Vec<(Var, f64)>,
    sides: Vec<f64>,
    switch: Option<Var>,
    worth: f64,
}

/// `value(to) - value(from) <= at_most` while the switch is on.
struct Difference {
    from: usize,
    to: usize,
    at_most: f64,
    switch: Option<Var>,
}

impl Families {
    pub fn is_empty(&self) -> bool {
        self.independent_sets.is_empty() && self.multiband.is_empty() && self.differences.is_empty()
    }

    /// Whether they are linear rows, which mean the same at fractional points. Switches and guarantees are not.
    pub fn are_linear(&self) -> bool {
        let is_linear =
            |own: &UncertainRows| own.guarantee.is_none() && own.rows.iter().all(|row| row.switch.is_none());
        self.multiband.iter().all(is_linear) && self.differences.iter().all(|own| own.switch.is_none())
    }

    /// The size of each kind that there is.
    pub fn sizes(&self) -> Vec<String> {
        let sizes = [
            (self.independent_sets.iter().map(|own| own.terms.len()).sum(), "independent-set term"),
            (self.multiband.iter().map(|own| own.rows.len()).sum(), "multiband row"),
            (self.differences.len(), "difference"),
        ];
        sizes.into_iter().filter(|size| size.0 > 0).map(|(count, noun)| counted(count, noun)).collect()
    }
}

impl IndependentSets {
    fn graph(&self) -> Graph {
        let mut graph = Graph::new(self.terms.len());
        self.edges.iter().for_each(|&(a, b)| graph.add_edge(a, b));
        graph
    }

    fn row(&self, set: &[usize]) -> Constraint {
        set.iter().map(|&vertex| self.terms[vertex]).collect::<Expr>().leq(self.limit.clone())
    }
}

impl UncertainRows {
    /// Each row in the hardest band that a realisation can put it in. A row holds in all realisations if it holds there.
    fn hardest(&self) -> impl Iterator<Item = (&BandedRow, Constraint)> {
        let bands = reachable(&self.bands, self.rows.len());
        self.rows.iter().map(move |row| {
            (row, row.with_side(bands.iter().map(|&band| row.sides[band]).fold(f64::NEG_INFINITY, f64::max)))
        })
    }
}

impl BandedRow {
    fn with_side(&self, side: f64) -> Constraint {
        Constraint::at_least(self.terms.iter().copied(), side)
    }

    fn is_binary(&self, model: &Model) -> bool {
        self.terms.iter().all(|term| model.variables()[term.0].is_binary())
    }
}

fn is_on(switch: Option<Var>, point: &[f64]) -> bool {
    switch.is_none_or(|switch| point[switch] > 0.5)
}

/// Adds a row that holds while the switch, if there is one, is on.
fn add_switched(model: &mut Model, name: String, switch: Option<Var>, row: Constraint) {
    match switch {
        Some(switch) => model.add_indicator(name, switch, true, row),
        None => _ = model.add_named(name, row),
    }
}

/// The least value of a variable times a coefficient.
fn least_of(model: &Model, (var, coefficient): (Var, f64)) -> f64 {
    let (lower, upper) = model.variables()[var].relaxed_bounds();
    if coefficient == 0.0 { 0.0 } else { (coefficient * lower).min(coefficient * upper) }
}
