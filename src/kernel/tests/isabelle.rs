//! Only the checker's own word on a goal that it was given makes a theorem.

use std::fs;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use super::Claims;
use crate::budget::Budget;
use crate::claim::{HasModel, Thoroughness, Verdict};
use crate::kernel::rules::isabelle::{Accepted, Job, Record, Session, Step, Subject, Text, check};
use crate::logic::{Obligation, Opaque, Sentence};

const MOCK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/isabelle/mock.sh");

fn claims() -> Claims {
    Claims::of("spec S = preds p, q : () then %implies . p %(first)% . q %(second)% end")
}

fn session(goals: Vec<(&str, Option<Subject>)>) -> Session {
    let text = || Text { line: 1, text: "text".into() };
    let step = |(name, subject): (&str, _)| Step::Goal {
        name: name.into(),
        statement: text(),
        proof: "by\u{2}goal\u{3}simp\u{1}".into(),
        subject,
    };
    let steps = goals.into_iter().map(step).collect();
    let jobs =
        vec![Job { theory: "T".into(), imports: Vec::new(), users_imports: Vec::new(), declarations: text(), steps }];
    let (support, support_folder, users_theories, sessions) = Default::default();
    Session {
        name: "Test".into(),
        support,
        support_folder,
        users_theories,
        sessions,
        jobs,
        step_limit: Duration::from_secs(60),
    }
}

/// What is accepted if the checker replies this, with `|` after a field and `;` after a record.
fn accepted(session: &Session, reply: &str) -> Vec<(String, Accepted)> {
    let folder = tempfile::tempdir().unwrap();
    let command = folder.path().join("isabelle");
    std::os::unix::fs::symlink(MOCK, &command).unwrap();
    fs::write(folder.path().join("reply"), reply.replace('|', "\u{3}").replace(';', "\u{2}") + "\u{1}").unwrap();
    let results = check(&command, session, &Budget::unlimited()).unwrap();
    let job = fs::read_to_string(folder.path().join("job")).unwrap();
    assert_eq!(job.matches(['\u{1}', '\u{2}']).count(), session.jobs[0].steps.len(), "a proof has added a step");
    let proof = |(_, record)| if let Record::Accepted { goal, proof } = record { Some((goal, proof)) } else { None };
    results.records.into_iter().filter_map(proof).collect()
}

fn both(claims: &Claims) -> Session {
    session(["first", "second"].map(|name| (name, Some(Subject::Obligation(claims.obligation(name).clone())))).into())
}

#[test]
fn an_acceptance_proves_its_goal_and_no_other() {
    let claims = claims();
    let found = accepted(&both(&claims), "T|accepted|first;T|rejected|second|why;");
    let [(_, Accepted::Obligation(finding))] = &found[..] else { panic!("there are {} proofs", found.len()) };
    assert!(finding.proves(claims.obligation("first")) && !finding.proves(claims.obligation("second")));
}

#[test]
fn what_only_looks_like_an_acceptance_proves_nothing() {
    let session = both(&claims());
    for reply in [
        "",
        "T|accepted|first",
        "U|accepted|first;",
        "T|accepted|third;",
        "T|accepted|first|;",
        "T|accepted;",
        "T|rejected|second|T|accepted|first;",
        "T|rejected|first|why;T|accepted|first;",
        "T|accepted|first;T|rejected|first|why;",
        "T|accepted|first;T|accepted|first;",
    ] {
        assert!(accepted(&session, reply).is_empty(), "{reply}");
    }
}

#[test]
fn a_goal_needs_one_subject_that_a_lemma_can_state() {
    let claims = claims();
    let [first, second] = ["first", "second"].map(|name| Some(Subject::Obligation(claims.obligation(name).clone())));
    let theory = claims.obligation("first").theory.clone();
    let opaque = Obligation::new("opaque", &theory, Sentence::Opaque(Opaque { description: "anything".into() }));
    for subjects in [
        vec![None],
        vec![first.clone(), second],
        vec![first, None],
        vec![Some(Subject::Obligation(Arc::new(opaque)))],
        vec![Some(Subject::Claim(Arc::new(HasModel { theory, thoroughness: Thoroughness::Full })))],
    ] {
        let session = session(subjects.into_iter().map(|subject| ("goal", subject)).collect());
        assert!(accepted(&session, "T|accepted|goal;").is_empty());
    }
}

#[test]
fn a_whole_claim_is_proved_for_its_own_meaning_only() {
    let claims = Claims::of(include_str!("../../../examples/isabelle/buffers.dol"));
    let stated = claims.0.iter().filter(|claim| claim.meaning.as_ref().is_some_and(|each| each.statement().is_some()));
    let (own, other) = stated.tuples().next().unwrap();
    let session = session(vec![("goal", own.meaning.clone().map(Subject::Claim))]);
    let Some((_, Accepted::Claim(answer))) = accepted(&session, "T|accepted|goal;").pop() else { panic!("no proof") };
    let verdicts = [own, other].map(|claim| answer.clone().confirmed(&claim.obligations, claim.meaning.as_ref()));
    assert_eq!(verdicts.map(|each| each.verdict()), [Verdict::Proved, Verdict::Open]);
}

#[test]
fn damaged_results_never_prove_a_rejected_goal() {
    let (session, mut rng, mut proofs) = (both(&claims()), Rng::with_seed(1), 0);
    let honest = "T | accepted | first ; T | rejected | second | accepted ;".split(' ').collect_vec();
    for _ in 0..60 {
        let (mut words, [a, b]) = (honest.clone(), [(); 2].map(|()| rng.usize(..honest.len())));
        match rng.u8(..3) {
            0 => words.drain(a.min(b)..a.max(b)).for_each(drop),
            1 => words.insert(a, honest[b]),
            _ => words.swap(a, b),
        }
        let reply = words.concat();
        for (goal, _) in accepted(&session, &reply) {
            assert!(reply.split_inclusive(';').contains(&&*format!("T|accepted|{goal};")), "{reply}");
            assert!(!reply.split(';').any(|record| record.starts_with(&format!("T|rejected|{goal}|"))), "{reply}");
            proofs += 1;
        }
    }
    assert!(proofs > 0);
}
