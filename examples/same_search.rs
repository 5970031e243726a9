//! A plugin is measured fairly only if the mere fact of adding it changes nothing. This solves each model that is named
//! with no plugin, with an idle separator in each space, and with a wrapper in the place of each built-in separator.
//! It fails if any search but that in the kept space differs from the first.

use std::error::Error;

use wavecut::plugin::{Cuts, Separator, Space, View};
use wavecut::separators::{Clique, FlowPath, Gomory, GubCover, ImpliedBound, Mir, ModK, ZeroHalf};
use wavecut::{Settings, SolveError, Solver};

/// Passes its calls on to another separator, or with none does nothing.
struct Wrapper(Space, Option<Box<dyn Separator>>);

impl Separator for Wrapper {
    fn name(&self) -> &str {
        "wrapper"
    }

    fn space(&self) -> Space {
        self.0
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.1.iter_mut().for_each(|inner| inner.separate(view, cuts));
    }
}

fn built_in() -> [Box<dyn Separator>; 8] {
    [
        Box::new(ImpliedBound::default()),
        Box::new(Clique::default()),
        Box::new(GubCover::default()),
        Box::new(FlowPath::default()),
        Box::new(Mir::default()),
        Box::new(Gomory::default()),
        Box::new(ZeroHalf::default()),
        Box::new(ModK::default()),
    ]
}

/// The nodes, the LP iterations and the deterministic time.
fn course(solver: Solver) -> Result<(u64, u64, u64), SolveError> {
    solver.solve().map(|outcome| (outcome.nodes, outcome.statistics.lp_iterations, outcome.statistics.work))
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut files: Vec<String> = std::env::args().skip(1).collect();
    if files.is_empty() {
        files.push("instances/backhaul.lp".into());
    }
    for file in &files {
        let model = wavecut::formats::read_model(file)?;
        let idle = |space| Solver::new(&model).separator(Wrapper(space, None));
        let (plain, kept) = (course(Solver::new(&model))?, course(idle(Space::Kept))?);
        println!("{file}: {plain:?} nodes, iterations and work; with an idle separator in the kept space {kept:?}");
        let mut others = vec![
            ("idle, presolved".to_owned(), idle(Space::Presolved)),
            ("idle, original".into(), idle(Space::Original)),
        ];
        for inner in built_in() {
            let (name, mut settings) = (inner.name().to_owned(), Settings::default());
            settings.separators =
                Some(built_in().iter().map(|own| own.name().into()).filter(|own| *own != name).collect());
            others
                .push((name, Solver::new(&model).settings(settings).separator(Wrapper(Space::Presolved, Some(inner)))));
        }
        for (name, solver) in others {
            let other = course(solver)?;
            if other != plain {
                return Err(format!("{file}: {name} has {other:?}").into());
            }
        }
    }
    println!("on all {} models, idle separators and wrappers give the same search", files.len());
    Ok(())
}
