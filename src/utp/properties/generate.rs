//! Random formulas about elements, short traces, sets of elements, and a predicate of all three.

use fastrand::Rng;
use itertools::Itertools;

use super::evaluate::{Point, points, tuples};
use crate::collections::HashMap;
use crate::logic::{Sort, Symbol};
use crate::utp::formula::{Carrier, Expr, Variable};
use crate::utp::simplify::{Built, Simplifier};

pub(super) fn element(name: char) -> Symbol {
    Symbol::new(name.to_string().as_str(), Vec::new(), Sort::new("Event"))
}

fn event() -> Carrier {
    Carrier::Data(Sort::new("Event"))
}

fn trace() -> Carrier {
    Carrier::Trace([event()].into())
}

fn set() -> Carrier {
    Carrier::Set([event()].into())
}

/// The free variables of every formula. The first is the predicate.
pub(super) fn free_variables() -> Vec<Variable> {
    let predicate = Carrier::Set([Carrier::Bool, trace(), set()].into());
    [predicate, Carrier::Bool, event(), trace(), trace(), set(), set()]
        .into_iter()
        .map(|carrier| Variable::fresh("x", carrier))
        .collect()
}

/// Random values. Traces have at most one letter, and so do those that the predicate holds of.
pub(super) fn valuation(free: &[Variable], rng: &mut Rng) -> HashMap<Variable, Point> {
    let value = |carrier: &Carrier| match carrier {
        Carrier::Set(components) => {
            Point::Set(tuples(components.iter(), 1).into_iter().filter(|_| rng.u8(..5) < 2).collect())
        }
        _ => rng.choice(points(carrier, 1)).expect("no carrier is empty"),
    };
    free.iter().cloned().zip(free.iter().map(Variable::carrier).map(value)).collect()
}

/// The same seed gives the same formula, as the given simplifier builds it.
pub(super) struct Generator {
    rng: Rng,
    simplifier: Simplifier<'static>,
    free: Vec<Variable>,
    scope: Vec<Variable>,
    /// How many more quantifiers over traces may be nested.
    trace_depth: usize,
}

impl Generator {
    pub(super) fn new(seed: u64, free: &[Variable], simplifier: Simplifier<'static>) -> Self {
        Self { rng: Rng::with_seed(seed), simplifier, free: free.to_vec(), scope: free.to_vec(), trace_depth: 2 }
    }

    /// A variable of the carrier, most often the innermost.
    fn variable(&mut self, carrier: &Carrier) -> Expr {
        let all = self.scope.iter().filter(|variable| variable.carrier() == carrier).collect_vec();
        all[if self.rng.bool() { all.len() - 1 } else { self.rng.usize(..all.len()) }].expr()
    }

    fn event(&mut self) -> Expr {
        if self.rng.bool() { self.variable(&event()) } else { Expr::element(&element(self.rng.char('a'..='b'))) }
    }

    fn word(&mut self) -> Expr {
        let count = [0, 1, 1, 1, 2, 2][self.rng.usize(..6)];
        let factor = |_| if self.rng.u8(..3) == 0 { Expr::letter(vec![self.event()]) } else { self.variable(&trace()) };
        Expr::word(&(0..count).map(factor).collect_vec(), &trace())
    }

    fn within(&mut self, variable: &Variable, build: impl FnOnce(&mut Self) -> Built) -> Built {
        self.scope.push(variable.clone());
        let result = build(self);
        self.scope.pop();
        result
    }

    fn set(&mut self, depth: usize) -> Built {
        match self.rng.u8(..8) {
            0..=3 => Ok(self.variable(&set())),
            4 if depth > 0 => {
                let own = Variable::fresh("X", set());
                let step = self.within(&own, |this| this.comprehension(depth - 1))?;
                self.simplifier.greatest(&own, &step)
            }
            5 | 6 => {
                let (whole, other, at) =
                    (self.variable(&set()), self.variable(&set()), self.rng.bool().then(|| self.event()));
                let build = self.simplifier;
                build.set_where(&set(), |own| {
                    Ok(Expr::and([build.member(&whole, &[at.unwrap_or(own[0].clone())])?, build.member(&other, own)?]))
                })
            }
            _ => self.comprehension(depth.saturating_sub(1)),
        }
    }

    fn comprehension(&mut self, depth: usize) -> Built {
        let member = Variable::fresh("z", event());
        let body = self.within(&member, |this| this.formula(depth))?;
        self.simplifier.comprehension(&[member], &body)
    }

    fn atom(&mut self, depth: usize) -> Built {
        let build = self.simplifier;
        match self.rng.u8(..14) {
            0 => Ok(self.variable(&Carrier::Bool)),
            1 => build.equal(&self.event(), &self.event()),
            2 | 3 => build.equal(&self.word(), &self.word()),
            4 | 5 => build.prefix(&self.word(), &self.word()),
            6..=8 => build.member(&self.set(depth)?, &[self.event()]),
            9 => build.equal(&self.set(depth)?, &self.set(depth)?),
            10 => build.subset(&self.set(depth)?, &self.set(depth)?),
            11 => build.equal(&self.variable(&Carrier::Bool), &self.atom(0)?),
            _ => build.member(&self.free[0].expr(), &[self.variable(&Carrier::Bool), self.word(), self.set(depth)?]),
        }
    }

    pub(super) fn formula(&mut self, depth: usize) -> Built {
        let Some(lower) = depth.checked_sub(1) else { return Ok(self.atom(0)?.with_polarity(self.rng.u8(..3) > 0)) };
        let formula = match self.rng.u8(..12) {
            0 => self.atom(lower)?,
            1..=3 => Expr::and([self.formula(lower)?, self.formula(lower)?]),
            4 | 5 => Expr::or([self.formula(lower)?, self.formula(lower)?]),
            6 => self.exists(Carrier::Bool, lower, |_, _| Ok(Expr::truth(true)))?,
            7 => self.exists(event(), lower, |this, _| this.formula(0))?,
            8 => self.exists(set(), lower, |this, _| this.formula(lower))?,
            9 => self.exists(set(), lower, |this, own| this.simplifier.subset(own, &this.set(lower)?))?,
            _ => self.exists_trace(lower)?,
        };
        Ok(formula.with_polarity(self.rng.u8(..4) > 0))
    }

    fn exists(&mut self, carrier: Carrier, depth: usize, guard: impl FnOnce(&mut Self, &Expr) -> Built) -> Built {
        let own = Variable::fresh("y", carrier);
        let body = self.within(&own, |this| Ok(Expr::and([guard(this, &own.expr())?, this.formula(depth)?])))?;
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
