//! The higher-order statements of claims, and their declarations.

use itertools::Itertools;

use super::block::{self, Block, Specification, TypeClause};
use super::datatypes::DERIVED;
use super::formula::{Bound, Translator};
use super::hol::{self, Grouping, Hol, HolType, Operator, Pattern};
use super::locale::{LocaleId, Prelude, unless_plainly_variables};
use super::recursion::MAX_EQUATIONS;
use super::vocabulary::{Constant, Origin, Stated, Unstatable};
use super::{csp_prover, names};
use crate::claim::statement::{Binder, Binding, Declaration, Expr, Statement, Type};
use crate::collections::HashMap;
use crate::logic::Name;

/// The constants of HOL and of the support theories that are written between their arguments.
const INFIXES: [(&str, Operator); 18] = [
    ("conj", hol::AND),
    ("disj", hol::OR),
    ("implies", hol::IMPLIES),
    ("HOL.eq", hol::EQUAL),
    ("Set.member", hol::MEMBER),
    ("less_eq", Operator::relation("\\<le>")),
    ("subset_eq", Operator::relation("\\<subseteq>")),
    ("image", Operator("`", 90, Grouping::Neither)),
    ("Prefix", Operator("\\<rightarrow>", 58, Grouping::Right)),
    ("Sequence", Operator(";;", 57, Grouping::Left)),
    ("External", Operator("\\<box>", 56, Grouping::Left)),
    ("Internal", Operator("\\<sqinter>", 56, Grouping::Left)),
    ("Hide", Operator("\\<setminus>", 59, Grouping::Left)),
    ("Cons", Operator("#", 65, Grouping::Right)),
    ("append", Operator("@", 65, Grouping::Neither)),
    ("union", Operator("\\<union>", 65, Grouping::Left)),
    ("inter", Operator("\\<inter>", 70, Grouping::Left)),
    ("comp", Operator("\\<circ>", 55, Grouping::Left)),
];

/// What the names that a statement declares stand for.
#[derive(Clone, Default)]
pub(super) struct Declared {
    types: HashMap<Name, HolType>,
    values: HashMap<Name, Hol>,
}

/// The declarations that have been written.
#[derive(Clone, Default)]
pub(super) struct Shared {
    /// With the types of their constructors' arguments.
    datatypes: HashMap<(Declaration, Vec<Vec<HolType>>), Declared>,
    /// By their locales, the names that were asked for, and their texts without the names of variables.
    constants: HashMap<(LocaleId, String, String), Hol>,
}

impl Declared {
    fn extend(&mut self, other: Declared) {
        self.types.extend(other.types);
        self.values.extend(other.values);
    }
}

/// Translates expressions in which some names are declared.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    pub translator: Translator<'a>,
    declared: &'a Declared,
}

impl Prelude {
    pub(super) fn reader<'a>(&'a self, locale: LocaleId, declared: &'a Declared) -> Reader<'a> {
        Reader { translator: Translator::new(&self.locales[locale].vocabulary, &self.names), declared }
    }

    /// Writes those of the statement's declarations that the locale does not have yet.
    pub(super) fn declare(&mut self, locale: LocaleId, statement: &Statement, claim: &str) -> Stated<Declared> {
        let mut declared = Declared::default();
        for declaration in &statement.declarations {
            match declaration {
                Declaration::Datatype { name, constructors } => {
                    let added = self.datatype(locale, name, constructors, &declared)?;
                    declared.extend(added);
                }
                Declaration::Definition { name, .. } | Declaration::Function { name, .. } => {
                    let owner = if statement.particular.contains(name) { claim } else { "" };
                    let title = names::identifier(&format!("{owner} {}", name.text()));
                    let constant = self.constant(locale, (name, title), declaration, &declared)?;
                    declared.values.insert(name.clone(), constant);
                }
            }
        }
        Ok(declared)
    }

    fn constant(
        &mut self,
        locale: LocaleId,
        (name, title): (&Name, String),
        declaration: &Declaration,
        declared: &Declared,
    ) -> Stated<Hol> {
        let written = |prelude: &Self, spelt: &str, is_anonymous: bool| {
            let mut inside = declared.clone();
            inside.values.insert(name.clone(), Hol::atom(spelt));
            let mut reader = prelude
                .reader(locale, if matches!(declaration, Declaration::Function { .. }) { &inside } else { declared });
            reader.translator.is_anonymous = is_anonymous;
            reader.specification(&Constant::plain(spelt.to_owned(), Origin::Function), declaration)
        };
        let shape = serde_json::to_string(&written(self, "?", true)?).expect("a specification is plain data");
        let known = |id| self.shared.constants.get(&(id, title.clone(), shape.clone())).cloned();
        if let Some(constant) = self.lineage(locale).find_map(known) {
            return Ok(constant);
        }
        let spelt = self.names.claim_with(&title, "", &[("", "_def")]);
        let (specification, context) = (written(self, &spelt, false)?, &self.locales[locale].name);
        match self.blocks.last_mut() {
            Some(Block::Definitions { locale: last, definitions }) if last == context => {
                definitions.push(specification)
            }
            _ => self.blocks.push(Block::Definitions { locale: context.clone(), definitions: vec![specification] }),
        }
        self.shared.constants.insert((locale, title, shape), Hol::atom(&spelt));
        Ok(Hol::atom(spelt))
    }

