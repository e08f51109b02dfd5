//! Lists the pages, so that a new one is tested without being named anywhere.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let docs =
        Path::new(&env::var("CARGO_MANIFEST_DIR").unwrap()).join("../../docs").canonicalize()?;
    println!("cargo::rerun-if-changed={}", docs.display());
    let module = |page: &PathBuf| {
        let name = page.strip_prefix(&docs).unwrap().to_string_lossy();
        let name = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        format!("#[doc = include_str!({page:?})]\nmod {name} {{}}\n")
    };
    // That page is the macro's own documentation, and is tested there.
    let is_tested_here = |page: &&PathBuf| **page != docs.join("language.md");
    let modules: String = pages(&docs)?.iter().filter(is_tested_here).map(module).collect();
    fs::write(Path::new(&env::var("OUT_DIR").unwrap()).join("pages.rs"), modules)
}

fn pages(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(pages(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "md") {
            found.push(path);
        }
    }
    Ok(found)
}
