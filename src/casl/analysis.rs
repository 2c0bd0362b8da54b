//! The static analysis of a basic specification. A name is visible from its declaration on.

use std::borrow::Cow;

use itertools::Itertools;

use super::ast::{Annotated, BasicItem, BasicSpec, Carriers, Declarations, Formula, Marks, Named, SortItem, Variable};
use super::{Elaborator, GlobalAnnotations, Reference, Signature, Target};
use crate::collections::{HashMap, HashSet, IndexSet};
use crate::logic::{Constructor, Quantifier, Role, Sentence, Sort, Symbol, Term, Totality, Var};
use crate::syntax::{Diagnostic, Span};

/// After this many errors the rest of a basic specification is left alone.
const MAX_ERRORS: usize = 100;

/// What a basic specification adds to its environment. The axioms of overloading belong to the signature, and are not here.
#[derive(Debug)]
pub(crate) struct Analysed {
    /// The environment with the declarations.
    pub(crate) signature: Signature,
    /// What the text declares, whether or not the environment had it.
    pub(crate) sorts: IndexSet<Sort>,
    pub(crate) symbols: IndexSet<Symbol>,
    pub(crate) statements: Vec<Statement>,
    pub(crate) references: Vec<Reference>,
}

/// The declaration at hand, which is marked `%implied`.
pub(super) struct ImpliedItem {
    pub(super) annotation: Span,
    pub(super) span: Span,
}

/// An axiom, or a claim if it is `implied`.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// The user's label. What a declaration means has a description if it has no label.
    pub(crate) label: Option<String>,
    pub(crate) sentence: Sentence,
    pub(crate) role: Role,
    pub(crate) implied: bool,
    pub(crate) span: Span,
}

/// Checks a basic specification in an environment. An item with an error is reported and left out.
pub(crate) fn analyse(
    spec: &BasicSpec,
    environment: Signature,
    annotations: &GlobalAnnotations,
    diagnostics: &mut Vec<Diagnostic>,
) -> Analysed {
    let mut analysis = Analysis {
        scope: Elaborator::over(Cow::Owned(environment), annotations),
        sorts: IndexSet::default(),
        symbols: IndexSet::default(),
        statements: Vec::new(),
        diagnostics,
        errors: 0,
        implied: None,
        new_sorts: HashMap::default(),
        promised: IndexSet::default(),
        kept: HashSet::default(),
    };
    spec.items.iter().for_each(|item| analysis.item(item));
    if analysis.errors == 0 {
        analysis.report_idle_marks();
    }
    let Analysis { scope, sorts, symbols, statements, .. } = analysis;
    let (signature, references) = scope.finish();
    Analysed { signature, sorts, symbols, statements, references }
}

pub(super) struct Analysis<'a> {
    pub(super) scope: Elaborator<'a>,
    sorts: IndexSet<Sort>,
    symbols: IndexSet<Symbol>,
    statements: Vec<Statement>,
    diagnostics: &'a mut Vec<Diagnostic>,
    errors: usize,
    pub(super) implied: Option<ImpliedItem>,
    /// The sorts that the environment lacks, each with its first declaration.
    pub(super) new_sorts: HashMap<Sort, Span>,
    /// Each `%implied` on a declaration, and those that have led to a claim.
    pub(super) promised: IndexSet<Span>,
    pub(super) kept: HashSet<Span>,
}

/// The sorts and constructors that some declarations contribute to a `generated` around them.
#[derive(Default)]
pub(super) struct Generators {
    pub(super) sorts: Vec<Sort>,
    pub(super) constructors: Vec<Constructor>,
}

