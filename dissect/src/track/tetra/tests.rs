//! Signalling that makes no sense must neither panic nor make the state grow.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::testing::spell;
use crate::track::{Record, TimeslotUse};
use crate::{Bits, Block, Channel, Direction, Dissector, Layer, MacChannel, Pdu, TdmaTime, Tracker, dissect};

/// A CMCE PDU from these rows, as if it had come in `block`.
fn cmce(block: &Block, ssi: u32, rows: &str) -> Pdu {
    Pdu::new(block, Some(ssi), dissect(Layer::Cmce, block.direction, spell(rows)))
}

fn block(time: f64, direction: Direction) -> Block {
    Block::new(time, direction, Channel::SchF, spell("16:0"))
}

/// A group call from 1001, who talks.
fn set_up(identifier: u32) -> String {
    format!("5:7 14:{identifier} 4:0 0 0 3:0 0 2:1 2:0 2:3 0 4:0 1 0 0 1 2:1 24:1001 0")
}

#[test]
fn calls_that_never_end_are_given_out_and_not_kept() {
    let (mut tracker, mut records) = (Tracker::new(), Vec::new());
    for identifier in 1..=2000 {
        let block = block(0.0, Direction::Downlink);
        tracker.push(&block, &mut vec![cmce(&block, identifier, &set_up(identifier))], &mut records);
    }
    assert_eq!((tracker.calls().count(), records.len()), (256, 2000 - 256));
    tracker.push(&block(1000.0, Direction::Downlink), &mut Vec::new(), &mut records);
    assert_eq!((tracker.calls().count(), records.len()), (0, 2000));
}

#[test]
fn the_state_shows_who_talks_and_what_a_timeslot_is_used_for() {
    let (mut tracker, mut records) = (Tracker::new(), Vec::new());
    let first = block(0.0, Direction::Downlink);
    tracker.push(&first, &mut vec![cmce(&first, 5001, &set_up(7))], &mut records);
    let mut aach = Block::new(TdmaTime::SLOT_SECONDS, Direction::Downlink, Channel::Aach, spell("2:3 6:9 6:9"));
    aach.tdma = Some(TdmaTime::from_slot_index(1));
    tracker.push(&aach, &mut Vec::new(), &mut records);
    let talkers: Vec<_> = tracker.calls().filter_map(|call| Some(call.talking()?.ssi?.to_string())).collect();
    assert_eq!(talkers, ["1001"]);
    assert_eq!(tracker.groups().map(|group| group.calls).collect::<Vec<_>>(), [1]);
    assert_eq!(tracker.carriers().next().unwrap().timeslots[1].usage, TimeslotUse::Traffic);
    assert_eq!(tracker.load()[0].timeslot_occupancy(), Some(1.0));
}

#[test]
fn random_call_control_leaves_sound_records() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let (mut tracker, mut dissector, mut records, mut time) = (Tracker::new(), Dissector::new(), Vec::new(), 0.0);
    for slot in 0..20_000 {
        time += if random.random_ratio(1, 500) { 40.0 } else { TdmaTime::SLOT_SECONDS };
        let mut block = block(time, Direction::ALL[random.random_range(0..2)]);
        (block.carrier.id, block.tdma) = (random.random_range(0..2), Some(TdmaTime::from_slot_index(slot)));
        let noise = |random: &mut ChaCha8Rng| format!("32:{} 32:{}", random.random::<u32>(), random.random::<u32>());
        let rows = format!("5:{} 14:{} {}", random.random_range(0..15), random.random_range(0..4), noise(&mut random));
        let mut pdus = vec![cmce(&block, random.random_range(1..4), &rows)];
        if block.direction == Direction::Downlink && random.random() {
            // A MAC-RESOURCE with a channel allocation.
            let (kind, timeslots) = (random.random_range(0..4), random.random_range(0..16));
            let header = format!("2:0 0 0 2:0 0 6:9 3:1 24:1 0 0 1 2:{kind} 4:{timeslots} 2:3 0 0 12:5 0 2:3 4:0");
            let bits: Bits = spell(&header);
            let mac = MacChannel::from(Channel::SchF).dissect(block.direction, bits);
            let tree = &mut pdus[0].tree;
            tree.layers.insert(0, mac.layers[0].clone());
        }
        block.bits = spell(&[(); 4].map(|()| noise(&mut random)).join(" "));
        dissector.push(&block, &mut pdus);
        tracker.push(&block, &mut pdus, &mut records);
    }
    tracker.finish(&mut Vec::new(), &mut records);
    let calls = || records.iter().filter_map(|record| if let Record::Call(call) = record { Some(call) } else { None });
    assert!(calls().filter(|call| call.channels.len() > 1 && call.talk_spurts.len() > 1).count() > 20);
    for call in calls() {
        assert!(
            call.talk_spurts.windows(2).all(|pair| pair[0].end.is_some_and(|end| end <= pair[1].start)),
            "{call:?}"
        );
        assert!(
            call.end.is_none() || call.channels.iter().all(|channel| channel.end >= Some(channel.start)),
            "{call:?}"
        );
    }
}

/// Table 21.76 has the flag in SYNC, and 1 allows discontinuous transmission.
#[test]
fn the_uplink_may_pause_where_sync_allows_it() {
    for (dtx, direction, may_pause) in
        [(1, Direction::Uplink, true), (0, Direction::Uplink, false), (1, Direction::Downlink, false)]
    {
        let (mut tracker, mut dissector, mut pdus) = (Tracker::new(), Dissector::new(), Vec::new());
        let sync = format!("4:3 6:17 2:0 5:1 6:1 2:0 3:0 {dtx} 0 0 10:901 14:9999 2:3 2:0 1");
        // The set-up comes with usage marker 9, and allocates timeslot 2 of the main carrier.
        let resource =
            format!("00 1 0 00 0 6:20 110 24:5001 6:9 0 0 1 2:0 4:4 2:3 0 0 12:1000 0 2:3  4:2 3:2 {}", set_up(7));
        let mut resource = spell(&format!("{resource} 1"));
        resource.append(&spell(&"0".repeat(268 - resource.len())));
        let sysinfo = "10 00 12:1000 4:4 2:0 3:0 0 2:0 3:1 4:0 4:0 4:0 0 16:0 2:2 20:0x11110 14:1 16:65535 12:0";
        let blocks = [
            (0, Channel::Bsch, spell(&sync)),
            (0, Channel::Bnch, spell(sysinfo)),
            (4, Channel::SchF, resource),
            (5, Channel::Aach, spell("2:3 6:9 6:9")),
        ];
        let at = |slot: u32, direction, channel, bits| {
            let mut block = Block::new(f64::from(slot) * TdmaTime::SLOT_SECONDS, direction, channel, bits);
            block.tdma = Some(TdmaTime::from_slot_index(slot.into()));
            block
        };
        for (slot, channel, bits) in blocks {
            let block = at(slot, Direction::Downlink, channel, bits);
            pdus.clear();
            dissector.push(&block, &mut pdus);
            tracker.push(&block, &mut pdus, &mut Vec::new());
        }
        let circuit = tracker.circuit(&at(5, direction, Channel::Tch, Bits::new()));
        assert_eq!(circuit.map(|circuit| circuit.may_pause()), Some(may_pause), "{dtx} {direction:?}");
    }
}
