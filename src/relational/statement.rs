//! A claim as a higher-order statement, in which closure and divergence are exact.

use itertools::Itertools;

use super::data_type::{Operation, refreshed};
use super::pair::{Pair, Semantics};
use super::side::{Call, Side};
use crate::claim::statement::{Binder, Declaration, Expr, Statement, Type};
use crate::logic::{Name, Term, Var};

fn define(
    declarations: &mut Vec<Declaration>,
    side: &Side,
    what: &str,
    (parameters, body): (Vec<Binder>, Expr),
) -> Expr {
    let name = Name::fresh(format!("{}_{what}", side.name()));
    declarations.push(Declaration::Definition { name: name.clone(), parameters, body });
    Expr::Named(name)
}

pub(super) fn state(side: &Side) -> Binder {
    Binder::tuple(&side.data_type.state)
}

pub(super) fn internal(side: &Side) -> (Vec<Binder>, Expr) {
    (vec![state(side), Binder::tuple(&side.data_type.after)], side.tau(&side.now(), &side.next()).into())
}

/// That the property holds in every reachable state. The claims about one data type share their definitions.
pub(super) fn safety(side: &Side, property: &Term) -> Statement {
    let step = |operation: &Operation| {
        let passed = [&operation.inputs[..], &operation.outputs].concat();
        Term::exists(passed.clone(), side.performs(operation, &passed, &side.now(), &side.next()))
    };
    let parts = [
        ("initial", vec![state(side)], side.initial(&side.now())),
        ("step", vec![state(side), Binder::tuple(&side.data_type.after)], Term::or(side.data_type.steps().map(step))),
    ];
    let mut declarations = Vec::new();
    let [init, step] = parts.map(|(what, parameters, body)| {
        let name = Name::new(format!("{}_{what}", side.name()));
        declarations.push(Declaration::Definition { name: name.clone(), parameters, body: body.into() });
        Expr::Named(name)
    });
    let goal = Expr::call("invariantly", [init, step, Expr::lambda(vec![state(side)], property.clone().into())]);
    Statement::new(&side.theory, "Obligato_Safety", declarations, goal)
}

/// That the concrete side refines the abstract one. Calls have no type if there is no operation.
pub(super) fn refinement(pair: &Pair) -> Option<Statement> {
    let mut writer = Writer { pair, events: Events::of(pair), declarations: Vec::new() };
    if writer.events.calls.is_empty() {
        return None;
    }
    writer.declare_events();
    let sides = [&pair.abstract_side, &pair.concrete];
    let (support, goal) = if pair.semantics == Semantics::Guarded {
        ("Obligato_Guarded", Expr::call("guarded_refines", sides.map(|side| writer.guarded_type(side))))
    } else {
        let (model, [abstract_side, concrete]) = (writer.model(), sides.map(|side| writer.system(side)));
        let results = writer.same_results(model.as_ref(), &abstract_side, &concrete);
        let (support, refines) = match model {
            Some(model) => ("Obligato_Simulation", Expr::call("refines", [model, abstract_side, concrete])),
            None => ("Obligato_Safety", Expr::call("traces_within", [abstract_side, concrete])),
        };
        (support, Expr::and([refines].into_iter().chain(results)))
    };
    Some(Statement::new(pair.theory(), support, writer.declarations, goal))
}

/// One of the two halves of an event. It is a datatype with a constructor for each operation.
#[derive(Clone, Copy)]
pub(crate) enum Half {
    Request,
    Reply,
}

impl Half {
    fn word(self) -> &'static str {
        match self {
            Self::Request => "request",
            Self::Reply => "reply",
        }
    }

    pub(crate) fn vars(self, call: &Call) -> &[Var] {
        match self {
            Self::Request => &call.inputs,
            Self::Reply => &call.outputs,
        }
    }

    pub(crate) fn type_of(self) -> Type {
        Type::Declared(Name::new(self.word()))
    }

    pub(crate) fn binder(self) -> Binder {
        Binder::Named(Name::new(self.word()), self.type_of())
    }

    /// The variable of [`Self::binder`].
    pub(crate) fn variable(self) -> Expr {
        Expr::Named(Name::new(self.word()))
    }
}

/// The calls of a pair, as values of the two datatypes.
pub(crate) struct Events<'a> {
    pair: &'a Pair,
    calls: Vec<Call>,
}

impl<'a> Events<'a> {
    pub(crate) fn of(pair: &'a Pair) -> Self {
        Self { pair, calls: pair.calls().collect() }
    }

    pub(crate) fn value(&self, half: Half, call: &Call) -> Expr {
        Expr::Named(self.constructor(half, call)).apply(half.vars(call).iter().map(|var| var.term().into()))
    }

    /// The function from a request to the set of its replies.
    pub(crate) fn replies(&self) -> Expr {
        let fits = self.some_call(&[Half::Request, Half::Reply], |_| Term::truth(true));
        Expr::lambda(vec![Half::Request.binder()], Expr::set_of(Half::Reply.binder(), fits))
    }

    fn constructor(&self, half: Half, call: &Call) -> Name {
        Name::new(format!("{}_{}", self.pair.name_of(call), half.word()))
    }

