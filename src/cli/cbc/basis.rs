//! The file of `-basisOut`: an optimal basis in MPS form.

use wavecut::lp::{Basis, BasisStatus, LpLimits, LpStatus, Simplex};
use wavecut::{Model, Row, Settings, Stop};

/// An optimal basis of a linear program, if the simplex finds one within the limits. `point` is where to start.
pub fn optimal(model: &Model, point: Option<&[f64]>, settings: &Settings) -> Option<Basis> {
    let mut lp = Simplex::new(model);
    if let Some(point) = point {
        let mut basis = lp.basis();
        basis.columns = model.variables().iter().zip(point).map(|(v, &x)| status(x, v.lower, v.upper)).collect();
        basis.rows = model.rows().iter().map(|row| status(row.activity(point), row.lower, row.upper)).collect();
        lp.set_basis(&basis);
    }
    let mut limits = LpLimits::default();
    limits.stop = Stop::new(settings.time_limit, settings.cancel.clone());
    (lp.solve(&limits) == LpStatus::Optimal).then(|| lp.basis())
}

fn status(value: f64, lower: f64, upper: f64) -> BasisStatus {
    let is_at = |bound: f64| (value - bound).abs() <= wavecut::tolerance::FEASIBILITY;
    match (is_at(lower), is_at(upper)) {
        (true, _) => BasisStatus::AtLower,
        (_, true) => BasisStatus::AtUpper,
        _ => BasisStatus::Basic,
    }
}

/// Each basic column is paired with a nonbasic row. Columns that are left out are at their lower bounds, and rows basic.
pub fn text(model: &Model, basis: &Basis) -> String {
    let mut nonbasic_rows = basis.rows.iter().enumerate().filter(|(_, status)| **status != BasisStatus::Basic);
    let mut text = format!("NAME          {}\n", model.name());
    for (var, &status) in model.vars().zip(&basis.columns) {
        let name = model.var_name(var);
        if status == BasisStatus::AtUpper {
            // CBC skips a line without a second name, and writes this one itself.
            text += &format!(" UL {name:<8}  _dummy_\n");
        } else if status == BasisStatus::Basic
            && let Some((index, &side)) = nonbasic_rows.next()
        {
            let kind = if side == BasisStatus::AtUpper { "XU" } else { "XL" };
            text += &format!(" {kind} {name:<8}  {}\n", model.row_name(Row::new(index)));
        }
    }
    text + "ENDATA\n"
}
