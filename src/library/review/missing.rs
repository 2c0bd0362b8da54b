//! The arguments about which no axiom speaks, by Maranget's search through a matrix of patterns.

use itertools::Itertools;

use super::cases::{Case, Function, offset};
use crate::casl::Signature;
use crate::collections::HashSet;
use crate::logic::{Constructor, Sort, Symbol, Term, TermKind};
use crate::syntax::Diagnostic;

/// How many rows are looked at for one symbol. Past that, it gets no warning.
const MOST_WORK: usize = 300_000;
const MOST_GAPS: usize = 200;
const SHOWN_GAPS: usize = 4;
/// A larger number is not spelt as successors.
const LARGEST_NUMBER: u32 = 16;

#[derive(Clone, PartialEq)]
enum Head {
    Built(Constructor),
    Zero,
    Successor,
}

#[derive(Clone)]
enum Pattern {
    Any,
    Of(Head, Vec<Pattern>),
}

type Row = Vec<Pattern>;

/// A case for one of the `synonyms` is never missed.
pub(super) fn warning(function: &Function, synonyms: &[&Symbol]) -> Option<Diagnostic> {
    let (symbol, (section, span)) = (&function.symbol, function.declared?);
    let signature = function.cases.last()?.section.spec.signature();
    let meant = function.meant.iter().copied().chain(function.cases.iter().flat_map(Case::meant)).collect_vec();
    // The cases of overloaded profiles complete each other.
    let is_overloaded = |other: &Symbol| other != symbol && signature.overloaded(symbol, other);
    if meant.iter().any(|names| names.is_empty())
        || signature.symbols_named(symbol.name().text()).iter().any(is_overloaded)
    {
        return None;
    }
    let calls = function.cases.iter().map(|case| &case.head).chain(&function.mentions);
    let rows = calls.map(|call| call.children().map(|arg| Pattern::of(arg, signature)).collect()).collect_vec();
    let mut gaps = Search { signature, work: MOST_WORK }.gaps(&rows, symbol.args())?;
    let names = meant.iter().copied().flatten().map(|name| name.value.as_str()).collect_vec();
    let is_excused = |symbol: &Symbol| names.contains(&symbol.name().text()) || synonyms.contains(&symbol);
    gaps.retain(|gap| !gap.iter().flat_map(Pattern::operations).any(is_excused));
    let calls =
        gaps.iter().map(|gap| Term::apply(symbol, Pattern::terms(gap, symbol.args())).to_string()).collect_vec();
    let (lacking, mark) = match gaps.iter().map(|gap| unseen(gap, &rows)).collect::<Option<Vec<_>>>() {
        _ if gaps.is_empty() => return None,
        Some(all) => {
            let names = all.iter().map(|constructor| constructor.name().to_string()).unique().collect_vec();
            let list = if names.len() <= SHOWN_GAPS { format!("({})%", names.join(", ")) } else { String::new() };
            (listed(&names), format!("%meant{list}"))
        }
        None => (listed(&calls), "%meant".to_owned()),
    };
    let calls = listed(&calls);
    let remedy = match signature.core().is_total(symbol) {
        true => "add the case",
        false => "add the case, be it `not def ...`",
    };
    Some(
        Diagnostic::warning(format!("`{}` has no case for {lacking}", symbol.name()), span)
            .with_note(format!("no axiom of {} speaks of {calls}", section.spec.name()))
            .with_help(format!("{remedy}, or write `{mark}` after the declaration to leave it open")),
    )
}

/// A constructor of the gap that no row has in the same argument.
fn unseen<'g>(gap: &'g Row, rows: &[Row]) -> Option<&'g Symbol> {
    gap.iter().enumerate().find_map(|(at, pattern)| {
        let seen: HashSet<&Symbol> = rows.iter().flat_map(|row| row[at].operations()).collect();
        pattern.operations().into_iter().find(|constructor| !seen.contains(constructor))
    })
}

fn listed(texts: &[String]) -> String {
    let shown = texts.iter().take(SHOWN_GAPS).map(|text| format!("`{text}`")).join(", ");
    if texts.len() > SHOWN_GAPS { format!("{shown} and others") } else { shown }
}

impl Head {
    fn args(&self) -> Vec<Sort> {
        match self {
            Self::Built(constructor) => constructor.args().to_vec(),
            Self::Zero => Vec::new(),
            Self::Successor => vec![Sort::nat()],
        }
    }
}

