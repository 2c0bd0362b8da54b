//! Overload resolution: finds the readings of a tree from those of its parts.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;

use super::ast::{Conversion, Qualified};
use super::mixfix;
use super::reading::{Choice, Reading, Readings};
use super::tree::{Node, Position, Tree, too_deep};
use super::{Elaborator, MAX_TERM_DEPTH, Signature, literal};
use crate::logic::{Sort, Symbol, Term};
use crate::syntax::{Diagnostic, Span};

type Resolved = Result<Readings, Diagnostic>;

/// The readings of one term as they are found. A class is known by that of its head and those of its arguments.
#[derive(Default)]
struct Found {
    readings: Readings,
    classes: BTreeMap<(Head, Vec<usize>), usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Head {
    Variable,
    /// One of the classes of overloaded symbols with the name.
    Symbol(usize),
    /// Digits that `%number` joins.
    Digits,
    Conditional,
}

impl Found {
    /// Adds the first combination of the arguments' readings, and a second of another class if there is one.
    fn combine(
        &mut self,
        signature: &Signature,
        head: Head,
        args: &[&[Reading]],
        choose: impl Fn(Vec<Rc<Choice>>) -> Choice,
    ) {
        let doubtful = args.iter().position(|readings| readings.len() > 1);
        for varied in [None].into_iter().chain(doubtful.map(Some)) {
            let parts = args.iter().enumerate().map(|(index, readings)| &readings[usize::from(varied == Some(index))]);
            let choice = Rc::new(choose(parts.clone().map(|part| part.choice.clone()).collect()));
            self.add(
                signature,
                (head, parts.clone().map(|part| part.class).collect()),
                parts.map(|part| part.cost).sum(),
                choice,
            );
        }
    }

    fn add(&mut self, signature: &Signature, class: (Head, Vec<usize>), cost: usize, choice: Rc<Choice>) {
        let next = self.classes.len();
        let class = *self.classes.entry(class).or_insert(next);
        self.readings.offer(signature, Reading { sort: choice.sort().clone(), class, cost, choice });
    }
}

/// An application whose name is not resolved yet.
struct Call<'c, 't> {
    name: &'c str,
    at: Span,
    span: Span,
    args: &'c [Tree<'t>],
    position: Position,
}

impl Call<'_, '_> {
    fn may_use(&self, symbol: &Symbol) -> bool {
        symbol.args().len() == self.args.len() && symbol.is_predicate() == (self.position == Position::Formula)
    }
}

