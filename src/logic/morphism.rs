//! Translation along signature morphisms.

use super::{
    Alternative, Axiom, Constructor, FunctionType, Generated, GeneratedSort, Inductive, Name, Opaque, Rule, Sentence,
    Signature, Sort, Symbol, Term, TermKind, Var,
};
use crate::collections::HashMap;

/// Maps sorts and symbols. What it does not list keeps its name, and built-in ones stay fixed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Morphism {
    sorts: HashMap<Sort, Sort>,
    symbols: HashMap<Symbol, Symbol>,
}

impl Morphism {
    pub(crate) fn map_sort(&mut self, from: Sort, to: Sort) {
        assert!(from == to || !(from.is_builtin() || to.is_bool()), "{from} cannot be mapped to {to}");
        self.sorts.insert(from, to);
    }

    /// The profile of `to` must be the image of the profile of `from` by the time anything is translated.
    pub(crate) fn map_symbol(&mut self, from: Symbol, to: Symbol) {
        assert!(from == to || from.builtin().is_none(), "`{from}` is built in");
        self.symbols.insert(from, to);
    }

    /// Maps a symbol to the one with this name and the translated profile. Map the sorts first.
    pub(crate) fn rename_symbol(&mut self, from: Symbol, name: Name) {
        let to = self.with_profile_of(&from, name);
        self.map_symbol(from, to);
    }

    pub(crate) fn sort(&self, sort: &Sort) -> Sort {
        match sort.as_function() {
            Some(FunctionType { keys, result, totality }) => {
                Sort::function(keys.iter().map(|key| self.sort(key)).collect(), self.sort(result), *totality)
            }
            None => self.sorts.get(sort).unwrap_or(sort).clone(),
        }
    }

    pub(crate) fn symbol(&self, symbol: &Symbol) -> Symbol {
        match self.symbols.get(symbol) {
            Some(image) => image.clone(),
            None if symbol.sorts().all(|sort| self.sort(sort) == *sort) => symbol.clone(),
            None => self.with_profile_of(symbol, symbol.name().clone()),
        }
    }

    fn with_profile_of(&self, symbol: &Symbol, name: Name) -> Symbol {
        Symbol::new(name, symbol.args().iter().map(|sort| self.sort(sort)).collect(), self.sort(symbol.result()))
    }

    /// The image of a free variable. Free variables that share a name must share a sort.
    pub(crate) fn var(&self, var: &Var) -> Var {
        Var::new(var.name().clone(), self.sort(var.sort()))
    }

    pub(crate) fn term(&self, term: &Term) -> Term {
        self.scoped(term, &mut Vec::new())
    }

    /// `bound` holds the binders around the term with their images, innermost last.
    fn scoped(&self, term: &Term, bound: &mut Vec<(Var, Var)>) -> Term {
        match term.kind() {
            TermKind::Var(var) => {
                bound.iter().rfind(|(old, _)| old == var).map_or_else(|| self.var(var), |(_, new)| new.clone()).term()
            }
            TermKind::Undefined => Term::undefined(self.sort(term.sort())),
            TermKind::Apply(symbol, args) => {
                Term::apply(&self.symbol(symbol), args.iter().map(|arg| self.scoped(arg, bound)).collect())
            }
            TermKind::Embed(inner) => self.scoped(inner, bound).embed(&self.sort(term.sort())),
            TermKind::Cast(inner) => self.scoped(inner, bound).cast(&self.sort(term.sort())),
            TermKind::Quantified(inner) => {
                let outer = bound.len();
                let vars = self.bind(&inner.vars, bound);
                let translated = inner.rebuilt(vars.clone(), |part| self.scoped(part, bound));
                let is_folded = translated.as_truth().is_some();
                let translated =
                    if is_folded { Term::over_any_carriers(inner.quantifier, vars, translated) } else { translated };
                bound.truncate(outer);
                translated
            }
            _ => term.map_children(|child| self.scoped(child, bound)),
        }
    }

