//! Imports run in one direction, and no engine names another.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 9] =
    ["base", "problem", "model", "presolve", "search", "engines", "planner", "solve", "api"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// Each path from `crate` or `super` in the code of `module`, as seen from the crate's root. A path
/// ends where braces open.
fn paths(module: &[String], source: &str) -> Vec<Vec<String>> {
    let code = source.lines().filter_map(|line| line.split("//").next());
    let words =
        code.flat_map(|line| line.split(|c: char| !(c.is_alphanumeric() || "_:".contains(c))));
    let resolve = |word: &str| {
        let segments: Vec<&str> = word.split("::").filter(|name| !name.is_empty()).collect();
        let supers = segments.iter().take_while(|&&name| name == "super").count();
        let (start, rest) = match segments.first() {
            Some(&"crate") if word.contains("::") => (&module[..0], &segments[1..]),
            Some(&"super") if word.contains("::") => {
                (&module[..module.len() - supers], &segments[supers..])
            }
            _ => return None,
        };
        Some(start.iter().cloned().chain(rest.iter().map(|&name| name.to_owned())).collect())
    };
    words.filter_map(resolve).collect()
}

fn is_allowed(module: &[String], path: &[String]) -> bool {
    let depth = |path: &[String]| {
        LAYERS.iter().position(|layer| Some(*layer) == path.first().map(String::as_str))
    };
    match (depth(module), depth(path)) {
        (Some(own), Some(other)) if own == other && module[0] == "engines" => {
            module.get(1) == path.get(1)
        }
        (Some(own), Some(other)) => other <= own,
        _ => false,
    }
}

#[test]
fn a_module_imports_only_from_earlier_layers() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut seen, mut breaches) = (0, Vec::new());
    for file in sources(&root).into_iter().filter(|file| *file != root.join("lib.rs")) {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let names = relative.iter().map(|name| name.to_string_lossy().into_owned());
        let module: Vec<String> = names.filter(|name| name != "mod").collect();
        let source = fs::read_to_string(&file).unwrap();
        // In a module of tests at the end of a file, `super` is the file itself.
        let (code, tests) = source.split_once("mod tests {").unwrap_or((&source, ""));
        let inner = [&module[..], &["tests".to_owned()]].concat();
        for path in paths(&module, code).into_iter().chain(paths(&inner, tests)) {
            seen += 1;
            if !is_allowed(&module, &path) {
                breaches.push(format!("{} names crate::{}", relative.display(), path.join("::")));
            }
        }
    }
    assert!(seen > 500 && breaches.is_empty(), "{seen} paths: {breaches:#?}");
}

#[test]
fn the_check_sees_each_kind_of_breach() {
    let module = ["engines", "convex", "flow"].map(String::from);
    let breaks = |code| paths(&module, code).iter().any(|path| !is_allowed(&module, path));
    assert!(breaks("use crate::planner::Plan;") && breaks("use crate::{Error, Cost};"));
    assert!(breaks("super::super::concave::solve()") && breaks("use crate::engines::cuts;"));
    assert!(!breaks("use crate::search::Run; pub(super) use super::terms::Span;"));
}
