//! The call flows of EN 300 392-1 annexes D and E, and the procedures of TS 100 392-2 clause 14.5, a test for each.
//!
//! 1001 calls the radio 1002 or the group 5001. The call is number 7 unless a line names another.

mod annex_d;
mod annex_e;
mod group_calls;
mod individual_calls;
mod races;
mod restoration;

use rand::SeedableRng;
use rand::seq::IteratorRandom;
use rand_chacha::ChaCha8Rng;

use crate::track::tetra::flow::Heard;

/// The words that these scripts have for values of the standard's elements.
const WORDS: [(&str, &str); 17] = [
    ("individual", "basic_service_information.communication_type=0"),
    ("group", "basic_service_information.communication_type=1"),
    ("acknowledged", "basic_service_information.communication_type=2"),
    ("broadcast", "basic_service_information.communication_type=3"),
    ("hook", "hook_method_selection=1"),
    ("duplex", "simplex_duplex_selection=1"),
    ("granted", "transmission_grant=0"),
    ("not-granted", "transmission_grant=1"),
    ("queued", "transmission_grant=2"),
    ("to-another", "transmission_grant=3"),
    ("pre-emptive", "tx_demand_priority=2"),
    ("to=", "called_party_type_identifier=1 called_party_ssi="),
    ("from=", "calling_party_type_identifier=1 calling_party_address_ssi="),
    ("talker=", "transmitting_party_type_identifier=1 transmitting_party_address_ssi="),
    ("other=", "other_party_type_identifier=1 other_party_ssi="),
    ("cause=", "disconnect_cause="),
    ("call=", "call_identifier="),
];

/// Joins the parts of a script, and spells its words out.
fn script(parts: &[&str]) -> String {
    let spelt = |word: &str| {
        let is_it = |short: &str| word == short || (short.ends_with('=') && word.starts_with(short));
        let is_call_control = crate::track::tetra::calls::signal::CallControl::has(word)
            && ![
                "U-SETUP",
                "-FACILITY",
                "-RESTORE-",
                "U-RESTORE",
                "-NEW-",
                "-PREPARE",
                "-NWRK-",
                "-LOCATION-",
                "-SDS-",
                "-ITSI-",
            ]
            .iter()
            .any(|part| word.contains(part));
        match WORDS.iter().find(|(short, _)| is_it(short)) {
            Some((short, long)) => format!("{long}{}", &word[short.len()..]),
            None if is_call_control => format!("{word} call_identifier=7"),
            None => word.to_owned(),
        }
    };
    let lines = parts.iter().flat_map(|part| part.lines());
    lines.map(|line| line.split_whitespace().map(spelt).collect::<Vec<_>>().join(" ") + "\n").collect()
}

/// Plays a flow in which nothing is wrong, so that it must give no note, with the uplink or without.
#[track_caller]
fn sound(parts: &[&str]) -> Heard {
    let heard = Heard::of(&script(parts));
    let notes =
        |heard: &Heard| heard.rows("pdu", "expert.message").into_iter().filter(|it| it != "-").collect::<Vec<_>>();
    assert_eq!(notes(&heard), [""; 0]);
    let downlink = Heard::downlink_of(&script(parts));
    assert!(downlink.notes().iter().all(|&code| code == "inconclusive"), "{:?}", notes(&downlink));
    assert_blameless_under_loss(&script(parts));
    heard
}

/// Loses one PDU at a time: the network's as a bad block, a radio's without a trace. One is drawn, and every one if
/// `LOSS_ROUNDS` is set.
#[track_caller]
fn assert_blameless_under_loss(script: &str) {
    let lines: Vec<_> = script.lines().collect();
    let count = if std::env::var_os("LOSS_ROUNDS").is_some() { lines.len() } else { 1 };
    // Without the AACH, every finding on a traffic channel would be in doubt anyway.
    let aach = if script.contains("aach") { "" } else { "0 aach 2 1\n0 aach 3 1\n" };
    let pdus = (0..lines.len()).filter(|&index| lines[index].contains('-'));
    for index in pdus.choose_multiple(&mut ChaCha8Rng::seed_from_u64(script.len() as u64), count) {
        let (line, mut damaged) = (lines[index], lines.clone());
        let bad_block = format!("{} lost downlink", line.split(' ').next().unwrap());
        damaged[index] = if line.contains(" U-") || line.contains("uplink") { "" } else { &bad_block };
        let notes = Heard::of(&(aach.to_owned() + &damaged.join("\n"))).notes();
        assert!(notes.iter().all(|&code| code == "inconclusive"), "{notes:?} without {line}");
    }
}

/// Asserts that a sound flow gives these calls: for each, the values at `paths`.
#[track_caller]
fn assert_calls(parts: &[&str], paths: &str, expected: &[&str]) {
    assert_eq!(sound(parts).rows("call", paths), expected);
}

const SPURTS: &str = "talk_spurts.ssi talk_spurts.start talk_spurts.end talk_spurts.interrupted";
const CHANNELS: &str = "channels.timeslots channels.start channels.end";
const OUTCOME: &str = "kind caller called state connected end disconnect_cause";

/// An individual call in timeslot 2, in which 1001 talks from 1.6 s.
const INDIVIDUAL_CALL: &str = "
    1.0 1001 U-SETUP individual to=1002
    1.1 1001 D-CALL-PROCEEDING
    1.2 1002 D-SETUP individual from=1001 to-another
    1.4 1002 U-CONNECT
    1.6 1001 D-CONNECT granted channel=2
    1.7 1002 D-CONNECT-ACKNOWLEDGE to-another channel=2";
const INDIVIDUAL_RELEASE: &str = "
    9.0 1001 D-RELEASE cause=14
    9.1 1002 D-RELEASE cause=14";

/// A group call in timeslot 2, in which 1001 talks from 1.2 s.
const GROUP_CALL: &str = "
    1.0 1001 U-SETUP group to=5001
    1.1 1001 D-CALL-PROCEEDING
    1.2 1001 D-CONNECT granted call_ownership=1 channel=2
    1.3 5001 D-SETUP group from=1001 to-another channel=2";
const GROUP_RELEASE: &str = "9.0 5001 D-RELEASE cause=14";
