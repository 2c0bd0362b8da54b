//! The step that brings in operations and predicates by terminating equations.
//!
//! The step takes the first equation that applies, and for a total operation only one whose value
//! is defined. Such functions exist whatever the equations say, and every expansion has them where
//! an equation applies. An equation that has been weakened in this way stays an obligation.

use itertools::Itertools;

use super::plan::Planner;
use crate::collections::{HashMap, HashSet, IndexMap};
use crate::logic::{
    Axiom, Builtin, Clause, Datatypes, Definitions, Function, Quantifier, Role, Sort, Symbol, Term, TermKind, Var,
};

/// Equations that follow a complete definition are laws about it. A longer table is not searched for that point.
const MAX_CASES_BEFORE_LAWS: usize = 64;

/// The clauses of one symbol, each with the axiom that it comes from.
type Cases = Vec<(Clause, usize)>;

/// `def f(parameters) <=> condition`
struct Domain {
    parameters: Vec<Var>,
    condition: Term,
}

impl Planner<'_> {
    pub(super) fn functions(&mut self) -> bool {
        let datatypes = Datatypes::of(&self.known);
        let (mut cases, whole_axioms) = self.cases(&datatypes);
        self.with_equations = cases.keys().cloned().collect();
        let is_complete = |cases: &Cases| covers(cases.iter().map(|(clause, _)| clause), &datatypes);
        let mut complete = cases.clone();
        complete.retain(|_, cases| is_complete(cases));
        self.keep_self_contained(&mut complete);
        if complete.is_empty() {
            self.keep_self_contained(&mut cases);
        } else {
            cases = complete;
        }
        if cases.is_empty() {
            return false;
        }
        let (mut axioms, mut gaps, mut kept) = (Vec::new(), Vec::new(), HashMap::<usize, Vec<Axiom>>::default());
        let mut weakened = HashSet::default();
        for (symbol, cases) in &cases {
            for (position, (clause, source)) in cases.iter().enumerate() {
                let safe = self.safe(clause, cases[..position].iter().map(|(earlier, _)| earlier));
                weakened.extend((safe.guard != clause.guard).then_some(*source));
                kept.entry(*source)
                    .or_default()
                    .push(Axiom { sentence: safe.formula().into(), ..self.axioms[*source].clone() });
            }
            if !is_complete(cases) {
                let parameters = symbol.fresh_parameters();
                let args = parameters.iter().map(Var::term).collect_vec();
                let is_covered = Term::or(cases.iter().map(|(clause, _)| applies(clause, &args)));
                if !self.whole.is_total(symbol) {
                    let witness = Term::or([is_covered.clone(), symbol.on(&parameters).defined()]).closed();
                    axioms.push(Axiom::new("taken to be defined elsewhere", witness, Role::Declared));
                }
                gaps.push(Term::forall(parameters, is_covered));
            }
        }
        for (source, clauses) in kept.into_iter().sorted_by_key(|(source, _)| *source) {
            let is_intact = !weakened.contains(&source) && whole_axioms.get(&source) == Some(&clauses.len());
            axioms.extend(if is_intact { vec![self.axioms[source].clone()] } else { clauses });
        }
        let symbols = cases.keys().cloned().collect_vec();
        if gaps.is_empty() {
            self.introduce(&[], &symbols, axioms);
        } else {
            let name = format!("the cases of {} are complete", symbols.iter().map(Symbol::name).unique().join(", "));
            self.introduce_loosely(&[], &symbols, axioms, Some((name, Term::and(gaps))));
        }
        true
    }

    /// Terminating clauses that the axioms imply, and how many each axiom has that says no more than they do.
    fn cases(&self, datatypes: &Datatypes) -> (IndexMap<Symbol, Cases>, HashMap<usize, usize>) {
        let formulas = self
            .axioms
            .iter()
            .enumerate()
            .filter_map(|(source, axiom)| Some((source, axiom, axiom.sentence.as_formula()?)));
        let formulas = formulas.sorted_by_key(|(_, axiom, _)| {
            [Role::Stated, Role::Declared].iter().position(|role| *role == axiom.role).unwrap_or(2)
        });
        let domains: HashMap<Symbol, Domain> = formulas.clone().filter_map(|(_, _, formula)| domain(formula)).collect();
        let (mut cases, mut whole_axioms) = (IndexMap::<Symbol, Cases>::default(), HashMap::default());
        let mut closed = HashSet::default();
        for (source, _, formula) in formulas {
            let (shaped, is_equivalent) = match domain(formula) {
                Some((symbol, Domain { parameters, condition })) => {
                    (condition.negated().implies(symbol.on(&parameters).defined().negated()).closed(), false)
                }
                None => {
                    let plain = with_domains(formula, &domains);
                    let shaped = self.shaped(&plain);
                    let is_equivalent = plain == *formula && shaped == plain;
                    (shaped, is_equivalent)
                }
            };
            let Some(clauses) = Clause::read(&shaped, datatypes) else { continue };
            whole_axioms.extend(is_equivalent.then_some((source, clauses.len())));
            for clause in clauses {
                let symbol = clause.symbol.clone();
                if self.symbols.contains(&symbol) && self.has_sorts_of(&symbol) && !closed.contains(&symbol) {
                    let own = cases.entry(symbol.clone()).or_default();
                    let is_recursive =
                        [&clause.guard, &clause.value].iter().any(|part| part.symbols().contains(&symbol));
                    own.push((clause, source));
                    if is_recursive && !terminate(own.iter().map(|(clause, _)| clause), datatypes) {
                        own.pop();
                    } else if own.len() <= MAX_CASES_BEFORE_LAWS
                        && covers(own.iter().map(|(clause, _)| clause), datatypes)
                    {
                        closed.insert(symbol);
                    }
                }
            }
        }
        cases.retain(|_, cases| !cases.is_empty());
        drop_endless_cycles(&mut cases, datatypes);
        (cases, whole_axioms)
    }

    /// Drops the symbols whose clauses need something that is neither there nor among them.
    fn keep_self_contained(&self, cases: &mut IndexMap<Symbol, Cases>) {
        let mut needs = HashMap::default();
        cases.retain(|symbol, cases| {
            let formulas = cases.iter().map(|(clause, _)| clause.formula()).collect_vec();
            let used = formulas.iter().flat_map(Term::symbols).filter(|other| self.symbols.contains(other));
            needs.insert(symbol.clone(), used.collect_vec());
            formulas.iter().all(|formula| self.can_state(formula, |_| true))
        });
        while let Some(position) =
            cases.keys().position(|symbol| !needs[symbol].iter().all(|other| cases.contains_key(other)))
        {
            cases.shift_remove_index(position);
        }
    }

    /// The clause where no earlier one overrides it and, for a total operation, where it has a value.
    fn safe<'c>(&self, clause: &Clause, earlier: impl Iterator<Item = &'c Clause>) -> Clause {
        let rivals = earlier.filter(|earlier| !earlier.is_compatible_with(clause));
        let is_first = rivals.map(|rival| applies(rival, &clause.patterns).negated());
        let needs_value = self.whole.is_total(&clause.symbol) && !self.whole.always_defines(&clause.value);
        let has_value = needs_value.then(|| clause.value.clone().defined());
        Clause {
            guard: Term::and([clause.guard.clone()].into_iter().chain(is_first).chain(has_value)),
            ..clause.clone()
        }
    }

    /// A consequence of the formula whose equations have a new symbol on the left, with no embedding around it or its variables.
    fn shaped(&self, formula: &Term) -> Term {
        let is_new = |term: &Term| term.as_application().is_some_and(|(symbol, _)| self.symbols.contains(symbol));
        match formula.kind() {
            TermKind::Quantified(inner) if inner.quantifier == Quantifier::Forall => {
                let body = self.shaped(&inner.body);
                let formula = if body == inner.body { formula.clone() } else { Term::forall(inner.vars.clone(), body) };
                without_embedded_variables(&without_offsets(&formula))
            }
            TermKind::And(parts) => Term::and(parts.iter().map(|part| self.shaped(part))),
            TermKind::Implies(premise, rest) => premise.clone().implies(self.shaped(rest)),
            TermKind::Equal(a, b) => {
                let solved = |head: &Term, value: &Term| match head.kind() {
                    TermKind::Embed(inner) => {
                        is_new(inner).then(|| inner.clone().equals(value.clone().cast(inner.sort())))
                    }
                    _ => is_new(head).then(|| head.clone().equals(value.clone())),
                };
                solved(a, b).or_else(|| solved(b, a)).unwrap_or_else(|| formula.clone())
            }
            _ => formula.clone(),
        }
    }
}

