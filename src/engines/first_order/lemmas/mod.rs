//! Lemma discovery. Everything here only guesses: a lemma is used once [`ProofSearch`] has proved it.

mod conjecture;
mod generalise;
mod sandbox;
mod stuck;

use itertools::Itertools;

use super::induct::Induction;
use super::proofs::{ProofSearch, Search};
use crate::claim::Reason;
use crate::collections::{HashMap, IndexSet};
use crate::kernel::certificate::{Proof, Scheme};
use crate::logic::{Guesser, Symbol, Term, Var};
use crate::passes::induction::{Case, Hypothesis};
use crate::smt::ask::Asker;
use conjecture::Explorer;
pub(super) use sandbox::Sandbox;
use sandbox::standardised;
use stuck::{Subgoal, weight};

/// How many inductions on one goal are pursued beyond their first failure.
const SCHEMES: usize = 3;
/// How many guesses are tried for one case before it is looked at anew, and how often that happens.
const GUESSES: usize = 4;
const ROUNDS: usize = 5;

pub(super) struct Discovery {
    sandbox: Sandbox,
    guesser: Guesser,
    explorer: Explorer,
    root: Term,
    /// The recursive relations on one sort that have not yet been compared with equality.
    comparisons: Vec<Symbol>,
    /// The goals that the current one is a lemma for.
    ancestors: Vec<Term>,
    /// The depth to which each statement was tried, and how many lemmas there were then.
    tried: HashMap<Term, (usize, usize)>,
    /// A test that fails the goal itself does not understand its symbols.
    trusts_tests: bool,
    /// The guesses for the goal itself that were tried and are not proved, in order.
    unproved: IndexSet<Term>,
}

impl Discovery {
    pub(super) fn new(sandbox: Sandbox, proofs: &ProofSearch, goal: &Term) -> Self {
        let mut guesser = Guesser::new(sandbox.datatypes().clone(), sandbox.clauses());
        proofs
            .flat
            .facts
            .iter()
            .filter(|fact| fact.is_redundant())
            .for_each(|fact| guesser.learn(&sandbox.bare(fact.formula())));
        let explorer = Explorer::new(goal, &sandbox, guesser.clone());
        let is_comparison = |symbol: &Symbol| {
            symbol.is_predicate()
                && matches!(symbol.args(), [a, b] if a == b)
                && sandbox.definitions.is_recursive(symbol)
        };
        Self {
            comparisons: sandbox.definitions.reachable(goal.symbols()).into_iter().filter(is_comparison).collect(),
            trusts_tests: sandbox.passes(goal),
            root: sandbox.bare(goal),
            sandbox,
            guesser,
            explorer,
            ancestors: Vec::new(),
            tried: HashMap::default(),
            unproved: IndexSet::default(),
        }
    }

    /// Proves the goal with lemmas that are nested at most `depth` deep.
    pub(super) fn prove(&mut self, asker: &mut Asker, proofs: &mut ProofSearch, goal: &Term, depth: usize) -> Search {
        self.sandbox.budget = Some(asker.budget().clone());
        if self.ancestors.is_empty() {
            self.establish_equalities(asker, proofs)?;
        }
        self.ancestors.push(self.sandbox.bare(goal));
        let found = self.pursue(asker, proofs, goal, depth);
        self.ancestors.pop();
        found
    }

    /// The same for one case of a goal that is split already.
    pub(super) fn close(&mut self, asker: &mut Asker, proofs: &mut ProofSearch, case: &Case, depth: usize) -> Search {
        if case.hypotheses.is_empty() {
            return self.prove(asker, proofs, &case.formula(), depth);
        }
        self.sandbox.budget = Some(asker.budget().clone());
        self.establish_equalities(asker, proofs)?;
        self.ancestors.push(self.root.clone());
        let found = self.with_guesses(asker, proofs, case, depth);
        self.ancestors.pop();
        found?.map_or_else(|| proofs.plainly(asker, &case.formula()), |found| Ok(Some(found)))
    }

    pub(super) fn unproved(&self) -> impl Iterator<Item = &Term> {
        self.unproved.iter()
    }

    /// The branches of the case that rewriting does not close, as far as it takes them.
    pub(super) fn branches(&self, case: &Case) -> Vec<Case> {
        let branch =
            |Subgoal { known, hypotheses, conclusion }| Case { guard: Term::and(known), hypotheses, conclusion };
        stuck::subgoals(case, &self.guesser).into_iter().map(branch).collect()
    }

