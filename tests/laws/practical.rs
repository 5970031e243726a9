//! Small models as practitioners write them: with structure, and with numbers of very different sizes.

use wavecut::model::SosKind;
use wavecut::{Expr, Model, Var};

use super::generate::{Dice, tidy};

fn binaries(model: &mut Model, count: usize) -> Vec<Var> {
    (0..count).map(|_| model.binary("")).collect()
}

fn some_of(dice: &mut impl Dice, vars: &[Var], count: usize) -> Expr {
    let mut chosen: Vec<Var> = (0..count).map(|_| dice.pick(vars)).collect();
    chosen.sort();
    chosen.dedup();
    chosen.into_iter().map(Expr::from).sum()
}

/// Covering, packing and counting rows, some of them soft. Costs below 100 stand beside costs of 1e6 or 1e9.
pub fn penalties(dice: &mut impl Dice) -> Model {
    let (mut model, large) = (Model::new("penalties"), dice.pick(&[1e6, 1e6, 1e9]));
    let (count, large_one_in) = (7 + dice.below(9), dice.pick(&[1, 2, 50]));
    let (vars, extras) = (binaries(&mut model, count), binaries(&mut model, 2));
    let mut cost =
        |&var: &Var| var * if dice.one_in(large_one_in) { large * dice.whole(1, 2) } else { dice.whole(0, 9) };
    let mut objective: Expr = vars.iter().map(&mut cost).sum();
    objective = objective + dice.whole(1, 99) * extras[0] + extras[1];
    for _ in 0..count / 2 + dice.below(count) {
        let length = 2 + dice.below(3);
        let mut sum = some_of(dice, &vars, length);
        for sign in [1.0, -1.0] {
            if dice.one_in(4) {
                let slack = model.continuous("", 0.0..);
                model.variable_mut(slack).integer = dice.one_in(2);
                (sum, objective) = (sum + sign * slack, objective + large * slack);
            }
        }
        model.add(match dice.below(8) {
            0 => sum.leq(1.0),
            1 => sum.equals(1.0),
            2 => (sum + extras[1]).geq(2.0),
            _ => sum.geq(1.0),
        });
    }
    model.minimize(objective);
    model
}

/// Knapsack rows with close profits, so that reduced costs fix some items and the rest need a tree.
pub fn knapsacks(dice: &mut impl Dice) -> Model {
    let (mut model, unit) = (Model::new("knapsacks"), dice.pick(&[1.0, 1.0, 1e6]));
    let items: Vec<Var> =
        (0..10 + dice.below(7)).map(|_| model.integer("", 0.0..=dice.pick(&[1.0, 1.0, 2.0]))).collect();
    let mut profits: Vec<f64> = items.iter().map(|_| dice.whole(0, 20)).collect();
    for _ in 0..2 + dice.below(2) {
        let weights: Vec<f64> = items.iter().map(|_| dice.whole(3, 40)).collect();
        profits.iter_mut().zip(&weights).for_each(|(profit, weight)| *profit += (weight / 2.0).floor());
        let load: Expr = items.iter().zip(&weights).map(|(&item, &weight)| weight * item).sum();
        model.add(load.leq((weights.iter().sum::<f64>() / 2.0).floor()));
    }
    let bonus = dice.whole(1, 90) * model.binary("");
    model.maximize(items.iter().zip(profits).map(|(&item, profit)| unit * profit * item).sum::<Expr>() + bonus);
    model
}

