//! The small terms and formulas that a symbol may stand for, the likeliest first.

use itertools::Itertools;

use crate::logic::{Builtin, Definition, Name, Signature, Sort, Symbol, Term, Var};

const MAX_SYMBOLS: usize = 24;
const MAX_ARITY: usize = 3;
/// The sizes of a large and of a small term, in symbols and variables.
const LARGE: usize = 5;
const SMALL: usize = 3;
/// How many terms of one size are kept, and how many are combined in pairs.
const MAX_OF_A_SIZE: usize = 120;
const MAX_COMBINED: usize = 8;

pub(super) struct Vocabulary<'s> {
    signature: &'s Signature,
    symbols: Vec<Symbol>,
    has_numbers: bool,
}

/// Terms by their size, from 0 on.
type Levels = Vec<Vec<Term>>;

impl<'s> Vocabulary<'s> {
    /// The first of these symbols, and arithmetic if the formulas have numbers.
    pub(super) fn new(signature: &'s Signature, symbols: impl Iterator<Item = &'s Symbol>, formulas: &[Term]) -> Self {
        let symbols =
            symbols.filter(|symbol| symbol.args().len() <= MAX_ARITY).take(MAX_SYMBOLS).cloned().collect_vec();
        let sorts = formulas.iter().flat_map(Term::subterms).map(Term::sort);
        let has_numbers = sorts.chain(symbols.iter().flat_map(Symbol::sorts)).any(Sort::is_numeric);
        Self { signature, symbols, has_numbers }
    }

    pub(super) fn definitions(&self, symbol: &Symbol) -> Vec<Definition> {
        let name =
            |position: usize| ["x", "y", "z"].get(position).map_or(format!("x{}", position + 1), |it| (*it).to_owned());
        let parameters =
            symbol.args().iter().enumerate().map(|(at, sort)| Var::new(Name::fresh(name(at)), sort.clone()));
        let parameters = parameters.collect_vec();
        let bodies = if symbol.is_predicate() { self.formulas(&parameters) } else { self.values(symbol, &parameters) };
        let definition = |body| Definition { symbol: symbol.clone(), parameters: parameters.clone(), body };
        bodies.into_iter().unique().map(definition).collect()
    }

    fn formulas(&self, vars: &[Var]) -> Vec<Term> {
        let (small, large) = self.atoms(vars);
        let signed =
            |atoms: &[Term]| atoms.iter().cloned().chain(atoms.iter().cloned().map(Term::negated)).collect_vec();
        let conjunctions = conjunctions(&small[..small.len().min(MAX_COMBINED)]);
        let disjunctions =
            conjunctions.iter().map(|both| Term::or(both.conjuncts().iter().cloned().map(Term::negated)));
        let sorts = vars.iter().map(Var::sort).chain(self.symbols.iter().flat_map(Symbol::args)).unique().take(3);
        let quantified = sorts.flat_map(|sort| self.existentials(vars, sort)).collect_vec();
        let plain = [signed(&small), vec![Term::truth(false), Term::truth(true)]].concat();
        let pairs = conjunctions.iter().cloned().interleave(disjunctions);
        plain.into_iter().chain(pairs.interleave(signed(&large)).interleave(signed(&quantified))).collect()
    }

    /// That some further value stands in one or two relations.
    fn existentials(&self, vars: &[Var], sort: &Sort) -> Vec<Term> {
        let bound = Var::fresh("w", sort.clone());
        let (small, large) = self.atoms(&[vars, std::slice::from_ref(&bound)].concat());
        let relates = |atom: &Term| atom.free_vars().contains(&bound) && atom.free_vars().len() > vars.len().min(1);
        let is_trivial = |atom: &Term| atom.as_equation().is_some_and(|sides| sides.contains(&&bound.term()));
        let atoms =
            small.into_iter().chain(large).filter(|atom| relates(atom) && !is_trivial(atom)).take(3 * MAX_COMBINED);
        let atoms = atoms.collect_vec();
        let pairs = conjunctions(&atoms[..atoms.len().min(MAX_COMBINED)]);
        atoms.into_iter().chain(pairs).map(|body| Term::exists(vec![bound.clone()], body)).collect()
    }

