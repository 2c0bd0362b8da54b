//! Candidate facts about some variables.

use itertools::Itertools;

use crate::collections::IndexSet;
use crate::logic::{Builtin, Sentence, Signature, Sort, Symbol, Term, TermKind, Theory, Var};

/// More candidates than this of one kind cost more time than they are likely to repay.
const MOST_OF_A_KIND: usize = 120;
/// So many terms of the user's are taken as quantities.
const MOST_TERMS: usize = 8;

/// A predicate to be inferred, with what its definition may be made of.
#[derive(Clone, Debug)]
pub(crate) struct Unknown {
    pub symbol: Symbol,
    pub parameters: Vec<Var>,
    /// Formulas that are closed, or have no quantifier but a leading universal one. The definition is a conjunction of some of them.
    pub facts: Vec<Term>,
    /// Numeric terms. The definition also has every linear equation that holds between them.
    pub quantities: Vec<Term>,
}

impl Unknown {
    /// A fresh predicate. Its candidates are the equations between its parameters, the truth of
    /// those that are flags, and the signs of and linear equations between those that are numbers.
    pub(crate) fn new(name: &str, parameters: Vec<Var>, signature: &Signature) -> Self {
        let sorts = parameters.iter().map(|var| var.sort().clone()).collect();
        let terms = parameters.iter().map(Var::term).collect_vec();
        let quantities = terms.iter().filter(|term| term.sort().is_numeric()).cloned().collect_vec();
        let flags = terms.iter().filter(|term| term.sort().is_bool()).cloned().flat_map(both_ways);
        let signs = quantities.iter().filter(|term| *term.sort() == Sort::int());
        let signs = signs.map(|term| Builtin::AtLeast.of([term.clone(), Term::int(0)]));
        let equations = pairs(&terms).filter_map(|(a, b)| equation(signature, a, b));
        let facts = equations.chain(flags).chain(signs).collect();
        Self { symbol: Symbol::predicate(crate::logic::Name::fresh(name), sorts), parameters, facts, quantities }
    }

    /// Adds the order between quantities, the constant constructors as values, and from the
    /// formulas their numbers as bounds and their atoms over the parameters.
    pub(crate) fn with_comparisons(mut self, theory: &Theory, formulas: &[Term]) -> Self {
        let numbers = numbers_in(formulas);
        let orders = pairs(&self.quantities).flat_map(|(a, b)| either_order(a, b));
        let strict = pairs(&self.quantities).flat_map(|(a, b)| either_order(a, b)).map(Term::negated);
        let bounds = numbers.iter().cartesian_product(&self.quantities).flat_map(|(a, b)| either_order(b, a));
        let values = self.cases(theory).into_iter().flat_map(both_ways);
        let atoms = formulas.iter().flat_map(Term::subterms).filter(|term| self.is_atom(term));
        let atoms = atoms.cloned().flat_map(both_ways);
        let added =
            few(orders).chain(few(bounds)).chain(few(values)).chain(few(atoms)).chain(few(strict)).collect_vec();
        self.add(added);
        self
    }

    /// Adds the strict bounds by the numbers in the formulas, and those numbers and the quantities as bounds on differences.
    pub(crate) fn with_margins(mut self, formulas: &[Term], has_differences: bool) -> Self {
        let numbers = numbers_in(formulas);
        let bounds = numbers.iter().cartesian_product(&self.quantities).flat_map(|(a, b)| either_order(b, a));
        let margins = self.quantities.iter().chain(&numbers).filter(|own| has_differences && **own != Term::int(0));
        let differences = margins.flat_map(|margin| {
            let others = pairs(&self.quantities).filter(move |(a, b)| *a != margin && *b != margin);
            let others = others.flat_map(|(a, b)| [(a, b), (b, a)]);
            others.flat_map(move |(a, b)| either_order(a, &Builtin::Add.of([b.clone(), margin.clone()])))
        });
        let differences = differences.flat_map(both_ways).take(4 * MOST_OF_A_KIND);
        self.add(few(bounds.map(Term::negated)).chain(differences).collect_vec());
        self
    }

