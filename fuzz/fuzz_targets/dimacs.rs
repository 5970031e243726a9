//! DIMACS graphs: what is read is what a plain scan of the lines finds, and survives being written.
#![no_main]

mod reading;

use std::collections::BTreeSet;

use reading::{assert_explained, saved};
use wavecut::formats::{DimacsGraph, read_text};
use wavecut::limits::VERTICES;

/// More vertices than this only cost time, up to the limit.
const MOST_VERTICES: usize = 10_000;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = saved("graph.clq", bytes);
    let text = read_text(&path).unwrap_or_default();
    let lines = |kind: &'static str| {
        let words = text.lines().map(|line| line.split_ascii_whitespace().collect::<Vec<_>>());
        words.filter(move |words| words.first() == Some(&kind))
    };
    let declared = lines("p").find_map(|words| words.get(2)?.parse::<usize>().ok());
    if declared.is_some_and(|count| (MOST_VERTICES..=VERTICES).contains(&count)) {
        return;
    }
    let graph = match DimacsGraph::read(&path) {
        Ok(graph) => graph,
        Err(error) => return assert_explained(&error, &path),
    };
    let vertex = |word: &str| word.parse::<usize>().unwrap() - 1;
    let ends = lines("e").map(|words| (vertex(words[1]), vertex(words[2])));
    let edges: BTreeSet<_> = ends.filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))).collect();
    assert_eq!(Some(graph.weights.len()), declared);
    assert!(graph.edges.iter().eq(&edges));
    assert!(edges.iter().all(|&(a, b)| b < graph.weights.len() && graph.has_edge(b, a)));

    let mut written = format!("p edge {} {}\n", graph.weights.len(), edges.len());
    written.extend(edges.iter().map(|(a, b)| format!("e {} {}\n", b + 1, a + 1)));
    let weighted = graph.weights.iter().zip(1..).filter(|(weight, _)| **weight != 1.0);
    written.extend(weighted.map(|(weight, vertex)| format!("n {vertex} {weight:e}\n")));
    assert_eq!(DimacsGraph::parse(&written).unwrap(), graph);
});
