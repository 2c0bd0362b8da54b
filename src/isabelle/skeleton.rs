//! A proof with gaps for an open goal: its conjuncts, its directions or the cases of an induction.

use itertools::Itertools;

use super::formula::{Bound, Translator};
use super::names;
use super::replay::{Replay, selection};
use super::script::{GAP, Lines, Opened, attempt, block, indented, using};
use super::vocabulary::{Constant, Datatype, Stated};
use crate::logic::{Constructor, Obligation, Term, TermKind, Var};

/// A skeleton with more cases than this is no help.
const MAX_CASES: usize = 12;

fn gap() -> Lines {
    vec![format!("  {GAP}")]
}

impl<'a> Replay<'a, '_> {
    /// With a script for each case that has a plain proof.
    pub(super) fn skeleton(&mut self, goal: &Opened, formula: &Term) -> Stated<Lines> {
        let (vars, body) = formula.strip_foralls();
        let parts = parts(&body);
        if (2..=MAX_CASES).contains(&parts.len()) {
            return self.by_parts(goal, &parts);
        }
        let is_fixed = |var: &Var| goal.fixed.iter().any(|(name, _)| goal.name_of(var) == Some(name));
        let vars = vars.into_iter().filter(is_fixed).collect_vec();
        let Some((var, datatype)) = self.induction_variable(&vars, &body) else { return Ok(gap()) };
        let others = vars.iter().filter(|other| *other != var).cloned().collect_vec();
        let names = others.iter().filter_map(|other| goal.name_of(other)).join(" ");
        let arbitrary = if names.is_empty() { names } else { format!(" arbitrary: {names}") };
        let mut lines = using(&Vec::from_iter(goal.assumed.first().map(|_| "assms".to_owned())));
        lines.push(format!("proof (induction {}{arbitrary})", goal.name_of(var).unwrap_or_default()));
        for (index, constructor) in datatype.constructors.iter().enumerate() {
            lines.extend((index > 0).then(|| "next".to_owned()));
            lines.extend(indented(self.by_constructor(goal, &body, var, &others, constructor)?));
        }
        lines.push("qed".to_owned());
        Ok(lines)
    }

    /// The script for a goal that follows from this formula, if a brief search proves that.
    fn settled(&mut self, goal: &Opened, formula: &Term) -> Option<Lines> {
        let case = Obligation::new("case", &self.theory, formula.closed());
        let theorem = self.search.prove(&case)?;
        let is_plain = theorem.summary().induction.is_none() && theorem.summary().lemmas.is_empty();
        is_plain.then(|| self.script(goal, &case, &theorem))?
    }

    fn by_parts(&mut self, goal: &Opened, parts: &[Term]) -> Stated<Lines> {
        let (mut steps, mut names) = (Vec::new(), Vec::from_iter(goal.assumed.first().map(|_| "assms".to_owned())));
        for part in parts {
            let (inner, name) =
                (Opened::of(&part.clone().into(), &goal.translator, &goal.fixed, "that")?, self.name("part"));
            steps.extend(inner.proposition.after(&format!("have {name}:")));
            steps.extend(self.settled(&inner, part).unwrap_or_else(gap));
            names.push(name);
        }
        Ok(block(steps, [using(&names), attempt("blast")].concat()))
    }

    fn by_constructor(
        &mut self,
        goal: &Opened,
        body: &Term,
        var: &Var,
        others: &[Var],
        (constructor, constant): &(Constructor, Constant),
    ) -> Stated<Lines> {
        let (mut translator, mut fixed, mut args) = (goal.translator.clone(), goal.fixed.clone(), Vec::new());
        for sort in constructor.args() {
            let initial = names::identifier(sort.name().text())[..1].to_lowercase();
            let arg = if sort == var.sort() && !args.contains(var) {
                var.clone()
            } else {
                Var::fresh(&initial, sort.clone())
            };
            if arg != *var {
                fixed.push((translator.bind(Bound::Var(arg.clone()), &initial), translator.vocabulary.type_of(sort)?));
            }
            args.push(arg);
        }
        let at = |value: Term| body.instantiate(std::slice::from_ref(var), &[value]);
        let smaller = args.iter().filter(|arg| arg.sort() == var.sort());
        let hypotheses = smaller.map(|arg| Term::forall(others.to_vec(), at(arg.term()))).collect_vec();
        let conclusion = at(constructor.apply(Var::terms(&args)));
        let mut case =
            Opened::of(&conclusion.clone().into(), &translator, &fixed, &format!("{}.prems", constant.name))?;
        for (index, hypothesis) in hypotheses.iter().enumerate() {
            let name = selection(&format!("{}.IH", constant.name), index, hypotheses.len());
            case.assumed.push((name, Translator::law(&mut translator, &hypothesis.clone().into())?.as_rule(1)));
        }
        let names = args.iter().chain(others).filter_map(|var| translator.name_of(&Bound::Var(var.clone())));
        let words = [constant.name.as_str()].into_iter().chain(names).join(" ");
        let opening = if words.contains(' ') { format!("case ({words})") } else { format!("case {words}") };
        Ok(match self.settled(&case, &Term::and(hypotheses).implies(conclusion)) {
            Some(script) => [vec![opening, "show ?case".to_owned()], script].concat(),
            None => [vec![opening, "then show ?case".to_owned()], gap()].concat(),
        })
    }

    /// The variable of a datatype that stands earliest among the arguments of some application.
    fn induction_variable<'v>(&self, vars: &'v [Var], body: &Term) -> Option<(&'v Var, &'a Datatype)> {
        let position = |var: &Var| {
            let applications = body.subterms().filter_map(Term::as_application);
            applications
                .filter_map(|(_, args)| args.iter().position(|arg| arg.as_var() == Some(var)))
                .min()
                .unwrap_or(usize::MAX)
        };
        let is_recursive = |var: &Var, datatype: &Datatype| {
            datatype.constructors.iter().any(|(each, _)| each.args().contains(var.sort()))
        };
        let candidates = vars.iter().filter_map(|var| Some((var, self.locale.vocabulary.datatypes.get(var.sort())?)));
        let candidates = candidates.filter(|(_, it)| !it.is_mutual && it.constructors.len() <= MAX_CASES);
        candidates.min_by_key(|(var, datatype)| (!is_recursive(var, datatype), position(var)))
    }
}

/// Formulas that together are the given one: its conjuncts, or the directions of an equivalence.
fn parts(formula: &Term) -> Vec<Term> {
    match formula.kind() {
        TermKind::Implies(premise, conclusion) => {
            parts(conclusion).into_iter().map(|part| premise.clone().implies(part)).collect()
        }
        TermKind::Equal(a, b) if a.sort().is_bool() => vec![a.clone().implies(b.clone()), b.clone().implies(a.clone())],
        _ => formula.conjuncts().to_vec(),
    }
}
