//! Turns the operations into a user's type of truth values into predicates. Keeps proofs only.
//!
//! In a free type of two constants, a total operation says no more than whether its value is the first.
//! Which constant stands for truth matters to the heuristics alone.

use std::sync::Arc;

use itertools::Itertools;

use crate::collections::{HashMap, IndexMap, IndexSet};
use crate::logic::{
    Axiom, Carriers, Datatypes, Definitions, Sentence, Signature, Sort, Structure, Symbol, Term, TermKind, Theory,
    Totality, Value,
};

/// An operation on more truth values than this is not tabulated.
const MAX_CONNECTED: usize = 3;
const FUEL: usize = 1_000;

pub(crate) struct TruthValues {
    yes: Term,
    no: Term,
    /// For each operation that is replaced, the predicate that its value is `yes`.
    predicates: IndexMap<Symbol, Symbol>,
    /// For each operation on truth values that the axioms fix, its values, with all arguments `yes` first.
    connectives: HashMap<Symbol, Vec<bool>>,
    /// The positions of the axioms that fix the connectives.
    pub used: Vec<usize>,
    signature: Signature,
}

impl TruthValues {
    /// The type of two constants that most tests of other datatypes answer in, if there is one.
    pub(crate) fn of(theory: &Theory) -> Option<Self> {
        let (datatypes, signature) = (Datatypes::of(theory), &theory.signature);
        let constraints = theory.axioms.iter().filter(|axiom| axiom.sentence.as_formula().is_none());
        let constrained: IndexSet<Symbol> = constraints.flat_map(|axiom| axiom.sentence.symbols()).collect();
        let answering = |sort: &Sort| {
            let symbols = signature.symbols().map(|(symbol, _)| symbol);
            let own = symbols.filter(|symbol| symbol.result() == sort && signature.is_total(symbol));
            own.filter(|symbol| !constrained.contains(*symbol)).cloned().collect_vec()
        };
        let tests = |sort: &Sort| {
            let is_test = |symbol: &&Symbol| symbol.args().iter().any(|arg| arg != sort && datatypes.contains(arg));
            answering(sort).iter().filter(is_test).count()
        };
        let candidates = signature.sorts().filter_map(|sort| Some((sort, constants(sort, signature, &datatypes)?)));
        let (sort, constants) = candidates.filter(|(sort, _)| tests(sort) > 0).max_by_key(|(sort, _)| tests(sort))?;
        let (no, yes) = constants.into_iter().sorted_by_key(|each| seems_true(each, theory)).collect_tuple()?;
        let (predicates, connectives, used) = Default::default();
        let mut pass = Self { yes, no, predicates, connectives, used, signature: signature.clone() };
        pass.tabulate(theory, &answering(sort), datatypes);
        let others = answering(sort).into_iter().filter(|symbol| !pass.connectives.contains_key(symbol));
        let predicate = |symbol: &Symbol| Symbol::predicate(symbol.name().refreshed(), symbol.args().to_vec());
        pass.predicates = others.map(|symbol| (symbol.clone(), predicate(&symbol))).collect();
        Some(pass)
    }

    /// Finds the connectives, by evaluating with the assumed equations that speak of truth values alone.
    fn tabulate(&mut self, theory: &Theory, operations: &[Symbol], datatypes: Datatypes) {
        let sort = self.yes.sort();
        let is_pure = |formula: &&Term| {
            let body = formula.strip_foralls().1;
            !body.has_quantifier() && body.subterms().all(|term| term.sort().is_bool() || term.sort() == sort)
        };
        let assumed = theory.axioms.iter().enumerate().filter(|(_, axiom)| !axiom.is_consequence());
        let pure = assumed.filter_map(|(at, axiom)| Some((at, axiom.sentence.as_formula().filter(is_pure)?)));
        let (used, formulas): (Vec<usize>, Vec<&Term>) = pure.unzip();
        let own = Arc::new(Datatypes::new(
            datatypes.block_of(sort).map(|block| block.without(|other| other != sort)).into_iter().collect(),
        ));
        let rules = Arc::new(Definitions::among(formulas, &own).rules());
        let structure =
            Structure { carriers: Carriers::new(own, []), rules, chosen: HashMap::default(), scramble: None };
        let table = |symbol: &Symbol| {
            let rows = symbol.args().iter().map(|_| [self.yes.clone(), self.no.clone()]).multi_cartesian_product();
            let value = |args| match structure.evaluator(FUEL).value(&Term::apply(symbol, args), &[]).ok()? {
                Value::Undefined => None,
                value => Some(value.term(sort) == self.yes),
            };
            Some((symbol.clone(), rows.map(value).collect::<Option<_>>()?))
        };
        let connects = |symbol: &&Symbol| symbol.args().len() <= MAX_CONNECTED && symbol.sorts().all(|arg| arg == sort);
        self.connectives = operations.iter().filter(connects).filter_map(table).collect();
        self.used = used;
    }

