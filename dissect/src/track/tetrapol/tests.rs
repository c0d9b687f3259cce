use serde_json::{Value, json};

use crate::testing::assert_holds;
use crate::track::ChannelPlan;
use crate::{Band, Bits, Block, Carrier, Channel, Direction, FrameCoding, Layer, Names, Pdu, Tracker, dissect, encode};

const CONTROL: (u32, u8) = (0, 45);
const PLAN: ChannelPlan = ChannelPlan::new(358_400_000, 12_500);

/// The carrier numbered `n` is channel 2600 + `n`.
fn heard(time: f64, (carrier, scrambling): (u32, u8), record: Value) -> (Block, Pdu) {
    let bits = encode(Layer::Hdlc, Direction::Downlink, &record).unwrap();
    let channel = if carrier == 0 { Channel::Sdch } else { Channel::Vch };
    let mut block =
        Block::frame(time, Direction::Downlink, channel, Bits::new(), FrameCoding::new(Band::Uhf, scrambling, false));
    block.carrier = Carrier::new(carrier, None, Some(PLAN.downlink_hz(2600 + carrier as u16)));
    let tree = match record["hdlc"]["pdu"] == "PCH" {
        true => crate::testing::parse(&crate::protocols::tetrapol::hdlc::PCH, Direction::Downlink, &bits),
        false => dissect(Layer::Hdlc, Direction::Downlink, bits),
    };
    (block.clone(), Pdu::new(&block, None, tree))
}

fn to(address: u16, tsdu: Value) -> Value {
    json!({"hdlc": {"pdu": "UI", "address": address, "command": 3}, "tpdu": {"pdu": "DU"}, "tsdu": tsdu})
}

fn activation(group: u16, channel: u16) -> Value {
    let assignment = json!({"pdu": "D_GROUP_ACTIVATION", "group_id": group, "coverage_id": 9, "channel_id": channel, "d_ch_scrambling": 88});
    to(0x7fff, assignment)
}

fn talker(rfsi: u32) -> Value {
    json!({"hdlc": {"pdu": "TP_ADDRESS", "address": 0x7fff, "command": 0xa3, "address_kind": 1, "rfsi": rfsi}})
}

fn tracked(air: Vec<(Block, Pdu)>, record_type: &str) -> (Vec<Value>, Tracker) {
    let (mut tracker, mut records) = (Tracker::new().channel_plan(Some(PLAN)), Vec::new());
    air.into_iter().for_each(|(block, pdu)| tracker.push(&block, &mut vec![pdu], &mut records));
    tracker.finish(&mut Vec::new(), &mut records);
    let mut names = Names::default();
    names.insert_operational_group(7, "Fire");
    let as_json = |record: &crate::track::Record| {
        let mut text = Vec::new();
        record.write_json(&names, &mut text);
        serde_json::from_slice::<Value>(&text).unwrap()
    };
    (records.iter().map(as_json).filter(|record| record["type"] == record_type).collect(), tracker)
}

#[test]
fn the_channel_plan_tells_two_calls_with_one_scrambling_apart() {
    let air = vec![
        heard(1.0, CONTROL, activation(7, 2601)),
        heard(1.1, CONTROL, activation(8, 2602)),
        heard(1.2, (1, 88), talker(731_204_518)),
        heard(1.3, (1, 88), talker(731_204_519)),
        heard(2.0, (1, 88), to(0x7fff, json!({"pdu": "D_GROUP_IDLE", "cause": 18}))),
    ];
    let expected = json!([
        {"called": "og:7", "called_name": "Fire", "caller": "731-2-04-518", "state": "released", "end": 2.0,
            "talk_spurts": [{"ssi": "731-2-04-518", "end": 1.3}, {"ssi": "731-2-04-519", "end": 2.0}],
            "channels": [{"frequency_hz": 390_912_500, "scrambling": 88, "received": true}]},
        {"called": "og:8", "state": "active", "talk_spurts": [], "channels": [{"received": false}]},
    ]);
    assert_holds(&tracked(air, "call").0.into(), &expected);
}

#[test]
fn speech_that_is_heard_before_its_assignment_joins_the_call() {
    let air = vec![heard(0.5, (1, 88), talker(731_204_518)), heard(1.0, CONTROL, activation(7, 2601))];
    let expected = json!([{"called": "og:7", "picked_up": true, "start": 0.5, "talk_spurts": [{"start": 0.5}]}]);
    assert_holds(&tracked(air, "call").0.into(), &expected);
}

#[test]
fn an_open_channel_is_woken_by_its_bit_and_has_the_priority_of_the_group_list() {
    let entries =
        json!([{"open_coverage_id": 3}, {"open_coverage_id": 9, "open_call_priority": 12, "open_group_id": 7}]);
    let list = json!({"pdu": "D_GROUP_LIST", "revision": 1, "section": [{"kind": 3, "open_channel": entries}]});
    let paging = json!({"hdlc": {"pdu": "PCH", "bitmap": "0x4000000000000000"}});
    let air = vec![
        heard(0.5, CONTROL, to(0x7fff, list)),
        heard(1.0, CONTROL, paging),
        heard(1.5, CONTROL, activation(7, 2601)),
    ];
    assert_holds(&tracked(air, "call").0.into(), &json!([{"woken_by": "bitmap", "priority": 12, "emergency": true}]));
}

