//! Each technique for larger models keeps the answer, on models that give it something to do. It counts as having fired
//! where the search takes another course with it than without.

use std::cell::Cell;

use wavecut::exact::{ExactModel, decimals};
use wavecut::{Constraint, Event, Model, Outcome, Sense, Settings, Solver, Technique, Var};

use super::case::{Case, check_law};
use super::generate::{Dice, Family, eager_settings};
use super::long_searches::{COMBINATORIAL, OFTEN};
use super::solve;

/// Makes a model with the same optimum.
type Variant = fn(&mut Case) -> Model;

fn as_it_is(case: &mut Case) -> Model {
    case.model.clone()
}

/// Two copies that share no row, each with half the costs.
fn doubled(case: &mut Case) -> Model {
    let (single, mut model) = (&case.model, case.model.clone());
    for var in single.vars() {
        model.variable_mut(var).cost /= 2.0;
        let copy = model.continuous("", ..);
        *model.variable_mut(copy) = model.variables()[var.index()].clone();
        model.variable_mut(copy).name.clear();
    }
    for row in single.rows() {
        let terms = row.terms.iter().map(|&(var, value)| (Var::new(var.index() + single.variables().len()), value));
        model.add(Constraint::new(terms, row.lower, row.upper));
    }
    model
}

/// Two new variables that are sums of others, the sum of their equations, and a row with one of these added to it.
fn with_redundant_equations(case: &mut Case) -> Model {
    let mut model = case.model.clone();
    let [first, second] = [(); 2].map(|()| {
        let mut terms: Vec<_> = case.model.vars().filter(|_| case.dice.one_in(2)).map(|var| (var, 1.0)).collect();
        terms.push((model.continuous("", ..), -1.0));
        terms
    });
    let row = &case.model.rows()[0];
    model.add(Constraint::new([&row.terms[..], &first].concat(), row.lower, row.upper));
    for terms in [[&first[..], &second].concat(), first, second] {
        model.add(Constraint::new(terms, 0.0, 0.0));
    }
    model
}

/// Each cost moves to a new variable, which a row of its own keeps from being cheaper than the old one.
fn with_switches(case: &mut Case) -> Model {
    let mut model = case.model.clone();
    for (var, own) in case.model.vars().zip(case.model.variables()).filter(|own| own.1.cost != 0.0) {
        let switch = model.continuous("", ..);
        *model.variable_mut(switch) = own.clone();
        model.variable_mut(switch).name.clear();
        model.variable_mut(var).cost = 0.0;
        let way = if model.sense() == Sense::Minimize { own.cost.signum() } else { -own.cost.signum() };
        model.add(Constraint::new([(switch, way), (var, -way)], 0.0, f64::INFINITY));
    }
    model
}

/// The outcome, and what tells one course of the search from another: the presolved models, nodes and iterations.
fn course(model: &Model, settings: Settings) -> (Outcome, String) {
    let mut presolves = String::new();
    let solver = Solver::new(model).settings(settings).on_event(|event| {
        if matches!(event, Event::Presolved { .. }) {
            presolves += &format!("{event:?}");
        }
    });
    let outcome = solver.solve().unwrap();
    let course = format!("{presolves} {} {}", outcome.nodes, outcome.statistics.lp_iterations);
    (outcome, course)
}

/// Holds a technique to the answer on this many models of each family, and to firing often. `rivals` are switched off,
/// since they would leave it nothing to do.
fn check(technique: Technique, (families, cases): (&[Family], u32), variant: Variant, rivals: &[Technique]) {
    let fired = Cell::new(0);
    check_law(100 + technique as u64, cases, (families, 1), |case| {
        let (model, mut settings) = (variant(case), eager_settings(&mut case.dice));
        settings.without.extend(rivals);
        settings.heuristics = case.dice.one_in(8);
        if [Technique::Implications, Technique::CutPropagation, Technique::TreeCuts].contains(&technique) {
            settings.separators = None;
        }
        settings.set("cost_sums.min_integers_per_row", 0.0).unwrap();
        settings.set("node_selection.plunge_backtracks", 0.0).unwrap();
        settings.set("node_selection.estimate_one_in", 2.0).unwrap();
        let (outcome, with) = course(&model, settings.clone());
        case.expect_the_answer(&model, &outcome);
        settings.without.push(technique);
        let (outcome, without) = course(&model, settings);
        case.expect_the_answer(&model, &outcome);
        fired.set(fired.get() + u64::from(with != without));
    });
    assert!(fired.get() >= OFTEN, "{technique:?} has fired {} times", fired.get());
}

/// The usual families, with this many models of each.
fn usual(cases: u32) -> (&'static [Family], u32) {
    (&Family::COMBINATORIAL, cases)
}

#[test]
fn the_reductions_for_larger_models_keep_the_answer() {
    use Technique::*;
    check(Components, usual(30), doubled, &[]);
    check(CostSums, usual(50), as_it_is, &[]);
    check(Sparsification, usual(50), with_redundant_equations, &[Substitution, DominatedRows, Doubletons]);
    let rivals = [Substitution, DominatedRows, Doubletons, Sparsification];
    check(DependentEquations, usual(50), with_redundant_equations, &rivals);
}

