//! Measures a separator of one's own beside the built-in ones: triangles, for heaviest stable sets.

use std::collections::BTreeSet;

use wavecut::lab::{Bench, Configuration, Experiment};
use wavecut::plugin::{Cuts, Separator, Space, View};
use wavecut::{Expr, Model, Var};

/// The edges of the graph, each with its lower end first.
struct Triangles(BTreeSet<(Var, Var)>);

impl Separator for Triangles {
    fn name(&self) -> &str {
        "triangles"
    }

    fn space(&self) -> Space {
        Space::Original
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        let Some(lp) = view.lp() else { return };
        for &(a, b) in &self.0 {
            for &(_, c) in self.0.range((b, b)..).take_while(|edge| edge.0 == b) {
                let triangle = (a + b + c).leq(1.0);
                if self.0.contains(&(a, c)) && triangle.violation(lp.point()) > 0.01 {
                    cuts.add(triangle);
                }
            }
        }
    }
}

/// A row for each edge of Paley's graph, in which vertices are joined if they differ by a square modulo a prime.
fn stable_set(prime: usize) -> Model {
    let mut model = Model::new(format!("paley-{prime}"));
    let chosen: Vec<Var> = (0..prime).map(|vertex| model.binary(format!("v{vertex}"))).collect();
    for (a, root) in (0..prime).flat_map(|a| (1..=prime / 2).map(move |root| (a, root))) {
        chosen.get(a + root * root % prime).inspect(|&&other| _ = model.add((chosen[a] + other).leq(1.0)));
    }
    model.maximize(chosen.iter().zip(0..).map(|(&var, vertex)| f64::from(10 + vertex % 7) * var).sum::<Expr>());
    model
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut experiment = Experiment::new("Triangles against cliques");
    [17, 29, 37].into_iter().for_each(|prime| experiment.add_model(stable_set(prime)));
    experiment.seeds = vec![0, 1, 2];
    // Presolve would merge the edges into cliques, and leave little to separate.
    let triangles: Configuration = "triangles: presolve=false separators=none".parse()?;
    experiment.configurations = vec![
        "no cuts: presolve=false separators=none".parse()?,
        "cliques: presolve=false separators=clique".parse()?,
        triangles.with_plugins("triangles", |model, plugins| {
            plugins.separator(Triangles(model.rows().iter().map(|row| (row.terms[0].0, row.terms[1].0)).collect()));
        }),
    ];
    println!("{}", Bench::new(&experiment).run()?);
    Ok(())
}
