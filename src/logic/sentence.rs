//! What an axiom or a goal can say.

use itertools::Itertools;

use super::{Quantifier, Signature, Sort, Symbol, Term, Var};
use crate::collections::IndexSet;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sentence {
    /// A closed formula.
    Formula(Term),
    Generated(Generated),
    Inductive(Inductive),
    Opaque(Opaque),
}

/// Every value of these sorts is built by finitely many uses of the constructors.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Generated {
    pub sorts: Vec<GeneratedSort>,
    /// Whether, in addition, each sort's constructors are injective and have disjoint ranges.
    pub free: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct GeneratedSort {
    pub sort: Sort,
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Alternative {
    pub constructor: Constructor,
    /// For each argument, the position in [`Generated::sorts`] of the sort that it is built as, or
    /// `None` if it may be any value. The sorts alone do not say this once a morphism has merged some.
    pub recursion: Vec<Option<usize>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constructor {
    Operation(Symbol),
    Embedding { lower: Sort, upper: Sort },
}

/// The predicates are the least that are closed under the rules.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Inductive {
    pub predicates: Vec<Symbol>,
    pub rules: Vec<Rule>,
}

/// `forall vars . condition /\ premises => conclusion`.
///
/// The premises and the conclusion apply the inductive predicates, which occur nowhere else. The
/// condition must imply that the conclusion's arguments are defined.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    pub vars: Vec<Var>,
    pub condition: Term,
    pub premises: Vec<Term>,
    pub conclusion: Term,
}

/// A constraint that the core cannot state. As an axiom it is never used and no model is known to
/// meet it, so nothing is refuted in its presence. As a goal it stays open.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Opaque {
    /// What it says, for the report.
    pub description: String,
}

/// `symbol(parameters) = body`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Definition {
    pub symbol: Symbol,
    pub parameters: Vec<Var>,
    pub body: Term,
}

impl Sentence {
    pub(crate) fn as_formula(&self) -> Option<&Term> {
        if let Self::Formula(formula) = self { Some(formula) } else { None }
    }

    /// Closed formulas that the sentence implies, and that mention all its sorts and symbols.
    pub(crate) fn first_order_consequences(&self) -> Vec<Term> {
        match self {
            Self::Formula(formula) => vec![formula.clone()],
            Self::Generated(generated) => generated.exhaustion().into_iter().chain(generated.freeness()).collect(),
            Self::Inductive(inductive) => {
                inductive.rules.iter().map(Rule::formula).chain(inductive.inversion()).collect()
            }
            Self::Opaque(_) => Vec::new(),
        }
    }

    /// The symbols that the sentence mentions.
    pub(crate) fn symbols(&self) -> IndexSet<Symbol> {
        match self {
            Self::Generated(generated) => {
                generated.alternatives().filter_map(|a| a.constructor.as_operation().cloned()).collect()
            }
            _ => self.first_order_consequences().iter().flat_map(Term::symbols).collect(),
        }
    }
}

impl From<Term> for Sentence {
    fn from(formula: Term) -> Self {
        Self::Formula(formula)
    }
}

impl Generated {
    /// The constraint as CASL states it: arguments of the generated sorts are built in turn.
    /// Constructors whose result is not among `sorts` are left out.
    pub(crate) fn new(sorts: &[Sort], constructors: &[Constructor], free: bool) -> Self {
        let sorts = sorts.iter().unique().collect_vec();
        let alternative = |constructor: &Constructor| Alternative {
            constructor: constructor.clone(),
            recursion: constructor.args().iter().map(|arg| sorts.iter().position(|sort| *sort == arg)).collect(),
        };
        let member = |sort: &&Sort| GeneratedSort {
            sort: (*sort).clone(),
            alternatives: constructors
                .iter()
                .unique()
                .filter(|constructor| constructor.result() == *sort)
                .map(alternative)
                .collect(),
        };
        Self { sorts: sorts.iter().map(member).collect(), free }
    }

    pub(crate) fn alternatives(&self) -> impl Iterator<Item = &Alternative> {
        self.sorts.iter().flat_map(|member| &member.alternatives)
    }

    /// Whether the sorts alone say which arguments are built in turn, as they do until a morphism
    /// merges sorts or constructors.
    pub(crate) fn is_regular(&self) -> bool {
        let sorts = self.sorts.iter().map(|member| member.sort.clone()).collect_vec();
        *self == Self::new(&sorts, &self.alternatives().map(|a| a.constructor.clone()).collect_vec(), self.free)
    }

    /// Each value is the result of some constructor.
    pub(crate) fn exhaustion(&self) -> Vec<Term> {
        let exhausted = |member: &GeneratedSort| {
            let value = Var::fresh("x", member.sort.clone());
            let case = |alternative: &Alternative| {
                let (vars, built) = alternative.constructor.on_fresh_vars();
                Term::exists(vars, value.term().equals(built))
            };
            Term::over_any_carriers(
                Quantifier::Forall,
                vec![value.clone()],
                Term::or(member.alternatives.iter().map(case)),
            )
        };
        self.sorts.iter().map(exhausted).collect()
    }

