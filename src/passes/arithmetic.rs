//! Replaces a user's numbers by the built-in ones. Keeps proofs only.
//!
//! Each step is an isomorphism or a definition, and comes with the premises that make it one. It
//! may be taken only once they are proved. Names play no part.

use itertools::Itertools;

use crate::collections::HashMap;
use crate::logic::{
    Axiom, Builtin, Constructor, Datatypes, Definition, Generated, Inductive, Morphism, Role, Rule, Sentence,
    Signature, Sort, Symbol, Term, TermKind, Theory, Var,
};

/// A change of sorts, followed by the removal of symbols in favour of their definitions.
#[derive(Clone, Default)]
pub(crate) struct Step {
    /// Closed formulas over the theory before the step.
    pub premises: Vec<Term>,
    morphism: Morphism,
    inlined: HashMap<Symbol, Definition>,
    /// True after the step, of a constructor that stays for now.
    pub added: Option<Definition>,
    /// The signature in which terms are translated.
    before: Signature,
}

impl Step {
    /// A free type with one constant and one unary constructor is the natural numbers.
    pub(crate) fn naturals(theory: &Theory) -> Option<Self> {
        // The new sort must not inherit relations that the built-in ones have.
        if theory.signature.subsort_pairs().any(|(lower, upper)| lower.is_numeric() || upper.is_numeric()) {
            return None;
        }
        Datatypes::of(theory).blocks().iter().find_map(|block| {
            let [member] = block.sorts.as_slice() else { return None };
            let constructors = member
                .alternatives
                .iter()
                .map(|a| a.constructor.as_operation())
                .sorted_by_key(|c| c.map(|c| c.args().len()));
            let (Some(zero), Some(next)) = constructors.collect_tuple()? else { return None };
            (zero.args().is_empty() && next.args() == [member.sort.clone()]).then_some(())?;
            let mut step = Self::moving(theory, &member.sort, Sort::nat(), Vec::new());
            let n = Var::fresh("n", Sort::nat());
            let successor = fitted(Builtin::Add.of([n.term(), Term::int(1)]), &Sort::nat());
            for (symbol, parameters, body) in [(zero, vec![], Term::numeral(0)), (next, vec![n], successor)] {
                let symbol = step.morphism.symbol(symbol);
                step.inlined.insert(symbol.clone(), Definition { symbol, parameters, body });
            }
            Some(step)
        })
    }

    /// A subsort of the naturals is `Pos` if it has just the numbers above zero.
    pub(crate) fn positives(theory: &Theory, sort: &Sort) -> Option<Self> {
        let signature = &theory.signature;
        // Were either below a sort that the naturals are not, the move would relate embeddings that were unrelated.
        let is_only_below_nat = |lower: &Sort| {
            signature.supersorts(lower).iter().all(|upper| upper == lower || signature.is_subsort(&Sort::nat(), upper))
        };
        let is_placed =
            signature.is_subsort(sort, &Sort::nat()) && is_only_below_nat(sort) && is_only_below_nat(&Sort::pos());
        let is_unclaimed = signature.subsorts(&Sort::pos()).len() == 1 && !signature.is_subsort(&Sort::pos(), sort);
        let n = Var::fresh("n", Sort::nat());
        let premise = || n.term().is_in(sort).equals(Builtin::Greater.of([n.term(), Term::int(0)])).closed();
        (is_placed && is_unclaimed).then(|| Self::moving(theory, sort, Sort::pos(), vec![premise()]))
    }

    /// A sort above the naturals that pairs of them generate is the integers, if a pair stands for its difference.
    pub(crate) fn integers(theory: &Theory, generated: &Generated) -> Option<Self> {
        let (signature, [member]) = (&theory.signature, generated.sorts.as_slice()) else { return None };
        let pair = member.alternatives.iter().exactly_one().ok()?.constructor.as_operation()?;
        let is_placed = signature.is_subsort(&Sort::nat(), &member.sort)
            && !signature.supersorts(&member.sort).iter().any(Sort::is_numeric)
            && signature.supersorts(&Sort::int()).len() == 1
            && signature
                .subsorts(&Sort::int())
                .iter()
                .all(|lower| *lower == Sort::int() || signature.is_subsort(lower, &Sort::nat()));
        (is_placed && signature.is_total(pair) && pair.args() == [Sort::nat(), Sort::nat()]).then_some(())?;
        let difference = |vars: &[Var]| Builtin::Subtract.of(vars.iter().map(Var::term));
        let (xs, ys) = (pair.fresh_parameters(), pair.fresh_parameters());
        let same_kernel = pair.on(&xs).equals(pair.on(&ys)).equals(difference(&xs).equals(difference(&ys)));
        let same_embedding =
            xs[0].term().embed(&member.sort).equals(Term::apply(pair, vec![xs[0].term(), Term::numeral(0)]));
        let mut step =
            Self::moving(theory, &member.sort, Sort::int(), vec![same_kernel.closed(), same_embedding.closed()]);
        step.added = Some(Definition { symbol: step.morphism.symbol(pair), body: difference(&xs), parameters: xs });
        Some(step)
    }

    /// Symbols are what they are proved equal to. The bodies must use built-in symbols only.
    pub(crate) fn inlining(theory: &Theory, definitions: Vec<Definition>) -> Self {
        assert!(definitions.iter().flat_map(|d| d.body.symbols()).all(|symbol| symbol.builtin().is_some()));
        let premises = definitions.iter().map(Definition::formula).collect();
        let inlined = definitions.into_iter().map(|definition| (definition.symbol.clone(), definition)).collect();
        Self { premises, inlined, before: theory.signature.clone(), ..Self::default() }
    }

