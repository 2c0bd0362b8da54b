//! Adds lemmas to some instances until they clash by equality and propositional logic alone.
//!
//! Each round takes a model in which the symbols are any functions, and adds what it gets wrong about quantifiers,
//! datatypes or numbers.

use itertools::Itertools;

use super::arithmetic::{self, Arithmetic};
use super::quantifiers::Naming;
use super::{Answer, Basis, Instance, Language};
use crate::budget::Budget;
use crate::collections::{HashMap, HashSet, IndexMap};
use crate::logic::{Generated, Symbol, Term, TermKind};
use crate::smt::ground::{Ground, Logic};
use crate::smt::{Pool, Sexp};

const MAX_ROUNDS: usize = 400;
/// How often all values that have no constructor yet are split.
const MAX_SPLITS: usize = 3;
/// More instances than this are not each tried for being needless.
const MAX_PRUNED: usize = 300;

/// Which terms are equal, and which formulas are true.
pub(super) struct Model {
    pub terms: Vec<Term>,
    values: HashMap<Term, Sexp>,
    /// The terms that are no formulas, by their values.
    classes: IndexMap<Sexp, Vec<Term>>,
}

struct Saturation<'a> {
    language: &'a dyn Language,
    naming: Naming,
    /// Each with its formula in terms of the naming.
    instances: IndexMap<Instance, Term>,
    seen: HashSet<Term>,
}

pub(super) fn saturate(
    pool: &Pool,
    language: &dyn Language,
    naming: Naming,
    denial: &Term,
    instances: Vec<Instance>,
    budget: &Budget,
) -> Option<Answer> {
    let mut saturation = Saturation { language, naming, instances: IndexMap::default(), seen: HashSet::default() };
    let (mut solver, mut arithmetic) = (Ground::new(pool, Logic::Equality, budget)?, Arithmetic::new(pool, budget));
    saturation.add_companions(denial);
    saturation.add(instances);
    let mut splits = 0..MAX_SPLITS;
    for _ in 0..MAX_ROUNDS {
        budget.check().ok()?;
        solver.opaque.extend(saturation.naming.formulas.keys().cloned());
        let formulas = saturation.instances.values().chain([denial]).cloned().collect_vec();
        let core = solver.clash(&formulas)?;
        if !core.is_empty() {
            return Some(saturation.answer(&pruned(&mut solver, &formulas, core)?));
        }
        let model = Model::of(&mut solver)?;
        let faults = saturation.structural_faults(&model);
        let is_advanced = saturation.add(faults)
            || saturation.add(arithmetic.faults(&model, false))
            || saturation.add(saturation.cycle(&model).into_iter().collect())
            || saturation.add(arithmetic.faults(&model, true))
            || (splits.next().is_some() && saturation.split(&model));
        is_advanced.then_some(())?;
    }
    None
}

/// A part of the core that still clashes. The later formulas are the first to go.
fn pruned(solver: &mut Ground, formulas: &[Term], mut core: Vec<usize>) -> Option<Vec<usize>> {
    for candidate in core.clone().into_iter().rev().take(MAX_PRUNED) {
        let rest = core.iter().copied().filter(|position| *position != candidate).collect_vec();
        if rest.len() < core.len() {
            let smaller = solver.clash(&rest.iter().map(|position| formulas[*position].clone()).collect_vec())?;
            if !smaller.is_empty() {
                core = smaller.into_iter().map(|position| rest[position]).collect();
            }
        }
    }
    Some(core)
}

impl Model {
    fn of(solver: &mut Ground) -> Option<Self> {
        let (values, terms) = (solver.values()?, solver.terms().iter().cloned().collect_vec());
        let mut classes = IndexMap::<Sexp, Vec<Term>>::default();
        for term in terms.iter().filter(|term| !term.sort().is_bool()) {
            // The solver has one sort for all.
            let value = Sexp::List(vec![values[term].clone(), Sexp::Text(term.sort().to_string())]);
            classes.entry(value).or_default().push(term.clone());
        }
        let by_class = classes.iter().flat_map(|(value, class)| class.iter().map(|term| (term.clone(), value.clone())));
        Some(Self { terms, values: values.into_iter().chain(by_class).collect(), classes })
    }

