//! Small random `milp` instances, and the model that lists every row of their families by the definitions.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use serde_json::{Map, Value, json};
use wavecut::formats::write_model;
use wavecut::model::SosKind;
use wavecut::{Expr, Model, Sense, Var};

use crate::support::{Folder, realisations, tuples};

const BINARIES: usize = 4;
const OTHERS: usize = 3;
const NODES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// Integers with a few values each, so that all points can be tried.
    Integer,
    /// Also real, unbounded and semi-continuous variables, a set and an indicator.
    Mixed,
    /// Real variables only, and so no switches.
    Linear,
}

pub struct Case {
    pub model: Model,
    pub instance: Value,
}

struct Draw {
    random: Random,
    shape: Shape,
}

fn name(index: usize) -> String {
    format!("v{index}")
}

impl Draw {
    fn number(&mut self, least: i32, most: i32) -> f64 {
        self.random.random_range(least..=most).into()
    }

    fn chance(&mut self, share: f64) -> bool {
        self.random.random_bool(share)
    }

    fn model(&mut self) -> Model {
        let mut model = Model::new("case");
        for index in 0..BINARIES + OTHERS {
            let (lower, upper) = if index < BINARIES { (0.0, 1.0) } else { (self.number(-2, 0), self.number(1, 2)) };
            let var = model.integer(name(index), lower..=upper);
            let variable = model.variable_mut(var);
            if self.shape == Shape::Linear || self.shape == Shape::Mixed && index >= BINARIES {
                variable.integer = self.shape == Shape::Mixed && self.chance(0.2);
                match self.random.random_range(0..10) {
                    _ if variable.integer => {}
                    0 | 1 => variable.upper = f64::INFINITY,
                    2 => variable.lower = f64::NEG_INFINITY,
                    3 if self.shape == Shape::Mixed => (variable.lower, variable.semi_continuous) = (0.75, true),
                    _ => {}
                }
            }
        }
        let vars: Vec<Var> = model.vars().collect();
        let mut sum = |least, most| vars.iter().map(|&var| (var, self.number(least, most))).collect::<Expr>();
        let (objective, row, conditional) = (sum(-3, 6), sum(-1, 3), sum(-2, 2));
        model.add(row.leq(self.number(2, 9)));
        if self.chance(0.3) {
            model.add((vars[0] + vars[1] + vars[2]).leq(1.0));
        }
        if self.shape == Shape::Mixed && self.chance(0.2) {
            model.add_sos("set", SosKind::One, [(vars[BINARIES], 1.0), (vars[BINARIES + 1], 2.0)]);
        }
        if self.shape == Shape::Mixed && self.chance(0.2) {
            model.add_indicator("rule", vars[0], true, conditional.leq(1.0));
        }
        let sense = if self.chance(0.5) { Sense::Minimize } else { Sense::Maximize };
        model.set_objective(sense, -sense.sign() * objective);
        model
    }

    fn terms(&mut self, among: usize) -> Map<String, Value> {
        let chosen: Vec<usize> = (0..among).filter(|_| self.chance(0.65)).collect();
        chosen.into_iter().map(|index| (name(index), self.number(-2, 4).into())).collect()
    }

    fn other(&mut self) -> Value {
        name(BINARIES + self.random.random_range(0..OTHERS)).into()
    }

    fn switch(&mut self, share: f64) -> Value {
        let has_switch = self.shape != Shape::Linear && self.chance(share);
        has_switch.then(|| name(self.random.random_range(0..BINARIES))).into()
    }

    fn independent_sets(&mut self) -> Value {
        let terms = self.terms(BINARIES + OTHERS);
        let pairs = terms.keys().flat_map(|a| terms.keys().map(move |b| [a, b]));
        let edges: Vec<_> = pairs.filter(|[a, b]| a != b && self.chance(0.25)).collect();
        let limit = if self.chance(0.4) { self.other() } else { self.number(-1, 8).into() };
        json!({"terms": terms, "edges": edges, "limit": limit})
    }

