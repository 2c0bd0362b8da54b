//! Prints total problems as TPTP: untyped, which every prover reads, unless there are integers.
//!
//! In the untyped form a sort is a predicate. TPTP has no conditional terms and no formulas as
//! values, so each of these gets a function of its free variables, with axioms that define it.

use crate::collections::{HashMap, IndexMap};
use crate::logic::{Builtin, Datatypes, Generated, Name, Quantifier, Sort, Symbol, Term, TermKind, Var};
use crate::passes::partiality::Total;
use itertools::Itertools;

/// TPTP cannot share subterms, so a problem with more nodes than this is refused.
const MAX_NODES: usize = 1_000_000;

pub(crate) struct Tptp {
    pub(crate) text: String,
    /// Whether it is in the typed form, with arithmetic.
    pub(crate) is_typed: bool,
    /// Whether it has free types, of which only first-order laws are stated.
    pub(crate) has_datatypes: bool,
}

pub(crate) fn print(problem: &Total) -> Result<Tptp, String> {
    assert!(problem.definitions.is_empty(), "only a search for models has definitions");
    let untyped = Printer::new(&problem.datatypes, false).print(problem)?;
    if untyped.is_typed { Printer::new(&problem.datatypes, true).print(problem) } else { Ok(untyped) }
}

struct Printer<'a> {
    datatypes: &'a Datatypes,
    is_typed: bool,
    sorts: IndexMap<Sort, String>,
    symbols: IndexMap<Symbol, String>,
    vars: HashMap<Var, String>,
    /// The application that stands for each conditional term.
    conditionals: HashMap<Term, Term>,
    /// Axioms that what has been printed calls for.
    owed: Vec<Term>,
    /// Truth values as individuals: their sort, false and true.
    truth: (Sort, [Term; 2]),
    names: usize,
    nodes: usize,
}

impl<'a> Printer<'a> {
    fn new(datatypes: &'a Datatypes, is_typed: bool) -> Self {
        let sort = Sort::new(Name::fresh("truth"));
        let values =
            ["no", "yes"].map(|text| Term::constant(&Symbol::new(Name::fresh(text), Vec::new(), sort.clone())));
        let (sorts, symbols, vars, conditionals) = Default::default();
        Printer {
            datatypes,
            is_typed,
            sorts,
            symbols,
            vars,
            conditionals,
            owed: Vec::new(),
            truth: (sort, values),
            names: 0,
            nodes: 0,
        }
    }

    fn print(mut self, problem: &Total) -> Result<Tptp, String> {
        let form = if self.is_typed { "tff" } else { "fof" };
        let mut lines = Vec::new();
        for (position, fact) in problem.facts.iter().enumerate() {
            lines.push(format!("{form}(fact{position}, axiom, {}).", self.formula(fact)));
        }
        let goal = format!("{form}(goal, conjecture, {}).", self.formula(&problem.goal.closed()));
        while let Some(law) = self.owed.pop() {
            lines.push(format!("{form}(law{}, axiom, {}).", lines.len(), self.formula(&law)));
        }
        if self.nodes > MAX_NODES {
            return Err("it is too large once shared subterms are written out".into());
        }
        let has_datatypes = self.sorts.keys().any(|sort| self.datatypes.contains(sort));
        let remark = has_datatypes
            .then(|| "% Free types are given by first-order laws only, so a countermodel refutes nothing.".into());
        let text = remark.into_iter().chain(self.declarations()).chain(lines).chain([goal, String::new()]).join("\n");
        Ok(Tptp { text, is_typed: self.sorts.contains_key(&Sort::int()), has_datatypes })
    }

