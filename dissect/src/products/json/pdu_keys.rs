//! The JSON records of PDUs and blocks, and the fields that a PDU's record has outside its layers.

use std::io::Write;

use jiff::Timestamp;

use crate::language::registry::REGISTRY;
use crate::language::{Labels, Row, annotation};
use crate::products::json::{self, write_json_text};
use crate::protocols::tetra::sds::INCOMPLETE;
use crate::track::{Address, NOTE_NAME};
use crate::{
    Block, Carrier, Channel, Code, Direction, Kind, Names, Pdu, Quality, SlotPart, System, TdmaTime, Tree, Value,
};

/// Offers each value of a field in turn, until one is accepted.
pub(crate) type Accept<'a> = &'a mut dyn FnMut(Value) -> bool;

pub(crate) struct PduKey {
    /// Its name is the whole path.
    pub(crate) row: Row,
    pub(crate) any: fn(&Pdu, Accept) -> bool,
    pub(crate) choices: fn() -> Vec<&'static str>,
}

const fn open(path: &'static str, kind: Kind, about: &'static str, any: fn(&Pdu, Accept) -> bool) -> PduKey {
    PduKey { row: annotation(path, kind, about), any, choices: Vec::new }
}

const fn closed(
    path: &'static str,
    about: &'static str,
    any: fn(&Pdu, Accept) -> bool,
    choices: fn() -> Vec<&'static str>,
) -> PduKey {
    PduKey { choices, ..open(path, Kind::Text, about, any) }
}

fn uint(number: Option<impl Into<u64>>, accept: Accept) -> bool {
    number.is_some_and(|number| accept(Value::Uint(number.into())))
}

pub(crate) static FIELDS: &[PduKey] = &[
    closed(
        "system",
        "the air interface",
        |pdu, accept| accept(Value::Text(pdu.system.name())),
        || System::ALL.iter().map(|system| system.name()).collect(),
    ),
    open(
        "time",
        Kind::Real,
        "seconds from the start of the input to the slot that completes the PDU",
        |pdu, accept| accept(Value::Real(microseconds(pdu.time) as f64 / 1e6)),
    ),
    open("utc", Kind::Text, "the time of day, where the input or the network gives it", |pdu, accept| {
        pdu.utc.is_some_and(|utc| accept(Value::Text(&format!("{utc:.6}"))))
    }),
    closed(
        "direction",
        "which end sent it",
        |pdu, accept| accept(Value::Text(pdu.direction.name())),
        || Direction::ALL.iter().map(|direction| direction.name()).collect(),
    ),
    closed(
        "channel",
        "the logical channel",
        |pdu, accept| accept(Value::Text(pdu.channel.name())),
        || Channel::ALL.iter().map(|channel| channel.name()).collect(),
    ),
    open("frequency_hz", Kind::Uint, "the carrier's frequency, where the input gives it", |pdu, accept| {
        uint(pdu.carrier.frequency_hz, accept)
    }),
    open(
        "offset_hz",
        Kind::Real,
        "the carrier's distance from the centre, where the centre is unknown",
        |pdu, accept| offset_alone(pdu.carrier).is_some_and(|hz| accept(Value::Real(hz as f64))),
    ),
    open("tdma", Kind::Composite, "the number of the slot", |pdu, accept| {
        pdu.tdma.is_some() && accept(Value::Composite)
    }),
    open("tdma.multiframe", Kind::Uint, "1 to 60", |pdu, accept| uint(pdu.tdma.map(|tdma| tdma.multiframe), accept)),
    open("tdma.frame", Kind::Uint, "1 to 18", |pdu, accept| uint(pdu.tdma.map(|tdma| tdma.frame), accept)),
    open("tdma.timeslot", Kind::Uint, "1 to 4", |pdu, accept| uint(pdu.tdma.map(|tdma| tdma.timeslot), accept)),
    open("subslot", Kind::Uint, "1 or 2, for a block that fills half a slot", |pdu, accept| {
        uint(subslot(pdu.part), accept)
    }),
    closed(
        "name",
        "the layer 3 PDU, else the deepest PDU there is",
        |pdu, accept| accept(Value::Text(pdu.name)),
        || REGISTRY.tables.iter().map(|(_, table)| table.name).chain([NOTE_NAME, INCOMPLETE, Tree::UNKNOWN]).collect(),
    ),
    PduKey {
        row: annotation("ssi", Kind::Uint, "the MAC address, with event labels resolved").labelled(Labels::Ssi),
        any: |pdu, accept| uint(pdu.ssi, accept),
        choices: Vec::new,
    },
    open(
        "owner_ssi",
        Kind::Uint,
        "whom the MAC address stands for, if it is an alias or a visitor's",
        |pdu, accept| uint(owner_ssi(pdu), accept),
    ),
    open(
        "owner_network",
        Kind::Text,
        "the owner's network as MCC-MNC, if it is not the cell's",
        |pdu, accept| matches!(pdu.owner, Some(Address::Tsi(tsi)) if accept(Value::Text(&tsi.mni.to_string()))),
    ),
    open("procedure", Kind::Uint, "the id of the call, registration or message that it is a part of", |pdu, accept| {
        uint(pdu.procedure.map(|id| id.get()), accept)
    }),
    open("expert", Kind::Composite, "notes on what is off", |pdu, accept| {
        !pdu.tree.notes().is_empty() && accept(Value::Composite)
    }),
    closed(
        "expert.code",
        "the kind of note",
        |pdu, accept| pdu.tree.notes().iter().any(|note| accept(Value::Text(note.code.name()))),
        || Code::ALL.iter().map(|code| code.name()).collect(),
    ),
    closed(
        "expert.severity",
        "how much the note matters",
        |pdu, accept| pdu.tree.notes().iter().any(|note| accept(Value::Text(note.code.severity().name()))),
        || Code::ALL.iter().map(|code| code.severity().name()).collect(),
    ),
    open("expert.message", Kind::Text, "the particulars, for people; the wording may change", |pdu, accept| {
        pdu.tree.notes().iter().any(|note| accept(Value::Text(&note.message)))
    }),
];

