//! Refinement claims for Isobe and Roggenbach's CSP-Prover, in its traces and stable failures models.
//!
//! A claim's statement is rewritten from the constants of `Obligato_CSP` to CSP-Prover's. That tool
//! takes process equations from the overloaded constant `PNfun`. Equations over loose data cannot be
//! its definition, so each lemma assumes that it gives them.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;

use super::files::Written;
use super::forest::Forest;
use super::goals::Established;
use super::placement::Exists;
use super::project::{self, Entry, Project, Scope};
use crate::claim::statement::{Binder, Declaration, Equation, Expr, Mention, Statement, Type};
use crate::claim::{Claim, Meaning};
use crate::logic::{Name, closure};

/// CSP-Prover's session and theory for stable failures, which include those for traces.
pub(super) const SESSION: &str = "CSP_F";
/// Ends the name of each theory for CSP-Prover.
pub(super) const SUFFIX: &str = "__CSP_Prover";

/// The constants that differ in name only.
const COUNTERPARTS: [(&str, &str); 16] = [
    ("Stop", "STOP"),
    ("Skip", "SKIP"),
    ("Div", "DIV"),
    ("Call", "Proc_name"),
    ("Prefix", "Act_prefix"),
    ("Offer", "Ext_pre_choice"),
    ("Receive", "Rec_prefix"),
    ("Pick", "Rep_int_choice_f"),
    ("External", "Ext_choice"),
    ("Internal", "Int_choice"),
    ("Sequence", "Seq_compo"),
    ("Interrupt", "proc.Interrupt"),
    ("Parallel", "proc.Parallel"),
    ("Alphabetised", "Alpha_parallel"),
    ("Hide", "Hiding"),
    ("If", "proc.IF"),
];

/// Some list with each member of a finite set once. No name of a user's is spelt as this or as its variable.
const LISTED: &str = "isListOf.SOME";

/// CSP-Prover's syntax: the text before, between and after the arguments.
pub(super) const SYNTAX: [(&str, &[&str]); 14] = [
    ("Proc_name", &["$", ""]),
    ("Act_prefix", &["", " -> ", ""]),
    ("Ext_pre_choice", &["? :", " -> ", ""]),
    ("Ext_choice", &["", " [+] ", ""]),
    ("Int_choice", &["", " |~| ", ""]),
    ("Seq_compo", &["", " ;; ", ""]),
    ("proc.Parallel", &["", " |[", "]| ", ""]),
    ("Alpha_parallel", &["", " |[", ", ", "]| ", ""]),
    ("Hiding", &["", " -- ", ""]),
    ("Renaming", &["", " [[", "]]"]),
    ("proc.IF", &["IF ", " THEN ", " ELSE ", ""]),
    (LISTED, &["SOME each__once. each__once isListOf ", ""]),
    ("refTfix", &["", " <=T ", ""]),
    ("refFfix", &["", " <=F ", ""]),
];

const BEYOND_ITS_MODELS: [&str; 4] = ["fd_refines", "divergence_free", "deadlock_free", "deterministic"];

/// Writes a theory for each specification that claims a refinement in traces or stable failures.
pub(crate) fn write(entries: &[Entry], folder: &Path, exists: Exists) -> Written {
    let (mut claims, mut notes) = (Vec::new(), Vec::new());
    for entry in entries {
        let statement = entry.claim.meaning.as_ref().and_then(|method| method.statement());
        let Some(statement) = statement.filter(|statement| statement.support == "Obligato_CSP") else { continue };
        match restated(statement) {
            Ok(statement) => {
                let method: Arc<dyn Meaning> = Arc::new(Restated(statement));
                claims.push((entry, Claim { obligations: Vec::new(), meaning: Some(method), ..entry.claim.clone() }));
            }
            Err(why) => notes.push(format!("`{}` is left out: {why}", entry.claim.name)),
        }
    }
    if claims.is_empty() {
        notes.push("there is no claim for CSP-Prover in these files".to_owned());
    }
    let entries = claims.iter().map(|(entry, claim)| Entry { claim, settlement: None, ..**entry }).collect_vec();
    let (groups, established) = (project::groups(&entries, &[], SUFFIX), Established::of(&[]));
    let kept = Default::default();
    let mut forest = Forest::new(&groups, &established, &kept);
    let chosen = (0..groups.len()).flat_map(|group| forest.lineage(group)).collect();
    let theories = forest.theories(&chosen, &mut ());
    let mut written = Project { scope: Scope::All, theories }.write(folder, exists);
    written.notes.extend(notes);
    written
}

