//! Cells that we did not encrypt, held against their right answers.

use super::*;
use crate::support::Shared;

/// Each with its PDUs on the downlink and on the uplink.
const CELLS: [(&str, usize, usize); 2] = [("encrypted/class-2", 27, 13), ("encrypted/class-3", 24, 10)];

fn assert_right(shared: &Shared, (cell, down, up): (&str, usize, usize), input: &[&str]) -> Run {
    let keys = shared.reference(&format!("{cell}.keys.toml"));
    let run = tetrascope(&[&["decode", "--json", "--keys", &keys], input].concat()).ok();
    shared.assert_score(&run, cell, &["--direction", "downlink"], down);
    shared.assert_score(&run, &format!("{cell}-uplink"), &["--direction", "uplink"], up);
    shared.assert_score(&run, cell, &["--calls"], 1);
    run
}

#[test]
fn every_pdu_and_speech_frame_is_right_from_bits_and_from_our_capture() {
    let Some(shared) = Shared::find() else { return };
    for cell @ (name, ..) in CELLS {
        let (scratch, opened) = (Scratch::new(), name.replace('/', "/opened/"));
        let [capture, ours, again, theirs] = ["a.pcapng", "ours", "again", "theirs"].map(|name| scratch.path(name));
        let links = |name: &str| [shared.bits(name), shared.bits(&format!("{name}-uplink"))];
        let [down, up] = links(name);
        let run = assert_right(&shared, cell, &[&down, "--uplink", &up, "--blocks", "--speech", &ours, "-w", &capture]);
        assert_right(&shared, cell, &[&capture, "--speech", &again]);
        let [down, up] = links(&opened);
        let clear = tetrascope(&["decode", &down, "--uplink", &up, "--json", "--blocks", "--speech", &theirs]).ok();
        let bits = |run: &Run| run.records("block").into_iter().map(|block| block["bits"].clone()).collect::<Vec<_>>();
        assert!(bits(&run) == bits(&clear));

        let [ours, again, theirs] = [ours, again, theirs].map(|folder| contents(&folder));
        assert!(ours == again && ours.len() == 2 && ours[0] == theirs[0]);
        // In class 3 the key of the second talker is not given, and its uplink is left out.
        let same = ours[1].iter().zip(&theirs[1]).take_while(|(ours, theirs)| ours == theirs).count();
        assert!(same > 10_000 && theirs[1].ends_with(&ours[1][same..]));
        assert_eq!(ours[1].len() == theirs[1].len(), name.ends_with('2'));
    }
}

#[test]
fn every_pdu_is_right_from_iq() {
    let Some(shared) = Shared::find() else { return };
    let (scratch, cell @ (name, ..)) = (Scratch::new(), CELLS[1]);
    let [down, up] = ["down.cf32", "up.cf32"].map(|name| scratch.path(name));
    shared.radio(&down, &[&shared.bits(name)], "--ebn0 16 --offset 900");
    shared.radio(&up, &[&shared.bits(&format!("{name}-uplink"))], "--bursts --ebn0 16");
    assert_right(&shared, cell, &[&down, "--uplink", &up, "--rate", "72k"]);
}

#[test]
fn without_keys_or_with_a_wrong_one_there_is_the_one_call_and_nothing_is_invented() {
    let Some(shared) = Shared::find() else { return };
    for (name, ..) in CELLS {
        let read = |ending: &str| fs::read_to_string(shared.reference(&format!("{name}.{ending}"))).unwrap();
        let (scratch, truth, keys) = (Scratch::new(), read("truth.json").parse::<Value>().unwrap(), read("keys.toml"));
        let input = ["decode", &shared.bits(name), "--json", "--traffic"];
        let bare = tetrascope(&input).ok();
        let ([call], wanted) = (&bare.records("call")[..], &truth["calls"][0]) else { panic!("{}", bare.stdout) };
        for (time, slot) in [("start", "setup_slot"), ("end", "release_slot")] {
            assert!(
                (call[time].as_f64().unwrap() - wanted[slot].as_f64().unwrap() * 510.0 / 36e3).abs() < 0.5,
                "{call}"
            );
        }
        let setup = truth["pdus"].as_array().unwrap().iter().find(|pdu| pdu["name"] == "D-SETUP").unwrap();
        assert_eq!((&call["encrypted_ssi"], &call["air_encrypted"]), (&setup["encrypted_ssi"], &true.into()));
        assert_eq!(call["channels"][0]["timeslots"][0], wanted["timeslot"]);

        let other_algorithm = keys.replace("TEA1", "TEA3").replace("TEA2", "TEA1");
        for wrong in
            [keys.replace("value = \"31", "value = \"30").replace("value = \"1C", "value = \"1D"), other_algorithm]
        {
            let run = tetrascope(&[&input[..], &["--keys", &keys_file(&scratch, "wrong.toml", &wrong)]].concat()).ok();
            assert!(run.stderr.contains("line 1 of the keys file") && run.stderr.contains("not fit"), "{}", run.stderr);
            assert_eq!((run.records("pdu"), run.records("call")), (bare.records("pdu"), bare.records("call")));
        }
    }
}