    fn datatype(
        &mut self,
        locale: LocaleId,
        name: &Name,
        constructors: &[(Name, Vec<Type>)],
        declared: &Declared,
    ) -> Stated<Declared> {
        let mut inside = declared.clone();
        inside.types.insert(name.clone(), HolType::named("?", &[]));
        let args = constructors.iter().map(|(_, args)| self.reader(locale, &inside).types(args)).try_collect()?;
        let key = (Declaration::Datatype { name: name.clone(), constructors: constructors.to_vec() }, args);
        if !self.shared.datatypes.contains_key(&key) {
            let added = self.write_datatype(locale, name, constructors, declared)?;
            self.shared.datatypes.insert(key.clone(), added);
        }
        Ok(self.shared.datatypes[&key].clone())
    }

    fn write_datatype(
        &mut self,
        locale: LocaleId,
        name: &Name,
        constructors: &[(Name, Vec<Type>)],
        declared: &Declared,
    ) -> Stated<Declared> {
        let spelt = self.names.claim_with(&names::identifier(name.text()), "type", &DERIVED);
        let args_given = |own: HolType| -> Stated<Vec<Vec<HolType>>> {
            let mut inside = declared.clone();
            inside.types.insert(name.clone(), own);
            constructors.iter().map(|(_, args)| self.reader(locale, &inside).types(args)).collect()
        };
        let own = HolType::datatype(&spelt, &args_given(HolType::named(&spelt, &[]))?.concat());
        let mut added = Declared { types: [(name.clone(), own.clone())].into_iter().collect(), ..Declared::default() };
        let mut clauses = Vec::new();
        for ((constructor, _), args) in constructors.iter().zip(args_given(own.clone())?) {
            let constant =
                Constant::plain(self.names.claim(&names::identifier(constructor.text())), Origin::Constructor);
            let value = Hol::atom(&constant.name);
            // Its arguments may leave some of the type's parameters open.
            let is_determined = HolType::variables_of(&args).len() == own.variables.len();
            added.values.insert(
                constructor.clone(),
                if is_determined { value } else { value.typed(HolType::function(&args, own.clone())) },
            );
            clauses.push(block::constructor(&constant, &args));
        }
        let types = vec![TypeClause { head: own.text().to_owned(), constructors: clauses }];
        self.blocks.push(Block::Datatypes { types, injections: Vec::new() });
        Ok(added)
    }
}

