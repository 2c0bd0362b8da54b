//! The step that brings in symbols by choosing their values one list of arguments at a time.
//!
//! If each axiom applies some symbols to the same arguments throughout, then the symbols exist
//! exactly if fitting values exist for all arguments, and are unique exactly if those are.

use itertools::Itertools;

use super::Expansions;
use super::plan::Planner;
use crate::collections::{HashMap, HashSet};
use crate::logic::{Axiom, Signature, Substitution, Symbol, Term, TermKind, Var};

/// The most predicates and partial operations in one step. Each doubles the size of its obligations.
const MAX_SPLITS: usize = 4;

/// How many single symbols are considered for one step.
const MAX_CANDIDATES: usize = 50;

/// The most equations that are compared pair by pair.
const MAX_COMPARED: usize = 12;

/// For each new symbol: an axiom's position, a formula that it implies, and all new symbols in that.
type Mentions = HashMap<Symbol, Vec<(usize, Term, Vec<Symbol>)>>;

/// Symbols with the same argument sorts, and what the axioms ask of their values.
struct Group {
    symbols: Vec<Symbol>,
    parameters: Vec<Var>,
    /// The axioms, and the formulas that constraints imply.
    axioms: Vec<Axiom>,
    /// About the symbols applied to the parameters.
    demands: Vec<Term>,
    /// Whether some axiom applies the symbols to more than variables, as in `back(step(x))`.
    is_indirect: bool,
    /// Whether every axiom that mentions the symbols is in the demand.
    is_whole: bool,
}

