//! Terms and sentences in CASL's notation. Embeddings are silent, as they are in the source.

use std::fmt;

use itertools::Itertools;
use num_traits::Signed;

use super::{
    Axiom, Constructor, Former, Generated, Quantifier, Role, Sentence, Signature, Symbol, TableLiteral, Term, TermKind,
    Theory, Var,
};

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Quantifier,
    Arrow,
    Junction,
    Relation,
    Conditional,
    Mixfix,
    Closed,
}

/// The variables in scope with the texts that they are shown by, innermost last.
struct Printer {
    scope: Vec<(Var, String)>,
    /// Whether lists are written flat. A formula may be pasted into a library that has no annotation for that.
    shows_a_value: bool,
}

impl Printer {
    fn bind(&mut self, var: &Var) -> String {
        let mut text = var.name().text().to_owned();
        while self.scope.iter().any(|(other, shown)| *shown == text && other != var) {
            text.push('\'');
        }
        self.scope.push((var.clone(), text.clone()));
        text
    }

    fn at(&mut self, term: &Term, needed: Level) -> String {
        let (text, level) = self.bare(term);
        if level < needed { format!("({text})") } else { text }
    }

    fn infix(&mut self, a: &Term, operator: &str, b: &Term, operands: Level) -> String {
        format!("{} {operator} {}", self.at(a, operands), self.at(b, operands))
    }

    fn joined(&mut self, parts: &[Term], separator: &str, level: Level) -> String {
        parts.iter().map(|part| self.at(part, level)).join(separator)
    }

    fn bare(&mut self, term: &Term) -> (String, Level) {
        match term.kind() {
            TermKind::Var(var) => {
                let known = self.scope.iter().rfind(|(other, _)| other == var);
                (known.map_or_else(|| var.name().to_string(), |(_, shown)| shown.clone()), Level::Closed)
            }
            TermKind::Truth(value) => (value.to_string(), Level::Closed),
            TermKind::Number(value) => {
                (value.to_string(), if value.is_negative() { Level::Mixfix } else { Level::Closed })
            }
            TermKind::Undefined => ("undefined".into(), Level::Closed),
            TermKind::Apply(..) if let Some(table) = TableLiteral::spelt_by(term) => {
                (self.table(&table), Level::Closed)
            }
            TermKind::Apply(symbol, args) if symbol.is_application() => {
                let (function, keys) =
                    (self.at(&args[0], Level::Closed), self.joined(&args[1..], ", ", Level::Conditional));
                (if keys.is_empty() { function } else { format!("{function}({keys})") }, Level::Closed)
            }
            TermKind::Apply(symbol, args) => self.list(term).unwrap_or_else(|| self.application(symbol, args)),
            TermKind::Embed(inner) => self.bare(inner),
            TermKind::Cast(inner) => (format!("{} as {}", self.at(inner, Level::Closed), term.sort()), Level::Mixfix),
            TermKind::Defined(inner) => match inner.kind() {
                TermKind::Cast(member) => {
                    (format!("{} in {}", self.at(member, Level::Mixfix), inner.sort()), Level::Relation)
                }
                _ => (format!("def {}", self.at(inner, Level::Closed)), Level::Relation),
            },
            TermKind::Equal(a, b) if a.sort().is_bool() => (self.infix(a, "<=>", b, Level::Junction), Level::Arrow),
            TermKind::Equal(a, b) => (self.infix(a, "=", b, Level::Conditional), Level::Relation),
            TermKind::Not(inner) => (format!("not {}", self.at(inner, Level::Relation)), Level::Relation),
            TermKind::And(parts) => (self.joined(parts, " /\\ ", Level::Relation), Level::Junction),
            TermKind::Or(parts) => (self.joined(parts, " \\/ ", Level::Relation), Level::Junction),
            TermKind::Implies(a, b) => (self.infix(a, "=>", b, Level::Junction), Level::Arrow),
            TermKind::IfThenElse(condition, then, otherwise) => {
                let (then, condition) = (self.at(then, Level::Mixfix), self.at(condition, Level::Junction));
                (format!("{then} when {condition} else {}", self.at(otherwise, Level::Conditional)), Level::Conditional)
            }
            TermKind::Quantified(quantified) => {
                let word = if quantified.quantifier == Quantifier::Forall { "forall" } else { "exists" };
                (format!("{word} {}", self.binding(&quantified.vars, &quantified.body)), Level::Quantifier)
            }
            TermKind::Abstraction(inner) => {
                let word = if inner.former == Former::Greatest { "greatest " } else { "" };
                (format!("{{{word}{}}}", self.binding(&inner.vars, &inner.body)), Level::Closed)
            }
        }
    }

    /// As in `{1, 2}`, `all but {1}`, `{a |-> 3}` and `{(a, b) |-> 3, else 0}`.
    fn table(&mut self, TableLiteral { rows, otherwise }: &TableLiteral) -> String {
        let truth = otherwise.as_ref().and_then(Term::as_truth);
        let mut parts = Vec::new();
        for (keys, entry) in rows {
            let listed = self.joined(keys, ", ", Level::Conditional);
            let key = if keys.len() == 1 { listed } else { format!("({listed})") };
            parts.push(match entry {
                _ if truth.is_some() => key,
                Some(entry) => format!("{key} |-> {}", self.at(entry, Level::Conditional)),
                None => format!("{key} |-> undefined"),
            });
        }
        if let (Some(entry), None) = (otherwise, truth) {
            parts.push(format!("else {}", self.at(entry, Level::Conditional)));
        }
        match truth {
            Some(true) if parts.is_empty() => "all".to_owned(),
            Some(true) => format!("all but {{{}}}", parts.join(", ")),
            _ => format!("{{{}}}", parts.join(", ")),
        }
    }

