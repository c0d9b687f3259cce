//! The few MAC fields that steer the decoding of a slot.

use tetrascope_dissect::{Bits, CellCode, Direction, TdmaTime};

/// The frame that carries no traffic.
const CONTROL_FRAME: u8 = 18;
/// Length indications that give the second half slot to signalling too (clause 23.8.4).
const SECOND_HALF_STOLEN: u64 = 0b11_1110;
const START_OF_FRAGMENTATION: u64 = 0b11_1111;
/// MAC PDU types (table 21.38): MAC-RESOURCE or MAC-DATA, and MAC-U-SIGNAL.
const ADDRESSED: u64 = 0b00;
const U_SIGNAL: u64 = 0b11;

pub(super) fn is_control_frame(tdma: Option<TdmaTime>) -> bool {
    tdma.is_some_and(|tdma| tdma.frame == CONTROL_FRAME)
}

/// Whether block 2 of this slot must be a BNCH (equation 9.16).
pub(super) fn must_hold_bnch(tdma: Option<TdmaTime>) -> bool {
    tdma.is_some_and(|tdma| tdma.frame == CONTROL_FRAME && (tdma.multiframe + tdma.timeslot) % 4 == 1)
}

/// The cell and slot that a SYNC PDU names (table 21.76); nothing for direct mode or a slot that cannot be.
pub(super) fn sync(bsch: &Bits) -> Option<(CellCode, TdmaTime)> {
    const TRUNKED_SYSTEM_CODES: u8 = 8;
    let word = bsch.uint(0, 56)?;
    let field = |start: u32, width: u32| (word >> (56 - start - width) & ((1 << width) - 1)) as u16;
    let (system_code, colour_code) = (field(0, 4) as u8, field(4, 6) as u8);
    let tdma = TdmaTime { timeslot: field(10, 2) as u8 + 1, frame: field(12, 5) as u8, multiframe: field(17, 6) as u8 };
    let possible = system_code < TRUNKED_SYSTEM_CODES && tdma.advanced(0) == tdma;
    possible.then_some((CellCode { mcc: field(31, 10), mnc: field(41, 14), colour_code }, tdma))
}

/// How a cell uses its carrier (table 21.76).
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum SharingMode {
    Continuous,
    Carrier,
    MainControlChannel,
    TrafficCarrier,
}

pub(super) fn sharing_mode(bsch: &Bits) -> SharingMode {
    match bsch.uint(23, 2) {
        Some(1) => SharingMode::Carrier,
        Some(2) => SharingMode::MainControlChannel,
        Some(3) => SharingMode::TrafficCarrier,
        _ => SharingMode::Continuous,
    }
}

/// Whether the system code in the first block of a synchronization burst is one of direct mode.
pub(super) fn is_direct_mode(first: &Bits) -> bool {
    first.uint(0, 4) >= Some(10)
}

/// Whether a block starts with a SYSINFO PDU (clause 21.4.4.1).
pub(super) fn is_sysinfo(block: &Bits) -> bool {
    block.uint(0, 4) == Some(0b1000)
}

/// What a slot is used for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Usage {
    /// Common control, nothing, or frame 18.
    Common,
    /// Control on an assigned channel, which may turn to traffic and back.
    Assigned,
    Traffic,
}

/// The 14 bits of an ACCESS-ASSIGN PDU (table 21.81).
#[derive(Debug, Clone, Copy)]
pub(super) struct AccessAssign(pub(super) u16);

impl AccessAssign {
    const FIRST_TRAFFIC_MARKER: u16 = 4;

    fn fields(self) -> (u16, u16, u16) {
        (self.0 >> 12, self.0 >> 6 & 0x3f, self.0 & 0x3f)
    }

    pub(super) fn downlink(self, tdma: Option<TdmaTime>) -> Usage {
        match self.fields() {
            _ if is_control_frame(tdma) => Usage::Common,
            (0b00, _, _) | (_, 0 | 2, _) => Usage::Common,
            (_, Self::FIRST_TRAFFIC_MARKER.., _) => Usage::Traffic,
            _ => Usage::Assigned,
        }
    }

    /// Whether the uplink slot of the same number carries traffic.
    pub(super) fn uplink_traffic(self, tdma: Option<TdmaTime>) -> bool {
        !is_control_frame(tdma) && matches!(self.fields(), (0b11, _, Self::FIRST_TRAFFIC_MARKER..))
    }
}

/// What a first half slot says about the second (clause 23.8.4).
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Stealing {
    /// If the first half is stolen, the second is not.
    AtMostFirst,
    /// If the first half is stolen, so is the second.
    NoneOrBoth,
    First,
    Both,
}

pub(super) fn stealing(first: &Bits, direction: Direction) -> Stealing {
    let mut start = 0;
    loop {
        match first.uint(start, 2) {
            Some(U_SIGNAL) if start == 0 && first.get(2) == Some(true) => return Stealing::Both,
            Some(U_SIGNAL) if start == 0 => return Stealing::First,
            Some(ADDRESSED) => {}
            _ => return Stealing::AtMostFirst,
        }
        match length_indication(first, start, direction) {
            Some(SECOND_HALF_STOLEN) => return Stealing::Both,
            Some(START_OF_FRAGMENTATION) => return Stealing::NoneOrBoth,
            Some(octets @ 1..) => start += 8 * octets as usize,
            _ => return Stealing::AtMostFirst,
        }
    }
}

/// The length indication of the MAC-RESOURCE (clause 21.4.3.1) or MAC-DATA (clause 21.4.2.3) at `start`.
fn length_indication(block: &Bits, start: usize, direction: Direction) -> Option<u64> {
    const EVENT_LABEL: u64 = 0b01;
    if direction == Direction::Downlink {
        return block.uint(start + 7, 6);
    }
    let capacity_request = start + 6 + if block.uint(start + 4, 2)? == EVENT_LABEL { 10 } else { 24 };
    if block.get(capacity_request)? { None } else { block.uint(capacity_request + 1, 6) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_pdu_of_the_first_half_tells_of_the_second() {
        let read = |text: &str, direction| stealing(&text.parse().unwrap(), direction);
        assert_eq!(read("0000000 000010 001  0000000 111110 001", Direction::Downlink), Stealing::Both);
        assert_eq!(read("0000000 000010 001  1000000 111110 001", Direction::Downlink), Stealing::AtMostFirst);
        assert_eq!(read("0000 01 0000000001 0 111111", Direction::Uplink), Stealing::NoneOrBoth);
        assert_eq!(read("0000 01 0000000001 1 111111", Direction::Uplink), Stealing::AtMostFirst);
        assert_eq!(read("11 0", Direction::Uplink), Stealing::First);
    }

    #[test]
    fn a_direct_mode_sync_or_an_impossible_slot_names_no_cell() {
        let read = |system: &str, frame: &str| {
            let text = format!("{system} 000101 11 {frame} 111100 00000000 1110000101 00000000000111 00000");
            sync(&text.parse().unwrap()).map(|(cell, tdma)| format!("{cell} {tdma}"))
        };
        assert_eq!(read("0011", "10010").as_deref(), Some("901-7-5 60/18/4"));
        assert_eq!([read("1100", "10010"), read("0011", "10011"), read("0011", "00000")], [None, None, None]);
    }
}
