//! The last step of a proof: instances of facts, the small lemmas that they need, and `ground`.

use std::rc::Rc;

use itertools::Itertools;

use super::mirror::{APPLY, ARROW, Dialect, call, sort_of};
use super::print::Printer;
use super::{Node, Replay};
use crate::collections::{HashMap, IndexSet};
use crate::engines::ground::{Answer, Basis, Choice, Instance, Law, Question};
use crate::isabelle::hol::{Hol, Pattern};
use crate::isabelle::script::{Lines, Proposition, attempt, block, using};
use crate::logic::{Quantified, Quantifier, Symbol, Term, Var};
use crate::smt::ask::Effort;

/// More facts than this that a proof did not cite are not tried.
const MAX_UNCITED: usize = 120;

impl Replay<'_, '_> {
    /// The proof of a node from these laws and what the node cites. If none is found, it is left to `auto`.
    pub(super) fn leaf(
        &mut self,
        dialect: &Dialect,
        printer: &Printer,
        node: &Node,
        laws: &[Rc<Law>],
        effort: Option<Effort>,
    ) -> Lines {
        let cited = node.cited.iter().flat_map(|origin| self.laws_of(*origin));
        let facts = node.premises.iter().chain(laws).cloned().chain(cited).unique().collect_vec();
        let question = Question {
            facts,
            hints: node.hints.clone(),
            witnesses: node.witnesses.clone(),
            goal: node.goal.clone(),
            effort,
        };
        let near = self.widened(dialect, &question, false);
        let answer = self.search.ground(dialect, &near).or_else(|| {
            let far = self.widened(dialect, &question, true);
            (far.facts.len() > near.facts.len()).then(|| self.search.ground(dialect, &far))?
        });
        match answer {
            Some(answer) => self.steps(printer.clone(), &answer),
            None => self.by_auto(dialect, node, &question),
        }
    }

    /// Where operations stand for those on integers, the facts are rewrite rules that lead to a polynomial.
    fn by_auto(&mut self, dialect: &Dialect, node: &Node, question: &Question) -> Lines {
        let name = |law: &Rc<Law>| if let Basis::Cited(name) = &law.basis { Some(name.clone()) } else { None };
        let symbols = question.facts.iter().map(|law| &law.body).chain([&question.goal]).flat_map(Term::symbols);
        let arithmetic = symbols.unique().filter_map(|symbol| name(dialect.operations.get(&symbol)?.law.as_ref()?));
        let arithmetic = arithmetic.collect_vec();
        let facts = question.facts.iter().filter_map(name).collect_vec();
        self.progress.cited.extend(facts.iter().chain(&arithmetic).cloned());
        if arithmetic.is_empty() {
            return [using(&facts), attempt("auto")].concat();
        }
        let premises = node.premises.iter().filter_map(name).collect_vec();
        let mut rules = facts.iter().filter(|fact| !premises.contains(fact)).chain(&arithmetic);
        [using(&premises), attempt(&format!("auto simp: {} algebra_simps", rules.join(" ")))].concat()
    }

    /// The question with what the kernel's encoding has built in: overloading, subsorts and extensionality.
    fn widened(&mut self, dialect: &Dialect, question: &Question, with_uncited: bool) -> Question {
        let mut question = question.clone();
        let symbols_of = |question: &Question| {
            let formulas = question.facts.iter().map(|law| &law.body).chain([&question.goal]);
            formulas.flat_map(Term::symbols).filter(|it| it.builtin().is_none()).collect::<IndexSet<Symbol>>()
        };
        let candidates = self.background(with_uncited);
        for _ in 0..2 {
            let symbols = symbols_of(&question);
            let is_near = |law: &&Rc<Law>| {
                let own = law.body.symbols();
                let mut own = own.iter().filter(|it| dialect.is_own(it)).peekable();
                own.peek().is_none() && law.body.symbols().iter().any(|it| symbols.contains(it))
                    || own.any(|it| symbols.contains(it))
            };
            let near = candidates.iter().filter(is_near).filter(|law| !question.facts.contains(law));
            question.facts.extend(near.take(MAX_UNCITED).cloned().collect_vec());
        }
        question.facts.extend(dialect.injection_laws(symbols_of(&question).iter()));
        let formulas =
            question.facts.iter().filter(|law| law.vars.is_empty()).map(|law| &law.body).chain([&question.goal]);
        let equations = formulas.flat_map(Term::subterms).filter_map(Term::as_equation).filter_map(extensionality);
        question.facts.extend(equations.unique().collect_vec());
        question
    }

    fn steps(&mut self, mut printer: Printer, answer: &Answer) -> Lines {
        let (mut steps, mut names, mut choices) = (Vec::new(), HashMap::default(), HashMap::default());
        for choice in &answer.choices {
            choices.insert(&choice.symbols, self.obtain(&mut printer, choice, &mut steps));
        }
        let mut facts = Vec::new();
        for Instance { law, values } in &answer.instances {
            let name = match (&law.basis, method(law)) {
                (Basis::Choice(symbols), _) => {
                    let value = |var: &Var| law.vars.iter().position(|own| own == var).map(|at| values[at].clone());
                    let parts = choices.get(symbols).into_iter().flatten();
                    facts
                        .extend(parts.map(|(name, vars)| {
                            citation(&printer, name, &vars.iter().filter_map(value).collect_vec())
                        }));
                    continue;
                }
                (_, Err(name)) => name,
                (_, Ok(proof)) => {
                    names.entry(law).or_insert_with(|| self.state(&printer, law, proof, &mut steps)).clone()
                }
            };
            facts.push(citation(&printer, &name, values));
            self.progress.cited.insert(name);
        }
        block(steps, [using(&facts), attempt("ground")].concat())
    }

