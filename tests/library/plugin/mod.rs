//! Each plugin trait through the public interface, and the debug check that names a faulty plugin.

mod cuts;
mod spaces;
mod validity;

use wavecut::plugin::*;
use wavecut::{Constraint, Expr, Model, Outcome, Settings, SolveError, Solver, Status, Var};

const SPACES: [Space; 3] = [Space::Kept, Space::Presolved, Space::Original];

const VALUES: [f64; 10] = [12.0, 7.0, 11.0, 8.0, 9.0, 14.0, 6.0, 10.0, 13.0, 5.0];
const WEIGHTS: [f64; 10] = [7.0, 4.0, 7.0, 5.0, 6.0, 9.0, 4.0, 6.0, 8.0, 3.0];
const CAPACITY: f64 = 26.5;

fn total(of: &[f64], point: &[f64]) -> f64 {
    of.iter().zip(point).map(|(a, b)| a * b).sum()
}

/// The knapsack's items and objective, with or without its row.
fn knapsack(with_row: bool) -> Model {
    let mut model = Model::new("knapsack");
    let objective: Expr = VALUES.iter().map(|&value| value * model.binary("")).sum();
    model.maximize(objective);
    if with_row {
        model.add(Constraint::at_most(model.vars().zip(WEIGHTS), CAPACITY));
    }
    model
}

fn best_point() -> Vec<f64> {
    let points = (0..1 << 10).map(|bits: u32| (0..10).map(|item| f64::from(bits >> item & 1)).collect::<Vec<_>>());
    let fitting = points.filter(|point| total(&WEIGHTS, point) <= CAPACITY);
    fitting.max_by(|a, b| total(&VALUES, a).total_cmp(&total(&VALUES, b))).unwrap()
}

fn bare() -> Settings {
    let mut settings = Settings::default();
    (settings.heuristics, settings.separators) = (false, Some(Vec::new()));
    settings
}

fn assert_optimal(outcome: &Outcome) {
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(total(&VALUES, &best_point()))));
    assert!(total(&WEIGHTS, outcome.values.as_ref().unwrap()) <= CAPACITY);
}

fn row_of<'a>(outcome: &'a Outcome, kind: &str, name: &str) -> &'a wavecut::PluginStatistics {
    outcome.statistics.plugins.iter().find(|row| row.kind == kind && row.name == name).unwrap()
}

/// Any kind of plugin, made from a closure.
struct Made<F>(F, Space);

impl<F> Made<F> {
    fn within(self, space: Space) -> Self {
        Self(self.0, space)
    }
}

macro_rules! made {
    ($($maker:ident: $kind:ident::$method:ident($($argument:ident: $type:ty),*) $(in $space:ident)?;)*) => {$(
        impl<F: FnMut($($type),*)> $kind for Made<F> {
            fn name(&self) -> &str {
                stringify!($maker)
            }

            $(fn $space(&self) -> Space {
                self.1
            })?

            fn $method(&mut self, $($argument: $type),*) {
                self.0($($argument),*)
            }
        }

        fn $maker<F: FnMut($($type),*)>(body: F) -> Made<F> {
            Made(body, Space::Kept)
        }
    )*};
}

made! {
    separator: Separator::separate(view: &View, cuts: &mut Cuts) in space;
    lazy: LazyConstraint::check(view: &View, point: &[f64], verdict: &mut Verdict) in space;
    propagator: Propagator::propagate(view: &View, deductions: &mut Deductions);
    heuristic: Heuristic::search(probe: &mut Probe, solutions: &mut Solutions) in space;
    brancher: Brancher::branch(probe: &mut Probe, branches: &mut Branches);
}

fn capacity(with_rows: bool) -> impl LazyConstraint {
    lazy(move |_, point, verdict| {
        let chosen: Vec<_> = (0..10).filter(|&item| point[item] == 1.0).map(|item| (Var::new(item), 1.0)).collect();
        if total(&WEIGHTS, point) > CAPACITY {
            let most = chosen.len() as f64 - 1.0;
            if with_rows { verdict.reject_with(Constraint::at_most(chosen, most)) } else { verdict.reject() }
        }
    })
}

#[test]
fn a_lazy_constraint_judges_every_candidate_with_or_without_rows() {
    for with_rows in [true, false] {
        let model = knapsack(false);
        let greedy = heuristic(|_, solutions| solutions.offer(vec![1.0; 10]));
        let outcome =
            Solver::new(&model).start(vec![1.0; 10]).lazy(capacity(with_rows)).heuristic(greedy).solve().unwrap();
        assert_optimal(&outcome);
        assert_eq!(row_of(&outcome, "lazy", "lazy").cuts > 0, with_rows);
        assert_eq!(row_of(&outcome, "heuristic", "heuristic").solutions, 0);
    }
}

