//! Prints total problems as SMT-LIB.
//!
//! Every name is the user's text, cut down to the characters of a simple symbol, with a number that
//! makes it distinct. So no name is a keyword, a built-in or a piece of syntax.

use std::fmt::Write;

use itertools::Itertools;
use num_traits::Signed;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::collections::{HashMap, HashSet, IndexMap, IndexSet};
use crate::logic::{
    Accessor, Builtin, Datatypes, Definition, Generated, Quantified, Quantifier, Sort, Symbol, Term, TermKind, Var,
};
use crate::passes::partiality::Total;

/// The name of the negated goal in an unsatisfiable core. Facts are named by position, as in `fact3`.
pub(crate) const GOAL: &str = "goal";
pub(crate) const FACT: &str = "fact";

/// A subterm that occurs twice is named by `let` if it has at least this many nodes.
const SHARED_SIZE: usize = 12;

/// Opens a declaration of datatypes, which has a line to itself.
pub(crate) const DATATYPES: &str = "(declare-datatypes";

/// Declarations and assertions that are unsatisfiable exactly if the facts imply the goal.
pub(crate) struct Script {
    pub text: String,
    pub names: Names,
}

#[derive(Default)]
pub(crate) struct Names {
    pub sorts: IndexMap<Sort, String>,
    pub symbols: IndexMap<Symbol, String>,
    pub vars: HashMap<Var, String>,
    count: usize,
}

/// The caller adds `(check-sat)`. The variables in `observed` are declared even if the goal lacks them.
pub(crate) fn script(problem: &Total, observed: &[Var]) -> Script {
    script_with(problem, observed, true)
}

/// The same with no names for an unsatisfiable core.
pub(crate) fn unnamed(problem: &Total) -> Script {
    script_with(problem, &[], false)
}

pub(super) fn script_with(problem: &Total, observed: &[Var], has_names: bool) -> Script {
    let mut printer = Printer { datatypes: &problem.datatypes, names: Names::default(), out: String::new() };
    groups(&problem.definitions).iter().for_each(|group| printer.definitions(group));
    for var in problem.goal.free_vars().iter().chain(observed).unique() {
        let declaration = format!("(declare-const {} {})\n", printer.var(var), printer.sort(var.sort()));
        printer.out.push_str(&declaration);
    }
    for (position, fact) in problem.facts.iter().enumerate() {
        printer.assertion(fact, has_names.then(|| format!("{FACT}{position}")).as_deref());
    }
    printer.assertion(&problem.goal.clone().negated(), has_names.then_some(GOAL));
    let defined: HashSet<&Symbol> = problem.definitions.iter().map(|definition| &definition.symbol).collect();
    let text = printer.declarations(&defined) + &printer.out;
    Script { text, names: printer.names }
}

/// The facts alone and without names, as Z3's Horn engine wants them.
pub(crate) fn unnamed_facts(problem: &Total) -> Script {
    let mut printer = Printer { datatypes: &problem.datatypes, names: Names::default(), out: String::new() };
    problem.facts.iter().for_each(|fact| printer.assertion(fact, None));
    let text = printer.declarations(&HashSet::default()) + &printer.out;
    Script { text, names: printer.names }
}

/// The definitions in groups that call each other, each after those that it uses.
fn groups(definitions: &[Definition]) -> Vec<Vec<&Definition>> {
    let mut uses = DiGraph::<&Definition, ()>::new();
    let nodes: IndexMap<&Symbol, _> = definitions.iter().map(|each| (&each.symbol, uses.add_node(each))).collect();
    for user in nodes.values() {
        for used in uses[*user].body.symbols().iter().filter_map(|symbol| nodes.get(symbol)) {
            uses.add_edge(*user, *used, ());
        }
    }
    let in_order = |group: Vec<NodeIndex>| group.into_iter().sorted().map(|node| uses[node]).collect();
    kosaraju_scc(&uses).into_iter().map(in_order).collect()
}

