//! CSP-CASL, as in Roggenbach's *CSP-CASL: A new integration of process algebra and algebraic
//! specification*: CSP processes whose events are the values of a loose CASL specification.
//!
//! Text is parsed (`syntax`) and checked (`elaborate`) into processes (`process`), which form a part of
//! a specification (`part`). Their claims (`claims`) are settled by `check`, which runs them by the
//! rules of `semantics`.

mod alphabet;
mod assertion;
mod check;
mod claims;
mod confinement;
#[cfg(test)]
mod data_logic;
mod elaborate;
pub(crate) mod entry;
mod guardedness;
mod order;
mod part;
mod process;
mod renamer;
mod semantics;
mod statement;
mod subsorts;
mod syntax;
