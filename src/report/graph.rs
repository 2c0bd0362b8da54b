//! Lays out specifications in columns, each to the right of those that it builds on.

use super::{ClaimKind, Report, SpecSummary, Verdict};
use crate::collections::{HashSet, IndexSet};
use crate::library::Link;
use itertools::Itertools;
use petgraph::graph::DiGraph;
use petgraph::visit::{DfsEvent, depth_first_search};
use serde::Serialize;

/// Sizes in pixels. Labels are set in a monospace font, so their width is known.
const LETTER_WIDTH: f64 = 7.8;
const NODE_HEIGHT: f64 = 28.0;
const ROW_HEIGHT: f64 = 52.0;
const ROW_WIDTH: f64 = 900.0;
const COLUMN_GAP: f64 = 70.0;
const MARGIN: f64 = 30.0;
const PADDING: f64 = 10.0;

#[derive(Serialize)]
pub(super) struct Graph {
    width: f64,
    height: f64,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

#[derive(Serialize)]
struct Node {
    name: String,
    status: String,
    x: f64,
    y: f64,
    width: f64,
    height: f64,
}

#[derive(Serialize)]
struct Edge {
    path: String,
    status: String,
    view: Option<String>,
    label_x: f64,
    label_y: f64,
    label_width: f64,
}

/// The worst of the verdicts, as the name of a style.
pub(super) fn status(verdicts: impl IntoIterator<Item = Verdict>) -> String {
    let badness =
        |verdict: &Verdict| [Verdict::Proved, Verdict::Open, Verdict::Refuted].iter().position(|each| each == verdict);
    verdicts.into_iter().max_by_key(badness).map_or_else(|| "none".into(), |worst| worst.to_string())
}

impl Graph {
    pub(super) fn new(specs: &[SpecSummary], links: &[&Link], report: &Report) -> Graph {
        let linked = links.iter().flat_map(|link| [link.from.as_str(), &link.to]);
        let names: IndexSet<&str> = specs.iter().map(|spec| spec.name.as_str()).chain(linked).collect();
        let position = |name: &str| names.get_index_of(name).expect("every linked name is a node");
        let ends = links.iter().map(|link| (position(&link.from), position(&link.to))).collect_vec();
        let columns = columns(names.len(), &ends);

        let node = |name: &&str| Node {
            name: (*name).to_owned(),
            status: status(
                report
                    .claims
                    .iter()
                    .filter(|claim| claim.spec == *name && claim.kind != ClaimKind::View)
                    .map(|claim| claim.verdict),
            ),
            x: 0.0,
            y: 0.0,
            width: text_width(name) + 2.0 * PADDING,
            height: NODE_HEIGHT,
        };
        let mut nodes = names.iter().map(node).collect_vec();
        let linked: HashSet<usize> = ends.iter().flat_map(|(from, to)| [*from, *to]).collect();
        let (linked, alone): (Vec<usize>, Vec<usize>) = (0..nodes.len()).partition(|node| linked.contains(node));
        let mut left = MARGIN;
        for column in 0..columns.iter().max().map_or(0, |last| last + 1) {
            let members = linked.iter().copied().filter(|node| columns[*node] == column).collect_vec();
            place(&members, left, &ends, &columns, &mut nodes);
            let leaving = links.iter().zip(&ends).filter(|(_, (from, _))| columns[*from] == column);
            let labels =
                leaving.filter_map(|(link, _)| link.view.as_deref()).map(|view| text_width(view) + 2.0 * PADDING);
            left += members.iter().map(|member| nodes[*member].width).fold(0.0, f64::max)
                + labels.fold(COLUMN_GAP, f64::max);
        }

        let below = linked.iter().map(|node| nodes[*node].y + ROW_HEIGHT).fold(MARGIN, f64::max);
        place_in_rows(&alone, below, &mut nodes);

        let edge = |(link, (from, to)): (&&Link, &(usize, usize))| {
            let claims = report
                .claims
                .iter()
                .filter(|claim| claim.kind == ClaimKind::View && Some(&claim.name) == link.view.as_ref());
            Edge::new(&nodes[*from], &nodes[*to], link.view.clone(), status(claims.map(|claim| claim.verdict)))
        };
        let mut edges = links.iter().zip(&ends).map(edge).collect_vec();
        separate_labels(&mut edges);
        let bottoms = nodes.iter().map(|node| node.y + NODE_HEIGHT).chain(edges.iter().map(|edge| edge.label_y));
        let rights = nodes
            .iter()
            .map(|node| node.x + node.width)
            .chain(edges.iter().map(|edge| edge.label_x + edge.label_width / 2.0));
        Graph { width: rights.fold(0.0, f64::max) + MARGIN, height: bottoms.fold(0.0, f64::max) + MARGIN, nodes, edges }
    }
}

impl Edge {
    fn new(from: &Node, to: &Node, view: Option<String>, status: String) -> Edge {
        let (x1, y1) = (from.x + from.width, from.y + NODE_HEIGHT / 2.0);
        let (x2, y2) = (to.x, to.y + NODE_HEIGHT / 2.0);
        let reach = ((x2 - x1) / 2.0).max(MARGIN);
        // A level view bows up between the rows, clear of the nodes and extensions on its way.
        let bow = if view.is_some() && (y1 - y2).abs() < NODE_HEIGHT { ROW_HEIGHT * 2.0 / 3.0 } else { 0.0 };
        let path = format!(
            "M{x1:.0},{y1:.0} C{:.0},{:.0} {:.0},{:.0} {x2:.0},{y2:.0}",
            x1 + reach,
            y1 - bow,
            x2 - reach,
            y2 - bow
        );
        let label_width = view.as_deref().map_or(0.0, text_width);
        Edge { path, status, view, label_x: (x1 + x2) / 2.0, label_y: (y1 + y2) / 2.0 - bow * 0.75, label_width }
    }
}

/// Moves each view's name down until it covers no earlier one.
fn separate_labels(edges: &mut [Edge]) {
    const LINE: f64 = 17.0;
    let mut taken: Vec<(f64, f64, f64)> = Vec::new();
    for edge in edges.iter_mut().filter(|edge| edge.view.is_some()) {
        let width = edge.label_width;
        while taken
            .iter()
            .any(|(x, y, other)| (x - edge.label_x).abs() < (width + other) / 2.0 && (y - edge.label_y).abs() < LINE)
        {
            edge.label_y += LINE;
        }
        taken.push((edge.label_x, edge.label_y, width));
    }
}

fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * LETTER_WIDTH
}

