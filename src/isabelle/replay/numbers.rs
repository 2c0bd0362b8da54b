//! Follows the kernel's passes, which show that a user's sorts and operations are the integers'.
//!
//! Each such sort `S` gets a bijection `S'int` onto its numbers, and each such operation `f` a law `f'int`. They are
//! written before the first proof that needs them, with the proofs that the kernel had for them.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::level::{Level, Scope};
use super::mirror::{self, Operation, cited, on, parameters, type_of};
use crate::engines::ground::Law;
use crate::kernel::Stage;
use crate::kernel::certificate::{Equation, Pass, Proof, Transfer};
use crate::kernel::rules::transfer::Translation;
use crate::logic::{Axiom, Builtin, Constructor, Definition, Sentence, Sort, Symbol, Term, TermKind, Var};

/// Text that is not written until a proof needs it.
pub(super) enum Pending {
    Commands {
        text: String,
        needs: Vec<String>,
    },
    /// The premise of a pass, in the theory before it. The variables are those of the flat goal.
    Premise {
        level: Rc<Level>,
        vars: Vec<Var>,
        statement: Term,
        source: Term,
        proof: Proof,
    },
}

/// One pass while it is being followed.
struct Passage<'a> {
    before: &'a Rc<Level>,
    after: Level,
    premises: Vec<(&'a Term, &'a Proof)>,
}

/// The level after a pass. `facts_of` names the facts that state an axiom of the written theory.
pub(super) fn after(before: &Rc<Level>, transfer: &Transfer, facts_of: &dyn Fn(usize) -> Vec<String>) -> Option<Level> {
    let theory = &before.stage.theory;
    let translation = Rc::new(Translation::of(theory, &transfer.pass)?);
    let mut after = Level::clone(before);
    after.stage = Stage::new(&Arc::new(translation.theory(theory))).ok()?;
    after
        .sorts
        .values_mut()
        .for_each(|sort| *sort = translation.term(&Var::fresh("x", sort.clone()).term()).sort().clone());
    after.follow_symbols(&translation);
    after.translation = Some(translation.clone());
    let moved = after.sorts.iter().find(|(written, own)| before.sorts[*written] != **own).map(|(it, _)| it.clone());
    let mut passage =
        Passage { before, after, premises: translation.premises().iter().zip(&transfer.premises).collect() };
    match &transfer.pass {
        Pass::TruthValues | Pass::Restriction(_) => {}
        Pass::Naturals => passage.naturals(&moved?)?,
        Pass::Positives(_) => passage.positives(&moved?)?,
        Pass::Integers(axiom) => {
            passage.integers(&moved?, &theory.axioms[axiom.axiom()?], &facts_of(axiom.axiom()?))?
        }
        Pass::Inlining(equations) => equations.iter().enumerate().try_for_each(|(at, it)| passage.inline(at, it))?,
    }
    Some(passage.after.with_readings())
}

impl Level {
    fn follow_symbols(&mut self, translation: &Translation) {
        for (written, own) in std::mem::take(&mut self.symbols) {
            let mut image = translation.term(&own.on(&own.fresh_parameters()));
            if let (Translation::TruthValues(_), TermKind::IfThenElse(test, truth, _)) = (translation, image.kind()) {
                self.tests.extend(truth.as_application().map(|(truth, _)| (written.clone(), truth.clone())));
                image = test.clone();
            }
            let is_kept = |symbol: &&Symbol| symbol.builtin().is_none() && symbol.name().text() == own.name().text();
            self.symbols.extend(image.as_application().map(|it| it.0).filter(is_kept).map(|it| (written, it.clone())));
        }
    }
}

/// What the names of a type's numbers begin with.
fn stem(sort: &Sort) -> String {
    type_of(sort).text().rsplit(' ').next().unwrap_or_default().trim_start_matches('\'').to_owned()
}

fn law_name(symbol: &Symbol) -> String {
    format!("{}'int", symbol.name().text())
}

