//! Tests that use the product from outside. They share one binary, which is linked once.

mod acceptance;
mod acp;
mod authoring;
mod casl;
mod clashes;
mod cli;
mod counterexamples;
mod csp;
mod induction;
mod isabelle;
mod layers;
mod library;
mod limits;
mod loose;
mod lsp;
mod models;
mod places;
mod protocols;
mod proving;
mod relational;
mod rewriting;
mod support;
mod tables;
mod tutorial;
mod utp;