    pub(super) fn holds(&self, formula: &Term) -> bool {
        self.values[formula].atom() == Some("true")
    }

    pub(super) fn classes(&self) -> impl Iterator<Item = &[Term]> {
        self.classes.values().map(Vec::as_slice)
    }

    /// The terms that are equal to this one, the oldest first. A term that the model does not know has none.
    pub(super) fn class(&self, term: &Term) -> &[Term] {
        self.values.get(term).and_then(|value| self.classes.get(value)).map_or(&[], Vec::as_slice)
    }
}

impl Saturation<'_> {
    /// Whether any is new.
    fn add(&mut self, instances: Vec<Instance>) -> bool {
        let count = self.instances.len();
        for instance in instances {
            if !self.instances.contains_key(&instance) {
                let named = self.naming.laws.get(&instance.law).unwrap_or(&instance.law.body);
                let formula = named.instantiate(&instance.law.vars, &instance.values);
                self.instances.insert(instance, formula.clone());
                self.add_companions(&formula);
            }
        }
        self.instances.len() > count
    }

    fn add_companions(&mut self, term: &Term) {
        if self.seen.insert(term.clone()) {
            term.children().for_each(|child| self.add_companions(child));
            self.add(self.language.companions(term).into_iter().chain(arithmetic::division(term)).collect());
        }
    }

    fn is_built(&self, term: &Term) -> bool {
        let is_constructor = |block: Generated, symbol| {
            block.alternatives().any(|alternative| alternative.constructor.as_operation() == Some(symbol))
        };
        term.as_application()
            .zip(self.language.block(term.sort()))
            .is_some_and(|((it, _), block)| is_constructor(block, it))
    }

    /// Where equal values have different constructors or parts, and where equal arguments give a quantifier two values.
    fn structural_faults(&mut self, model: &Model) -> Vec<Instance> {
        let mut faults = Vec::new();
        for class in model.classes() {
            let built = class.iter().filter(|term| self.is_built(term)).filter_map(Term::as_application).collect_vec();
            for ((f, xs), (g, ys)) in built.iter().tuple_windows() {
                faults.push(Instance::of(&[*xs, *ys].concat(), Basis::Freeness, |vars| {
                    let (xs, ys) = vars.split_at(xs.len());
                    let conclusion = if f == g { all_equal(xs, ys) } else { Term::truth(false) };
                    Term::apply(f, xs.to_vec()).equals(Term::apply(g, ys.to_vec())).implies(conclusion)
                }));
            }
        }
        let mut first = HashMap::default();
        for atom in &model.terms {
            let Some((predicate, args)) =
                atom.as_application().filter(|(it, _)| self.naming.formulas.contains_key(*it))
            else {
                continue;
            };
            let other =
                *first.entry((predicate, args.iter().map(|arg| &model.values[arg]).collect_vec())).or_insert(atom);
            if model.holds(other) != model.holds(atom) {
                let values = other.children().chain(args).cloned().collect_vec();
                let mut named = Term::truth(true);
                let instance = Instance::of(&values, Basis::Substitution, |vars| {
                    let (xs, ys) = vars.split_at(args.len());
                    let [before, after] = [xs, ys].map(|args| Term::apply(predicate, args.to_vec()));
                    named = all_equal(xs, ys).implies(before.equals(after));
                    self.naming.restored(&named)
                });
                self.naming.laws.insert(instance.law.clone(), named);
                faults.push(instance);
            }
        }
        faults
    }

    /// That some value is not a part of itself, as the model has it.
    fn cycle(&self, model: &Model) -> Option<Instance> {
        let built = |term: &Term| model.class(term).iter().find(|other| self.is_built(other));
        let mut finished = HashSet::default();
        for start in model.classes().filter_map(|class| built(&class[0])) {
            let mut path = vec![(start, 0)];
            while let Some((whole, position)) = path.last().copied() {
                let Some(part) = whole.children().nth(position).filter(|_| !finished.contains(whole)) else {
                    finished.extend(path.pop().map(|(whole, _)| whole));
                    path.last_mut().into_iter().for_each(|(_, position)| *position += 1);
                    continue;
                };
                match built(part).map(|next| (next, path.iter().position(|(earlier, _)| *earlier == next))) {
                    Some((_, Some(first))) => return Some(acyclicity(&path[first..])),
                    Some((next, None)) => path.push((next, 0)),
                    None => path.last_mut()?.1 += 1,
                }
            }
        }
        None
    }

    fn split(&mut self, model: &Model) -> bool {
        let open = model.classes().filter(|class| !class.iter().any(|term| self.is_built(term))).collect_vec();
        let open = open.into_iter().filter(|class| self.language.carrier(class[0].sort()).is_none());
        let instances = open.flat_map(|class| exhaustion(self.language, &mut self.naming, &class[0])).collect();
        self.add(instances)
    }

    fn answer(self, core: &[usize]) -> Answer {
        let used = core.iter().sorted().filter_map(|position| self.instances.get_index(*position));
        let instances = used.map(|(instance, _)| instance.clone()).collect_vec();
        let terms = instances.iter().flat_map(|instance| instance.values.iter().chain([&instance.law.body]));
        let symbols: HashSet<Symbol> = terms.flat_map(Term::symbols).collect();
        let choices = self.naming.formulas.into_values().filter(|it| it.symbols.iter().any(|it| symbols.contains(it)));
        Answer { choices: choices.collect(), instances }
    }
}

