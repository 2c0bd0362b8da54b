//! Core theories as locales.
//!
//! A locale's models are exactly those of its theory's assumptions; consequences are never among
//! them. A theory that includes an earlier one extends that one's locale, and so inherits its lemmas.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::block::{self, Block, Specification};
use super::contexts::Style;
use super::datatypes::Group;
use super::formula::{Translator, is_writable};
use super::hol::{self, Hol, HolType, Pattern};
use super::names::{self, Names};
use super::recursion::{self, Clause, Definition, Function, Recursions};
use super::sentence::{Law, laws};
use super::statement::Shared;
use super::subsorts::{self, Step};
use super::vocabulary::{Constant, Infix, Origin, Stated, Vocabulary};
use super::{fact_names, sizes, support};
use crate::collections::{HashMap, IndexMap};
use crate::logic::{Axiom, Inductive, Sentence, Signature, Sort, Symbol, Term, TermKind, Theory, Totality, Var};

/// The names that Isabelle derives from a locale's.
const DERIVED: [(&str, &str); 3] = [("", "_def"), ("", "_axioms"), ("", "_axioms_def")];

/// How the name ends of all the equations of a function.
const SIMPS: &str = "_simps";

/// The time that Isabelle takes to declare a locale grows with about the cube of its assumptions.
const MAX_ASSUMPTIONS: usize = 120;

/// Isabelle rejects a chain of more than 120 locales, and a theory with definitions takes two.
const MAX_LINEAGE: usize = 50;

/// A position in [`Prelude::locales`]. A locale comes after its parent.
pub(super) type LocaleId = usize;

#[derive(Clone, Default)]
pub(super) struct Locale {
    pub name: String,
    /// What it would be called, if it is an imported locale. Markers have that name, so an axiom more changes none.
    alias: Option<String>,
    pub parent: Option<LocaleId>,
    style: Style,
    /// Whether no other may extend it.
    is_private: bool,
    /// The head of its context, if it is no locale but a context inside its parent's.
    pub step: Option<String>,
    pub vocabulary: Vocabulary,
    /// The facts that state each assumption, by its [`key`], with the assumption's label.
    pub facts: IndexMap<Sentence, (Arc<str>, Vec<String>)>,
    /// What each of those facts says, by its name.
    pub rules: HashMap<String, Hol>,
    /// The induction rules of the sorts that are generated but are not datatypes.
    pub inductions: HashMap<Sort, String>,
    /// The facts that say what embeddings are.
    pub subsort_facts: Vec<String>,
    /// The functions that have a lemma about the size of their values.
    sizes: Vec<Symbol>,
    signature: Signature,
    parameters: Vec<(Constant, HolType)>,
}

impl Locale {
    /// The key of some generated text that belongs to it.
    pub(super) fn key(&self, ending: &str) -> String {
        format!("{}{ending}", self.alias.as_ref().unwrap_or(&self.name))
    }
}

/// All that a theory declares before its first lemma.
#[derive(Default)]
pub(super) struct Prelude {
    pub names: Names,
    pub blocks: Vec<Block>,
    pub locales: Vec<Rc<Locale>>,
    /// How many of the locales are those of imported theories.
    imported: usize,
    pub type_variables: HashMap<Sort, HolType>,
    pub groups: Vec<Group>,
    pub shared: Shared,
    /// A symbol or an axiom has the same name in each locale that has it.
    spellings: HashMap<(Symbol, Origin), Constant>,
    fact_names: HashMap<(Sentence, usize), String>,
    /// The names of the facts that belong to a symbol, by their endings.
    derived: HashMap<(Symbol, &'static str), String>,
}

/// The sentence, in a form that is equal for sentences which differ in bound names only.
pub(super) fn key(sentence: &Sentence) -> Sentence {
    match sentence {
        Sentence::Formula(formula) if is_writable(formula) => formula.canonical().into(),
        _ => sentence.clone(),
    }
}

impl Prelude {
    /// What a theory that imports this one begins with.
    pub(super) fn continued(&self) -> Self {
        Self {
            names: self.names.clone(),
            blocks: Vec::new(),
            locales: self.locales.clone(),
            imported: self.locales.len(),
            type_variables: self.type_variables.clone(),
            groups: self.groups.clone(),
            shared: self.shared.clone(),
            spellings: self.spellings.clone(),
            fact_names: self.fact_names.clone(),
            derived: self.derived.clone(),
        }
    }