    /// Variables that differ only in their sorts must stay apart when those sorts are merged.
    fn bind(&self, vars: &[Var], bound: &mut Vec<(Var, Var)>) -> Vec<Var> {
        let mut bind_one = |var: &Var| {
            let image = self.var(var);
            let image =
                if bound.iter().any(|(old, new)| *new == image && old != var) { image.refreshed() } else { image };
            bound.push((var.clone(), image.clone()));
            image
        };
        vars.iter().map(&mut bind_one).collect()
    }

    /// The sentence that holds in a model exactly if this one holds in the model's reduct.
    pub(crate) fn sentence(&self, sentence: &Sentence) -> Sentence {
        match sentence {
            Sentence::Formula(formula) => Sentence::Formula(self.term(formula)),
            Sentence::Generated(generated) => Sentence::Generated(self.generated(generated)),
            Sentence::Inductive(inductive) => self.inductive(inductive),
            Sentence::Opaque(_) => sentence.clone(),
        }
    }

    pub(crate) fn axiom(&self, axiom: &Axiom) -> Axiom {
        Axiom { label: axiom.label.clone(), sentence: self.sentence(&axiom.sentence), role: axiom.role.clone() }
    }

    /// The image of a signature.
    pub(crate) fn signature(&self, signature: &Signature) -> Signature {
        let mut image = Signature::default();
        signature.sorts().for_each(|sort| image.add_sort(&self.sort(sort)));
        signature.subsort_pairs().for_each(|(lower, upper)| image.add_subsort(&self.sort(lower), &self.sort(upper)));
        signature.symbols().for_each(|(symbol, totality)| image.add_symbol(&self.symbol(symbol), totality));
        image
    }

    fn generated(&self, generated: &Generated) -> Generated {
        let alternative = |alternative: &Alternative| Alternative {
            constructor: match &alternative.constructor {
                Constructor::Operation(symbol) => Constructor::Operation(self.symbol(symbol)),
                Constructor::Embedding { lower, upper } => {
                    Constructor::Embedding { lower: self.sort(lower), upper: self.sort(upper) }
                }
            },
            recursion: alternative.recursion.clone(),
        };
        let member = |member: &GeneratedSort| GeneratedSort {
            sort: self.sort(&member.sort),
            alternatives: member.alternatives.iter().map(alternative).collect(),
        };
        Generated { sorts: generated.sorts.iter().map(member).collect(), free: generated.free }
    }

    fn inductive(&self, inductive: &Inductive) -> Sentence {
        let rule = |rule: &Rule| {
            let bound = &mut Vec::new();
            Rule {
                vars: self.bind(&rule.vars, bound),
                condition: self.scoped(&rule.condition, bound),
                premises: rule.premises.iter().map(|premise| self.scoped(premise, bound)).collect(),
                conclusion: self.scoped(&rule.conclusion, bound),
            }
        };
        let image = Inductive {
            predicates: inductive.predicates.iter().map(|predicate| self.symbol(predicate)).collect(),
            rules: inductive.rules.iter().map(rule).collect(),
        };
        if image.is_well_formed() {
            Sentence::Inductive(image)
        } else {
            Sentence::Opaque(Opaque { description: "a free predicate that a symbol map merges with another".into() })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merging(from: &Sort, to: &Sort) -> Morphism {
        let mut morphism = Morphism::default();
        morphism.map_sort(from.clone(), to.clone());
        morphism
    }

    #[test]
    fn merging_sorts_does_not_merge_variables() {
        let [a, b] = ["A", "B"].map(Sort::new);
        let vars = vec![Var::new("x", a.clone()), Var::new("x", b.clone())];
        let formula = Term::forall(vars.clone(), Symbol::predicate("r", vec![a.clone(), b.clone()]).on(&vars));
        assert_eq!(merging(&a, &b).term(&formula).strip_foralls().1.free_vars().len(), 2);
    }

    #[test]
    fn a_parameter_merged_with_a_generated_sort_is_not_recursive() {
        let [elem, boxed] = ["Elem", "Box"].map(Sort::new);
        let wrap = Constructor::Operation(Symbol::new("wrap", vec![elem.clone()], boxed.clone()));
        let image = merging(&elem, &boxed).generated(&Generated::new(std::slice::from_ref(&boxed), &[wrap], true));
        assert_eq!(image.sorts[0].alternatives[0].recursion, [None]);
        assert!(!image.is_regular());
    }
}
