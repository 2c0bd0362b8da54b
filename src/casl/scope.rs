//! The signature and the variables under which terms are read.

use std::borrow::Cow;
use std::rc::Rc;

use itertools::Itertools;

use super::ast::{Named, OpType, Variable};
use super::reference::{Binding, Reference, Target};
use super::{GlobalAnnotations, Signature};
use crate::collections::HashMap;
use crate::logic::{Sort, Symbol, Term, Var};
use crate::syntax::{Diagnostic, Span};

pub(super) type Checked<T> = Result<T, Diagnostic>;

/// What has been worked out about the present signature.
#[derive(Default)]
pub(super) struct Memo {
    /// The classes of overloaded symbols, by name.
    pub(super) classes: HashMap<String, Rc<[usize]>>,
    /// The other sorts above each sort.
    pub(super) supersorts: HashMap<Sort, Rc<[Sort]>>,
}

/// Elaborates terms and formulas under a signature and the variables in scope.
pub(crate) struct Elaborator<'a> {
    pub(super) signature: Cow<'a, Signature>,
    annotations: &'a GlobalAnnotations,
    pub(super) variables: HashMap<String, Binding>,
    /// The variable that each of these symbols stands in for.
    pub(super) stand_ins: HashMap<Symbol, Var>,
    pub(super) memo: Memo,
    pub(super) references: Vec<Reference>,
    pub(super) depth: usize,
    pub(super) doublings: usize,
}

impl<'a> Elaborator<'a> {
    pub(crate) fn new(signature: &'a Signature, annotations: &'a GlobalAnnotations) -> Self {
        Self::over(Cow::Borrowed(signature), annotations)
    }

    pub(super) fn over(signature: Cow<'a, Signature>, annotations: &'a GlobalAnnotations) -> Self {
        Self {
            signature,
            annotations,
            variables: HashMap::default(),
            stand_ins: HashMap::default(),
            memo: Memo::default(),
            references: Vec::new(),
            depth: 0,
            doublings: 0,
        }
    }

    pub(crate) fn signature(&self) -> &Signature {
        &self.signature
    }

    pub(super) fn signature_mut(&mut self) -> &mut Signature {
        self.memo = Memo::default();
        self.signature.to_mut()
    }