    /// Adds that one quantity is the sum of two others, perhaps after one turn round a ring. The ring's size is a divisor in the
    /// formulas, or a constant by which they choose between numbers.
    pub(crate) fn with_turns(mut self, formulas: &[Term]) -> Self {
        let is_size = |term: &&Term| {
            *term.sort() == Sort::int()
                && term.free_vars().is_empty()
                && term.as_number().is_none_or(|own| *own > 1.into())
        };
        let sizes = formulas.iter().flat_map(Term::subterms).filter_map(|term| match term.kind() {
            TermKind::Apply(symbol, args) if symbol.builtin() == Some(Builtin::Modulo) => args.last(),
            TermKind::IfThenElse(test, ..) if term.sort().is_numeric() => test.children().find(is_size),
            _ => None,
        });
        let moving = self.quantities.iter().filter(|own| own.as_var().is_some()).cloned().collect_vec();
        let turns = sizes.filter(is_size).unique().flat_map(|size| {
            let triples = moving.iter().cartesian_product(pairs(&moving).collect_vec());
            triples.filter(|(a, (b, c))| a != b && a != c).map(move |(a, (b, c))| {
                let (sum, own) = (Builtin::Add.of([b.clone(), c.clone()]), a.clone().embed(&Sort::int()));
                Term::or([own.clone(), Builtin::Add.of([own, size.clone()])].map(|turned| turned.equals(sum.clone())))
            })
        });
        self.add(few(turns).collect_vec());
        self
    }

    /// Adds the theory's total operations and its predicates, applied to the parameters, and once
    /// more to the results of the unary ones.
    pub(crate) fn with_applications(mut self, theory: &Theory) -> Self {
        let signature = &theory.signature;
        let vars = self.parameters.iter().map(Var::term).collect_vec();
        let unary = applications(signature, &vars, 1).filter(|term| !term.sort().is_bool());
        let inner = vars.iter().cloned().chain(few(unary)).collect_vec();
        let built = few(applications(signature, &inner, 1)).chain(few(applications(signature, &inner, 2)));
        let (tests, values): (Vec<Term>, Vec<Term>) = built.partition(|term| term.sort().is_bool());
        let is_apart = |a: &Term, b: &Term| a.free_vars().is_disjoint(&b.free_vars());
        let sides = inner.iter().cartesian_product(&values).filter(|(a, b)| is_apart(a, b));
        let equations = few(sides.filter_map(|(a, b)| equation(signature, a, b))).collect_vec();
        self.add(equations.into_iter().chain(tests.into_iter().flat_map(both_ways)));
        self.with_measures(theory)
    }

    /// Adds as quantities the numbers that the theory's unary operations give for the parameters, such as lengths.
    pub(crate) fn with_measures(mut self, theory: &Theory) -> Self {
        let vars = self.parameters.iter().map(Var::term).collect_vec();
        let measures = few(applications(&theory.signature, &vars, 1)).filter(|term| term.sort().is_numeric());
        let measures = measures.filter(|term| term.children().all(|arg| !arg.sort().is_numeric()));
        self.quantities = self.quantities.into_iter().chain(measures).unique().collect();
        self
    }

    /// Adds the numeric constants in the formulas as quantities, and their terms over the parameters that are not sums.
    pub(crate) fn with_terms_of(mut self, formulas: &[Term]) -> Self {
        let is_sum = |symbol: &Symbol| {
            matches!(symbol.builtin(), Some(Builtin::Add | Builtin::Subtract | Builtin::Negate | Builtin::Multiply))
        };
        let is_quantity = |term: &&Term| {
            term.sort().is_numeric()
                && term.as_application().is_some_and(|(symbol, _)| !is_sum(symbol))
                && term.free_vars().iter().all(|var| self.parameters.contains(var))
                && !term.has_quantifier()
        };
        let terms = formulas
            .iter()
            .flat_map(Term::subterms)
            .filter(is_quantity)
            .unique()
            .take(MOST_TERMS)
            .cloned()
            .collect_vec();
        self.quantities = self.quantities.into_iter().chain(terms).unique().collect();
        self
    }