    fn declarations(&self) -> Vec<String> {
        let sort_name = |sort: &Sort| &self.sorts[self.as_individual(sort)];
        let sorts = self.sorts.iter().filter(|(sort, _)| !sort.is_builtin()).map(|(_, name)| match self.is_typed {
            true => format!("tff({name}_type, type, {name}: $tType)."),
            false => format!("fof({name}_inhabited, axiom, ?[X]: {name}(X))."),
        });
        let symbols = self.symbols.iter().filter_map(|(symbol, name)| {
            let result = if symbol.is_predicate() { "$o" } else { sort_name(symbol.result()) };
            let vars = (0..symbol.args().len()).map(|position| format!("X{position}")).join(",");
            Some(match (self.is_typed, symbol.args()) {
                (true, []) => format!("tff({name}_type, type, {name}: {result})."),
                (true, [only]) => format!("tff({name}_type, type, {name}: {} > {result}).", sort_name(only)),
                (true, args) => {
                    format!("tff({name}_type, type, {name}: ({}) > {result}).", args.iter().map(sort_name).join(" * "))
                }
                (false, _) if symbol.is_predicate() => return None,
                (false, []) => format!("fof({name}_sort, axiom, {result}({name}))."),
                (false, _) => format!("fof({name}_sort, axiom, ![{vars}]: {result}({name}({vars})))."),
            })
        });
        sorts.chain(symbols).collect()
    }

    /// The user's letters and digits, after a prefix and before a number that make it a distinct word.
    fn name(&mut self, prefix: &str, text: &str) -> String {
        self.names += 1;
        format!(
            "{prefix}{}_{}",
            text.chars().filter(char::is_ascii_alphanumeric).take(40).collect::<String>(),
            self.names
        )
    }

    fn as_individual<'s>(&'s self, sort: &'s Sort) -> &'s Sort {
        if sort.is_bool() { &self.truth.0 } else { sort }
    }

    fn sort(&mut self, sort: &Sort) -> String {
        let sort = self.as_individual(sort).clone();
        if !self.sorts.contains_key(&sort) {
            let name = if sort.is_numeric() { "$int".into() } else { self.name("sort_", sort.name().text()) };
            self.sorts.insert(sort.clone(), name);
            if sort == self.truth.0 {
                let ([no, yes], value) = (self.truth.1.clone(), Var::fresh("b", sort.clone()));
                self.owed.push(no.clone().equals(yes.clone()).negated());
                self.owed.push(Term::or([value.term().equals(no), value.term().equals(yes)]).closed());
            }
            self.owed.extend(laws(self.datatypes, &sort));
        }
        self.sorts[&sort].clone()
    }

    fn symbol(&mut self, symbol: &Symbol) -> String {
        if !self.symbols.contains_key(symbol) {
            let name = self.name(if symbol.is_predicate() { "p_" } else { "f_" }, symbol.name().text());
            self.symbols.insert(symbol.clone(), name);
            let result = Some(symbol.result()).filter(|_| !symbol.is_predicate());
            symbol.args().iter().chain(result).for_each(|sort| drop(self.sort(sort)));
        }
        self.symbols[symbol].clone()
    }

    fn var(&mut self, var: &Var) -> String {
        if !self.vars.contains_key(var) {
            let name = self.name("V", var.name().text());
            self.vars.insert(var.clone(), name);
        }
        self.vars[var].clone()
    }

    fn is_too_large(&mut self) -> bool {
        self.nodes += 1;
        self.nodes > MAX_NODES
    }