    fn state(&mut self, printer: &Printer, law: &Law, proof: Proof, steps: &mut Lines) -> String {
        let (name, mut printer) = (self.name("law"), printer.clone());
        let patterns = printer.bind(&law.vars);
        steps.extend(
            Proposition::of_parts(&patterns, Vec::new(), printer.hol(&law.body)).after(&format!("have {name}:")),
        );
        steps.extend(proof(&printer));
        name
    }

    /// Obtains the functions of a choice one by one, and gives the facts about them with their variables.
    fn obtain(&mut self, printer: &mut Printer, choice: &Choice, steps: &mut Lines) -> Vec<(String, Vec<Var>)> {
        let (mut whole, mut facts) = (choice.formula.clone(), Vec::new());
        for symbol in &choice.symbols {
            let is_used = whole.body.mentions(&whole.vars[0]);
            let body = whole.body.instantiate(&whole.vars[..1], &[symbol.on(&choice.parameters)]);
            let part = Quantified { vars: whole.vars[1..].to_vec(), body, ..whole.clone() };
            let [before, after] = [whole, part.clone()].map(Term::quantified);
            let (fact, rule) = match part.quantifier {
                Quantifier::Exists => (before.implies(after), "witness'exists"),
                Quantifier::Forall => (after.implies(before), "witness'fails"),
            };
            let Pattern::Variable(function, of) = printer.bind_symbol(symbol) else {
                unreachable!("it is one variable")
            };
            let (name, mut inside) = (self.name("choice"), printer.clone());
            let patterns = inside.bind(&choice.parameters);
            let lead = format!("obtain {function} :: {} where {name}:", of.quoted());
            steps.extend(Proposition::of_parts(&patterns, Vec::new(), inside.hol(&fact)).after(&lead));
            steps.push(match is_used {
                true => format!("  by atomize_elim (intro {rule} choice'function allI)"),
                false => "  by atomize_elim (simp only: simp_thms)".to_owned(),
            });
            facts.push((name, fact.free_vars().into_iter().filter(|var| choice.parameters.contains(var)).collect()));
            whole = part;
        }
        facts
    }
}

type Proof = Box<dyn FnOnce(&Printer) -> Lines>;

/// The proof of a law, or else the name by which Isabelle knows it.
fn method(law: &Law) -> Result<Proof, String> {
    let sure =
        |method: &str| vec![if method.contains(' ') { format!("  by ({method})") } else { format!("  by {method}") }];
    let lines = match &law.basis {
        Basis::Cited(name) => return Err(name.clone()),
        Basis::Product => return Err("int'product".to_owned()),
        Basis::Division => return Err("int'division".to_owned()),
        Basis::Choice(_) => return Err(String::new()),
        Basis::Exhaustion => {
            let value = law.vars[0].clone();
            return Ok(Box::new(move |printer| vec![format!("  by (cases {}) simp_all", printer.name(&value))]));
        }
        Basis::Routine(method) => sure(method),
        Basis::Instance => sure("rule impI, (assumption | drule spec)+"),
        Basis::Example => sure("rule impI, (assumption | rule exI)+"),
        Basis::Substitution => attempt("rule impI, (elim conjE)?, hypsubst, rule HOL.refl"),
        Basis::Freeness => sure("simp"),
        Basis::Acyclicity => attempt("auto"),
        Basis::Linear => attempt("arith"),
        Basis::Ring => attempt("algebra"),
    };
    Ok(Box::new(|_| lines))
}

pub(super) fn quoted(hol: &Hol) -> String {
    let is_name = |text: &&str| text.starts_with(|first: char| first.is_ascii_alphabetic()) && !text.contains(' ');
    hol.as_atom().filter(is_name).map_or_else(|| hol.quoted_after("", 4), str::to_owned)
}

fn citation(printer: &Printer, name: &str, values: &[Term]) -> String {
    let values = values.iter().map(|value| quoted(&printer.hol(value))).join(" ");
    match name.strip_suffix(']') {
        _ if values.is_empty() => name.to_owned(),
        Some(open) => format!("{open}, of {values}]"),
        None => format!("{name} [of {values}]"),
    }
}

/// That two functions are equal if their values are, where these are variables for functions.
fn extensionality([f, g]: [&Term; 2]) -> Option<Rc<Law>> {
    let mut sorts = f.sort().name().text().split(ARROW).map(sort_of).collect_vec();
    let result = sorts.pop().filter(|_| !sorts.is_empty() && f.as_var().is_some() && g.as_var().is_some())?;
    let keys = Var::fresh_for(&sorts);
    let [a, b] =
        [f, g].map(|function| call(APPLY, [vec![function.clone()], Var::terms(&keys)].concat(), result.clone()));
    let body = Term::forall(keys, a.equals(b)).implies(f.clone().equals(g.clone())).canonical();
    body.free_vars()
        .iter()
        .all(|var| var.name().is_written())
        .then(|| Law::new(&[], body, Basis::Routine("simp add: fun_eq_iff".to_owned())))
}
