//! Puts states and moves into the user's words. No verdict rests on this.

mod cast;
mod events;
mod story;
mod titles;
mod tour;

pub(crate) use events::spelt;
pub(crate) use story::Story;
pub(crate) use tour::{Stage, Tour};
