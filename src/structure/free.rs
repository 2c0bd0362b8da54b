//! What `free { ... }` adds to the axioms inside it.
//!
//! A free model has least predicates, least domains, no junk and no confusion, and each of these is
//! stated where the form of the axioms makes it follow. Where they are not known to say all that
//! freeness means, an opaque constraint stands for the rest.

use itertools::Itertools;

use super::flatten::items_beyond;
use super::horn::Horn;
use super::{Conflict, Spec};
use crate::collections::HashSet;
use crate::logic::{
    Axiom, Constructor, Datatypes, Definitions, Function, Generated, Inductive, Morphism, Opaque, Quantifier, Role,
    Sentence, Signature, Sort, Symbol, Term, TermKind, Totality,
};

/// What the extension inside `free` adds to its context.
pub(super) struct Addition<'a> {
    pub signature: &'a Signature,
    pub sorts: Vec<Sort>,
    pub operations: Vec<Symbol>,
    pub predicates: Vec<Symbol>,
    pub formulas: Vec<Term>,
}

/// Consequences of freeness.
#[derive(Default)]
struct Constraints {
    sentences: Vec<Sentence>,
    /// The symbols that they add, which are to be hidden.
    auxiliaries: Vec<Symbol>,
    /// Whether they amount to freeness.
    is_complete: bool,
}

impl Spec {
    /// Those models of this extension of `base` that are free over their own reduct.
    pub(crate) fn free_over(&self, base: &Spec) -> Result<Spec, Conflict> {
        let base = base.translated(base.inclusion(self))?;
        let Constraints { mut sentences, auxiliaries, is_complete } =
            Addition::of(self, &base).map(|addition| addition.constraints()).unwrap_or_default();
        if !is_complete {
            let description = "freeness, beyond what no junk and least predicates say of it".to_owned();
            sentences.push(Sentence::Opaque(Opaque { description }));
        }
        let mut signature = self.signature().clone();
        auxiliaries.iter().for_each(|symbol| signature.add_symbol(symbol, Totality::Total));
        let axioms = sentences.into_iter().map(|sentence| Axiom::new("free", sentence, Role::Declared));
        self.extended(signature, axioms.collect()).restricted(|item| self.has(item))
    }
}

impl<'a> Addition<'a> {
    /// `None` if it hides something, has constraints of its own, or changes the old signature.
    fn of(whole: &'a Spec, base: &Spec) -> Option<Self> {
        let (signature, old) = (whole.signature().core(), base.signature().core());
        let difference = whole.beyond(base, &Morphism::default());
        let sorts = signature.sorts().filter(|sort| !old.has_sort(sort)).cloned().collect_vec();
        let symbols = signature.symbols().map(|(symbol, _)| symbol).filter(|symbol| !old.has_symbol(symbol));
        let (predicates, operations): (Vec<_>, Vec<_>) = symbols.cloned().partition(Symbol::is_predicate);
        let formulas =
            difference.axioms.iter().map(|axiom| axiom.sentence.as_formula().cloned()).collect::<Option<_>>()?;
        let hides = items_beyond(&difference.signature, &base.theory().signature).len()
            > sorts.len() + predicates.len() + operations.len();
        let is_below_old = |(lower, upper): (&Sort, &Sort)| !sorts.contains(upper) && !old.is_subsort(lower, upper);
        let is_plain = !hides && difference.overstatement.is_none() && !signature.subsort_pairs().any(is_below_old);
        is_plain.then_some(Self { signature, sorts, operations, predicates, formulas })
    }

    /// The free type, if all other operations are defined on it by plain equations that cover all cases, terminate
    /// and do not conflict. Those identify no terms and leave none without a value, and homomorphisms keep them.
    fn type_with_functions(&self) -> Option<Generated> {
        let heads = self.formulas.iter().map(|formula| {
            let body = formula.strip_foralls().1;
            let TermKind::Equal(head, value) = body.kind() else { return None };
            let is_plain =
                self.signature.always_defines(value) && body.subterms().skip(1).all(|part| !part.sort().is_bool());
            head.as_application()
                .map(|(symbol, _)| symbol.clone())
                .filter(|symbol| is_plain && self.operations.contains(symbol))
        });
        let defined: HashSet<Symbol> = heads.collect::<Option<_>>()?;
        let generators = self.operations.iter().filter(|symbol| !defined.contains(*symbol)).collect_vec();
        let is_plain = self.predicates.is_empty()
            && self.operations.iter().all(|symbol| self.signature.is_total(symbol))
            && !self.signature.subsort_pairs().any(|(_, upper)| self.sorts.contains(upper))
            && self.are_free_constructors(&generators);
        let block = self.generated(generators, true).filter(|block| is_plain && block.is_regular())?;
        let datatypes = Datatypes::new(vec![block.clone()]);
        let definitions = Definitions::among(&self.formulas, &datatypes);
        let is_complete = |function: &Function| {
            function.has_all_patterns(&datatypes)
                && function.clauses.iter().all(|clause| clause.guard.as_truth() == Some(true))
        };
        let are_functions = (0..self.formulas.len()).all(|position| definitions.satisfy(position))
            && definitions.functions().all(|(symbol, _)| defined.contains(symbol))
            && defined.iter().all(|symbol| definitions.get(symbol).is_some_and(is_complete));
        are_functions.then_some(block)
    }

