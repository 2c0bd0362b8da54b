//! The kernel's inductions in Isar.
//!
//! The kernel's own rule gives the cases for a goal `P(xs)`. Unless Isabelle has that rule already, it is proved first.

use std::cell::OnceCell;
use std::rc::Rc;

use itertools::Itertools;

use super::leaf::quoted;
use super::level::{Level, Scope};
use super::mirror::cited;
use super::print::Printer;
use super::{Node, Replay, implication, selection};
use crate::engines::ground::Law;
use crate::isabelle::hol::{self, Hol};
use crate::isabelle::script::{Lines, Proposition, attempt, block, indented, using};
use crate::isabelle::vocabulary::Origin;
use crate::kernel::certificate::{Placeholders, Proof, Scheme};
use crate::kernel::rules::induction::split;
use crate::logic::{Builtin, Name, Sort, Substitution, Symbol, Term, Var};
use crate::passes::induction;

/// `P` at some values, for all values of some variables that meet some conditions.
#[derive(Clone)]
struct Clause {
    vars: Vec<Var>,
    conditions: Vec<Term>,
    values: Vec<Term>,
}

struct Case {
    hypotheses: Vec<Clause>,
    conclusion: Clause,
    /// The kernel's goal for it.
    flat: Term,
    scope: Scope,
}

/// A node as a predicate of its variables.
struct Motive<'a> {
    level: &'a Level,
    node: &'a Node,
    /// The flat predicate on the flat variables.
    general: Term,
    predicate: Symbol,
    vars: Vec<Var>,
    scope: Scope,
}

impl<'a> Motive<'a> {
    fn of(level: &'a Level, node: &'a Node) -> Self {
        let (flat_vars, occurring) = (node.flat.free_vars().into_iter().collect_vec(), node.statement().free_vars());
        let mirrored = |(position, var): (usize, &Var)| {
            Some((position, node.scope.values.get(var)?.free_vars().into_iter().find(|it| occurring.contains(it))?))
        };
        let (positions, vars): (Vec<usize>, Vec<Var>) = flat_vars.iter().enumerate().filter_map(mirrored).unzip();
        let on = |vars: &[Var]| Symbol::predicate(Name::fresh("P"), vars.iter().map(|it| it.sort().clone()).collect());
        let (flat, predicate) = (on(&flat_vars), on(&vars));
        let scope =
            Scope { values: node.scope.values.clone(), motive: Some((flat.clone(), predicate.clone(), positions)) };
        Self { level, node, general: flat.on(&flat_vars), predicate, vars, scope }
    }

    /// The mirror of the variable that a scheme names by this term.
    fn var(&self, placeholder: &Term) -> Option<Var> {
        let value = self.level.read(&Placeholders::of(&self.general).reveal(placeholder), &self.scope)?;
        value.free_vars().into_iter().find(|var| self.vars.contains(var))
    }

    fn case(&self, case: &induction::Case) -> Option<Case> {
        let (formula, mut scope) = (case.formula(), self.scope.clone());
        for var in formula.free_vars().iter().filter(|var| !self.scope.values.contains_key(*var)) {
            match self.place_of(var, &case.conclusion) {
                Some(sort) => self.level.bind_as(var, sort, &mut scope)?,
                None => self.level.bind(var, case.guard.conjuncts(), &mut scope)?,
            };
        }
        let all = formula.free_vars().into_iter().collect_vec();
        let conclusion = self.clause(&all, &case.guard.clone().implies(case.conclusion.clone()), &scope)?;
        let known = case.hypotheses.iter().filter(|it| it.arbitrary.iter().all(|var| scope.values.contains_key(var)));
        let hypotheses = known.map(|it| self.clause(&it.arbitrary, &it.instance, &scope)).collect::<Option<_>>()?;
        let (flat, vars) = self.general.as_application()?;
        let vars = vars.iter().filter_map(Term::as_var).cloned().collect_vec();
        let flat = formula.rewrite(&mut |term| match term.as_application() {
            Some((symbol, args)) if symbol == flat => self.node.flat.instantiate(&vars, args),
            _ => term,
        });
        Some(Case { hypotheses, conclusion, flat, scope: Scope { motive: None, ..scope } })
    }