impl Reader<'_> {
    fn scoped<T>(&mut self, f: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.translator.clone();
        let result = f(self);
        self.translator = outer;
        result
    }

    fn specification(&mut self, constant: &Constant, declaration: &Declaration) -> Stated<Specification> {
        let (command, signature, rules): (_, _, Vec<Hol>) = match declaration {
            Declaration::Datatype { .. } => unreachable!("a datatype defines no constant"),
            Declaration::Definition { parameters, body, .. } => return self.definition(constant, parameters, body),
            Declaration::Function { signature, equations, .. } => {
                let is_long = equations.len() > MAX_EQUATIONS && equations.iter().all(|it| it.patterns.len() == 1);
                let command = if is_long { "primrec" } else { "fun" };
                let equations = equations.iter().map(|equation| {
                    self.scoped(|this| {
                        let variables = unless_plainly_variables(this.variables(&equation.binders)?);
                        let head = constant.on(this.exprs(&equation.patterns)?);
                        Ok(Hol::rule(variables, Vec::new(), head.infix(hol::EQUAL, this.expr(&equation.body)?)))
                    })
                });
                (command, signature, equations.try_collect()?)
            }
        };
        let constants = vec![block::declaration(constant, &self.hol_type(signature)?)];
        Ok(Specification {
            command,
            constants,
            clauses: rules.iter().map(|rule| block::clause(None, rule)).collect(),
            ..Specification::default()
        })
    }

    /// Only variables may stand on the left of a definition, so the first tuple starts a lambda.
    fn definition(&mut self, constant: &Constant, parameters: &[Binder], body: &Expr) -> Stated<Specification> {
        let mut patterns = self.patterns(parameters)?;
        let tuples =
            patterns.split_off(patterns.iter().take_while(|pattern| matches!(pattern, Pattern::Variable(..))).count());
        let variables = patterns.iter().flat_map(Pattern::variables).collect_vec();
        let head = constant.on(variables.iter().map(|(name, _)| Hol::atom(*name)).collect());
        let equation = head.infix(hol::EQUAL, Hol::bind(hol::LAMBDA, tuples, self.expr(body)?));
        Ok(Specification {
            command: "definition",
            constants: vec![constant.name.clone()],
            clauses: vec![block::clause(None, &equation)],
            parameters: variables.iter().map(|(name, of)| format!("{name} :: {}", of.quoted())).collect(),
            ..Specification::default()
        })
    }

    fn types(&self, types: &[Type]) -> Stated<Vec<HolType>> {
        types.iter().map(|each| self.hol_type(each)).collect()
    }

    fn hol_type(&self, of: &Type) -> Stated<HolType> {
        match of {
            Type::Sort(sort) => self.translator.vocabulary.type_of(sort),
            Type::Support(name, args) => Ok(HolType::named(name, &self.types(args)?)),
            Type::Declared(name) => {
                self.declared.types.get(name).cloned().ok_or_else(|| Unstatable::Undeclared(name.to_string()))
            }
            Type::Function(from, to) => Ok(HolType::function(&[self.hol_type(from)?], self.hol_type(to)?)),
            Type::Tuple(parts) => Ok(HolType::tuple(&self.types(parts)?)),
        }
    }

    fn patterns(&mut self, binders: &[Binder]) -> Stated<Vec<Pattern>> {
        binders.iter().map(|binder| self.pattern(binder)).collect()
    }

    fn pattern(&mut self, binder: &Binder) -> Stated<Pattern> {
        match binder {
            Binder::Var(var) => Ok(self.translator.bind_vars(std::slice::from_ref(var))?.remove(0)),
            Binder::Symbol(symbol) => self.translator.bind_symbol(symbol),
            Binder::Named(name, of) => {
                Ok(Pattern::Variable(self.translator.bind(Bound::Named(name.clone()), name.text()), self.hol_type(of)?))
            }
            Binder::Tuple(parts) => match &parts[..] {
                [only] => self.pattern(only),
                _ => Ok(Pattern::Tuple(self.patterns(parts)?)),
            },
        }
    }

    /// The binders with their tuples taken apart, as a quantifier needs them.
    pub(super) fn variables(&mut self, binders: &[Binder]) -> Stated<Vec<Pattern>> {
        let patterns = self.patterns(binders)?;
        Ok(patterns
            .iter()
            .flat_map(Pattern::variables)
            .map(|(name, of)| Pattern::Variable(name.to_owned(), of.clone()))
            .collect())
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Stated<Vec<Hol>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> Stated<Hol> {
        Ok(match expr {
            Expr::Constant(name) => Hol::atom(*name),
            Expr::Named(name) => {
                let bound = self.translator.name_of(&Bound::Named(name.clone())).map(Hol::atom);
                bound
                    .or_else(|| self.declared.values.get(name).cloned())
                    .ok_or_else(|| Unstatable::Undeclared(name.to_string()))?
            }
            Expr::Core(term) => self.translator.typed_term(term)?.unwrapped().hol,
            Expr::Partial(term) => self.translator.typed_term(term)?.option(),
            Expr::Sentence(sentence) => self.translator.sentence(sentence)?,
            Expr::Apply(function, args) => match &**function {
                Expr::Constant(name) => application(name, self.exprs(args)?),
                // A core formula can apply a declared constant only by binding a symbol to it.
                Expr::Bind(Binding::Lambda, binders, _)
                    if binders.iter().zip(args).all(|it| matches!(it, (Binder::Symbol(_), Expr::Named(_)))) =>
                {
                    self.expr(function)?.apply(self.exprs(args)?).reduced()
                }
                _ => self.expr(function)?.apply(self.exprs(args)?),
            },
            Expr::Bind(binding, binders, body) => self.scoped(|this| {
                let (binder, patterns) = match binding {
                    Binding::Lambda => (hol::LAMBDA, this.patterns(binders)?),
                    Binding::Forall => (hol::FORALL, this.variables(binders)?),
                    Binding::Exists => (hol::EXISTS, this.variables(binders)?),
                    Binding::Comprehension => {
                        this.translator.forget_unused(&body.core_variables(), &body.mentions());
                        (hol::SET, this.patterns(binders)?)
                    }
                };
                Ok(Hol::bind(binder, patterns, this.expr(body)?))
            })?,
            Expr::Tuple(parts) if parts.len() == 1 => self.expr(&parts[0])?,
            Expr::Tuple(parts) => Hol::enclosed("(", self.exprs(parts)?, ")"),
            Expr::List(parts) => Hol::enclosed("[", self.exprs(parts)?, "]"),
            Expr::Set(parts) => Hol::enclosed("{", self.exprs(parts)?, "}"),
            Expr::Typed(inner, of) => self.expr(inner)?.typed(self.hol_type(of)?),
        })
    }
}

/// A constant of HOL or of a support theory on its arguments.
fn application(constant: &str, args: Vec<Hol>) -> Hol {
    let infix = INFIXES.iter().find(|(name, _)| *name == constant);
    let mixfix = csp_prover::SYNTAX.iter().find(|(name, pieces)| *name == constant && pieces.len() == args.len() + 1);
    if let Some((_, pieces)) = mixfix {
        return Hol::mixfix(pieces, args);
    }
    match (constant, infix, &args[..]) {
        (_, Some((_, operator)), [a, b]) => a.clone().infix(*operator, b.clone()),
        ("Not", _, [a]) => a.clone().negated(),
        ("If", _, [condition, a, b]) => Hol::if_then_else(condition.clone(), a.clone(), b.clone()),
        _ => Hol::call(constant, args),
    }
}
