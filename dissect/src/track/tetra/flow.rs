//! Plays a flow of the standard, written a PDU to a line, through the dissector and the tracker.
//!
//! ```text
//! 1.0 1001 U-SETUP called_party_type_identifier=1 called_party_ssi=5001 BL-DATA
//! 1.2 1001 D-CONNECT call_identifier=7 channel=2 marker=9
//! 3.0 1003 U-RESTORE U-CALL-RESTORE call_identifier=900
//! ```
//!
//! A line has the time, the address and the PDUs. A word in capitals names a PDU, and the `field=value` words behind
//! it are its layer's, unless they start with another layer's name. A value is JSON without spaces, or a bare text.
//!
//! | Word | Meaning |
//! |---|---|
//! | `uplink` | A radio sends it, though no name starts with `U-` |
//! | `again` | It keeps the N(S) of the last one. The link is BL-UDATA unless the line names another PDU of the LLC |
//! | `ussi` | The address is an un-exchanged SSI |
//! | `on=2` | It is sent in this timeslot, not in the first |
//! | `channel=2`, `carrier=1522`, `marker=9` | It allocates this timeslot; 0 is the control channel |
//!
//! Other lines are `TIME lost downlink` or `uplink` (a bad block), `TIME end`, and `TIME aach TIMESLOT MARKER` (0 is
//! free, 1 assigned control, 4 and up traffic). Without the last kind the cell has no AACH, as in many captures.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::testing::spell;
use crate::{
    Bits, Block, CellCode, Channel, Direction, Dissector, Layer, MacChannel, Names, Pdu, PduInfo, TdmaTime, Tracker,
};

const MAIN_CARRIER: u16 = 1521;
/// Every answer is overdue so long after the last line.
const TAIL_SECONDS: f64 = 12.0;
/// An uplink slot is on the air this many slots after the downlink slot of the same number.
const UPLINK_DELAY: i64 = 2;
/// The keys that [`Heard::rows`] rounds to the tenths of a second in which scripts are written.
const TIMES: &str = "time start end connected last_heard requested queued duration setup_time interval";

static PDUS: LazyLock<Vec<PduInfo>> = LazyLock::new(crate::pdus);

/// What came of a flow.
pub(crate) struct Heard {
    pub(crate) tracker: Tracker,
    pub(crate) pdus: Vec<Pdu>,
    records: Vec<crate::track::Record>,
    names: Names,
}

impl Heard {
    pub(crate) fn of(script: &str) -> Self {
        Self::play(&Cell::of(script, true).blocks())
    }

    /// The same flow at a receiver that has no uplink.
    pub(crate) fn downlink_of(script: &str) -> Self {
        Self::play(&Cell::of(script, false).blocks())
    }

    fn play(blocks: &[Block]) -> Self {
        let (mut tracker, mut dissector) = (Tracker::new(), Dissector::new());
        let (mut pdus, mut new, mut records) = (Vec::new(), Vec::new(), Vec::new());
        for block in blocks {
            dissector.push(block, &mut new);
            tracker.push(block, &mut new, &mut records);
            pdus.append(&mut new);
        }
        dissector.finish(&mut pdus);
        tracker.finish(&mut pdus, &mut records);
        Self { tracker, pdus, records, names: Names::default() }
    }

    pub(crate) fn with_names(self, names: Names) -> Self {
        Self { names, ..self }
    }

    /// The JSON records of one type, in the order of their `id`; for `pdu`, all but SYNC and SYSINFO.
    pub(crate) fn records(&self, record_type: &str) -> Vec<Value> {
        let parsed = |write: &dyn Fn(&mut Vec<u8>)| {
            let mut text = Vec::new();
            write(&mut text);
            serde_json::from_slice::<Value>(&text).unwrap()
        };
        let pdus = self.pdus.iter().filter(|pdu| record_type == "pdu" && !matches!(pdu.name, "SYNC" | "SYSINFO"));
        let others = self.records.iter().filter(|record| record.record_type() == record_type);
        let mut records: Vec<_> = pdus.map(|pdu| parsed(&|out| pdu.write_json(&self.names, out))).collect();
        records.extend(others.map(|record| parsed(&|out| record.write_json(&self.names, out))));
        records.sort_by_key(|record| record["id"].as_u64());
        records
    }

    /// For each record, the values at these dotted paths: `-` for none, and commas between the members of a list.
    pub(crate) fn rows(&self, record_type: &str, paths: &str) -> Vec<String> {
        let row = |record| paths.split(' ').map(|path| shown(record, path, "")).collect::<Vec<_>>().join(" ");
        self.records(record_type).iter().map(row).collect()
    }

