//! Random processes: each operator's spelling beside its clause.

use itertools::Itertools;

use super::alphabet::{Event, Events, PLAIN_A, PLAIN_D, Port, SIGMA, Sort, VALUE_A, VALUE_B, Value, members};
use super::clauses::{Meaning, keeping_others};
use super::phrases::{Generator, Phrase, with};
use super::process::{Clause, Env, Operator, Process, Scope, small};

/// An operator's spelling and clause, and the scopes of its operands.
struct Draft(String, Box<Clause>, Vec<Scope>);

fn draft(
    spelling: impl Into<String>,
    scopes: &[&Scope],
    clause: impl Fn(Env, &[Process]) -> Option<Meaning> + 'static,
) -> Draft {
    Draft(spelling.into(), Box::new(clause), scopes.iter().copied().cloned().collect())
}

fn unary(spelling: impl Into<String>, scope: &Scope, clause: impl Fn(Env, Meaning) -> Meaning + 'static) -> Draft {
    draft(spelling, &[scope], move |env, p| Some(clause(env, p[0].meaning(env)?)))
}

fn binary(sign: &str, scope: &Scope, clause: impl Fn(Env, Meaning, Meaning) -> Meaning + 'static) -> Draft {
    draft(format!("#0 {sign} #1"), &[scope; 2], move |env, p| Some(clause(env, p[0].meaning(env)?, p[1].meaning(env)?)))
}

/// All the operands under a binary operator, or `empty` if there are none.
fn folded(
    operands: impl IntoIterator<Item = Option<Meaning>>,
    empty: Meaning,
    operator: impl Fn(Meaning, Meaning) -> Meaning,
) -> Option<Meaning> {
    operands.into_iter().reduce(|p, q| small(operator(p?, q?))).unwrap_or(Some(empty))
}

/// The choice of the events, each followed by `next` under its own bindings.
fn offer(ways: impl IntoIterator<Item = (Event, Env)>, next: &Process) -> Option<Meaning> {
    let allowed = ways.into_iter().filter(|(event, env)| env.allows(*event));
    folded(allowed.map(|(event, env)| Some(next.meaning(env)?.prefixed(event))), Meaning::stop(), Meaning::external)
}

/// The same, where the process picks the event.
fn choose(ways: impl IntoIterator<Item = (Event, Env)>, next: &Process) -> Option<Meaning> {
    let allowed = ways.into_iter().filter(|(event, env)| env.allows(*event));
    folded(allowed.map(|way| offer([way], next)), Meaning::stop(), Meaning::union)
}

impl Generator {
    /// A process with at most `depth` operators above its last prefixes.
    pub fn process(&mut self, depth: usize, scope: &Scope) -> Process {
        let draft = match self.rng.u8(..20) {
            0..=14 if depth == 0 => self.prefix(scope),
            _ if depth == 0 => self.constant(),
            0..=5 if depth > 1 => self.prefix(scope),
            0..=6 => self.replicated(scope),
            7 => self.choice(scope),
            8..=12 => self.composition(scope),
            _ => self.wrapper(scope),
        };
        self.finish(draft, scope, |this, scope| match depth {
            0 if this.rng.u8(..4) > 0 => {
                let constant = this.constant();
                this.finish(constant, scope, |_, _| unreachable!())
            }
            _ => this.process(depth.saturating_sub(1), scope),
        })
    }

    fn finish(
        &mut self,
        draft: Draft,
        scope: &Scope,
        mut operand: impl FnMut(&mut Self, &Scope) -> Process,
    ) -> Process {
        let Draft(spelling, clause, scopes) = draft;
        let operator = Operator { spelling, clause, features: std::mem::take(&mut self.features) }.into();
        Process { operator, operands: scopes.iter().map(|scope| operand(self, scope)).collect(), scope: scope.clone() }
    }

