//! Every name that a script can rely on, as the program itself lists them.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::execute;

type Names = BTreeSet<String>;

pub(super) fn of(program: &str) -> Names {
    let mut names = Names::new();
    add_command(program, &[], &mut names);
    let listed = |options: &[&str]| -> Vec<Value> {
        let run = execute(program, &[&["fields", "--json"], options].concat(), b"").ok();
        run.stdout.lines().map(|line| line.parse().unwrap()).collect()
    };
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    for field in listed(&[]) {
        let repeated = if field["repeated"] == true { "[]" } else { "" };
        names.insert(format!("field {} {}{repeated}", text(&field["path"]), text(&field["type"])));
    }
    names.extend(listed(&["--pdus"]).iter().map(|pdu| format!("pdu {} {}", text(&pdu["layer"]), text(&pdu["name"]))));
    names.extend(listed(&["--expert"]).iter().map(|note| format!("expert {}", text(&note["code"]))));
    let schema: Value = execute(program, &["fields", "--schema"], b"").ok().stdout.parse().unwrap();
    add_records(&schema, &schema, &mut names);
    names
}

/// Reads the short help, in which each command and each option starts a line.
fn add_command(program: &str, command: &[&str], names: &mut Names) {
    let help = execute(program, &[command, &["-h"]].concat(), b"").ok().stdout;
    let title = [&["tetrascope"], command].concat().join(" ");
    names.insert(format!("command {title}"));
    let mut entries: Vec<(&str, String)> = Vec::new();
    let mut heading = "";
    for line in help.lines() {
        match (line.len() - line.trim_start().len(), entries.last_mut()) {
            (0, _) => heading = line,
            (2, _) => entries.push((heading, line.trim().to_owned())),
            (6, _) if line.trim().starts_with("--") => entries.push((heading, line.trim().to_owned())),
            (_, Some((_, entry))) => *entry += &format!("  {}", line.trim()),
            _ => {}
        }
    }
    for (heading, entry) in &entries {
        let usage = entry.split("  ").next().unwrap();
        if *heading == "Commands:" && usage != "help" {
            add_command(program, &[command, &[usage]].concat(), names);
        }
        let flags: Vec<_> = usage.split([' ', ',']).filter(|word| word.starts_with('-')).collect();
        let value = if usage.contains('<') { " VALUE" } else { "" };
        names.extend(flags.iter().map(|flag| format!("option {title} {flag}{value}")));
        let entry = entry.split_whitespace().collect::<Vec<_>>().join(" ");
        let choices = entry.split_once("[possible values: ").and_then(|(_, rest)| rest.split_once(']'));
        for choice in choices.iter().flat_map(|(choices, _)| choices.split(", ")) {
            names.insert(format!("choice {title} {} {choice}", flags.last().unwrap_or(&"ARGUMENT")));
        }
    }
}

/// Finds each condition on `type` in the schema. The keys of a PDU are the fields.
fn add_records(schema: &Value, root: &Value, names: &mut Names) {
    match schema["if"]["properties"]["type"]["const"].as_str() {
        Some("pdu") | None => {}
        Some(record_type) => add_keys(record_type, &schema["then"], root, names),
    }
    let branches = schema["allOf"].as_array().into_iter().flatten().chain(schema.get("else"));
    branches.for_each(|branch| add_records(branch, root, names));
}

fn add_keys(path: &str, schema: &Value, root: &Value, names: &mut Names) {
    let schema = schema["$ref"].as_str().map_or(schema, |target| root.pointer(&target[1..]).unwrap());
    names.insert(format!("key {path} {}", schema["type"].as_str().unwrap_or("any")));
    for (key, member) in schema["properties"].as_object().into_iter().flatten() {
        add_keys(&format!("{path}.{key}"), member, root, names);
    }
    if let Some(item) = schema.get("items") {
        add_keys(&format!("{path}[]"), item, root, names);
    }
}
