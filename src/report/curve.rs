//! The objective as one parameter varies.

use super::page::plain_head;
use super::{Cell, Chart, Page, Series, Summary, Table};
use crate::Status;
use crate::sort::SharedSort;

/// The characters in the longest bar on a terminal.
const BAR: f64 = 24.0;

/// One solve for each value of a parameter.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// The parameter's name.
    pub parameter: String,
    /// Each value with its solve.
    pub points: Vec<(f64, Summary)>,
}

impl Curve {
    fn table(&self) -> Table {
        let mut heads = vec![&self.parameter, "status", "objective", "bound", "gap_percent", "nodes", "seconds"];
        heads.extend(self.traded().into_iter().flatten());
        let mut table = Table::new(&heads);
        for (value, solve) in &self.points {
            let mut row = vec![
                Cell::from(*value),
                solve.status.name().into(),
                solve.objective.into(),
                solve.bound.into(),
                solve.gap.map(|gap| Cell::rounded(100.0 * gap, 2)).into(),
                solve.nodes.into(),
                Cell::rounded(solve.seconds, 3),
            ];
            row.extend(solve.trade_off.into_iter().flatten().map(|figure| Cell::from(figure.1)));
            row.resize(heads.len(), Cell::Empty);
            table.push(row);
        }
        table
    }

    /// The names of what the solutions spend and achieve.
    fn traded(&self) -> Option<[&'static str; 2]> {
        Some(self.points.iter().find_map(|point| point.1.trade_off)?.map(|figure| figure.0))
    }

    /// The table for a terminal, with a bar for each objective.
    pub fn to_text(&self) -> String {
        let objectives = || self.points.iter().map(|point| point.1.objective.unwrap_or(0.0));
        let largest = objectives().fold(f64::MIN_POSITIVE, f64::max);
        let bars = objectives().map(|objective| "#".repeat((BAR * (objective / largest)).round() as usize));
        let table = self.table().to_text();
        let lines = table.lines().zip([String::new()].into_iter().chain(bars));
        lines.map(|(line, bar)| format!("{line}  {bar}").trim_end().to_owned()).collect::<Vec<_>>().join("\n")
    }

    /// The table for a spreadsheet.
    pub fn to_csv(&self) -> String {
        self.table().to_csv()
    }

    /// A self-contained page with the curve and the table.
    pub fn to_html(&self, title: &str) -> String {
        let series = |name: &str, height: fn(&Summary) -> Option<f64>| {
            let mut points: Vec<_> =
                self.points.iter().filter_map(|point| Some([point.0, height(&point.1)?])).collect();
            points.order_by(|a, b| a[0].total_cmp(&b[0]));
            Series::line(name, points)
        };
        let mut page = Page::new(title);
        let mut chart = Chart::new(format!("The objective by {}", self.parameter), &self.parameter, "objective");
        (chart.series, chart.y_includes) = (vec![series("objective", |solve| solve.objective)], vec![0.0]);
        if self.points.iter().all(|point| matches!(point.1.status, Status::Optimal | Status::Infeasible)) {
            page.paragraph("Every point is proved optimal.");
        } else {
            page.paragraph("Where a solve is not optimal, the optimum lies between the objective and the bound.");
            chart.series.push(series("bound", |solve| solve.bound));
        }
        page.chart(&chart);
        if let Some([spent, achieved]) = self.traded().map(|names| names.map(plain_head)) {
            let mut points: Vec<_> =
                self.points.iter().filter_map(|point| Some(point.1.trade_off?.map(|own| own.1))).collect();
            points.order_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
            let mut chart = Chart::new(format!("The solutions: {achieved} by {spent}"), spent, &achieved);
            (chart.series, chart.y_includes) = (vec![Series::line(achieved, points)], vec![0.0]);
            page.chart(&chart);
        }
        page.table(&self.table());
        page.finish()
    }
}
