//! Random structured specifications over a sort `Nat`, against their classes of models.
//!
//! `Nat` is the user's own until it meets the built-in one. The predicates are unary, and each axiom speaks of one
//! member at a time, so two members show all that a model can do: 0, and one that stands for every other.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use crate::support::prove_with;

const PREDICATES: [&str; 4] = ["p", "q", "r", "s"];

/// A set of predicates, as bits.
type Predicates = u8;
/// The predicates that hold of each of the two members.
type Model = [Predicates; 2];

#[derive(Clone)]
struct Class {
    predicates: Predicates,
    /// Whether `Nat` is the built-in sort.
    is_built_in: bool,
    models: BTreeSet<Model>,
}

/// A specification's text, and what it means in its context.
type Sample = (String, Class);

/// `forall n . premises => conclusion`, perhaps only for `n = 0`.
struct Clause {
    premises: Predicates,
    conclusion: usize,
    is_negated: bool,
    is_about_zero: bool,
}

fn members(set: Predicates) -> Vec<usize> {
    (0..PREDICATES.len()).filter(|member| set >> member & 1 == 1).collect()
}

fn names(set: Predicates) -> String {
    members(set).into_iter().map(|member| PREDICATES[member]).join(", ")
}

fn reduct(model: &Model, set: Predicates) -> Model {
    model.map(|holding| holding & set)
}

/// Whether the identity is a homomorphism. Others add nothing, since members are independent and numbers stay fixed.
fn is_below(a: &Model, b: &Model) -> bool {
    a.iter().zip(b).all(|(a, b)| a & !b == 0)
}

impl Clause {
    fn random(rng: &mut Rng, class: &Class) -> Option<Self> {
        let conclusion = rng.choice(members(class.predicates))?;
        let premises = rng.u8(..) & rng.u8(..) & class.predicates & !(1 << conclusion);
        Some(Self {
            premises,
            conclusion,
            is_negated: rng.u8(..4) == 0,
            is_about_zero: class.is_built_in && rng.bool(),
        })
    }

    fn holds_in(&self, model: &Model) -> bool {
        let holds = |of: &Predicates| self.premises & !of != 0 || (of >> self.conclusion & 1 == 1) != self.is_negated;
        model.iter().take(if self.is_about_zero { 1 } else { 2 }).all(holds)
    }

    fn text(&self) -> String {
        let (binder, member) = if self.is_about_zero { ("", "0") } else { ("forall n : Nat . ", "n") };
        let atom = |predicate: usize| format!("{}({member})", PREDICATES[predicate]);
        let premises = members(self.premises).into_iter().map(atom).join(" /\\ ");
        let (arrow, sign) = (if self.premises == 0 { "" } else { " => " }, if self.is_negated { "not " } else { "" });
        format!(". {binder}{premises}{arrow}{sign}{}", atom(self.conclusion))
    }
}

impl Class {
    fn of(predicates: Predicates, is_built_in: bool, is_model: impl Fn(&Model) -> bool) -> Self {
        let values = (0..1 << PREDICATES.len()).filter(|holding| holding & !predicates == 0);
        let models = values.clone().cartesian_product(values).map(<[_; 2]>::from).filter(is_model).collect();
        Self { predicates, is_built_in, models }
    }

    fn loose(predicates: Predicates, is_built_in: bool) -> Self {
        Self::of(predicates, is_built_in, |_| true)
    }

    fn has_reduct_of(&self, model: &Model) -> bool {
        self.models.contains(&reduct(model, self.predicates))
    }

    fn and(&self, other: &Class) -> Self {
        let is_model = |model: &Model| self.has_reduct_of(model) && other.has_reduct_of(model);
        Self::of(self.predicates | other.predicates, self.is_built_in || other.is_built_in, is_model)
    }

    fn without(&self, hidden: Predicates) -> Self {
        let predicates = self.predicates & !hidden;
        Self { predicates, models: self.models.iter().map(|model| reduct(model, predicates)).collect(), ..*self }
    }

    fn renamed(&self, from: usize, to: usize) -> Self {
        let back = |holding: Predicates| holding & !(1 << from) | (holding >> to & 1) << from;
        let predicates = self.predicates & !(1 << from) | 1 << to;
        Self::of(predicates, self.is_built_in, |model| self.has_reduct_of(&model.map(back)))
    }

    /// The models from which each homomorphism between reducts extends.
    fn free_over(&self, base: Predicates) -> Self {
        let extends =
            |from: &Model, to: &Model| !is_below(&reduct(from, base), &reduct(to, base)) || is_below(from, to);
        let free = self.models.iter().filter(|from| self.models.iter().all(|to| extends(from, to)));
        Self { models: free.copied().collect(), ..*self }
    }
}

struct Generator {
    rng: Rng,
    named: Vec<Class>,
}

