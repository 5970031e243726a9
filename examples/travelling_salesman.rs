//! The travelling salesman with lazy subtour rows, after Dantzig, Fulkerson and Johnson, "Solution of a large-scale
//! traveling-salesman problem". The model only says that each city has two edges.
//!
//! It tours 40 cities of its own, or those of a file that has an x and a y on each line.

use std::error::Error;

use wavecut::plugin::{LazyConstraint, Space, Verdict, View};
use wavecut::{Expr, Model, Solver, Var};

/// By city, the variables of its edges to the cities before it.
struct Edges(Vec<Vec<Var>>);

impl Edges {
    fn between(&self, a: usize, b: usize) -> Var {
        self.0[a.max(b)][a.min(b)]
    }

    /// The cycles that the used edges form, each in order of travel.
    fn cycles(&self, point: &[f64]) -> Vec<Vec<usize>> {
        let (mut seen, mut cycles) = (vec![false; self.0.len()], Vec::new());
        while let Some(start) = seen.iter().position(|seen| !seen) {
            let walk = std::iter::successors(Some(start), |&city| {
                seen[city] = true;
                (0..seen.len()).find(|&next| !seen[next] && point[self.between(city, next)] > 0.5)
            });
            cycles.push(walk.collect());
        }
        cycles
    }
}

struct NoSubtours<'a>(&'a Edges);

impl LazyConstraint for NoSubtours<'_> {
    fn name(&self) -> &str {
        "subtours"
    }

    fn space(&self) -> Space {
        Space::Original
    }

    fn check(&mut self, _view: &View, point: &[f64], verdict: &mut Verdict) {
        // A row for more than half of the cities says the same as that for the rest.
        for cycle in self.0.cycles(point).iter().filter(|cycle| 2 * cycle.len() <= self.0.0.len()) {
            let inside = (0..cycle.len()).flat_map(|a| (0..a).map(move |b| (cycle[a], cycle[b])));
            verdict.reject_with(inside.map(|(a, b)| self.0.between(a, b)).sum::<Expr>().leq(cycle.len() as f64 - 1.0));
        }
    }
}

fn read_places(file: &str) -> Result<Vec<[f64; 2]>, String> {
    let text = std::fs::read_to_string(file).map_err(|error| format!("{file}: {error}"))?;
    let place = |line: &str| {
        let numbers: Option<Vec<f64>> = line.split_whitespace().map(|word| word.parse().ok()).collect();
        numbers.and_then(|both| both.try_into().ok()).ok_or_else(|| format!("{file}: {line:?} is not an x and a y"))
    };
    text.lines().map(place).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let places = match std::env::args().nth(1) {
        Some(file) => read_places(&file)?,
        None => (0..40).map(|city| [city * city * 37 % 101, city * 59 % 103].map(f64::from)).collect(),
    };
    let length = |a: usize, b: usize| (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]).round();

    let (mut model, cities) = (Model::new("tour"), 0..places.len());
    let edges = Edges(cities.clone().map(|a| (0..a).map(|_| model.binary("")).collect()).collect());
    for a in cities.clone() {
        model.add(cities.clone().filter(|&b| b != a).map(|b| edges.between(a, b)).sum::<Expr>().equals(2.0));
    }
    let pairs = cities.flat_map(|a| (0..a).map(move |b| (a, b)));
    model.minimize(pairs.map(|(a, b)| (edges.between(a, b), length(a, b))).collect::<Expr>());

    let outcome = Solver::new(&model).lazy(NoSubtours(&edges)).solve()?;
    println!("{} after {} nodes", outcome.status, outcome.nodes);
    if let (Some(length), Some(values)) = (outcome.objective, outcome.values) {
        println!("length {length}: {:?}", edges.cycles(&values).concat());
    }
    Ok(())
}
