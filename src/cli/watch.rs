//! Repeats work whenever the files that it read change.

use super::console::Console;
use crate::{Cancel, Project};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// Looking, unlike a notification, works on every file system and with every way of saving.
const INTERVAL: Duration = Duration::from_millis(150);

/// What a change to a file changes; `None` if it is missing.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let file = path.metadata().ok()?;
    Some((file.modified().ok()?, file.len()))
}

/// Loads and works until interrupted. A change cancels the work that is under way.
pub(super) fn watch(
    files: &[PathBuf],
    load: impl Fn() -> Project,
    work: impl Fn(&Project, &Cancel),
    console: &Console,
    interrupt: &Cancel,
) -> std::io::Result<()> {
    let is_over = || interrupt.is_cancelled() || console.is_closed();
    let mut paths = files.to_vec();
    while !is_over() {
        // Stamps are taken before reading where possible, so that no edit slips in between.
        let mut stamps: BTreeMap<PathBuf, Stamp> = paths.iter().map(|path| (path.clone(), stamp(path))).collect();
        let project = load();
        paths = [files, project.files_read()].concat();
        // A library that is missing may turn up beside the files.
        let folders = files
            .iter()
            .filter(|_| project.has_errors())
            .filter_map(|file| Some(std::path::absolute(file).ok()?.parent()?.to_owned()));
        for path in paths.iter().cloned().chain(folders) {
            stamps.entry(path).or_insert_with_key(|path| stamp(path));
        }
        let outdated = Cancel::default();
        std::thread::scope(|scope| {
            std::thread::Builder::new().spawn_scoped(scope, || {
                while !is_over() && stamps.iter().all(|(path, known)| stamp(path) == *known) {
                    std::thread::sleep(INTERVAL);
                }
                outdated.cancel();
            })?;
            work(&project, &outdated);
            if !outdated.is_cancelled() {
                console.say("Watching for changes. Ctrl-C ends this.");
            }
            Ok::<(), std::io::Error>(())
        })?;
        if !is_over() {
            // An editor may save in several steps.
            std::thread::sleep(INTERVAL);
            console.say("\nA file has changed.");
        }
    }
    Ok(())
}
