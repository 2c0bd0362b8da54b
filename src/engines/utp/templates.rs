//! Finite values with unknown parts, and formulas cut down to them.
//!
//! Quantifiers over traces and sets are cut down too, so the result keeps neither proofs nor
//! counterexamples. It only suggests values.

use itertools::Itertools;

use crate::collections::HashMap;
use crate::logic::{Alike, Built, Former, Simplifier, Sort, Symbol, Term, TermKind, Var, normal};
use crate::utp::meaning::Concrete;

/// How often a fixed point is unfolded.
const UNFOLDINGS: usize = 3;

/// How large the values of a search are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    /// The observations of a predicate, and the members of any other set that is not within one.
    pub rows: usize,
    /// The members of a set within another.
    pub members: usize,
    pub length: usize,
    /// The values of each loose sort, unless more events are declared.
    pub elements: usize,
    /// Whether a row may leave some of its components open, which makes the set infinite.
    pub has_gaps: bool,
}

#[derive(Clone)]
pub(super) enum Template {
    Scalar(Term),
    /// The variable stands for the letters up to the first that is absent.
    Trace(Var, Vec<Row>),
    Set(Sort, Vec<Row>),
}

/// A tuple that may be absent.
#[derive(Clone)]
pub(super) struct Row {
    is_present: Term,
    /// Each component, with whether it is left open.
    tuple: Vec<(Term, Template)>,
}

pub(super) struct Templates<'a> {
    size: Size,
    elements: &'a HashMap<Sort, Vec<Symbol>>,
    simplifier: Simplifier<'a>,
    /// The unknown parts of the templates so far.
    pub parameters: Vec<Var>,
    traces: HashMap<Var, Vec<Row>>,
    done: HashMap<Alike, Term>,
}

impl<'a> Templates<'a> {
    pub(super) fn new(size: Size, elements: &'a HashMap<Sort, Vec<Symbol>>, simplifier: Simplifier<'a>) -> Self {
        Self {
            size,
            elements,
            simplifier,
            parameters: Vec::new(),
            traces: HashMap::default(),
            done: HashMap::default(),
        }
    }

    /// A template for each variable, and the formula at those templates, with no trace or set left in it.
    pub(super) fn instance(
        &mut self,
        variables: &[Var],
        formula: &Term,
        is_outermost: bool,
    ) -> Built<(Vec<Template>, Term)> {
        let rows = |variable: &Var| match formula.mentions(variable) {
            true if is_outermost => self.size.rows,
            true => self.size.members,
            false => 0,
        };
        let counts = variables.iter().map(rows).collect_vec();
        let has_gaps = self.size.has_gaps && is_outermost;
        let templates = variables
            .iter()
            .zip(counts)
            .map(|(variable, rows)| self.template(variable.sort(), rows, has_gaps))
            .collect_vec();
        let values: Vec<Term> = templates.iter().map(|template| self.expr(template)).try_collect()?;
        let instance = self.simplifier.substitute(formula, variables, &values)?;
        Ok((templates, self.grounded(&instance)?))
    }

    fn parameter(&mut self, carrier: Sort) -> Term {
        self.parameters.push(Var::fresh("p", carrier));
        self.parameters[self.parameters.len() - 1].term()
    }

    fn template(&mut self, carrier: &Sort, rows: usize, has_gaps: bool) -> Template {
        match carrier.components() {
            _ if !carrier.has_tuples() => Template::Scalar(self.parameter(carrier.clone())),
            components if carrier.is_sequence() => {
                let (variable, letters) =
                    (Var::fresh("t", carrier.clone()), self.rows(components, self.size.length, false));
                self.traces.insert(variable.clone(), letters.clone());
                Template::Trace(variable, letters)
            }
            [sort] if self.elements.contains_key(sort) => {
                let elements = self.elements;
                let row = |element| Row {
                    is_present: self.parameter(Sort::bool()),
                    tuple: vec![(Term::truth(false), Template::Scalar(Term::distinct(element)))],
                };
                Template::Set(carrier.clone(), elements[sort].iter().map(row).collect())
            }
            components => Template::Set(carrier.clone(), self.rows(components, rows, has_gaps)),
        }
    }

    fn rows(&mut self, components: &[Sort], count: usize, has_gaps: bool) -> Vec<Row> {
        let mut row = |_| {
            let component = |carrier| {
                let is_open = if has_gaps { self.parameter(Sort::bool()) } else { Term::truth(false) };
                (is_open, self.template(carrier, self.size.members, false))
            };
            Row { tuple: components.iter().map(component).collect(), is_present: self.parameter(Sort::bool()) }
        };
        (0..count).map(&mut row).collect()
    }

