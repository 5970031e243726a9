//! What a page says about the solve itself: its outcome, its course and where the work went.

use super::{Cell, Chart, Page, Series, Table, figure};
use crate::{Progress, Statistics, Status};

/// Time is shown on a logarithmic axis if the solve lasts this many times longer than its first report took.
const LOGARITHMIC_FROM: f64 = 100.0;

/// How a solve went. Start from [`Summary::new`] and fill in what is known.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Why it stopped.
    pub status: Status,
    /// Of the best solution.
    pub objective: Option<f64>,
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// The relative gap.
    pub gap: Option<f64>,
    /// The time that it took.
    pub seconds: f64,
    /// The nodes started.
    pub nodes: u64,
    /// What the solution spends and what it achieves, each with its name, if its problem trades one for the other.
    pub trade_off: Option<[(&'static str, f64); 2]>,
    /// Its progress reports, in order.
    pub history: Vec<Progress>,
    /// Where the work went.
    pub statistics: Statistics,
}

impl Summary {
    /// One that knows only the status.
    pub fn new(status: Status) -> Self {
        let (objective, bound, gap, seconds, nodes, trade_off, history, statistics) = Default::default();
        Self { status, objective, bound, gap, seconds, nodes, trade_off, history, statistics }
    }

    /// What the status means for the answer.
    pub(super) fn verdict(&self) -> String {
        let gap = self.gap.map_or(String::new(), |gap| format!(" The proved bound is {:.2}% away.", 100.0 * gap));
        match (self.status, self.objective) {
            (Status::Optimal, _) => "This answer is proved optimal.".into(),
            (Status::Infeasible, _) => "It is proved that there is no solution.".into(),
            (Status::Unbounded, _) => "Solutions get better without end.".into(),
            (status, None) => format!("The solve ended ({status}) without a solution."),
            (status, Some(_)) => {
                format!("This is the best answer found when the solve ended ({status}); it is not proved optimal.{gap}")
            }
        }
    }

    pub(super) fn write(&self, page: &mut Page) {
        let known = |value: Option<f64>| value.filter(|value| value.is_finite()).map_or("none".into(), figure);
        page.heading("The solve");
        page.figures(&[
            ("status", self.status.to_string()),
            ("objective", known(self.objective)),
            ("bound", known(self.bound)),
            ("gap", self.gap.map_or("none".into(), |gap| format!("{:.2}%", 100.0 * gap))),
            ("nodes", self.nodes.to_string()),
            ("seconds", format!("{:.3}", self.seconds)),
        ]);
        let series = |name: &str, value: fn(&Progress) -> Option<f64>, last: Option<f64>| {
            let course = self.history.iter().map(|progress| (progress.seconds, value(progress)));
            Series::steps(
                name,
                course.chain([(self.seconds, last)]).filter_map(|(at, value)| Some([at, value?])).collect(),
            )
        };
        if self.objective.or(self.bound).is_some() {
            let mut chart = Chart::new("Incumbent and bound over time", "seconds", "objective");
            chart.log_x = self
                .history
                .first()
                .is_some_and(|first| first.seconds > 0.0 && self.seconds > LOGARITHMIC_FROM * first.seconds);
            chart.series = vec![
                series("incumbent", |progress| progress.objective, self.objective),
                series("bound", |progress| progress.bound, self.bound),
            ];
            page.chart(&chart);
        }
    }

    pub(super) fn write_plugins(&self, page: &mut Page) {
        let heads = [
            "plugin",
            "kind",
            "seconds",
            "calls",
            "cuts",
            "cuts_used",
            "tightenings",
            "closed",
            "branchings",
            "solutions",
        ];
        let mut table = Table::new(&heads);
        for row in self.statistics.plugins.iter().filter(|row| row.calls > 0) {
            let counts =
                [row.calls, row.cuts, row.cuts_used, row.tightenings, row.closed, row.branchings, row.solutions];
            table.push(
                [&[(&row.name).into(), row.kind.into(), Cell::rounded(row.seconds, 3)][..], &counts.map(Cell::from)]
                    .concat(),
            );
        }
        if !table.rows.is_empty() {
            page.heading("Plugin statistics");
            page.table(&table);
        }
    }
}