/// Each node's column: the length of the longest path to it. A link that would close a cycle is ignored.
fn columns(count: usize, ends: &[(usize, usize)]) -> Vec<usize> {
    let mut sources = DiGraph::<(), (), usize>::with_capacity(count, ends.len());
    let nodes = (0..count).map(|_| sources.add_node(())).collect_vec();
    // The graph lists a node's edges from the newest to the oldest.
    sources.extend_with_edges(ends.iter().rev().map(|(from, to)| (*to, *from)));
    let mut columns = vec![None; count];
    depth_first_search(&sources, nodes.into_iter().rev(), |event| {
        if let DfsEvent::Finish(node, _) = event {
            let before = sources.neighbors(node).filter_map(|source| columns[source.index()]).max();
            columns[node.index()] = Some(before.map_or(0, |before: usize| before + 1));
        }
    });
    columns.into_iter().flatten().collect()
}

/// Puts each member of a column as near as there is room to the height of the nodes that lead to it.
fn place(members: &[usize], left: f64, ends: &[(usize, usize)], columns: &[usize], nodes: &mut [Node]) {
    let wish = |member: usize| {
        let sources = ends.iter().filter(|(from, to)| *to == member && columns[*from] < columns[member]);
        let heights = sources.map(|(from, _)| nodes[*from].y).collect_vec();
        heights.iter().sum::<f64>() / heights.len().max(1) as f64
    };
    let wishes = members.iter().map(|member| (wish(*member), *member)).sorted_by(|a, b| a.0.total_cmp(&b.0));
    let mut free = MARGIN;
    for (wish, member) in wishes {
        (nodes[member].x, nodes[member].y) = (left, wish.max(free).round());
        free = nodes[member].y + ROW_HEIGHT;
    }
}

/// Sets out the nodes that have no links, as words on a page.
fn place_in_rows(members: &[usize], top: f64, nodes: &mut [Node]) {
    let (mut x, mut y) = (MARGIN, top);
    for member in members {
        let node = &mut nodes[*member];
        if x > MARGIN && x + node.width > ROW_WIDTH {
            (x, y) = (MARGIN, y + NODE_HEIGHT + PADDING);
        }
        (node.x, node.y) = (x, y);
        x += node.width + PADDING;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_stands_after_its_sources_and_cycles_end() {
        assert_eq!(columns(4, &[(0, 1), (1, 2), (0, 2), (3, 3)]), [0, 1, 2, 0]);
        assert_eq!(columns(2, &[(0, 1), (1, 0)]), [0, 1]);
    }
}
