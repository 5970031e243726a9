//! An edited model solves like one that is built anew.

use rand::RngExt;
use wavecut::exact::{ExactModel, decimals};
use wavecut::formats::{basis_to_text, parse_basis};
use wavecut::model::SosKind;
use wavecut::{Constraint, Event, LpMethod, Model, Row, Sense, Solver, StartUse, Status, Stop, Var, WarmStart};

use crate::small_models::{self, INF, Random, bounds, exact, random, sides, solved, whole};
use crate::support::{assert_near, cases};

/// A model as dense tables, which are edited beside it.
struct Tables {
    sense: Sense,
    /// Bounds, cost and integrality.
    columns: Vec<(f64, f64, f64, bool)>,
    rows: Vec<(Vec<f64>, f64, f64)>,
}

impl Tables {
    fn built(&self) -> Model {
        let mut model = Model::default();
        let vars = Vec::from_iter(self.columns.iter().map(|&(lower, upper, _, integer)| match integer {
            true => model.integer("", lower..=upper),
            false => model.continuous("", lower..=upper),
        }));
        let costs = vars.iter().zip(&self.columns).map(|(&var, own)| own.2 * var);
        model.set_objective(self.sense, costs.sum::<wavecut::Expr>());
        for (entries, lower, upper) in &self.rows {
            model.add(Constraint::new(vars.iter().copied().zip(entries.iter().copied()), *lower, *upper));
        }
        model
    }

    fn edit(&mut self, model: &mut Model, warm: &mut WarmStart, has_integers: bool, random: &mut Random) {
        let (column, line) = (random.random_range(0..self.columns.len()), random.random_range(0..self.rows.len()));
        let (var, row, number) = (Var::new(column), Row::new(line), whole(random, -5, 5));
        match random.random_range(0..11) {
            0 | 1 => {
                let (own, (lower, upper)) = (self.columns[column], bounds(random, self.columns[column].3));
                self.columns[column] = (lower, upper, own.2, own.3);
                model.set_bounds(var, lower..=upper);
            }
            2 => {
                self.columns[column].2 = number * [1.0, 1.0, 1024.0][random.random_range(0..3)];
                model.set_cost(var, self.columns[column].2);
            }
            3 | 4 => {
                (self.rows[line].1, self.rows[line].2) = sides(random);
                model.set_sides(row, self.rows[line].1..=self.rows[line].2);
            }
            5 => {
                self.rows[line].0[column] = number;
                model.set_coefficient(row, var, number);
            }
            6 => self.add_row(model, random),
            7 => self.add_column(model, has_integers, random),
            8 if self.rows.len() > 1 => {
                self.rows.remove(line);
                warm.renumber(&model.remove(&[], &[row]));
            }
            9 if self.rows.len() > 1 && self.columns.len() > 2 => {
                self.rows.remove(line);
                self.columns.remove(column);
                self.rows.iter_mut().for_each(|own| _ = own.0.remove(column));
                let renumbering = model.remove(&[var], &[row]);
                // A warm start that is not told must still give the right answer.
                if number > -3.0 {
                    warm.renumber(&renumbering);
                }
            }
            _ => {
                self.sense = if number < 0.0 { Sense::Minimize } else { Sense::Maximize };
                model.set_objective(self.sense, model.objective());
            }
        }
    }

    fn add_row(&mut self, model: &mut Model, random: &mut Random) {
        let (terms, (lower, upper)) = (small_models::sum(random, model), sides(random));
        self.rows.push((terms.iter().map(|term| term.1).collect(), lower, upper));
        model.add(Constraint::new(terms, lower, upper));
    }

    fn add_column(&mut self, model: &mut Model, has_integers: bool, random: &mut Random) {
        let integer = has_integers && random.random_bool(0.7);
        let var = small_models::add_variable(random, model, integer);
        let own = &model.variables()[var];
        self.columns.push((own.lower, own.upper, own.cost, integer));
        for (line, own) in self.rows.iter_mut().enumerate() {
            own.0.push(whole(random, -3, 3));
            model.set_coefficient(Row::new(line), var, own.0[var.index()]);
        }
    }
}

