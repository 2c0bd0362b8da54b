//! The step that brings in symbols by choosing their values one list of arguments at a time.
//!
//! If the axioms apply some symbols to the same variables throughout, then the symbols exist
//! exactly if fitting values exist for all arguments, and are unique exactly if those are.

use itertools::Itertools;

use super::plan::Planner;
use crate::collections::{HashMap, HashSet};
use crate::logic::{Axiom, Symbol, Term, Var};

/// The most predicates and partial operations in one step. Each doubles the size of its obligations.
const MAX_SPLITS: usize = 4;

/// How many single symbols are considered for one step.
const MAX_CANDIDATES: usize = 50;

/// For each new symbol: an axiom's position, a formula that it implies, and all new symbols in that.
type Mentions = HashMap<Symbol, Vec<(usize, Term, Vec<Symbol>)>>;

/// Symbols with the same argument sorts, and what the axioms ask of their values.
struct Group {
    symbols: Vec<Symbol>,
    parameters: Vec<Var>,
    /// The axioms, and the formulas that constraints imply.
    axioms: Vec<Axiom>,
    /// About the symbols applied to the parameters.
    demand: Term,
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
        self.require(
            format!("there are values for {names}"),
            Term::forall(group.parameters.clone(), Term::exists(vars.clone(), fits)),
        );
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
        let (mut axioms, mut demands, mut is_whole) = (Vec::new(), Vec::new(), true);
        let formulas = symbols.iter().filter_map(|symbol| mentions.get(symbol)).flatten();
        for (source, formula, new_symbols) in formulas.unique_by(|(_, formula, _)| formula) {
            let is_ready = new_symbols.iter().all(is_member) && self.can_state(formula, is_member);
            match is_ready.then(|| pointwise(formula, &parameters, is_member)).flatten() {
                Some(demand) => {
                    demands.push(demand);
                    axioms.push(Axiom { sentence: formula.clone().into(), ..self.axioms[*source].clone() });
                }
                None => is_whole = false,
            }
        }
        Some(Group { symbols, parameters, axioms, demand: Term::and(demands), is_whole })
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
        self.demand.rewrite(&mut |part| match part.as_application().and_then(|(symbol, _)| images.get(symbol)) {
            Some(value) => (*value).clone(),
            None => part,
        })
    }
}

/// The formula at `parameters`, if it applies the members to one list of its outermost variables throughout.
fn pointwise(formula: &Term, parameters: &[Var], is_member: impl Fn(&Symbol) -> bool) -> Option<Term> {
    let arguments = |term: &Term| {
        let applications = term.subterms().filter_map(Term::as_application).filter(|(symbol, _)| is_member(symbol));
        applications.map(|(_, args)| args.to_vec()).all_equal_value().ok()
    };
    let (vars, body) = formula.strip_foralls();
    let bound = |arg: &Term| arg.as_var().filter(|var| vars.contains(var)).cloned();
    let used =
        arguments(&body)?.iter().map(bound).collect::<Option<Vec<Var>>>().filter(|used| used.iter().all_unique())?;
    let args = parameters.iter().map(Var::term).collect_vec();
    let others = vars.iter().filter(|var| !used.contains(var)).cloned().collect();
    let demand = Term::forall(others, body.instantiate(&used, &args));
    // An inner quantifier may have bound one of the variables anew.
    (arguments(&demand)? == args).then_some(demand)
}
