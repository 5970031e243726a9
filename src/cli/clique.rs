//! DIMACS graphs as input: the heaviest clique.

use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};
use wavecut::formats::{DimacsGraph, FormatError};
use wavecut::graph::{SetLimits, heaviest_clique};
use wavecut::limits::has_memory_for;
use wavecut::report::PlanView;
use wavecut::{Expr, Model, Sense, Statistics, Status, Stop, Var};

use super::Failure;
use super::args::{CheckArgs, ExportArgs, Flag};
use super::check::{Verified, read_result, require_solution};
use super::input::{Input, Opened, typed};
use super::output::{self, counted};
use super::report::Report;
use super::solve::{DEFAULT_GAP, Run};

/// An exported model has a row for each missing edge, and no more rows than this.
const MOST_EXPORTED_ROWS: usize = 20_000_000;

/// About what a search takes for each vertex and edge, and an exported model for each vertex and row.
const SEARCH_BYTES: (usize, usize) = (80, 16);
const EXPORT_BYTES: usize = 500;

struct GraphFile(DimacsGraph);

pub fn open(path: &Path) -> Opened {
    Ok(Box::new(GraphFile(DimacsGraph::read(path)?)))
}

fn require_memory(bytes: usize, path: &Path) -> Result<(), FormatError> {
    let refusal = || FormatError::new("the graph is too large for the memory that is available").in_file(path);
    has_memory_for(bytes).then_some(()).ok_or_else(refusal)
}

impl GraphFile {
    /// The weight of a clique, whose vertices are numbered from 1.
    fn weigh(&self, vertices: &[usize]) -> Result<f64, String> {
        let mut weight = 0.0;
        for (index, &vertex) in vertices.iter().enumerate() {
            weight += self.0.weights.get(vertex.wrapping_sub(1)).ok_or(format!("there is no vertex {vertex}"))?;
            match vertices[..index].iter().find(|&&other| !self.0.has_edge(other - 1, vertex - 1)) {
                Some(&other) if other == vertex => return Err(format!("vertex {vertex} is listed twice")),
                Some(other) => return Err(format!("no edge joins the vertices {other} and {vertex}")),
                None => {}
            }
        }
        Ok(weight)
    }
}

impl Input for GraphFile {
    fn describe(&self) -> String {
        let vertices = self.0.weights.len();
        let noun = if vertices == 1 { "vertex" } else { "vertices" };
        format!("heaviest clique: {vertices} {noun}, {}", counted(self.0.edges.len(), "edge"))
    }

    fn accepts(&self, _: Flag) -> bool {
        false
    }

    fn solve(&self, run: &Run) -> Result<Report, Failure> {
        require_memory(SEARCH_BYTES.0 * self.0.weights.len() + SEARCH_BYTES.1 * self.0.edges.len(), &run.args.file)?;
        let (settings, mut limits) = (run.settings(DEFAULT_GAP), SetLimits::default());
        (limits.nodes, limits.gap, limits.seed) =
            (settings.node_limit.unwrap_or(u64::MAX), settings.gap, settings.seed);
        limits.stop = Stop::new(settings.time_limit, settings.cancel.clone());
        let clique = heaviest_clique(&self.0.weights, &self.0.edges, &limits);
        let vertices: Vec<usize> = clique.vertices.iter().map(|vertex| vertex + 1).collect();
        let weight = self.weigh(&vertices).map_err(|fault| Failure::BadInput(format!("internal error: {fault}")))?;
        let bound = clique.bound.max(weight);
        let status = match () {
            () if clique.complete => Status::Optimal,
            () if settings.cancel.is_cancelled() => Status::Interrupted,
            () if limits.stop.reached() => Status::TimeLimit,
            () => Status::NodeLimit,
        };
        let listed: Vec<String> = vertices.iter().map(usize::to_string).collect();
        Ok(Report {
            status,
            objective: Some(weight),
            bound: Some(bound),
            gap: if bound == weight { Some(0.0) } else { (weight > 0.0).then(|| (bound - weight) / weight) },
            nodes: clique.nodes,
            statistics: Statistics::default(),
            solution: json!({ "vertices": vertices }),
            extra: Default::default(),
            details: vec![format!("a clique of {}: {}", listed.len(), listed.join(" "))],
            sol_text: None,
        })
    }

    fn view(&self, solution: &Value) -> Result<PlanView, Failure> {
        let vertices: Vec<usize> = typed(&solution["vertices"])?;
        Ok(PlanView::of_clique(vertices.into_iter().map(|vertex| (vertex, self.0.weights[vertex - 1]))))
    }

    fn check(&self, args: &CheckArgs) -> Result<Verified, Failure> {
        #[derive(Deserialize)]
        struct Solution {
            vertices: Vec<usize>,
        }
        let (claims, solution) = read_result::<Solution>(&args.result)?;
        let objective = self.weigh(&require_solution(solution)?.vertices).map_err(Failure::Rejected)?;
        Ok(Verified { objective, sense: Sense::Maximize, claims })
    }

    fn export(&self, args: &ExportArgs) -> Result<(), Failure> {
        let (count, mut model) = (self.0.weights.len(), Model::new("clique"));
        let rows = count * count.saturating_sub(1) / 2 - self.0.edges.len();
        if rows > MOST_EXPORTED_ROWS {
            return Err(Failure::BadInput(format!("the model would have {rows} rows, one for each missing edge")));
        }
        require_memory(EXPORT_BYTES * (count + rows), &args.file)?;
        let vars: Vec<Var> = (1..=count).map(|vertex| model.binary(format!("v{vertex}"))).collect();
        model.maximize(vars.iter().zip(&self.0.weights).map(|(&var, &weight)| weight * var).sum::<Expr>());
        for (a, b) in (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
            if !self.0.has_edge(a, b) {
                model.add((vars[a] + vars[b]).leq(1.0));
            }
        }
        output::export(&model, &args.output)
    }
}
