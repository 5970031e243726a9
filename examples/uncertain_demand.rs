//! The multiband plugin away from radio: which depots to open for towns whose demands are only estimates.
//!
//! Any town's demand may surge, but not every town's at once. One plan withstands every surge in each town that it
//! signs a contract with; the other lets the worst surges through and maximises the revenue that is left.

use wavecut::separators::multiband::{Band, Multiband, UncertainRow};
use wavecut::{Expr, Model, SolveError, Solver, Var};

const RENT: [f64; 5] = [4.0, 3.0, 3.0, 5.0, 2.0];
const BUDGET: f64 = 10.0;
/// Each town's revenue, its estimated demand, and what each depot could deliver to it.
const TOWNS: [(f64, f64, [f64; 5]); 6] = [
    (9.0, 50.0, [55.0, 20.0, 0.0, 0.0, 10.0]),
    (7.0, 40.0, [20.0, 25.0, 0.0, 30.0, 0.0]),
    (8.0, 60.0, [0.0, 35.0, 30.0, 45.0, 0.0]),
    (5.0, 30.0, [0.0, 0.0, 35.0, 20.0, 15.0]),
    (6.0, 45.0, [25.0, 0.0, 25.0, 40.0, 25.0]),
    (4.0, 20.0, [10.0, 15.0, 0.0, 0.0, 30.0]),
];
/// Demand is as estimated, 15% higher in at most two towns, or 40% higher in at most one.
const SURGES: [f64; 3] = [0.0, 0.15, 0.4];
const BANDS: [Band; 3] = [Band::ANY, Band::new(0, 2), Band::new(0, 1)];

/// The depots within the budget, and each town's row: deliveries meet demand.
fn depots() -> (Model, Vec<Var>, Vec<UncertainRow>) {
    let mut model = Model::new("depots");
    let open: Vec<Var> = (0..RENT.len()).map(|depot| model.binary(format!("depot{depot}"))).collect();
    let sum = |amounts: [f64; 5]| open.iter().zip(amounts).map(|(&depot, amount)| amount * depot).sum::<Expr>();
    model.add(sum(RENT).leq(BUDGET));
    let rows = TOWNS.map(|(revenue, demand, deliveries)| {
        UncertainRow::new(sum(deliveries).geq(demand), SURGES.map(|surge| surge * demand)).worth(revenue)
    });
    (model, open, rows.into())
}

fn report(title: &str, model: &Model, open: &[Var], rows: &Multiband) -> Result<(), SolveError> {
    let outcome = Solver::new(model).separator(rows.clone()).lazy(rows.clone()).solve()?;
    if let (Some(revenue), Some(values)) = (outcome.objective, outcome.values) {
        let opened: Vec<_> =
            open.iter().filter(|&&depot| values[depot] > 0.5).map(|&depot| model.var_name(depot)).collect();
        let (_, lost) = rows.worst_realisation(&values);
        println!("{title}: {revenue} from {} ({}); the worst surges take {lost}", opened.join(", "), outcome.status);
    }
    Ok(())
}

fn main() -> Result<(), SolveError> {
    let (mut model, open, rows) = depots();
    let signed: Vec<Var> = (0..TOWNS.len()).map(|town| model.binary(format!("town{town}"))).collect();
    model.maximize(signed.iter().zip(TOWNS).map(|(&contract, town)| town.0 * contract).sum::<Expr>());
    let contracts = rows.into_iter().zip(signed).map(|(row, contract)| row.switched_by(contract));
    report("contracts that always hold", &model, &open, &Multiband::new(&model, &BANDS, contracts)?)?;

    let (mut model, open, rows) = depots();
    let revenue = model.continuous("revenue", 0.0..=TOWNS.iter().map(|town| town.0).sum());
    model.maximize(1.0 * revenue);
    report("guaranteed revenue", &model, &open, &Multiband::new(&model, &BANDS, rows)?.guaranteeing(revenue)?)
}