    fn multiband(&mut self) -> Value {
        let (rows, bands) = (self.random.random_range(0..=4), self.random.random_range(1..=3));
        // The counts admit at least this realisation.
        let realisation: Vec<usize> = (0..rows).map(|_| self.random.random_range(0..bands)).collect();
        let mut band = |band: usize| {
            let count = realisation.iter().filter(|&&own| own == band).count();
            json!({"min": self.chance(0.4).then_some(count), "max": self.chance(0.6).then_some(count)})
        };
        let limits: Vec<Value> = (0..bands).map(&mut band).collect();
        let guarantee = self.chance(0.5).then(|| self.other());
        let mut row = |_| {
            let among = if self.chance(0.5) { BINARIES } else { BINARIES + OTHERS };
            let shifts: Vec<f64> = (0..bands).map(|_| self.number(-2, 2)).collect();
            let mut row = json!({"terms": self.terms(among), "shifts": shifts, "switch": self.switch(0.6)});
            let (side, value) =
                if self.chance(0.5) { ("at_least", self.number(-3, 3)) } else { ("at_most", self.number(0, 6)) };
            row[side] = value.into();
            if guarantee.is_some() && self.chance(0.7) {
                row["worth"] = (self.number(0, 4) / 2.0).into();
            }
            row
        };
        json!({"bands": limits, "rows": (0..rows).map(&mut row).collect::<Value>(), "guarantee": guarantee})
    }

    fn difference(&mut self) -> Value {
        let [from, to] = [(); 2].map(|()| self.random.random_range(0..NODES).to_string());
        let switch = self.switch(0.8);
        let at_most = if switch.is_null() { self.number(-1, 5) } else { self.number(-4, 2) } / 10.0;
        json!({"from": from, "to": to, "at_most": at_most, "switch": switch})
    }

    /// In half of the cases none.
    fn list(&mut self, most: usize, item: fn(&mut Self) -> Value) -> Value {
        let count = if self.chance(0.5) { 0 } else { self.random.random_range(1..=most) };
        (0..count).map(|_| item(self)).collect()
    }
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

fn var(name: &str) -> Var {
    Var::new(name[1..].parse().unwrap())
}

fn terms(entry: &Value) -> Vec<(Var, f64)> {
    entry["terms"].as_object().unwrap().iter().map(|(name, value)| (var(name), value.as_f64().unwrap())).collect()
}

fn switch(entry: &Value) -> Option<Var> {
    entry["switch"].as_str().map(var)
}

/// One row for each independent set.
fn set_rows(entry: &Value) -> Vec<wavecut::Constraint> {
    let terms = terms(entry);
    let limit = entry["limit"].as_f64().map_or_else(|| var(entry["limit"].as_str().unwrap()).into(), Expr::from);
    let row = |is_member: Vec<usize>| {
        let set: Vec<_> = terms.iter().zip(is_member).filter(|own| own.1 == 1).map(|own| *own.0).collect();
        let has = |end: &Value| set.iter().any(|term| term.0 == var(end.as_str().unwrap()));
        let is_independent = !items(&entry["edges"]).iter().any(|edge| items(edge).iter().all(has));
        is_independent.then(|| set.into_iter().collect::<Expr>().leq(limit.clone()))
    };
    tuples(&vec![2; terms.len()]).into_iter().filter_map(row).collect()
}

fn row_in_band(row: &Value, band: usize) -> wavecut::Constraint {
    let (sum, shift) = (terms(row).into_iter().collect::<Expr>(), row["shifts"][band].as_f64().unwrap());
    match row["at_least"].as_f64() {
        Some(side) => sum.geq(side + shift),
        None => sum.leq(row["at_most"].as_f64().unwrap() + shift),
    }
}

fn realisations_of(entry: &Value) -> Vec<Vec<usize>> {
    let count = |value: &Value, missing| value.as_u64().map_or(missing, |count| count as usize);
    let limits = items(&entry["bands"]).iter().map(|band| (count(&band["min"], 0), count(&band["max"], usize::MAX)));
    realisations(items(&entry["rows"]).len(), &limits.collect::<Vec<_>>())
}

fn worth(row: &Value) -> f64 {
    row["worth"].as_f64().unwrap_or(1.0)
}

fn ends(difference: &Value) -> [usize; 2] {
    ["from", "to"].map(|end| difference[end].as_str().unwrap().parse().unwrap())
}

impl Case {
    pub fn new(seed: u64, shape: Shape) -> Self {
        let mut draw = Draw { random: Random::seed_from_u64(seed), shape };
        let model = draw.model();
        let instance = json!({
            "format": 1, "problem": "milp", "model": "case.mps",
            "independent_sets": draw.list(2, Draw::independent_sets),
            "multiband": draw.list(2, Draw::multiband),
            "differences": draw.list(8, Draw::difference),
        });
        Self { model, instance }
    }

