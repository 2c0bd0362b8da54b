//! Obtains the Z3 executable that the feature `bundled-z3` embeds, and fingerprints the source.
//!
//! The executable comes out of a `z3-solver` wheel, which `pip` downloads as it is configured to.
//! The wheel is used only if its SHA-256 is the pinned one. Without it the build goes on, and the
//! product looks for `z3` on PATH.

use sha2::{Digest, Sha256};
use std::error::Error;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const VERSION: &str = "5.5.0.0";

/// Names a copy of the wheel, for builds without a network.
const WHEEL_VARIABLE: &str = "OBLIGATO_Z3_WHEEL";

/// The wheel for one processor, on Linux with the GNU C library.
struct Wheel {
    architecture: &'static str,
    platform: &'static str,
    sha256: &'static str,
}

const WHEELS: &[Wheel] = &[Wheel {
    architecture: "x86_64",
    platform: "manylinux_2_27_x86_64",
    sha256: "fd14a8733748c4e5a6f8aa458ab592753436c97ee0900a17bcfd6f618bc7d060",
}];

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed={WHEEL_VARIABLE}");
    println!("cargo::rustc-check-cfg=cfg(embedded_z3, forgeries)");
    let mut source = Sha256::new();
    for folder in ["src", "smt"] {
        println!("cargo::rerun-if-changed={folder}");
        fingerprint(Path::new(folder), &mut source).expect("the source can be read");
    }
    println!("cargo::rustc-env=OBLIGATO_FINGERPRINT={}", hex(&source.finalize()));
    if env::var_os("CARGO_FEATURE_BUNDLED_Z3").is_none() {
        return;
    }
    match embed() {
        Ok(()) => println!("cargo::rustc-cfg=embedded_z3"),
        Err(cause) => {
            println!("cargo::warning=Z3 {VERSION} is not embedded: {cause}");
            println!("cargo::warning=obligato will use `z3` from PATH, or the one named by --z3");
        }
    }
}

/// Cached verdicts are kept apart by this hash, so that none outlives a repair of the prover.
fn fingerprint(path: &Path, hasher: &mut Sha256) -> io::Result<()> {
    if path.is_dir() {
        let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        return entries.iter().try_for_each(|entry| fingerprint(entry, hasher));
    }
    if path.is_file() && path.extension().is_some_and(|extension| extension == "rs" || extension == "toml") {
        hasher.update(fs::read(path)?);
    }
    Ok(())
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn embed() -> Fallible<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let wheel = Wheel::for_target().ok_or("no release is pinned for this platform")?;
    // This script runs after every edit of the source, and the file of facts is written last.
    let deflated = out.join("z3.deflate");
    let holds = |file: &str, text: &str| fs::read_to_string(out.join(file)).is_ok_and(|found| found.contains(text));
    if holds("z3.rs", &wheel.sha256[..12]) && holds("z3.s", &assembly(&deflated)?) {
        return Ok(());
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(wheel.obtain(&out)?))?;
    let index = archive
        .index_for_name(&format!("z3_solver-{VERSION}.data/data/bin/z3"))
        .ok_or("the wheel holds no executable")?;

    // The entry stays deflated, as it is in the wheel.
    let mut entry = archive.by_index_raw(index)?;
    let deflated_size = io::copy(&mut entry, &mut fs::File::create(&deflated)?)?;
    fs::write(out.join("z3.s"), assembly(&deflated)?)?;
    let facts = format!(
        "const RELEASE: &str = \"z3-{VERSION}-{}\";\n\
         const SIZE: u64 = {};\n\
         const DEFLATED_SIZE: usize = {deflated_size};\n",
        &wheel.sha256[..12],
        entry.size(),
    );
    Ok(fs::write(out.join("z3.rs"), facts)?)
}

/// Has the assembler include the file. With `include_bytes!` the compiler would hash it and copy
/// it into its metadata on every build.
fn assembly(file: &Path) -> Fallible<String> {
    let path = file.to_str().ok_or("the build folder's name is not UTF-8")?;
    let quoted = path.replace('\\', "\\\\").replace('"', "\\\"");
    Ok(format!(
        ".pushsection .rodata.obligato_z3,\"a\"\n\
         .globl OBLIGATO_Z3\n\
         OBLIGATO_Z3:\n\
         .incbin \"{quoted}\"\n\
         .popsection\n"
    ))
}

impl Wheel {
    fn for_target() -> Option<&'static Wheel> {
        let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
        let linux = target("OS") == "linux" && target("ENV") == "gnu";
        WHEELS.iter().find(|wheel| linux && wheel.architecture == target("ARCH"))
    }

    fn file_name(&self) -> String {
        format!("z3_solver-{VERSION}-py3-none-{}.whl", self.platform)
    }

    /// The verified wheel: the one that the builder names, one kept by an earlier build, or a new one.
    fn obtain(&self, out: &Path) -> Fallible<Vec<u8>> {
        if let Some(named) = env::var_os(WHEEL_VARIABLE) {
            return self.read_verified(Path::new(&named));
        }
        let kept = cache_folder().map(|folder| folder.join(self.file_name()));
        if let Some(Ok(bytes)) = kept.as_deref().map(|file| self.read_verified(file)) {
            return Ok(bytes);
        }
        self.download(out)?;
        let downloaded = out.join(self.file_name());
        let bytes = self.read_verified(&downloaded);
        fs::remove_file(downloaded)?;
        let bytes = bytes?;
        if let Some(kept) = kept {
            // Keeping the wheel only saves the next build a download.
            let _ = keep(&bytes, &kept);
        }
        Ok(bytes)
    }

    fn download(&self, folder: &Path) -> Fallible<()> {
        let run = Command::new("python3")
            .args(["-m", "pip", "download", "--quiet", "--no-input", "--no-deps"])
            .args(["--only-binary", ":all:", "--platform", self.platform])
            .arg(format!("z3-solver=={VERSION}"))
            .arg("--dest")
            .arg(folder)
            .output()
            .map_err(|cause| format!("cannot run python3: {cause}"))?;
        if run.status.success() {
            return Ok(());
        }
        let complaint = String::from_utf8_lossy(&run.stderr);
        Err(format!("pip failed: {}", complaint.trim().lines().last().unwrap_or("")).into())
    }

    fn read_verified(&self, file: &Path) -> Fallible<Vec<u8>> {
        let bytes = fs::read(file).map_err(|cause| format!("{}: {cause}", file.display()))?;
        if hex(&Sha256::digest(&bytes)) != self.sha256 {
            return Err(format!("{} does not have the pinned SHA-256", file.display()).into());
        }
        Ok(bytes)
    }
}

fn cache_folder() -> Option<PathBuf> {
    let absolute = |name| Some(PathBuf::from(env::var_os(name)?)).filter(|path| path.is_absolute());
    let base = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?;
    Some(base.join("obligato"))
}

/// Writes by renaming, so that a build beside this one never sees half a file.
fn keep(bytes: &[u8], file: &Path) -> io::Result<()> {
    fs::create_dir_all(file.parent().unwrap_or(file))?;
    let partial = file.with_extension(format!("partial-{}", std::process::id()));
    fs::write(&partial, bytes)?;
    fs::rename(partial, file)
}