    pub(super) fn annotations(&self) -> &'a GlobalAnnotations {
        self.annotations
    }

    pub(super) fn finish(self) -> (Signature, Vec<Reference>) {
        (self.signature.into_owned(), self.references)
    }

    /// Lets `name` stand for a term, or for a formula if its sort is `Bool`. So that no quantifier captures them, the
    /// term's free variables must be fresh or be called `name`.
    pub(crate) fn bind(&mut self, name: &str, term: Term) {
        self.variables.insert(name.to_owned(), Binding { term, declared_at: None });
    }

    /// Brings a variable into scope under its own name.
    pub(crate) fn bind_var(&mut self, var: &Var) {
        self.bind(var.name().text(), var.term());
    }

    /// Brings a written variable into scope, and gives it.
    pub(crate) fn declare(&mut self, variable: &Variable) -> Checked<Var> {
        let (name, span) = (&variable.name.value, variable.name.span);
        let var = Var::new(name.as_str(), self.sort(&variable.sort)?);
        self.references.push(Reference { span, target: Target::Variable(var.clone(), span), is_declaration: true });
        self.variables.insert(name.clone(), Binding { term: var.term(), declared_at: Some(span) });
        Ok(var)
    }

    /// Runs `elaborate` with these variables in scope, and only then.
    pub(crate) fn scoped<T>(
        &mut self,
        variables: &[Variable],
        elaborate: impl FnOnce(&mut Self, Vec<Var>) -> Checked<T>,
    ) -> Checked<T> {
        let shadowed = self.shadowed(variables);
        let declared: Checked<Vec<Var>> = variables.iter().map(|variable| self.declare(variable)).collect();
        let result = declared.and_then(|vars| elaborate(self, vars));
        self.restore(variables, shadowed);
        result
    }

    /// What the variables' names stand for before they are declared.
    pub(super) fn shadowed(&self, variables: &[Variable]) -> Vec<Option<Binding>> {
        variables.iter().map(|variable| self.binding(&variable.name.value).cloned()).collect()
    }

    pub(super) fn restore(&mut self, variables: &[Variable], shadowed: Vec<Option<Binding>>) {
        for (variable, binding) in variables.iter().zip(shadowed) {
            match binding {
                Some(binding) => self.variables.insert(variable.name.value.clone(), binding),
                None => self.variables.remove(&variable.name.value),
            };
        }
    }

    pub(super) fn binding(&self, name: &str) -> Option<&Binding> {
        self.variables.get(name)
    }

    pub(super) fn is_bound(&self, name: &str) -> bool {
        self.variables.contains_key(name)
    }

    pub(crate) fn sort(&mut self, name: &Named) -> Checked<Sort> {
        let Some(sort) = self.signature.sort(name.value.as_str()).cloned() else {
            let error = Diagnostic::error(format!("unknown sort `{}`", name.value), name.span).saying("not declared");
            let error = error.suggesting(name.value.as_str(), self.signature.sorts().map(|sort| sort.name().text()));
            return Err(match name.value.as_str() {
                _ if !error.help.is_empty() => error,
                "Int" | "Nat" | "Pos" => error.with_help(IMPORT_NUMBERS),
                "Bool" | "bool" => error.with_help("CASL has no sort of truth values; declare a predicate with `pred`"),
                other => error.with_help(format!("declare it before this, with `sort {other}`")),
            });
        };
        self.references.push(Reference::to(Target::Sort(sort.clone()), name.span));
        Ok(sort)
    }

    pub(crate) fn sorts<'n>(&mut self, names: impl IntoIterator<Item = &'n Named>) -> Checked<Vec<Sort>> {
        names.into_iter().map(|name| self.sort(name)).collect()
    }

    /// The declared operation with this name and type.
    pub(crate) fn op(&mut self, name: &Named, profile: &OpType) -> Checked<Symbol> {
        let (args, result) = (self.sorts(&profile.args)?, self.sort(&profile.result)?);
        let symbol = self.symbol(name, args, result)?;
        if profile.totality > self.signature.totality(&symbol) {
            return Err(self.with_profiles(
                Diagnostic::error(format!("`{}` is not total", name.value), name.span),
                name.value.as_str(),
            ));
        }
        Ok(symbol)
    }

    /// The declared predicate with this name and these argument sorts.
    pub(crate) fn pred(&mut self, name: &Named, args: &[Named]) -> Checked<Symbol> {
        let args = self.sorts(args)?;
        self.symbol(name, args, Sort::bool())
    }

    fn symbol(&self, name: &Named, args: Vec<Sort>, result: Sort) -> Checked<Symbol> {
        let text = name.value.as_str();
        self.signature.find(text, &args, &result).cloned().ok_or_else(|| match self.signature.symbols_named(text) {
            [] => self.unknown_name(text, name.span),
            _ => self.with_profiles(
                Diagnostic::error(format!("`{}` is not declared", Symbol::new(text, args, result)), name.span),
                text,
            ),
        })
    }

    pub(super) fn unknown_name(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(format!("unknown name `{name}`"), span).saying("not declared");
        let words = self.signature.names().flat_map(|id| id.tokens()).map(|token| &**token);
        let error =
            error.suggesting(name, words.chain(self.variables.keys().map(String::as_str)).chain(KEYWORDS_IN_FORMULAS));
        let is_number = name.bytes().all(|c| c.is_ascii_digit());
        let help = match name {
            "==" => "equality is written `=`".into(),
            "!=" | "<>" | "/=" | "~=" => "inequality is written `not a = b`".into(),
            "&&" | "&" | "||" | "or" | "!" | "~" => "the connectives are `/\\`, `\\/` and `not`".into(),
            "->" | "==>" | "-->" | "<->" => "implication is written `=>`, and equivalence `<=>`".into(),
            "[" => "declare a name with these brackets, or give lists a meaning with `%list [__], nil, cons`".into(),
            _ if is_number && name.len() > 1 => format!("{IMPORT_NUMBERS}, or join your own digits with `%number`"),
            _ if is_number => IMPORT_NUMBERS.into(),
            _ if self.signature.sort(name).is_some() => {
                format!("`{name}` is a sort; `t in {name}` says that a term belongs to it")
            }
            _ if !error.help.is_empty() => return error,
            _ if name.starts_with(char::is_alphabetic) => {
                "declare it before this, with `op`, `pred`, `var` or `forall`".into()
            }
            _ if name.len() > 1 => "signs that touch form one name; put a blank between two names".into(),
            _ => format!("declare it before this, as in `op __{name}__ : S * S -> S`"),
        };
        error.with_help(help)
    }

    /// Adds a note with the declarations of a name.
    pub(super) fn with_profiles(&self, error: Diagnostic, name: &str) -> Diagnostic {
        const SHOWN: usize = 8;
        let symbols = self.signature.symbols_named(name);
        let shown =
            symbols.iter().take(SHOWN).map(|symbol| format!("`{}`", self.signature.declaration(symbol))).join(", ");
        match symbols.len() {
            0 => error,
            1..=SHOWN => error.with_note(format!("`{name}` is declared as {shown}")),
            count => error.with_note(format!("`{name}` is declared as {shown}, and in {} more ways", count - SHOWN)),
        }
    }
}

const IMPORT_NUMBERS: &str = "for the built-in numbers write `from Std/Numbers get Int`, and extend `Int`";
const KEYWORDS_IN_FORMULAS: [&str; 7] = ["forall", "exists", "true", "false", "not", "when", "else"];