impl Names {
    fn next(&mut self, text: &str) -> String {
        let is_plain = |letter: &char| letter.is_ascii_alphanumeric() || "_+-*/<>=^".contains(*letter);
        let plain: String = text.replace("__", "_").chars().filter(is_plain).take(40).collect();
        let prefix =
            if plain.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') { "" } else { "_" };
        self.count += 1;
        format!("{prefix}{plain}.{}", self.count)
    }
}

struct Printer<'a> {
    datatypes: &'a Datatypes,
    names: Names,
    out: String,
}

impl Printer<'_> {
    fn sort(&mut self, sort: &Sort) -> String {
        if sort.is_builtin() {
            assert!(sort.least_number().is_none(), "subsorts are removed before printing");
            return sort.to_string();
        }
        if !self.names.sorts.contains_key(sort) {
            let name = self.names.next(sort.name().text());
            self.names.sorts.insert(sort.clone(), name);
            for alternative in self.datatypes.block_of(sort).into_iter().flat_map(Generated::alternatives) {
                let constructor = alternative.constructor.as_operation().expect("subsorts are removed before printing");
                [constructor]
                    .into_iter()
                    .chain(self.datatypes.selectors(constructor))
                    .for_each(|symbol| drop(self.symbol(symbol)));
            }
        }
        self.names.sorts[sort].clone()
    }

    fn symbol(&mut self, symbol: &Symbol) -> String {
        if let Some(Accessor::Tester(constructor)) = self.datatypes.accessor(symbol) {
            return format!("(_ is {})", self.symbol(constructor));
        }
        if !self.names.symbols.contains_key(symbol) {
            let name = self.names.next(symbol.name().text());
            self.names.symbols.insert(symbol.clone(), name);
            symbol.sorts().for_each(|sort| drop(self.sort(sort)));
        }
        self.names.symbols[symbol].clone()
    }

    fn var(&mut self, var: &Var) -> String {
        if !self.names.vars.contains_key(var) {
            let name = self.names.next(var.name().text());
            self.names.vars.insert(var.clone(), name);
        }
        self.names.vars[var].clone()
    }

    fn binders(&mut self, vars: &[Var]) -> String {
        vars.iter().map(|var| format!("({} {})", self.var(var), self.sort(var.sort()))).join(" ")
    }

    fn declarations(&mut self, defined: &HashSet<&Symbol>) -> String {
        let (mut text, datatypes) = (String::new(), self.datatypes);
        for (_, name) in self.names.sorts.iter().filter(|(sort, _)| !datatypes.contains(sort)) {
            let _ = writeln!(text, "(declare-sort {name} 0)");
        }
        for block in datatypes.blocks() {
            if self.names.sorts.contains_key(&block.sorts[0].sort) {
                text += &self.block(block);
            }
        }
        for (symbol, name) in self.names.symbols.clone() {
            if !datatypes.interprets(&symbol) && !defined.contains(&symbol) {
                let args = symbol.args().iter().map(|sort| self.sort(sort)).join(" ");
                let _ = writeln!(text, "(declare-fun {name} ({args}) {})", self.sort(symbol.result()));
            }
        }
        text
    }

    fn block(&mut self, block: &Generated) -> String {
        let datatypes = self.datatypes;
        let heads = block.sorts.iter().map(|member| format!("({} 0)", self.sort(&member.sort))).join(" ");
        let mut constructor = |constructor: &Symbol| {
            let fields = datatypes
                .selectors(constructor)
                .iter()
                .map(|s| format!(" ({} {})", self.symbol(s), self.sort(s.result())))
                .join("");
            format!("({}{fields})", self.symbol(constructor))
        };
        let bodies = block
            .sorts
            .iter()
            .map(|member| format!("({})", datatypes.constructors(&member.sort).map(&mut constructor).join(" ")))
            .join(" ");
        format!("{DATATYPES} ({heads}) ({bodies}))\n")
    }

    fn definitions(&mut self, group: &[&Definition]) {
        let mut head = |d: &&Definition| {
            format!("{} ({}) {}", self.symbol(&d.symbol), self.binders(&d.parameters), self.sort(d.symbol.result()))
        };
        let heads = group.iter().map(&mut head).collect_vec();
        let is_recursive = group.len() > 1 || group[0].body.symbols().contains(&group[0].symbol);
        let _ = match is_recursive {
            true => write!(self.out, "(define-funs-rec (({})) (", heads.join(") (")),
            false => write!(self.out, "(define-fun {}", heads[0]),
        };
        for definition in group {
            self.out.push(' ');
            self.scope(&definition.body);
        }
        self.out.push_str(if is_recursive { "))\n" } else { ")\n" });
    }

    fn assertion(&mut self, formula: &Term, name: Option<&str>) {
        self.out.push_str(if name.is_some() { "(assert (! " } else { "(assert " });
        self.scope(formula);
        self.out.push_str(&name.map_or(")\n".to_owned(), |name| format!(" :named {name}))\n")));
    }

    /// Prints a term, naming the large subterms that it has twice outside quantifiers.
    fn scope(&mut self, term: &Term) {
        let mut sharing = Sharing::default();
        sharing.count(term);
        let mut lets = HashMap::default();
        for shared in sharing.order.into_iter().filter(|part| sharing.repeated.contains(part)) {
            let name = self.names.next("t");
            let _ = write!(self.out, "(let (({name} ");
            self.term(shared, &lets);
            self.out.push_str(")) ");
            lets.insert(shared, name);
        }
        self.term(term, &lets);
        self.out.push_str(&")".repeat(lets.len()));
    }

    fn term(&mut self, term: &Term, lets: &HashMap<&Term, String>) {
        let head = match term.kind() {
            _ if lets.contains_key(term) => return self.out.push_str(&lets[term]),
            TermKind::Quantified(inner) => return self.quantified(inner),
            TermKind::Apply(symbol, args) => match symbol.builtin() {
                Some(builtin @ (Builtin::Min | Builtin::Max)) => return self.extreme(builtin, args, lets),
                Some(builtin) => arithmetic(builtin).to_owned(),
                None => self.symbol(symbol),
            },
            TermKind::Var(var) => self.var(var),
            TermKind::Truth(truth) => truth.to_string(),
            TermKind::Number(number) if number.is_negative() => format!("(- {})", number.magnitude()),
            TermKind::Number(number) => number.to_string(),
            TermKind::Equal(..) => "=".into(),
            TermKind::Not(_) => "not".into(),
            TermKind::And(_) => "and".into(),
            TermKind::Or(_) => "or".into(),
            TermKind::Implies(..) => "=>".into(),
            TermKind::IfThenElse(..) => "ite".into(),
            TermKind::Abstraction(_) => unreachable!("no obligation has a set that is not encoded"),
            TermKind::Undefined | TermKind::Defined(_) | TermKind::Embed(_) | TermKind::Cast(_) => {
                unreachable!("a total problem has neither partiality nor subsorts")
            }
        };
        if term.children().next().is_none() {
            return self.out.push_str(&head);
        }
        let _ = write!(self.out, "({head}");
        for child in term.children() {
            self.out.push(' ');
            self.term(child, lets);
        }
        self.out.push(')');
    }

    fn extreme(&mut self, builtin: Builtin, args: &[Term], lets: &HashMap<&Term, String>) {
        self.out.push_str("(let ((a ");
        self.term(&args[0], lets);
        self.out.push_str(") (b ");
        self.term(&args[1], lets);
        self.out.push_str(if builtin == Builtin::Min { ")) (ite (<= a b) a b))" } else { ")) (ite (<= a b) b a))" });
    }

    fn quantified(&mut self, inner: &Quantified) {
        let quantifier = if inner.quantifier == Quantifier::Forall { "forall" } else { "exists" };
        let binders = self.binders(&inner.vars);
        let triggers =
            inner.triggers.iter().filter(|trigger| is_pattern(trigger, &inner.vars, self.datatypes)).collect_vec();
        let _ = write!(self.out, "({quantifier} ({binders}) {}", if triggers.is_empty() { "" } else { "(! " });
        self.scope(&inner.body);
        for trigger in &triggers {
            self.out.push_str(" :pattern (");
            for (position, term) in trigger.iter().enumerate() {
                self.out.push_str(if position == 0 { "" } else { " " });
                self.term(term, &HashMap::default());
            }
            self.out.push(')');
        }
        self.out.push_str(if triggers.is_empty() { ")" } else { "))" });
    }
}

