//! Goals about the places of a list or a ring.
//!
//! A list's place is named by a split, as in `forall u, x, v . q = u ++ (x :: v) => x = a(length(u))`. To use such a
//! premise, Z3 needs a split of `q` for each one of its tail, and for each one of `q ++ [y]`. Three lemmas supply them.

use itertools::Itertools;

use super::proofs::{ProofSearch, Search};
use crate::kernel::certificate::{Placeholders, Scheme};
use crate::logic::{Builtin, Datatypes, Quantified, Quantifier, Symbol, Term, Var};
use crate::passes::Fact;
use crate::smt::ask::{Asker, Effort, Style};

/// The cases of a lemma are easy, but Z3 can take a wrong turn in one.
const LEMMA: [Effort; 3] = [
    Effort(Style::Rewriting, 20_000),
    Effort(Style::Standalone, 100_000),
    Effort(Style::Restarting { seed: 2 }, 100_000),
];

/// The operations of `u ++ (x :: v)`. Whether the first appends shows when the lemmas are proved.
#[derive(PartialEq, Eq, Hash, Clone)]
struct Split {
    append: Symbol,
    cons: Symbol,
    nil: Symbol,
}

/// The end at which a list changes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Front,
    Back,
}

/// Whether the goal splits lists, or takes remainders that Z3's arithmetic is likely to stumble over.
pub(super) fn has_places(goal: &Term, datatypes: &Datatypes) -> bool {
    let calls = goal.subterms().filter_map(Term::as_application);
    let mut divisors = calls.filter(|(symbol, _)| symbol.builtin() == Some(Builtin::Modulo)).map(|(_, args)| &args[1]);
    let is_general = goal.has_quantifier();
    divisors.any(|divisor| is_general || divisor.as_number().is_none()) || !splits(goal, datatypes).is_empty()
}

/// The search must have no lemmas yet. It keeps those on splits only if they give a proof, since they breed terms.
pub(super) fn prove(asker: &mut Asker, proofs: &mut ProofSearch, goal: &Term, effort: Effort) -> Search {
    let splits = splits(goal, proofs.flat.datatypes());
    let choices: &[&[End]] = match splits.is_empty() {
        true => &[&[]],
        false if grows(goal) => &[&[End::Back], &[End::Front], &[End::Front, End::Back]],
        false => &[&[End::Front], &[End::Back], &[End::Front, End::Back]],
    };
    for ends in choices {
        let mut search = ProofSearch::of(&proofs.flat);
        for (lemma, lists) in splits.iter().cartesian_product(*ends).flat_map(|(split, end)| split.lemmas(*end)) {
            let proof = prove_lemma(asker, &search, &lemma.strip_foralls().1, &lists)?;
            proof.into_iter().for_each(|proof| search.add_lemma(lemma.closed(), proof));
        }
        let facts =
            search.relevant(goal).into_iter().filter(|fact| !splits.iter().any(|split| split.is_regrouped_by(fact)));
        if let Some(proof) = search.using(asker, facts.collect(), goal, effort)? {
            *proofs = search;
            return Ok(Some(proof));
        }
    }
    Ok(None)
}

/// Whether the goal puts a member behind a list, as `q ++ [y]` does.
fn grows(goal: &Term) -> bool {
    fn last(term: &Term) -> Option<&Term> {
        let [front, back] = term.as_application()?.1 else { return None };
        (front.sort() == back.sort()).then_some(back.as_application()?.1.last()?)
    }
    goal.subterms().filter_map(last).any(|end| end.as_application().is_some_and(|(_, args)| args.is_empty()))
}

/// By induction on these lists at once, and from the axioms alone: laws about appending lead Z3 in circles here.
fn prove_lemma(asker: &mut Asker, proofs: &ProofSearch, lemma: &Term, lists: &[Term]) -> Search {
    let mut by_axioms = |goal: &Term| {
        let axioms = proofs.relevant(goal).into_iter().filter(|fact| !fact.is_redundant()).collect_vec();
        LEMMA.iter().find_map(|effort| proofs.using(asker, axioms.clone(), goal, *effort).transpose()).transpose()
    };
    if lists.is_empty() {
        return by_axioms(lemma);
    }
    let names = Placeholders::of(lemma);
    let scheme = Scheme::Structural(lists.iter().map(|list| (names.hide(list), 1)).collect());
    let Some(induction) = proofs.induction(lemma, scheme) else { return Ok(None) };
    let cases: Result<Option<Vec<_>>, _> = induction.cases.iter().map(|case| by_axioms(&case.formula())).collect();
    Ok(cases?.map(|cases| induction.proof(cases)))
}

fn splits(goal: &Term, datatypes: &Datatypes) -> Vec<Split> {
    let free = goal.free_vars();
    let split = |term: &Term| {
        let (append, [front, back]) = term.as_application()? else { return None };
        let (cons, [_, rest]) = back.as_application()? else { return None };
        let (nil, other) = datatypes.nil_and_cons(term.sort())?;
        let is_bound = |list: &Term| list.sort() == term.sort() && list.as_var().is_some_and(|var| !free.contains(var));
        (other == cons && append != cons && is_bound(front) && is_bound(rest)).then(|| Split {
            append: append.clone(),
            cons: cons.clone(),
            nil: nil.clone(),
        })
    };
    goal.subterms().filter_map(split).unique().collect()
}

impl Split {
    /// Whether the fact is a proved law about appending alone, such as associativity. That multiplies the splits.
    fn is_regrouped_by(&self, fact: &Fact) -> bool {
        let is_about_appending = fact.formula().symbols().iter().all(|own| [&self.append, &self.nil].contains(&own));
        fact.is_redundant() && is_about_appending
    }

    /// Each with the lists to induct on.
    fn lemmas(&self, end: End) -> Vec<(Term, Vec<Term>)> {
        let [x, y] = ["x", "y"].map(|name| Var::fresh(name, self.cons.args()[0].clone()).term());
        let [k, u, v] = ["k", "u", "v"].map(|name| Var::fresh(name, self.nil.result().clone()).term());
        let (nil, middle) = (Term::constant(&self.nil), Var::fresh("w", self.nil.result().clone()));
        let append = |front: &Term, back: &Term| Term::apply(&self.append, vec![front.clone(), back.clone()]);
        let cons = |member: &Term, rest: &Term| Term::apply(&self.cons, vec![member.clone(), rest.clone()]);
        let (grown, split) = (append(&k, &cons(&y, &nil)), append(&u, &cons(&x, &v)));
        let is_last = Term::and([k.clone().equals(u.clone()), x.clone().equals(y.clone())]);
        let is_earlier = Term::exists(vec![middle.clone()], k.clone().equals(append(&u, &cons(&x, &middle.term()))));
        let lies_before = grown.clone().equals(split.clone()).implies(Term::or([is_last, is_earlier]));
        let (whole, longer) = (cons(&x, &v), cons(&y, &append(&u, &v)));
        match end {
            End::Front => vec![
                (triggered(append(&nil, &whole).equals(whole.clone()), vec![whole]), Vec::new()),
                (triggered(append(&cons(&y, &u), &v).equals(longer.clone()), vec![longer]), Vec::new()),
            ],
            End::Back => vec![(triggered(lies_before, vec![grown, split]), vec![k.clone(), u.clone()])],
        }
    }
}

fn triggered(body: Term, trigger: Vec<Term>) -> Term {
    let vars = body.free_vars().into_iter().collect();
    Term::quantified(Quantified { quantifier: Quantifier::Forall, vars, body, triggers: vec![trigger] })
}
