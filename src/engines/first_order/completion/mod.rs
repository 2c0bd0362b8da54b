//! Equational reasoning by completion, for the algebra in which a solver's matching gets lost.
//!
//! Completion only finds the instances of the axioms that a proof needs. Z3 then checks the proof.

mod saturate;
mod tree;

use itertools::Itertools;

use super::proofs::{ProofSearch, Search};
use crate::budget::Budget;
use crate::collections::IndexSet;
use crate::logic::{Sort, Symbol, Term, TermKind, Var};
use crate::passes::Fact;
use crate::smt::ask::{Asker, Effort, Style};
use saturate::{Instance, Pair, Saturation};
use tree::Tree;

/// How many derived equations, and of what size, are kept as lemmas for a goal that is no equation.
const LEMMAS: usize = 10;
const LEMMA_SIZE: usize = 11;
const WITH_LEMMAS: [Effort; 2] = [Effort(Style::Rewriting, 30_000), Effort(Style::Searching, 60_000)];

/// What a numbered symbol stands for. The goal's variables are constants.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Head {
    Constant(Var),
    Symbol(Symbol),
}

struct Completion {
    heads: IndexSet<Head>,
    /// The fact behind each input; the goal's own premises have none.
    inputs: Vec<(Option<Fact>, Sort)>,
    saturation: Saturation,
}

/// Completes the equations among the facts and the goal's premises for at most this many steps.
pub(super) fn prove(asker: &mut Asker, proofs: &mut ProofSearch, goal: &Term, steps: usize) -> Search {
    let (assumed, conclusion) = goal.premises_and_conclusion();
    let vocabulary = proofs.flat.vocabulary.clone();
    let equation = |formula: &Term| {
        let TermKind::Equal(a, b) = formula.kind() else { return None };
        let is_plain = |part: &Term| {
            part.as_var().is_some()
                || part.as_application().is_some_and(|(s, _)| !s.is_predicate() && !vocabulary.is_partial(s))
        };
        (!a.sort().is_bool() && a.subterms().chain(b.subterms()).all(is_plain)).then(|| [a.clone(), b.clone()])
    };
    let facts = proofs.relevant(goal);
    let laws = facts
        .iter()
        .filter_map(|fact| Some((Some(fact.clone()), equation(&fact.formula().strip_foralls().1)?)))
        .collect_vec();
    // Equations that only define functions are complete as they stand.
    if laws.iter().flat_map(|(fact, _)| fact).all(|fact| {
        fact.is_redundant() || fact.clauses().iter().any(|clause| clause.patterns.iter().any(|p| p.as_var().is_none()))
    }) {
        return Ok(None);
    }
    let inputs =
        laws.into_iter().chain(assumed.iter().filter_map(|premise| Some((None, equation(premise)?)))).collect_vec();
    let mut completion = Completion::new(goal, &inputs, asker.budget().clone());
    let targets = conclusion
        .conjuncts()
        .iter()
        .map(|part| Some(equation(part)?.map(|side| completion.tree(&side, None))))
        .collect::<Option<Vec<_>>>();
    for _ in 0..steps {
        asker.check_clock()?;
        let joined = targets.as_ref().and_then(|targets| {
            targets.iter().map(|sides| completion.saturation.joins(sides)).collect::<Option<Vec<_>>>()
        });
        if let Some(instances) = joined.and_then(|steps| completion.instances(steps.concat())) {
            return proofs.with_equations(asker, goal, &instances);
        }
        if !completion.saturation.step() {
            break;
        }
    }
    completion.keep_lemmas(asker, proofs)?;
    WITH_LEMMAS.iter().map(|effort| proofs.directly(asker, goal, *effort)).find_map(Result::transpose).transpose()
}

