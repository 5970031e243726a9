//! Small random models with the structures that separators look for.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::{Constraint, Expr, Model, Var};

pub(super) const KINDS: [fn(&mut Random) -> Model; 5] = [grouped, general, mixed, network, conflicting];

/// An endless series of models that are small enough for [`check_cuts`](super::check_cuts). The kinds take turns, and
/// a model's name says which it is.
///
/// | name | structure |
/// | --- | --- |
/// | `grouped` | knapsack rows over binaries in GUB sets |
/// | `general` | rows over general integers |
/// | `mixed` | rows over integers and flows that binaries switch on |
/// | `network` | a flow network with fixed charges |
/// | `conflicting` | short rows in which pairs of binaries conflict |
pub fn random_models(seed: u64) -> impl Iterator<Item = Model> {
    let mut random = Random::seed_from_u64(seed);
    KINDS.into_iter().cycle().map(move |kind| kind(&mut random))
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
    let (mut model, mut point) = (Model::new("grouped"), Vec::new());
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

/// Integers with a few values each, some of them negative.
fn general(random: &mut Random) -> Model {
    let (mut model, mut point) = (Model::new("general"), Vec::new());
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
    let (mut model, mut point) = (Model::new("mixed"), vec![1.0, 0.5]);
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

/// A few nodes with demands or supplies, and arcs between them and from outside, most of which have a switch.
fn network(random: &mut Random) -> Model {
    let (mut model, mut objective) = (Model::new("network"), Expr::default());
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

/// Small rows over literals of both signs, in which some pairs conflict, and a continuous variable that takes up room.
fn conflicting(random: &mut Random) -> Model {
    let mut model = Model::new("conflicting");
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
