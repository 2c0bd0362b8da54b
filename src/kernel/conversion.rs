//! Rebuilds a certificate with other terms and other positions of axioms.

use super::certificate::{Argument, Candidate, Certificate, Equation, Lemma, Pass, Proof, Scheme, Transfer};
use crate::passes::Origin;
use crate::passes::instances::Instance;

/// Takes each term and each axiom of a certificate to another. If one has no image, the whole has none.
pub(crate) trait Conversion<From, To>: Sized {
    fn term(&mut self, term: &From) -> Option<To>;

    fn axiom(&mut self, position: usize) -> Option<usize> {
        Some(position)
    }

    fn certificate(&mut self, certificate: &Certificate<From>) -> Option<Certificate<To>> {
        let symbols = all(&certificate.symbols, |(position, symbol)| Some((*position, self.term(symbol)?)))?;
        Some(Certificate { symbols, argument: self.argument(&certificate.argument)? })
    }

    fn argument(&mut self, argument: &Argument<From>) -> Option<Argument<To>> {
        Some(match argument {
            Argument::Proof(proof) => Argument::Proof(self.proof(proof)?),
            Argument::Transfer(Transfer { pass, premises }, rest) => Argument::Transfer(
                Transfer { pass: self.pass(pass)?, premises: self.proofs(premises)? },
                Box::new(self.certificate(rest)?),
            ),
            Argument::Tables(rest) => Argument::Tables(Box::new(self.certificate(rest)?)),
            Argument::Solver(name) => Argument::Solver(name.clone()),
            Argument::Model(Candidate { sizes, definitions, values }, proofs) => Argument::Model(
                Candidate {
                    sizes: sizes.clone(),
                    definitions: self.equations(definitions)?,
                    values: self.terms(values)?,
                },
                all(proofs, |(basis, proof)| Some((*basis, self.proof(proof)?)))?,
            ),
            Argument::Values(values, None) => Argument::Values(self.terms(values)?, None),
            Argument::Values(values, Some(proof)) => Argument::Values(self.terms(values)?, Some(self.proof(proof)?)),
        })
    }

    fn pass(&mut self, pass: &Pass<From>) -> Option<Pass<To>> {
        Some(match pass {
            Pass::TruthValues => Pass::TruthValues,
            Pass::Naturals => Pass::Naturals,
            Pass::Positives(member) => Pass::Positives(self.term(member)?),
            Pass::Integers(axiom) => Pass::Integers(self.origin(*axiom)?),
            Pass::Inlining(equations) => Pass::Inlining(self.equations(equations)?),
            Pass::Restriction(axioms) => Pass::Restriction(all(axioms, |axiom| self.origin(*axiom))?),
        })
    }

    fn proof(&mut self, proof: &Proof<From>) -> Option<Proof<To>> {
        Some(match proof {
            Proof::Smt { facts, effort, uses_goal } => {
                Proof::Smt { facts: all(facts, |fact| self.origin(*fact))?, effort: *effort, uses_goal: *uses_goal }
            }
            Proof::Instances { instances, witnesses, rest } => Proof::Instances {
                instances: all(instances, |Instance { origin, law, values }| {
                    Some(Instance { origin: self.origin(*origin)?, law: self.term(law)?, values: self.terms(values)? })
                })?,
                witnesses: self.terms(witnesses)?,
                rest: self.proof(rest)?.into(),
            },
            Proof::Extensionality(law, rest) => Proof::Extensionality(self.origin(*law)?, self.proof(rest)?.into()),
            Proof::Lemmas(lemmas, rest) => Proof::Lemmas(
                all(lemmas, |Lemma { number, statement, proof }| {
                    Some(Lemma { number: *number, statement: self.term(statement)?, proof: self.proof(proof)? })
                })?,
                self.proof(rest)?.into(),
            ),
            Proof::Parts(parts) => Proof::Parts(self.proofs(parts)?),
            Proof::Induction(scheme, cases) => Proof::Induction(self.scheme(scheme)?, self.proofs(cases)?),
            Proof::Contradiction(rest) => Proof::Contradiction(self.proof(rest)?.into()),
            Proof::Hole => Proof::Hole,
        })
    }

    fn scheme(&mut self, scheme: &Scheme<From>) -> Option<Scheme<To>> {
        Some(match scheme {
            Scheme::Structural(splits) => {
                Scheme::Structural(all(splits, |(var, depth)| Some((self.term(var)?, *depth)))?)
            }
            Scheme::Numeric(var) => Scheme::Numeric(self.term(var)?),
            Scheme::Measure(terms) => Scheme::Measure(self.terms(terms)?),
            Scheme::Generated { axiom, part, vars } => {
                Scheme::Generated { axiom: self.origin(*axiom)?, part: *part, vars: self.terms(vars)? }
            }
            Scheme::Rule { axiom, atom } => Scheme::Rule { axiom: self.origin(*axiom)?, atom: self.term(atom)? },
            Scheme::Recursion(call) => Scheme::Recursion(self.term(call)?),
            Scheme::Mutual { var, partner, partner_var } => Scheme::Mutual {
                var: self.term(var)?,
                partner: self.term(partner)?,
                partner_var: self.term(partner_var)?,
            },
        })
    }

    fn origin(&mut self, origin: Origin) -> Option<Origin> {
        if let Origin::Axiom(position) = origin { self.axiom(position).map(Origin::Axiom) } else { Some(origin) }
    }

    fn terms(&mut self, terms: &[From]) -> Option<Vec<To>> {
        all(terms, |term| self.term(term))
    }

    fn proofs(&mut self, proofs: &[Proof<From>]) -> Option<Vec<Proof<To>>> {
        all(proofs, |proof| self.proof(proof))
    }

    fn equations(&mut self, equations: &[Equation<From>]) -> Option<Vec<Equation<To>>> {
        all(equations, |Equation { head, body }| Some(Equation { head: self.term(head)?, body: self.term(body)? }))
    }
}

/// A function of terms leaves the axioms where they are.
impl<From, To, F: FnMut(&From) -> To> Conversion<From, To> for F {
    fn term(&mut self, term: &From) -> Option<To> {
        Some(self(term))
    }
}

fn all<A, B>(items: &[A], convert: impl FnMut(&A) -> Option<B>) -> Option<Vec<B>> {
    items.iter().map(convert).collect()
}