    fn constraints(&self) -> Constraints {
        if let Some(block) = self.type_with_functions() {
            return Constraints {
                sentences: vec![Sentence::Generated(block)],
                is_complete: true,
                auxiliaries: Vec::new(),
            };
        }
        let clauses =
            Horn::read_all(self.formulas.iter().filter(|formula| self.mentions_new(formula)), &self.predicates);
        let mut constraints = Vec::new();
        let inductive = clauses.as_deref().and_then(|clauses| self.inductive(clauses));
        let has_least_predicates = inductive.is_some() || self.predicates.is_empty();
        constraints.extend(inductive.map(Sentence::Inductive));
        let tables = clauses.as_deref().and_then(|clauses| self.tables(clauses));
        let tabled = |symbol: &&Symbol| tables.iter().flatten().any(|(tabled, _)| tabled == *symbol);
        let generators = self.operations.iter().filter(|symbol| !tabled(symbol)).collect_vec();
        // The terms must be a model, which an axiom that can ask for two of them to be equal would prevent.
        let all_parts = || clauses.iter().flatten().flat_map(|clause| clause.unkept_parts(self.signature));
        let is_datatype = tables.is_some()
            && self.are_free_constructors(&generators)
            && !all_parts().any(|part| self.mentions_new(part));
        let generated =
            self.generated(if is_datatype { generators } else { self.operations.iter().collect() }, is_datatype);
        let is_complete = is_datatype
            && has_least_predicates
            && (generated.is_some() || self.sorts.is_empty())
            && all_parts().next().is_none();
        let is_quotient = !is_datatype && has_least_predicates && generated.is_some();
        constraints.extend(generated.map(Sentence::Generated));
        if let Some(no_confusion) = is_quotient.then(|| self.no_confusion()).flatten() {
            constraints.extend(no_confusion.sentences);
            return Constraints { sentences: constraints, auxiliaries: no_confusion.symbols, is_complete: true };
        }
        let domains = tables.iter().flatten().filter(|(symbol, _)| is_datatype && !self.signature.is_total(symbol));
        constraints.extend(domains.map(|(symbol, rows)| least_domain(symbol, rows).into()));
        Constraints { sentences: constraints, auxiliaries: Vec::new(), is_complete }
    }

    pub(super) fn mentions_new(&self, term: &Term) -> bool {
        let is_new = |symbol: &Symbol| self.operations.contains(symbol) || self.predicates.contains(symbol);
        term.symbols().iter().any(is_new) || term.subterms().any(|part| self.sorts.contains(part.sort()))
    }

    fn inductive(&self, clauses: &[Horn]) -> Option<Inductive> {
        let rules = clauses.iter().filter_map(|clause| clause.rule(&self.predicates)).collect();
        Some(Inductive { predicates: self.predicates.clone(), rules })
            .filter(|all| !all.predicates.is_empty() && all.is_well_formed())
    }