#[test]
fn an_edited_model_solves_like_one_built_anew() {
    let (mut by_status, mut without_presolve, mut repairs) = ([0; 3], 0, 0);
    for seed in 0..cases(300) {
        let (random, has_integers) = (&mut random(seed), seed % 3 == 0);
        let (mut model, mut warm) = (Model::default(), WarmStart::default());
        let mut tables = Tables { sense: Sense::Minimize, columns: Vec::new(), rows: Vec::new() };
        (0..6).for_each(|_| tables.add_column(&mut model, has_integers, random));
        (0..4).for_each(|_| tables.add_row(&mut model, random));
        for step in 0..20 {
            (0..random.random_range(0..3)).for_each(|_| tables.edit(&mut model, &mut warm, has_integers, random));
            assert_eq!(model, tables.built(), "seed {seed}, step {step}");
            let (mut settings, mut events) = (exact(), Vec::new());
            settings.lp_method =
                [LpMethod::Auto, LpMethod::Auto, LpMethod::Primal, LpMethod::Barrier][random.random_range(0..4)];
            let solver = Solver::new(&model).settings(settings).on_event(|event| events.push(*event));
            let (edited, anew) = (solver.warm_start(&mut warm).solve().unwrap(), solved(&model));
            assert_eq!(edited.status, anew.status, "seed {seed}, step {step}");
            if edited.status == Status::Optimal {
                assert_near(edited.objective.unwrap(), anew.objective.unwrap(), 1e-5);
            }
            let (proofs, numbers) = (ExactModel::new(&model).unwrap(), |own: &Vec<f64>| decimals(own).unwrap());
            edited.duals.iter().for_each(|duals| {
                proofs.check_duals(&numbers(edited.values.as_ref().unwrap()), &numbers(duals)).unwrap();
            });
            edited.farkas.iter().for_each(|farkas| _ = proofs.check_farkas(&numbers(farkas)).unwrap());
            by_status[[Status::Optimal, Status::Infeasible, Status::Unbounded]
                .iter()
                .position(|&own| own == edited.status)
                .unwrap()] += 1;
            without_presolve += usize::from(edited.statistics.plugins.iter().all(|row| row.name != "presolve"));
            repairs +=
                events.iter().filter(|event| matches!(event, Event::Start { used: StartUse::Repaired, .. })).count();
        }
    }
    assert!(
        by_status.iter().all(|&count| count > 300) && without_presolve > 2000 && repairs > 20,
        "{by_status:?} {without_presolve} {repairs}"
    );
}

/// Enough rows and columns that a solve from no basis takes many iterations.
fn transport(random: &mut Random) -> Model {
    const SIZE: usize = 15;
    let mut model = Model::new("transport");
    let flows = Vec::from_iter((0..SIZE * SIZE).map(|at| model.continuous(format!("flow {at}"), 0.0..=9.0)));
    flows.iter().for_each(|&var| model.set_cost(var, whole(random, 1, 99)));
    for end in 0..SIZE {
        model.add(Constraint::new((0..SIZE).map(|to| (flows[end * SIZE + to], 1.0)), 5.0, whole(random, 20, 30)));
        model.add(Constraint::new((0..SIZE).map(|from| (flows[from * SIZE + end], 1.0)), whole(random, 10, 20), INF));
    }
    model
}

#[test]
fn a_linear_program_goes_on_from_its_basis_through_removals_and_files() {
    let (mut model, mut warm) = (transport(&mut random(1)), WarmStart::default());
    let iterations = |model: &Model, warm: &mut WarmStart| {
        let outcome = Solver::new(model).warm_start(warm).solve().unwrap();
        assert_near(outcome.objective.unwrap(), solved(model).objective.unwrap(), 1e-6);
        (outcome.statistics.lp_iterations, outcome.values.unwrap())
    };
    let (cold, point) = iterations(&model, &mut warm);
    let unused = Vec::from_iter(model.vars().filter(|&var| point[var] == 0.0).step_by(3));
    warm.renumber(&model.remove(&unused, &[]));
    assert!(cold > 20 && iterations(&model, &mut warm).0 == 0);
    warm.renumber(&model.remove(&[], &[Row::new(1)]));
    assert!(iterations(&model, &mut warm).0 < cold / 2);

    let text = basis_to_text(&model, &warm.basis(&Stop::default()).unwrap());
    assert_eq!(iterations(&model, &mut WarmStart::from_basis(parse_basis(&model, &text).unwrap())).0, 0);
}

#[test]
fn a_removed_variable_leaves_its_sets_and_takes_its_indicators() {
    let mut model = Model::default();
    let [a, b, c] = ["a", "b", "c"].map(|name| model.binary(name));
    model.add_sos("set", SosKind::One, [(a, 1.0), (b, 2.0), (c, 3.0)]);
    model.add_indicator("by a", a, true, (b + c).leq(1.0));
    model.add_indicator("by c", c, true, (a + b).leq(0.0));
    let new = model.remove(&[a, a], &[]);
    assert_eq!([a, b, c].map(|var| new.var(var)), [None, Some(a), Some(b)]);
    assert_eq!(model.sos()[0].members, [(a, 2.0), (b, 3.0)]);
    let [kept] = model.indicators() else { panic!("one indicator is left") };
    assert_eq!((kept.switch, kept.constraint.coefficient(a), kept.constraint.terms.len()), (b, 1.0, 1));
}
