//! Exact checks: the arithmetic against integers, files against sums done by hand, and certificates true and false.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::exact::{BreachKind, Decimal, ExactModel, Flaw, Proof, decimals};
use wavecut::formats::ModelFormat::{Lp, Mps};
use wavecut::{Constraint, Expr, Model, Sense, Solver, Status};

fn numbers(text: &str) -> Vec<Decimal> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn lp(text: &str) -> ExactModel {
    Lp.parse_exact(&format!("{text}\nend")).unwrap()
}

fn largest(model: &ExactModel, point: &str) -> Option<(BreachKind, String, f64)> {
    model.evaluate(&numbers(point)).largest.map(|breach| (breach.kind, breach.name, breach.amount))
}

fn amount(model: &ExactModel, point: &str) -> f64 {
    largest(model, point).map_or(0.0, |breach| breach.2)
}

#[test]
fn decimals_agree_with_integers_and_floats() {
    let random = &mut Random::seed_from_u64(1);
    let scaled = |units: i128, exponent: i32| format!("{units}e{exponent}").parse::<Decimal>().unwrap();
    for _ in 0..2000 {
        let [a, b] = [(); 2].map(|()| random.random_range(-999..=999) * 10_i128.pow(random.random_range(0..16)));
        let (x, y) = (scaled(a, -9), scaled(b, -9));
        assert_eq!([&x + &y, &x - &y, &x * &y], [scaled(a + b, -9), scaled(a - b, -9), scaled(a * b, -18)]);
        assert_eq!(x.cmp(&y), a.cmp(&b));

        let float = f64::from_bits(random.random());
        assert_eq!(Decimal::from_f64(float), format!("{float:.800e}").parse().ok());
        assert!(Decimal::from_f64(float).is_none_or(|exact| exact.to_f64() == float));
    }
    assert!(numbers("1500 +1.5D3 .15e+4 1500. 015000e-001").iter().all(|same| *same == scaled(15, 2)));
    for text in ["", ".", "e1", "1e", "1_0", "--1", "1.2.3", "inf", "0ex", "1e99999", "1e-2147483648"] {
        assert!(text.parse::<Decimal>().is_err(), "{text}");
    }
}

#[test]
fn an_lp_file_is_taken_by_its_own_decimals() {
    let model = lp("min\n 0.1 x + 0.2 x - 0.3\nst\n 0.1 x + 0.2 x + 0.7 = 1");
    assert_eq!((model.evaluate(&numbers("1")).objective, amount(&model, "1")), (0.0, 0.0));
    for (text, point, expected) in [
        ("st\n 1e17 x + x - 1e17 x <= 0", "2", 2.0),
        ("st\n x <= 9007199254740992", "9007199254740993", 1.0),
        ("st\n x >= 9007199254740993", "9007199254740992", 1.0),
        ("st\n -0.3 <= - - -x - 0.1 <= 1", "0.200000000000000000001", 1e-21),
        ("st\n 0.30000000000000000001 <= 0.3", "0", 1e-20),
        ("st\n x <= 1e20\nbounds\n x <= 1e30", "1e40", 0.0),
        ("bounds\n x >= 5\n x >= -0.1", "-0.1", 0.0),
        ("bounds\n 0 <= x <= 0.1\n x free", "7", 0.0),
        ("bounds\n x <= 0.1\n x free", "7", 6.9),
        ("bounds\n -3 <= x <= 1.00000000000000000001\nbin\n x", "1.00000000000000000001", 1e-20),
        ("bounds\n x <= 0.99999999999999999999\nbin\n x", "1", 1e-20),
        ("bounds\n x >= -3\nbin\n x", "-1", 1.0),
        ("bounds\n x free\ngen\n x", "-9007199254740992.75", 0.25),
        ("bounds\n 0.3 <= x <= 1\nsemi\n x", "0.1", 0.1),
        ("bounds\n 0.3 <= x <= 1\nsemi\n x", "0.25", 0.05),
        ("st\n b = 1 -> x + 0.1 <= 0.3\n x <= 9\nbin\n b", "0.5 1", 0.3),
        ("st\n b = 1 -> x + 0.1 <= 0.3\n x <= 9\nbin\n b", "0.5 0", 0.0),
        ("sos\n S1:: x:1 y:2 z:3", "0.1 7 0.2", 0.2),
        ("sos\n S2:: x:1 y:2 z:3", "0.1 7 0.2", 0.1),
        ("sos\n S2:: x:1 y:2.00000000000000000001 z:2", "1 0 1", 0.0),
    ] {
        assert_eq!(amount(&lp(&format!("min\n x\n{text}")), point), expected, "{text} at {point}");
    }
}

