//! Random formulas about elements, short traces, sets of elements, and a predicate of all three.

use std::sync::{Arc, LazyLock};

use fastrand::Rng;
use itertools::Itertools;

use crate::collections::HashMap;
use crate::logic::{
    Axiom, Built, Carriers, Constructor, Datatypes, Generated, Role, Sentence, Simplifier, Sort, Structure, Symbol,
    Term, Theory, Totality, Value, Var, normal,
};

/// Quantifiers range over traces up to this length. The generator keeps every witness within it.
const LONGEST: usize = 5;

pub(super) fn element(name: char) -> Symbol {
    Symbol::new(name.to_string().as_str(), Vec::new(), Sort::new("Event"))
}

fn event() -> Sort {
    Sort::new("Event")
}

fn trace() -> Sort {
    Sort::sequence(vec![event()])
}

fn set() -> Sort {
    Sort::set(vec![event()])
}

/// The free variables of every formula. The first is the predicate.
pub(super) fn free_variables() -> Vec<Var> {
    let predicate = Sort::set(vec![Sort::bool(), trace(), set()]);
    [predicate, Sort::bool(), event(), trace(), trace(), set(), set()]
        .into_iter()
        .map(|sort| Var::fresh("x", sort))
        .collect()
}

pub(super) fn two_events() -> Arc<Theory> {
    let (mut theory, events) = (Theory::default(), ['a', 'b'].map(element));
    events.iter().for_each(|event| theory.signature.add_symbol(event, Totality::Total));
    let values = Generated::new(&[event()], &events.map(Constructor::Operation), true);
    theory.axioms.push(Axiom::new("events", Sentence::Generated(values), Role::Declared));
    Arc::new(theory)
}

/// The two events, all sets of them, and the traces up to this length.
fn carriers(longest: usize) -> Carriers {
    let mut carriers = Carriers::new(Arc::new(Datatypes::of(&two_events())), []);
    let letters = carriers.tuples(&[event()]).expect("there are two events");
    let words = (0..=longest).flat_map(|length| vec![letters.clone(); length].into_iter().multi_cartesian_product());
    carriers.confine(&trace(), words.map(|word| Value::Tuples(word.into())).collect());
    carriers.confine(&set(), letters.into_iter().powerset().map(Value::set).collect());
    carriers
}

/// The value of a formula by its definition, with no rewriting.
pub(super) fn holds(formula: &Term, values: &[(Var, Value)]) -> bool {
    static STRUCTURE: LazyLock<Structure> = LazyLock::new(|| Structure {
        carriers: carriers(LONGEST),
        rules: Arc::default(),
        chosen: HashMap::default(),
        scramble: None,
    });
    STRUCTURE.evaluator(usize::MAX).holds(formula, values).expect("each carrier has few values")
}

/// Random values. Traces have at most one letter, and so do those that the predicate holds of.
pub(super) fn valuation(free: &[Var], rng: &mut Rng) -> Vec<(Var, Value)> {
    let carriers = carriers(1);
    let mut value = |sort: &Sort| match sort.is_set() {
        true => Value::set(carriers.tuples(sort.components()).unwrap().into_iter().filter(|_| rng.u8(..5) < 2)),
        false => carriers.random(sort, 1, rng),
    };
    free.iter().map(|var| (var.clone(), value(var.sort()))).collect()
}

/// The same seed gives the same formula, as the given simplifier builds it.
pub(super) struct Generator {
    rng: Rng,
    simplifier: Simplifier<'static>,
    free: Vec<Var>,
    scope: Vec<Var>,
    /// How many more quantifiers over traces may be nested.
    trace_depth: usize,
}

impl Generator {
    pub(super) fn new(seed: u64, free: &[Var], simplifier: Simplifier<'static>) -> Self {
        Self { rng: Rng::with_seed(seed), simplifier, free: free.to_vec(), scope: free.to_vec(), trace_depth: 2 }
    }

    /// A variable of the sort, most often the innermost.
    fn variable(&mut self, sort: &Sort) -> Term {
        let all = self.scope.iter().filter(|variable| variable.sort() == sort).collect_vec();
        all[if self.rng.bool() { all.len() - 1 } else { self.rng.usize(..all.len()) }].term()
    }

    fn event(&mut self) -> Term {
        if self.rng.bool() { self.variable(&event()) } else { Term::distinct(&element(self.rng.char('a'..='b'))) }
    }