/// The application that a clause would be about.
fn head_of(body: &Term) -> &Term {
    match body.kind() {
        TermKind::Implies(_, inner) | TermKind::Equal(inner, _) | TermKind::Not(inner) | TermKind::Defined(inner) => {
            head_of(inner)
        }
        _ => body,
    }
}

/// Turns `forall n : Nat . f(n + 1) = t` into `forall m : Nat . m - 1 in Nat => f(m) = t[(m - 1) as Nat]`.
fn without_offsets(formula: &Term) -> Term {
    let (vars, body) = formula.strip_foralls();
    let shifted = |arg: &Term| {
        let (_, [left, right]) =
            arg.unembedded().as_application().filter(|(plus, _)| plus.builtin() == Some(Builtin::Add))?
        else {
            return None;
        };
        let (var, offset) = [(left, right), (right, left)]
            .into_iter()
            .find_map(|(a, b)| a.unembedded().as_var().zip(b.unembedded().as_number()))?;
        (vars.contains(var) && arg.sort().is_numeric() && var.sort().is_numeric())
            .then(|| (arg.clone(), var.clone(), offset.clone()))
    };
    let Some((arg, var, offset)) = head_of(&body).children().find_map(shifted) else { return formula.clone() };
    let sum = Var::fresh(var.name().text(), arg.sort().clone());
    let before = Builtin::Subtract.of([sum.term().embed(&Sort::int()), Term::int(offset)]).cast(var.sort());
    let (own, images) = (std::slice::from_ref(&var), std::slice::from_ref(&before));
    let moved = arg.instantiate(own, images);
    let body = body.instantiate(own, images).rewrite(&mut |part| if part == moved { sum.term() } else { part });
    let vars = vars.iter().map(|other| if *other == var { sum.clone() } else { other.clone() }).collect();
    without_offsets(&Term::forall(vars, before.defined().implies(body)))
}

