//! Every cut that a built-in separator offers is checked against every feasible point of a small model.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::lp::{LpLimits, LpStatus, Simplex};
use wavecut::plugin::{Cuts, Separator, View};
use wavecut::separators::{Clique, FlowPath, Gomory, GubCover, ImpliedBound, Mir, NAMES, ZeroHalf};
use wavecut::{Constraint, Expr, Model, Settings, Solver, Technique, Var};

const CLOSE: f64 = 1e-6;

/// Passes a separator's cuts on, after checking them.
struct Checked<S> {
    inner: S,
    cuts: usize,
}

impl<S: Separator> Separator for Checked<S> {
    fn name(&self) -> &str {
        self.inner.name()
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.inner.separate(view, cuts);
        self.cuts += cuts.offered().len();
        for cut in cuts.offered() {
            assert!(cut.violation(view.lp().unwrap().point()) > 0.0, "{cut:?} does not cut");
        }
        if !cuts.offered().is_empty() {
            check_all(view, cuts.offered(), &mut view.global_lower().to_vec(), 0);
        }
    }
}

/// Tries every value of the integers from `next` on, and maximises each cut over the continuous variables.
fn check_all(view: &View, cuts: &[Constraint], point: &mut [f64], next: usize) {
    let model = view.model();
    if let Some(&var) = view.integers().get(next) {
        for value in view.global_lower()[var] as i64..=view.global_upper()[var] as i64 {
            point[var] = value as f64;
            check_all(view, cuts, point, next + 1);
        }
    } else if view.integers().len() == point.len() {
        if model.rows().iter().all(|row| row.violation(point) == 0.0) {
            cuts.iter().for_each(|cut| assert!(cut.violation(point) < CLOSE, "{cut:?} removes {point:?} of {model:?}"));
        }
    } else {
        let mut lp = Simplex::new(model);
        view.integers().iter().for_each(|&var| lp.set_bounds(var, point[var], point[var]));
        for var in model.vars().filter(|&var| !model.variables()[var].integer) {
            lp.set_bounds(var, view.global_lower()[var], view.global_upper()[var]);
        }
        for cut in cuts {
            assert_eq!(cut.lower, f64::NEG_INFINITY);
            model.vars().for_each(|var| lp.set_cost(var, 0.0));
            cut.terms.iter().for_each(|&(var, value)| lp.set_cost(var, -value));
            match lp.solve(&LpLimits::default()) {
                LpStatus::Infeasible => return,
                status => assert_eq!(status, LpStatus::Optimal),
            }
            assert!(cut.violation(&lp.values()) < CLOSE, "{cut:?} removes {:?} of {model:?}", lp.values());
        }
    }
}

/// Adds rows with coefficients of both signs that `point` satisfies, and a random objective.
fn add_rows(model: &mut Model, random: &mut Random, point: &[f64], count: usize) {
    for _ in 0..count {
        let scale = [1.0, 1.0, 0.25, 1024.0][random.random_range(0..4)];
        let mut terms = Vec::new();
        for var in model.vars() {
            if random.random_bool(0.65) {
                terms.push((var, scale * f64::from(random.random_range(-9..20))));
            }
        }
        let sum = Constraint::at_most(terms.clone(), 0.0).activity(point);
        let room = scale * f64::from(random.random_range(0..8));
        model.add(match random.random_range(0..8) {
            0 => Constraint::new(terms, sum, sum),
            1 => Constraint::new(terms, sum - room, sum + room),
            2..5 => Constraint::at_least(terms, sum - room),
            _ => Constraint::at_most(terms, sum + room),
        });
    }
    model.minimize(model.vars().map(|var| f64::from(random.random_range(-9..10)) * var).sum::<Expr>());
}