    fn values(&self, symbol: &Symbol, vars: &[Var]) -> Vec<Term> {
        let (levels, sort, is_total) = (self.levels(vars), symbol.result(), self.signature.is_total(symbol));
        let of_sizes =
            |sizes: &[Vec<Term>]| sizes.iter().flatten().filter_map(|term| self.embedded(term, sort)).collect_vec();
        let (small, large) = (of_sizes(&levels[..=SMALL]), of_sizes(&levels[SMALL + 1..]));
        let nothing = (!is_total).then(|| Term::undefined(sort.clone()));
        let otherwise = nothing.clone().or_else(|| small.iter().find(|term| term.free_vars().is_empty()).cloned());
        let above = levels[..=SMALL]
            .iter()
            .flatten()
            .filter(|it| it.sort() != sort && self.signature.is_subsort(sort, it.sort()));
        let at_least_zero = Builtin::symbols()
            .iter()
            .find(|it| it.builtin() == Some(Builtin::Max) && it.sorts().eq([&Sort::int(), sort, sort]));
        let projected = above.filter_map(|term| {
            match at_least_zero.filter(|_| is_total && *sort == Sort::nat() && *term.sort() == Sort::int()) {
                Some(max) => Some(Term::apply(max, vec![term.clone(), Term::numeral(0)])),
                None => Some(Term::if_then_else(term.is_in(sort), term.clone().cast(sort), otherwise.clone()?)),
            }
        });
        let projected = projected.collect_vec();
        let branches = nothing.iter().chain(&small).take(MAX_COMBINED / 2).collect_vec();
        let tests = self.atoms(vars).0.into_iter().take(MAX_COMBINED);
        let cases = tests.cartesian_product(branches.into_iter().permutations(2).collect_vec());
        let cases =
            cases.map(|(test, values)| Term::if_then_else(test, values[0].clone(), values[1].clone())).collect_vec();
        let (first, rest) = small.split_at(small.len().min(2));
        // Z3 decides what is said of linear terms.
        let divides = |term: &Term| term.symbols().iter().any(|it| it.builtin().is_some_and(Builtin::is_partial));
        let rest = rest.iter().cloned().chain(projected);
        let rest = rest.sorted_by_key(|term| (divides(term), vars.len() - term.free_vars().len()));
        let plain = first.iter().chain(&nothing).cloned().chain(rest);
        plain.chain(cases.into_iter().interleave(large)).collect()
    }

    /// The small atoms, of which those with most variables come first, and the large ones.
    fn atoms(&self, vars: &[Var]) -> (Vec<Term>, Vec<Term>) {
        let levels = self.levels(vars);
        let of_size = |size: usize| {
            let predicates = self.symbols.iter().filter(|symbol| symbol.is_predicate());
            let mut atoms = predicates.flat_map(|symbol| self.applications(symbol, &levels, size)).collect_vec();
            for (a, b) in operands(&levels, size) {
                if a.sort().is_numeric() && b.sort().is_numeric() {
                    atoms.extend([Builtin::Less, Builtin::AtMost].map(|order| order.of([a.clone(), b.clone()])));
                }
                let equation = self.embedded(b, a.sort()).map(|b| a.clone().equals(b));
                atoms.extend(equation.filter(|_| !atoms.contains(&b.clone().embed(a.sort()).equals(a.clone()))));
            }
            let partial = levels[size - 1].iter().filter(|term| !self.signature.always_defines(term));
            atoms.extend(partial.map(|term| term.clone().defined()));
            atoms.truncate(MAX_OF_A_SIZE);
            atoms
        };
        let within = vars
            .iter()
            .flat_map(|var| self.signature.subsorts(var.sort()).into_iter().skip(1).map(|it| var.term().is_in(&it)));
        let small =
            (1..=SMALL).flat_map(of_size).chain(within).sorted_by_key(|atom| vars.len() - atom.free_vars().len());
        (small.collect(), (SMALL + 1..=LARGE).flat_map(of_size).collect())
    }