    /// The theory with the predicates in place of the operations. Each axiom keeps its position.
    pub(crate) fn theory(&self, theory: &Theory) -> Theory {
        let mut signature = Signature::default();
        self.signature.sorts().for_each(|sort| signature.add_sort(sort));
        self.signature.subsort_pairs().for_each(|(lower, upper)| signature.add_subsort(lower, upper));
        for (symbol, totality) in self.signature.symbols() {
            match self.predicates.get(symbol) {
                Some(predicate) => signature.add_symbol(predicate, Totality::Total),
                None if self.connectives.contains_key(symbol) => {}
                None => signature.add_symbol(symbol, totality),
            }
        }
        let axiom = |axiom: &Axiom| match &axiom.sentence {
            Sentence::Formula(formula) => Axiom { sentence: self.term(formula).into(), ..axiom.clone() },
            _ => axiom.clone(),
        };
        Theory { name: theory.name.clone(), signature, axioms: theory.axioms.iter().map(axiom).collect() }
    }

    /// A term with the same value, wherever each predicate says that its operation gives `yes`.
    pub(crate) fn term(&self, term: &Term) -> Term {
        let is_choice = |term: &Term| matches!(term.kind(), TermKind::IfThenElse(..));
        term.rewrite(&mut |term| match term.kind() {
            TermKind::Apply(symbol, args) => self.application(symbol, args).unwrap_or(term),
            TermKind::Equal(a, b) if a.sort() == self.yes.sort() && (is_choice(a) || is_choice(b)) => {
                self.equation(a, b).unwrap_or(term)
            }
            _ => term,
        })
    }

    fn application(&self, symbol: &Symbol, args: &[Term]) -> Option<Term> {
        let is_yes = match self.predicates.get(symbol) {
            Some(predicate) => Term::apply(predicate, args.to_vec()),
            None => self.looked_up(self.connectives.get(symbol)?, args),
        };
        let doubtful = args.iter().filter(|arg| !self.signature.always_defines(arg));
        let value = Term::if_then_else(is_yes, self.yes.clone(), self.no.clone());
        let undefined = Term::undefined(value.sort().clone());
        Some(Term::if_then_else(Term::and(doubtful.map(|arg| arg.clone().defined())), value, undefined))
    }

    fn looked_up(&self, table: &[bool], args: &[Term]) -> Term {
        let Some((first, rest)) = args.split_first() else { return Term::truth(table[0]) };
        let (if_yes, if_no) = table.split_at(table.len() / 2);
        Term::if_then_else(self.is(first, &self.yes), self.looked_up(if_yes, rest), self.looked_up(if_no, rest))
    }

    fn equation(&self, a: &Term, b: &Term) -> Option<Term> {
        match (self.is_constant(a), self.is_constant(b)) {
            (true, _) => Some(self.is(b, a)),
            (_, true) => Some(self.is(a, b)),
            _ => (self.signature.always_defines(a) && self.signature.always_defines(b))
                .then(|| self.is(a, &self.yes).equals(self.is(b, &self.yes))),
        }
    }

    fn is_constant(&self, term: &Term) -> bool {
        [&self.yes, &self.no].contains(&term)
    }

    /// The formula that the term is defined and equal to the constant.
    fn is(&self, term: &Term, constant: &Term) -> Term {
        match term.kind() {
            TermKind::IfThenElse(condition, then, otherwise) => {
                Term::if_then_else(condition.clone(), self.is(then, constant), self.is(otherwise, constant))
            }
            TermKind::Undefined => Term::truth(false),
            _ if self.is_constant(term) => Term::truth(term == constant),
            _ => term.clone().equals(constant.clone()),
        }
    }

