//! Local and forced cuts, a separator's schedule, and the credit for a cut.

use wavecut::plugin::*;
use wavecut::separators::GubCover;
use wavecut::{Constraint, Expr, Row, SolveError, Solver, Technique, Var};

use super::*;
use crate::support::assert_contains;

/// Settings that leave the knapsack a tree of some size.
fn branching_only() -> Settings {
    let mut settings = bare();
    (settings.presolve, settings.without) = (false, vec![Technique::StrongBranching, Technique::Restarts]);
    settings
}

fn cuts_in<'a>(view: &View<'a>) -> impl Iterator<Item = &'a Constraint> + use<'a> {
    let lp = view.lp().unwrap();
    (view.model().rows().len()..lp.row_count()).map(move |row| lp.row(Row::new(row)))
}

#[test]
fn a_local_cut_is_in_the_lp_only_below_its_node() {
    let (model, mut made, mut seen_below) = (knapsack(true), Vec::<(Constraint, Vec<BoundChange>)>::new(), 0);
    // No more of the free items fit than of the lightest ones.
    let own = separator(|view, cuts| {
        for cut in cuts_in(view) {
            let mut origins = made.iter().filter(|own| own.0 == *cut).map(|own| &own.1);
            let origin = origins.find(|origin| view.branchings().starts_with(origin)).expect("an ancestor has made it");
            seen_below += usize::from(!origin.is_empty() && origin.len() < view.branchings().len());
        }
        let free: Vec<Var> = model.vars().filter(|&var| view.lower()[var] < view.upper()[var]).collect();
        let mut weights: Vec<f64> = free.iter().map(|&var| WEIGHTS[var.index()]).collect();
        weights.sort_by(f64::total_cmp);
        let mut room = CAPACITY - total(&WEIGHTS, view.lower());
        let fits = |&&weight: &&f64| {
            room -= weight;
            room >= 0.0
        };
        let fitting = weights.iter().take_while(fits).count();
        let cut = free.iter().sum::<Expr>().leq(fitting as f64);
        made.push((cut.clone(), view.branchings().to_vec()));
        cuts.force_local(cut);
    });
    let mut settings = branching_only();
    settings.known_optimum = Some(best_point());
    // Its cuts rest on the local ones, so the engine has to take them as local too.
    let echo = separator(|view, cuts| cuts_in(view).for_each(|cut| cuts.add(cut.clone())));
    assert_optimal(&Solver::new(&model).settings(settings).separator(own).separator(echo).solve().unwrap());
    assert!(seen_below > 0);
}

#[test]
fn a_forced_cut_enters_the_lp_although_it_cuts_off_nothing() {
    let model = knapsack(true);
    let used = |offer: fn(&mut Cuts, Constraint)| {
        let own = separator(|_, cuts| offer(cuts, model.vars().sum::<Expr>().leq(9.0)));
        let outcome = Solver::new(&model).settings(branching_only()).separator(own).solve().unwrap();
        assert_optimal(&outcome);
        row_of(&outcome, "separator", "separator").cuts_used > 0
    };
    assert_eq!([Cuts::add, Cuts::force, Cuts::add_local, Cuts::force_local].map(used), [false, true, false, true]);
}

/// Finds nothing, and notes the node of each call.
struct Scheduled {
    schedule: Schedule,
    work: u64,
    nodes: Vec<u64>,
}

impl Separator for Scheduled {
    fn name(&self) -> &str {
        "scheduled"
    }

    fn schedule(&self) -> Schedule {
        self.schedule
    }

    fn separate(&mut self, view: &View, _: &mut Cuts) {
        view.spend(self.work);
        self.nodes.push(view.nodes());
    }
}

#[test]
fn a_schedule_holds_any_separator_to_its_frequency_and_backs_it_off() {
    let model = knapsack(true);
    // The calls at the root, and the nodes of the others.
    let calls = |schedule: Schedule, work: u64| {
        let (mut own, mut settings) = (Scheduled { schedule, work, nodes: Vec::new() }, branching_only());
        settings.set("cuts.max_stalls", 20).unwrap();
        let prolonger = separator(|view, cuts| {
            let loose = model.vars().sum::<Expr>().leq(10.0 + view.cut_round() as f64);
            Some(loose).filter(|_| view.depth() == 0).into_iter().for_each(|cut| cuts.force(cut));
        });
        assert_optimal(
            &Solver::new(&model).settings(settings).separator(&mut own).separator(prolonger).solve().unwrap(),
        );
        let (root, tree): (Vec<u64>, Vec<u64>) = own.nodes.iter().partition(|&&node| node == 1);
        (root.len(), tree)
    };
    let always = Schedule::default();
    let (rounds, all_nodes) = calls(always, 0);
    assert!(rounds == 20 && all_nodes.len() > 3, "{rounds} {all_nodes:?}");
    assert_eq!(calls(always.with_frequency(0), 0), (rounds, Vec::new()));
    assert_eq!(
        calls(always.with_frequency(2), 0).1,
        all_nodes.iter().copied().filter(|node| node % 2 == 0).collect::<Vec<_>>()
    );
    // After two calls in vain it skips 1, 3 and 7 rounds.
    assert_eq!(calls(always.with_backoff(true), 0), (5, all_nodes.clone()));
    assert_eq!(calls(always.with_backoff(true), 1_000_000).1, all_nodes[..1]);
}

#[test]
fn two_separators_that_find_the_same_cuts_get_the_same_credit_in_either_order() {
    let (model, mut settings) = (knapsack(true), bare());
    settings.presolve = false;
    let wrapper = || separator(|view, cuts| GubCover::default().separate(view, cuts)).within(Space::Presolved);
    let solver = || Solver::new(&model).settings(settings.clone());
    let alone = row_of(&solver().separator(wrapper()).solve().unwrap(), "separator", "separator").clone();
    assert!(alone.root_gain > 0.0);
    for solver in [
        solver().separator(wrapper()).separator(GubCover::default()),
        solver().separator(GubCover::default()).separator(wrapper()),
    ] {
        let outcome = solver.solve().unwrap();
        for row in ["separator", "gub-cover"].map(|name| row_of(&outcome, "separator", name)) {
            assert_eq!((2.0 * row.root_gain, row.cuts_used), (alone.root_gain, alone.cuts_used));
        }
    }
}

#[test]
fn the_cut_that_removes_a_known_optimum_is_shown_with_its_names() {
    let (mut model, mut settings) = (knapsack(true), branching_only());
    let used = Var::new(best_point().iter().position(|&value| value == 1.0).unwrap());
    model.variable_mut(used).name = "tent".into();
    settings.known_optimum = Some(best_point());
    let own = separator(|_, cuts| cuts.add((-2.0 * used).geq(-1.0))).within(Space::Original);
    let error = Solver::new(&model).settings(settings).separator(own).solve().unwrap_err();
    assert!(matches!(error, SolveError::KnownOptimumLost { .. }));
    assert_contains(&error.to_string(), "-2 tent >= -1");
}
