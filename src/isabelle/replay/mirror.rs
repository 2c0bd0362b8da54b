//! The formulas of a locale as terms that say exactly what Isabelle reads: total, and with one sort for each type.
//!
//! A sort is named by its type and a symbol by its constant, so equal names mean the same everywhere.

use std::rc::Rc;

use itertools::Itertools;

use crate::collections::{HashMap, IndexMap};
use crate::engines::ground::{Basis, Carrier, Instance, Language, Law};
use crate::isabelle::hol::HolType;
use crate::isabelle::subsorts::Step;
use crate::isabelle::vocabulary::{Constant, Origin, Vocabulary};
use crate::logic::{Builtin, Constructor, Definition, Generated, Name, Sort, Symbol, Term, Var};

pub(super) const ARROW: &str = " \\<Rightarrow> ";
/// The name of the symbol that applies a variable to arguments.
pub(super) const APPLY: &str = "@";
pub(super) const RANGE: &str = "range ";
const INVERSE: &str = "inv ";

/// The operations that `nat` has too, with their names in HOL and in the laws of `Obligato_Replay`.
pub(super) const ARITHMETIC: [(Builtin, &str, &str); 8] = [
    (Builtin::Add, "+", "plus"),
    (Builtin::Multiply, "*", "times"),
    (Builtin::Divide, "div", "div"),
    (Builtin::Modulo, "mod", "mod"),
    (Builtin::Min, "min", "min"),
    (Builtin::Max, "max", "max"),
    (Builtin::Less, "<", "less"),
    (Builtin::AtMost, "\\<le>", "le"),
];

pub(super) struct Mirror {
    pub vocabulary: Vocabulary,
    /// By name, and by infix token.
    pub constants: HashMap<String, (Symbol, Constant)>,
    blocks: HashMap<Sort, Generated>,
    injections: Vec<Symbol>,
}

/// A mirror, with what is known of its numbers.
#[derive(Clone)]
pub(super) struct Dialect {
    pub mirror: Rc<Mirror>,
    /// Each with the name of its three laws.
    pub carriers: IndexMap<Sort, (Carrier, String)>,
    pub operations: HashMap<Symbol, Operation>,
}

/// A symbol that is arithmetic in disguise.
#[derive(Clone)]
pub(super) struct Operation {
    pub meaning: Definition,
    /// About the parameters of the meaning.
    pub law: Option<Rc<Law>>,
}

pub(super) fn sort_of(of: &str) -> Sort {
    match of {
        "bool" => Sort::bool(),
        "int" => Sort::int(),
        _ => Sort::new(of),
    }
}

pub(super) fn type_of(sort: &Sort) -> HolType {
    let text = sort.name().text();
    HolType::named(&if sort.is_builtin() { text.to_lowercase() } else { text.to_owned() }, &[])
}

pub(super) fn option_of(sort: &Sort) -> Sort {
    sort_of(&format!("{} option", type_of(sort).text()))
}

pub(super) fn within_option(sort: &Sort) -> Option<Sort> {
    sort.name().text().strip_suffix(" option").filter(|inner| !inner.contains(ARROW)).map(sort_of)
}

pub(super) fn call(name: &str, args: Vec<Term>, result: Sort) -> Term {
    Term::apply(&Symbol::new(name, args.iter().map(|arg| arg.sort().clone()).collect(), result), args)
}

pub(super) fn none(inner: &Sort) -> Term {
    call("None", Vec::new(), option_of(inner))
}

pub(super) fn some(value: Term) -> Term {
    let sort = option_of(value.sort());
    call("Some", vec![value], sort)
}

pub(super) fn the(option: Term) -> Option<Term> {
    within_option(option.sort()).map(|inner| call("the", vec![option], inner))
}

pub(super) fn is_some(option: Term) -> Option<Term> {
    within_option(option.sort()).map(|inner| option.equals(none(&inner)).negated())
}

pub(super) fn inverse(injection: &Symbol) -> Symbol {
    let name = format!("{INVERSE}{}", injection.name().text());
    Symbol::new(Name::new(name), vec![injection.result().clone()], injection.args()[0].clone())
}

pub(super) fn in_range(injection: &Symbol, value: Term) -> Term {
    call(&format!("{RANGE}{}", injection.name().text()), vec![value], Sort::bool())
}

pub(super) fn on(symbol: &Symbol, arg: Term) -> Term {
    Term::apply(symbol, vec![arg])
}

/// The argument, if the term applies this symbol.
pub(super) fn under<'t>(symbol: &Symbol, term: &'t Term) -> Option<&'t Term> {
    term.as_application().filter(|(own, _)| *own == symbol)?.1.first()
}

