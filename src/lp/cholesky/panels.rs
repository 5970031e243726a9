//! The shape of the factor: panels of columns with one pattern, which of them updates which, and the tasks for threads.
//!
//! Ashcraft and Grimes, "The influence of relaxed supernode partitions on the multifrontal method": a few zeros are
//! stored where that makes a panel wider.

use std::ops::Range;

use super::{EliminationTree, Graph, NONE};

/// Wider supernodes are cut up, so that threads can share them.
const WIDEST_PANEL: usize = 128;
/// Up to each width, the share of a supernode that may be zeros.
const ZERO_SHARES: [(usize, f64); 4] = [(4, 0.4), (16, 0.25), (48, 0.1), (usize::MAX, 0.04)];
/// A source this wide is an efficient product by itself.
const WIDE_SOURCE: usize = 32;
/// A subtree with no more than this share of the work is one task.
const TASK_SHARE: f64 = 0.02;

/// The work of a multiplication in a dense kernel, of adding to an entry by its index, of a padded entry, of an update apart from its
/// entries, and of an entry and a panel in a solve.
const WORK_PER_PRODUCT: f64 = 0.04;
const WORK_PER_SCATTERED: f64 = 1.0;
const WORK_PER_PADDED: f64 = 0.3;
const WORK_PER_UPDATE: f64 = 40.0;
const SOLVE_WORK_PER_ENTRY: f64 = 1.2;
const SOLVE_WORK_PER_PANEL: f64 = 40.0;

/// A dense block, stored by columns. Its first rows are its own columns.
#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub first_column: usize,
    pub width: usize,
    /// In [`Panels::rows`].
    pub rows: Range<usize>,
    pub first_value: usize,
    pub task: usize,
}

impl Panel {
    pub fn values(&self) -> Range<usize> {
        self.first_value..self.first_value + self.width * self.rows.len()
    }

    pub fn solve_work(&self) -> f64 {
        SOLVE_WORK_PER_ENTRY * self.values().len() as f64 + SOLVE_WORK_PER_PANEL
    }
}

/// From its row `skipped` on, `width` rows of the panel `source` are columns of the panel that it updates.
#[derive(Clone, Copy, Debug)]
pub(super) struct Update {
    pub source: u32,
    pub skipped: u32,
    pub width: u32,
    /// Whether it is cheaper to pad its columns with zeros to the panel's rows, and apply them with others in one product.
    pub is_padded: bool,
}

pub(in crate::lp) struct Panels {
    pub(super) panels: Vec<Panel>,
    pub(super) rows: Vec<u32>,
    pub(super) parents: Vec<Option<usize>>,
    /// For each panel, in order of their sources.
    pub(super) updates: Vec<Vec<Update>>,
    /// Ranges of panels, in order.
    pub(super) tasks: Vec<Range<usize>>,
    /// The order in which tasks are begun; each comes after those that it needs.
    pub(super) schedule: Vec<usize>,
    pub(super) size: usize,
    pub factor_work: usize,
}

impl Panels {
    pub fn new(graph: &Graph, tree: &EliminationTree) -> Self {
        let (panels, rows) = with_rows(graph, tree, &supernodes(tree));
        let (updates, size) = (vec![Vec::new(); panels.len()], tree.order.len());
        let mut shape = Self {
            panels,
            rows,
            parents: Vec::new(),
            updates,
            tasks: Vec::new(),
            schedule: Vec::new(),
            size,
            factor_work: 0,
        };
        let (parents, works) = shape.list_updates();
        shape.factor_work = works.iter().sum::<f64>() as usize;
        shape.form_tasks(&parents, works);
        Self { parents, ..shape }
    }

    /// The numbers that are stored.
    pub fn entries(&self) -> usize {
        self.panels.last().map_or(0, |last| last.values().end)
    }

    /// The columns of a range of panels.
    pub(super) fn columns(&self, panels: &Range<usize>) -> Range<usize> {
        let first_column = |panel: usize| self.panels.get(panel).map_or(self.size, |panel| panel.first_column);
        first_column(panels.start)..first_column(panels.end)
    }

    pub fn solve_work(&self) -> usize {
        (SOLVE_WORK_PER_ENTRY * self.entries() as f64 + SOLVE_WORK_PER_PANEL * self.panels.len() as f64) as usize
    }

    /// Returns each panel's parent, and the work of computing it.
    fn list_updates(&mut self) -> (Vec<Option<usize>>, Vec<f64>) {
        let owners = self.panels.iter().enumerate().flat_map(|(index, panel)| std::iter::repeat_n(index, panel.width));
        let owners: Vec<usize> = owners.collect();
        let (mut parents, mut works) = (Vec::new(), vec![0.0; self.panels.len()]);
        for (source, panel) in self.panels.iter().enumerate() {
            let (rows, mut skipped) = (&self.rows[panel.rows.clone()], panel.width);
            let per_entry = WORK_PER_SCATTERED + WORK_PER_PRODUCT * panel.width as f64;
            works[source] += WORK_PER_UPDATE + (1.0 + per_entry) * panel.values().len() as f64;
            parents.push(rows.get(skipped).map(|&row| owners[row as usize]));
            for run in rows[panel.width..].chunk_by(|&a, &b| owners[a as usize] == owners[b as usize]) {
                let target = owners[run[0] as usize];
                let (height, onto) = (rows.len() - skipped, &self.panels[target]);
                let scattered = per_entry * (run.len() * (height - run.len() / 2)) as f64;
                let padded = (panel.width * onto.rows.len()) as f64
                    * (WORK_PER_PADDED + WORK_PER_PRODUCT * onto.width as f64)
                    + WORK_PER_SCATTERED * (panel.width * height) as f64;
                let is_padded = padded < scattered && (height < onto.rows.len() || panel.width < WIDE_SOURCE);
                let (source, width) = (source as u32, run.len() as u32);
                self.updates[target].push(Update { source, skipped: skipped as u32, width, is_padded });
                works[target] += WORK_PER_UPDATE + padded.min(scattered);
                skipped += run.len();
            }
        }
        (parents, works)
    }

