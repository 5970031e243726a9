//! Independent sets and cliques against enumeration, the DIMACS reader, and the separators that rest on them.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::formats::DimacsGraph;
use wavecut::graph::{Graph, HeaviestSet, SetLimits, heaviest_clique, heaviest_independent_set};
use wavecut::separators::IndependentSet;
use wavecut::{CancelToken, Constraint, Expr, Model, Settings, Solver, Status, Stop, Var};

fn graph_of(count: usize, mut joined: impl FnMut(usize, usize) -> bool) -> Graph {
    let mut graph = Graph::new(count);
    pairs(count).filter(|&(a, b)| joined(a, b)).for_each(|(a, b)| graph.add_edge(a, b));
    graph
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (a, b)))
}

fn weights(count: usize, random: &mut Random) -> Vec<f64> {
    let most = [1, 4, 200][random.random_range(0..3)];
    (0..count).map(|_| f64::from(random.random_range(-most / 4..=most))).collect()
}

/// Visits every independent set that extends `set` by some of `free`.
fn enumerate(graph: &Graph, set: &mut Vec<usize>, free: &[usize], visit: &mut impl FnMut(&[usize])) {
    visit(set);
    for (index, &vertex) in free.iter().enumerate() {
        let rest: Vec<usize> = free[..index].iter().copied().filter(|&other| !graph.has_edge(vertex, other)).collect();
        set.push(vertex);
        enumerate(graph, set, &rest, visit);
        set.pop();
    }
}

fn heaviest_by_enumeration(graph: &Graph, weights: &[f64]) -> f64 {
    let (mut best, all) = (0.0_f64, Vec::from_iter(0..weights.len()));
    enumerate(graph, &mut Vec::new(), &all, &mut |set| best = best.max(set.iter().map(|&v| weights[v]).sum()));
    best
}

/// The set is independent and of its stated weight, and the optimum lies between that and the bound.
fn assert_honest(graph: &Graph, weights: &[f64], found: &HeaviestSet, optimum: f64) {
    assert!(pairs(found.vertices.len()).all(|(a, b)| !graph.has_edge(found.vertices[a], found.vertices[b])));
    assert!(found.vertices.is_sorted_by(|a, b| a < b));
    assert_eq!(found.weight, found.vertices.iter().map(|&vertex| weights[vertex]).sum::<f64>());
    assert!(found.weight <= optimum && optimum <= found.bound, "{found:?} against {optimum}");
}

#[test]
fn independent_sets_match_enumeration_under_every_limit() {
    let (mut random, mut branched, mut cut_short) = (Random::seed_from_u64(1), 0, 0);
    for round in 0..400 {
        let (count, density) = match round % 3 {
            0 => (random.random_range(60..140), random.random_range(0.55..0.9)),
            _ => (random.random_range(0..20), random.random_range(0.05..0.9)),
        };
        let (graph, weights) = (graph_of(count, |_, _| random.random_bool(density)), weights(count, &mut random));
        let optimum = heaviest_by_enumeration(&graph, &weights);
        let exact = heaviest_independent_set(&graph, &weights, &SetLimits::default());
        assert_honest(&graph, &weights, &exact, optimum);
        assert_eq!((exact.weight, exact.bound, exact.complete), (optimum, optimum, true));
        branched += usize::from(exact.nodes > 1);

        let mut limits = [(); 3].map(|()| SetLimits::default());
        (limits[0].nodes, limits[1].gap, limits[2].stop) = (3, 0.3, Stop::new(None, CancelToken::new()));
        limits[2].stop.cancel_token().cancel();
        for limits in &limits {
            let found = heaviest_independent_set(&graph, &weights, limits);
            assert_honest(&graph, &weights, &found, optimum);
            assert!(!found.complete || found.bound <= found.weight * (1.0 + limits.gap) + 1e-9);
            cut_short += usize::from(!found.complete);
        }
    }
    assert!(branched > 20 && cut_short > 20, "{branched} {cut_short}");
}

#[test]
fn a_long_strip_is_swept_and_matches_the_integer_program() {
    let mut random = Random::seed_from_u64(2);
    for _ in 0..6 {
        let places: Vec<[f64; 2]> =
            (0..200).map(|_| [20.0 * random.random::<f64>(), 3.0 * random.random::<f64>()]).collect();
        let graph = graph_of(200, |a, b| (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]) < 1.0);
        let weights: Vec<f64> = (0..200).map(|_| f64::from(random.random_range(50..60))).collect();
        let mut model = Model::default();
        let vars: Vec<Var> = weights.iter().map(|_| model.binary("")).collect();
        model.maximize(vars.iter().zip(&weights).map(|(&var, &weight)| weight * var).sum::<Expr>());
        for (a, b) in pairs(200).filter(|&(a, b)| graph.has_edge(a, b)) {
            model.add((vars[a] + vars[b]).leq(1.0));
        }
        let optimum = Solver::new(&model).solve().unwrap().objective.unwrap().round();
        let found = heaviest_independent_set(&graph, &weights, &SetLimits::default());
        assert_honest(&graph, &weights, &found, optimum);
        assert_eq!((found.weight, found.nodes), (optimum, 0));
    }
}

