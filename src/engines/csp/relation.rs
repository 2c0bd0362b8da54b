//! The invariants of a proof as `via` clauses, which the user can paste back.

use itertools::Itertools;

use crate::collections::{HashMap, HashSet, IndexMap};
use crate::csp::{Hint, Interpretation, Position, Process, Property, State};
use crate::engines::systems::Inquiry;
use crate::logic::{PartialVar, Rewriter, Term, Var};

/// A position, what is known of its data by construction, and its invariant.
type Covered<'a> = (&'a Position, &'a Term, &'a Term);

/// A clause for each position whose components are all at named processes, if the proof needed an invariant.
pub(super) fn relations(interpretation: &Interpretation, states: &[Covered], inquiry: &mut Inquiry) -> Vec<String> {
    let (check, rewriter) = (interpretation.check(), interpretation.rewriter());
    if matches!(check.property, Property::Deterministic(..))
        || states.iter().any(|(position, ..)| !position.relations.is_empty())
        || states.iter().all(|(.., invariant)| invariant.as_truth() == Some(true))
    {
        return Vec::new();
    }
    let reached = || states.iter().filter(|(.., invariant)| invariant.as_truth() != Some(false));
    let named = reached().filter_map(|state| Some((control(&state.0.implementation)?, state)));
    let (mut groups, mut clauses, mut unstated) = (IndexMap::<_, Vec<_>>::default(), Vec::new(), 0);
    named.for_each(|(names, state)| groups.entry(names).or_default().push(state));
    // Clauses on the same components are alternatives, so it is all of them or none.
    for alike in groups.into_values() {
        match alike.iter().map(|state| clause(state, rewriter, inquiry)).collect::<Option<Vec<Hint>>>() {
            Some(all) => clauses.extend(all),
            None => unstated += alike.len(),
        }
    }
    let written =
        clauses.iter().map(|own| if check.is_converse { own.reversed().to_string() } else { own.to_string() });
    let rest =
        format!("control states that get no clause, as the specification is not at one named state there: {unstated}");
    written.unique().chain((unstated > 0).then_some(rest)).collect()
}

fn control(state: &State) -> Option<Vec<&Process>> {
    Some(state.components()?.into_iter().map(|(process, _)| process).collect())
}

fn clause((position, known, invariant): &Covered, rewriter: &Rewriter, inquiry: &mut Inquiry) -> Option<Hint> {
    let specification = match &position.specification[..] {
        [] => Vec::new(),
        [only] if only.bound.is_empty() => only.state.components()?,
        _ => return None,
    };
    let symbols = rewriter.theory().signature.symbols().map(|(symbol, _)| symbol).filter(|own| own.args().is_empty());
    let mut naming = Naming { taken: symbols.map(|own| own.name().text().to_owned()).collect(), data: Vec::new() };
    let mut side = |components: Vec<(&Process, &[Term])>| {
        components.into_iter().map(|(process, values)| naming.pattern(process, values)).collect::<Option<Vec<_>>>()
    };
    let (specification, implementation) = (side(specification)?, side(position.implementation.components()?)?);
    let facts = inquiry.generators(&Term::and([(*known).clone(), (*invariant).clone()]));
    Some(Hint { specification, implementation, formula: naming.formula(&facts, rewriter) })
}

/// The variables of a clause, each with the datum that it stands for.
struct Naming {
    taken: HashSet<String>,
    data: Vec<(PartialVar, Term)>,
}

impl Naming {
    /// The process at variables that are named after its parameters.
    fn pattern(&mut self, process: &Process, values: &[Term]) -> Option<Process> {
        let mut vars = Vec::new();
        for (parameter, value) in process.free().iter().zip(values) {
            let mut text = parameter.text().to_owned();
            while !self.taken.insert(text.clone()) {
                text.push('\'');
            }
            vars.push(PartialVar::fresh(&text, parameter.sort().clone()));
            self.data.push((vars.last()?.clone(), value.clone()));
        }
        Some(Process::call(process.calls().next()?, &vars))
    }

    /// What the facts and the form of the data say of the clause's variables, as far as it can be written.
    fn formula(&self, facts: &Term, rewriter: &Rewriter) -> Term {
        let (mut names, mut parts, mut flags) = (HashMap::<Term, Term>::default(), Vec::new(), HashMap::default());
        for (var, datum) in self.data.iter().sorted_by_key(|(_, datum)| datum.size()) {
            let own = var.value.term();
            if datum.is_undefined() {
                parts.push(var.flag.term().negated());
                continue;
            }
            let named = renamed(datum, &names);
            if named.free_vars().iter().all(|each| self.names(each)) {
                parts.push(own.equals(named));
                continue;
            }
            if let Some(partial) = PartialVar::spelt_by(datum) {
                names.extend([(partial.flag.term(), var.flag.term()), (partial.value.term(), own.clone())]);
                flags.insert(partial.value.term(), partial.flag.term());
            } else if datum.as_var().is_some() {
                parts.push(var.flag.term());
            } else {
                parts.push(own.clone().equals(named));
                continue;
            }
            names.insert(datum.clone(), own);
        }
        // The value of a variable means nothing where it is undefined.
        let guarded = facts.conjuncts().iter().map(|fact| {
            let is_whole = |part: &Term| PartialVar::spelt_by(part).is_some();
            let bare = fact.subterms().filter(|part| !is_whole(part)).flat_map(Term::children);
            let needed = bare.filter_map(|part| flags.get(part)).filter(|flag| !facts.conjuncts().contains(flag));
            renamed(&Term::and(needed.unique().cloned()).implies(fact.clone()), &names)
        });
        self.closed(parts.into_iter().chain(guarded).collect(), rewriter)
    }

    fn names(&self, var: &Var) -> bool {
        self.data.iter().any(|(own, _)| own.vars().contains(var))
    }

    /// The parts that can be written, with the data that have no name under an existential quantifier.
    fn closed(&self, mut parts: Vec<Term>, rewriter: &Rewriter) -> Term {
        let others = |part: &Term| part.free_vars().into_iter().filter(|var| !self.names(var)).collect_vec();
        let signature = &rewriter.theory().signature;
        parts.retain(|part| {
            part.symbols()
                .iter()
                .all(|own| own.builtin().is_some() || (own.name().is_written() && signature.has_symbol(own)))
                && !part.subterms().any(Term::is_undefined)
                && others(part).iter().all(|var| !var.sort().is_bool())
        });
        let (named, unnamed): (Vec<Term>, Vec<Term>) = parts.into_iter().partition(|part| others(part).is_empty());
        let unnamed = Term::and(unnamed);
        Term::and(named.into_iter().unique().chain([Term::exists(others(&unnamed), unnamed)]))
    }
}

fn renamed(term: &Term, names: &HashMap<Term, Term>) -> Term {
    names.get(term).cloned().unwrap_or_else(|| term.map_children(|part| renamed(part, names)))
}