    /// The codes of all notes.
    pub(crate) fn notes(&self) -> Vec<&'static str> {
        self.pdus.iter().flat_map(|pdu| pdu.tree.notes()).map(|note| note.code.name()).collect()
    }
}

fn shown(value: &Value, path: &str, key: &str) -> String {
    let (first, rest) = path.split_once('.').unwrap_or((path, ""));
    match value {
        Value::Array(list) if !list.is_empty() => {
            list.iter().map(|member| shown(member, path, key)).collect::<Vec<_>>().join(",")
        }
        Value::Null | Value::Array(_) => "-".to_owned(),
        _ if !path.is_empty() => shown(&value[first], rest, first),
        Value::String(text) => text.clone(),
        Value::Number(time) if TIMES.split(' ').any(|it| it == key) => format!("{:.1}", time.as_f64().unwrap()),
        other => other.to_string(),
    }
}

/// The cell 1-1-1, with what a script puts in its slots.
#[derive(Default)]
struct Cell {
    /// By the slot's number, and whether it is the uplink's. A bad block has no bits.
    slots: BTreeMap<(i64, bool), Option<Bits>>,
    /// From which slot on a timeslot has which usage marker.
    markers: Vec<(i64, usize, u64)>,
    /// The last N(S), by the address and whether the radio sent it.
    numbers: BTreeMap<(u32, bool), u64>,
    end: f64,
}

impl Cell {
    fn of(script: &str, has_uplink: bool) -> Self {
        let mut cell = Self::default();
        for line in script.lines().filter(|line| !line.trim().is_empty()) {
            let words: Vec<_> = line.split_whitespace().collect();
            let time: f64 = words[0].parse().unwrap();
            cell.end = time + TAIL_SECONDS;
            match words[1..] {
                ["end"] => cell.end = time,
                ["lost", link] => cell.put(time, 1, link == "uplink", None),
                ["aach", timeslot, marker] => {
                    let slot = (time / TdmaTime::SLOT_SECONDS) as i64;
                    cell.markers.push((slot, timeslot.parse().unwrap(), marker.parse().unwrap()));
                }
                _ => cell.send(time, words[1].parse().unwrap(), &words[2..]),
            }
        }
        cell.slots.retain(|&(_, is_uplink), _| has_uplink || !is_uplink);
        cell
    }

    /// Takes the free slot that is nearest to `time`.
    fn put(&mut self, time: f64, timeslot: i64, is_uplink: bool, bits: Option<Bits>) {
        let place = timeslot - 1 + if is_uplink { UPLINK_DELAY } else { 0 };
        let frame = ((time / TdmaTime::SLOT_SECONDS - place as f64) / 4.0).round().max(1.0) as i64;
        let mut slots = (frame..).map(|frame| (4 * frame + timeslot - 1, is_uplink));
        let free = slots.find(|slot| !self.slots.contains_key(slot)).unwrap();
        self.slots.insert(free, bits);
    }

    fn send(&mut self, time: f64, ssi: u32, words: &[&str]) {
        let has = |word| words.contains(&word);
        let is_uplink = has("uplink") || words.iter().any(|word| word.starts_with("U-"));
        let (mut pdu, timeslot) = layers(words);
        let address_type = match (is_uplink, has("ussi")) {
            (true, is_unexchanged) => 2 * u8::from(is_unexchanged),
            (false, true) => 3,
            (false, false) if pdu["mac"]["usage_marker"].is_null() => 1,
            (false, false) => 6,
        };
        pdu["mac"]["pdu"] = json!(if is_uplink { "MAC-DATA" } else { "MAC-RESOURCE" });
        pdu["mac"]["address_type"] = json!(address_type);
        pdu["mac"][if has("ussi") { "ussi" } else { "ssi" }] = json!(ssi);
        if let Some(link) = pdu["llc"]["pdu"].as_str().map(str::to_owned) {
            if matches!(&*link, "BL-DATA" | "BL-ADATA") {
                let last = self.numbers.entry((ssi, is_uplink)).or_insert(1);
                *last = pdu["llc"]["n_s"].as_u64().unwrap_or(*last ^ u64::from(!has("again")));
                pdu["llc"]["n_s"] = json!(*last);
            }
            if matches!(&*link, "BL-ACK" | "BL-ADATA") && pdu["llc"]["n_r"].is_null() {
                pdu["llc"]["n_r"] = json!(self.numbers.get(&(ssi, !is_uplink)).unwrap_or(&0));
            }
        }
        let direction = if is_uplink { Direction::Uplink } else { Direction::Downlink };
        let bits = MacChannel::from(Channel::SchF).encode(direction, &pdu);
        self.put(time, timeslot, is_uplink, Some(bits.unwrap_or_else(|why| panic!("{words:?}: {why}"))));
    }