    /// The written sort of the argument that a variable is.
    fn place_of(&self, var: &Var, conclusion: &Term) -> Option<&Sort> {
        let (flat, _, positions) = self.scope.motive.as_ref()?;
        conclusion.subterms().filter_map(Term::as_application).find_map(|(symbol, args)| {
            let position = args.iter().position(|arg| arg.as_var() == Some(var))?;
            match symbol == flat {
                true => self.level.written(self.vars[positions.iter().position(|own| *own == position)?].sort()),
                false => self.level.argument(symbol, position),
            }
        })
    }

    fn clause(&self, vars: &[Var], flat: &Term, scope: &Scope) -> Option<Clause> {
        let (conditions, atom) = implication(&self.level.read(flat, scope)?);
        let (_, values) = atom.as_application().filter(|(symbol, _)| **symbol == self.predicate)?;
        conditions.iter().all(|it| !it.symbols().contains(&self.predicate)).then_some(())?;
        let vars = vars.iter().flat_map(|var| scope.values[var].free_vars()).collect();
        Some(Clause { vars, conditions, values: values.to_vec() })
    }

    /// The premises and the conclusion of a clause, about `P` or else about the node.
    fn parts(&self, clause: &Clause, is_general: bool) -> (Vec<Term>, Term) {
        if is_general {
            return (clause.conditions.clone(), Term::apply(&self.predicate, clause.values.clone()));
        }
        let at = |term: &Term| term.instantiate(&self.vars, &clause.values);
        let premises = self.node.premises.iter().map(|premise| at(&premise.body));
        (clause.conditions.iter().cloned().chain(premises).collect(), at(&self.node.goal))
    }

    /// The clause as a formula, and as Isabelle's rule.
    fn rule(&self, printer: &Printer, clause: &Clause, first: Vec<Hol>, is_general: bool) -> (Term, Hol) {
        let (premises, conclusion) = self.parts(clause, is_general);
        let formula = premises.iter().rfold(conclusion.clone(), |rest, premise| premise.clone().implies(rest));
        let is_used = |var: &&Var| !first.is_empty() || formula.free_vars().contains(*var);
        let patterns = printer.patterns(&clause.vars.iter().filter(is_used).cloned().collect_vec());
        let premises = first.into_iter().chain(premises.iter().map(|premise| printer.hol(premise))).collect();
        (formula.clone(), Hol::rule(patterns, premises, printer.hol(&conclusion)))
    }

    fn names(&self, printer: &Printer, on: &[Var]) -> String {
        let others = self.vars.iter().filter(|var| !on.contains(var)).map(|var| printer.name(var)).join(" ");
        if others.is_empty() { others } else { format!(" arbitrary: {others}") }
    }

    /// The hypotheses of `number'induct` in place of the kernel's, which are instances of them.
    fn strengthen(&self, var: &Var, cases: &mut [Case]) -> Option<Vec<Substitution>> {
        let position = self.vars.iter().position(|own| own == var)?;
        let (smaller, zero, mut hints) = (var.refreshed(), Term::int(0), vec![Substitution::default()]);
        let size = self.level.lifted(smaller.term())?;
        for (case, is_positive) in cases.iter_mut().skip(1).zip([true, false]) {
            let whole = self.level.lifted(case.conclusion.values[position].clone())?;
            hints.push(Substitution::from_iter([(smaller.clone(), case.hypotheses.first()?.values[position].clone())]));
            let conditions = match is_positive {
                true => [Builtin::AtMost.of([zero.clone(), size.clone()]), Builtin::Less.of([size.clone(), whole])],
                false => [Builtin::Less.of([whole, size.clone()]), Builtin::AtMost.of([size.clone(), zero.clone()])],
            };
            let mut values = Var::terms(&self.vars);
            values[position] = smaller.term();
            let vars = [smaller.clone()].into_iter().chain(self.vars.iter().filter(|it| *it != var).cloned()).collect();
            case.hypotheses = vec![Clause { vars, conditions: conditions.into(), values }];
        }
        Some(hints)
    }
}

impl Case {
    /// The printer with the new variables of the case in scope.
    fn printer<'p>(&self, outer: &Printer<'p>, motive: &Motive) -> Printer<'p> {
        let mut printer = outer.clone();
        let vars = self.hypotheses.iter().chain([&self.conclusion]).flat_map(|clause| &clause.vars);
        printer.bind(&vars.filter(|var| !motive.vars.contains(var)).unique().cloned().collect_vec());
        printer
    }
}