pub(crate) fn field(path: &str) -> Option<&'static PduKey> {
    FIELDS.iter().find(|field| field.row.field().name == path)
}

fn owner_ssi(pdu: &Pdu) -> Option<u32> {
    match pdu.owner? {
        Address::Ssi(ssi) => Some(ssi),
        Address::Tsi(tsi) => Some(tsi.ssi.value()),
        _ => None,
    }
}

fn offset_alone(carrier: Carrier) -> Option<i64> {
    carrier.offset_hz.filter(|_| carrier.frequency_hz.is_none())
}

fn subslot(part: SlotPart) -> Option<u8> {
    match part {
        SlotPart::Whole => None,
        SlotPart::First => Some(1),
        SlotPart::Second => Some(2),
    }
}

fn microseconds(seconds: f64) -> i64 {
    (seconds * 1e6).round() as i64
}

/// When and where a PDU or block was on the air.
struct Place {
    system: System,
    time: f64,
    utc: Option<Timestamp>,
    direction: Direction,
    channel: Channel,
    carrier: Carrier,
    tdma: Option<TdmaTime>,
    part: SlotPart,
}

impl Place {
    fn open_record(&self, record_type: &str, out: &mut Vec<u8>) {
        word("{\"type\":", record_type, out);
        word(",\"system\":", self.system.name(), out);
        seconds(",\"time\":", self.time, out);
        if let Some(utc) = self.utc {
            let _ = write!(out, ",\"utc\":\"{utc:.6}\"");
        }
        word(",\"direction\":", self.direction.name(), out);
        word(",\"channel\":", self.channel.name(), out);
        integer(",\"frequency_hz\":", self.carrier.frequency_hz, out);
        if let Some(hz) = offset_alone(self.carrier) {
            integer(if hz < 0 { ",\"offset_hz\":-" } else { ",\"offset_hz\":" }, Some(hz.unsigned_abs()), out);
        }
        if let Some(tdma) = self.tdma {
            integer(",\"tdma\":{\"multiframe\":", Some(tdma.multiframe), out);
            integer(",\"frame\":", Some(tdma.frame), out);
            integer(",\"timeslot\":", Some(tdma.timeslot), out);
            out.push(b'}');
        }
        integer(",\"subslot\":", subslot(self.part), out);
    }
}

