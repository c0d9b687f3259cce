//! From frames to blocks and channels.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Value::Flag;

/// A block of `count` data frames.
fn short_data(count: usize) -> Vec<u8> {
    let length = count * 8 - 7;
    block(0x679d, 0x03, &format!("17 {length:02x} 46 {}", "a5".repeat(length - 1)))
}

#[test]
fn the_channels_of_a_superframe_are_named() {
    let pdus = dissected(&control_channel(104, 0, &[]), true);
    let lines: Vec<_> = pdus.iter().filter(|pdu| pdu.name != "FILL").map(line).collect();
    let answers = [14, 39, 64, 89].map(|frame| format!("{frame} RCH RCH"));
    assert_eq!(lines[1..5], answers);
    assert_eq!([&lines[0], &lines[5], &lines[6]], ["3 BCH D_SYSTEM_INFO", "99 PCH PCH", "103 BCH D_SYSTEM_INFO"]);
    assert_eq!(pdus.len(), 7 + 90);
}

#[test]
fn a_cell_may_page_twice_as_often() {
    let mut air = control_channel(50, 0, &[]);
    let info = frames(&datagram(json!({"pdu": "D_SYSTEM_INFO", "mux_type": 1})));
    let paging = frames(hex("0000000000000000 6c80 7000 7000 7000").as_bytes());
    for (index, frame) in (0..).zip(info).chain((48..).zip(paging)) {
        air[index] = on_air(index, Direction::Downlink, frame);
    }
    assert_eq!(line(dissected(&air, false).last().unwrap()), "49 PCH PCH");
}