pub(super) fn arithmetic(builtin: Builtin) -> &'static str {
    match builtin {
        Builtin::Add => "+",
        Builtin::Subtract | Builtin::Negate => "-",
        Builtin::Multiply => "*",
        Builtin::Divide => "div",
        Builtin::Modulo => "mod",
        Builtin::Abs => "abs",
        Builtin::Less => "<",
        Builtin::AtMost => "<=",
        Builtin::Greater => ">",
        Builtin::AtLeast => ">=",
        Builtin::Min | Builtin::Max => unreachable!("SMT-LIB has no minimum or maximum"),
    }
}

/// Whether Z3 takes the trigger: applications with no logic in them, which between them have all the variables.
fn is_pattern(trigger: &[Term], vars: &[Var], datatypes: &Datatypes) -> bool {
    let is_plain = |part: &Term| match part.kind() {
        TermKind::Apply(symbol, _) => {
            matches!(symbol.builtin(), None | Some(Builtin::Add | Builtin::Subtract | Builtin::Multiply))
        }
        kind => matches!(kind, TermKind::Var(_) | TermKind::Number(_) | TermKind::Truth(_)),
    };
    let is_matchable = |term: &Term| {
        term.as_application().is_some_and(|(head, _)| head.builtin().is_none() && datatypes.accessor(head).is_none())
            && term.subterms().all(is_plain)
            && term.free_vars().iter().any(|var| vars.contains(var))
    };
    let covered: IndexSet<Var> = trigger.iter().flat_map(Term::free_vars).collect();
    trigger.iter().all(is_matchable) && vars.iter().all(|var| covered.contains(var))
}