    /// The formula with the operations back in place of their predicates.
    pub(crate) fn restored(&self, formula: &Term) -> Term {
        formula.rewrite(&mut |term| self.restored_call(&term).map_or(term, |call| call.equals(self.yes.clone())))
    }

    /// For an application of one of the predicates, that of its operation.
    pub(crate) fn restored_call(&self, atom: &Term) -> Option<Term> {
        let (symbol, args) = atom.as_application()?;
        let (operation, _) = self.predicates.iter().find(|(_, predicate)| *predicate == symbol)?;
        Some(Term::apply(operation, args.to_vec()))
    }
}

/// The two values of a datatype that has no others, and no subsort or supersort.
fn constants(sort: &Sort, signature: &Signature, datatypes: &Datatypes) -> Option<[Term; 2]> {
    let (a, b) = datatypes.get(sort)?.alternatives.iter().collect_tuple()?;
    let [a, b] = [a, b].map(|each| each.constructor.as_operation().filter(|symbol| symbol.args().is_empty()));
    let is_apart = signature.supersorts(sort).len() == 1 && signature.subsorts(sort).len() == 1;
    is_apart.then_some([Term::constant(a?), Term::constant(b?)])
}

/// How often conditions test for the constant, and to break a tie, whether it is called true.
fn seems_true(constant: &Term, theory: &Theory) -> (usize, bool) {
    let is_test = |term: &&Term| match term.kind() {
        TermKind::IfThenElse(condition, ..) => condition.children().contains(constant),
        _ => false,
    };
    let formulas = theory.assumptions().filter_map(|axiom| axiom.sentence.as_formula());
    (formulas.flat_map(Term::subterms).filter(is_test).count(), constant.to_string().eq_ignore_ascii_case("true"))
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::logic::{Constructor, Definition, Generated, LemmaId, Role, Var};

    /// Truth values with a conjunction and a loose connective, and a total and a partial test of three colours.
    struct Colours {
        theory: Theory,
        operations: Vec<Symbol>,
        vars: [Var; 2],
    }

    impl Colours {
        fn new(role: Role) -> Self {
            let (bit, colour) = (Sort::new("Bit"), Sort::new("Colour"));
            let symbol = |name: &str, args: &[&Sort], result: &Sort| {
                Symbol::new(name, args.iter().copied().cloned().collect(), result.clone())
            };
            let bits = ["off", "on"].map(|name| symbol(name, &[], &bit));
            let colours = ["red", "green", "blue"].map(|name| symbol(name, &[], &colour));
            let (both, loose) = (symbol("both", &[&bit, &bit], &bit), symbol("loose", &[&bit], &bit));
            let (warm, paint) = (symbol("warm", &[&colour], &bit), symbol("paint", &[&bit], &colour));
            let (dark, next) = (symbol("dark", &[&colour], &bit), symbol("next", &[&colour], &colour));
            let operations =
                [&bits[..], &colours, &[both.clone(), loose, warm, paint, dark.clone(), next.clone()]].concat();
            let mut theory = Theory::default();
            for (sort, constants) in [(&bit, &bits[..]), (&colour, &colours)] {
                theory.signature.add_sort(sort);
                let constructors = constants.iter().cloned().map(Constructor::Operation).collect_vec();
                let free = Sentence::Generated(Generated::new(std::slice::from_ref(sort), &constructors, true));
                theory.axioms.push(Axiom::new("type", free, Role::Stated));
            }
            for operation in &operations {
                let is_partial = [&dark, &next].contains(&operation);
                theory.signature.add_symbol(operation, if is_partial { Totality::Partial } else { Totality::Total });
            }
            let (vars, [off, on]) = ([Var::new("b", bit), Var::new("c", colour)], bits.each_ref().map(Term::constant));
            for (first, value) in [(off.clone(), off), (on, vars[0].term())] {
                let equation = Term::apply(&both, vec![first, vars[0].term()]).equals(value);
                theory.axioms.push(Axiom::new("both", equation.closed(), role.clone()));
            }
            Self { theory, operations, vars }
        }

        fn term(&self, rng: &mut Rng, sort: &Sort, depth: usize) -> Term {
            let fitting = self.operations.iter().filter(|s| s.result() == sort && (depth == 0) == s.args().is_empty());
            match (rng.u8(..6), rng.choice(fitting.collect_vec())) {
                (0, _) | (_, None) => self.vars.iter().find(|var| var.sort() == sort).unwrap().term(),
                (1, _) if depth > 0 => {
                    let condition = self.equation(rng, depth - 1);
                    Term::if_then_else(condition, self.term(rng, sort, depth - 1), self.term(rng, sort, 0))
                }
                (_, Some(symbol)) => {
                    Term::apply(symbol, symbol.args().iter().map(|arg| self.term(rng, arg, depth - 1)).collect())
                }
            }
        }

        fn equation(&self, rng: &mut Rng, depth: usize) -> Term {
            let other = rng.usize(..=depth);
            self.term(rng, self.vars[0].sort(), depth).equals(self.term(rng, self.vars[0].sort(), other))
        }

        /// A model with random tables, in which each predicate says what its operation does.
        fn model(&self, pass: &TruthValues, rng: &mut Rng) -> Structure {
            let datatypes = Arc::new(Datatypes::of(&self.theory));
            let formulas = self.theory.axioms.iter().filter_map(|axiom| axiom.sentence.as_formula());
            let rules = Arc::new(Definitions::among(formulas, &datatypes).rules());
            let carriers = Carriers::new(datatypes, []);
            let mut chosen = HashMap::default();
            for symbol in self.operations.iter().filter(|symbol| symbol.args().len() == 1) {
                let parameters = symbol.fresh_parameters();
                let rows = carriers.samples(&symbol.args()[0]);
                let body = rows.iter().fold(Term::undefined(symbol.result().clone()), |rest, row| {
                    let is_defined = self.theory.signature.is_total(symbol) || rng.bool();
                    let is_here = parameters[0].term().equals(row.term(&symbol.args()[0]));
                    let value = carriers.random(symbol.result(), 1, rng).term(symbol.result());
                    if is_defined { Term::if_then_else(is_here, value, rest) } else { rest }
                });
                chosen.insert(symbol.clone(), Definition { symbol: symbol.clone(), parameters, body });
            }
            for (operation, symbol) in &pass.predicates {
                let parameters = symbol.fresh_parameters();
                let body = operation.on(&parameters).equals(pass.yes.clone());
                chosen.insert(symbol.clone(), Definition { symbol: symbol.clone(), parameters, body });
            }
            Structure { carriers, rules, chosen, scramble: None }
        }
    }

    #[test]
    fn a_formula_keeps_its_truth_in_every_model() {
        let (colours, mut rng, mut changed) = (Colours::new(Role::Stated), Rng::with_seed(1), 0);
        let pass = TruthValues::of(&colours.theory).unwrap();
        let translated = pass.theory(&colours.theory);
        for _ in 0..1_000 {
            let (formula, model) = (colours.equation(&mut rng, 3), colours.model(&pass, &mut rng));
            let bindings =
                colours.vars.clone().map(|var| (var.clone(), model.carriers.random(var.sort(), 1, &mut rng)));
            let holds = |formula: &Term| model.evaluator(100_000).holds(formula, &bindings).unwrap();
            let image = pass.term(&formula);
            translated.signature.check(&image).unwrap();
            assert_eq!([holds(&image), holds(&pass.restored(&image))], [holds(&formula); 2], "{formula}");
            changed += usize::from(image != formula);
        }
        assert!(changed > 500, "{changed}");
    }

    #[test]
    fn only_assumptions_fix_a_connective_and_only_total_operations_become_predicates() {
        let replaced = |role: Role| {
            let pass = TruthValues::of(&Colours::new(role).theory).unwrap();
            pass.predicates.keys().map(|symbol| symbol.name().to_string()).join(" ")
        };
        assert_eq!(replaced(Role::Stated), "loose warm");
        assert_eq!(replaced(Role::Consequence([LemmaId::fresh()].into())), "both loose warm");
    }
}
