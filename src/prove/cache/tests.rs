use super::*;
use crate::kernel::certificate::{Argument, Lemma, Proof};
use crate::logic::{Axiom, Builtin, Name, Role, Sort, Symbol, Term, Theory, Totality, Var};
use crate::passes::Origin;
use crate::smt::ask::{Effort, Style};
use crate::smt::random_terms::RandomTerms;

const LIMIT: Duration = Duration::from_secs(1);

/// An obligation whose names have new tags each time, as they have in each run.
struct Problem {
    sort: Sort,
    /// Two symbols that are spelt alike.
    twins: [Symbol; 2],
    var: Var,
    theory: Theory,
    goal: Term,
}

impl Problem {
    fn new() -> Problem {
        let sort = Sort::new(Name::fresh("S"));
        let twins = [0, 1].map(|_| Symbol::new(Name::fresh("f"), vec![sort.clone()], Sort::int()));
        let var = Var::fresh("x", sort.clone());
        let mut problem = Problem { sort, twins, var, theory: Theory::default(), goal: Term::truth(true) };
        problem.twins.iter().for_each(|symbol| problem.theory.signature.add_symbol(symbol, Totality::Partial));
        problem.theory.axioms.push(Axiom::new("positive", problem.above(0, 0), Role::Stated));
        problem.goal = problem.above(0, -1);
        problem
    }

    fn above(&self, twin: usize, bound: i32) -> Term {
        Builtin::Less.of([Term::int(bound), self.twins[twin].on(std::slice::from_ref(&self.var))]).closed()
    }

    fn with_lemma(mut self, lemma: LemmaId) -> Problem {
        self.theory.axioms.insert(0, Axiom::new("lemma", self.above(0, -7), Role::Consequence([lemma].into())));
        self
    }

    fn slot<'cache>(&self, cache: &'cache Cache, lemmas: &[LemmaId]) -> Slot<'cache> {
        let obligation = Obligation::new("goal", &Arc::new(self.theory.clone()), self.goal.clone());
        cache.slot(Question::Settle, &obligation, &lemmas.iter().copied().collect())
    }
}

fn new_cache() -> (tempfile::TempDir, Cache) {
    let folder = tempfile::tempdir().unwrap();
    let cache = Cache::new(folder.path(), vec!["z3 1".into()], 100);
    (folder, cache)
}

fn proof_from(facts: Vec<usize>) -> Proof {
    Proof::Smt {
        facts: facts.into_iter().map(Origin::Axiom).collect(),
        effort: Effort(Style::Rewriting, 1),
        uses_goal: true,
    }
}

impl Slot<'_> {
    fn keep(&self, proof: Proof) {
        let certificate = Certificate { symbols: Vec::new(), argument: Argument::Proof(proof) };
        self.cache.store.put(self.settled, &Settled::new(&certificate, &self.theory, &self.scope).unwrap()).unwrap();
    }
}

#[test]
fn a_proof_comes_back_in_the_names_and_positions_of_the_new_run() {
    let (_folder, cache) = new_cache();
    let (old, new) = (Problem::new(), Problem::new().with_lemma(LemmaId::fresh()));
    let lemma = Lemma { number: 0, statement: old.above(1, 5), proof: proof_from(vec![]) };
    old.slot(&cache, &[]).keep(Proof::Lemmas(vec![lemma], proof_from(vec![0, 1]).into()));
    let Some(Recalled::Certificate(found)) = new.slot(&cache, &[]).recall(LIMIT) else { panic!("it is not recalled") };
    let Argument::Proof(Proof::Lemmas(lemmas, rest)) = found.argument else { panic!("it has another form") };
    assert_eq!(rest.origins(), [Origin::Axiom(1), Origin::Axiom(2)]);
    assert_eq!(lemmas[0].statement, new.above(1, 5));
}