struct Restated(Statement);

impl Meaning for Restated {
    fn statement(&self) -> Option<Statement> {
        Some(self.0.clone())
    }
}

/// The statement in CSP-Prover's terms, or why there is none.
fn restated(statement: Statement) -> Result<Statement, String> {
    let beyond = || "only [T=, [F= and their equalities are written".to_owned();
    let statement = without_unreached(statement);
    let mentioned = |constant: &'static str| statement.mentions().contains(&Mention::Support(constant));
    let [
        events,
        Declaration::Datatype { name: names, constructors },
        Declaration::Function { name: body, equations, .. },
    ] = &statement.declarations[..]
    else {
        return Err(beyond());
    };
    let Declaration::Datatype { name: event, .. } = events else { return Err(beyond()) };
    if BEYOND_ITS_MODELS.into_iter().any(mentioned) {
        return Err(beyond());
    }
    if mentioned("Interrupt") && mentioned("failures_refines") {
        return Err("CSP-Prover's interrupt `/\\` has other stable failures".to_owned());
    }
    let (name, event) = (Type::Declared(names.clone()), Type::Declared(event.clone()));
    let (mut constructors, mut equations) = (constructors.clone(), equations.clone());
    for process in ["Run", "Chaos"].into_iter().filter(|process| mentioned(process)) {
        constructors.push((recursive_name(process), vec![Type::Support("set", vec![event.clone()])]));
        equations.push(recursive_equation(process, &event));
    }
    let process = Type::Support("proc", vec![name.clone(), event]);
    let rewritten = |expr: &Expr| rewritten(expr, &process).map_err(|operator| format!("CSP-Prover has no {operator}"));
    let equations = equations.into_iter().map(|each| rewritten(&each.body).map(|body| Equation { body, ..each }));
    let equations = equations.try_collect()?;
    let signature = Type::function([name], process.clone());
    let given = Expr::Typed(Box::new(Expr::Constant("PNfun")), signature.clone()).equals(Expr::Named(body.clone()));
    let least_fixed_points = Expr::Constant("FPmode").equals(Expr::Constant("MIXmode"));
    let declarations = vec![
        events.clone(),
        Declaration::Datatype { name: names.clone(), constructors },
        Declaration::Function { name: body.clone(), signature, equations },
    ];
    let goal = Expr::and([given, least_fixed_points]).implies(rewritten(&statement.goal)?);
    Ok(Statement::new(&statement.theory, SESSION, declarations, goal))
}

/// A process that the claim does not reach may have an operator that CSP-Prover lacks. A datatype needs a constructor, so one stays.
fn without_unreached(mut statement: Statement) -> Statement {
    let [_, Declaration::Datatype { constructors, .. }, Declaration::Function { equations, .. }] =
        &mut statement.declarations[..]
    else {
        return statement;
    };
    let values = |expr: &Expr| {
        let names = expr.mentions().into_iter();
        names.filter_map(|it| if let Mention::Value(name) = it { Some(name.clone()) } else { None }).collect_vec()
    };
    let defines = |equation: &Equation, name: &Name| values(&equation.patterns[0]).contains(name);
    let calls =
        |name: &Name| equations.iter().filter(|it| defines(it, name)).flat_map(|it| values(&it.body)).collect_vec();
    let reached = closure(values(&statement.goal), calls);
    equations.retain(|equation| reached.iter().any(|name| defines(equation, name)));
    constructors.retain(|(name, _)| reached.contains(name));
    if constructors.is_empty() {
        let unused = Name::new("Unused");
        let (patterns, body) = (vec![Expr::Named(unused.clone())], Expr::Constant("Stop"));
        equations.push(Equation { binders: Vec::new(), patterns, body });
        constructors.push((unused, Vec::new()));
    }
    statement
}

