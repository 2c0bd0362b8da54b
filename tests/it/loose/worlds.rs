//! Random formulas over one sort `S`, and all the small structures for them. Nothing here comes from the product.

use fastrand::Rng;
use itertools::Itertools;

const VARS: [&str; 2] = ["x", "y"];

/// A name, a number of arguments, and what it gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Symbol(pub &'static str, pub u32, pub Gives);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gives {
    Truth,
    Value,
    PerhapsValue,
}

pub enum Formula {
    Var(usize),
    Apply(Symbol, Vec<Formula>),
    /// An infix sign, which may be `=`.
    Join(&'static str, Box<Formula>, Box<Formula>),
    Not(Box<Formula>),
    Bind {
        is_universal: bool,
        var: usize,
        body: Box<Formula>,
    },
}

/// A table for each symbol. A truth value is 0 or 1, and `None` is undefined.
#[derive(Clone, PartialEq, Eq)]
pub struct World {
    pub size: usize,
    pub tables: Vec<(Symbol, Vec<Option<usize>>)>,
}

impl Symbol {
    pub fn declaration(self) -> String {
        let Self(name, arity, gives) = self;
        let args = vec!["S"; arity as usize].join(" * ");
        match gives {
            Gives::Truth => format!("pred {name} : {args}"),
            _ if arity == 0 => format!("op {name} : S"),
            Gives::Value => format!("op {name} : {args} -> S"),
            Gives::PerhapsValue => format!("op {name} : {args} ->? S"),
        }
    }
}

impl Formula {
    /// A closed formula over two variables, of which the first is most often universal.
    pub fn random(rng: &mut Rng, symbols: &[Symbol]) -> Self {
        let body = match rng.u8(..4) {
            0 => Self::literal(rng, symbols),
            sign => Self::Join(
                ["=>", "\\/", "<=>"][sign as usize - 1],
                Self::literal(rng, symbols).into(),
                Self::literal(rng, symbols).into(),
            ),
        };
        let inner = Self::Bind { is_universal: rng.u8(..3) > 0, var: 1, body: body.into() };
        Self::Bind { is_universal: rng.u8(..5) > 0, var: 0, body: inner.into() }
    }

    fn literal(rng: &mut Rng, symbols: &[Symbol]) -> Self {
        let predicates = symbols.iter().filter(|symbol| symbol.2 == Gives::Truth).collect_vec();
        let atom = match rng.choice(predicates).filter(|_| rng.bool()) {
            Some(symbol) => Self::Apply(*symbol, (0..symbol.1).map(|_| Self::term(rng, symbols, 1)).collect()),
            None => Self::Join("=", Self::term(rng, symbols, 2).into(), Self::term(rng, symbols, 1).into()),
        };
        if rng.u8(..3) == 0 { Self::Not(atom.into()) } else { atom }
    }

    fn term(rng: &mut Rng, symbols: &[Symbol], depth: u8) -> Self {
        let operations =
            symbols.iter().filter(|symbol| symbol.2 != Gives::Truth && (depth > 0 || symbol.1 == 0)).collect_vec();
        match rng.choice(operations).filter(|_| rng.u8(..3) > 0) {
            Some(symbol) => Self::Apply(*symbol, (0..symbol.1).map(|_| Self::term(rng, symbols, depth - 1)).collect()),
            None => Self::Var(rng.usize(..2)),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Var(var) => VARS[*var].to_owned(),
            Self::Apply(symbol, args) if args.is_empty() => symbol.0.to_owned(),
            Self::Apply(symbol, args) => format!("{}({})", symbol.0, args.iter().map(Self::text).join(", ")),
            Self::Join(sign, a, b) => format!("({} {sign} {})", a.text(), b.text()),
            Self::Not(inner) => format!("(not {})", inner.text()),
            Self::Bind { is_universal, var, body } => {
                format!("({} {} : S . {})", if *is_universal { "forall" } else { "exists" }, VARS[*var], body.text())
            }
        }
    }
}

impl World {
    pub fn all(size: usize, symbols: &[Symbol]) -> Vec<Self> {
        Self { size, tables: Vec::new() }.expansions(symbols)
    }

    pub fn expansions(&self, symbols: &[Symbol]) -> Vec<Self> {
        let tables = |symbol: &Symbol| {
            let values = (0..if symbol.2 == Gives::Truth { 2 } else { self.size }).map(Some);
            let entries = values.chain((symbol.2 == Gives::PerhapsValue).then_some(None));
            let all = std::iter::repeat_n(entries, self.size.pow(symbol.1)).multi_cartesian_product();
            all.map(|table| (*symbol, table)).collect_vec()
        };
        let added = symbols.iter().map(tables).multi_cartesian_product();
        added.map(|added| Self { size: self.size, tables: [self.tables.clone(), added].concat() }).collect()
    }

    pub fn at(&self, symbol: Symbol, args: &[usize]) -> Option<usize> {
        let (_, table) = self.tables.iter().find(|(own, _)| *own == symbol).unwrap();
        table[args.iter().fold(0, |position, arg| position * self.size + arg)]
    }

    pub fn meets(&self, formulas: &[Formula]) -> bool {
        formulas.iter().all(|formula| self.holds_within(formula, [self.size; 2]))
    }

    /// Each variable ranges over so many of the first members.
    pub fn holds_within(&self, formula: &Formula, ranges: [usize; 2]) -> bool {
        self.value(formula, [0; 2], ranges) == Some(1)
    }

    fn value(&self, formula: &Formula, vars: [usize; 2], ranges: [usize; 2]) -> Option<usize> {
        let value = |inner: &Formula| self.value(inner, vars, ranges);
        let truth = match formula {
            Formula::Var(var) => return Some(vars[*var]),
            Formula::Apply(symbol, args) => {
                let args: Option<Vec<usize>> = args.iter().map(value).collect();
                return args.map_or((symbol.2 == Gives::Truth).then_some(0), |args| self.at(*symbol, &args));
            }
            Formula::Join("=>", a, b) => value(a) <= value(b),
            Formula::Join("\\/", a, b) => value(a).max(value(b)) == Some(1),
            Formula::Join(_, a, b) => value(a) == value(b),
            Formula::Not(inner) => value(inner) == Some(0),
            Formula::Bind { is_universal, var, body } => {
                let at =
                    |member| std::array::from_fn(|position| if position == *var { member } else { vars[position] });
                (0..ranges[*var]).all(|member| (self.value(body, at(member), ranges) == Some(1)) == *is_universal)
                    == *is_universal
            }
        };
        Some(usize::from(truth))
    }

    /// Whether some permutation of the members takes it to the other.
    pub fn is_isomorphic_to(&self, other: &Self) -> bool {
        (0..self.size).permutations(self.size).any(|image| {
            self.tables.iter().all(|(symbol, _)| {
                std::iter::repeat_n(0..self.size, symbol.1 as usize).multi_cartesian_product().all(|args| {
                    let value = self
                        .at(*symbol, &args)
                        .map(|value| if symbol.2 == Gives::Truth { value } else { image[value] });
                    value == other.at(*symbol, &args.iter().map(|arg| image[*arg]).collect_vec())
                })
            })
        })
    }
}
