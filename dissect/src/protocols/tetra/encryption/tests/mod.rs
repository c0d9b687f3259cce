//! A cell that encrypts what a test gives it, and what the decryptor makes of that.

mod chance;
mod following;
mod rekeying;

use serde_json::json;

use super::transmit::{self, Cipher, Protection};
use super::{Algorithm, Decryptor, Key, KeyKind, KeyOutcome};
use crate::testing::spell;
use crate::{Bits, Block, CellCode, Channel, Direction, Dissector, MacChannel, Pdu, SlotPart, TdmaTime};

const CELL: CellCode = CellCode { mcc: 901, mnc: 9999, colour_code: 17 };
const AREA: u16 = 1234;
const CARRIER: u16 = 1521;
/// The input begins 100 frames before the end of hyperframe 32767, after which the IV starts again.
const FIRST_SLOT: i64 = 32_768 * 4320 - 400;
const RADIO: u32 = 1001;
const GROUP: u32 = 5001;

/// TM-SDUs: a D-STATUS from [`RADIO`], unacknowledged and acknowledged, a U-STATUS to [`GROUP`], and a BL-ACK.
const STATUS: &str = "4:2 3:2 5:8 2:1 24:1001 16:40000 0";
const OWN_STATUS: &str = "4:1 0 3:2 5:8 2:1 24:1001 16:40000 0";
const U_STATUS: &str = "4:1 0 3:2 5:8 4:0 2:1 24:5001 16:40000 0";
const ACK: &str = "4:3 1";

/// A key whose bytes count up from `first`, at line `first`.
fn key(kind: KeyKind, first: u8) -> Key {
    let bytes: Vec<_> = (0..kind.digits() as u8 / 2).map(|index| first.wrapping_add(index * 7)).collect();
    let ssi = matches!(kind, KeyKind::Dck | KeyKind::K).then_some(RADIO);
    Key { line: first.into(), ssi, ..Key::of(kind, Algorithm::Tea3, &bytes) }
}

fn versioned(kind: KeyKind, first: u8, version: u16) -> Key {
    Key { version: Some(version), ..key(kind, first) }
}

struct Air {
    class: u8,
    /// The SCK or CCK, with its version.
    common: Key,
    has_gcks: bool,
    frame: i64,
    /// How many frames the input has lost.
    cut: i64,
    blocks: Vec<Block>,
}

impl Air {
    fn silent(common: &Key) -> Self {
        let class = if common.kind == KeyKind::Sck { 2 } else { 3 };
        Self { class, common: common.clone(), has_gcks: false, frame: 0, cut: 0, blocks: Vec::new() }
    }

    /// A cell that has said all that it has to.
    fn new(common: &Key) -> Self {
        let mut air = Self::silent(common);
        air.announce().tell_the_hyperframe();
        air
    }

    /// A block in timeslot 1 of the next frame, with its slots since hyperframe 0.
    fn next(&mut self, direction: Direction, channel: Channel, mut bits: Bits) -> (Block, i64) {
        self.frame += 1;
        let (slot, used) = (FIRST_SLOT + 4 * self.frame, bits.len());
        bits.push_uint(0, channel.block_bits() - used);
        let on_the_air = 4 * (self.frame - self.cut) + if direction == Direction::Uplink { 2 } else { 0 };
        let block = Block::new(on_the_air as f64 * TdmaTime::SLOT_SECONDS, direction, channel, bits);
        let part = if channel == Channel::Bnch { SlotPart::Second } else { SlotPart::Whole };
        (Block { tdma: Some(TdmaTime::from_slot_index(slot)), cell: Some(CELL), part, ..block }, slot)
    }

    fn sysinfo(&mut self, counter: &str) -> &mut Self {
        let services = format!("2:3 0 0 {} 5:0 2:2 {} 2:0 7:0", self.class - 2, u8::from(self.has_gcks));
        let rows =
            format!("10 00 12:{CARRIER} 4:4 2:0 3:0 0 2:0 3:5 4:3 4:7 4:3 {counter} {services} 14:{AREA} 16:0xffff");
        let (block, _) =
            self.next(Direction::Downlink, Channel::Bnch, spell(&format!("{rows} 1 1 0 0 0 1 1 0 0 0 1 0")));
        self.blocks.push(block);
        self
    }