    /// Injectivity and disjointness, if the sorts are free.
    pub(crate) fn freeness(&self) -> Vec<Term> {
        let mut laws = Vec::new();
        for member in self.sorts.iter().filter(|_| self.free) {
            for (index, first) in member.alternatives.iter().enumerate() {
                for (offset, second) in member.alternatives[index..].iter().enumerate() {
                    let ((xs, left), (ys, right)) =
                        (first.constructor.on_fresh_vars(), second.constructor.on_fresh_vars());
                    let same_args = || Term::and(xs.iter().zip(&ys).map(|(x, y)| x.term().equals(y.term())));
                    let conclusion = if offset == 0 { same_args() } else { Term::truth(false) };
                    laws.push(Term::forall([xs, ys].concat(), left.equals_defined(right).implies(conclusion)));
                }
            }
        }
        laws.retain(|law| law.as_truth() != Some(true));
        laws
    }
}

impl Constructor {
    pub(crate) fn args(&self) -> &[Sort] {
        match self {
            Self::Operation(symbol) => symbol.args(),
            Self::Embedding { lower, .. } => std::slice::from_ref(lower),
        }
    }

    pub(crate) fn result(&self) -> &Sort {
        match self {
            Self::Operation(symbol) => symbol.result(),
            Self::Embedding { upper, .. } => upper,
        }
    }

    pub(crate) fn as_operation(&self) -> Option<&Symbol> {
        if let Self::Operation(symbol) = self { Some(symbol) } else { None }
    }

    pub(crate) fn apply(&self, mut args: Vec<Term>) -> Term {
        match self {
            Self::Operation(symbol) => Term::apply(symbol, args),
            Self::Embedding { upper, .. } => args.swap_remove(0).embed(upper),
        }
    }

    /// Fresh variables for the arguments, and the constructor applied to them.
    pub(crate) fn on_fresh_vars(&self) -> (Vec<Var>, Term) {
        let vars = Var::fresh_for(self.args());
        let built = self.apply(vars.iter().map(Var::term).collect());
        (vars, built)
    }
}

impl Inductive {
    /// Each true instance of a predicate is the conclusion of a rule whose premises hold.
    pub(crate) fn inversion(&self) -> Vec<Term> {
        self.predicates.iter().map(|predicate| self.inversion_with(predicate, |_, premise| premise.clone())).collect()
    }

    /// The inversion of one predicate, with each premise replaced by `premise(instance, premise)`.
    pub(crate) fn inversion_with(&self, predicate: &Symbol, premise: impl Fn(&Term, &Term) -> Term) -> Term {
        let parameters = predicate.fresh_parameters();
        let instance = predicate.on(&parameters);
        let case = |rule: &Rule| {
            let (_, args) = rule.conclusion.as_application().filter(|(symbol, _)| *symbol == predicate)?;
            let matches = parameters.iter().zip(args).map(|(parameter, arg)| parameter.term().equals(arg.clone()));
            let premises = rule.premises.iter().map(|each| premise(&instance, each));
            Some(Term::over_any_carriers(
                Quantifier::Exists,
                rule.vars.clone(),
                Term::and(matches.chain([rule.condition.clone()]).chain(premises)),
            ))
        };
        Term::forall(parameters.clone(), instance.clone().implies(Term::or(self.rules.iter().filter_map(case))))
    }

    /// Whether the predicates are distinct and occur only where [`Rule`] allows them.
    pub(crate) fn is_well_formed(&self) -> bool {
        let is_free_of_them = |term: &Term| !term.symbols().iter().any(|symbol| self.predicates.contains(symbol));
        let is_instance = |atom: &Term| {
            atom.as_application()
                .is_some_and(|(p, args)| self.predicates.contains(p) && args.iter().all(is_free_of_them))
        };
        self.predicates.iter().all_unique()
            && self.predicates.iter().all(|predicate| predicate.builtin().is_none())
            && self.rules.iter().all(|rule| {
                is_free_of_them(&rule.condition) && rule.premises.iter().chain([&rule.conclusion]).all(is_instance)
            })
    }
}

impl Rule {
    pub(crate) fn formula(&self) -> Term {
        let premises = Term::and([&self.condition].into_iter().chain(&self.premises).cloned());
        Term::forall(self.vars.clone(), premises.implies(self.conclusion.clone()))
    }
}

impl Definition {
    pub(crate) fn formula(&self) -> Term {
        Term::forall(self.parameters.clone(), self.symbol.on(&self.parameters).equals(self.body.clone()))
    }

    /// The term with the bodies in place of the symbols, which stay strict. Bodies are not unfolded in turn.
    pub(crate) fn unfold(definitions: &[Self], term: &Term, signature: &Signature) -> Term {
        term.rewrite(&mut |part| {
            let Some((symbol, args)) = part.as_application() else { return part };
            let Some(definition) = definitions.iter().find(|it| it.symbol == *symbol) else { return part };
            let doubtful = args.iter().filter(|arg| !signature.always_defines(arg));
            let nothing = if symbol.is_predicate() { Term::truth(false) } else { Term::undefined(part.sort().clone()) };
            Term::if_then_else(Term::and(doubtful.map(|arg| arg.clone().defined())), definition.at(args), nothing)
        })
    }

    /// The body at defined arguments.
    pub(crate) fn at(&self, args: &[Term]) -> Term {
        self.body.instantiate(&self.parameters, args)
    }
}
