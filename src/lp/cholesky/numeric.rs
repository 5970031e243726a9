//! The numbers of the factor, panel by panel, each from those to its left.
//!
//! Ng and Peyton, "A supernodal Cholesky factorization algorithm for shared-memory multiprocessors". A panel takes its
//! updates in a fixed order and waits for each, so the result is the same on any number of threads.

use std::sync::{Mutex, OnceLock};

use faer::Accum;

use super::dense::{self, Batch, Block};
use super::lanes::Lanes;
use super::panels::{Panel, Panels, Update};
use crate::lp::meter::{Halted, Meter};
use crate::lp::{parallel, simd};

/// A pivot below this share of its entry in the matrix is rounding error: its row depends on the earlier ones.
const DEPENDENT: f64 = 1e-15;
/// An update with fewer columns than this in its source or its target, or with fewer products, takes plain loops.
const LEAST_KERNEL_WIDTH: usize = 3;
const LEAST_KERNEL_PRODUCTS: usize = 600;
/// An update is added run by run if its rows are consecutive in the target for this long on average.
const LEAST_MEAN_RUN: usize = 4;
/// Each thread has at least this much work.
const LEAST_THREAD_WORK: usize = 500_000;
/// The limits are looked at after this many products.
const PRODUCTS_BETWEEN_LOOKS: usize = 10_000_000;

/// A symmetric matrix, numbered by rank. Each diagonal entry is nonzero, and has the sign of its pivot.
pub(in crate::lp) trait Symmetric: Sync {
    /// Adds the entries of a column from the diagonal down to `values`, each at the place of its row.
    fn add_column(&self, column: usize, places: &[u32], values: &mut [f64]);
}

pub(in crate::lp) struct Factor {
    pub shape: Panels,
    pub(super) values: Vec<f64>,
    pub(super) lanes: Lanes,
    /// In a solve, each lane's copy of the vector.
    pub(super) copies: Vec<Vec<f64>>,
}

impl Factor {
    /// `None` if the memory is refused. The last digits of a solve depend on `most_threads`, and on no later count.
    pub fn new(shape: Panels, most_threads: usize) -> Option<Self> {
        let mut values = Vec::new();
        values.try_reserve_exact(shape.entries()).ok()?;
        let lanes = Lanes::new(&shape, most_threads);
        Some(Self { copies: vec![vec![0.0; shape.size]; lanes.lanes.len()], shape, values, lanes })
    }

    pub fn compute(&mut self, matrix: &impl Symmetric, threads: usize, meter: &mut Meter) -> Result<(), Halted> {
        let shape = &self.shape;
        meter.spend(shape.factor_work)?;
        while self.values.len() < shape.entries() {
            self.values.resize(shape.entries().min(self.values.len() + PRODUCTS_BETWEEN_LOOKS), 0.0);
            meter.look()?;
        }
        let mut rest = &mut self.values[..];
        let lengths = shape
            .tasks
            .iter()
            .map(|task| shape.panels[task.end - 1].values().end - shape.panels[task.start].first_value);
        let mut parts: Vec<_> = lengths.map(|length| rest.split_off_mut(..length)).collect();
        let queue: Vec<_> = shape.schedule.iter().filter_map(|&task| Some((task, parts[task].take()?))).collect();
        let (queue, finished) = (Mutex::new(queue.into_iter()), vec![OnceLock::new(); shape.tasks.len()]);
        let work = || {
            let mut worker = Worker::new(shape, &finished, meter);
            while let Some((task, values)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                let result = worker.run(task, values, matrix);
                let _ = finished[task].set(result.ok().map(|()| &*values));
            }
        };
        parallel::on_threads(threads.min(shape.factor_work / LEAST_THREAD_WORK), work);
        if finished.iter().all(|task| matches!(task.get(), Some(Some(_)))) { Ok(()) } else { Err(Halted) }
    }
}

/// One thread's share of a factorization.
struct Worker<'a, 'v> {
    shape: &'a Panels,
    /// The values of each task that has ended; `None` if it was halted.
    finished: &'a [OnceLock<Option<&'v [f64]>>],
    meter: &'a Meter<'a>,
    unwatched_products: usize,
    /// Where each row stands in the current panel, and the same for the rows of one update.
    places: Vec<u32>,
    targets: Vec<u32>,
    /// The first place and the length of each run of consecutive targets.
    runs: Vec<(usize, usize)>,
    floors: Vec<f64>,
    scaled: Vec<f64>,
    product: Vec<f64>,
    batch: Batch,
}