impl Pattern {
    /// Whatever is no pattern may have any value.
    fn of(term: &Term, signature: &Signature) -> Self {
        let built = |constructor: Constructor| {
            let is_own = signature.constructors(term.sort()).contains(&constructor);
            let parts = || term.children().map(|part| Self::of(part, signature)).collect();
            if is_own { Self::Of(Head::Built(constructor), parts()) } else { Self::Any }
        };
        match term.kind() {
            _ if *term.sort() == Sort::nat() => Self::of_number(term).unwrap_or(Self::Any),
            TermKind::Apply(symbol, _) => built(Constructor::Operation(symbol.clone())),
            TermKind::Embed(inner) => {
                built(Constructor::Embedding { lower: inner.sort().clone(), upper: term.sort().clone() })
            }
            _ => Self::Any,
        }
    }

    fn of_number(term: &Term) -> Option<Self> {
        let (count, rest) = match term.as_number() {
            Some(number) => (number.clone(), Self::Of(Head::Zero, Vec::new())),
            None => offset(term).map(|(var, number)| Some((number + var.sort().least_number()?, Self::Any)))??,
        };
        let count = u32::try_from(count).ok().filter(|count| *count <= LARGEST_NUMBER)?;
        Some((0..count).fold(rest, |inner, _| Self::Of(Head::Successor, vec![inner])))
    }

    /// How many successors it begins with, and what they are applied to.
    fn peeled(&self) -> (usize, &Self) {
        let Self::Of(Head::Successor, parts) = self else { return (0, self) };
        let (count, rest) = parts[0].peeled();
        (count + 1, rest)
    }

    fn operations(&self) -> Vec<&Symbol> {
        let Self::Of(Head::Built(constructor), parts) = self else { return Vec::new() };
        constructor.as_operation().into_iter().chain(parts.iter().flat_map(Self::operations)).collect()
    }

    /// Terms that print as the patterns do.
    fn terms(patterns: &[Self], sorts: &[Sort]) -> Vec<Term> {
        let term = |(pattern, sort): (&Self, &Sort)| {
            let text = match pattern.peeled() {
                (_, Self::Of(Head::Built(Constructor::Operation(symbol)), parts)) => {
                    return Term::apply(symbol, Self::terms(parts, symbol.args()));
                }
                (_, Self::Of(Head::Built(embedding), parts)) => {
                    format!("{} : {}", Self::terms(parts, embedding.args())[0], embedding.args()[0])
                }
                (0, Self::Any) => "_".to_owned(),
                (count, Self::Any) => format!("_ + {count}"),
                (count, _) => count.to_string(),
            };
            Term::constant(&Symbol::new(text.as_str(), Vec::new(), sort.clone()))
        };
        patterns.iter().zip(sorts).map(term).collect()
    }
}

struct Search<'a> {
    signature: &'a Signature,
    work: usize,
}

impl Search<'_> {
    /// The arguments that no row matches, unless finding them takes too much work.
    fn gaps(&mut self, rows: &[Row], sorts: &[Sort]) -> Option<Vec<Row>> {
        self.work = self.work.checked_sub(rows.len() + sorts.len() + 1)?;
        if rows.iter().any(|row| row.iter().all(|pattern| matches!(pattern, Pattern::Any))) {
            return Some(Vec::new());
        } else if rows.is_empty() {
            return Some(vec![vec![Pattern::Any; sorts.len()]]);
        }
        let heads = self.heads(rows, &sorts[0]);
        if heads.is_empty() {
            let mut gaps = self.gaps(&rows.iter().map(|row| row[1..].to_vec()).collect_vec(), &sorts[1..])?;
            gaps.iter_mut().for_each(|gap| gap.insert(0, Pattern::Any));
            return Some(gaps);
        }
        let mut gaps = Vec::new();
        for head in heads {
            self.work = self.work.checked_sub(rows.len())?;
            let args = head.args();
            let opened = |row: &Row| match &row[0] {
                Pattern::Any => Some([&vec![Pattern::Any; args.len()], &row[1..]].concat()),
                Pattern::Of(own, parts) => (*own == head).then(|| [parts, &row[1..]].concat()),
            };
            let below = self.gaps(&rows.iter().filter_map(opened).collect_vec(), &[&args, &sorts[1..]].concat())?;
            for mut patterns in below.into_iter().take(MOST_GAPS - gaps.len()) {
                let parts = patterns.drain(..args.len()).collect();
                patterns.insert(0, Pattern::Of(head.clone(), parts));
                gaps.push(patterns);
            }
        }
        Some(gaps)
    }

    /// The alternatives that the first column tells apart. Numerals alone are examples, and no definition by cases.
    fn heads(&self, rows: &[Row], sort: &Sort) -> Vec<Head> {
        if rows.iter().any(|row| matches!(row[0].peeled(), (1.., Pattern::Any))) {
            vec![Head::Zero, Head::Successor]
        } else if rows.iter().any(|row| matches!(row[0], Pattern::Of(Head::Built(_), _))) {
            self.signature.constructors(sort).iter().cloned().map(Head::Built).collect()
        } else {
            Vec::new()
        }
    }
}
