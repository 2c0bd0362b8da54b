//! HOL terms and types, and their layout in Isabelle's inner syntax.

#[cfg(test)]
mod meaning;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use itertools::Itertools;
use pretty::RcDoc;

pub(super) const LINE_WIDTH: usize = 100;

/// Priorities of Isabelle's grammar.
const BINDER: u16 = 10;
const NEGATION: u16 = 40;
const APPLICATION: u16 = 999;
const ATOM: u16 = 1000;

/// A type, as text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct HolType {
    text: String,
    /// Whether it needs brackets as an operand.
    is_infix: bool,
    /// Its type variables, in order of appearance.
    pub variables: Vec<String>,
}

impl HolType {
    pub(super) fn variable(name: &str) -> Self {
        Self { text: format!("'{name}"), is_infix: false, variables: vec![format!("'{name}")] }
    }

    pub(super) fn named(name: &str, args: &[HolType]) -> Self {
        let text = match args {
            [] => name.to_owned(),
            [only] => format!("{} {name}", only.operand()),
            _ => format!("({}) {name}", args.iter().map(Self::text).join(", ")),
        };
        Self { text, is_infix: false, variables: Self::variables_of(args) }
    }

    /// A datatype whose parameters are the type variables of its constructors' arguments.
    pub(super) fn datatype(name: &str, args: &[HolType]) -> Self {
        let parameters = Self::variables_of(args).iter().map(|variable| Self::variable(&variable[1..])).collect_vec();
        Self::named(name, &parameters)
    }

    pub(super) fn function(args: &[HolType], result: HolType) -> Self {
        Self::infix("\\<Rightarrow>", &[args, &[result]].concat())
    }

    pub(super) fn tuple(parts: &[HolType]) -> Self {
        if parts.is_empty() { Self::named("unit", &[]) } else { Self::infix("\\<times>", parts) }
    }

    fn infix(symbol: &str, parts: &[HolType]) -> Self {
        if let [only] = parts {
            return only.clone();
        }
        let text = parts.iter().map(Self::operand).join(&format!(" {symbol} "));
        Self { text, is_infix: true, variables: Self::variables_of(parts) }
    }