impl Planner<'_> {
    pub(super) fn chosen_symbols(&mut self) -> bool {
        let ready = self.symbols.iter().filter(|symbol| self.has_sorts_of(symbol)).cloned().collect_vec();
        let constants = ready
            .iter()
            .filter(|symbol| symbol.args().is_empty() && !symbol.is_predicate() && self.whole.is_total(symbol));
        let alike = ready.iter().cloned().into_group_map_by(|symbol| symbol.args().to_vec());
        let siblings = ready.iter().map(Symbol::args).unique().map(|args| alike[args].clone());
        let singles = ready
            .iter()
            .sorted_by_key(|symbol| self.with_equations.contains(*symbol))
            .map(|symbol| vec![symbol.clone()]);
        let candidates = singles.take(MAX_CANDIDATES).chain(siblings).chain([constants.cloned().collect()]);
        let mentions = self.mentions();
        let groups = candidates.filter_map(|symbols| self.group(symbols, &mentions));
        let awaits_others = |group: &Group| group.symbols.iter().any(|symbol| self.with_equations.contains(symbol));
        let Some(group) = groups.min_by_key(|group| (!group.is_whole, awaits_others(group), group.axioms.is_empty()))
        else {
            return false;
        };
        let names = group.symbols.iter().map(Symbol::name).unique().take(3).join(", ");
        if group.axioms.is_empty() {
            self.introduce_loosely(&[], &group.symbols, Vec::new(), None);
            return true;
        }
        let (vars, ways) = self.values(&group.symbols);
        let fits = Term::or(ways.iter().map(|values| group.demand_on(values)));
        let exist = || Term::forall(group.parameters.clone(), Term::exists(vars.clone(), fits));
        self.require(format!("there are values for {names}"), group.agreement(self.whole).unwrap_or_else(exist));
        if self.extension.wanted != Expansions::AtLeastOne {
            self.note_fork(format!("only one value fits {names}"), &group.symbols, self.has_one_way(&group));
        }
        let is_chosen = |values: &Vec<Term>| {
            let same = group
                .symbols
                .iter()
                .zip(values)
                .map(|(symbol, value)| symbol.on(&group.parameters).equals(value.clone()));
            group.demand_on(values).implies(Term::and(same))
        };
        let unique = Term::forall([group.parameters.clone(), vars].concat(), Term::and(ways.iter().map(is_chosen)));
        self.introduce_loosely(
            &[],
            &group.symbols,
            group.axioms.clone(),
            Some((format!("the values of {names} are unique"), unique)),
        );
        true
    }

    /// Any two lists of values that fit are the same.
    fn has_one_way(&self, group: &Group) -> Term {
        let [(first, ways), (second, rivals)] = [(); 2].map(|()| self.values(&group.symbols));
        let are_same = |(way, rival): (&Vec<Term>, &Vec<Term>)| {
            let same = way.iter().zip(rival).map(|(a, b)| a.clone().equals(b.clone()));
            Term::and([group.demand_on(way), group.demand_on(rival)]).implies(Term::and(same))
        };
        let laws = ways.iter().cartesian_product(&rivals).map(are_same);
        Term::forall([group.parameters.clone(), first, second].concat(), Term::and(laws))
    }

    fn mentions(&self) -> Mentions {
        let formulas = self.axioms.iter().enumerate().flat_map(|(source, axiom)| {
            axiom.sentence.first_order_consequences().into_iter().map(move |formula| (source, formula))
        });
        let mentions = formulas.flat_map(|(source, formula)| {
            let symbols = formula.symbols().into_iter().filter(|symbol| self.symbols.contains(symbol)).collect_vec();
            symbols.clone().into_iter().map(move |symbol| (symbol, (source, formula.clone(), symbols.clone())))
        });
        mentions.into_group_map_with_hasher(Default::default())
    }

    fn group(&self, symbols: Vec<Symbol>, mentions: &Mentions) -> Option<Group> {
        let splits = symbols.iter().filter(|symbol| symbol.is_predicate() || !self.whole.is_total(symbol)).count();
        let parameters = symbols.first().filter(|_| splits <= MAX_SPLITS)?.fresh_parameters();
        let members: HashSet<&Symbol> = symbols.iter().collect();
        let is_member = |symbol: &Symbol| members.contains(symbol);
        let (mut axioms, mut demands, mut is_whole, mut is_indirect) = (Vec::new(), Vec::new(), true, false);
        let formulas = symbols.iter().filter_map(|symbol| mentions.get(symbol)).flatten();
        for (source, formula, new_symbols) in formulas.unique_by(|(_, formula, _)| formula) {
            let is_ready = new_symbols.iter().all(is_member) && self.can_state(formula, is_member);
            match is_ready.then(|| pointwise(formula, &parameters, self.whole, is_member)).flatten() {
                Some(Pointwise { met, demand, has_equations }) => {
                    demands.push(demand);
                    is_indirect |= has_equations;
                    axioms.push(Axiom { sentence: met.into(), ..self.axioms[*source].clone() });
                }
                None => is_whole = false,
            }
        }
        Some(Group { symbols, parameters, axioms, demands, is_indirect, is_whole })
    }

    /// Variables for the operations' values, and each way for the symbols to have those, a truth value or none.
    fn values(&self, symbols: &[Symbol]) -> (Vec<Var>, Vec<Vec<Term>>) {
        let mut vars = Vec::new();
        let mut options = |symbol: &Symbol| {
            if symbol.is_predicate() {
                return vec![Term::truth(true), Term::truth(false)];
            }
            vars.push(Var::fresh("y", symbol.result().clone()));
            let none = (!self.whole.is_total(symbol)).then(|| Term::undefined(symbol.result().clone()));
            [vars[vars.len() - 1].term()].into_iter().chain(none).collect()
        };
        let ways = symbols.iter().map(&mut options).collect_vec().into_iter().multi_cartesian_product().collect();
        (vars, ways)
    }
}

impl Group {
    fn demand_on(&self, values: &[Term]) -> Term {
        let images: HashMap<&Symbol, &Term> = self.symbols.iter().zip(values).collect();
        let demand = Term::and(self.demands.clone());
        demand.rewrite(&mut |part| match part.as_application().and_then(|(symbol, _)| images.get(symbol)) {
            Some(value) => (*value).clone(),
            None => part,
        })
    }