impl Replay<'_, '_> {
    pub(super) fn induction(
        &mut self,
        level: &Level,
        printer: &Printer,
        node: &Node,
        scheme: &Scheme,
        proofs: &[Proof],
    ) -> Option<Lines> {
        let motive = Motive::of(level, node);
        let split = split(&level.stage.flat, &OnceCell::new(), &motive.general, scheme).ok()?;
        (split.cases.len() == proofs.len()).then_some(())?;
        let mut cases: Vec<Case> = split.cases.iter().map(|case| motive.case(case)).collect::<Option<_>>()?;
        let (mut steps, mut hints) = (Vec::new(), Vec::new());
        let is_simple = |var: &Var| {
            let datatype = level.written(var.sort()).and_then(|it| level.dialect.mirror.vocabulary.datatypes.get(it));
            datatype.is_some_and(|datatype| !datatype.is_mutual)
        };
        let method = match scheme {
            Scheme::Structural(splits) if matches!(&splits[..], [(var, 1)] if motive.var(var).is_some_and(|it| is_simple(&it))) =>
            {
                let var = motive.var(&splits[0].0)?;
                format!("{}{}", printer.name(&var), motive.names(printer, &[var]))
            }
            Scheme::Numeric(var) => {
                let (var, mut inside) = (motive.var(var)?, printer.clone());
                hints = motive.strengthen(&var, &mut cases)?;
                let size = Hol::bind(
                    hol::LAMBDA,
                    inside.bind(std::slice::from_ref(&var)),
                    inside.hol(&level.lifted(var.term())?),
                );
                format!(
                    "{}{} rule: number'induct [of {}]",
                    printer.name(&var),
                    motive.names(printer, &[var]),
                    quoted(&size)
                )
            }
            _ => {
                let name = self.name("scheme");
                steps = self.scheme(&motive, printer, &name, scheme, &cases)?;
                format!("{} rule: {name}", motive.vars.iter().map(|var| printer.name(var)).join(" "))
            }
        };
        let mut lines = using(&node.premise_names());
        lines.push(format!("proof (induct {method})"));
        for (index, (case, proof)) in cases.iter().zip(proofs).enumerate() {
            let shown = self.case(&motive, &case.printer(printer, &motive), case, hints.get(index), proof);
            lines.extend(indented(shown));
        }
        lines.push("qed".to_owned());
        Some(block(steps, lines))
    }

    fn case(
        &mut self,
        motive: &Motive,
        printer: &Printer,
        case: &Case,
        hint: Option<&Substitution>,
        proof: &Proof,
    ) -> Lines {
        let (conditions, goal) = motive.parts(&case.conclusion, false);
        let rule = |clause: &Clause| (clause.vars.clone(), motive.rule(printer, clause, Vec::new(), false));
        let plain = |term: Term| (Vec::new(), (term.clone(), printer.hol(&term)));
        let assumed = case.hypotheses.iter().map(rule).chain(conditions.into_iter().map(plain)).collect_vec();
        let law = |(index, (vars, (formula, _))): (usize, &(Vec<Var>, (Term, Hol)))| {
            Law::new(vars, formula.clone(), cited(selection("that", index, assumed.len())))
        };
        let premises: Vec<Rc<Law>> = assumed.iter().enumerate().map(law).collect();
        let mut node = Node {
            cited: motive.node.cited.clone(),
            ..Node::new(case.flat.clone(), case.scope.clone(), premises, goal)
        };
        // A hypothesis is most often needed at the conclusion's own variables.
        for law in node.premises.iter().filter(|law| !law.vars.is_empty()) {
            let same =
                law.vars.iter().filter(|var| case.conclusion.vars.contains(var)).map(|var| (var.clone(), var.term()));
            node.hints.extend(hint.map(|hint| (law.clone(), hint.clone())));
            node.hints.push((law.clone(), same.chain(hint.cloned().unwrap_or_default()).collect()));
        }
        let free: Vec<Var> = node
            .premises
            .iter()
            .flat_map(|law| law.body.free_vars().into_iter().filter(|var| !law.vars.contains(var)))
            .chain(node.goal.free_vars())
            .collect();
        let fixed = case.conclusion.vars.iter().filter(|var| free.contains(var)).cloned().collect_vec();
        let assumed = assumed.into_iter().map(|(_, (_, hol))| hol).collect();
        let statement = Proposition::of_parts(&printer.patterns(&fixed), assumed, printer.hol(&node.goal));
        let mut printer = printer.clone();
        // Isabelle fixes no variable that the statement lacks, so any value has to do for it.
        let lacking = case.conclusion.vars.iter().filter(|var| !fixed.contains(var)).cloned().collect_vec();
        node.forget(&lacking);
        [statement.after("show"), self.node(motive.level, &mut printer, node, proof)].concat()
    }

