//! What an engine hands in for an obligation. Nothing in a certificate is trusted.
//!
//! The types are generic in how a term is held, so that the cache can store them. A variable, a sort and a symbol
//! are held as terms too. A step names the free variables of its goal by position; see [`Placeholders`].

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::logic::{Definition, Name, Term, Var};
use crate::passes::Origin;
use crate::passes::instances::Instance;
use crate::smt::ask::Effort;

/// An argument in the encoding of one theory.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Certificate<T = Term> {
    /// The encoding's own symbols that it mentions, by position. Their names differ from run to run.
    pub symbols: Vec<(usize, T)>,
    pub argument: Argument<T>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Argument<T = Term> {
    Proof(Proof<T>),
    /// The goal holds in the theory that this pass makes.
    Transfer(Transfer<T>, Box<Certificate<T>>),
    /// This other solver proves the exported problem.
    Solver(String),
    /// The goal fails in this model. There is a proof for each formula that the evaluator cannot decide.
    Model(Candidate<T>, Vec<(Basis, Proof<T>)>),
    /// The same, in structures whose collections are tables.
    Tables(Box<Certificate<T>>),
    /// The goal fails at these values in every model: by this proof, or else by evaluation.
    Values(Vec<T>, Option<Proof<T>>),
}

/// A proof of a flat goal, for all values of its free variables.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Proof<T = Term> {
    /// These facts suffice for Z3. Whether its core had the goal is only advice.
    Smt { facts: Vec<Origin>, effort: Effort, uses_goal: bool },
    /// The goal follows from these instances, in which each existential tries the witnesses first.
    Instances { instances: Vec<Instance<T>>, witnesses: Vec<T>, rest: Box<Proof<T>> },
    /// The goal's equation holds, since the condition of this law of extensionality does.
    Extensionality(Origin, Box<Proof<T>>),
    /// Cuts: each lemma is proved with those before it, and the goal with all.
    Lemmas(Vec<Lemma<T>>, Box<Proof<T>>),
    /// A proof for each conjunct of the conclusion.
    Parts(Vec<Proof<T>>),
    /// A proof for each case.
    Induction(Scheme<T>, Vec<Proof<T>>),
    /// A proof of `false`.
    Contradiction(Box<Proof<T>>),
    /// No proof. An open goal has a certificate with holes, which the kernel rejects.
    Hole,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Lemma<T = Term> {
    /// Later steps cite it as [`Origin::Lemma`] of this.
    pub number: usize,
    pub statement: T,
    pub proof: Proof<T>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Scheme<T = Term> {
    /// On these variables of datatypes at once, each split this deep.
    Structural(Vec<(T, usize)>),
    /// On the magnitude of this integer.
    Numeric(T),
    /// On how each of these variables in turn is built, in a part of the axiom that generates their sort.
    Generated { axiom: Origin, part: usize, vars: Vec<T> },
    /// On the derivation of this atom, by the rules of this axiom.
    Rule { axiom: Origin, atom: T },
    /// Along the recursion of this application to distinct variables.
    Recursion(T),
    /// On these integers, which fall and are not negative. The first counts most.
    Measure(Vec<T>),
    /// On a variable, together with another formula on one of its own. That formula has no placeholders.
    Mutual { var: T, partner: T, partner_var: T },
}

/// A pass, with a proof for each premise that makes it sound.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Transfer<T = Term> {
    pub pass: Pass<T>,
    pub premises: Vec<Proof<T>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Pass<T = Term> {
    /// Operations into a type of two constants become predicates.
    TruthValues,
    /// A free type with a constant and a successor becomes the built-in naturals.
    Naturals,
    /// The sort of this term becomes the positive numbers.
    Positives(T),
    /// The sort that this axiom generates becomes the integers.
    Integers(Origin),
    /// These symbols give way to built-in arithmetic.
    Inlining(Vec<Equation<T>>),
    /// Only these axioms are kept, and overloading among them is stated like any other.
    Restriction(Vec<Origin>),
}

/// A structure and values for the goal's variables.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Candidate<T = Term> {
    /// The number of elements of each loose sort, in the encoding's order.
    pub sizes: Vec<usize>,
    /// The value of each symbol where the theory's own equations do not give one.
    pub definitions: Vec<Equation<T>>,
    pub values: Vec<T>,
}

/// What a proof about a candidate may assume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Basis {
    /// The equations that hold by construction.
    Equations,
    /// Those, and the candidate's carriers and choices.
    Choices,
}

/// A symbol applied to distinct variables, and its value there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Equation<T = Term> {
    pub head: T,
    pub body: T,
}

impl Equation {
    pub(crate) fn of(definition: &Definition) -> Self {
        let parameter =
            |(index, var): (usize, &Var)| Var::new(Name::new(format!("x{}", index + 1)), var.sort().clone()).term();
        let args = definition.parameters.iter().enumerate().map(parameter).collect_vec();
        Self { body: definition.at(&args), head: Term::apply(&definition.symbol, args) }
    }

    /// `None` unless it has the form of one.
    pub(crate) fn definition(&self) -> Option<Definition> {
        let (symbol, args) = self.head.as_application()?;
        let parameters: Vec<Var> = args.iter().map(|arg| arg.as_var().cloned()).collect::<Option<_>>()?;
        let is_definition = parameters.iter().all_unique()
            && self.body.sort() == symbol.result()
            && self.body.free_vars().iter().all(|var| parameters.contains(var));
        is_definition.then(|| Definition { symbol: symbol.clone(), parameters, body: self.body.clone() })
    }
}

/// Names for the free variables of a goal that depend on their order alone, so that a step fits every goal
/// which differs from its own only in the names of variables.
pub(crate) struct Placeholders {
    vars: Vec<Var>,
    placeholders: Vec<Var>,
}

impl Placeholders {
    pub(crate) fn of(goal: &Term) -> Self {
        let vars = goal.free_vars().into_iter().collect_vec();
        let placeholder =
            |(index, var): (usize, &Var)| Var::new(Name::reserved(format!("#{index}")), var.sort().clone());
        Self { placeholders: vars.iter().enumerate().map(placeholder).collect(), vars }
    }

    /// A term over the goal's variables, as a certificate holds it.
    pub(crate) fn hide(&self, term: &Term) -> Term {
        term.instantiate(&self.vars, &self.placeholders.iter().map(Var::term).collect_vec())
    }

    pub(crate) fn reveal(&self, term: &Term) -> Term {
        term.instantiate(&self.placeholders, &self.vars.iter().map(Var::term).collect_vec())
    }

    /// The variable of the goal that the term stands for.
    pub(super) fn var(&self, term: &Term) -> Option<Var> {
        let position = self.placeholders.iter().position(|placeholder| Some(placeholder) == term.as_var())?;
        Some(self.vars[position].clone())
    }
}

impl Proof {
    /// The facts that it cites, lemmas among them. What those rest on is not listed.
    pub(crate) fn origins(&self) -> Vec<Origin> {
        let all = |proofs: &[Proof]| proofs.iter().flat_map(Proof::origins).collect_vec();
        match self {
            Self::Smt { facts, .. } => facts.clone(),
            Self::Hole => Vec::new(),
            Self::Instances { instances, rest, .. } => {
                instances.iter().map(|instance| instance.origin).unique().chain(rest.origins()).collect()
            }
            Self::Extensionality(law, rest) => [rest.origins(), vec![*law]].concat(),
            Self::Lemmas(_, rest) | Self::Contradiction(rest) => rest.origins(),
            Self::Parts(parts) | Self::Induction(_, parts) => all(parts),
        }
    }
}
