//! A node of the graph of specifications.

use std::sync::{Arc, OnceLock};

use super::flatten::Flat;
use super::{Entailment, Item, OwnSymbol, Part, Translation};
use crate::casl::Signature;
use crate::collections::HashSet;
use crate::logic::{Axiom, Name, Sort, Symbol, Term, Theory};

/// A specification with all its structure. Cloning is cheap.
#[derive(Clone, Default)]
pub(crate) struct Spec(pub(super) Arc<Node>);

#[derive(Default)]
pub(super) struct Node {
    pub name: String,
    pub visible: Arc<Visible>,
    pub part: Option<Arc<dyn Part>>,
    /// The hidden sorts and symbols that the part may mention. All others get their names when flattened.
    pub concealed: Arc<Vec<Item>>,
    pub imports: Vec<Import>,
    pub axioms: Vec<Axiom>,
    /// Whether it rests on a formal parameter that has not been instantiated.
    pub parametric: bool,
    /// The length of the longest chain of imports below it.
    pub depth: usize,
    pub flat: OnceLock<Flat>,
}

/// The signature that the user sees.
#[derive(Default)]
pub(super) struct Visible {
    pub signature: Signature,

    overloading: OnceLock<Vec<Term>>,
}

#[derive(Clone)]
pub(super) struct Import {
    pub spec: Spec,
    pub translation: Option<Arc<Translation>>,
    pub link: Link,
}

/// What the axioms of an import mean for the specification that imports it.
#[derive(Clone)]
pub(super) enum Link {
    Plain,
    /// What the importer's signature lacks is hidden.
    Hiding,
    /// A formal parameter: axioms until it is instantiated, and then consequences of the fitting.
    Parameter,
    /// The body of a generic specification, with the fittings of its parameters.
    Instance(Vec<Arc<Entailment>>),
    /// No axioms, only consequences of this entailment.
    Implied(Arc<Entailment>),
}

impl Visible {
    pub(super) fn new(signature: Signature) -> Arc<Self> {
        Arc::new(Self { signature, overloading: OnceLock::new() })
    }

    pub(super) fn overloading(&self) -> &[Term] {
        self.overloading.get_or_init(|| self.signature.overloading_axioms())
    }
}

impl Import {
    pub(super) fn new(spec: &Spec, link: Link) -> Self {
        Self { spec: spec.clone(), translation: None, link }
    }

    pub(super) fn along(self, translation: Translation) -> Self {
        Self { translation: translation.moves(&self.spec).then(|| Arc::new(translation)), ..self }
    }
}

impl Node {
    /// A node with these imports and nothing else yet.
    pub(super) fn over(imports: Vec<Import>) -> Self {
        let passes_on = |import: &Import| match import.link {
            Link::Parameter => true,
            Link::Instance(_) => false,
            _ => import.spec.0.parametric,
        };
        Self {
            parametric: imports.iter().any(passes_on),
            depth: imports.iter().map(|import| import.spec.0.depth + 1).max().unwrap_or(0),
            imports,
            ..Self::default()
        }
    }

    /// A node that says what `spec` says.
    pub(super) fn like(spec: &Spec, link: Link) -> Self {
        Self {
            name: spec.0.name.clone(),
            visible: spec.0.visible.clone(),
            part: spec.0.part.clone(),
            concealed: spec.0.concealed.clone(),
            ..Self::over(vec![Import::new(spec, link)])
        }
    }
}

impl From<Node> for Spec {
    fn from(node: Node) -> Self {
        Self(Arc::new(node))
    }
}

impl Spec {
    /// The built-in integers.
    pub(crate) fn integers() -> Self {
        Node { visible: Visible::new(Signature::integers()), ..Node::default() }.into()
    }

    /// The same specification, under the name that its theory is to have.
    pub(crate) fn named(&self, name: &str) -> Self {
        if self.name() == name {
            return self.clone();
        }
        Node { name: name.to_owned(), ..Node::like(self, Link::Plain) }.into()
    }

