//! A model whose bounds are worked out on paper, separators for it, and runs that are made up.

use serde_json::{Value, json};
use wavecut::lab::{Bench, Configuration, Experiment, Results};
use wavecut::plugin::{Cuts, Separator, Space, View};
use wavecut::{Constraint, Model};

use crate::support::Folder;

/// Nothing but the user's separators raises the bound of the root.
pub const BARE: &str = "presolve=off heuristics=off separators=none without=strong-branching";

/// Offers one row, or none.
pub struct Offers {
    pub name: &'static str,
    pub row: Option<Constraint>,
    pub space: Space,
}

impl Separator for Offers {
    fn name(&self) -> &str {
        self.name
    }

    fn separate(&mut self, _: &View, cuts: &mut Cuts) {
        self.row.iter().for_each(|row| cuts.add(row.clone()));
    }

    fn space(&self) -> Space {
        self.space
    }
}

/// Offers the row that at most so many of the variables with these names, one letter each, are 1.
pub fn at_most(name: &'static str, model: &Model, letters: &str, limit: f64) -> Offers {
    let terms = model.vars().filter(|&var| letters.contains(&model.var_name(var))).map(|var| (var, 1.0));
    Offers { name, row: Some(Constraint::at_most(terms, limit)), space: Space::Kept }
}

/// Two triangles of conflicts. The optimum is 7 and that of the relaxation 10. The row of the triangle `xyz` takes 2
/// off that, and the row of `uvw` 1.
pub fn triangles(name: &str) -> Model {
    let mut model = Model::new(name);
    let [x, y, z, u, v, w] = ["x", "y", "z", "u", "v", "w"].map(|name| model.binary(name));
    [(x, y), (y, z), (x, z), (u, v), (v, w), (u, w)].into_iter().for_each(|(a, b)| _ = model.add((a + b).leq(1.0)));
    model.maximize(5.0 * x + 6.0 * y + 7.0 * z + 2.0 * (u + v + w) - 2.0);
    model
}

/// Those triangles, under the name `t`.
pub fn experiment(configurations: impl IntoIterator<Item = Configuration>) -> Experiment {
    let mut experiment = Experiment::new("triangles");
    experiment.add_model(triangles("t"));
    experiment.configurations.extend(configurations);
    experiment
}

pub fn configuration(text: &str) -> Configuration {
    text.parse().unwrap()
}

/// With the row that at most so many of the first triangle are 1, and without it.
pub fn triangle(limit: f64) -> Experiment {
    let mut experiment = Experiment::new("triangle");
    experiment.add_model(triangles("<b>triangle"));
    let own = configuration("own: presolve=off heuristics=off separators=none");
    experiment.configurations = vec![own.with_plugins("mine", move |model, plugins| {
        plugins.separator(at_most("at-most", model, "xyz", limit));
    })];
    experiment.leave_one_out = vec!["separators".into()];
    experiment
}

/// Results in which each run is a real one with some fields replaced. Unless they say so, none has a setup.
pub fn edited(edits: &[Value]) -> Results {
    let here = Folder::new();
    let results = Bench::new(&triangle(1.0)).run().unwrap();
    let line = |edit: &Value| {
        let mut run = json!(results.runs()[0]);
        run["setup"] = json!({});
        run.as_object_mut().unwrap().extend(edit.as_object().unwrap().clone());
        format!("{run}\n")
    };
    here.write("runs.jsonl", edits.iter().map(line).collect::<String>());
    merged(&here)
}

/// The saved runs of a folder, reported again.
pub fn merged(folder: &Folder) -> Results {
    Results::merge(&[folder.path()], folder.path()).unwrap()
}
