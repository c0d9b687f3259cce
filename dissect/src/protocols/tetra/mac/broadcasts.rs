//! Tells a broadcast that says something new from its repetitions, without dissecting it.
//!
//! The places are those of tables 21.65, 21.73, 21.76 and 21.78.

use std::ops::Range;

use crate::Bits;

const SYSINFO: u64 = 0b1000;
const ACCESS_DEFINE: u64 = 0b1001;
const SYSINFO_DA: u64 = 0b1010;

const EXTENDED_SERVICES: u64 = 3;

/// The last value of each part that is broadcast. Parts that take turns in one place are kept apart.
#[derive(Debug, Default)]
pub(super) struct Broadcasts {
    sync: Option<[u64; 2]>,
    sysinfo: Option<[u64; 2]>,
    cipher_key: Option<u64>,
    /// The three plain optional fields, then the four sections of the extended services.
    optional: [Option<u64>; 7],
    /// For each access code of the common and of the assigned channels.
    access: [Option<u64>; 8],
    sysinfo_da: Option<[u64; 4]>,
    da_sections: [Option<u64>; 4],
}

fn is_repeated<T: PartialEq + Copy>(last: &mut Option<T>, value: T) -> bool {
    last.replace(value) == Some(value)
}

impl Broadcasts {
    pub(super) fn repeats_sync(&mut self, block: &Bits) -> bool {
        let around_the_slot_number = block.uint(0, 10).zip(block.uint(23, 37));
        around_the_slot_number.is_some_and(|content| is_repeated(&mut self.sync, content.into()))
    }

    /// The hyperframe number, if the PDU at `start` is a SYSINFO that has it. A new one is no news.
    pub(super) fn hyperframe(block: &Bits, start: usize) -> Option<u16> {
        let has_it = block.uint(start, 4)? == SYSINFO && !block.get(start + 43)?;
        block.uint(start + 44, 16).filter(|_| has_it).map(|number| number as u16)
    }

    /// The end of the PDU at `start`, if that is a broadcast without news.
    pub(super) fn repetition(&mut self, block: &Bits, start: usize) -> Option<usize> {
        let part = |range: Range<usize>| block.uint(start + range.start, range.len());
        let (repeated, length) = match part(0..4)? {
            SYSINFO => {
                let (fixed, has_key, optional) = ([part(4..43)?, part(82..124)?], part(43..44)? == 1, part(60..82)?);
                let (kind, section) = (optional >> 20, optional >> 7 & 0b11);
                let turn = if kind == EXTENDED_SERVICES { kind + section } else { kind };
                let repeated = is_repeated(&mut self.sysinfo, fixed)
                    & is_repeated(&mut self.optional[turn as usize], optional)
                    & (!has_key || is_repeated(&mut self.cipher_key, part(44..60)?));
                (repeated, 124)
            }
            ACCESS_DEFINE => {
                let length = 32 + [0, 16, 24, 0][part(27..29)? as usize];
                (is_repeated(&mut self.access[part(4..7)? as usize], part(0..length)?), length)
            }
            SYSINFO_DA => {
                let fixed = [part(4..47)?, part(63..99)?, part(119..138)?, part(138..185)?];
                let section = &mut self.da_sections[part(110..112)? as usize];
                (is_repeated(&mut self.sysinfo_da, fixed) & is_repeated(section, part(99..119)?), 185)
            }
            _ => return None,
        };
        repeated.then_some(start + length)
    }
}