    /// Adds a basic specification. `signature` must include the present one.
    pub(crate) fn extended(&self, signature: Signature, axioms: Vec<Axiom>) -> Self {
        Node { visible: Visible::new(signature), axioms, ..Node::like(self, Link::Plain) }.into()
    }

    /// The same data with another part, or with none.
    pub(crate) fn with_part(&self, part: Option<Arc<dyn Part>>) -> Self {
        Node { part, ..Node::like(self, Link::Plain) }.into()
    }

    /// The specification as the formal parameter of a generic one.
    pub(crate) fn as_parameter(&self) -> Self {
        Node::like(self, Link::Parameter).into()
    }

    /// Whether the two are one node of the graph.
    pub(crate) fn is(&self, other: &Spec) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn name(&self) -> &str {
        &self.0.name
    }

    /// The visible sorts and symbols.
    pub(crate) fn signature(&self) -> &Signature {
        &self.0.visible.signature
    }

    /// Whether the user sees the built-in integers.
    pub(crate) fn has_integers(&self) -> bool {
        self.sorts().any(|sort| sort.is_numeric())
    }

    /// The notation's part, if there is one and it has this type.
    pub(crate) fn part<T: Part>(&self) -> Option<&T> {
        self.any_part()?.downcast()
    }

    pub(crate) fn any_part(&self) -> Option<&dyn Part> {
        self.0.part.as_deref()
    }

    /// The data as one flat theory, with what is hidden under fresh names. The first call computes it.
    pub(crate) fn theory(&self) -> Arc<Theory> {
        self.flat().theory.clone()
    }

    /// The visible sorts, the built-in ones included.
    pub(crate) fn sorts(&self) -> impl Iterator<Item = Sort> {
        self.signature().sorts().cloned()
    }