/// Knapsacks, with semi-continuous holdings in a set, and fees that indicators switch on and nothing bounds.
pub fn portfolios(dice: &mut impl Dice) -> Model {
    let mut model = knapsacks(dice);
    let items: Vec<Var> = model.vars().filter(|&var| model.variables()[var].is_binary()).collect();
    let holdings: Vec<Var> = (0..4).map(|_| model.semi_continuous("", dice.whole(2, 4)..=dice.whole(5, 9))).collect();
    holdings.iter().for_each(|&holding| model.variable_mut(holding).cost = dice.whole(1, 4));
    model.add((holdings.iter().sum::<Expr>() + 3.0 * some_of(dice, &items, 3)).leq(dice.whole(8, 14)));
    model.add_sos("", dice.pick(&[SosKind::One, SosKind::Two]), holdings.iter().copied().zip([1.0, 2.0, 3.0, 4.0]));
    for _ in 0..2 {
        let (fee, credit) = (model.continuous("", 0.0..), model.continuous("", 0.0..));
        (model.variable_mut(fee).cost, model.variable_mut(credit).cost) = (-1.0, -2.0);
        model.add_indicator("", dice.pick(&items), true, (fee - credit).geq(dice.pick(&holdings) + dice.whole(0, 5)));
    }
    model
}

/// Items for identical bins, so that every solution has mirror images.
pub fn identical_bins(dice: &mut impl Dice) -> Model {
    let (mut model, bins) = (Model::new("bins"), 2 + dice.below(2));
    let sizes: Vec<f64> = (0..4 + dice.below(2)).map(|_| dice.whole(7, 19)).collect();
    let places: Vec<Vec<Var>> = sizes.iter().map(|_| binaries(&mut model, bins)).collect();
    let (capacity, mut objective) = (dice.whole(20, 30), Expr::from(0.0));
    for (item, size) in places.iter().zip(&sizes) {
        let is_packed: Expr = item.iter().copied().map(Expr::from).sum();
        objective += (size + dice.whole(0, 3)) * is_packed.clone();
        model.add(is_packed.leq(1.0));
    }
    for bin in 0..bins {
        model.add(places.iter().zip(&sizes).map(|(item, &size)| size * item[bin]).sum::<Expr>().leq(capacity));
    }
    model.maximize(objective);
    model
}

/// Batches of equal jobs for identical machines, to end early. The mirror images are of general integers, and the LP has
/// many optima.
pub fn identical_machines(dice: &mut impl Dice) -> Model {
    let mut model = Model::new("machines");
    let (end, mut loads) = (model.integer("", 0.0..=300.0), vec![Expr::from(0.0); 3]);
    for _ in 0..3 {
        let (jobs, length) = (dice.whole(2, 4), dice.whole(5, 19));
        let counts: Vec<Var> = loads.iter().map(|_| model.integer("", 0.0..=jobs)).collect();
        model.add(counts.iter().sum::<Expr>().equals(jobs));
        loads.iter_mut().zip(counts).for_each(|(load, count)| *load += length * count);
    }
    for load in loads {
        model.add(load.leq(end));
    }
    model.minimize(end);
    model
}

/// A heaviest independent set whose conflicts pass through real variables, so that only probing finds them.
pub fn hidden_conflicts(dice: &mut impl Dice) -> Model {
    let mut model = Model::new("conflicts");
    let vertices = binaries(&mut model, 6 + dice.below(3));
    for (place, &vertex) in vertices.iter().enumerate() {
        let noise = model.continuous("", 0.0..=3.0);
        model.add(noise.geq(2.0 * vertex));
        for &other in vertices[..place].iter().filter(|_| !dice.one_in(3)) {
            model.add((noise + 2.0 * other).leq(3.0));
        }
    }
    model.maximize(vertices.iter().map(|&vertex| dice.whole(5, 9) * vertex).sum::<Expr>());
    model
}

/// Jobs on one machine, ordered by big-M rows. Time begins at `epoch`, in steps of `tick`.
fn machine(dice: &mut impl Dice, epoch: f64, tick: f64, big: f64) -> Model {
    let (mut model, mut objective) = (Model::new("machine"), Expr::from(0.0));
    let mut jobs: Vec<(Var, f64)> = Vec::new();
    for _ in 0..3 + dice.below(2) {
        let (release, length) = (tidy(epoch + tick * dice.whole(0, 99)), tidy(tick * dice.whole(5, 99)));
        let (start, delay) = (model.continuous("", release..), model.continuous("", 0.0..));
        model.add((start - delay).leq(tidy(release + tick * dice.whole(0, 30))));
        objective += dice.whole(1, 3) * delay;
        for &(other, other_length) in &jobs {
            let is_first = model.binary("");
            model.add((start - other + big * is_first).geq(other_length));
            model.add((other - start - big * is_first).geq(tidy(length - big)));
        }
        jobs.push((start, length));
    }
    model.minimize(objective);
    model
}