pub(super) fn cited(name: impl Into<String>) -> Basis {
    Basis::Cited(name.into())
}

fn routine(method: &str) -> Basis {
    Basis::Routine(method.to_owned())
}

/// Variables for a symbol's arguments that are the same each time.
pub(super) fn parameters(symbol: &Symbol) -> Vec<Var> {
    let names = ('a'..='z').map(String::from).chain((0..).map(|number| format!("a{number}")));
    symbol.args().iter().zip(names).map(|(sort, name)| Var::new(Name::reserved(name), sort.clone())).collect()
}

impl Mirror {
    pub(super) fn new(vocabulary: &Vocabulary) -> Self {
        let (constants, blocks, injections) = Default::default();
        let mut mirror = Self { vocabulary: vocabulary.clone(), constants, blocks, injections };
        let steps = vocabulary.embeddings.steps().iter().map(|step| (mirror.injection(step), &step.injection));
        let own = vocabulary.constants.iter().map(|(symbol, constant)| (mirror.symbol(symbol), constant));
        for (symbol, constant) in steps.chain(own).filter_map(|(symbol, it)| Some((symbol?, it))).collect_vec() {
            let names = constant.infix.iter().map(|infix| &infix.token).chain([&constant.name]);
            mirror.constants.extend(names.map(|name| (name.clone(), (symbol.clone(), constant.clone()))));
        }
        let steps = vocabulary.embeddings.steps().iter().filter(|step| step.injection.origin != Origin::Function);
        mirror.injections = steps.filter_map(|step| mirror.injection(step)).collect();
        let constructors = |sort: &Sort| {
            let own = vocabulary.datatypes.iter().find(|(own, _)| mirror.sort(own).as_ref() == Some(sort));
            let constants = own.into_iter().flat_map(|(_, datatype)| &datatype.constructors);
            constants.filter_map(|(_, it)| Some(mirror.constants.get(&it.name)?.0.clone())).collect_vec()
        };
        let parts = |sort: &Sort| constructors(sort).iter().flat_map(|it| it.args().to_vec()).collect_vec();
        let inside = |sort: &Sort| crate::logic::closure([sort.clone()], parts);
        let block = |sort: Sort| {
            let sorts = inside(&sort).into_iter().filter(|other| inside(other).contains(&sort)).sorted().collect_vec();
            let constructors = sorts.iter().flat_map(constructors).map(Constructor::Operation).collect_vec();
            (sort, Generated::new(&sorts, &constructors, true))
        };
        mirror.blocks = vocabulary.datatypes.keys().filter_map(|sort| mirror.sort(sort)).map(block).collect();
        mirror
    }

    /// The mirror of a sort of the core.
    pub(super) fn sort(&self, sort: &Sort) -> Option<Sort> {
        Some(sort_of(self.vocabulary.type_of(sort).ok()?.text()))
    }

    pub(super) fn symbol(&self, symbol: &Symbol) -> Option<Symbol> {
        let (constant, result) = (self.vocabulary.constants.get(symbol)?, self.sort(symbol.result())?);
        let args = symbol.args().iter().map(|sort| self.sort(sort)).collect::<Option<_>>()?;
        Some(Symbol::new(&*constant.name, args, if constant.is_partial { option_of(&result) } else { result }))
    }

    pub(super) fn injection(&self, step: &Step) -> Option<Symbol> {
        Some(Symbol::new(&*step.injection.name, vec![self.sort(&step.lower)?], self.sort(&step.upper)?))
    }

    /// The injection that the symbol is, or inverts, or tests the range of.
    fn injection_behind(&self, symbol: &Symbol) -> Option<&Symbol> {
        let name = symbol.name().text();
        let name = name.strip_prefix(INVERSE).or_else(|| name.strip_prefix(RANGE)).unwrap_or(name);
        self.injections.iter().find(|injection| injection.name().text() == name)
    }

    /// That an injection is undone by its inverse, and what its range is.
    fn injection_laws(injection: &Symbol, lower: &Term, upper: &Term) -> [Instance; 2] {
        let undone = Instance::of(std::slice::from_ref(lower), routine("simp"), |x| {
            let image = on(injection, x[0].clone());
            Term::and([on(&inverse(injection), image.clone()).equals(x[0].clone()), in_range(injection, image)])
        });
        let range = Instance::of(std::slice::from_ref(upper), routine("rule range'iff"), |y| {
            let again = on(injection, on(&inverse(injection), y[0].clone()));
            in_range(injection, y[0].clone()).equals(again.equals(y[0].clone()))
        });
        [undone, range]
    }
}