#[test]
fn a_change_of_meaning_or_of_prover_misses() {
    let (folder, cache) = new_cache();
    Problem::new().slot(&cache, &[]).keep(proof_from(vec![]));
    let edits: [fn(&mut Problem); 7] = [
        |problem| problem.goal = problem.above(1, -1),
        |problem| problem.goal = problem.above(0, 1),
        |problem| problem.theory.axioms[0].sentence = problem.above(1, 0).into(),
        |problem| problem.theory.axioms[0].role = Role::Consequence([LemmaId::fresh()].into()),
        |problem| problem.theory.axioms.clear(),
        |problem| problem.theory.signature.add_symbol(&problem.twins[0], Totality::Total),
        |problem| problem.theory.signature.add_subsort(&problem.sort, &Sort::nat()),
    ];
    for edit in edits {
        let mut problem = Problem::new();
        assert!(problem.slot(&cache, &[]).recall(LIMIT).is_some());
        edit(&mut problem);
        assert!(problem.slot(&cache, &[]).recall(LIMIT).is_none());
    }
    let other_prover = Cache::new(folder.path(), vec!["z3 2".into()], 100);
    assert!(Problem::new().slot(&other_prover, &[]).recall(LIMIT).is_none());
}

#[test]
fn a_proof_is_not_recalled_while_its_lemma_is_unproved() {
    let ((_folder, cache), lemma) = (new_cache(), LemmaId::fresh());
    let problem = Problem::new().with_lemma(lemma);
    problem.slot(&cache, &[lemma]).keep(proof_from(vec![0]));
    assert!(problem.slot(&cache, &[lemma]).recall(LIMIT).is_some());
    assert!(problem.slot(&cache, &[]).recall(LIMIT).is_none());
}

#[test]
fn a_failed_search_is_repeated_with_more_time_or_more_lemmas_and_a_fault_always() {
    let ((_folder, cache), lemma) = (new_cache(), LemmaId::fresh());
    let problem = Problem::new().with_lemma(lemma);
    problem.slot(&cache, &[]).remember(&Outcome::Open(Reason::Fault("crash".into())), LIMIT);
    assert!(problem.slot(&cache, &[]).recall(LIMIT).is_none());
    problem.slot(&cache, &[]).remember(&Outcome::Open(Reason::Time), LIMIT);
    assert!(matches!(problem.slot(&cache, &[]).recall(LIMIT), Some(Recalled::Open(Reason::Time))));
    assert!(problem.slot(&cache, &[]).recall(LIMIT * 2).is_none());
    assert!(problem.slot(&cache, &[lemma]).recall(LIMIT).is_none());
}

#[test]
fn random_terms_come_back_as_they_were_and_distinct_ones_are_stored_apart() {
    let mut random = RandomTerms::new(7, true);
    let mut stored = std::collections::HashMap::new();
    let no_names = Scope::default();
    for _ in 0..500 {
        let formula = random.formula();
        let mut writer = terms::Writer::new(&no_names);
        let reference = writer.term(&formula);
        let (tables, names) = writer.finish();
        let json = serde_json::to_string(&tables).unwrap();
        let read = terms::Reader::new(&names, &serde_json::from_str(&json).unwrap()).unwrap();
        assert_eq!(read.term(reference), Some(formula.clone()));
        assert_eq!(*stored.entry(json).or_insert(formula.canonical()), formula.canonical());
    }
}

#[test]
fn a_script_is_recalled_under_its_key_unless_there_is_now_more_time() {
    let folder = tempfile::tempdir().unwrap();
    let (cache, key, limit) = (Cache::new(folder.path(), Vec::new(), 1), blake3::hash(b"one"), Duration::from_secs(2));
    cache.keep_script(key, limit, &Default::default());
    assert!(cache.script(key, limit).is_some() && cache.script(key, limit / 2).is_some());
    assert!(cache.script(key, limit * 2).is_none() && cache.script(blake3::hash(b"two"), limit).is_none());
}
