//! The value of a closed term in all models of a specification.
//!
//! A value rests on the rewriter or on the kernel, and that there is none on models that the kernel has checked.

mod values;

use std::sync::Arc;

use itertools::Itertools;

use crate::budget::Budget;
use crate::claim::{Reason, Thoroughness};
use crate::engines::{Consistency, Judge};
use crate::kernel::{Exploration, Outcome, Theorem, Witness};
use crate::logic::{Obligation, Term, TermKind, Theory, Var};
use crate::structure::{Goals, Spec};
use values::Values;

/// A loose sort with more constants than this is not gone through.
const MOST_NAMES: usize = 32;

pub(crate) enum Evaluation {
    /// It may be `undefined`, or a truth value.
    Value(Term),
    /// With the words that say how models differ.
    NotFixed(String),
    /// With the axioms that clash.
    Clash(Vec<String>),
    /// With a term that is equal to it, if rewriting has found a simpler one.
    Unknown(Reason, Option<Term>),
}

/// What the kernel has accepted about a closed formula.
enum Truth {
    Holds,
    /// The witness has a model.
    FailsSomewhere(Witness),
    FailsEverywhere(Witness),
    Unknown,
}

/// A search ends early with its answer.
type Search<T = ()> = Result<T, Evaluation>;

struct Inquiry<'a> {
    spec: &'a Spec,
    term: &'a Term,
    values: Values,
    judge: &'a mut dyn Judge,
    budget: Budget,
}

/// The term may be a formula. The whole search has the judge's time limit.
pub(crate) fn evaluate(spec: &Spec, term: &Term, judge: &mut dyn Judge) -> Evaluation {
    let (values, budget) = (Values::of(&spec.theory()), judge.budget().child(judge.time_limit()));
    let mut inquiry = Inquiry { spec, term, values, judge, budget };
    inquiry.search().err().unwrap_or_else(|| {
        let unsettled = || Reason::Incomplete("no value was proved, and no two models were found that differ".into());
        let reason = inquiry.budget.check().map_or_else(Reason::from, |()| unsettled());
        Evaluation::Unknown(reason, inquiry.rewritten().filter(|normal| normal != term && normal.is_small()))
    })
}

fn clash(theory: &Theory, proof: &Theorem) -> Evaluation {
    let facts = proof.summary().all_facts();
    Evaluation::Clash(facts.iter().filter_map(|at| theory.axioms.get(*at)).map(|it| theory.citation(it)).collect())
}

/// The answer that the term has this value. A projection that is defined changes nothing.
fn answer(value: &Term) -> Search {
    Err(Evaluation::Value(plain(value)))
}

fn plain(value: &Term) -> Term {
    value.rewrite(&mut |part| match part.kind() {
        TermKind::Cast(inner) => inner.clone().embed(part.sort()),
        _ => part,
    })
}

fn differs(one: &str, other: &str) -> Search {
    Err(Evaluation::NotFixed(format!("it is {one} in one model, and {other} in another")))
}