/// Binaries, some in sets of which at most or exactly one is 1.
fn grouped(random: &mut Random) -> Model {
    let (mut model, mut point) = (Model::default(), Vec::new());
    while point.len() < 8 {
        let set: Vec<Var> = (0..random.random_range(1..4)).map(|_| model.binary("")).collect();
        let chosen = random.random_range(0..=set.len());
        point.extend((0..set.len()).map(|member| f64::from(member == chosen)));
        let exact = chosen < set.len() && set.len() > 1 && random.random_bool(0.5);
        model.add(Constraint::new(set.iter().map(|&var| (var, 1.0)), if exact { 1.0 } else { f64::NEG_INFINITY }, 1.0));
    }
    add_rows(&mut model, random, &point, 3);
    model
}

fn general(random: &mut Random) -> Model {
    let (mut model, mut point) = (Model::default(), Vec::new());
    for _ in 0..5 {
        let (lower, width) = (random.random_range(-2..2), random.random_range(1..5));
        model.integer("", f64::from(lower)..=f64::from(lower + width));
        point.push(f64::from(lower + random.random_range(0..=width)));
    }
    add_rows(&mut model, random, &point, 3);
    model
}

/// Flows that binaries switch on, a general integer, and a loose continuous variable.
fn mixed(random: &mut Random) -> Model {
    let (mut model, mut point) = (Model::default(), vec![1.0, 0.5]);
    model.integer("", -1.0..=1.0);
    model.continuous("", -2.0..=3.5);
    for _ in 0..3 {
        let capacity = f64::from(random.random_range(2..9));
        let (flow, open) = (model.continuous("", 0.0..), model.binary(""));
        model.add(flow.leq(capacity * open));
        if random.random_bool(0.3) {
            model.add(flow.geq(0.5 * open));
        }
        point.extend(if random.random_bool(0.5) { [1.5, 1.0] } else { [0.0, 0.0] });
    }
    add_rows(&mut model, random, &point, 3);
    model
}

fn root_only(separators: &[&str]) -> Settings {
    let mut settings = Settings::default();
    settings.separators = Some(separators.iter().map(|&name| name.to_owned()).collect());
    settings.node_limit = Some(1);
    settings.presolve = false;
    settings.heuristics = false;
    settings
}

/// The cuts offered on each family of models.
fn checked_cuts<S: Separator + Default>() -> [usize; 3] {
    let mut random = Random::seed_from_u64(7);
    [grouped, general, mixed].map(|family| {
        let mut checked = Checked { inner: S::default(), cuts: 0 };
        for _ in 0..2000 {
            let model = family(&mut random);
            let mut settings = root_only(&[]);
            settings.root_cut_rounds = 5;
            Solver::new(&model).settings(settings).separator(&mut checked).solve().unwrap();
        }
        checked.cuts
    })
}

