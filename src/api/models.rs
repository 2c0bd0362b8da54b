//! Finding and showing the models of a specification.

use itertools::Itertools;

use super::{Error, Options, Project, on_large_stack};
use crate::casl::parse_formula;
use crate::claim::Reason;
use crate::engines::models::survey::Survey;
use crate::engines::{Consistency, Judge, build_model, settle_goals};
use crate::kernel::Lemmas;
use crate::library::Library;
use crate::logic::{Axiom, Role, Sort};
use crate::prove;
use crate::report::{ModelReport, html};
use crate::structure::{Goals, Spec, has_members};
use crate::syntax::{Diagnostic, closest};
use crate::transition::Phrases;

/// The most members that can be asked of a sort.
const MAX_SIZE: usize = 64;

/// Which models of a specification are wanted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ModelQuery {
    /// Closed formulas that must hold.
    pub conditions: Vec<String>,
    /// Sorts, each with its exact number of members.
    pub sizes: Vec<(String, usize)>,
    /// How many models are wanted, of which no two are isomorphic. Without it, one is.
    pub count: Option<usize>,
}

impl ModelQuery {
    /// Whether every model of the specification will do.
    pub(crate) fn takes_any(&self) -> bool {
        self.conditions.is_empty() && self.sizes.is_empty()
    }
}

impl Project {
    /// Looks for a model of the named specification, or for a smallest set of its axioms that clash.
    pub fn model(&self, spec: &str, options: &Options) -> Result<ModelReport, Error> {
        self.models(spec, &ModelQuery::default(), options)
    }

    /// As [`Project::model`], for the models that the query asks for. Each has [`Options::timeout`].
    pub fn models(&self, spec: &str, query: &ModelQuery, options: &Options) -> Result<ModelReport, Error> {
        let (library, named) = self.spec(spec)?;
        on_large_stack(|| {
            let mut sizes: Vec<_> = query.sizes.iter().map(|(sort, size)| sized(named, sort, *size)).try_collect()?;
            if let Some(sort) = sizes.iter().map(|(sort, _)| sort).duplicates().next() {
                return Err(Error::Usage(format!("`{sort}` is given two sizes; keep one")));
            }
            let narrowed = narrowed(named, library, &query.conditions, &sizes)?;
            sizes.retain(|(_, size)| *size > 0);
            let survey = Survey::new(&narrowed.theory_of_all_models(), named.signature().core(), &sizes)
                .map_err(|rejection| Error::Usage(Reason::from(rejection).to_string()))?;
            let views = if query.takes_any() { library.models_by_views(named) } else { Vec::new() };
            let search = |judge: &mut dyn Judge| search(&survey, &views, query.count.unwrap_or(1), judge);
            let report = match prove::with_judge(&options.settings()?, Lemmas::default(), search) {
                ModelReport::Inconsistent { .. } if !narrowed.has_theory_of_all_models() => {
                    ModelReport::Open { reason: "it may have a model with an empty sort".to_owned(), fault: false }
                }
                report => report,
            };
            options.check_cancelled().map(|()| report)
        })
    }

    /// The models of a report as one HTML page, with their relations drawn as graphs.
    pub fn models_html(&self, spec: &str, query: &ModelQuery, report: &ModelReport) -> String {
        on_large_stack(|| Ok(html::models(&report.headline(spec, query.takes_any()), report)))
            .unwrap_or_else(|error| html::failure(&error.to_string(), ""))
    }
}

/// Models that can be shown or, failing that, a reason why there is one.
fn search(survey: &Survey, views: &[Goals], count: usize, judge: &mut dyn Judge) -> ModelReport {
    let found = survey.begin(judge);
    match (ModelReport::of_search(&survey.theory, &found), &found) {
        (ModelReport::Consistent { .. }, Consistency::Model(witness)) if let Some(first) = witness.model() => {
            ModelReport::of_listing(&survey.list(first, count, judge), count)
        }
        (open @ ModelReport::Open { fault: false, .. }, _) => {
            let by_view = views.iter().find_map(|view| ModelReport::of_argument(settle_goals(view, judge)));
            by_view.or_else(|| ModelReport::of_argument(build_model(&survey.theory, judge))).unwrap_or(open)
        }
        (report, _) => report,
    }
}

fn sized(spec: &Spec, name: &str, size: usize) -> Result<(Sort, usize), Error> {
    let name: String = name.split_whitespace().collect();
    let Some(sort) = spec.signature().sort(&name) else {
        let sorts = spec.sorts().map(|sort| sort.to_string()).collect_vec();
        let way_out = closest(&name, &sorts)
            .map_or(format!("its sorts are: {}", sorts.join(", ")), |it| format!("did you mean `{it}`?"));
        return Err(Error::Usage(format!("the specification has no sort `{name}`; {way_out}")));
    };
    let objection = match size {
        _ if sort.is_builtin() => "it is built in, and infinite".to_owned(),
        0 if !spec.signature().allows_empty(sort) => "only a sort that `esort` declares may be empty".to_owned(),
        _ if size > MAX_SIZE => format!("ask for at most {MAX_SIZE}"),
        _ => return Ok((sort.clone(), size)),
    };
    Err(Error::Usage(format!("`{name}` cannot be given {size} members: {objection}")))
}

/// The specification with the conditions, and with which of the sized sorts are empty.
fn narrowed(spec: &Spec, library: &Library, conditions: &[String], sizes: &[(Sort, usize)]) -> Result<Spec, Error> {
    let phrases = Phrases { spec, annotations: library.annotations(), elements: Vec::new() };
    let condition = |text: &String| {
        let formula = phrases.parse(text, |parser| parse_formula(parser, &[]));
        let formula = formula.and_then(|formula| phrases.elaborator().formula(&formula));
        formula.map(|formula| Axiom::new("--where", formula, Role::Stated)).map_err(|error| unreadable(text, &error))
    };
    let mut axioms: Vec<Axiom> = conditions.iter().map(condition).try_collect()?;
    for (sort, size) in sizes.iter().filter(|(sort, _)| spec.signature().allows_empty(sort)) {
        axioms.push(Axiom::new(
            format!("--size {sort}={size}"),
            has_members(sort).with_polarity(*size > 0),
            Role::Stated,
        ));
    }
    Ok(if axioms.is_empty() { spec.clone() } else { spec.extended(spec.signature().clone(), axioms) })
}

fn unreadable(text: &str, error: &Diagnostic) -> Error {
    let way_out = error.help.first().map_or("write a closed formula, as in 'exists x : Elem . p(x)'", String::as_str);
    Error::Usage(format!("cannot read the condition `{text}`: {}; {way_out}", error.message))
}