    /// A value that an infix operation builds from the right: `[a, b]` if it ends in `[]`, or else `a :: b :: nil`.
    fn list(&mut self, term: &Term) -> Option<(String, Level)> {
        let (cons, _) = term.as_application().filter(|_| self.shows_a_value)?;
        let operator = cons.name().text().strip_prefix("__")?.strip_suffix("__")?;
        if !matches!(cons.args(), [member, rest] if rest == cons.result() && member != rest) {
            return None;
        }
        let (mut members, mut rest) = (Vec::new(), term);
        while let Some((_, [member, tail])) = rest.as_application().filter(|(symbol, _)| *symbol == cons) {
            members.push(member.clone());
            rest = tail.unembedded();
        }
        if rest.as_application().is_some_and(|(end, _)| end.name().text() == "[]") {
            return Some((format!("[{}]", self.joined(&members, ", ", Level::Conditional)), Level::Closed));
        }
        members.push(rest.clone());
        Some((self.joined(&members, &format!(" {operator} "), Level::Closed), Level::Mixfix))
    }

    fn application(&mut self, symbol: &Symbol, args: &[Term]) -> (String, Level) {
        let name = symbol.name().text();
        let pieces = name.split("__").collect_vec();
        if args.is_empty() {
            return (name.to_owned(), Level::Closed);
        }
        if pieces.len() != args.len() + 1 {
            return (format!("{name}({})", self.joined(args, ", ", Level::Conditional)), Level::Closed);
        }
        let operands = if symbol.is_predicate() { Level::Mixfix } else { Level::Closed };
        let args = args.iter().map(|arg| self.at(arg, operands)).collect_vec();
        let words = pieces.iter().copied().interleave(args.iter().map(String::as_str));
        let text = words.filter(|word| !word.is_empty()).join(" ");
        match (pieces[0].is_empty() || pieces[args.len()].is_empty(), symbol.is_predicate()) {
            (false, _) => (text, Level::Closed),
            (true, false) => (text, Level::Mixfix),
            (true, true) => (text, Level::Relation),
        }
    }

    fn binding(&mut self, vars: &[Var], body: &Term) -> String {
        let outer = self.scope.len();
        let groups = vars.chunk_by(|a, b| a.sort() == b.sort());
        let vars = groups
            .map(|group| format!("{} : {}", group.iter().map(|var| self.bind(var)).join(", "), group[0].sort()))
            .join("; ");
        let body = self.at(body, Level::Quantifier);
        self.scope.truncate(outer);
        format!("{vars} . {body}")
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let free = self.free_vars();
        let mut printer = Printer { scope: Vec::new(), shows_a_value: free.is_empty() && !self.sort().is_bool() };
        free.iter().for_each(|var| drop(printer.bind(var)));
        f.write_str(&printer.at(self, Level::Quantifier))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{self}` : {:?}", self.sort())
    }
}

impl fmt::Display for Generated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let constructor = |constructor: &Constructor| match constructor {
            Constructor::Operation(symbol) if symbol.args().is_empty() => symbol.name().to_string(),
            Constructor::Operation(symbol) => format!("{}({})", symbol.name(), symbol.args().iter().join("; ")),
            Constructor::Embedding { lower, .. } => format!("sort {lower}"),
        };
        let mut types = self.sorts.iter().map(|m| {
            format!("{} ::= {}", m.sort, m.alternatives.iter().map(|a| constructor(&a.constructor)).join(" | "))
        });
        write!(f, "{} type {}", if self.free { "free" } else { "generated" }, types.join("; "))
    }
}

impl fmt::Display for Sentence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Formula(formula) => formula.fmt(f),
            Self::Generated(generated) => generated.fmt(f),
            Self::Inductive(inductive) => {
                let rules = inductive.rules.iter().map(|rule| format!(" . {}", rule.formula())).join("");
                write!(f, "free {{ preds {}{rules} }}", inductive.predicates.iter().join("; "))
            }
            Self::Opaque(opaque) => f.write_str(&opaque.description),
        }
    }
}

impl Theory {
    /// The axiom as its author knows it: with its label or, if overloading made it, as the declarations that did.
    pub(crate) fn citation(&self, axiom: &Axiom) -> String {
        if axiom.role != Role::Overloading {
            return format!("{}  %({})%", axiom.sentence, axiom.label);
        }
        let profiles = axiom.sentence.symbols().iter().map(|symbol| self.signature.declaration(symbol)).collect_vec();
        match &profiles[..] {
            [constant] => format!("{constant} has the name of a built-in number, so it is that number"),
            _ => format!("{} are overloaded, so they agree", profiles.join(" and ")),
        }
    }
}

impl Signature {
    /// The symbol as CASL declares it.
    pub(crate) fn declaration(&self, symbol: &Symbol) -> String {
        let (name, result) = (symbol.name(), symbol.result());
        match self.is_total(symbol) {
            _ if symbol.is_predicate() => format!("pred {symbol}"),
            true => format!("op {symbol}"),
            false if symbol.args().is_empty() => format!("op {name} :? {result}"),
            false => format!("op {name} : {} ->? {result}", symbol.args().iter().join(" * ")),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::logic::{Builtin, Sort, Term, Var};

    #[test]
    fn mixfix_is_bracketed_and_distinct_variables_look_distinct() {
        let (x, other) = (Var::new("x", Sort::nat()), Var::fresh("x", Sort::nat()));
        let product = Builtin::Multiply.of([Builtin::Add.of([x.term(), Term::int(-1)]), other.term()]);
        let formula = Term::exists(vec![other], Builtin::Less.of([product, x.term()]).negated());
        assert_eq!(formula.to_string(), "exists x' : Nat . not (x + (-1)) * x' < x");
    }
}