    pub(super) fn variables_of(types: &[HolType]) -> Vec<String> {
        types.iter().flat_map(|each| each.variables.iter().cloned()).unique().collect()
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// The type as one token of the outer syntax.
    pub(super) fn quoted(&self) -> String {
        if self.text.contains(' ') { format!("\"{}\"", self.text) } else { self.text.clone() }
    }

    fn operand(&self) -> String {
        if self.is_infix { format!("({})", self.text) } else { self.text.clone() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Grouping {
    Left,
    Right,
    Neither,
}

/// An infix symbol with its priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Operator<'a>(pub &'a str, pub u16, pub Grouping);

pub(super) const AND: Operator = Operator("\\<and>", 35, Grouping::Right);
pub(super) const OR: Operator = Operator("\\<or>", 30, Grouping::Right);
pub(super) const IMPLIES: Operator = Operator("\\<longrightarrow>", 25, Grouping::Right);
pub(super) const IFF: Operator = Operator("\\<longleftrightarrow>", 25, Grouping::Neither);
pub(super) const EQUAL: Operator = Operator::relation("=");
pub(super) const MEMBER: Operator = Operator::relation("\\<in>");
pub(super) const UNEQUAL: Operator = Operator::relation("\\<noteq>");
pub(super) const ENTAILS: Operator = Operator("\\<Longrightarrow>", 1, Grouping::Right);

pub(super) const FORALL: &str = "\\<forall>";
pub(super) const EXISTS: &str = "\\<exists>";
pub(super) const LAMBDA: &str = "\\<lambda>";
pub(super) const SET: &str = "{";
pub(super) const ARBITRARY: &str = "\\<And>";

impl<'a> Operator<'a> {
    pub(super) const fn relation(symbol: &'a str) -> Self {
        Self(symbol, 50, Grouping::Neither)
    }
}

/// What a binder binds: one variable, or the components of a tuple.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pattern {
    Variable(String, HolType),
    Tuple(Vec<Pattern>),
}

impl Pattern {
    pub(super) fn variables(&self) -> Vec<(&str, &HolType)> {
        match self {
            Self::Variable(name, of) => vec![(name, of)],
            Self::Tuple(parts) => parts.iter().flat_map(Self::variables).collect(),
        }
    }

    fn name(&self) -> Option<&str> {
        if let Self::Variable(name, _) = self { Some(name) } else { None }
    }

    fn text(&self, bracketed: bool) -> String {
        match self {
            Self::Variable(name, of) if bracketed => format!("({name}::{})", of.text),
            Self::Variable(name, of) => format!("{name}::{}", of.text),
            Self::Tuple(parts) => match &parts[..] {
                [] => "(_::unit)".to_owned(),
                [only] => only.text(bracketed),
                _ => format!("({})", parts.iter().map(|part| part.text(false)).join(", ")),
            },
        }
    }
}

/// A term. Clones share their parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Hol(Rc<Node>);

#[derive(Debug, PartialEq, Eq)]
struct Node {
    hash: u64,
    /// The number of nodes once it is written out.
    size: usize,
    form: Form,
    parts: Vec<Hol>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Atom(String),
    /// The function, then its arguments.
    Apply,
    Infix(String, u16, Grouping),
    Prefix(&'static str, u16),
    Bind(&'static str, Vec<Pattern>),
    If,
    Typed(HolType),
    Enclosed(&'static str, &'static str),
    /// The text before, between and after the parts.
    Mixfix(&'static [&'static str]),
}

impl Hash for Hol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Hol {
    fn new(form: Form, parts: Vec<Hol>) -> Self {
        let mut hasher = DefaultHasher::new();
        (&form, &parts).hash(&mut hasher);
        let size = parts.iter().map(Self::size).fold(1, usize::saturating_add);
        Self(Rc::new(Node { hash: hasher.finish(), size, form, parts }))
    }

    pub(super) fn atom(text: impl Into<String>) -> Self {
        Self::new(Form::Atom(text.into()), Vec::new())
    }

    pub(super) fn truth(value: bool) -> Self {
        Self::atom(if value { "True" } else { "False" })
    }

    pub(super) fn call(function: &str, args: impl IntoIterator<Item = Hol>) -> Self {
        Self::atom(function).apply(args)
    }

    pub(super) fn apply(self, args: impl IntoIterator<Item = Hol>) -> Self {
        let head = if self.0.form == Form::Apply { self.0.parts.clone() } else { vec![self.clone()] };
        let parts = head.into_iter().chain(args).collect_vec();
        if parts.len() == 1 { self } else { Self::new(Form::Apply, parts) }
    }

    pub(super) fn infix(self, Operator(symbol, priority, grouping): Operator, right: Hol) -> Self {
        let form = Form::Infix(symbol.to_owned(), priority, grouping);
        let continues = grouping == Grouping::Right && right.0.form == form;
        let rest = if continues { right.0.parts.clone() } else { vec![right] };
        Self::new(form, [vec![self], rest].concat())
    }

    /// The conjunction of the distinct parts.
    pub(super) fn and(parts: impl IntoIterator<Item = Hol>) -> Self {
        let parts = parts.into_iter().flat_map(|part| part.conjuncts()).unique().collect_vec();
        Self::chain(AND, parts).unwrap_or_else(|| Self::truth(true))
    }

    /// The parts joined by an operator that groups to the right, if there are any.
    pub(super) fn chain(Operator(symbol, priority, grouping): Operator, mut parts: Vec<Hol>) -> Option<Self> {
        if parts.len() < 2 {
            parts.pop()
        } else {
            Some(Self::new(Form::Infix(symbol.to_owned(), priority, grouping), parts))
        }
    }

    pub(super) fn negated(self) -> Self {
        match (self.operands(EQUAL), self.operands(UNEQUAL)) {
            (Some([a, b]), _) => a.clone().infix(UNEQUAL, b.clone()),
            (_, Some([a, b])) => a.clone().infix(EQUAL, b.clone()),
            _ => Self::new(Form::Prefix("\\<not> ", NEGATION), vec![self]),
        }
    }

    pub(super) fn minus(self) -> Self {
        Self::new(Form::Prefix("- ", 64), vec![self])
    }

    pub(super) fn bind(binder: &'static str, patterns: Vec<Pattern>, body: Hol) -> Self {
        if patterns.is_empty() { body } else { Self::new(Form::Bind(binder, patterns), vec![body]) }
    }

    pub(super) fn if_then_else(condition: Hol, then: Hol, otherwise: Hol) -> Self {
        Self::new(Form::If, vec![condition, then, otherwise])
    }

    pub(super) fn typed(self, of: HolType) -> Self {
        Self::new(Form::Typed(of), vec![self])
    }

    pub(super) fn enclosed(open: &'static str, parts: Vec<Hol>, close: &'static str) -> Self {
        Self::new(Form::Enclosed(open, close), parts)
    }

    /// Syntax of unknown priorities, so that every compound part gets brackets and so does the whole.
    pub(super) fn mixfix(pieces: &'static [&'static str], parts: Vec<Hol>) -> Self {
        Self::new(Form::Mixfix(pieces), parts)
    }

    /// The rule with these premises and this conclusion, for all values of the variables.
    pub(super) fn rule(variables: Vec<Pattern>, premises: Vec<Hol>, conclusion: Hol) -> Self {
        let body = premises.into_iter().rfold(conclusion, |rest, premise| premise.infix(ENTAILS, rest));
        Self::bind(ARBITRARY, variables, body)
    }

    /// The formula as a rule. Its premises become rules too if `depth` is above one.
    pub(super) fn as_rule(&self, depth: usize) -> Hol {
        let (variables, body) = match &self.0.form {
            _ if depth == 0 => return self.clone(),
            Form::Bind(FORALL, variables) => (variables.clone(), &self.0.parts[0]),
            _ => (Vec::new(), self),
        };
        let (premises, conclusion) = body.premises_and_conclusion();
        Self::rule(variables, premises.iter().map(|premise| premise.as_rule(depth - 1)).collect(), conclusion)
    }

    pub(super) fn premises_and_conclusion(&self) -> (Vec<Hol>, Hol) {
        match self.operands(IMPLIES) {
            Some([premises @ .., conclusion]) => {
                (premises.iter().flat_map(Self::conjuncts).collect(), conclusion.clone())
            }
            _ => (Vec::new(), self.clone()),
        }
    }

    pub(super) fn conjuncts(&self) -> Vec<Hol> {
        match self.operands(AND) {
            Some(parts) => parts.to_vec(),
            None if self.as_atom() == Some("True") => Vec::new(),
            None => vec![self.clone()],
        }
    }

    fn operands(&self, operator: Operator) -> Option<&[Hol]> {
        matches!(&self.0.form, Form::Infix(symbol, ..) if symbol == operator.0).then_some(&self.0.parts[..])
    }

    pub(super) fn as_atom(&self) -> Option<&str> {
        if let Form::Atom(text) = &self.0.form { Some(text) } else { None }
    }

    /// The argument, if this applies the named function to one.
    pub(super) fn argument_of(&self, function: &str) -> Option<&Hol> {
        match (&self.0.form, &self.0.parts[..]) {
            (Form::Apply, [head, arg]) if head.as_atom() == Some(function) => Some(arg),
            _ => None,
        }
    }

    /// The name or infix token that it applies.
    pub(super) fn head(&self) -> Option<&str> {
        match &self.0.form {
            Form::Atom(text) | Form::Infix(text, ..) => Some(text),
            Form::Apply => self.0.parts[0].head(),
            _ => None,
        }
    }

    /// The same with the arguments of each applied `\<lambda>` in the place of its variables, unless one would be captured.
    pub(super) fn reduced(&self) -> Hol {
        let parts = self.0.parts.iter().map(Self::reduced).collect_vec();
        if let (Form::Apply, [function, args @ ..]) = (&self.0.form, &parts[..])
            && let Form::Bind(LAMBDA, patterns) = &function.0.form
            && patterns.len() == args.len()
            && let Some(names) = patterns.iter().map(Pattern::name).collect::<Option<Vec<_>>>()
            && let Some(body) = function.0.parts[0].replaced(&names, args)
        {
            return body.reduced();
        }
        Self::new(self.0.form.clone(), parts)
    }

    fn replaced(&self, names: &[&str], values: &[Hol]) -> Option<Hol> {
        if let Some(position) = names.iter().position(|name| self.as_atom() == Some(name)) {
            return Some(values[position].clone());
        }
        if let Form::Bind(_, patterns) = &self.0.form {
            let is_apart = |(name, _): (&str, _)| !names.contains(&name) && !values.iter().any(|it| it.has_free(name));
            patterns.iter().flat_map(Pattern::variables).all(is_apart).then_some(())?;
        }
        let parts = self.0.parts.iter().map(|part| part.replaced(names, values));
        Some(Self::new(self.0.form.clone(), parts.collect::<Option<_>>()?))
    }

    fn has_free(&self, name: &str) -> bool {
        let binds = |pattern: &Pattern| pattern.variables().iter().any(|(own, _)| *own == name);
        let is_bound = matches!(&self.0.form, Form::Bind(_, patterns) if patterns.iter().any(binds));
        self.as_atom() == Some(name) || !is_bound && self.0.parts.iter().any(|part| part.has_free(name))
    }

    pub(super) fn mentions(&self, name: &str) -> bool {
        self.as_atom() == Some(name) || self.0.parts.iter().any(|part| part.mentions(name))
    }

    pub(super) fn form(&self) -> &Form {
        &self.0.form
    }

    pub(super) fn parts(&self) -> &[Hol] {
        &self.0.parts
    }

    pub(super) fn size(&self) -> usize {
        self.0.size
    }

    /// `lead` and then the term in quotation marks, on lines that are indented by at least `indent`.
    pub(super) fn quoted_after(&self, lead: &str, indent: usize) -> String {
        let quoted = RcDoc::text("\"").append(self.at(0).nest(1)).append("\"");
        let after_lead = RcDoc::text(lead).append(RcDoc::line().append(quoted.clone()).nest(2)).group();
        let whole = RcDoc::text(" ".repeat(indent)).append(if lead.is_empty() { quoted } else { after_lead });
        // A symbol such as `\<longrightarrow>` is shown as one character, so source lines may be longer.
        whole.nest(indent.cast_signed()).pretty(LINE_WIDTH + 16).to_string().trim_start().to_owned()
    }

    fn at(&self, needed: u16) -> RcDoc<'_> {
        let (doc, priority) = self.bare();
        if priority < needed { RcDoc::text("(").append(doc.group().nest(1)).append(")") } else { doc.group() }
    }

    fn bare(&self) -> (RcDoc<'_>, u16) {
        let parts = &self.0.parts;
        let word =
            |text: &'static str, index: usize, needed: u16| RcDoc::text(text).append(parts[index].at(needed).nest(2));
        match &self.0.form {
            Form::Atom(text) => (RcDoc::text(text), ATOM),
            Form::Apply => {
                (RcDoc::intersperse(parts.iter().map(|part| part.at(ATOM)), RcDoc::line()).nest(2), APPLICATION)
            }
            Form::Infix(symbol, priority, grouping) => {
                let operand = |(index, part)| {
                    let may_nest = match grouping {
                        Grouping::Left => index == 0,
                        Grouping::Right => index + 1 == parts.len() && *priority == ENTAILS.1,
                        Grouping::Neither => false,
                    };
                    Hol::at(part, priority + u16::from(!may_nest))
                };
                let separator = RcDoc::text(format!(" {symbol}")).append(RcDoc::line());
                (RcDoc::intersperse(parts.iter().enumerate().map(operand), separator), *priority)
            }
            Form::Prefix(sign, priority) => {
                (word(sign, 0, if *priority == NEGATION { NEGATION } else { 81 }), *priority)
            }
            Form::Bind(binder, patterns) => {
                let variables = patterns.iter().map(|pattern| RcDoc::text(pattern.text(patterns.len() > 1)));
                let head = RcDoc::text(*binder).append(RcDoc::intersperse(variables, RcDoc::softline()).nest(4));
                let (body, priority) = if *binder == ARBITRARY { (0, 0) } else { (BINDER, 3) };
                let doc = head.append(".").append(RcDoc::line().append(parts[0].at(body)).nest(2));
                match *binder {
                    SET => (doc.append("}"), ATOM),
                    FORALL | EXISTS => (doc, BINDER),
                    _ => (doc, priority),
                }
            }
            Form::If => {
                let branches = [word("if ", 0, BINDER + 1), word("then ", 1, BINDER + 1), word("else ", 2, BINDER)];
                (RcDoc::intersperse(branches, RcDoc::line()), BINDER)
            }
            Form::Typed(of) => (word("(", 0, BINDER + 1).append(format!(" :: {})", of.text)), ATOM),
            Form::Mixfix(pieces) => {
                let text = |piece: &&'static str| match piece.strip_prefix(' ') {
                    Some(rest) => RcDoc::line().append(rest),
                    None => RcDoc::text(*piece),
                };
                (RcDoc::concat(pieces.iter().map(text).interleave(parts.iter().map(|part| part.at(ATOM)))), BINDER + 1)
            }
            Form::Enclosed(open, close) => {
                let items =
                    RcDoc::intersperse(parts.iter().map(|part| part.at(3)), RcDoc::text(",").append(RcDoc::line()));
                (RcDoc::text(*open).append(items.nest(1)).append(*close), ATOM)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reduction_replaces_all_at_once_and_captures_nothing() {
        let [x, y, z] = ["x", "y", "z"].map(Hol::atom);
        let bind = |binder, names: &[&str], body| {
            let pattern = |name: &&str| Pattern::Variable((*name).to_owned(), HolType::named("int", &[]));
            Hol::bind(binder, names.iter().map(pattern).collect(), body)
        };
        let call = |a: &Hol, b: &Hol| Hol::call("f", [a.clone(), b.clone()]);
        assert_eq!(bind(LAMBDA, &["x", "y"], call(&x, &y)).apply([y.clone(), x.clone()]).reduced(), call(&y, &x));
        let function = bind(LAMBDA, &["x"], bind(FORALL, &["y"], call(&x, &y)));
        assert_eq!(function.clone().apply([z.clone()]).reduced(), bind(FORALL, &["y"], call(&z, &y)));
        assert_eq!(function.clone().apply([y.clone()]).reduced(), function.apply([y]));
    }

    #[test]
    fn brackets_follow_isabelles_grammar() {
        let [a, b, c] = ["a", "b", "c"].map(Hol::atom);
        let minus = Operator("-", 65, Grouping::Left);
        let text = |term: Hol| term.quoted_after("", 0);
        assert_eq!(text(a.clone().infix(minus, b.clone()).infix(minus, c.clone())), "\"a - b - c\"");
        assert_eq!(text(a.clone().infix(minus, b.clone().infix(minus, c.clone()))), "\"a - (b - c)\"");
        assert_eq!(text(Hol::call("f", [a.clone().minus(), Hol::call("g", [b.clone()])])), "\"f (- a) (g b)\"");
        let nested = a.clone().infix(IMPLIES, b.clone()).infix(IMPLIES, c.clone());
        assert_eq!(text(nested.as_rule(1)), r#""a \<longrightarrow> b \<Longrightarrow> c""#);
        assert_eq!(text(nested.as_rule(2)), r#""(a \<Longrightarrow> b) \<Longrightarrow> c""#);
        assert_eq!(text(a.infix(IMPLIES, b.infix(IFF, c))), r#""a \<longrightarrow> (b \<longleftrightarrow> c)""#);
    }
}
