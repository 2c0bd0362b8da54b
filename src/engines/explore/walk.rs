//! The steps that have been taken, and those that can follow.

use itertools::Itertools;

use super::values::{Knowledge, Valuer};
use super::{Offer, Refusal, Scene, Walker, unreadable};
use crate::budget::Budget;
use crate::casl::{parse_formula, parse_term};
use crate::claim::Reason;
use crate::logic::{PartialVar, Solution, Term, Var};
use crate::syntax::{Diagnostic, Parsed};
use crate::transition::{Branch, Phrases, Stepper};

/// Inputs with more values than this are offered as variables.
const MOST_LISTED: usize = 32;

pub(super) struct Walk<'a, S: Stepper> {
    stepper: &'a S,
    phrases: &'a Phrases<'a>,
    valuer: Valuer<'a>,
    /// Each request has the user's time limit within this.
    budget: Budget,
    stops: Vec<Stop<S::Step>>,
    /// What can follow the last stop, once it is asked for.
    outlook: Option<Outlook<S::Step>>,
}

struct Stop<Step> {
    step: Step,
    /// The same with values for its terms.
    shown: Step,
    knowledge: Knowledge,
    notes: Vec<String>,
}

#[derive(Clone)]
struct Outlook<Step> {
    branches: Vec<Branch<Step>>,
    cases: Vec<Case>,
}

/// The part of a branch that has one number.
#[derive(Clone)]
struct Case {
    branch: usize,
    condition: Term,
    inputs: Vec<Term>,
    offer: Offer,
}

impl<'a, S: Stepper> Walk<'a, S> {
    /// The system in its first state, if it has one.
    pub(super) fn new(stepper: &'a S, phrases: &'a Phrases<'a>, valuer: Valuer<'a>) -> Result<Self, Refusal> {
        let budget = valuer.judge.budget();
        let mut walk = Self { stepper, phrases, valuer, budget, stops: Vec::new(), outlook: None };
        let starts = stepper.branches(None, &walk.begin_request())?;
        walk.stops.extend(starts.iter().find_map(|start| {
            Self::follow(stepper, &mut walk.valuer, &Knowledge::default(), start, &Term::truth(true))
        }));
        Ok(walk)
    }

    fn begin_request(&mut self) -> Budget {
        let budget = self.budget.child(self.valuer.judge.time_limit());
        self.valuer.judge.set_budget(budget.clone());
        budget
    }

    fn knowledge(&self) -> Knowledge {
        self.stops.last().map(|stop| stop.knowledge.clone()).unwrap_or_default()
    }

    fn outlook(&mut self) -> Result<Outlook<S::Step>, Refusal> {
        if let Some(outlook) = &self.outlook {
            return Ok(outlook.clone());
        }
        let (budget, known) = (self.begin_request(), self.knowledge());
        let branches = self.stepper.branches(self.stops.last().map(|stop| &stop.step), &budget)?;
        let mut cases = Vec::new();
        for (position, branch) in branches.iter().enumerate() {
            for condition in self.conditions(branch) {
                budget.check().map_err(Reason::from)?;
                cases.extend(self.case(position, branch, condition, &known));
            }
        }
        Ok(self.outlook.insert(Outlook { branches, cases }).clone())
    }

    /// Equations for each value of the inputs, where those are few.
    fn conditions(&self, branch: &Branch<S::Step>) -> Vec<Term> {
        let (solution, step) = solved(self.stepper, branch, &Term::truth(true));
        let (inputs, rewriter) = (open_inputs(self.stepper, branch, &solution, &step), self.stepper.rewriter());
        let exact =
            (!inputs.is_empty()).then(|| rewriter.solutions(solution.choices, &solution.guard, &inputs, MOST_LISTED));
        if let Some(all) = exact.flatten() {
            let equations = |values: Vec<Term>| {
                Term::and(inputs.iter().zip(values).map(|(input, value)| input.clone().equals(value)))
            };
            return all.into_iter().map(equations).collect();
        }
        let equations = |input: &Term| {
            let undefined = input.as_var().is_none().then(|| input.clone().defined().negated());
            let values = rewriter.values(input.sort())?.into_iter().map(|value| input.clone().equals(value));
            Some(values.chain(undefined).collect_vec())
        };
        let listed = inputs.iter().map(equations).collect::<Option<Vec<_>>>().filter(|_| !inputs.is_empty());
        let listed = listed.map(|each| each.into_iter().multi_cartesian_product().take(MOST_LISTED + 1).map(Term::and));
        listed.map(Vec::from_iter).filter(|all| all.len() <= MOST_LISTED).unwrap_or_else(|| vec![Term::truth(true)])
    }

