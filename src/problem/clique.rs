//! DIMACS graphs as a problem: the heaviest clique.

use std::borrow::Cow;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Answer, CheckFailure, Kind, Observer, Problem, Request, Source, Verdict, typed, unviewable};
use crate::formats::{DimacsGraph, FormatError};
use crate::graph::{SetLimits, heaviest_clique};
use crate::limits::has_memory_for;
use crate::phrases::counted;
use crate::report::{Cell, Layer, PlanView};
use crate::{Expr, Model, Sense, Status, Var};

/// An exported model has a row for each missing edge, and no more rows than this.
const MOST_EXPORTED_ROWS: usize = 20_000_000;

/// About what a search takes, and what an exported model takes for each vertex and row.
const SEARCH_BYTES_PER_VERTEX: usize = 80;
const SEARCH_BYTES_PER_EDGE: usize = 16;
const EXPORT_BYTES: usize = 500;

#[derive(Deserialize)]
struct Solution {
    vertices: Vec<usize>,
}

impl Problem for DimacsGraph {
    fn kind() -> Kind {
        Kind::new("clique").with_extensions(&["clq"])
    }

    fn read(source: &Source, _: &dyn Observer) -> Result<Self, FormatError> {
        Self::read(source.file()?)
    }

    fn describe(&self) -> String {
        let vertices = self.weights.len();
        let noun = if vertices == 1 { "vertex" } else { "vertices" };
        format!("heaviest clique: {vertices} {noun}, {}", counted(self.edges.len(), "edge"))
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn solve(&self, request: &Request, _: &dyn Observer) -> Result<Answer, FormatError> {
        require_memory(SEARCH_BYTES_PER_VERTEX * self.weights.len() + SEARCH_BYTES_PER_EDGE * self.edges.len())?;
        let settings = request.settings();
        let limits = SetLimits {
            nodes: settings.node_limit.unwrap_or(u64::MAX),
            gap: settings.gap,
            seed: settings.seed,
            stop: settings.stop(),
            ..SetLimits::default()
        };
        let clique = heaviest_clique(&self.weights, &self.edges, &limits);
        let vertices: Vec<usize> = clique.vertices.iter().map(|vertex| vertex + 1).collect();
        let weight = weigh(self, &vertices).map_err(|fault| FormatError::new(format!("internal error: {fault}")))?;
        let bound = clique.bound.max(weight);
        let limit = if limits.stop.reached() { Status::stopped_by(&limits.stop) } else { Status::NodeLimit };
        let listed: Vec<String> = vertices.iter().map(usize::to_string).collect();
        Ok(Answer {
            // Weights may be tiny, so no difference is too small to count.
            gap: if bound == weight { Some(0.0) } else { (weight > 0.0).then(|| (bound - weight) / weight) },
            nodes: clique.nodes,
            solution: json!({ "vertices": vertices }),
            details: vec![format!("a clique of {}: {}", listed.len(), listed.join(" "))],
            ..Answer::new(if clique.complete { Status::Optimal } else { limit }, Some(weight), Some(bound))
        })
    }

    fn check(&self, result: &Path, _: &Request, _: &dyn Observer) -> Result<Verdict, FormatError> {
        Verdict::of_result(result, self.sense(), |own: &Solution| {
            weigh(self, &own.vertices).map_err(CheckFailure::Rejected)
        })
    }

    fn model(&self, _: &Request, _: &dyn Observer) -> Result<Cow<'_, Model>, FormatError> {
        let (count, mut model) = (self.weights.len(), Model::new("clique"));
        let rows = count * count.saturating_sub(1) / 2 - self.edges.len();
        if rows > MOST_EXPORTED_ROWS {
            return Err(FormatError::new(format!("the model would have {rows} rows, one for each missing edge")));
        }
        require_memory(EXPORT_BYTES * (count + rows))?;
        let vars: Vec<Var> = (1..=count).map(|vertex| model.binary(format!("v{vertex}"))).collect();
        model.maximize(vars.iter().zip(&self.weights).map(|(&var, &weight)| weight * var).sum::<Expr>());
        for (a, b) in (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
            if !self.has_edge(a, b) {
                model.add((vars[a] + vars[b]).leq(1.0));
            }
        }
        Ok(Cow::Owned(model))
    }

    fn view(&self, solution: &Value) -> Result<PlanView, FormatError> {
        let Solution { vertices } = typed(solution)?;
        weigh(self, &vertices).map_err(unviewable)?;
        Ok(PlanView::of_clique(vertices.into_iter().map(|vertex| (vertex, self.weights[vertex - 1]))))
    }
}

impl PlanView {
    /// The vertices of a clique, each as its number and its weight.
    pub fn of_clique(vertices: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut layer = Layer::new("vertex", &["vertex", "weight"]);
        for (vertex, weight) in vertices {
            layer.push(None, [vertex.into(), Cell::from(weight)]);
        }
        Self { layers: vec![(Some("The clique"), layer)], ..Self::default() }
    }
}

fn require_memory(bytes: usize) -> Result<(), FormatError> {
    let refusal = || FormatError::new("the graph is too large for the memory that is available");
    has_memory_for(bytes).then_some(()).ok_or_else(refusal)
}

/// The weight of a clique, whose vertices are numbered from 1.
fn weigh(graph: &DimacsGraph, vertices: &[usize]) -> Result<f64, String> {
    let mut weight = 0.0;
    for (index, &vertex) in vertices.iter().enumerate() {
        weight += graph.weights.get(vertex.wrapping_sub(1)).ok_or(format!("there is no vertex {vertex}"))?;
        match vertices[..index].iter().find(|&&other| !graph.has_edge(other - 1, vertex - 1)) {
            Some(&other) if other == vertex => return Err(format!("vertex {vertex} is listed twice")),
            Some(other) => return Err(format!("no edge joins the vertices {other} and {vertex}")),
            None => {}
        }
    }
    Ok(weight)
}
