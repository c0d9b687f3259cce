//! Runs that end badly: their source dies, or a signal comes. None may pass, or leave a broken or a stale file.
#![cfg(target_os = "linux")]

use std::fs;
use std::io::Write;

use super::rig::{Running, send_recorded, size, synthesised, wait_until};
use super::rtltcp::{GREETING, demo, play, server};
use crate::support::{PROGRAM, Run, Scratch, execute, project, tetrascope};

const BYTES_PER_SECOND: usize = 2 * 48_000;
const SIGHUP: u32 = 1;

/// The options of a check that any part of the demo meets.
fn expecting(scratch: &Scratch) -> String {
    let expectations = scratch.write("a.toml", "[[expect]]\nmatch = 'name == \"SYNC\"'");
    format!("--expect {expectations} --junit {}", scratch.path("a.xml"))
}

/// The message of the error in the JUnit file, if it has one.
fn junit_error(scratch: &Scratch) -> Option<String> {
    let text = fs::read_to_string(scratch.path("a.xml")).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let error = document.descendants().find(|node| node.has_tag_name("error"));
    assert_eq!(document.root_element().attribute("errors"), Some(if error.is_some() { "1" } else { "0" }));
    error.map(|error| error.attribute("message").unwrap().to_owned())
}

#[track_caller]
fn assert_error(run: Run, scratch: &Scratch, words: &str) -> Run {
    assert!(junit_error(scratch).is_some_and(|error| error.contains(words)), "{run:?}");
    run.fails(2, &[words])
}

/// A server that gives its first client 1.5 s, and then hangs up or only falls silent.
fn dying(hangs_up: bool) -> String {
    server(move |number, _, client| {
        let bytes = [GREETING, &demo()[..3 * BYTES_PER_SECOND / 2]].concat();
        match (number, hangs_up) {
            (0, true) => client.write_all(&bytes).unwrap(),
            (0, false) => play(client, [&bytes[..]]),
            _ => {}
        }
    })
}

#[test]
fn a_receiver_that_dies_fails_the_run_and_the_rest_is_a_gap() {
    for hangs_up in [true, false] {
        let scratch = Scratch::new();
        let check =
            Running::start(&format!("check {} --rate 48k --duration 2 {}", dying(hangs_up), expecting(&scratch)));
        let decode = Running::start(&format!("decode {} --rate 48k --duration 2 --json", dying(hangs_up)));
        assert!(assert_error(check.finish(), &scratch, "was lost after 1.5 s").stderr.contains("in one gap"));
        let summary = decode.finish().fails(2, &["was lost"]).records("summary").remove(0);
        assert_eq!([&summary["gaps"], &summary["samples_dropped"]], [1, 24_000]);
    }
}

#[test]
fn a_check_with_no_duration_passes_only_if_its_receiver_lives() {
    let scratch = Scratch::new();
    let check = Running::start(&format!("check {} --rate 48k {}", dying(true), expecting(&scratch)));
    check.wait_for("reconnecting");
    assert_error(check.end_by("INT"), &scratch, "did not come back");
    let (url, data) =
        (server(|_, _, client| play(client, [GREETING, &demo().repeat(4)])), scratch.path("a.sigmf-data"));
    let check = Running::start(&format!("check {url} --rate 48k --record {data} {}", expecting(&scratch)));
    wait_until(|| "samples".into(), || size(&data) > 2 * BYTES_PER_SECOND);
    check.end_by("INT").ok();
    assert_eq!(junit_error(&scratch), None);
}

#[test]
fn a_receiver_that_comes_back_does_not_mend_the_check_but_one_that_dies_too_late_does_no_harm() {
    let (url, scratch) = (server(|_, _, client| _ = client.write_all(&[GREETING, &demo()].concat())), Scratch::new());
    let check =
        |seconds| Running::start(&format!("check {url} --rate 48k --duration {seconds} {}", expecting(&scratch)));
    check(2).finish().ok();
    assert_error(check(demo().len() / BYTES_PER_SECOND + 2).finish(), &scratch, "was lost");
}

