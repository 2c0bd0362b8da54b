//! The higher-order statements of claims, and their declarations.

use itertools::Itertools;

use super::block::{self, Block, Specification, TypeClause};
use super::datatypes::DERIVED;
use super::formula::{Bound, Translator};
use super::hol::{self, Grouping, Hol, HolType, Operator, Pattern};
use super::locale::{LocaleId, Prelude, unless_plainly_variables};
use super::vocabulary::{Constant, Origin, Stated, Unstatable};
use super::{csp_prover, names};
use crate::claim::statement::{Binder, Binding, Declaration, Expr, Mention, Statement, Type};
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

/// The declarations that have been written, by their locale and by what the names in them stand for.
pub(super) type Shared = HashMap<(LocaleId, Declaration, Vec<String>), Declared>;

impl Declared {
    fn meaning(&self, mention: Mention) -> Option<String> {
        match mention {
            Mention::Value(name) => self.values.get(name).map(|value| value.quoted_after("", 0)),
            Mention::Type(name) => self.types.get(name).map(|of| of.text().to_owned()),
            Mention::Support(_) => None,
        }
    }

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
    /// Keeps the user's names from hiding the constants and types that the statement uses.
    pub(super) fn reserve_support(&mut self, statement: &Statement) {
        let declared = statement.declarations.iter().flat_map(Declaration::mentions);
        for mention in declared.chain(statement.goal.mentions()) {
            if let Mention::Support(name) = mention {
                name.split('.').for_each(|part| self.names.reserve(part));
            }
        }
    }

    pub(super) fn reader<'a>(&'a self, locale: LocaleId, declared: &'a Declared) -> Reader<'a> {
        Reader { translator: Translator::new(&self.locales[locale].vocabulary, &self.names), declared }
    }

    /// Writes those of the declarations that the locale does not have yet.
    pub(super) fn declare(&mut self, locale: LocaleId, declarations: &[Declaration]) -> Stated<Declared> {
        let mut declared = Declared::default();
        for declaration in declarations {
            let meanings = declaration.mentions().into_iter().filter_map(|mention| declared.meaning(mention)).collect();
            let key = (locale, declaration.clone(), meanings);
            let added = match self.shared.get(&key) {
                Some(known) => known.clone(),
                None => self.write_declaration(locale, declaration, &declared)?,
            };
            declared.extend(added.clone());
            self.shared.insert(key, added);
        }
        Ok(declared)
    }

    fn write_declaration(
        &mut self,
        locale: LocaleId,
        declaration: &Declaration,
        declared: &Declared,
    ) -> Stated<Declared> {
        let name = match declaration {
            Declaration::Datatype { name, constructors } => {
                return self.write_datatype(locale, name, constructors, declared);
            }
            Declaration::Definition { name, .. } | Declaration::Function { name, .. } => name,
        };
        let constant = Constant::plain(
            self.names.claim_with(&names::identifier(name.text()), "", &[("", "_def")]),
            Origin::Function,
        );
        let added = Declared {
            values: [(name.clone(), Hol::atom(&constant.name))].into_iter().collect(),
            ..Declared::default()
        };
        let mut inside = declared.clone();
        if !matches!(declaration, Declaration::Definition { .. }) {
            inside.extend(added.clone());
        }
        let specification = self.reader(locale, &inside).specification(&constant, declaration)?;
        let locale = &self.locales[locale].name;
        match self.blocks.last_mut() {
            Some(Block::Definitions { locale: last, definitions }) if last == locale => definitions.push(specification),
            _ => self.blocks.push(Block::Definitions { locale: locale.clone(), definitions: vec![specification] }),
        }
        Ok(added)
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
                let equations = equations.iter().map(|equation| {
                    self.scoped(|this| {
                        let variables = unless_plainly_variables(this.variables(&equation.binders)?);
                        let head = constant.on(this.exprs(&equation.patterns)?);
                        Ok(Hol::rule(variables, Vec::new(), head.infix(hol::EQUAL, this.expr(&equation.body)?)))
                    })
                });
                ("fun", signature, equations.try_collect()?)
            }
        };
        let constants = vec![block::declaration(constant, &self.hol_type(signature)?)];
        Ok(Specification {
            command,
            constants,
            clauses: rules.iter().map(|rule| block::clause(None, rule)).collect(),
            parameters: Vec::new(),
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
            Expr::Apply(function, args) => application(self.expr(function)?, self.exprs(args)?),
            Expr::Bind(binding, binders, body) => self.scoped(|this| {
                let (binder, patterns) = match binding {
                    Binding::Lambda => (hol::LAMBDA, this.patterns(binders)?),
                    Binding::Forall => (hol::FORALL, this.variables(binders)?),
                    Binding::Exists => (hol::EXISTS, this.variables(binders)?),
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

fn application(function: Hol, args: Vec<Hol>) -> Hol {
    let infix = INFIXES.iter().find(|(name, _)| function.as_atom() == Some(name));
    let mixfix = csp_prover::SYNTAX
        .iter()
        .find(|(name, pieces)| function.as_atom() == Some(name) && pieces.len() == args.len() + 1);
    if let Some((_, pieces)) = mixfix {
        return Hol::mixfix(pieces, args);
    }
    match (function.as_atom(), infix, &args[..]) {
        (_, Some((_, operator)), [a, b]) => a.clone().infix(*operator, b.clone()),
        (Some("Not"), _, [a]) => a.clone().negated(),
        (Some("If"), _, [condition, a, b]) => Hol::if_then_else(condition.clone(), a.clone(), b.clone()),
        _ => function.apply(args),
    }
}
