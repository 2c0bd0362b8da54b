//! Holds one rewritten file against its original.

use crate::acceptance::{announced, announcing_name, directive};
use crate::support::{FILE, Folder, Run};
use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

#[derive(Clone, Copy)]
pub struct Effort {
    /// How many claims are chosen, at most.
    pub claims: usize,
    /// The timeout of the first run.
    pub seconds: f64,
}

pub struct Trial {
    file: String,
    original: String,
    rewritten: String,
    pub applied: Vec<&'static str>,
    effort: Effort,
    random: Rng,
    /// The chosen claims that have not been compared yet. There is no list before the first run.
    pending: Option<Vec<Pair>>,
    compared: usize,
}

/// A claim as `list` gives it for the original, and for the rewritten file.
type Pair = (Value, Value);

impl Trial {
    pub fn new(
        file: &str,
        original: String,
        rewritten: String,
        applied: Vec<&'static str>,
        effort: Effort,
        random: Rng,
    ) -> Trial {
        Trial { file: file.into(), original, rewritten, applied, effort, random, pending: None, compared: 0 }
    }

    pub fn compared(&self) -> usize {
        self.compared
    }

    pub fn chosen(&self) -> usize {
        self.compared + self.pending.as_ref().map_or(0, Vec::len)
    }

    /// Compares the claims that earlier runs left open. The timeout is stretched by `patience`.
    pub fn run(&mut self, patience: f64) -> Result<(), String> {
        let timeout = &(self.effort.seconds * patience).to_string();
        let pending = self.pending.take().map_or_else(|| self.choose(timeout), Ok);
        let open = pending.and_then(|pending| self.compare(pending, timeout));
        let explain = |what| format!("{}, after {:?}: {what}\n{}", self.file, self.applied, self.rewritten);
        self.pending = Some(open.map_err(explain)?);
        Ok(())
    }

    /// Sees that both texts make the same claims, and picks some.
    fn choose(&mut self, timeout: &str) -> Result<Vec<Pair>, String> {
        let list = |text| Folder::with(text).run(&["list", "--json", "--consistency", FILE]);
        let (before, after) = (list(&self.original), list(&self.rewritten));
        let statuses = directive(&self.original, "status");
        match (before.status, after.status) {
            (0, 0) => {}
            (2, 2) if statuses.contains(&"2") => return Ok(Vec::new()),
            (0, _) => return Err(format!("it is refused:\n{}", after.stderr)),
            (_, status) => {
                return Err(format!("`list` ends with {status}, and refuses the original:\n{}", before.stderr));
            }
        }
        let (old, mut new) = (before.claims().iter().into_group_map_by(|it| key(it)), after.claims().to_vec());
        // The specifications that were added make no claim but that they have a model.
        new.retain(|claim| claim["kind"] != "consistency" || old.contains_key(&key(claim)));
        let [old_keys, new_keys] = [before.claims(), &new].map(|claims| claims.iter().map(key).sorted().collect_vec());
        if old_keys != new_keys {
            return Err(format!("the claims {old_keys:?} have become {new_keys:?}"));
        }
        if !statuses.is_empty() {
            return self.hold_to_status(&statuses, timeout).map(|()| Vec::new());
        }
        let has_claims = new.iter().any(|claim| claim["kind"] != "consistency");
        let pairs = new.into_iter().filter(|claim| !has_claims || claim["kind"] != "consistency");
        let pairs = pairs.filter_map(|claim| Some(((*old[&key(&claim)].iter().exactly_one().ok()?).clone(), claim)));
        Ok(self.random.choose_multiple(pairs, self.effort.claims))
    }

    /// Such a file may have no model, and then either verdict can be right for a claim. Its status is what counts.
    fn hold_to_status(&self, statuses: &[&str], timeout: &str) -> Result<(), String> {
        let (folder, flags) = (Folder::with(&self.rewritten), directive(&self.original, "flags"));
        let is_right = |run: &Run| run.status == 3 || statuses.contains(&run.status.to_string().as_str());
        if is_right(&folder.prove(FILE, &[&flags[..], &["--timeout", timeout]].concat())) {
            return Ok(());
        }
        // A clash can be missed for lack of time.
        let run = folder.prove(FILE, &flags);
        if is_right(&run) { Ok(()) } else { Err(format!("the status is {}, and not one of {statuses:?}", run.status)) }
    }

