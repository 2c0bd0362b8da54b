//! The flat theory: the axioms translated, and the laws that the signature implied.

use std::sync::Arc;

use itertools::Itertools;

use super::Hosting;
use crate::logic::{
    Alternative, Axiom, Constructor, Datatypes, Generated, GeneratedSort, Inductive, Name, Role, Rule, Sentence, Sort,
    Symbol, Term, TermKind, Var, closure,
};
use crate::passes::flat::{Case, GeneratedPart, Generation};
use crate::passes::instances::Description;
use crate::passes::partiality::Vocabulary;
use crate::passes::{Fact, Flat, Origin};

impl Hosting {
    /// The theory without its subsorts. It has a fact for each consequence too, proved or not.
    pub(crate) fn flatten(&self) -> Flat {
        let block = |block: &Generated| {
            let constructors =
                block.alternatives().map(|a| Constructor::Operation(self.constructor(&a.constructor))).collect_vec();
            Generated::new(&block.sorts.iter().map(|member| member.sort.clone()).collect_vec(), &constructors, true)
        };
        let datatypes = Arc::new(Datatypes::new(self.datatypes.blocks().iter().map(block).collect()));
        let shapes = self.with_quotients(&datatypes);
        let partial = self.partial.iter().cloned();
        let is_loose = |sort: &&Sort| self.host(sort) == *sort && !datatypes.contains(sort);
        let mut flat = Flat {
            loose_sorts: self.theory.signature.sorts().filter(is_loose).cloned().collect(),
            vocabulary: Arc::new(Vocabulary::new(datatypes.clone(), shapes, partial)),
            memberships: self
                .memberships
                .iter()
                .filter(|(sort, _)| datatypes.contains(sort))
                .map(|(_, test)| test.clone())
                .collect(),
            facts: Vec::new(),
            generations: Vec::new(),
            inductives: Vec::new(),
            opaque: None,
        };
        let laws = self
            .member_laws()
            .into_iter()
            .chain(self.order_laws())
            .chain(self.result_laws(&flat.vocabulary))
            .collect_vec();
        flat.facts = laws
            .into_iter()
            .filter(is_informative)
            .map(|law| Fact::new(Origin::Signature, law, &flat.vocabulary))
            .collect();
        (0..self.theory.axioms.len()).for_each(|position| self.add_axiom(position, &mut flat));
        flat
    }

    /// The datatypes, and each host that operations generate by itself as one more.
    fn with_quotients(&self, datatypes: &Arc<Datatypes>) -> Arc<Datatypes> {
        let mut blocks = datatypes.blocks().to_vec();
        for axiom in self.theory.assumptions() {
            let Sentence::Generated(Generated { sorts, .. }) = &axiom.sentence else { continue };
            let [GeneratedSort { sort, alternatives }] = sorts.as_slice() else { continue };
            let image = |alternative: &Alternative| {
                Some(self.symbol(alternative.constructor.as_operation()?).clone())
                    .filter(|image| image.builtin().is_none())
            };
            let Some(images) = alternatives.iter().map(image).collect::<Option<Vec<_>>>() else { continue };
            let block = Generated::new(
                std::slice::from_ref(sort),
                &images.into_iter().map(Constructor::Operation).collect_vec(),
                true,
            );
            if !sort.is_builtin() && self.host(sort) == sort && Datatypes::admits(&blocks, &block) {
                blocks.push(block);
            }
        }
        if blocks.len() == datatypes.blocks().len() { datatypes.clone() } else { Arc::new(Datatypes::new(blocks)) }
    }