    /// The process with one part changed, so that refinements between the two go either way.
    pub fn mutated(&mut self, process: &Process) -> Process {
        let Process { operands, scope, .. } = process;
        if !operands.is_empty() && self.rng.u8(..3) > 0 {
            let at = self.rng.usize(..operands.len());
            return process.with_operand(at, self.mutated(&operands[at]));
        }
        let keeps_operands = operands.len() == 2 && self.rng.bool();
        let mut kept = if keeps_operands { operands.clone() } else { vec![process.clone(), self.process(0, scope)] };
        self.rng.shuffle(&mut kept);
        let draft = if keeps_operands { self.composition(scope) } else { self.choice(scope) };
        self.finish(draft, scope, |_, _| kept.remove(0))
    }

    fn constant(&mut self) -> Draft {
        let (text, meaning) = match self.rng.u8(..8) {
            0 => ("DIV", Meaning::div()),
            1 | 2 => ("STOP", Meaning::stop()),
            _ => ("SKIP", Meaning::skip()),
        };
        draft(text, &[], move |_, _| Some(meaning.clone()))
    }

    fn prefix(&mut self, scope: &Scope) -> Draft {
        let port = self.port();
        if !port.is_channel() || (port.1.len() == 1 && port.1[0] != Sort::Int && self.rng.u8(..8) == 0) {
            return self.prefix_of_the_paper(port, scope);
        }
        if port.1.len() == 1 && self.rng.u8(..8) == 0 {
            return self.chosen_field(port, scope);
        }
        self.features.extend([Some("channel without fields"), None, Some("channel with fields")][port.1.len()]);
        let (mut inner, mut fields) = (scope.clone(), Vec::<Phrase<_>>::new());
        for sort in port.1 {
            // As in FDR, a dot after an input continues its pattern, and no variable is bound twice.
            let is_free =
                fields.iter().all(|field| !field.text.contains('?')) || (port.1[0] != *sort && self.rng.bool());
            let mut field = self.field(*sort, &mut inner, is_free);
            if fields.iter().any(|before| !before.text.starts_with('.')) && field.text.starts_with('.') {
                field.text.replace_range(..1, " ! ");
            }
            fields.push(field);
        }
        draft(format!("{}{} -> #0", port.0, fields.iter().join("")), &[&inner], move |env, p| {
            let ways = fields.iter().fold(vec![(Vec::new(), env)], |ways, field| {
                let extend = |(before, env): (Vec<Value>, Env)| {
                    field.at(env).into_iter().map(move |(value, env)| ([&before[..], &[value]].concat(), env))
                };
                ways.into_iter().flat_map(extend).collect()
            });
            offer(ways.into_iter().map(|(values, env)| (port.event(&values), env)), &p[0])
        })
    }

    fn chosen_field(&mut self, port: Port, scope: &Scope) -> Draft {
        let (sort, set) = (port.1[0], self.values(port.1[0], scope));
        let spelling = self.shows("chosen field", format!("{} $ {} : {set} -> #0", port.0, sort.variable()));
        draft(spelling, &[&with(scope, sort)], move |env, p| {
            choose(set.at(env).into_iter().map(|value| (port.event(&[value]), env.with(sort, value))), &p[0])
        })
    }

    /// A term as an event, an input of a sort's events, or an output of any value.
    fn prefix_of_the_paper(&mut self, port: Port, scope: &Scope) -> Draft {
        let sort = port.1[0];
        let (variable, name, inner) = (sort.variable(), sort.name(), with(scope, sort));
        let ways = move |env: Env| {
            let values = sort.values().into_iter().filter(move |value| value.is_some() || !env.is_strict);
            values.map(move |value| (port.event(&[value]), env.with(sort, value)))
        };
        let any = move |env, p: &[Process]| choose(ways(env), &p[0]);
        match self.rng.u8(..6) {
            _ if port.is_channel() => draft(format!("{} ! {variable} :: {name} -> #0", port.0), &[&inner], any),
            0 => draft(format!("|~| {variable} :: {name} -> #0"), &[&inner], any),
            1 => draft(format!("? {variable} : {name} -> #0"), &[&inner], move |env, p| offer(ways(env), &p[0])),
            _ => {
                let term = self.term(sort, scope);
                draft(format!("{term} -> #0"), &[scope], move |env, p| {
                    offer([(port.event(&[term.at(env)]), env)], &p[0])
                })
            }
        }
    }