#[test]
fn frames_before_the_first_broadcast_are_dissected_with_their_channels() {
    let air = control_channel(104, 37, &[short_data(4)]);
    let lines: Vec<_> = dissected(&air[30..], false).iter().map(line).collect();
    let expected = [
        "39 RCH RCH",
        "42 SDCH D_EXPLICIT_SHORT_DATA",
        "64 RCH RCH",
        "89 RCH RCH",
        "99 PCH PCH",
        "103 BCH D_SYSTEM_INFO",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn a_recording_too_short_for_a_broadcast_is_dissected_too() {
    let air = control_channel(60, 37, &[short_data(4)]);
    let lines: Vec<_> = dissected(&air[30..], false).iter().map(line).collect();
    assert_eq!(lines[0], "39 RCH RCH");
    assert_eq!(lines[1..], ["42 SDCH D_EXPLICIT_SHORT_DATA"]);
}

#[test]
fn a_block_goes_on_behind_paging_and_broadcast() {
    let pdus = dissected(&control_channel(120, 96, &[short_data(8)]), false);
    assert_eq!(outline(&pdus), ["110 SDCH D_EXPLICIT_SHORT_DATA"]);
}

#[test]
fn any_one_frame_of_a_block_may_be_missing_bad_or_wrong() {
    for count in 3..=8 {
        for lost in 20..=20 + count {
            for fault in ["missing", "bad", "wrong payload", "wrong number"] {
                let mut air = control_channel(35, 20, &[short_data(count)]);
                let flipped =
                    |bits: &Bits, at| bits.iter().enumerate().map(|(index, bit)| bit ^ (index == at)).collect();
                match fault {
                    "missing" => drop(air.remove(lost)),
                    "bad" => air[lost].crc_ok = false,
                    "wrong payload" => air[lost].bits = flipped(&air[lost].bits, 30),
                    _ if lost == 20 + count => continue,
                    _ => air[lost].bits = flipped(&air[lost].bits, 1),
                }
                let pdus = dissected(&air, false);
                let case = format!("frame {lost} of {count} is {fault}");
                assert_eq!(outline(&pdus), [format!("{} SDCH D_EXPLICIT_SHORT_DATA", 20 + count)], "{case}");
                let repaired = pdus.last().unwrap().tree.get("hdlc.repaired");
                assert_eq!(repaired, (lost < 20 + count).then_some(Flag(true)), "{case}");
            }
        }
    }
}

#[test]
fn a_broadcast_that_lacks_a_frame_still_numbers_the_frames() {
    for lost in 0..4 {
        let mut air = control_channel(20, 0, &[]);
        air.remove(lost);
        let lines: Vec<_> = dissected(&air, false).iter().map(line).collect();
        assert_eq!(lines, ["3 BCH D_SYSTEM_INFO", "14 RCH RCH"], "without frame {lost}");
    }
}

#[test]
fn two_lost_frames_give_a_note_and_spare_the_next_block() {
    let mut air = control_channel(35, 20, &[short_data(5), short_data(3)]);
    air.drain(21..23);
    let expected = ["29 SDCH UNKNOWN [reassembly_failed]", "29 SDCH D_EXPLICIT_SHORT_DATA"];
    assert_eq!(outline(&dissected(&air, false)), expected);
}

#[test]
fn the_superframe_is_found_again_after_a_slip() {
    let mut air = control_channel(250, 237, &[short_data(4)]);
    air.drain(50..57);
    air[50..].iter_mut().for_each(|block| block.time -= 0.14);
    let pdus = dissected(&air, false);
    assert_eq!(outline(&pdus).last().unwrap(), "235 SDCH D_EXPLICIT_SHORT_DATA");
    assert!(pdus.iter().any(|pdu| line(pdu) == "192 PCH PCH"));
}

#[test]
fn a_broadcast_appears_again_only_when_more_than_its_counters_change() {
    let list = |revision: u8| datagram(json!({"pdu": "D_GROUP_LIST", "revision": revision}));
    let pdus = dissected(&control_channel(410, 20, &[list(1), list(1), list(2)]), false);
    assert_eq!(outline(&pdus), ["21 SDCH D_GROUP_LIST", "25 SDCH D_GROUP_LIST"]);
    assert_eq!(pdus.iter().filter(|pdu| pdu.channel == Channel::Bch).count(), 1);
}

#[test]
fn an_unknown_fill_pattern_is_fill() {
    let mut air = control_channel(10, 0, &[]);
    air[5] = on_air(5, Direction::Downlink, (0, [0x70, 0x00, 0x03, 0xff, 0xff, 0xff, 0xff, 0xff]));
    assert_eq!(outline(&dissected(&air, true))[1], "5 SDCH FILL");
    assert_eq!(outline(&dissected(&air, false)), [""; 0]);
}

#[test]
fn a_traffic_channel_has_two_streams_between_its_speech() {
    let talker = frames(&block(0x7fff, 0xa3, "01 a0 1731204518 ffffffff"));
    let start = frames(&block(0x7fff, 0x03, "05 03 3e8300"));
    let free = frames(&block(0x7fff, 0xc3, "00"))[0];
    let sent = [free, free, start[0], talker[0], FILL, start[1], talker[1]];
    let mut air: Vec<_> =
        sent.into_iter().enumerate().map(|(at, frame)| on_air(at, Direction::Downlink, frame)).collect();
    for index in [3, 6] {
        air[index].bits = air[index].bits.iter().enumerate().map(|(index, bit)| bit | (index == 67)).collect();
    }
    (air[4].channel, air[4].bits) = (Channel::VoiceFrame, Bits::from_bytes(&[0; 16], 126));
    let expected = ["0 VCH D_CHANNEL_FREE", "5 SCH D_CALL_START", "6 VCH TP_ADDRESS"];
    assert_eq!(outline(&dissected(&air, false)), expected);
    assert_eq!(outline(&dissected(&air, true))[2], "4 VOICE VOICE");
}

#[test]
fn an_uplink_is_dissected_even_if_taken_for_a_downlink() {
    let request = frames(&block(0x6c80, 0x00, "30 41 0f 20 1731425909 46 12345678 0001 00 20"));
    for direction in [Direction::Uplink, Direction::Downlink] {
        let air: Vec<_> = request.iter().enumerate().map(|(index, &frame)| on_air(index, direction, frame)).collect();
        // The parity frame is lost, and nothing follows.
        let pdus = dissected(&air[..3], false);
        assert_eq!(outline(&pdus), ["3 SDCH U_REGISTRATION_REQ"]);
        assert_eq!(pdus[0].direction, Direction::Uplink);
    }
}

#[test]
fn ten_minutes_of_frames_that_pass_their_crc_by_chance_give_no_pdu() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let mut noise = |index| {
        let frame = on_air(index, Direction::Downlink, (rng.random_range(0..4), rng.random()));
        Block { crc_ok: rng.random_ratio(1, 32), ..frame }
    };
    let air: Vec<_> = (0..30_000).map(&mut noise).collect();
    assert_eq!(dissected(&air, true).len(), 0);
}

#[test]
fn any_content_under_a_good_check_sequence_at_any_time_is_survived() {
    let mut rng = ChaCha8Rng::seed_from_u64(8);
    let mut air = control_channel(4, 0, &[]);
    while air.len() < 6000 {
        let information: String = (0..rng.random_range(1..60)).map(|_| format!("{:02x}", rng.random::<u8>())).collect();
        let command = [0x03, 0xa3, 0xc3, rng.random(), rng.random()][rng.random_range(0..5)];
        let jump = if rng.random_ratio(1, 50) { rng.random_range(-30.0..30.0) } else { 0.0 };
        for frame in frames(&block([0x7fff, 0x6c80][rng.random_range(0..2)], command, &information)) {
            let time = air.last().unwrap().time + 0.02 + jump;
            air.push(Block { time, ..on_air(0, Direction::Downlink, frame) });
        }
    }
    let pdus = dissected(&air, true);
    assert!(pdus.len() > 500 && pdus.iter().all(|pdu| pdu.tree.to_json().is_object()));
}

#[test]
fn the_direction_comes_from_what_the_frames_hold() {
    let messages = |codes: [&str; 2]| {
        [block(0x7fff, 0xc3, codes[0]), block(0x7fff, 0xa3, "01 f0 1000000209 ffffffff"), block(0x7fff, 0xc3, codes[1])]
    };
    for (codes, sender) in [(["100001", "110000"], Direction::Uplink), (["030001", "010000"], Direction::Downlink)] {
        for given in [Direction::Downlink, Direction::Uplink] {
            let frames = messages(codes).into_iter().flat_map(|block| frames(&block));
            let air: Vec<_> = frames.enumerate().map(|(index, frame)| on_air(index, given, frame)).collect();
            let pdus = dissected(&air, false);
            assert_eq!(pdus.iter().map(|pdu| pdu.direction).collect::<Vec<_>>(), [sender; 3]);
            assert_eq!(pdus[1].synopsis(&crate::Names::default()).from, "000-0-00-209");
        }
    }
}

#[test]
fn the_load_is_the_share_of_the_signalling_frames_that_are_not_fill() {
    let air = control_channel(200, 20, &[short_data(4), short_data(2), short_data(1)]);
    let (mut dissector, mut tracker) = (Dissector::new(), crate::Tracker::new());
    for block in &air {
        let mut pdus = Vec::new();
        dissector.push(block, &mut pdus);
        tracker.push(block, &mut pdus, &mut Vec::new());
    }
    let load = *tracker.figures().get("control_channel_load").unwrap();
    assert_eq!((load.events, load.count), (Some(5 + 2 + 1), 2 * 90));
}

#[test]
fn an_emergency_signal_is_told_once_and_training_only_on_request() {
    let kinds = [Channel::TrainingFrame, Channel::EmergencyFrame, Channel::EmergencyFrame, Channel::HighRateFrame];
    let frame = |(index, channel): (usize, Channel)| Block {
        channel,
        bits: Bits::from_bytes(&[0x5a; 12], channel.block_bits()),
        ..on_air(index, Direction::Uplink, FILL)
    };
    let air: Vec<_> = kinds.into_iter().enumerate().map(frame).collect();
    assert_eq!(outline(&dissected(&air, false)), ["1 EMERGENCY DM_EMERGENCY"]);
    let all =
        ["0 TRAINING TRAINING", "1 EMERGENCY DM_EMERGENCY", "2 EMERGENCY DM_EMERGENCY", "3 HR-DATA HIGH_RATE_DATA"];
    assert_eq!(outline(&dissected(&air, true)), all);
}