    fn expr(&self, template: &Template) -> Built {
        let (carrier, rows) = match template {
            Template::Scalar(value) => return Ok(value.clone()),
            Template::Trace(variable, _) => return Ok(variable.term()),
            Template::Set(carrier, rows) => (carrier, rows),
        };
        self.simplifier.set_where(carrier, |point| {
            let component = |((is_open, own), part): (&(Term, Template), &Term)| {
                Ok(normal::or([is_open.clone(), self.simplifier.equal(part, &self.expr(own)?)?]))
            };
            let matches = |row: &Row| {
                row.tuple
                    .iter()
                    .zip(point)
                    .map(component)
                    .process_results(|all| normal::and(all.chain([row.is_present.clone()])))
            };
            rows.iter().map(matches).process_results(|any| normal::or(any))
        })
    }

    fn grounded(&mut self, formula: &Term) -> Built {
        if let Some(result) = self.done.get(&Alike(formula.clone())) {
            return Ok(result.clone());
        }
        let simplifier = self.simplifier;
        let result = match formula.kind() {
            TermKind::Not(_) | TermKind::And(_) => simplifier.map(formula, |part| self.grounded(part))?,
            TermKind::Equal(a, b) if a.sort().is_bool() => normal::iff(self.grounded(a)?, self.grounded(b)?),
            TermKind::Quantified(_) => {
                let (mark, (variables, body)) =
                    (self.parameters.len(), formula.opened().expect("a quantifier is a binder"));
                let (_, body) = self.instance(&variables, &body, false)?;
                normal::exists(&self.parameters.split_off(mark), &body)
            }
            _ => match formula.children().position(|arg| arg.is_formed_by(Former::Greatest)) {
                Some(at) => {
                    let mut args = formula.children().cloned().collect_vec();
                    args[at] = self.unfolded(&args[at])?;
                    self.grounded(&simplifier.with_args(formula, args)?)?
                }
                None => self.by_lengths(formula)?,
            },
        };
        self.done.insert(Alike(formula.clone()), result.clone());
        Ok(result)
    }

    fn unfolded(&self, fixed_point: &Term) -> Built {
        let (bound, step) = fixed_point.opened().expect("a fixed point is a binder");
        (0..UNFOLDINGS)
            .try_fold(Term::constant_set(step.sort(), true), |set, _| self.simplifier.replace(&step, &bound[0], &set))
    }

    /// An atom for each length of a trace in it. The simplifier decides words that are spelt out.
    fn by_lengths(&mut self, atom: &Term) -> Built {
        let Some(trace) = atom.free_vars().into_iter().find(|variable| variable.sort().is_sequence()) else {
            return Ok(atom.clone());
        };
        let rows = self.traces[&trace].clone();
        let letter = |row: &Row| row.tuple.iter().map(|(_, part)| self.expr(part)).try_collect().map(Term::letter);
        let letters: Vec<Term> = rows.iter().map(letter).try_collect()?;
        let mut cases = Vec::new();
        for length in 0..=rows.len() {
            let ends = rows.get(length).map(|next| next.is_present.clone().negated());
            let has_length = rows[..length].iter().map(|row| row.is_present.clone()).chain(ends);
            let spelt = self.simplifier.replace(atom, &trace, &Term::word(&letters[..length], trace.sort()))?;
            cases.push(normal::and(has_length.chain([self.grounded(&spelt)?])));
        }
        Ok(normal::or(cases))
    }
}

impl Template {
    /// The value when the parameters have these.
    pub(super) fn filled(&self, values: &HashMap<Term, Term>) -> Concrete {
        let value = |expr: &Term| values.get(expr).unwrap_or(expr).clone();
        let holds = |flag: &Term| value(flag).as_truth() == Some(true);
        match self {
            Self::Scalar(own) => Concrete::Scalar(value(own)),
            Self::Trace(_, rows) => {
                let letter = |row: &Row| row.tuple.iter().map(|(_, part)| part.filled(values)).collect();
                Concrete::Trace(rows.iter().take_while(|row| holds(&row.is_present)).map(letter).collect())
            }
            Self::Set(_, rows) => {
                let member = |row: &Row| {
                    row.tuple
                        .iter()
                        .map(|(is_open, part)| if holds(is_open) { Concrete::Any } else { part.filled(values) })
                        .collect()
                };
                Concrete::Set(rows.iter().filter(|row| holds(&row.is_present)).map(member).unique().collect())
            }
        }
    }
}
