//! Finite values with unknown parts, and formulas cut down to them.
//!
//! Quantifiers over traces and sets are cut down too, so the result keeps neither proofs nor
//! counterexamples. It only suggests values.

use itertools::Itertools;

use crate::collections::HashMap;
use crate::logic::{Sort, Symbol};
use crate::utp::formula::{Carrier, Expr, Op, Variable};
use crate::utp::meaning::Concrete;
use crate::utp::simplify::{Built, Simplifier};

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
    Scalar(Expr),
    /// The variable stands for the letters up to the first that is absent.
    Trace(Variable, Vec<Row>),
    Set(Carrier, Vec<Row>),
}

/// A tuple that may be absent.
#[derive(Clone)]
pub(super) struct Row {
    is_present: Expr,
    /// Each component, with whether it is left open.
    tuple: Vec<(Expr, Template)>,
}

pub(super) struct Templates<'a> {
    size: Size,
    elements: &'a HashMap<Sort, Vec<Symbol>>,
    simplifier: Simplifier<'a>,
    /// The unknown parts of the templates so far.
    pub parameters: Vec<Variable>,
    traces: HashMap<Variable, Vec<Row>>,
    done: HashMap<Expr, Expr>,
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
        variables: &[Variable],
        formula: &Expr,
        is_outermost: bool,
    ) -> Built<(Vec<Template>, Expr)> {
        let rows = |variable: &Variable| match formula.mentions(variable) {
            true if is_outermost => self.size.rows,
            true => self.size.members,
            false => 0,
        };
        let counts = variables.iter().map(rows).collect_vec();
        let has_gaps = self.size.has_gaps && is_outermost;
        let templates = variables
            .iter()
            .zip(counts)
            .map(|(variable, rows)| self.template(variable.carrier(), rows, has_gaps))
            .collect_vec();
        let values: Vec<Expr> = templates.iter().map(|template| self.expr(template)).try_collect()?;
        let instance = self.simplifier.substitute(formula, variables, &values)?;
        Ok((templates, self.grounded(&instance)?))
    }

    fn parameter(&mut self, carrier: Carrier) -> Expr {
        self.parameters.push(Variable::fresh("p", carrier));
        self.parameters[self.parameters.len() - 1].expr()
    }

    fn template(&mut self, carrier: &Carrier, rows: usize, has_gaps: bool) -> Template {
        match (carrier, carrier.components()) {
            (Carrier::Bool | Carrier::Data(_), _) => Template::Scalar(self.parameter(carrier.clone())),
            (Carrier::Trace(_), components) => {
                let (variable, letters) =
                    (Variable::fresh("t", carrier.clone()), self.rows(components, self.size.length, false));
                self.traces.insert(variable.clone(), letters.clone());
                Template::Trace(variable, letters)
            }
            (Carrier::Set(_), [Carrier::Data(sort)]) if self.elements.contains_key(sort) => {
                let elements = self.elements;
                let row = |element| Row {
                    is_present: self.parameter(Carrier::Bool),
                    tuple: vec![(Expr::truth(false), Template::Scalar(Expr::element(element)))],
                };
                Template::Set(carrier.clone(), elements[sort].iter().map(row).collect())
            }
            (Carrier::Set(_), components) => Template::Set(carrier.clone(), self.rows(components, rows, has_gaps)),
        }
    }

    fn rows(&mut self, components: &[Carrier], count: usize, has_gaps: bool) -> Vec<Row> {
        let mut row = |_| {
            let component = |carrier| {
                let is_open = if has_gaps { self.parameter(Carrier::Bool) } else { Expr::truth(false) };
                (is_open, self.template(carrier, self.size.members, false))
            };
            Row { tuple: components.iter().map(component).collect(), is_present: self.parameter(Carrier::Bool) }
        };
        (0..count).map(&mut row).collect()
    }

    fn expr(&self, template: &Template) -> Built {
        let (carrier, rows) = match template {
            Template::Scalar(value) => return Ok(value.clone()),
            Template::Trace(variable, _) => return Ok(variable.expr()),
            Template::Set(carrier, rows) => (carrier, rows),
        };
        self.simplifier.set_where(carrier, |point| {
            let component = |((is_open, own), part): (&(Expr, Template), &Expr)| {
                Ok(Expr::or([is_open.clone(), self.simplifier.equal(part, &self.expr(own)?)?]))
            };
            let matches = |row: &Row| {
                row.tuple
                    .iter()
                    .zip(point)
                    .map(component)
                    .process_results(|all| Expr::and(all.chain([row.is_present.clone()])))
            };
            rows.iter().map(matches).process_results(|any| Expr::or(any))
        })
    }

    fn grounded(&mut self, formula: &Expr) -> Built {
        if let Some(result) = self.done.get(formula) {
            return Ok(result.clone());
        }
        let (simplifier, args) = (self.simplifier, formula.args());
        let result = match formula.op() {
            Op::Not | Op::And => simplifier.map(formula, |part| self.grounded(part))?,
            Op::Equal if *args[0].carrier() == Carrier::Bool => self.grounded(&args[0])?.iff(&self.grounded(&args[1])?),
            Op::Exists(_) => {
                let (mark, (variables, body)) =
                    (self.parameters.len(), formula.opened().expect("a quantifier is a binder"));
                let (_, body) = self.instance(&variables, &body, false)?;
                Expr::exists(&self.parameters.split_off(mark), &body)
            }
            _ => match args.iter().position(|arg| matches!(arg.op(), Op::Greatest(_))) {
                Some(at) => {
                    let mut args = args.to_vec();
                    args[at] = self.unfolded(&args[at])?;
                    self.grounded(&simplifier.build(formula.op(), args, formula.carrier())?)?
                }
                None => self.by_lengths(formula)?,
            },
        };
        self.done.insert(formula.clone(), result.clone());
        Ok(result)
    }

    fn unfolded(&self, fixed_point: &Expr) -> Built {
        let (bound, step) = fixed_point.opened().expect("a fixed point is a binder");
        (0..UNFOLDINGS).try_fold(Expr::constant_set(step.carrier(), true), |set, _| {
            self.simplifier.replace(&step, &bound[0], &set)
        })
    }

    /// An atom for each length of a trace in it. The simplifier decides words that are spelt out.
    fn by_lengths(&mut self, atom: &Expr) -> Built {
        let Some(trace) = atom.variables().into_iter().find(|variable| variable.carrier().is_trace()) else {
            return Ok(atom.clone());
        };
        let rows = self.traces[&trace].clone();
        let letter = |row: &Row| row.tuple.iter().map(|(_, part)| self.expr(part)).try_collect().map(Expr::letter);
        let letters: Vec<Expr> = rows.iter().map(letter).try_collect()?;
        let mut cases = Vec::new();
        for length in 0..=rows.len() {
            let ends = rows.get(length).map(|next| next.is_present.negated());
            let has_length = rows[..length].iter().map(|row| row.is_present.clone()).chain(ends);
            let spelt = self.simplifier.replace(atom, &trace, &Expr::word(&letters[..length], trace.carrier()))?;
            cases.push(Expr::and(has_length.chain([self.grounded(&spelt)?])));
        }
        Ok(Expr::or(cases))
    }
}

impl Template {
    /// The value when the parameters have these.
    pub(super) fn filled(&self, values: &HashMap<Expr, Expr>) -> Concrete {
        let value = |expr: &Expr| values.get(expr).unwrap_or(expr).clone();
        let holds = |flag: &Expr| value(flag).as_truth() == Some(true);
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
