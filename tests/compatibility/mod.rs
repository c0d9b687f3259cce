//! Holds the program against what each release promised. A folder `release-N` has the names that the release knew,
//! files that it wrote or read, and its answers.
//!
//! A new release's folder is filled once, with `STORE_RELEASE=release-N RELEASED_PROGRAM=PATH cargo test compatibility`.

mod answers;
mod names;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde::Deserialize;
use serde_json::Value;

use crate::support::{PROGRAM, Run, Scratch, finish, project};

#[derive(Deserialize)]
struct Release {
    #[serde(skip)]
    folder: PathBuf,
    written: Vec<String>,
    runs: BTreeMap<String, Vec<String>>,
    corrected: Corrected,
}

#[derive(Deserialize)]
struct Corrected {
    results: Vec<Correction>,
}

#[derive(Deserialize)]
struct Correction {
    run: String,
    key: String,
    reason: String,
}

impl Release {
    fn all() -> Vec<Self> {
        let entries = std::fs::read_dir(project("tests/compatibility")).unwrap().map(|entry| entry.unwrap().path());
        let releases: Vec<_> = entries.filter(|path| path.is_dir()).map(Self::open).collect();
        assert!(!releases.is_empty());
        releases
    }

    fn open(folder: PathBuf) -> Self {
        let mut release: Self = toml::from_str(&read(&folder.join("release.toml"))).unwrap();
        for scenario in std::fs::read_dir(folder.join("scenarios")).unwrap() {
            let name = scenario.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned();
            let has_uplink = !read(&folder.join(format!("scenarios/{name}.toml"))).contains("system =");
            let uplink = if has_uplink { "--uplink {scratch}/up.bits" } else { "" };
            let commands = vec![
                format!("synth scenarios/{name}.toml -o {{scratch}}/down.bits {uplink}"),
                // A filter that nothing meets leaves the summary, with its counts of PDUs and its figures.
                format!("decode {{scratch}}/down.bits {uplink} --json -Y time<0"),
            ];
            release.runs.insert(format!("scenario-{name}"), commands);
        }
        Self { folder, ..release }
    }

    /// The program of the release itself, if its folder is to be filled.
    fn storing_program(&self) -> Option<String> {
        let is_chosen = std::env::var_os("STORE_RELEASE").is_some_and(|name| self.folder.ends_with(name));
        is_chosen.then(|| std::env::var("RELEASED_PROGRAM").expect("RELEASED_PROGRAM"))
    }

    /// Runs `commands` in the release's folder, and gives the last run. The others must succeed.
    fn run(&self, program: &str, commands: &[String], scratch: &Scratch) -> Run {
        let run = |command: &String| {
            let args = command.split_whitespace().map(|arg| arg.replace("{scratch}/", &scratch.path("")));
            finish(Command::new(program).current_dir(&self.folder).args(args))
        };
        let (last, earlier) = commands.split_last().unwrap();
        earlier.iter().for_each(|command| drop(run(command).ok()));
        run(last)
    }

    fn answer(&self, program: &str, commands: &[String]) -> Vec<Value> {
        let scratch = Scratch::new();
        std::fs::create_dir(scratch.path("out")).unwrap();
        answers::of(&self.run(program, commands, &scratch), &scratch)
    }

    fn corrected_keys(&self, run: &str) -> Vec<&str> {
        let is_meant = |name: &str| name.strip_suffix('*').map_or(name == run, |start| run.starts_with(start));
        let corrections = self.corrected.results.iter().filter(|correction| is_meant(&correction.run));
        corrections.inspect(|correction| assert!(!correction.reason.is_empty())).map(|one| one.key.as_str()).collect()
    }
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn write_lines(path: &Path, lines: impl IntoIterator<Item = impl ToString>) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, lines.into_iter().map(|line| line.to_string() + "\n").collect::<String>()).unwrap();
}

#[test]
fn every_released_command_option_and_field_is_still_there() {
    let present = names::of(PROGRAM);
    for release in Release::all() {
        let path = release.folder.join("names.txt");
        if let Some(program) = release.storing_program() {
            write_lines(&path, names::of(&program));
        }
        let promised = read(&path);
        let missing: Vec<_> = promised.lines().filter(|&name| !present.contains(name)).collect();
        assert!(missing.is_empty(), "{} promises: {missing:#?}", path.display());
    }
}

#[test]
fn what_a_release_stored_gives_its_answers() {
    let mut faults = Vec::new();
    for release in Release::all() {
        let storing_program = release.storing_program();
        if let Some(program) = &storing_program {
            std::fs::create_dir_all(release.folder.join("stored")).unwrap();
            release.run(program, &release.written, &Scratch::new()).ok();
        }
        for (name, commands) in &release.runs {
            let path = release.folder.join(format!("answers/{name}.jsonl"));
            if let Some(program) = &storing_program {
                write_lines(&path, release.answer(program, commands));
            }
            let promised: Vec<Value> = read(&path).lines().map(|line| line.parse().unwrap()).collect();
            let comparison = answers::Comparison {
                corrected: release.corrected_keys(name),
                is_measured: name.contains("recording"),
            };
            let differences = comparison.differences(&promised, &release.answer(PROGRAM, commands));
            faults.extend(differences.iter().take(8).map(|difference| format!("{name}: {difference}")));
        }
    }
    assert!(faults.is_empty(), "list a wrong result under `corrected` in release.toml, and mend the rest: {faults:#?}");
}
