//! Solves for quantified functions. Each step gives an equivalent formula.

use itertools::Itertools;

use super::{Room, as_call, is_function, mentions_functions, nothing, replace_calls, strictly};
use crate::collections::HashMap;
use crate::logic::{PartialVar, Quantifier, Signature, Sort, Term, TermKind, Totality, Var, one_point};

/// How often a conjunction may be split into cases, for one goal.
const MOST_SPLITS: usize = 400;

/// The term in which functions are only applied, and are bound only where no solution was found.
pub(crate) fn normal_form(signature: &Signature, term: &Term) -> Term {
    Solver { signature, splits: MOST_SPLITS, room: Room::for_term(term), done: HashMap::default() }.normal(term)
}

struct Solver<'a> {
    signature: &'a Signature,
    splits: usize,
    room: Room,
    done: HashMap<Term, Term>,
}

/// `forall vars . guard => body`.
struct Law {
    vars: Vec<Var>,
    guard: Term,
    body: Term,
}

impl Solver<'_> {
    fn normal(&mut self, term: &Term) -> Term {
        if let Some(result) = self.done.get(term) {
            return result.clone();
        }
        let rebuilt = term.map_children(|child| self.normal(child));
        let result = match rebuilt.kind() {
            TermKind::Apply(symbol, args) if symbol.is_application() => call(&args[0], &args[1..], rebuilt.sort()),
            TermKind::Defined(inner) if inner.sort().as_function().is_some() => has_value(inner),
            TermKind::Equal(a, b) if let Some(function) = a.sort().as_function() => {
                let vars = Var::fresh_for(&function.keys);
                let [here, there] = [a, b].map(|side| call(side, &Var::terms(&vars), &function.result));
                Term::and([has_value(a).equals(has_value(b)), Term::forall(vars, here.equals(there))])
            }
            TermKind::Quantified(inner) if inner.vars.iter().any(is_function) => {
                let ((vars, body), is_existential) = (inner.opened(), inner.quantifier == Quantifier::Exists);
                self.exists(vars, body.with_polarity(is_existential)).with_polarity(is_existential)
            }
            _ => rebuilt,
        };
        self.done.insert(term.clone(), result.clone());
        result
    }

    /// The variables are fresh.
    fn exists(&mut self, mut vars: Vec<Var>, body: Term) -> Term {
        if !self.room.take(&body) {
            return Term::exists(vars, body);
        }
        let mut laws = Vec::new();
        split(&body, &mut vars, &mut laws);
        let body = Term::and(laws.iter().map(Law::formula));
        let used = body.free_vars();
        vars.retain(|var| used.contains(var));
        let functions = vars.iter().filter(|var| is_function(var)).cloned().collect_vec();
        let defined = functions.iter().find_map(|function| self.by_definition(function, &laws, &body));
        if let Some((added, body)) = defined.or_else(|| functions.iter().find_map(|each| self.by_choice(each, &laws))) {
            return self.exists([vars, added].concat(), body);
        }
        let is_open = |law: &&Law| law.vars.is_empty() && functions.iter().any(|function| law.mentions(function));
        let Some((law, cases)) =
            laws.iter().filter(is_open).map(|law| (law, law.cases())).find(|(_, cases)| cases.len() > 1)
        else {
            return Term::exists(vars, body);
        };
        let Some(splits) = self.splits.checked_sub(cases.len()) else { return Term::exists(vars, body) };
        self.splits = splits;
        let others = Term::and(laws.iter().filter(|other| !std::ptr::eq(*other, law)).map(Law::formula));
        Term::or(
            cases.into_iter().map(|case| self.exists(vars.clone(), Term::and([case, others.clone()]))).collect_vec(),
        )
    }

    /// Where a law gives the function at all keys, or at all but one: the body with that in its place, and the
    /// variables for the one entry.
    fn by_definition(&self, function: &Var, laws: &[Law], body: &Term) -> Option<(Vec<Var>, Term)> {
        let (law, keys, value) =
            laws.iter().find_map(|law| law.defining(function).map(|(keys, value)| (law, keys, value)))?;
        let (added, entry) = match law.guard.as_truth() {
            Some(true) => (Vec::new(), value),
            _ => {
                let (added, free) = any_entry(function);
                (added, Term::if_then_else(law.guard.clone(), value, free))
            }
        };
        let is_total = function.sort().as_function()?.totality == Totality::Total;
        let totality = if is_total { Term::forall(keys.clone(), self.defined(&entry)) } else { Term::truth(true) };
        let at = |args: &[Term]| {
            let are_defined = Term::and(args.iter().map(|arg| self.defined(arg)));
            Term::if_then_else(are_defined, entry.instantiate(&keys, args), nothing(entry.sort()))
        };
        let replaced = replace_calls(body, &|var, args| (var == function).then(|| at(args)));
        Some((added, Term::and([totality, replaced]).simplified()))
    }

    /// Where each law looks at one entry, the entries can be chosen one by one.
    fn by_choice(&self, function: &Var, laws: &[Law]) -> Option<(Vec<Var>, Term)> {
        let (own, others): (Vec<&Law>, Vec<&Law>) = laws.iter().partition(|law| law.mentions(function));
        let (keys, (choice, entry)) = (Var::fresh_for(&function.sort().as_function()?.keys), any_entry(function));
        let demand = |law: &&Law| {
            // With no variable bound twice, a key that mentions an inner one is not among the free variables.
            let formula = replace_calls(&law.guard.clone().implies(law.body.clone()), &|_, _| None);
            let calls = formula.subterms().filter_map(as_call).filter(|(var, _)| *var == function);
            let ((_, args), free) = (calls.exactly_one().ok()?, formula.free_vars());
            args.iter()
                .all(|arg| self.signature.always_defines(arg) && arg.free_vars().is_subset(&free))
                .then_some(())?;
            let is_here = Term::and(keys.iter().zip(args).map(|(key, arg)| arg.clone().equals(key.term())));
            let chosen = replace_calls(&formula, &|var, _| (var == function).then(|| entry.clone()));
            Some(Term::forall(law.vars.clone(), is_here.implies(chosen)))
        };
        let demands = Term::and(own.iter().map(demand).collect::<Option<Vec<_>>>()?).simplified();
        let (flags, values): (Vec<Var>, Vec<Var>) = choice.into_iter().partition(|var| var.sort().is_bool());
        let either = |formula: Term, flag: Var| {
            Term::or([true, false].map(|truth| formula.instantiate(std::slice::from_ref(&flag), &[Term::truth(truth)])))
        };
        let possible = Term::forall(keys, flags.into_iter().fold(Term::exists(values, demands), either)).simplified();
        Some((Vec::new(), Term::and(others.into_iter().map(Law::formula).chain([possible]))))
    }

    fn defined(&self, term: &Term) -> Term {
        if self.signature.always_defines(term) { Term::truth(true) } else { term.clone().defined() }
    }
}