    /// A locale for one lemma, whose names do not depend on which other lemmas have such a locale.
    pub(super) fn private_locale_of(&mut self, theory: &Theory, lemma: &str) -> Stated<LocaleId> {
        let mut apart = Self { names: self.names.without_private(), imported: self.imported, ..self.continued() };
        let id = apart.locale_of(&Theory { name: format!("{lemma}_setting"), ..theory.clone() }, Style::Locale)?;
        if !matches!(apart.blocks[..], [Block::Locale { .. }]) {
            return self.locale_of(theory, Style::Locale);
        }
        self.names.add_private(apart.names);
        self.blocks.extend(apart.blocks);
        self.locales.push(Rc::new(Locale { is_private: true, ..Locale::clone(&apart.locales[id]) }));
        Ok(id)
    }

    /// The locale and those that it extends.
    pub(super) fn lineage(&self, locale: LocaleId) -> impl Iterator<Item = LocaleId> {
        std::iter::successors(Some(locale), |id| self.locales[*id].parent)
    }

    /// The theory's locale, which is declared if there is none yet.
    pub(super) fn locale_of(&mut self, theory: &Theory, style: Style) -> Stated<LocaleId> {
        let mut axioms = IndexMap::default();
        for axiom in theory.assumptions() {
            axioms.entry(key(&axiom.sentence)).or_insert(axiom);
        }
        let is_included = |(id, locale): &(LocaleId, &Rc<Locale>)| {
            locale.style == style
                && !locale.is_private
                && (style == Style::Step || self.lineage(*id).count() < MAX_LINEAGE)
                && locale.facts.keys().all(|fact| axioms.contains_key(fact))
                && theory.signature.includes(&locale.signature)
        };
        let extent = |(_, locale): &(LocaleId, &Rc<Locale>)| (locale.facts.len(), locale.parameters.len());
        let parent = self.locales.iter().enumerate().filter(is_included).max_by_key(extent).map(|(id, _)| id);
        let inherited = parent.map(|id| Locale::clone(&self.locales[id])).unwrap_or_default();
        axioms.retain(|key, _| !inherited.facts.contains_key(key));
        if let Some(same) = parent.filter(|_| axioms.is_empty() && inherited.signature.includes(&theory.signature)) {
            if same >= self.imported || style == Style::Step {
                return Ok(same);
            }
            // Its lemmas go into the imported locale, since a new one would take as long to declare as to enter.
            let alias = self.names.claim_with(&names::label(&theory.name), "spec", &DERIVED);
            self.locales.push(Rc::new(Locale { alias: Some(alias), parent, ..inherited }));
            return Ok(self.locales.len() - 1);
        }
        let written = inherited.parameters.len();
        let locale = Locale { alias: None, parent, style, signature: theory.signature.clone(), ..inherited };
        let extension = Extension {
            prelude: self,
            locale,
            written,
            assumptions: Vec::new(),
            notes: Vec::new(),
            omissions: Vec::new(),
        };
        let locale = extension.build(&theory.name, &axioms.into_values().collect_vec())?;
        self.locales.push(Rc::new(locale));
        Ok(self.locales.len() - 1)
    }

    /// A parameter can go by the name of a definition in another locale. The converse may clash with a derived name.
    fn spelling(&mut self, symbol: &Symbol, origin: Origin) -> Constant {
        let others: &[Origin] = if origin == Origin::Parameter { &[Origin::Function, Origin::Inductive] } else { &[] };
        let known = [origin].iter().chain(others).find_map(|each| self.spellings.get(&(symbol.clone(), *each)));
        known.cloned().unwrap_or_else(|| self.new_constant(symbol, origin))
    }

