//! The travelling salesman with lazy subtour rows, after Dantzig, Fulkerson and Johnson, "Solution of a large-scale
//! traveling-salesman problem". The model only says that each city has two edges.

use wavecut::plugin::{LazyConstraint, Verdict, View};
use wavecut::{Expr, Model, SolveError, Solver, Var};

const CITIES: usize = 40;

struct Edge {
    ends: [usize; 2],
    used: Var,
}

/// The cycles that the used edges form, each in order of travel.
fn cycles(edges: &[Edge], point: &[f64]) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); CITIES];
    for &Edge { ends: [a, b], .. } in edges.iter().filter(|edge| point[edge.used] > 0.5) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let (mut seen, mut cycles) = ([false; CITIES], Vec::new());
    while let Some(start) = seen.iter().position(|seen| !seen) {
        let walk = std::iter::successors(Some(start), |&city| {
            seen[city] = true;
            neighbours[city].iter().copied().find(|&next| !seen[next])
        });
        cycles.push(walk.collect());
    }
    cycles
}

struct NoSubtours<'a>(&'a [Edge]);

impl LazyConstraint for NoSubtours<'_> {
    fn name(&self) -> &str {
        "subtours"
    }

    fn check(&mut self, _view: &View, point: &[f64], verdict: &mut Verdict) {
        for cycle in cycles(self.0, point).iter().filter(|cycle| cycle.len() < CITIES) {
            let inside = self.0.iter().filter(|edge| edge.ends.iter().all(|city| cycle.contains(city)));
            verdict.reject_with(inside.map(|edge| edge.used).sum::<Expr>().leq(cycle.len() as f64 - 1.0));
        }
    }
}

fn main() -> Result<(), SolveError> {
    let place = |city: usize| ((city * city * 37 % 101) as f64, (city * 59 % 103) as f64);
    let length = |[a, b]: [usize; 2]| (place(a).0 - place(b).0).hypot(place(a).1 - place(b).1).round();

    let mut model = Model::new("tour");
    let pairs = (0..CITIES).flat_map(|a| (0..a).map(move |b| [a, b]));
    let edges: Vec<Edge> = pairs.map(|ends| Edge { ends, used: model.binary("") }).collect();
    for city in 0..CITIES {
        model
            .add(edges.iter().filter(|edge| edge.ends.contains(&city)).map(|edge| edge.used).sum::<Expr>().equals(2.0));
    }
    model.minimize(edges.iter().map(|edge| length(edge.ends) * edge.used).sum::<Expr>());

    let outcome = Solver::new(&model).lazy(NoSubtours(&edges)).solve()?;
    println!("{} after {} nodes", outcome.status, outcome.nodes);
    if let (Some(length), Some(values)) = (outcome.objective, outcome.values) {
        println!("length {length}: {:?}", cycles(&edges, &values)[0]);
    }
    Ok(())
}