impl Law {
    fn formula(&self) -> Term {
        Term::forall(self.vars.clone(), self.guard.clone().implies(self.body.clone()))
    }

    fn mentions(&self, function: &Var) -> bool {
        [&self.guard, &self.body].iter().any(|part| part.free_vars().contains(function))
    }

    /// Formulas whose disjunction is the law, which has no variables.
    fn cases(&self) -> Vec<Term> {
        match self.body.kind() {
            _ if self.guard.as_truth().is_none() => {
                vec![self.guard.clone().negated(), Term::and([self.guard.clone(), self.body.clone()])]
            }
            _ => disjuncts(&self.body),
        }
    }

    /// The keys and the value, if the law gives the function's value at all keys, or at all but one.
    fn defining(&self, function: &Var) -> Option<(Vec<Var>, Term)> {
        let reading = |(side, value): (&Term, Term)| {
            let (call, is_free_of_it) = (side.unembedded(), |term: &Term| !term.free_vars().contains(function));
            let (_, args) = as_call(call).filter(|(var, _)| *var == function)?;
            let keys: Vec<Var> = args.iter().map(|arg| arg.as_var().cloned()).collect::<Option<_>>()?;
            let are_all = keys.iter().all_unique()
                && keys.len() == self.vars.len()
                && keys.iter().all(|key| self.vars.contains(key));
            let exception = self.guard.clone().negated();
            let is_pinned = |key: &Var| {
                let mut pins =
                    exception.conjuncts().iter().flat_map(|part| one_point::pins(part, std::slice::from_ref(key)));
                pins.any(|pin| pin.value.free_vars().iter().all(|var| !keys.contains(var)))
            };
            let is_almost_all = self.guard.as_truth() == Some(true) || keys.iter().all(is_pinned);
            (are_all && is_almost_all && is_free_of_it(&value) && is_free_of_it(&self.guard))
                .then(|| (keys, value.cast(call.sort())))
        };
        one_point::readings(&self.body).find_map(reading)
    }
}

