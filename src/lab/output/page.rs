//! Results as one HTML page.
//!
//! A performance profile shows, for each factor, the share of the problems that a configuration solved within that
//! factor of the best configuration on the same problem and seed.

use super::records;
use crate::lab::{Results, Run, Sample};
use crate::report::{Chart, Page, Series};
use crate::sort::SharedSort;

/// The page has plots over time for no more instances than this.
const MOST_PLOTTED: usize = 24;
/// Shorter times are all alike in a profile.
const SHORTEST_SECONDS: f64 = 1e-3;
/// A profile reaches this far beyond its largest factor.
const MARGIN: f64 = 1.1;

impl Results {
    /// One page without scripts or links: the tables, performance profiles, and bounds over time.
    pub fn to_html(&self) -> String {
        let (mut page, disagreements) = (Page::new(&self.name), self.disagreements());
        let counts = [
            ("instances", self.complete.len()),
            ("configurations", self.compared),
            ("seeds", self.seeds.len()),
            ("runs", self.runs().len()),
            ("solved", self.runs().iter().filter(|run| run.is_solved()).count()),
            ("disagreements", disagreements.len()),
        ];
        page.figures(&counts.map(|(name, count)| (name, count.to_string())));
        self.remarks().iter().for_each(|remark| page.paragraph(remark));
        for (title, sentences) in [("Disagreements", disagreements), ("Warnings", self.warnings())] {
            sentences.first().inspect(|_| page.heading(title));
            sentences.iter().for_each(|sentence| page.paragraph(sentence));
        }
        for section in self.sections() {
            page.heading(section.title);
            page.paragraph(&section.sentence());
            page.table(&section.table);
        }
        if !self.complete.is_empty() && !self.is_root_only() {
            page.heading("Performance profiles");
            page.paragraph("The share of runs solved within a factor of the best configuration. Higher is better.");
            let profiles = [
                self.profile("Time", |run| run.seconds.max(SHORTEST_SECONDS)),
                self.profile("Nodes", |run| run.nodes.max(1) as f64),
            ];
            side_by_side(&mut page, profiles);
            page.heading("Bounds over time");
            let shown = self.complete.len().min(MOST_PLOTTED);
            page.paragraph(&format!("With seed {}, on {shown} of {} instances.", self.seeds[0], self.complete.len()));
            for instance in 0..shown {
                let bound = self.over_time(instance, "bound", |sample| sample.bound);
                side_by_side(&mut page, [bound, self.over_time(instance, "best solution", |sample| sample.objective)]);
            }
        }
        page.heading("Instances");
        page.table(&records::instances(self).without_empty_columns());
        page.heading("Runs");
        page.table(&records::runs(self));
        page.finish()
    }

    fn profile(&self, title: &str, cost: fn(&Run) -> f64) -> Chart {
        let factor = |instance: usize, own: usize, seed: usize| {
            let solved = |own| Some(self.at(instance, own, seed)).filter(|run| run.is_solved()).map(cost);
            Some(solved(own)? / (0..self.compared).filter_map(solved).fold(f64::INFINITY, f64::min))
        };
        let factors_of = |own: usize| {
            let on = |instance| (0..self.seeds.len()).filter_map(move |seed| factor(instance, own, seed));
            (0..self.complete.len()).flat_map(on).collect()
        };
        let factors: Vec<Vec<f64>> = (0..self.compared).map(factors_of).collect();
        let end = MARGIN * factors.iter().flatten().copied().fold(1.0, f64::max);
        let step = 100.0 / (self.complete.len() * self.seeds.len()) as f64;
        let series = |(name, mut factors): (&String, Vec<f64>)| {
            factors.order_by(f64::total_cmp);
            let within = |factor: f64| [factor, step * factors.partition_point(|&own| own <= factor) as f64];
            Series::steps(name, [1.0].iter().chain(&factors).chain(&[end]).copied().map(within).collect())
        };
        Chart {
            log_x: end > 10.0,
            y_includes: vec![0.0, 100.0],
            series: self.configurations.iter().zip(factors).map(series).collect(),
            ..Chart::new(title, "factor of the best", "% of runs")
        }
    }

    fn over_time(&self, instance: usize, what: &str, value: fn(&Sample) -> Option<f64>) -> Chart {
        let series = |own: usize| {
            let (name, trace) = (&self.configurations[own], self.at(instance, own, 0).trace.iter());
            Series::steps(name, trace.filter_map(|sample| Some([sample.seconds, value(sample)?])).collect())
        };
        let (series, instance) = ((0..self.compared).map(series).collect(), &self.complete[instance]);
        Chart { log_x: true, series, ..Chart::new(format!("{instance}: {what}"), "seconds", what) }
    }
}

fn side_by_side(page: &mut Page, charts: [Chart; 2]) {
    page.markup("<div class=\"maps\">");
    charts.iter().for_each(|chart| page.chart(chart));
    page.markup("</div>\n");
}