    fn levels(&self, vars: &[Var]) -> Levels {
        let numerals = (0..=2).filter(|_| self.has_numbers).map(Term::numeral);
        let mut levels = vec![Vec::new()];
        for size in 1..=LARGE {
            let mut terms =
                if size == 1 { Var::terms(vars).into_iter().chain(numerals.clone()).collect() } else { Vec::new() };
            let operations = self.symbols.iter().filter(|symbol| !symbol.is_predicate());
            terms.extend(operations.flat_map(|symbol| self.applications(symbol, &levels, size)));
            terms.extend(self.arithmetic(&levels, size));
            terms.truncate(MAX_OF_A_SIZE);
            levels.push(terms);
        }
        levels
    }

    /// Sums, products and the like, with a variable on the left and no arithmetic within.
    fn arithmetic(&self, levels: &Levels, size: usize) -> Vec<Term> {
        let is_operand =
            |term: &Term| term.sort().is_numeric() && term.symbols().iter().all(|it| it.builtin().is_none());
        let is_variable = |term: &&Term| is_operand(term) && !term.free_vars().is_empty();
        let mut terms =
            levels[size - 1].iter().filter(is_variable).map(|it| Builtin::Negate.of([it.clone()])).collect_vec();
        let pairs = operands(levels, size).filter(|(a, b)| is_variable(a) && is_operand(b)).collect_vec();
        let kinds = [
            Builtin::Add,
            Builtin::Multiply,
            Builtin::Subtract,
            Builtin::Max,
            Builtin::Min,
            Builtin::Divide,
            Builtin::Modulo,
        ];
        for (kind, (a, b)) in kinds.into_iter().cartesian_product(&pairs) {
            let is_idle = match b.as_number() {
                Some(number) => *number < if matches!(kind, Builtin::Add | Builtin::Subtract) { 1 } else { 2 }.into(),
                None => matches!(kind, Builtin::Divide | Builtin::Modulo),
            };
            let profiles = Builtin::symbols().iter().rev().filter(|symbol| symbol.builtin() == Some(kind) && !is_idle);
            let fitting = |symbol: &Symbol| {
                Some(Term::apply(
                    symbol,
                    vec![self.embedded(a, &symbol.args()[0])?, self.embedded(b, &symbol.args()[1])?],
                ))
            };
            terms.extend(profiles.filter_map(fitting).next());
        }
        terms
    }

    fn applications(&self, symbol: &Symbol, levels: &Levels, size: usize) -> Vec<Term> {
        self.arguments(symbol.args(), levels, size - 1).into_iter().map(|args| Term::apply(symbol, args)).collect()
    }

    /// Lists of terms of these sorts, whose sizes add up to `size`.
    fn arguments(&self, sorts: &[Sort], levels: &Levels, size: usize) -> Vec<Vec<Term>> {
        let Some((sort, others)) = sorts.split_first() else { return vec![Vec::new(); usize::from(size == 0)] };
        let lists = (1..=size.saturating_sub(others.len())).flat_map(|own| {
            let firsts = levels[own].iter().filter_map(|term| self.embedded(term, sort));
            firsts.cartesian_product(self.arguments(others, levels, size - own))
        });
        lists.map(|(first, rest)| [vec![first], rest].concat()).take(MAX_OF_A_SIZE / 4).collect()
    }

    fn embedded(&self, term: &Term, sort: &Sort) -> Option<Term> {
        self.signature.is_subsort(term.sort(), sort).then(|| term.clone().embed(sort))
    }
}

/// The two different sides of a binary term of this size, of which one has a variable.
fn operands(levels: &Levels, size: usize) -> impl Iterator<Item = (&Term, &Term)> {
    let pairs =
        (1..size.saturating_sub(1)).flat_map(move |own| levels[own].iter().cartesian_product(&levels[size - 1 - own]));
    pairs.filter(|(a, b)| a != b && !(a.free_vars().is_empty() && b.free_vars().is_empty())).take(4 * MAX_OF_A_SIZE)
}

/// Two of the atoms, each with either sign.
fn conjunctions(atoms: &[Term]) -> Vec<Term> {
    let pairs = (0..atoms.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let signs = [(true, true), (true, false), (false, true), (false, false)];
    let conjunction = |((first, second), (a, b)): ((usize, usize), (bool, bool))| {
        Term::and([atoms[first].clone().with_polarity(a), atoms[second].clone().with_polarity(b)])
    };
    pairs.cartesian_product(signs).map(conjunction).collect()
}