impl<'a, 'v> Worker<'a, 'v> {
    fn new(shape: &'a Panels, finished: &'a [OnceLock<Option<&'v [f64]>>], meter: &'a Meter<'a>) -> Self {
        let (places, targets, [floors, scaled, product]) = (vec![0; shape.size], Vec::new(), Default::default());
        Self {
            shape,
            finished,
            meter,
            unwatched_products: 0,
            places,
            targets,
            runs: Vec::new(),
            floors,
            scaled,
            product,
            batch: Batch::default(),
        }
    }

    fn run(&mut self, task: usize, values: &mut [f64], matrix: &impl Symmetric) -> Result<(), Halted> {
        self.meter.look()?;
        let shape = self.shape;
        let start_of = |task: usize| shape.panels[shape.tasks[task].start].first_value;
        for index in shape.tasks[task].clone() {
            let panel = &shape.panels[index];
            let (earlier, rest) = values.split_at_mut(panel.first_value - start_of(task));
            let own = &mut rest[..panel.values().len()];
            self.assemble(panel, own, matrix);
            for &update in &shape.updates[index] {
                let source = &shape.panels[update.source as usize];
                if update.width as usize == panel.width && source.task + 1 == task {
                    // This one is likely to be waited for, so all else is done first.
                    self.batch.subtract_from(own, panel.rows.len(), &mut self.scaled);
                }
                let part =
                    if source.task == task { &*earlier } else { self.finished[source.task].wait().ok_or(Halted)? };
                let values = &part[source.first_value - start_of(source.task)..][..source.values().len()];
                self.subtract(source, values, update, own, panel.rows.len());
                if self.unwatched_products > PRODUCTS_BETWEEN_LOOKS {
                    self.unwatched_products = 0;
                    self.meter.look()?;
                }
            }
            self.batch.subtract_from(own, panel.rows.len(), &mut self.scaled);
            dense::factor(own, panel.rows.len(), 0, &self.floors, &mut self.scaled);
        }
        Ok(())
    }

    fn assemble(&mut self, panel: &Panel, values: &mut [f64], matrix: &impl Symmetric) {
        let rows = &self.shape.rows[panel.rows.clone()];
        rows.iter().zip(0..).for_each(|(&row, place)| self.places[row as usize] = place);
        self.floors.clear();
        for (index, column) in values.chunks_exact_mut(rows.len()).enumerate() {
            column.fill(0.0);
            matrix.add_column(panel.first_column + index, &self.places, column);
            self.floors.push(DEPENDENT * column[index]);
        }
    }

    /// Applies one update to a panel of this height.
    fn subtract(&mut self, source: &Panel, values: &[f64], update: Update, panel: &mut [f64], height: usize) {
        let (skipped, width) = (update.skipped as usize, update.width as usize);
        let rows = &self.shape.rows[source.rows.clone()][skipped..];
        let block = Block { values, height: source.rows.len(), pivots: (0, 1), skipped };
        let products = rows.len() * width * source.width;
        self.unwatched_products += products;
        let takes_kernel = source.width.min(width) >= LEAST_KERNEL_WIDTH && products >= LEAST_KERNEL_PRODUCTS;
        if takes_kernel && rows.len() == height && !update.is_padded {
            return block.subtract_from(panel, height, width, Accum::Add, &mut self.scaled);
        }
        self.targets.clear();
        self.targets.extend(rows.iter().map(|&row| self.places[row as usize]));
        if update.is_padded {
            self.batch.add(block, &self.targets, height);
            if self.batch.is_full(height) {
                self.batch.subtract_from(panel, height, &mut self.scaled);
            }
            return;
        }
        if self.product.len() < rows.len() * width {
            self.product.resize(rows.len() * width, 0.0);
        }
        if takes_kernel {
            block.subtract_from(&mut self.product, rows.len(), width, Accum::Replace, &mut self.scaled);
            self.runs.clear();
            self.runs.extend(self.targets.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0] as usize, run.len())));
            if self.runs.len() * LEAST_MEAN_RUN <= rows.len() {
                return self.add_by_runs(width, panel, height);
            }
        }
        for index in 0..width {
            let targets = &self.targets[index..];
            let column = &mut panel[targets[0] as usize * height..][..height];
            let (factor, entries) = if takes_kernel {
                (1.0, &self.product[index * rows.len() + index..])
            } else if source.width == 1 {
                (-values[0] * values[skipped + index], &values[skipped + index..])
            } else {
                let sum = &mut self.product[..targets.len()];
                simd::widest(
                    #[inline(always)]
                    || {
                        sum.fill(0.0);
                        for (pivot, entries) in block.columns() {
                            dense::subtract_multiple(sum, pivot * entries[index], &entries[index..]);
                        }
                    },
                );
                (1.0, &self.product[..])
            };
            targets.iter().zip(entries).for_each(|(&place, entry)| column[place as usize] += factor * entry);
        }
    }

    /// Adds the product's columns whole, since nothing reads a panel above its diagonal.
    fn add_by_runs(&self, width: usize, panel: &mut [f64], height: usize) {
        simd::widest(
            #[inline(always)]
            || {
                for (&own, mut entries) in self.targets[..width].iter().zip(self.product.chunks(self.targets.len())) {
                    let column = &mut panel[own as usize * height..][..height];
                    for &(place, length) in &self.runs {
                        let run;
                        (run, entries) = entries.split_at(length);
                        dense::subtract_multiple(&mut column[place..place + length], -1.0, run);
                    }
                }
            },
        );
    }
}
