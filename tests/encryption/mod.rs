//! Cells that encrypt their air interface, with keys and without.

mod generated;
mod reference;
mod secrecy;
mod without_keys;

use std::fs;

use serde_json::Value;

use crate::support::{Run, Scratch, tetrascope};

const SCK: &str = "5CA1AB1E0DDBA11C0FFE";
const CCK: &str = "C0DEDBADC0FFEE15600D";
const K: &str = "F00DFACE0B5E55ED0DEC0DEDFEEDC0DE";

fn key(kind: &str, value: &str, more: &str) -> String {
    format!("[[key]]\nkind = \"{kind}\"\nvalue = \"{value}\"\nalgorithm = \"TEA3\"\n{more}\n")
}

/// A keys file that only its owner can read.
fn keys_file(scratch: &Scratch, name: &str, text: &str) -> String {
    let path = scratch.write(name, text);
    #[cfg(unix)]
    fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
    path
}

/// The downlink and the uplink of a generated cell, as bits.
struct Cell {
    scratch: Scratch,
    links: [String; 2],
}

impl Cell {
    /// It is clear if `keys` is empty.
    fn new(scenario: &str, keys: &str) -> Self {
        let scratch = Scratch::new();
        let (scenario, links) =
            (scratch.write("cell.toml", scenario), ["down.bits", "up.bits"].map(|name| scratch.path(name)));
        let cell = Self { scratch, links };
        cell.with_keys(&["synth", &scenario, "-o", &cell.links[0], "--uplink", &cell.links[1]], keys).ok();
        cell
    }

    fn with_keys(&self, args: &[&str], keys: &str) -> Run {
        let file = keys_file(&self.scratch, "keys.toml", keys);
        tetrascope(&[args, &["--keys", &file][..if keys.is_empty() { 0 } else { 2 }]].concat())
    }

    fn run(&self, command: &str, keys: &str, options: &[&str]) -> Run {
        self.with_keys(&[&[command, &self.links[0], "--uplink", &self.links[1]], options].concat(), keys)
    }
}

/// The files in `folder`, in the order of their names.
fn contents(folder: &str) -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| fs::read(path).unwrap()).collect()
}

fn decrypted(run: &Run) -> Vec<Value> {
    run.records("pdu").into_iter().filter(|pdu| pdu["mac"]["decrypted"] == true).collect()
}
