//! Lays out a model's relation as a graph: on a circle within one sort, and in two columns between two.

use std::f64::consts::{PI, TAU};

use itertools::Itertools;
use serde::Serialize;

use super::Table;
use super::witness::abridged;

const MAX_NODES: usize = 16;
const LONGEST_LABEL: usize = 28;
/// Sizes in pixels. Labels are set in a monospace font, so their width is known.
const LETTER_WIDTH: f64 = 7.8;
const NODE_HEIGHT: f64 = 24.0;
const ROW_HEIGHT: f64 = 40.0;
const GAP: f64 = 70.0;
const LOOP: f64 = 40.0;
const BEND: f64 = 26.0;
const MARGIN: f64 = 12.0;

#[derive(Serialize)]
pub(super) struct Drawing<'a> {
    symbol: &'a str,
    view_box: String,
    width: f64,
    height: f64,
    nodes: Vec<Node<'a>>,
    edges: Vec<Edge>,
}

#[derive(Serialize)]
struct Node<'a> {
    name: &'a str,
    label: String,
    /// Its centre.
    x: f64,
    y: f64,
    width: f64,
}

#[derive(Serialize)]
struct Edge {
    path: String,
    /// The other arguments, in full and as they are shown at `x` and `y`.
    title: String,
    label: String,
    x: f64,
    y: f64,
}

impl<'a> Drawing<'a> {
    /// For a predicate with several arguments, or an operation that gives a value of the sort of one of its own.
    pub(super) fn new(table: &'a Table) -> Option<Self> {
        let (from, to) = ends(table)?;
        let tuples = table
            .rows
            .iter()
            .map(|row| (row.arguments.iter().chain([&row.value]).map(String::as_str).collect_vec(), row));
        let (all, is_cycle) = (tuples.collect_vec(), table.sorts[from] == table.sorts[to]);
        let holding = all.iter().filter(|(_, row)| row.value != table.blank()).map(|(tuple, _)| tuple).collect_vec();
        let sources = all.iter().map(|(tuple, _)| tuple[from]).unique().collect_vec();
        let targets = all.iter().map(|(tuple, _)| tuple[to]).filter(|_| !is_cycle).unique().collect_vec();
        (!holding.is_empty() && sources.len().max(targets.len()) <= MAX_NODES).then_some(())?;
        let nodes = if is_cycle { circle(&sources) } else { columns(&sources, &targets, table.sorts.len() > 2) };
        let (offset, targets) = if is_cycle { (0, &sources) } else { (sources.len(), &targets) };
        let arrow = |tuple: &&Vec<&str>| {
            let pair = (
                sources.iter().position(|it| *it == tuple[from])?,
                offset + targets.iter().position(|it| *it == tuple[to])?,
            );
            Some((pair, (0..table.sorts.len()).filter(|at| ![from, to].contains(at)).map(|at| tuple[at]).join(", ")))
        };
        let arrows = holding.iter().filter_map(arrow).sorted_by_key(|(pair, _)| *pair).chunk_by(|(pair, _)| *pair);
        let edges = arrows.into_iter().map(|((a, b), own)| {
            let title = own.map(|(_, label)| label).filter(|label| !label.is_empty()).join("; ");
            Edge::new(&nodes[a], &nodes[b], is_cycle, title)
        });
        let edges = edges.collect_vec();
        Some(Self::around(&table.symbol, nodes, edges))
    }

    fn around(symbol: &'a str, nodes: Vec<Node<'a>>, edges: Vec<Edge>) -> Self {
        let boxes =
            nodes.iter().map(|it| (it.x, it.y, it.width)).chain(edges.iter().map(|it| (it.x, it.y, width(&it.label))));
        let corners =
            boxes.flat_map(|(x, y, width)| [-0.5, 0.5].map(|side| (x + side * width, y + side * NODE_HEIGHT)));
        let (xs, ys): (Vec<f64>, Vec<f64>) = corners.unzip();
        let [(left, width), (top, height)] = [xs, ys].map(|all| {
            let (least, most) = all.into_iter().minmax().into_option().unwrap_or_default();
            ((least - MARGIN).round(), (most - least + 2.0 * MARGIN).round())
        });
        Self { symbol, view_box: format!("{left} {top} {width} {height}"), width, height, nodes, edges }
    }
}