    fn case(&mut self, position: usize, branch: &Branch<S::Step>, condition: Term, known: &Knowledge) -> Option<Case> {
        let (solution, step) = solved(self.stepper, branch, &condition);
        if self.valuer.is_impossible(known, &solution.guard) {
            return None;
        }
        let inputs = open_inputs(self.stepper, branch, &solution, &step);
        let is_telling = |part: &&Term| {
            part.free_vars().iter().all(|var| !branch.results.contains(var))
                && !self.valuer.is_impossible(known, &(*part).clone().negated())
        };
        let guard = Term::and(solution.guard.conjuncts().iter().filter(is_telling).cloned());
        let offer = Offer {
            happening: self.stepper.action(&self.stepper.map_terms(&step, &mut PartialVar::unflagged)).into(),
            inputs: inputs.iter().map(|input| format!("{} : {}", PartialVar::unflagged(input), input.sort())).collect(),
            condition: guard.as_truth().is_none().then(|| PartialVar::unflagged(&guard).to_string()),
        };
        Some(Case { branch: position, condition, inputs, offer })
    }

    /// Where the branch leads under the condition, unless it cannot be taken.
    fn follow(
        stepper: &S,
        valuer: &mut Valuer,
        known: &Knowledge,
        branch: &Branch<S::Step>,
        condition: &Term,
    ) -> Option<Stop<S::Step>> {
        let (solution, step) = solved(stepper, branch, condition);
        let settled = valuer.settle(known, &solution.choices, &solution.guard, &terms(stepper, &step))?;
        let step = stepper.map_terms(&step, &mut |term| stepper.rewriter().substitute(term, &settled.values));
        let shown =
            stepper.map_terms(&step, &mut |term| PartialVar::unflagged(settled.shown.get(term).unwrap_or(term)));
        Some(Stop { step, shown, knowledge: settled.knowledge, notes: settled.note.into_iter().map_into().collect() })
    }

    /// The branches that the text names, each with the condition under which it does.
    fn named(&self, text: &str, outlook: &Outlook<S::Step>) -> Result<Vec<(usize, Term)>, Refusal> {
        let (first, values) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        if first.is_empty() || !first.bytes().all(|digit| digit.is_ascii_digit()) {
            let conditions = self.stepper.read(text, &outlook.branches, self.phrases, &self.valuer.judge.budget());
            let conditions = conditions.map_err(|error| unreadable(&error, self.phrases))?;
            return Ok(conditions.into_iter().enumerate().filter(|(_, each)| each.as_truth() != Some(false)).collect());
        }
        let case = first.parse::<usize>().ok().and_then(|number| outlook.cases.get(number.checked_sub(1)?));
        let case = case.ok_or_else(|| {
            Refusal::Impossible(match outlook.cases.len() {
                0 => format!("there is no step {first}: nothing can happen here"),
                last => format!("there is no step {first}; the last on offer is {last}"),
            })
        })?;
        let values = self.given(case, values).map_err(|error| unreadable(&error, self.phrases))?;
        Ok(vec![(case.branch, Term::and([case.condition.clone(), values]))])
    }

    /// That the inputs have the values in the text, if it has any.
    fn given(&self, case: &Case, text: &str) -> Parsed<Term> {
        if text.trim().is_empty() {
            return Ok(Term::truth(true));
        }
        let values = self.phrases.parse(text, |parser| parser.separated(",", |parser| parse_term(parser, &[","])))?;
        if values.len() != case.inputs.len() {
            return Err(Diagnostic::unlocated(format!("this step takes ({})", case.offer.inputs.join("; "))));
        }
        self.phrases.equations(&case.inputs, &values)
    }

    /// A formula about the branch's variables.
    fn wish(&self, text: &str, branch: &Branch<S::Step>) -> Parsed<Term> {
        let mut elaborator = self.phrases.elaborator();
        for var in branch.results.iter().chain(&branch.inputs) {
            elaborator.bind_profiled(var.name().text(), var);
        }
        let terms = [terms(self.stepper, &branch.step), vec![branch.guard.clone()]].concat();
        let partial = terms.iter().flat_map(Term::subterms).filter_map(PartialVar::spelt_by);
        partial
            .filter(|var| branch.inputs.contains(&var.value))
            .for_each(|var| elaborator.bind(var.text(), var.term()));
        elaborator.formula(&self.phrases.parse(text, |parser| parse_formula(parser, &[]))?)
    }
}

