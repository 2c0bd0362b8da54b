//! The meaning of structured specifications.

use itertools::Itertools;

use super::checked::within_limits;
use super::{Checked, Elaborator, conflict};
use crate::casl::{self, BasicSpec};
use crate::claim::ClaimKind;
use crate::collections::HashSet;
use crate::library::ast::{Reference, Semantic, SpecExpr, SpecKind};
use crate::library::logics::Logic;
use crate::library::{Section, Stated};
use crate::logic::{Axiom, LemmaId, Obligation, Role};
use crate::notation::{Basic, Context};
use crate::structure::{Entailment, Expansions, Goals, Item, Spec, Translation};
use crate::syntax::{Diagnostic, Span, Spanned};

impl SpecExpr {
    /// The name and arguments that it consists of, if it does.
    pub(super) fn reference(&self) -> Option<&Reference> {
        if let SpecKind::Reference(reference) = &self.value { Some(reference) } else { None }
    }

    /// Whether it only lists items.
    fn is_basic(&self) -> bool {
        match &self.value {
            SpecKind::Data(_) | SpecKind::Items(..) => true,
            SpecKind::Extension(members) | SpecKind::Union(members) => members.iter().all(Self::is_basic),
            SpecKind::Annotated(_, inner) => inner.is_basic(),
            _ => false,
        }
    }
}