impl Generator {
    fn basic(&mut self, context: &Class) -> Sample {
        let declared = 1 << self.rng.u8(..4) | self.rng.u8(..16) & self.rng.u8(..16);
        let (mut text, mut class) =
            (format!("preds {} : Nat", names(declared)), context.and(&Class::loose(declared, false)));
        for _ in 0..self.rng.u8(..3) {
            let clause = Clause::random(&mut self.rng, &class).unwrap();
            class.models.retain(|model| clause.holds_in(model));
            text += &format!(" {}", clause.text());
        }
        (text, class)
    }

    fn leaf(&mut self, context: &Class) -> Sample {
        match self.rng.u8(..8) {
            0 if !self.named.is_empty() => {
                let number = self.rng.usize(..self.named.len());
                (format!("S{number}"), context.and(&self.named[number]))
            }
            0..3 => {
                let (text, class) = self.basic(&context.and(&Class::loose(0, true)));
                (format!("Int then {text}"), class)
            }
            _ => self.basic(context),
        }
    }

    /// A specification in a context that has `Nat`.
    fn spec(&mut self, context: &Class, depth: u8) -> Sample {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(context) };
        let (first, class) = self.spec(context, depth);
        let own = class.predicates & !context.predicates;
        let depth = self.rng.u8(..=depth);
        match (self.rng.u8(..8), self.rng.choice(members(own))) {
            (0, _) => {
                let (second, whole) = self.spec(&class, depth);
                (format!("{{ {first} }} then {{ {second} }}"), whole)
            }
            (1, _) => {
                let (second, other) = self.spec(context, depth);
                (format!("{{ {first} }} and {{ {second} }}"), class.and(&other))
            }
            (2, _) => {
                let (second, whole) = self.spec(&class, depth);
                (format!("local {{ {first} }} within {{ {second} }}"), whole.without(own))
            }
            (3, Some(one)) => (format!("{{ {first} }} hide {}", PREDICATES[one]), class.without(1 << one)),
            (4, Some(one)) => (format!("{{ {first} }} reveal {}", PREDICATES[one]), class.without(own & !(1 << one))),
            (5, Some(from)) => {
                let to = self.rng.usize(..PREDICATES.len());
                (format!("{{ {first} }} with {} |-> {}", PREDICATES[from], PREDICATES[to]), class.renamed(from, to))
            }
            _ => (format!("free {{ {first} }}"), class.free_over(context.predicates)),
        }
    }

    /// A specification that has models, with claims about it whose names say whether they hold.
    fn definition(&mut self) -> Option<String> {
        let (start, base) = self.basic(&Class::loose(0, false));
        let depth = self.rng.u8(1..3);
        let (text, class) = self.spec(&base, depth);
        class.models.first()?;
        let (n, prefix) = (self.named.len(), |holds: bool| if holds { "h" } else { "n" });
        let mut library = format!("spec B{n} = sort Nat {start}\nspec S{n} = B{n} then {{ {text} }}\n");

        // A predicate that is declared again is new exactly if it was hidden.
        let again = class.and(&Class::loose(self.rng.u8(1..16), false));
        library += &format!("spec G{n} = S{n} then preds {} : Nat then %implies\n", names(again.predicates));
        for goal in 0..3 {
            let clause = Clause::random(&mut self.rng, &again)?;
            let holds = again.models.iter().all(|model| clause.holds_in(model));
            library += &format!("  {} %({}_goal{n}_{goal})%\n", clause.text(), prefix(holds));
        }

        // A `Nat` with one member has no expansion to the numbers.
        let expansions = |old: &Model| class.models.iter().filter(|new| reduct(new, base.predicates) == *old).count();
        let (word, range) = if self.rng.bool() { ("cons", 1..=usize::MAX) } else { ("def", 1..=1) };
        let holds = !class.is_built_in && base.models.iter().all(|old| range.contains(&expansions(old)));
        library += &format!("spec {}_{word}{n} = B{n} then %{word} {{ {text} }}\n", prefix(holds));

        let fits = |source: &Class| !source.is_built_in && source.predicates & !class.predicates == 0;
        if let Some((number, source)) = self.named.iter().enumerate().rfind(|(_, source)| fits(source)) {
            let holds = class.models.iter().all(|model| source.has_reduct_of(model));
            library += &format!("view {}_view{n} : S{number} to S{n}\n", prefix(holds));
        }
        self.named.push(class);
        Some(library)
    }
}

#[test]
fn verdicts_agree_with_the_classes_of_models() {
    let mut generator = Generator { rng: Rng::with_seed(1), named: Vec::new() };
    let definitions = std::iter::repeat_with(|| generator.definition()).flatten().take(30);
    let library = format!("from Std/Numbers get Int\n{}", definitions.collect::<String>());
    println!("{library}");
    let run = prove_with(&library, &["--timeout", "2"]);
    let verdicts = run.assert_as_named().claims().iter().counts_by(|claim| claim["verdict"].as_str().unwrap());
    assert!(verdicts["proved"] >= 20 && verdicts["refuted"] >= 20, "{verdicts:?}");
}
