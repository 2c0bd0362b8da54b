//! Groups the flat row of a term into a tree, by the names that are declared and by the precedence annotations.
//!
//! Sorts play no part: as in the CASL Reference Manual, a term that can be grouped in two ways is an error even if only
//! one of them is well-sorted.

mod chart;
mod explain;
mod grammar;
mod precedence;

use chart::{Chart, Phrase};
use grammar::{Builds, Grammar, Head, Operand};

use super::ast::{Piece, Term};
use super::tree::{Node, Position, Tree, too_deep};
use super::{Elaborator, MAX_TERM_DEPTH, literal};
use crate::syntax::Diagnostic;

pub(super) fn group<'t>(scope: &Elaborator, term: &'t Term, position: Position) -> Result<Tree<'t>, Diagnostic> {
    let grammar = Grammar::new(scope, term);
    if let Some(operand) = grammar.sole_operand() {
        return Ok(grammar.operand_tree(operand));
    }
    let chart = Chart::fill(&grammar).ok_or_else(|| explain::too_many_groupings(&grammar))?;
    // A predicate can only stand on top of a formula, so that is no rival to an operation.
    let fits = |root: &Phrase| chart.rule_of(*root).is_none_or(|rule| grammar.rules[rule].may_stand_in(position));
    let mut roots: Vec<Phrase> = chart.roots.iter().copied().filter(fits).take(2).collect();
    if roots.is_empty() {
        roots.extend(chart.roots.first());
    }
    let Some(&root) = roots.first() else {
        return Err(explain::no_grouping(grammar, chart.reached));
    };
    let mut derivation = Derivation { grammar: &grammar, chart: &chart, fork: None, turn_at: None };
    let tree = derivation.tree(root, 0)?;
    if roots.len() == 1 && derivation.fork.is_none() {
        return Ok(tree);
    }
    derivation.turn_at = derivation.fork;
    let rival = derivation.tree(if derivation.fork.is_some() { root } else { roots[1] }, 0)?;
    Err(explain::ambiguous(&tree, &rival))
}

/// Reads a tree out of the chart.
struct Derivation<'c, 'a, 't> {
    grammar: &'c Grammar<'a, 't>,
    chart: &'c Chart,
    /// The first item met that can be reached in two ways.
    fork: Option<usize>,
    /// The item at which to take the second way.
    turn_at: Option<usize>,
}

impl<'t> Derivation<'_, '_, 't> {
    fn tree(&mut self, phrase: Phrase, depth: usize) -> Result<Tree<'t>, Diagnostic> {
        let grammar = self.grammar;
        let index = match phrase {
            Phrase::Operand(operand) => return Ok(grammar.operand_tree(&grammar.operands[operand])),
            Phrase::Application(index) => index,
        };
        let item = &self.chart.items[index];
        let span = grammar.span(item.origin..item.end);
        let (phrases, first_token) = self.steps(index);
        if depth + phrases.len() > MAX_TERM_DEPTH {
            return Err(too_deep(grammar.term.span));
        }
        let rule = &grammar.rules[item.rule];
        let is_list = matches!(rule.builds, Builds::List(_));
        let mut args = Vec::with_capacity(phrases.len());
        for (position, &phrase) in phrases.iter().enumerate() {
            args.push(self.tree(phrase, depth + 1 + if is_list { position } else { 0 })?);
        }
        let pieces = &grammar.term.pieces;
        let node = match (&rule.builds, &pieces[item.end - 1].value) {
            (Builds::List(sequence), _) => return Ok(literal::sequence(sequence, args, span)),
            (Builds::Conversion, Piece::Conversion(conversion)) => Node::Convert(Box::new(args.remove(0)), conversion),
            _ => Node::Apply { name: rule.id.text().clone(), at: first_token.map_or(span, |at| pieces[at].span), args },
        };
        Ok(Tree { node, span })
    }

    /// The arguments of a finished item, and the position of its first token.
    fn steps(&mut self, finished: usize) -> (Vec<Phrase>, Option<usize>) {
        let (mut phrases, mut first_token, mut current) = (Vec::new(), None, Some(finished));
        while let Some(index) = current {
            let item = &self.chart.items[index];
            self.fork = self.fork.or(item.rival.map(|_| index));
            let step = item.rival.filter(|_| self.turn_at == current).unwrap_or(item.step);
            match step.argument {
                Some(phrase) => phrases.push(phrase),
                None => first_token = Some(item.end - 1),
            }
            current = step.previous;
        }
        phrases.reverse();
        (phrases, first_token)
    }
}

impl<'t> Grammar<'_, 't> {
    fn operand_tree(&self, operand: &Operand<'t>) -> Tree<'t> {
        let span = self.span(operand.start..operand.end);
        let args = operand.args.iter().map(Tree::row).collect();
        let node = match &operand.head {
            Head::Name(name) => Node::Apply { name: name.clone(), at: self.term.pieces[operand.start].span, args },
            Head::Qualified(qualified) => Node::Qualified(qualified, args),
            Head::Conditional(conditional) => Node::Conditional(conditional),
            Head::Literal(literal) => Node::Literal(literal),
            Head::Row(term) => Node::Row(term),
        };
        Tree { node, span }
    }
}
