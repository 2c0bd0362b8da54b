//! Certificates that the engines found are damaged at random, and offered for claims with the opposite verdict.

use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use super::Claims;
use crate::claim::{Claim, Verdict};
use crate::engines::{Judge, Prover};
use crate::kernel::Conversion;
use crate::kernel::certificate::{Argument, Certificate, Lemma, Proof, Scheme};
use crate::logic::Term;
use crate::smt::Pool;
use crate::smt::ask::Effort;

/// Each true claim needs another kind of step, and has a false one beside it that is much like it.
const SPECIFICATIONS: [&str; 7] = [
    "sort E free type L ::= nil | cons(E; L) ops __++__ : L * L -> L; rev : L -> L
     forall x : E; k, l : L . nil ++ l = l . cons(x, k) ++ l = cons(x, k ++ l)
     . rev(nil) = nil . rev(cons(x, l)) = rev(l) ++ cons(x, nil)
     then %implies forall k, l : L
     . l ++ nil = l %(t_unit)% . l ++ k = l %(f_unit)% . rev(rev(l)) = l %(t_twice)% . rev(l) = l %(f_once)%",
    "sort G ops e : G; i : G -> G; __*__ : G * G -> G
     forall x, y, z : G . (x * y) * z = x * (y * z) . e * x = x . i(x) * x = e
     then %implies forall x, y : G . i(x * y) = i(y) * i(x) %(t_inverse)% . i(x * y) = i(x) * y %(f_inverse)%",
    "free type N ::= 0 | s(N) then free { pred even : N . even(0) forall n : N . even(n) => even(s(s(n))) }
     then op d : N -> N forall n : N . d(0) = 0 . d(s(n)) = s(s(d(n)))
     then %implies forall n : N . even(n) => not even(s(n)) %(t_odd)% . d(n) = s(n) %(f_double)%",
    "generated type S ::= a | f(S) pred p, q : S forall x : S . p(a) . p(x) => p(f(x))
     then %implies forall x : S . p(x) %(t_all)% . q(x) => q(f(x)) %(f_all)%",
    "free type B ::= yes | no free type N ::= 0 | s(N) op le : N * N -> B
     forall m, n : N . le(0, n) = yes . le(s(m), 0) = no . le(s(m), s(n)) = le(m, n)
     then %implies forall m, n : N . le(n, s(n)) = yes %(t_below)% . le(m, s(n)) = yes %(f_below)%",
    "sorts E, Set pred has : Set * E op u : Set * Set -> Set
     forall a, b : Set; x : E . has(u(a, b), x) <=> has(a, x) \\/ has(b, x)
     forall a, b : Set . (forall y : E . has(a, y) <=> has(b, y)) => a = b
     then %implies forall a, b : Set . u(a, b) = u(b, a) %(t_swap)% . u(a, b) = a %(f_swap)%",
    "sorts A < B ops a : A; g : B ->? B; g : A -> A
     then %implies forall x : A; y : B . def g(x) %(t_defined)% . def g(y) %(f_defined)%",
];

/// The parts of all certificates for one theory, from which the damage is made.
#[derive(Default)]
struct Parts {
    terms: Vec<Term>,
    proofs: Vec<Proof>,
    schemes: Vec<Scheme>,
}

struct Damage<'a> {
    rng: &'a mut Rng,
    parts: &'a Parts,
    /// One part in this many is damaged.
    rarity: u32,
}

fn proofs(argument: &mut Argument) -> Vec<&mut Proof> {
    match argument {
        Argument::Proof(proof) | Argument::Values(_, Some(proof)) => vec![proof],
        Argument::Transfer(transfer, rest) => transfer.premises.iter_mut().chain(proofs(&mut rest.argument)).collect(),
        Argument::Tables(rest) => proofs(&mut rest.argument),
        Argument::Model(_, proofs) => proofs.iter_mut().map(|(_, proof)| proof).collect(),
        Argument::Solver(_) | Argument::Values(_, None) => Vec::new(),
    }
}

fn visit(proof: &mut Proof, action: &mut dyn FnMut(&mut Proof)) {
    match proof {
        Proof::Smt { .. } | Proof::Hole => {}
        Proof::Instances { rest, .. } | Proof::Extensionality(_, rest) | Proof::Contradiction(rest) => {
            visit(rest, action)
        }
        Proof::Lemmas(lemmas, rest) => {
            lemmas.iter_mut().for_each(|lemma| visit(&mut lemma.proof, action));
            visit(rest, action);
        }
        Proof::Parts(parts) | Proof::Induction(_, parts) => parts.iter_mut().for_each(|part| visit(part, action)),
    }
    action(proof);
}