impl Dialect {
    /// That of HOL's own numbers.
    pub(super) fn new(mirror: Mirror) -> Self {
        let mut dialect =
            Self { mirror: Rc::new(mirror), carriers: IndexMap::default(), operations: HashMap::default() };
        let (nat, pos) = (sort_of("nat"), sort_of("pos"));
        let up = Symbol::new("int", vec![nat.clone()], Sort::int());
        let down = Symbol::new("nat", vec![Sort::int()], nat.clone());
        dialect.carriers.insert(nat.clone(), (Carrier { up, down, least: Some(0) }, "nat'numbers".to_owned()));
        dialect.carry(&pos, "pos", Some(1));
        for (builtin, sign, name) in ARITHMETIC {
            let result = if builtin.is_comparison() { Sort::bool() } else { nat.clone() };
            dialect
                .define(&Symbol::new(sign, vec![nat.clone(); 2], result), format!("int'{name}"), |it| builtin.of(it));
        }
        dialect.define(&Symbol::new("nat_of_pos", vec![pos.clone()], nat.clone()), "int'of_pos", |mut it| it.remove(0));
        let to_pos = Symbol::new("pos_of_nat", vec![nat], pos);
        dialect.define(&to_pos, "pos'of_nat", |mut it| it.remove(0));
        dialect.restrict(&to_pos, 0);
        for (builtin, sign, name) in ARITHMETIC.into_iter().filter(|(builtin, ..)| builtin.is_partial()) {
            let symbol = Symbol::new(sign, vec![Sort::int(); 2], Sort::int());
            dialect.define(&symbol, format!("{name}'euclidean"), |it| builtin.of(it));
            dialect.restrict(&symbol, 1);
        }
        dialect
    }

    /// Makes the sort one of numbers, by the function `NAME'int` and the laws `NAME'numbers`.
    pub(super) fn carry(&mut self, sort: &Sort, name: &str, least: Option<i32>) {
        let up = Symbol::new(&*format!("{name}'int"), vec![sort.clone()], Sort::int());
        self.carriers.insert(sort.clone(), (Carrier { down: inverse(&up), up, least }, format!("{name}'numbers")));
    }

    /// The value as an integer, if it is a number.
    pub(super) fn up(&self, value: Term) -> Term {
        self.carriers.get(value.sort()).into_iter().fold(value, |value, (carrier, _)| on(&carrier.up, value))
    }

    pub(super) fn down(&self, number: Term, sort: &Sort) -> Term {
        self.carriers.get(sort).into_iter().fold(number, |number, (carrier, _)| on(&carrier.down, number))
    }

    /// Records the law of this name, that a total symbol computes this from its arguments as integers.
    pub(super) fn define(&mut self, symbol: &Symbol, name: impl Into<String>, value: impl FnOnce(Vec<Term>) -> Term) {
        let parameters = parameters(symbol);
        let value = value(parameters.iter().map(|var| self.up(var.term())).collect());
        let law = Law::new(&parameters, self.up(symbol.on(&parameters)).equals(value.clone()), cited(name));
        let meaning = Definition { symbol: symbol.clone(), parameters, body: self.down(value, symbol.result()) };
        self.operations.insert(symbol.clone(), Operation { meaning, law: Some(law) });
    }

    /// The symbol's law holds only where this argument is positive.
    fn restrict(&mut self, symbol: &Symbol, position: usize) {
        let parameters = parameters(symbol);
        let condition = Builtin::Less.of([Term::int(0), self.up(parameters[position].term())]);
        for law in self.operations.get_mut(symbol).into_iter().flat_map(|operation| &mut operation.law) {
            *law = Law::new(&parameters, condition.clone().implies(law.body.clone()), law.basis.clone());
        }
    }

