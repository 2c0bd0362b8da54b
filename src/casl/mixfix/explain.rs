//! Says why a row has no grouping, or more than one.

use itertools::Itertools;

use super::chart::Chart;
use super::grammar::{Builds, Grammar, Part};
use super::precedence::Side;
use crate::casl::ast::{Conversion, Literal, Piece};
use crate::casl::tree::{Node, Position, Tree};
use crate::syntax::{Diagnostic, Id, PLACE};

const ANNOTATE: &str = "add parentheses, or say how the names bind with `%prec`, `%left_assoc` or `%right_assoc`";

pub(super) fn too_many_groupings(grammar: &Grammar) -> Diagnostic {
    Diagnostic::error("this term can be grouped in too many ways", grammar.term.span).with_help(ANNOTATE)
}

pub(super) fn ambiguous(one: &Tree, other: &Tree) -> Diagnostic {
    let (one, other) = first_difference(one, other);
    Diagnostic::error("this term can be grouped in more than one way", one.span)
        .saying("ambiguous")
        .with_note(format!("one reading is `{}`", shown(one)))
        .with_note(format!("another is `{}`", shown(other)))
        .with_help(ANNOTATE)
}

/// The smallest subtrees outside which two trees agree, or the first such if they differ in several.
fn first_difference<'r, 't>(one: &'r Tree<'t>, other: &'r Tree<'t>) -> (&'r Tree<'t>, &'r Tree<'t>) {
    let mut pending = vec![(one, other)];
    while let Some((a, b)) = pending.pop() {
        let same_cuts = children(a).iter().map(|child| child.span).eq(children(b).iter().map(|child| child.span));
        if !same_cuts {
            return (a, b);
        }
        pending.extend(children(a).iter().zip(children(b)).rev());
    }
    (one, other)
}

fn children<'r, 't>(tree: &'r Tree<'t>) -> &'r [Tree<'t>] {
    match &tree.node {
        Node::Apply { args, .. } | Node::Qualified(_, args) => args,
        Node::Convert(inner, _) => std::slice::from_ref(inner),
        Node::Conditional(_) | Node::Literal(_) | Node::Row(_) => &[],
    }
}

fn shown(tree: &Tree) -> String {
    const LEVELS: usize = 4;
    show(tree, LEVELS, false)
}

fn show(tree: &Tree, levels: usize, is_argument: bool) -> String {
    if levels == 0 && !children(tree).is_empty() {
        return "...".into();
    }
    let applied = |name: &str, args: &[Tree]| match args {
        [] => name.to_owned(),
        _ => format!("{name}({})", args.iter().map(|arg| show(arg, levels - 1, false)).join(", ")),
    };
    let open = match &tree.node {
        Node::Apply { name, args, .. } if name.contains(PLACE) && Id::from_text(name).places() == args.len() => {
            let mut args = args.iter().map(|arg| show(arg, levels - 1, true));
            let id = Id::from_text(name);
            id.tokens()
                .iter()
                .filter_map(|token| if &**token == PLACE { args.next() } else { Some(token.to_string()) })
                .join(" ")
        }
        Node::Convert(inner, Conversion::Sorted(sort)) => format!("{} : {}", show(inner, levels - 1, true), sort.value),
        Node::Convert(inner, Conversion::Cast(sort)) => format!("{} as {}", show(inner, levels - 1, true), sort.value),
        Node::Apply { name, args, .. } => return applied(name, args),
        Node::Qualified(qualified, args) => return applied(qualified.name(), args),
        Node::Literal(Literal::Float(text) | Literal::String(text)) => return text.to_string(),
        Node::Row(term) if term.pieces.len() == 1 => return term.as_token().unwrap_or("...").to_owned(),
        Node::Row(_) | Node::Conditional(_) => "...".into(),
    };
    if is_argument { format!("({open})") } else { open }
}

/// `reached` is the first piece that no beginning of a term covers.
pub(super) fn no_grouping(mut grammar: Grammar, reached: usize) -> Diagnostic {
    if let Some(error) = stray_piece(&grammar) {
        return error;
    }
    grammar.heeds_precedence = false;
    match Chart::fill(&grammar) {
        Some(chart) if chart.roots.is_empty() => unexpected(&grammar, chart.reached),
        Some(_) => clash(&grammar),
        None => unexpected(&grammar, reached),
    }
}