    /// The rule with these cases, and its proof.
    fn scheme(
        &mut self,
        motive: &Motive,
        outer: &Printer,
        name: &str,
        scheme: &Scheme,
        cases: &[Case],
    ) -> Option<Lines> {
        let mut printer = outer.clone();
        let patterns = [vec![printer.bind_symbol(&motive.predicate)], printer.patterns(&motive.vars)].concat();
        let premise = |case: &Case| {
            let printer = case.printer(&printer, motive);
            let hypotheses = case.hypotheses.iter().map(|clause| motive.rule(&printer, clause, Vec::new(), true).1);
            motive.rule(&printer, &case.conclusion, hypotheses.collect(), true).1
        };
        let goal = motive.predicate.on(&motive.vars);
        let statement = Proposition::of_parts(&patterns, cases.iter().map(premise).collect(), printer.hol(&goal));
        let proof = match scheme {
            Scheme::Generated { axiom, vars, .. } => {
                let vars: Vec<Var> = vars.iter().map(|var| motive.var(var)).collect::<Option<_>>()?;
                if cases.iter().all(|case| case.hypotheses.is_empty()) {
                    self.by_exhaustion(motive, &printer, *axiom, &vars, cases)
                } else {
                    let rule = self.locale.inductions.get(motive.level.written(vars[0].sort())?)?;
                    let names = motive.names(&printer, &vars[..1]);
                    attempt(&format!("induct {}{names} rule: {rule}; blast intro: that", printer.name(&vars[0])))
                }
            }
            Scheme::Rule { atom, .. } => {
                let atom = motive.level.read(&Placeholders::of(&motive.general).reveal(atom), &motive.scope)?;
                by_rules(motive, &printer, &atom)?
            }
            _ => attempt("use that in induction_schema, pat_completeness, lexicographic_order"),
        };
        Some([statement.after(&format!("have {name}:")), proof].concat())
    }

    /// The proof of a rule that only distinguishes cases.
    fn by_exhaustion(
        &mut self,
        motive: &Motive,
        printer: &Printer,
        axiom: crate::passes::Origin,
        vars: &[Var],
        cases: &[Case],
    ) -> Lines {
        let law = |(index, case): (usize, &Case)| {
            let formula = motive.rule(printer, &case.conclusion, Vec::new(), true).0;
            Law::new(&case.conclusion.vars, formula, cited(selection("that", index, cases.len())))
        };
        let premises = cases.iter().enumerate().map(law).collect();
        let mut node = Node::new(Term::truth(true), Scope::default(), premises, motive.predicate.on(&motive.vars));
        node.cited.push(axiom);
        for (law, var) in self.laws_of(axiom).into_iter().cartesian_product(vars) {
            if let [own] = &law.vars[..]
                && own.sort() == var.sort()
            {
                node.hints.push((law.clone(), Substitution::from_iter([(own.clone(), var.term())])));
            }
        }
        self.leaf(&motive.level.dialect, printer, &node, &[], None)
    }
}

fn by_rules(motive: &Motive, printer: &Printer, atom: &Term) -> Option<Lines> {
    let (predicate, args) = atom.as_application()?;
    let name = predicate.name().text();
    printer.mirror.constants.get(name).filter(|(_, constant)| constant.origin == Origin::Inductive)?;
    let pinned = args
        .iter()
        .filter_map(Term::as_var)
        .filter(|var| args.iter().filter(|it| it.free_vars().contains(*var)).count() == 1);
    let others = motive.names(printer, &pinned.cloned().collect_vec());
    let values = args.iter().map(|arg| quoted(&printer.typed(arg))).join(" ");
    let by_cases = [
        vec!["case True".to_owned(), "then show ?thesis".to_owned()],
        attempt(&format!("induct {values}{others} rule: {name}.inducts; blast intro: that")),
    ];
    let opening = format!("proof (cases {})", printer.hol(atom).quoted_after("", 4));
    Some([opening].into_iter().chain(indented(by_cases.concat())).chain(["qed (rule that)".to_owned()]).collect())
}
