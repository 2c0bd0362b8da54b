//! Reads the axioms of a library as the cases of its operations and predicates.

use num_bigint::BigInt;

use crate::casl::Signature;
use crate::casl::ast::{Guidance, Named};
use crate::collections::HashMap;
use crate::library::section::{Section, Stated};
use crate::logic::{Builtin, Quantifier, Symbol, Term, TermKind, Var};
use crate::syntax::Span;

/// All that a library says about one symbol.
pub(super) struct Function<'a> {
    pub symbol: Symbol,
    /// Its first declaration, unless it comes from elsewhere.
    pub declared: Option<(&'a Section, Span)>,
    pub cases: Vec<Case<'a>>,
    /// Its applications in axioms that are no cases. Each may say all that there is to say about its arguments.
    pub mentions: Vec<Term>,
    /// The constructors that each `%meant` on its declarations names.
    pub meant: Vec<&'a [Named]>,
    /// Whether it is a constructor of values that others build too, so that their cases may serve for it.
    pub has_synonyms: bool,
}

/// `guard => head = value`, where the arguments of the head are patterns.
pub(super) struct Case<'a> {
    pub head: Term,
    pub guard: Term,
    /// A case that says only where the head is defined has none.
    pub value: Option<Term>,
    pub section: &'a Section,
    pub stated: &'a Stated,
}

impl<'a> Case<'a> {
    pub(super) fn meant(&self) -> impl Iterator<Item = &'a [Named]> + use<'a> {
        meant(self.section, self.stated.span)
    }
}

fn meant(section: &Section, span: Span) -> impl Iterator<Item = &[Named]> {
    let guidance = section.guidance_at(span);
    guidance.filter_map(|each| if let Guidance::Meant(names) = &each.value { Some(&names[..]) } else { None })
}

#[derive(Default)]
struct Reader<'a> {
    functions: Vec<Function<'a>>,
    /// The latest function of each symbol. Their positions are the order of their declarations.
    latest: HashMap<Symbol, usize>,
}

/// The equations of a later specification count for the one that declares the symbol.
pub(super) fn functions(sections: &[Section]) -> Vec<Function<'_>> {
    let mut reader = Reader::default();
    for section in sections {
        for (symbol, is_new) in &section.declared {
            let owner = reader.latest.get(&symbol.value).and_then(|at| reader.functions[*at].declared);
            if *is_new && owner.is_none_or(|(other, _)| other.spec.name() != section.spec.name()) {
                reader.latest.remove(&symbol.value);
                reader.function(&symbol.value).declared = Some((section, symbol.span));
            }
            reader.function(&symbol.value).meant.extend(meant(section, symbol.span));
        }
        for stated in section.stated.iter().filter(|stated| !stated.axiom.is_consequence()) {
            match stated.axiom.sentence.as_formula() {
                Some(formula) if stated.is_spelt_out => reader.read(formula, &Term::truth(true), section, stated),
                Some(formula) => reader.mention(formula, true),
                None => {}
            }
        }
    }
    reader.functions
}

