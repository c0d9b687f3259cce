//! Dependencies run one way: among the program's modules, and from the program to the pipeline.

use std::fs;
use std::path::{Path, PathBuf};

/// The modules of `cli/src`, lowest first. Each may use only those before it.
const ORDER: &[&str] = &[
    "terminal",
    "status",
    "interrupt",
    "keys",
    "codebooks",
    "input",
    "output",
    "typed_file",
    "name_list",
    "exchange",
    "rows",
    "sound",
    "traffic",
    "run",
    "wireshark",
    "check",
    "report",
    "monitor",
    "commands",
];

/// What only a front end may depend on: arguments, terminals, signals, output formats and untyped errors.
const FRONT_END: [&str; 11] = [
    "clap",
    "anstream",
    "anstyle",
    "console",
    "crossterm",
    "indicatif",
    "ratatui",
    "signal-hook",
    "csv",
    "rumqttc",
    "anyhow",
];

/// The Rust files at `path`. Tests may drive the whole program, and are left out.
fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(_) if path.ends_with("tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => path.extension().filter(|extension| *extension == "rs").map(|_| path.into()).into_iter().collect(),
    }
}

/// The first name of each path that `text` begins with `root`.
fn named_after<'a>(root: &str, text: &'a str) -> Vec<&'a str> {
    let first_name =
        |path: &'a str| path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
    let mut names = Vec::new();
    for rest in text.split(root).skip(1) {
        names.push(first_name(rest));
        let mut depth = 0;
        for (at, character) in rest.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match (depth, character) {
                (..=0, _) => break,
                (1, '{' | ',') => names.push(first_name(&rest[at + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn names_are_found_in_paths_and_lists() {
    let text = "use crate::{a, b::{c, d},\n e};\nfn f() { crate::g::h(i, j) }";
    assert_eq!(named_after("crate::", text), ["a", "b", "e", "g"]);
}

#[test]
fn no_module_of_the_program_uses_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in sources(&root).into_iter().filter(|file| *file != root.join("main.rs")) {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let module = relative.iter().next().unwrap();
        let rank = ORDER.iter().position(|name| *name == module);
        let rank = rank.unwrap_or_else(|| panic!("give {module:?} its place in ORDER"));
        let text = fs::read_to_string(&file).unwrap();
        let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let to_root = "super::".repeat(relative.iter().filter(|part| *part != "mod").count());
        for name in [named_after("crate::", text), named_after(&to_root, text)].concat() {
            assert!(ORDER[..=rank].contains(&name), "{} uses {name}, which stands above it", file.display());
        }
    }
}

#[test]
fn the_pipeline_depends_on_nothing_of_a_front_end() {
    let lock = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("Cargo.lock")).unwrap();
    let lock: toml::Table = lock.parse().unwrap();
    let packages = lock["package"].as_array().unwrap();
    let mut reached = vec!["tetrascope-pipeline"];
    let mut next = 0;
    while let Some(&name) = reached.get(next) {
        assert!(!FRONT_END.contains(&name), "the pipeline depends on {name}");
        // Of other people's crates the lock file also lists what only other targets and features need.
        let own =
            packages.iter().filter(|package| package["name"].as_str() == Some(name) && package.get("source").is_none());
        for dependency in own.flat_map(|package| package["dependencies"].as_array().unwrap()) {
            let name = dependency.as_str().unwrap().split(' ').next().unwrap();
            reached.extend((!reached.contains(&name)).then_some(name));
        }
        next += 1;
    }
    assert!(reached.contains(&"tetrascope-demod") && reached.contains(&"rustfft"));
}