#[test]
fn gomory_cuts_are_valid() {
    let counts = checked_cuts::<Gomory>();
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

#[test]
fn mir_cuts_are_valid() {
    let counts = checked_cuts::<Mir>();
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

#[test]
fn gub_cover_cuts_are_valid() {
    let counts = checked_cuts::<GubCover>();
    assert!(counts[0] > 200, "{counts:?}");
}

#[test]
fn implied_bound_cuts_are_valid() {
    let counts = checked_cuts::<ImpliedBound>();
    assert!(counts[2] > 20, "{counts:?}");
}

#[test]
fn zero_half_cuts_are_valid() {
    let counts = checked_cuts::<ZeroHalf>();
    assert!(counts[0] > 200 && counts[1] > 10, "{counts:?}");
}

/// A few nodes with demands or supplies, and arcs between them and from outside, most of which have a switch.
fn network(random: &mut Random) -> Model {
    let (mut model, mut objective) = (Model::default(), Expr::default());
    let mut balances = vec![Expr::default(); 4];
    for arc in 0..9 {
        let lower = [0.0, 0.0, 0.0, 0.5, -1.0][random.random_range(0..5)];
        let flow = model.continuous("", lower..=30.0);
        let (from, to) = (random.random_range(0..6), arc % 4);
        balances[to] += [1.0, 1.0, 1.0, 0.5][random.random_range(0..4)] * flow;
        balances.get_mut(from).filter(|_| from != to).into_iter().for_each(|balance| *balance += -1.0 * flow);
        objective += f64::from(random.random_range(0..3)) * flow;
        if arc < 6 {
            let (switch, capacity) = (model.binary(""), [4.0, 25.0, 25.0][random.random_range(0..3)]);
            let open = if random.random_bool(0.2) { 1.0 - switch } else { 1.0 * switch };
            model.add((flow - capacity * open.clone()).leq(lower));
            objective += f64::from(random.random_range(5..30)) * open;
        } else {
            objective += 2.0 * flow;
        }
    }
    balances[0] += 3.0 * model.integer("", 0.0..=1.0);
    for balance in balances {
        let demand = f64::from(random.random_range(-2..7));
        model.add(if random.random_bool(0.7) { balance.equals(demand) } else { balance.geq(demand) });
    }
    model.minimize(objective);
    model
}

fn checked_network_cuts<S: Separator + Default>(without: &[Technique]) -> usize {
    let (mut random, mut checked) = (Random::seed_from_u64(7), Checked { inner: S::default(), cuts: 0 });
    for _ in 0..600 {
        let mut settings = root_only(&[]);
        (settings.root_cut_rounds, settings.without) = (5, without.to_vec());
        Solver::new(&network(&mut random)).settings(settings).separator(&mut checked).solve().unwrap();
    }
    checked.cuts
}

#[test]
fn flow_path_cuts_are_valid() {
    assert!(checked_network_cuts::<FlowPath>(&[]) > 500);
    assert!(checked_cuts::<FlowPath>()[2] > 50);
}

#[test]
fn flow_covers_are_valid_and_find_other_cuts() {
    assert_ne!(checked_network_cuts::<Mir>(&[]), checked_network_cuts::<Mir>(&[Technique::FlowCovers]));
}

/// Small rows over literals of both signs, in which some pairs conflict, and a continuous variable that takes up room.
fn conflicting(random: &mut Random) -> Model {
    let mut model = Model::default();
    let vars: Vec<Var> = (0..8).map(|_| model.binary("")).collect();
    let signs: Vec<f64> = vars.iter().map(|_| if random.random_bool(0.3) { -1.0 } else { 1.0 }).collect();
    let filler = model.continuous("", 1.0..=2.0);
    for _ in 0..12 {
        let mut row = f64::from(random.random_range(-1..2)) * filler;
        for _ in 0..random.random_range(2..5) {
            let (index, weight) = (random.random_range(0..8), f64::from(random.random_range(3..8)));
            let sign = if random.random_bool(0.9) { signs[index] } else { -signs[index] };
            row += sign * weight * vars[index] + weight * f64::from(sign < 0.0);
        }
        model.add(if random.random_bool(0.5) { row.leq(8.0) } else { (-1.0 * row).geq(-8.0) });
    }
    model.maximize(vars.iter().zip(signs).map(|(&var, sign)| sign * var).sum::<Expr>());
    model
}

#[test]
fn clique_cuts_are_valid() {
    let (mut random, mut checked) = (Random::seed_from_u64(7), Checked { inner: Clique::default(), cuts: 0 });
    for _ in 0..1000 {
        Solver::new(&conflicting(&mut random)).settings(root_only(&[])).separator(&mut checked).solve().unwrap();
    }
    assert!(checked.cuts > 400, "{}", checked.cuts);
    assert!(checked_cuts::<Clique>()[0] > 50);
}

#[test]
fn every_name_is_known_to_the_solver() {
    let model = grouped(&mut Random::seed_from_u64(1));
    for name in NAMES {
        let outcome = Solver::new(&model).settings(root_only(&[name])).solve().unwrap();
        assert!(outcome.statistics.plugins.iter().any(|plugin| plugin.name == *name));
    }
}