impl Elaborator<'_> {
    /// The readings of a tree at their own sorts; there is at least one.
    pub(super) fn readings(&mut self, tree: &Tree, position: Position) -> Resolved {
        // Parentheses add a level of recursion but none to the term.
        let levels = usize::from(!matches!(tree.node, Node::Row(_)));
        if self.depth > MAX_TERM_DEPTH {
            return Err(too_deep(tree.span));
        }
        self.depth += levels;
        let readings = self.node_readings(tree, position);
        self.depth -= levels;
        readings
    }

    fn node_readings(&mut self, tree: &Tree, position: Position) -> Resolved {
        let span = tree.span;
        match &tree.node {
            Node::Row(term) => self.readings(&mixfix::group(self, term, position)?, position),
            Node::Apply { name, at, args } => self.named(&Call { name, at: *at, span, args, position }),
            Node::Qualified(qualified, args) => {
                self.qualified(qualified, &Call { name: qualified.name(), at: span, span, args, position })
            }
            _ if position == Position::Formula => Err(not_a_formula("this is a term", span)),
            Node::Literal(literal) => self.readings(&literal::spell_out(self, literal, span)?, position),
            Node::Convert(inner, Conversion::Sorted(sort)) => {
                self.sort(sort).and_then(|sort| self.sorted(inner, &sort))
            }
            Node::Convert(inner, Conversion::Cast(sort)) => self.sort(sort).and_then(|sort| self.cast(inner, &sort)),
            Node::Conditional(conditional) => {
                let condition = self.formula(&conditional.condition)?;
                self.pair(&Tree::row(&conditional.then), &Tree::row(&conditional.otherwise), &condition, "branches")
            }
        }
    }

    fn lifted(&mut self, tree: &Tree) -> Resolved {
        let readings = self.readings(tree, Position::Term)?;
        let (signature, known) = (&*self.signature, &mut self.memo.supersorts);
        let above = |sort: &Sort| {
            known.entry(sort.clone()).or_insert_with(|| signature.core().supersorts(sort)[1..].into()).clone()
        };
        Ok(readings.lifted(signature, above))
    }

    fn named(&mut self, call: &Call) -> Resolved {
        let args: Vec<Readings> = call.args.iter().map(|arg| self.lifted(arg)).try_collect()?;
        let mut found = Found::default();
        let is_term = call.position == Position::Term;
        if let Some(binding) =
            self.binding(call.name).filter(|binding| args.is_empty() && binding.term.sort().is_bool() != is_term)
        {
            found.add(
                self.signature(),
                (Head::Variable, Vec::new()),
                0,
                Rc::new(Choice::Variable(binding.clone(), call.at)),
            );
        }
        let numeral = self.signature().numeral(call.name).filter(|_| is_term && args.is_empty());
        self.apply_profiles(call, &args, numeral, &mut found);
        if is_term && args.is_empty() && call.name.len() > 1 && call.name.bytes().all(|c| c.is_ascii_digit()) {
            self.join_digits(call, &mut found)?;
        }
        if found.readings.is_empty() {
            Err(self.misfit(call, self.signature().symbols_named(call.name), &args))
        } else {
            Ok(found.readings)
        }
    }

    fn apply_profiles(&mut self, call: &Call, args: &[Readings], numeral: Option<Term>, found: &mut Found) {
        let fits = |symbol: &Symbol| {
            let is_shadowed = args.is_empty()
                && call.position == Position::Term
                && self.stand_ins.contains_key(symbol)
                && self.is_bound(call.name);
            !is_shadowed
                && call.may_use(symbol)
                && args.iter().zip(symbol.args()).all(|(arg, sort)| !arg.at(sort).is_empty())
        };
        let fitting = self.signature().symbols_named(call.name).iter().positions(fits).collect_vec();
        let has_rivals = fitting.len() + usize::from(numeral.is_some()) > 1;
        let classes = has_rivals.then(|| self.overload_classes(call.name));
        let head = |index: usize| Head::Symbol(classes.as_ref().map_or(0, |classes| classes[index]));
        let (signature, at) = (self.signature(), call.at);
        let profiles = signature.symbols_named(call.name);
        if let Some(numeral) = numeral {
            found.add(signature, (head(profiles.len()), Vec::new()), 0, Rc::new(Choice::Numeral(numeral)));
        }
        for index in fitting {
            let symbol = &profiles[index];
            let args = args.iter().zip(symbol.args()).map(|(arg, sort)| arg.at(sort)).collect_vec();
            found.combine(signature, head(index), &args, |args| Choice::Apply { symbol: symbol.clone(), at, args });
        }
    }

    /// For each symbol with this name, and last for the numeral, the number of its class under overloading.
    fn overload_classes(&mut self, name: &str) -> Rc<[usize]> {
        if let Some(classes) = self.memo.classes.get(name) {
            return classes.clone();
        }
        let signature = self.signature();
        let numeral = signature.numeral(name).map(|numeral| Symbol::new(name, Vec::new(), numeral.sort().clone()));
        let profiles = signature.symbols_named(name).iter().chain(&numeral).collect_vec();
        let mut classes = signature.overload_classes(&profiles);
        // No axiom makes a variable agree with a symbol.
        for index in profiles.iter().positions(|symbol| self.stand_ins.contains_key(*symbol)) {
            classes[index] = profiles.len() + index;
        }
        self.memo.classes.entry(name.into()).or_insert(classes.into()).clone()
    }

    /// Adds the readings that `%number` gives to several digits.
    fn join_digits(&mut self, call: &Call, found: &mut Found) -> Result<(), Diagnostic> {
        let is_declared = |name: &str| !self.signature().symbols_named(name).is_empty();
        let Some(join) = self.annotations().number.as_ref().filter(|join| is_declared(join.as_str())) else {
            return Ok(());
        };
        match literal::digits(join, call.name, call.span).and_then(|tree| self.readings(&tree, Position::Term)) {
            Err(error) if found.readings.is_empty() => {
                return Err(error.with_note(format!("`%number` joins the digits with `{join}`")));
            }
            Err(_) => {}
            Ok(readings) => {
                for reading in readings.iter() {
                    found.add(
                        self.signature(),
                        (Head::Digits, vec![reading.class]),
                        reading.cost,
                        reading.choice.clone(),
                    );
                }
            }
        }
        Ok(())
    }

    fn qualified(&mut self, qualified: &Qualified, call: &Call) -> Resolved {
        let mut found = Found::default();
        let symbol = match qualified {
            Qualified::Variable(_) if call.position == Position::Formula => {
                return Err(not_a_formula("this is a variable", call.span));
            }
            Qualified::Variable(variable) => {
                let sort = self.sort(&variable.sort)?;
                let binding =
                    self.binding(call.name).filter(|binding| *binding.term.sort() == sort).ok_or_else(|| {
                        Diagnostic::error(
                            format!("no variable `{}` of sort `{sort}` is in scope", call.name),
                            call.span,
                        )
                    })?;
                found.add(
                    self.signature(),
                    (Head::Variable, Vec::new()),
                    0,
                    Rc::new(Choice::Variable(binding.clone(), call.at)),
                );
                return Ok(found.readings);
            }
            Qualified::Op(name, profile) => self.op(name, profile)?,
            Qualified::Pred(name, args) => self.pred(name, args)?,
        };
        let args: Vec<Readings> = call.args.iter().map(|arg| self.lifted(arg)).try_collect()?;
        let fitting = args.iter().zip(symbol.args()).map(|(arg, sort)| arg.at(sort)).collect_vec();
        if !call.may_use(&symbol) || fitting.iter().any(|readings| readings.is_empty()) {
            return Err(self.misfit(call, std::slice::from_ref(&symbol), &args));
        }
        found.combine(self.signature(), Head::Symbol(0), &fitting, |args| Choice::Apply {
            symbol: symbol.clone(),
            at: call.at,
            args,
        });
        Ok(found.readings)
    }

    /// `tree : sort`
    pub(super) fn sorted(&mut self, tree: &Tree, sort: &Sort) -> Resolved {
        let inner = self.lifted(tree)?;
        let converted = self.converted(&inner, std::slice::from_ref(sort), sort);
        if converted.is_empty() { Err(self.mismatch(sort, &inner, tree.span)) } else { Ok(converted) }
    }

    /// `tree as sort`
    pub(super) fn cast(&mut self, tree: &Tree, sort: &Sort) -> Resolved {
        let inner = self.lifted(tree)?;
        let converted = self.converted(&inner, &self.signature().core().supersorts(sort), sort);
        if !converted.is_empty() {
            return Ok(converted);
        }
        let own = inner.describe(self.signature());
        Err(Diagnostic::error(format!("a term of sort {own} can never be in `{sort}`"), tree.span)
            .with_note("the two sorts have no common supersort"))
    }

    fn converted(&self, inner: &Readings, common: &[Sort], down: &Sort) -> Readings {
        let mut converted = Readings::default();
        for up in common {
            for reading in inner.at(up) {
                let choice =
                    Rc::new(Choice::Convert { inner: reading.choice.clone(), up: up.clone(), down: down.clone() });
                let cost = reading.cost + usize::from(up != down);
                converted.offer(self.signature(), Reading { sort: down.clone(), cost, choice, ..*reading });
            }
        }
        converted
    }

    /// Two terms in a common supersort, as the branches of a conditional. An equation's sides are resolved the same way.
    pub(super) fn pair(&mut self, left: &Tree, right: &Tree, condition: &Term, what: &str) -> Resolved {
        let (lefts, rights) = (self.lifted(left)?, self.lifted(right)?);
        let signature = self.signature();
        let mut found = Found::default();
        for sort in lefts.sorts().filter(|sort| !rights.at(sort).is_empty()) {
            let choose = |branches| Choice::Conditional { condition: condition.clone(), sort: sort.clone(), branches };
            found.combine(signature, Head::Conditional, &[lefts.at(sort), rights.at(sort)], choose);
        }
        if !found.readings.is_empty() {
            return Ok(found.readings);
        }
        Err(Diagnostic::error(format!("the two {what} have no common sort"), right.span)
            .saying(format!("this has sort {}", rights.describe(signature)))
            .with_label(left.span, format!("this has sort {}", lefts.describe(signature))))
    }

    fn mismatch(&self, expected: &Sort, found: &Readings, span: Span) -> Diagnostic {
        let own = found.describe(self.signature());
        let error = Diagnostic::error(format!("expected a term of sort `{expected}`, found one of sort {own}"), span)
            .saying(format!("this has sort {own}"));
        if found.sorts().any(|sort| self.signature().is_subsort(expected, sort)) {
            return error.with_help(format!("`(...) as {expected}` casts it, and is undefined outside `{expected}`"));
        }
        error
    }

    /// Why none of these symbols can be applied.
    fn misfit(&self, call: &Call, symbols: &[Symbol], args: &[Readings]) -> Diagnostic {
        let name = call.name;
        let usable = symbols.iter().filter(|symbol| call.may_use(symbol)).collect_vec();
        let takes_that_many = symbols.iter().any(|symbol| symbol.args().len() == args.len());
        let error = match (usable.as_slice(), call.position) {
            ([], Position::Term) if symbols.is_empty() && !self.is_bound(name) => {
                return self.unknown_name(name, call.at);
            }
            ([], Position::Term) if !symbols.iter().all(Symbol::is_predicate) && !takes_that_many => {
                Diagnostic::error(format!("`{name}` does not take {} arguments", args.len()), call.span)
            }
            ([], Position::Term) => {
                Diagnostic::error(format!("expected a term, but `{name}` is a predicate"), call.span)
                    .with_help("a formula can choose between two terms: `a when F else b`")
            }
            ([], Position::Formula) => not_a_formula(&format!("`{name}` is not a predicate"), call.span),
            ([symbol], _) => {
                let wrong =
                    symbol.args().iter().zip(args).position(|(sort, arg)| arg.at(sort).is_empty()).unwrap_or_default();
                self.mismatch(&symbol.args()[wrong], &args[wrong], call.args[wrong].span)
            }
            _ => call.args.iter().zip(args).fold(
                Diagnostic::error(format!("no profile of `{name}` fits these arguments"), call.at),
                |error, (arg, readings)| {
                    error.with_label(arg.span, format!("this has sort {}", readings.describe(self.signature())))
                },
            ),
        };
        self.with_profiles(error, name)
    }
}

fn not_a_formula(reason: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("expected a formula, but {reason}"), span)
        .with_help("compare a term with another, as in `t = u`")
}
