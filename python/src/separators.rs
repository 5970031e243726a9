//! The four separators of the papers, as plugins that Python can add.

use pyo3::prelude::*;
use wavecut::graph::Graph;
use wavecut::limits::{BANDS, DIFFERENCE_NAMES, INDEPENDENT_SET_TERMS};
use wavecut::plugin::{LazyConstraint, Plugins, Separator};
use wavecut::separators::multiband::{Band, Multiband, UncertainRow};
use wavecut::separators::{GubCover, IndependentSet, NegativeCycle};
use wavecut::{Expr, Var};

use crate::arrays::{RowParts, position};
use crate::errors::{bad, require};
use crate::model::Model;

#[derive(Clone)]
enum Family {
    GubCover,
    /// Those that are in the model's rows already.
    CyclesOfRows,
    Cycles(NegativeCycle),
    Multiband(Multiband),
    IndependentSet(IndependentSet),
}

#[pyclass(module = "wavecut._native", frozen)]
#[derive(Clone)]
pub struct BuiltIn {
    family: Family,
    /// Whether a family that is a lazy constraint also cuts off fractional points.
    separates: bool,
}

impl BuiltIn {
    pub fn separator(&self) -> Box<dyn Separator> {
        match &self.family {
            Family::GubCover => Box::new(GubCover::default()),
            Family::CyclesOfRows => Box::new(NegativeCycle::from_rows()),
            Family::Cycles(own) => Box::new(own.clone()),
            Family::Multiband(own) => Box::new(own.clone()),
            Family::IndependentSet(own) => Box::new(own.clone()),
        }
    }

    pub fn add_to(&self, plugins: &mut Plugins) {
        if self.separates {
            plugins.separator(self.separator());
        }
        let lazy: Box<dyn LazyConstraint> = match &self.family {
            Family::GubCover | Family::CyclesOfRows => return,
            Family::Cycles(own) => Box::new(own.clone()),
            Family::Multiband(own) => Box::new(own.clone()),
            Family::IndependentSet(own) => Box::new(own.clone()),
        };
        plugins.lazy(lazy);
    }
}

fn var(model: &Model, index: i64) -> PyResult<Var> {
    position(index, model.model.variables().len()).map(Var::new)
}

fn binary(model: &Model, index: i64) -> PyResult<Var> {
    let (var, own) = (var(model, index)?, &model.model);
    require(own.variables()[var].is_binary(), &format!("the switch {} is not binary", own.var_name(var))).map(|()| var)
}

fn require_at_most(count: usize, limit: usize, what: &str) -> PyResult<()> {
    require(count <= limit, &format!("there may be at most {limit} {what}"))
}

/// From, to, the most that the difference may be, and any switch with the value at which it is on.
type Difference = (usize, usize, f64, Option<(i64, bool)>);
/// A row, its deviations, its switch and its worth.
type Uncertain = (RowParts, Vec<f64>, Option<i64>, f64);

#[pymethods]
impl BuiltIn {
    #[staticmethod]
    fn gub_cover() -> Self {
        Self { family: Family::GubCover, separates: true }
    }

    #[staticmethod]
    fn negative_cycle(model: &Model, differences: Option<Vec<Difference>>, separates: bool) -> PyResult<Self> {
        let Some(differences) = differences else { return Ok(Self { family: Family::CyclesOfRows, separates: true }) };
        let mut cycles = NegativeCycle::new();
        for (from, to, weight, switch) in differences {
            require_at_most(from.max(to).saturating_add(1), DIFFERENCE_NAMES, "names in the differences")?;
            require(weight.is_finite(), "the limit of a difference must be finite")?;
            match switch {
                Some((index, active_when)) => cycles.add_switched(from, to, weight, binary(model, index)?, active_when),
                None => cycles.add(from, to, weight),
            }
        }
        Ok(Self { family: Family::Cycles(cycles), separates })
    }

    #[staticmethod]
    fn multiband(
        model: &Model,
        bands: Vec<(usize, Option<usize>)>,
        rows: Vec<Uncertain>,
        guarantee: Option<i64>,
        separates: bool,
    ) -> PyResult<Self> {
        require_at_most(bands.len(), BANDS, "bands")?;
        let bands = Vec::from_iter(bands.into_iter().map(|(min, max)| Band::new(min, max.unwrap_or(usize::MAX))));
        let row = |(parts, deviations, switch, worth): Uncertain| {
            let row = UncertainRow::new(parts.row(model.model.variables().len())?, deviations).worth(worth);
            Ok(if let Some(index) = switch { row.switched_by(binary(model, index)?) } else { row })
        };
        let rows: Vec<_> = rows.into_iter().map(row).collect::<PyResult<_>>()?;
        let mut family = Multiband::new(&model.model, &bands, rows).map_err(bad)?;
        if let Some(total) = guarantee {
            family = family.guaranteeing(var(model, total)?).map_err(bad)?;
        }
        Ok(Self { family: Family::Multiband(family), separates })
    }

    #[staticmethod]
    fn independent_set(
        model: &Model,
        terms: RowParts,
        edges: Vec<(usize, usize)>,
        limit: RowParts,
        constant: f64,
        separates: bool,
    ) -> PyResult<Self> {
        let count = model.model.variables().len();
        let (terms, limit) = (terms.terms(count)?, limit.terms(count)?);
        require_at_most(terms.len(), INDEPENDENT_SET_TERMS, "terms")?;
        let are_finite = terms.iter().chain(&limit).all(|term| term.1.is_finite()) && constant.is_finite();
        require(are_finite, "the terms and the limit must be finite")?;
        let mut graph = Graph::new(terms.len());
        for (a, b) in edges {
            require(a.max(b) < terms.len() && a != b, &format!("the edge ({a}, {b}) does not join two of the terms"))?;
            graph.add_edge(a, b);
        }
        let family = IndependentSet::new(graph, terms, limit.into_iter().collect::<Expr>() + constant);
        Ok(Self { family: Family::IndependentSet(family), separates })
    }
}