    /// The laws of the injections that these symbols are about, unless they are arithmetic.
    pub(super) fn injection_laws<'s>(&self, symbols: impl Iterator<Item = &'s Symbol>) -> Vec<Rc<Law>> {
        let injections = symbols.filter_map(|symbol| self.mirror.injection_behind(symbol)).unique();
        let laws = |injection: &Symbol| {
            let [lower, upper] =
                [&injection.args()[0], injection.result()].map(|it| Var::fresh("x", it.clone()).term());
            Mirror::injection_laws(injection, &lower, &upper).map(|instance| instance.law)
        };
        injections.filter(|injection| !self.operations.contains_key(*injection)).flat_map(laws).collect()
    }

    /// Whether the symbol is an operation of the specification, which a constructor or an injection is not.
    pub(super) fn is_own(&self, symbol: &Symbol) -> bool {
        let constant = self.mirror.constants.get(symbol.name().text());
        constant.is_some_and(|(_, it)| it.origin != Origin::Constructor && symbol.name().text() != "int")
            && self.mirror.injection_behind(symbol).is_none()
    }

    fn numeral(symbol: &Symbol) -> Option<Term> {
        symbol.name().text().parse::<num_bigint::BigInt>().ok().map(Term::int)
    }

    fn carrier_laws(&self, term: &Term) -> Vec<Instance> {
        let Some((Carrier { up, down, least }, name)) = self.carriers.get(term.sort()) else { return Vec::new() };
        let at_least = |number: Term| least.map_or(Term::truth(true), |it| Builtin::AtMost.of([Term::int(it), number]));
        let law = |index: usize, value: &Term, body: &dyn Fn(Term) -> Term| {
            Instance::of(std::slice::from_ref(value), cited(format!("{name}({index})")), |x| body(x[0].clone()))
        };
        let number = under(down, term);
        if number.is_some_and(|number| under(up, number).is_some()) {
            return Vec::new();
        }
        let mut laws = vec![law(1, term, &|x| on(down, on(up, x.clone())).equals(x))];
        laws.extend(
            number.map(|it| law(2, it, &|i| at_least(i.clone()).implies(on(up, on(down, i.clone())).equals(i)))),
        );
        laws.extend(least.map(|_| law(3, term, &|x| at_least(on(up, x)))));
        laws
    }

    fn symbol_laws(&self, term: &Term, symbol: &Symbol, args: &[Term]) -> Vec<Instance> {
        let operation = self.operations.get(symbol);
        let mut laws = Vec::from_iter(operation.and_then(|it| Some(it.law.as_ref()?.at(&it.meaning.parameters, args))));
        laws.extend(
            Self::numeral(symbol).map(|it| Instance::of(&[], routine("simp"), |_| self.up(term.clone()).equals(it))),
        );
        if let Some(injection) = self.mirror.injection_behind(symbol) {
            let is_injection = symbol == injection;
            let lower = if is_injection { args[0].clone() } else { on(&inverse(injection), args[0].clone()) };
            let [undone, range] = Mirror::injection_laws(injection, &lower, &on(injection, lower.clone()));
            match is_injection {
                true if under(&inverse(injection), &lower).is_none() => laws.push(undone),
                false if under(injection, &args[0]).is_none() => laws.push(Instance { values: args.to_vec(), ..range }),
                _ => {}
            }
        }
        match (symbol.name().text(), args) {
            ("Some", [value]) if value.as_application().is_none_or(|(inner, _)| inner.name().text() != "the") => {
                laws.push(Instance::of(args, routine("simp"), |x| {
                    the(some(x[0].clone())).expect("it is an option").equals(x[0].clone())
                }));
            }
            ("the", [option]) if option.as_application().is_none_or(|(inner, _)| inner.name().text() != "Some") => {
                laws.push(Instance::of(args, routine("rule option'cases"), |x| {
                    let rebuilt = some(Term::apply(symbol, x.to_vec()));
                    Term::or([x[0].clone().equals(none(term.sort())), x[0].clone().equals(rebuilt)])
                }));
            }
            _ => {}
        }
        laws
    }
}

impl Language for Dialect {
    fn carrier(&self, sort: &Sort) -> Option<Carrier> {
        self.carriers.get(sort).map(|(carrier, _)| carrier.clone())
    }

    fn block(&self, sort: &Sort) -> Option<Generated> {
        let Some(inner) = within_option(sort) else { return self.mirror.blocks.get(sort).cloned() };
        let constructors =
            [Symbol::new("None", Vec::new(), sort.clone()), Symbol::new("Some", vec![inner], sort.clone())];
        Some(Generated::new(std::slice::from_ref(sort), &constructors.map(Constructor::Operation), true))
    }

    fn projection(&self, constructor: &Symbol) -> Option<Symbol> {
        let inner = within_option(constructor.result()).filter(|_| !constructor.args().is_empty())?;
        Some(Symbol::new("the", vec![constructor.result().clone()], inner))
    }

    fn meaning(&self, symbol: &Symbol) -> Option<Definition> {
        let numeral = |number| Definition {
            symbol: symbol.clone(),
            parameters: Vec::new(),
            body: self.down(number, symbol.result()),
        };
        self.operations.get(symbol).map(|it| it.meaning.clone()).or_else(|| Self::numeral(symbol).map(numeral))
    }

    fn companions(&self, term: &Term) -> Vec<Instance> {
        let own = term.as_application().map(|(symbol, args)| self.symbol_laws(term, symbol, args));
        [own.unwrap_or_default(), self.carrier_laws(term)].concat()
    }
}