impl<'a> Reader<'a> {
    fn function(&mut self, symbol: &Symbol) -> &mut Function<'a> {
        let at = *self.latest.entry(symbol.clone()).or_insert(self.functions.len());
        if at == self.functions.len() {
            let (cases, mentions, meant, has_synonyms) = Default::default();
            self.functions.push(Function {
                symbol: symbol.clone(),
                declared: None,
                cases,
                mentions,
                meant,
                has_synonyms,
            });
        }
        &mut self.functions[at]
    }

    /// Where the term's symbol stands among the library's own declarations.
    fn rank(&self, term: &Term) -> Option<usize> {
        let at = *self.latest.get(term.unembedded().as_application()?.0)?;
        self.functions[at].declared.map(|_| at)
    }

    /// What a type says of its selectors is taken for all arguments, since it has a warning of its own.
    fn mention(&mut self, term: &Term, is_general: bool) {
        for call in term.subterms() {
            if let Some((symbol, _)) = call.as_application().filter(|(symbol, _)| symbol.builtin().is_none()) {
                let call = if is_general { symbol.on(&symbol.fresh_parameters()) } else { call.clone() };
                self.function(symbol).mentions.push(call);
            }
        }
    }

    fn read(&mut self, formula: &Term, guard: &Term, section: &'a Section, stated: &'a Stated) {
        let readings = match formula.kind() {
            TermKind::Quantified(inner) if inner.quantifier == Quantifier::Forall => {
                let body = if guard.as_truth().is_some() { inner.body.clone() } else { inner.opened().1 };
                return self.read(&body, guard, section, stated);
            }
            TermKind::And(parts) => return parts.iter().for_each(|part| self.read(part, guard, section, stated)),
            TermKind::Implies(premise, rest) => {
                return self.read(rest, &Term::and([guard.clone(), premise.clone()]), section, stated);
            }
            _ => readings(formula),
        };
        let signature = section.spec.signature();
        let is_case = |(head, value): &&(Term, Option<Term>)| {
            let vars = head.free_vars();
            is_head(head, signature) && [guard].into_iter().chain(value).all(|part| part.free_vars().is_subset(&vars))
        };
        let [forward, backward] = &readings;
        if let Some(names) = synonyms(forward, signature) {
            return names.into_iter().for_each(|constructor| self.function(constructor).has_synonyms = true);
        }
        // An equation is read from right to left only if its left side has nothing that is still to be defined.
        let is_earlier = |part: &Term| is_pattern(part, signature) || self.rank(part) < self.rank(&backward.0);
        let backward = forward.0.subterms().all(is_earlier).then_some(backward);
        if let Some((head, value)) = [forward].into_iter().chain(backward).find(is_case).cloned() {
            // The equation may as well be about its other side.
            let is_rival = |other: &&Term| self.rank(other) > self.rank(&head) || head.children().next().is_none();
            value.iter().find(is_rival).into_iter().for_each(|other| self.mention(other, false));
            let symbol = head.as_application().expect("a head is an application").0.clone();
            return self.function(&symbol).cases.push(Case { head, guard: guard.clone(), value, section, stated });
        }
        // `x elem (s union t) <=> ...` is about the later `union`, and says nothing new of `elem`.
        let is_later = |arg: &&Term| !is_pattern(arg, signature) && self.rank(arg) > self.rank(&forward.0);
        let mut calls = forward.0.children().filter(|arg| arg.unembedded().children().next().is_some());
        let observed = calls.find(is_later).filter(|_| forward.0.as_application().is_some());
        self.mention(&observed.cloned().unwrap_or_else(|| guard.clone().implies(formula.clone())), false);
    }
}

/// The terms that a literal may be meant to fix, each with its value.
fn readings(literal: &Term) -> [(Term, Option<Term>); 2] {
    let side = |head: &Term, value: &Term| match head.kind() {
        TermKind::Defined(inner) if value.as_truth() == Some(false) => {
            (inner.unembedded().clone(), Some(Term::undefined(inner.sort().clone())))
        }
        TermKind::Defined(inner) => (inner.unembedded().clone(), None),
        _ => (head.unembedded().clone(), Some(value.clone())),
    };
    let (left, right) = literal.sides();
    [side(&left, &right), side(&right, &left)]
}

/// The constructors of an equation that builds one value in two ways, such as `neg(zero) = zero`.
fn synonyms<'t>((left, right): &'t (Term, Option<Term>), signature: &Signature) -> Option<Vec<&'t Symbol>> {
    let sides = [left, right.as_ref()?.unembedded()];
    let heads = sides.map(|side| side.as_application().map(|(head, _)| head));
    let are_built = sides.iter().all(|side| is_pattern(side, signature));
    (are_built && heads[0] != heads[1]).then(|| heads.into_iter().flatten().collect())
}

fn is_head(term: &Term, signature: &Signature) -> bool {
    term.as_application().is_some_and(|(symbol, args)| {
        symbol.builtin().is_none()
            && !signature.is_constructor(symbol)
            && args.iter().all(|arg| is_pattern(arg, signature))
    })
}

fn is_pattern(term: &Term, signature: &Signature) -> bool {
    match term.kind() {
        TermKind::Var(_) | TermKind::Number(_) => true,
        TermKind::Embed(inner) => is_pattern(inner, signature),
        TermKind::Apply(symbol, args) if signature.is_constructor(symbol) => {
            args.iter().all(|arg| is_pattern(arg, signature))
        }
        _ => offset(term).is_some(),
    }
}

/// The variable and the number of `n + 1`.
pub(super) fn offset(term: &Term) -> Option<(&Var, &BigInt)> {
    let (symbol, [a, b]) = term.unembedded().as_application()? else { return None };
    let (var, number) = if a.as_number().is_some() { (b, a) } else { (a, b) };
    var.unembedded().as_var().zip(number.as_number()).filter(|_| symbol.builtin() == Some(Builtin::Add))
}