/// In seconds or milliseconds since 1970.
pub fn time_stamps(dice: &mut impl Dice) -> Model {
    let tick = dice.pick(&[1.0, 1000.0]);
    let (epoch, big) = (tick * (1.7e9 + dice.whole(0, 9_999_999)), tick * dice.pick(&[1e3, 1e5, 1e7]));
    machine(dice, epoch, tick, big)
}

pub fn huge_m(dice: &mut impl Dice) -> Model {
    let (tick, big) = (dice.pick(&[0.1, 0.1, 1.0]), dice.pick(&[1e9, 1e10, 1e11, 1e12, 1e13]));
    machine(dice, 0.0, tick, big)
}

/// Invoices in cents whose sum is to come near a payment.
pub fn money(dice: &mut impl Dice) -> Model {
    let (mut model, millions) = (Model::new("money"), dice.pick(&[100, 10_000, 1_000_000]));
    let count = 5 + dice.below(4);
    let invoices = binaries(&mut model, count);
    let amounts: Vec<f64> = invoices.iter().map(|_| 1e6 * dice.whole(1, millions) + dice.whole(0, 999_999)).collect();
    let payment = amounts.iter().filter(|_| dice.one_in(2)).sum::<f64>() + dice.whole(-3, 3);
    let (under, over) = (model.continuous("", 0.0..), model.continuous("", 0.0..));
    let paid: Expr = invoices.iter().zip(amounts).map(|(&invoice, amount)| amount * invoice).sum();
    model.add((paid + under - over).equals(payment));
    model.minimize(invoices.iter().map(|&invoice| dice.whole(0, 1) * invoice).sum::<Expr>() + under + over);
    model
}

/// An ordinary production plan, with entries such as a program leaves where it meant 0.
pub fn stray_entries(dice: &mut impl Dice) -> Model {
    let mut model = Model::new("strays");
    let vars: Vec<Var> = (0..2 + dice.below(4)).map(|_| model.continuous("", 0.0..)).collect();
    model.variable_mut(vars[0]).integer = dice.one_in(2);
    model.add(vars.iter().map(|&var| dice.whole(1, 9) * var).sum::<Expr>().leq(dice.whole(10, 60)));
    for _ in 0..1 + dice.below(3) {
        let mut term = |&var: &Var| {
            var * tidy(dice.whole(-9, 9) * if dice.one_in(3) { 10_f64.powf(dice.whole(-45, -10)) } else { 1.0 })
        };
        let sum: Expr = vars.iter().map(&mut term).sum();
        model.add(sum.leq(dice.whole(1, 30)));
    }
    model.maximize(vars.iter().map(|&var| dice.whole(1, 19) * var).sum::<Expr>());
    model
}

/// The polynomial of least greatest error, in the powers of x.
pub fn polynomial_fit(dice: &mut impl Dice) -> Model {
    let mut model = Model::new("fit");
    let coefficients: Vec<Var> = (0..8 + dice.below(7)).map(|_| model.continuous("", ..)).collect();
    let (error, step) = (model.continuous("", 0.0..), dice.pick(&[0.5, 1.0]));
    for at in 0..coefficients.len() + 1 + dice.below(4) {
        let power = |(degree, &var): (usize, &Var)| tidy((step * at as f64).powi(degree as i32)) * var;
        let (value, measured) =
            (coefficients.iter().enumerate().map(power).sum::<Expr>(), dice.whole(400, 800) / 100.0);
        model.add((value.clone() + error).geq(measured));
        model.add((value - error).leq(measured));
    }
    model.minimize(error);
    model
}