    fn formula(&mut self, formula: &Term) -> String {
        if self.is_too_large() {
            return String::new();
        }
        let mut joined =
            |connective: &str| format!("({})", formula.children().map(|part| self.formula(part)).join(connective));
        match formula.kind() {
            TermKind::And(_) => joined(" & "),
            TermKind::Or(_) => joined(" | "),
            TermKind::Implies(..) => joined(" => "),
            TermKind::Equal(a, _) if a.sort().is_bool() => joined(" <=> "),
            TermKind::Equal(a, b) => format!("({} = {})", self.term(a), self.term(b)),
            TermKind::Not(inner) => format!("(~ {})", self.formula(inner)),
            TermKind::Truth(value) => format!("${value}"),
            TermKind::Var(var) => format!("({} = {})", self.var(var), self.term(&Term::truth(true))),
            TermKind::Apply(symbol, args) => self.application(symbol, args),
            TermKind::IfThenElse(condition, then, otherwise) => {
                self.formula(&cases(condition, then.clone(), otherwise.clone()))
            }
            TermKind::Quantified(inner) => self.quantified(inner.quantifier, &inner.vars, &inner.body),
            // The laws of free types speak of definedness, and here all is defined.
            TermKind::Defined(_) => "$true".into(),
            _ => unreachable!("a total problem has neither partiality nor subsorts"),
        }
    }

    fn quantified(&mut self, quantifier: Quantifier, vars: &[Var], body: &Term) -> String {
        let (sign, connective) = if quantifier == Quantifier::Forall { ("!", "=>") } else { ("?", "&") };
        let bound = vars.iter().map(|var| (self.var(var), self.sort(var.sort()))).collect_vec();
        let body = self.formula(body);
        if self.is_typed {
            return format!(
                "({sign}[{}]: {body})",
                bound.iter().map(|(var, sort)| format!("{var}: {sort}")).join(", ")
            );
        }
        let guards = bound.iter().map(|(var, sort)| format!("{sort}({var})")).join(" & ");
        format!("({sign}[{}]: (({guards}) {connective} {body}))", bound.iter().map(|(var, _)| var).join(", "))
    }

    fn term(&mut self, term: &Term) -> String {
        if self.is_too_large() {
            return String::new();
        }
        let [no, yes] = self.truth.1.clone();
        match term.kind() {
            TermKind::Var(var) => self.var(var),
            TermKind::Truth(value) => self.term(if *value { &yes } else { &no }),
            _ if term.sort().is_bool() => self.conditional(&Term::if_then_else(term.clone(), yes, no)),
            TermKind::Number(value) => {
                self.sort(term.sort());
                value.to_string()
            }
            TermKind::Apply(symbol, args) => self.application(symbol, args),
            TermKind::IfThenElse(..) => self.conditional(term),
            _ => unreachable!("a total problem has neither partiality nor subsorts"),
        }
    }

    fn conditional(&mut self, term: &Term) -> String {
        let TermKind::IfThenElse(condition, then, otherwise) = term.kind() else { return self.term(term) };
        let named = self.conditionals.entry(term.clone()).or_insert_with(|| {
            let vars = term.free_vars().into_iter().collect_vec();
            let sorts = vars.iter().map(|var| var.sort().clone()).collect();
            let named = Symbol::new(Name::fresh("if"), sorts, term.sort().clone()).on(&vars);
            let is = |value: &Term| named.clone().equals(value.clone());
            self.owed.push(Term::forall(vars, cases(condition, is(then), is(otherwise))));
            named
        });
        let named = named.clone();
        self.term(&named)
    }

    fn application(&mut self, symbol: &Symbol, args: &[Term]) -> String {
        let arg = |position: usize| args[position].clone();
        let head = match symbol.builtin() {
            None => self.symbol(symbol),
            Some(Builtin::Abs) => return self.term(&Builtin::Max.of([arg(0), Builtin::Negate.of([arg(0)])])),
            Some(Builtin::Min) => {
                return self.term(&Term::if_then_else(Builtin::AtMost.of([arg(0), arg(1)]), arg(0), arg(1)));
            }
            Some(Builtin::Max) => {
                return self.term(&Term::if_then_else(Builtin::AtMost.of([arg(0), arg(1)]), arg(1), arg(0)));
            }
            Some(Builtin::Add) => "$sum".into(),
            Some(Builtin::Subtract) => "$difference".into(),
            Some(Builtin::Negate) => "$uminus".into(),
            Some(Builtin::Multiply) => "$product".into(),
            Some(Builtin::Divide) => "$quotient_e".into(),
            Some(Builtin::Modulo) => "$remainder_e".into(),
            Some(Builtin::Less) => "$less".into(),
            Some(Builtin::AtMost) => "$lesseq".into(),
            Some(Builtin::Greater) => "$greater".into(),
            Some(Builtin::AtLeast) => "$greatereq".into(),
        };
        if args.is_empty() { head } else { format!("{head}({})", args.iter().map(|arg| self.term(arg)).join(", ")) }
    }
}