    pub fn save(&self, folder: &Folder) -> std::path::PathBuf {
        write_model(&self.model, folder.join("case.mps")).unwrap();
        folder.write("case.json", self.instance.to_string())
    }

    /// The model with a row for each independent set and for each realisation.
    pub fn listed(&self) -> Model {
        let mut model = self.model.clone();
        let add = |model: &mut Model, switch: Option<Var>, row| match switch {
            Some(switch) => model.add_indicator("", switch, true, row),
            None => _ = model.add(row),
        };
        items(&self.instance["independent_sets"]).iter().flat_map(set_rows).for_each(|row| _ = model.add(row));
        for entry in items(&self.instance["multiband"]) {
            let (rows, mut holds) = (items(&entry["rows"]), std::collections::BTreeMap::new());
            for realisation in realisations_of(entry) {
                let mut kept = Expr::default();
                for (index, (row, band)) in rows.iter().zip(realisation).enumerate() {
                    let claim = *holds.entry((index, band)).or_insert_with(|| {
                        if entry["guarantee"].is_null() {
                            add(&mut model, switch(row), row_in_band(row, band));
                            return None;
                        }
                        let claim = model.binary("");
                        add(&mut model, Some(claim), row_in_band(row, band));
                        switch(row).inspect(|&switch| _ = model.add(claim.leq(switch)));
                        Some(claim)
                    });
                    kept += claim.map(|claim| (claim, worth(row))).into_iter().collect::<Expr>();
                }
                entry["guarantee"].as_str().inspect(|total| _ = model.add(kept.geq(var(total))));
            }
        }
        let values = [(); NODES].map(|()| model.continuous("", ..));
        for difference in items(&self.instance["differences"]) {
            let [from, to] = ends(difference).map(|node| values[node]);
            add(&mut model, switch(difference), (to - from).leq(difference["at_most"].as_f64().unwrap()));
        }
        model
    }

    /// Whether an integer point meets the families, with no solver involved.
    pub fn judge(&self) -> impl Fn(&[f64]) -> bool {
        let sets: Vec<_> = items(&self.instance["independent_sets"]).iter().flat_map(set_rows).collect();
        let multiband: Vec<_> =
            items(&self.instance["multiband"]).iter().map(|own| (own, realisations_of(own))).collect();
        move |point| {
            let is_on = |entry: &Value| switch(entry).is_none_or(|switch| point[switch] == 1.0);
            let withstands = |entry: &Value, realisation: &[usize]| {
                let mut on = items(&entry["rows"]).iter().zip(realisation).filter(|own| is_on(own.0));
                let holds = |&(row, &band): &(&Value, &usize)| row_in_band(row, band).violation(point) == 0.0;
                match entry["guarantee"].as_str() {
                    Some(total) => on.filter(holds).map(|own| worth(own.0)).sum::<f64>() >= point[var(total)],
                    None => on.all(|own| holds(&own)),
                }
            };
            // Floyd and Warshall's shortest paths.
            let mut distance = [[f64::INFINITY; NODES]; NODES];
            for difference in items(&self.instance["differences"]).iter().filter(|own| is_on(own)) {
                let [from, to] = ends(difference);
                distance[from][to] = distance[from][to].min(difference["at_most"].as_f64().unwrap());
            }
            for step in 0..NODES.pow(3) {
                let (via, from, to) = (step / NODES.pow(2), step / NODES % NODES, step % NODES);
                distance[from][to] = distance[from][to].min(distance[from][via] + distance[via][to]);
            }
            (0..NODES).all(|node| distance[node][node] > -1e-9)
                && sets.iter().all(|row| row.violation(point) == 0.0)
                && multiband.iter().all(|(entry, all)| all.iter().all(|realisation| withstands(entry, realisation)))
        }
    }

    /// The integer points of the model alone, the best first.
    pub fn points(&self) -> Vec<Vec<f64>> {
        let variables = self.model.variables();
        let counts: Vec<usize> = variables.iter().map(|own| (own.upper - own.lower) as usize + 1).collect();
        let point =
            |steps: Vec<usize>| variables.iter().zip(steps).map(|(own, step)| own.lower + step as f64).collect();
        let mut points: Vec<Vec<f64>> = tuples(&counts).into_iter().map(point).collect();
        points.retain(|point| self.model.check(point).is_ok());
        points.sort_by_cached_key(|point| (self.model.sense().sign() * self.model.objective_value(point)) as i64);
        points
    }
}