impl Completion {
    fn new(goal: &Term, inputs: &[(Option<Fact>, [Term; 2])], budget: Budget) -> Self {
        let symbols = inputs.iter().flat_map(|(_, sides)| sides).chain([goal]).flat_map(Term::symbols).unique();
        // Unary operations, such as inverses, are pushed inward, and later ones are expressed by earlier ones.
        let ranked = symbols.sorted_by_key(|symbol| (!symbol.args().is_empty(), symbol.args().len() == 1));
        let heads = goal.free_vars().into_iter().map(Head::Constant).chain(ranked.map(Head::Symbol)).collect();
        let origins = inputs.iter().map(|(fact, [side, _])| (fact.clone(), side.sort().clone())).collect();
        let mut completion = Self { heads, inputs: origins, saturation: Saturation::new(budget) };
        let trees = |(fact, sides): &(Option<Fact>, [Term; 2])| {
            let bound: IndexSet<Var> = sides.iter().flat_map(Term::free_vars).collect();
            sides.each_ref().map(|side| completion.tree(side, fact.is_some().then_some(&bound)))
        };
        let inputs = inputs.iter().map(trees).collect();
        completion.saturation.assume(inputs);
        completion
    }

    fn tree(&self, term: &Term, bound: Option<&IndexSet<Var>>) -> Tree {
        let head = match (term.kind(), bound) {
            (TermKind::Var(var), Some(bound)) => {
                return Tree::Var(bound.get_index_of(var).expect("the equation's variable"));
            }
            (TermKind::Var(var), None) => Head::Constant(var.clone()),
            (TermKind::Apply(symbol, _), _) => Head::Symbol(symbol.clone()),
            _ => unreachable!("only applications and variables are completed"),
        };
        Tree::Node(
            self.heads.get_index_of(&head).expect("every head is numbered"),
            term.children().map(|arg| self.tree(arg, bound)).collect(),
        )
    }

    /// `None` if the tree is not of the sort, which an equation between two variables can cause.
    fn term(&self, tree: &Tree, sort: &Sort) -> Option<Term> {
        let term = match tree {
            Tree::Var(number) => {
                Var::new(crate::logic::Name::reserved(format!("x{}", number.wrapping_add(1))), sort.clone()).term()
            }
            Tree::Node(head, args) => match &self.heads[*head] {
                Head::Constant(var) => var.term(),
                Head::Symbol(symbol) => Term::apply(
                    symbol,
                    args.iter().zip(symbol.args()).map(|(arg, sort)| self.term(arg, sort)).collect::<Option<_>>()?,
                ),
            },
        };
        (term.sort() == sort).then_some(term)
    }

    fn equation(&self, [a, b]: &Pair, sort: &Sort) -> Option<Term> {
        Some(self.term(a, sort)?.equals(self.term(b, sort)?))
    }

    /// The instances of facts behind some steps.
    fn instances(&self, steps: Vec<Instance>) -> Option<Vec<(Fact, Term)>> {
        let unfolded = self.saturation.unfolded(steps)?;
        let of_facts = unfolded
            .iter()
            .filter_map(|(input, sides)| Some((self.inputs[*input].0.clone()?, sides, &self.inputs[*input].1)));
        of_facts.map(|(fact, sides, sort)| Some((fact, self.equation(sides, sort)?))).collect()
    }

    fn keep_lemmas(&self, asker: &mut Asker, proofs: &mut ProofSearch) -> Result<(), crate::claim::Reason> {
        let size = |sides: &Pair| sides[0].size() + sides[1].size();
        let is_general = |sides: &Pair| {
            sides
                .iter()
                .flat_map(Tree::places)
                .all(|(_, part)| !matches!(part, Tree::Node(head, _) if matches!(self.heads[*head], Head::Constant(_))))
        };
        let small = self.saturation.derived().filter(|(_, sides)| size(sides) <= LEMMA_SIZE && is_general(sides));
        for (position, sides) in small.sorted_by_key(|(_, sides)| size(sides)).take(LEMMAS) {
            let Tree::Node(head, _) = &sides[0] else { continue };
            let Head::Symbol(symbol) = &self.heads[*head] else { continue };
            let (Some(lemma), Some(instances)) =
                (self.equation(sides, symbol.result()), self.instances(vec![(position, sides.clone())]))
            else {
                continue;
            };
            let is_new = !proofs.lemmas.iter().any(|(known, _)| *known == lemma.closed());
            if is_new && let Some(proof) = proofs.with_equations(asker, &lemma, &instances)? {
                proofs.add_lemma(lemma.closed(), proof);
            }
        }
        Ok(())
    }
}