    /// The operations that are given by a table of equations, if all other clauses are about predicates.
    fn tables<'c>(&self, clauses: &'c [Horn]) -> Option<Vec<(Symbol, Vec<&'c Horn>)>> {
        let is_equation =
            |clause: &&Horn| clause.rule(&self.predicates).is_none() && clause.conclusion.as_truth().is_none();
        let mut tables = self.operations.iter().map(|symbol| (symbol.clone(), Vec::new())).collect_vec();
        for clause in clauses.iter().filter(is_equation) {
            let (symbol, _, _) = row(clause)?;
            tables.iter_mut().find(|(tabled, _)| tabled == symbol)?.1.push(clause);
        }
        tables.retain(|(symbol, rows)| !rows.is_empty() || !self.signature.is_total(symbol));
        let tabled: HashSet<&Symbol> = tables.iter().map(|(symbol, _)| symbol).collect();
        let is_clear = |term: &Term| !term.symbols().iter().any(|symbol| tabled.contains(symbol));
        let is_plain = |clause: &Horn| match row(clause).filter(|_| is_equation(&clause)) {
            Some((_, args, value)) => {
                clause.premises.is_empty() && args.iter().chain([value, &clause.condition]).all(is_clear)
            }
            None => is_clear(&clause.formula()),
        };
        let is_settled = |(symbol, rows): &(Symbol, Vec<&Horn>)| {
            if symbol.sorts().any(|sort| self.sorts.contains(sort)) {
                self.is_selector(symbol, rows, &tabled)
            } else {
                let is_defined = |clause: &&Horn| {
                    row(clause).is_some_and(|(_, args, _)| args.iter().all(|arg| self.signature.always_defines(arg)))
                };
                !self.signature.is_total(symbol) && rows.iter().all(is_defined)
            }
        };
        (clauses.iter().all(is_plain) && tables.iter().all(is_settled)).then_some(tables)
    }

    /// Whether each row takes one argument out of another constructor, so that the rows identify nothing.
    fn is_selector(&self, symbol: &Symbol, rows: &[&Horn], tabled: &HashSet<&Symbol>) -> bool {
        let constructor = |clause: &&Horn| {
            let (_, [built], value) = row(clause)? else { return None };
            let (constructor, parts) = built.as_application()?;
            let is_linear = parts.iter().all(|part| part.as_var().is_some()) && parts.iter().all_unique();
            let is_unconditional = clause.condition.as_truth() == Some(true);
            (is_linear && is_unconditional && parts.contains(value) && self.operations.contains(constructor))
                .then(|| constructor.clone())
        };
        let Some(constructors) = rows.iter().map(constructor).collect::<Option<Vec<_>>>() else { return false };
        let covers = |sort: &Sort| {
            let mut builders = self.operations.iter().filter(|each| each.result() == sort && !tabled.contains(each));
            self.signature.subsorts(sort).len() == 1 && builders.all(|builder| constructors.contains(builder))
        };
        constructors.iter().all_unique()
            && (!self.signature.is_total(symbol) || matches!(symbol.args(), [sort] if covers(sort)))
    }

    fn are_free_constructors(&self, generators: &[&Symbol]) -> bool {
        let are_apart = |sort: &Sort| {
            let lowers = self.nearest_subsorts(sort);
            let is_strict =
                self.signature.subsorts(sort).iter().skip(1).all(|lower| !self.signature.is_subsort(sort, lower));
            is_strict && lowers.iter().flat_map(|lower| self.signature.subsorts(lower)).all_unique()
        };
        generators.iter().all(|symbol| self.sorts.contains(symbol.result())) && self.sorts.iter().all(are_apart)
    }

    /// The proper subsorts that lie strictly below no other.
    fn nearest_subsorts(&self, sort: &Sort) -> Vec<Sort> {
        let lowers = self.signature.subsorts(sort).into_iter().skip(1).collect_vec();
        let is_below = |a: &Sort, b: &Sort| self.signature.is_subsort(a, b) && !self.signature.is_subsort(b, a);
        let is_nearest = |lower: &&Sort| !lowers.iter().any(|other| is_below(lower, other) && is_below(other, sort));
        lowers.iter().filter(is_nearest).cloned().collect()
    }

    /// No junk. It follows if the generated part of a model is a model too: the axioms are
    /// universal, and that part is not empty.
    fn generated(&self, operations: Vec<&Symbol>, free: bool) -> Option<Generated> {
        let is_universal = |formula: &Term| {
            let (_, matrix) = formula.strip_foralls();
            !matrix.has_quantifier() && !matrix.subterms().any(|part| matches!(part.kind(), TermKind::Cast(_)))
        };
        let embeddings = self.sorts.iter().flat_map(|upper| {
            self.nearest_subsorts(upper).into_iter().map(|lower| Constructor::Embedding { lower, upper: upper.clone() })
        });
        let constructors = operations.into_iter().cloned().map(Constructor::Operation).chain(embeddings).collect_vec();
        let generated = Generated::new(&self.sorts, &constructors, free);
        let is_sound = self.formulas.iter().filter(|formula| self.mentions_new(formula)).all(is_universal);
        (!self.sorts.is_empty() && is_sound && is_inhabited(&generated, self.signature)).then_some(generated)
    }
}

/// The symbol, the arguments and the value of a conclusion `symbol(arguments) = value`.
fn row(clause: &Horn) -> Option<(&Symbol, &[Term], &Term)> {
    let TermKind::Equal(head, value) = clause.conclusion.kind() else { return None };
    head.as_application().map(|(symbol, args)| (symbol, args, value))
}

/// The operation is defined only where one of its equations applies.
fn least_domain(symbol: &Symbol, rows: &[&Horn]) -> Term {
    let parameters = symbol.fresh_parameters();
    let applies = |clause: &&Horn| {
        let (_, args, _) = row(clause)?;
        let matches = parameters.iter().zip(args).map(|(parameter, arg)| parameter.term().equals(arg.clone()));
        Some(Term::over_any_carriers(
            Quantifier::Exists,
            clause.vars.clone(),
            Term::and(matches.chain([clause.condition.clone()])),
        ))
    };
    Term::forall(
        parameters.clone(),
        symbol.on(&parameters).defined().implies(Term::or(rows.iter().filter_map(applies))),
    )
}

/// Whether total constructors build a member of each sort.
pub(super) fn is_inhabited(generated: &Generated, signature: &Signature) -> bool {
    let mut inhabited = vec![false; generated.sorts.len()];
    for _ in 0..generated.sorts.len() {
        for (index, member) in generated.sorts.iter().enumerate() {
            inhabited[index] = member.alternatives.iter().any(|alternative| {
                alternative.constructor.as_operation().is_none_or(|symbol| signature.is_total(symbol))
                    && alternative.recursion.iter().flatten().all(|arg| inhabited[*arg])
            });
        }
    }
    !inhabited.contains(&false)
}
