//! The core: many-sorted first-order logic with partial operations, subsorts, free and generated
//! types, integers and inductive predicates, and sets and sequences that are encoded in it. It does no I/O.
//!
//! The semantics is CASL's. Carriers are not empty, variables stand for defined values, operations
//! are strict, a predicate is false of an undefined argument, and subsorts are injective embeddings
//! that commute. Names carry no meaning: overloading is stated by axioms.

mod advice;
mod alike;
mod builtin;
mod carriers;
mod clause;
mod collection;
mod datatypes;
mod definitions;
mod display;
pub(crate) mod encode;
mod evaluate;
mod graph;
mod layered;
mod literal;
mod model;
mod morphism;
mod name;
pub(crate) mod normal;
mod operator;
mod partial;
mod rewrite;
mod sentence;
mod signature;
mod simplify;
mod sort;
mod substitute;
mod symbol;
mod term;
mod termination;
mod theory;
mod traverse;
mod value;

pub(crate) use advice::{Advice, Hint, HintKind};
pub(crate) use alike::Alike;
pub(crate) use builtin::{Builtin, Computed};
pub(crate) use carriers::Carriers;
pub(crate) use clause::Clause;
pub(crate) use collection::{Collection, Generic, Lookup, Operation, Pointwise, Sum, TableSort, Tables, addend};
pub(crate) use datatypes::{Accessor, Datatypes};
pub(crate) use definitions::{Definitions, Function};
pub(crate) use evaluate::{Evaluator, Structure};
pub(crate) use graph::{closure, reachable};
pub(crate) use layered::Layered;
pub(crate) use literal::{Literal, TableLiteral};
pub(crate) use model::{Entry, Model, Standing, Table};
pub(crate) use morphism::Morphism;
pub(crate) use name::Name;
pub(crate) use operator::Operator;
pub(crate) use partial::PartialVar;
#[cfg(test)]
pub(crate) use rewrite::tests::World;
pub(crate) use rewrite::{Guesser, Rewriter, Solution, cases, comparison, connected, one_point};
pub(crate) use sentence::{
    Alternative, Constructor, Definition, Generated, GeneratedSort, Inductive, Opaque, Rule, Sentence,
};
pub(crate) use signature::{IllFormed, Signature, Totality};
pub(crate) use simplify::{Built, Exhausted, Simplifier};
pub(crate) use sort::{FunctionType, Sort};
pub(crate) use substitute::Substitution;
pub(crate) use symbol::{Symbol, Var};
pub(crate) use term::{Abstraction, Former, Quantified, Quantifier, Term, TermKind};
pub(crate) use termination::Call;
pub(crate) use theory::{Axiom, LemmaId, Obligation, Role, Theory};
pub(crate) use value::Value;
