//! Small carriers for the loose sorts, so that their values can be listed and named.

use std::sync::Arc;

use itertools::Itertools;

use crate::claim::Thoroughness;
use crate::engines::{Consistency, Judge};
use crate::logic::{Axiom, Constructor, Datatypes, Generated, Role, Sentence, Sort, Symbol, Term, Theory, Totality};

/// The sizes that are tried in turn. A sort that needs more values gets more.
const SIZES: [usize; 3] = [3, 2, 1];
/// Each search for a model may take this part of the user's time limit.
const SEARCHES_IN_THE_LIMIT: u32 = 4;

pub(super) struct Instance {
    pub theory: Arc<Theory>,
    pub elements: Vec<Term>,
    /// What the user is told of the data.
    pub notes: Vec<String>,
}

impl Instance {
    pub(super) fn of(theory: &Arc<Theory>, judge: &mut dyn Judge) -> Self {
        let symbolic = |note: Option<&str>| Self {
            theory: Arc::clone(theory),
            elements: Vec::new(),
            notes: note.into_iter().map(str::to_owned).collect(),
        };
        let datatypes = Datatypes::of(theory);
        if theory.signature.sorts().all(|sort| sort.is_builtin() || datatypes.contains(sort)) {
            return symbolic(None);
        }
        let limit = judge.time_limit() / SEARCHES_IN_THE_LIMIT;
        let witness = match judge.find_model(theory, Thoroughness::Full, limit) {
            Consistency::Model(witness) => witness,
            Consistency::Clash(_) => return symbolic(Some("The axioms of the data clash, so the steps mean nothing.")),
            Consistency::Unknown(_) => return symbolic(Some("No small model was found, so the data stay symbolic.")),
        };
        let is_element = |value: &Term| value.as_application().is_some_and(|(symbol, _)| symbol.is_element());
        let is_top = |sort: &Sort| theory.signature.supersorts(sort).iter().all(|upper| upper == sort);
        let carriers = witness.model().into_iter().flat_map(|model| &model.carriers);
        let loose = carriers.filter(|(sort, values)| is_top(sort) && values.iter().all(is_element)).collect_vec();
        let sizes = SIZES.map(|size| loose.iter().map(|(sort, values)| (sort, values.len().max(size))).collect_vec());
        let mut instances =
            sizes.iter().filter(|sizes| !sizes.is_empty()).unique().map(|sizes| Self::new(theory, sizes));
        instances
            .find(|instance| {
                matches!(judge.find_model(&instance.theory, Thoroughness::Full, limit), Consistency::Model(_))
            })
            .unwrap_or_else(|| symbolic(None))
    }

    fn new(theory: &Theory, sizes: &[(&Sort, usize)]) -> Self {
        let (mut theory, mut elements, mut notes) = (theory.clone(), Vec::new(), Vec::new());
        for &(sort, size) in sizes {
            let constant = |number| Symbol::new(format!("{sort}#{number}").as_str(), Vec::new(), sort.clone());
            let constants = (1..=size).map(constant).collect_vec();
            constants.iter().for_each(|constant| theory.signature.add_symbol(constant, Totality::Total));
            let constructors = constants.iter().cloned().map(Constructor::Operation).collect_vec();
            let enumeration = Generated::new(std::slice::from_ref(sort), &constructors, true);
            theory.axioms.push(Axiom::new(format!("small_{sort}"), Sentence::Generated(enumeration), Role::Declared));
            let values = constants.iter().map(Symbol::name).join(", ");
            notes.push(format!("The loose sort {sort} gets a small model: {values}."));
            elements.extend(constants.iter().map(Term::constant));
        }
        Self { theory: Arc::new(theory), elements, notes }
    }
}