    /// Proves of each predicate that tests as equality that it is, which spares many lemmas about it.
    fn establish_equalities(&mut self, asker: &mut Asker, proofs: &mut ProofSearch) -> Result<(), Reason> {
        for predicate in std::mem::take(&mut self.comparisons) {
            let vars = predicate.fresh_parameters();
            let law = standardised(&predicate.on(&vars).equals(vars[0].term().equals(vars[1].term())));
            if self.sandbox.passes(&law) && self.is_worth_trying(&law, proofs, 0) {
                self.establish(asker, proofs, &law, 0)?;
            }
        }
        Ok(())
    }

    fn pursue(&mut self, asker: &mut Asker, proofs: &mut ProofSearch, goal: &Term, depth: usize) -> Search {
        let found = proofs.plainly(asker, goal)?;
        if found.is_some() || depth == 0 {
            return Ok(found);
        }
        let whole = Case { guard: Term::truth(true), hypotheses: Vec::new(), conclusion: goal.clone() };
        if self.ancestors.len() == 1
            && let Some(found) = self.with_guesses(asker, proofs, &whole, depth)?
        {
            return Ok(Some(found));
        }
        for scheme in proofs.schemes(goal).into_iter().take(SCHEMES) {
            if let Some(found) = self.follow(asker, proofs, goal, &scheme, depth)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn follow(
        &mut self,
        asker: &mut Asker,
        proofs: &mut ProofSearch,
        goal: &Term,
        scheme: &Induction,
        depth: usize,
    ) -> Search {
        let mut cases = Vec::new();
        for case in &scheme.cases {
            let mut found = proofs.case(asker, case)?;
            if found.is_none() {
                found = self.with_guesses(asker, proofs, case, depth)?;
            }
            if found.is_none() {
                found = proofs.by_induction(asker, &case.formula(), 1)?;
            }
            match found {
                Some(found) => cases.push(found),
                None => return self.with_partner(asker, proofs, goal, scheme, case),
            }
        }
        Ok(Some(scheme.proof(cases)))
    }

    /// Proves lemmas for a case until it follows, or no guess is left.
    fn with_guesses(&mut self, asker: &mut Asker, proofs: &mut ProofSearch, case: &Case, depth: usize) -> Search {
        for _ in 0..ROUNDS {
            let known = proofs.lemmas.len();
            for guess in self
                .guesses(case)
                .into_iter()
                .filter(|guess| self.is_worth_trying(guess, proofs, depth - 1))
                .take(GUESSES)
                .collect_vec()
            {
                if self.establish(asker, proofs, &guess, depth - 1)? {
                    break;
                }
            }
            if proofs.lemmas.len() == known {
                break;
            }
            if let Some(found) = proofs.case(asker, case)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Lemmas for the case, the simplest first.
    fn guesses(&self, case: &Case) -> Vec<Term> {
        if !self.trusts_tests {
            return Vec::new();
        }
        let bare = |hypothesis: &Hypothesis| Hypothesis {
            instance: self.sandbox.bare(&hypothesis.instance),
            ..hypothesis.clone()
        };
        let subgoals = stuck::subgoals(
            &Case { hypotheses: case.hypotheses.iter().map(bare).collect(), ..case.clone() },
            &self.guesser,
        );
        let generalised =
            subgoals.iter().take(6).flat_map(|subgoal| generalise::lemmas_for(subgoal, &self.guesser, &self.sandbox));
        let explored = self
            .explorer
            .laws
            .iter()
            .filter(|law| subgoals.iter().any(|subgoal| bears_on(law, subgoal)))
            .take(3)
            .cloned();
        // Induction gets at a variable more easily the fewer calls stand above it.
        let cost = |guess: &Term| 2 * weight(guess) + 8 * self.call_depth(guess) - guess.free_vars().len();
        generalised.chain(explored).map(|guess| standardised(&guess)).unique().sorted_by_key(cost).collect()
    }

    fn call_depth(&self, term: &Term) -> usize {
        let is_call = term.as_application().is_some_and(|(head, _)| !self.sandbox.datatypes().interprets(head));
        usize::from(is_call) + term.children().map(|child| self.call_depth(child)).max().unwrap_or(0)
    }

    fn is_worth_trying(&self, guess: &Term, proofs: &ProofSearch, depth: usize) -> bool {
        let (a, b) = guess.sides();
        let mirrored = standardised(&b.equals(a));
        let is_circular =
            [&self.root].into_iter().chain(&self.ancestors).any(|goal| goal.matches(guess) || goal.matches(&mirrored));
        let is_new = |(tried, lemmas): &(usize, usize)| {
            *tried < depth || (*tried != usize::MAX && *lemmas < proofs.lemmas.len())
        };
        !is_circular && !guess.free_vars().is_empty() && self.tried.get(guess).is_none_or(is_new)
    }

    /// Tries a guess, and says whether it is now a new lemma.
    fn establish(
        &mut self,
        asker: &mut Asker,
        proofs: &mut ProofSearch,
        guess: &Term,
        depth: usize,
    ) -> Result<bool, Reason> {
        let statement = self.sandbox.for_members(guess);
        self.unproved.extend((self.ancestors.len() == 1).then(|| guess.clone()));
        let found = self.prove(asker, proofs, &statement, depth)?;
        self.tried.insert(guess.clone(), (if found.is_some() { usize::MAX } else { depth }, proofs.lemmas.len()));
        let Some(proof) = found else { return Ok(false) };
        self.unproved.shift_remove(guess);
        self.guesser.learn(guess);
        // What Z3 derives by itself would only be clutter.
        let is_new = matches!(proof, Proof::Induction(..)) || proof.origins().len() > 3;
        if is_new {
            proofs.add_lemma(statement.closed(), proof);
        }
        Ok(is_new)
    }

    /// Where a case is stuck on another type of the same declaration, proves the goal together with a guess about that type.
    fn with_partner(
        &mut self,
        asker: &mut Asker,
        proofs: &mut ProofSearch,
        goal: &Term,
        scheme: &Induction,
        case: &Case,
    ) -> Search {
        let datatypes = proofs.flat.datatypes().clone();
        let Scheme::Structural(splits) = &scheme.scheme else { return Ok(None) };
        let own = &splits[0].0;
        let Some(block) = datatypes.block_of(own.sort()).filter(|block| block.sorts.len() > 1) else {
            return Ok(None);
        };
        let is_sibling = |var: &Var| var.sort() != own.sort() && datatypes.block_of(var.sort()) == Some(block);
        for guess in self.guesses(case).into_iter().take(GUESSES) {
            let partner = self.sandbox.for_members(&guess);
            for var in partner.free_vars().into_iter().filter(is_sibling) {
                let mutual = Scheme::Mutual { var: own.clone(), partner: partner.clone(), partner_var: var.term() };
                let Some(joint) = proofs.induction(goal, mutual) else { continue };
                let mut proved = Vec::new();
                for case in &joint.cases {
                    let found = proofs.case(asker, case)?;
                    let Some(found) =
                        found.map_or_else(|| self.with_guesses(asker, proofs, case, 1), |found| Ok(Some(found)))?
                    else {
                        break;
                    };
                    proved.push(found);
                }
                if proved.len() == joint.cases.len() {
                    return Ok(Some(joint.proof(proved)));
                }
            }
        }
        Ok(None)
    }

    /// Conjectures laws up to this size and proves what it can of them, trying the goal as they come.
    pub(super) fn explore(
        &mut self,
        asker: &mut Asker,
        proofs: &mut ProofSearch,
        goal: &Term,
        size: usize,
        depth: usize,
    ) -> Search {
        self.sandbox.budget = Some(asker.budget().clone());
        while self.explorer.size() < size {
            self.explorer.grow(&self.sandbox, &|| asker.check_clock().is_ok());
        }
        let whole = Case { guard: Term::truth(true), hypotheses: Vec::new(), conclusion: goal.clone() };
        let subgoals = stuck::subgoals(&whole, &self.guesser);
        let is_near = |law: &Term| weight(law) <= 7 || subgoals.iter().any(|subgoal| bears_on(law, subgoal));
        for law in self.explorer.laws.clone().into_iter().sorted_by_key(|law| !is_near(law)).take(150) {
            let known = proofs.lemmas.len();
            if self.is_worth_trying(&law, proofs, depth) {
                self.establish(asker, proofs, &law, depth)?;
            }
            // An attempt that fails may still leave lemmas.
            if proofs.lemmas.len() > known {
                let found = if is_near(&law) { proofs.plainly(asker, goal)? } else { proofs.case(asker, &whole)? };
                if found.is_some() {
                    return Ok(found);
                }
            }
        }
        self.prove(asker, proofs, goal, 1)
    }
}

/// Whether a side of the law, other than a variable or a constant, occurs in the subgoal.
fn bears_on(law: &Term, subgoal: &Subgoal) -> bool {
    let (a, b) = law.premises_and_conclusion().1.sides();
    let occurs = |side: &Term| {
        [&subgoal.conclusion].into_iter().chain(&subgoal.known).flat_map(Term::subterms).any(|part| side.matches(part))
    };
    let is_telling = |side: &Term, other: &Term| weight(side) > 1 && other.free_vars().is_subset(&side.free_vars());
    (is_telling(&a, &b) && occurs(&a)) || (is_telling(&b, &a) && !b.sort().is_bool() && occurs(&b))
}
