//! Runs the commands that the README and the pages under `docs/` show, and follows their links.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{PROGRAM, Run, Scratch, execute, project};

/// A command with one of these needs a radio, a network, a terminal, the codebooks or another program, or would install something.
const NEEDS_MORE: [&str; 12] = [
    "://",
    "soapy:",
    "iface:",
    "--gsmtap",
    " devices",
    " monitor",
    " wireshark",
    "~/",
    "--range",
    " codec ",
    "--audio",
    "--sound",
];

struct Example {
    command: String,
    /// What a `console` block shows below it.
    output: String,
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths =
        docs.filter(|path| path.extension().is_some_and(|end| end == "md")).chain([project("README.md").into()]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        let text = text.replace("\\\n", "").replace("cargo run --release --", "tetrascope");
        for line in text.lines().filter(|_| ["sh", "console"].contains(&language)) {
            let in_here_document =
                |last: &&mut Example| last.command.contains("<<") && !last.command.ends_with("\nEND");
            match (examples.last_mut().filter(in_here_document), line.strip_prefix("$ ")) {
                (Some(last), _) => last.command += &format!("\n{line}"),
                (None, None) if language == "console" => examples.last_mut().unwrap().output += &format!("{line}\n"),
                (None, command) => {
                    examples.push(Example { command: command.unwrap_or(line).into(), output: String::new() })
                }
            }
        }
    }
    examples
}

fn shell(command: &str, folder: &Scratch) -> Run {
    let script = format!("set -o pipefail; cd \"$1\"; tetrascope() {{ \"$0\" \"$@\"; }}\n{command}");
    execute("bash", &["-c", &script, PROGRAM, &folder.path("")], b"")
}

/// Whether it ran to its end. Otherwise only its options are checked.
fn run(Example { command, output }: &Example, folder: &Scratch) -> bool {
    let stages: Vec<_> = command.split(" # ").next().unwrap().split(" | ").map(str::trim).collect();
    let is_ours = stages.iter().all(|stage| stage.starts_with("tetrascope ") || stage.starts_with("cat > "));
    let is_program = |(before, _): &(&str, &str)| before.is_empty() || before.ends_with(' ');
    if !is_ours || NEEDS_MORE.iter().any(|word| command.contains(word)) {
        for (_, arguments) in stages.iter().filter_map(|stage| stage.split_once("tetrascope ")).filter(is_program) {
            let arguments = arguments.split(" > ").next().unwrap().trim_end_matches('&');
            shell(&format!("tetrascope {arguments} --help"), folder).ok();
        }
        return false;
    }
    let run = shell(command, folder);
    // It stands for a file of the reader's.
    if run.stderr.to_lowercase().contains("no such file") && !command.contains("samples/") {
        return false;
    }
    let is_failure_shown = output.contains("FAIL");
    assert_eq!(run.status, Some(is_failure_shown.into()), "{command}\n{}{}", run.stdout, run.stderr);
    let mut printed = run.stdout.lines().chain(run.stderr.lines());
    for line in output.lines().filter(|&line| line != "...") {
        assert!(printed.any(|actual| actual == line), "{command}\ndoes not print\n{line}\nbut\n{}", run.stdout);
    }
    true
}

#[test]
fn the_commands_in_the_manual_work() {
    let mut completed = Vec::new();
    for (_, page) in pages() {
        let folder = Scratch::new();
        std::os::unix::fs::symlink(project("samples"), folder.path("samples")).unwrap();
        completed.extend(examples(&page).into_iter().filter(|example| run(example, &folder)).map(|one| one.command));
    }
    for start in ["tetrascope decode samples/demo", "tetrascope check down.sigmf-meta", "tetrascope report samples/"] {
        assert!(completed.iter().any(|command| command.starts_with(start)), "{start}");
    }
}

#[test]
fn the_links_in_the_manual_lead_somewhere() {
    for (path, page) in pages() {
        let links = page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists() && (anchor.is_empty() || has_heading(&target, anchor)), "{path:?}: {link}");
        }
    }
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    let slug = |heading: &str| heading.trim().to_lowercase().replace(' ', "-").replace(['`', ',', ':', '[', ']'], "");
    let text = fs::read_to_string(page).unwrap();
    text.lines().filter(|line| line.starts_with('#')).any(|line| slug(line.trim_start_matches('#')) == anchor)
}