impl Passage<'_> {
    /// The commands that define the numbers of the sort with this stem.
    fn commands(&mut self, stem: &str, lines: &[String], needs: Vec<String>) {
        self.after
            .pending
            .insert(format!("{stem}'numbers"), Rc::new(Pending::Commands { text: lines.join("\n"), needs }));
    }

    fn premise(&mut self, position: usize, name: &str, vars: Vec<Var>, statement: Term) {
        let (source, proof) = self.premises[position];
        let (level, source, proof) = (self.before.clone(), source.clone(), proof.clone());
        self.after.pending.insert(name.to_owned(), Rc::new(Pending::Premise { level, vars, statement, source, proof }));
    }

    /// The injection of a written sort into the next, if that is this one.
    fn injection(&self, lower: &Sort, upper: &Sort) -> Option<Symbol> {
        let mirror = &self.before.dialect.mirror;
        mirror.injection(mirror.vocabulary.embeddings.path(lower, upper).ok()?.iter().exactly_one().ok()?)
    }

    /// The written sort that the naturals are, next to this one.
    fn naturals_beside(&self, sort: &Sort) -> Option<&Sort> {
        let is_related = |other: &Sort| {
            self.before.signature.is_subsort(sort, other) || self.before.signature.is_subsort(other, sort)
        };
        self.before.sorts.iter().find(|(written, own)| **own == Sort::nat() && is_related(written)).map(|it| it.0)
    }

    /// Records the laws that an injection keeps numbers, and that tell its range.
    fn embed(&mut self, injection: &Symbol, keeps: String, range: String, is_in_range: impl FnOnce(Term) -> Term) {
        let dialect = &mut self.after.dialect;
        dialect.define(injection, keeps, |mut it| it.remove(0));
        let inverse = mirror::inverse(injection);
        dialect.define(&inverse, "", |mut it| it.remove(0));
        dialect.operations.entry(inverse.clone()).and_modify(|operation| operation.law = None);
        let test = mirror::in_range(injection, parameters(&inverse)[0].term());
        let (test, _) = test.as_application().expect("it is an atom");
        dialect.define(test, range, |mut it| is_in_range(it.remove(0)));
    }

    fn naturals(&mut self, written: &Sort) -> Option<()> {
        let mirror = self.before.dialect.mirror.clone();
        let constructors = mirror.vocabulary.datatypes.get(written)?.constructors.iter();
        let symbols = constructors.filter_map(|(constructor, _)| mirror.symbol(constructor.as_operation()?));
        let (zero, next) = symbols.sorted_by_key(|symbol| symbol.args().len()).collect_tuple()?;
        let (s, z, n) = (stem(zero.result()), zero.name().text(), next.name().text());
        self.after.dialect.carry(zero.result(), &s, Some(0));
        self.after.dialect.define(&zero, law_name(&zero), |_| Term::int(0));
        self.after.dialect.define(&next, law_name(&next), |mut it| Builtin::Add.of([it.remove(0), Term::int(1)]));
        let lines = [
            format!("primrec {s}'int :: \"{s} \\<Rightarrow> int\" where"),
            format!("    {z}'int: \"{s}'int {z} = 0\""),
            format!("  | {n}'int: \"\\<And>x. {s}'int ({n} x) = {s}'int x + 1\"\n"),
            format!("lemma {s}'onto: \"bij_betw {s}'int UNIV {{0..}}\""),
            format!("  by (rule naturals'onto [of {s}'int {z} {n}, OF {z}'int {n}'int]) (induct_tac x, auto)\n"),
            format!("lemmas {s}'numbers = numbers'from [OF {s}'onto]"),
        ];
        self.commands(&s, &lines, Vec::new());
        Some(())
    }

    fn positives(&mut self, written: &Sort) -> Option<()> {
        let injection = self.injection(written, self.naturals_beside(written)?)?;
        let (s, base, e) = (stem(&injection.args()[0]), stem(injection.result()), injection.name().text());
        let is_positive = |number: Term| Builtin::Less.of([Term::int(0), number]);
        let n = Var::fresh("n", injection.result().clone());
        let statement = mirror::in_range(&injection, n.term()).equals(is_positive(self.before.dialect.up(n.term())));
        let up = self.before.dialect.carriers.get(injection.result())?.0.up.name().text();
        self.premise(0, &format!("{s}'range"), vec![n], statement);
        self.after.dialect.carry(&injection.args()[0], &s, Some(1));
        self.embed(&injection, format!("{s}'int_def [symmetric]"), format!("{s}'range"), is_positive);
        let lines = [
            format!("definition {s}'int where \"\\<And>p. {s}'int p = {up} ({e} p)\"\n"),
            format!("lemma {s}'onto: \"bij_betw {s}'int UNIV {{1..}}\""),
            format!("  by (rule positives'onto [OF {base}'onto {s}'range {s}'int_def]) simp\n"),
            format!("lemmas {s}'numbers = numbers'from [OF {s}'onto]"),
        ];
        self.commands(&s, &lines, vec![format!("{s}'range")]);
        Some(())
    }

    fn integers(&mut self, written: &Sort, axiom: &Axiom, facts: &[String]) -> Option<()> {
        let Sentence::Generated(generated) = &axiom.sentence else { return None };
        let Constructor::Operation(pair) = &generated.alternatives().next()?.constructor else { return None };
        let (before, injection) = (&self.before.dialect, self.injection(self.naturals_beside(written)?, written)?);
        let pair = before.mirror.symbol(self.before.symbols.iter().find(|(_, own)| *own == pair)?.0)?;
        let (s, base, p) = (stem(pair.result()), stem(&pair.args()[0]), pair.name().text());
        let difference = |vars: &[Var]| Builtin::Subtract.of(vars.iter().map(|var| before.up(var.term())));
        let (xs, ys) = (pair.fresh_parameters(), pair.fresh_parameters());
        let kernel = pair.on(&xs).equals(pair.on(&ys)).equals(difference(&xs).equals(difference(&ys)));
        let is_zero = before.up(xs[1].term()).equals(Term::int(0));
        let embedding = is_zero.implies(on(&injection, xs[0].term()).equals(pair.on(&xs)));
        let up = before.carriers.get(&pair.args()[0])?.0.up.name().text();
        self.premise(0, &format!("{s}'kernel"), [&xs[..], &ys].concat(), kernel);
        self.premise(1, &format!("{s}'embedding"), xs.clone(), embedding);
        self.after.dialect.carry(pair.result(), &s, None);
        let paired = self.after.dialect.up(pair.on(&xs)).equals(difference(&xs));
        self.after.added.push(Law::new(&xs, paired, cited(format!("{s}'numbers(3)"))));
        let is_natural = |number| Builtin::AtMost.of([Term::int(0), number]);
        self.embed(&injection, format!("{s}'numbers(4)"), format!("{s}'numbers(5)"), is_natural);
        let lines = [
            format!("definition {s}'int where \"\\<And>z. {s}'int z = difference'of {up} {p} z\"\n"),
            format!("lemmas {s}'numbers ="),
            format!("  integers'numbers [OF {base}'onto {s}'int_def {} {s}'kernel {s}'embedding]", facts.last()?),
        ];
        self.commands(&s, &lines, vec![format!("{s}'kernel"), format!("{s}'embedding")]);
        Some(())
    }

    fn inline(&mut self, position: usize, equation: &Equation) -> Option<()> {
        let (before, definition) = (self.before, equation.definition()?);
        let written = before.symbols.iter().find(|(_, own)| **own == definition.symbol)?.0;
        let symbol = before.dialect.mirror.symbol(written)?;
        let (parameters, (images, _)) = (parameters(&symbol), before.stage.hosting.bind(&definition.parameters));
        let values = images.iter().cloned().zip(parameters.iter().map(|var| before.dialect.up(var.term()))).collect();
        let scope = Scope { values, motive: None };
        let body = before.stage.hosting.term(&definition.body, &definition.parameters, &images);
        let (value, call) = (before.read(&body, &scope)?, symbol.on(&parameters));
        let (statement, body) = match mirror::the(call.clone()) {
            None => (before.dialect.up(call).equals(value.clone()), before.dialect.down(value, symbol.result())),
            Some(inner) => {
                let is_defined = before.read(&body.defined(), &scope)?;
                let result = mirror::some(before.dialect.down(value.clone(), inner.sort()));
                let body = Term::if_then_else(is_defined.clone(), result, mirror::none(inner.sort()));
                let domain = mirror::is_some(call)?.equals(is_defined.clone());
                (Term::and([domain, is_defined.implies(before.dialect.up(inner).equals(value))]), body)
            }
        };
        let law = Law::new(&parameters, statement.clone(), cited(law_name(&symbol)));
        self.premise(position, &law_name(&symbol), parameters.clone(), statement);
        let meaning = Definition { symbol: symbol.clone(), parameters, body };
        self.after.dialect.operations.insert(symbol, Operation { meaning, law: Some(law) });
        Some(())
    }
}