impl Pdu {
    /// Appends its JSON record, without a line end.
    pub fn write_json(&self, names: &Names, out: &mut Vec<u8>) {
        let Self { system, time, utc, direction, channel, carrier, tdma, part, .. } = *self;
        Place { system, time, utc, direction, channel, carrier, tdma, part }.open_record("pdu", out);
        word(",\"name\":", self.name, out);
        integer(",\"ssi\":", self.ssi, out);
        if let Some(name) = self.address().and_then(|address| address.name(names)) {
            out.extend_from_slice(b",\"ssi_name\":");
            write_json_text(name, out);
        }
        integer(",\"owner_ssi\":", owner_ssi(self), out);
        if let Some(Address::Tsi(tsi)) = self.owner {
            word(",\"owner_network\":", &tsi.mni.to_string(), out);
        }
        integer(",\"procedure\":", self.procedure.map(|id| id.get()), out);
        self.tree.write_json_members(names, out);
        out.push(b'}');
    }
}

impl Block {
    /// Appends its JSON record, without a line end.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        let Self { system, time, direction, channel, carrier, tdma, part, .. } = *self;
        Place { system, time, utc: None, direction, channel, carrier, tdma, part }.open_record("block", out);
        out.extend_from_slice(if self.crc_ok { b",\"crc_ok\":true" } else { b",\"crc_ok\":false" });
        if let Some(coding) = self.coding {
            word(",\"band\":", coding.band.name(), out);
            integer(",\"scrambling\":", Some(coding.scrambling), out);
            let _ = write!(out, ",\"inverted\":{}", coding.inverted);
        }
        let Quality { level_dbfs, snr_db, frequency_error_hz, vector_error_rms, vector_error_peak, corrected_bits } =
            self.quality;
        for (key, measured, decimals) in [
            ("level_dbfs", level_dbfs, 1),
            ("snr_db", snr_db, 1),
            ("frequency_error_hz", frequency_error_hz, 0),
            ("vector_error_rms", vector_error_rms, 3),
            ("vector_error_peak", vector_error_peak, 3),
        ] {
            if let Some(measured) = measured.filter(|measured| measured.is_finite()) {
                let _ = write!(out, ",\"{key}\":{measured:.decimals$}");
            }
        }
        integer(",\"corrected_bits\":", corrected_bits, out);
        self.decrypted_bits().inspect(|_| out.extend_from_slice(b",\"decrypted\":true"));
        out.extend_from_slice(b",\"bits\":");
        self.decrypted_bits().unwrap_or(&self.bits).write_json(out);
        out.push(b'}');
    }
}

#[inline(always)]
fn word(before: &str, word: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(before.as_bytes());
    json::plain_text(word, out);
}

#[inline(always)]
fn integer(before: &str, number: Option<impl Into<u64>>, out: &mut Vec<u8>) {
    if let Some(number) = number {
        out.extend_from_slice(before.as_bytes());
        json::integer(number.into(), out);
    }
}

#[inline(always)]
fn seconds(before: &str, seconds: f64, out: &mut Vec<u8>) {
    out.extend_from_slice(before.as_bytes());
    json::millionths(microseconds(seconds), out);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_are_written_to_the_microsecond() {
        for (time, text) in [(7.2533333, "7.253333"), (0.0000996, "0.000100"), (-0.0141667, "-0.014167")] {
            let mut out = Vec::new();
            seconds("", time, &mut out);
            assert_eq!(out, text.as_bytes());
        }
    }
}
