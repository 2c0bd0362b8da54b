//! Sorts that may be empty, in a core whose carriers never are.
//!
//! Each such sort gets a proposition that says whether it is inhabited. Where it is not, the carrier holds values that no
//! quantifier ranges over and no term denotes.

use std::sync::Arc;

use crate::collections::IndexMap;
use crate::logic::{
    Axiom, Inductive, Name, Obligation, Opaque, Quantified, Quantifier, Role, Rule, Sentence, Signature, Sort, Symbol,
    Term, TermKind, Theory, Totality, Var,
};

/// A theory whose models stand for all those of another, including those in which some sorts are empty.
pub(crate) struct EmptySorts {
    inhabited: IndexMap<Sort, Term>,
    theory: Arc<Theory>,
}

impl EmptySorts {
    /// `None` if one of the sorts lies directly below two others, which might have no common value to lend it.
    pub(crate) fn new(sorts: &[Sort], theory: &Theory) -> Option<Self> {
        let mut signature = theory.signature.clone();
        if !sorts.iter().all(|sort| has_one_parent(&signature, sort)) {
            return None;
        }
        let proposition = |sort: &Sort| {
            let symbol = Symbol::predicate(Name::fresh(format!("inhabited[{sort}]")), Vec::new());
            signature.add_symbol(&symbol, Totality::Total);
            (sort.clone(), Term::constant(&symbol))
        };
        let mut empty = Self { inhabited: sorts.iter().map(proposition).collect(), theory: Arc::default() };
        let mut axioms = empty.inhabitation(&theory.signature);
        for axiom in &theory.axioms {
            let sentence = empty.sentence(&axiom.sentence);
            if matches!(sentence, Sentence::Opaque(_)) {
                let consequences = axiom.sentence.first_order_consequences();
                axioms
                    .extend(consequences.iter().map(|law| Axiom { sentence: empty.term(law).into(), ..axiom.clone() }));
            }
            axioms.push(Axiom { sentence, ..axiom.clone() });
        }
        empty.theory = Arc::new(Theory { name: theory.name.clone(), signature, axioms });
        Some(empty)
    }

    pub(crate) fn theory(&self) -> &Arc<Theory> {
        &self.theory
    }

    /// An obligation of the original theory, as one of this theory.
    pub(crate) fn obligation(&self, obligation: &Obligation) -> Obligation {
        Obligation { theory: self.theory.clone(), goal: self.sentence(&obligation.goal), ..obligation.clone() }
    }

    fn all_inhabited<'s>(&self, sorts: impl IntoIterator<Item = &'s Sort>) -> Term {
        Term::and(sorts.into_iter().filter_map(|sort| self.inhabited.get(sort).cloned()))
    }

    /// A sort is inhabited if a subsort is, or if an operation has a value in it.
    fn inhabitation(&self, signature: &Signature) -> Vec<Axiom> {
        let mut laws = Vec::new();
        for (sort, is_inhabited) in &self.inhabited {
            let mut reasons: Vec<Term> =
                signature.subsorts(sort)[1..].iter().map(|lower| self.all_inhabited([lower])).collect();
            for (symbol, totality) in signature.symbols().filter(|(symbol, _)| symbol.result() == sort) {
                let vars = symbol.fresh_parameters();
                let has_value = match totality {
                    Totality::Total => Term::truth(true),
                    Totality::Partial => Term::exists(vars.clone(), symbol.on(&vars).defined()),
                };
                reasons.push(Term::and([self.all_inhabited(symbol.args()), has_value]));
            }
            let law = Term::or(reasons).implies(is_inhabited.clone());
            laws.push(Axiom::new(format!("members of {sort}"), law, Role::Declared));
        }
        laws
    }

    fn sentence(&self, sentence: &Sentence) -> Sentence {
        match sentence {
            Sentence::Formula(formula) => self.term(formula).into(),
            Sentence::Inductive(Inductive { predicates, rules }) => Sentence::Inductive(Inductive {
                predicates: predicates.clone(),
                rules: rules.iter().map(|rule| self.rule(rule)).collect(),
            }),
            Sentence::Generated(generated) => {
                let args = generated.alternatives().flat_map(|alternative| alternative.constructor.args());
                let mut sorts = generated.sorts.iter().map(|member| &member.sort).chain(args);
                sorts.find(|sort| self.inhabited.contains_key(*sort)).map_or(sentence.clone(), |sort| {
                    Sentence::Opaque(Opaque {
                        description: format!("a generation constraint over {sort}, which may be empty"),
                    })
                })
            }
            Sentence::Opaque(_) => sentence.clone(),
        }
    }

    fn rule(&self, rule: &Rule) -> Rule {
        Rule {
            vars: rule.vars.clone(),
            condition: Term::and([self.all_inhabited(rule.vars.iter().map(Var::sort)), self.term(&rule.condition)]),
            premises: rule.premises.iter().map(|premise| self.term(premise)).collect(),
            conclusion: self.term(&rule.conclusion),
        }
    }

    fn term(&self, term: &Term) -> Term {
        match term.kind() {
            TermKind::Cast(inner) => {
                let cast = self.term(inner).cast(term.sort());
                Term::if_then_else(self.all_inhabited([term.sort()]), cast, Term::undefined(term.sort().clone()))
            }
            TermKind::Quantified(quantified) => {
                let (guard, body) =
                    (self.all_inhabited(quantified.vars.iter().map(Var::sort)), self.term(&quantified.body));
                let body = match quantified.quantifier {
                    Quantifier::Forall => guard.implies(body),
                    Quantifier::Exists => Term::and([guard, body]),
                };
                Term::quantified(Quantified { body, ..quantified.clone() })
            }
            _ => term.map_children(|child| self.term(child)),
        }
    }
}

/// Whether the sorts strictly above this one, if there are any, have a least.
fn has_one_parent(signature: &Signature, sort: &Sort) -> bool {
    let mut above = signature.supersorts(sort);
    above.retain(|upper| !signature.is_subsort(upper, sort));
    above.is_empty() || above.iter().any(|least| above.iter().all(|upper| signature.is_subsort(least, upper)))
}