    fn choice_of_events(&mut self, scope: &Scope) -> Draft {
        let (set, is_external) = (self.braces(scope), self.rng.bool());
        let spelling = format!("{} e : {set} @ e -> #0", if is_external { "[]" } else { "|~|" });
        draft(self.shows("choice of events", spelling), &[scope], move |env, p| {
            let ways = members(set.at(env) & !env.untaken()).map(|event| (event, env));
            if is_external { offer(ways, &p[0]) } else { choose(ways, &p[0]) }
        })
    }

    fn replicated(&mut self, scope: &Scope) -> Draft {
        if self.ports.iter().all(|port| port.is_channel() && !port.1.contains(&Sort::Int)) && self.rng.u8(..3) == 0 {
            return self.choice_of_events(scope);
        }
        let sort = self.sort();
        let (set, inner) = (self.values(sort, scope), with(scope, sort));
        let binder = format!("{} : {set} @", sort.variable());
        let branches = move |env: Env| set.at(env).into_iter().map(move |value| env.with(sort, value));
        let kind = self.rng.u8(..5);
        if kind < 2 {
            let (sign, feature, operator): (_, _, fn(Meaning, Meaning) -> Meaning) = match kind {
                0 => ("[]", "replicated external choice", Meaning::external),
                _ => ("|~|", "replicated internal choice", Meaning::union),
            };
            return draft(self.shows(feature, format!("{sign} {binder} #0")), &[&inner], move |env, p| {
                folded(branches(env).map(|env| p[0].meaning(env)), Meaning::stop(), operator)
            });
        }
        let components = move |env| branches(env).filter(move |env| env.get(sort).is_some());
        if kind == 2 {
            let alphabet = self.events(&inner);
            let spelling = self.shows("replicated alphabetised parallel", format!("|| {binder} [{alphabet}] #0"));
            return draft(spelling, &[&inner], move |env, p| {
                let add = |(rest, others): (Meaning, Events), env| {
                    let own = alphabet.at(env);
                    Some((small(p[0].meaning(env)?.alphabetised(own, others, &rest))?, own | others))
                };
                Some(components(env).try_fold((Meaning::skip(), 0), add)?.0)
            });
        }
        let shared = (kind == 3).then(|| self.events(scope));
        let sign = match &shared {
            Some(shared) => self.shows("replicated generalised parallel", format!("[| {shared} |]")),
            None => self.shows("replicated interleaving", "|||".to_owned()),
        };
        draft(format!("{sign} {binder} #0"), &[&inner], move |env, p| {
            let shared = shared.as_ref().map_or(0, |shared| shared.at(env));
            folded(components(env).map(|env| p[0].meaning(env)), Meaning::skip(), |p, q| p.parallel(shared, &q))
        })
    }

    fn choice(&mut self, scope: &Scope) -> Draft {
        match self.rng.u8(..7) {
            0 | 1 => binary("[]", scope, |_, p, q| p.external(q)),
            2 | 3 => binary("|~|", scope, |_, p, q| p.union(q)),
            4 => binary("[>", scope, |_, p, q| p.external(q.clone()).union(q)),
            5 => binary(";", scope, |_, p, q| p.sequence(&q)),
            _ => {
                let test = self.formula(scope);
                let spelling = format!("if {test} then #0 else #1");
                draft(spelling, &[scope; 2], move |env, p| p[usize::from(!test.at(env))].meaning(env))
            }
        }
    }