#[test]
fn a_check_that_is_stopped_before_its_duration_fails() {
    for signal in ["TERM", "INT", "HUP"] {
        let (url, scratch) = (server(|_, _, client| play(client, [GREETING, &demo().repeat(4)])), Scratch::new());
        let data = scratch.path("a.sigmf-data");
        let check =
            Running::start(&format!("check {url} --rate 48k --duration 1h --record {data} {}", expecting(&scratch)));
        wait_until(|| "samples".into(), || size(&data) > 2 * BYTES_PER_SECOND);
        assert_error(check.end_by(signal), &scratch, "before its --duration of 3600 s");
    }
}

#[test]
fn a_feed_or_a_pipe_that_ends_early_fails_a_check() {
    let (bits, scratch) = (synthesised("demo", "bits"), Scratch::new());
    let (start, data) = (&bits[..3 * 36_000 / 2], scratch.path("a.bits"));
    let check = Running::start(&format!("check udp://:0 --duration 5 --record {data} {}", expecting(&scratch)));
    send_recorded(&check.udp_address(), start, &data);
    assert!(assert_error(check.finish(), &scratch, "was lost after 1.5 s").stderr.contains("in one gap"));
    let args = format!("check - --duration 3 {}", expecting(&scratch));
    let args = Vec::from_iter(args.split(' '));
    assert_error(execute(PROGRAM, &args, start), &scratch, "ended after 1.5 s");
    execute(PROGRAM, &args, &bits).ok();
}

#[test]
fn a_hang_up_ends_a_report_and_a_list_of_calls_as_sigterm_does() {
    let (bits, scratch) = (synthesised("demo", "bits"), Scratch::new());
    let page = scratch.write("a.html", "<!DOCTYPE html>\nthe earlier report");
    let run = |command: &str, signal: &str| {
        let data = scratch.path(&format!("{}-{signal}.bits", &command[..5]));
        let running = Running::start(&format!("{command} udp://:0 --record {data}"));
        send_recorded(&running.udp_address(), &bits, &data);
        running.end_by(signal)
    };
    run(&format!("report -o {page}"), "KILL");
    assert!(fs::read_to_string(&page).unwrap().ends_with("the earlier report"));
    run(&format!("report -o {page}"), "HUP").ok();
    let html = fs::read_to_string(&page).unwrap();
    assert!(html.contains("D-SETUP") && html.trim_end().ends_with("</html>"));
    let listed = run("calls", "HUP").ok().stdout;
    assert!(listed.contains("5001") && listed == run("calls", "TERM").ok().stdout, "{listed}");
}

#[test]
fn under_nohup_a_hang_up_is_ignored() {
    let scratch = Scratch::new();
    let data = scratch.path("a.bits");
    let running = Running::with("nohup", &format!("{PROGRAM} calls udp://:0 --record {data}"), |_| {});
    let (address, bits) = (running.udp_address(), synthesised("demo", "bits"));
    running.signal("HUP");
    (0..2).for_each(|_| send_recorded(&address, &bits, &data));
    running.wait_for("nothing has come for");
    running.end_by("TERM").ok();
}

#[test]
fn no_junit_file_of_an_earlier_run_is_left() {
    let (scratch, demo) = (Scratch::new(), project("samples/demo.sigmf-meta"));
    let options = expecting(&scratch);
    let check = |more: &str| tetrascope(&Vec::from_iter(format!("check {demo} {options} {more}").split_whitespace()));
    check("").ok();
    assert_error(check("--names none.csv"), &scratch, "none.csv");
    check("").ok();
    let running = Running::start(&format!("check udp://:0 {options}"));
    running.wait_for_handler(SIGHUP);
    running.end_by("KILL");
    assert!(junit_error(&scratch).unwrap().contains("killed"));
    check("").ok();
    scratch.write("a.toml", "[[expect]]\nmacth = 'sds'");
    assert_eq!(check("").status, Some(2));
    assert!(junit_error(&scratch).unwrap().contains("macth"));
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2);
}