    fn blocks(&self) -> Vec<Block> {
        let (mut blocks, mut markers) = (Vec::new(), [2, 0, 0, 0]);
        for now in 0..(self.end / TdmaTime::SLOT_SECONDS) as i64 {
            let mut add = |slot, direction, channel: Channel, bits: Option<Bits>| {
                let mut whole = bits.clone().unwrap_or_default();
                whole.push_uint(0, channel.block_bits() - whole.len());
                let mut block = Block::new(now as f64 * TdmaTime::SLOT_SECONDS, direction, channel, whole);
                (block.tdma, block.crc_ok) = (Some(TdmaTime::from_slot_index(slot)), bits.is_some());
                block.quality.corrected_bits = Some(0);
                block.cell = Some(CellCode { mcc: 1, mnc: 1, colour_code: 1 });
                blocks.push(block);
            };
            let changes = self.markers.iter().filter(|(slot, ..)| *slot == now);
            changes.for_each(|&(_, timeslot, marker)| markers[timeslot - 1] = marker);
            let (marker, has_aach) = (markers[now as usize % 4], !self.markers.is_empty());
            if has_aach {
                let rows = if marker == 2 { "14:0".to_owned() } else { format!("2:3 6:{marker} 6:{marker}") };
                add(now, Direction::Downlink, Channel::Aach, Some(spell(&rows)));
            }
            if now == 0 {
                let sync = "4:3 6:1 2:0 5:1 6:1 2:0 3:0 0 0 0 10:1 14:1 2:3 2:0 1";
                let sysinfo = format!("10 00 12:{MAIN_CARRIER} 4:4 2:0 3:0 0 2:0 3:1 12:0 0 16:0 2:2 20:0x11110 14:1");
                add(now, Direction::Downlink, Channel::Bsch, Some(spell(sync)));
                add(now, Direction::Downlink, Channel::Bnch, Some(spell(&sysinfo)));
            } else if let Some(bits) = self.slots.get(&(now, false)) {
                add(now, Direction::Downlink, Channel::SchF, bits.clone());
            } else if if has_aach { marker < 4 || now / 4 % 18 == 17 } else { marker == 2 } {
                add(now, Direction::Downlink, Channel::SchF, Some(spell("7:0 6:2 3:0 1")));
            }
            if let Some(bits) = self.slots.get(&(now - UPLINK_DELAY, true)) {
                add(now - UPLINK_DELAY, Direction::Uplink, Channel::SchF, bits.clone());
            }
        }
        blocks
    }
}

/// The layers that the words of a line describe, and the timeslot.
fn layers(words: &[&str]) -> (Value, i64) {
    let (mut pdu, mut layer, mut timeslot) = (json!({"mac": {}}), Layer::Mac, 1);
    for &word in words.iter().filter(|word| !["uplink", "again", "ussi"].contains(word)) {
        let Some((path, text)) = word.split_once('=') else {
            layer = PDUS.iter().find(|known| known.name == word).unwrap_or_else(|| panic!("{word} is no PDU")).layer;
            pdu[layer.name()]["pdu"] = json!(word);
            continue;
        };
        let value = text.parse().unwrap_or_else(|_| json!(text));
        match path {
            "on" => timeslot = text.parse().unwrap(),
            "marker" => pdu["mac"]["usage_marker"] = value,
            "carrier" => pdu["mac"]["channel_allocation"]["carrier_number"] = value,
            "channel" => {
                pdu["mac"]["channel_allocation_flag"] = json!(1);
                let allocation = &mut pdu["mac"]["channel_allocation"];
                allocation["timeslot_assigned"] = json!(0b1_0000 >> value.as_u64().unwrap() & 0b1111);
                allocation["up_downlink_assigned"] = json!(3);
                allocation["carrier_number"] =
                    json!(allocation["carrier_number"].as_u64().unwrap_or(MAIN_CARRIER.into()));
            }
            _ => {
                let has_layer = path.split_once('.').is_some_and(|(first, _)| Layer::from_name(first).is_some());
                let top = if has_layer { &mut pdu } else { &mut pdu[layer.name()] };
                *path.split('.').fold(top, |object, key| &mut object[key]) = value;
            }
        }
    }
    let protocols = [("mle", 5), ("mm", 1), ("cmce", 2), ("sndcp", 4)];
    if let Some((_, protocol)) = protocols.iter().find(|(layer, _)| pdu[layer].is_object()) {
        pdu["mle"]["protocol_discriminator"] = json!(protocol);
        pdu["llc"]["pdu"] = json!(pdu["llc"]["pdu"].as_str().unwrap_or("BL-UDATA"));
    }
    (pdu, timeslot)
}