#[test]
fn lazy_rows_can_bound_an_unbounded_model() {
    let mut model = Model::new("disc");
    let (x, y) = (model.continuous("x", ..), model.continuous("y", ..));
    model.maximize(3.0 * x + 4.0 * y);
    let disc = lazy(|_, point, verdict| {
        let radius = point[x].hypot(point[y]);
        if radius > 1.0 + 1e-6 {
            verdict.reject_with((point[x] / radius * x + point[y] / radius * y).leq(1.0));
        }
    });
    let outcome = Solver::new(&model).lazy(disc).solve().unwrap();
    assert!(outcome.status == Status::Optimal && (outcome.objective.unwrap() - 5.0).abs() < 1e-4, "{outcome:?}");
}

#[test]
fn a_rejection_that_branching_cannot_settle_proves_nothing() {
    let mut model = Model::new("open interval");
    let x = model.continuous("x", 0.0..=1.0);
    model.maximize(x);
    let outcome = Solver::new(&model).lazy(lazy(|_, _, verdict| verdict.reject())).solve().unwrap();
    assert_eq!((outcome.status, outcome.objective, outcome.bound), (Status::NumericalFailure, None, Some(1.0)));
}

/// Keeps the weight packed at each depth, and so relies on being told of backtracking.
#[derive(Default)]
struct Packer {
    packed: Vec<(usize, Vec<f64>)>,
}

impl Propagator for Packer {
    fn name(&self) -> &str {
        "packer"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let inherited = |(depth, lower): &(usize, Vec<f64>)| {
            *depth <= view.depth() && lower.iter().zip(view.lower()).all(|(a, b)| a <= b)
        };
        assert!(self.packed.iter().all(inherited));
        self.packed.push((view.depth(), view.lower().to_vec()));
        let room = CAPACITY - total(&WEIGHTS, view.lower());
        if room < 0.0 {
            return deductions.close();
        }
        for var in view.model().vars().filter(|&var| view.lower()[var] == 0.0 && WEIGHTS[var.index()] > room) {
            deductions.tighten(BoundChange::AtMost(var, 0.0));
        }
        deductions.offer(view.lower().to_vec());
        deductions.bound_objective(total(&VALUES, view.upper()));
    }

    fn backtrack(&mut self, depth: usize) {
        self.packed.retain(|entry| entry.0 <= depth);
    }
}

#[test]
fn a_propagator_and_a_brancher_search_with_hardly_any_lps() {
    let model = knapsack(false);
    let first_open = brancher(|probe, branches| {
        let view = probe.view();
        if let Some(var) = view.model().vars().find(|&var| view.lower()[var] < view.upper()[var]) {
            branches.child(BoundChange::fix(var, 1.0));
            branches.child_with_bound(BoundChange::fix(var, 0.0), total(&VALUES, view.upper()) - VALUES[var.index()]);
        }
    });
    let (mut packer, mut settings) = (Packer::default(), bare());
    settings.known_optimum = Some(best_point());
    let solver =
        Solver::new(&model).settings(settings).lazy(capacity(false)).propagator(&mut packer).brancher(first_open);
    let outcome = solver.solve().unwrap();
    assert_optimal(&outcome);
    assert!(!packer.packed.is_empty() && row_of(&outcome, "engine", "lp").calls * 10 < outcome.nodes, "{outcome:?}");
}

#[test]
fn a_probe_leaves_the_node_as_it_was() {
    let (model, mut probes) = (knapsack(true), 0);
    let prober = heuristic(|probe, _| {
        let Some(lp) = probe.view().lp() else { return };
        let Some((var, _)) = lp.fractional().next() else { return };
        let before = (lp.point().to_vec(), lp.objective(), probe.view().upper().to_vec());
        if probe.descend(&[BoundChange::AtMost(var, 0.0)]) && matches!(probe.solve_lp(100), ProbeOutcome::Solved(_)) {
            assert_eq!(probe.view().lp().unwrap().point()[var], 0.0);
            probes += 1;
        }
        probe.reset();
        let lp = probe.view().lp().unwrap();
        assert_eq!(before, (lp.point().to_vec(), lp.objective(), probe.view().upper().to_vec()));
    });
    assert_optimal(&Solver::new(&model).settings(bare()).heuristic(prober).solve().unwrap());
    assert!(probes > 0);
}

