//! A model behaves like its quotient by a partial congruence that is equality on the observed sorts.
//!
//! So it is enough that each model of the target has such a congruence, with a quotient that meets the source's axioms.
//! That is a claim about expansions: by the congruence, by the values that it covers, and by what the source hides.

use std::sync::Arc;

use itertools::Itertools;

use super::{Behaviour, Operation};
use crate::logic::{
    Axiom, Generated, Inductive, Morphism, Name, Quantifier, Role, Rule, Sentence, Signature, Sort, Symbol, Term,
    TermKind, Totality, Var,
};
use crate::structure::{Expandable, Expansions, Extension, Goals};

/// The symbols that stand for a partial congruence. They are over the source's sorts.
pub(crate) struct Quotient {
    pub behaviour: Arc<Behaviour>,
    pub sorts: Vec<Unobserved>,
}

pub(crate) struct Unobserved {
    pub sort: Sort,
    /// Which values represent something.
    pub valid: Symbol,
    /// Which of those represent the same.
    pub same: Symbol,
}

impl Behaviour {
    /// Goals that imply it.
    pub(super) fn by_congruence(self) -> Goals {
        let unobserved = |sort: &Sort| Unobserved {
            sort: sort.clone(),
            valid: Symbol::predicate(Name::fresh("valid"), vec![sort.clone()]),
            same: Symbol::predicate(Name::fresh("__~__"), vec![sort.clone(); 2]),
        };
        let quotient = Quotient { sorts: self.unobserved.iter().map(unobserved).collect(), behaviour: Arc::new(self) };
        Goals::default().with_meaning(Expandable::by_congruence(quotient.extension(), quotient))
    }
}

impl Quotient {
    fn extension(&self) -> Extension {
        let Behaviour { source, morphism, target, .. } = &*self.behaviour;
        let mut added = source.signature.clone();
        self.sorts.iter().flat_map(|it| [&it.valid, &it.same]).for_each(|it| added.add_symbol(it, Totality::Total));
        let mut axioms = Vec::new();
        for axiom in source.assumptions() {
            let role = if axiom.role == Role::Overloading { Role::Declared } else { axiom.role.clone() };
            let sentences = self.sentence(&axiom.sentence, &mut added).into_iter();
            axioms.extend(sentences.map(|sentence| Axiom::new(axiom.label.clone(), sentence, role.clone())));
        }
        let laws = self.sorts.iter().flat_map(|unobserved| self.equivalence(unobserved));
        let laws = laws.chain(Operation::all(&source.signature).into_iter().flat_map(|it| self.congruence(&it)));
        axioms.extend(laws.map(|(label, law)| Axiom::new(label, law.closed(), Role::Declared)));
        let is_assumed = |axiom: &Axiom| {
            !matches!(axiom.sentence, Sentence::Opaque(_))
                && target.assumptions().any(|it| it.sentence == axiom.sentence)
        };
        let axioms = axioms.iter().map(|axiom| morphism.axiom(axiom)).filter(|axiom| !is_assumed(axiom)).collect();
        let mut signature = target.signature.clone();
        signature.extend(&morphism.signature(&added));
        let extension = Extension::new(target.clone(), signature, axioms, Expansions::AtLeastOne);
        Extension { case: ", as observed".to_owned(), is_cumulative: true, ..extension }
    }

    fn unobserved(&self, sort: &Sort) -> Option<&Unobserved> {
        self.sorts.iter().find(|unobserved| unobserved.sort == *sort)
    }

    fn is_valid(&self, term: Term) -> Term {
        self.unobserved(term.sort()).map_or(Term::truth(true), |own| Term::apply(&own.valid, vec![term]))
    }

    fn are_valid(&self, vars: &[Var]) -> Term {
        Term::and(vars.iter().map(|var| self.is_valid(var.term())))
    }

    /// Strong equality in the quotient.
    fn equals(&self, a: Term, b: Term) -> Term {
        let Some(unobserved) = self.unobserved(a.sort()) else { return a.equals(b) };
        let signature = &self.behaviour.source.signature;
        let is_undefined =
            |side: &Term| Term::and([Term::truth(!signature.always_defines(side)), side.clone().defined().negated()]);
        Term::or([Term::and([is_undefined(&a), is_undefined(&b)]), Term::apply(&unobserved.same, vec![a, b])])
    }

    /// What holds in the model exactly if the term's formulas hold in the quotient.
    fn term(&self, term: &Term) -> Term {
        match term.kind() {
            TermKind::Equal(a, b) => self.equals(self.term(a), self.term(b)),
            TermKind::Quantified(inner) => {
                let (guard, body) = (self.are_valid(&inner.vars), self.term(&inner.body));
                match inner.quantifier {
                    Quantifier::Forall => Term::forall(inner.vars.clone(), guard.implies(body)),
                    Quantifier::Exists => Term::exists(inner.vars.clone(), Term::and([guard, body])),
                }
            }
            _ => term.map_children(|child| self.term(child)),
        }
    }

    /// Sentences that make this one hold in the quotient. They may declare further predicates.
    fn sentence(&self, sentence: &Sentence, signature: &mut Signature) -> Vec<Sentence> {
        let formulas = sentence.first_order_consequences();
        let (least, laws) = match sentence {
            _ if formulas.iter().all(|formula| formula.subterms().all(|part| self.behaviour.observes(part.sort()))) => {
                return vec![sentence.clone()];
            }
            Sentence::Formula(formula) => return vec![self.term(formula).into()],
            Sentence::Generated(block) => as_least(block),
            Sentence::Inductive(inductive) => as_copy(inductive),
            Sentence::Opaque(_) => return vec![sentence.clone()],
        };
        least.predicates.iter().for_each(|predicate| signature.add_symbol(predicate, Totality::Total));
        [self.inductive(least)].into_iter().chain(laws.iter().map(|law| self.term(law).into())).collect()
    }