    /// Symbols over the sort get fresh names, so that none becomes one with another.
    fn moving(theory: &Theory, from: &Sort, to: Sort, premises: Vec<Term>) -> Self {
        let mut morphism = Morphism::default();
        morphism.map_sort(from.clone(), to);
        for (symbol, _) in theory.signature.symbols().filter(|(symbol, _)| symbol.sorts().contains(from)) {
            morphism.rename_symbol(symbol.clone(), symbol.name().refreshed());
        }
        Self { premises, before: morphism.signature(&theory.signature), morphism, ..Self::default() }
    }

    pub(crate) fn term(&self, term: &Term) -> Term {
        self.inline(&self.morphism.term(term))
    }

    fn inline(&self, term: &Term) -> Term {
        term.rewrite(&mut |term| {
            let Some((definition, args)) =
                term.as_application().and_then(|(symbol, args)| Some((self.inlined.get(symbol)?, args)))
            else {
                return term;
            };
            // The symbol was strict, and its body may not be.
            let is_strict = |body: &Term| {
                let is_plain = |part: &Term| {
                    matches!(
                        part.kind(),
                        TermKind::Apply(..)
                            | TermKind::Embed(_)
                            | TermKind::Cast(_)
                            | TermKind::Var(_)
                            | TermKind::Number(_)
                    )
                };
                body.subterms().all(is_plain) && body.free_vars().len() == args.len()
            };
            let doubtful = args.iter().filter(|arg| !is_strict(&definition.body) && !self.before.always_defines(arg));
            let otherwise =
                if term.sort().is_bool() { Term::truth(false) } else { Term::undefined(term.sort().clone()) };
            Term::if_then_else(Term::and(doubtful.map(|arg| arg.clone().defined())), definition.at(args), otherwise)
        })
    }

    /// The theory after the step. Each axiom keeps its position; one that only states arithmetic becomes `true`.
    pub(crate) fn theory(&self, theory: &Theory) -> Theory {
        let mut signature = Signature::default();
        self.before.sorts().for_each(|sort| signature.add_sort(sort));
        self.before.subsort_pairs().for_each(|(lower, upper)| signature.add_subsort(lower, upper));
        let kept = self.before.symbols().filter(|(symbol, _)| !self.inlined.contains_key(symbol));
        kept.for_each(|(symbol, totality)| signature.add_symbol(symbol, totality));
        let axioms =
            theory.axioms.iter().map(|axiom| Axiom { sentence: self.sentence(&axiom.sentence), ..axiom.clone() });
        let added = self.added.iter().map(|definition| Axiom::new("integers", definition.formula(), Role::Declared));
        Theory { name: theory.name.clone(), signature, axioms: axioms.chain(added).collect() }
    }

    fn sentence(&self, sentence: &Sentence) -> Sentence {
        let is_inlined = |symbol: &Symbol| self.inlined.contains_key(symbol);
        match self.morphism.sentence(sentence) {
            Sentence::Formula(formula) => {
                let formula = self.inline(&formula);
                let is_own = |term: &Term| {
                    !term.sort().is_builtin()
                        || term.as_application().is_some_and(|(s, _)| {
                            s.builtin().is_none() && self.added.as_ref().is_none_or(|added| added.symbol != *s)
                        })
                };
                if formula.subterms().any(is_own) { formula.into() } else { Term::truth(true).into() }
            }
            Sentence::Generated(generated)
                if generated
                    .alternatives()
                    .filter_map(|a| Constructor::as_operation(&a.constructor))
                    .any(is_inlined) =>
            {
                Term::truth(true).into()
            }
            Sentence::Inductive(inductive) if inductive.predicates.iter().any(is_inlined) => {
                self.inline(&Term::and(inductive.rules.iter().map(Rule::formula))).into()
            }
            Sentence::Inductive(inductive) => {
                let rule = |rule: &Rule| Rule {
                    vars: rule.vars.clone(),
                    condition: self.inline(&rule.condition),
                    premises: rule.premises.iter().map(|premise| self.inline(premise)).collect(),
                    conclusion: self.inline(&rule.conclusion),
                };
                Sentence::Inductive(Inductive {
                    rules: inductive.rules.iter().map(rule).collect(),
                    predicates: inductive.predicates,
                })
            }
            other => other,
        }
    }
}

/// A term of sort `Int` as one of a numeric sort: by a narrower profile of its symbol if there is one.
pub(crate) fn fitted(term: Term, sort: &Sort) -> Term {
    let narrowed = |arg: &Term, wanted: &Sort| {
        let bare = match arg.kind() {
            TermKind::Embed(inner) => inner.clone(),
            TermKind::Number(number) => Term::numeral(number.clone()),
            _ => arg.clone(),
        };
        Signature::default().is_subsort(bare.sort(), wanted).then(|| bare.embed(wanted))
    };
    let by_profile = term.as_application().and_then(|(symbol, args)| {
        let mut profiles =
            Builtin::symbols().iter().filter(|other| other.builtin() == symbol.builtin() && other.result() == sort);
        profiles.find_map(|profile| {
            Some(Term::apply(
                profile,
                args.iter().zip(profile.args()).map(|(arg, wanted)| narrowed(arg, wanted)).collect::<Option<_>>()?,
            ))
        })
    });
    by_profile.or_else(|| narrowed(&term, sort)).unwrap_or_else(|| term.cast(sort))
}