impl Analysis<'_> {
    fn item(&mut self, item: &BasicItem) {
        match item {
            BasicItem::Declarations(declarations) => self.declarations(declarations, false, &mut Generators::default()),
            BasicItem::Generated { free, declarations, marks } => self.generated(*free, declarations, marks),
            BasicItem::Variables(variables) => drop(self.variables(variables)),
            BasicItem::Axioms(variables, axioms) => {
                let shadowed = self.scope.shadowed(variables);
                let locals = self.variables(variables);
                axioms.iter().for_each(|axiom| self.axiom(axiom, &locals));
                self.scope.restore(variables, shadowed);
            }
        }
    }

    fn axiom(&mut self, axiom: &Annotated<Formula>, locals: &[Var]) {
        if let Some(formula) = self.checked(|scope| scope.formula(&axiom.item)) {
            let Marks { label, implied, span, .. } = axiom.marks.clone();
            self.statements.push(Statement {
                label,
                sentence: self.scope.closed(formula, locals, axiom.item.span).into(),
                role: Role::Stated,
                implied: implied.is_some(),
                span,
            });
        }
    }

    pub(super) fn declarations(&mut self, declarations: &Declarations, free: bool, generators: &mut Generators) {
        match declarations {
            Declarations::Sorts(carriers, items) => items
                .iter()
                .for_each(|item| self.marked(&item.marks, |this| this.sort_item(item, *carriers, generators))),
            Declarations::Ops(items) => {
                items.iter().for_each(|item| self.marked(&item.marks, |this| this.op_item(item, generators)))
            }
            Declarations::Preds(items) => {
                items.iter().for_each(|item| self.marked(&item.marks, |this| this.pred_item(item)))
            }
            Declarations::Types(carriers, items) => self.datatypes(items, *carriers, free, generators),
        }
    }

    fn sort_item(&mut self, item: &Annotated<SortItem>, carriers: Carriers, generators: &mut Generators) {
        match &item.item {
            SortItem::Declaration { sorts, supersort } => {
                let lowers = sorts.iter().map(|name| self.declare_sort(name, carriers, generators)).collect_vec();
                if let Some(name) = supersort {
                    let upper = self.declare_sort(name, carriers, generators);
                    lowers.iter().for_each(|lower| self.declare_subsort(lower, &upper, name.span, generators));
                }
            }
            SortItem::Isomorphic(names) => {
                let sorts = names.iter().map(|name| self.declare_sort(name, carriers, generators)).collect_vec();
                for (a, b) in sorts.iter().tuple_windows() {
                    self.declare_subsort(a, b, item.marks.span, generators);
                    self.declare_subsort(b, a, item.marks.span, generators);
                }
            }
            SortItem::Definition { sort, variable, formula } => {
                let upper = self.used_sort(&variable.sort);
                let lower = self.declare_sort(sort, carriers, generators);
                self.declare_subsort(&lower, &upper, sort.span, generators);
                let definition = self.defining(std::slice::from_ref(variable), |scope, vars| {
                    let is_member = vars[0].term().is_in(&lower);
                    Ok(Term::over_any_carriers(Quantifier::Forall, vars, is_member.equals(scope.formula(formula)?)))
                });
                definition.into_iter().for_each(|axiom| {
                    self.state(&item.marks, || format!("definition of {lower}"), axiom, Role::Declared)
                });
            }
        }
    }

    pub(super) fn declare_sort(&mut self, name: &Named, carriers: Carriers, generators: &mut Generators) -> Sort {
        let text = name.value.text();
        let sort = self.scope.signature().sort(text).cloned().unwrap_or_else(|| Sort::new(&**text));
        if self.scope.signature().sort(text).is_none() {
            self.new_sorts.insert(sort.clone(), name.span);
        } else if carriers == Carriers::NonEmpty && self.scope.signature().allows_empty(&sort) {
            self.refuse_implied(&[&sort], || format!("`{sort}` has a member"));
        }
        self.scope.signature_mut().declare_sort(&sort, carriers == Carriers::PossiblyEmpty);
        self.scope.references.push(Reference {
            span: name.span,
            target: Target::Sort(sort.clone()),
            is_declaration: true,
        });
        self.sorts.insert(sort.clone());
        generators.sorts.push(sort.clone());
        sort
    }

    pub(super) fn declare_subsort(&mut self, lower: &Sort, upper: &Sort, span: Span, generators: &mut Generators) {
        let signature = self.scope.signature();
        let collapses =
            |(small, large): (Sort, Sort)| signature.is_subsort(&large, lower) && signature.is_subsort(upper, &small);
        if [(Sort::nat(), Sort::int()), (Sort::pos(), Sort::nat())].into_iter().any(collapses) {
            return self.report(Diagnostic::error(
                format!("`{lower} < {upper}` contradicts the built-in `Pos < Nat < Int`"),
                span,
            ));
        }
        if lower != upper {
            if !signature.is_subsort(lower, upper) {
                self.refuse_implied(&[lower, upper], || format!("`{lower}` is a subsort of `{upper}`"));
            }
            self.scope.signature_mut().add_subsort(lower, upper);
            generators.constructors.push(Constructor::Embedding { lower: lower.clone(), upper: upper.clone() });
        }
    }

    /// A sort in a declaration. An unknown one is reported and then taken as declared, so that one slip gives one error.
    pub(super) fn used_sort(&mut self, name: &Named) -> Sort {
        self.scope.sort(name).unwrap_or_else(|error| {
            self.report(error);
            self.declare_sort(name, Carriers::NonEmpty, &mut Generators::default())
        })
    }

    pub(super) fn declare_symbol(&mut self, name: &Named, args: Vec<Sort>, result: Sort, totality: Totality) -> Symbol {
        let (id, places) = (&name.value, name.value.places());
        if places != 0 && places != args.len() {
            let error = Diagnostic::error(format!("the places of `{id}` do not match its arguments"), name.span);
            self.report(
                error
                    .saying(format!("places: {places}, arguments: {}", args.len()))
                    .with_help("write one `__` for each argument"),
            );
        }
        let known = self.scope.signature().find(id.as_str(), &args, &result).cloned();
        let symbol = known.unwrap_or_else(|| Symbol::new(id.as_str(), args, result));
        if symbol.builtin().is_some() && totality > self.scope.signature().totality(&symbol) {
            self.report(
                Diagnostic::error(format!("the built-in `{symbol}` is partial"), name.span)
                    .with_help("declare it with `->?`"),
            );
        }
        let totality = self.claim_totality(&symbol, totality);
        self.scope.signature_mut().add_named_symbol(|| id.clone(), &symbol, totality);
        self.scope.references.push(Reference {
            span: name.span,
            target: Target::Symbol(symbol.clone()),
            is_declaration: true,
        });
        self.symbols.insert(symbol.clone());
        symbol
    }

    fn variables(&mut self, variables: &[Variable]) -> Vec<Var> {
        let mut declare = |variable: &Variable| {
            if self.scope.signature().sort(variable.sort.value.as_str()).is_none() {
                self.used_sort(&variable.sort);
            }
            self.scope.declare(variable).ok()
        };
        variables.iter().filter_map(&mut declare).collect()
    }

    /// Elaborates the body of a definition, which sees its parameters and no other variable.
    pub(super) fn defining<T>(
        &mut self,
        parameters: &[Variable],
        body: impl FnOnce(&mut Elaborator, Vec<Var>) -> Result<T, Diagnostic>,
    ) -> Option<T> {
        if let Some(twice) = parameters.iter().duplicates_by(|parameter| &parameter.name.value).next() {
            self.report(Diagnostic::error(
                format!("two parameters are called `{}`", twice.name.value),
                twice.name.span,
            ));
            return None;
        }
        let outer = std::mem::take(&mut self.scope.variables);
        let vars = self.variables(parameters);
        let result = self.checked(|scope| body(scope, vars));
        self.scope.variables = outer;
        result
    }

    fn checked<T>(&mut self, elaborate: impl FnOnce(&mut Elaborator) -> Result<T, Diagnostic>) -> Option<T> {
        if self.errors >= MAX_ERRORS {
            return None;
        }
        elaborate(&mut self.scope).map_err(|error| self.report(error)).ok()
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if self.errors < MAX_ERRORS {
            self.errors += usize::from(diagnostic.is_error());
            let is_last = self.errors == MAX_ERRORS;
            self.diagnostics.push(if is_last {
                diagnostic.with_note("the rest of this specification is not checked")
            } else {
                diagnostic
            });
        }
    }

    /// Adds what a declaration or definition says.
    pub(super) fn state(
        &mut self,
        marks: &Marks,
        description: impl FnOnce() -> String,
        sentence: impl Into<Sentence>,
        role: Role,
    ) {
        let label = Some(marks.label.clone().unwrap_or_else(description));
        self.kept.extend(marks.implied);
        self.statements.push(Statement {
            label,
            sentence: sentence.into(),
            role,
            implied: marks.implied.is_some(),
            span: marks.span,
        });
    }
}
