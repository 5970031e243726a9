//! What a reader must know to read the tables rightly.

use super::{Measure, Results, Subset, slack, unique};
use crate::lab::Run;
use crate::phrases::{counted, listed, number};

/// A remark names no more instances than this.
const NAMED_INSTANCES: usize = 5;

impl Results {
    /// A sentence for each comparison that measures more than its plugins: one side has a plugin in
    /// [`Space::Kept`](crate::plugin::Space::Kept), which changes the search by its presence, and the other has none.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |(with, without): (usize, usize)| {
            let uneven = self.counted(with).zip(self.counted(without)).filter_map(|(one, other)| {
                other.setup.kept.as_ref().filter(|kept| kept.is_empty()).and(one.setup.kept.as_ref())
            });
            let names: Vec<_> = unique(uneven.flatten()).iter().map(|name| format!("{name:?}")).collect();
            let (with, without) = (&self.configurations[with], &self.configurations[without]);
            (!names.is_empty()).then(|| {
                format!(
                    "{with:?} has {} in Space::Kept, and {without:?} has no such plugin. Any such plugin, even an idle \
                     one, switches off the removal of columns, restarts and symmetry, so the comparison measures that \
                     too. Choose Space::Presolved or Space::Original, or give {without:?} an idle Kept plugin.",
                    listed(&names, "and")
                )
            })
        };
        let both_ways = self.pairs().into_iter().flat_map(|(own, baseline)| [(own, baseline), (baseline, own)]);
        unique(both_ways).into_iter().filter_map(warning).collect()
    }

    /// What the tables leave out or rest on.
    pub(in crate::lab) fn remarks(&self) -> Vec<String> {
        let (missing, complete) = (self.missing, self.complete.len());
        let lacking = format!("Runs missing: {missing}. Instances with all their runs, which alone count: {complete}.");
        let mut remarks = Vec::from_iter((missing > 0).then_some(lacking));
        remarks.extend(self.remark_on_stopped_runs());
        let has_gap = |run: &Run| self.root_gap_closed(run).is_some();
        let has_root = |run: &Run| run.root_bound.is_some();
        let has_references = self.runs.iter().any(|run| run.setup.reference.is_some());
        let improves = |run: &Run| {
            let known = run.setup.reference.filter(|reference| reference.bound != reference.objective)?.objective?;
            Some(run.sign() * (known - run.objective?) > slack(known))
        };
        let mut remark = |words: &str, holds: &dyn Fn(&Run) -> bool| {
            remarks.extend(self.instances_where(holds).map(|instances| format!("{words} {instances}.")));
        };
        remark("There is no reference for", &|run| has_references && run.setup.reference.is_none());
        remark("A run improves on the reference's best objective on", &|run| improves(run) == Some(true));
        remark(
            "The root gap begins at the weakest first LP of any run, for want of the model's relaxation, on",
            &|run| has_gap(run) && self.known(run).relaxation.is_none(),
        );
        remark(
            "The root gap ends at a solution that may not be optimal, which overstates the share closed, on",
            &|run| has_gap(run) && !self.known(run).is_settled,
        );
        remark("There is no root gap, for want of a solution, on", &|run| {
            has_root(run) && !self.known(run).is_settled && self.root_gap_ends(run)[1].is_none()
        });
        remark("A root was not finished, so the tests and contributions leave out the root gap, on", &|run| {
            run.has_unfinished_root() && run.setup.has_relaxation
        });
        remark("A reference solution was followed through a second run of each search on", &|run| run.audit.is_some());
        remarks
    }

    fn remark_on_stopped_runs(&self) -> Option<String> {
        let stopped = (0..self.compared).flat_map(|own| self.counted(own)).filter(|run| run.was_stopped());
        let times = match &unique(stopped.clone().map(|run| run.setup.time_limit.map(|limit| number(Some(limit)))))[..]
        {
            [] => return None,
            [None] => "the time that they took, since no time limit is recorded".into(),
            [Some(limit)] => format!("the limit of {limit} s"),
            _ => "their time limits, where those are recorded".into(),
        };
        let counts = match self.comparable(&self.instances_in(Subset::All), Measure::Nodes).len() {
            0 => "what the runs reached and are not compared, since every instance has such a run".into(),
            unstopped => format!("over the {} without such a run", counted(unstopped, "instance")),
        };
        let stopped = stopped.count();
        Some(format!("Runs stopped: {stopped}. They count at {times}. Nodes, LP iterations and det_time are {counts}."))
    }

    /// As in `2 instances: a and b`, for those of which some run is such.
    fn instances_where(&self, holds: &dyn Fn(&Run) -> bool) -> Option<String> {
        let names = unique(self.runs.iter().filter(|run| holds(run)).map(|run| run.instance.as_str()));
        let mut shown: Vec<_> = names.iter().copied().take(NAMED_INSTANCES).collect();
        shown.extend((names.len() > NAMED_INSTANCES).then_some("more"));
        (!names.is_empty()).then(|| format!("{}: {}", counted(names.len(), "instance"), listed(&shown, "and")))
    }
}