    fn add_axiom(&self, position: usize, flat: &mut Flat) {
        let (axiom, origin) = (&self.theory.axioms[position], Origin::Axiom(position));
        match &axiom.sentence {
            Sentence::Generated(generated) if self.datatypes.entail(generated) => return,
            Sentence::Generated(generated) => flat.generations.push(self.generation(origin, generated)),
            Sentence::Inductive(inductive) => flat.inductives.push((origin, self.inductive(inductive))),
            Sentence::Opaque(opaque) if !axiom.is_consequence() => flat.opaque = Some(opaque.description.clone()),
            _ => {}
        }
        let subject = self.subject(axiom);
        let fact = |formula: Term| match subject {
            _ if axiom.is_consequence() => Fact::redundant(origin, formula, &flat.vocabulary),
            Some(subject) => Fact::about(subject, origin, formula, &flat.vocabulary),
            None => Fact::new(origin, formula, &flat.vocabulary),
        };
        let formulas =
            axiom.sentence.first_order_consequences().into_iter().map(|formula| self.term(&formula, &[], &[]));
        let facts = formulas.filter(is_informative).map(fact).collect_vec();
        let descriptions = facts.iter().filter_map(|fact| Description::of(fact.formula(), flat.shapes()));
        let properties =
            descriptions.map(|described| Fact::redundant(origin, described.property(), &flat.vocabulary)).collect_vec();
        flat.facts.extend(facts.into_iter().chain(properties));
    }

    /// The symbol that an axiom is about: the last declared, or of two overloaded ones the wider.
    fn subject(&self, axiom: &Axiom) -> Option<&Symbol> {
        let symbols = match &axiom.sentence {
            Sentence::Formula(formula) if axiom.role == Role::Overloading => {
                let is_embedded = |term: &&Term| matches!(term.kind(), TermKind::Embed(_));
                let width = |side: &&Term| (!is_embedded(side), side.children().filter(is_embedded).count());
                formula.strip_foralls().1.children().max_by_key(width)?.symbols()
            }
            sentence => sentence.symbols(),
        };
        let declared = symbols.iter().filter_map(|symbol| self.images.get_full(symbol));
        let own = declared.filter(|(.., image)| image.builtin().is_none() && !self.constructors.contains_key(*image));
        own.max_by_key(|(position, ..)| *position).map(|(.., image)| image)
    }

    fn generation(&self, origin: Origin, generated: &Generated) -> Generation {
        let case = |alternative: &Alternative| {
            let (sources, built) = alternative.constructor.on_fresh_vars();
            let (vars, guard) = self.bind(&sources);
            let value = self.term(&built, &sources, &vars);
            let is_total =
                alternative.constructor.as_operation().is_none_or(|symbol| self.theory.signature.is_total(symbol));
            let guard = if is_total { guard } else { Term::and([guard, value.clone().defined()]) };
            let earlier = alternative
                .recursion
                .iter()
                .zip(&vars)
                .filter_map(|(part, var)| Some(((*part)?, var.clone())))
                .collect();
            Case { vars, guard, value, earlier }
        };
        let part = |member: &GeneratedSort| {
            let var = Var::fresh("x", self.host(&member.sort).clone());
            let membership = self.membership(&member.sort, &var.term());
            GeneratedPart { member: var, membership, cases: member.alternatives.iter().map(case).collect() }
        };
        Generation { origin, parts: generated.sorts.iter().map(part).collect() }
    }

    /// The predicates come out false outside their sorts, which is as good as any other value there.
    fn inductive(&self, inductive: &Inductive) -> Inductive {
        let rule = |rule: &Rule| {
            let (vars, guard) = self.bind(&rule.vars);
            let flat = |term: &Term| self.term(term, &rule.vars, &vars);
            let (condition, conclusion) = (Term::and([guard, flat(&rule.condition)]), flat(&rule.conclusion));
            Rule { premises: rule.premises.iter().map(flat).collect(), condition, conclusion, vars }
        };
        let predicates = inductive.predicates.iter().map(|predicate| self.symbol(predicate).clone()).collect();
        Inductive { predicates, rules: inductive.rules.iter().map(rule).collect() }
    }

    /// `law` for all members of the sorts.
    fn for_members(&self, sorts: &[Sort], law: impl FnOnce(Vec<Term>) -> Term) -> Term {
        let (vars, guard) = self.bind(&Var::fresh_for(sorts));
        Term::forall(vars.clone(), guard.implies(law(vars.iter().map(Var::term).collect())))
    }