impl<S: Stepper> Walker for Walk<'_, S> {
    fn scene(&mut self) -> Result<Scene, Refusal> {
        let offers = self.outlook()?.cases.into_iter().map(|case| case.offer).collect();
        let (budget, last) = (self.begin_request(), self.stops.last());
        let taken = self.stops.iter().skip(usize::from(!S::CHOOSES_ITS_START));
        Ok(Scene {
            trace: taken.map(|stop| self.stepper.action(&stop.shown).into()).collect(),
            state: last.map(|stop| self.stepper.state(&stop.shown, &budget)).unwrap_or_default(),
            assumptions: self.knowledge().assumptions().map(|part| PartialVar::unflagged(part).to_string()).collect(),
            notes: last.map(|stop| stop.notes.clone()).unwrap_or_default(),
            offers,
        })
    }

    fn take(&mut self, written: &str) -> Result<(), Refusal> {
        let text = self.phrases.with_aliases(written.trim()).map_err(|error| unreadable(&error, self.phrases))?;
        let (outlook, known) = (self.outlook()?, self.knowledge());
        let (step, wish) = split_at_word(&text, "where");
        let (step, actor) = split_at_word(step, "by");
        self.begin_request();
        let mut named = self.named(step, &outlook)?;
        if let Some(actor) = actor.map(|actor| self.phrases.without_aliases(actor)) {
            let actors = |branch: &Branch<S::Step>| self.stepper.action(&branch.step).components;
            named.retain(|(branch, _)| actors(&outlook.branches[*branch]).contains(&actor));
        }
        if let Some(wish) = wish {
            let narrowed = |(branch, condition): (usize, Term)| {
                self.wish(wish, &outlook.branches[branch]).map(|wish| (branch, Term::and([condition, wish])))
            };
            let errors: Vec<Diagnostic>;
            (named, errors) = named.into_iter().map(narrowed).partition_result();
            if let Some(error) = errors.first().filter(|_| named.is_empty()) {
                return Err(unreadable(error, self.phrases));
            }
        }
        let mut named = named.iter().map(|(branch, condition)| (&outlook.branches[*branch], condition));
        let follow = |(branch, condition)| Self::follow(self.stepper, &mut self.valuer, &known, branch, condition);
        let Some(mut stop) = named.find_map(follow) else {
            let is_unstable = outlook.cases.iter().any(|case| case.offer.happening.hidden);
            let hint = if is_unstable { "; a hidden step may have to come first" } else { "" };
            return Err(Refusal::Impossible(format!("`{}` cannot happen here{hint}", written.trim())));
        };
        let mut guards = named.map(|(branch, condition)| solved(self.stepper, branch, condition).0.guard);
        if guards.any(|guard| !self.valuer.is_impossible(&known, &guard)) {
            stop.notes.push(
                "This can happen in several ways: go `back`, and take one by its number, or add `by COMPONENT`."
                    .to_owned(),
            );
        }
        self.stops.push(stop);
        self.outlook = None;
        Ok(())
    }

    fn back(&mut self) -> bool {
        self.outlook = None;
        self.stops.len() > usize::from(!S::CHOOSES_ITS_START) && self.stops.pop().is_some()
    }
}

/// What stands before the word, and after it if it is there.
fn split_at_word<'t>(text: &'t str, word: &str) -> (&'t str, Option<&'t str>) {
    let blank = |at: usize| {
        text[..at].ends_with(char::is_whitespace) && text[at + word.len()..].starts_with(char::is_whitespace)
    };
    let found = text.match_indices(word).map(|(at, _)| at).find(|at| blank(*at));
    found.map_or((text, None), |at| (text[..at].trim(), Some(text[at + word.len()..].trim())))
}

/// The step without the choices that the guard and the condition fix.
fn solved<S: Stepper>(stepper: &S, branch: &Branch<S::Step>, condition: &Term) -> (Solution, S::Step) {
    let (rewriter, choices) = (stepper.rewriter(), [&branch.results[..], &branch.inputs].concat());
    let guard = Term::and([condition.clone(), branch.guard.clone()]);
    let mut solution = rewriter.solve(choices, &guard);
    // An input that is solved in terms of a result could not be asked for.
    let values = branch.inputs.iter().filter_map(|input| solution.values.get(input));
    if values.flat_map(Term::free_vars).any(|var| branch.results.contains(&var)) {
        solution = rewriter.solve(branch.results.clone(), &guard);
        solution.choices.extend(branch.inputs.iter().cloned());
    }
    let step = stepper.map_terms(&branch.step, &mut |term| rewriter.substitute(term, &solution.values));
    (solution, step)
}

/// Each is a variable, or a partial one.
fn open_inputs<S: Stepper>(stepper: &S, branch: &Branch<S::Step>, solution: &Solution, step: &S::Step) -> Vec<Term> {
    let terms = [terms(stepper, step), vec![solution.guard.clone()]].concat();
    let partial = terms.iter().flat_map(Term::subterms).filter_map(PartialVar::spelt_by).collect_vec();
    let is_open = |var: &&Var| {
        solution.choices.contains(var)
            && partial.iter().all(|own| own.flag != **var)
            && terms.iter().any(|term| term.free_vars().contains(*var))
    };
    let input = |var: &Var| partial.iter().find(|own| own.value == *var).map_or_else(|| var.term(), PartialVar::term);
    branch.inputs.iter().filter(is_open).map(input).collect()
}

fn terms<S: Stepper>(stepper: &S, step: &S::Step) -> Vec<Term> {
    let mut terms = Vec::new();
    stepper.map_terms(step, &mut |term| {
        terms.push(term.clone());
        term.clone()
    });
    terms
}