    pub(super) fn new_constant(&mut self, symbol: &Symbol, origin: Origin) -> Constant {
        let text = symbol.name().text();
        let qualifier = names::identifier(symbol.args().first().unwrap_or(symbol.result()).name().text());
        let token = if symbol.args().len() == 2 { self.names.claim_infix(text) } else { None };
        let infix = token.map(|token| Infix { token, priority: if symbol.is_predicate() { 50 } else { 75 } });
        let derived: &[_] = if origin == Origin::Parameter { &[] } else { &[("", "_def")] };
        let name = self.names.claim_with(&names::identifier(text), &qualifier, derived);
        Constant { name, infix, is_partial: false, origin }
    }

    pub(super) fn injection_name(&mut self, lower: &Sort, upper: &Sort) -> String {
        self.names.claim(&names::identifier(&format!("{upper}_of_{lower}")))
    }

    fn fact_name(&mut self, axiom: &Axiom, index: usize, suffix: &str, vocabulary: &Vocabulary) -> String {
        let names = &mut self.names;
        let new = || match fact_names::of_unlabelled(axiom, vocabulary) {
            Some([stem, digest]) => names.claim_with(&format!("{stem}{suffix}"), &digest, &[]),
            None => names.claim(&format!("{}{suffix}", names::label(&axiom.label))),
        };
        self.fact_names.entry((key(&axiom.sentence), index)).or_insert_with(new).clone()
    }

    fn derived_name(&mut self, symbol: &Symbol, constant: &Constant, ending: &'static str) -> String {
        let new = || self.names.claim(&format!("{}{ending}", constant.name));
        self.derived.entry((symbol.clone(), ending)).or_insert_with(new).clone()
    }
}

/// A locale while it is being declared.
struct Extension<'a> {
    prelude: &'a mut Prelude,
    locale: Locale,
    /// How many of the parameters have been declared.
    written: usize,
    assumptions: Vec<String>,
    /// Names for several of the assumptions together.
    notes: Vec<String>,
    omissions: Vec<String>,
}

