//! Lays out specifications in columns, each to the right of those that it builds on.

use super::{ClaimKind, ClaimReport, Report, SpecSummary, Verdict};
use crate::collections::{HashSet, IndexSet};
use crate::library::{Link, LinkClaim};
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
    label: Option<Label>,
}

/// A view or a refinement, in the gap after the column of its left end.
#[derive(Serialize)]
struct Label {
    name: String,
    status: String,
    /// The position of its claim in the report.
    claim: Option<usize>,
    x: f64,
    y: f64,
    width: f64,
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

        let drawn = links.iter().filter_map(|link| link.claim.as_ref()).unique().collect_vec();
        let own = report.claims.iter().filter(|claim| claim.kind != ClaimKind::View);
        let own = own.filter(|claim| !drawn.iter().any(|edge| edge.spec.is_some() && is_claim_of(edge, claim)));
        let verdicts = own.map(|claim| (claim.spec.as_str(), claim.verdict)).into_group_map();
        let node = |name: &&str| Node {
            name: (*name).to_owned(),
            status: status(verdicts.get(name).into_iter().flatten().copied()),
            x: 0.0,
            y: 0.0,
            width: text_width(name) + 2.0 * PADDING,
            height: NODE_HEIGHT,
        };
        let mut nodes = names.iter().map(node).collect_vec();
        let linked: HashSet<usize> = ends.iter().flat_map(|(from, to)| [*from, *to]).collect();
        let (linked, alone): (Vec<usize>, Vec<usize>) = (0..nodes.len()).partition(|node| linked.contains(node));
        let (mut left, mut gaps) = (MARGIN, Vec::new());
        for column in 0..columns.iter().max().map_or(0, |last| last + 1) {
            let members = linked.iter().copied().filter(|node| columns[*node] == column).collect_vec();
            place(&members, left, &ends, &columns, &mut nodes);
            let leaving = links.iter().zip(&ends).filter(|(_, (from, to))| columns[*from].min(columns[*to]) == column);
            let labels =
                leaving.filter_map(|(link, _)| link.claim.as_ref()).map(|claim| label_width(claim) + COLUMN_GAP);
            let gap = labels.fold(COLUMN_GAP, f64::max);
            left += members.iter().map(|member| nodes[*member].width).fold(0.0, f64::max) + gap;
            gaps.push(left - gap / 2.0);
        }

        let (mut edges, mut taken) = (Vec::new(), Vec::new());
        for (link, &(from, to)) in links.iter().zip(&ends) {
            let (gap, from, to) = (gaps[columns[from].min(columns[to])], &nodes[from], &nodes[to]);
            let label =
                link.claim.as_ref().map(|claim| Label::new(claim, report, (gap, (from.y + to.y) / 2.0), &mut taken));
            edges.push(Edge::new(from, to, label));
        }
        let labels = || edges.iter().filter_map(|edge| edge.label.as_ref());
        let below = linked.iter().map(|node| nodes[*node].y + ROW_HEIGHT).chain(labels().map(|label| label.y + MARGIN));
        let below = below.fold(MARGIN, f64::max);
        place_in_rows(&alone, below, &mut nodes);

        let bottoms = nodes.iter().map(|node| node.y + NODE_HEIGHT).chain(labels().map(|label| label.y));
        let rights =
            nodes.iter().map(|node| node.x + node.width).chain(labels().map(|label| label.x + label.width / 2.0));
        Graph { width: rights.fold(0.0, f64::max) + MARGIN, height: bottoms.fold(0.0, f64::max) + MARGIN, nodes, edges }
    }
}

fn is_claim_of(edge: &LinkClaim, claim: &ClaimReport) -> bool {
    claim.name == edge.name
        && match &edge.spec {
            Some(spec) => claim.kind == ClaimKind::Assert && claim.spec == *spec,
            None => matches!(claim.kind, ClaimKind::View | ClaimKind::Refinement),
        }
}

impl Label {
    /// It stands above the line between its ends, or as far below as it takes to cover no earlier label.
    fn new(edge: &LinkClaim, report: &Report, (x, top): (f64, f64), taken: &mut Vec<(f64, f64)>) -> Label {
        const LINE: f64 = 22.0;
        let mut y = top - LINE / 3.0;
        while taken.iter().any(|other| other.0 == x && (other.1 - y).abs() < LINE - 1.0) {
            y += LINE;
        }
        taken.push((x, y));
        let claims = report.claims.iter().positions(|claim| is_claim_of(edge, claim)).collect_vec();
        let status = status(claims.iter().map(|claim| report.claims[*claim].verdict));
        Label {
            name: edge.name.clone(),
            status,
            claim: claims.first().copied(),
            x,
            y: y.round(),
            width: label_width(edge),
        }
    }
}

impl Edge {
    /// It joins the sides of the nodes that face each other, by way of its label.
    fn new(from: &Node, to: &Node, label: Option<Label>) -> Edge {
        let is_back = to.x < from.x;
        let side =
            |node: &Node, is_left: bool| (node.x + if is_left { 0.0 } else { node.width }, node.y + NODE_HEIGHT / 2.0);
        let (start, end) = (side(from, is_back), side(to, !is_back));
        let curve = |(x1, y1): (f64, f64), (x2, y2): (f64, f64)| {
            format!("{x1:.0},{y1:.0} C{0:.0},{y1:.0} {0:.0},{y2:.0} {x2:.0},{y2:.0}", (x1 + x2) / 2.0)
        };
        let path = match &label {
            Some(Label { x, y, width, .. }) => {
                let half = if is_back { -width / 2.0 } else { width / 2.0 };
                format!("M{} M{}", curve(start, (x - half, *y)), curve((x + half, *y), end))
            }
            None => format!("M{}", curve(start, end)),
        };
        Edge { path, label }
    }
}

/// A mark of the verdict follows the name.
fn label_width(claim: &LinkClaim) -> f64 {
    text_width(&claim.name) + 2.0 * PADDING
}

pub(super) fn text_width(text: &str) -> f64 {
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
