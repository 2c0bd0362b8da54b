//! Which claims a request is about.

use super::{Error, Options, Project};
use crate::claim::Claim;
use crate::library::Library;
use crate::structure::Spec;
use crate::syntax::closest;
use itertools::Itertools;
use std::path::Path;

/// All claims of the files. Those that are not wanted may still serve as lemmas.
pub(super) struct Selection<'project> {
    pub(super) claims: Vec<Claim>,
    pub(super) files: Vec<&'project Path>,
    pub(super) is_wanted: Vec<bool>,
}

impl Selection<'_> {
    pub(super) fn wanted(&self) -> impl Iterator<Item = &Claim> {
        self.claims.iter().zip(&self.is_wanted).filter(|(_, is_wanted)| **is_wanted).map(|(claim, _)| claim)
    }
}

impl Project {
    /// The specification that the user names, and the library in which it has that name.
    pub(super) fn spec(&self, name: &str) -> Result<(&Library, &Spec), Error> {
        if self.has_errors() {
            return Err(Error::Input);
        }
        self.libraries().find_map(|library| Some((library, library.spec(name)?))).ok_or_else(|| {
            let names = self.libraries().flat_map(|library| library.specs()).map(|(name, ..)| name).collect_vec();
            let way_out = match closest(name, &names) {
                Some(name) => format!("did you mean `{name}`?"),
                None => format!("the file defines: {}", names.join(", ")),
            };
            Error::Usage(format!("there is no specification `{name}`; {way_out}"))
        })
    }

    pub(super) fn select(&self, options: &Options) -> Result<Selection<'_>, Error> {
        if self.has_errors() {
            return Err(Error::Input);
        }
        let (mut claims, mut files) = (Vec::new(), Vec::new());
        for (path, library) in &self.libraries {
            claims.extend(library.claims());
            if options.consistency {
                claims.extend(library.consistency_claims());
            }
            files.resize(claims.len(), path.as_path());
        }
        let mut is_wanted = vec![options.only.is_empty(); claims.len()];
        for pattern in &options.only {
            matching(pattern, &claims)?.into_iter().for_each(|position| is_wanted[position] = true);
        }
        if let Some(shard) = options.shard {
            let selected = is_wanted.iter_mut().filter(|is_wanted| **is_wanted);
            selected.enumerate().for_each(|(position, is_wanted)| *is_wanted = shard.holds(position));
        }
        Ok(Selection { claims, files, is_wanted })
    }
}

/// The claims that the pattern names in the strictest way in which it names any.
fn matching(pattern: &str, claims: &[Claim]) -> Result<Vec<usize>, Error> {
    let names = |claim: &Claim| [claim.name.clone(), claim.spec.clone(), format!("{}.{}", claim.spec, claim.name)];
    let ways: [&dyn Fn(&Claim) -> bool; 3] = [
        &|claim| names(claim).iter().any(|name| name == pattern),
        &|claim| names(claim).iter().any(|name| fits_wildcards(pattern, name)),
        &|claim| !pattern.is_empty() && claim.name.contains(pattern),
    ];
    let found = ways.iter().map(|way| claims.iter().positions(way).collect_vec()).find(|found| !found.is_empty());
    found.ok_or_else(|| {
        let way_out = match closest(pattern, claims.iter().flat_map(names)) {
            Some(name) => format!("did you mean `{name}`?"),
            None => "`obligato list` shows their names".into(),
        };
        Error::Usage(format!("no claim matches `{pattern}`; {way_out}"))
    })
}

/// `*` stands for any text, and `?` for any character.
fn fits_wildcards(pattern: &str, name: &str) -> bool {
    let name = name.chars().collect_vec();
    // For each start of the name, whether it fits the pattern so far.
    let mut fits = vec![false; name.len() + 1];
    fits[0] = true;
    for sign in pattern.chars() {
        if sign == '*' {
            let first = fits.iter().position(|fits| *fits).unwrap_or(fits.len());
            fits[first..].fill(true);
        } else {
            let longer = name.iter().zip(&fits).map(|(letter, fits)| *fits && (sign == '?' || sign == *letter));
            fits = [false].into_iter().chain(longer).collect();
        }
    }
    fits[name.len()]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claim::ClaimKind;

    #[test]
    fn a_whole_name_goes_before_wildcards_and_parts() {
        let claims = [("Nat", "comm"), ("Nat", "comm_add"), ("Int", "comm"), ("Int", "assoc_*"), ("Int", "assoc_+")]
            .map(|(spec, name)| Claim::new(name, spec, ClaimKind::Implied, Default::default(), Vec::new()));
        let cases: [(&str, &[usize]); 7] = [
            ("comm", &[0, 2]),
            ("Int.comm", &[2]),
            ("Nat", &[0, 1]),
            ("assoc_*", &[3]),
            ("assoc_?", &[3, 4]),
            ("c*m*", &[0, 1, 2]),
            ("_add", &[1]),
        ];
        for (pattern, expected) in cases {
            assert_eq!(matching(pattern, &claims).unwrap(), expected, "{pattern}");
        }
        for pattern in ["", "comm?", "*x*"] {
            assert!(matching(pattern, &claims).is_err(), "{pattern}");
        }
    }
}