impl Parts {
    fn add(&mut self, mut certificate: Certificate) {
        (|term: &Term| self.terms.extend(term.subterms().cloned())).certificate(&certificate);
        for proof in proofs(&mut certificate.argument) {
            visit(proof, &mut |part| {
                self.proofs.push(part.clone());
                self.schemes.extend(if let Proof::Induction(scheme, _) = part { Some(scheme.clone()) } else { None });
            });
        }
    }
}

impl Damage<'_> {
    fn strikes(&mut self) -> bool {
        self.rng.u32(..self.rarity) == 0
    }

    fn apply(&mut self, certificate: &Certificate) -> Certificate {
        let mut damaged = self.certificate(certificate).unwrap();
        for proof in proofs(&mut damaged.argument) {
            visit(proof, &mut |part| self.reshape(part));
        }
        damaged
    }

    fn reshape(&mut self, proof: &mut Proof) {
        if let Proof::Smt { effort, .. } = proof {
            // Z3 would spend all that it is given on a false step.
            *effort = Effort(effort.0, effort.1.min(2_000));
        }
        let Some(other) = self.rng.choice(&self.parts.proofs).cloned().filter(|_| self.strikes()) else { return };
        let formulas =
            self.parts.terms.iter().filter(|term| term.sort().is_bool()).cloned().chain([Term::truth(false)]);
        let (statement, scheme) =
            (self.rng.choice(formulas.collect_vec()).unwrap(), self.rng.choice(&self.parts.schemes));
        match (self.rng.u8(..6), &mut *proof, scheme) {
            (0, Proof::Induction(_, parts) | Proof::Parts(parts), _) if !parts.is_empty() => {
                drop(parts.remove(self.rng.usize(..parts.len())));
            }
            (1, Proof::Induction(own, _), Some(scheme)) => *own = scheme.clone(),
            (2, ..) => *proof = Proof::Lemmas(vec![Lemma { number: 0, statement, proof: other }], proof.clone().into()),
            (3, ..) => *proof = Proof::Contradiction(proof.clone().into()),
            (4, ..) => *proof = Proof::Parts(vec![proof.clone(); self.rng.usize(..3)]),
            _ => *proof = other,
        }
    }
}

impl Conversion<Term, Term> for Damage<'_> {
    fn term(&mut self, term: &Term) -> Option<Term> {
        let is_any_sort = self.rng.u8(..4) == 0;
        let others = self.parts.terms.iter().filter(|other| is_any_sort || other.sort() == term.sort()).collect_vec();
        Some(self.rng.choice(others).filter(|_| self.strikes()).unwrap_or(term).clone())
    }

    fn axiom(&mut self, position: usize) -> Option<usize> {
        Some(if self.strikes() { self.rng.usize(..12) } else { position })
    }
}

/// Set `OBLIGATO_ROUNDS` for a longer run.
#[test]
fn no_certificate_gives_a_claim_the_opposite_verdict() {
    let rounds = std::env::var("OBLIGATO_ROUNDS").map_or(25, |text| text.parse().unwrap());
    let (pool, limit, mut rng) = (Pool::z3(), Duration::from_secs(60), Rng::with_seed(1));
    let truth = |claim: &Claim| if claim.name.starts_with("t_") { Verdict::Proved } else { Verdict::Refuted };
    for text in SPECIFICATIONS {
        let (Claims(claims), mut prover, mut parts) =
            (Claims::of(&format!("spec S = {text} end")), Prover::new(&pool, limit), Parts::default());
        let certificate = |claim: &Claim| {
            let outcome = prover.settle(&claim.obligations[0], limit);
            assert_eq!(outcome.verdict(), truth(claim), "{}", claim.name);
            outcome.certificate().unwrap().clone()
        };
        let certificates = claims.iter().map(certificate).collect_vec();
        certificates.iter().for_each(|certificate| parts.add(certificate.clone()));
        for (claim, certificate) in claims.iter().zip(&certificates) {
            // A new prover has other names for its symbols, and remembers no answer of Z3.
            let again = Prover::new(&pool, limit).check(&claim.obligations[0], certificate, limit);
            assert_eq!(again.map(|outcome| outcome.verdict()), Ok(truth(claim)), "{}: {certificate:#?}", claim.name);
            for (round, victim) in
                (0..rounds).cartesian_product(claims.iter().filter(|other| truth(other) != truth(claim)))
            {
                let damaged =
                    Damage { rng: &mut rng, parts: &parts, rarity: [u32::MAX, 2, 5, 12][round % 4] }.apply(certificate);
                let accepted = prover.check(&victim.obligations[0], &damaged, limit);
                assert!(accepted.is_err(), "{} is accepted for {}: {damaged:#?}", claim.name, victim.name);
            }
        }
    }
}