#[test]
fn cliques_match_enumeration_in_small_and_in_large_sparse_graphs() {
    let mut random = Random::seed_from_u64(3);
    for (count, density) in [(0, 0.5), (1, 0.5), (18, 0.8), (70, 0.4), (1100, 0.02), (1100, 0.0)] {
        let weights = weights(count, &mut random);
        let edges: Vec<_> =
            pairs(count).filter(|&(a, _)| random.random_bool(if a < 25 { 0.7 } else { density })).collect();
        let apart = graph_of(count, |a, b| edges.binary_search(&(a, b)).is_err());
        let (optimum, mut limits) = (heaviest_by_enumeration(&apart, &weights), SetLimits::default());
        let found = heaviest_clique(&weights, &edges, &limits);
        assert_honest(&apart, &weights, &found, optimum);
        assert_eq!((found.weight, found.complete), (optimum, true));
        limits.nodes = 2;
        assert_honest(&apart, &weights, &heaviest_clique(&weights, &edges, &limits), optimum);
    }
}

#[test]
fn dimacs_files_are_read_or_refused_by_line() {
    let graph = DimacsGraph::parse("c two ways\np edge 3 4\nn 2 2.5\ne 1 2\ne 2 1\n\ne 3 2\ne 2 3\n").unwrap();
    assert_eq!((graph.weights, graph.edges), (vec![1.0, 2.5, 1.0], vec![(0, 1), (1, 2)]));
    for (text, message) in [
        ("c nothing", "no line `p edge"),
        ("e 1 2", "line 1: the `p` line must come first"),
        ("p edge 2 1\ne 1 3", "line 2: vertex 3 is not within 1 and 2"),
        ("p edge 2 1\ne 0 1", "line 2: vertex 0"),
        ("p edge 9 3\ne 1 2", "line 1: it promises 3 edges, but the file lists 1"),
        ("p edge 2 1\ne 1 2 7", "line 2: expected"),
        ("p edge 2 0\nn 1 heavy", "line 2: expected a number"),
        ("p edge 2 0\nn 1 2\nn 1 3", "line 3: vertex 1 has a weight already"),
        ("p edge 2 0\np edge 2 0", "line 2: there is a `p` line already"),
        ("p edge 99999999999 0", "too many"),
    ] {
        let error = DimacsGraph::parse(text).unwrap_err().to_string();
        assert!(error.contains(message), "{text:?}: {error}");
    }
}

#[test]
fn separated_rows_give_the_optimum_of_all_rows() {
    let (mut random, mut fractional_cuts) = (Random::seed_from_u64(4), 0);
    for _ in 0..150 {
        let graph = graph_of(8, |_, _| random.random_bool(0.4));
        let mut model = Model::default();
        let mut term = |_| {
            let var = model.integer("", f64::from(random.random_range(-1..1))..=4.0);
            (var, f64::from(random.random_range(-1..5)))
        };
        let terms: Vec<(Var, f64)> = (0..8).map(&mut term).collect();
        let limit = model.continuous("", 0.0..=6.5);
        model.maximize(
            terms.iter().map(|term| f64::from(random.random_range(-2..9)) * term.0).sum::<Expr>() - 2.0 * limit,
        );
        let mut whole = model.clone();
        enumerate(&graph, &mut Vec::new(), &Vec::from_iter(0..8), &mut |set| {
            whole.add(Constraint::at_most(set.iter().map(|&vertex| terms[vertex]).chain([(limit, -1.0)]), 1.0));
        });
        let expected = Solver::new(&whole).solve().unwrap();
        let (rows, mut settings) = (IndependentSet::new(graph, terms, limit + 1.0), Settings::default());
        settings.known_optimum = expected.values;
        let outcome = Solver::new(&model).settings(settings).separator(rows.clone()).lazy(rows).solve().unwrap();
        assert_eq!(outcome.status, Status::Optimal);
        assert!((outcome.objective.unwrap() - expected.objective.unwrap()).abs() < 1e-4);
        assert!(whole.check(&outcome.values.unwrap()).is_ok());
        let rows =
            outcome.statistics.plugins.iter().filter(|row| (row.kind, &*row.name) == ("separator", "independent-set"));
        fractional_cuts += rows.map(|row| row.cuts).sum::<u64>();
    }
    assert!(fractional_cuts > 20, "{fractional_cuts}");
}
