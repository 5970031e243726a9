//! Deals the subtrees of the factor out to threads, for its solves.
//!
//! Geist and Ng, "Task scheduling for parallel sparse Cholesky factorization". Subtrees meet only in the panels above
//! them, which one thread takes alone.

use std::ops::Range;

use super::panels::Panels;

/// The shares of the whole work that are tried as the most for one subtree.
const SUBTREE_SHARES: [f64; 8] = [0.5, 0.35, 0.25, 0.15, 0.1, 0.05, 0.02, 0.01];
/// Neighbouring subtrees are dealt out together until they have this share of the work.
const BUNDLE_SHARE: f64 = 0.01;
/// The lanes must save this much work for each of them, and one vector's for each unknown.
const LEAST_SAVING: f64 = 100_000.0;
const WORK_PER_UNKNOWN: f64 = 1.0;

/// Ranges of panels, in order.
pub(super) type Stretches = Vec<Range<usize>>;

pub(super) struct Lanes {
    /// Whole subtrees. There are none where threads would not pay.
    pub lanes: Vec<Stretches>,
    /// All other panels.
    pub top: Stretches,
}

impl Lanes {
    pub fn new(shape: &Panels, threads: usize) -> Self {
        let works: Vec<f64> = shape.panels.iter().map(|panel| panel.solve_work()).collect();
        let (total, mut below) = (works.iter().sum::<f64>(), works.clone());
        for (panel, parent) in shape.parents.iter().enumerate() {
            parent.inspect(|&parent| below[parent] += below[panel]);
        }
        let mut best = (total, Self { lanes: Vec::new(), top: std::iter::once(0..works.len()).collect() });
        for count in (1..usize::BITS).map(|power| 1 << power).take_while(|&count| count <= threads) {
            let overhead = (count - 1) as f64 * (LEAST_SAVING + WORK_PER_UNKNOWN * shape.size as f64);
            for share in SUBTREE_SHARES {
                let is_top = |panel: usize| below[panel] > share * total;
                let (longest, lanes) = Self::deal(shape, &works, is_top, BUNDLE_SHARE * total, count);
                if longest + overhead < best.0 {
                    best = (longest + overhead, lanes);
                }
            }
        }
        best.1
    }

    /// The heaviest bundle goes to the lightest lane. Returns the work of the heaviest lane and the top together.
    fn deal(shape: &Panels, works: &[f64], is_top: impl Fn(usize) -> bool, bundle: f64, count: usize) -> (f64, Self) {
        let (mut bundles, mut top) = (Vec::new(), Stretches::new());
        let (mut start, mut gathered, mut top_work) = (0, 0.0, 0.0);
        for (panel, work) in works.iter().enumerate() {
            if is_top(panel) {
                top.push(panel..panel + 1);
                (start, top_work) = (panel + 1, top_work + work);
                continue;
            }
            gathered += work;
            let is_root = shape.parents[panel].is_none_or(&is_top);
            if is_root && (gathered > bundle || panel + 1 == works.len() || is_top(panel + 1)) {
                bundles.push((start..panel + 1, gathered));
                (start, gathered) = (panel + 1, 0.0);
            }
        }
        bundles.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mut lanes, mut loads) = (vec![Stretches::new(); count], vec![0.0_f64; count]);
        for (panels, work) in bundles {
            let lightest = (0..count).min_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
            lanes[lightest].push(panels);
            loads[lightest] += work;
        }
        lanes.iter_mut().for_each(|lane| lane.sort_by_key(|panels| panels.start));
        (top_work + loads.into_iter().fold(0.0, f64::max), Self { lanes, top })
    }
}
