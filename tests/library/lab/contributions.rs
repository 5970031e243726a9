//! The root gap: its ends, root-only runs, and what each separator closes of it.

use wavecut::formats::read_model;
use wavecut::lab::{Bench, Configuration, Experiment, Results};
use wavecut::plugin::{Cuts, Separator, Space, View};
use wavecut::separators::GubCover;
use wavecut::{Constraint, Expr, Model, Solver};

use super::support::{BARE, Offers, at_most, configuration, experiment, merged};
use crate::support::{Folder, assert_contains, assert_near};

/// Each separator's name, with its gain alone and its loss in thirds of the gap.
fn in_thirds(results: &Results) -> Vec<(String, f64, f64)> {
    let thirds = |share: f64| (3e5 * share).round() / 1e5;
    results
        .contributions()
        .into_iter()
        .map(|own| (own.separator, thirds(own.gain_alone), thirds(own.loss_without)))
        .collect()
}

#[test]
fn own_separators_are_measured_alone_and_left_out_in_any_order() {
    let all = [("first", "xyz", 2.0, 0.0), ("twin", "xyz", 2.0, 0.0), ("second", "uvw", 1.0, 1.0)];
    for order in [[0, 1, 2], [2, 1, 0], [1, 2, 0]] {
        let chosen = order.map(|place| all[place]);
        let own = configuration(&format!("own: {BARE}")).with_plugins("three", move |model, plugins| {
            chosen.iter().for_each(|own| _ = plugins.separator(at_most(own.0, model, own.1, 1.0)));
        });
        let (mut study, here) = (experiment([own]), Folder::new());
        study.contributions = true;
        let results = Bench::new(&study).directory(here.path()).run().unwrap();
        assert_eq!(in_thirds(&results), chosen.map(|own| (own.0.to_owned(), own.2, own.3)), "{results}");
        assert_eq!((results.runs().len(), results.summaries().len(), results.warnings().len()), (8, 1, 0));
        assert_eq!(merged(&here).contributions(), results.contributions());
    }
}

#[test]
fn built_in_and_own_separators_stand_side_by_side_and_no_run_is_made_twice() {
    let keys = BARE.replace("separators=none", "separators=clique");
    let own = configuration(&format!("own: {keys} root_only=on")).with_plugins("mine", |model, plugins| {
        plugins.separator(at_most("first", model, "xyz", 1.0));
    });
    let mut study = experiment([own]);
    study.contributions = true;
    let results = Bench::new(&study).run().unwrap();
    assert_eq!(in_thirds(&results), [("clique".into(), 3.0, 1.0), ("first".into(), 2.0, 0.0)], "{results}");
    assert_eq!(results.runs().len(), 4);

    study.configurations = vec![configuration(BARE)];
    assert_contains(&Bench::new(&study).run().unwrap_err().to_string(), "no configuration has a separator");
}

/// Presolve closes a part of this model's gap, and how much depends on whether it may remove columns.
const MODEL: &str = "instances/channels.mps";

fn on_model(configurations: impl IntoIterator<Item = Configuration>) -> Experiment {
    let mut study = Experiment::new("model");
    study.add_files(MODEL).unwrap();
    study.configurations.extend(configurations);
    study
}

#[test]
fn an_idle_kept_separator_contributes_nothing() {
    let idle = configuration("idle: separators=gomory root_only=on").with_plugins("idle", |_, plugins| {
        plugins.separator(Offers { name: "idle", row: None, space: Space::Kept });
    });
    let mut study = on_model([idle]);
    study.contributions = true;
    assert_eq!(in_thirds(&Bench::new(&study).run().unwrap())[1], ("idle".into(), 0.0, 0.0));
}

struct Wrapper(GubCover);

impl Separator for Wrapper {
    fn name(&self) -> &str {
        "wrapper"
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.0.separate(view, cuts);
    }

    fn space(&self) -> Space {
        Space::Presolved
    }
}

/// Knapsack rows over binaries, on which covers close a good part of the gap.
fn knapsacks(seed: u32) -> Model {
    let mut model = Model::new(format!("knapsacks {seed}"));
    let items: Vec<_> = (0..18_u32).map(|item| (item, model.binary(format!("x{item}")))).collect();
    let weighted =
        |row: u32| items.iter().map(move |&(item, var)| (var, f64::from(5 + (item + row + seed).pow(3) % 47)));
    (0..3).for_each(|row| _ = model.add(Constraint::at_most(weighted(7 * row), f64::from(110 + 9 * row))));
    model.maximize(weighted(30).map(|(var, profit)| profit * var).sum::<Expr>());
    model
}