impl Inquiry<'_> {
    fn search(&mut self) -> Search {
        // Where the axioms clash, the term has any value.
        if let Some(theory) = self.spec.theory_with_all_models()
            && let Consistency::Clash(proof) =
                self.judge.find_model(&theory, Thoroughness::BriefClash, self.budget.question())
        {
            return Err(clash(&theory, &proof));
        }
        let is_a_name = self.term.as_application().is_some_and(|(symbol, _)| self.values.is_name(symbol));
        if let Some(normal) = self.rewritten().filter(|normal| !(is_a_name && normal == self.term)) {
            let is_defined = self.spec.theory().signature.always_defines(&normal);
            if normal.is_undefined() || normal.as_truth().is_some() || (self.values.is_value(&normal) && is_defined) {
                return answer(&normal);
            }
        }
        if self.term.sort().is_bool() { self.decide() } else { self.find_value() }
    }

    /// The rewriter takes no carrier to be empty.
    fn rewritten(&self) -> Option<Term> {
        let is_exact = self.spec.theory_with_all_models().is_some_and(|all| Arc::ptr_eq(&all, &self.spec.theory()));
        is_exact.then(|| self.values.rewriter.simplify(self.term))
    }

    fn obligation(&self, formula: Term) -> Option<Arc<Obligation>> {
        let goals = self.spec.guarded(Goals::exact([Obligation::new("value", &self.spec.theory(), formula)]));
        goals.obligations.into_iter().exactly_one().ok().filter(|_| goals.meaning.is_none())
    }

    /// Each question may take half of the time that is left.
    fn ask(&mut self, formula: Term) -> Search<Truth> {
        let Some(obligation) = self.obligation(formula) else { return Ok(Truth::Unknown) };
        Ok(match self.judge.settle(&obligation, self.budget.remaining() / 2) {
            Outcome::Proved(proof) if proof.summary().vacuous => return Err(clash(&obligation.theory, &proof)),
            Outcome::Proved(proof) if proof.proves(&obligation) => Truth::Holds,
            Outcome::Refuted(witness) if witness.refutes(&obligation) => match witness.model() {
                Some(_) => Truth::FailsSomewhere(witness),
                None => Truth::FailsEverywhere(witness),
            },
            Outcome::Open(fault @ Reason::Fault(_)) => return Err(Evaluation::Unknown(fault, None)),
            _ => Truth::Unknown,
        })
    }

    fn fails_somewhere(&mut self, formula: Term) -> Search<bool> {
        Ok(matches!(self.ask(formula)?, Truth::FailsSomewhere(_)))
    }

    /// The witness, if the equations alone make the formula false at the values of these terms.
    fn compute(&mut self, formula: Term, terms: &[Term]) -> Option<Witness> {
        let obligation = self.obligation(formula)?;
        let witness = self.judge.compute(&obligation, terms, self.budget.question())?;
        (witness.refutes(&obligation) && witness.model().is_none()).then_some(witness)
    }

    fn decide(&mut self) -> Search {
        let formulas = [true, false].map(|truth| (truth, self.term.clone().with_polarity(truth)));
        if let Some((truth, _)) = formulas.iter().find(|(_, formula)| self.compute(formula.clone(), &[]).is_some()) {
            return answer(&Term::truth(!truth));
        }
        let mut models = 0;
        for (truth, formula) in formulas {
            match self.ask(formula)? {
                Truth::Holds => return answer(&Term::truth(truth)),
                Truth::FailsEverywhere(_) => return answer(&Term::truth(!truth)),
                Truth::FailsSomewhere(_) => models += 1,
                Truth::Unknown => {}
            }
        }
        if models == 2 { differs("true", "false") } else { Ok(()) }
    }

    /// The formula that the term has no value, unless this one. A witness against it holds a value.
    fn has_no_value(&self, except: Option<&Term>) -> Term {
        let var = Var::fresh("value", self.term.sort().clone());
        let is_excepted = Term::or(except.map(|value| var.term().equals(value.clone())));
        Term::forall(vec![var.clone()], self.term.clone().equals(var.term()).implies(is_excepted))
    }

    fn has_value(&self, value: &Term) -> Term {
        self.term.clone().equals_defined(value.clone())
    }

    /// Ends the search if the guess is right, and else says whether a model is against it.
    fn try_value(&mut self, guess: &Term) -> Search<bool> {
        match self.ask(self.has_value(guess))? {
            Truth::Holds => answer(guess).map(|()| false),
            truth => Ok(matches!(truth, Truth::FailsSomewhere(_))),
        }
    }

    fn find_value(&mut self) -> Search {
        let (term, undefined) = (self.term, Term::undefined(self.term.sort().clone()));
        let value_in = |witness: &Witness| witness.bindings().first().map(|(_, value)| value.clone());
        if let Some(value) =
            self.compute(self.has_no_value(None), std::slice::from_ref(term)).as_ref().and_then(value_in)
        {
            return answer(&value);
        } else if self.compute(term.clone().defined(), &[]).is_some() {
            return answer(&undefined);
        } else if let Some(guess) =
            self.values.guess(term).filter(|guess| guess != term || !self.values.is_loose(term.sort()))
        {
            self.try_value(&guess)?;
        }
        let seen = match self.ask(self.has_no_value(None))? {
            Truth::Holds => return answer(&undefined),
            Truth::FailsSomewhere(witness) => value_in(&witness),
            Truth::FailsEverywhere(witness) => match value_in(&witness).and_then(|value| self.values.written(&value)) {
                Some(value) => return answer(&value),
                None => None,
            },
            Truth::Unknown => None,
        };
        match seen {
            _ if self.values.is_loose(term.sort()) => self.compare_with_names(seen.is_some()),
            Some(value) => self.compare_with(&value),
            None => self.try_the_solvers_guess(),
        }
    }

    /// The term has this value in a model.
    fn compare_with(&mut self, seen: &Term) -> Search {
        let Some(value) = self.values.written(seen) else {
            return self.compare_definedness().and_then(|()| self.compare_with_shape(seen));
        };
        if !self.try_value(&value)? {
            return Ok(());
        }
        let other = match self.ask(self.has_no_value(Some(&value)))? {
            Truth::FailsSomewhere(witness) => witness.bindings().first().map(|(_, other)| other.clone()),
            _ => self.compare_definedness().map(|()| None)?,
        };
        let (first, second) = (plain(&value).to_string(), other.as_ref().and_then(|other| self.values.written(other)));
        if self.values.is_canonical(seen) {
            return differs(&first, &second.map_or("something else".into(), |second| plain(&second).to_string()));
        }
        // Terms of a type that is not free may be equal in just some models, and a table is spelt by guessing.
        let Some(second) = second else { return Ok(()) };
        let are_both_taken = self.fails_somewhere(self.has_value(&value).negated())?
            && self.fails_somewhere(self.has_value(&second).negated())?;
        match are_both_taken && matches!(self.ask(value.equals(second.clone()).negated())?, Truth::Holds) {
            true => differs(&first, &plain(&second).to_string()),
            false => Ok(()),
        }
    }

    /// The term is defined in a model.
    fn compare_definedness(&mut self) -> Search {
        let may_lack_a_value = !self.spec.theory().signature.always_defines(self.term);
        match may_lack_a_value && self.fails_somewhere(self.term.clone().defined())? {
            true => differs("defined", "undefined"),
            false => Ok(()),
        }
    }

    /// The value that was seen holds members of loose sorts, so only its free constructors can be compared.
    fn compare_with_shape(&mut self, seen: &Term) -> Search {
        let is_element = |part: &Term| part.as_application().is_some_and(|(symbol, _)| symbol.is_element());
        let mut vars = Vec::new();
        let shape = unshared(seen, &mut |part| {
            vars.extend(is_element(part).then(|| Var::fresh("_", part.sort().clone())));
            vars.last().filter(|_| is_element(part)).map(Var::term)
        });
        let formula = Term::exists(vars, self.term.clone().equals(shape.clone()));
        let is_comparable = self.values.is_canonical(seen) && self.spec.theory().signature.check(&formula).is_ok();
        match is_comparable && self.fails_somewhere(formula)? {
            true => differs(&plain(seen).to_string(), "built otherwise"),
            false => Ok(()),
        }
    }

    /// Only a constant can name the value, so there has to be a model against each.
    fn compare_with_names(&mut self, is_defined_somewhere: bool) -> Search {
        let mut names = self.values.names(self.term.sort());
        names.retain(|name| name != self.term);
        if is_defined_somewhere {
            self.compare_definedness()?;
        }
        let mut against = 0;
        for name in names.iter().take(MOST_NAMES) {
            against += usize::from(self.try_value(name)?);
        }
        let (var, sort) = (Var::fresh("x", self.term.sort().clone()), self.term.sort());
        let is_the_only_one = Term::forall(vec![var.clone()], var.term().equals(self.term.clone()));
        Err(Evaluation::NotFixed(match &names[..] {
            _ if !is_defined_somewhere || against < names.len() => return Ok(()),
            [] if self.fails_somewhere(is_the_only_one)? => {
                format!("{sort} may have several members, and none is told apart")
            }
            [] => return Ok(()),
            [only] => format!("in some model it is not {only}, and no other constant names a member of {sort}"),
            _ => format!("for each of {} there is a model in which it is something else", names.iter().join(", ")),
        }))
    }

    /// Where no model can be checked, Z3 may still come upon the value.
    fn try_the_solvers_guess(&mut self) -> Search {
        let wanted = std::slice::from_ref(self.term);
        let found = self.judge.explore(&self.spec.theory(), &Term::truth(true), wanted, self.budget.remaining() / 2);
        let Exploration::Candidate(values) = found else { return Ok(()) };
        values.first().and_then(|value| self.values.written(value)).map_or(Ok(()), |it| self.try_value(&it).map(drop))
    }
}

/// The term with each occurrence of a part replaced on its own.
fn unshared(term: &Term, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
    replace(term).unwrap_or_else(|| term.map_children(|part| unshared(part, replace)))
}
