//! A small model: which relay masts to rent so that every village is reached, at least cost.

use wavecut::{Expr, Model, SolveError, Solver, Var};

const RENT: [f64; 5] = [30.0, 45.0, 25.0, 40.0, 20.0];
/// The masts within reach of each village.
const REACH: [&[usize]; 6] = [&[0, 1], &[1, 2], &[0, 2, 3], &[1, 3], &[3, 4], &[0, 2, 4]];

fn main() -> Result<(), SolveError> {
    let mut model = Model::new("masts");
    let rented: Vec<Var> = (0..RENT.len()).map(|mast| model.binary(format!("mast{mast}"))).collect();
    for masts in REACH {
        model.add(masts.iter().map(|&mast| rented[mast]).sum::<Expr>().geq(1.0));
    }
    // Masts 1 and 4 would share a frequency.
    model.add((rented[1] + rented[4]).leq(1.0));
    model.minimize(rented.iter().zip(RENT).map(|(&mast, rent)| rent * mast).sum::<Expr>());

    let outcome = Solver::new(&model).solve()?;
    println!("{}", outcome.status);
    if let (Some(rent), Some(values)) = (outcome.objective, outcome.values) {
        let chosen: Vec<String> =
            model.vars().filter(|&mast| values[mast] > 0.5).map(|mast| model.var_name(mast)).collect();
        println!("rent {} for {rent}", chosen.join(", "));
    }
    Ok(())
}