    fn word(&mut self) -> Term {
        let count = [0, 1, 1, 1, 2, 2][self.rng.usize(..6)];
        let factor = |_| if self.rng.u8(..3) == 0 { Term::letter(vec![self.event()]) } else { self.variable(&trace()) };
        Term::word(&(0..count).map(factor).collect_vec(), &trace())
    }

    fn within(&mut self, variable: &Var, build: impl FnOnce(&mut Self) -> Built) -> Built {
        self.scope.push(variable.clone());
        let result = build(self);
        self.scope.pop();
        result
    }

    fn set(&mut self, depth: usize) -> Built {
        match self.rng.u8(..8) {
            0..=3 => Ok(self.variable(&set())),
            4 if depth > 0 => {
                let own = Var::fresh("X", set());
                let step = self.within(&own, |this| this.comprehension(depth - 1))?;
                self.simplifier.greatest(&own, &step)
            }
            5 | 6 => {
                let (whole, other, at) =
                    (self.variable(&set()), self.variable(&set()), self.rng.bool().then(|| self.event()));
                let build = self.simplifier;
                build.set_where(&set(), |own| {
                    Ok(normal::and([
                        build.member(&whole, &[at.unwrap_or(own[0].clone())])?,
                        build.member(&other, own)?,
                    ]))
                })
            }
            _ => self.comprehension(depth.saturating_sub(1)),
        }
    }

    fn comprehension(&mut self, depth: usize) -> Built {
        let member = Var::fresh("z", event());
        let body = self.within(&member, |this| this.formula(depth))?;
        self.simplifier.comprehension(&[member], &body)
    }

    fn atom(&mut self, depth: usize) -> Built {
        let build = self.simplifier;
        match self.rng.u8(..15) {
            0 => Ok(self.variable(&Sort::bool())),
            1 => build.equal(&self.event(), &self.event()),
            2 | 3 => build.equal(&self.word(), &self.word()),
            4 | 5 => build.prefix(&self.word(), &self.word()),
            6..=8 => build.member(&self.set(depth)?, &[self.event()]),
            9 => build.equal(&self.set(depth)?, &self.set(depth)?),
            10 => build.subset(&self.set(depth)?, &self.set(depth)?),
            12 => build.equal(&Simplifier::length(&self.word()), &Simplifier::length(&self.word())),
            11 => build.equal(&self.variable(&Sort::bool()), &self.atom(0)?),
            _ => build.member(&self.free[0].term(), &[self.variable(&Sort::bool()), self.word(), self.set(depth)?]),
        }
    }

    pub(super) fn formula(&mut self, depth: usize) -> Built {
        let Some(lower) = depth.checked_sub(1) else { return Ok(self.atom(0)?.with_polarity(self.rng.u8(..3) > 0)) };
        let formula = match self.rng.u8(..12) {
            0 => self.atom(lower)?,
            1..=3 => normal::and([self.formula(lower)?, self.formula(lower)?]),
            4 | 5 => normal::or([self.formula(lower)?, self.formula(lower)?]),
            6 => self.exists(Sort::bool(), lower, |_, _| Ok(Term::truth(true)))?,
            7 => self.exists(event(), lower, |this, _| this.formula(0))?,
            8 => self.exists(set(), lower, |this, _| this.formula(lower))?,
            9 => self.exists(set(), lower, |this, own| this.simplifier.subset(own, &this.set(lower)?))?,
            _ => self.exists_trace(lower)?,
        };
        Ok(formula.with_polarity(self.rng.u8(..4) > 0))
    }

    fn exists(&mut self, sort: Sort, depth: usize, guard: impl FnOnce(&mut Self, &Term) -> Built) -> Built {
        let own = Var::fresh("y", sort);
        let body = self.within(&own, |this| Ok(normal::and([guard(this, &own.term())?, this.formula(depth)?])))?;
        self.simplifier.exists(&[own], &body)
    }

    /// An outer trace has at most two letters, so no word around an inner one has more than four.
    fn exists_trace(&mut self, depth: usize) -> Built {
        let outer = self.trace_depth;
        let result = match outer {
            0 => self.formula(depth),
            2 if self.rng.bool() => {
                let bound = self.word();
                self.trace_depth = 1;
                self.exists(trace(), depth, |this, own| this.simplifier.prefix(own, &bound))
            }
            _ => {
                self.trace_depth = 0;
                self.exists(trace(), depth, |this, _| this.formula(0))
            }
        };
        self.trace_depth = outer;
        result
    }
}