/// Turns `forall p : Pos . f(p) = t`, for `f` on `Nat`, into `forall n : Nat . n in Pos => f(n) = t[n as Pos]`.
fn without_embedded_variables(formula: &Term) -> Term {
    let (vars, body) = formula.strip_foralls();
    let embedded = head_of(&body).subterms().find_map(|part| match part.kind() {
        TermKind::Embed(inner) => Some((part, inner.as_var().filter(|var| vars.contains(var))?)),
        _ => None,
    });
    let Some((embedding, var)) = embedded else { return formula.clone() };
    let wide = Var::fresh(var.name().text(), embedding.sort().clone());
    let narrow = wide.term().cast(var.sort());
    let round_trip = narrow.clone().embed(wide.sort());
    let body = body.instantiate(std::slice::from_ref(var), std::slice::from_ref(&narrow));
    let body = body.rewrite(&mut |part| if part == round_trip { wide.term() } else { part });
    let vars = vars.iter().map(|other| if other == var { wide.clone() } else { other.clone() }).collect();
    without_embedded_variables(&Term::forall(vars, narrow.defined().implies(body)))
}

fn domain(formula: &Term) -> Option<(Symbol, Domain)> {
    let (vars, body) = formula.strip_foralls();
    let TermKind::Equal(left, condition) = body.kind() else { return None };
    let TermKind::Defined(head) = left.kind() else { return None };
    let (symbol, args) = head.as_application()?;
    let parameters = args.iter().map(|arg| arg.as_var().cloned()).collect::<Option<Vec<_>>>()?;
    let is_plain =
        parameters.iter().all_unique() && vars.len() == parameters.len() && !condition.symbols().contains(symbol);
    is_plain.then(|| (symbol.clone(), Domain { parameters, condition: condition.clone() }))
}

/// The formula with the stated domain of an operation in place of each `def` of it.
fn with_domains(formula: &Term, domains: &HashMap<Symbol, Domain>) -> Term {
    if domains.is_empty() {
        return formula.clone();
    }
    formula.rewrite(&mut |part| {
        let TermKind::Defined(head) = part.kind() else { return part };
        let Some((domain, args)) = head.as_application().and_then(|(symbol, args)| Some((domains.get(symbol)?, args)))
        else {
            return part;
        };
        Term::and(
            args.iter()
                .map(|arg| arg.clone().defined())
                .chain([domain.condition.instantiate(&domain.parameters, args)]),
        )
    })
}

/// That the clause applies to these arguments.
fn applies(clause: &Clause, args: &[Term]) -> Term {
    let vars = clause.head().free_vars().into_iter().collect_vec();
    let copies = vars.iter().map(Var::refreshed).collect_vec();
    let mut images = copies.iter().map(Var::term).collect_vec();
    for (pattern, arg) in clause.patterns.iter().zip(args) {
        if let Some(position) = vars.iter().position(|var| pattern.as_var() == Some(var)) {
            images[position] = arg.clone();
        }
    }
    let proper = clause.patterns.iter().zip(args).filter(|(pattern, _)| pattern.as_var().is_none());
    let matches = proper.map(|(pattern, arg)| arg.clone().equals(pattern.instantiate(&vars, &images)));
    let condition = Term::and(matches.chain([clause.guard.instantiate(&vars, &images)]));
    let free = condition.free_vars();
    Term::exists(copies.into_iter().filter(|copy| free.contains(copy)).collect(), condition)
}

/// Whether the clauses that have no guard match all arguments.
fn covers<'c>(clauses: impl Iterator<Item = &'c Clause>, datatypes: &Datatypes) -> bool {
    let mut function = Function::default();
    function.clauses.extend(clauses.filter(|clause| clause.guard.as_truth() == Some(true)).cloned());
    function.has_all_patterns(datatypes)
}

fn terminate<'c>(clauses: impl Iterator<Item = &'c Clause>, datatypes: &Datatypes) -> bool {
    let formulas = clauses.map(Clause::formula).collect_vec();
    let definitions = Definitions::among(&formulas, datatypes);
    definitions.functions().map(|(_, function)| function.clauses.len()).sum::<usize>() == formulas.len()
}

/// Drops the symbols at which recursion through several of them is not shown to end.
fn drop_endless_cycles(cases: &mut IndexMap<Symbol, Cases>, datatypes: &Datatypes) {
    let formulas = cases.values().flatten().map(|(clause, _)| clause.formula()).collect_vec();
    let definitions = Definitions::among(&formulas, datatypes);
    cases.retain(|symbol, cases| definitions.get(symbol).is_some_and(|function| function.clauses.len() == cases.len()));
}