    /// The least predicates of the quotient, as the least ones of the model that respect the congruence.
    fn inductive(&self, least: Inductive) -> Sentence {
        let own = least.rules.iter().map(|rule| Rule {
            vars: rule.vars.clone(),
            condition: Term::and([self.are_valid(&rule.vars), self.term(&rule.condition)]),
            premises: rule.premises.iter().map(|premise| self.term(premise)).collect(),
            conclusion: self.term(&rule.conclusion),
        });
        let respect = least.predicates.iter().flat_map(|predicate| {
            let vars = predicate.fresh_parameters();
            let atom = predicate.on(&vars);
            let rule = |(other, condition, conclusion)| Rule {
                vars: [vars.clone(), vec![other]].concat(),
                condition,
                premises: vec![atom.clone()],
                conclusion,
            };
            self.replacements(&vars, &atom).into_iter().map(rule).collect_vec()
        });
        Sentence::Inductive(Inductive { rules: own.chain(respect).collect(), predicates: least.predicates })
    }

    /// For each unobserved variable: another one, that the two are the same, and the term with the other.
    fn replacements(&self, vars: &[Var], term: &Term) -> Vec<(Var, Term, Term)> {
        let replacement = |var: &Var| {
            let other = Var::fresh("y", var.sort().clone());
            let are_same = [self.are_valid(vars), self.is_valid(other.term()), self.equals(var.term(), other.term())];
            let replaced = term.instantiate(std::slice::from_ref(var), &[other.term()]);
            (other, Term::and(are_same), replaced)
        };
        vars.iter().filter(|var| !self.behaviour.observes(var.sort())).map(replacement).collect()
    }

    fn equivalence(&self, Unobserved { sort, .. }: &Unobserved) -> Vec<(String, Term)> {
        let vars = ["x", "y", "z"].map(|name| Var::fresh(name, sort.clone()));
        let same = |a: usize, b: usize| self.equals(vars[a].term(), vars[b].term());
        let laws = [
            ("has a valid value", Term::exists(vars[..1].to_vec(), self.are_valid(&vars[..1]))),
            ("is compared reflexively", self.are_valid(&vars[..1]).implies(same(0, 0))),
            ("is compared symmetrically", Term::and([self.are_valid(&vars[..2]), same(0, 1)]).implies(same(1, 0))),
            (
                "is compared transitively",
                Term::and([self.are_valid(&vars), same(0, 1), same(1, 2)]).implies(same(0, 2)),
            ),
        ];
        laws.map(|(what, law)| (format!("{sort} {what}"), law)).into()
    }

    /// The operation keeps values valid, and does not tell apart those that are the same.
    fn congruence(&self, Operation { name, vars, term }: &Operation) -> Vec<(String, Term)> {
        let is_total = self.behaviour.source.signature.always_defines(term);
        let has_value = Term::or([Term::truth(is_total), term.clone().defined()]);
        let keeps = Term::and([self.are_valid(vars), has_value]).implies(self.is_valid(term.clone()));
        let respects = self.replacements(vars, term).into_iter().map(|(_, are_same, replaced)| {
            (format!("{name} respects the comparison"), are_same.implies(self.equals(term.clone(), replaced)))
        });
        let keeps = keeps.as_truth().is_none().then(|| (format!("{name} gives valid values"), keeps));
        keeps.into_iter().chain(respects).collect()
    }
}

/// The constraint as: the least sets that are closed under the constructors hold everything.
fn as_least(block: &Generated) -> (Inductive, Vec<Term>) {
    let built = block.sorts.iter().map(|member| Symbol::predicate(Name::fresh("built"), vec![member.sort.clone()]));
    let predicates = built.collect_vec();
    let mut rules = Vec::new();
    for (member, predicate) in block.sorts.iter().zip(&predicates) {
        for alternative in &member.alternatives {
            let (vars, value) = alternative.constructor.on_fresh_vars();
            let parts = alternative.recursion.iter().zip(&vars);
            let premises = parts.filter_map(|(part, var)| Some(Term::apply(&predicates[(*part)?], vec![var.term()])));
            let (premises, condition) = (premises.collect(), value.clone().defined());
            rules.push(Rule { vars, condition, premises, conclusion: Term::apply(predicate, vec![value]) });
        }
    }
    let everything = predicates.iter().map(|predicate| predicate.on(&predicate.fresh_parameters()).closed());
    let laws = everything.chain(block.freeness()).collect();
    (Inductive { predicates, rules }, laws)
}

/// The constraint as: copies of the predicates are the least, and agree with them.
fn as_copy(inductive: &Inductive) -> (Inductive, Vec<Term>) {
    let mut copy = Morphism::default();
    inductive
        .predicates
        .iter()
        .for_each(|predicate| copy.rename_symbol(predicate.clone(), predicate.name().refreshed()));
    let rule = |rule: &Rule| Rule {
        premises: rule.premises.iter().map(|premise| copy.term(premise)).collect(),
        conclusion: copy.term(&rule.conclusion),
        ..rule.clone()
    };
    let agreement = |predicate: &Symbol| {
        let vars = predicate.fresh_parameters();
        predicate.on(&vars).equals(copy.symbol(predicate).on(&vars)).closed()
    };
    let predicates = inductive.predicates.iter().map(|predicate| copy.symbol(predicate)).collect();
    let copied = Inductive { predicates, rules: inductive.rules.iter().map(rule).collect() };
    (copied, inductive.predicates.iter().map(agreement).collect())
}
