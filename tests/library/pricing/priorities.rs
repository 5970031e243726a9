//! Branching on the master's own variables.

use wavecut::pricing::{Columns, Fractional, Pricer, Prices};
use wavecut::{Model, Solver};

use super::exact_settings;

/// Has no columns, and keeps the points that it is asked to split.
struct Watcher(Vec<Vec<f64>>);

impl Pricer for Watcher {
    type Decision = ();

    fn name(&self) -> &str {
        "watcher"
    }

    fn price(&mut self, _: &Prices<()>, columns: &mut Columns) {
        columns.mark_exact();
    }

    fn branch(&mut self, point: &Fractional<()>) -> Vec<()> {
        self.0.push(point.values().to_vec());
        Vec::new()
    }
}

#[test]
fn a_priority_goes_before_the_most_fractional_variable() {
    let mut model = Model::new("two");
    let (half, quarter) = (model.binary("half"), model.binary("quarter"));
    model.add((2.0 * half).leq(1.0));
    model.add((4.0 * quarter).leq(1.0));
    model.maximize(1.1 * half + std::f64::consts::PI * quarter);
    let mut settings = exact_settings();
    settings.heuristics = false;
    for (priority, first_child) in [(0, [0.0, 0.25]), (1, [0.5, 0.0])] {
        let mut watcher = Watcher(Vec::new());
        let solver = Solver::new(&model).settings(settings.clone()).branching_priorities([(quarter, priority)]);
        assert_eq!(solver.pricer(&mut watcher).solve().unwrap().outcome.objective, Some(0.0));
        assert_eq!(watcher.0[..2], [[0.5, 0.25], first_child]);
    }
}