    /// Gives back the claims that are open on either side.
    fn compare(&mut self, pairs: Vec<Pair>, timeout: &str) -> Result<Vec<Pair>, String> {
        let after = prove(&self.rewritten, pairs.iter().map(|(_, new)| new), timeout)?;
        let is_unknown =
            |(old, new): &&Pair| announced(announcing_name(old)).is_none() && verdict(&after, new).is_some();
        let before = prove(&self.original, pairs.iter().filter(is_unknown).map(|(old, _)| old), timeout)?;
        let mut open = Vec::new();
        for (old, new) in pairs {
            match (announced(announcing_name(&old)).or(verdict(&before, &old)), verdict(&after, &new)) {
                (Some(was), Some(is)) if was != is => return Err(format!("{} is {is}, and not {was}", new["name"])),
                (Some(_), Some(_)) => self.compared += 1,
                _ => {
                    println!("{}: {} is open after {timeout} s", self.file, new["name"]);
                    open.push((old, new));
                }
            }
        }
        Ok(open)
    }
}

/// What tells a claim from the others in both texts. A name with a slash or a blank is made from the text, and may
/// change. Claims that share a key are counted, but not compared.
fn key(claim: &Value) -> String {
    let [spec, kind, name] = ["spec", "kind", "name"].map(|field| claim[field].as_str().unwrap());
    format!("{spec} {kind} {}", if name.contains(['/', ' ']) { "" } else { name })
}

/// The reports on these claims.
fn prove<'a>(text: &str, claims: impl Iterator<Item = &'a Value>, timeout: &str) -> Result<Vec<Value>, String> {
    let claims = claims.collect_vec();
    if claims.is_empty() {
        return Ok(Vec::new());
    }
    let only =
        |claim: &&Value| format!("--only={}.{}", claim["spec"].as_str().unwrap(), claim["name"].as_str().unwrap());
    let only = claims.iter().map(only).collect_vec();
    let flags = only.iter().map(String::as_str).chain(["--consistency", "--timeout", timeout]).collect_vec();
    let run = Folder::with(text).prove(FILE, &flags);
    if matches!(run.status, 2 | 4) {
        return Err(format!("the status is {}:\n{}\n{}", run.status, run.stderr, run.stdout));
    }
    let is_in = |claim: &Value, claims: &[&Value]| claims.iter().any(|other| key(other) == key(claim));
    let reported = run.claims().iter().collect_vec();
    if let Some(lost) = claims.iter().find(|claim| !is_in(claim, &reported)) {
        return Err(format!("{} is not in the report", lost["name"]));
    }
    // Only a file with a `%% status:` line may make a claim from axioms that clash.
    match reported.iter().find(|claim| !is_in(claim, &claims) && claim["verdict"] == "refuted") {
        Some(clash) => Err(format!("{} is refuted: {}", clash["name"], clash["notes"])),
        None => Ok(run.claims().to_vec()),
    }
}

/// The verdict on a claim, if it is settled.
fn verdict<'a>(reports: &'a [Value], claim: &Value) -> Option<&'a str> {
    reports.iter().find(|report| key(report) == key(claim))?["verdict"].as_str().filter(|verdict| *verdict != "open")
}

#[test]
fn a_rewriting_that_changes_the_meaning_is_caught() {
    let original = "spec S = preds p, q : () . p then %implies . p %(goal)% end";
    let outcome = |old: &str, new: &str| {
        let effort = Effort { claims: 1, seconds: 60.0 };
        let mut trial =
            Trial::new("s.casl", original.into(), original.replace(old, new), vec![], effort, Rng::with_seed(1));
        trial.run(1.0).map(|()| trial.compared())
    };
    assert_eq!(outcome("p, q", "q, p"), Ok(1));
    assert!(outcome(". p then", ". q then").unwrap_err().contains("is refuted, and not proved"));
    assert!(outcome("%implies", "").unwrap_err().contains("have become"));
    assert!(outcome("p, q", "q").unwrap_err().contains("it is refused"));
}