#[test]
fn a_wrapper_of_a_built_in_separator_gets_the_same_figures_beside_it_and_in_its_place() {
    let wrapped = |text: &str| {
        configuration(text).with_plugins("wrapper", |_, plugins| _ = plugins.separator(Wrapper(GubCover::default())))
    };
    let mut study = Experiment::new("wrapper");
    (0..6).for_each(|seed| study.add_model(knapsacks(seed)));
    study.contributions = true;
    study.configurations = vec![
        configuration("built-in: separators=gub-cover,gomory"),
        wrapped("in its place: separators=gomory"),
        wrapped("beside it: separators=gub-cover,gomory"),
    ];
    let results = Bench::new(&study).run().unwrap();
    let (summaries, contributions) = (results.summaries(), results.contributions());
    let figures = |place: usize, name: &str| {
        let summary = &summaries[place];
        let own = summary.separators.iter().find(|own| own.total.name == name).unwrap();
        let part = contributions
            .iter()
            .find(|own| own.configuration == summary.configuration && own.separator == name)
            .unwrap();
        [
            own.root_gap_closed.unwrap(),
            part.gain_alone,
            part.loss_without,
            own.total.found as f64,
            summary.lp_iterations.value,
        ]
    };
    assert!(figures(0, "gub-cover")[..2].iter().all(|&share| share > 0.01), "{results}");
    for (built_in, wrapper) in
        [(figures(0, "gub-cover"), figures(1, "wrapper")), (figures(2, "gub-cover"), figures(2, "wrapper"))]
    {
        built_in.into_iter().zip(wrapper).for_each(|(one, other)| assert_near(one, other, 1e-9));
    }
    assert!(contributions.iter().all(|own| own.gain_alone >= 0.0), "{results}");
    assert_eq!((figures(2, "wrapper")[2], results.warnings().len()), (0.0, 0));
}

#[test]
fn every_configuration_has_the_gap_from_the_relaxation_to_the_optimum() {
    let model = read_model(MODEL).unwrap();
    let [base, optimum] =
        [&model.relaxed(), &model].map(|model| Solver::new(model).solve().unwrap().objective.unwrap());
    // No run here finds a solution, so the lab must look for one itself.
    let keys = ["separators=none presolve=off", "separators=none", "separators=gomory root_cut_rounds=1"];
    let study = on_model(
        keys.map(|keys| configuration(&format!("{keys} root_only=on heuristics=off without=strong-branching"))),
    );
    let results = Bench::new(&study).run().unwrap();
    for run in results.runs() {
        assert_eq!((run.nodes, run.objective), (1, None), "{results}");
        let closed = (run.root_bound.unwrap() - base) / (optimum - base);
        assert_near(results.root_gap_closed(run).unwrap(), closed, 1e-6);
    }
}

#[test]
fn a_root_that_presolve_or_a_cutoff_ends_has_closed_the_whole_gap() {
    let (mut study, here) =
        (experiment(["usual: root_only=on", "cut: cutoff=reference"].map(configuration)), Folder::new());
    study.read_references(here.write("t.solu", "=opt= t 7")).unwrap();
    let results = Bench::new(&study).run().unwrap();
    assert_eq!(results.runs().iter().map(|run| run.status.as_str()).collect::<Vec<_>>(), ["optimal", "infeasible"]);
    results.summaries().iter().for_each(|own| assert_near(own.root_gap_closed.unwrap(), 1.0, 1e-6));
}

#[test]
fn wireless_methods_share_the_weakest_first_lp() {
    let text = "instances = [{ generate = 'coverage', receivers = 25, transmitters = 5, levels = 3 }]\n\
                configurations = [{ name = 'a', method = 'big-m' }, { name = 'b', method = 'power-indexed' }]";
    let results = Bench::new(&Experiment::read(Folder::new().write("study.toml", text)).unwrap()).run().unwrap();
    let [weak, strong] = results.runs() else { panic!("{results}") };
    let (base, optimum) = (weak.uncut_bound.unwrap(), weak.objective.unwrap());
    assert!(base > strong.uncut_bound.unwrap(), "{results}");
    assert_near(results.root_gap_closed(strong).unwrap(), (base - strong.root_bound.unwrap()) / (base - optimum), 1e-6);
    assert_contains(&results.to_string(), "begins at the weakest first LP");
}

#[test]
fn the_separators_of_a_wireless_method_have_contributions() {
    let text = "contributions = true\n\
                instances = [{ generate = 'coverage', receivers = 25, transmitters = 5, continuous = true }]\n\
                settings = { method = 'big-m', separators = 'two-cycle', root_only = true }";
    let results = Bench::new(&Experiment::read(Folder::new().write("study.toml", text)).unwrap()).run().unwrap();
    let [cycles] = &results.contributions()[..] else { panic!("{results}") };
    assert!(cycles.gain_alone > 0.0 && cycles.gain_alone == cycles.loss_without, "{results}");
}