/// Adds the formula's conjuncts as laws. The variables of its outer existentials join `vars`.
fn split(formula: &Term, vars: &mut Vec<Var>, laws: &mut Vec<Law>) {
    for part in conjuncts(formula) {
        match binder(&part) {
            Some((Quantifier::Exists, bound, body)) => {
                vars.extend(bound);
                split(&body, vars, laws);
            }
            _ => split_under(&part, &[], &Term::truth(true), laws),
        }
    }
}

fn split_under(formula: &Term, vars: &[Var], guard: &Term, laws: &mut Vec<Law>) {
    for part in conjuncts(formula) {
        match (binder(&part), part.kind()) {
            (Some((Quantifier::Forall, bound, body)), _) if !bound.iter().any(is_function) => {
                split_under(&body, &[vars, &bound].concat(), guard, laws);
            }
            (_, TermKind::Implies(premise, rest)) => {
                split_under(rest, vars, &Term::and([guard.clone(), premise.clone()]), laws);
            }
            _ => {
                let used = guard.clone().implies(part.clone()).free_vars();
                let vars = vars.iter().filter(|var| used.contains(*var)).cloned().collect();
                laws.push(Law { vars, guard: guard.clone(), body: part });
            }
        }
    }
}

/// The quantifier that a formula about functions begins with, through a negation, with fresh variables.
fn binder(formula: &Term) -> Option<(Quantifier, Vec<Var>, Term)> {
    let (inner, positive) = if let TermKind::Not(inner) = formula.kind() { (inner, false) } else { (formula, true) };
    let TermKind::Quantified(inner) = inner.kind() else { return None };
    let (vars, body) = mentions_functions(formula).then(|| inner.opened())?;
    let is_universal = (inner.quantifier == Quantifier::Forall) == positive;
    Some((if is_universal { Quantifier::Forall } else { Quantifier::Exists }, vars, body.with_polarity(positive)))
}

/// The conjuncts, also those that a negation hides.
fn conjuncts(formula: &Term) -> Vec<Term> {
    let hidden = |part: &Term| {
        let TermKind::Not(inner) = part.kind() else { return vec![part.clone()] };
        match inner.kind() {
            TermKind::Implies(a, b) => conjuncts(&Term::and([a.clone(), b.clone().negated()])),
            TermKind::Or(parts) => conjuncts(&Term::and(parts.iter().cloned().map(Term::negated))),
            _ => vec![part.clone()],
        }
    };
    formula.conjuncts().iter().flat_map(hidden).collect()
}

fn disjuncts(formula: &Term) -> Vec<Term> {
    conjuncts(&formula.clone().negated()).into_iter().map(Term::negated).collect()
}

/// Variables, and a term over them that can be any entry of the function.
pub(super) fn any_entry(function: &Var) -> (Vec<Var>, Term) {
    let function = function.sort().as_function().expect("only functions have entries");
    let entry = PartialVar::fresh("entry", function.result.clone());
    match function.totality {
        Totality::Total => (vec![entry.value.clone()], entry.value.term()),
        Totality::Partial => (entry.vars(), entry.term()),
    }
}

/// The application, with the choice among functions made outside it.
fn call(function: &Term, keys: &[Term], result: &Sort) -> Term {
    match function.kind() {
        TermKind::IfThenElse(test, a, b) => {
            Term::if_then_else(test.clone(), call(a, keys, result), call(b, keys, result))
        }
        TermKind::Undefined => nothing(result),
        TermKind::Apply(symbol, _) if symbol.builds_a_function() => {
            Term::if_then_else(has_value(function), strictly(keys, function.entry(keys)), nothing(result))
        }
        _ => function.clone().at(keys.to_vec()),
    }
}

fn has_value(function: &Term) -> Term {
    match function.kind() {
        TermKind::IfThenElse(test, a, b) => Term::if_then_else(test.clone(), has_value(a), has_value(b)),
        TermKind::Apply(symbol, args) if symbol.builds_a_function() => Term::and(args.iter().map(has_value)),
        _ => function.clone().defined(),
    }
}
