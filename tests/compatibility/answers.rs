//! What a run answered, and whether a later answer keeps all of an earlier one.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Run, Scratch};

/// Keys whose wording is not promised.
const WORDING: [&str; 2] = ["expert.message", "notes.message"];
/// How far a better receiver may move what it measures, by the end of the key.
const TOLERANCES: [(&str, f64); 4] = [("_db", 1.0), ("_dbfs", 0.5), ("error_hz", 5.0), ("", 0.02)];
const UTC_TO_HUNDREDTHS: usize = "2025-03-14T09:26:00.00".len();

/// The exit status, the JSON records, and a record for each test case or other file in the scratch folder `out`.
pub(super) fn of(run: &Run, scratch: &Scratch) -> Vec<Value> {
    let mut answer = vec![json!({"type": "exit", "status": run.status})];
    let escaped_folder = json!(scratch.path("")).to_string();
    let stdout = run.stdout.replace(escaped_folder.trim_matches('"'), "");
    answer.extend(stdout.lines().filter(|line| line.starts_with('{')).map(|line| line.parse::<Value>().unwrap()));
    let files: BTreeSet<_> = std::fs::read_dir(scratch.path("out")).unwrap().map(|file| file.unwrap().path()).collect();
    for path in files {
        let (name, bytes) = (path.file_name().unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
        match path.extension().unwrap().to_str().unwrap() {
            "xml" => answer.extend(test_cases(std::str::from_utf8(&bytes).unwrap())),
            _ => answer.push(json!({"type": "file", "name": name, "bytes": bytes.len(), "fnv1a": fnv1a(&bytes)})),
        }
    }
    answer
}

fn test_cases(junit: &str) -> Vec<Value> {
    let document = roxmltree::Document::parse(junit).unwrap();
    let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
    cases
        .map(|case| {
            let verdict = case.first_element_child().map_or("passed", |child| child.tag_name().name());
            json!({"type": "testcase", "name": case.attribute("name"), "verdict": verdict})
        })
        .collect()
}

fn fnv1a(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811C_9DC5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

pub(super) struct Comparison<'a> {
    pub(super) corrected: Vec<&'a str>,
    /// The input is IQ, so times and levels are estimates.
    pub(super) is_measured: bool,
}

impl Comparison<'_> {
    /// New types of record and new keys are no difference.
    pub(super) fn differences(&self, promised: &[Value], given: &[Value]) -> Vec<String> {
        let types: BTreeSet<_> = promised.iter().map(|record| record["type"].as_str().unwrap()).collect();
        let mut differences = Vec::new();
        for record_type in types {
            let of_type = |all: &[Value]| all.iter().filter(|record| record["type"] == record_type).cloned().collect();
            self.compare(record_type, &of_type(promised), &of_type(given), &mut differences);
        }
        differences
    }

    fn compare(&self, key: &str, promised: &Value, given: &Value, differences: &mut Vec<String>) {
        if self.corrected.contains(&key) || WORDING.iter().any(|end| key.ends_with(end)) {
            return;
        }
        match (promised, given) {
            (Value::Object(members), Value::Object(_)) => {
                for (name, member) in members {
                    self.compare(&format!("{key}.{name}"), member, &given[name], differences);
                }
            }
            (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
                old.iter().zip(new).for_each(|(old, new)| self.compare(key, old, new, differences));
            }
            (Value::Array(old), Value::Array(new)) => {
                differences.push(format!("{key} had {} items, and has {}", old.len(), new.len()));
            }
            _ if promised == given || (self.is_measured && is_near(key, promised, given)) => {}
            _ => differences.push(format!("{key} was {promised}, and is {given}")),
        }
    }
}

fn is_near(key: &str, promised: &Value, given: &Value) -> bool {
    let (_, tolerance) = TOLERANCES.iter().find(|(end, _)| key.ends_with(end)).unwrap();
    match (promised, given) {
        (Value::String(old), Value::String(new)) if key.ends_with("utc") => {
            old.get(..UTC_TO_HUNDREDTHS) == new.get(..UTC_TO_HUNDREDTHS)
        }
        _ => promised.as_f64().zip(given.as_f64()).is_some_and(|(old, new)| (old - new).abs() <= *tolerance),
    }
}

#[test]
fn an_answer_may_grow_but_not_change_or_shrink() {
    let promised = [json!({"type": "call", "called": 5001, "talk_spurts": [{"ssi": 1}, {"ssi": 2}]})];
    let differences = |corrected: &[&str], given: Value| {
        let comparison = Comparison { corrected: corrected.to_vec(), is_measured: false };
        comparison.differences(&promised, &[json!({"type": "new"}), given])
    };
    let grown = json!({"type": "call", "called": 5001, "new": 1, "talk_spurts": [{"ssi": 1, "new": 1}, {"ssi": 2}]});
    assert_eq!(differences(&[], grown), [""; 0]);
    let changed = json!({"type": "call", "talk_spurts": [{"ssi": 1}, {"ssi": 3}]});
    let both = ["call.called was 5001, and is null", "call.talk_spurts.ssi was 2, and is 3"];
    assert_eq!(differences(&[], changed.clone()), both);
    assert_eq!(differences(&["call.talk_spurts.ssi"], changed), both[..1]);
    assert_eq!(differences(&[], json!({"type": "cell"})), ["call had 1 items, and has 0"]);
}