impl Extension<'_> {
    fn build(mut self, title: &str, axioms: &[&Axiom]) -> Stated<Locale> {
        let signature = self.locale.signature.clone();
        for axiom in self.prelude.declare_sorts(&signature, axioms, &mut self.locale.vocabulary)? {
            self.record(axiom, Vec::new());
        }
        let Recursions { definitions, equations } = match self.locale.style {
            Style::Locale => recursion::recursions(axioms, &signature, &mut self.locale.vocabulary),
            Style::Step => Recursions::default(),
        };
        self.fix_symbols(&signature, &definitions)?;
        self.fix_embeddings(&signature)?;
        self.fix_idle_types(&signature)?;
        let specifications: Vec<_> = definitions.iter().map(|definition| self.define(definition)).try_collect()?;
        for axiom in axioms {
            if !self.locale.facts.contains_key(&key(&axiom.sentence)) {
                let is_equation = equations.values().flatten().any(|own| std::ptr::eq(*own, *axiom));
                self.assume(axiom, if is_equation { " [simp]" } else { "" });
            }
        }
        for (symbol, own) in &equations {
            let name = self.prelude.derived_name(symbol, self.locale.vocabulary.constant(symbol)?, SIMPS);
            let facts = own.iter().flat_map(|axiom| &self.locale.facts[&key(&axiom.sentence)].1).join(" ");
            self.notes.extend((!facts.is_empty()).then(|| format!("{name} = {facts}")));
        }
        let title = names::label(title);
        let is_constrained = !(self.assumptions.is_empty() && self.omissions.is_empty());
        if self.locale.style == Style::Step && self.locale.parent.is_some() {
            self.write_step(&title);
        } else if self.locale.style == Style::Step {
            self.write_constrained(&format!("{title}_base"));
        } else if specifications.is_empty() {
            self.write_constrained(&title);
        } else {
            self.write_locale(
                &if is_constrained { format!("{title}_signature") } else { title.clone() },
                &[],
                Default::default(),
            );
            self.prelude
                .blocks
                .push(Block::Definitions { locale: self.locale.name.clone(), definitions: specifications });
            if is_constrained {
                self.write_constrained(&title);
            }
        }
        Ok(self.locale)
    }

    fn translator(&self) -> Translator<'_> {
        Translator::new(&self.locale.vocabulary, &self.prelude.names)
    }

    fn record(&mut self, axiom: &Axiom, facts: Vec<String>) {
        self.locale.facts.insert(key(&axiom.sentence), (axiom.label.clone(), facts));
    }

    fn fix_symbols(&mut self, signature: &Signature, definitions: &[Definition]) -> Stated<()> {
        for (symbol, totality) in signature.symbols() {
            if self.locale.vocabulary.constants.contains_key(symbol) {
                continue;
            }
            let origin = match definitions.iter().find(|definition| definition.symbols().contains(symbol)) {
                Some(Definition::Function(..)) => Origin::Function,
                Some(Definition::Inductive(..)) => Origin::Inductive,
                None => Origin::Parameter,
            };
            let spelling = self.prelude.spelling(symbol, origin);
            let constant = Constant { is_partial: totality == Totality::Partial, origin, ..spelling };
            if origin == Origin::Parameter {
                self.locale
                    .parameters
                    .push((constant.clone(), self.locale.vocabulary.profile(symbol, constant.is_partial)?));
            }
            self.prelude.spellings.insert((symbol.clone(), origin), constant.clone());
            self.locale.vocabulary.constants.insert(symbol.clone(), constant);
        }
        Ok(())
    }

    fn fix_embeddings(&mut self, signature: &Signature) -> Stated<()> {
        for (lower, upper) in subsorts::nearest_first(signature) {
            if self.locale.vocabulary.embeddings.has(lower, upper) {
                continue;
            }
            let injection = Constant::plain(self.prelude.injection_name(lower, upper), Origin::Parameter);
            let vocabulary = &mut self.locale.vocabulary;
            let of = HolType::function(&[vocabulary.type_of(lower)?], vocabulary.type_of(upper)?);
            vocabulary.embeddings.add(Step {
                lower: lower.clone(),
                upper: upper.clone(),
                injection: injection.clone(),
            });
            self.assume_of_subsorts(
                &format!("inj_{}", injection.name),
                " [simp]",
                &Hol::call("inj", [Hol::atom(&injection.name)]),
            );
            self.locale.parameters.push((injection, of));
        }
        for law in self.locale.vocabulary.embeddings.new_commutations() {
            let (lower, upper) = (&law.detour[0].lower, &law.detour[law.detour.len() - 1].upper);
            let variable = self.translator().bind_vars(&[Var::fresh("x", lower.clone())])?;
            let along = |path: &[Step]| {
                path.iter().fold(Hol::atom(variable[0].variables()[0].0), |x, step| step.injection.on(vec![x]))
            };
            let equation = along(&law.detour).infix(hol::EQUAL, along(&law.direct));
            self.assume_of_subsorts(
                &names::identifier(&format!("{lower}_to_{upper}")),
                "",
                &Hol::rule(variable, Vec::new(), equation),
            );
        }
        Ok(())
    }

    fn assume_of_subsorts(&mut self, name: &str, attributes: &str, rule: &Hol) {
        let name = self.prelude.names.claim(name);
        self.assumptions.push(block::clause(Some(&format!("{name}{attributes}")), rule));
        self.locale.rules.insert(name.clone(), rule.clone());
        self.locale.subsort_facts.push(name);
    }

    /// A type variable stands for one carrier throughout a locale only if some parameter has it.
    fn fix_idle_types(&mut self, signature: &Signature) -> Stated<()> {
        for sort in signature.sorts().filter(|sort| !self.locale.vocabulary.datatypes.contains_key(sort)) {
            let of = self.locale.vocabulary.type_of(sort)?;
            if !self.locale.parameters.iter().any(|(_, other)| other.variables.contains(&of.variables[0])) {
                let name = self.prelude.names.claim(&names::identifier(&format!("{sort}_type")));
                self.locale
                    .parameters
                    .push((Constant::plain(name, Origin::Parameter), HolType::named("itself", &[of])));
            }
        }
        Ok(())
    }

    fn define(&mut self, definition: &Definition) -> Stated<Specification> {
        let mut specification = match definition {
            Definition::Function(function) => self.function(function)?,
            Definition::Inductive(axiom, inductive) => Specification {
                command: "inductive",
                clauses: self.rules(axiom, inductive)?,
                ..Specification::default()
            },
        };
        let vocabulary = &self.locale.vocabulary;
        let declaration = |symbol: &Symbol| {
            let constant = vocabulary.constant(symbol)?;
            Ok(block::declaration(constant, &vocabulary.profile(symbol, constant.is_partial)?))
        };
        specification.constants = definition.symbols().iter().map(declaration).try_collect()?;
        Ok(specification)
    }

    /// A recursion that is not structural ends by lemmas about the sizes of what it is called on.
    fn function(&mut self, Function { symbol, clauses, shrinking }: &Function) -> Stated<Specification> {
        let clauses = clauses.iter().map(|clause| self.equation(symbol, clause)).try_collect()?;
        let mut specification = Specification { command: "fun", clauses, ..Specification::default() };
        let mut lemmas = Vec::new();
        for other in shrinking {
            let name = self.prelude.derived_name(other, self.locale.vocabulary.constant(other)?, "'size");
            if !self.locale.sizes.contains(other) {
                specification.before.push(sizes::lemma(other, &name, &lemmas, self.translator())?);
                self.locale.sizes.push(other.clone());
            }
            lemmas.push(name);
        }
        if !lemmas.is_empty() {
            specification.command = "function";
            specification.after.push("  by pat_completeness simp_all".to_owned());
            specification
                .after
                .push(format!("termination by (lexicographic_order simp: le_imp_less_Suc {})", lemmas.join(" ")));
        }
        let constant = self.locale.vocabulary.constant(symbol)?;
        let name = self.prelude.derived_name(symbol, constant, SIMPS);
        specification.after.push(format!("lemmas {name} = {}.simps", constant.name));
        Ok(specification)
    }

    fn equation(&mut self, symbol: &Symbol, clause: &Clause) -> Stated<String> {
        let name = self.prelude.fact_name(clause.axiom, 0, "", &self.locale.vocabulary);
        self.record(clause.axiom, vec![name.clone()]);
        let mut translator = self.translator();
        let variables = translator.bind_vars(&clause.patterns.iter().flat_map(Term::free_vars).collect_vec())?;
        let constant = translator.constant(symbol)?;
        let head =
            constant.on(clause.patterns.iter().map(|pattern| Ok(translator.term(pattern)?.hol)).try_collect()?);
        let body = match clause.body.kind() {
            TermKind::Undefined => Hol::atom("None"),
            _ if constant.is_partial => translator.term(&clause.body)?.option(),
            _ => translator.term(&clause.body)?.hol,
        };
        let equation = head.infix(if symbol.is_predicate() { hol::IFF } else { hol::EQUAL }, body);
        self.locale.rules.insert(name.clone(), Hol::rule(variables.clone(), Vec::new(), equation.clone()));
        Ok(block::clause(Some(&name), &Hol::rule(unless_plainly_variables(variables), Vec::new(), equation)))
    }

    fn rules(&mut self, axiom: &Axiom, inductive: &Inductive) -> Stated<Vec<String>> {
        let (mut clauses, mut facts) = (Vec::new(), Vec::new());
        for (index, rule) in inductive.rules.iter().enumerate() {
            let name = self.prelude.fact_name(axiom, index, "_intro", &self.locale.vocabulary);
            let mut translator = self.translator();
            let variables = translator.bind_vars(&rule.vars)?;
            let premise =
                translator.formula(&Term::and([&rule.condition].into_iter().chain(&rule.premises).cloned()))?;
            let mut guards = translator.formula(&rule.conclusion)?.conjuncts();
            let conclusion = guards.pop().expect("an application has its atom after its guards");
            let premises = Hol::and([premise].into_iter().chain(guards)).conjuncts();
            let rule = Hol::rule(variables, premises, conclusion);
            clauses.push(block::clause(Some(&name), &rule));
            self.locale.rules.insert(name.clone(), rule);
            facts.push(name);
        }
        self.record(axiom, facts);
        Ok(clauses)
    }

    /// Leaving out an axiom that cannot be stated only makes the lemmas harder to prove.
    fn assume(&mut self, axiom: &Axiom, attributes: &str) {
        let mut facts = Vec::new();
        match self.rules_of(&axiom.sentence) {
            Ok(rules) => {
                for (index, (rule, suffix)) in rules.into_iter().enumerate() {
                    let name = self.prelude.fact_name(axiom, index, suffix, &self.locale.vocabulary);
                    self.assumptions.push(block::clause(Some(&format!("{name}{attributes}")), &rule));
                    self.locale.rules.insert(name.clone(), rule);
                    match &axiom.sentence {
                        Sentence::Generated(generated) if index < generated.sorts.len() => {
                            self.locale.inductions.entry(generated.sorts[index].sort.clone()).or_insert(name);
                        }
                        _ => facts.push(name),
                    }
                }
            }
            Err(cause) => {
                self.omissions.push(names::remark(&format!("The axiom {} is left out: {cause}.", axiom.label)))
            }
        }
        self.record(axiom, facts);
    }

    /// The sentence's laws, and the case distinctions that follow from them, each with a suffix for its name.
    fn rules_of(&self, sentence: &Sentence) -> Stated<Vec<(Hol, &'static str)>> {
        let cases = match sentence {
            Sentence::Generated(generated) => generated.exhaustion(),
            _ => Vec::new(),
        };
        let stated = laws(sentence)?.into_iter().map(|law| (if law.is_induction() { "_induct" } else { "" }, law));
        let rule = |(suffix, law): (&'static str, Law)| {
            Ok((self.translator().law(&law)?.as_rule(if law.is_induction() { 2 } else { 1 }), suffix))
        };
        stated.chain(cases.into_iter().map(|case| ("_cases", case.into()))).map(rule).collect()
    }

    /// The context has no name in Isabelle. The one that it gets here keys its markers.
    fn write_step(&mut self, title: &str) {
        self.locale.name = self.prelude.names.claim(&format!("{title}_step"));
        let own = &self.locale.parameters[self.written..];
        let step = block::Step {
            parameters: own.iter().map(|(constant, of)| block::declaration(constant, of)).collect(),
            assumptions: &self.assumptions,
            omissions: &self.omissions,
        };
        self.locale.step = Some(support::render("step", &step).trim().to_owned());
    }

    /// Declares a locale with the assumptions and the parameters that are not declared yet, as an extension of the last.
    fn write_constrained(&mut self, title: &str) {
        let assumptions = std::mem::take(&mut self.assumptions);
        let mut parts = assumptions.chunks(MAX_ASSUMPTIONS);
        let last = parts.next_back().unwrap_or_default();
        let mut notes = [self.notes.clone(), Vec::new()];
        if parts.len() > 0 {
            notes.reverse();
        }
        parts.for_each(|part| self.write_locale(&format!("{title}_part"), part, Default::default()));
        let [notes, lemmas] = notes;
        self.write_locale(title, last, [notes, lemmas, self.omissions.clone()]);
    }

    fn write_locale(&mut self, title: &str, assumptions: &[String], [notes, lemmas, omissions]: [Vec<String>; 3]) {
        let name = self.prelude.names.claim_with(title, "spec", &DERIVED);
        let parent = Some(std::mem::replace(&mut self.locale.name, name.clone())).filter(|parent| !parent.is_empty());
        let (inherited, own) = self.locale.parameters.split_at(self.written);
        let mut named = Vec::new();
        let mut restated = Vec::new();
        for (constant, of) in inherited {
            if of.variables.iter().any(|variable| !named.contains(&variable)) {
                named.extend(&of.variables);
                restated.push([constant.name.clone(), block::declaration(constant, of)]);
            }
        }
        let parameters = own.iter().map(|(constant, of)| block::declaration(constant, of)).collect();
        let assumptions = assumptions.to_vec();
        self.prelude.blocks.push(Block::Locale {
            name,
            parent,
            restated,
            parameters,
            assumptions,
            notes,
            lemmas,
            omissions,
        });
        self.written = self.locale.parameters.len();
    }
}

/// No constant is called by one small letter, so such variables need no binder in an equation.
pub(super) fn unless_plainly_variables(variables: Vec<Pattern>) -> Vec<Pattern> {
    let is_plain = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_lowercase()) && name[1..].chars().all(|c| c.is_ascii_digit() || c == '\'')
    };
    if variables.iter().flat_map(Pattern::variables).all(|(name, _)| is_plain(name)) { Vec::new() } else { variables }
}