#[test]
fn an_mps_file_is_taken_by_its_own_decimals() {
    let mps = |kind: &str, rest: &str| {
        let head = format!("ROWS\n N obj\n N idle\n {kind} r\nCOLUMNS\n x obj 1D-1 r 1\n x idle 5");
        Mps.parse_exact(&format!("{head}\nRHS\n obj 0.3 r 0.1\n{rest}\nENDATA")).unwrap()
    };
    assert_eq!(mps("G", "").evaluate(&numbers("3")).objective, 0.0);
    for (kind, range, lower, upper) in [
        ("G", "-0.2", "0.1", "0.3"),
        ("L", "0.3", "-0.2", "0.1"),
        ("E", "0.2", "0.1", "0.3"),
        ("E", "-0.3", "-0.2", "0.1"),
    ] {
        let model = mps(kind, &format!("RANGES\n r {range}\nBOUNDS\n FR B x"));
        assert_eq!([lower, upper].map(|side| amount(&model, side)), [0.0; 2], "{kind} {range}");
        assert_eq!(amount(&model, &format!("{upper}000000000000000000001")), 1e-22);
        assert_eq!(amount(&model, "-1"), if lower == "0.1" { 1.1 } else { 0.8 });
    }
    for (bounds, point, expected) in [
        ("UP B x 0.3", "0.30000000000000000001", 1e-20),
        ("UP B x -0.1", "-7", 7.1),
        ("FX B x 0.7", "0.7", 0.0),
        ("UP B x 3\n BV B x 9", "2", 1.0),
        ("UP B x 3\n PL B x", "4", 0.0),
        ("LO B x 2\n SC B x 2.3", "2.4", 0.1),
    ] {
        assert_eq!(amount(&mps("G", &format!("BOUNDS\n {bounds}")), point), expected, "{bounds}");
    }
}

#[test]
fn the_largest_violation_decides_and_is_named() {
    let model = lp("min\n x + y\nst\n first: x <= 1\n second: x + y <= 1\nbounds\n 2 <= y <= 3\ngen\n x\nsemi\n y");
    assert_eq!(largest(&model, "2 2"), Some((BreachKind::Row, "second".into(), 3.0)));
    assert_eq!(largest(&model, "0.5 0"), Some((BreachKind::Integrality, "x".into(), 0.5)));
    assert_eq!(largest(&model, "0 0.5"), Some((BreachKind::Bound, "y".into(), 0.5)));
    assert!(model.evaluate(&numbers("1.000001 0")).is_feasible());
    assert!(!model.evaluate(&numbers("1.00000100000000000000001 0")).is_feasible());
    assert_eq!(largest(&model.relaxed(), "0.5 0.5"), None);

    let cancelling = lp("min\n x + y + z\nst\n 1e16 x + y - 1e16 z <= 0");
    let verdicts = ["1 1 1", "1 1e5 1"].map(|point| cancelling.evaluate(&numbers(point)));
    assert_eq!(
        verdicts.map(|it| (it.is_feasible(), it.is_feasible_but_for_rounding())),
        [(false, true), (false, false)]
    );
}

#[track_caller]
fn assert_flawed(verdict: Result<Proof, Flaw>, words: &str) {
    let cause = verdict.unwrap_err().cause;
    assert!(cause.contains(words), "{cause}");
}

#[test]
fn duals_prove_an_optimum_exactly_or_within_tolerance() {
    let model = lp("max\n 5 x + 4 y + 1\nst\n wood: 6 x + 4 y <= 24\n time: x + 2 y <= 6\n idle: x <= 9");
    let check = |point, duals| model.check_duals(&numbers(point), &numbers(duals));
    let proof = check("3 1.5", "0.75 0.5 -1e-12").unwrap();
    assert_eq!((proof.residual, proof.bound), (None, Some(22.0)));
    let residual = check("3 1.5", "0.75 0.499999999999 0").unwrap().residual.unwrap();
    assert!((residual / 2.5e-13 - 1.0).abs() < 1e-6, "{residual}");
    assert_flawed(check("3 1.5", "0.75 0.4999999 0"), "no bound on that side");
    assert_flawed(check("3 1.5", "0.75 0.50001 0"), "is only 22.00006");
    assert_flawed(check("3 1.5", "0.75 0.5 -0.1"), "row idle has the wrong sign");
    assert_flawed(check("4 0", "0.75 0.5 0"), "is only 22");

    // A cost is no residual for being small, and large duals that cancel excuse nothing.
    let model = lp("min\n x - 1e-12 y\nst\n x >= 1");
    assert_flawed(model.check_duals(&numbers("1 0"), &numbers("1")), "on y");
    let model = lp("min\n - x\nst\n x - y = 0\n x - y = 0");
    assert_flawed(model.check_duals(&numbers("0 0"), &numbers("1e12 -1e12")), "is only");
}