    /// If each demand gives the value of one symbol outright, values exist exactly if no two cases disagree. That
    /// needs no existential, so induction can prove it: an inverse of `step` exists if `step` is injective.
    fn agreement(&self, signature: &Signature) -> Option<Term> {
        let [symbol] = &self.symbols[..] else { return None };
        (self.is_indirect && self.demands.len() <= MAX_COMPARED).then_some(())?;
        let head = symbol.on(&self.parameters);
        let case = |demand: &Term, mark: &str| {
            let (vars, body) = demand.strip_foralls();
            let copies = vars
                .iter()
                .map(|var| Var::fresh(&format!("{}{mark}", var.name()), var.sort().clone()).term())
                .collect_vec();
            let (premises, conclusion) = body.instantiate(&vars, &copies).premises_and_conclusion();
            let (left, right) = if conclusion == head { (head.clone(), Term::truth(true)) } else { conclusion.sides() };
            let (_, value) = [(&left, &right), (&right, &left)].into_iter().find(|(side, _)| **side == head)?;
            let is_given = premises.iter().chain([value]).all(|part| !part.symbols().contains(symbol));
            is_given.then(|| (premises, value.clone()))
        };
        let mut laws = Vec::new();
        for (position, demand) in self.demands.iter().enumerate() {
            let (premises, value) = case(demand, "")?;
            if signature.is_total(symbol) && !signature.always_defines(&value) {
                laws.push(self.law(premises.clone(), value.clone().defined(), signature));
            }
            for other in &self.demands[..=position] {
                let (more, rival) = case(other, "'")?;
                laws.push(self.law([premises.clone(), more].concat(), value.clone().equals(rival), signature));
            }
        }
        Some(Term::and(laws))
    }

    /// The closed implication, without the parameters that a premise fixes.
    fn law(&self, mut premises: Vec<Term>, mut conclusion: Term, signature: &Signature) -> Term {
        for parameter in &self.parameters {
            let fixed = premises.iter().enumerate().find_map(|(position, premise)| {
                let [_, value] = premise.as_equation().filter(|[side, _]| side.as_var() == Some(parameter))?;
                let is_plain = signature.always_defines(value) && !value.free_vars().contains(parameter);
                is_plain.then(|| (position, Substitution::from_iter([(parameter.clone(), value.clone())])))
            });
            if let Some((position, substitution)) = fixed {
                premises.remove(position);
                premises.iter_mut().chain([&mut conclusion]).for_each(|part| *part = part.substitute(&substitution));
            }
        }
        Term::and(premises).implies(conclusion).closed()
    }
}

/// What a formula asks of symbols at one list of arguments.
struct Pointwise {
    /// The formula, where its arguments are defined. It holds exactly if the demand does for all parameters.
    met: Term,
    demand: Term,
    has_equations: bool,
}

/// The formula at `parameters`, if it applies the members to one list of terms over its outermost variables throughout.
fn pointwise(
    formula: &Term,
    parameters: &[Var],
    signature: &Signature,
    is_member: impl Fn(&Symbol) -> bool,
) -> Option<Pointwise> {
    let (mut others, body) = formula.strip_foralls();
    let applications = body.subterms().filter_map(Term::as_application).filter(|(symbol, _)| is_member(symbol));
    let args = applications.map(|(_, args)| args).all_equal_value().ok()?;
    let used = args.iter().flat_map(Term::free_vars).collect_vec();
    let binds_anew = |part: &Term| matches!(part.kind(), TermKind::Quantified(inner) if inner.vars.iter().any(|var| used.contains(var)));
    if body.subterms().any(binds_anew) {
        return None;
    }
    let doubtful = args.iter().filter(|arg| !signature.always_defines(arg));
    let met = match Term::and(doubtful.map(|arg| arg.clone().defined())) {
        are_defined if are_defined.as_truth() == Some(true) => formula.clone(),
        are_defined => Term::forall(others.clone(), are_defined.implies(body.clone())),
    };
    let (mut substitution, mut equations) = (Substitution::default(), Vec::new());
    for (parameter, arg) in parameters.iter().zip(args) {
        match others.iter().position(|var| arg.as_var() == Some(var)) {
            Some(position) => drop(substitution.insert(others.remove(position), parameter.term())),
            None => equations.push(parameter.term().equals(arg.clone())),
        }
    }
    let at_parameters = body.rewrite(&mut |part| match part.as_application() {
        Some((symbol, _)) if is_member(symbol) => symbol.on(parameters),
        _ => part,
    });
    let has_equations = !equations.is_empty();
    let demand = Term::forall(others, Term::and(equations).implies(at_parameters).substitute(&substitution));
    Some(Pointwise { met, demand, has_equations })
}