    /// Small subtrees need nothing from outside, and are begun first. Each panel above them is a task of its own, and
    /// those that have the longest way to the root come first.
    fn form_tasks(&mut self, parents: &[Option<usize>], works: Vec<f64>) {
        let (mut below, mut above) = (works.clone(), works);
        for panel in 0..parents.len() {
            parents[panel].inspect(|&parent| below[parent] += below[panel]);
        }
        for panel in (0..parents.len()).rev() {
            above[panel] += parents[panel].map_or(0.0, |parent| above[parent]);
        }
        let small = TASK_SHARE * self.factor_work as f64;
        let is_top = |panel: usize| below[panel] > small;
        let (mut start, mut gathered) = (0, 0.0);
        for panel in 0..parents.len() {
            self.panels[panel].task = self.tasks.len();
            if parents[panel].is_none_or(is_top) {
                gathered += below[panel];
                if gathered > small || panel + 1 == parents.len() || is_top(panel + 1) {
                    self.tasks.push(start..panel + 1);
                    (start, gathered) = (panel + 1, 0.0);
                }
            }
        }
        let urgency = |task: &usize| {
            let first = self.tasks[*task].start;
            if is_top(first) { above[first] } else { f64::INFINITY }
        };
        let mut schedule = Vec::from_iter(0..self.tasks.len());
        schedule.sort_by(|a, b| urgency(b).total_cmp(&urgency(a)));
        self.schedule = schedule;
    }
}

/// Ranges of columns, each a path in the tree.
fn supernodes(tree: &EliminationTree) -> Vec<Range<usize>> {
    let (size, count) = (tree.order.len(), |column: usize| tree.counts[column] as usize);
    let follows = |column: usize| column > 0 && tree.parents[column - 1] as usize == column;
    let (mut supernodes, mut nonzeros, mut start) = (Vec::<Range<usize>>::new(), 0, 0);
    for end in (1..=size).filter(|&end| end == size || !follows(end) || count(end - 1) != count(end) + 1) {
        let own: usize = (start..end).map(count).sum();
        let has_few_zeros = |child: &Range<usize>| {
            let width = end - child.start;
            let stored = width * (width - 1) / 2 + width * count(end - 1);
            let zeros = (stored - nonzeros - own) as f64;
            ZERO_SHARES.iter().any(|&(widest, share)| width <= widest && zeros <= share * stored as f64)
        };
        match supernodes.last_mut() {
            Some(child) if follows(start) && has_few_zeros(child) => (child.end, nonzeros) = (end, nonzeros + own),
            _ => {
                supernodes.push(start..end);
                nonzeros = own;
            }
        }
        start = end;
    }
    supernodes
}

/// A supernode's rows are those of its columns in the matrix, and those of its children.
fn with_rows(graph: &Graph, tree: &EliminationTree, supernodes: &[Range<usize>]) -> (Vec<Panel>, Vec<u32>) {
    let (mut panels, mut rows) = (Vec::<Panel>::new(), Vec::<u32>::new());
    let (mut marks, mut below) = (vec![NONE; tree.order.len()], Vec::new());
    // The rows below the supernodes whose parent is still to come. By postorder, the children are the last of them.
    let mut waiting = Vec::<Range<usize>>::new();
    for (number, columns) in (0..).zip(supernodes) {
        let mut add = |row: u32| {
            if row as usize >= columns.end && std::mem::replace(&mut marks[row as usize], number) != number {
                below.push(row);
            }
        };
        while let Some(child) = waiting.pop_if(|child| (rows[child.start] as usize) < columns.end) {
            rows[child].iter().for_each(|&row| add(row));
        }
        for &vertex in &tree.order[columns.clone()] {
            graph.of(vertex as usize).iter().for_each(|&other| add(tree.ranks[other as usize]));
        }
        below.sort_unstable();
        let start = rows.len();
        rows.extend(columns.clone().map(|column| column as u32).chain(below.drain(..)));
        waiting.extend(Some(start + columns.len()..rows.len()).filter(|below| !below.is_empty()));
        for skipped in (0..columns.len()).step_by(WIDEST_PANEL) {
            panels.push(Panel {
                first_column: columns.start + skipped,
                width: WIDEST_PANEL.min(columns.len() - skipped),
                rows: start + skipped..rows.len(),
                first_value: panels.last().map_or(0, |last| last.values().end),
                task: 0,
            });
        }
    }
    (panels, rows)
}