#[test]
fn the_reductions_by_other_rows_keep_the_duals_of_a_linear_program() {
    use Technique::*;
    let all = [DominatedRows, Sparsification, DependentEquations];
    for technique in all {
        let fired = Cell::new(0);
        check_law(209, 60, (&Family::COMBINATORIAL, 1), |case| {
            let (model, mut settings) = (with_redundant_equations(case).relaxed(), Settings::default());
            settings.without = all.into_iter().chain([Substitution, Doubletons]).collect();
            let (plain, without) = course(&model, settings.clone());
            settings.without.retain(|&other| other != technique);
            let (outcome, with) = course(&model, settings);
            assert_eq!(outcome.status, plain.status);
            if let Some((values, duals)) = outcome.values.zip(outcome.duals) {
                ExactModel::new(&model)
                    .unwrap()
                    .check_duals(&decimals(&values).unwrap(), &decimals(&duals).unwrap())
                    .unwrap();
                // Wrong duals would be mended by a second solve, without presolve.
                assert!(outcome.statistics.plugins.iter().all(|row| row.calls == 1), "{model:?}");
                fired.set(fired.get() + u64::from(with != without));
            }
        });
        assert!(fired.get() >= OFTEN, "{technique:?} has fired {} times", fired.get());
    }
}

#[test]
fn a_solution_found_during_presolve_keeps_the_answer_and_repeats() {
    let tally = check_law(210, 40, (&Family::RANDOM, 1), |case| {
        let (model, mut settings) = (case.model.clone(), eager_settings(&mut case.dice));
        settings.threads = 2;
        settings.set("forerunner.min_nonzeros", 0).unwrap();
        settings.set("forerunner.share", case.dice.pick(&[1, 10, 1000])).unwrap();
        let [(outcome, first), (again, second)] = [(); 2].map(|()| course(&model, settings.clone()));
        assert_eq!((&outcome.values, first), (&again.values, second));
        case.expect_the_answer(&model, &outcome);
    });
    assert!(tally.effects_of("forerunner") >= OFTEN, "{}", tally.effects_of("forerunner"));
}

#[test]
fn the_table_of_implications_keeps_the_answer() {
    use Technique::*;
    check(Implications, (&[Family::HiddenConflicts], 100), as_it_is, &[Substitution, DualFixing, DominatedColumns]);
}

#[test]
fn the_techniques_for_larger_trees_keep_the_answer() {
    for technique in
        [Technique::ObjectivePropagation, Technique::WarmStarts, Technique::NodeEstimates, Technique::TreeCuts]
    {
        check(technique, usual(70), as_it_is, &[Technique::ConflictSearch]);
    }
    check(Technique::CutPropagation, usual(200), as_it_is, &[Technique::ConflictSearch]);
}

#[test]
fn the_crash_basis_keeps_the_answer() {
    check(Technique::Crash, usual(30), with_switches, &[Technique::Substitution]);
}

#[test]
fn orbitopes_and_degenerate_branching_keep_the_answer() {
    for technique in [Technique::Orbitopes, Technique::DualDegeneracy] {
        check(technique, (&[Family::IdenticalMachines], 100), as_it_is, &[Technique::ConflictSearch]);
    }
}

#[test]
fn the_heuristics_for_larger_models_keep_the_answer() {
    use Technique::*;
    let first = [FeasibilityPump, Diving, OneOpt, Rens, Rins, Mutation];
    let heuristics = [FixPropagateRepair, LocalSearch, ConflictSearch, ReducedCostLns, Crossover];
    for heuristic in heuristics {
        let tally = check_law(100 + heuristic as u64, 120, COMBINATORIAL, |case| {
            let (model, mut settings) = (case.model.clone(), eager_settings(&mut case.dice));
            settings.without.retain(|&other| other != heuristic);
            settings.without.extend(first.into_iter().chain(heuristics).filter(|&other| other != heuristic));
            case.expect_the_answer(&model, &solve(&model, settings));
        });
        assert!(tally.effects_of(heuristic.name()) >= OFTEN, "{heuristic:?}: {}", tally.effects_of(heuristic.name()));
    }
}

#[test]
fn mod_k_cuts_keep_the_answer() {
    let tally = check_law(99, 300, COMBINATORIAL, |case| {
        let (model, mut settings) = (case.model.clone(), eager_settings(&mut case.dice));
        settings.separators = Some(vec!["mod-k".into()]);
        settings.set("mod_k.frequency", 1.0).unwrap();
        case.expect_the_answer(&model, &solve(&model, settings));
    });
    let used: u64 = tally.statistics.plugins.iter().filter(|row| row.name == "mod-k").map(|row| row.cuts_used).sum();
    assert!(used >= OFTEN, "{used}");
}