    /// Guests are not empty, and a datatype's members are those built from members.
    fn member_laws(&self) -> Vec<Term> {
        let is_inhabited = |sort: &Sort| {
            let example = Symbol::new(Name::fresh(format!("some_{sort}")), Vec::new(), self.host(sort).clone());
            vec![self.membership(sort, &Term::constant(&example))]
        };
        let laws = |sort| if self.datatypes.contains(sort) { self.built_members(sort) } else { is_inhabited(sort) };
        self.memberships.keys().flat_map(laws).collect()
    }

    fn built_members(&self, sort: &Sort) -> Vec<Term> {
        let law = |constructor: &Constructor| {
            let (vars, guard) = self.bind(&Var::fresh_for(constructor.args()));
            let built = self.constructor(constructor).on(&vars);
            Term::forall(vars, self.membership(sort, &built).equals(guard))
        };
        let alternatives = self.datatypes.get(sort).into_iter().flat_map(|member| &member.alternatives);
        alternatives.map(|alternative| law(&alternative.constructor)).collect()
    }

    /// The laws that fix the datatypes' membership predicates in a formula, and those that they call.
    pub(in crate::passes) fn laws_of_members_in(&self, formula: &Term) -> Vec<Term> {
        let tested = |formula: &Term| {
            let symbols = formula.symbols();
            self.memberships.iter().filter(move |(_, test)| symbols.contains(*test)).map(|(sort, _)| sort.clone())
        };
        let sorts = closure(tested(formula), |sort| self.built_members(sort).iter().flat_map(tested).collect_vec());
        sorts.iter().flat_map(|sort| self.built_members(sort)).collect()
    }

    /// Embeddings land in their sorts, are injective, and commute.
    fn order_laws(&self) -> Vec<Term> {
        let signature = &self.theory.signature;
        let mut laws = Vec::new();
        for ((domain, _), (injection, inverse)) in &self.injections {
            let undone =
                |x: Vec<Term>| Term::apply(inverse, vec![Term::apply(injection, x.clone())]).equals(x[0].clone());
            let is_constructor = self.constructors.contains_key(injection);
            let sort = if is_constructor { self.host(domain) } else { domain };
            laws.push(self.for_members(std::slice::from_ref(sort), undone));
        }
        let numeric = [(Sort::pos(), Sort::nat()), (Sort::pos(), Sort::int()), (Sort::nat(), Sort::int())];
        for (lower, middle) in signature.subsort_pairs().chain(numeric.iter().map(|(a, b)| (a, b))).unique() {
            let (from, lifted) = (std::slice::from_ref(lower), |x: &[Term]| self.embed(x[0].clone(), lower, middle));
            if !numeric.contains(&(lower.clone(), middle.clone())) {
                laws.push(self.for_members(from, |x| self.membership(middle, &lifted(&x))));
            }
            for upper in signature.supersorts(middle).iter().skip(1) {
                if self.host(lower) != self.host(middle) || self.host(middle) != self.host(upper) {
                    let directly = |x: &[Term]| self.embed(x[0].clone(), lower, upper);
                    laws.push(self.for_members(from, |x| self.embed(lifted(&x), middle, upper).equals(directly(&x))));
                }
            }
        }
        laws
    }

    /// On members, an operation's value is in its result sort, and is defined if it is total.
    fn result_laws(&self, vocabulary: &Vocabulary) -> Vec<Term> {
        let signature = &self.theory.signature;
        let law = |(symbol, image): (&Symbol, &Symbol)| {
            self.for_members(symbol.args(), |args| {
                let value = Term::apply(image, args);
                let (membership, defined) = (self.membership(symbol.result(), &value), value.defined());
                match (vocabulary.is_partial(image), signature.is_total(symbol)) {
                    (false, _) => membership,
                    (true, true) => Term::and([defined, membership]),
                    (true, false) => defined.implies(membership),
                }
            })
        };
        self.images.iter().filter(|(symbol, _)| !self.datatypes.is_constructor(symbol)).map(law).collect()
    }
}

/// Merged symbols and hosted sorts leave many laws of the form `t = t`.
fn is_informative(formula: &Term) -> bool {
    let body = formula.strip_foralls().1;
    let conclusion = if let TermKind::Implies(_, conclusion) = body.kind() { conclusion } else { &body };
    conclusion.as_truth() != Some(true) && !matches!(conclusion.kind(), TermKind::Equal(a, b) if a == b)
}