/// `RUN` and `CHAOS` are recursive, so each needs a process name. No user's name has a space.
fn recursive_name(process: &str) -> Name {
    Name::new(format!("{process} on"))
}

fn recursive_equation(process: &'static str, event: &Type) -> Equation {
    let (events, set) = (Name::new("events"), Type::Support("set", vec![event.clone()]));
    let again = Expr::call(process, [Expr::Named(events.clone())]);
    let offer = Expr::call(
        "Offer",
        [Expr::Named(events.clone()), Expr::lambda(vec![Binder::Named(Name::new("e"), event.clone())], again)],
    );
    Equation {
        patterns: vec![Expr::Named(recursive_name(process)).apply([Expr::Named(events.clone())])],
        binders: vec![Binder::Named(events, set)],
        body: if process == "Chaos" { Expr::call("Internal", [offer, Expr::Constant("Stop")]) } else { offer },
    }
}

/// Fails with an operator that CSP-Prover lacks. The two sides of a refinement may have different names there, so
/// their type is given.
fn rewritten(expr: &Expr, process: &Type) -> Result<Expr, &'static str> {
    let again = |expr: &Expr| rewritten(expr, process);
    let typed = |expr: &Expr| again(expr).map(|inner| Expr::Typed(Box::new(inner), process.clone()));
    Ok(match expr {
        Expr::Constant(name) => {
            Expr::Constant(COUNTERPARTS.iter().find(|(own, _)| own == name).map_or(name, |(_, other)| other))
        }
        Expr::Apply(function, args) => match (&**function, &args[..]) {
            (Expr::Constant("trace_refines"), [_, p, q]) => Expr::call("refTfix", [typed(p)?, typed(q)?]),
            (Expr::Constant("failures_refines"), [_, p, q]) => Expr::call("refFfix", [typed(p)?, typed(q)?]),
            (Expr::Constant(name @ ("Run" | "Chaos")), [events]) => {
                Expr::call("Proc_name", [Expr::Named(recursive_name(name)).apply([again(events)?])])
            }
            (Expr::Constant("Rename"), [p, relation]) => Expr::call(
                "Renaming",
                [again(p)?, Expr::call("Collect", [Expr::call("case_prod", [relation.clone()])])],
            ),
            // A value that may be undefined.
            (Expr::Constant("If"), [_, _, Expr::Constant("None")]) => expr.clone(),
            (Expr::Constant("Exception"), _) => return Err("exception `[| A |>`"),
            (Expr::Constant("Replicated_External"), [_, indices, branch]) => {
                let indices = finite(indices).ok_or("replicated `[]` over a set that may be infinite")?;
                Expr::call("Rep_ext_choice", [Expr::call(LISTED, [indices]), again(branch)?])
            }
            (Expr::Constant("Replicated_Parallel"), [Expr::Set(shared), _, indices, body]) if shared.is_empty() => {
                let indices = finite(indices).ok_or("replicated `|||` over a set that may be infinite")?;
                Expr::call("Rep_interleaving", [Expr::call(LISTED, [indices]), again(body)?])
            }
            (Expr::Constant("Replicated_Parallel"), _) => return Err("replicated `[| A |]`"),
            (Expr::Constant("Replicated_Alphabetised"), [alphabet, _, indices, body]) => {
                let indices = finite(indices).ok_or("replicated `||` over a set that may be infinite")?;
                Expr::call("Rep_parallel", [indices, Expr::call("BNF_Def.convol", [again(body)?, alphabet.clone()])])
            }
            _ => again(function)?.apply(args.iter().map(again).collect::<Result<Vec<_>, _>>()?),
        },
        Expr::Bind(binding, binders, body) => Expr::Bind(*binding, binders.clone(), Box::new(again(body)?)),
        Expr::Typed(inner, Type::Support("process", _)) => typed(inner)?,
        _ => expr.clone(),
    })
}

/// The set, if the statement marks it as finite.
fn finite(set: &Expr) -> Option<Expr> {
    let Expr::Apply(mark, args) = set else { return None };
    args.first().filter(|_| **mark == Expr::Constant("finitely_many")).cloned()
}
