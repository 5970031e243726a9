//! Graphs in the text format of the second DIMACS challenge, with `n` lines for the weights of vertices.

use std::collections::HashMap;
use std::path::Path;

use super::FormatError;
use super::error::quoted;
use super::memory::{Growth, require_memory};
use super::number::parse_finite;
use super::text::read_text;
use crate::limits::VERTICES;
use crate::tolerance::INFINITE_BOUND;

/// A graph from a DIMACS file. Vertices are numbered from 0 here, and from 1 in the file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DimacsGraph {
    /// One per vertex; 1 where the file gives none.
    pub weights: Vec<f64>,
    /// Each once with its lower end first, in rising order. Loops are left out.
    pub edges: Vec<(usize, usize)>,
}

impl DimacsGraph {
    /// Reads a file, plain or packed.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        Self::parse(&read_text(&path)?).map_err(|error| error.in_file(path))
    }

    /// Reads text.
    pub fn parse(text: &str) -> Result<Self, FormatError> {
        let (mut draft, mut growth) = (Draft::default(), Growth::default());
        for (index, line) in text.lines().enumerate() {
            // An edge takes a sixteenth of what is allowed for an entry.
            let read = growth.step(|| draft.weights.len() + draft.edges.len() / 16);
            read.and_then(|()| draft.read_line(line, index + 1))
                .map_err(|cause| FormatError::new(cause).at_line(index + 1))?;
        }
        let (line, promised) =
            draft.header.ok_or_else(|| FormatError::new("it has no line `p edge VERTICES EDGES`"))?;
        let (mut edges, listed) = (draft.edges, draft.edge_lines);
        edges.sort_unstable();
        edges.dedup();
        // Some files list each edge in both directions, and some count it twice.
        if ![listed, edges.len(), 2 * edges.len()].contains(&promised) {
            let cause = format!("it promises {promised} edges, but the file lists {listed}");
            return Err(FormatError::new(cause).at_line(line));
        }
        require_memory(draft.vertices, size_of::<f64>()).map_err(|cause| FormatError::new(cause).at_line(line))?;
        let mut weights = vec![1.0; draft.vertices];
        draft.weights.into_iter().for_each(|(vertex, weight)| weights[vertex] = weight);
        Ok(Self { weights, edges })
    }

    /// Whether two vertices are joined.
    pub fn has_edge(&self, a: usize, b: usize) -> bool {
        self.edges.binary_search(&(a.min(b), a.max(b))).is_ok()
    }
}

#[derive(Default)]
struct Draft {
    /// The number of the `p` line, and the edges that it promises.
    header: Option<(usize, usize)>,
    vertices: usize,
    /// Those that are stated. No memory is set aside on the word of the header alone.
    weights: HashMap<usize, f64>,
    edges: Vec<(usize, usize)>,
    edge_lines: usize,
    /// Whether a `d` line has said that `v` lines give positions. Without one, some files give weights so.
    is_geometric: bool,
}

impl Draft {
    fn read_line(&mut self, line: &str, number: usize) -> Result<(), String> {
        let mut words = line.split_ascii_whitespace();
        match [(); 5].map(|()| words.next()) {
            [None, ..] => {}
            [Some(comment), ..] if comment.starts_with('c') => {}
            [Some("p"), ..] if self.header.is_some() => return Err("there is a `p` line already".into()),
            [Some("p"), Some("edge" | "edges" | "col" | "clq"), Some(vertices), Some(edges), None] => {
                let vertices = whole_number(vertices)?;
                if vertices > VERTICES {
                    return Err(format!("{vertices} vertices are too many; the most is {VERTICES}"));
                }
                (self.header, self.vertices) = (Some((number, whole_number(edges)?)), vertices);
            }
            [Some("e" | "n"), ..] if self.header.is_none() => return Err("the `p` line must come first".into()),
            // The positions of the vertices and the generator's parameters change nothing in the graph.
            [Some("d"), Some(_), ..] => self.is_geometric = true,
            [Some("v"), Some(_), ..] if self.is_geometric => {}
            [Some("v"), ..] => {
                return Err("a `v` line is a position, and needs a `d` line; a weight goes on an `n` line".into());
            }
            [Some("x"), Some(_), Some(_), ..] => {}
            [Some("e"), Some(a), Some(b), None, _] => {
                let (a, b) = (self.vertex(a)?, self.vertex(b)?);
                self.edges.extend((a != b).then_some((a.min(b), a.max(b))));
                self.edge_lines += 1;
            }
            [Some("n"), Some(name), Some(weight), None, _] => {
                let (vertex, weight) = (self.vertex(name)?, parse_finite(weight)?);
                if weight.abs() >= INFINITE_BOUND {
                    return Err(format!("a weight must be smaller than {INFINITE_BOUND:e}"));
                } else if self.weights.insert(vertex, weight).is_some() {
                    return Err(format!("vertex {name} has a weight already"));
                }
            }
            _ => {
                let expected = "`p edge VERTICES EDGES`, `e VERTEX VERTEX`, `n VERTEX WEIGHT` or a `c` comment";
                return Err(format!("expected {expected}, found {}", quoted(line)));
            }
        }
        Ok(())
    }

    fn vertex(&self, text: &str) -> Result<usize, String> {
        let (number, count) = (whole_number(text)?, self.vertices);
        if (1..=count).contains(&number) {
            Ok(number - 1)
        } else {
            Err(format!("vertex {number} is not within 1 and {count}"))
        }
    }
}

fn whole_number(text: &str) -> Result<usize, String> {
    text.parse().map_err(|_| format!("expected a whole number, found {}", quoted(text)))
}