/// The first piece that is part of no operand and of no rule.
fn stray_piece(grammar: &Grammar) -> Option<Diagnostic> {
    let mut is_used = vec![false; grammar.tokens.len()];
    grammar.operands.iter().for_each(|operand| is_used[operand.start..operand.end].fill(true));
    let in_rule = |at: usize| {
        grammar.rules.iter().flat_map(|rule| &rule.parts).any(|part| *part != Part::Place && grammar.matches(part, at))
    };
    let has_list = grammar.rules.iter().any(|rule| matches!(rule.builds, Builds::List(_)));
    let at =
        (0..is_used.len()).find(|&at| !(is_used[at] || in_rule(at) || (has_list && grammar.token(at) == Some(","))))?;
    let piece = &grammar.term.pieces[at];
    let given = grammar.arguments(at + 1).map_or(0, <[_]>::len);
    Some(match (&piece.value, grammar.token(at)) {
        (Piece::Qualified(qualified), _) => wrong_arity(grammar, at, qualified.name(), &[qualified.arity()], given),
        (_, Some(token)) => stray_token(grammar, at, token, given),
        _ => match at.checked_sub(1).and_then(|before| grammar.token(before)) {
            Some(name) if !grammar.scope.signature().symbols_named(name).is_empty() => {
                stray_token(grammar, at - 1, name, grammar.arguments(at).map_or(0, <[_]>::len))
            }
            _ => Diagnostic::error("these arguments follow no operation or predicate", piece.span)
                .with_note("CASL has no tuples"),
        },
    })
}

fn stray_token(grammar: &Grammar, at: usize, token: &str, given: usize) -> Diagnostic {
    let (scope, span) = (grammar.scope, grammar.term.pieces[at].span);
    let arities =
        scope.signature().symbols_named(token).iter().map(|symbol| symbol.args().len()).sorted().dedup().collect_vec();
    if !arities.is_empty() {
        return wrong_arity(grammar, at, token, &arities, given);
    }
    let names = scope.signature().names().filter(|id| token != PLACE && id.tokens().iter().any(|own| &**own == token));
    let names = names.take(5).map(|id| format!("`{id}`")).join(", ");
    if names.is_empty() {
        return scope.unknown_name(token, span);
    }
    Diagnostic::error(format!("`{token}` is only part of a name"), span).with_note(format!("it occurs in {names}"))
}

fn wrong_arity(grammar: &Grammar, at: usize, name: &str, arities: &[usize], given: usize) -> Diagnostic {
    let span = grammar.span(at..at + if given == 0 { 1 } else { 2 });
    let plural = if arities == [1] { "" } else { "s" };
    let verb = if given == 1 { "is" } else { "are" };
    let error = Diagnostic::error(
        format!("`{name}` takes {} argument{plural}, but {given} {verb} given", arities.iter().join(" or ")),
        span,
    );
    let error = grammar.scope.with_profiles(error, name);
    if given == 0 { error.with_help(format!("arguments go in parentheses, as in `{name}(x)`")) } else { error }
}

fn unexpected(grammar: &Grammar, reached: usize) -> Diagnostic {
    let pieces = &grammar.term.pieces;
    let Some(piece) = pieces.get(reached) else {
        return Diagnostic::error("this term is incomplete", grammar.term.span)
            .with_label(pieces[pieces.len() - 1].span, "more is needed after this");
    };
    let ends_operand = |operand: &&super::grammar::Operand| operand.end == reached;
    let Some(before) = grammar.operands.iter().find(ends_operand) else {
        return Diagnostic::error("this does not fit into the term", piece.span)
            .saying("no declared name allows this here");
    };
    if let (Some(name), Some(args)) =
        (grammar.token(before.start).filter(|_| before.args.is_empty()), grammar.arguments(reached))
    {
        return wrong_arity(grammar, before.start, name, &[0], args.len());
    }
    Diagnostic::error("this does not continue the term before it", piece.span)
        .with_label(grammar.span(before.start..before.end), "the term could end after this")
        .with_help("an operator or a `,` may be missing, or the `.` that begins the next axiom")
}

fn clash(grammar: &Grammar) -> Diagnostic {
    let open = (0..grammar.rules.len())
        .filter(|&rule| grammar.rules[rule].is_open(Side::Left) || grammar.rules[rule].is_open(Side::Right));
    let names = open.map(|rule| format!("`{}`", grammar.rules[rule].id)).join(", ");
    let error = Diagnostic::error("this term cannot be grouped", grammar.term.span);
    match (0..grammar.rules.len()).find(|&rule| !grammar.rules[rule].may_stand_in(Position::Term)) {
        Some(rule) => error
            .with_note(format!("`{}` is a predicate, so its application cannot be an argument", grammar.rules[rule].id))
            .with_help("join two statements with `/\\`, or add parentheses"),
        None => error.with_note(format!("the precedences of {names} allow no reading")).with_help("add parentheses"),
    }
}
