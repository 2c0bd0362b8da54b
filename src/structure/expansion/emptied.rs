//! What a theory says in the models where some sorts are empty and all others are not.
//!
//! Those sorts go, with the symbols over them. A quantifier over one is decided, and a term of one is undefined.

use itertools::Itertools;

use crate::logic::{
    Alternative, Axiom, Generated, GeneratedSort, Inductive, Quantified, Quantifier, Role, Rule, Sentence, Signature,
    Sort, Symbol, Term, TermKind, Totality,
};

pub(super) struct Emptied<'a>(pub &'a [Sort]);

impl Emptied<'_> {
    fn is_empty(&self, sort: &Sort) -> bool {
        self.0.contains(sort)
    }

    fn are_inhabited<'s>(&self, sorts: impl IntoIterator<Item = &'s Sort>) -> bool {
        !sorts.into_iter().any(|sort| self.is_empty(sort))
    }

    pub(super) fn signature(&self, signature: &Signature) -> Signature {
        let mut rest = Signature::default();
        signature.sorts().filter(|sort| !self.is_empty(sort)).for_each(|sort| rest.add_sort(sort));
        let pairs = signature.subsort_pairs().filter(|(lower, upper)| self.are_inhabited([*lower, *upper]));
        pairs.for_each(|(lower, upper)| rest.add_subsort(lower, upper));
        let symbols = signature.symbols().filter(|(symbol, _)| self.are_inhabited(symbol.sorts()));
        symbols.for_each(|(symbol, totality)| rest.add_symbol(symbol, totality));
        rest
    }

    /// The assumptions that are left, after `false` for each declaration that gives an empty sort a member.
    pub(super) fn axioms(&self, signature: &Signature, axioms: &[Axiom]) -> Vec<Axiom> {
        let yields_a_member = |(symbol, totality): &(&Symbol, Totality)| {
            *totality == Totality::Total && self.is_empty(symbol.result()) && self.are_inhabited(symbol.args())
        };
        let total =
            signature.symbols().filter(yields_a_member).map(|(symbol, _)| format!("{} has a value", symbol.name()));
        let pairs = signature.subsort_pairs().filter(|(lower, upper)| !self.is_empty(lower) && self.is_empty(upper));
        let broken = total.chain(pairs.map(|(lower, upper)| format!("{lower} lies within {upper}")));
        let broken = broken.map(|label| Axiom::new(label, Term::truth(false), Role::Declared));
        let assumed = axioms.iter().filter(|axiom| !axiom.is_consequence() || self.0.is_empty());
        let left = assumed.map(|axiom| Axiom { sentence: self.sentence(&axiom.sentence), ..axiom.clone() });
        broken.chain(left).filter(|axiom| axiom.sentence != Term::truth(true).into()).collect()
    }

    fn sentence(&self, sentence: &Sentence) -> Sentence {
        match sentence {
            Sentence::Formula(formula) => self.term(formula).into(),
            Sentence::Generated(block) => self.generated(block),
            Sentence::Inductive(inductive) => self.inductive(inductive),
            Sentence::Opaque(_) => sentence.clone(),
        }
    }

    fn generated(&self, block: &Generated) -> Sentence {
        let kept = block.sorts.iter().positions(|member| !self.is_empty(&member.sort)).collect_vec();
        let moved = |alternative: &Alternative| Alternative {
            constructor: alternative.constructor.clone(),
            recursion: alternative.recursion.iter().map(|part| kept.iter().position(|at| Some(*at) == *part)).collect(),
        };
        let member = |position: &usize| {
            let GeneratedSort { sort, alternatives } = &block.sorts[*position];
            let alternatives = alternatives.iter().filter(|it| self.are_inhabited(it.constructor.args()));
            GeneratedSort { sort: sort.clone(), alternatives: alternatives.map(moved).collect() }
        };
        let sorts = kept.iter().map(member).collect_vec();
        let has_no_start = |member: &GeneratedSort| member.alternatives.is_empty();
        match sorts.is_empty() || sorts.iter().any(has_no_start) {
            true => Term::truth(sorts.is_empty()).into(),
            false => Sentence::Generated(Generated { sorts, free: block.free }),
        }
    }

    fn inductive(&self, inductive: &Inductive) -> Sentence {
        let atom = |atom: &Term| Some(self.term(atom)).filter(|atom| atom.as_application().is_some());
        let rule = |rule: &Rule| {
            self.are_inhabited(rule.vars.iter().map(|var| var.sort())).then_some(())?;
            let premises = rule.premises.iter().map(atom).collect::<Option<_>>()?;
            let (condition, conclusion) = (self.term(&rule.condition), atom(&rule.conclusion)?);
            Some(Rule { vars: rule.vars.clone(), condition, premises, conclusion })
        };
        let predicates = inductive.predicates.iter().filter(|it| self.are_inhabited(it.args())).cloned().collect_vec();
        if predicates.is_empty() {
            return Term::truth(true).into();
        }
        Sentence::Inductive(Inductive { predicates, rules: inductive.rules.iter().filter_map(rule).collect() })
    }

    /// For a term whose own sort is not empty.
    fn term(&self, term: &Term) -> Term {
        match term.kind() {
            TermKind::Quantified(inner) if !self.are_inhabited(inner.vars.iter().map(|var| var.sort())) => {
                Term::truth(inner.quantifier == Quantifier::Forall)
            }
            TermKind::Quantified(inner) => {
                Term::quantified(Quantified { body: self.term(&inner.body), triggers: Vec::new(), ..inner.clone() })
            }
            TermKind::Equal(a, b) if a == b || self.is_empty(a.sort()) => Term::truth(true),
            _ if self.are_inhabited(term.children().map(Term::sort)) => term.map_children(|child| self.term(child)),
            _ if term.sort().is_bool() => Term::truth(false),
            _ => Term::undefined(term.sort().clone()),
        }
    }
}
