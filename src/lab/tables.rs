//! Results as tables: rounded for a person, and with every digit for a spreadsheet.

use std::fmt;
use std::path::Path;

use super::measures::mean;
use super::results::{ITERATIONS, NODES, SECONDS, unique};
use super::{Estimate, Results, Run, Summary, store};
use crate::formats::{FormatError, check_writable, write_text};
use crate::report::{Cell, Table, figure};

type Column = (&'static str, fn(&Summary) -> Estimate);

const ESTIMATES: [Column; 4] = [
    ("seconds", |summary| summary.seconds),
    ("nodes", |summary| summary.nodes),
    ("lp_iterations", |summary| summary.lp_iterations),
    ("primal_integral", |summary| summary.primal_integral),
];

const FILES: [&str; 4] = ["runs.csv", "configurations.csv", "separators.csv", "report.html"];

/// Finds out, before the runs, whether [`Results::write`] can write into a directory.
pub(super) fn check_directory(directory: &Path) -> Result<(), FormatError> {
    FILES.iter().try_for_each(|name| check_writable(directory.join(name)))
}

/// Three significant digits, but all of those before the point.
fn brief(value: f64) -> String {
    figure(if value.abs() >= 100.0 { value.round() } else { format!("{value:.2e}").parse().unwrap_or(value) })
}

fn with_interval(estimate: Estimate) -> Cell {
    let interval = estimate.interval.map(|(low, high)| format!(" [{}, {}]", brief(low), brief(high)));
    (brief(estimate.value) + &interval.unwrap_or_default()).into()
}

fn percent(share: Option<f64>) -> Cell {
    share.map_or(Cell::Empty, |share| Cell::rounded(100.0 * share, 1))
}

fn table(heads: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Table {
    Table { rows: rows.into_iter().collect(), ..Table::new(heads) }
}

fn without_empty_columns(mut table: Table) -> Table {
    for column in (0..table.heads.len()).rev() {
        if table.rows.iter().all(|row| row[column] == Cell::Empty) {
            table.heads.remove(column);
            table.rows.iter_mut().for_each(|row| _ = row.remove(column));
        }
    }
    table
}

impl Results {
    /// Writes `runs.csv`, `configurations.csv`, `separators.csv` and `report.html` into a directory.
    pub fn write(&self, directory: impl AsRef<Path>) -> Result<(), FormatError> {
        store::make_directory(directory.as_ref())?;
        let summaries = self.summaries();
        let texts = [
            self.run_table().to_csv(),
            exact_summaries(&summaries).to_csv(),
            separator_table(&summaries, true).to_csv(),
            self.to_html(),
        ];
        // One that fails does not keep the others from being written.
        let written = FILES.iter().zip(texts).map(|(name, text)| write_text(directory.as_ref().join(name), &text));
        written.collect::<Vec<_>>().into_iter().collect()
    }

    /// The tables for a person, each with its title and what it shows.
    pub(super) fn sections(&self) -> Vec<(&'static str, &'static str, Table)> {
        let summaries = self.summaries();
        let sections = [
            (
                "Effort",
                "shifted geometric means, and the mean primal integral; in brackets, 95% intervals over the seeds",
                effort_table(&summaries),
            ),
            ("Ratios", "to the baseline, run by run, with the same shifts", self.ratio_table()),
            ("Values", "means over the runs; blank unless every run has one", self.value_table(&summaries)),
            (
                "Separators",
                "sums over the runs, and the mean share of the root gap",
                separator_table(&summaries, false),
            ),
        ];
        let filled = sections.into_iter().filter(|section| !section.2.rows.is_empty());
        filled.map(|(title, note, table)| (title, note, without_empty_columns(table))).collect()
    }

    /// What the tables leave out, if anything.
    pub(super) fn caveat(&self) -> Option<String> {
        let (missing, complete) = (self.missing(), self.complete.len());
        (missing > 0)
            .then(|| format!("Runs missing: {missing}. Instances with all their runs, which alone count: {complete}."))
    }

    fn ratio_table(&self) -> Table {
        let row = |name: &String| {
            let named =
                self.counted(name).next()?.baseline.as_ref().filter(|named| self.configurations.contains(named));
            let baseline = Some(named.unwrap_or(&self.configurations[0])).filter(|&baseline| baseline != name)?;
            let ratios = [SECONDS, NODES, ITERATIONS].map(|measure| with_interval(self.ratio(name, baseline, measure)));
            let change = |run: &Run| {
                let (own, base) = (run.objective?, self.at(&run.instance, baseline, run.seed).objective?);
                if own == base { Some(0.0) } else { (base != 0.0).then(|| (own - base) / base.abs()) }
            };
            let change = percent(self.counted(name).map(change).collect::<Option<Vec<_>>>().and_then(mean));
            Some([name.into(), baseline.into()].into_iter().chain(ratios).chain([change]).collect())
        };
        let heads = ["configuration", "baseline", "seconds", "nodes", "lp_iterations", "objective_change_%"];
        table(&heads, self.configurations.iter().filter_map(row))
    }

    fn detail_names(&self) -> Vec<&str> {
        unique(self.runs().iter().flat_map(|run| run.details.keys().map(String::as_str)))
    }

    fn value_table(&self, summaries: &[Summary]) -> Table {
        let details = self.detail_names();
        let row = |summary: &Summary| {
            let mean_of = |value: &dyn Fn(&Run) -> Option<f64>| {
                self.counted(&summary.configuration).map(value).collect::<Option<Vec<_>>>().and_then(mean)
            };
            let cells = [
                (&summary.configuration).into(),
                mean_of(&|run| run.objective).into(),
                mean_of(&|run| run.bound).into(),
                percent(mean_of(&Run::gap)),
                mean_of(&|run| run.root_bound).into(),
                percent(summary.root_gap_closed),
            ];
            let details = details.iter().map(|&name| mean_of(&|run| run.details.get(name).copied()).into());
            cells.into_iter().chain(details).collect()
        };
        let heads = ["configuration", "objective", "bound", "gap_%", "root_bound", "root_gap_closed_%"];
        table(&[&heads[..], &details].concat(), summaries.iter().map(row))
    }

    pub(super) fn run_table(&self) -> Table {
        let details = self.detail_names();
        let columns = |run: &Run| -> [(&str, Cell); 15] {
            [
                ("instance", (&run.instance).into()),
                ("configuration", (&run.configuration).into()),
                ("seed", run.seed.to_string().into()),
                ("status", (&run.status).into()),
                ("objective", run.objective.into()),
                ("bound", run.bound.into()),
                ("gap", run.gap().into()),
                ("seconds", run.seconds.into()),
                ("nodes", run.nodes.into()),
                ("lp_iterations", run.lp_iterations.into()),
                ("work", run.work.into()),
                ("uncut_bound", run.uncut_bound.into()),
                ("root_bound", run.root_bound.into()),
                ("root_gap_closed", self.root_gap_closed(run).into()),
                ("primal_integral", self.primal_integral(run).into()),
            ]
        };
        let heads = self.runs().iter().take(1).flat_map(columns).map(|column| column.0).chain(details.clone());
        let row = |run: &Run| {
            let details = details.iter().map(|&name| run.details.get(name).copied().into());
            columns(run).into_iter().map(|column| column.1).chain(details).collect()
        };
        table(&heads.collect::<Vec<_>>(), self.runs().iter().map(row))
    }
}

fn effort_table(summaries: &[Summary]) -> Table {
    let row = |summary: &Summary| {
        let names = [(&summary.configuration).into(), format!("{} of {}", summary.solved, summary.runs).into()];
        names.into_iter().chain(ESTIMATES.map(|column| with_interval(column.1(summary)))).collect()
    };
    table(&[&["configuration", "solved"][..], &ESTIMATES.map(|column| column.0)].concat(), summaries.iter().map(row))
}

fn exact_summaries(summaries: &[Summary]) -> Table {
    let mut table = Table::new(&["configuration", "runs", "solved", "root_gap_closed"]);
    table
        .heads
        .extend(ESTIMATES.iter().flat_map(|column| ["", "_low", "_high"].map(|end| format!("{}{end}", column.0))));
    for summary in summaries {
        let Summary { configuration, runs, solved, root_gap_closed, .. } = summary;
        let mut row: Vec<Cell> =
            vec![configuration.into(), (*runs).into(), (*solved).into(), (*root_gap_closed).into()];
        for Estimate { value, interval } in ESTIMATES.map(|column| column.1(summary)) {
            row.extend([Some(value), interval.unzip().0, interval.unzip().1].map(Cell::from));
        }
        table.push(row);
    }
    table
}

fn separator_table(summaries: &[Summary], is_exact: bool) -> Table {
    let share_head = if is_exact { "root_gap_closed" } else { "root_gap_closed_%" };
    let mut table = Table::new(&["configuration", "separator", "calls", "seconds", "found", "kept", share_head]);
    for summary in summaries {
        for separator in &summary.separators {
            let (total, share) = (&separator.total, separator.root_gap_closed);
            let (seconds, share) = if is_exact {
                (total.seconds.into(), share.into())
            } else {
                (Cell::rounded(total.seconds, 4), percent(share))
            };
            let [configuration, name] = [&summary.configuration, &total.name].map(Cell::from);
            table.push([
                configuration,
                name,
                total.calls.into(),
                seconds,
                total.found.into(),
                total.kept.into(),
                share,
            ]);
        }
    }
    table
}

impl fmt::Display for Results {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut blocks = vec![self.name.clone()];
        blocks
            .extend(self.sections().iter().map(|(title, note, table)| format!("{title}: {note}\n{}", table.to_text())));
        blocks.extend(self.caveat());
        blocks.extend(self.disagreements().iter().map(|sentence| format!("DISAGREEMENT on {sentence}")));
        out.write_str(&blocks.join("\n\n"))
    }
}
