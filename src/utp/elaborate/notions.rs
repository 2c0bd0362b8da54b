//! Definitions that are kept by name, for the statement in Isabelle.
//!
//! A definition means something else in each alphabet, so it is a notion in each. One that is no predicate, or that
//! depends on more than its arguments and its alphabet, is expanded as always.

use super::{Elaborated, Elaborator, Frame, Local};
use crate::logic::{Name, Symbol, Term, Var};
use crate::utp::ast::{Phrase, Word};
use crate::utp::scope::MAIN;
use crate::utp::types::{Type, Value};

/// The words for the infix operators that a theory may define.
const OPERATORS: [(&str, &str); 9] = [
    (";", "Seq"),
    (";;", "Angelic_Seq"),
    ("->", "Prefix"),
    ("[]", "External"),
    ("|-", "Design"),
    ("|~|", "Demonic"),
    ("|_|", "Angelic"),
    ("||", "Parallel"),
    ("|||", "Interleave"),
];

/// A function whose value is a set of observations.
pub(in crate::utp) struct Notion {
    pub symbol: Symbol,
    pub parameters: Vec<Var>,
    /// It has no other free variable, and uses only earlier notions.
    pub body: Term,
}

impl Local {
    fn terms(&self) -> Vec<Term> {
        match self {
            Self::Value(value) => value.parts.clone(),
            Self::Predicate { observations, .. } => vec![observations.clone()],
        }
    }

    /// Any other of its kind.
    fn arbitrary(&self, name: &str) -> Self {
        match self {
            Self::Value(value) => Self::Value(Value::fresh(name, &value.ty)),
            Self::Predicate { alphabet, .. } => Self::Predicate {
                alphabet: alphabet.clone(),
                observations: Var::fresh(name, alphabet.predicates()).term(),
            },
        }
    }
}

impl Elaborator<'_> {
    /// What `body` says in the frame, as a notion that is applied to the frame's locals.
    pub(super) fn by_name(
        &mut self,
        frame: &Frame,
        name: &Word,
        body: impl FnOnce(&mut Self, &Frame) -> Elaborated<Value>,
    ) -> Option<Term> {
        let notions = self.notions.filter(|_| !self.checking)?;
        frame.observe(&frame.alphabet, name).ok()?;
        let (mut general, observation) = frame.observing(&frame.alphabet);
        general.locals.iter_mut().for_each(|(name, local)| *local = local.arbitrary(name));
        let parameters: Vec<Var> =
            general.locals.values().flat_map(Local::terms).flat_map(|it| it.free_vars()).collect();
        let mark = self.pending.len();
        let value = body(self, &general);
        let is_defined = self.pending.split_off(mark).is_empty();
        let formula = value.ok().filter(|value| value.ty == Type::Bool && is_defined)?;
        let body = self.simplifier.comprehension(&observation, formula.term()).ok()?;
        body.free_vars().iter().all(|var| parameters.contains(var)).then_some(())?;
        let symbol = Notion::new(&self.title(frame, name), parameters, body).among(&mut notions.borrow_mut());
        let applied = Term::apply(&symbol, frame.locals.values().flat_map(Local::terms).collect());
        self.holds(frame, &frame.alphabet, &applied, name).ok()
    }

    /// Relational composition within one alphabet.
    pub(super) fn sequence_by_name(&mut self, frame: &Frame, sign: &Word, sides: [&Phrase; 2]) -> Option<Term> {
        let alphabet = &frame.alphabet;
        self.notions.filter(|_| !self.checking && alphabet.is_homogeneous())?;
        frame.observe(alphabet, sign).ok()?;
        let (names, mut inner) = (["P", "Q"].map(|name| Word::new(name.to_owned(), sign.span)), frame.clone());
        inner.locals.clear();
        for (name, side) in names.iter().zip(sides) {
            self.needs(frame, side).ok()?.iter().all(|need| alphabet.includes(need)).then_some(())?;
            let observations = self.observations(frame, alphabet, side).ok()?;
            inner.locals.insert(name.value.clone(), Local::Predicate { alphabet: alphabet.clone(), observations });
        }
        let [first, second] = names.each_ref().map(Phrase::name);
        self.by_name(&inner, sign, |this, general| {
            this.sequence(general, &first, &second, sign.span).map(Value::formula)
        })
    }

    /// Outside the alphabet that is tried first, it has the alphabet's name too.
    fn title(&self, frame: &Frame, name: &Word) -> String {
        let word = OPERATORS.iter().find(|(sign, _)| *sign == name.value).map_or(name.value.as_str(), |(_, word)| word);
        match self.alphabets.iter().position(|(_, own)| *own == frame.alphabet) {
            Some(0) => word.to_owned(),
            other => format!("{word}_{}", other.map_or(MAIN, |position| self.alphabets[position].0)),
        }
    }
}

impl Notion {
    fn new(title: &str, parameters: Vec<Var>, body: Term) -> Self {
        let sorts = parameters.iter().map(|var| var.sort().clone()).collect();
        Self { symbol: Symbol::new(Name::fresh(title), sorts, body.sort().clone()), parameters, body }
    }

    /// The symbol of the one that has the same title and says the same, which is added if there is none.
    fn among(self, known: &mut Vec<Self>) -> Symbol {
        let is_same = |other: &&Self| {
            (other.symbol.name().text(), other.symbol.args()) == (self.symbol.name().text(), self.symbol.args())
                && other.body.sort() == self.body.sort()
                && other.body.instantiate(&other.parameters, &Var::terms(&self.parameters)).is_alike(&self.body)
        };
        let symbol = known.iter().find(is_same).unwrap_or(&self).symbol.clone();
        if symbol == self.symbol {
            known.push(self);
        }
        symbol
    }
}