#[test]
fn a_terminal_is_disabled_enabled_and_forwarded_under_its_registered_address() {
    let accepted = json!({"pdu": "D_REGISTRATION_ACK", "address_kind": 1, "rfsi": 731_425_909, "group_id": 7});
    let orders = ["D_TRAFFIC_DISABLED", "D_TRAFFIC_ENABLED", "D_DEVIATION_ON", "D_ACCESS_DISABLED"];
    let messages = [accepted].into_iter().chain(orders.map(|name| json!({"pdu": name})));
    let (records, tracker) =
        tracked(messages.map(|tsdu| heard(1.0, CONTROL, to(0x6c80, tsdu))).collect(), "registration");
    let kinds: Vec<_> = records.iter().map(|record| record["kind"].as_str().unwrap()).collect();
    assert_eq!(kinds, ["registration", "disabling", "enabling", "forwarding", "disabling"]);
    let expected = json!([{"ssi": "731-4-25-909", "registered": true, "groups": [{"ssi": "og:7"}], "disabled": "access", "forwarded": true}]);
    assert_holds(&json!(tracker.subscribers().collect::<Vec<_>>()), &expected);
}

#[test]
fn a_cell_in_fallback_keeps_what_the_short_broadcast_leaves_out() {
    let normal =
        json!({"pdu": "D_SYSTEM_INFO", "cell_bn": 0x731, "bs_id": 21, "rsw_id": 3, "min_reg_class": 2, "atta": 1});
    let short = json!({"pdu": "D_SYSTEM_INFO", "mode": 3, "bs_id": 21, "rsw_id": 3, "channel_id": 2600});
    let air = [normal.clone(), normal, short].map(|tsdu| heard(1.0, CONTROL, to(0x7fff, tsdu)));
    let expected = json!([
        {"cell": "731-3-21", "fallback": false, "main_carrier": 2600, "services": ["attach_detach"]},
        {"cell": "731-3-21", "fallback": true, "fallback_mode": "cut off from the radio switch", "registration_class": 2},
    ]);
    assert_holds(&tracked(air.into(), "cell").0.into(), &expected);
}

fn from_terminal(time: f64, record: Value) -> (Block, Pdu) {
    let (block, pdu) = heard(time, (1, 88), record);
    (block, Pdu { direction: Direction::Uplink, ..pdu })
}

#[test]
fn an_uplink_by_itself_gives_the_talk_spurts() {
    let state = |name: &str| json!({"hdlc": {"pdu": name, "address": 0x7fff, "command": 0xc3}});
    let spurt = [(1.0, state("U_START_SPEECH")), (1.2, talker(209)), (2.0, state("U_END_SPEECH_1"))];
    let air = spurt.map(|(time, record)| from_terminal(time, record));
    let expected = json!([{"kind": "unknown", "talk_spurts": [{"ssi": "000-0-00-209", "start": 1.0, "end": 2.0}]}]);
    assert_holds(&tracked(air.to_vec(), "call").0.into(), &expected);
    let both = [
        air[0].clone(),
        heard(1.1, (1, 88), state("D_START_SPEECH")),
        air[1].clone(),
        heard(1.3, (1, 88), talker(209)),
    ];
    assert_holds(&tracked(both.into(), "call").0.into(), &json!([{"talk_spurts": [{"ssi": "000-0-00-209"}]}]));
}

#[test]
fn a_group_that_is_polled_in_vain_saves_a_channel_and_is_no_failure() {
    let poll = |time, group: u16| heard(time, CONTROL, to(0x7fff, json!({"pdu": "D_GROUP_PAGING", "group_id": group})));
    let idle = heard(3.0, CONTROL, to(7, json!({"pdu": "D_GROUP_IDLE", "cause": 18})));
    let air = vec![poll(1.0, 7), poll(2.0, 7), idle, poll(4.0, 8), heard(4.5, CONTROL, activation(8, 2601))];
    let (calls, tracker) = tracked(air, "call");
    let expected = json!([
        {"called": "og:7", "state": "released", "channels": [], "voice_polling": {"polls": 2, "activated": false}},
        {"called": "og:8", "voice_polling": {"polls": 1, "activated": true}},
    ]);
    assert_holds(&calls.into(), &expected);
    assert_eq!(tracker.figures().get("call_success_rate"), None);
}

#[test]
fn a_registration_gives_the_profile_of_data_polling() {
    let accepted = json!({"pdu": "D_REGISTRATION_ACK", "address_kind": 1, "rfsi": 209, "polling": 2, "group_id": 7});
    let (records, tracker) = tracked(vec![heard(1.0, CONTROL, to(0x6c80, accepted))], "registration");
    assert_eq!(
        (&records[0]["polling_profile"], tracker.subscribers().next().unwrap().polling_profile),
        (&json!(2), Some(2))
    );
}