    /// The visible operations and predicates, the built-in ones included.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.signature().symbols()
    }

    /// All that is visible, sorts first.
    pub(crate) fn items(&self) -> impl Iterator<Item = Item> {
        let own = self.own_items().filter(|item| item.name().is_written());
        self.sorts().map(Item::Sort).chain(self.symbols().cloned().map(Item::Symbol)).chain(own)
    }

    /// All that is visible under this name.
    pub(crate) fn items_named(&self, name: &str) -> Vec<Item> {
        let sort = self.signature().sort(name).cloned().map(Item::Sort);
        let symbols = self.signature().symbols_named(name).iter().cloned().map(Item::Symbol);
        sort.into_iter().chain(symbols).chain(self.own_items().filter(|item| *item.name() == Name::new(name))).collect()
    }

    /// Something that this signature declares and that of `base` does not.
    pub(crate) fn declaration_beyond(&self, base: &Spec) -> Option<String> {
        let (own, old) = (self.signature().core(), base.signature().core());
        let item = self.items().find(|item| !base.has(item)).map(|item| item.to_string());
        let subsort = || own.subsort_pairs().find(|(lower, upper)| !old.is_subsort(lower, upper));
        let total =
            || own.symbols().map(|(symbol, _)| symbol).find(|symbol| own.is_total(symbol) && !old.is_total(symbol));
        let inhabited = || {
            let is_ordinary = |sort: &Sort| own.has_sort(sort) && !self.signature().allows_empty(sort);
            base.signature().possibly_empty_sorts().into_iter().find(is_ordinary)
        };
        item.or_else(|| subsort().map(|(lower, upper)| format!("sort {lower} < {upper}")))
            .or_else(|| inhabited().map(|sort| format!("sort {sort}")))
            .or_else(|| total().map(|symbol| self.signature().declaration(symbol)))
    }

    /// Whether the item is visible.
    pub(crate) fn has(&self, item: &Item) -> bool {
        match item {
            Item::Sort(sort) => self.signature().sort(sort.name().text()) == Some(sort),
            Item::Symbol(symbol) => self.signature().symbols_named(symbol.name().text()).contains(symbol),
            Item::Own(_) => self.own_items().any(|own| own == *item),
        }
    }

    /// The visible item with the same kind, name and profile as written. It differs from `item` where a union has
    /// taken a sort or symbol to be the built-in one, so this is how to compare a specification with one that it extends.
    pub(crate) fn counterpart(&self, item: &Item) -> Option<Item> {
        let signature = self.signature();
        let sort =
            |sort: &Sort| if sort.is_bool() { Some(sort.clone()) } else { signature.sort(sort.name().text()).cloned() };
        let sorts = |sorts: &[Sort]| sorts.iter().map(sort).collect::<Option<Vec<_>>>();
        match item {
            Item::Sort(own) => sort(own).map(Item::Sort),
            Item::Symbol(symbol) => {
                let found = signature.find(symbol.name().text(), &sorts(symbol.args())?, &sort(symbol.result())?);
                found.cloned().map(Item::Symbol)
            }
            Item::Own(own) => {
                Some(Item::Own(OwnSymbol { profile: sorts(&own.profile)?, ..own.clone() })).filter(|own| self.has(own))
            }
        }
    }

    /// Whether the item is visible, as it is or as it was before a union with the built-in integers.
    pub(crate) fn declares(&self, item: &Item) -> bool {
        self.counterpart(item).is_some()
    }

    /// The inclusion into a specification that extends this one. It moves only what has become built in there.
    pub(crate) fn inclusion(&self, whole: &Spec) -> Translation {
        self.morphism(&Translation::default(), whole)
    }

    /// The translation, followed by the inclusion of its image into `whole`.
    pub(crate) fn morphism(&self, translation: &Translation, whole: &Spec) -> Translation {
        let mut morphism = translation.clone();
        for item in self.items().filter(|item| !item.is_builtin()) {
            let image = translation.item(&item);
            if let Some(counterpart) = whole.counterpart(&image).filter(|counterpart| *counterpart != image) {
                morphism.map(&item, &counterpart);
            }
        }
        morphism
    }

    /// What is hidden and yet has a name, because the part may mention it. Sorts come first.
    pub(super) fn concealed_items(&self) -> impl Iterator<Item = Item> {
        self.0.concealed.iter().cloned().chain(self.own_items().filter(|item| !item.name().is_written()))
    }

    /// The hidden sorts that the part may mention.
    pub(crate) fn concealed_sorts(&self) -> impl Iterator<Item = &Sort> {
        self.0.concealed.iter().filter_map(|item| if let Item::Sort(sort) = item { Some(sort) } else { None })
    }

    /// Whether the part may mention hidden data that the other specification lacks.
    pub(crate) fn conceals_data_from(&self, other: &Spec) -> bool {
        self.0.concealed.iter().any(|item| !other.0.concealed.contains(item))
    }

    fn own_items(&self) -> impl Iterator<Item = Item> {
        self.any_part().map(Part::symbols).unwrap_or_default().into_iter().map(Item::Own)
    }

    /// Whether it rests on a formal parameter that has not been instantiated.
    pub(crate) fn is_parametric(&self) -> bool {
        self.0.parametric
    }

    pub(crate) fn depth(&self) -> usize {
        self.0.depth
    }

    /// Whether it declares and states nothing.
    pub(crate) fn is_empty(&self) -> bool {
        self.items().next().is_none() && !self.states_more_than(&[])
    }

    /// Whether it may constrain its models beyond its signature and what `bases` say.
    pub(crate) fn states_more_than(&self, bases: &[&Spec]) -> bool {
        let mut seen: HashSet<*const Node> = bases.iter().map(|base| Arc::as_ptr(&base.0)).collect();
        let mut pending = vec![self];
        while let Some(spec) = pending.pop() {
            if seen.insert(Arc::as_ptr(&spec.0)) {
                let hides = spec.0.imports.iter().any(|import| matches!(import.link, Link::Hiding));
                let renames_overloads = |import: &Import| {
                    import.translation.as_ref().is_some_and(|along| import.spec.loses_overloading(&along.data, spec))
                };
                if hides
                    || spec.0.imports.iter().any(renames_overloads)
                    || spec.0.part.is_some()
                    || !spec.0.axioms.is_empty()
                {
                    return true;
                }
                pending.extend(spec.0.imports.iter().map(|import| &import.spec));
            }
        }
        false
    }
}