#[derive(Default)]
struct Sharing<'a> {
    sizes: HashMap<&'a Term, usize>,
    /// The subterms, each after its parts.
    order: Vec<&'a Term>,
    repeated: HashSet<&'a Term>,
}

impl<'a> Sharing<'a> {
    fn count(&mut self, term: &'a Term) -> usize {
        if let Some(size) = self.sizes.get(term).copied() {
            self.repeated.extend((size >= SHARED_SIZE).then_some(term));
            return size;
        }
        let size = match term.kind() {
            TermKind::Quantified(_) => SHARED_SIZE,
            _ => term.children().map(|child| self.count(child)).fold(1, usize::saturating_add),
        };
        self.sizes.insert(term, size);
        self.order.push(term);
        size
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(goal: Term) -> String {
        script(&Total { datatypes: Default::default(), definitions: Vec::new(), facts: Vec::new(), goal }, &[]).text
    }

    #[test]
    fn names_stay_names() {
        let hostile = ["false)) (assert (false", "|\\\";", "distinct", "1", ""];
        let text = printed(Term::or(hostile.map(|name| Term::constant(&Symbol::predicate(name, Vec::new())))));
        assert!(
            text.ends_with("(assert (! (not (or falseassertfalse.1 _.2 distinct.3 _1.4 _.5)) :named goal))\n"),
            "{text}"
        );
    }

    #[test]
    fn shared_subterms_are_printed_once() {
        let doubled = (0..200).fold(Var::new("n", Sort::int()).term(), |n, _| Builtin::Add.of([n.clone(), n]));
        assert!(printed(doubled.equals(Term::int(1))).len() < 10_000);
    }
}