/// The places in a row that an arrow leads from and to. An operation's value has the last.
fn ends(table: &Table) -> Option<(usize, usize)> {
    let last = table.sorts.len().checked_sub(1).filter(|last| *last > 0)?;
    if table.rows.first()?.arguments.len() == last {
        return table.sorts[..last]
            .iter()
            .positions(|sort| *sort == table.sorts[last])
            .exactly_one()
            .ok()
            .map(|own| (own, last));
    }
    let alike = (0..=last).array_combinations().find(|[a, b]| table.sorts[*a] == table.sorts[*b]);
    Some(alike.map_or((0, last), <(_, _)>::from))
}

fn width(label: &str) -> f64 {
    (label.chars().count() as f64 * LETTER_WIDTH + 16.0).round()
}

fn node(name: &str, x: f64, y: f64) -> Node<'_> {
    let label = abridged(name, LONGEST_LABEL);
    Node { name, width: width(&label), label, x: x.round(), y: y.round() }
}

fn widest(names: &[&str]) -> f64 {
    names.iter().map(|name| node(name, 0.0, 0.0).width).fold(0.0, f64::max)
}

/// Around the origin, on an ellipse that leaves room for the labels.
fn circle<'a>(names: &[&'a str]) -> Vec<Node<'a>> {
    let count = names.len() as f64;
    let radius = |length: f64| (length + GAP) / (2.0 * (PI / count.max(2.0)).sin());
    let place = |(position, name): (usize, &&'a str)| {
        let angle = TAU * (position as f64 + 0.5) / count;
        node(name, -radius(widest(names)) * angle.sin(), radius(NODE_HEIGHT) * angle.cos())
    };
    names.iter().enumerate().map(place).collect()
}

fn columns<'a>(sources: &[&'a str], targets: &[&'a str], has_labels: bool) -> Vec<Node<'a>> {
    let gap = if has_labels { 2.0 * GAP } else { GAP };
    let column = |names: &[&'a str], side: f64| {
        let (x, middle) = (side * (widest(names) / 2.0 + gap), (names.len() as f64 - 1.0) / 2.0);
        names.iter().enumerate().map(|(row, name)| node(name, x, (row as f64 - middle) * ROW_HEIGHT)).collect_vec()
    };
    column(sources, -1.0).into_iter().chain(column(targets, 1.0)).collect()
}

impl Node<'_> {
    /// Where the line from its centre to a point leaves its box.
    fn border(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let (dx, dy) = (x - self.x, y - self.y);
        let scale = (self.width / 2.0 / dx.abs()).min(NODE_HEIGHT / 2.0 / dy.abs()).min(1.0);
        (self.x + dx * scale, self.y + dy * scale)
    }
}

impl Edge {
    /// On a circle it bends to one side, so that the arrow back takes another way.
    fn new(from: &Node, to: &Node, is_bent: bool, title: String) -> Self {
        let (path, x, y) = if std::ptr::eq(from, to) {
            let outward = if from.y > 0.0 { 1.0 } else { -1.0 };
            let (x, foot) = (from.x, from.y + outward * NODE_HEIGHT / 2.0);
            let far = foot + outward * LOOP;
            let path = format!("M{},{foot} C{},{far} {},{far} {},{foot}", x - 8.0, x - 26.0, x + 26.0, x + 8.0);
            (path, x, far)
        } else if is_bent {
            let (dx, dy) = (to.x - from.x, to.y - from.y);
            let bend = BEND / dx.hypot(dy);
            let via = (f64::midpoint(from.x, to.x) + dy * bend, f64::midpoint(from.y, to.y) - dx * bend);
            let (start, end) = (from.border(via), to.border(via));
            let path = format!("M{:.1},{:.1} Q{:.1},{:.1} {:.1},{:.1}", start.0, start.1, via.0, via.1, end.0, end.1);
            (path, via.0, via.1)
        } else {
            let (left, right) = (from.x + from.width / 2.0, to.x - to.width / 2.0);
            (format!("M{left},{} L{right},{}", from.y, to.y), 0.6 * left + 0.4 * right, 0.6 * from.y + 0.4 * to.y - 8.0)
        };
        Self { path, label: abridged(&title, LONGEST_LABEL), title, x: x.round(), y: y.round() }
    }
}
