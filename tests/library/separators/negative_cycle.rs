//! The negative-cycle separator against enumeration with Floyd and Warshall's test.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::plugin::{Cuts, Separator, View};
use wavecut::separators::NegativeCycle;
use wavecut::{Constraint, Expr, Model, Settings, Solver, Status, Var};

const NODES: usize = 5;
const SWITCHES: usize = 10;
const HORIZON: f64 = 12.0;

struct Arc {
    from: usize,
    to: usize,
    weight: f64,
    switch: Var,
    active_when: bool,
}

/// Binaries that like to be on, some of them exclusive, and the arcs that they switch.
fn system(random: &mut Random) -> (Model, Vec<Arc>) {
    let (mut model, mut arcs, mut objective) = (Model::new("system"), Vec::new(), Expr::default());
    for _ in 0..SWITCHES {
        let (switch, active_when) = (model.binary(""), random.random_bool(0.8));
        objective += f64::from(random.random_range(1..9)) * if active_when { 1.0 } else { -1.0 } * switch;
        for _ in 0..random.random_range(1..=2) {
            let from = random.random_range(0..NODES);
            let (to, weight) = ((from + random.random_range(1..NODES)) % NODES, random.random_range(-3..3).into());
            arcs.push(Arc { from, to, weight, switch, active_when });
        }
    }
    model.add((Var::new(0) + Var::new(1) + Var::new(2)).leq(1.0));
    model.add(Constraint::at_most(model.vars().map(|var| (var, 2.0)), 13.0));
    model.maximize(objective);
    (model, arcs)
}

/// The points of the model whose arcs allow values within the horizon of each other.
fn solutions(model: &Model, arcs: &[Arc], horizon: f64) -> Vec<Vec<f64>> {
    let consistent = |point: &Vec<f64>| {
        let mut distance = [[horizon; NODES]; NODES];
        for arc in arcs.iter().filter(|arc| (point[arc.switch] == 1.0) == arc.active_when) {
            distance[arc.from][arc.to] = distance[arc.from][arc.to].min(arc.weight);
        }
        for (via, from, to) in (0..NODES.pow(3)).map(|step| (step / NODES / NODES, step / NODES % NODES, step % NODES))
        {
            distance[from][to] = distance[from][to].min(distance[from][via] + distance[via][to]);
        }
        (0..NODES).all(|node| distance[node][node] >= 0.0)
    };
    let points =
        (0..1_u32 << SWITCHES).map(|set| (0..SWITCHES).map(|bit| f64::from(set >> bit & 1)).collect::<Vec<_>>());
    points.filter(|point| model.check(point).is_ok()).filter(consistent).collect()
}

struct Recording<'a>(NegativeCycle, &'a mut Vec<Constraint>);

impl Separator for Recording<'_> {
    fn name(&self) -> &str {
        "recording"
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.0.separate(view, cuts);
        for cut in cuts.offered() {
            assert!(cut.violation(view.lp().unwrap().point()) > 0.0, "{cut:?} cuts nothing off");
            self.1.push(cut.clone());
        }
    }
}

fn plain() -> Settings {
    let mut settings = Settings::default();
    (settings.presolve, settings.heuristics, settings.separators) = (false, false, Some(Vec::new()));
    settings
}

/// Solves with the separator, checks the optimum and every cut, and returns the cuts.
fn checked_cuts(solver: Solver, model: &Model, separator: NegativeCycle, solutions: &[Vec<f64>]) -> Vec<Constraint> {
    let mut cuts = Vec::new();
    let outcome = solver.settings(plain()).separator(Recording(separator, &mut cuts)).solve().unwrap();
    let best = solutions.iter().map(|point| model.objective_value(point)).reduce(f64::max);
    assert_eq!(
        (outcome.objective, outcome.status),
        (best, if best.is_some() { Status::Optimal } else { Status::Infeasible })
    );
    for cut in &cuts {
        assert!(solutions.iter().all(|point| cut.violation(point) == 0.0), "{cut:?} is not valid");
    }
    cuts
}

#[test]
fn given_constraints_are_enforced_and_every_cut_is_valid() {
    let (mut cliques, mut long_cycles) = (0, 0);
    for seed in 0..300 {
        let (model, arcs) = system(&mut Random::seed_from_u64(seed));
        let mut cycles = NegativeCycle::new();
        arcs.iter().for_each(|arc| cycles.add_switched(arc.from, arc.to, arc.weight, arc.switch, arc.active_when));
        let solutions = solutions(&model, &arcs, f64::INFINITY);
        let allowed_on = |cut: &Constraint| cut.upper + cut.terms.iter().filter(|term| term.1 < 0.0).count() as f64;
        let cuts = |separator| checked_cuts(Solver::new(&model).lazy(cycles.clone()), &model, separator, &solutions);
        cliques += cuts(cycles.clone().two_cycles_only()).iter().filter(|cut| cut.terms.len() > 2).count();
        long_cycles += cuts(cycles.clone()).iter().filter(|cut| allowed_on(cut) > 1.0).count();
    }
    assert!(cliques > 20 && long_cycles > 20, "{cliques} cliques and {long_cycles} long cycles");
}

#[test]
fn big_m_rows_are_recognised() {
    let mut found = 0;
    for seed in 0..100 {
        let (switches, arcs) = system(&mut Random::seed_from_u64(seed));
        let mut model = switches.clone();
        let values = [(); NODES].map(|()| model.continuous("", 0.0..=HORIZON));
        for (index, arc) in arcs.iter().enumerate() {
            let off = if arc.active_when { 1.0 - arc.switch } else { arc.switch.into() };
            let excess = values[arc.to] - values[arc.from] - 2.0 * HORIZON * off - arc.weight;
            model.add(if index % 2 == 0 { excess.leq(0.0) } else { (-3.0 * excess).geq(0.0) });
        }
        found += checked_cuts(
            Solver::new(&model),
            &switches,
            NegativeCycle::from_rows(),
            &solutions(&switches, &arcs, HORIZON),
        )
        .len();
    }
    assert!(found > 100, "{found}");
}
