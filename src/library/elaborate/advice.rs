//! The hints after a claim: their names are resolved here, and nothing rests on what they say.

use std::sync::Arc;

use itertools::Itertools;

use super::Elaborator;
use crate::casl::{self, ast::Formula, ast::Guidance};
use crate::library::section::{Section, Stated};
use crate::logic::{Advice, Hint, HintKind, Sentence, Sort, Term, Theory};
use crate::syntax::{Diagnostic, Span, Spanned};

impl Elaborator<'_> {
    /// What the annotations of a claim say.
    pub(super) fn advice(&mut self, section: &Section, claim: &Stated) -> Arc<Advice> {
        let mut advice = Advice { doubts_premises: true, ..Advice::default() };
        for guidance in section.guidance_at(claim.span) {
            let read = match &guidance.value {
                Guidance::Meant(_) => {
                    advice.doubts_premises = false;
                    Ok(())
                }
                Guidance::Facts(labels) => labels.iter().try_for_each(|label| {
                    fact(label, section, claim).map(|known| advice.facts.get_or_insert_default().push(known))
                }),
                Guidance::Hint(kind, subjects) => {
                    self.hints(*kind, subjects, section, claim).map(|hints| advice.hints.extend(hints))
                }
            };
            self.outcome.diagnostics.extend(read.err());
        }
        Arc::new(advice)
    }

    /// Reports the annotations that stand after an item on which they have no bearing, or name no constructor.
    pub(super) fn check_guidance(&mut self, section: &Section) {
        for (item, Spanned { value, span }) in &section.guidance {
            let is_inside = |inner: Span| item.to(inner) == *item;
            let mut stated = section.stated.iter().filter(|each| is_inside(each.span));
            let signature = section.spec.signature();
            let Guidance::Meant(names) = value else {
                let idle = Diagnostic::warning("this hint has no effect, since it follows no claim", *span)
                    .with_help("write it after a formula that is `%implied`, or that stands under `then %implies`");
                self.outcome.diagnostics.extend((!stated.any(|each| each.axiom.is_consequence())).then_some(idle));
                continue;
            };
            let known = || signature.all_constructors().map(|each| each.name().text());
            for name in names.iter().filter(|name| !known().contains(name.value.as_str())) {
                let error = Diagnostic::error(format!("`{}` is no constructor", name.value), name.span);
                self.outcome.diagnostics.push(error.suggesting(name.value.as_str(), known()));
            }
        }
    }

    fn hints(
        &self,
        kind: HintKind,
        subjects: &[Formula],
        section: &Section,
        claim: &Stated,
    ) -> Result<Vec<Hint>, Diagnostic> {
        let vars = claim.axiom.sentence.as_formula().map(|formula| formula.strip_foralls().0).unwrap_or_default();
        let mut scope = casl::Elaborator::new(section.spec.signature(), self.annotations);
        vars.iter().for_each(|var| scope.bind_var(var));
        let in_scope = match vars.is_empty() {
            true => "the claim has no variables".to_owned(),
            false => format!("the claim's variables are {}", vars.iter().map(|var| var.name()).join(", ")),
        };
        let (theory, mut terms) = (section.spec.theory(), Vec::new());
        for subject in subjects {
            let term = scope.term_or_formula(subject).map_err(|error| error.with_note(&in_scope))?;
            if let Some((fault, help)) = objection(kind, &term, &terms, subjects.len(), &theory) {
                let error = Diagnostic::error(format!("`%{}` cannot take `{term}`", kind.word()), subject.span);
                return Err(error.saying(fault).with_help(help));
            }
            terms.push(term);
        }
        Ok(match kind {
            HintKind::Cases => terms.into_iter().map(|term| Hint { kind, terms: vec![term] }).collect(),
            _ => vec![Hint { kind, terms }],
        })
    }
}

/// The label by which the claim's theory knows a fact.
fn fact(label: &Spanned<String>, section: &Section, claim: &Stated) -> Result<Arc<str>, Diagnostic> {
    let theory = section.spec.theory();
    let namesakes = section.stated.iter().filter(|each| *each.axiom.label == label.value).collect_vec();
    let is_too_late = |each: &&Stated| each.axiom.is_consequence() && each.span.start >= claim.span.start;
    let in_theory = theory.axioms.iter().filter(|axiom| *axiom.label == label.value);
    if !namesakes.is_empty() && namesakes.iter().all(is_too_late) && in_theory.clone().count() <= namesakes.len() {
        return Err(Diagnostic::error(format!("`{}` is not claimed before this", label.value), label.span)
            .with_label(namesakes[0].span, "it is claimed here")
            .with_help("a proof may use only the claims that are stated before its own"));
    }
    // A theory has each sentence once, under the first of its labels.
    let twin = || theory.axioms.iter().find(|axiom| namesakes.iter().any(|own| own.axiom.sentence == axiom.sentence));
    in_theory.into_iter().next().or_else(twin).map(|axiom| axiom.label.clone()).ok_or_else(|| {
        Diagnostic::error(format!("no axiom or earlier claim has the label `{}`", label.value), label.span)
            .suggesting(&label.value, theory.axioms.iter().map(|axiom| &axiom.label))
            .with_help("label the fact, as in `%(name)%`; `obligato show` prints the labels that a proof has used")
    })
}

/// What is wrong with one of the `count` subjects of a hint, and a way out.
fn objection(
    kind: HintKind,
    term: &Term,
    earlier: &[Term],
    count: usize,
    theory: &Theory,
) -> Option<(String, &'static str)> {
    let (sort, above) = (term.sort(), theory.signature.supersorts(term.sort()));
    let is_number = above.iter().any(Sort::is_numeric);
    let is_built = theory.axioms.iter().any(|axiom| match &axiom.sentence {
        Sentence::Generated(block) => above.iter().any(|sort| block.has_sort(sort)),
        _ => false,
    });
    let is_call = term.as_application().is_some_and(|(symbol, args)| symbol.builtin().is_none() && !args.is_empty());
    let unbuilt = || format!("`{sort}` is no free or generated type");
    Some(match kind {
        _ if earlier.contains(term) => ("it is named twice".to_owned(), "leave one out"),
        HintKind::Induction if term.as_var().is_some() && !is_number && !is_built => {
            (unbuilt(), "induct on a variable of such a type or on a number, or give a `%measure`")
        }
        HintKind::Induction if term.as_var().is_none() && !(is_call && count == 1) => (
            "this is no variable".to_owned(),
            "name variables, or one application of a recursive operation or a `free` predicate",
        ),
        HintKind::Cases if !sort.is_bool() && (is_number || !is_built) => {
            (unbuilt(), "split on a formula, such as `n = 0`, or on a term of such a type")
        }
        HintKind::Measure if !(is_number || (is_built && count == 1)) => (
            "this is no number".to_owned(),
            "a measure is one or more integers, or one term of a free or generated type",
        ),
        _ => return None,
    })
}
