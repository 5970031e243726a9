//! What must hold of every wireless problem, on tiny instances made from a stream of choices.
//!
//! The tests take the choices from a seed, and the fuzz targets from their input.

use std::fmt::Debug;

use wavecut::{Progress, Settings, Status};

/// The gap that is asked for, and how far two values of one optimum may then be apart.
const GAP: f64 = 1e-7;
const CLOSE: f64 = 3e-6;

/// Picks a number below the one that it is given.
pub struct Draw<'a>(pub &'a mut dyn FnMut(usize) -> usize);

impl Draw<'_> {
    /// From `low` to `high`, both included.
    pub fn count(&mut self, low: usize, high: usize) -> usize {
        low + self.0(high - low + 1)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.0(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0(choices.len())]
    }

    /// Mostly one of the first, whose values make ties, and now and then one of the second.
    pub fn mostly<T: Copy>(&mut self, usual: &[T], extreme: &[T]) -> T {
        if self.one_in(8) { self.pick(extreme) } else { self.pick(usual) }
    }

    /// A revenue, a cost, a budget or the like.
    pub fn amount(&mut self) -> f64 {
        self.mostly(&[1.0, 2.0, 3.0, 0.0, 5.0, 0.5], &[0.1, 0.3, 1e-12, 1e-6, 2.0 - 1e-7, 2.0 + 1e-10, 1e6, 1e12, 1e18])
    }

    /// A permutation of the numbers below `count`.
    pub fn order(&mut self, count: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..count).collect();
        (1..count).for_each(|last| order.swap(last, self.0(last + 1)));
        order
    }
}

pub fn reorder<T: Clone>(items: &mut Vec<T>, order: &[usize]) {
    *items = order.iter().map(|&index| items[index].clone()).collect();
}

/// Every way to pick one number below each of the counts.
pub fn tuples(counts: &[usize]) -> Vec<Vec<usize>> {
    counts.iter().fold(vec![Vec::new()], |heads, &count| {
        heads.iter().flat_map(|head| (0..count).map(move |last| [&head[..], &[last]].concat())).collect()
    })
}

/// What a solve claims.
#[derive(Debug)]
pub struct Answer {
    pub status: Status,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    /// What the problem's verifier makes of the solution.
    pub verified: Option<f64>,
}

pub trait Problem: Sized + Debug {
    type Method: Copy + Debug;

    fn maximises(&self) -> bool;
    /// `None` if validation refuses the instance.
    fn draw(draw: &mut Draw) -> Option<Self>;
    /// Permutes every list whose order has no meaning.
    fn shuffle(&mut self, draw: &mut Draw);
    fn methods(&self) -> Vec<Self::Method>;
    /// The least and the most that the optimum can be, by enumeration. Without a solution it is infinitely bad.
    fn enumerate(&self) -> [f64; 2];
    fn solve(&self, method: Self::Method, settings: &Settings, on_progress: &mut dyn FnMut(&Progress)) -> Answer;

    /// Values closer than this are not told apart, however small they are.
    fn resolution(&self) -> f64 {
        0.0
    }
}

/// Where the optimum lies, by all that has been claimed so far.
struct Bracket([f64; 2]);

impl Bracket {
    fn hear<P: Problem>(&mut self, problem: &P, answer: &Answer, context: &dyn Debug) {
        let at_most = |a: f64, b: f64| a <= b || a <= b + CLOSE * b.abs() + problem.resolution();
        let close = |a: Option<f64>, b: Option<f64>| a.zip(b).is_some_and(|(a, b)| at_most(a, b) && at_most(b, a));
        let [low, high] =
            if problem.maximises() { [answer.objective, answer.bound] } else { [answer.bound, answer.objective] };
        let known = self.0;
        self.0 = [low.map_or(known[0], |low| low.max(known[0])), high.map_or(known[1], |high| high.min(known[1]))];
        let is_infeasible = answer.status == Status::Infeasible;
        let laws = [
            (
                is_infeasible != low.iter().chain(&high).all(|value| value.is_finite()),
                "only infeasibility has an infinite bound",
            ),
            (at_most(self.0[0], self.0[1]), "the objective or the bound is on the wrong side of the optimum"),
            (answer.objective.is_none() || close(answer.objective, answer.verified), "the verifier disagrees"),
            (answer.status != Status::Optimal || close(low, high), "it is called optimal with a gap"),
            (answer.status != Status::Unbounded, "nothing is unbounded"),
        ];
        for (holds, fault) in laws {
            assert!(holds, "{fault}: {answer:?} for an optimum in {known:?}, by {context:?} on {problem:?}");
        }
    }
}

fn settings(draw: &mut Draw) -> Settings {
    let mut settings = Settings::default();
    (settings.gap, settings.seed) = (GAP, draw.count(0, 3) as u64);
    (settings.heuristics, settings.presolve) = (draw.one_in(3), !draw.one_in(3));
    settings
}

/// Solves an instance by every method, then stopped early, and then permuted. Returns the statuses, in that order.
pub fn hold<P: Problem>(draw: &mut Draw) -> Vec<Status> {
    let Some(mut problem) = P::draw(draw) else { return Vec::new() };
    let (mut bracket, methods, mut statuses) = (Bracket(problem.enumerate()), problem.methods(), Vec::new());
    let mut run = |problem: &P, method: P::Method, settings: &Settings, mut reports_left: usize| {
        if reports_left == 0 {
            settings.cancel.cancel();
        }
        let answer = problem.solve(method, settings, &mut |_| {
            reports_left = reports_left.saturating_sub(1);
            if reports_left == 0 {
                settings.cancel.cancel();
            }
        });
        bracket.hear(problem, &answer, &(method, settings));
        statuses.push(answer.status);
    };
    let to_the_end = settings(draw);
    methods.iter().for_each(|&method| run(&problem, method, &to_the_end, usize::MAX));

    let mut few_nodes = settings(draw);
    few_nodes.node_limit = Some(draw.count(0, 5) as u64);
    run(&problem, draw.pick(&methods), &few_nodes, usize::MAX);
    run(&problem, draw.pick(&methods), &settings(draw), draw.count(0, 3));

    problem.shuffle(draw);
    let mut other = settings(draw);
    other.threads = if draw.one_in(8) { 2 } else { 1 };
    run(&problem, draw.pick(&methods), &other, usize::MAX);
    statuses
}
