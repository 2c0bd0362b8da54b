//! Numbered variables, so that states which differ only in the names of their data are spelt alike.

use crate::collections::HashMap;
use crate::logic::{PartialVar, Sort, Var};

#[derive(Default)]
pub(crate) struct VariablePool(HashMap<(String, Sort), Vec<PartialVar>>);

impl VariablePool {
    /// The `index`th variable with this text and sort.
    pub(crate) fn get(&mut self, text: &str, sort: &Sort, index: usize) -> &PartialVar {
        let known = self.0.entry((text.to_owned(), sort.clone())).or_default();
        while known.len() <= index {
            known.push(PartialVar::fresh(&format!("{text}{}", "'".repeat(known.len())), sort.clone()));
        }
        &known[index]
    }

    pub(crate) fn contains(&self, var: &Var) -> bool {
        self.0.values().flatten().any(|own| own.value == *var || own.flag == *var)
    }
}