    fn composition(&mut self, scope: &Scope) -> Draft {
        match self.rng.u8(..14) {
            0 => binary("|||", scope, |_, p, q| p.parallel(0, &q)),
            1 => binary("||", scope, |_, p, q| p.parallel(SIGMA, &q)),
            2 | 3 => {
                let shared = self.events(scope);
                binary(&format!("[| {shared} |]"), scope, move |env, p, q| p.parallel(shared.at(env), &q))
            }
            4 => {
                let (left, right) = (self.events(scope), self.events(scope));
                let sign = format!("[ {left} || {right} ]");
                binary(&sign, scope, move |env, p, q| p.alphabetised(left.at(env), right.at(env), &q))
            }
            5..=7 => binary(self.shows("interrupt", "/\\"), scope, |_, p, q| p.interrupt(&q)),
            8..=10 => {
                let thrown = self.events(scope);
                let sign = self.shows("exception", format!("[| {thrown} |>"));
                binary(&sign, scope, move |env, p, q| p.exception(thrown.at(env), &q))
            }
            _ => {
                let own = self.ports.iter().copied().filter(|port| port.is_channel()).collect_vec();
                let left = self.pick(&own);
                let right = self.pick(&own.into_iter().filter(|port| port.1 == left.1).collect_vec());
                let links = left.events(&[]).into_iter().zip(right.events(&[])).collect_vec();
                let sign = self.shows("linked parallel", format!("[ {} <-> {} ]", left.0, right.0));
                binary(&sign, scope, move |_, p, q| p.linked(&links, &q))
            }
        }
    }

    fn wrapper(&mut self, scope: &Scope) -> Draft {
        match self.rng.u8(..18) {
            0 | 1 => {
                let sort = self.sort();
                let (argument, events) = (self.term(sort, scope), self.braces(&vec![sort]));
                let equation = format!("NAME({} : {}) = {events}", sort.variable(), sort.name());
                let spelling = self.shows("named set", format!("#0 \\ NAME({argument}) WHERE {equation}"));
                unary(spelling, scope, move |env, p| p.hidden(events.at(env.with(sort, argument.at(env)))))
            }
            2 | 3 => {
                let events = self.events(scope);
                unary(format!("#0 \\ {events}"), scope, move |env, p| p.hidden(events.at(env)))
            }
            4 if self.ports.contains(&PLAIN_A) => {
                let [a, b, d] = [PLAIN_A.event(&[VALUE_A]), PLAIN_A.event(&[VALUE_B]), PLAIN_D.event(&[Some(0)])];
                unary("#0 [[ r ]]", scope, move |_, p| p.renamed(&[(a, a), (a, b), (d, b)]))
            }
            4..=8 => {
                let pairs = self.renaming(scope);
                unary(format!("#0 [[ {pairs} ]]"), scope, move |env, p| {
                    p.renamed(
                        &keeping_others(pairs.at(env)).into_iter().filter(|(_, to)| env.allows(*to)).collect_vec(),
                    )
                })
            }
            9..=12 => {
                let test = self.formula(scope);
                let spelling = self.shows("guard", format!("({test}) & #0"));
                unary(spelling, scope, move |env, p| if test.at(env) { p } else { Meaning::stop() })
            }
            13 | 14 => {
                let sort = self.sort();
                let (argument, variable, name) = (self.term(sort, scope), sort.variable(), sort.name());
                let spelling =
                    self.shows("parameter", format!("NAME({argument}) WHERE NAME({variable} : {name}) = #0"));
                draft(spelling, &[&vec![sort]], move |env, p| p[0].meaning(env.with(sort, argument.at(env))))
            }
            _ => self.endless(scope),
        }
    }

    /// A process with infinitely many traces, in a context that leaves finitely many.
    fn endless(&mut self, scope: &Scope) -> Draft {
        let closed = Scope::new();
        match self.rng.u8(..4) {
            0 => unary("NAME \\ beat WHERE NAME = #0 [] beat -> NAME", &closed, |_, p| p.external(Meaning::div())),
            1 => {
                let spelling = "(NAME [| beat |] beat -> beat -> STOP) \\ beat WHERE NAME = beat -> (#0 ; NAME)";
                unary(spelling, &closed, |_, p| p.sequence(&p).sequence(&Meaning::stop()))
            }
            2 => {
                let events = self.events(scope);
                let spelling = format!("RUN({events}) [| {events} |] #0");
                unary(spelling, scope, move |env, p| {
                    let done = events.at(env) & !env.untaken();
                    p.in_step_with(events.at(env), done, !done)
                })
            }
            _ => {
                let events = self.events(scope);
                let spelling = format!("#0 [| {events} |] CHAOS({events})");
                unary(spelling, scope, move |env, p| {
                    p.in_step_with(events.at(env), events.at(env) & !env.untaken(), Events::MAX)
                })
            }
        }
    }
}
