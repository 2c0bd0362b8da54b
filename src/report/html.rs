//! The report as one HTML page, which has no script and loads nothing.

use super::graph::{Graph, status};
use super::relation::Drawing;
use super::sequence::Diagram;
use super::terminal::{Detail, advice};
use super::witness::model_lines;
use super::{ClaimReport, Model, ModelReport, ObligationReport, Report, SpecSummary, Verdict};
use crate::library::Link;
use crate::syntax::{Dialect, Highlight, Source, highlights};
use itertools::Itertools;
use serde::Serialize;
use tera::{Context, Tera};

/// The name ends in `.html`, so Tera escapes every value.
const NAME: &str = "report.html";

#[derive(Serialize)]
struct Page<'a> {
    title: String,
    counts: Vec<(Verdict, usize)>,
    report: &'a Report,
    graph: Graph,
    files: Vec<File<'a>>,
}

#[derive(Serialize)]
struct File<'a> {
    name: &'a str,
    lines: Vec<Line<'a>>,
}

#[derive(Serialize)]
struct Line<'a> {
    number: usize,
    pieces: Vec<Piece<'a>>,
    /// The specifications that are defined here.
    specs: Vec<&'a str>,
    status: String,
    claims: Vec<ShownClaim<'a>>,
}

#[derive(Clone, Serialize)]
struct Piece<'a> {
    text: &'a str,
    /// The name of its style, if it has one.
    style: &'static str,
}

#[derive(Serialize)]
struct ShownClaim<'a> {
    /// Its position in the report, which makes its anchor.
    position: usize,
    report: &'a ClaimReport,
    obligations: Vec<ShownObligation<'a>>,
    diagram: Option<Diagram>,
    advice: Vec<String>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct ShownObligation<'a> {
    report: &'a ObligationReport,
    /// What bears on the failure, and then the whole model if that has more.
    models: Vec<ShownModel>,
    failure: Vec<String>,
}

#[derive(Serialize)]
struct ShownModel {
    is_whole: bool,
    /// A [`ModelBody`], as the template has escaped it.
    html: String,
}

#[derive(Serialize)]
struct ModelBody<'a> {
    lines: Vec<String>,
    tables: Vec<ShownTable<'a>>,
    drawings: Vec<Drawing<'a>>,
}

#[derive(Serialize)]
struct ShownTable<'a> {
    symbol: &'a str,
    grid: Vec<Vec<String>>,
}

/// A file with the dialects of its notations.
type Text<'a> = (&'a Source, Vec<&'static Dialect>);

pub(crate) fn render(report: &Report, sources: &[Text], specs: &[SpecSummary], links: &[&Link]) -> String {
    let page = Page {
        title: sources.iter().map(|(source, _)| source.name()).join(", "),
        counts: [Verdict::Proved, Verdict::Refuted, Verdict::Open]
            .map(|verdict| (verdict, report.count(verdict)))
            .into(),
        report,
        graph: Graph::new(specs, links, report),
        files: sources.iter().map(|source| file(source, report, specs)).collect(),
    };
    filled(include_str!("../../templates/report.html"), &page)
}

/// The page of the command `model`.
pub(crate) fn models(headline: &str, report: &ModelReport) -> String {
    let models = report.models().into_iter().map(|model| shown_model(model, true)).collect_vec();
    let survey = serde_json::json!({ "models": models, "remarks": report.remarks() });
    let page = serde_json::json!({ "title": headline.trim_end_matches(':'), "survey": survey });
    filled(include_str!("../../templates/report.html"), &page)
}

/// The page of a run that has no result.
pub(crate) fn failure(cause: &str, details: &str) -> String {
    filled(include_str!("../../templates/failure.html"), &serde_json::json!({ "cause": cause, "details": details }))
}

pub(crate) fn is_ours(text: &str) -> bool {
    text.starts_with("<!DOCTYPE html>") && text.contains(" - Obligato</title>")
}

fn filled(template: &str, page: &impl Serialize) -> String {
    let mut tera = Tera::new();
    tera.add_raw_template(NAME, template)
        .and_then(|()| tera.render(NAME, &Context::from_serialize(page)?))
        .unwrap_or_else(|cause| panic!("the template does not fit the page: {cause}"))
}

fn file<'a>((source, dialects): &Text<'a>, report: &'a Report, specs: &'a [SpecSummary]) -> File<'a> {
    let claims = report.claims.iter().enumerate().filter(|(_, claim)| claim.file == source.name());
    let mut claims = claims.map(shown_claim).into_group_map_by(|claim| claim.report.line);
    let specs = specs.iter().filter(|spec| spec.file == source.name());
    let mut specs = specs.map(|spec| (spec.line, spec.name.as_str())).into_group_map();
    let line = |(pieces, number)| {
        let claims = claims.remove(&number).unwrap_or_default();
        let status = status(claims.iter().map(|claim| claim.report.verdict));
        Line { number, pieces, specs: specs.remove(&number).unwrap_or_default(), status, claims }
    };
    File { name: source.name(), lines: coloured(source.text(), dialects).into_iter().zip(1..).map(line).collect() }
}

/// The pieces of each line.
fn coloured<'a>(text: &'a str, dialects: &[&'static Dialect]) -> Vec<Vec<Piece<'a>>> {
    let (mut lines, mut line) = (Vec::new(), Vec::new());
    for (highlight, text) in highlights(text, dialects) {
        let style = match highlight {
            Highlight::Plain => "",
            Highlight::Keyword => "keyword",
            Highlight::Operator => "operator",
            Highlight::Literal => "literal",
            Highlight::Comment => "comment",
            Highlight::Annotation => "annotation",
        };
        for part in text.split_inclusive('\n') {
            let text = part.trim_end_matches(['\n', '\r']);
            line.extend((!text.is_empty()).then_some(Piece { text, style }));
            lines.extend(part.ends_with('\n').then(|| std::mem::take(&mut line)));
        }
    }
    lines.into_iter().chain((!line.is_empty()).then_some(line)).collect()
}

fn shown_claim((position, report): (usize, &ClaimReport)) -> ShownClaim<'_> {
    let obligations = report.obligations.iter().map(|report| {
        let witness = report.counterexample.as_ref();
        let excerpt = witness.and_then(|each| each.shown_model(Detail::Brief)).map(|model| shown_model(model, false));
        let whole = witness.filter(|each| each.is_excerpted()).and_then(|each| each.model.as_ref());
        ShownObligation {
            report,
            failure: witness.map(|each| each.failure_lines()).unwrap_or_default(),
            models: excerpt.into_iter().chain(whole.map(|model| shown_model(model, true))).collect(),
        }
    });
    let warnings =
        report.warnings.iter().map(|each| [&each.message].into_iter().chain(&each.notes).join(": ")).collect();
    let diagram = report.run.as_ref().and_then(Diagram::new);
    ShownClaim { position, report, obligations: obligations.collect(), diagram, advice: advice(report), warnings }
}

fn shown_model(model: &Model, is_whole: bool) -> ShownModel {
    let (grids, short): (Vec<_>, Vec<_>) = model.tables.iter().partition(|table| table.in_a_line().is_none());
    let body = ModelBody {
        lines: model_lines(&Model { tables: short.into_iter().cloned().collect(), ..model.clone() }),
        tables: grids.into_iter().map(|table| ShownTable { symbol: &table.symbol, grid: table.grid() }).collect(),
        drawings: model.tables.iter().filter_map(Drawing::new).collect(),
    };
    ShownModel { is_whole, html: filled(include_str!("../../templates/model.html"), &body) }
}
