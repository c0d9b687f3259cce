//! The lines that `decode` prints for people.

use crate::support::{Scratch, tetrascope};

/// The lines of a scenario's downlink that have `word`.
fn lines(scenario: &str, options: &[&str], word: &str) -> Vec<String> {
    let scratch = Scratch::new();
    let bits = scratch.path("cell.bits");
    tetrascope(&["synth", &scratch.write("scenario.toml", scenario), "-o", &bits]).ok();
    let text = tetrascope(&[&["decode", &bits], options].concat()).ok().stdout;
    text.lines().filter(|line| line.contains(word)).map(str::to_owned).collect()
}

const LATE_ENTRY: &str = r#"
call = [{ at = 0.3, from = 1001, to = 5001, late_entry = "broadcast", late_entry_interval = 1, talk = [{ length = 5.5 }] }]
"#;

#[test]
fn repeats_fold_into_a_count_unless_all_are_asked_for() {
    let (all, folded) = (lines(LATE_ENTRY, &["--all"], "D-SETUP"), lines(LATE_ENTRY, &[], "D-SETUP"));
    let count = |line: &String| match line.split_once(" came ") {
        Some((_, rest)) => rest.split(' ').next().unwrap().parse().unwrap_or(1),
        None => 1,
    };
    // The set-up, the late entry and its count, and a late entry that says that nobody talks.
    assert_eq!((all.len(), folded.len()), (7, 4), "{folded:#?}");
    assert_eq!(folded.iter().map(count).sum::<usize>(), all.len(), "{folded:#?}");
    assert_eq!(lines(LATE_ENTRY, &["--json"], r#""name":"D-SETUP""#).len(), all.len());
}

#[test]
fn the_same_words_for_another_event_are_no_repeat() {
    let scenario =
        "call = [{ at = 0.3, from = 1001, to = 5001, talk = [{ length = 1 }, { length = 1 }, { length = 1 }] }]
        message = [{ at = 0.5, from = 1003, to = 1004, text = 'Yes', repeat = { count = 2, every = 3 } }]";
    for name in ["D-TX-GRANTED", "D-TX-CEASED", "D-SDS-DATA"] {
        let all = lines(scenario, &["--all"], name);
        assert!(all.len() >= 2);
        assert_eq!(lines(scenario, &[], name), all);
    }
}

#[test]
fn a_line_has_what_matters_in_the_units_that_people_use() {
    let scenario = "registration = [{ at = 0.2, ssi = 1001 }]";
    assert!(lines(scenario, &[], "SYSINFO")[0].contains("main carrier 438.025M,"));
    assert!(lines(scenario, &[], "D-LOCATION-UPDATE-ACCEPT")[0].ends_with("ITSI attach"));
    assert!(!lines(scenario, &["-V"], "(fill bits): 1").is_empty());
    assert!(lines(scenario, &["--all"], "> ?").is_empty());
}