    fn announce(&mut self) -> &mut Self {
        self.sysinfo(&format!("1 16:{}", self.common.version.unwrap_or(0)))
    }

    fn tell_the_hyperframe(&mut self) -> &mut Self {
        self.sysinfo(&format!("0 16:{}", (FIRST_SLOT + 4 * (self.frame + 1)) / 4320))
    }

    fn wait(&mut self, seconds: i64) -> &mut Self {
        for _ in 0..seconds {
            self.frame += 17;
            self.announce();
        }
        self
    }

    /// Sends a TM-SDU under `key`, or in clear.
    fn send(&mut self, direction: Direction, ssi: u32, key: Option<&Key>, sdu: &str) -> &mut Self {
        let mut rest = spell(sdu);
        let header = match direction {
            Direction::Uplink => json!({"pdu": "MAC-DATA", "ssi": ssi}),
            _ if rest.len() > 200 => {
                json!({"pdu": "MAC-RESOURCE", "address_type": 1, "ssi": ssi, "length_indication": 63})
            }
            _ => json!({"pdu": "MAC-RESOURCE", "address_type": 1, "ssi": ssi}),
        };
        let end = (rest.len() > 200).then(|| json!({"pdu": "MAC-END"}));
        let pieces = [header].into_iter().chain(end).map(|mut mac| {
            mac["tm_sdu"] = rest.slice(0..200).to_string().into();
            rest = rest.slice(200..rest.len());
            let pdu = MacChannel::from(Channel::SchF).encode(direction, &json!({"mac": mac})).unwrap();
            self.next(direction, Channel::SchF, pdu)
        });
        let mut blocks: Vec<_> = pieces.collect();
        transmit::encrypt(&mut blocks, |_, ssi| {
            let (encrypted_ssi, version) =
                (transmit::encrypted_ssi(&self.common, ssi), self.common.version.unwrap_or(0));
            Some(Protection { cipher: Cipher::new(key?, AREA, CARRIER, CELL.colour_code), encrypted_ssi, version })
        });
        self.blocks.extend(blocks.into_iter().map(|(block, _)| block));
        self
    }

    fn down(&mut self, ssi: u32, key: &Key, sdu: &str) -> &mut Self {
        self.send(Direction::Downlink, ssi, Some(key), sdu)
    }

    fn up(&mut self, key: &Key, sdu: &str) -> &mut Self {
        self.send(Direction::Uplink, RADIO, Some(key), sdu)
    }

    fn heard_with(&self, keys: &[&Key]) -> Heard {
        let mut decryptor = Decryptor::new(&keys.iter().copied().cloned().collect::<Vec<_>>());
        let (mut blocks, mut longest_delay) = (Vec::new(), 0.0f64);
        for block in &self.blocks {
            decryptor.push(block.clone(), &mut blocks);
            longest_delay = longest_delay.max(self.blocks.get(blocks.len()).map_or(0.0, |held| block.time - held.time));
        }
        decryptor.finish(&mut blocks);
        assert!(blocks.iter().map(Block::undecrypted).eq(self.blocks.iter().cloned()));
        let (mut dissector, mut pdus) = (Dissector::new(), Vec::new());
        blocks.iter().for_each(|block| dissector.push(block, &mut pdus));
        pdus.retain(|pdu| pdu.name != "SYSINFO");
        Heard { pdus, outcomes: decryptor.reports().iter().map(|report| report.outcome).collect(), longest_delay }
    }
}

struct Heard {
    pdus: Vec<Pdu>,
    outcomes: Vec<KeyOutcome>,
    longest_delay: f64,
}

impl Heard {
    /// For each PDU, `+` if it is decrypted, `-` if it stays encrypted, and `.` if it was clear.
    fn marks(&self) -> String {
        let closed = |pdu: &Pdu| if pdu.tree.get("mac.encrypted").is_some() { '-' } else { '.' };
        self.pdus.iter().map(|pdu| if pdu.is_decrypted() { '+' } else { closed(pdu) }).collect()
    }
}