#[test]
fn a_trial_that_runs_out_of_iterations_closes_nothing() {
    let (model, mut unfinished) = (knapsack(true), 0);
    let prober = heuristic(|probe, _| {
        let Some((var, _)) = probe.view().lp().and_then(|lp| lp.fractional().next()) else { return };
        if probe.view().incumbent().is_none() && probe.descend(&[BoundChange::AtMost(var, 0.0)]) {
            let outcome = probe.solve_lp(0);
            assert_ne!(outcome, ProbeOutcome::Closed);
            unfinished += usize::from(matches!(outcome, ProbeOutcome::Unfinished(_)));
        }
    });
    assert_optimal(&Solver::new(&model).settings(bare()).heuristic(prober).solve().unwrap());
    assert!(unfinished > 0);
}

/// The assertions hold wherever the cancellation lands; the LP is large so that it lands there.
#[test]
fn an_lp_that_is_cancelled_midway_closes_nothing() {
    let (mut model, size) = (Model::new("dense"), 300);
    let objective: Expr = (0..size).map(|_| 1.0 * model.binary("")).sum();
    model.minimize(objective);
    for row in 0..size {
        let weights = (0..size).map(|column| f64::from((row + 7) * (column + 3) * (row + column + 1) % 101));
        model.add(Constraint::at_least(model.vars().zip(weights), 2000.0 * f64::from(u8::from(row % 101 != 94))));
    }
    let mut settings = bare();
    (settings.presolve, settings.node_limit) = (false, Some(1));
    let cancel = settings.cancel.clone();
    let just_before_the_lp = propagator(|_, _| {
        let cancel = cancel.clone();
        std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(2));
            cancel.cancel();
        });
    });
    let status = Solver::new(&model).settings(settings).propagator(just_before_the_lp).solve().unwrap().status;
    assert!(matches!(status, Status::Interrupted | Status::NodeLimit), "{status}");
}

#[test]
fn a_separator_s_cuts_reach_the_lp() {
    let mut model = knapsack(true);
    model.maximize(model.vars().sum::<Expr>());
    let row = Constraint::at_most(model.vars().map(|var| (var, 1.0)), 5.0);
    let outcome =
        Solver::new(&model).settings(bare()).separator(separator(|_, cuts| cuts.add(row.clone()))).solve().unwrap();
    assert_eq!((outcome.objective, row_of(&outcome, "separator", "separator").cuts_used), (Some(5.0), 1));
}

#[test]
fn the_known_optimum_names_the_culprit() {
    let (model, mut settings) = (knapsack(true), bare());
    settings.known_optimum = Some(best_point());
    let used = Var::new(best_point().iter().position(|&value| value == 1.0).unwrap());
    let drop_it = BoundChange::AtMost(used, 0.0);
    let solver = || Solver::new(&model).settings(settings.clone());
    for (name, solver) in [
        ("separator", solver().separator(separator(|_, cuts| cuts.add(used.leq(0.0))))),
        ("lazy", solver().lazy(lazy(|_, _, verdict| verdict.reject_with(used.leq(0.0))))),
        ("propagator", solver().propagator(propagator(|_, deductions| deductions.tighten(drop_it)))),
        ("propagator", solver().propagator(propagator(|_, deductions| deductions.bound_objective(20.0)))),
        ("propagator", solver().propagator(propagator(|_, deductions| deductions.close()))),
        ("brancher", solver().brancher(brancher(|_, branches| branches.child([drop_it])))),
    ] {
        let result = solver.solve();
        assert!(
            matches!(&result, Err(SolveError::KnownOptimumLost { culprit, .. }) if culprit == name),
            "{name}: {result:?}"
        );
    }
}

#[test]
fn meaningless_offers_are_errors_that_name_the_plugin() {
    let (model, stranger) = (knapsack(true), Var::new(99));
    let solver = || Solver::new(&model).settings(bare());
    for (name, solver) in [
        ("separator", solver().separator(separator(|_, cuts| cuts.add(stranger.leq(0.0))))),
        ("heuristic", solver().heuristic(heuristic(|_, solutions| solutions.offer(vec![0.0])))),
        ("propagator", solver().propagator(propagator(|_, found| found.tighten(BoundChange::AtMost(stranger, 0.0))))),
        ("brancher", solver().brancher(brancher(|_, branches| branches.child([])))),
    ] {
        assert!(solver.solve().unwrap_err().to_string().starts_with(&format!("plugin {name}")));
    }
}