#[test]
fn rays_prove_infeasibility_and_unboundedness() {
    let model = lp("max\n x\nst\n 3 x + 3 y >= 4\n x + y <= 1\n z >= 0\nbounds\n x free\n z free");
    let check = |multipliers| model.check_farkas(&numbers(multipliers));
    assert_eq!(check("1 -3 0").unwrap().residual, None);
    assert_eq!(check("1 -3 1e-16").unwrap().residual, None);
    assert!(check("0.3333333333333333 -1 0").unwrap().residual.is_some());
    assert_flawed(check("0.3333 -1 0"), "on x");
    assert_flawed(check("-1 3 0"), "wrong sign");
    assert_flawed(check("0 0 0"), "can be met");
    assert_flawed(lp("min\n x\nst\n x >= 1\n x <= 1").check_farkas(&numbers("1 -1")), "can be met");
    // Of two multipliers of one size, the first is needed and the second is noise.
    let mixed = lp("min\n x\nst\n x + 1e-12 y >= 1\n x <= 0\n y <= 0\n z >= 0\nbounds\n z free");
    assert_eq!(mixed.check_farkas(&numbers("1 -1 -1e-12 1e-12")).unwrap().residual, None);
    let twice = lp("min\n x\nst\n x - y = 0\n x - y = 0\n x >= 1");
    assert_flawed(twice.check_farkas(&numbers("1e12 -1e12 1")), "can be met");
    assert!(lp("min\n x\nbounds\n 2 <= x <= 1").check_farkas(&[]).is_ok());
    assert_flawed(lp("min\n x\nbounds\n 2 <= x <= 1\nsemi\n x").check_farkas(&[]), "can be met");

    let model = lp("max\n x - z\nst\n r: x - 3 y <= 1");
    let check = |ray| model.check_ray(&numbers(ray));
    assert_eq!(check("3 0 1").unwrap().residual, None);
    assert!(check("1 -1e-17 0.3333333333333333").unwrap().residual.is_some());
    assert_flawed(check("1 0 0.3333"), "row r");
    assert_flawed(check("3 -1 1"), "bound of z");
    assert_flawed(check("3 3 1"), "does not improve");
}

fn random_program(random: &mut Random) -> Model {
    let tenths = |random: &mut Random| f64::from(random.random_range(-30..=30)) / 10.0;
    let sides = |random: &mut Random| {
        let (lower, width) = (tenths(random), tenths(random).abs());
        let choices = [(lower, f64::INFINITY), (f64::NEG_INFINITY, lower), (lower, lower + width), (lower, lower)];
        choices[random.random_range(0..4)]
    };
    let mut model = Model::new("");
    for _ in 0..random.random_range(2..8) {
        let (lower, upper) = sides(random);
        model.continuous("", lower..=upper);
    }
    for _ in 0..random.random_range(1..5) {
        let (lower, upper) = sides(random);
        model.add(Constraint::new(model.vars().map(|var| (var, tenths(random))), lower, upper));
    }
    let objective = model.vars().map(|var| (var, tenths(random))).collect::<Expr>() + tenths(random);
    model.set_objective(if random.random() { Sense::Minimize } else { Sense::Maximize }, objective);
    model
}

#[test]
fn the_solvers_certificates_hold_and_no_others_prove_anything_false() {
    let (random, mut counts) = (&mut Random::seed_from_u64(2), [0; 3]);
    for _ in 0..400 {
        let model = random_program(random);
        let outcome = Solver::new(&model).solve().unwrap();
        let exact = ExactModel::new(&model).unwrap();
        let [point, duals, farkas, ray] = [outcome.values, outcome.duals, outcome.farkas, outcome.ray]
            .map(|floats| decimals(&floats.unwrap_or_default()).unwrap());
        let (kind, proof) = match outcome.status {
            Status::Optimal => (0, exact.check_duals(&point, &duals)),
            Status::Infeasible => (1, exact.check_farkas(&farkas)),
            _ => (2, exact.check_ray(&ray)),
        };
        assert!(proof.is_ok() && (kind == 1 || exact.evaluate(&point).is_feasible()), "{proof:?} {model:?}");
        counts[kind] += 1;
        for _ in 0..10 {
            let mut guess = |count| decimals(&Vec::from_iter((0..count).map(|_| random.random_range(-1..=1).into())));
            let (by_row, by_variable) = (guess(model.rows().len()).unwrap(), guess(model.vars().len()).unwrap());
            assert!(kind == 1 || exact.check_farkas(&by_row).is_err(), "{model:?}");
            assert!(kind != 0 || exact.check_ray(&by_variable).is_err(), "{model:?}");
            assert!(kind != 2 || exact.check_duals(&point, &by_row).is_err(), "{model:?}");
        }
    }
    assert!(counts.iter().all(|&count| count > 40), "{counts:?}");
}