fn cases(condition: &Term, then: Term, otherwise: Term) -> Term {
    Term::and([condition.clone().implies(then), condition.clone().negated().implies(otherwise)])
}

/// What first-order logic can say of a free type, and of its testers and selectors. None for another sort.
fn laws(datatypes: &Datatypes, sort: &Sort) -> Vec<Term> {
    let Some(member) = datatypes.get(sort) else { return Vec::new() };
    let free = Generated { sorts: vec![member.clone()], free: true };
    let mut laws = [free.exhaustion(), free.freeness()].concat();
    for constructor in datatypes.constructors(sort) {
        let vars = constructor.fresh_parameters();
        let of_built = |accessor: &Symbol| Term::apply(accessor, vec![constructor.on(&vars)]);
        let selected = datatypes
            .selectors(constructor)
            .iter()
            .zip(&vars)
            .map(|(selector, var)| of_built(selector).equals(var.term()));
        let tested = datatypes
            .constructors(sort)
            .map(|other| of_built(datatypes.tester(other)).with_polarity(other == constructor));
        laws.push(Term::forall(vars.clone(), Term::and(selected.chain(tested))));
    }
    laws
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::smt::random_terms::RandomTerms;
    use crate::smt::{Answer, Pool, Solver, print::script};
    use std::io::Write;
    use std::sync::Arc;
    use std::time::Duration;

    /// Z3 reads the same problem from the other printer.
    #[test]
    fn e_and_z3_agree_on_random_problems() {
        let e = Solver::named("eprover").unwrap();
        if let Err(missing) = e.locate() {
            return writeln!(std::io::stderr(), "SKIPPED e_and_z3_agree_on_random_problems: {missing}").unwrap();
        }
        let (e, z3) = (Pool::new(e, Pool::DEFAULT_MEGABYTES), Pool::z3());
        let within = |milliseconds| Budget::unlimited().child(Duration::from_millis(milliseconds));
        let (mut random, mut proved) = (RandomTerms::new(3, false), 0);
        for _ in 0..60 {
            let (facts, goal) = (vec![random.formula(), random.formula()], random.formula());
            let problem = Total { datatypes: Arc::clone(&random.datatypes), definitions: Vec::new(), facts, goal };
            let text = print(&problem).unwrap().text;
            use crate::smt::Solution;
            let is_proved =
                |budget| matches!(e.solve(&text, &budget), Ok(Solution::Clash | Solution::Answer(Answer::Unsat)));
            match z3
                .session(&within(60_000))
                .unwrap()
                .check(&format!("{}(check-sat)", script(&problem, &[]).text))
                .unwrap()
            {
                Answer::Unsat => {
                    assert!(is_proved(within(60_000)), "{text}");
                    proved += 1;
                }
                Answer::Sat => assert!(!is_proved(within(150)), "{text}"),
                Answer::Unknown => {}
            }
        }
        assert!((10..50).contains(&proved), "{proved} of the problems hold");
    }

    #[test]
    fn a_problem_that_only_sharing_keeps_small_is_refused() {
        let doubled = (0..200).fold(Var::new("n", Sort::int()).term(), |n, _| Builtin::Add.of([n.clone(), n]));
        let goal = doubled.equals(Term::int(1));
        assert!(
            print(&Total { datatypes: Default::default(), definitions: Vec::new(), facts: Vec::new(), goal }).is_err()
        );
    }
}