    /// That these halves, which are bound by their own names, belong to a call that meets the formula.
    fn some_call(&self, halves: &[Half], formula: impl Fn(&Call) -> Term) -> Expr {
        Expr::or(self.calls.iter().map(|call| {
            let is_built = |half: &Half| half.variable().equals(self.value(*half, call));
            let binders = halves.iter().flat_map(|half| Binder::each(half.vars(call))).collect();
            Expr::exists(binders, Expr::and(halves.iter().map(is_built).chain([formula(call).into()])))
        }))
    }
}

struct Writer<'a> {
    pair: &'a Pair,
    events: Events<'a>,
    declarations: Vec<Declaration>,
}

impl Writer<'_> {
    fn declare_events(&mut self) {
        for half in [Half::Request, Half::Reply] {
            let types = |call: &Call| half.vars(call).iter().map(|var| Type::Sort(var.sort().clone())).collect();
            let constructors =
                self.events.calls.iter().map(|call| (self.events.constructor(half, call), types(call))).collect();
            self.declarations.push(Declaration::Datatype { name: Name::new(half.word()), constructors });
        }
    }

    fn model(&self) -> Option<Expr> {
        let replies = self.events.replies();
        Some(match self.pair.semantics {
            Semantics::Contract => Expr::call("Traces_Divergences", [replies]),
            Semantics::ContractFailures => Expr::call("Nonblocking_Failures", [replies]),
            Semantics::SingletonFailures => Expr::Constant("Singleton_Failures"),
            Semantics::Failures => Expr::Constant("Demonic_Failures"),
            Semantics::AngelicFailures => Expr::Constant("Angelic_Failures"),
            Semantics::Traces | Semantics::Guarded => return None,
        })
    }

    /// The initialisation and the operations.
    fn visible_parts(&mut self, side: &Side) -> [Expr; 2] {
        let steps =
            self.events.some_call(&[Half::Request, Half::Reply], |call| side.step(call, &side.now(), &side.next()));
        let binders =
            vec![state(side), Half::Request.binder(), Half::Reply.binder(), Binder::tuple(&side.data_type.after)];
        let init = (vec![state(side)], side.initial(&side.now()).into());
        [("init", init), ("operation", (binders, steps))]
            .map(|(what, part)| define(&mut self.declarations, side, what, part))
    }

    fn system(&mut self, side: &Side) -> Expr {
        let [init, operation] = self.visible_parts(side);
        Expr::call("System", [init, operation, define(&mut self.declarations, side, "internal", internal(side))])
    }

    fn guarded_type(&mut self, side: &Side) -> Expr {
        let (now, results) = (side.now(), self.results().unwrap_or_default());
        let on_request = |formula: &dyn Fn(&Call) -> Term| {
            (vec![state(side), Half::Request.binder()], self.events.some_call(&[Half::Request], formula))
        };
        let parts = [
            ("blocks", on_request(&|call| side.guard(call, &now).negated())),
            ("aborts", on_request(&|call| side.aborts(call, &now))),
            ("finalisation", (vec![state(side), Binder::tuple(&results)], side.finalises(&now, &results).into())),
        ];
        let visible = self.visible_parts(side);
        let parts = parts.map(|(what, part)| define(&mut self.declarations, side, what, part));
        Expr::call("Guarded_Type", visible.into_iter().chain(parts))
    }

    fn results(&self) -> Option<Vec<Var>> {
        self.pair.concrete.data_type.finalisation.as_ref().map(|last| refreshed(&last.outputs))
    }

    /// What the finalisation shows of a stable concrete state, it shows of a stable abstract one after the same trace.
    /// With no model only traces count: having no result is not seen, and divergence excuses nothing.
    fn same_results(&self, model: Option<&Expr>, abstract_system: &Expr, concrete_system: &Expr) -> Option<Expr> {
        let (results, Pair { abstract_side, concrete, .. }) = (self.results()?, self.pair);
        let event = Type::Tuple([Half::Request, Half::Reply].map(Half::type_of).to_vec());
        let (name, traces) = (Name::new("trace"), Type::Support("list", vec![event]));
        let trace = Expr::Named(name.clone());
        let shows = |side: &Side, system: &Expr, has_result: bool| {
            let (at, gives) = (Expr::tuple(&side.data_type.state), side.finalises(&side.now(), &results));
            let seen = if has_result { gives } else { side.exists(results.clone(), gives).negated() };
            let reached = Expr::call("reaches", [system.clone(), trace.clone(), at.clone()]);
            let parts = [reached, Expr::call("stable", [system.clone(), at]), seen.into()];
            Expr::exists(Binder::each(&side.data_type.state), Expr::and(parts))
        };
        let matched = [true].into_iter().chain(model.map(|_| false)).map(|has_result| {
            shows(concrete, concrete_system, has_result).implies(shows(abstract_side, abstract_system, has_result))
        });
        let divergences = model.map(|model| Expr::call("system_divergences", [model.clone(), abstract_system.clone()]));
        let is_free = divergences.map(|divergences| Expr::call("Set.member", [trace.clone(), divergences]));
        let binders = [Binder::Named(name, traces)].into_iter().chain(Binder::each(&results)).collect_vec();
        Some(Expr::forall(binders, Expr::or(is_free.into_iter().chain([Expr::and(matched)]))))
    }
}