    /// Adds each fact under each case of a flag or of a parameter with constant constructors.
    pub(crate) fn with_cases(mut self, theory: &Theory) -> Self {
        let flags = self.parameters.iter().filter(|var| var.sort().is_bool()).map(Var::term);
        let cases = self.cases(theory).into_iter().chain(flags).flat_map(both_ways).collect_vec();
        let guarded = self.facts.iter().cartesian_product(&cases);
        let guarded = guarded.map(|(fact, case)| case.clone().implies(fact.clone()).simplified());
        self.add(guarded.take(8 * MOST_OF_A_KIND).collect_vec());
        self
    }

    pub(super) fn add(&mut self, facts: impl IntoIterator<Item = Term>) {
        let all: IndexSet<Term> = self.facts.drain(..).chain(facts).collect();
        self.facts = all.into_iter().filter(|fact| fact.as_truth().is_none()).collect();
    }

    /// That a parameter is a constant constructor.
    fn cases(&self, theory: &Theory) -> Vec<Term> {
        let generated = theory.assumptions().filter_map(|axiom| match &axiom.sentence {
            Sentence::Generated(generated) => Some(generated),
            _ => None,
        });
        let constructors = generated.flat_map(|types| types.alternatives()).map(|each| &each.constructor);
        let constants = constructors.filter(|each| each.args().is_empty()).map(|each| each.apply(Vec::new()));
        let cases = constants.cartesian_product(&self.parameters).filter(|(value, var)| value.sort() == var.sort());
        cases.map(|(value, var)| var.term().equals(value)).collect()
    }

    fn is_atom(&self, term: &Term) -> bool {
        let vars = term.free_vars();
        term.sort().is_bool()
            && matches!(term.kind(), TermKind::Apply(..) | TermKind::Equal(..) | TermKind::Defined(_))
            && !vars.is_empty()
            && vars.iter().all(|var| self.parameters.contains(var))
            && !term.has_quantifier()
    }
}

/// Zero, and the numbers that the formulas mention.
fn numbers_in(formulas: &[Term]) -> Vec<Term> {
    let numbers = formulas.iter().flat_map(Term::subterms).filter_map(Term::as_number).cloned();
    [0.into()].into_iter().chain(numbers).unique().map(Term::int).collect()
}

pub(super) fn few(terms: impl Iterator<Item = Term>) -> impl Iterator<Item = Term> {
    terms.unique().take(MOST_OF_A_KIND)
}

pub(super) fn pairs(terms: &[Term]) -> impl Iterator<Item = (&Term, &Term)> {
    terms.iter().enumerate().flat_map(|(index, a)| terms[index + 1..].iter().map(move |b| (a, b)))
}

pub(super) fn both_ways(formula: Term) -> [Term; 2] {
    [formula.clone(), formula.negated()]
}

pub(super) fn either_order(a: &Term, b: &Term) -> [Term; 2] {
    [Builtin::AtMost, Builtin::AtLeast].map(|order| order.of([a.clone(), b.clone()]))
}

pub(super) fn equation(signature: &Signature, a: &Term, b: &Term) -> Option<Term> {
    let sort = signature.least_common_supersorts(a.sort(), b.sort()).into_iter().next()?;
    Some(a.clone().embed(&sort).equals(b.clone().embed(&sort)))
}

/// The total symbols of this arity, applied to those of the terms that share no variable.
pub(super) fn applications<'a>(
    signature: &'a Signature,
    terms: &'a [Term],
    arity: usize,
) -> impl Iterator<Item = Term> + 'a {
    let symbols = signature.symbols().map(|(symbol, _)| symbol);
    symbols.filter(move |symbol| symbol.args().len() == arity && signature.is_total(symbol)).flat_map(move |symbol| {
        let fitting = |sort: &Sort| {
            let below = terms.iter().filter(|term| signature.is_subsort(term.sort(), sort));
            below.map(|term| term.clone().embed(sort)).collect_vec()
        };
        let lists = symbol.args().iter().map(fitting).multi_cartesian_product();
        lists.filter(|args| args.iter().flat_map(Term::free_vars).all_unique()).map(|args| Term::apply(symbol, args))
    })
}