fn all_equal(xs: &[Term], ys: &[Term]) -> Term {
    Term::and(xs.iter().zip(ys).map(|(x, y)| x.clone().equals(y.clone())))
}

/// Each term has the next as its argument at the position, and the last has the first.
fn acyclicity(cycle: &[(&Term, usize)]) -> Instance {
    let values = cycle.iter().flat_map(|(whole, _)| whole.children()).cloned().collect_vec();
    Instance::of(&values, Basis::Acyclicity, |vars| {
        let mut vars = vars.iter().cloned();
        let general = |(whole, position): &(&Term, usize)| {
            let args = vars.by_ref().take(whole.children().count()).collect_vec();
            (args[*position].clone(), whole.with_children(args))
        };
        let links = cycle.iter().map(general).collect_vec();
        let equations =
            links.iter().zip(links.iter().cycle().skip(1)).map(|(this, next)| this.0.clone().equals(next.1.clone()));
        let mut equations = equations.collect_vec();
        let last = equations.remove(cycle.len() - 1);
        Term::and(equations).implies(last.negated())
    })
}

/// The law that the value has some constructor, and those that name the arguments.
pub(super) fn exhaustion(language: &dyn Language, naming: &mut Naming, value: &Term) -> Vec<Instance> {
    let Some(block) = language.block(value.sort()) else { return Vec::new() };
    let constructors = block.alternatives().filter_map(|it| it.constructor.as_operation());
    let case = |constructor: &Symbol, whole: &Term| match language.projection(constructor) {
        Some(part) => whole.clone().equals(Term::apply(constructor, vec![Term::apply(&part, vec![whole.clone()])])),
        None => built_by(constructor, whole),
    };
    let values = std::slice::from_ref(value);
    let instance = Instance::of(values, Basis::Exhaustion, |whole| {
        Term::or(constructors.filter(|it| it.result() == value.sort()).map(|it| case(it, &whole[0])))
    });
    naming.add(&instance.law);
    let choices =
        naming.laws[&instance.law].disjuncts().iter().filter_map(|case| naming.law_of_choice(case.as_application()?.0));
    choices.map(|law| Instance { law: law.clone(), values: values.to_vec() }).chain([instance.clone()]).collect()
}

fn built_by(constructor: &Symbol, whole: &Term) -> Term {
    let vars = constructor.fresh_parameters();
    Term::exists(vars.clone(), whole.clone().equals(constructor.on(&vars))).canonical()
}

/// The argument at this position, if the value has this constructor.
pub(super) fn part_of(
    language: &dyn Language,
    naming: &mut Naming,
    constructor: &Symbol,
    position: usize,
    value: Term,
) -> Option<Term> {
    let symbol = language.projection(constructor).or_else(|| {
        let whole = crate::logic::Var::fresh("x", value.sort().clone());
        let formula = built_by(constructor, &whole.term());
        let TermKind::Quantified(formula) = formula.kind() else { return None };
        let predicate = naming.predicate(formula, &[whole]);
        Some(naming.formulas[&predicate].symbols[position].clone())
    })?;
    Some(Term::apply(&symbol, vec![value]))
}