impl Elaborator<'_> {
    pub(super) fn closed_spec(&mut self, expression: &SpecExpr) -> Checked<Spec> {
        self.spec(expression, &Spec::default())
    }

    /// The extension of `context` by the expression.
    pub(super) fn spec(&mut self, expression: &SpecExpr, context: &Spec) -> Checked<Spec> {
        let span = expression.span;
        let beside_context = |spec: Spec| Spec::union([context, &spec]).map_err(conflict(span));
        let spec = match &expression.value {
            SpecKind::Data(basic) => self.data(basic, context),
            SpecKind::Items(items, logic) => self.items(&**items, *logic, context),
            SpecKind::Reference(reference) => beside_context(self.reference(reference)?)?,
            SpecKind::Closed(inner) => beside_context(self.closed_spec(inner)?)?,
            SpecKind::Extension(members) => {
                members.iter().try_fold(context.clone(), |before, member| self.spec(member, &before))?
            }
            SpecKind::Union(members) => {
                let members: Vec<Spec> = members.iter().map(|member| self.spec(member, context)).try_collect()?;
                Spec::union(&members).map_err(conflict(span))?
            }
            SpecKind::Annotated(annotation, inner) => self.annotated(annotation, inner, context)?,
            SpecKind::Mapped(inner, maps) => {
                let inner = self.spec(inner, context)?;
                maps.iter().try_fold(inner, |spec, map| within_limits(self.mapped(&spec, map, context)?.0, map.span))?
            }
            SpecKind::Local(hidden, body) => self.local(hidden, body, context)?,
            SpecKind::Free(inner) => {
                // What these axioms leave open, `free` decides.
                let (before, inner) = (self.outcome.sections.len(), self.spec(inner, context));
                self.outcome.sections.truncate(before);
                inner?.free_over(context).map_err(conflict(span))?
            }
        };
        within_limits(spec, span)
    }

    fn data(&mut self, basic: &BasicSpec, context: &Spec) -> Spec {
        let reported = self.outcome.diagnostics.len();
        let analysed =
            casl::analyse(basic, context.signature().clone(), self.annotations, &mut self.outcome.diagnostics);
        let declared = analysed.references.iter().filter_map(|reference| match &reference.target {
            casl::Target::Symbol(symbol) if reference.is_declaration => {
                Some((Spanned::new(symbol.clone(), reference.span), !context.signature().core().has_symbol(symbol)))
            }
            _ => None,
        });
        let (declared, attributes) = (declared.collect(), basic.attributes().collect::<HashSet<_>>());
        self.outcome.symbol_references.extend(analysed.references);
        self.declared.extend(analysed.sorts.into_iter().map(Item::Sort));
        self.declared.extend(analysed.symbols.into_iter().map(Item::Symbol));
        let (mut stated, mut goals) = (Vec::new(), Vec::new());
        for statement in analysed.statements {
            let is_goal = statement.implied || self.implied;
            let label = match statement.label {
                Some(label) => label,
                None if is_goal => self.unlabelled(&format!("goal_{}", digest(&self.text(statement.span)))),
                None => self.description(statement.span),
            };
            let is_spelt_out = statement.role == Role::Stated || attributes.contains(&statement.span);
            let mut axiom = Axiom::new(label, statement.sentence, statement.role);
            if is_goal && self.is_bundled {
                axiom.role = Role::Consequence([LemmaId::BUNDLED].into());
            } else if is_goal {
                let lemma = LemmaId::fresh();
                axiom.role = Role::Consequence([lemma].into());
                goals.push((stated.len(), lemma));
            }
            stated.push(Stated { axiom, span: statement.span, is_spelt_out });
        }
        let axioms = stated.iter().map(|each| each.axiom.clone()).collect();
        let spec = context.extended(analysed.signature, axioms).named(&self.name);
        // After an error, a hint may have lost its claim or a fact that it names.
        let is_sound = !self.outcome.diagnostics[reported..].iter().any(Diagnostic::is_error);
        let guidance = if is_sound { basic.guidance() } else { Vec::new() };
        let section = Section { spec: spec.clone(), stated, declared, guidance };
        self.check_guidance(&section);
        for (position, lemma) in goals {
            let claim = &section.stated[position];
            let (spec, axiom, span, advice) =
                (spec.clone(), claim.axiom.clone(), claim.span, self.advice(&section, claim));
            self.claim(axiom.label.to_string(), ClaimKind::Implied, span, move || {
                let goal = Obligation::new(&*axiom.label, &spec.theory(), axiom.sentence.clone());
                spec.guarded(Goals::exact([Obligation {
                    establishes: Some(lemma),
                    advice: Some(advice.clone()),
                    ..goal
                }]))
            });
        }
        self.outcome.sections.push(section);
        spec
    }

    /// What an unlabelled axiom is called.
    fn description(&self, span: Span) -> String {
        format!("{}_{}", self.name, digest(&self.source.text()[span.range()]))
    }

    fn items(&mut self, items: &dyn Basic, logic: Logic, context: &Spec) -> Spec {
        let spec = context.named(&self.name);
        let part = items.elaborate(&mut Context {
            spec: spec.clone(),
            logic: logic.name,
            implied: self.implied,
            annotations: self.annotations,
            diagnostics: &mut self.outcome.diagnostics,
            definitions: self.scope,
            claims: &mut self.outcome.claims,
        });
        if part.is_some() { spec.with_part(part) } else { spec }
    }

    fn local(&mut self, hidden: &SpecExpr, body: &SpecExpr, context: &Spec) -> Checked<Spec> {
        let helpers = self.spec(hidden, context)?;
        let whole = self.spec(body, &helpers)?;
        let visible =
            whole.restricted(|item| context.declares(item) || !helpers.declares(item)).map_err(conflict(body.span))?;
        match whole.items().find(|item| !item.is_builtin() && !helpers.declares(item) && !visible.has(item)) {
            None => Ok(visible),
            Some(item) => Err(Diagnostic::error(format!("`{item}` uses a sort that is local"), body.span)
                .with_label(hidden.span, "the sort is declared here")
                .with_help("declare the sort after `within`, or use `hide`")
                .into()),
        }
    }

    fn annotated(&mut self, annotation: &Spanned<Semantic>, inner: &SpecExpr, context: &Spec) -> Checked<Spec> {
        let expansions = match annotation.value {
            Semantic::Implies => return self.implied(annotation.span, inner, context),
            Semantic::Conservative | Semantic::ConsequenceConservative => Expansions::AtLeastOne,
            Semantic::Monomorphic => Expansions::OneUpToIsomorphism,
            Semantic::Definitional | Semantic::WeaklyDefinitional => Expansions::ExactlyOne,
        };
        let extension = self.spec(inner, context)?;
        let (base, whole, semantic) = (context.named(&self.name), extension.named(&self.name), annotation.value);
        let name = self.unlabelled(semantic.word());
        self.claim(name, ClaimKind::Conservativity, annotation.span, move || {
            let goals = whole.expands(&base, expansions);
            match semantic {
                Semantic::ConsequenceConservative | Semantic::WeaklyDefinitional => {
                    goals.sufficient(format!("the criterion for `%{}` asks for more than it means", semantic.word()))
                }
                _ => goals,
            }
        });
        Ok(extension)
    }

    /// `then %implies`. Each formula of a basic specification is a claim; anything else is one claim as a whole.
    fn implied(&mut self, annotation: Span, inner: &SpecExpr, context: &Spec) -> Checked<Spec> {
        let outer = std::mem::replace(&mut self.implied, inner.is_basic());
        let extension = self.spec(inner, context);
        self.implied = outer;
        let extension = extension?;
        if let Some(addition) = extension.declaration_beyond(context) {
            return Err(Diagnostic::error(
                format!("`%implies` cannot declare anything, but `{addition}` is new"),
                inner.span,
            )
            .with_label(annotation, "claimed here")
            .with_help("declare it before `then %implies`")
            .into());
        }
        if inner.is_basic() {
            return Ok(extension);
        }
        let entailment = Entailment::new(&extension, Translation::default(), &context.named(&self.name));
        let (name, spec) = (self.unlabelled("implies"), entailment.target_with_consequences());
        self.claim(name, ClaimKind::Implied, annotation, move || entailment.goals());
        Ok(spec)
    }
}

/// A few letters that stand for a text, whatever its layout.
fn digest(text: &str) -> String {
    let compact: String = text.split_whitespace().collect();
    blake3::hash(compact.as_bytes()).to_hex()[..6].to_owned()
}
