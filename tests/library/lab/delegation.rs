//! Runs that are made elsewhere, part by part.

use wavecut::formats::JsonFile;
use wavecut::lab::{Bench, Configuration, Experiment, Results, Run};

use crate::support::{Folder, assert_contains};

fn experiment(node_limit: u64) -> Experiment {
    let mut experiment = Experiment::new("parts");
    experiment.add_files("instances/backhaul.lp").unwrap();
    experiment.add_document("mesh", JsonFile::read("instances/mesh-wired.json").unwrap());
    let keys = |name| serde_json::json!({"name": name, "node_limit": node_limit});
    experiment.configurations = ["one", "other"].map(|name| Configuration::from_keys(keys(name)).unwrap()).into();
    experiment.seeds = vec![3, 5];
    experiment
}

#[test]
fn parts_in_any_order_give_the_results_of_one_bench() {
    let (experiment, folder, mut asked) = (experiment(50), Folder::new(), Vec::new());
    let search = |results: &Results| {
        let of =
            |run: &Run| (run.instance.clone(), run.configuration.clone(), run.seed, run.objective, run.nodes, run.work);
        Vec::from_iter(results.runs().iter().map(of))
    };
    let whole = Bench::new(&experiment).run().unwrap();
    for _ in 0..2 {
        let bench = Bench::new(&experiment).directory(folder.path()).delegate(|parts, deliver| {
            asked.push(parts.to_vec());
            // One part is lost, and the others come twice.
            parts
                .iter()
                .skip(1)
                .rev()
                .flat_map(|&part| [part; 2])
                .try_for_each(|part| deliver(Bench::new(&experiment).run_part(part)?))
        });
        assert_eq!(search(&bench.run().unwrap()), search(&whole));
    }
    assert_eq!(asked, [vec![0, 1, 2, 3], vec![]]);
    assert_eq!(Results::of_runs([whole.runs(), whole.runs()].concat()).to_string(), whole.to_string());
}

#[test]
fn a_part_of_another_experiment_is_refused() {
    let (ours, theirs) = (experiment(50), experiment(60));
    let refused = Bench::new(&ours).delegate(|_, deliver| deliver(Bench::new(&theirs).run_part(0)?)).run();
    assert_contains(&refused.unwrap_err().to_string(), "made with other settings");
    assert!(Bench::new(&ours).run_part(4).is_err());
}
