//! Random terms, formulas, sets, fields and renamings, each with its text and its value.

use std::rc::Rc;

use fastrand::Rng;
use itertools::Itertools;

use super::alphabet::{Event, Events, PLAIN_A, Port, SIGMA, Sort, VALUE_A, VALUE_B, Value, set_of};
use super::process::{Env, Scope};

pub struct Phrase<T> {
    pub text: String,
    pub value: Rc<dyn Fn(Env) -> T>,
}

fn phrase<T>(text: impl Into<String>, value: impl Fn(Env) -> T + 'static) -> Phrase<T> {
    Phrase { text: text.into(), value: Rc::new(value) }
}

impl<T> Phrase<T> {
    pub fn at(&self, env: Env) -> T {
        (self.value)(env)
    }
}

impl<T> std::fmt::Display for Phrase<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

pub struct Generator {
    pub rng: Rng,
    /// The few ports of one pair of processes, so that their events meet.
    pub ports: Vec<Port>,
    /// What has been spelt since the last operator was finished.
    pub features: Vec<&'static str>,
}

pub fn with(scope: &Scope, sort: Sort) -> Scope {
    scope.iter().copied().filter(|other| *other != sort).chain([sort]).collect()
}

type SetOperation = (&'static str, fn(Events, Events) -> Events);
const SET_OPERATIONS: [SetOperation; 3] = [("union", |x, y| x | y), ("inter", |x, y| x & y), ("diff", |x, y| x & !y)];

impl Generator {
    pub fn pick<T: Clone>(&mut self, among: &[T]) -> T {
        among[self.rng.usize(..among.len())].clone()
    }

    pub fn shows<T>(&mut self, feature: &'static str, what: T) -> T {
        self.features.push(feature);
        what
    }

    pub fn port(&mut self) -> Port {
        self.pick(&self.ports.clone())
    }

    /// Mostly a sort that one of the ports carries.
    pub fn sort(&mut self) -> Sort {
        let carried = self.ports.iter().flat_map(|port| [port.1; 3].concat());
        self.pick(&carried.chain([Sort::A, Sort::Int]).collect_vec())
    }

    pub fn term(&mut self, sort: Sort, scope: &Scope) -> Phrase<Value> {
        let own = move |env: Env| env.get(sort);
        match (sort, self.rng.u8(..10)) {
            (Sort::A, 0 | 1) if scope.contains(&sort) => {
                phrase("(x as B)", move |env| VALUE_B.filter(|_| own(env) == VALUE_B))
            }
            (Sort::Int, 0 | 1) if scope.contains(&sort) => phrase("(2 - i)", move |env| own(env).map(|i| 2 - i)),
            (Sort::Pair, 0..=4) if scope.contains(&Sort::A) => phrase("pr(x, d)", |env| env.get(Sort::A)),
            (_, 0..=7) if scope.contains(&sort) => phrase(sort.variable(), own),
            _ => {
                let values = sort.values();
                let count = values.len() - usize::from(self.rng.u8(..3) > 0);
                let value = self.pick(&values[..count]);
                phrase(sort.text(value), move |_| value)
            }
        }
    }

    pub fn formula(&mut self, scope: &Scope) -> Phrase<bool> {
        let sort = if scope.is_empty() { self.sort() } else { self.pick(scope) };
        let (s, t) = (self.term(sort, scope), self.term(sort, &Scope::new()));
        match self.rng.u8(..5) {
            0 => phrase(format!("def {s}"), move |env| s.at(env).is_some()),
            1 | 2 if sort == Sort::Int => {
                phrase(format!("{s} <= {t}"), move |env| s.at(env).zip(t.at(env)).is_some_and(|(s, t)| s <= t))
            }
            1 | 3 => phrase(format!("not {s} = {t}"), move |env| s.at(env) != t.at(env)),
            _ => phrase(format!("{s} = {t}"), move |env| s.at(env) == t.at(env)),
        }
    }

    /// A set of defined values, as the set of their positions.
    fn defined_values(&mut self, sort: Sort, scope: &Scope, may_nest: bool) -> Phrase<Events> {
        match self.rng.u8(..if may_nest { 6 } else { 4 }) {
            0..=2 if sort == Sort::Int => {
                let low = if self.rng.bool() { phrase("0", |_| Some(0)) } else { self.term(sort, scope) };
                let high = self.term(sort, scope);
                let text = self.shows("range", format!("{{{low}..{high}}}"));
                phrase(text, move |env| low.at(env).zip(high.at(env)).map_or(0, |(low, high)| set_of(low..=high)))
            }
            0..=3 => {
                let terms = (0..self.pick(&[1, 2, 2, 3])).map(|_| self.term(sort, scope)).collect_vec();
                let text = self.shows("listed values", format!("{{{}}}", terms.iter().join(", ")));
                phrase(text, move |env| set_of(terms.iter().filter_map(|term| term.at(env))))
            }
            4 => {
                let (member, ways) = (self.term(sort, &with(scope, sort)), self.statements(sort, scope));
                let text = self.shows("comprehension of values", format!("{{{member} | {ways}}}"));
                phrase(text, move |env| set_of(ways.at(env).into_iter().filter_map(|env| member.at(env))))
            }
            _ => {
                let [left, right] = [(); 2].map(|()| self.defined_values(sort, scope, false));
                let (name, operation) = self.pick(&SET_OPERATIONS);
                let text = self.shows("operation on values", format!("{name}({left}, {right})"));
                phrase(text, move |env| operation(left.at(env), right.at(env)))
            }
        }
    }

    /// What an input or a choice takes. Only a sort has the undefined value.
    pub fn values(&mut self, sort: Sort, scope: &Scope) -> Phrase<Vec<Value>> {
        if sort == Sort::Int || self.rng.u8(..5) > 1 {
            let set = self.defined_values(sort, scope, true);
            return phrase(set.text.clone(), move |env| listed(sort, set.at(env)));
        }
        let is_subsort = sort == Sort::A && self.rng.u8(..3) == 0;
        let text = self.shows("sort as a set", if is_subsort { "B" } else { sort.name() });
        phrase(text, move |env| any(sort, env).into_iter().filter(|value| !is_subsort || *value != VALUE_A).collect())
    }

    /// `x <- S` and perhaps a formula, with the environments that they allow.
    fn statements(&mut self, sort: Sort, scope: &Scope) -> Phrase<Vec<Env>> {
        let set = self.defined_values(sort, scope, false);
        let test = self.rng.bool().then(|| self.formula(&with(scope, sort)));
        let text = format!("{} <- {set}{}", sort.variable(), test.iter().map(|test| format!(", {test}")).join(""));
        phrase(text, move |env| {
            let all = listed(sort, set.at(env)).into_iter().map(|value| env.with(sort, value));
            all.filter(|env| test.iter().all(|test| test.at(*env))).collect()
        })
    }

    /// One field of a prefix, with each value that it takes and what is then bound. It extends the scope.
    pub fn field(&mut self, sort: Sort, scope: &mut Scope, may_bind: bool) -> Phrase<Vec<(Value, Env)>> {
        let (variable, outer) = (sort.variable(), scope.clone());
        let binding = move |values: Vec<Value>, env: Env| values.into_iter().map(move |v| (v, env.with(sort, v)));
        match self.rng.u8(..10) {
            0 | 1 if may_bind && sort != Sort::Int => {
                *scope = with(scope, sort);
                phrase(format!(" ? {variable}"), move |env| binding(any(sort, env), env).collect())
            }
            0..=3 if may_bind => {
                let set = self.values(sort, &outer);
                *scope = with(scope, sort);
                let text = self.shows("input from a set", format!(" ? {variable} : {set}"));
                phrase(text, move |env| binding(set.at(env), env).collect())
            }
            4..=7 if sort == Sort::Pair => {
                *scope = with(&with(scope, Sort::A), Sort::D);
                let matched = |env: Env, x| (x, env.with(Sort::A, x).with(Sort::D, Some(0)));
                let text = self.shows("pattern", " ? pr(x, y)");
                phrase(text, move |env| vec![matched(env, VALUE_A), matched(env, VALUE_B)])
            }
            4 if sort != Sort::Int => {
                let text = self.shows("wildcard", " ? _");
                phrase(text, move |env| any(sort, env).into_iter().map(|value| (value, env)).collect())
            }
            4 | 5 => {
                let value = self.pick(&listed(sort, !0));
                let text = self.shows("pattern", format!(" ? {}", sort.text(value)));
                phrase(text, move |env| vec![(value, env)])
            }
            choice => {
                let term = self.term(sort, &outer);
                let sign = if choice % 2 == 0 && may_bind { self.shows("dot in a prefix", ".") } else { " ! " };
                phrase(format!("{sign}{term}"), move |env| vec![(term.at(env), env)])
            }
        }
    }

    /// The port with terms for all but its last `open` fields, and the events that complete it.
    fn partial_event(&mut self, port: Port, open: usize, scope: &Scope) -> Phrase<Vec<Event>> {
        let terms = port.1[..port.1.len() - open].iter().map(|sort| self.term(*sort, scope)).collect_vec();
        if scope.iter().any(|sort| terms.iter().any(|term| term.text == sort.variable())) {
            self.features.push("variable in a set or a renaming");
        }
        let name = (port.is_channel() || open > 0).then_some(port.0);
        let text = name.into_iter().chain(terms.iter().map(|term| &*term.text)).join(".");
        phrase(text, move |env| port.events(&terms.iter().map(|term| term.at(env)).collect_vec()))
    }

    /// `{ ... }` or `{| ... |}`, of some events or of a comprehension.
    pub fn braces(&mut self, scope: &Scope) -> Phrase<Events> {
        let (is_closure, sort) = (self.rng.u8(..5) > 1, self.sort());
        let ways = (self.rng.u8(..4) == 0).then(|| self.statements(sort, scope));
        let scope =
            if ways.is_some() { self.shows("comprehension of events", with(scope, sort)) } else { scope.clone() };
        let items = (0..self.rng.usize(1..=if ways.is_some() { 1 } else { 3 })).map(|_| {
            let port = self.port();
            let open = match port.1.len() {
                _ if !is_closure || !port.is_channel() => 0,
                2 => self.pick(&[0, 1, 1, 1, 2]),
                count => self.rng.usize(..=count),
            };
            self.features.push(if 0 < open && open < port.1.len() { "partial event" } else { "listed events" });
            self.partial_event(port, open, &scope)
        });
        let items = items.collect_vec();
        let inside = [items.iter().join(", ")].into_iter().chain(ways.iter().map(Phrase::to_string)).join(" | ");
        phrase(if is_closure { format!("{{| {inside} |}}") } else { format!("{{{inside}}}") }, move |env| {
            let envs = ways.as_ref().map_or(vec![env], |ways| ways.at(env));
            set_of(envs.into_iter().cartesian_product(&items).flat_map(|(env, item)| item.at(env)))
        })
    }

    pub fn events(&mut self, scope: &Scope) -> Phrase<Events> {
        match self.rng.u8(..12) {
            0 if self.ports.contains(&PLAIN_A) => {
                phrase("B", |_| set_of([VALUE_B, None].map(|value| PLAIN_A.event(&[value]))))
            }
            0..=2 => {
                let ports = [self.port(), self.port()].into_iter().dedup().collect_vec();
                let events = set_of(ports.iter().flat_map(|port| port.events(&[])));
                phrase(ports.iter().map(|port| port.0).join(", "), move |_| events)
            }
            3..=5 => {
                let left = if self.rng.bool() {
                    self.braces(scope)
                } else {
                    self.shows("Events", phrase("Events", |_| SIGMA))
                };
                let ((name, operation), right) = (self.pick(&SET_OPERATIONS), self.braces(scope));
                let text = self.shows("operation on events", format!("{name}({left}, {right})"));
                phrase(text, move |env| operation(left.at(env), right.at(env)))
            }
            _ => self.braces(scope),
        }
    }

    /// Two ports, and a number of their last fields that have the same sorts.
    pub fn alike(&mut self) -> (Port, Port, usize) {
        let (from, to) = (self.port(), self.port());
        let same = from.1.iter().rev().zip(to.1.iter().rev()).take_while(|(s, t)| s == t).count();
        let most = if from.is_channel() && to.is_channel() { same } else { 0 };
        (from, to, self.rng.usize(..=most).max(self.rng.usize(..=most)))
    }

    /// The pairs of `from <- to, ...`, perhaps under a comprehension.
    pub fn renaming(&mut self, scope: &Scope) -> Phrase<Vec<(Event, Event)>> {
        let sort = self.sort();
        let ways = (self.rng.u8(..3) == 0).then(|| self.statements(sort, scope));
        let scope =
            if ways.is_some() { self.shows("comprehension in a renaming", with(scope, sort)) } else { scope.clone() };
        let items = (0..self.rng.usize(1..=3)).map(|_| {
            let (from, to, open) = self.alike();
            self.features.push(if open > 0 { "renaming of channels" } else { "renaming of events" });
            [from, to].map(|port| self.partial_event(port, open, &scope))
        });
        let items = items.collect_vec();
        let pairs = items.iter().map(|[from, to]| format!("{from} <- {to}")).join(", ");
        phrase([pairs].into_iter().chain(ways.iter().map(Phrase::to_string)).join(" | "), move |env| {
            let envs = ways.as_ref().map_or(vec![env], |ways| ways.at(env));
            let pairs = |(env, [from, to]): (Env, &[Phrase<Vec<Event>>; 2])| from.at(env).into_iter().zip(to.at(env));
            envs.into_iter().cartesian_product(&items).flat_map(pairs).collect()
        })
    }
}

fn listed(sort: Sort, positions: Events) -> Vec<Value> {
    sort.values().into_iter().filter(|value| value.is_some_and(|at| positions >> at & 1 == 1)).collect()
}

fn any(sort: Sort, env: Env) -> Vec<Value> {
    sort.values().into_iter().filter(|value| value.is_some() || !env.is_strict).collect()
}
